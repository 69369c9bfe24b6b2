//! What a valid network looks like as a whole, and what in it is probably a mistake.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shown;
use crate::model::{Domain, DomainId, LinkId, Network, NodeId, Te, sorted_set};

pub struct NetworkSummary {
    /// By [`DomainId`].
    pub domains: Vec<DomainSummary>,
    pub inter_domain_links: usize,
    pub abrs: usize,
    /// How many pieces the network falls into, whatever the direction of its links.
    pub parts: usize,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct DomainSummary {
    links: Vec<LinkId>,
    /// A LAN counts as one.
    pub link_count: usize,
    pub boundary_nodes: usize,
    /// The domains with which it shares a node or a link, in ascending order.
    pub neighbors: Vec<DomainId>,
}

/// A graph that is in several pieces.
struct Disconnected {
    parts: usize,
    /// A member of the largest piece, and the first member of another.
    inside: usize,
    outside: usize,
}

/// `None` if `edges` join all `count` vertices.
fn disconnected(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Option<Disconnected> {
    let mut sets = UnionFind::<usize>::new(count);
    let merges = edges.filter(|&(a, b)| sets.union(a, b)).count();
    let labels = sets.into_labeling();
    let mut sizes = vec![0usize; count];
    labels.iter().for_each(|&label| sizes[label] += 1);
    let inside = (0..count).rev().max_by_key(|&vertex| sizes[labels[vertex]])?;
    let outside = labels.iter().position(|&label| label != labels[inside])?;
    Some(Disconnected { parts: count - merges, inside, outside })
}

/// Whether each node is an ABR or an end of a link between domains.
pub(super) fn boundary_flags(network: &Network) -> Vec<bool> {
    let mut flags: Vec<bool> = network.nodes.iter().map(|node| node.domains.len() > 1).collect();
    for link in network.links.iter().filter(|link| link.domain.is_none()) {
        flags[link.from.index()] = true;
        flags[link.to.index()] = true;
    }
    flags
}

impl NetworkSummary {
    pub fn of(network: &Network) -> Self {
        let mut summary = Self {
            domains: summarize_domains(network),
            inter_domain_links: network.links.iter().filter(|link| link.domain.is_none()).count(),
            abrs: network.nodes.iter().filter(|node| node.domains.len() > 1).count(),
            parts: 1,
            warnings: Vec::new(),
        };
        summary.check_network(network);
        summary.check_domain_map(network);
        for (domain, found) in network.domains.iter().zip(&summary.domains) {
            summary.warnings.extend(disconnected_domain(network, domain, &found.links));
            summary.warnings.extend(idle_color_map(network, domain, &found.links));
        }
        summary
    }

    fn check_network(&mut self, network: &Network) {
        let name = |node: usize| shown(&network.nodes[node].name);
        let ends = network.links.iter().map(|link| (link.from.index(), link.to.index()));
        if let Some(Disconnected { parts, inside, outside }) =
            disconnected(network.nodes.len(), ends)
        {
            let (outside, inside) = (name(outside), name(inside));
            self.parts = parts;
            self.warnings.push(format!(
                "the network is in {parts} parts: nothing joins {outside} to {inside}"
            ));
        } else if let Some((from, to)) = one_way_trap(network) {
            let (from, to) = (name(from), name(to));
            self.warnings.push(format!("one-way links leave no route from {from} to {to}"));
        }
    }

    fn check_domain_map(&mut self, network: &Network) {
        let adjacencies = self.domains.iter().enumerate().flat_map(|(index, domain)| {
            domain.neighbors.iter().map(move |neighbor| (index, neighbor.index()))
        });
        if let Some(Disconnected { parts, inside, outside }) =
            disconnected(self.domains.len(), adjacencies)
        {
            let [outside, inside] = [outside, inside].map(|at| shown(&network.domains[at].name));
            self.warnings.push(format!(
                "the domain map is in {parts} parts: no sequence joins {outside} to {inside}"
            ));
        }
    }
}

fn summarize_domains(network: &Network) -> Vec<DomainSummary> {
    let mut domains: Vec<_> = network.domains.iter().map(|_| DomainSummary::default()).collect();
    // The domains on the two sides of each kind of crossing; an ABR is on both.
    let mut crossings = FxHashSet::default();
    for (index, link) in network.links.iter().enumerate() {
        if let Some(domain) = link.domain {
            let (id, domain) = (LinkId::new(index), &mut domains[domain.index()]);
            domain.links.push(id);
            domain.link_count += usize::from(network.first_of_whole_link(id) == id);
        } else {
            let (from, to) = (&network.node(link.from).domains, &network.node(link.to).domains);
            crossings.extend([(from, to), (to, from)]);
        }
    }
    let boundary = network.nodes.iter().zip(boundary_flags(network)).filter(|&(_, is_on)| is_on);
    for (node, _) in boundary {
        node.domains.iter().for_each(|domain| domains[domain.index()].boundary_nodes += 1);
        crossings.insert((&node.domains, &node.domains));
    }
    for (near, far) in crossings {
        for &domain in near {
            domains[domain.index()].neighbors.extend(far.iter().filter(|&&other| other != domain));
        }
    }
    for domain in &mut domains {
        domain.neighbors = sorted_set(std::mem::take(&mut domain.neighbors));
    }
    domains
}

/// A node, and another that it cannot reach.
fn one_way_trap(network: &Network) -> Option<(usize, usize)> {
    if network.links.iter().all(|link| link.reverse.is_some()) {
        return None;
    }
    let arcs = network.links.iter().flat_map(|link| {
        let back = link.reverse.as_ref().map(|_| (link.to.0, link.from.0));
        [(link.from.0, link.to.0)].into_iter().chain(back)
    });
    // The components come with the dead ends first, so the first cannot reach the last.
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs));
    let member = |component: &[NodeIndex]| component.iter().min().map(|node| node.index());
    match &components[..] {
        [first, .., last] => member(first).zip(member(last)),
        _ => None,
    }
}

fn disconnected_domain(network: &Network, domain: &Domain, links: &[LinkId]) -> Option<String> {
    let places: FxHashMap<NodeId, usize> = domain.nodes.iter().copied().zip(0..).collect();
    let ends =
        links.iter().map(|&id| network.link(id)).map(|it| (places[&it.from], places[&it.to]));
    let Disconnected { parts, inside, outside } = disconnected(domain.nodes.len(), ends)?;
    let [outside, inside] = [outside, inside].map(|at| shown(&network.node(domain.nodes[at]).name));
    let domain = shown(&domain.name);
    Some(format!(
        "domain {domain} is in {parts} parts: its links do not join {outside} to {inside}"
    ))
}

fn idle_color_map(network: &Network, domain: &Domain, links: &[LinkId]) -> Option<String> {
    if domain.color_map.is_empty() {
        return None;
    }
    let links = links.iter().map(|&id| network.link(id));
    let directions = links.flat_map(|link| std::iter::once(&link.forward).chain(&link.reverse));
    let used: FxHashSet<_> = directions.flat_map(Te::colors).collect();
    let (_, idle) = domain.color_map.iter().find(|(_, own)| !used.contains(own))?;
    let (domain, color) = (shown(&domain.name), shown(network.color_name(*idle)));
    Some(format!("the `color_map` of {domain} leads to {color}, which none of its links has"))
}
