//! Everything that one request produced.

use crate::model::*;
use crate::pce::{Note, Purpose};
use crate::pcep::{Doubt, Message, NoPath, PcepError};

#[derive(Debug, Clone)]
pub struct Outcome {
    pub procedure: Procedure,
    pub answer: Answer,
    /// False where a better answer may exist within what was asked.
    pub exact: bool,
    /// Why it is not exact, where the answer itself does not say.
    pub doubt: Option<Doubt>,
    /// The paths as they arrived, if `--expand-keys` then filled in their hidden hops.
    pub unexpanded: Option<Vec<Offer>>,
    /// The DS object of the answer, when the Supply DS flag asked for it.
    pub structure: Option<DataStructure>,
    pub stats: Stats,
    /// Every message, in the order sent; empty unless [`Detail::record`] was set.
    pub trace: Vec<Event>,
    /// What the PCEs worked out, in that order; likewise.
    pub notes: Vec<Noted>,
    /// When each PCE computed, whether or not it made a note; likewise.
    pub spells: Vec<Spell>,
    /// Why there is no path, if [`Detail::explain`] was set.
    pub explanation: Option<Explanation>,
    /// The arcs that the answer really uses, hidden ones included, each once. Signalling would
    /// learn them, so reservations and failure studies may; reports must not show them.
    pub occupied: Vec<ArcId>,
}

/// How much a run keeps beyond the answer.
#[derive(Debug, Clone, Copy, Default)]
pub struct Detail {
    /// The trace and the notes.
    pub record: bool,
    /// The set-up of each session used, ahead of the trace. The request then starts after it.
    pub sessions: bool,
    /// Whether to ask again with looser constraints to learn why there is no path.
    pub explain: bool,
    /// Whether to fill [`Outcome::occupied`].
    pub occupancy: bool,
}

/// What the PCC was left with.
#[derive(Debug, Clone)]
pub enum Answer {
    /// One offer for each of k paths, cheapest first; or one offer that is the pair or the tree.
    Paths(Vec<Offer>),
    NoPath(NoPath),
    Error(PcepError),
}

#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// Without session set-up.
    pub messages: u64,
    /// From the PCC's request to its answer.
    pub time: Micros,
    /// The PCEs that received a message, the parent among them.
    pub pces: u32,
    /// How many domain sequences were tried.
    pub sequences: u32,
    /// BRPC and DRPC only.
    pub peers: Vec<PeerCounters>,
}

/// What one speaker saw of one peer that it asked (RFC 5441 section 14.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PeerCounters {
    pub pce: Speaker,
    pub peer: Speaker,
    pub completed: u32,
    pub unrecognized: u32,
    pub unsupported: u32,
}

/// One message on its way.
#[derive(Debug, Clone)]
pub struct Event {
    pub sent: Micros,
    /// When it arrived; a busy receiver gets to it later.
    pub received: Micros,
    pub from: Speaker,
    pub to: Speaker,
    pub message: Message,
    pub purpose: Purpose,
    pub fate: Fate,
}

/// What the receiver did with a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Handled,
    /// It came too late: the request had failed or been cancelled.
    Stale,
    /// A forward VSPT that lost the race of dynamic stitching, in this scenario of DRPC section 4.3.2.
    LostRace(Race),
    /// The receiver is silent.
    Ignored,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Race {
    /// The two trees crossed in flight.
    Crossed = 1,
    /// The backward tree reached the stitcher while it was computing the forward one.
    BackwardEarly = 2,
    /// The forward tree reached the next PCE while it was computing the backward one.
    ForwardEarly = 3,
}

/// A note, with who made it and when.
#[derive(Debug, Clone)]
pub struct Noted {
    pub pce: Speaker,
    /// The index in the trace of the message that the PCE was acting on.
    pub cause: usize,
    /// When the computation that produced it began and ended.
    pub began: Micros,
    pub ended: Micros,
    pub note: Note,
}

/// A stretch of simulated time in which a PCE computes.
#[derive(Debug, Clone, Copy)]
pub struct Spell {
    pub pce: Speaker,
    pub began: Micros,
    pub ended: Micros,
}

/// Why there is no path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Explanation {
    /// There is none even without constraints.
    NotConnected,
    /// Every path enters some domain twice, which no domain sequence allows.
    NeedsReentry,
    /// Every path needs a boundary node that a domain excludes by policy.
    ClosedBoundary,
    /// Loosening any one of these would give a path.
    AnyOf(Vec<Obstacle>),
    /// No one constraint is to blame: all of these must be loosened.
    AllOf(Vec<Obstacle>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Obstacle {
    pub constraint: Constraint,
    /// Where it blocks. For an end-to-end bound, where the best path uses it up.
    pub site: Option<Site>,
    /// The nearest value that would work, unless a confidential domain would be disclosing it.
    pub nearest: Option<Nearest>,
}

choice! {
    /// A constraint, by its key in a request.
    Constraint {
        Bandwidth = "bandwidth",
        IncludeAny = "include_any",
        IncludeAll = "include_all",
        ExcludeAny = "exclude_any",
        ExcludeNodes = "exclude_nodes",
        ExcludeLinks = "exclude_links",
        ExcludeSrlgs = "exclude_srlgs",
        ExcludeDomains = "exclude_domains",
        Bidirectional = "bidirectional",
        Via = "via",
        MaxCost = "max_cost",
        MaxHops = "max_hops",
        MaxDelay = "max_delay",
        Diverse = "diverse",
        /// The given domain sequence.
        Domains = "domains",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Domain(DomainId),
    /// In the LSP's order.
    Boundary(DomainId, DomainId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Nearest {
    Bandwidth(Bandwidth),
    Cost(Cost),
    Hops(u32),
    Delay(Micros),
    Diversity(Diversity),
    Sequence(Sequence),
}
