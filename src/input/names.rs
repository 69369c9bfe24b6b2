//! From the names that users type to dense ids.

use std::hash::BuildHasher;
use std::net::IpAddr;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::suggest::{MOST_MEASURED, MOST_SUGGESTED};
use super::{Invalid, affinity, invalid, shown, unknown};
use crate::model::{
    ArcId, Bandwidth, ColorId, DomainId, Link, LinkId, LinkName, Network, Node, NodeId, PceId,
    Speaker, listed,
};

/// An index of one [`Network`], which every lookup must be given again.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// The two large tables hold ids alone, and compare against the names in the network.
    nodes: HashTable<NodeId>,
    /// Built on first use, as few runs name a link, an address or a colour.
    links: OnceLock<HashTable<LinkId>>,
    links_backward: OnceLock<HashTable<LinkId>>,
    /// `None` for an address that several links have.
    interfaces: OnceLock<FxHashMap<IpAddr, Option<LinkId>>>,
    colors_in_use: OnceLock<FxHashSet<ColorId>>,
    has_only_fast_links: OnceLock<bool>,
    router_ids: OnceLock<FxHashMap<IpAddr, NodeId>>,
    pub(super) domains: FxHashMap<String, DomainId>,
    pub(super) colors: FxHashMap<String, ColorId>,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// Looks for `text` as typed, then with its accents composed or decomposed, as another editor or
/// system may have saved them.
pub fn any_form<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let found = find(text);
    if found.is_some() || text.is_ascii() {
        return found;
    }
    find(&text.nfc().collect::<String>()).or_else(|| find(&text.nfd().collect::<String>()))
}

impl Names {
    /// A node by its name or, failing that, by its router id or one of its `addresses`.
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

    /// A link by its name, by that name backward (`B-A` for `A-B`), or by the address of one of
    /// its interfaces. For a LAN it is the first of [`Network::whole_link`].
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
        let found = any_form(text, find).copied();
        if let Some(link) =
            found.or_else(|| any_form(text, |name| self.find_backward(network, name)))
        {
            return Ok(link);
        }
        match text.parse().ok().and_then(|address| self.interfaces(network).get(&address)) {
            Some(&Some(link)) => Ok(link),
            Some(None) => {
                Err(invalid!("several links have the address {text}; give a link's name"))
            }
            None => Err(unknown_link(network, text)),
        }
    }

    /// Only a link that has no `id`, and runs both ways, has a backward name.
    fn find_backward(&self, network: &Network, text: &str) -> Option<LinkId> {
        let name_of = |link: &LinkId| backward_name(network, network.link(*link));
        let links = self.links_backward.get_or_init(|| {
            let hash_of = |link: &LinkId| hash(&name_of(link).unwrap_or_default());
            let mut links = HashTable::new();
            for link in (0..network.point_to_point_links().len()).map(LinkId::new) {
                if let Some(name) = name_of(&link) {
                    links.insert_unique(hash(&name), link, hash_of);
                }
            }
            links
        });
        let mut found =
            links.iter_hash(hash(text)).filter(|it| name_of(it).as_deref() == Some(text));
        found.next().copied().filter(|_| found.next().is_none())
    }

    /// Whether `text` names `link` from its far end, as `B-A` does `A-B`.
    pub(super) fn is_backward_name(network: &Network, link: LinkId, text: &str) -> bool {
        let backward = backward_name(network, network.link(link));
        network.link_name(link) != text && backward.is_some_and(|name| name.nfc().eq(text.nfc()))
    }

    /// The colour called `name`. One that is new gets the bit that it names, or else the next one.
    pub(super) fn add_color(&mut self, network: &mut Network, name: &str) -> ColorId {
        let next = ColorId::new(network.colors.len());
        let color = self.find_color(name).or_else(|| affinity::single_bit(name)).unwrap_or(next);
        if color >= next {
            network.colors.extend((next.0..color.0).map(ColorId).map(affinity::bit_name));
            network.colors.push(name.to_owned());
            self.colors.insert(name.to_owned(), color);
        }
        color
    }

    /// Drops what has been worked out from the links' attributes, as those have changed.
    pub(super) fn forget_link_attributes(&mut self) {
        self.colors_in_use.take();
        self.has_only_fast_links.take();
    }

    fn interfaces(&self, network: &Network) -> &FxHashMap<IpAddr, Option<LinkId>> {
        self.interfaces.get_or_init(|| {
            let mut links = FxHashMap::default();
            for (index, link) in network.links.iter().enumerate() {
                let id = network.first_of_whole_link(LinkId::new(index));
                for address in link.addresses {
                    links.entry(address).or_insert(Some(id)).take_if(|other| *other != id);
                }
            }
            links
        })
    }

    /// Whether some link has `color`, as requests see it.
    pub(super) fn is_in_use(&self, network: &Network, color: ColorId) -> bool {
        let in_use = self.colors_in_use.get_or_init(|| {
            let mut colors = FxHashSet::default();
            for arc in (0..network.links.len()).map(LinkId::new).map(ArcId::forward) {
                for te in [arc, arc.reversed()].into_iter().filter_map(|arc| network.te(arc)) {
                    colors.extend(te.colors());
                }
            }
            colors
        });
        in_use.contains(&color)
    }

    /// Whether some links have a limit on bandwidth, and every such limit is 1 Mbit/s or more.
    pub(super) fn has_only_fast_links(&self, network: &Network) -> bool {
        *self.has_only_fast_links.get_or_init(|| {
            let bandwidths = network.links.iter().map(|link| link.forward.bandwidth);
            let slowest = bandwidths.filter(|&it| it != Bandwidth::ZERO).min();
            slowest.is_some_and(|it| (Bandwidth(1_000_000)..Bandwidth::UNLIMITED).contains(&it))
        })
    }

    /// The colours that the file names, in the order of their bits.
    pub(super) fn color_names<'n>(&self, network: &'n Network) -> impl Iterator<Item = &'n str> {
        network.colors.iter().map(String::as_str).filter(|&name| self.colors.contains_key(name))
    }

    pub fn domain(&self, network: &Network, text: &str) -> Result<DomainId, Invalid> {
        let known = network.domains.iter().map(|domain| domain.name.as_str());
        any_form(text, |name| self.domains.get(name).copied())
            .ok_or_else(|| unknown("domain", text, known))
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

    fn find_router(&self, network: &Network, address: IpAddr) -> Option<NodeId> {
        let router_ids = self.router_ids.get_or_init(|| network.router_addresses().collect());
        router_ids.get(&address).copied()
    }
}

