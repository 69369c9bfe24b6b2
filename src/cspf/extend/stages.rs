//! The graph repeated once for each number of via nodes passed, with the distance from each point
//! of it to the branches.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::cspf::adjacency::Step;
use crate::cspf::dijkstra::Dijkstra;
use crate::cspf::dominance::Dominance;
use crate::cspf::graph::{EdgeId, Vertex};
use crate::cspf::lower_bounds::{LowerBounds, Measure};
use crate::cspf::pruned::PrunedGraph;
use crate::cspf::queue::{Rank, rank_of};
use crate::model::{Bounds, Direction, Metrics, Route, RouterId};

#[derive(Debug, Clone, Copy)]
pub struct Rules<'a> {
    /// Forward, the branches end in the graph and grow at their ends; backward, at their starts.
    pub direction: Direction,
    /// In the LSP's order.
    pub via: &'a [RouterId],
    pub bounds: Bounds,
    pub dominance: Dominance,
}

/// How many of `via` a path has passed, counted from the end that it grew from; `None` if it passes
/// one out of turn.
pub fn vias_passed(path: &Route, via: &[RouterId], direction: Direction) -> Option<usize> {
    if via.is_empty() {
        return Some(0);
    }
    let met: Vec<_> = path.routers().filter(|node| via.contains(node)).collect();
    let in_turn = match direction {
        Direction::Forward => via.starts_with(&met),
        Direction::Backward => via.ends_with(&met),
    };
    in_turn.then_some(met.len())
}

/// A vertex, and how many via nodes lie between the branches' far end and it, itself included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct State {
    pub vertex: Vertex,
    pub passed: u32,
}

pub struct Stages<'a> {
    pub pruned: &'a PrunedGraph<'a>,
    pub branches: Cow<'a, [Route]>,
    pub rules: Rules<'a>,
    /// Each via vertex with its turn, from 1. Only a state that has passed so many may lie there.
    via_turns: FxHashMap<Vertex, u32>,
    /// The branches that join at each state, by the state's index.
    joins: FxHashMap<usize, Vec<u32>>,
    /// By branch: the vertices that it already uses, other than the one where it joins.
    pub used: Vec<Vec<Vertex>>,
    /// By the index of a state: the least that a walk from there to a branch still adds.
    to_go: LowerBounds,
}

impl<'a> Stages<'a> {
    pub fn new(pruned: &'a PrunedGraph<'a>, branches: Cow<'a, [Route]>, rules: Rules<'a>) -> Self {
        let via_turns = rules.via.iter().enumerate().filter_map(|(index, &node)| {
            let (turn, _) = rules.direction.order(index + 1, rules.via.len() - index);
            Some((pruned.graph.vertex(node)?, turn as u32))
        });
        let mut stages = Self {
            pruned,
            branches: Cow::default(),
            rules,
            via_turns: via_turns.collect(),
            joins: FxHashMap::default(),
            used: Vec::new(),
            to_go: Default::default(),
        };
        for (index, branch) in branches.iter().enumerate() {
            let tip = branch.tip(rules.direction);
            let others = branch.routers().filter(|&node| node != tip);
            stages.used.push(others.filter_map(|node| pruned.graph.vertex(node)).collect());
            let passed = vias_passed(branch, rules.via, rules.direction);
            if let Some(state) = passed.and_then(|passed| stages.state(tip, passed)) {
                stages.joins.entry(stages.index(state)).or_default().push(index as u32);
            }
        }
        stages.branches = branches;
        stages.to_go = LowerBounds::new(rules.bounds, |measure| stages.distances(measure));
        stages
    }

    pub fn state_count(&self) -> usize {
        self.pruned.graph.vertex_count() * (self.rules.via.len() + 1)
    }

    pub fn index(&self, state: State) -> usize {
        state.passed as usize * self.pruned.graph.vertex_count() + state.vertex.index()
    }

    pub fn state_at(&self, index: usize) -> State {
        let count = self.pruned.graph.vertex_count();
        State { vertex: Vertex::new(index % count), passed: (index / count) as u32 }
    }

    pub fn state(&self, node: RouterId, passed: usize) -> Option<State> {
        self.checked(State { vertex: self.pruned.graph.vertex(node)?, passed: passed as u32 })
    }

    fn checked(&self, state: State) -> Option<State> {
        self.via_turns.get(&state.vertex).is_none_or(|&turn| turn == state.passed).then_some(state)
    }

    pub fn total(&self, branch: u32) -> Metrics {
        self.branches[branch as usize].total
    }

    pub fn branches_at(&self, state: State) -> &[u32] {
        self.joins.get(&self.index(state)).map_or(&[], Vec::as_slice)
    }

    /// For each branch, the index of the state at which it joins, and its metrics.
    pub fn joins(&self) -> impl Iterator<Item = (usize, Metrics)> + '_ {
        let each =
            self.joins.iter().flat_map(|(&state, all)| all.iter().map(move |&it| (state, it)));
        each.map(|(state, branch)| (state, self.total(branch)))
    }

    /// The moves from `state` away from the branches.
    pub fn outward(&self, state: State) -> impl Iterator<Item = (&Step, State)> + '_ {
        let steps = self.pruned.adjacency(self.rules.direction).from(state.vertex).iter();
        steps.filter_map(move |step| {
            let passed = state.passed + u32::from(self.via_turns.contains_key(&step.to));
            Some((step, self.checked(State { vertex: step.to, passed })?))
        })
    }

    /// The moves from `state` toward the branches.
    pub fn inward(&self, state: State) -> impl Iterator<Item = (EdgeId, State)> + '_ {
        let passed = state.passed - u32::from(self.via_turns.contains_key(&state.vertex));
        let steps =
            self.pruned.adjacency(self.rules.direction.opposite()).from(state.vertex).iter();
        steps.filter_map(move |step| {
            Some((step.edge, self.checked(State { vertex: step.to, passed })?))
        })
    }

    /// Where the inward move over `edge` leads.
    pub fn across(&self, state: State, edge: EdgeId) -> State {
        let passed = state.passed - u32::from(self.via_turns.contains_key(&state.vertex));
        State { vertex: self.pruned.graph.edge(edge).ends(self.rules.direction).0, passed }
    }

    pub fn to_go(&self, measure: Measure, state: State) -> Option<Rank> {
        self.to_go.distance(measure, self.index(state))
    }

    /// The least rank, and the least of each metric, of any whole walk that reaches `state` with
    /// the metrics `so_far`.
    pub fn outlook(&self, state: State, so_far: Metrics) -> Option<(Rank, Metrics)> {
        let rest = self.to_go.at(self.index(state))?;
        Some((rest.rank + rank_of(so_far.rank()), so_far + rest.metrics))
    }

    fn distances(&self, measure: Measure) -> Vec<Rank> {
        let mut search = Dijkstra::new(self.state_count());
        self.joins().for_each(|(state, total)| _ = search.offer(state, measure.of(total)));
        let weigh = |step: &Step| match measure {
            Measure::Cost => step.rank(),
            _ => measure.of(self.pruned.metrics(step.edge)),
        };
        while let Some((rank, index)) = search.settle() {
            for (step, next) in self.outward(self.state_at(index)) {
                search.offer(self.index(next), rank + weigh(step));
            }
        }
        search.ranks
    }
}
