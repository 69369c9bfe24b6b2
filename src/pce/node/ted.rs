//! The traffic engineering database (TED) of one domain: all that its PCE knows of the network.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cspf::{Graph, Labelling, PrunedGraph, SidTable, SrDomain, TeGraph};
use crate::model::{
    Bandwidth, Constraints, Direction, DomainId, Domains, Interface, Metric, Metrics, Rejection,
    Route, RouteHop, Router, RouterId, TeLink, UnfitFor, sorted_set,
};
use crate::pcep::PathRequest;

#[derive(Debug)]
pub struct Ted {
    pub domain: DomainId,
    /// Whether the domain offers only per-domain computation, in which each entry node picks its
    /// own exit (RFC 5441 section 8).
    pub is_per_domain_only: bool,
    /// The domain's own routers and links.
    pub te_graph: TeGraph,
    /// The boundary nodes at which the domain's policy lets paths enter and leave. The TEDs of an
    /// ABR's domains all point to the same `BoundaryNode`.
    boundary: Vec<Arc<BoundaryNode>>,
    /// By router id: the index of a boundary node in `boundary`.
    indexes: FxHashMap<RouterId, usize>,
    /// The domains of the routers at the far ends of the exits.
    far_ends: FxHashMap<RouterId, Domains>,
    pub has_abrs: bool,
    /// Whether some of its own links are unfit for some requests.
    pub has_unfit_links: bool,
    /// Whether this PCE hides the hops inside it.
    pub is_confidential: bool,
    pub sids: SidTable,
}

/// An ABR, or an end of an inter-domain link (RFC 5441 section 2).
#[derive(Debug, Clone)]
pub struct BoundaryNode {
    pub router: Router,
    pub exits: Vec<Exit>,
    /// The domains from which a link arrives here. Only the domain that such a link leaves knows
    /// its attributes.
    pub inbound: Domains,
}

/// The outgoing direction of an inter-domain link (RFC 5441 section 7).
#[derive(Debug, Clone)]
pub struct Exit {
    pub from: RouterId,
    pub link: TeLink,
    pub to: Router,
}

impl Exit {
    pub fn check(&self, constraints: &Constraints) -> Result<(), Rejection> {
        constraints.check_link(&self.link)?;
        constraints.check_router(&self.to)
    }

    /// Whether a path for `request` may leave the domain over this link.
    pub fn is_usable(&self, request: &PathRequest) -> bool {
        let is_source = || request.sources.iter().any(|source| source.id == self.from);
        let mut barred = UnfitFor::colors_barred(request.sr.is_some(), request.metric);
        self.check(&request.constraints).is_ok()
            && !barred.any(|color| self.link.te.colors().contains(&color))
            && (!self.link.leaves_overloaded_router || is_source())
    }

    /// No IGP routes over a link between domains, so in segment routing it takes its own label.
    pub fn hop(&self, request: &PathRequest) -> RouteHop {
        let (sid, metrics) = (request.sr.map(|_| self.link.adj_sid), Some(self.metrics(request)));
        RouteHop { sid, metrics, ..self.link.hop(self.to.id, request.metric) }
    }

    pub fn metrics(&self, request: &PathRequest) -> Metrics {
        let labels = request.sr_limits().map_or(0, |sr| sr.depth([self.link.adj_sid]));
        Metrics { labels, ..self.link.te.metrics(request.metric) }
    }
}

impl BoundaryNode {
    pub fn is_abr(&self) -> bool {
        self.router.domains.len() > 1
    }

    pub fn exits_to(&self, domain: DomainId) -> impl Iterator<Item = &Exit> {
        self.exits.iter().filter(move |exit| exit.to.domains.contains(&domain))
    }

    /// Changes what is unreserved on the exit that ends at the interface `remote`, if it has one.
    pub fn set_bandwidth(&mut self, remote: Interface, bandwidth: Bandwidth) {
        let exits = self.exits.iter_mut().filter(|exit| exit.link.remote == remote);
        exits.for_each(|exit| exit.link.te.bandwidth = bandwidth);
    }
}

impl Ted {
    pub fn new(
        domain: DomainId,
        graph: Graph,
        boundary: Vec<Arc<BoundaryNode>>,
        sids: SidTable,
        is_per_domain_only: bool,
    ) -> Self {
        let ids = || boundary.iter().map(|node| node.router.id);
        let exits = boundary.iter().flat_map(|node| &node.exits);
        Self {
            domain,
            is_per_domain_only,
            te_graph: TeGraph::new(graph, ids().collect()),
            indexes: ids().zip(0..).collect(),
            far_ends: exits.map(|exit| (exit.to.id, exit.to.domains.clone())).collect(),
            has_abrs: boundary.iter().any(|node| node.is_abr()),
            has_unfit_links: false,
            is_confidential: false,
            boundary,
            sids,
        }
    }

