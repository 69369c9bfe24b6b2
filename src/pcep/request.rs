//! PCReq messages (RFC 5440 section 6.4).

use std::sync::Arc;

use super::{AttemptId, Inexact, JobTag, RequestId, RpFlag, RpFlags};
use crate::cspf::CandidateList;
use crate::model::{
    Bounds, Constraints, Cost, DataStructure, Diversity, DomainId, Goal, Metric, Objective,
    Procedure, ReverseLinks, Router, RouterId, Selector, Sequence, SequenceSearch, Settings,
    Speaker, SrRequest, Srlg, Stitch, Trigger,
};

#[derive(Debug, Clone, PartialEq)]
pub struct PcReq {
    /// Diverse paths are synchronized requests, one for each path, with consecutive ids.
    pub id: RequestId,
    /// `None` from a client, and from a PCE that is not pcepath.
    pub job: Option<JobTag>,
    pub request: Arc<PathRequest>,
    pub body: RequestBody,
}

/// What every PCReq of one computation repeats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathRequest {
    /// `Flat` if no flag names a procedure.
    pub procedure: Procedure,
    /// Any of these; never empty. The PCC says which domains they lie in, so that no PCE has to
    /// look for them (RFC 8685 section 3.3.2).
    pub sources: Vec<Router>,
    /// Any of these, or all of them for a tree; never empty.
    pub destinations: Vec<Router>,
    /// To be passed in this order.
    pub via: Vec<Router>,
    pub goal: Goal,
    pub metric: Metric,
    pub constraints: Constraints,
    /// A bound on the metric being minimised is always `max_cost`. `max_labels` follows from `sr`.
    pub bounds: Bounds,
    /// DRPC, for SRLG-diverse paths: the SRLGs that two domains of the sequence hold, ascending.
    pub shared_srlgs: Vec<Srlg>,
    /// The DS object.
    pub structure: Option<StructureRequest>,
    /// The Supply DS flag.
    pub supply_structure: bool,
    /// The O flag.
    pub accepts_loose_hops: bool,
    /// The PATH-SETUP-TYPE TLV says segment routing (RFC 8664 section 4.2).
    pub sr: Option<SrRequest>,
    pub options: Options,
}

/// DS section 5.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StructureRequest {
    pub structure: DataStructure,
    /// The P flag; without it the structure is only desired.
    pub is_required: bool,
}

/// The choices among a procedure's variants. [`Settings`] explains each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    pub sequence_search: SequenceSearch,
    pub max_sequences: u32,
    pub stitch: Stitch,
    pub selector: Selector,
    pub trigger: Trigger,
    pub expand_domain: bool,
    pub reverse_links: ReverseLinks,
    pub work_limit: u64,
    pub reentry: Reentry,
}

/// What the PCE of a domain that the sequence enters again is to do about loops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reentry {
    /// The first PCE of the sequence has yet to choose.
    Undecided,
    AvoidLoops,
    /// The best walk is known to have none, or only its cost is wanted.
    AllowLoops,
}

/// What a PCReq wants of its receiver.
#[derive(Debug, Clone, PartialEq)]
pub enum RequestBody {
    /// The whole answer, along this domain sequence if there is one.
    Path(Option<Sequence>),
    /// Of the parent: the domain sequence that comes `nth` in its order, counting from 0, or for a
    /// multipoint request the tree of domains. With an `attempt`, the parent also starts DRPC at
    /// the far end of that sequence.
    Sequence { nth: u32, attempt: Option<AttemptId> },
    /// BRPC: VSPT(i). For SRLG-diverse paths, `upstream_srlgs` are those that the domains before
    /// the receiver's hold. `ivspt` asks for the reverse direction of the inter-AS links.
    Vspt { position: Position, upstream_srlgs: Vec<Srlg>, ivspt: bool },
    /// Multipoint BRPC: the subtrees from `domain` down. Each of `branches` runs from the source's
    /// domain to a leaf's.
    Subtrees { branches: Arc<[Sequence]>, domain: DomainId },
    /// DRPC: to take part at this position.
    Drpc { attempt: AttemptId, position: Position },
    /// DRPC: which SRLGs two domains hold, given those of the domains before the receiver's.
    SharedSrlgs { position: Position, upstream_srlgs: Vec<Srlg> },
    /// DRPC, of the parent: to start the last PCE of this sequence.
    StartDestination { attempt: AttemptId, sequence: Sequence },
    /// FSPC: to carry on the search.
    Search(ForwardSearch),
    /// H-PCE: the paths among this domain's boundary nodes and the end points that lie in it.
    PathList(DomainId),
    /// H-PCE: the `count` best ways across `domain` from the first of `stops` to the last. They pass
    /// the stops between, and no other via node.
    Ways { domain: DomainId, stops: Vec<RouterId>, count: u32 },
    /// Per-domain: the rest of the path from `entry`, without the ABRs already `passed`.
    Onward { position: Position, entry: RouterId, passed: Vec<RouterId> },
    /// The hops behind the loose hop that the receiver gave this number.
    LooseSegment(u32),
}

/// Where along a domain sequence the receiver is to act.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Position {
    pub sequence: Sequence,
    /// From 0, where the specifications count domain(i) from 1.
    pub index: usize,
}

/// The state of a forward search, which travels in its request (FSPC section 7.5).
#[derive(Debug, Clone, PartialEq)]
pub struct ForwardSearch {
    pub list: Arc<CandidateList>,
    /// With the T bit: the receiver's own request, which this one gives back to it.
    pub returns: Option<RequestId>,
    pub inexact: Option<Inexact>,
    pub unavailable: Option<Unavailable>,
    /// The fewest labels of the paths that have reached the destination with too many.
    pub too_deep: Option<u32>,
    /// The routers that a way has passed twice to save labels, in ascending order. No further way may.
    pub watched: Vec<RouterId>,
}

