//! Cuts the network into what each PCE may know. Nothing else reaches a PCE but messages.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Addresses, igp};
use crate::cspf::{Graph, PartitionedGraph};
use crate::model::{
    ArcId, Bandwidth, Confidentiality, Domain, DomainId, Domains, Interface, LinkId, Network, Node,
    NodeId, PceConfig, PceId, Router, sorted_set,
};
use crate::pce::{BoundaryNode, DomainMap, Exit, PceKnowledge, Ted};

pub struct Knowledge {
    pub pces: Vec<PceKnowledge>,
    /// The parent's.
    pub map: DomainMap,
}

/// A graph of `nodes` and `links`.
pub fn graph(
    (network, addresses): (&Network, &Addresses),
    nodes: impl Iterator<Item = NodeId>,
    links: impl Iterator<Item = LinkId>,
) -> Graph {
    let routers = nodes.map(|node| network.node(node).router_id.into()).collect();
    let arcs = links.flat_map(ArcId::both);
    Graph::new(routers, arcs.filter_map(|arc| addresses.te_link(network, arc)))
}

/// By edge of the [`graph`] of the whole network: the index of its domain.
pub fn domains_of_edges(network: &Network) -> Vec<Option<usize>> {
    let arcs = network.arcs().flatten().filter(|&arc| network.stated_te(arc).is_some());
    arcs.map(|arc| network.link(arc.link()).domain.map(DomainId::index)).collect()
}

/// The links of each domain, and those between domains.
fn links_by_domain(network: &Network) -> (Vec<Vec<LinkId>>, Vec<LinkId>) {
    let (mut own_links, mut between) = (vec![Vec::new(); network.domains.len()], Vec::new());
    for (link, id) in network.links.iter().zip((0..).map(LinkId)) {
        link.domain.map_or(&mut between, |domain| &mut own_links[domain.index()]).push(id);
    }
    (own_links, between)
}

/// The whole network for `flat`, with a part for each domain and no regard for policy.
pub fn partitioned(network: &Network, addresses: &Addresses) -> Option<PartitionedGraph> {
    let (own_links, between) = links_by_domain(network);
    let mut is_boundary: Vec<_> = network.nodes.iter().map(|node| node.domains.len() > 1).collect();
    for link in between.iter().map(|&link| network.link(link)) {
        (is_boundary[link.from.index()], is_boundary[link.to.index()]) = (true, true);
    }
    let part = |(domain, links): (&Domain, Vec<LinkId>)| {
        let nodes = domain.nodes.iter().copied();
        let boundary = nodes.clone().filter(|node| is_boundary[node.index()]);
        let boundary = boundary.map(|node| network.node(node).router_id.into()).collect();
        (graph((network, addresses), nodes, links.into_iter()), boundary)
    };
    let boundary = (0..network.nodes.len()).filter(|&node| is_boundary[node]).map(NodeId::new);
    PartitionedGraph::new(
        network.domains.iter().zip(own_links).map(part),
        graph((network, addresses), boundary, between.into_iter()),
    )
}

