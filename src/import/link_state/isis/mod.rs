//! IS-IS databases. A router's LSP fragments together give its adjacencies, and a pseudonode's
//! give the members of a LAN (ISO 10589 section 7.2).

mod link;
mod listing;
mod lsp;
mod system_ids;

pub use listing::{IsisCapture, has_header_bits, parse};

use std::collections::{BTreeMap, HashMap, HashSet};

use super::area::{
    Adjacency, Area, Listing, Neighbour, Pseudonode, Router, join_listings, lower_msd, newest,
};
use crate::import::notes::Notes;
use crate::import::source::Result;
use crate::input::Invalid;
use lsp::{Lsp, Reachability, ReachabilityKind, is_system_id};
use system_ids::Hostnames;

pub const COMMANDS: &str = "`show isis database detail`";

pub fn areas<'a>(captures: Vec<IsisCapture<'a>>, notes: &mut Notes) -> Result<Vec<Area<'a>>> {
    let (mut listings, mut hostnames) = (Vec::new(), Hostnames::new());
    for capture in captures {
        if capture.is_cut_short {
            notes.state(
                "warning: costs may be wrong, as an IS-IS database stops before its count of LSPs; \
                 turn the pager off with `terminal length 0` and capture it again",
            );
        }
        listings.extend(capture.listings);
        for (name, id) in capture.hostnames {
            // A second id is enough to show that the name is ambiguous.
            let ids = hostnames.entry(name).or_default();
            if ids.len() < 2 && !ids.contains(&id) {
                ids.push(id);
            }
        }
    }
    for listing in &mut listings {
        system_ids::assign(listing, &hostnames)?;
    }
    share_system_ids(&mut listings);

    // System ids are private to an AS, so a router is told by its name and its router id too. Two
    // processes of one router are two areas.
    let router_of = |lsp: &Lsp| {
        let router = (
            lsp.system.clone(),
            lsp.hostname.clone(),
            lsp.te_router_ids.first().copied(),
            lsp.process,
        );
        ((lsp.circuit, lsp.fragment) == (0, 0)).then_some(router)
    };
    let mut areas = Vec::new();
    for listing in join_listings(listings, router_of) {
        areas.extend(assemble(listing, notes)?);
    }
    Ok(areas)
}

/// A router that no neighbour names in one listing takes the system id that it has in another.
fn share_system_ids(listings: &mut [Listing<Lsp>]) {
    let mut ids: HashMap<String, Option<String>> = HashMap::new();
    let lsps = listings.iter().flat_map(|listing| &listing.records);
    for lsp in lsps.filter(|lsp| is_system_id(&lsp.system)) {
        let Some(name) = &lsp.hostname else { continue };
        let id = ids.entry(name.clone()).or_insert_with(|| Some(lsp.system.clone()));
        id.take_if(|id| *id != lsp.system);
    }
    for lsp in listings.iter_mut().flat_map(|listing| &mut listing.records) {
        if let Some(Some(id)) = ids.get(&lsp.system) {
            lsp.system.clone_from(id);
        }
    }
}

/// The area, and then its inter-AS links.
fn assemble<'a>(listing: Listing<'a, Lsp>, notes: &mut Notes) -> Result<Vec<Area<'a>>> {
    let nodes = current_nodes(listing.records, notes);
    let of_routers =
        || nodes.iter().filter(|((_, circuit), _)| *circuit == 0).flat_map(|(_, lsps)| lsps);
    let uses_ipv6_topology = !of_routers()
        .flat_map(|lsp| &lsp.reachabilities)
        .any(|to| to.kind <= ReachabilityKind::Narrow);
    let mut area = Area::new(listing.input, listing.scope);
    let mut adjacencies = of_routers().flat_map(|lsp| &lsp.reachabilities).peekable();
    if adjacencies.peek().is_some_and(|to| !is_system_id(&to.system))
        && adjacencies
            .all(|to| to.link.local_names().next().is_none() && to.link.adj_sids.is_empty())
    {
        notes.state(
            "no link shows an address or a SID; on IOS and IOS XR, `show isis database verbose` adds \
             those and TE",
        );
    }
    area.address = of_routers().filter_map(|lsp| lsp.area_address.clone()).min();

    let mut inter_as = Vec::new();
    for ((system, circuit), lsps) in nodes {
        if circuit == 0 {
            let (line, mut lsps) = (lsps[0].line, lsps);
            let risks = lsps.iter_mut().flat_map(|lsp| lsp.risks.drain(..)).collect();
            let mut router = router(system, lsps, uses_ipv6_topology, notes);
            add_srlgs(&mut router, risks, notes)
                .map_err(|cause| area.input.network.error_on_line(line, cause))?;
            let links: Vec<_> =
                router.adjacencies.extract_if(.., |to| to.link.remote_asbr.is_some()).collect();
            inter_as.extend(
                links.iter().filter_map(|to| Area::inter_as(area.input, &router, &to.link)),
            );
            area.routers.push(router);
        } else {
            let name = lan_key(&lsps[0].shown_as, circuit);
            let members = lsps.into_iter().flat_map(|lsp| lsp.reachabilities);
            let members = members.map(|member| member.system).collect();
            let key = lan_key(&system, circuit);
            area.pseudonodes.push(Pseudonode { key, name, members, designated: None });
        }
    }
    Ok([area].into_iter().chain(inter_as).collect())
}

