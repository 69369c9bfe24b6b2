//! From the links that `reoptimize` or `diverse_from` lists to the direction in which the LSP takes each.

use std::net::IpAddr;

use rustc_hash::FxHashSet;

use crate::input::{Invalid, invalid, shown};
use crate::model::{ArcId, Endpoint, Lan, LinkId, Network, NodeId};

pub struct PresentRoute<'a> {
    pub network: &'a Network,
    pub links: &'a [LinkId],
    /// How the request names each of `links`.
    pub texts: &'a [String],
    pub targets: &'a [Endpoint],
}

impl PresentRoute<'_> {
    /// The arcs of a loop-free path from `start`.
    pub fn arcs_from(&self, start: NodeId) -> Result<Vec<ArcId>, Invalid> {
        let network = self.network;
        let (mut here, mut visited) = (start, FxHashSet::from_iter([start]));
        let mut arcs = Vec::new();
        for (step, &id) in self.links.iter().enumerate() {
            let link = network.link(id);
            let name = || shown(&network.link_name(id));
            let node_name = |node| shown(&network.node(node).name);
            if !self.leads_on(id, here) {
                return Err(invalid!(
                    "link {} does not lead on from {}; list the links in order from the source",
                    name(),
                    node_name(here)
                ));
            }
            let arc = match link.lan {
                Some(lan) => self.crossing(network.lan(lan), here, step).ok_or_else(|| {
                    let remedy = "in its place give that member's address on the LAN";
                    invalid!(
                        "it is not clear at which member the path leaves LAN {}; {remedy}",
                        name()
                    )
                })?,
                None if link.from == here => ArcId::forward(id),
                None => ArcId::forward(id).reversed(),
            };
            here = network.ends(arc).1;
            if !visited.insert(here) {
                return Err(invalid!("link {} returns to {}", name(), node_name(here)));
            }
            arcs.push(arc);
        }
        Ok(arcs)
    }

    /// Whether a path can leave `node` by this link or LAN.
    pub fn leads_on(&self, id: LinkId, node: NodeId) -> bool {
        let link = self.network.link(id);
        match link.lan {
            Some(lan) => self.network.lan(lan).position(node).is_some(),
            None => link.from == node || link.to == node && link.reverse.is_some(),
        }
    }

    /// The arc to the member whose address is given, or else to the only one that fits what follows.
    fn crossing(&self, lan: &Lan, here: NodeId, step: usize) -> Option<ArcId> {
        let address = self.texts[step].parse::<IpAddr>().ok();
        let fits = |&arc: &ArcId| {
            let exit = self.network.ends(arc).1;
            match (address, self.links.get(step + 1)) {
                (Some(address), _) => self.network.interface(arc) == address,
                (None, Some(&next)) => self.leads_on(next, exit),
                (None, None) => self.targets.iter().any(|target| target.node == exit),
            }
        };
        let mut arcs = lan.arcs_from(lan.position(here)?).filter(fits);
        arcs.next().filter(|_| arcs.next().is_none())
    }
}
