//! A graph as one request sees it: the usable links, weighed by its metric.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::dijkstra::SearchTree;
use super::graph::{EdgeId, Graph, Vertex};
use super::two_ended;
use crate::model::{Cost, Direction, Metric, Metrics, PathTable, Route, RouteHop, RouterId};

/// Cost and hops in one number that orders as [`Metrics::rank`] does, and adds.
pub(super) type Rank = u128;

pub(super) const UNREACHED: Rank = Rank::MAX;

pub(super) fn rank_of((cost, hops): (Cost, u32)) -> Rank {
    Rank::from(cost) << 32 | Rank::from(hops)
}

/// A usable edge, seen from one of its ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub to: Vertex,
    pub edge: EdgeId,
    pub cost: Cost,
}

impl Step {
    pub fn rank(&self) -> Rank {
        rank_of((self.cost, 1))
    }
}

/// The steps from every vertex, in one array.
#[derive(Debug)]
pub(super) struct Adjacency {
    first: Vec<u32>,
    steps: Vec<Step>,
    pub dearest: Cost,
}

impl Adjacency {
    fn new(graph: &Graph, view: &View, direction: Direction) -> Self {
        let usable = || {
            let edges = graph.edges.iter().zip(&view.usable).enumerate();
            edges.filter(|(_, (_, usable))| **usable).map(|(index, (edge, _))| {
                let (from, to) = direction.order(edge.tail, edge.head);
                (
                    from,
                    Step {
                        to,
                        edge: EdgeId::new(index),
                        cost: edge.link.te.metrics(view.metric).cost,
                    },
                )
            })
        };
        let mut first = vec![0; graph.vertex_count() + 1];
        usable().for_each(|(from, _)| first[from.index() + 1] += 1);
        (1..first.len()).for_each(|index| first[index] += first[index - 1]);
        let blank = Step { to: Vertex(0), edge: EdgeId(0), cost: 0 };
        let mut steps = vec![blank; first[graph.vertex_count()] as usize];
        let mut next = first.clone();
        for (from, step) in usable() {
            steps[next[from.index()] as usize] = step;
            next[from.index()] += 1;
        }
        let dearest = steps.iter().map(|step| step.cost).max().unwrap_or(0);
        Self { first, steps, dearest }
    }

    pub fn from(&self, vertex: Vertex) -> &[Step] {
        &self.steps[self.first[vertex.index()] as usize..self.first[vertex.index() + 1] as usize]
    }

    pub fn vertex_count(&self) -> usize {
        self.first.len() - 1
    }
}

/// What requests with the same usable links and metric share. Each part is computed on first use,
/// in the one way there is to compute it, so a warm cache cannot change an answer.
#[derive(Debug)]
pub(super) struct View {
    pub metric: Metric,
    /// By edge.
    pub usable: Vec<bool>,
    /// Whether every usable edge has a usable opposite of the same cost. One tree then serves for
    /// both the paths from its root and the paths to it.
    symmetric: OnceLock<bool>,
    adjacency: [OnceLock<Adjacency>; 2],
    /// By boundary node, then by direction.
    trees: Vec<[OnceLock<Arc<SearchTree>>; 2]>,
    tree_count: AtomicUsize,
    boundary_paths: OnceLock<Arc<PathTable>>,
}

impl View {
    pub fn new(metric: Metric, usable: Vec<bool>, tree_count: usize) -> Self {
        Self {
            metric,
            usable,
            symmetric: OnceLock::new(),
            adjacency: Default::default(),
            trees: (0..tree_count).map(|_| Default::default()).collect(),
            tree_count: AtomicUsize::new(0),
            boundary_paths: OnceLock::new(),
        }
    }

    pub fn tree_count(&self) -> usize {
        self.tree_count.load(Ordering::Relaxed)
    }
}

/// A graph without the links that a request cannot use.
#[derive(Debug, Clone)]
pub struct PrunedGraph<'a> {
    pub(super) graph: &'a Graph,
    /// The nodes whose shortest-path trees are worth keeping, in ascending order.
    pub(super) boundary: &'a [RouterId],
    pub(super) view: Arc<View>,
}

