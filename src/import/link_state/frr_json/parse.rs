//! The vertices, subnets and edges of one file, as they stand.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;
use std::str::FromStr;

use super::{Protocol, Subnet, TeDatabase, TeEdge, bits};
use crate::import::formats::json::{Json, Object};
use crate::import::graph::Owner;
use crate::import::link_state::area::{PrefixSid, Router, SidValue, host_of, srgb};
use crate::import::link_state::te::{
    AdjacencySid, TeLink, backup_flag, from_bytes_a_second, is_own_node_sid,
};
use crate::import::link_state::terminal::checked_name;
use crate::import::source::{Place, Result};
use crate::import::{Input, Options};
use crate::input::shown;
use crate::model::{Bandwidth, Micros, MplsLabel};

pub fn read<'a>(input: &'a Input, ted: Json, options: &Options) -> Result<TeDatabase<'a>> {
    let ted = ted.object("ted")?;
    let (mut routers, mut by_id, mut keys) = (Vec::new(), HashMap::new(), HashSet::new());
    for vertex in ted.list("vertices")? {
        let vertex = vertex.object("a vertex")?;
        let id = vertex.require("vertex-id", "vertex")?.text()?.into_owned();
        let mut router = read_vertex(&vertex, &id, options)?;
        if router.key.is_empty() || !keys.insert(router.key.clone()) {
            router.key = format!("{} {id}", input.network.name);
            router.system_id = Some(router.key.clone());
        }
        if by_id.insert(id.clone(), routers.len()).is_some() {
            return Err(vertex.place().error(format!("two nodes have the id {}", shown(&id))));
        }
        routers.push(router);
    }

    let mut subnets = HashMap::new();
    for subnet in ted.list("subnets")? {
        let subnet = subnet.object("a subnet")?;
        let prefix = subnet.text("subnet-id")?.unwrap_or_default();
        subnets.extend(shared_subnet(&prefix));
        if let Some(&router) = subnet.text("vertex-id")?.and_then(|id| by_id.get(&*id)) {
            let sid = prefix_sid(&subnet, &prefix)?;
            routers[router].addresses.extend(sid.filter(|sid| sid.is_node).map(|sid| sid.address));
            routers[router].prefix_sids.extend(sid);
        }
    }

    let mut edges = Vec::new();
    for edge in ted.list("edges")? {
        let edge = edge.object("an edge")?;
        let end = |key| -> Result<Option<&Router>> {
            let Some(id) = edge.text(key)? else { return Ok(None) };
            let unknown = || edge.place().error(format!("no node has the id {}", shown(&id)));
            Ok(Some(&routers[*by_id.get(&*id).ok_or_else(unknown)?]))
        };
        let ends = [end("local-vertex-id")?, end("remote-vertex-id")?];
        let is_inter_as = ends.iter().flatten().any(|end| end.owner != Owner::ThisNetwork);
        let [from, to] = ends.map(|end| end.map(|router| router.key.clone()));
        let (protocol, mut link) = (protocol(&edge)?, read_link(&edge)?);
        // FRR prints 0 for a metric that it never learnt. No OSPF link can cost that.
        link.igp_metric
            .take_if(|metric| *metric == 0 && (is_inter_as || protocol == Protocol::Ospf));
        let id = edge.text("edge-id")?.unwrap_or_default().into_owned();
        let subnet = link.local.and_then(|local| subnets.get(&local).copied());
        edges.push(TeEdge { id, protocol, from, to, is_inter_as, subnet, link });
    }
    Ok(TeDatabase { input, routers, edges })
}

fn protocol(object: &Object) -> Result<Protocol> {
    Ok(match object.text("origin")?.as_deref() {
        Some("OSPFv2") => Protocol::Ospf,
        Some("ISIS_L1") => Protocol::IsisLevel1,
        Some("ISIS_L2") => Protocol::IsisLevel2,
        _ => Protocol::Unstated,
    })
}

/// Its key is the same in every file, or empty if it has nothing to be recognised by.
fn read_vertex(vertex: &Object, id: &str, options: &Options) -> Result<Router> {
    let mut router = Router::default();
    for key in ["router-id", "router-id-v6"] {
        address(vertex, key)?.into_iter().for_each(|id| router.set_id(id));
    }
    if let (Protocol::IsisLevel1 | Protocol::IsisLevel2, Ok(number)) =
        (protocol(vertex)?, id.parse::<u64>())
    {
        let [high, middle, low] = [32, 16, 0].map(|shift| number >> shift & 0xffff);
        router.system_id = Some(format!("{high:04x}.{middle:04x}.{low:04x}"));
    }
    // OSPF knows a router only by its id.
    let router_id = router.ids().next().map(|id| id.to_string());
    let name = vertex.text("name")?.map(|name| name.into_owned());
    router.name = name.or(router_id.clone()).unwrap_or_else(|| id.to_owned());
    for name in [&router.name, id] {
        checked_name(name).map_err(|cause| vertex.place().error(cause))?;
    }
    let by_system = router.system_id.as_ref().map(|system| format!("{system} {}", router.name));
    router.key = router_id.or(by_system).unwrap_or_default();

    if vertex.text("vertex-type")?.is_some_and(|kind| kind == "Remote ASBR") {
        router.owner = Owner::Neighbour(field(vertex, "asn", Place::whole)?);
    }
    if let Some(sr) = vertex.get("segment-routing") {
        let sr = sr.object("segment-routing")?;
        let first = field(&sr, "srgb-lower", Place::whole)?;
        let size = field(&sr, "srgb-size", Place::whole)?;
        router.srgb = first.zip(size).and_then(|(first, size)| srgb(first, size));
        // FRR prints 0 for a depth that is not configured.
        router.msd = field(&sr, "msd", Place::whole)?.filter(|&msd| msd > 0);
    }
    if let Some(key) = &options.split_by {
        router.group = vertex.text(key)?.map(|value| value.into_owned());
    }
    Ok(router)
}

