//! The one best extension of some branches, read off the boundary nodes' shortest-path trees.

use super::te_graph::MAX_TREES;
use super::{Extension, PrunedGraph};
use crate::model::{Direction, Route, RouterId};

impl PrunedGraph<'_> {
    /// Whether every boundary node's tree is kept, without which [`Self::nearest_branch`] is no shortcut.
    pub fn keeps_all_trees(&self) -> bool {
        self.boundary.len() <= MAX_TREES
    }

    /// The best path from `from` to `to`.
    pub fn between(&self, from: RouterId, to: RouterId) -> Option<Route> {
        match (self.is_boundary(from), self.is_boundary(to)) {
            (true, _) => self.shortest_path_tree(from, Direction::Forward)?.path(to),
            (false, true) => self.shortest_path_tree(to, Direction::Backward)?.path(from),
            (false, false) => self.shortest(&[from], &[to]),
        }
    }

    /// The best extension to `target` of branches that grow in `direction`. It may cross its branch.
    pub fn nearest_branch(
        &self,
        branches: &[Route],
        direction: Direction,
        target: RouterId,
    ) -> Option<Extension> {
        if !self.is_boundary(target) {
            let extensions = branches.iter().enumerate().filter_map(|(branch, path)| {
                let (from, to) = direction.order(path.tip(direction), target);
                Some(Extension { branch, local: self.between(from, to)? })
            });
            return extensions.min_by_key(|it| (it.local.total + branches[it.branch].total).rank());
        }
        let tree = self.shortest_path_tree(target, direction.opposite())?;
        let costs: smallvec::SmallVec<[_; 8]> = branches
            .iter()
            .map(|branch| Some(tree.cost(branch.tip(direction))? + branch.total.cost))
            .collect();
        let least = costs.iter().flatten().min().copied()?;
        let tied = (0..branches.len()).filter(|&branch| costs[branch] == Some(least));
        let branch = tied.min_by_key(|&branch| {
            tree.hops(branches[branch].tip(direction)) + branches[branch].total.hops
        })?;
        Some(Extension { branch, local: tree.path(branches[branch].tip(direction))? })
    }

    fn is_boundary(&self, node: RouterId) -> bool {
        self.boundary.binary_search(&node).is_ok()
    }
}
