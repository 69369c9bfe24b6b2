//! The TE database as FRRouting prints it: `show ip ospf mpls-te database json` and the like.

use std::collections::HashMap;
use std::net::IpAddr;
use std::str::FromStr;

use super::json::{Json, Object};
use crate::input::import::Options;
use crate::input::import::graph::{Edge, Graph, Owner, Vertex};
use crate::input::import::source::{Place, Result};
use crate::input::shown;
use crate::input::writer::NamedTags;
use crate::model::{Bandwidth, Micros};

pub fn read(ted: Json, options: &Options) -> Result<Graph> {
    let ted = ted.object("ted")?;
    let mut graph = Graph::default();
    for vertex in ted.list("vertices")? {
        let vertex = vertex.object("a vertex")?;
        graph.add(read_vertex(&vertex, options)?, vertex.place())?;
    }
    for edge in ted.list("edges")? {
        let edge = edge.object("an edge")?;
        let end = |key| edge.text(key)?.map(|id| graph.find(&id, edge.place())).transpose();
        // FRR leaves an end out until it has heard from that router.
        let (Some(from), Some(to)) = (end("local-vertex-id")?, end("remote-vertex-id")?) else {
            let id = edge.text("edge-id")?.unwrap_or_default();
            graph.notes.count_example("edges dropped, as one end is not in the database", &id);
            continue;
        };
        graph.edges.push(Edge { from, to, ..read_edge(&edge)? });
    }
    drop_ipv6_twins(&mut graph);
    for edge in &graph.edges {
        if edge.metric.is_none() && edge.igp_metric.is_some() {
            graph.notes.count("edges without a TE metric, given their IGP metric");
        }
    }
    if options.bandwidth_unit.is_some() || options.delay_unit.is_some() {
        graph.notes.state("its units are fixed, so --bandwidth-unit and --delay-unit do not apply");
    }
    if !ted.list("subnets")?.is_empty() {
        graph.notes.state("subnets are dropped");
    }
    Ok(graph)
}

fn read_vertex(vertex: &Object, options: &Options) -> Result<Vertex> {
    let mut read = Vertex::new(&vertex.require("vertex-id", "vertex")?.text()?);
    read.router_id = address(vertex, "router-id")?;
    // OSPF knows a router only by its id.
    let name = vertex.text("name")?.or(vertex.text("router-id")?);
    read.label = name.map(|name| name.into_owned());
    if vertex.text("vertex-type")?.is_some_and(|kind| kind == "Remote ASBR") {
        read.owner = Owner::Neighbour(field(vertex, "asn", Place::whole)?);
    }
    if let Some(key) = &options.split_by {
        read.groups.extend(vertex.text(key)?.map(|value| value.into_owned()));
    }
    Ok(read)
}

fn read_edge(edge: &Object) -> Result<Edge> {
    let igp_metric = field(edge, "metric", Place::weight)?;
    let mut read = Edge { directed: true, igp_metric, ..Edge::default() };
    let Some(te) = edge.get("edge-attributes") else { return Ok(read) };
    let te = te.object("edge-attributes")?;
    read.metric = field(&te, "te-metric", Place::weight)?;
    read.delay = field(&te, "delay", |at, key, text| at.delay(key, text, Micros(1)))?;
    read.bandwidth = bandwidth(&te)?;
    read.tags = tags(&te)?;
    read.local = address(&te, "local-address")?.or(address(&te, "local-address-v6")?);
    read.remote = address(&te, "remote-address")?.or(address(&te, "remote-address-v6")?);
    Ok(read)
}

/// The least over the eight priorities: what an LSP can have without pre-empting another.
fn bandwidth(te: &Object) -> Result<Option<Bandwidth>> {
    let mut unreserved = Vec::new();
    for priority in te.list("unreserved-bandwidth")? {
        for (_, bytes) in priority.object("an unreserved bandwidth")?.members() {
            unreserved.push(bits(bytes.place(), "unreserved-bandwidth", &bytes.text()?)?);
        }
    }
    let reservable = field(te, "max-resv-link-bandwidth", bits)?;
    Ok(unreserved.into_iter().min().or(reservable).or(field(te, "max-link-bandwidth", bits)?))
}

/// The IGP carries bytes a second as a 32-bit float (RFC 3630 section 2.5.6). The shortest decimal
/// that gives the same float is what was configured: 99999997952 stands for 100000000000.
fn bits(place: Place, key: &str, text: &str) -> Result<Bandwidth> {
    let bytes = place.amount(key, text)?;
    let is_float = f64::from(bytes as f32) == bytes;
    let configured = if is_float { (bytes as f32).to_string() } else { text.to_owned() };
    place.bandwidth(key, &configured, Bandwidth(8))
}

/// Administrative groups have no names on the wire, so bit 5 becomes the colour `bit5`.
fn tags(te: &Object) -> Result<NamedTags> {
    let mask = field(te, "admin-group", Place::whole)?.unwrap_or(0);
    let mut groups: Vec<_> = (0..u32::BITS).filter(|bit| mask >> bit & 1 == 1).collect();
    if let Some(extended) = te.get("extAdminGroup") {
        for bit in extended.object("extAdminGroup")?.list("bitPositions")? {
            groups.push(bit.place().whole("bit position", &bit.text()?)?);
        }
    }
    groups.sort_unstable();
    groups.dedup();
    let mut srlgs = Vec::new();
    for srlg in te.list("srlgs")? {
        let srlg = if srlg.is_object() { srlg.object("")?.require("srlg", "SRLG")? } else { srlg };
        srlgs.push(srlg.place().whole("SRLG", &srlg.text()?)?);
    }
    Ok(NamedTags { colors: groups.iter().map(|bit| format!("bit{bit}")).collect(), srlgs })
}

/// IS-IS lists a dual-stack link once for each address family, with the same attributes. Each
/// IPv4 edge accounts for one such IPv6 edge; any other is a link of its own.
fn drop_ipv6_twins(graph: &mut Graph) {
    let likeness = |edge: &Edge| (edge.from, edge.to, edge.values());
    let mut unclaimed: HashMap<_, usize> = HashMap::new();
    for edge in graph.edges.iter().filter(|edge| matches!(edge.local, Some(IpAddr::V4(_)))) {
        *unclaimed.entry(likeness(edge)).or_default() += 1;
    }
    graph.edges.retain(|edge| match (edge.local, unclaimed.get_mut(&likeness(edge))) {
        (Some(IpAddr::V6(_)), Some(twins @ 1..)) => {
            *twins -= 1;
            graph.notes.count("IPv6 edges merged with their IPv4 twin");
            false
        }
        _ => true,
    });
}

fn field<'a, T>(
    object: &Object<'a>,
    key: &str,
    parse: impl Fn(Place<'a>, &str, &str) -> Result<T>,
) -> Result<Option<T>> {
    object.get(key).map(|value| parse(value.place(), key, &value.text()?)).transpose()
}

fn address<T: FromStr>(object: &Object, key: &str) -> Result<Option<T>> {
    field(object, key, |place, key, text| {
        text.parse().map_err(|_| place.error(format!("{key} {} is not an address", shown(text))))
    })
}
