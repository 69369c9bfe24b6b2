//! Which nodes and links a picture may show, and what part each node plays.

use crate::model::{DomainId, LinkId, Network, Node, NodeId, Procedure, Request};
use crate::report::Report;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Inner,
    /// An end of a link between domains.
    Border,
    /// It lies in several domains.
    Abr,
}

pub struct Disclosure {
    roles: Vec<Role>,
    nodes: Vec<bool>,
    links: Vec<bool>,
    /// The domains whose insides are withheld.
    closed: Vec<bool>,
}

impl Disclosure {
    /// With no reports, or only those of `flat`, nothing is withheld. Otherwise a confidential
    /// domain shows its boundary nodes, what the requests name, and what the answers hold.
    pub fn new(network: &Network, reports: &[Report]) -> Self {
        let guarded = reports.iter().any(|report| report.outcome.procedure != Procedure::Flat);
        let closed: Vec<bool> = (0..network.domains.len())
            .map(|domain| guarded && network.is_confidential(DomainId::new(domain)))
            .collect();
        let is_open = |domain: &DomainId| !closed[domain.index()];
        let roles = roles(network);
        let mut nodes: Vec<bool> = (network.nodes.iter().zip(&roles))
            .map(|(node, &role)| role != Role::Inner || node.domains.iter().all(is_open))
            .collect();
        let mut links: Vec<bool> =
            network.links.iter().map(|link| link.domain.iter().all(is_open)).collect();
        for report in reports {
            let paths = report.answer_paths().map(|(_, path)| path);
            let excluded = report.request.filter.exclude_nodes.iter().copied();
            let passed = paths.clone().flat_map(|path| path.nodes());
            for node in end_points(report.request).chain(excluded).chain(passed) {
                nodes[node.index()] = true;
            }
            for arc in paths.flat_map(|path| path.arcs()) {
                links[arc.link().index()] = true;
            }
        }
        Self { roles, nodes, links, closed }
    }

    pub fn role(&self, node: NodeId) -> Role {
        self.roles[node.index()]
    }

    pub fn shows_node(&self, node: NodeId) -> bool {
        self.nodes[node.index()]
    }

    pub fn is_closed(&self, domain: DomainId) -> bool {
        self.closed[domain.index()]
    }

    pub fn shows_link(&self, link: LinkId) -> bool {
        self.links[link.index()]
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        (0..self.nodes.len()).map(NodeId::new).filter(|&node| self.shows_node(node))
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> + '_ {
        (0..self.links.len()).map(LinkId::new).filter(|&link| self.shows_link(link))
    }
}

fn roles(network: &Network) -> Vec<Role> {
    let by_domains = |node: &Node| if node.domains.len() > 1 { Role::Abr } else { Role::Inner };
    let mut roles: Vec<Role> = network.nodes.iter().map(by_domains).collect();
    for link in network.links.iter().filter(|link| link.domain.is_none()) {
        for end in [link.from, link.to] {
            if roles[end.index()] == Role::Inner {
                roles[end.index()] = Role::Border;
            }
        }
    }
    roles
}

/// The sources, the destinations and the nodes to pass.
pub fn end_points(request: &Request) -> impl Iterator<Item = NodeId> + '_ {
    request.end_points().into_iter().chain(request.via.iter().map(|end| end.node))
}
