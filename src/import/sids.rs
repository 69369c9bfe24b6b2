//! Segment routing in the finished topology. Routers can be configured with SIDs that clash, which
//! a topology file refuses, so those are dropped here.

use std::collections::{HashMap, HashSet};

use super::notes::Notes;
use crate::input::writer::{NodeIndex, TopologyFile};
use crate::model::{MplsLabel, Srgb};

pub fn settle(topology: &mut TopologyFile, notes: &mut Notes) {
    drop_unusable_prefix_sids(topology, notes);
    drop_unusable_adj_sids(topology, notes);
    state_common_srgbs_once(topology);
}

fn drop_unusable_prefix_sids(topology: &mut TopologyFile, notes: &mut Notes) {
    for domain in &topology.domains {
        let mut taken = HashSet::new();
        for &node in &domain.nodes {
            let node = &mut topology.nodes[node as usize];
            let srgb = node.srgb.unwrap_or(Srgb::DEFAULT);
            if node.sid.take_if(|sid| srgb.label(*sid).is_none() || !taken.insert(*sid)).is_some() {
                let why = "prefix SIDs dropped, as they repeat or lie beyond the SRGB";
                notes.count_example(why, &node.name);
            }
        }
    }
}

/// A label that leads to several neighbours (RFC 8402 section 3.4.1) is kept for none of them.
fn drop_unusable_adj_sids(topology: &mut TopologyFile, notes: &mut Notes) {
    let mut neighbours = HashMap::new();
    retain_adj_sids(topology, |from, to, label| {
        neighbours.entry((from, label)).or_insert(Some(to)).take_if(|first| *first != to);
        true
    });
    retain_adj_sids(topology, |from, _, label| {
        let is_label = (MplsLabel::LOWEST..=MplsLabel::HIGHEST).contains(&label);
        let is_usable = is_label && neighbours[&(from, label)].is_some();
        if !is_usable {
            let why = "adjacency SIDs dropped, as they are no labels or lead to several routers";
            notes.count_example(why, &label.0.to_string());
        }
        is_usable
    });
}

fn retain_adj_sids(
    topology: &mut TopologyFile,
    mut keep: impl FnMut(NodeIndex, NodeIndex, MplsLabel) -> bool,
) {
    let inner = topology.domains.iter_mut().flat_map(|domain| &mut domain.links);
    for link in inner.chain(&mut topology.links) {
        link.adj_sids[0].take_if(|label| !keep(link.from, link.to, *label));
        link.adj_sids[1].take_if(|label| !keep(link.to, link.from, *label));
    }
    let lans = topology.domains.iter_mut().flat_map(|domain| &mut domain.lans);
    for member in lans.flat_map(|lan| &mut lan.members) {
        member.adj_sids.retain(|&(to, label)| keep(member.node, to, label));
    }
}

/// A block that all routers of a domain share is written on the domain.
fn state_common_srgbs_once(topology: &mut TopologyFile) {
    let TopologyFile { nodes, domains, .. } = topology;
    let mut needs_own = vec![false; nodes.len()];
    for domain in domains {
        let mut srgbs = domain.nodes.iter().map(|&node| nodes[node as usize].srgb);
        let first = srgbs.next().flatten();
        domain.srgb = first.filter(|_| srgbs.all(|srgb| srgb == first));
        for &node in &domain.nodes {
            needs_own[node as usize] |= domain.srgb.is_none();
        }
    }
    for (node, needs_own) in nodes.iter_mut().zip(needs_own) {
        node.srgb = node.srgb.filter(|_| needs_own);
    }
}
