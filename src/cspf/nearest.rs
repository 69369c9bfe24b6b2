//! The one best extension of some seeds, read off the trees that the view keeps for its hubs.

use super::cache::MAX_TREES;
use super::{Extension, Lens};
use crate::model::*;

impl Lens<'_> {
    /// Whether every hub's tree is kept, without which [`Self::nearest_seed`] is no shortcut.
    pub fn keeps_all_trees(&self) -> bool {
        self.hubs.len() <= MAX_TREES
    }

    /// The best path from `from` to `to`.
    pub fn between(&self, from: NodeId, to: NodeId) -> Option<Path> {
        match (self.is_hub(from), self.is_hub(to)) {
            (true, _) => self.spread(from, Direction::Forward)?.path(to),
            (false, true) => self.spread(to, Direction::Backward)?.path(from),
            (false, false) => self.shortest(&[from], &[to]),
        }
    }

    /// The best extension to `target` of seeds that grow in `direction`. It may cross its seed.
    pub fn nearest_seed(
        &self,
        seeds: &[Path],
        direction: Direction,
        target: NodeId,
    ) -> Option<Extension> {
        if !self.is_hub(target) {
            let extensions = seeds.iter().enumerate().filter_map(|(seed, path)| {
                let (from, to) = direction.order(path.tip(direction), target);
                Some(Extension { seed, local: self.between(from, to)? })
            });
            return extensions.min_by_key(|it| (it.local.total + seeds[it.seed].total).rank());
        }
        let spread = self.spread(target, direction.opposite())?;
        let costs: smallvec::SmallVec<[_; 8]> = seeds
            .iter()
            .map(|seed| Some(spread.cost(seed.tip(direction))? + seed.total.cost))
            .collect();
        let least = costs.iter().flatten().min().copied()?;
        let tied = (0..seeds.len()).filter(|&seed| costs[seed] == Some(least));
        let seed = tied
            .min_by_key(|&seed| spread.hops(seeds[seed].tip(direction)) + seeds[seed].total.hops)?;
        Some(Extension { seed, local: spread.path(seeds[seed].tip(direction))? })
    }

    fn is_hub(&self, node: NodeId) -> bool {
        self.hubs.binary_search(&node).is_ok()
    }
}
