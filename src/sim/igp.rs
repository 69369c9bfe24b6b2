//! The IGP during a failure. It routes round what is down, so a node SID forces other paths.

use super::{Simulator, knowledge};
use crate::cspf::{Graph, TeGraph};
use crate::model::{ArcId, DomainId, PathElement, sorted_set};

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
        let domains = sorted_set(arcs.filter_map(|arc| network.link(arc.link()).domain).collect());
        let mut tables = Vec::new();
        for domain in domains {
            for pce in network.domain(domain).pces() {
                let teds = &self.knowledge().pces[pce.index()].teds;
                let Some(ted) = teds.iter().position(|it| it.domain == domain) else { continue };
                let igp = Some(self.igp_without(domain, failed));
                tables.push((
                    pce,
                    ted,
                    knowledge::sid_table(network, self.addresses(), domain, igp),
                ));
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

    fn igp_without(&self, domain: DomainId, failed: &[PathElement]) -> TeGraph {
        let (network, addresses) = (&self.network, self.addresses());
        let nodes = &network.domain(domain).nodes;
        let is_up = |&arc: &ArcId| {
            network.link(arc.link()).domain == Some(domain)
                && !network.elements_of(arc).any(|element| failed.contains(&element))
        };
        let arcs = nodes.iter().flat_map(|&node| addresses.arcs_from(node)).map(|&(_, arc)| arc);
        let arcs = sorted_set(arcs.filter(is_up).collect()).into_iter();
        let routers = nodes.iter().map(|&node| network.node(node).router_id.into()).collect();
        let graph = Graph::new(routers, arcs.filter_map(|arc| addresses.te_link(network, arc)));
        TeGraph::new(graph, Vec::new())
    }
}
