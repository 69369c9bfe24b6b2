//! Writes topology files, in YAML or JSON.
//!
//! The importers and the generator fill in a [`TopologyFile`], and `--save` makes one from a
//! network. `entries` then chooses the keys, and `yaml` or `json` lays them out.

mod entries;
mod from_network;
mod json;
mod part;
mod pces;
mod request;
mod yaml;
mod yaml_scalar;

pub use from_network::write_topology;
pub use part::write_part;

use std::net::IpAddr;

use super::RequestSpec;
use super::output::Entries;
use crate::model::{Bandwidth, DomainId, Micros, MplsLabel, NodeSr, Position, Routing, Srgb};

/// An index into [`TopologyFile::nodes`].
pub type NodeIndex = u32;

/// What a topology file is to say. Unlike a network, it may leave addresses to be assigned.
#[derive(Debug, Default)]
pub struct TopologyFile {
    /// The lines of the comment that opens a YAML file.
    pub header: Vec<String>,
    pub name: Option<String>,
    pub nodes: Vec<NodeEntry>,
    pub domains: Vec<DomainEntry>,
    /// The links between domains.
    pub links: Vec<LinkEntry>,
    /// Plain requests, in a form small enough to hold millions.
    pub demands: Vec<DemandEntry>,
    /// Requests with any keys. They are written after the demands.
    requests: Vec<RequestSpec>,
    reserved: Vec<Entries<'static>>,
    /// The top-level keys that only a saved network has: `version`, `timing` and `parent`.
    settings: Entries<'static>,
    pces: Vec<Entries<'static>>,
}

#[derive(Debug, Clone, Default)]
pub struct NodeEntry {
    pub name: String,
    pub router_id: Option<IpAddr>,
    pub position: Option<Position>,
    pub addresses: Vec<IpAddr>,
    /// Its segment routing in each of its domains, or in none if it has nothing to state.
    pub sr: Vec<(DomainId, NodeSr)>,
    pub msd: Option<u32>,
    pub overload: bool,
}

#[derive(Debug, Default)]
pub struct DomainEntry {
    pub name: String,
    pub asn: Option<u32>,
    pub area: Option<u32>,
    pub srgb: Option<Srgb>,
    /// The keys that only a saved network has, such as `metric_scale`.
    pub policy: Entries<'static>,
    pub nodes: Vec<NodeIndex>,
    pub links: Vec<LinkEntry>,
    pub lans: Vec<LanEntry>,
}

#[derive(Debug, Clone)]
pub struct LinkEntry {
    pub id: Option<Box<str>>,
    pub from: NodeIndex,
    pub to: NodeIndex,
    pub forward: LinkAttributes,
    pub reverse: ReverseDirection,
    /// The interfaces at `from` and at `to`.
    pub addresses: [Option<IpAddr>; 2],
    /// The adjacency SIDs that `from` and `to` give the link.
    pub adj_sids: [Option<MplsLabel>; 2],
    /// A comment for the end of the link's line.
    pub remark: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub enum ReverseDirection {
    Same,
    Absent,
    Different(Box<LinkAttributes>),
}

/// A LAN has at least two members, and a name that no link or other LAN has.
#[derive(Debug, Clone)]
pub struct LanEntry {
    pub name: String,
    pub members: Vec<MemberEntry>,
}

#[derive(Debug, Clone)]
pub struct MemberEntry {
    pub node: NodeIndex,
    /// They apply from this member to every other.
    pub attributes: LinkAttributes,
    pub address: Option<IpAddr>,
    /// Its adjacency SID toward each other member that it has one for.
    pub adj_sids: Vec<(NodeIndex, MplsLabel)>,
}

/// One direction of a link.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct LinkAttributes {
    pub metric: u32,
    pub igp_metric: u32,
    pub bandwidth: Bandwidth,
    /// `None` is the same as `bandwidth`.
    pub capacity: Option<Bandwidth>,
    /// `None` is left unstated where it can be, and counts as 0.
    pub delay: Option<Micros>,
    pub tags: Option<Box<NamedTags>>,
    /// `None` is [`Routing::USUAL`].
    pub routing: Option<Box<Routing>>,
}

/// A link's colours, by name, and its SRLGs.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct NamedTags {
    pub colors: Vec<String>,
    pub srlgs: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct DemandEntry {
    pub name: Option<String>,
    pub from: NodeIndex,
    pub to: NodeIndex,
    pub bandwidth: Bandwidth,
    pub max_hops: Option<u32>,
}

impl TopologyFile {
    pub fn name_of(&self, node: NodeIndex) -> &str {
        &self.nodes[node as usize].name
    }

    pub fn every_lan(&self) -> impl Iterator<Item = &LanEntry> {
        self.domains.iter().flat_map(|domain| &domain.lans)
    }

    /// The links within and between domains, without the LANs.
    pub fn every_link(&self) -> impl Iterator<Item = &LinkEntry> {
        self.domains.iter().flat_map(|domain| &domain.links).chain(&self.links)
    }
}

impl LinkEntry {
    /// Drops what a link of `domain` cannot have. No IGP runs between domains.
    pub fn fit_routing_to(&mut self, domain: Option<DomainId>) {
        let reverse = match &mut self.reverse {
            ReverseDirection::Different(reverse) => Some(&mut **reverse),
            ReverseDirection::Same | ReverseDirection::Absent => None,
        };
        for attributes in reverse.into_iter().chain([&mut self.forward]) {
            if let Some(mut routing) = attributes.routing.take().filter(|_| domain.is_some()) {
                routing.also_in.retain(|&(other, _)| Some(other) != domain);
                attributes.set_routing(*routing);
            }
        }
    }

    pub fn two_way(from: NodeIndex, to: NodeIndex, forward: LinkAttributes) -> Self {
        Self {
            id: None,
            from,
            to,
            forward,
            reverse: ReverseDirection::Same,
            addresses: [None; 2],
            adj_sids: [None; 2],
            remark: None,
        }
    }
}

/// What a link has when its file says nothing.
impl Default for LinkAttributes {
    fn default() -> Self {
        Self {
            metric: 1,
            igp_metric: 1,
            bandwidth: Bandwidth::UNLIMITED,
            capacity: None,
            delay: None,
            tags: None,
            routing: None,
        }
    }
}

impl NodeEntry {
    pub fn sr_in(&self, domain: DomainId) -> NodeSr {
        self.sr.iter().find(|(own, _)| *own == domain).map(|&(_, sr)| sr).unwrap_or_default()
    }
}

impl LinkAttributes {
    pub fn set_routing(&mut self, routing: Routing) {
        self.routing = (routing != Routing::USUAL).then(|| Box::new(routing));
    }

    fn routing(&self) -> &Routing {
        static USUAL: Routing = Routing::USUAL;
        self.routing.as_deref().unwrap_or(&USUAL)
    }

    /// `None` if the IGP does not use the link.
    fn igp_metric(&self) -> Option<u32> {
        self.routing().is_in_igp.then_some(self.igp_metric)
    }

    fn colors(&self) -> &[String] {
        self.tags.as_ref().map_or(&[], |tags| &tags.colors)
    }

    fn srlgs(&self) -> &[u32] {
        self.tags.as_ref().map_or(&[], |tags| &tags.srlgs)
    }
}
