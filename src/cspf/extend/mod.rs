//! Extends given paths across the graph to a target: the k best, within bounds, through via nodes
//! and without a loop.
//!
//! Lawler's method splits the paths into disjoint classes, by how they begin at the target. An A*
//! search finds the best path of a class only when that class might hold the next answer.
//!
//! Labels are no sum over links. So a search has one limit on them, and runs again for another.

mod depths;
mod legs;
mod stages;
mod walks;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
pub use stages::{Rules, vias_passed};
use stages::{Stages, State};
use walks::{Class, Search, Walk};

use super::budget::Budget;
use super::dominance::Dominance;
use super::graph::{EdgeId, Vertex};
use super::labels::{at_every_depth, fitting_or_shallowest};
use super::pruned::PrunedGraph;
use super::queue::{Rank, rank_of};
use crate::model::{Count, Direction, Metrics, Route, RouterId};

/// A branch, by its index, and the path in the graph that extends it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Extension {
    pub branch: usize,
    /// In the LSP's direction.
    pub local: Route,
}

pub struct Extender<'a> {
    stages: Stages<'a>,
    search: Search<'a>,
    /// The bound on labels, which `stages` leaves out.
    max_labels: Option<u32>,
    /// Whether a dearer path is worth keeping if it has fewer labels.
    trades_labels: bool,
}

impl<'a> Extender<'a> {
    pub fn new(
        pruned: &'a PrunedGraph<'a>,
        branches: impl Into<Cow<'a, [Route]>>,
        rules: Rules<'a>,
    ) -> Self {
        let Rules { bounds, dominance, .. } = rules;
        let (max_labels, trades_labels) =
            (bounds.max_labels, dominance.bounds.max_labels.is_some());
        let dominance = Dominance { bounds: dominance.bounds.at_any_depth(), ..dominance };
        let rules = Rules { bounds: bounds.at_any_depth(), dominance, ..rules };
        let stages = Stages::new(pruned, branches.into(), rules);
        Self { search: Search::new(&stages), stages, max_labels, trades_labels }
    }

    /// The extensions worth keeping that reach `target` having passed `vias` via nodes and none of
    /// `avoid`, cheapest first. Some may have too many labels: see [`Bounds::at_any_depth`].
    ///
    /// [`Bounds::at_any_depth`]: crate::model::Bounds::at_any_depth
    pub fn reach(
        &mut self,
        target: RouterId,
        vias: usize,
        avoid: &[RouterId],
        budget: &mut Budget,
    ) -> Vec<Extension> {
        let Some(start) = self.stages.state(target, vias).filter(|_| !avoid.contains(&target))
        else {
            return Vec::new();
        };
        self.search.begin(&self.stages, start, avoid);
        let (max_labels, trades_labels) = (self.max_labels, self.trades_labels);
        let mut solve = |most: Option<u32>| {
            let mut walks = self.enumerate(start, most, budget);
            if walks.is_empty() && budget.is_exhausted() && most.is_none() {
                let walk = self.search.any_walk(&self.stages);
                let walk = walk.or_else(|| legs::leg_by_leg(&self.stages, start, avoid));
                walks.extend(walk.map(|walk| with_depth(&self.stages, walk)));
            }
            walks
        };
        let depth = |walk: &Walk| walk.total.labels;
        let walks = match max_labels {
            None => solve(None),
            Some(most) if !trades_labels => fitting_or_shallowest(most, solve, depth),
            Some(_) => {
                let (mut walks, mut seen) = (at_every_depth(solve, depth), FxHashSet::default());
                walks.retain(|walk| seen.insert((walk.branch, walk.edges.clone())));
                walks.sort_by_key(|walk| walk.total.rank());
                walks
            }
        };
        walks.into_iter().map(|walk| self.extension(start, walk)).collect()
    }

    /// For a graph without via nodes: the paths worth keeping to `target` that have at most `most`
    /// labels and none of the edges that are `closed`. Their edges run from the target inward.
    pub(super) fn within_labels(
        &mut self,
        target: Vertex,
        most: u32,
        closed: Vec<bool>,
        budget: &mut Budget,
    ) -> Vec<Vec<EdgeId>> {
        let start = State { vertex: target, passed: 0 };
        self.search.begin(&self.stages, start, &[]);
        self.search.closed_edges = closed;
        self.enumerate(start, Some(most), budget).into_iter().map(|walk| walk.edges).collect()
    }

