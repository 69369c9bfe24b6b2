//! All that the parent PCE knows: the domains, and how they are joined (RFC 6805 section 4.4).

use rustc_hash::FxHashMap;

use crate::model::{Bandwidth, DomainId, Domains, Interface, Route, RouterId};
use crate::pce::{BoundaryNode, Exit};
use crate::pcep::PathRequest;

#[derive(Debug)]
pub struct DomainMap {
    /// As the children have told it of them, and so without those that their policies close.
    boundary: Vec<BoundaryNode>,
    /// The index of each in `boundary`.
    indexes: FxHashMap<RouterId, usize>,
    /// By domain: its boundary nodes. A table of neighbours would grow with the square of the number
    /// of domains that one router lies in.
    members: Vec<Vec<Member>>,
}

#[derive(Debug, Clone, Copy)]
struct Member {
    index: usize,
    /// The one domain that it leads to, if it is no ABR and leads to no other.
    sole_neighbour: Option<DomainId>,
}

impl DomainMap {
    pub fn new(domain_count: usize, boundary: Vec<BoundaryNode>) -> Self {
        let mut members = vec![Vec::new(); domain_count];
        for (index, node) in boundary.iter().enumerate() {
            let mut beyond = node.exits.iter().flat_map(|exit| &exit.to.domains).copied();
            let sole_neighbour =
                beyond.next().filter(|&first| !node.is_abr() && beyond.all(|it| it == first));
            let member = Member { index, sole_neighbour };
            node.router.domains.iter().for_each(|domain| members[domain.index()].push(member));
        }
        let indexes = boundary.iter().map(|node| node.router.id).zip(0..).collect();
        Self { boundary, indexes, members }
    }

    pub fn domain_count(&self) -> usize {
        self.members.len()
    }

    pub fn boundary_count(&self) -> usize {
        self.boundary.len()
    }

    /// The number of a boundary node, from 0.
    pub fn boundary_index(&self, router: RouterId) -> Option<usize> {
        self.indexes.get(&router).copied()
    }

    pub fn boundary_node(&self, router: RouterId) -> Option<&BoundaryNode> {
        self.boundary_index(router).map(|index| &self.boundary[index])
    }

    /// The inter-domain link that is the first hop of `route`.
    pub fn exit_along(&self, route: &Route) -> Option<&Exit> {
        let remote = route.interfaces().next()?;
        self.boundary_node(route.start)?.exits.iter().find(|exit| exit.link.remote == remote)
    }

    /// Unlike a child, the parent knows both directions of every inter-domain link.
    pub fn is_usable(&self, exit: &Exit, request: &PathRequest) -> bool {
        let works_back = || {
            let mut back = self.boundary_node(exit.to.id).into_iter().flat_map(|node| &node.exits);
            back.any(|it| {
                it.link.remote == exit.link.local && it.check(&request.constraints).is_ok()
            })
        };
        exit.is_usable(request) && (!request.constraints.bidirectional || works_back())
    }

    /// The neighbours of `domain` that are `wanted` and into which `request` leaves a way.
    pub fn neighbours(
        &self,
        domain: DomainId,
        request: &PathRequest,
        wanted: impl Fn(DomainId) -> bool,
    ) -> Domains {
        let mut open = Domains::new();
        let is_new =
            |to: DomainId| to != domain && wanted(to) && request.constraints.allows_domain(to);
        for &Member { index, sole_neighbour } in &self.members[domain.index()] {
            let node = &self.boundary[index];
            let adds_nothing =
                sole_neighbour.is_some_and(|to| !is_new(to) || open.last() == Some(&to));
            if adds_nothing || !request.constraints.allows(&node.router) {
                continue;
            }
            open.extend(node.router.domains.iter().copied().filter(|&to| is_new(to)));
            for exit in &node.exits {
                let beyond = || exit.to.domains.iter().copied().filter(|&to| is_new(to));
                if beyond().next().is_some() && self.is_usable(exit, request) {
                    open.extend(beyond());
                }
            }
        }
        // Ties go to the domain that the file lists first.
        open.sort_unstable();
        open.dedup();
        open
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`, if it is an
    /// inter-domain link.
    pub fn set_bandwidth(&mut self, router: RouterId, remote: Interface, bandwidth: Bandwidth) {
        if let Some(index) = self.boundary_index(router) {
            self.boundary[index].set_bandwidth(remote, bandwidth);
        }
    }
}
