//! PCRep messages (RFC 5440 section 6.5).

use std::sync::Arc;

use super::{
    AttemptId, Inexact, JobTag, NoPath, NoPathFlag, PathRequest, RequestId, RpFlag, RpFlags,
};
use crate::cspf::Bottleneck;
use crate::model::{
    Bounds, DataStructure, Direction, Diversity, DomainId, Interface, Metric, Metrics, PathList,
    PathSet, Procedure, Route, RouterId, Sequence, Way,
};

#[derive(Debug, Clone, PartialEq)]
pub struct PcRep {
    pub id: RequestId,
    /// Set if it answers no pending request, as DRPC's trees do not.
    pub job: Option<JobTag>,
    /// The flags that it repeats from its request. The others follow from what it holds.
    pub repeated_flags: RpFlags,
    /// The SVEC object: the reply is then one response for each path, with consecutive ids.
    pub diversity: Option<Diversity>,
    /// What the costs of its paths are sums of; `None` if it holds no path.
    pub metric: Option<Metric>,
    /// The bit of the NO-PATH-VECTOR TLV.
    pub no_path_flag: Option<NoPathFlag>,
    /// The DS object, when the Supply DS flag asked for it.
    pub structure: Option<DataStructure>,
    pub inexact: Option<Inexact>,
    pub drpc: Option<DrpcTarget>,
    pub form: RouteForm,
    pub body: ReplyBody,
}

/// How a reply writes its paths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum RouteForm {
    /// As an ERO of addresses.
    #[default]
    Addresses,
    /// As an SR-ERO (RFC 8664 section 4.3), and then their addresses in an IRO.
    LabelsAndAddresses,
    /// As an SR-ERO and its metrics. This is for a router, which would not know the other objects.
    /// It is the one form whose bytes leave something out, so no PCE is sent it.
    Labels,
}

/// Whom a reply of DRPC is for. DRPC also sends replies that answer no request (its section 4.4).
#[derive(Debug, Clone, PartialEq)]
pub struct DrpcTarget {
    pub attempt: AttemptId,
    /// The receiver's position in the sequence.
    pub index: usize,
    /// The request and its sequence, for a receiver that may have seen no PCReq.
    pub request: Option<(Arc<PathRequest>, Sequence)>,
}

/// What a PCRep carries.
#[derive(Debug, Clone, PartialEq)]
pub enum ReplyBody {
    /// End-to-end paths; for per-domain, the rest of the path; for an expansion, the segment.
    Paths(Vec<PathSet<Route>>),
    NoPath(NoPath),
    /// From the parent: one domain sequence, or the branches of a tree of domains.
    Sequences(Vec<Sequence>),
    Vspt(Vspt),
    /// DRPC: the stitched graph, for the source PCE to select from.
    Vspg(Vec<PathSet<Route>>),
    /// H-PCE: the paths across one domain.
    PathList(DomainId, PathList),
    /// H-PCE: why there are no such ways as were asked for.
    Bottleneck(Box<Bottleneck>),
}

/// A virtual shortest path tree (RFC 5441 section 4.2, DRPC section 4.2).
#[derive(Debug, Clone, PartialEq)]
pub struct Vspt {
    pub direction: Direction,
    /// The paths between the root and the entry boundary nodes, or why there are none. On the wire
    /// the reply is then a NO-PATH.
    pub branches: Result<Vec<PathSet<Route>>, NoPath>,
    /// The IVSPT flag: the sender has checked the reverse direction of the inter-AS links. By
    /// method 1 each branch then starts with such a link, and by method 2 they are in `links`.
    pub ivspt: bool,
    pub links: Vec<InterAsLink>,
}

/// A CRO: an inter-AS link in the LSP's direction, with the metrics of its reverse direction, which
/// is all that the sender knows of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InterAsLink {
    pub from: RouterId,
    pub remote: Interface,
    pub metrics: Metrics,
}

impl Vspt {
    /// A tree of `branches`. If there are none, `why` gives the reason.
    pub fn new(
        direction: Direction,
        branches: Vec<PathSet<Route>>,
        why: impl FnOnce() -> NoPath,
    ) -> Self {
        let branches = if branches.is_empty() { Err(why()) } else { Ok(branches) };
        Self { direction, branches, ivspt: false, links: Vec::new() }
    }

