//! What the prefixes and the interface addresses of an XRO stand for (RFC 5521 section 2.1.1).

use std::net::IpAddr;

use ipnet::IpNet;

use super::Simulator;
use crate::model::{ArcId, Constraints, ExcludedSet, Interface, InterfaceName, NodeId, RouterId};

impl Simulator {
    /// What this topology has of the sets that `constraints` exclude, and the router id of each
    /// router that they exclude by another address.
    pub fn spelt_out(&self, constraints: &Constraints) -> Constraints {
        let (network, addresses) = (&self.network, self.addresses());
        let id = |node: NodeId| RouterId::from(network.node(node).router_id);
        let mut found = Constraints::default();
        for &named in &constraints.exclude_routers {
            found
                .exclude_routers
                .extend(self.locate(named).map(|it| it.id).filter(|&it| it != named));
        }
        for &set in &constraints.exclude_sets {
            let holds = |prefix: IpNet, interface: Interface| match interface.name() {
                InterfaceName::Address(address) => prefix.contains(&address),
                InterfaceName::Unnumbered { .. } => false,
            };
            let into = |prefix| {
                network.arcs().flatten().filter(move |&arc| holds(prefix, addresses.interface(arc)))
            };
            let routers = |prefix: IpNet| {
                let is_in = move |(address, _): &(IpAddr, _)| prefix.contains(address);
                network.router_addresses().filter(is_in).map(|(_, node)| node)
            };
            let srlgs = |arc: ArcId| {
                let both =
                    ArcId::both(arc.link()).into_iter().filter_map(|it| network.stated_te(it));
                both.flat_map(|te| te.srlgs()).copied()
            };
            match set {
                ExcludedSet::Routers(prefix) => {
                    let owners = into(prefix).map(|arc| network.ends(arc).1);
                    found.exclude_routers.extend(routers(prefix).chain(owners).map(id));
                }
                ExcludedSet::Interfaces(prefix) => {
                    found.exclude_interfaces.extend(into(prefix).map(|it| addresses.interface(it)));
                }
                ExcludedSet::SrlgsIn(prefix) => {
                    let links = routers(prefix).flat_map(|node| addresses.arcs_from(node));
                    let arcs = into(prefix).chain(links.map(|&(_, arc)| arc));
                    found.exclude_srlgs.extend(arcs.flat_map(srlgs));
                }
                ExcludedSet::SrlgsOf(interface) => {
                    found
                        .exclude_srlgs
                        .extend(self.arc_ending_at(interface).into_iter().flat_map(srlgs));
                }
            }
            // Many wide prefixes would otherwise list the whole network many times.
            found.add_exclusions(&Constraints::default());
        }
        found
    }
}
