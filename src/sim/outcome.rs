//! Everything that one request produced.

use super::{Explanation, Observer};
use crate::model::{
    ArcId, Bandwidth, Cost, DataStructure, DomainId, Goal, Lsp, Metrics, Micros, Network, NodeId,
    Path, PathSet, Procedure, Rejection, Request, Sequence, SequenceSearch, Settings, Speaker,
    Srlg, choice,
};
use crate::pce::{Decision, ErrorKind, Purpose, TreeKind};
use crate::pcep::{Inexact, Message, NoPath};

#[derive(Debug, Clone)]
pub struct Outcome {
    pub procedure: Procedure,
    pub answer: Answer,
    /// False where a better answer may exist within what was asked.
    pub exact: bool,
    /// Why it is not exact, where the answer itself does not say.
    pub inexact: Option<Inexact>,
    /// The paths as they arrived, if `--expand-keys` then filled in their hidden hops.
    pub unexpanded: Option<Vec<PathSet>>,
    /// The DS object of the answer, when the Supply DS flag asked for it.
    pub structure: Option<DataStructure>,
    pub stats: Stats,
    /// Every message, in the order sent; empty unless [`Detail::record`] was set.
    pub trace: Vec<Event>,
    /// What the PCEs worked out, in that order; likewise.
    pub notes: Vec<Noted>,
    /// When each PCE computed, whether or not it made a note; likewise.
    pub computing: Vec<Computing>,
    /// Why there is no path, if [`Detail::explain`] was set.
    pub explanation: Option<Explanation>,
    /// A cheaper answer outside the sequence that was searched; likewise.
    pub cheaper: Option<WiderAnswer>,
    /// An answer that the network has although this run has found none; likewise.
    pub elsewhere: Option<WiderAnswer>,
    /// The link that is too full, if the request was to be placed and bandwidth blocks it.
    pub full_link: Option<FullLink>,
    /// The arcs that the answer really uses, hidden ones included, each once. Signalling would
    /// learn them, so reservations and failure studies may; reports must not show them.
    pub occupied: Vec<ArcId>,
    /// Puts names to the addresses in the messages of the trace.
    pub observer: Observer,
}

choice! {
    /// How a request ended.
    Status {
        Ok = "ok",
        NoPath = "no-path",
        Error = "error",
        Invalid = "invalid",
        /// In a comparison: this procedure cannot serve the request, though another can.
        Refused = "refused",
    }
}

choice! {
    /// How far a run looks, and so among which paths an exact answer is the best.
    Searched { Sequence = "sequence", Network = "network" }
}

impl Searched {
    pub fn by(procedure: Procedure, request: &Request, settings: &Settings) -> Self {
        let finds_best_sequence = request.sequence.is_none()
            && settings.sequence_search_for(request) == SequenceSearch::Best
            && matches!(request.goal, Goal::Paths(_));
        if finds_best_sequence || !procedure.follows_sequence() {
            Self::Network
        } else {
            Self::Sequence
        }
    }
}

/// What `procedure` finds when it is not kept to a sequence, or is given the best one.
#[derive(Debug, Clone)]
pub struct WiderAnswer {
    pub procedure: Procedure,
    pub set: PathSet,
}

#[derive(Debug, Clone, Copy)]
pub struct FullLink {
    pub arc: ArcId,
    pub unreserved: Bandwidth,
}

impl Outcome {
    pub fn status(&self) -> Status {
        match self.answer {
            Answer::Paths(_) => Status::Ok,
            Answer::NoPath(_) => Status::NoPath,
            Answer::Error(_) => Status::Error,
        }
    }

    /// Whether the trace lacks part of some message, whose length is then an estimate.
    pub fn is_trace_abridged(&self) -> bool {
        self.trace.iter().any(|event| event.left_out.is_some())
    }

    pub fn path_sets(&self) -> &[PathSet] {
        match &self.answer {
            Answer::Paths(sets) => sets,
            Answer::NoPath(_) | Answer::Error(_) => &[],
        }
    }

    /// Every path of the answer, with the set that it belongs to.
    pub fn answer_paths(&self) -> impl Iterator<Item = (&PathSet, &Path)> + Clone {
        self.path_sets().iter().flat_map(|set| set.paths.iter().map(move |path| (set, path)))
    }

