//! The labels of segment routing: the stack of a given path, and what a search must know to bound
//! the depth of that stack.
//!
//! `sole_paths.rs` finds the paths that a node SID forces, and `stack.rs` cuts a given path into
//! those. `segments.rs` does the same for a path that a search is still building.

pub(super) mod labelling;
mod segments;
mod sole_paths;
mod stack;

pub use labelling::{Labelling, SrDomain};
pub(super) use segments::{Cursor, Segments};
pub use stack::{PrefixSid, SidTable, for_hidden_segment};

use super::graph::EdgeId;
use super::pruned::PrunedGraph;
use crate::model::SrRequest;

impl<'a> PrunedGraph<'a> {
    /// The same graph, in which the searches count labels if there is a `labelling`.
    pub fn labelled(mut self, labelling: Option<Labelling<'a>>) -> Self {
        self.labelling = labelling.map(Box::new);
        self
    }

    /// The depth of the stack that the path of `edges`, in the LSP's order, is going to get; 0
    /// unless labels are counted.
    pub(super) fn depth(&self, edges: &[EdgeId]) -> u32 {
        let Some(labelling) = &self.labelling else { return 0 };
        let joins = |&a: &EdgeId, &b: &EdgeId| {
            let router = self.graph.router(self.graph.edge(a).head);
            labelling.joins(labelling.owner(a), router, labelling.owner(b))
        };
        let of_stretch = |edges: &[EdgeId]| {
            let first = self.graph.edge(edges[0]);
            let Some(domain) = labelling.owner(edges[0]).map(|it| &labelling.domains[it]) else {
                return vec![first.link.adj_sid];
            };
            let stack = domain.sids.stack(domain.graph, &self.path(first.tail, edges));
            let stack: Vec<_> = stack.into_iter().map(|(_, sid)| sid).collect();
            match domain.in_sight {
                Some(_) => Vec::from_iter(for_hidden_segment(&stack, 0)),
                None => stack,
            }
        };
        labelling.sr.depth(edges.chunk_by(joins).flat_map(of_stretch))
    }
}

/// The best answers of at most `most` labels. If there are none, the answers returned include one of
/// the least depth, so that the failure can name it.
///
/// `solve` finds the best answers within a depth, or with `None` those of any depth.
pub fn fitting_or_shallowest<T>(
    most: u32,
    mut solve: impl FnMut(Option<u32>) -> Vec<T>,
    depth: impl Fn(&T) -> u32,
) -> Vec<T> {
    let mut found = solve(None);
    if found.iter().all(|it| depth(it) <= most) {
        return found;
    }
    let least = |found: &[T]| found.iter().map(&depth).min().unwrap_or(0);
    if least(&found) > SrRequest::DEEPEST && most < SrRequest::DEEPEST {
        match solve(Some(SrRequest::DEEPEST)) {
            stated if stated.is_empty() => return found,
            stated if stated.iter().all(|it| depth(it) <= most) => return stated,
            stated => found = stated,
        }
    }
    let deeper = most + 1..least(&found).min(SrRequest::DEEPEST);
    let mut tries = std::iter::once(most).chain(deeper).map(|limit| solve(Some(limit)));
    tries.find(|it| !it.is_empty()).unwrap_or(found)
}

/// The best answers of any depth, and then those of each lesser depth. Some may come twice.
pub(super) fn at_every_depth<T>(
    mut solve: impl FnMut(Option<u32>) -> Vec<T>,
    depth: impl Fn(&T) -> u32,
) -> Vec<T> {
    let (mut all, mut found) = (Vec::new(), solve(None));
    loop {
        let less = found.iter().map(&depth).max().and_then(|deepest| deepest.checked_sub(1));
        all.extend(found);
        let Some(less) = less else { return all };
        found = solve(Some(less.min(SrRequest::DEEPEST)));
    }
}