pub(super) fn unknown_node(nodes: &[Node], text: &str) -> Invalid {
    unknown("node", text, nodes.iter().map(|node| &*node.name))
}

fn backward_name(network: &Network, link: &Link) -> Option<String> {
    let (from, to) = (&network.node(link.from).name, &network.node(link.to).name);
    match link.name {
        LinkName::Derived { ordinal: 1 } if link.reverse.is_some() => Some(format!("{to}-{from}")),
        LinkName::Derived { ordinal } if link.reverse.is_some() => {
            Some(format!("{to}-{from}#{ordinal}"))
        }
        LinkName::Derived { .. } | LinkName::Given(_) => None,
    }
}

fn unknown_link(network: &Network, text: &str) -> Invalid {
    let names_where = |keep: &dyn Fn(&Link, &str, &str) -> bool| -> Vec<_> {
        let links = network.links.iter().enumerate();
        let kept = links.filter(|(_, link)| {
            keep(link, &network.node(link.from).name, &network.node(link.to).name)
        });
        let mut names: Vec<_> =
            kept.map(|(index, _)| network.link_name(LinkId::new(index))).collect();
        // The links of a LAN follow each other and share its name.
        names.dedup();
        names
    };
    // The text may give the two ends of a link that has another name.
    let spells = |first: &str, second: &str| {
        text.strip_prefix(first).and_then(|rest| rest.strip_prefix('-')) == Some(second)
    };
    let between = names_where(&|_, from, to| spells(from, to) || spells(to, from));
    if !between.is_empty() {
        let names = listed(between.iter().take(MOST_SUGGESTED).map(|name| shown(name)), "or");
        return invalid!("unknown link {}; did you mean {names}?", shown(text));
    }
    // In a large network only the likely names are worth spelling out.
    let known = names_where(&|link, from, to| {
        network.links.len() <= MOST_MEASURED
            || matches!(link.name, LinkName::Given(_))
            || text.starts_with(from)
            || text.ends_with(to)
    });
    unknown("link", text, known.iter().map(|name| &**name))
}