/// The shortest paths from one root, or to it.
pub struct ShortestPathTree<'a> {
    pruned: &'a PrunedGraph<'a>,
    tree: Arc<SearchTree>,
    direction: Direction,
    /// Whether the tree was grown the other way over a symmetric view.
    mirrored: bool,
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
        if self.mirrored {
            edges.iter_mut().for_each(|edge| *edge = graph.opposite(*edge).unwrap_or(*edge));
        }
        let start = match self.direction {
            Direction::Forward => {
                edges.reverse();
                self.tree.root()
            }
            Direction::Backward => vertex,
        };
        Some(self.pruned.path(start, &edges))
    }
}

impl PrunedGraph<'_> {
    /// The shortest paths from `root` (forward) or to it (backward).
    pub fn shortest_path_tree(
        &self,
        root: RouterId,
        direction: Direction,
    ) -> Option<ShortestPathTree<'_>> {
        let vertex = self.graph.vertex(root)?;
        let mirrored = direction == Direction::Backward && self.is_symmetric();
        let grown = if mirrored { Direction::Forward } else { direction };
        let grow = || Arc::new(SearchTree::grow(self.adjacency(grown), &[vertex]));
        let slots =
            self.boundary.binary_search(&root).ok().and_then(|index| self.view.trees.get(index));
        let tree = match slots {
            Some(slots) => Arc::clone(slots[grown as usize].get_or_init(|| {
                self.view.tree_count.fetch_add(1, Ordering::Relaxed);
                grow()
            })),
            None => grow(),
        };
        Some(ShortestPathTree { pruned: self, tree, direction, mirrored })
    }

    /// The best path from any of `sources` to any of `destinations`.
    pub fn shortest(&self, sources: &[RouterId], destinations: &[RouterId]) -> Option<Route> {
        let vertices = |nodes: &[RouterId]| -> Vec<_> {
            nodes.iter().filter_map(|&node| self.graph.vertex(node)).collect()
        };
        let (start, edges) =
            two_ended::search(self, [&vertices(sources), &vertices(destinations)])?;
        Some(self.path(start, &edges))
    }

    /// The paths among the boundary nodes, which `build` lists the first time.
    pub fn boundary_paths(&self, build: impl FnOnce() -> PathTable) -> Arc<PathTable> {
        Arc::clone(self.view.boundary_paths.get_or_init(|| Arc::new(build())))
    }

    /// Forward: the edges out of each vertex. Backward: the edges into it.
    pub(super) fn adjacency(&self, direction: Direction) -> &Adjacency {
        let build = || Adjacency::new(self.graph, &self.view, direction);
        self.view.adjacency[direction as usize].get_or_init(build)
    }

    pub(super) fn metrics(&self, edge: EdgeId) -> Metrics {
        self.graph.edge(edge).link.te.metrics(self.view.metric)
    }

    fn hop(&self, id: EdgeId) -> RouteHop {
        let edge = self.graph.edge(id);
        edge.link.hop(self.graph.router(edge.head), self.view.metric)
    }

    /// `edges` are in the LSP's order.
    pub(super) fn path(&self, start: Vertex, edges: &[EdgeId]) -> Route {
        Route::new(self.graph.router(start), edges.iter().map(|&edge| self.hop(edge)).collect())
    }

    fn is_symmetric(&self) -> bool {
        let usable = |edge: EdgeId| self.view.usable[edge.index()];
        let mirrored = |edge| {
            let same_cost = |other| self.metrics(other).cost == self.metrics(edge).cost;
            self.graph.opposite(edge).is_some_and(|other| usable(other) && same_cost(other))
        };
        let mut edges = (0..self.graph.edges.len()).map(EdgeId::new).filter(|&edge| usable(edge));
        *self.view.symmetric.get_or_init(|| edges.all(mirrored))
    }
}
