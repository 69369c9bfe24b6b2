//! One path as JSON. Most of a batch's bytes are written here.

use std::net::Ipv4Addr;

use serde::ser::{SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};

use super::Array;
use crate::model::*;
use crate::report::words;

pub struct PathObject<'a> {
    network: &'a Network,
    offer: &'a Offer,
    path: &'a Path,
}

impl<'a> PathObject<'a> {
    pub fn new(network: &'a Network, offer: &'a Offer, path: &'a Path) -> Self {
        Self { network, offer, path }
    }
}

impl Serialize for PathObject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { network, offer, path } = *self;
        let links = LinkNames::of(network, path);
        let domains = words::path_domains(network, offer, path);
        let domain_names = domains.iter().map(|&domain| &network.domain(domain).name);
        let mut object = serializer.serialize_struct("Path", 7)?;
        object.serialize_field("cost", &path.total.cost)?;
        object.serialize_field("hops", &path.total.hops)?;
        object.serialize_field("delay_us", &path.total.delay.0)?;
        object.serialize_field("nodes", &Nodes(network, path))?;
        object.serialize_field("links", &Array(links.iter()))?;
        object.serialize_field("domains", &Array(domain_names))?;
        object.serialize_field("ero", &Ero { network, path, links: &links })?;
        object.end()
    }
}

pub struct Nodes<'a>(pub &'a Network, pub &'a Path);

impl Serialize for Nodes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.nodes().map(|node| &self.0.node(node).name))
    }
}

/// The names of a path's links, spelt once into one buffer.
struct LinkNames {
    text: String,
    ends: Vec<usize>,
}

impl LinkNames {
    fn of(network: &Network, path: &Path) -> Self {
        let mut text = String::with_capacity(path.hops.len() * 32);
        let mut ends = Vec::with_capacity(path.hops.len());
        for arc in path.arcs() {
            let link = network.link(arc.link());
            if let LinkName::Derived { ordinal: 1 } = link.name {
                text.extend([&network.node(link.from).name, "-", &network.node(link.to).name]);
            } else {
                text.push_str(&network.link_name(arc.link()));
            }
            ends.push(text.len());
        }
        Self { text, ends }
    }

    fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.ends.iter().scan(0, |start, &end| Some(&self.text[std::mem::replace(start, end)..end]))
    }
}

struct Ero<'a> {
    network: &'a Network,
    path: &'a Path,
    links: &'a LinkNames,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Subobject<'a> {
    /// The first node, or the one that ends what a key hides.
    Node {
        node: &'a str,
        address: Ipv4Addr,
    },
    Strict {
        node: &'a str,
        link: Option<&'a str>,
        address: Ipv4Addr,
    },
    Loose {
        node: &'a str,
        address: Ipv4Addr,
        loose: bool,
    },
    Key {
        key: u32,
        pce: &'a str,
    },
}

impl Serialize for Ero<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let network = self.network;
        let mut links = self.links.iter();
        let mut ero = serializer.serialize_seq(None)?;
        let start = network.node(self.path.start);
        ero.serialize_element(&Subobject::Node { node: &start.name, address: start.router_id })?;
        for (count, hop) in (1..).zip(&self.path.hops) {
            let node = &network.node(hop.node).name;
            let address = network.hop_address(hop, count == self.path.hops.len());
            let subobject = match hop.over {
                Over::Link(_) => Subobject::Strict { node, link: links.next(), address },
                Over::Loose(_) => Subobject::Loose { node, address, loose: true },
                Over::Key(hidden) => {
                    let pce = &words::hider(network, hidden).name;
                    ero.serialize_element(&Subobject::Key { key: hidden.key, pce })?;
                    Subobject::Node { node, address }
                }
            };
            ero.serialize_element(&subobject)?;
        }
        ero.end()
    }
}
