//! The best plain path in a graph that is cut into parts, by a search over their boundary nodes.
//!
//! A first search, back from the destination, takes each way across a part at its unconstrained
//! distance. Its results steer an A* search forward, which asks a part for the real way across only
//! when that way could be the next step of the best path. The searches of FSPC and H-PCE are handed
//! every real way, so they share no loop with this one.

use std::cell::OnceCell;
use std::sync::Arc;

use smallvec::SmallVec;

use super::dijkstra::Dijkstra;
use super::graph::{EdgeId, Graph, Vertex};
use super::pruned::PrunedGraph;
use super::queue::{Queue, Rank, rank_of};
use super::te_graph::TeGraph;
use crate::model::{
    Bandwidth, Constraints, Cost, Direction, DomainId, Interface, Metric, Route, Router, RouterId,
    StoredRoute, sorted_set,
};

#[derive(Debug)]
pub struct PartitionedGraph {
    /// By domain.
    parts: Vec<TeGraph>,
    /// Every boundary node, and the links that lie in no part.
    between: TeGraph,
    /// By part, then by place among its boundary nodes: that node's vertex in `between`.
    members: Vec<Vec<Vertex>>,
    /// By vertex of `between`: its parts, each with its place among their boundary nodes.
    places: Vec<SmallVec<[(usize, usize); 1]>>,
}

/// A node of the search. The vertices of `between` come first, and then the end points that are no
/// boundary nodes.
type Node = usize;

/// How the search gets from one node to the next.
#[derive(Clone)]
enum Stretch {
    Link(EdgeId),
    /// Across a part, between two of its vertices, by a path that is not yet known.
    Unknown(usize, [Vertex; 2]),
    Path(usize, Arc<StoredRoute>),
}

/// One way of reaching a node.
struct Arrival {
    node: Node,
    /// From the source; for an unknown stretch, only a lower bound.
    rank: (Cost, u32),
    /// The arrival before and the stretch from it; `None` at a source.
    previous: Option<(usize, Stretch)>,
}