/// The newest fragments of each router and pseudonode, by system and circuit. A node counts only
/// while its fragment 0 does (ISO 10589 section 7.2.5).
fn current_nodes(lsps: Vec<Lsp>, notes: &mut Notes) -> BTreeMap<(String, u8), Vec<Lsp>> {
    let mut lsps = newest(
        lsps,
        |lsp| (lsp.system.clone(), lsp.circuit, lsp.fragment),
        |lsp| (lsp.sequence, lsp.is_purged, lsp.length),
    );
    lsps.sort_by_key(|lsp| lsp.fragment);
    let mut nodes: BTreeMap<_, Vec<Lsp>> = BTreeMap::new();
    for lsp in lsps {
        let node = (lsp.system.clone(), lsp.circuit);
        if lsp.is_purged {
            notes.count_example("LSPs dropped, as they are purged", &lsp.shown_as);
        } else if lsp.fragment == 0 || nodes.contains_key(&node) {
            nodes.entry(node).or_default().push(lsp);
        } else {
            notes.count_example("LSPs dropped, as their fragment 0 is missing", &lsp.shown_as);
        }
    }
    nodes
}

fn lan_key(system: &str, circuit: u8) -> String {
    format!("{system}.{circuit:02x}")
}

fn neighbour(system: String, circuit: u8) -> Neighbour {
    match circuit {
        0 => Neighbour::Router(system),
        _ => Neighbour::Lan(lan_key(&system, circuit)),
    }
}

/// `lsps` starts with fragment 0, the only one whose overload bit counts.
fn router(system: String, lsps: Vec<Lsp>, uses_ipv6_topology: bool, notes: &mut Notes) -> Router {
    let hostname = lsps.iter().find_map(|lsp| lsp.hostname.clone());
    let mut router = Router {
        key: system.clone(),
        name: hostname.unwrap_or_else(|| lsps[0].shown_as.clone()),
        system_id: Some(system),
        overload: lsps[0].overload || uses_ipv6_topology && lsps[0].ipv6_overload,
        srgb: lsps.iter().find_map(|lsp| lsp.srgb),
        ..Router::default()
    };
    lsps.iter().flat_map(|lsp| &lsp.te_router_ids).for_each(|&id| router.set_id(id));
    router.te_address = router.router_id;
    let other_ids = lsps.iter().flat_map(|lsp| &lsp.other_ids);
    match router.ids().next() {
        None => other_ids.for_each(|&id| router.set_id(id)),
        Some(_) => router.addresses.extend(other_ids),
    }
    add_host_routes(&mut router, &lsps);

    // A router in transition advertises each link with a narrow metric and again with a wide one.
    let kinds = lsps.iter().flat_map(|lsp| &lsp.reachabilities).map(|to| to.kind);
    let kind = match kinds.min() {
        _ if uses_ipv6_topology => ReachabilityKind::Ipv6Topology,
        Some(ReachabilityKind::Narrow) => ReachabilityKind::Narrow,
        _ => ReachabilityKind::Wide,
    };
    for lsp in lsps {
        router
            .addresses
            .extend(lsp.prefix_sids.iter().filter(|it| it.is_node).map(|it| it.address));
        router.prefix_sids.extend(lsp.prefix_sids);
        lower_msd(&mut router.msd, lsp.msd);
        for to in lsp.reachabilities {
            if to.kind == kind {
                let neighbour = neighbour(to.system, to.circuit);
                router.adjacencies.push(Adjacency { neighbour, link: to.link });
            } else if to.kind != ReachabilityKind::Narrow {
                notes.count("adjacencies dropped, as they belong to a second IS-IS topology");
            }
        }
    }
    router
}

/// Level 2 does not mark the routes that a router passes on from level 1, but they cost more than
/// its own loopbacks. So an address is taken for its own if it costs no more than its router id.
fn add_host_routes(router: &mut Router, lsps: &[Lsp]) {
    let routes = || lsps.iter().flat_map(|lsp| &lsp.host_routes);
    let of_id = routes().find(|(host, _)| router.ids().any(|id| id == *host));
    let own = routes().filter(|(_, metric)| of_id.is_some_and(|(_, most)| metric <= most));
    router.addresses.extend(own.map(|(host, _)| host));
    router.host_routes = routes().map(|&(host, _)| host).collect();
}

/// An SRLG TLV names its link by the neighbour and the interface (RFC 5307 section 1.4). Where no
/// link has that interface, all links to the neighbour get the SRLGs, so that none is missed.
fn add_srlgs(
    router: &mut Router,
    risks: Vec<Reachability>,
    notes: &mut Notes,
) -> std::result::Result<(), Invalid> {
    if risks.is_empty() {
        return Ok(());
    }
    let names = |to: &Adjacency| {
        let key = to.neighbour.key().to_owned();
        to.link.local_names().map(Some).chain([None]).map(move |name| (key.clone(), name))
    };
    let known: HashSet<_> = router.adjacencies.iter().flat_map(names).collect();
    let mut srlgs: HashMap<_, Vec<u32>> = HashMap::new();
    for Reachability { system, circuit, link, .. } in risks {
        let risk = Adjacency { neighbour: neighbour(system, circuit), link };
        match names(&risk).find(|name| known.contains(name)) {
            Some(name) => srlgs.entry(name).or_default().extend(risk.link.srlgs),
            None => notes
                .count_example("SRLG TLVs dropped, as their router lacks that link", &router.name),
        }
    }
    for to in &mut router.adjacencies {
        let mut own = names(to).filter_map(|name| srlgs.get(&name)).flatten();
        own.try_for_each(|&srlg| to.link.add_srlg(srlg))?;
    }
    Ok(())
}
