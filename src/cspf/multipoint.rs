//! Point-to-multipoint trees across the graph, grown back from subtrees that start in it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::budget::Budget;
use super::dijkstra::{Dijkstra, SearchTree};
use super::graph::{EdgeId, Vertex};
use super::pruned::PrunedGraph;
use super::queue::{Rank, UNREACHED, rank_of};
use crate::model::{
    Cost, Direction, Metrics, Objective, PathSet, Route, RouteHop, RouterId, sorted_set,
};

/// Past this many leaves, trying every subset of them is out of reach.
const EXACT_LEAVES: usize = 8;

pub struct Multipoint<'a> {
    pub pruned: &'a PrunedGraph<'a>,
    /// Each is a tree with one path for each of its leaves, all from one node of the graph.
    /// Every hop has its router and its metrics.
    pub branches: &'a [PathSet<Route>],
    pub objective: Objective,
}

/// How the cheapest tree from a vertex to a subset of the leaves begins.
#[derive(Clone, Copy)]
enum Start {
    Branch(u32),
    /// It branches into this subset and the rest.
    Fork(u32),
    Edge(EdgeId),
}

/// By subset of the leaves, then by vertex.
type Starts = Vec<Vec<Option<Start>>>;

impl Multipoint<'_> {
    /// From each root, the subtrees that a tree through it may need, and whether they surely hold
    /// those of the best tree.
    pub fn subtrees(&self, roots: &[RouterId], budget: &mut Budget) -> (Vec<PathSet<Route>>, bool) {
        let leaves = self.leaves();
        if let Some(table) = self.exact_table(&leaves, budget) {
            let subsets = |&root| (1..1 << leaves.len()).map(move |subset| (root, subset));
            let wanted = roots.iter().flat_map(subsets);
            let trees = wanted.filter_map(|(root, subset)| self.read(&table, root, subset));
            return (trees.collect(), true);
        }
        let mut trees = Vec::new();
        for &root in roots {
            trees.extend(self.shortest_paths(root).into_iter().map(PathSet::single));
            if self.objective == Objective::Mct {
                trees.extend(Some(self.greedy(root)).filter(|tree| tree.paths.len() > 1));
            }
        }
        (trees, self.objective == Objective::Spt)
    }

    /// The tree from `root` with a path to each of `wanted`, in that order; and whether it is known
    /// to be the best.
    pub fn whole(
        &self,
        root: RouterId,
        wanted: &[RouterId],
        budget: &mut Budget,
    ) -> (Option<PathSet<Route>>, bool) {
        let paths = self.shortest_paths(root);
        if paths.len() < wanted.len() {
            return (None, true);
        }
        let (leaves, shortest) = (self.leaves(), graft(root, &paths));
        let (mut tree, exact) = match (self.objective, self.exact_table(&leaves, budget)) {
            (Objective::Spt, _) => (Some(shortest), true),
            (Objective::Mct, Some(table)) => {
                (self.read(&table, root, (1 << leaves.len()) - 1), true)
            }
            (Objective::Mct, None) => {
                ([shortest, self.greedy(root)].into_iter().min_by_key(PathSet::rank), false)
            }
        };
        if let Some(tree) = &mut tree {
            tree.paths
                .sort_by_cached_key(|path| wanted.iter().position(|&leaf| leaf == path.end()));
        }
        (tree, exact)
    }

    fn leaves(&self) -> Vec<RouterId> {
        sorted_set(self.branches.iter().flat_map(|branch| &branch.paths).map(Route::end).collect())
    }

    fn shortest_paths(&self, root: RouterId) -> Vec<Route> {
        let Some(tree) = self.pruned.shortest_path_tree(root, Direction::Forward) else {
            return Vec::new();
        };
        let mut best = BTreeMap::<RouterId, ((Cost, u32), &Route)>::new();
        for tail in self.branches.iter().flat_map(|branch| &branch.paths) {
            if let Some(cost) = tree.cost(tail.start) {
                let rank = (cost + tail.total.cost, tree.hops(tail.start) + tail.total.hops);
                let known = best.entry(tail.end()).or_insert((rank, tail));
                *known = std::cmp::min_by_key(*known, (rank, tail), |(rank, _)| *rank);
            }
        }
        best.into_values()
            .filter_map(|(_, tail)| Some(tree.path(tail.start)?.joined(tail)))
            .collect()
    }

    /// Dreyfus and Wagner's recurrence; `None` for a shortest-path tree, or if it is too much work.
    fn exact_table(&self, leaves: &[RouterId], budget: &mut Budget) -> Option<Starts> {
        let count = self.pruned.graph.vertex_count();
        if self.objective != Objective::Mct
            || leaves.len() > EXACT_LEAVES
            || !budget.spend(count << leaves.len())
        {
            return None;
        }
        let mut ranks = vec![vec![UNREACHED; count]; 1 << leaves.len()];
        let mut table = vec![vec![None; count]; 1 << leaves.len()];
        for (index, branch) in self.branches.iter().enumerate() {
            let bits =
                branch.paths.iter().filter_map(|path| leaves.binary_search(&path.end()).ok());
            let subset = bits.fold(0, |subset, bit| subset | 1 << bit);
            let vertex = self.pruned.graph.vertex(branch.paths[0].start)?.index();
            if rank_of(branch.rank()) < ranks[subset][vertex] {
                ranks[subset][vertex] = rank_of(branch.rank());
                table[subset][vertex] = Some(Start::Branch(index as u32));
            }
        }
        let into = self.pruned.adjacency(Direction::Backward);
        for subset in 1..ranks.len() {
            let (smaller, rest) = ranks.split_at_mut(subset);
            let (ranks, starts) = (&mut rest[0], &mut table[subset]);
            for part in (1..subset).filter(|part| part & subset == *part && *part < subset ^ part) {
                for vertex in 0..count {
                    let forked =
                        smaller[part][vertex].saturating_add(smaller[subset ^ part][vertex]);
                    if forked < ranks[vertex] {
                        (ranks[vertex], starts[vertex]) = (forked, Some(Start::Fork(part as u32)));
                    }
                }
            }
            let mut search = Dijkstra::new(count);
            ranks.iter().enumerate().for_each(|(vertex, &rank)| _ = search.offer(vertex, rank));
            while let Some((rank, vertex)) = search.settle() {
                for step in into.from(Vertex::new(vertex)) {
                    if search.offer(step.to.index(), rank + step.rank()) {
                        starts[step.to.index()] = Some(Start::Edge(step.edge));
                    }
                }
            }
            *ranks = search.ranks;
        }
        Some(table)
    }

    /// The tree that `table` holds from `root` to a subset of the leaves.
    fn read(&self, table: &Starts, root: RouterId, subset: usize) -> Option<PathSet<Route>> {
        let (graph, mut paths) = (self.pruned.graph, Vec::new());
        let start = graph.vertex(root)?;
        let mut open = vec![(start, subset, Vec::new())];
        while let Some((vertex, subset, mut edges)) = open.pop() {
            match table[subset][vertex.index()]? {
                Start::Branch(branch) => {
                    let local = self.pruned.path(start, &edges);
                    let tails = &self.branches[branch as usize].paths;
                    paths.extend(tails.iter().map(|tail| local.joined(tail)));
                }
                Start::Fork(part) => {
                    open.push((vertex, part as usize, edges.clone()));
                    open.push((vertex, subset ^ part as usize, edges));
                }
                Start::Edge(edge) => {
                    edges.push(edge);
                    open.push((graph.edge(edge).head, subset, edges));
                }
            }
        }
        Some(graft(root, &paths))
    }

    /// Takahashi and Matsuyama's heuristic: attach whichever branch adds least for each new leaf.
    fn greedy(&self, root: RouterId) -> PathSet<Route> {
        let (graph, mut paths, mut reached) = (self.pruned.graph, Vec::new(), FxHashSet::default());
        let mut members: Vec<Vertex> = graph.vertex(root).into_iter().collect();
        let mut edge_into = FxHashMap::<Vertex, EdgeId>::default();
        loop {
            let nearest = SearchTree::grow(self.pruned.adjacency(Direction::Forward), &members);
            let prices = self.branches.iter().filter_map(|branch| {
                let vertex = graph.vertex(branch.paths[0].start)?;
                let fresh =
                    branch.paths.iter().filter(|path| !reached.contains(&path.end())).count();
                let price = Rank::from(nearest.cost(vertex)? + branch.cost) << 32;
                Some((price.checked_div(fresh as Rank)?, vertex, branch))
            });
            let Some((_, vertex, branch)) = prices.min_by_key(|&(price, ..)| price) else {
                return graft(root, &paths);
            };
            for edge in nearest.climb(vertex) {
                members.push(graph.edge(edge).head);
                edge_into.insert(graph.edge(edge).head, edge);
            }
            let before = |edge: &EdgeId| edge_into.get(&graph.edge(*edge).tail).copied();
            let mut edges: Vec<_> =
                std::iter::successors(edge_into.get(&vertex).copied(), before).collect();
            edges.reverse();
            let local = self.pruned.path(members[0], &edges);
            let fresh = branch.paths.iter().filter(|tail| reached.insert(tail.end()));
            paths.extend(fresh.map(|tail| local.joined(tail)));
        }
    }
}

