//! The direction in which a path takes each link that `reoptimize` or `diverse_from` lists.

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
    /// The arcs of a loop-free path from the first of `starts` that gives one. Otherwise the error
    /// is that of the first start at which the first link lies, or else of the very first.
    pub fn arcs(&self, mut starts: Vec<NodeId>) -> Result<Vec<ArcId>, Invalid> {
        starts.sort_by_key(|&start| !self.leads_on(self.links[0], start));
        self.arcs_from(starts[0]).or_else(|cause| {
            starts[1..].iter().find_map(|&start| self.arcs_from(start).ok()).ok_or(cause)
        })
    }

    fn arcs_from(&self, start: NodeId) -> Result<Vec<ArcId>, Invalid> {
        let network = self.network;
        let (mut here, mut visited) = (start, FxHashSet::from_iter([start]));
        let mut arcs = Vec::new();
        for (step, &id) in self.links.iter().enumerate() {
            let link = network.link(id);
            let name = || shown(&network.link_name(id));
            let node_name = |node| shown(&network.node(node).name);
            if !self.leads_on(id, here) {
                let mut domains = network.node(here).domains.iter().copied();
                let remedy = match domains.find(|&domain| network.is_confidential(domain)) {
                    Some(domain) => format!(
                        "an answer leaves out the links inside {}, which is confidential, unless it is computed with --expand-keys",
                        shown(&network.domain(domain).name)
                    ),
                    None => "list the links in order from the source".into(),
                };
                return Err(invalid!(
                    "link {} does not lead on from {}; {remedy}",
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
    fn leads_on(&self, id: LinkId, node: NodeId) -> bool {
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
