//! From the names that users type to dense ids.

use std::hash::BuildHasher;
use std::net::IpAddr;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::suggest::MOST_MEASURED;
use super::{Invalid, invalid, shown, unknown};
use crate::model::*;

/// An index of one [`Network`], which every lookup must be given again.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// The two large tables hold ids alone, and compare against the names in the network.
    nodes: HashTable<NodeId>,
    /// Built on first use, as few runs name a link or a router id.
    links: OnceLock<HashTable<LinkId>>,
    router_ids: OnceLock<FxHashMap<IpAddr, NodeId>>,
    pub(super) domains: FxHashMap<String, DomainId>,
    pub(super) colors: FxHashMap<String, ColorId>,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// Looks for `text` as typed, then with its accents composed or decomposed, as another editor or
/// system may have saved them.
pub(super) fn any_form<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    find(text)
        .or_else(|| find(&text.nfc().collect::<String>()))
        .or_else(|| find(&text.nfd().collect::<String>()))
}

impl Names {
    /// A node by its name or, failing that, by its router id.
    pub fn node(&self, network: &Network, text: &str) -> Result<NodeId, Invalid> {
        let find = |name: &str| self.find_node(&network.nodes, name);
        let found = any_form(text, find).or_else(|| self.find_router(network, text.parse().ok()?));
        found.ok_or_else(|| {
            if text.contains(',') && text.split(',').all(|part| find(part.trim()).is_some()) {
                let lists = "for several, repeat the flag, or write [A, B] in a file";
                return invalid!("unknown node {}; {lists}", shown(text));
            }
            unknown_node(&network.nodes, text)
        })
    }

    /// A link by its name. For a LAN it is the first of [`Network::whole_link`].
    pub fn link(&self, network: &Network, text: &str) -> Result<LinkId, Invalid> {
        let links = self.links.get_or_init(|| {
            let hash_of = |&link: &LinkId| hash(&network.link_name(link));
            let mut links = HashTable::with_capacity(network.links.len());
            let point_to_point = (0..network.point_to_point_links().len()).map(LinkId::new);
            for link in point_to_point.chain(network.lans.iter().map(|lan| lan.first_link)) {
                links.insert_unique(hash_of(&link), link, hash_of);
            }
            links
        });
        let find = |name: &str| links.find(hash(name), |&link| network.link_name(link) == name);
        any_form(text, find).copied().ok_or_else(|| unknown_link(network, text))
    }

    pub fn domain(&self, network: &Network, text: &str) -> Result<DomainId, Invalid> {
        let known = network.domains.iter().map(|domain| domain.name.as_str());
        any_form(text, |name| self.domains.get(name).copied())
            .ok_or_else(|| unknown("domain", text, known))
    }

    pub fn color(&self, network: &Network, text: &str) -> Result<ColorId, Invalid> {
        let known = network.colors.iter().map(String::as_str);
        self.find_color(text).ok_or_else(|| unknown("colour", text, known))
    }

    /// A PCE or the parent by its own name, or a PCE by the name of a domain that it serves.
    pub fn speaker(&self, network: &Network, text: &str) -> Result<Speaker, Invalid> {
        if let Some(index) =
            any_form(text, |name| network.pces.iter().position(|pce| pce.name == name))
        {
            Ok(Speaker::Pce(PceId::new(index)))
        } else if network.parent.name == text {
            Ok(Speaker::Parent)
        } else if let Some(&domain) = any_form(text, |name| self.domains.get(name)) {
            Ok(Speaker::Pce(network.domain(domain).pce))
        } else {
            let pces = network.pces.iter().chain([&network.parent]).map(|pce| pce.name.as_str());
            let domains = network.domains.iter().map(|domain| domain.name.as_str());
            Err(unknown("PCE", text, pces.chain(domains)))
        }
    }

    /// Room for every node from the start, since growing would visit each name again.
    pub(super) fn with_room_for(nodes: usize) -> Self {
        Self { nodes: HashTable::with_capacity(nodes), ..Self::default() }
    }

    pub(super) fn find_node(&self, nodes: &[Node], name: &str) -> Option<NodeId> {
        self.nodes.find(hash(name), |node| *nodes[node.index()].name == *name).copied()
    }

    pub(super) fn find_color(&self, text: &str) -> Option<ColorId> {
        any_form(text, |name| self.colors.get(name).copied())
    }

    /// Indexes `node`, whose name must be new.
    pub(super) fn add_node(&mut self, nodes: &[Node], node: NodeId) {
        let hash_of = |node: &NodeId| hash(&nodes[node.index()].name);
        self.nodes.insert_unique(hash_of(&node), node, hash_of);
    }

    fn find_router(&self, network: &Network, router_id: IpAddr) -> Option<NodeId> {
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

fn unknown_link(network: &Network, text: &str) -> Invalid {
    let names_where = |keep: &dyn Fn(&Link, &str, &str) -> bool| -> Vec<_> {
        let links = network.links.iter().enumerate();
        let kept = links.filter(|(_, link)| {
            keep(link, &network.node(link.from).name, &network.node(link.to).name)
        });
        kept.map(|(index, _)| network.link_name(LinkId::new(index))).collect()
    };
    // A link is named in the direction in which it was written, which is easy to forget.
    let mut known = names_where(&|_, from, to| {
        text.strip_prefix(to).and_then(|rest| rest.strip_prefix('-')) == Some(from)
    });
    if known.is_empty() {
        // In a large network only the likely names are worth spelling out.
        known = names_where(&|link, from, to| {
            network.links.len() <= MOST_MEASURED
                || matches!(link.name, LinkName::Given(_))
                || text.starts_with(from)
                || text.ends_with(to)
        });
    }
    unknown("link", text, known.iter().map(|name| &**name))
}