impl Knowledge {
    pub fn new(network: &Network, addresses: &Addresses) -> Self {
        let (own_links, between) = links_by_domain(network);
        // A domain knows which of its own routers it closes, but not which its neighbours close.
        let mut boundaries = vec![Vec::new(); network.domains.len()];
        let lies_in = |node| network.node(node).domains.clone();
        for (id, node) in boundary_nodes(network, addresses, &between, lies_in) {
            let node = Arc::new(node);
            for domain in network.open_domains(id) {
                boundaries[domain.index()].push(Arc::clone(&node));
            }
        }
        let mut is_borrower = vec![false; network.domains.len()];
        for (domain, _) in network.arcs().flatten().flat_map(|arc| &network.routing(arc).also_in) {
            is_borrower[domain.index()] = true;
        }
        let ted = |id: DomainId, config: &PceConfig| {
            let domain = network.domain(id);
            // An ABR that the domain closes is left to its other domains. An ASBR stays, as an
            // inner router.
            let is_own = |&node: &NodeId| {
                !domain.exclude_boundary.contains(&node) || network.node(node).domains.len() == 1
            };
            let (nodes, links) =
                (domain.nodes.iter().copied(), own_links[id.index()].iter().copied());
            let igp_differs = !domain.nodes.iter().all(is_own) || is_borrower[id.index()];
            let igp_graph = igp_differs.then(|| igp::graph(network, addresses, id, &[]));
            let sids = igp::sid_table(network, addresses, id, igp_graph);
            let graph = graph((network, addresses), nodes.filter(is_own), links);
            let mut ted =
                Ted::new(id, graph, boundaries[id.index()].clone(), sids, domain.per_domain_only);
            let mut arcs = own_links[id.index()].iter().copied().flat_map(ArcId::both);
            ted.has_unfit_links = addresses.has_unfit_links
                && arcs.any(|arc| network.unfitness(arc).next().is_some());
            ted.is_confidential = config.confidential != Confidentiality::None;
            ted
        };
        let pce = |(config, id): (&PceConfig, PceId)| PceKnowledge {
            id,
            config: config.clone(),
            teds: sorted_set(config.domains.clone())
                .into_iter()
                .map(|it| ted(it, config))
                .collect(),
            neighbours: config.sessions.clone(),
        };
        let mut pces: Vec<_> = network.pces.iter().zip((0..).map(PceId)).map(pce).collect();
        add_neighbours(network, &mut pces);

        let open = boundary_nodes(network, addresses, &between, |node| network.open_domains(node));
        Self { pces, map: DomainMap::new(network.domains.len(), open.into_values().collect()) }
    }

    /// Changes what is unreserved on the link from `from` to the interface `remote`. Only the TEDs
    /// of that router's domains are touched, so the others keep their caches.
    pub fn set_bandwidth(
        &mut self,
        network: &Network,
        from: &Node,
        remote: Interface,
        bandwidth: Bandwidth,
    ) {
        let router = from.router_id.into();
        for &domain in &from.domains {
            for pce in network.domain(domain).pces() {
                let teds = self.pces[pce.index()].teds.iter_mut().filter(|it| it.domain == domain);
                teds.for_each(|ted| ted.set_bandwidth(router, remote, bandwidth));
            }
        }
        self.map.set_bandwidth(router, remote, bandwidth);
    }
}

/// A PCE keeps a session with the PCEs of every adjacent domain, and with those that list it.
fn add_neighbours(network: &Network, pces: &mut [PceKnowledge]) {
    for (config, id) in network.pces.iter().zip((0..).map(PceId)) {
        config.sessions.iter().for_each(|peer| pces[peer.index()].neighbours.push(id));
    }
    for PceKnowledge { teds, neighbours, .. } in pces {
        for node in teds.iter().flat_map(Ted::boundary) {
            let beyond_exits = node.exits.iter().flat_map(|exit| &exit.to.domains);
            let adjacent = beyond_exits.chain(&node.inbound).chain(&node.router.domains);
            neighbours.extend(adjacent.flat_map(|&domain| network.domain(domain).pces()));
        }
        *neighbours = sorted_set(std::mem::take(neighbours));
        neighbours.shrink_to_fit();
    }
}

/// Every ABR, and every end of one of the links `between` domains. `domains_of` says which of its
/// domains a node counts for, and a node that counts for none has no links.
fn boundary_nodes(
    network: &Network,
    addresses: &Addresses,
    between: &[LinkId],
    domains_of: impl Fn(NodeId) -> Domains,
) -> BTreeMap<NodeId, BoundaryNode> {
    let router =
        |node| Router { id: network.node(node).router_id.into(), domains: domains_of(node) };
    let bare =
        |node| BoundaryNode { router: router(node), exits: Vec::new(), inbound: Domains::new() };
    let nodes = (0..network.nodes.len()).map(NodeId::new);
    let abrs = nodes.filter(|&it| network.node(it).domains.len() > 1 && domains_of(it).len() > 1);
    let mut boundary: BTreeMap<_, _> = abrs.map(|node| (node, bare(node))).collect();
    for arc in between.iter().copied().flat_map(ArcId::both) {
        let (from, to) = network.ends(arc);
        let (near, far) = (router(from), router(to));
        if let Some((_, link)) = addresses.te_link(network, arc)
            && !near.domains.is_empty()
            && !far.domains.is_empty()
        {
            let exit = Exit { from: near.id, link, to: far };
            boundary.entry(from).or_insert_with(|| bare(from)).exits.push(exit);
            boundary.entry(to).or_insert_with(|| bare(to)).inbound.extend(near.domains);
        }
    }
    boundary
}
