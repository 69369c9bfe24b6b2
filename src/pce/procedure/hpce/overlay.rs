//! The graph in which the parent ranks paths. Its edges are the inter-domain links, and the ways
//! across the domains as far as the children have told of them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use petgraph::Incoming;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Visit;
use crate::cspf::{Budget, Dijkstra, LowerBounds};
use crate::model::{Bounds, Coverage, DomainId, Metrics, PathList, Route, RouterId, Shared};
use crate::pce::DomainMap;
use crate::pce::procedure::vspt::shared_routers;
use crate::pcep::PathRequest;

/// The steps of the work limit that an edge costs, so that the limit bounds memory too.
const STEPS_PER_EDGE: usize = 4;

/// The ways across one domain that run from the first of `stops` to the last. The stops between
/// are via nodes, and the ways pass no other via node.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transit {
    pub domain: DomainId,
    pub stops: SmallVec<[RouterId; 2]>,
}

/// What a child has listed of a transit.
#[derive(Debug)]
pub struct KnownWays {
    /// Cheapest first. The child has left a way out only if `asked` of these are at least as good.
    pub routes: Vec<Route>,
    pub asked: u32,
    pub may_be_more: bool,
}

#[derive(Debug)]
pub struct OverlayEdge<'a> {
    pub visit: Visit,
    pub total: Metrics,
    pub way: Way<'a>,
}

#[derive(Debug)]
pub enum Way<'a> {
    Known(Cow<'a, Route>),
    /// Any way that the child has not listed yet. The edge's total is then a lower bound.
    Unlisted(Transit),
}

/// A point that a path can reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    router: RouterId,
    /// How many via nodes lie behind it, itself included.
    passed: usize,
    /// The domain that the path has just crossed. Two crossings of it in a row are forbidden, since
    /// they would only repeat a path that one crossing gives, unless its list holds only chains.
    crossed: Option<DomainId>,
}

/// Every path is one walk from `start` to `end`, whose first and last edges have no hops.
#[derive(Debug)]
pub struct Overlay<'a> {
    /// Only `start` and `end` have no state.
    pub graph: DiGraph<Option<State>, OverlayEdge<'a>>,
    pub start: NodeIndex,
    pub end: NodeIndex,
}

/// From one router: by domain and then by end, the least of each metric among the listed paths.
type LeastMetrics = BTreeMap<DomainId, BTreeMap<RouterId, Metrics>>;

struct Builder<'a, 'b> {
    map: &'b DomainMap,
    request: &'b PathRequest,
    lists: &'b [Option<PathList>],
    known: Option<&'a FxHashMap<Transit, KnownWays>>,
    overlay: Overlay<'a>,
    nodes: FxHashMap<State, NodeIndex>,
    /// The states whose edges are still to be added.
    unexplored: Vec<(State, NodeIndex)>,
}

impl<'a> Overlay<'a> {
    /// `lists` are by domain. If the budget runs out, the overlay is left incomplete.
    pub fn new(
        map: &DomainMap,
        request: &PathRequest,
        lists: &[Option<PathList>],
        known: Option<&'a FxHashMap<Transit, KnownWays>>,
        budget: &mut Budget,
    ) -> Self {
        let mut graph = DiGraph::default();
        let (start, end) = (graph.add_node(None), graph.add_node(None));
        let (overlay, nodes, unexplored) = (Self { graph, start, end }, Default::default(), vec![]);
        let mut builder = Builder { map, request, lists, known, overlay, nodes, unexplored };
        for source in request.sources.iter().filter(|source| request.constraints.allows(source)) {
            builder.add_arrival(start, 0, Route::at(source.id), &source.domains);
        }
        let lower_bounds = lower_bounds(lists);
        while let Some((state, node)) = builder.unexplored.pop() {
            let before = builder.overlay.graph.edge_count();
            builder.add_end(state, node);
            builder.add_exits(state, node);
            for &domain in lower_bounds.get(&state.router).into_iter().flat_map(BTreeMap::keys) {
                let coverage = lists[domain.index()].as_ref().map(PathList::coverage);
                let has_chains =
                    coverage == Some(Coverage::Chains) && request.via.is_empty() && known.is_none();
                if state.crossed != Some(domain) || has_chains {
                    builder.add_transits(state, node, domain, &lower_bounds);
                }
            }
            if !budget.spend(STEPS_PER_EDGE * (builder.overlay.graph.edge_count() - before)) {
                break;
            }
        }
        builder.overlay
    }

