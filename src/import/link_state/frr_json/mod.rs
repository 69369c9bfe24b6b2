//! The TE database as FRRouting prints it: `show ip ospf mpls-te database json` and the like.
//!
//! It has no pseudonodes and no areas. On a LAN, IS-IS gives each router one edge to some other
//! member, and OSPF only the capturing router an edge to nowhere. On an ABR, what was learnt in
//! one area wipes out some of what was learnt in another.

mod parse;

pub use parse::read;

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use super::area::{Adjacency, Area, Neighbour, Pseudonode, Router, Scope, newest, overlapping};
use super::te::TeLink;
use super::{isis, ospf};
use crate::import::Input;
use crate::import::graph::Owner;
use crate::import::notes::Notes;

/// What one file holds, or several that show the same area.
pub struct TeDatabase<'a> {
    input: &'a Input,
    pub routers: Vec<Router>,
    pub edges: Vec<TeEdge>,
}

pub struct TeEdge {
    id: String,
    protocol: Protocol,
    /// The keys of its routers. FRR leaves an end out until it has heard from that router.
    from: Option<String>,
    to: Option<String>,
    is_inter_as: bool,
    /// The subnet of its local address, if the database lists it.
    subnet: Option<Subnet>,
    link: TeLink,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Protocol {
    Ospf,
    IsisLevel1,
    IsisLevel2,
    Unstated,
}

/// The leading bits of an address, and how many bits follow them.
type Subnet = (u128, u32);

fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// What two files of one area have in common.
#[derive(PartialEq, Eq, Hash)]
enum Overlap {
    Domain(String),
    Edge(Protocol, EdgeIdentity),
}

/// An edge's router, and its interface there.
type EdgeIdentity = (Option<String>, String);

/// Files are of one area if they are given the same domain, or have none and share an edge.
pub fn areas<'a>(databases: Vec<TeDatabase<'a>>, notes: &mut Notes) -> Vec<Area<'a>> {
    let keys = |database: &TeDatabase<'a>| match &database.input.domain {
        Some(domain) => vec![Overlap::Domain(domain.clone())],
        None => {
            let edges = database.edges.iter().filter(|edge| !edge.is_inter_as);
            edges.map(|edge| Overlap::Edge(edge.protocol, edge.identity())).collect()
        }
    };
    let mut areas = Vec::new();
    for group in overlapping(databases, keys) {
        areas.extend(
            group
                .into_iter()
                .reduce(TeDatabase::join)
                .into_iter()
                .flat_map(|all| all.assemble(notes)),
        );
    }
    areas
}

impl TeEdge {
    /// Equal for the same edge in two files. FRR's own id for it differs between releases.
    fn identity(&self) -> EdgeIdentity {
        let unnumbered = || format!("{} {:?}", self.id, self.to);
        (self.from.clone(), self.link.local.map_or_else(unnumbered, |local| local.to_string()))
    }

    /// Counts a sign that the database is incomplete.
    fn warn(&self, notes: &mut Notes, what: &str, example: &str) {
        let command = match self.protocol {
            Protocol::Ospf => ospf::COMMANDS,
            Protocol::IsisLevel1 | Protocol::IsisLevel2 => isis::COMMANDS,
            Protocol::Unstated => "`show isis database detail` or `show ip ospf database ...`",
        };
        notes.count_example(what, example);
        notes.state(&format!(
            "warning: costs may be wrong, as FRR's TE database is incomplete on LANs and ABRs; \
             import the output of {command} instead"
        ));
    }

    fn address(&self) -> String {
        self.link.local.map_or_else(|| self.id.clone(), |local| local.to_string())
    }
}

impl<'a> TeDatabase<'a> {
    /// The larger of the two names the result.
    fn join(mut self, other: Self) -> Self {
        if other.edges.len() > self.edges.len() {
            self.input = other.input;
        }
        self.routers.extend(other.routers);
        self.edges.extend(other.edges);
        self
    }

    /// The area, and then its inter-AS links.
    fn assemble(self, notes: &mut Notes) -> [Area<'a>; 2] {
        let how_complete = |router: &Router| {
            (router.owner == Owner::ThisNetwork, router.prefix_sids.len(), router.srgb.is_some())
        };
        let routers = newest(self.routers, |router| router.key.clone(), how_complete);
        let how_complete = |edge: &TeEdge| (edge.to.is_some(), edge.link.igp_metric.is_some());
        let mut edges = newest(self.edges, TeEdge::identity, how_complete);
        correct_far_ends(&mut edges);
        drop_ipv6_twins(&mut edges, notes);
        let inter_as: Vec<_> = edges.extract_if(.., |edge| edge.is_inter_as).collect();

        let mut area = Area::new(self.input, Scope::TeDatabase);
        let mut adjacencies = Vec::new();
        for lan in take_lans(&mut edges) {
            let key = lan.iter().map(TeEdge::address).min().unwrap_or_default();
            let members = lan.iter().filter_map(|edge| edge.from.clone()).collect();
            adjacencies
                .extend(lan.into_iter().map(|edge| (Some(Neighbour::Lan(key.clone())), edge)));
            notes.count_example("LANs rebuilt from their members' addresses", &key);
            area.pseudonodes.push(Pseudonode { name: key.clone(), key, members, designated: None });
        }
        warn_of_gaps(&edges, notes);
        let to_router = |edge: TeEdge| (edge.to.clone().map(Neighbour::Router), edge);
        adjacencies.extend(edges.into_iter().map(to_router));

        let mut border = Area::new(self.input, Scope::InterAs);
        let asbrs = ends(&inter_as);
        border.routers.extend(
            routers
                .iter()
                .filter(|router| asbrs.contains(&router.key) || router.owner != Owner::ThisNetwork)
                .map(Router::identity),
        );

        // An inter-AS link may be flooded through the whole AS (RFC 5392 section 3.1.1), so it does
        // not show that its router is in this area.
        let inside = ends(adjacencies.iter().map(|(_, edge)| edge));
        let is_elsewhere =
            |key: &String| asbrs.contains(key) && !inside.contains(key) && !inside.is_empty();
        let is_member =
            |router: &Router| router.owner == Owner::ThisNetwork && !is_elsewhere(&router.key);
        area.routers = routers.into_iter().filter(is_member).collect();

        attach(&mut area, adjacencies);
        attach(&mut border, inter_as.into_iter().map(to_router));
        [area, border]
    }
}

