//! A topology on its way out: what the importers and the generator build, and then write.

mod entries;
mod json;
mod yaml;

use std::net::Ipv4Addr;

use crate::model::{Bandwidth, Micros, Position};

/// An index into [`Draft::nodes`].
pub type NodeIndex = u32;

#[derive(Debug, Default)]
pub struct Draft {
    /// The lines of the comment that opens the file.
    pub header: Vec<String>,
    pub name: Option<String>,
    pub nodes: Vec<Node>,
    pub domains: Vec<Domain>,
    /// The links between domains.
    pub links: Vec<Link>,
    pub requests: Vec<Request>,
}

#[derive(Debug, Clone, Default)]
pub struct Node {
    pub name: String,
    pub router_id: Option<Ipv4Addr>,
    pub position: Option<Position>,
}

#[derive(Debug, Default)]
pub struct Domain {
    pub name: String,
    pub asn: Option<u32>,
    pub area: Option<u32>,
    pub nodes: Vec<NodeIndex>,
    pub links: Vec<Link>,
}

#[derive(Debug, Clone)]
pub struct Link {
    pub from: NodeIndex,
    pub to: NodeIndex,
    pub forward: Attributes,
    pub reverse: Reverse,
    /// The interfaces at `from` and at `to`.
    pub addresses: [Option<Ipv4Addr>; 2],
    /// A comment for the end of the link's line.
    pub remark: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub enum Reverse {
    Same,
    Absent,
    Different(Box<Attributes>),
}

/// One direction of a link.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Attributes {
    pub metric: u32,
    pub igp_metric: u32,
    pub bandwidth: Bandwidth,
    pub delay: Micros,
    pub tags: Option<Box<Tags>>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Tags {
    pub colors: Vec<String>,
    pub srlgs: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct Request {
    pub name: Option<String>,
    pub from: NodeIndex,
    pub to: NodeIndex,
    pub bandwidth: Bandwidth,
    pub max_hops: Option<u32>,
}

impl Draft {
    pub fn name_of(&self, node: NodeIndex) -> &str {
        &self.nodes[node as usize].name
    }

    pub fn every_link(&self) -> impl Iterator<Item = &Link> {
        self.domains.iter().flat_map(|domain| &domain.links).chain(&self.links)
    }
}

impl Link {
    pub fn two_way(from: NodeIndex, to: NodeIndex, forward: Attributes) -> Self {
        Self { from, to, forward, reverse: Reverse::Same, addresses: [None; 2], remark: None }
    }
}

/// What a link has when its file says nothing.
impl Default for Attributes {
    fn default() -> Self {
        let (bandwidth, delay) = (Bandwidth::UNLIMITED, Micros::ZERO);
        Self { metric: 1, igp_metric: 1, bandwidth, delay, tags: None }
    }
}

impl Attributes {
    fn colors(&self) -> &[String] {
        self.tags.as_ref().map_or(&[], |tags| &tags.colors)
    }

    fn srlgs(&self) -> &[u32] {
        self.tags.as_ref().map_or(&[], |tags| &tags.srlgs)
    }
}
