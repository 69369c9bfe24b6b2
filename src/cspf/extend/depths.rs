//! The least that is still to come from each state, for a walk that has only so many labels left.
//!
//! A label stack is a path in the graph whose arcs are segments. So these are the rounds of Bellman
//! and Ford's algorithm on that graph, each of which adds one label.

use super::stages::{Stages, State};
use crate::cspf::budget::Budget;
use crate::cspf::dijkstra::Dijkstra;
use crate::cspf::labels::{Cursor, Segments};
use crate::cspf::queue::{Rank, UNREACHED, rank_of};
use crate::model::{Direction, SrRequest};

/// A round costs one step of the work limit for this many states and links that it looks at.
const LOOKS_PER_STEP: usize = 8;

/// By state: the least rank of a way to the branches' far end, within one number of labels.
#[derive(Clone)]
struct Round {
    ranks: Vec<Rank>,
    /// The same if the state may lie inside a segment, at a router that has no SID.
    passing: Vec<Rank>,
}

impl Round {
    fn offer(&mut self, state: usize, rank: Rank, ends_segment: bool) {
        self.passing[state] = self.passing[state].min(rank);
        if ends_segment {
            self.ranks[state] = self.ranks[state].min(rank);
        }
    }
}

pub struct Depths<'a> {
    pub segments: Segments<'a>,
    /// By number of labels, the branches' own included.
    rounds: Vec<Round>,
    /// The states whose rank the last round has lowered.
    lowered: Vec<usize>,
    /// Whether no further round would lower anything.
    is_final: bool,
}

impl<'a> Depths<'a> {
    pub fn new(segments: Segments<'a>) -> Self {
        Self { segments, rounds: Vec::new(), lowered: Vec::new(), is_final: false }
    }

    /// Works out the rounds for fewer than `labels`, as far as the budget allows.
    pub fn prepare(&mut self, stages: &Stages, labels: u32, budget: &mut Budget) {
        while self.rounds.len() < labels as usize && !self.is_final {
            let Some(round) = self.next_round(stages, budget) else { return };
            let before = |state: usize| self.rounds.last().map_or(UNREACHED, |it| it.ranks[state]);
            self.lowered =
                (0..round.ranks.len()).filter(|&it| round.ranks[it] < before(it)).collect();
            self.rounds.push(round);
            let to_come = self.rounds.len() as u32..=SrRequest::DEEPEST;
            self.is_final = self.lowered.is_empty()
                && !stages.branches.iter().any(|it| to_come.contains(&it.total.labels));
        }
    }

    /// A lower bound on the rank that a walk at `state` and `cursor` still adds, if it may take
    /// `left` more labels; `None` if those are too few.
    pub fn least(&self, state: usize, cursor: Cursor, left: u32) -> Option<Rank> {
        let runs_on = self.segments.runs_on(cursor);
        let round = self.rounds.get(left as usize + usize::from(runs_on));
        let round = round.or(self.rounds.last().filter(|_| self.is_final));
        let rank = round.map_or(0, |it| if runs_on { it.passing[state] } else { it.ranks[state] });
        (rank != UNREACHED).then_some(rank)
    }

    /// `None` if the budget runs out.
    fn next_round(&mut self, stages: &Stages, budget: &mut Budget) -> Option<Round> {
        let (count, labels) = (stages.state_count(), self.rounds.len() as u32);
        budget.spend(1 + count / LOOKS_PER_STEP).then_some(())?;
        let unreached = || Round { ranks: vec![UNREACHED; count], passing: vec![UNREACHED; count] };
        let mut round = self.rounds.last().cloned().unwrap_or_else(unreached);
        for (state, total) in stages.joins().filter(|(_, total)| total.labels == labels) {
            round.offer(state, rank_of(total.rank()), true);
        }
        let Some(Round { ranks: before, .. }) = self.rounds.last() else { return Some(round) };
        let mut hidden = Dijkstra::new(count);
        for &start in &self.lowered {
            let looks = add_segments(&mut self.segments, stages, start, before, &mut round, budget);
            budget.spend(1 + looks / LOOKS_PER_STEP).then_some(())?;
            hidden.offer(start, before[start]);
        }
        // A binding SID leads anywhere in its domain.
        while let Some((rank, index)) = hidden.settle() {
            round.offer(index, rank, true);
            for (step, next) in stages.outward(stages.state_at(index)) {
                if self.segments.has_binding_sid(step.edge) {
                    hidden.offer(stages.index(next), rank + step.rank());
                }
            }
        }
        Some(round)
    }
}

/// Offers `round` each adjacency and node segment that leads outward from the state `start`. Returns
/// how many links it has looked at. `before` are the ranks of the round before.
fn add_segments(
    segments: &mut Segments,
    stages: &Stages,
    start: usize,
    before: &[Rank],
    round: &mut Round,
    budget: &mut Budget,
) -> usize {
    let is_forward = stages.rules.direction == Direction::Forward;
    let (mut waiting, mut looks) = (Vec::<(_, State, Rank)>::new(), 0);
    for (first, next) in stages.outward(stages.state_at(start)) {
        let rank = before[start] + first.rank();
        if segments.has_binding_sid(first.edge) {
            continue;
        } else if segments.has_adjacency_sid(first.edge) {
            round.offer(stages.index(next), rank, true);
        }
        let Some(segment) = segments.open(first.edge, stages.rules.direction, budget) else {
            continue;
        };
        waiting.push((first.edge, next, rank));
        while let Some((edge, state, rank)) = waiting.pop() {
            let index = stages.index(state);
            round.offer(index, rank, !is_forward || segments.has_node_sid(edge));
            // A segment that begins here does as well, if fewer labels get here as cheaply.
            let is_beaten = before[index] <= rank;
            for (step, next) in stages.outward(state) {
                looks += 1;
                if segments.follows(&segment, step.edge)
                    && !(is_beaten && (is_forward || segments.has_node_sid(step.edge)))
                {
                    waiting.push((step.edge, next, rank + step.rank()));
                }
            }
        }
    }
    looks
}
