//! A domain as its IGP sees it, which decides the path that a node SID forces. During a failure the
//! IGP routes round what is down.

use super::{Addresses, Simulator};
use crate::cspf::{Graph, SidTable, TeGraph};
use crate::model::{ArcId, DomainId, Network, PathElement, sorted_set};

impl Simulator {
    /// Calls `run` while every PCE works out labels by an IGP that has lost `failed`. Only the
    /// domains that lose a link are touched.
    pub fn with_igp_after<T>(
        &mut self,
        failed: &[PathElement],
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let network = &self.network;
        let arcs = failed.iter().flat_map(|&element| self.arcs_near(element));
        let domains = sorted_set(arcs.flat_map(|arc| domains_of(network, arc)).collect());
        let mut tables = Vec::new();
        for domain in domains {
            for pce in network.domain(domain).pces() {
                let teds = &self.knowledge().pces[pce.index()].teds;
                let Some(ted) = teds.iter().position(|it| it.domain == domain) else { continue };
                let igp = Some(graph(network, self.addresses(), domain, failed));
                tables.push((pce, ted, sid_table(network, self.addresses(), domain, igp)));
            }
        }
        let mut swap_tables = |simulator: &mut Self| {
            let Some(knowledge) = simulator.knowledge.get_mut() else { return };
            for (pce, ted, table) in &mut tables {
                std::mem::swap(&mut knowledge.pces[pce.index()].teds[*ted].sids, table);
            }
        };
        swap_tables(self);
        let result = run(self);
        swap_tables(self);
        result
    }

    /// At least one arc of each domain in which `element` takes a link down.
    fn arcs_near(&self, element: PathElement) -> Vec<ArcId> {
        let network = &self.network;
        match element {
            PathElement::Link(link) => vec![ArcId::forward(link)],
            PathElement::Node(node) => {
                self.addresses().arcs_from(node).iter().map(|&(_, arc)| arc).collect()
            }
            PathElement::Srlg(_) => {
                let is_in = |&arc: &ArcId| network.elements_of(arc).any(|it| it == element);
                network.arcs().flatten().filter(is_in).collect()
            }
        }
    }
}

/// The SIDs of `domain`. `igp_graph` is what its IGP routes on, if that is not the TED's graph.
pub(super) fn sid_table(
    network: &Network,
    addresses: &Addresses,
    domain: DomainId,
    igp_graph: Option<TeGraph>,
) -> SidTable {
    let nodes = network.domain(domain).nodes.iter();
    SidTable::new(
        nodes.filter_map(|&it| addresses.sids.prefix(network, it, domain)).collect(),
        igp_graph,
    )
}

/// The domains whose IGP may route over `arc`.
fn domains_of(network: &Network, arc: ArcId) -> impl Iterator<Item = DomainId> + '_ {
    let further = [arc, arc.reversed()].into_iter().flat_map(|arc| &network.routing(arc).also_in);
    network.link(arc.link()).domain.into_iter().chain(further.map(|&(domain, _)| domain))
}

/// All the routers of `domain`, and the links that its IGP routes over while `failed` is down.
pub(super) fn graph(
    network: &Network,
    addresses: &Addresses,
    domain: DomainId,
    failed: &[PathElement],
) -> TeGraph {
    let nodes = &network.domain(domain).nodes;
    let is_up = |&arc: &ArcId| !network.elements_of(arc).any(|element| failed.contains(&element));
    let arcs = nodes.iter().flat_map(|&node| addresses.arcs_from(node)).map(|&(_, arc)| arc);
    let seen = |arc: ArcId| {
        let (ends, mut link) = addresses.te_link(network, arc)?;
        if network.link(arc.link()).domain != Some(domain) {
            (link.te.igp_metric, link.te.tags) = (network.metric_also_in(arc, domain)?, None);
        }
        Some((ends, link))
    };
    let arcs = sorted_set(arcs.filter(is_up).collect()).into_iter();
    let routers = nodes.iter().map(|&node| network.node(node).router_id.into()).collect();
    TeGraph::new(Graph::new(routers, arcs.filter_map(seen)), Vec::new())
}