    /// The LSP that signalling the answer to `request` would set up, if there is an answer.
    pub fn lsp(&self, network: &Network, request: &Request) -> Option<Lsp> {
        let paths = self.answer_paths().map(|(_, path)| self.observer.signalled(network, path));
        (self.status() == Status::Ok).then(|| Lsp::new(request, paths.collect()))
    }

    /// The cost of the cheapest path, of the pair, or of the tree.
    pub fn cost(&self) -> Option<Cost> {
        self.path_sets().first().map(|set| set.cost)
    }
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
    /// Whether the PCEs remember the path keys of this run, and of the earlier ones that did so too.
    /// Runs that only ask what would happen leave it off.
    pub keeps_keys: bool,
}

/// What the PCC was left with.
#[derive(Debug, Clone)]
pub enum Answer {
    /// One set for each of k paths, cheapest first; or one set that is the pair or the tree.
    Paths(Vec<PathSet>),
    NoPath(NoPath),
    Error(PcepError),
}

/// Why a PCErr was raised, and by whom.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PcepError {
    pub kind: ErrorKind,
    pub pce: Speaker,
}

#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// Without session set-up.
    pub messages: u64,
    /// From the PCC's request to its answer.
    pub time: Micros,
    /// Whether that time passed on a real clock, because a running PCE was asked.
    pub is_real_time: bool,
    /// The PCEs that received a message, the parent among them.
    pub pces: u32,
    /// The domain sequences that were tried, in order.
    pub sequences: Vec<Sequence>,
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
    /// For a PCErr.
    pub error: Option<PcepError>,
    /// Set if the trace was too full to keep the list of nodes that this FSPC request carried.
    pub left_out: Option<LeftOut>,
}

/// What is known of a list of nodes that the trace does not hold.
#[derive(Debug, Clone, Copy)]
pub struct LeftOut {
    pub nodes: usize,
    /// The length of the whole message, scaled from that of one with about as many nodes.
    pub bytes: usize,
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
    /// The domain sequence being tried, if the procedure follows one.
    pub sequence: Option<Sequence>,
    pub note: Note,
}

/// Something that a PCE worked out. Hops that its policy hides are hidden here too.
#[derive(Debug, Clone)]
pub enum Note {
    Tree(Tree),
    /// The sums that it compared.
    Decision(Decision<NodeId>),
    /// Bidirectional BRPC: inter-AS links that this PCE ruled out.
    DroppedLinks(Vec<DroppedLink>),
    /// FSPC: one candidate was expanded.
    /// The paths of one run share these SRLGs across domains, so another run follows.
    SharedSrlgs(Vec<Srlg>),
    Expansion(Expansion),
}

#[derive(Debug, Clone)]
pub struct Tree {
    pub kind: TreeKind,
    pub domain: DomainId,
    /// Where in the sequence being tried, from 0.
    pub index: Option<usize>,
    /// The data structure that the PCE applied.
    pub structure: DataStructure,
    pub entries: Vec<PathSet>,
}

#[derive(Debug, Clone, Copy)]
pub struct DroppedLink {
    /// The direction that the PCE judged: away from its own domain.
    pub arc: ArcId,
    pub reason: Rejection,
}

#[derive(Debug, Clone)]
pub struct Expansion {
    pub node: NodeId,
    pub cost: Cost,
    pub domain: DomainId,
    /// From the previous node on the result path tree to `node`.
    pub segment: Path,
    /// The candidate list afterwards, cheapest first; of a long one, only the beginning.
    pub candidates: Vec<Candidate>,
    pub candidate_count: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Candidate {
    pub node: NodeId,
    pub metrics: Metrics,
    /// `None` for a source.
    pub previous: Option<NodeId>,
    /// The domain in which it is to be expanded next.
    pub domain: DomainId,
    /// Whether this expansion added it or lowered its cost.
    pub is_new: bool,
}

/// A stretch of simulated time in which a PCE computes.
#[derive(Debug, Clone, Copy)]
pub struct Computing {
    pub pce: Speaker,
    pub began: Micros,
    pub ended: Micros,
}