/// The domains that a forward search goes round, as their PCEs could not be reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unavailable {
    /// The first such PCE, and the cost of the candidate that it was to expand.
    pub pce: Speaker,
    pub cost: Cost,
    /// Whether that PCE was silent, and not down.
    pub timed_out: bool,
    pub domains: Vec<DomainId>,
}

impl Options {
    pub fn of(settings: &Settings, sequence_search: SequenceSearch) -> Self {
        Self {
            sequence_search,
            max_sequences: settings.max_sequences,
            stitch: settings.stitch,
            selector: settings.selector,
            trigger: settings.trigger,
            expand_domain: settings.expand_domain,
            reverse_links: settings.reverse_links,
            work_limit: settings.work_limit,
            reentry: Reentry::Undecided,
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::of(&Settings::default(), SequenceSearch::Parent)
    }
}

impl Position {
    pub fn domain(&self) -> DomainId {
        self.sequence[self.index]
    }

    /// Another position along the same sequence.
    pub fn at(&self, index: usize) -> Self {
        Self { sequence: self.sequence.clone(), index }
    }
}

impl PathRequest {
    /// A request for the best path by the TE metric, with no constraint.
    pub fn between(source: Router, destination: Router, procedure: Procedure) -> Self {
        Self {
            procedure,
            sources: vec![source],
            destinations: vec![destination],
            via: Vec::new(),
            goal: Goal::BEST_PATH,
            metric: Metric::Te,
            constraints: Constraints::default(),
            bounds: Bounds::default(),
            shared_srlgs: Vec::new(),
            sr: None,
            structure: None,
            supply_structure: false,
            accepts_loose_hops: false,
            options: Options::default(),
        }
    }

    /// What the paths may not share, if it asks for diverse ones.
    pub fn diversity(&self) -> Option<Diversity> {
        self.goal.diversity()
    }

    pub fn is_srlg_diverse(&self) -> bool {
        self.diversity().is_some_and(|diversity| diversity.srlgs)
    }

    /// How many synchronized requests stand for it.
    pub fn id_count(&self) -> u32 {
        self.diversity().map_or(1, |diversity| diversity.paths)
    }

    /// What it asks of label stacks, if it bounds them.
    pub fn sr_limits(&self) -> Option<SrRequest> {
        self.sr.filter(|_| self.bounds.max_labels.is_some())
    }

    pub fn is_multipoint(&self) -> bool {
        matches!(self.goal, Goal::Tree(_))
    }

    /// The flags that every PCReq for it has.
    pub fn flags(&self) -> RpFlags {
        let is_drpc = self.procedure == Procedure::Drpc;
        RpFlags::NONE
            .with(RpFlag::Vspt, is_drpc || self.procedure == Procedure::Brpc)
            .with(RpFlag::Drpc, is_drpc)
            .with(RpFlag::Vspg, self.options.selector == Selector::Source)
            .with(RpFlag::Fspc, self.procedure == Procedure::Fspc)
            .with(RpFlag::SupplyDs, self.supply_structure)
            .with(RpFlag::Bidirectional, self.constraints.bidirectional)
            .with(RpFlag::Reoptimize, self.constraints.reoptimize.is_some())
            .with(RpFlag::Loose, self.accepts_loose_hops)
            .with(RpFlag::Multipoint, self.is_multipoint())
    }
}

impl RequestBody {
    /// The domain in which the receiver is to compute, if the request names one.
    pub fn domain(&self) -> Option<DomainId> {
        match self {
            Self::Path(sequence) => sequence.as_ref().map(|sequence| sequence[0]),
            Self::Vspt { position, .. }
            | Self::Drpc { position, .. }
            | Self::SharedSrlgs { position, .. }
            | Self::Onward { position, .. } => Some(position.domain()),
            Self::Subtrees { domain, .. } | Self::PathList(domain) | Self::Ways { domain, .. } => {
                Some(*domain)
            }
            Self::Sequence { .. }
            | Self::StartDestination { .. }
            | Self::Search(_)
            | Self::LooseSegment(_) => None,
        }
    }

    /// The domain sequence along which the receiver is to compute, if there is one.
    pub fn sequence(&self) -> Option<&Sequence> {
        match self {
            Self::Path(sequence) => sequence.as_ref(),
            Self::Vspt { position, .. }
            | Self::Drpc { position, .. }
            | Self::Onward { position, .. } => Some(&position.sequence),
            _ => None,
        }
    }

    pub fn attempt(&self) -> Option<AttemptId> {
        match *self {
            Self::Drpc { attempt, .. } | Self::StartDestination { attempt, .. } => Some(attempt),
            Self::Sequence { attempt, .. } => attempt,
            _ => None,
        }
    }
}

impl PcReq {
    pub fn flags(&self) -> RpFlags {
        let (flags, goal) = (self.request.flags(), self.request.goal);
        match &self.body {
            RequestBody::Search(search) => flags.with(RpFlag::Transfer, search.returns.is_some()),
            RequestBody::Vspt { ivspt, .. } => flags.with(RpFlag::Ivspt, *ivspt),
            RequestBody::Subtrees { .. } => {
                flags.with(RpFlag::CoreTree, goal == Goal::Tree(Objective::Mct))
            }
            _ => flags,
        }
    }
}