    /// The router at which `edge` starts; `None` for the first edge of a path.
    pub fn departure(&self, edge: EdgeIndex) -> Option<RouterId> {
        Some(self.graph[self.graph.edge_endpoints(edge)?.0]?.router)
    }

    /// The router at which `edge` ends, and how many via nodes then lie behind; `None` for the last
    /// edge of a path.
    pub fn arrival(&self, edge: EdgeIndex) -> Option<(RouterId, usize)> {
        let state = self.graph[self.graph.edge_endpoints(edge)?.1]?;
        Some((state.router, state.passed))
    }

    /// Whether `resource` is the router of `node`.
    pub fn holds(&self, node: NodeIndex, resource: Shared) -> bool {
        self.graph[node].is_some_and(|state| Shared::Router(state.router) == resource)
    }

    /// By node: the least that is still to come, over the edges that are `allowed`.
    pub fn to_go(&self, bounds: Bounds, allowed: impl Fn(EdgeIndex) -> bool) -> LowerBounds {
        LowerBounds::new(bounds, |measure| {
            let mut search = Dijkstra::new(self.graph.node_count());
            search.offer(self.end.index(), 0);
            while let Some((rank, node)) = search.settle() {
                let edges = self.graph.edges_directed(NodeIndex::new(node), Incoming);
                for edge in edges.filter(|edge| allowed(edge.id())) {
                    search.offer(edge.source().index(), rank + measure.of(edge.weight().total));
                }
            }
            search.ranks
        })
    }
}

fn lower_bounds(lists: &[Option<PathList>]) -> FxHashMap<RouterId, LeastMetrics> {
    let mut by_start = FxHashMap::<_, LeastMetrics>::default();
    for (list, domain) in lists.iter().zip((0..).map(DomainId)) {
        for route in list.iter().flat_map(PathList::routes) {
            let ends = by_start.entry(route.start).or_default().entry(domain).or_default();
            let least = ends.entry(route.end()).or_insert(route.total);
            least.cost = least.cost.min(route.total.cost);
            least.hops = least.hops.min(route.total.hops);
            least.delay = least.delay.min(route.total.delay);
            least.labels = least.labels.min(route.total.labels);
        }
    }
    by_start
}

