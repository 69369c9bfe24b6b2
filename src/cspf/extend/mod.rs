//! Extends given paths across the graph to a target: the k best, within bounds, through via nodes
//! and without a loop.
//!
//! Lawler's method splits the paths into disjoint classes, by how they begin at the target. An A*
//! search finds the best path of a class only when that class might hold the next answer.

mod legs;
mod stages;
mod walks;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use stages::{Rules, vias_passed};
use stages::{Stages, State};
use walks::{Class, Search, Walk};

use super::budget::Budget;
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
    search: Search,
}

impl<'a> Extender<'a> {
    pub fn new(pruned: &'a PrunedGraph<'a>, branches: &'a [Route], rules: Rules<'a>) -> Self {
        let stages = Stages::new(pruned, branches, rules);
        Self { search: Search::new(&stages), stages }
    }

    /// The extensions worth keeping that reach `target` having passed `vias` via nodes and none of
    /// `avoid`, cheapest first.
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
        let mut walks = self.enumerate(start, budget);
        if walks.is_empty() && budget.is_exhausted() {
            let walk = self.search.any_walk(&self.stages);
            walks.extend(walk.or_else(|| legs::leg_by_leg(&self.stages, start, avoid)));
        }
        walks.into_iter().map(|walk| self.extension(start, walk)).collect()
    }

    fn enumerate(&mut self, start: State, budget: &mut Budget) -> Vec<Walk> {
        let (stages, search) = (&self.stages, &mut self.search);
        let dominance = stages.rules.dominance;
        let (mut kept, mut kept_metrics) = (Vec::new(), Vec::<Metrics>::new());
        let mut agenda = Agenda::default();
        agenda.push(0, Class::everything(start), search.obvious_walk(stages));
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
            if dominance.count == Count::ONE {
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
            kept_metrics.push(walk.total);
            kept.push(walk);
        }
        kept
    }

    fn extension(&self, start: State, walk: Walk) -> Extension {
        let (pruned, mut edges) = (self.stages.pruned, walk.edges);
        if self.stages.rules.direction == Direction::Forward {
            edges.reverse();
        }
        let first = edges.first().map_or(start.vertex, |&edge| pruned.graph.edge(edge).tail);
        Extension { branch: walk.branch as usize, local: pruned.path(first, &edges) }
    }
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
