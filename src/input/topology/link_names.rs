//! Names for the links that have no `id`: `FROM-TO`, then `FROM-TO#2` and so on.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::model::{LinkId, LinkName, Network, NodeId};

/// Gives each link without an id the first ordinal at which its name is free.
pub(super) fn number(network: &mut Network) {
    // Numbering each pair of nodes is enough, unless an id reads like a derived name, or two
    // pairs read alike as (`A-B`, `C`) and (`A`, `B-C`) do. Only then are names spelt out.
    let mut taken: FxHashSet<String> = FxHashSet::default();
    for link in network.point_to_point_links() {
        if let LinkName::Given(id) = &link.name
            && id.contains('-')
        {
            taken.insert(id.to_string());
        }
    }
    taken.extend(network.lans.iter().map(|lan| lan.name.to_string()).filter(|id| id.contains('-')));
    let pairs_may_read_alike = network.nodes.iter().any(|node| node.name.contains(['-', '#']));
    let may_clash = pairs_may_read_alike || !taken.is_empty();

    // Only two ABRs can be joined in several domains. Other pairs are forgotten with their
    // domain, which keeps the table small enough for the processor's cache.
    let mut abr_pairs: FxHashMap<(NodeId, NodeId), u32> = FxHashMap::default();
    let (mut pairs, mut domain) = (FxHashMap::default(), None);
    for index in 0..network.links.len() {
        let link = &network.links[index];
        if matches!(link.name, LinkName::Given(_)) {
            continue;
        }
        if std::mem::replace(&mut domain, link.domain) != link.domain {
            pairs = FxHashMap::with_capacity_and_hasher(pairs.len(), FxBuildHasher);
        }
        let joins_abrs =
            [link.from, link.to].iter().all(|&end| network.node(end).domains.len() > 1);
        let last_ordinals = if joins_abrs { &mut abr_pairs } else { &mut pairs };
        let ordinal = last_ordinals.entry((link.from, link.to)).or_default();
        loop {
            *ordinal += 1;
            network.links[index].name = LinkName::Derived { ordinal: *ordinal };
            if !may_clash || taken.insert(network.link_name(LinkId::new(index)).into_owned()) {
                break;
            }
        }
    }
}