impl PartitionedGraph {
    /// `between` holds every router that lies in several of `parts` or ends one of its own links.
    /// Each part comes with those of them that it holds. `None` if some part has too many for the
    /// paths among them to be kept.
    pub fn new(
        parts: impl Iterator<Item = (Graph, Vec<RouterId>)>,
        between: Graph,
    ) -> Option<Self> {
        let parts =
            parts.map(|(graph, ids)| Some(TeGraph::new(graph, ids)).filter(TeGraph::keeps_paths));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        let mut places = vec![SmallVec::new(); between.vertex_count()];
        let mut members = vec![Vec::new(); parts.len()];
        for (index, part) in parts.iter().enumerate() {
            for (place, &router) in part.boundary_ids.iter().enumerate() {
                let vertex = between.vertex(router)?;
                places[vertex.index()].push((index, place));
                members[index].push(vertex);
            }
        }
        Some(Self { parts, between: TeGraph::new(between, Vec::new()), members, places })
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`, which lies
    /// in `part` or else between the parts.
    pub fn set_bandwidth(
        &mut self,
        part: Option<DomainId>,
        router: RouterId,
        remote: Interface,
        bandwidth: Bandwidth,
    ) {
        let graph = part.map_or(&mut self.between, |part| &mut self.parts[part.index()]);
        graph.set_bandwidth(router, remote, bandwidth);
    }

    /// The best path from any of `sources` to any of `destinations`.
    pub fn shortest(
        &self,
        metric: Metric,
        constraints: &Constraints,
        sources: &[Router],
        destinations: &[Router],
    ) -> Option<Route> {
        let between = self.between.pruned(metric, constraints, sources);
        let (parts, inner) = (self.parts.iter().map(|_| OnceCell::new()).collect(), Vec::new());
        let mut search =
            PartSearch { whole: self, metric, constraints, sources, between, parts, inner };
        let [sources, destinations] = [sources, destinations]
            .map(|routers| sorted_set(routers.iter().filter_map(|it| search.node(it)).collect()));
        search.best_path(&sources, &destinations)
    }
}

struct PartSearch<'a> {
    whole: &'a PartitionedGraph,
    metric: Metric,
    constraints: &'a Constraints,
    sources: &'a [Router],
    between: PrunedGraph<'a>,
    parts: Vec<OnceCell<PrunedGraph<'a>>>,
    /// The end points that are no boundary nodes, each with its part.
    inner: Vec<(usize, Vertex)>,
}

impl<'a> PartSearch<'a> {
    fn node(&mut self, router: &Router) -> Option<Node> {
        if let Some(vertex) = self.between.graph.vertex(router.id) {
            return Some(vertex.index());
        }
        let part = router.domains.first()?.index();
        let inner = (part, self.whole.parts[part].graph.vertex(router.id)?);
        let index = self.inner.iter().position(|&known| known == inner).unwrap_or_else(|| {
            self.inner.push(inner);
            self.inner.len() - 1
        });
        Some(self.whole.places.len() + index)
    }

    fn router(&self, node: Node) -> RouterId {
        match node.checked_sub(self.whole.places.len()).map(|index| self.inner[index]) {
            Some((part, vertex)) => self.whole.parts[part].graph.router(vertex),
            None => self.between.graph.router(Vertex::new(node)),
        }
    }

    fn part(&self, part: usize) -> &PrunedGraph<'a> {
        let prune = || self.whole.parts[part].pruned(self.metric, self.constraints, self.sources);
        self.parts[part].get_or_init(prune)
    }

    /// Calls `visit` with each stretch that leaves `node` (forward) or ends there (backward), the
    /// node at its other end, and the least that it can cost. The part `crossed` is left out.
    fn stretches(
        &self,
        node: Node,
        direction: Direction,
        crossed: Option<usize>,
        mut visit: impl FnMut(Stretch, Node, Cost),
    ) {
        let boundary_count = self.whole.places.len();
        let mut cross = |part: usize, vertex: Vertex, place: Option<usize>| {
            let (pruned, boundary) = (self.part(part), &self.whole.parts[part].boundary);
            let distances = pruned.weighted.boundary_distances(boundary);
            let members = boundary.iter().zip(&self.whole.members[part]).enumerate();
            let members =
                members.map(|(place, (&vertex, node))| (node.index(), vertex, Some(place)));
            let inner = self.inner.iter().enumerate().filter(|(_, (own, _))| *own == part);
            let inner = inner.map(|(index, &(_, vertex))| (boundary_count + index, vertex, None));
            for (other, other_vertex, other_place) in members.chain(inner) {
                let (from, to) = direction.order(vertex, other_vertex);
                let least = match direction.order(place, other_place) {
                    (Some(from), Some(to)) => distances[from * boundary.len() + to].cost(),
                    _ => pruned.lower_bound(from, to, Bandwidth::ZERO),
                };
                if let Some(least) = least.filter(|_| other != node) {
                    visit(Stretch::Unknown(part, [from, to]), other, least);
                }
            }
        };
        if let Some(index) = node.checked_sub(boundary_count) {
            let (part, vertex) = self.inner[index];
            if Some(part) != crossed {
                cross(part, vertex, None);
            }
            return;
        }
        for &(part, place) in self.whole.places[node].iter().filter(|it| Some(it.0) != crossed) {
            cross(part, self.whole.parts[part].boundary[place], Some(place));
        }
        let steps = self.between.weighted.adjacency(direction).from(Vertex::new(node));
        for step in steps.iter().filter(|step| self.between.filter().allows(step)) {
            visit(Stretch::Link(step.edge), step.to.index(), step.cost);
        }
    }

    /// By node: a lower bound on its cost to a destination; `None` if no source leads to one.
    fn estimates(&self, sources: &[Node], destinations: &[Node]) -> Option<Vec<Cost>> {
        let mut search = Dijkstra::new(self.whole.places.len() + self.inner.len());
        destinations.iter().for_each(|&node| _ = search.offer(node, 0));
        while let Some((cost, node)) = search.settle() {
            if sources.binary_search(&node).is_ok() {
                // Whatever is not settled lies at least as far away as this source.
                return Some(search.ranks.iter().map(|&other| other.min(cost) as Cost).collect());
            }
            self.stretches(node, Direction::Backward, None, |_, other, least| {
                search.offer(other, cost + Rank::from(least));
            });
        }
        None
    }

    fn best_path(&self, sources: &[Node], destinations: &[Node]) -> Option<Route> {
        let estimates = self.estimates(sources, destinations)?;
        let mut agenda = Agenda { estimates, arrivals: Vec::new(), queue: Queue::default() };
        // By node: the best rank of a way whose stretches are all known, and whether that is final.
        let mut best = vec![((Cost::MAX, 0), false); agenda.estimates.len()];
        sources
            .iter()
            .for_each(|&node| agenda.push(Arrival { node, rank: (0, 0), previous: None }));
        while let Some((_, index)) = agenda.queue.pop() {
            let Arrival { node, rank, ref previous } = agenda.arrivals[index];
            if best[node].1 || best[node].0 < rank {
                continue;
            }
            let crossed = match *previous {
                Some((before, Stretch::Unknown(part, [from, to]))) => {
                    let Some(path) = self.part(part).best_path(from, to) else { continue };
                    let (cost, hops) = agenda.arrivals[before].rank;
                    let rank = (cost + path.total.cost, hops + path.total.hops);
                    if rank < best[node].0 {
                        best[node].0 = rank;
                        let previous = Some((before, Stretch::Path(part, path)));
                        agenda.push(Arrival { node, rank, previous });
                    }
                    continue;
                }
                // A part is not crossed twice in a row, since the node before has its own best path
                // to every other node of that part.
                Some((_, Stretch::Path(part, _))) => Some(part),
                Some((_, Stretch::Link(_))) | None => None,
            };
            if destinations.binary_search(&node).is_ok() {
                return Some(self.route(&agenda.arrivals, index));
            }
            best[node] = (rank, true);
            self.stretches(node, Direction::Forward, crossed, |stretch, node, least| {
                let rank = (rank.0 + least, rank.1 + 1);
                if rank < best[node].0 {
                    agenda.push(Arrival { node, rank, previous: Some((index, stretch)) });
                }
            });
        }
        None
    }

    fn route(&self, arrivals: &[Arrival], mut last: usize) -> Route {
        let mut hops = Vec::new();
        while let Some((before, stretch)) = &arrivals[last].previous {
            match stretch {
                Stretch::Link(edge) => hops.push(self.between.hop(*edge)),
                Stretch::Path(part, path) => {
                    hops.extend(self.part(*part).in_detail(path).hops.iter().rev())
                }
                Stretch::Unknown(..) => unreachable!("a node is settled only over a known stretch"),
            }
            last = *before;
        }
        hops.reverse();
        Route::new(self.router(arrivals[last].node), hops)
    }
}

/// The arrivals that are still to be looked at, by their estimated whole cost and then their hops.
struct Agenda {
    estimates: Vec<Cost>,
    arrivals: Vec<Arrival>,
    queue: Queue,
}

impl Agenda {
    fn push(&mut self, arrival: Arrival) {
        let (cost, hops) = arrival.rank;
        self.queue.push(rank_of((cost + self.estimates[arrival.node], hops)), self.arrivals.len());
        self.arrivals.push(arrival);
    }
}
