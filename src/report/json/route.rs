//! One path as JSON. Most of a batch's bytes are these, so their lists go straight from the path to
//! the serializer and are never collected.

use std::net::IpAddr;

use serde::{Serialize, Serializer};

use crate::model::{Choice, Cost, LinkId, LinkName, Network, NodeId, Over, Path, PathSet, SidKind};
use crate::report::words;

pub struct PathObject<'a> {
    network: &'a Network,
    set: &'a PathSet,
    path: &'a Path,
    has_labels: bool,
}

#[derive(Serialize)]
struct PathFields<'a, Nodes, Links, Domains, Ero> {
    cost: Cost,
    hops: u32,
    delay_us: u64,
    nodes: Nodes,
    links: Links,
    domains: Domains,
    ero: Ero,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    segments: Option<Vec<SegmentObject<'a>>>,
}

/// One label, and where it leads.
#[derive(Serialize)]
struct SegmentObject<'a> {
    label: u32,
    kind: &'static str,
    from: &'a str,
    to: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<LinkLabel<'a>>,
    made_up: bool,
}

/// One entry of the explicit route.
#[derive(Serialize)]
#[serde(untagged)]
enum SubobjectObject<'a> {
    Node {
        node: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        link: Option<LinkLabel<'a>>,
        address: IpAddr,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        loose: bool,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        made_up: bool,
    },
    PathKey {
        key: u32,
        pce: &'a str,
    },
}

impl<'a> PathObject<'a> {
    pub fn new(network: &'a Network, set: &'a PathSet, path: &'a Path) -> Self {
        Self { network, set, path, has_labels: false }
    }

    /// For segment routing: adds the label stack, and marks the addresses that are made up.
    pub fn with_labels(self, has_labels: bool) -> Self {
        Self { has_labels, ..self }
    }

    fn segments(&self) -> Vec<SegmentObject<'a>> {
        let objects = self.path.segments().map(|segment| {
            let arc = segment.first_hop.arc().filter(|_| segment.sid.kind == SidKind::Adjacency);
            SegmentObject {
                label: segment.sid.label.0,
                kind: segment.sid.kind.keyword(),
                from: self.name(segment.from),
                to: self.name(segment.to),
                link: arc.map(|arc| LinkLabel(self.network, arc.link())),
                made_up: segment.sid.is_made_up,
            }
        });
        objects.collect()
    }

    fn name(&self, node: NodeId) -> &'a str {
        &self.network.node(node).name
    }

    /// The first node, and then each hop, after its path key if it has one.
    fn ero(&self) -> impl Iterator<Item = SubobjectObject<'a>> {
        let Self { network, path, has_labels, .. } = *self;
        let start = SubobjectObject::Node {
            node: self.name(path.start),
            link: None,
            address: network.node(path.start).router_id,
            loose: false,
            made_up: has_labels && network.is_made_up(network.node(path.start).router_id),
        };
        let hops = path.hops.iter().enumerate().flat_map(move |(index, hop)| {
            let key = match hop.over {
                Over::Key(hidden) => Some(SubobjectObject::PathKey {
                    key: hidden.key,
                    pce: &network.pce(hidden.pce).name,
                }),
                Over::Link(_) | Over::Loose(_) => None,
            };
            let address = network.hop_address(&path.hops, index);
            let node = SubobjectObject::Node {
                node: self.name(hop.node),
                link: hop.arc().map(|arc| LinkLabel(network, arc.link())),
                address,
                loose: matches!(hop.over, Over::Loose(_)),
                made_up: has_labels && network.is_made_up(address),
            };
            key.into_iter().chain([node])
        });
        std::iter::once(start).chain(hops)
    }
}

impl Serialize for PathObject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { network, set, path, has_labels } = *self;
        let domains = words::path_domains(network, set, path);
        let fields = PathFields {
            cost: path.total.cost,
            hops: path.total.hops,
            delay_us: path.total.delay.0,
            nodes: List(|| path.nodes().map(|node| self.name(node))),
            links: List(|| path.arcs().map(|arc| LinkLabel(network, arc.link()))),
            domains: List(|| domains.iter().map(|&domain| &network.domain(domain).name)),
            ero: List(|| self.ero()),
            labels: has_labels.then(|| path.segments().map(|it| it.sid.label.0).collect()),
            segments: has_labels.then(|| self.segments()),
        };
        fields.serialize(serializer)
    }
}

/// An array of the items that a function yields.
struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// The name of a link. The usual `FROM-TO` is written without being built first.
struct LinkLabel<'a>(&'a Network, LinkId);

impl Serialize for LinkLabel<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(network, id) = *self;
        let link = network.link(id);
        if let LinkName::Derived { ordinal: 1 } = link.name {
            let (from, to) = (&network.node(link.from).name, &network.node(link.to).name);
            serializer.collect_str(&format_args!("{from}-{to}"))
        } else {
            serializer.serialize_str(&network.link_name(id))
        }
    }
}
