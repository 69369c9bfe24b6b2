//! All that the parent PCE knows: the domains, and how they are joined (RFC 6805 section 4.4).

use std::collections::BTreeMap;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::model::{Bandwidth, DomainId, Domains, Interface, RouterId};
use crate::pce::{BoundaryNode, Exit};
use crate::pcep::PathRequest;

/// One way from a domain to a neighbour: a boundary node that lies in both, or one of its exits.
#[derive(Debug, Clone, Copy)]
struct Crossing {
    /// Indexes into the map's boundary nodes, and into that node's exits.
    node: usize,
    exit: Option<usize>,
}

#[derive(Debug)]
pub struct DomainMap {
    /// As the children have told it of them, and so without those that their policies close.
    boundary: Vec<BoundaryNode>,
    /// The index of each in `boundary`.
    indexes: FxHashMap<RouterId, usize>,
    /// A node for each domain.
    adjacency: DiGraph<(), Vec<Crossing>>,
}

impl DomainMap {
    pub fn new(domain_count: usize, boundary: Vec<BoundaryNode>) -> Self {
        let mut crossings = BTreeMap::<_, Vec<_>>::new();
        for (node, BoundaryNode { router, exits, .. }) in boundary.iter().enumerate() {
            let by_link =
                exits.iter().enumerate().map(|(index, exit)| (Some(index), &exit.to.domains));
            for (exit, targets) in by_link.chain([(None, &router.domains)]) {
                for &from in &router.domains {
                    for &to in targets.iter().filter(|&&to| to != from) {
                        crossings.entry((from, to)).or_default().push(Crossing { node, exit });
                    }
                }
            }
        }
        let mut adjacency = DiGraph::new();
        (0..domain_count).for_each(|_| _ = adjacency.add_node(()));
        // petgraph lists the newest edge first, and ties should go to the domain that the file lists first.
        for ((from, to), crossings) in crossings.into_iter().rev() {
            adjacency.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), crossings);
        }
        let indexes = boundary.iter().map(|node| node.router.id).zip(0..).collect();
        Self { boundary, indexes, adjacency }
    }

    pub fn domain_count(&self) -> usize {
        self.adjacency.node_count()
    }

    pub fn boundary_node(&self, router: RouterId) -> Option<&BoundaryNode> {
        self.indexes.get(&router).map(|&index| &self.boundary[index])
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
        let is_open = |crossing: &Crossing| {
            let node = &self.boundary[crossing.node];
            request.constraints.allows(&node.router)
                && crossing.exit.is_none_or(|exit| self.is_usable(&node.exits[exit], request))
        };
        let edges = self.adjacency.edges(NodeIndex::new(domain.index()));
        let edges = edges.map(|edge| (DomainId::new(edge.target().index()), edge.weight()));
        let open = edges.filter(|&(to, crossings)| {
            wanted(to) && request.constraints.allows_domain(to) && crossings.iter().any(is_open)
        });
        open.map(|(to, _)| to).collect()
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`, if it is an
    /// inter-domain link.
    pub fn set_bandwidth(&mut self, router: RouterId, remote: Interface, bandwidth: Bandwidth) {
        if let Some(&index) = self.indexes.get(&router) {
            self.boundary[index].set_bandwidth(remote, bandwidth);
        }
    }
}
