//! What the paths of one set may not share.

use crate::model::{Bounds, Diversity, Route, RouterId, Shared};

/// What one path must avoid, in ascending order.
pub type Bans = Vec<Shared>;

#[derive(Debug, Clone, Copy)]
pub struct DisjointRules {
    pub diversity: Diversity,
    /// The source and the destination, which even node-diverse paths share.
    pub end_points: [RouterId; 2],
    /// They hold for each path on its own.
    pub bounds: Bounds,
}

impl DisjointRules {
    /// Whether one path's use of `resource` bars the others from it.
    pub fn is_exclusive(&self, resource: Shared) -> bool {
        match resource {
            Shared::Link(_) => true,
            Shared::Router(router) => self.diversity.nodes && !self.end_points.contains(&router),
            Shared::Srlg(_) => self.diversity.srlgs,
        }
    }

    /// Whether two routes from different domains may be parts of different paths of one set.
    pub fn are_disjoint(&self, first: &Route, second: &Route) -> bool {
        let mut exclusive = first.resources().filter(|&it| self.is_exclusive(it));
        !exclusive.any(|resource| second.resources().any(|other| other == resource))
    }
}

pub fn holds(sorted: &[Shared], resource: Shared) -> bool {
    sorted.binary_search(&resource).is_ok()
}
