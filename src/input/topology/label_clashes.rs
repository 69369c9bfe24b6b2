//! Stated labels that mean two things to one router. It has one table for all its domains, so it
//! can follow only one of the meanings (RFC 8660 section 2.5).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::shown;
use crate::input::warnings::{Warning, WarningKind};
use crate::model::{DomainId, MplsLabel, Network, NodeId};

/// The node that each stated index of each domain leads to.
struct Owners<'a> {
    network: &'a Network,
    by_index: FxHashMap<(DomainId, u32), NodeId>,
}

/// The first clash, if there is one.
pub(super) fn warning(network: &Network) -> Option<Warning> {
    let mut by_index = FxHashMap::default();
    for (node, id) in network.nodes.iter().zip((0..).map(NodeId)) {
        let listings = node.domains.iter().zip(&node.sr).filter(|(_, sr)| sr.is_enabled);
        by_index.extend(listings.filter_map(|(&domain, sr)| Some(((domain, sr.sid?), id))));
    }
    let owners = Some(Owners { network, by_index }).filter(|it| !it.by_index.is_empty())?;
    let (router, label, [one, other]) = owners.adjacency_clash().or_else(|| owners.abr_clash())?;
    let [router, one, other] = [router, one, other].map(|node| shown(&network.node(node).name));
    let message = format!("at {router} the label {} leads both to {one} and to {other}", label.0);
    Some(Warning { kind: WarningKind::LabelClash, message })
}

impl Owners<'_> {
    /// The node to which `router` sends `label` as a node SID of `domain`.
    fn target(&self, router: NodeId, domain: DomainId, label: MplsLabel) -> Option<NodeId> {
        let srgb = self.network.srgb(router, domain);
        let index = label.0.checked_sub(srgb.first.0).filter(|&it| srgb.label(it).is_some())?;
        let target = self.by_index.get(&(domain, index)).copied();
        target.filter(|_| self.network.sr(router, domain).is_enabled)
    }

    fn adjacency_clash(&self) -> Option<(NodeId, MplsLabel, [NodeId; 2])> {
        let network = self.network;
        network.arcs().flatten().find_map(|arc| {
            let (label, (router, neighbour)) = (network.adj_sid(arc)?, network.ends(arc));
            let domains = network.node(router).domains.iter();
            let mut targets = domains.filter_map(|&domain| self.target(router, domain, label));
            Some((router, label, [neighbour, targets.find(|&it| it != neighbour)?]))
        })
    }

    fn abr_clash(&self) -> Option<(NodeId, MplsLabel, [NodeId; 2])> {
        let (network, mut seen) = (self.network, FxHashSet::default());
        let routers = network.nodes.iter().zip((0..).map(NodeId));
        routers.filter(|(node, _)| node.domains.len() > 1).find_map(|(node, router)| {
            // ABRs of the same domains with the same blocks have the same table.
            let block = |&domain: &DomainId| (domain, network.srgb(router, domain).first);
            seen.insert(Vec::from_iter(node.domains.iter().map(block))).then_some(())?;
            let mut table = FxHashMap::default();
            for &domain in node.domains.iter().filter(|&&it| network.sr(router, it).is_enabled) {
                for &target in &network.domain(domain).nodes {
                    let sr = Some(network.sr(target, domain)).filter(|sr| sr.is_enabled);
                    let label = sr.and_then(|sr| network.srgb(router, domain).label(sr.sid?));
                    let earlier = label.and_then(|label| table.insert(label, target));
                    if let Some((label, earlier)) = label.zip(earlier).filter(|it| it.1 != target) {
                        return Some((router, label, [earlier, target]));
                    }
                }
            }
            None
        })
    }
}
