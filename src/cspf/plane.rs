//! A graph under one metric and one set of affinities, which many requests have in common.
//!
//! Whatever else a request asks (bandwidth, or keeping clear of nodes, links and SRLGs) only takes
//! links away. So a plane's distances are lower bounds for every request, and a path that is the
//! best in the plane is the best for any request that it meets.

use std::sync::OnceLock;

use super::graph::{EdgeId, Graph, Vertex};
use super::known_paths::KnownPaths;
use super::pruned::{Adjacency, Step};
use super::search::{self, LinkFilter, Then};
use crate::model::{Bandwidth, Constraints, Cost, Direction, Metric, Router, RouterId};

#[derive(Debug, PartialEq)]
pub(super) struct PlaneKey {
    pub metric: Metric,
    /// Only the colours, and whether links must work in both directions.
    affinities: Constraints,
    /// The overloaded routers that a path may leave, because it starts there.
    overloaded_sources: Vec<RouterId>,
}

impl PlaneKey {
    pub fn new(graph: &Graph, metric: Metric, all: &Constraints, sources: &[Router]) -> Self {
        let affinities = Constraints {
            include_any: all.include_any.clone(),
            include_all: all.include_all.clone(),
            exclude_any: all.exclude_any.clone(),
            bidirectional: all.bidirectional,
            ..Constraints::default()
        };
        let sources = sources.iter().map(|source| source.id);
        let overloaded_sources = sources.filter(|&id| graph.is_overloaded(id)).collect();
        Self { metric, affinities, overloaded_sources }
    }

    fn admits(&self, graph: &Graph, id: EdgeId) -> bool {
        let passes = |id| self.affinities.check_link(&graph.edge(id).link).is_ok();
        let edge = graph.edge(id);
        let may_leave = !edge.link.leaves_overloaded_router
            || self.overloaded_sources.contains(&graph.router(edge.tail));
        let works_back = !self.affinities.bidirectional || graph.opposite(id).is_some_and(passes);
        passes(id) && may_leave && works_back
    }

    /// The most that an LSP can take on `edge`.
    pub fn bandwidth(&self, graph: &Graph, edge: EdgeId) -> Bandwidth {
        let unreserved = |edge| graph.edge(edge).link.te.bandwidth;
        let back = self.affinities.bidirectional.then(|| graph.opposite(edge)).flatten();
        back.map_or(unreserved(edge), |back| unreserved(edge).min(unreserved(back)))
    }
}

/// A lower bound on a cost. It has 32 bits so that more of them stay in the processor's cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Distance(u32);

impl Distance {
    const UNREACHABLE: Self = Self(u32::MAX);

    fn new(cost: Cost) -> Self {
        Self(cost.min(Cost::from(u32::MAX - 1)) as u32)
    }

    /// `None` if there is no path.
    pub fn cost(self) -> Option<Cost> {
        (self != Self::UNREACHABLE).then_some(self.0.into())
    }
}

#[derive(Debug)]
pub(super) struct Plane {
    pub key: PlaneKey,
    /// By direction.
    adjacency: [Adjacency; 2],
    /// Whether every link costs the same both ways, so that one table of distances serves for both.
    is_symmetric: bool,
    /// By boundary node, then by direction, then by vertex.
    distances: Vec<[OnceLock<Box<[Distance]>>; 2]>,
    /// By the boundary node at the start, then by the one at the end.
    boundary_distances: OnceLock<Box<[Distance]>>,
    pub known: KnownPaths,
}

impl Plane {
    pub fn new(graph: &Graph, key: PlaneKey, boundary_count: usize) -> Self {
        let cost = |edge| graph.edge(edge).link.te.metrics(key.metric).cost;
        let ids = (0..graph.edges.len()).map(EdgeId::new);
        let admitted: Vec<_> = ids.filter(|&edge| key.admits(graph, edge)).collect();
        let adjacency = [Direction::Forward, Direction::Backward].map(|direction| {
            let step = |&edge: &EdgeId| {
                let (from, to) = direction.order(graph.edge(edge).tail, graph.edge(edge).head);
                (from, Step { to, edge, cost: cost(edge), bandwidth: key.bandwidth(graph, edge) })
            };
            Adjacency::new(graph.vertex_count(), admitted.iter().map(step))
        });
        let is_mirrored = |&edge: &EdgeId| {
            let back = graph.opposite(edge);
            back.is_some_and(|back| cost(back) == cost(edge) && key.admits(graph, back))
        };
        Self {
            is_symmetric: boundary_count > 0 && admitted.iter().all(is_mirrored),
            key,
            adjacency,
            distances: (0..boundary_count).map(|_| Default::default()).collect(),
            boundary_distances: OnceLock::new(),
            known: KnownPaths::new(boundary_count),
        }
    }

    /// Forward: the edges out of each vertex. Backward: the edges into it.
    pub fn adjacency(&self, direction: Direction) -> &Adjacency {
        &self.adjacency[direction as usize]
    }

    /// By vertex: the distance from (forward) or to (backward) the node `boundary[place]`.
    pub fn distances(
        &self,
        boundary: &[Vertex],
        place: usize,
        direction: Direction,
    ) -> &[Distance] {
        let direction = if self.is_symmetric { Direction::Forward } else { direction };
        self.distances[place][direction as usize].get_or_init(|| {
            let adjacency = self.adjacency(direction);
            let mut distances = vec![Distance::UNREACHABLE; adjacency.vertex_count()];
            let record = |vertex: Vertex, cost| {
                distances[vertex.index()] = Distance::new(cost);
                Then::Expand
            };
            search::run(adjacency, LinkFilter::NONE, boundary[place], |_| Some(0), record, |_| ());
            distances.into()
        })
    }

    /// The distances among the boundary nodes, in a row for each start.
    pub fn boundary_distances(&self, boundary: &[Vertex]) -> &[Distance] {
        self.boundary_distances.get_or_init(|| {
            let pairs =
                boundary.iter().flat_map(|from| (0..boundary.len()).map(move |to| (from, to)));
            let distance = |(from, to): (&Vertex, usize)| {
                self.distances(boundary, to, Direction::Backward)[from.index()]
            };
            pairs.map(distance).collect()
        })
    }

    /// Takes note of the bandwidth that `edges` now have. Distances do not depend on it.
    pub fn update_bandwidth(&mut self, graph: &Graph, edges: &[EdgeId], has_grown: bool) {
        for &edge in edges {
            let ends = [graph.edge(edge).tail, graph.edge(edge).head];
            for (adjacency, end) in self.adjacency.iter_mut().zip(ends) {
                adjacency.set_bandwidth(end, edge, self.key.bandwidth(graph, edge));
            }
        }
        self.known.on_bandwidth_change(has_grown);
    }
}
