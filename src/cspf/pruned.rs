//! A graph as one request sees it: the usable links, weighed by its metric.

use std::cell::OnceCell;
use std::sync::Arc;

use super::adjacency::{Adjacency, LinkFilter};
use super::dijkstra::SearchTree;
use super::graph::{EdgeId, Graph, Vertex};
use super::labels::labelling::Labelling;
use super::te_graph::TeGraph;
use super::weighted::{WeightedGraph, Weighting};
use crate::model::{
    Bandwidth, Constraints, Cost, Direction, Metric, Metrics, Route, RouteHop, Router, RouterId,
};

/// A graph without the links that a request cannot use.
#[derive(Debug)]
pub struct PrunedGraph<'a> {
    pub(super) te_graph: &'a TeGraph,
    pub(super) graph: &'a Graph,
    pub(super) weighted: Arc<WeightedGraph>,
    /// A link with less bandwidth than this is unusable.
    pub(super) bandwidth: Bandwidth,
    /// By edge: whether an exclusion or a reoptimization rules it out. Empty if none is ruled out.
    excluded: Vec<bool>,
    /// By direction: a copy of the usable steps, made only for searches that look at them often.
    adjacency: [OnceCell<Adjacency>; 2],
    /// Set if the request bounds the number of labels.
    pub(super) labelling: Option<Box<Labelling<'a>>>,
}

impl TeGraph {
    /// The links that meet `constraints`, whose `exclude_domains` is for the caller to apply. A
    /// link out of an overloaded router is usable only if that router is one of the `sources`.
    pub fn pruned(
        &self,
        metric: Metric,
        constraints: &Constraints,
        sources: &[Router],
    ) -> PrunedGraph<'_> {
        let weighted = self.weighted(Weighting::new(&self.graph, metric, constraints, sources));
        PrunedGraph::new(self, weighted, constraints)
    }
}

/// The shortest paths from one root, or to it.
pub struct ShortestPathTree<'a> {
    pruned: &'a PrunedGraph<'a>,
    root: Vertex,
    tree: SearchTree,
    direction: Direction,
}

impl ShortestPathTree<'_> {
    pub fn cost(&self, node: RouterId) -> Option<Cost> {
        self.tree.cost(self.pruned.graph.vertex(node)?)
    }

    pub fn hops(&self, node: RouterId) -> u32 {
        self.pruned.graph.vertex(node).map_or(0, |vertex| self.tree.climb(vertex).count() as u32)
    }

    /// The path between the root and `node`, in the LSP's direction.
    pub fn path(&self, node: RouterId) -> Option<Route> {
        let graph = self.pruned.graph;
        let vertex = graph.vertex(node)?;
        self.tree.cost(vertex)?;
        let mut edges: smallvec::SmallVec<[EdgeId; 32]> = self.tree.climb(vertex).collect();
        let start = match self.direction {
            Direction::Forward => {
                edges.reverse();
                self.root
            }
            Direction::Backward => vertex,
        };
        Some(self.pruned.path(start, &edges))
    }
}

impl<'a> PrunedGraph<'a> {
    fn new(te_graph: &'a TeGraph, weighted: Arc<WeightedGraph>, constraints: &Constraints) -> Self {
        let graph = &te_graph.graph;
        // Every field is named, so that a new one cannot be ignored inside a domain. The weighted graph has
        // applied the rules, and the caller applies the excluded domains.
        let &Constraints {
            mut bandwidth,
            rules: _,
            ref exclude_routers,
            ref exclude_interfaces,
            ref exclude_arrivals,
            exclude_sets: _,
            ref exclude_srlgs,
            exclude_domains: _,
            bidirectional,
            ref reoptimize,
        } = constraints;
        let mut excluded = Vec::new();
        let mut exclude = |edge: EdgeId| {
            excluded.resize(graph.edges.len(), false);
            let back = bidirectional.then(|| graph.opposite(edge)).flatten();
            back.into_iter().chain([edge]).for_each(|edge| excluded[edge.index()] = true);
        };
        for vertex in exclude_routers.iter().filter_map(|&it| graph.vertex(it)) {
            for direction in [Direction::Forward, Direction::Backward] {
                weighted
                    .adjacency(direction)
                    .from(vertex)
                    .iter()
                    .for_each(|step| exclude(step.edge));
            }
        }
        let at_interfaces = exclude_interfaces.iter().flat_map(|&it| graph.edges_at(it));
        let in_srlgs = exclude_srlgs.iter().flat_map(|&it| graph.edges_in(it));
        at_interfaces.chain(in_srlgs).for_each(|&edge| exclude(edge));
        for &end in exclude_arrivals {
            let arriving =
                graph.edges_at(end).iter().filter(|&&it| graph.edge(it).link.remote == end);
            arriving.for_each(|&edge| exclude(edge));
        }
        // The links of an LSP that is reoptimized need less, so the others are judged one by one.
        if let Some(lsp) = reoptimize
            && lsp.interfaces.iter().any(|&interface| !graph.edges_at(interface).is_empty())
        {
            bandwidth = Bandwidth(bandwidth.0.saturating_sub(lsp.bandwidth.0));
            let is_too_thin = |&edge: &EdgeId| {
                constraints.available_on(&graph.edge(edge).link) < constraints.bandwidth
            };
            (0..graph.edges.len()).map(EdgeId::new).filter(is_too_thin).for_each(exclude);
        }
        let (adjacency, labelling) = Default::default();
        Self { te_graph, graph, weighted, bandwidth, excluded, adjacency, labelling }
    }

    /// The shortest paths from `root` (forward) or to it (backward).
    pub fn shortest_path_tree(
        &self,
        root: RouterId,
        direction: Direction,
    ) -> Option<ShortestPathTree<'_>> {
        let root = self.graph.vertex(root)?;
        let tree = SearchTree::grow(self.adjacency(direction), &[root]);
        Some(ShortestPathTree { pruned: self, root, tree, direction })
    }

    pub fn is_overloaded(&self, router: RouterId) -> bool {
        self.graph.is_overloaded(router)
    }

    /// Which links of the weighted graph are usable.
    pub(super) fn filter(&self) -> LinkFilter<'_> {
        LinkFilter { bandwidth: self.bandwidth, excluded: &self.excluded }
    }

    /// Whether anything but its bandwidth makes a link of the weighted graph unusable.
    pub(super) fn excludes_links(&self) -> bool {
        !self.excluded.is_empty()
    }

    /// Forward: the usable edges out of each vertex. Backward: those into it.
    pub(super) fn adjacency(&self, direction: Direction) -> &Adjacency {
        let whole = self.weighted.adjacency(direction);
        if self.bandwidth == Bandwidth::ZERO && !self.excludes_links() {
            return whole;
        }
        self.adjacency[direction as usize].get_or_init(|| whole.filtered(self.filter()))
    }

    pub(super) fn metrics(&self, edge: EdgeId) -> Metrics {
        self.graph.edge(edge).link.te.metrics(self.weighted.key.metric)
    }

    pub(super) fn hop(&self, id: EdgeId) -> RouteHop {
        let edge = self.graph.edge(id);
        edge.link.hop(self.graph.router(edge.head), self.weighted.key.metric)
    }

    /// `edges` are in the LSP's order.
    pub(super) fn path(&self, start: Vertex, edges: &[EdgeId]) -> Route {
        Route::new(self.graph.router(start), edges.iter().map(|&edge| self.hop(edge)).collect())
    }
}