    /// The links of the domain that `request` may use.
    pub fn pruned(&self, request: &PathRequest) -> PrunedGraph<'_> {
        self.pruned_by(request, &request.constraints)
    }

    /// The same, with `constraints` in place of the request's own.
    pub fn pruned_by(&self, request: &PathRequest, constraints: &Constraints) -> PrunedGraph<'_> {
        let mut constraints = Cow::Borrowed(constraints);
        if self.has_unfit_links {
            constraints.to_mut().keep_off_unfit_links(request.sr.is_some(), request.metric);
        }
        let labelling = request.sr_limits().map(|sr| {
            let domain = self.for_labels(self.is_confidential.then(|| self.in_sight(request)));
            Labelling { sr, domains: vec![domain], owners: Vec::new() }
        });
        self.te_graph.pruned(request.metric, &constraints, &request.sources).labelled(labelling)
    }

    /// The routers that even a confidential domain shows, in ascending order. Other PCEs must see
    /// ABRs and via nodes to keep the whole path loop-free and in order.
    pub fn in_sight(&self, request: &PathRequest) -> Vec<RouterId> {
        let abrs = self.boundary.iter().filter(|node| self.has_abrs && node.is_abr());
        sorted_set(abrs.map(|node| &node.router).chain(&request.via).map(|it| it.id).collect())
    }

    /// What a search that counts labels needs of the domain.
    pub fn for_labels(&self, in_sight: Option<Vec<RouterId>>) -> SrDomain<'_> {
        SrDomain { graph: self.te_graph.graph(), sids: &self.sids, in_sight }
    }

    /// One of the paths on which the IGP sends a packet.
    pub fn igp_route(&self, from: RouterId, to: RouterId) -> Option<Route> {
        let igp = self.sids.igp_graph().unwrap_or(&self.te_graph);
        let mut constraints = Constraints::default();
        constraints.rules.exclude_any.extend(self.has_unfit_links.then_some(UnfitFor::Igp.color()));
        let start = [Router { id: from, domains: Domains::new() }];
        igp.pruned(Metric::Igp, &constraints, &start).shortest(&[from], &[to])
    }

    /// Puts a SID on each hop of `route` at which a segment starts. The route lies within this
    /// domain, and names every router and link.
    pub fn add_labels(&self, route: &mut Route) {
        for (hop, sid) in self.sids.stack(self.te_graph.graph(), route) {
            route.hops[hop].sid = Some(sid);
        }
    }

    pub fn boundary(&self) -> &[Arc<BoundaryNode>] {
        &self.boundary
    }

    pub fn boundary_node(&self, router: RouterId) -> Option<&BoundaryNode> {
        self.indexes.get(&router).map(|&index| &*self.boundary[index])
    }

    /// The boundary nodes that `constraints` do not exclude; none if they exclude the domain.
    pub fn allowed_boundary<'a>(
        &'a self,
        constraints: &'a Constraints,
    ) -> impl Iterator<Item = &'a BoundaryNode> {
        let is_allowed = constraints.allows_domain(self.domain);
        self.boundary
            .iter()
            .map(Arc::as_ref)
            .filter(move |it| is_allowed && !constraints.excludes_router(it.router.id))
    }

    /// Whether a path in this domain can start or end at `router`.
    pub fn holds(&self, router: RouterId) -> bool {
        self.te_graph.graph().contains(router)
    }

    /// The domains of a router of this domain, or of one next to it; `None` for any other.
    pub fn domains_of(&self, router: RouterId) -> Option<&[DomainId]> {
        let boundary = self.boundary_node(router).map(|node| &node.router.domains[..]);
        let inner = || self.holds(router).then_some(std::slice::from_ref(&self.domain));
        boundary.or_else(inner).or_else(|| self.far_ends.get(&router).map(|domains| &domains[..]))
    }

    /// BN-en(i): the entry boundary nodes for paths that come from the domain `previous`.
    pub fn entry_nodes(&self, previous: DomainId, constraints: &Constraints) -> Vec<RouterId> {
        let faces_it = |node: &&BoundaryNode| {
            node.router.domains.contains(&previous) || node.inbound.contains(&previous)
        };
        self.allowed_boundary(constraints).filter(faces_it).map(|node| node.router.id).collect()
    }

    /// The ways from this domain into `next`. Each runs from an exit boundary node here to an entry
    /// boundary node there: over a usable inter-domain link, or with no hop at a shared ABR.
    pub fn crossings(&self, next: DomainId, request: &PathRequest) -> Vec<Route> {
        let mut crossings = Vec::new();
        for node in self.allowed_boundary(&request.constraints) {
            if node.router.domains.contains(&next) {
                crossings.push(Route::at(node.router.id));
            }
            for exit in node.exits_to(next).filter(|exit| exit.is_usable(request)) {
                crossings.push(Route::new(exit.from, vec![exit.hop(request)]));
            }
        }
        crossings
    }

    /// Those of `routers` that lie in this domain and that `constraints` do not exclude.
    pub fn own(&self, routers: &[Router], constraints: &Constraints) -> Vec<RouterId> {
        let is_usable = |router: &&Router| {
            router.domains.contains(&self.domain)
                && constraints.allows_domain(self.domain)
                && !constraints.excludes_router(router.id)
                && self.te_graph.graph().contains(router.id)
        };
        routers.iter().filter(is_usable).map(|router| router.id).collect()
    }

    /// Whether this domain is the first or last of `sequence`, and no usable path joins the end
    /// point in it to any of its boundary nodes. Then no other sequence can help either.
    pub fn cuts_off_end_point(&self, request: &PathRequest, sequence: &[DomainId]) -> bool {
        let is_cut_off = |end_points: &[Router], direction: Direction| {
            let own = self.own(end_points, &request.constraints);
            let boundary = self.allowed_boundary(&request.constraints).map(|node| node.router.id);
            let (from, to) = direction.order(own, boundary.collect());
            // An end point that is an ABR may still be reached through another of its domains.
            end_points.iter().all(|end| end.domains.len() == 1)
                && self.pruned(request).shortest(&from, &to).is_none()
        };
        let [first, .., last] = *sequence else { return false };
        first == self.domain && is_cut_off(&request.sources, Direction::Forward)
            || last == self.domain && is_cut_off(&request.destinations, Direction::Backward)
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`.
    pub fn set_bandwidth(&mut self, router: RouterId, remote: Interface, bandwidth: Bandwidth) {
        self.te_graph.set_bandwidth(router, remote, bandwidth);
        if let Some(&index) = self.indexes.get(&router) {
            Arc::make_mut(&mut self.boundary[index]).set_bandwidth(remote, bandwidth);
        }
    }
}
