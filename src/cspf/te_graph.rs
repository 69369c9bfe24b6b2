//! A traffic engineering graph, with what searches have learnt of it.

use std::sync::{Arc, Mutex, PoisonError};

use super::graph::{EdgeId, Graph, Vertex};
use super::weighted::{WeightedGraph, Weighting};
use crate::model::{Bandwidth, Interface, RouterId};

/// The kept paths grow with the square of the boundary, so a graph with more such nodes keeps none.
const MAX_BOUNDARY: usize = 64;
const MAX_WEIGHTINGS: usize = 6;

#[derive(Debug)]
pub struct TeGraph {
    pub(super) graph: Graph,
    /// The nodes among which paths are kept; none if the graph has too many boundary nodes.
    pub(super) boundary: Vec<Vertex>,
    /// The same nodes by their addresses.
    pub(super) boundary_ids: Arc<[RouterId]>,
    keeps_paths: bool,
    /// The most recently used comes last.
    weighted_graphs: Mutex<Vec<Arc<WeightedGraph>>>,
}

impl TeGraph {
    /// The best paths among the `boundary` nodes are kept from one request to the next.
    pub fn new(graph: Graph, boundary: Vec<RouterId>) -> Self {
        let keeps_paths = boundary.len() <= MAX_BOUNDARY;
        let kept = boundary.into_iter().filter(|_| keeps_paths);
        let boundary: Vec<_> = kept.filter_map(|router| graph.vertex(router)).collect();
        let boundary_ids = boundary.iter().map(|&vertex| graph.router(vertex)).collect();
        Self { graph, boundary, boundary_ids, keeps_paths, weighted_graphs: Mutex::default() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Whether it has few enough boundary nodes for the paths among them to be kept.
    pub fn keeps_paths(&self) -> bool {
        self.keeps_paths
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`.
    pub fn set_bandwidth(&mut self, router: RouterId, remote: Interface, bandwidth: Bandwidth) {
        let Some(edge) = self.graph.edge_to(router, remote) else { return };
        self.graph.edges[edge.index()].link.te.bandwidth = bandwidth;
        let changed: Vec<EdgeId> = self.graph.opposite(edge).into_iter().chain([edge]).collect();
        for weighted in self.weighted_graphs.get_mut().unwrap_or_else(PoisonError::into_inner) {
            let weighted = Arc::get_mut(weighted).expect("a pruned graph borrows its TE graph");
            weighted.update_bandwidth(&self.graph, &changed);
        }
    }

    pub(super) fn weighted(&self, key: Weighting) -> Arc<WeightedGraph> {
        let mut kept = self.weighted_graphs.lock().unwrap_or_else(PoisonError::into_inner);
        let weighted = match kept.iter().rposition(|weighted| weighted.key == key) {
            Some(index) => kept.remove(index),
            None => Arc::new(WeightedGraph::new(&self.graph, key, self.boundary.len())),
        };
        if kept.len() == MAX_WEIGHTINGS {
            kept.remove(0);
        }
        kept.push(Arc::clone(&weighted));
        weighted
    }
}
