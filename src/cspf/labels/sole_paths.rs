//! The paths that are an IGP's only shortest ones. A node SID forces exactly these.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use crate::cspf::adjacency::{Adjacency, Step};
use crate::cspf::dijkstra::Dijkstra;
use crate::cspf::graph::{EdgeId, Graph, Vertex};
use crate::cspf::queue::rank_of;
use crate::model::{Direction, Metric, UnfitFor};

/// A graph keeps its trees only if those of one direction take no more bits than this.
const MOST_BITS_KEPT: usize = 1 << 28;

/// The edges of the sole shortest paths from one root, or to it.
#[derive(Debug, Clone)]
pub struct SoleTree(Arc<FixedBitSet>);

impl SoleTree {
    pub fn holds(&self, edge: EdgeId) -> bool {
        self.0.contains(edge.index())
    }
}

/// The trees of one graph. They depend on no request and on no reservation.
#[derive(Debug)]
pub struct SolePaths {
    /// By direction: the links that the IGP routes over.
    adjacency: [Adjacency; 2],
    /// By root, then by direction. It is empty if the graph is too large.
    kept: Vec<[OnceLock<SoleTree>; 2]>,
}

impl SolePaths {
    pub fn new(graph: &Graph) -> Self {
        let adjacency = [Direction::Forward, Direction::Backward].map(|direction| {
            let steps = graph.edges.iter().zip((0..).map(EdgeId)).filter_map(|(it, edge)| {
                let ((from, to), te) = (it.ends(direction), &it.link.te);
                let cost = te.metrics(Metric::Igp).cost;
                let is_routed = !te.colors().contains(&UnfitFor::Igp.color());
                is_routed.then_some((from, Step { to, edge, cost, bandwidth: te.bandwidth }))
            });
            Adjacency::new(graph.vertex_count(), steps)
        });
        let is_small = graph.vertex_count() * graph.edges.len() <= MOST_BITS_KEPT;
        let roots = if is_small { graph.vertex_count() } else { 0 };
        Self { adjacency, kept: (0..roots).map(|_| Default::default()).collect() }
    }

    /// Backward, the paths to `root` on which no router has a second next hop. As in an IGP, and
    /// unlike in the searches, the number of hops settles no tie.
    ///
    /// Forward, all such paths from `root`. Where links have a metric of 0, it may hold others too.
    pub fn tree(&self, graph: &Graph, root: Vertex, direction: Direction) -> SoleTree {
        let grow = || self.grow(graph, root, direction);
        match self.kept.get(root.index()) {
            Some(kept) => kept[direction as usize].get_or_init(grow).clone(),
            None => grow(),
        }
    }

    fn grow(&self, graph: &Graph, root: Vertex, direction: Direction) -> SoleTree {
        let count = graph.vertex_count();
        let (mut search, mut order) = (Dijkstra::new(count), Vec::new());
        // By vertex: its step toward the root, unless it has several.
        let (mut only_step, mut is_settled) = (vec![None; count], vec![false; count]);
        search.offer(root.index(), 0);
        while let Some((rank, index)) = search.settle() {
            is_settled[index] = true;
            order.push(index);
            // A path may start or end at an overloaded router, but not pass through it.
            let vertex = Vertex::new(index);
            if vertex != root && graph.is_overloaded(graph.router(vertex)) {
                continue;
            }
            for step in self.adjacency[direction as usize].from(vertex) {
                let (to, reached) = (step.to.index(), rank + rank_of((step.cost, 0)));
                if search.offer(to, reached) {
                    only_step[to] = Some((index, step.edge));
                } else if reached == search.ranks[to]
                    && (direction == Direction::Backward || !is_settled[to])
                {
                    only_step[to] = None;
                }
            }
        }
        let mut edges = FixedBitSet::with_capacity(graph.edges.len());
        let mut is_on_tree = vec![false; count];
        is_on_tree[root.index()] = true;
        for index in order {
            if let Some((_, edge)) = only_step[index].filter(|&(next, _)| is_on_tree[next]) {
                is_on_tree[index] = true;
                edges.insert(edge.index());
            }
        }
        SoleTree(Arc::new(edges))
    }
}