/// Reads an interface's `10.0.0.1/24`, unless its subnet is too small for a LAN.
fn shared_subnet(prefix: &str) -> Option<(IpAddr, Subnet)> {
    let (address, length) = prefix.split_once('/')?;
    let address: IpAddr = address.parse().ok()?;
    let width = if address.is_ipv4() { u32::BITS } else { u128::BITS };
    let host_bits = width.checked_sub(length.parse().ok()?).filter(|&bits| bits > 2)?;
    Some((address, (bits(address).checked_shr(host_bits)?, host_bits)))
}

fn prefix_sid(subnet: &Object, prefix: &str) -> Result<Option<PrefixSid>> {
    let (Some(sr), Some(address)) = (subnet.get("segment-routing"), host_of(prefix)) else {
        return Ok(None);
    };
    let sr = sr.object("segment-routing")?;
    let is_shortest_path = field(&sr, "algo", Place::whole)?.is_none_or(|algorithm| algorithm == 0);
    let Some(sid) = field(&sr, "pref-sid", Place::whole)?.filter(|_| is_shortest_path) else {
        return Ok(None);
    };
    // The V flag marks a label.
    let flags = flags(&sr)?;
    let value = if flags & 0x08 != 0 { SidValue::Label(sid) } else { SidValue::Index(sid) };
    let is_node = protocol(subnet)? != Protocol::Ospf && is_own_node_sid(flags);
    Ok(Some(PrefixSid { address, value, is_node }))
}

fn read_link(edge: &Object) -> Result<TeLink> {
    let mut link = TeLink::default();
    link.igp_metric = field(edge, "metric", Place::whole)?;
    let backup_flag = backup_flag(protocol(edge)? == Protocol::Ospf);
    for sid in edge.list("segment-routing")? {
        let sid = sid.object("an adjacency SID")?;
        let is_backup = flags(&sid)? & backup_flag != 0;
        let label = field(&sid, "adj-sid", Place::whole)?.map(MplsLabel);
        link.adj_sids.extend(label.map(|label| AdjacencySid { label, neighbour: None, is_backup }));
    }

    let Some(te) = edge.get("edge-attributes") else { return Ok(link) };
    let te = te.object("edge-attributes")?;
    link.te_metric = field(&te, "te-metric", Place::whole)?;
    link.delay = field(&te, "delay", |at, key, text| at.delay(key, text, Micros(1)))?;
    link.local = address(&te, "local-address")?.or(address(&te, "local-address-v6")?);
    link.remote = address(&te, "remote-address")?.or(address(&te, "remote-address-v6")?);
    link.max_bandwidth = field(&te, "max-link-bandwidth", bandwidth)?;
    link.reservable = field(&te, "max-resv-link-bandwidth", bandwidth)?;
    for priority in te.list("unreserved-bandwidth")? {
        for (_, bytes) in priority.object("an unreserved bandwidth")?.members() {
            link.add_unreserved(bandwidth(bytes.place(), "unreserved-bandwidth", &bytes.text()?)?);
        }
    }

    let over_limit = |cause| te.place().error(cause);
    let mask = field(&te, "admin-group", Place::whole)?.unwrap_or(0);
    link.add_groups(0, mask).map_err(over_limit)?;
    if let Some(extended) = te.get("extAdminGroup") {
        for bit in extended.object("extAdminGroup")?.list("bitPositions")? {
            link.add_group(bit.place().whole("bit position", &bit.text()?)?).map_err(over_limit)?;
        }
    }
    for srlg in te.list("srlgs")? {
        let srlg = if srlg.is_object() { srlg.object("")?.require("srlg", "SRLG")? } else { srlg };
        link.add_srlg(srlg.place().whole("SRLG", &srlg.text()?)?).map_err(over_limit)?;
    }
    Ok(link)
}

fn bandwidth(place: Place, key: &str, text: &str) -> Result<Bandwidth> {
    let cause = || format!("{key} {} is not a number of bytes a second", shown(text));
    from_bytes_a_second(text).ok_or_else(|| place.error(cause()))
}

fn flags(object: &Object) -> Result<u32> {
    let flags = object.text("flags")?.unwrap_or_default();
    Ok(u32::from_str_radix(flags.trim_start_matches("0x"), 16).unwrap_or(0))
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
