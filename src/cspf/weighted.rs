//! A graph under one metric and one set of link rules, which many requests have in common.
//!
//! Whatever else a request asks (bandwidth, or keeping clear of nodes, links and SRLGs) only takes
//! links away. So the distances here are lower bounds for every request, and a path that is the
//! best here is the best for any request that it meets.
//!
//! For a large bandwidth those bounds are far too low. So there are several tables of distances,
//! each without more of the thinnest links. A request uses the last that has all its usable links.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::adjacency::{Adjacency, Step};
use super::graph::{EdgeId, Graph, Vertex};
use super::known_paths::KnownPaths;
use crate::model::{
    Bandwidth, Constraints, Cost, Direction, LinkRules, Metric, Router, RouterId, sorted_set,
};

/// For each table after the first: how many of every hundred links it leaves out.
const LEFT_OUT_PERCENTILES: [usize; 5] = [6, 12, 19, 27, 40];

#[derive(Debug, PartialEq)]
pub(super) struct Weighting {
    pub metric: Metric,
    rules: LinkRules,
    bidirectional: bool,
    /// The overloaded routers that a path may leave, because it starts there.
    overloaded_sources: Vec<RouterId>,
}

impl Weighting {
    pub fn new(graph: &Graph, metric: Metric, all: &Constraints, sources: &[Router]) -> Self {
        let sources = sources.iter().map(|source| source.id);
        let overloaded_sources = sources.filter(|&id| graph.is_overloaded(id)).collect();
        Self {
            metric,
            rules: all.rules.clone(),
            bidirectional: all.bidirectional,
            overloaded_sources,
        }
    }

    fn admits(&self, graph: &Graph, id: EdgeId) -> bool {
        let passes = |id| self.rules.broken_by(&graph.edge(id).link.te).is_none();
        let edge = graph.edge(id);
        let may_leave = !edge.link.leaves_overloaded_router
            || self.overloaded_sources.contains(&graph.router(edge.tail));
        let works_back = !self.bidirectional || graph.opposite(id).is_some_and(passes);
        passes(id) && may_leave && works_back
    }

    /// The most that an LSP can take on `edge`.
    fn bandwidth(&self, graph: &Graph, edge: EdgeId) -> Bandwidth {
        let unreserved = |edge| graph.edge(edge).link.te.bandwidth;
        let back = self.bidirectional.then(|| graph.opposite(edge)).flatten();
        back.map_or(unreserved(edge), |back| unreserved(edge).min(unreserved(back)))
    }
}

/// A lower bound on a cost. It has 32 bits so that more of them stay in the processor's cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

/// The distances to and from the boundary nodes, over the links that have at least `bandwidth`.
#[derive(Debug)]
struct DistanceTable {
    bandwidth: Bandwidth,
    /// Whether each of those links has an opposite among them that costs the same. The distances
    /// from a node then serve as the distances to it.
    is_symmetric: bool,
    /// By boundary node, then by direction, then by vertex.
    distances: Vec<[OnceLock<Box<[Distance]>>; 2]>,
}

impl DistanceTable {
    /// One table for all the links `admitted`, and one for each of [`LEFT_OUT_PERCENTILES`].
    fn all(graph: &Graph, key: &Weighting, admitted: &[EdgeId], roots: usize) -> Vec<Self> {
        let cost = |edge| graph.edge(edge).link.te.metrics(key.metric).cost;
        // Each link's bandwidth, and that of its opposite if it has one of the same cost.
        let both_ways = |&edge: &EdgeId| {
            let back =
                graph.opposite(edge).filter(|&it| cost(it) == cost(edge) && key.admits(graph, it));
            (key.bandwidth(graph, edge), back.map(|back| key.bandwidth(graph, back)))
        };
        let mut links: Vec<_> = admitted.iter().map(both_ways).collect();
        links.sort_unstable();
        let above = |percentile: usize| {
            let (bandwidth, _) = links.get(links.len() * percentile / 100)?;
            bandwidth.0.checked_add(1).map(Bandwidth)
        };
        let least = LEFT_OUT_PERCENTILES.into_iter().filter_map(above).chain([Bandwidth::ZERO]);
        let table = |bandwidth| Self {
            bandwidth,
            is_symmetric: links
                .iter()
                .all(|&(own, back)| own < bandwidth || back >= Some(bandwidth)),
            distances: (0..roots).map(|_| Default::default()).collect(),
        };
        sorted_set(least.collect()).into_iter().map(table).collect()
    }

