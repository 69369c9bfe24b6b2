//! PCReq messages (RFC 5440 section 6.4).

use std::sync::Arc;

use smallvec::SmallVec;

use super::{AttemptId, Inexact, JobTag, RequestId, RpFlag, RpFlags};
use crate::cspf::CandidateList;
use crate::model::{
    Bounds, Constraints, Cost, DataStructure, Diversity, DomainId, EndPoints, Goal, Metric,
    Objective, PathSet, Procedure, ReverseLinks, Route, Router, RouterId, Selector, Sequence,
    SequenceSearch, Settings, Shared, Speaker, SrRequest, Srlg, Stitch, Trigger, sorted_set,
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
    /// The END-POINTS of the second of two synchronized requests, if they are not the first's.
    pub backup: Option<EndPoints<Router>>,
    /// To be passed in this order.
    pub via: Vec<Router>,
    pub goal: Goal,
    pub metric: Metric,
    pub constraints: Constraints,
    /// A bound on the metric being minimised is always `max_cost`. `max_labels` follows from `sr`.
    pub bounds: Bounds,
    pub shared_srlgs: SharedSrlgs,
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

/// For SRLG-diverse paths along a sequence: the SRLGs that one path may not use in one domain while
/// another uses them in another. Inside a domain every SRLG counts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SharedSrlgs {
    /// In ascending order. A tree holds alternatives to each of these.
    pub contested: Vec<Srlg>,
    /// Whether all others count too, though without alternatives.
    pub heeds_all: bool,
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
    /// BRPC: VSPT(i). `ivspt` asks for the reverse direction of the inter-AS links.
    Vspt { position: Position, ivspt: bool },
    /// Multipoint BRPC: the subtrees from `domain` down. Each of `branches` runs from the source's
    /// domain to a leaf's.
    Subtrees { branches: Arc<[Sequence]>, domain: DomainId },
    /// DRPC: to take part at this position.
    Drpc { attempt: AttemptId, position: Position },
    /// DRPC, of the parent: to start the last PCE of this sequence.
    StartDestination { attempt: AttemptId, sequence: Sequence },
    /// FSPC: to carry on the search.
    Search(ForwardSearch),
    /// H-PCE: the paths among this domain's boundary nodes and the end points that lie in it.
    PathList(DomainId),
    /// H-PCE: the actual ways across one domain.
    Ways(Box<WaysAsked>),
    /// Per-domain: the rest of the path from `entry`, without the ABRs already `passed`.
    Onward { position: Position, entry: RouterId, passed: Vec<RouterId> },
    /// The hops behind the loose hop that the receiver gave this number.
    LooseSegment(u32),
}

/// The best ways for one transit of a domain, or the best sets of disjoint ways for several.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WaysAsked {
    pub domain: DomainId,
    /// Never empty.
    pub transits: Vec<AskedTransit>,
    /// How many of the best are wanted. It is 1 for several transits.
    pub count: u32,
    /// What any two paths may not share, if the transits are of diverse paths.
    pub diversity: Option<Diversity>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AskedTransit {
    /// Where it enters, the via nodes that it passes, and where it leaves. It passes no other via
    /// node.
    pub stops: SmallVec<[RouterId; 2]>,
    /// Routers and SRLGs, in ascending order.
    pub avoid: Vec<Shared>,
    /// The path that it is a part of, from 0. Two parts of one path share no router.
    pub path: u32,
}

impl AskedTransit {
    pub fn ends(&self) -> EndPoints<RouterId> {
        EndPoints { source: self.stops[0], destination: self.stops[self.stops.len() - 1] }
    }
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
            backup: None,
            via: Vec::new(),
            goal: Goal::BEST_PATH,
            metric: Metric::Te,
            constraints: Constraints::default(),
            bounds: Bounds::default(),
            shared_srlgs: SharedSrlgs::default(),
            sr: None,
            structure: None,
            supply_structure: false,
            accepts_loose_hops: false,
            options: Options::default(),
        }
    }

    /// Every router that it names.
    pub fn routers(&self) -> impl Iterator<Item = &Router> {
        let backup = self.backup.iter().flat_map(EndPoints::both);
        self.sources.iter().chain(&self.destinations).chain(backup).chain(&self.via)
    }

    /// The routers at which its paths may start.
    pub fn head_ends(&self) -> impl Iterator<Item = &Router> {
        self.sources.iter().chain(self.backup.iter().map(|ends| &ends.source))
    }

    /// The end points of one of its diverse paths, counting from 0.
    pub fn ends(&self, path: u32) -> EndPoints<&Router> {
        match self.backup.as_ref().filter(|_| path == 1) {
            Some(EndPoints { source, destination }) => EndPoints { source, destination },
            None => EndPoints { source: &self.sources[0], destination: &self.destinations[0] },
        }
    }

    /// The second of its synchronized requests, if that has end points of its own.
    pub fn second_request(&self) -> Option<Self> {
        let EndPoints { source, destination } = self.backup.clone()?;
        Some(Self {
            sources: vec![source],
            destinations: vec![destination],
            backup: None,
            ..self.clone()
        })
    }

    /// The domains of the end points of its diverse paths, in ascending order.
    pub fn end_domains(&self) -> Vec<DomainId> {
        sorted_set(self.routers().flat_map(|end| end.domains.iter().copied()).collect())
    }

    /// Gives the second path its own end points. Bytes cannot say so where they are the first's.
    pub fn set_backup(&mut self, ends: EndPoints<Router>) {
        let differ = ends.map(|end| end.id) != self.ends(0).map(|end| end.id);
        self.backup = differ.then_some(ends);
    }

    /// Diverse paths as an answer lists them: cheapest first, unless each has its own end points.
    pub fn in_order(&self, paths: PathSet<Route>) -> PathSet<Route> {
        if self.backup.is_some() { paths } else { paths.cheapest_first() }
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
            | Self::Onward { position, .. } => Some(position.domain()),
            Self::Subtrees { domain, .. } | Self::PathList(domain) => Some(*domain),
            Self::Ways(asked) => Some(asked.domain),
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
