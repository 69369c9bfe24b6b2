//! Cuts the network into what each PCE may know. Nothing else reaches a PCE but messages.

use std::collections::BTreeMap;

use crate::cspf::{Graph, Topography};
use crate::model::*;
use crate::pce::{Border, Boundary, DomainMap, Exit, Exits, Parent, Pce, Ted};

pub struct Speakers {
    pub pces: Vec<Pce>,
    pub parent: Parent,
}

/// A graph of `nodes` and `links`, which come in ascending order.
pub fn graph(network: &Network, nodes: Vec<NodeId>, links: impl Iterator<Item = LinkId>) -> Graph {
    let arcs = links.flat_map(|link| [ArcId::forward(link), ArcId::forward(link).reversed()]);
    Graph::new(nodes, arcs.filter_map(|arc| Some((arc, network.ends(arc), network.te(arc)?))))
}

impl Speakers {
    pub fn new(network: &Network) -> Self {
        let mut own_links = vec![Vec::new(); network.domains.len()];
        let mut between = Vec::new();
        for (index, link) in network.links.iter().enumerate() {
            link.domain
                .map_or(&mut between, |domain| &mut own_links[domain.index()])
                .push(LinkId::new(index));
        }
        let boundary = boundary_nodes(network, &between);
        let mut by_domain = vec![Vec::new(); network.domains.len()];
        for node in &boundary {
            node.domains.iter().for_each(|domain| by_domain[domain.index()].push(node.clone()));
        }
        let pce = |(index, config): (usize, &PceConfig)| Pce {
            id: PceId::new(index),
            config: config.clone(),
            teds: Vec::new(),
            is_per_domain_only: config
                .domains
                .iter()
                .any(|&domain| network.domain(domain).per_domain_only),
            neighbours: config.sessions[..].into(),
        };
        let mut pces: Vec<_> = network.pces.iter().enumerate().map(pce).collect();
        for (index, (links, boundary)) in own_links.into_iter().zip(by_domain).enumerate() {
            let ted = ted(network, DomainId::new(index), &links, boundary);
            let pce = &mut pces[network.domains[index].pce.index()];
            for node in &ted.boundary {
                let beyond = node
                    .exits
                    .iter()
                    .flat_map(|exit| &exit.to.domains)
                    .chain(&node.inbound)
                    .chain(&node.domains);
                pce.neighbours.extend(beyond.map(|&domain| network.domain(domain).pce));
            }
            pce.teds.push(ted);
        }
        for (index, config) in network.pces.iter().enumerate() {
            config
                .sessions
                .iter()
                .for_each(|peer| pces[peer.index()].neighbours.push(PceId::new(index)));
        }
        for pce in &mut pces {
            pce.neighbours.sort_unstable();
            pce.neighbours.dedup();
        }
        let border = |it: Boundary| Border {
            node: Endpoint { node: it.node, domains: it.domains },
            exits: it.exits.into_vec(),
        };
        let map = DomainMap::new(network.domains.len(), boundary.into_iter().map(border).collect());
        Self { pces, parent: Parent { config: network.parent.clone(), map } }
    }

    /// Touches only the TEDs that hold the arc, so the other domains keep their caches.
    pub fn set_bandwidth(&mut self, network: &Network, arc: ArcId, bandwidth: Bandwidth) {
        let (from, _) = network.ends(arc);
        for &domain in &network.node(from).domains {
            let teds = self.pces[network.domain(domain).pce.index()].teds.iter_mut();
            teds.filter(|ted| ted.domain == domain)
                .for_each(|ted| ted.set_bandwidth(arc, bandwidth));
        }
        self.parent.map.set_bandwidth(from, arc, bandwidth);
    }
}

fn ted(network: &Network, id: DomainId, links: &[LinkId], boundary: Vec<Boundary>) -> Ted {
    let domain = network.domain(id);
    // An ABR that the domain excludes is left to its other domains; an ASBR stays as an inner router.
    let is_own = |&node: &NodeId| {
        !domain.exclude_boundary.contains(&node) || network.node(node).domains.len() == 1
    };
    let graph = graph(
        network,
        domain.nodes.iter().copied().filter(is_own).collect(),
        links.iter().copied(),
    );
    let topography =
        Topography::new(graph, boundary.iter().map(|boundary| boundary.node).collect());
    let has_abrs = boundary.iter().any(Boundary::is_abr);
    Ted { domain: id, per_domain_only: domain.per_domain_only, topography, boundary, has_abrs }
}

/// Every ABR and every end of an open inter-domain link, in ascending order.
fn boundary_nodes(network: &Network, between: &[LinkId]) -> Vec<Boundary> {
    let is_open = |node| !network.open_domains(node).is_empty();
    let links: Vec<_> = between
        .iter()
        .filter(|&&link| is_open(network.link(link).from) && is_open(network.link(link).to))
        .collect();
    let abrs = (0..network.nodes.len())
        .map(NodeId::new)
        .filter(|&node| network.node(node).domains.len() > 1);
    let abrs = abrs.filter(|&node| network.open_domains(node).len() > 1);
    let link_ends =
        links.iter().flat_map(|&&link| [network.link(link).from, network.link(link).to]);
    let mut gates: BTreeMap<_, _> =
        abrs.chain(link_ends).map(|node| (node, GateId::DESTINATION)).collect();
    gates.values_mut().zip(1..).for_each(|(gate, number)| *gate = GateId(number));
    let bare = |(&node, &gate)| Boundary {
        node,
        gate,
        domains: network.open_domains(node),
        exits: Exits::new(),
        inbound: Domains::new(),
    };
    let mut boundary: Vec<_> = gates.iter().map(bare).collect();
    for arc in
        links.into_iter().flat_map(|&link| [ArcId::forward(link), ArcId::forward(link).reversed()])
    {
        let ((from, to), Some(te)) = (network.ends(arc), network.te(arc)) else { continue };
        let (near, far) = (gates[&from].index() - 1, gates[&to].index() - 1);
        let exit = Exit {
            arc,
            te,
            to: Endpoint { node: to, domains: boundary[far].domains.clone() },
            to_gate: gates[&to],
        };
        boundary[near].exits.push(exit);
        let origins = boundary[near].domains.clone();
        boundary[far].inbound.extend(origins);
    }
    boundary
}
