//! Dominance pruning: which of several paths between the same two points are worth keeping.

use super::budget::Budget;
use crate::model::{Bounds, Cost, Count, Metrics, Route};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dominance {
    pub count: Count,
    /// A path is only dominated by one that leaves as much room under these bounds. They are empty
    /// for whole paths, and for a data structure that cannot hold a dearer alternative.
    pub bounds: Bounds,
}

impl Dominance {
    /// The cheapest `count`, whatever room they leave.
    pub fn cheapest(count: Count) -> Self {
        Self { count, bounds: Bounds::default() }
    }

    /// Whether the paths `better` leave no place among the best for a path whose rank is at least
    /// `rank`, and whose hops and delay are at least those of `floor`.
    pub(super) fn beaten(
        &self,
        better: impl Iterator<Item = Metrics>,
        rank: (Cost, u32),
        floor: Metrics,
    ) -> bool {
        let mut roomier = better.filter(|other| self.bounds.no_tighter(*other, floor));
        match self.count {
            Count::Cheapest(k) => {
                roomier.filter(|other| other.rank() <= rank).nth(k as usize - 1).is_some()
            }
            Count::EqualCost => roomier.any(|other| other.cost < rank.0),
        }
    }

    /// Sorts `paths`, which end at the same points, and drops the dominated. A path that uses a
    /// shared ABR or SRLG cannot dominate one that does without it.
    pub fn prune(&self, paths: &mut Vec<Route>, budget: &mut Budget) {
        paths.sort_by_key(|path| path.total);
        if !self.bounds.trade_off() && paths.iter().all(|path| path.shared.is_empty()) {
            return paths.truncate(self.count.among(paths.iter().map(|path| path.total.cost)));
        }
        let mut kept: Vec<Route> = Vec::new();
        for path in paths.drain(..) {
            let stands_in = |other: &&Route| other.shared.iter().all(|it| path.shared.contains(it));
            let better = kept.iter().filter(stands_in).map(|other| other.total);
            // Keeping too much is never wrong, so past the limit nothing more is dropped.
            if !budget.spend(kept.len() / 8) || !self.beaten(better, path.total.rank(), path.total)
            {
                kept.push(path);
            }
        }
        *paths = kept;
    }
}
