//! What the searches must know of the domains to count a path's labels.

use super::stack::SidTable;
use crate::cspf::graph::{EdgeId, Graph};
use crate::model::{RouterId, SrRequest};

/// How the paths of one graph get their labels.
#[derive(Debug)]
pub struct Labelling<'a> {
    pub sr: SrRequest,
    pub domains: Vec<SrDomain<'a>>,
    /// By edge: the index of its domain in `domains`, or `None` between domains. It is empty if the
    /// graph is that of the one domain.
    pub owners: Vec<Option<usize>>,
}

#[derive(Debug)]
pub struct SrDomain<'a> {
    /// The domain's own routers and links.
    pub graph: &'a Graph,
    pub sids: &'a SidTable,
    /// If it hides its hops: the routers that stay in sight all the same, in ascending order.
    pub in_sight: Option<Vec<RouterId>>,
}

impl Labelling<'_> {
    pub(super) fn owner(&self, edge: EdgeId) -> Option<usize> {
        if self.owners.is_empty() { Some(0) } else { self.owners[edge.index()] }
    }

    /// Whether a *stretch* runs on through `router`, from a link of the domain `before` to one of
    /// `after`. Each stretch gets its labels on its own.
    pub(super) fn joins(
        &self,
        before: Option<usize>,
        router: RouterId,
        after: Option<usize>,
    ) -> bool {
        let is_in_sight = |it: &Vec<_>| it.binary_search(&router).is_ok();
        before == after
            && after.is_some_and(|it| !self.domains[it].in_sight.as_ref().is_some_and(is_in_sight))
    }
}
