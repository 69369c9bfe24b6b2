//! Segment routing in the finished topology. What a topology file would refuse is dropped here.

use std::collections::HashMap;

use super::notes::Notes;
use crate::input::writer::{NodeIndex, TopologyFile};
use crate::model::{DomainId, MplsLabel, Srgb};

pub fn settle(topology: &mut TopologyFile, notes: &mut Notes) {
    drop_unusable_prefix_sids(topology, notes);
    drop_unusable_adj_sids(topology, notes);
    state_common_srgbs_once(topology);
}

/// SIDs of different areas can still repeat here, as `--split-by` may put them in one domain.
fn drop_unusable_prefix_sids(topology: &mut TopologyFile, notes: &mut Notes) {
    let mut uses: HashMap<_, usize> = HashMap::new();
    for &(domain, sr) in topology.nodes.iter().flat_map(|node| &node.sr) {
        *uses.entry((domain, sr.sid)).or_default() += 1;
    }
    for node in &mut topology.nodes {
        for (domain, sr) in &mut node.sr {
            let srgb = sr.srgb.unwrap_or(Srgb::DEFAULT);
            let repeats = uses[&(*domain, sr.sid)] > 1;
            if sr.sid.take_if(|sid| repeats || srgb.label(*sid).is_none()).is_some() {
                let why = "prefix SIDs dropped, as they repeat or lie beyond the SRGB";
                notes.count_example(why, &node.name);
            }
        }
    }
}

/// A set of adjacencies (RFC 8402 section 3.4.1) may have its links in several areas.
fn drop_unusable_adj_sids(topology: &mut TopologyFile, notes: &mut Notes) {
    let mut uses: HashMap<_, usize> = HashMap::new();
    retain_adj_sids(topology, |from, label| {
        *uses.entry((from, label)).or_default() += 1;
        true
    });
    retain_adj_sids(topology, |from, label| {
        let is_label = (MplsLabel::LOWEST..=MplsLabel::HIGHEST).contains(&label);
        let is_usable = is_label && uses[&(from, label)] == 1;
        if !is_usable {
            let why = "adjacency SIDs dropped, as they are no labels or lead over several links";
            notes.count_example(why, &label.0.to_string());
        }
        is_usable
    });
}

fn retain_adj_sids(
    topology: &mut TopologyFile,
    mut keep: impl FnMut(NodeIndex, MplsLabel) -> bool,
) {
    let inner = topology.domains.iter_mut().flat_map(|domain| &mut domain.links);
    for link in inner.chain(&mut topology.links) {
        link.adj_sids[0].take_if(|label| !keep(link.from, *label));
        link.adj_sids[1].take_if(|label| !keep(link.to, *label));
    }
    let lans = topology.domains.iter_mut().flat_map(|domain| &mut domain.lans);
    for member in lans.flat_map(|lan| &mut lan.members) {
        member.adj_sids.retain(|&(_, label)| keep(member.node, label));
    }
}

/// A block that all of a domain's routers with segment routing share is written on the domain.
fn state_common_srgbs_once(topology: &mut TopologyFile) {
    let TopologyFile { nodes, domains, .. } = topology;
    for (domain, id) in domains.iter_mut().zip((0..).map(DomainId)) {
        let listings = domain.nodes.iter().map(|&node| nodes[node as usize].sr_in(id));
        let mut srgbs = listings.filter(|sr| sr.is_enabled).map(|sr| sr.srgb);
        let first = srgbs.next().flatten();
        domain.srgb = first.filter(|_| srgbs.all(|srgb| srgb == first));
    }
    for (domain, sr) in nodes.iter_mut().flat_map(|node| &mut node.sr) {
        sr.srgb = sr.srgb.filter(|_| domains[domain.index()].srgb.is_none());
    }
}
