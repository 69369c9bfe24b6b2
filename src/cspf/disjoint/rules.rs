//! What the paths of one set may not share.

use smallvec::SmallVec;

use crate::model::{Bounds, Diversity, Route, RouterId, Shared, Srlg};

/// What one path must avoid, in ascending order.
pub type Bans = Vec<Shared>;

#[derive(Debug, Clone)]
pub struct DisjointRules<'a> {
    pub diversity: Diversity,
    /// The end points that all the paths have, and which even node-diverse paths share.
    pub common_ends: SmallVec<[RouterId; 2]>,
    /// The SRLGs that count between one domain and another, in ascending order; `None` for all.
    pub spanning_srlgs: Option<&'a [Srlg]>,
    /// They hold for each path on its own.
    pub bounds: Bounds,
}

impl DisjointRules<'_> {
    /// Whether one path's use of `resource` bars the others from it.
    pub fn is_exclusive(&self, resource: Shared) -> bool {
        match resource {
            Shared::Domain(_) => self.diversity.domains,
            Shared::Link(_) => true,
            Shared::Router(router) => self.diversity.nodes && !self.common_ends.contains(&router),
            Shared::Srlg(_) => self.diversity.srlgs,
        }
    }

    /// The same, where the others are in another domain.
    pub fn spans_domains(&self, resource: Shared) -> bool {
        match (resource, self.spanning_srlgs) {
            (Shared::Srlg(srlg), Some(heeded)) if heeded.binary_search(&srlg).is_err() => false,
            _ => self.is_exclusive(resource),
        }
    }

    pub fn with_every_srlg(self) -> DisjointRules<'static> {
        let Self { diversity, common_ends, spanning_srlgs: _, bounds } = self;
        DisjointRules { diversity, common_ends, spanning_srlgs: None, bounds }
    }

    /// Whether two routes from different domains may be parts of different paths of one set.
    pub fn are_disjoint(&self, first: &Route, second: &Route) -> bool {
        let mut exclusive = first.resources().filter(|&it| self.spans_domains(it));
        !exclusive.any(|resource| second.resources().any(|other| other == resource))
    }
}

pub fn holds(sorted: &[Shared], resource: Shared) -> bool {
    sorted.binary_search(&resource).is_ok()
}
