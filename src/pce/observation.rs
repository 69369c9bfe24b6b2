//! What a speaker says of its own work as it does it, for reports to put into words.

use std::sync::Arc;

use super::{Decision, ErrorKind, Segment};
use crate::cspf::Candidate;
use crate::model::{
    DataStructure, DomainId, Interface, Metrics, PathSet, Rejection, Route, RouterId, SegmentId,
    Sequence, Speaker, Srlg, choice,
};
use crate::pcep::{Inexact, NoPath, PcErr, Position};

#[derive(Debug)]
pub enum Observation {
    Found(Box<Finding>),
    /// It has put a path key or a loose hop in place of this segment.
    Hid(SegmentId, Arc<Segment>),
    /// A computation along this sequence begins.
    Trying(Sequence),
    /// It is about to raise a PCErr for this reason, which the error's numbers may not show.
    Refusing(ErrorKind),
    /// It does nothing with the message in hand.
    Discarding(Discard),
    /// It cannot find the domain of a router that a request names.
    Unlocated(RouterId, NoPath),
    /// The PCC's next request is meant for this PCE, though it may go to another.
    Addressing(Speaker),
    /// The PCC awaits nothing more.
    Concluded(Box<Verdict>),
}

/// What the PCC is left with.
#[derive(Debug, Clone)]
pub enum Verdict {
    Answered {
        result: Result<Vec<PathSet<Route>>, NoPath>,
        inexact: Option<Inexact>,
        /// The DS object of the answer.
        structure: Option<DataStructure>,
        /// The paths as they arrived, if hidden hops were then expanded.
        unexpanded: Option<Vec<PathSet<Route>>>,
    },
    Refused(Box<PcErr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Discard {
    /// The request has already failed or been cancelled.
    TooLate,
    /// It is a forward VSPT that has passed the backward one (DRPC section 4.3.2).
    LostRace,
}

/// Something that a PCE worked out. Hops that its policy hides are hidden here too.
#[derive(Debug)]
pub enum Finding {
    Table {
        kind: TreeKind,
        domain: DomainId,
        /// Its place in the sequence being tried, if the procedure follows one.
        position: Option<Position>,
        /// The data structure that the PCE applied.
        structure: DataStructure,
        entries: Vec<PathSet<Route>>,
    },
    /// The sums that it compared, along `sequence` if the procedure follows one.
    Decision { decision: Decision<RouterId>, sequence: Option<Sequence> },
    /// Bidirectional BRPC: inter-AS links that it ruled out, each by its own router and the
    /// interface at the far end.
    DroppedLinks { sequence: Sequence, links: Vec<(RouterId, Interface, Rejection)> },
    /// The best paths along `sequence` share these SRLGs, so it has them computed again.
    SharedSrlgs { sequence: Sequence, srlgs: Vec<Srlg> },
    /// FSPC: it expanded a candidate in `domain`.
    Expansion {
        expanded: Candidate,
        domain: DomainId,
        /// The candidate list afterwards, cheapest first; of a long one, only the beginning.
        candidates: Vec<Listed>,
        candidate_count: usize,
    },
}

/// A row of FSPC's candidate list.
#[derive(Debug, Clone, Copy)]
pub struct Listed {
    pub router: RouterId,
    pub metrics: Metrics,
    /// `None` for a source.
    pub previous: Option<RouterId>,
    /// The domain in which it is to be expanded next.
    pub domain: DomainId,
    /// Whether the last expansion added it or lowered its cost.
    pub is_new: bool,
}

choice! {
    /// What a table of paths is.
    TreeKind {
        Backward = "vspt-backward",
        Forward = "vspt-forward",
        Vspg = "vspg",
        /// Bidirectional method 2: inter-AS links.
        Ivspt = "ivspt",
        /// H-PCE: the paths across one domain.
        PathList = "path-list",
        /// Per-domain: the ways out from one entry node, in the order in which they are tried.
        Exits = "exits",
    }
}