impl<'a> Builder<'a, '_> {
    /// How many via nodes are passed on coming to `router`; `None` for a via node out of turn.
    fn passed_at(&self, router: RouterId, passed: usize) -> Option<usize> {
        match self.request.via.iter().position(|via| via.id == router) {
            Some(turn) => (turn == passed).then_some(passed + 1),
            None => Some(passed),
        }
    }

    fn node(&mut self, state: State) -> NodeIndex {
        *self.nodes.entry(state).or_insert_with(|| {
            let node = self.overlay.graph.add_node(Some(state));
            self.unexplored.push((state, node));
            node
        })
    }

    /// Adds a route that crosses no domain: a source, or an inter-domain link. Its end lies in
    /// `domains`.
    fn add_arrival(&mut self, from: NodeIndex, passed: usize, route: Route, domains: &[DomainId]) {
        if let Some(&domain) = domains.iter().find(|it| self.lists[it.index()].is_some())
            && let Some(passed) = self.passed_at(route.end(), passed)
        {
            let to = self.node(State { router: route.end(), passed, crossed: None });
            let visit = Visit { domain, is_crossing: false };
            self.overlay.graph.add_edge(from, to, OverlayEdge::known(visit, Cow::Owned(route)));
        }
    }

    fn add_end(&mut self, state: State, node: NodeIndex) {
        let destination = self.request.destinations.iter().find(|it| it.id == state.router);
        if let Some(&domain) = destination.and_then(|it| it.domains.first())
            && state.passed == self.request.via.len()
        {
            let visit = Visit { domain, is_crossing: false };
            let edge = OverlayEdge::known(visit, Cow::Owned(Route::at(state.router)));
            self.overlay.graph.add_edge(node, self.overlay.end, edge);
        }
    }

    fn add_exits(&mut self, state: State, node: NodeIndex) {
        let (map, request) = (self.map, self.request);
        let exits = map.boundary_node(state.router).into_iter().flat_map(|it| &it.exits);
        for exit in exits.filter(|exit| map.is_usable(exit, request)) {
            let route = Route::new(state.router, vec![exit.hop(request)]);
            self.add_arrival(node, state.passed, route, &exit.to.domains);
        }
    }

    /// Adds the transits of `domain` from `state`: straight to each end, then by way of the next via
    /// node, then by way of the next two, and so on.
    fn add_transits(
        &mut self,
        state: State,
        node: NodeIndex,
        domain: DomainId,
        lower_bounds: &FxHashMap<RouterId, LeastMetrics>,
    ) {
        let mut stops: SmallVec<[RouterId; 2]> = smallvec![state.router];
        let mut so_far = Metrics::default();
        for passed in state.passed.. {
            let from_last = lower_bounds.get(&stops[stops.len() - 1]);
            let Some(ends) = from_last.and_then(|it| it.get(&domain)) else { break };
            for (&end, &least) in ends.iter().filter(|(end, _)| !stops.contains(end)) {
                if let Some(passed) = self.passed_at(end, passed) {
                    let to = self.node(State { router: end, passed, crossed: Some(domain) });
                    // One label may take a way past its stops, so the labels of its parts say little.
                    let labels = if stops.len() > 1 { least.labels.min(1) } else { least.labels };
                    let least = Metrics { labels, ..so_far + least };
                    let stops = stops.iter().copied().chain([end]).collect();
                    self.add_ways(node, to, Transit { domain, stops }, least);
                }
            }
            let via = self.request.via.get(passed);
            let Some((&via, &least)) = via.and_then(|via| ends.get_key_value(&via.id)) else {
                break;
            };
            stops.push(via);
            so_far = so_far + least;
        }
    }

    fn add_ways(&mut self, from: NodeIndex, to: NodeIndex, transit: Transit, least: Metrics) {
        let visit = Visit { domain: transit.domain, is_crossing: true };
        let known = self.known.and_then(|known| known.get(&transit));
        for route in known.into_iter().flat_map(|known| &known.routes) {
            self.overlay.graph.add_edge(from, to, OverlayEdge::known(visit, Cow::Borrowed(route)));
        }
        let unlisted = known.map_or_else(|| vec![least], |it| it.unlisted(self.request.bounds));
        for total in unlisted {
            let way = Way::Unlisted(transit.clone());
            self.overlay.graph.add_edge(from, to, OverlayEdge { visit, total, way });
        }
    }
}

impl KnownWays {
    /// Lower bounds, one of which holds for each way that is not listed.
    ///
    /// The child leaves a way out only if `asked` of the listed ones are at least as good. So the
    /// way costs at least as much as the dearest of those, and under a bound it has at least their
    /// greatest hops, delay or labels. Each listed way that could be that dearest one gives one
    /// lower bound.
    fn unlisted(&self, bounds: Bounds) -> Vec<Metrics> {
        let nth = self.asked as usize - 1;
        let (mut hops, mut delays, mut least) = (Vec::new(), Vec::new(), Vec::new());
        let mut labels = Vec::new();
        for route in self.routes.iter().filter(|_| self.may_be_more) {
            let mut total = route.total;
            hops.insert(hops.partition_point(|&it| it <= total.hops), total.hops);
            delays.insert(delays.partition_point(|&it| it <= total.delay), total.delay);
            labels.insert(labels.partition_point(|&it| it <= total.labels), total.labels);
            if let Some((&hops, &delay)) = hops.get(nth).zip(delays.get(nth)) {
                total.hops = if bounds.max_hops.is_some() { hops } else { total.hops };
                least.push(Metrics { delay, labels: labels[nth], ..total });
            }
        }
        least
    }
}

impl<'a> OverlayEdge<'a> {
    fn known(visit: Visit, route: Cow<'a, Route>) -> Self {
        Self { visit, total: route.total, way: Way::Known(route) }
    }
}

impl Way<'_> {
    pub fn route(&self) -> Option<&Route> {
        if let Self::Known(route) = self { Some(route) } else { None }
    }

    pub fn transit(&self) -> Option<&Transit> {
        if let Self::Unlisted(transit) = self { Some(transit) } else { None }
    }

    /// The routers that it is known to pass, the first one first.
    pub fn routers(&self) -> impl Iterator<Item = RouterId> + '_ {
        let stops = self.transit().into_iter().flat_map(|transit| transit.stops.iter().copied());
        let listed = self.route().into_iter().flat_map(|route| shared_routers(&route.shared));
        self.route().into_iter().flat_map(Route::routers).chain(listed).chain(stops)
    }
}