fn ends<'e>(edges: impl IntoIterator<Item = &'e TeEdge>) -> HashSet<String> {
    edges.into_iter().flat_map(|edge| [&edge.from, &edge.to]).flatten().cloned().collect()
}

/// Gives each router the edges that start at it and lead somewhere.
fn attach(area: &mut Area, edges: impl IntoIterator<Item = (Option<Neighbour>, TeEdge)>) {
    let mut routers: HashMap<_, _> =
        area.routers.iter_mut().map(|router| (&router.key, &mut router.adjacencies)).collect();
    for (neighbour, TeEdge { from, link, .. }) in edges {
        if let (Some(neighbour), Some(from)) = (neighbour, from)
            && let Some(adjacencies) = routers.get_mut(&from)
        {
            adjacencies.push(Adjacency { neighbour, link });
        }
    }
}

/// FRR 8 can give an IPv6 edge the far end of another. The router that has its remote address is
/// the right one.
fn correct_far_ends(edges: &mut [TeEdge]) {
    let mut owners = HashMap::new();
    for edge in edges.iter() {
        let Some(local) = edge.link.local else { continue };
        // An address that several routers use shows nothing.
        owners.entry(local).and_modify(|owner| *owner = None).or_insert(edge.from.clone());
    }
    for edge in edges.iter_mut().filter(|edge| !edge.is_inter_as) {
        if let Some(owner @ Some(_)) = edge.link.remote.and_then(|remote| owners.get(&remote)) {
            edge.to.clone_from(owner);
        }
    }
}

/// IS-IS lists a dual-stack link once for each address family, with the same attributes. Each
/// IPv4 edge accounts for one such IPv6 edge; any other is a link of its own.
fn drop_ipv6_twins(edges: &mut Vec<TeEdge>, notes: &mut Notes) {
    let likeness =
        |edge: &TeEdge| (edge.from.clone(), edge.to.clone(), edge.link.edge(0, 0).values());
    let mut unclaimed: HashMap<_, usize> = HashMap::new();
    for edge in edges.iter().filter(|edge| matches!(edge.link.local, Some(IpAddr::V4(_)))) {
        *unclaimed.entry(likeness(edge)).or_default() += 1;
    }
    edges.retain(|edge| match (edge.link.local, unclaimed.get_mut(&likeness(edge))) {
        (Some(IpAddr::V6(_)), Some(twins @ 1..)) => {
            *twins -= 1;
            notes.count("IPv6 edges merged with their IPv4 twin");
            false
        }
        _ => true,
    });
}

/// Three or more routers are on a LAN if their edges share a subnet or name each other's addresses.
fn take_lans(edges: &mut Vec<TeEdge>) -> Vec<Vec<TeEdge>> {
    let keys = |edge: &TeEdge| {
        let addresses = [edge.link.local, edge.link.remote].into_iter().flatten();
        let addresses = addresses.filter(|address| !address.is_unspecified());
        addresses.map(|address| (bits(address), 0)).chain(edge.subnet).collect()
    };
    let mut lans = Vec::new();
    for group in overlapping(std::mem::take(edges), keys) {
        let routers: HashSet<_> = group.iter().filter_map(|edge| edge.from.as_ref()).collect();
        if group.len() > 2 && routers.len() == group.len() {
            lans.push(group);
        } else {
            edges.extend(group);
        }
    }
    lans
}

fn warn_of_gaps(edges: &[TeEdge], notes: &mut Notes) {
    let directions: HashSet<_> = edges.iter().map(|edge| (&edge.from, &edge.to)).collect();
    if edges.iter().any(|edge| edge.protocol == Protocol::Ospf) {
        notes.state(&format!(
            "if the area has a LAN, costs may be wrong, as FRR's TE database leaves OSPF's LANs out; \
             {} show them",
            ospf::COMMANDS
        ));
    }
    let has_level_2 = edges.iter().any(|edge| edge.protocol == Protocol::IsisLevel2);
    for edge in edges {
        if edge.from.is_none() || edge.to.is_none() {
            edge.warn(notes, "edges dropped, as one end is not in the database", &edge.address());
        } else if !directions.contains(&(&edge.to, &edge.from)) {
            edge.warn(notes, "edges whose way back is not in the database", &edge.address());
        } else if edge.link.igp_metric.is_none() && edge.protocol == Protocol::Ospf {
            edge.warn(notes, "edges without an IGP metric, given their TE metric", &edge.address());
        } else if edge.protocol == Protocol::IsisLevel1 && has_level_2 {
            edge.warn(
                notes,
                "level-1 edges, put in one domain with those of level 2",
                &edge.address(),
            );
        }
    }
}
