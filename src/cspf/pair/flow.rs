//! Two disjoint paths of least total cost from two roots to two goals, in either pairing, by
//! successive shortest paths (Suurballe's method).
//!
//! The second search does not depend on the second goal, so one serves for many branches.

use rustc_hash::FxHashMap;

use super::{PairRules, Resource, holds, permits};
use crate::cspf::Budget;
use crate::cspf::dijkstra::relax_all;
use crate::cspf::graph::{EdgeId, Vertex};
use crate::cspf::pruned::{PrunedGraph, Rank, UNREACHED};
use crate::model::{Direction, Route};

/// The distances from the nearer root. They make every residual cost non-negative.
struct FirstSearch {
    ranks: Vec<Rank>,
    reached_over: Vec<Option<EdgeId>>,
    /// By first goal.
    seconds: FxHashMap<Vertex, Option<SecondSearch>>,
}

/// Shortest paths from the other root in what the first path leaves. Each vertex is split into a
/// way in (`2v`) and a way out (`2v + 1`), so that it can be limited to one path.
struct SecondSearch {
    first_path: Vec<EdgeId>,
    ranks: Vec<Rank>,
    /// The state before, and the edge that the move adds to the flow or takes from it.
    came: Vec<Option<(usize, Option<EdgeId>)>>,
}

pub struct Flows<'a> {
    pruned: &'a PrunedGraph<'a>,
    roots: [Vertex; 2],
    rules: PairRules,
    /// By what both paths must avoid.
    searches: FxHashMap<Vec<Resource>, FirstSearch>,
}

impl<'a> Flows<'a> {
    pub fn new(pruned: &'a PrunedGraph<'a>, roots: [Vertex; 2], rules: PairRules) -> Self {
        Self { pruned, roots, rules, searches: FxHashMap::default() }
    }

    /// The path from each root, in the roots' order.
    pub fn cheapest(
        &mut self,
        bans: Vec<Resource>,
        goals: [Vertex; 2],
        budget: &mut Budget,
    ) -> Option<[Route; 2]> {
        let graph = self.pruned.graph;
        if self.roots.iter().any(|&root| holds(&bans, Resource::Router(graph.router(root)))) {
            return None;
        }
        let mut first = self.searches.remove(&bans).unwrap_or_else(|| {
            budget.spend(graph.vertex_count());
            self.first_search(&bans)
        });
        let (near, far) = (goals[0].min(goals[1]), goals[0].max(goals[1]));
        if !first.seconds.contains_key(&near) {
            budget.spend(2 * graph.vertex_count());
            first.seconds.insert(near, self.second_search(&first, &bans, near));
        }
        let paths =
            first.seconds[&near].as_ref().and_then(|second| self.decompose(second, [near, far]));
        self.searches.insert(bans, first);
        paths
    }

    fn first_search(&self, bans: &[Resource]) -> FirstSearch {
        let out = self.pruned.adjacency(Direction::Forward);
        let (mut ranks, mut reached_over) =
            (vec![UNREACHED; out.vertex_count()], vec![None; out.vertex_count()]);
        self.roots.iter().for_each(|root| ranks[root.index()] = 0);
        let follow = |vertex, visit: &mut dyn FnMut(usize, Rank, EdgeId)| {
            for step in
                out.from(Vertex::new(vertex)).iter().filter(|step| permits(self.pruned, bans, step))
            {
                visit(step.to.index(), step.rank(), step.edge);
            }
        };
        relax_all(&mut ranks, follow, |vertex, edge| reached_over[vertex] = Some(edge));
        FirstSearch { ranks, reached_over, seconds: FxHashMap::default() }
    }

    fn second_search(
        &self,
        first: &FirstSearch,
        bans: &[Resource],
        goal: Vertex,
    ) -> Option<SecondSearch> {
        let (graph, out) = (self.pruned.graph, self.pruned.adjacency(Direction::Forward));
        if first.ranks[goal.index()] == UNREACHED {
            return None;
        }
        let (mut on_path, mut first_path, mut root) =
            (vec![false; out.vertex_count()], Vec::new(), goal);
        on_path[goal.index()] = true;
        while let Some(edge) = first.reached_over[root.index()] {
            first_path.push(edge);
            root = graph.edge(edge).tail;
            on_path[root.index()] = true;
        }
        let other_root = if root == self.roots[0] { self.roots[1] } else { self.roots[0] };
        let path_edge_into = |vertex: usize| first.reached_over[vertex].filter(|_| on_path[vertex]);
        let (mut ranks, mut came) =
            (vec![UNREACHED; 2 * out.vertex_count()], vec![None; 2 * out.vertex_count()]);
        ranks[2 * other_root.index()] = 0;
        let follow = |state: usize, visit: &mut dyn FnMut(usize, Rank, (usize, Option<EdgeId>))| {
            let vertex = state / 2;
            if state.is_multiple_of(2) {
                if !on_path[vertex]
                    || !self.rules.is_exclusive(Resource::Router(graph.router(Vertex::new(vertex))))
                {
                    visit(state + 1, 0, (state, None));
                }
                if let Some(edge) = path_edge_into(vertex) {
                    visit(2 * graph.edge(edge).tail.index() + 1, 0, (state, Some(edge)));
                }
                return;
            }
            if on_path[vertex] {
                visit(state - 1, 0, (state, None));
            }
            for step in out.from(Vertex::new(vertex)) {
                let to = step.to.index();
                if path_edge_into(to) != Some(step.edge) && permits(self.pruned, bans, step) {
                    visit(
                        2 * to,
                        first.ranks[vertex] + step.rank() - first.ranks[to],
                        (state, Some(step.edge)),
                    );
                }
            }
        };
        relax_all(&mut ranks, follow, |state, how| came[state] = Some(how));
        Some(SecondSearch { first_path, ranks, came })
    }

    /// Every edge weighs something, so the flow has no cycle and any way of following it is simple.
    fn decompose(&self, second: &SecondSearch, goals: [Vertex; 2]) -> Option<[Route; 2]> {
        let graph = self.pruned.graph;
        let mut state = 2 * goals[1].index() + 1;
        if second.ranks[state] == UNREACHED {
            return None;
        }
        let mut flow = second.first_path.clone();
        while let Some((before, edge)) = second.came[state] {
            match edge.map(|edge| (edge, flow.iter().position(|&used| used == edge))) {
                Some((_, Some(undone))) => drop(flow.swap_remove(undone)),
                Some((edge, None)) => flow.push(edge),
                None => {}
            }
            state = before;
        }
        let mut open_goals = goals.to_vec();
        Some(self.roots.map(|root| {
            let (mut vertex, mut edges) = (root, Vec::new());
            while !open_goals.contains(&vertex)
                && let Some(next) = flow.iter().position(|&edge| graph.edge(edge).tail == vertex)
            {
                edges.push(flow.swap_remove(next));
                vertex = graph.edge(edges[edges.len() - 1]).head;
            }
            if let Some(reached) = open_goals.iter().position(|&goal| goal == vertex) {
                open_goals.swap_remove(reached);
            }
            self.pruned.path(root, &edges)
        }))
    }
}
