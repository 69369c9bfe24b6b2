//! From the names that users type to dense ids.

use std::hash::BuildHasher;
use std::net::Ipv4Addr;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Invalid, unknown};
use crate::model::*;

/// An index of one [`Network`], which every lookup must be given again.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// The two large tables hold ids alone, and compare against the names in the network.
    nodes: HashTable<NodeId>,
    /// Built on first use, as few runs name a link or a router id.
    links: OnceLock<HashTable<LinkId>>,
    router_ids: OnceLock<FxHashMap<Ipv4Addr, NodeId>>,
    pub(super) domains: FxHashMap<String, DomainId>,
    pub(super) colors: FxHashMap<String, ColorId>,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Names {
    /// A node by its name or, failing that, by its router id.
    pub fn node(&self, network: &Network, text: &str) -> Result<NodeId, Invalid> {
        self.find_node(&network.nodes, text)
            .or_else(|| self.find_router(network, text.parse().ok()?))
            .ok_or_else(|| unknown_node(&network.nodes, text))
    }

    pub fn link(&self, network: &Network, text: &str) -> Result<LinkId, Invalid> {
        let ids = || (0..network.links.len()).map(LinkId::new);
        let links = self.links.get_or_init(|| {
            let hash_of = |&link: &LinkId| hash(&network.link_name(link));
            let mut links = HashTable::with_capacity(network.links.len());
            for link in ids() {
                links.insert_unique(hash_of(&link), link, hash_of);
            }
            links
        });
        let found = links.find(hash(text), |&link| network.link_name(link) == text);
        found.copied().ok_or_else(|| {
            // A link is named in the direction in which it was written, which is easy to forget.
            let is_backwards = |&link: &LinkId| {
                let Link { from, to, .. } = *network.link(link);
                let rest = text.strip_prefix(&*network.node(to).name);
                rest.and_then(|rest| rest.strip_prefix('-')) == Some(&network.node(from).name)
            };
            let mut known: Vec<_> = ids().filter(is_backwards).collect();
            if known.is_empty() {
                known.extend(ids());
            }
            let known: Vec<_> = known.into_iter().map(|link| network.link_name(link)).collect();
            unknown("link", text, known.iter().map(|name| &**name))
        })
    }

    pub fn domain(&self, network: &Network, text: &str) -> Result<DomainId, Invalid> {
        let known = network.domains.iter().map(|domain| domain.name.as_str());
        self.domains.get(text).copied().ok_or_else(|| unknown("domain", text, known))
    }

    pub fn color(&self, network: &Network, text: &str) -> Result<ColorId, Invalid> {
        let known = network.colors.iter().map(String::as_str);
        self.colors.get(text).copied().ok_or_else(|| unknown("colour", text, known))
    }

    /// A PCE or the parent by its own name, or a PCE by the name of a domain that it serves.
    pub fn speaker(&self, network: &Network, text: &str) -> Result<Speaker, Invalid> {
        if let Some(index) = network.pces.iter().position(|pce| pce.name == text) {
            Ok(Speaker::Pce(PceId::new(index)))
        } else if network.parent.name == text {
            Ok(Speaker::Parent)
        } else if let Some(&domain) = self.domains.get(text) {
            Ok(Speaker::Pce(network.domain(domain).pce))
        } else {
            let pces = network.pces.iter().chain([&network.parent]).map(|pce| pce.name.as_str());
            let domains = network.domains.iter().map(|domain| domain.name.as_str());
            Err(unknown("PCE", text, pces.chain(domains)))
        }
    }

    pub(super) fn find_node(&self, nodes: &[Node], name: &str) -> Option<NodeId> {
        self.nodes.find(hash(name), |node| *nodes[node.index()].name == *name).copied()
    }

    /// Indexes `node`, whose name must be new.
    pub(super) fn add_node(&mut self, nodes: &[Node], node: NodeId) {
        let hash_of = |node: &NodeId| hash(&nodes[node.index()].name);
        self.nodes.insert_unique(hash_of(&node), node, hash_of);
    }

    fn find_router(&self, network: &Network, router_id: Ipv4Addr) -> Option<NodeId> {
        let router_ids = self.router_ids.get_or_init(|| {
            let nodes = network.nodes.iter().enumerate();
            nodes.map(|(index, node)| (node.router_id, NodeId::new(index))).collect()
        });
        router_ids.get(&router_id).copied()
    }
}

pub(super) fn unknown_node(nodes: &[Node], text: &str) -> Invalid {
    unknown("node", text, nodes.iter().map(|node| &*node.name))
}
