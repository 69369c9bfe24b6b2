//! All that the parent PCE knows: the domains, and how they are joined (RFC 6805 section 4.4).

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use std::collections::BTreeMap;

use crate::cspf::{Graph, Lens, Topography};
use crate::model::*;
use crate::pce::Exit;

/// A boundary node, with the inter-domain links that leave it.
#[derive(Debug)]
pub struct Border {
    pub node: Endpoint,
    pub exits: Vec<Exit>,
}

/// One way from a domain to a neighbour: a shared ABR, or one of a border's exits.
#[derive(Debug, Clone, Copy)]
struct Passage {
    gate: GateId,
    exit: Option<usize>,
}

#[derive(Debug)]
pub struct DomainMap {
    /// In ascending order of node, which is the order of their gates.
    borders: Vec<Border>,
    /// The borders in that order, and their exits.
    links: Topography,
    /// A node for each domain.
    adjacency: DiGraph<(), Vec<Passage>>,
}

impl DomainMap {
    pub fn new(domain_count: usize, borders: Vec<Border>) -> Self {
        let mut passages = BTreeMap::<_, Vec<_>>::new();
        for (gate, border) in (1..).map(GateId).zip(&borders) {
            let by_link = border
                .exits
                .iter()
                .enumerate()
                .map(|(index, exit)| (Some(index), &exit.to.domains));
            for (exit, targets) in by_link.chain([(None, &border.node.domains)]) {
                for &from in &border.node.domains {
                    for &to in targets.iter().filter(|&&to| to != from) {
                        passages.entry((from, to)).or_default().push(Passage { gate, exit });
                    }
                }
            }
        }
        let mut adjacency = DiGraph::new();
        (0..domain_count).for_each(|_| _ = adjacency.add_node(()));
        // petgraph lists the newest edge first, and ties should go to the domain that the file lists first.
        for ((from, to), passages) in passages.into_iter().rev() {
            adjacency.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), passages);
        }
        let exits = borders
            .iter()
            .flat_map(|border| border.exits.iter().map(|exit| (border.node.node, exit)));
        let mut arcs: Vec<_> =
            exits.map(|(from, exit)| (exit.arc, (from, exit.to.node), exit.te.clone())).collect();
        arcs.sort_by_key(|&(arc, ..)| arc);
        let links =
            Graph::new(borders.iter().map(|border| border.node.node).collect(), arcs.into_iter());
        Self { borders, links: Topography::new(links, Vec::new()), adjacency }
    }

    /// The inter-domain links that `request` may use, leaving its excluded domains aside.
    pub fn links(&self, request: &Request) -> Lens<'_> {
        self.links.lens(request.metric, &request.filter)
    }

    pub fn domain_count(&self) -> usize {
        self.adjacency.node_count()
    }

    pub fn border(&self, gate: GateId) -> Option<&Border> {
        self.borders.get(gate.index().checked_sub(1)?)
    }

    pub fn gate(&self, node: NodeId) -> Option<GateId> {
        self.borders
            .binary_search_by_key(&node, |border| border.node.node)
            .ok()
            .map(|index| GateId::new(index + 1))
    }

    /// The parent knows both directions of every inter-domain link.
    pub fn is_usable(&self, exit: &Exit, filter: &Filter) -> bool {
        let works_back = || {
            let mut back = self.border(exit.to_gate).into_iter().flat_map(|border| &border.exits);
            back.any(|back| back.arc == exit.arc.reversed() && back.check(filter).is_ok())
        };
        exit.check(filter).is_ok() && (!filter.bidirectional || works_back())
    }

    /// The neighbours of `domain` that are `wanted` and into which `filter` leaves a way.
    pub fn neighbours(
        &self,
        domain: DomainId,
        filter: &Filter,
        wanted: impl Fn(DomainId) -> bool,
    ) -> Domains {
        let is_open = |passage: &Passage| {
            self.border(passage.gate).is_some_and(|border| {
                filter.allows(&border.node)
                    && passage.exit.is_none_or(|exit| self.is_usable(&border.exits[exit], filter))
            })
        };
        let edges = self.adjacency.edges(NodeIndex::new(domain.index()));
        let edges = edges.map(|edge| (DomainId::new(edge.target().index()), edge.weight()));
        let open = edges.filter(|&(to, passages)| {
            wanted(to) && filter.allows_domain(to) && passages.iter().any(is_open)
        });
        open.map(|(to, _)| to).collect()
    }

    pub fn set_bandwidth(&mut self, from: NodeId, arc: ArcId, bandwidth: Bandwidth) {
        self.links.set_bandwidth(arc, bandwidth);
        if let Some(gate) = self.gate(from) {
            let exits = self.borders[gate.index() - 1].exits.iter_mut();
            exits.filter(|exit| exit.arc == arc).for_each(|exit| exit.te.bandwidth = bandwidth);
        }
    }
}