    pub fn branches(&self) -> &[PathSet<Route>] {
        self.branches.as_deref().unwrap_or_default()
    }
}

impl ReplyBody {
    /// `paths`, or `why` there are none.
    pub fn paths_or(paths: Vec<PathSet<Route>>, why: NoPath) -> Self {
        if paths.is_empty() { Self::NoPath(why) } else { Self::Paths(paths) }
    }

    /// The same without the answers that have too many labels, or else the depth that they need.
    pub fn within_depth(self, bounds: Bounds) -> Self {
        let Self::Paths(mut sets) = self else { return self };
        // Paths that list their SRLGs are not yet known to be diverse, so their depth proves nothing.
        let lists_srlgs = |set: &PathSet<Route>| set.paths.iter().any(|it| !it.shared.is_empty());
        if bounds.max_labels.is_none() || sets.iter().any(lists_srlgs) {
            return Self::Paths(sets);
        }
        bounds.drop_too_deep(&mut sets, PathSet::depth);
        match sets.first().map(PathSet::depth).zip(bounds.max_labels) {
            Some((depth, most)) if depth > most => Self::NoPath(NoPath::needing(depth)),
            _ => Self::Paths(sets),
        }
    }

    pub fn path_sets(&self) -> &[PathSet<Route>] {
        match self {
            Self::Paths(sets) | Self::Vspg(sets) => sets,
            Self::Vspt(tree) => tree.branches(),
            Self::NoPath(_) | Self::Sequences(_) | Self::Bottleneck(_) | Self::PathList(..) => &[],
        }
    }

    /// Every path that travels as an ERO, in order.
    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        let list = if let Self::PathList(_, list) = self { Some(list) } else { None };
        let listed = list.into_iter().flat_map(PathList::routes);
        self.path_sets().iter().flat_map(|set| &set.paths).chain(listed)
    }

    /// Why it holds no path, if it is a NO-PATH on the wire.
    pub fn no_path(&self) -> Option<NoPath> {
        match self {
            Self::NoPath(why) | Self::Vspt(Vspt { branches: Err(why), .. }) => Some(*why),
            Self::Bottleneck(_) => Some(NoPath::Unsatisfied),
            Self::PathList(_, list) if list.is_empty() => Some(NoPath::Unsatisfied),
            _ => None,
        }
    }
}

impl PcRep {
    /// A reply with no flag and no object but those that `body` needs.
    pub fn new(id: RequestId, body: ReplyBody, procedure: Procedure, metric: Metric) -> Self {
        let has_links = matches!(&body, ReplyBody::Vspt(tree) if !tree.links.is_empty());
        let has_paths = match &body {
            ReplyBody::PathList(_, list) => !list.is_empty(),
            other => other.routes().next().is_some(),
        };
        Self {
            id,
            job: None,
            repeated_flags: RpFlags::NONE,
            diversity: None,
            metric: (has_links || has_paths).then_some(metric),
            no_path_flag: body.no_path().and_then(|why| why.flag(procedure)),
            structure: None,
            inexact: None,
            drpc: None,
            form: RouteForm::Addresses,
            body,
        }
    }

    /// How many responses it holds.
    pub fn id_count(&self) -> u32 {
        self.diversity.map_or(1, |diversity| diversity.paths)
    }

    pub fn flags(&self) -> RpFlags {
        let is_vspg = matches!(self.body, ReplyBody::Vspg(_));
        let tree = if let ReplyBody::Vspt(tree) = &self.body { Some(tree) } else { None };
        let is_backward = tree.is_some_and(|tree| tree.direction == Direction::Backward);
        let routes = self.body.routes().filter(|_| self.form != RouteForm::Labels);
        let mut hops = routes.flat_map(|route| &route.hops);
        // DRPC section 5: bit 16 is valid only with bit 17, and in a reply bit 17 only with bit 25.
        self.repeated_flags
            .with(RpFlag::Vspt, tree.is_some() || is_vspg)
            .with(RpFlag::Drpc, is_vspg || is_backward && self.drpc.is_some())
            .with(RpFlag::Vspg, is_vspg)
            .with(RpFlag::Ivspt, tree.is_some_and(|tree| tree.ivspt))
            .with(RpFlag::SupplyDs, self.structure.is_some())
            .with(RpFlag::Loose, hops.any(|hop| matches!(hop.way, Way::Loose(_))))
    }
}