    /// Filling the tables is much of the work of a batch, so this is a Dijkstra of its own, whose
    /// distances have a quarter of the bits of a rank.
    fn measure(&self, adjacency: &Adjacency, root: Vertex) -> Box<[Distance]> {
        let key =
            |distance: Distance, to: Vertex| Reverse(u64::from(distance.0) << 32 | u64::from(to.0));
        let mut distances = vec![Distance::UNREACHABLE; adjacency.vertex_count()];
        distances[root.index()] = Distance(0);
        let mut queue = BinaryHeap::from([key(Distance(0), root)]);
        while let Some(Reverse(popped)) = queue.pop() {
            let (cost, vertex) = (popped >> 32, Vertex(popped as u32));
            if Distance::new(cost) > distances[vertex.index()] {
                continue;
            }
            for step in adjacency.from(vertex) {
                let (reached, known) =
                    (Distance::new(cost + step.cost), &mut distances[step.to.index()]);
                if reached < *known && step.bandwidth >= self.bandwidth {
                    *known = reached;
                    queue.push(key(reached, step.to));
                }
            }
        }
        distances.into()
    }
}

#[derive(Debug)]
pub(super) struct WeightedGraph {
    pub key: Weighting,
    /// By direction.
    adjacency: [Adjacency; 2],
    /// By edge: the most that an LSP can take on it.
    pub bandwidths: Vec<Bandwidth>,
    /// In ascending order of bandwidth, from 0. There are none without boundary nodes.
    tables: Vec<DistanceTable>,
    /// By the boundary node at the start, then by the one at the end.
    boundary_distances: OnceLock<Box<[Distance]>>,
    pub known: KnownPaths,
}

impl WeightedGraph {
    pub fn new(graph: &Graph, key: Weighting, boundary_count: usize) -> Self {
        let cost = |edge| graph.edge(edge).link.te.metrics(key.metric).cost;
        let ids = (0..graph.edges.len()).map(EdgeId::new);
        let bandwidths: Vec<_> = ids.clone().map(|edge| key.bandwidth(graph, edge)).collect();
        let admitted: Vec<_> = ids.filter(|&edge| key.admits(graph, edge)).collect();
        let adjacency = [Direction::Forward, Direction::Backward].map(|direction| {
            let step = |&edge: &EdgeId| {
                let (from, to) = graph.edge(edge).ends(direction);
                (from, Step { to, edge, cost: cost(edge), bandwidth: bandwidths[edge.index()] })
            };
            Adjacency::new(graph.vertex_count(), admitted.iter().map(step))
        });
        let tables = (boundary_count > 0)
            .then(|| DistanceTable::all(graph, &key, &admitted, boundary_count));
        Self {
            key,
            adjacency,
            bandwidths,
            tables: tables.unwrap_or_default(),
            boundary_distances: OnceLock::new(),
            known: KnownPaths::new(boundary_count),
        }
    }

    /// Forward: the edges out of each vertex. Backward: the edges into it.
    pub fn adjacency(&self, direction: Direction) -> &Adjacency {
        &self.adjacency[direction as usize]
    }

    /// By vertex: a lower bound on the distance from (forward) or to (backward) the node
    /// `boundary[place]`, over the links that have `bandwidth`.
    pub fn distances(
        &self,
        boundary: &[Vertex],
        place: usize,
        direction: Direction,
        bandwidth: Bandwidth,
    ) -> &[Distance] {
        let table = &self.tables[self.tables.partition_point(|it| it.bandwidth <= bandwidth) - 1];
        let direction = if table.is_symmetric { Direction::Forward } else { direction };
        table.distances[place][direction as usize]
            .get_or_init(|| table.measure(self.adjacency(direction), boundary[place]))
    }

    /// The distances among the boundary nodes over all links, in a row for each start.
    pub fn boundary_distances(&self, boundary: &[Vertex]) -> &[Distance] {
        self.boundary_distances.get_or_init(|| {
            let pairs =
                boundary.iter().flat_map(|from| (0..boundary.len()).map(move |to| (from, to)));
            let distance = |(from, to): (&Vertex, usize)| {
                self.distances(boundary, to, Direction::Backward, Bandwidth::ZERO)[from.index()]
            };
            pairs.map(distance).collect()
        })
    }

    /// Takes note of the bandwidth that `edges` now have. A table's distances stay lower bounds
    /// when it loses a link, but not when it gains one.
    pub fn update_bandwidth(&mut self, graph: &Graph, edges: &[EdgeId]) {
        for &edge in edges {
            let bandwidth = self.key.bandwidth(graph, edge);
            let ends = [graph.edge(edge).tail, graph.edge(edge).head];
            let before = self.bandwidths[edge.index()];
            for (adjacency, end) in self.adjacency.iter_mut().zip(ends) {
                adjacency.set_bandwidth(end, edge, bandwidth);
            }
            let is_changed = |table: &&mut DistanceTable| {
                (before < table.bandwidth) != (bandwidth < table.bandwidth)
            };
            for table in self.tables.iter_mut().filter(is_changed) {
                table.is_symmetric = false;
                if bandwidth > before {
                    table.distances.fill_with(Default::default);
                }
            }
            self.bandwidths[edge.index()] = bandwidth;
            self.known.on_bandwidth_change(before, bandwidth);
        }
    }
}