    /// The walks worth keeping among those of at most `max_labels`.
    fn enumerate(
        &mut self,
        start: State,
        max_labels: Option<u32>,
        budget: &mut Budget,
    ) -> Vec<Walk> {
        let (stages, search) = (&self.stages, &mut self.search);
        search.limit_labels(stages, max_labels, budget);
        let dominance = stages.rules.dominance;
        let (mut kept, mut kept_metrics) = (Vec::new(), Vec::<Metrics>::new());
        let mut agenda = Agenda::default();
        let obvious = max_labels.is_none().then(|| search.obvious_walk(stages)).flatten();
        agenda.push(0, Class::everything(start), obvious);
        while let Some((rank, class, walk)) = agenda.pop() {
            let done = match dominance.count {
                Count::Cheapest(k) => kept.len() >= k as usize,
                Count::EqualCost => {
                    kept_metrics.first().is_some_and(|best| Rank::from(best.cost) < rank >> 32)
                }
            };
            if done && !dominance.bounds.trade_off() {
                break;
            }
            // Without a trade-off only the count can rule a walk out, and `done` has tested that.
            let rivals = if dominance.bounds.trade_off() { &kept_metrics[..] } else { &[] };
            let unbeaten = |walk: &Walk| {
                !dominance.beaten(rivals.iter().copied(), walk.total.rank(), walk.total)
            };
            let Some(walk) = walk.filter(unbeaten) else {
                if let Some(walk) = search.best_walk(stages, &class, rivals, budget) {
                    agenda.push(rank, class, Some(walk));
                }
                continue;
            };
            let walk = with_depth(stages, walk);
            let fits = max_labels.is_none_or(|most| walk.total.labels <= most);
            if dominance.count == Count::ONE && fits {
                // Once kept, the walk is a rival that rules itself out. So a new search of the same
                // class finds the next walk that leaves more room under a bound.
                agenda.push(rank, class, None);
            } else {
                for part in class.without(&walk, stages) {
                    if budget.spend(walk.edges.len() + 1)
                        && let Some(bound) = part.lower_bound(stages)
                    {
                        agenda.push(bound.max(rank), part, None);
                    }
                }
            }
            if fits {
                kept_metrics.push(walk.total);
                kept.push(walk);
            }
        }
        kept
    }

    fn extension(&self, start: State, walk: Walk) -> Extension {
        let pruned = self.stages.pruned;
        let edges = in_lsp_order(&self.stages, walk.edges);
        let first = edges.first().map_or(start.vertex, |&edge| pruned.graph.edge(edge).tail);
        let mut local = pruned.path(first, &edges);
        local.total.labels = (walk.total - self.stages.total(walk.branch)).labels;
        Extension { branch: walk.branch as usize, local }
    }
}

fn in_lsp_order(stages: &Stages, mut edges: Vec<EdgeId>) -> Vec<EdgeId> {
    if stages.rules.direction == Direction::Forward {
        edges.reverse();
    }
    edges
}

/// `walk` with the labels that its stack really has, if they are counted.
fn with_depth(stages: &Stages, mut walk: Walk) -> Walk {
    if stages.pruned.labelling.is_some() {
        let own = stages.pruned.depth(&in_lsp_order(stages, walk.edges.clone()));
        walk.total.labels = own.saturating_add(stages.total(walk.branch).labels);
    }
    walk
}

/// Classes by the rank of their best walk, or by a lower bound until that is known.
#[derive(Default)]
struct Agenda {
    order: BinaryHeap<(Reverse<Rank>, bool, Reverse<usize>)>,
    classes: Vec<Option<(Class, Option<Walk>)>>,
}

impl Agenda {
    fn push(&mut self, rank: Rank, class: Class, walk: Option<Walk>) {
        let rank = walk.as_ref().map_or(rank, |walk| rank_of(walk.total.rank()));
        self.order.push((Reverse(rank), walk.is_some(), Reverse(self.classes.len())));
        self.classes.push(Some((class, walk)));
    }

    fn pop(&mut self) -> Option<(Rank, Class, Option<Walk>)> {
        let (Reverse(rank), _, Reverse(index)) = self.order.pop()?;
        self.classes[index].take().map(|(class, walk)| (rank, class, walk))
    }
}