/// Makes one tree of `paths`, which all start at `root`. Where two of them part and meet again, as
/// they can at an ABR or among equal costs, the cheaper way there serves both.
fn graft(root: RouterId, paths: &[Route]) -> PathSet<Route> {
    let mut numbers = FxHashMap::from_iter([(root, 0)]);
    let mut onward: Vec<Vec<(usize, RouteHop)>> = vec![Vec::new()];
    for path in paths {
        let mut from = 0;
        for (router, &hop) in path.routers().skip(1).zip(&path.hops) {
            let to = *numbers.entry(router).or_insert_with(|| {
                onward.push(Vec::new());
                onward.len() - 1
            });
            if !onward[from].contains(&(to, hop)) {
                onward[from].push((to, hop));
            }
            from = to;
        }
    }
    let (mut search, mut came) = (Dijkstra::new(onward.len()), vec![None; onward.len()]);
    search.offer(0, 0);
    while let Some((rank, from)) = search.settle() {
        for &(to, hop) in &onward[from] {
            if search.offer(to, rank + rank_of(hop.metrics.unwrap_or_default().rank())) {
                came[to] = Some((from, hop));
            }
        }
    }
    let to_leaf = |path: &Route| {
        let back = std::iter::successors(came[numbers[&path.end()]], |&(from, _)| came[from]);
        let mut hops: Vec<_> = back.map(|(_, hop)| hop).collect();
        hops.reverse();
        Route::new(root, hops)
    };
    let paths: SmallVec<[Route; 1]> = paths.iter().map(to_leaf).collect();
    let hops: FxHashSet<&RouteHop> = paths.iter().flat_map(|path| &path.hops).collect();
    let cost = hops.iter().filter_map(|hop| hop.metrics).sum::<Metrics>().cost;
    PathSet { cost, paths, sequence: None }
}
