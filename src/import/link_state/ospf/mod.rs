//! OSPF databases. The router and network LSAs give the graph (RFC 2328 section 16.1), and the
//! opaque LSAs add to its routers and links.

mod lsa;
mod opaque;
pub mod sid_table;

pub use lsa::{Lsa, parse};

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::mem::discriminant;
use std::net::{IpAddr, Ipv4Addr};

use super::area::{
    Adjacency, Area, Listing, Neighbour, Pseudonode, Router, Scope, join_listings, lower_msd,
    newest,
};
use super::te::{AdjacencySid, MAX_OSPF_COST, TeLink};
use crate::import::notes::Notes;
use crate::import::source::Result;
use crate::model::interface_index;
use lsa::{Body, LinkKind, RouterLink};
use opaque::{EXTENDED_LINK, Opaque, OpaqueLink};
use sid_table::SidTable;

pub const COMMANDS: &str =
    "`show ip ospf database router`, `network`, `opaque-area` and `opaque-as`";

pub fn areas<'a>(
    listings: Vec<Listing<'a, Lsa<'a>>>,
    table: &SidTable,
    notes: &mut Notes,
) -> Result<Vec<Area<'a>>> {
    let mut areas = Vec::new();
    for Listing { input, scope, records } in
        join_listings(listings, |lsa| Some(lsa.advertising_router))
    {
        let mut lsas = current(records, notes);
        areas.extend(take_inter_as_links(&mut lsas).iter().filter_map(|(router, link)| {
            Area::inter_as(input, &Router::with_id((*router).into()), link)
        }));
        let Scope::OspfArea(number) = scope else { continue };
        let area = assemble(Area::new(input, scope), lsas, table, notes)?;
        if area.routers.is_empty() {
            return Err(input.network.error(format!(
                "area {} has no router LSAs; import `show ip ospf database router` with this, \
                 under the same DOMAIN= if it has one",
                Ipv4Addr::from_bits(number)
            )));
        }
        areas.push(area);
    }
    Ok(areas)
}

/// The most recent instance of each LSA (RFC 2328 section 13.1), unless it is being withdrawn. Of
/// two copies the longer is taken, as a pager may have cut the other short.
fn current<'a>(lsas: Vec<Lsa<'a>>, notes: &mut Notes) -> Vec<Lsa<'a>> {
    let mut lsas = newest(
        lsas,
        |lsa| (discriminant(&lsa.body), lsa.id, lsa.advertising_router),
        |lsa| (lsa.sequence, lsa.is_max_age, lsa.length),
    );
    for lsa in lsas.extract_if(.., |lsa| lsa.is_max_age) {
        notes.count_example("LSAs dropped, as they have reached MaxAge", &lsa.id.to_string());
    }
    lsas
}

fn take_inter_as_links(lsas: &mut [Lsa]) -> Vec<(Ipv4Addr, TeLink)> {
    let mut taken = Vec::new();
    for lsa in lsas {
        if let Body::Opaque(opaque) = &mut lsa.body {
            let links = opaque.links.extract_if(.., |te| te.link.remote_asbr.is_some());
            taken.extend(links.map(|te| (lsa.advertising_router, te.link)));
        }
    }
    taken
}

fn assemble<'a>(
    mut area: Area<'a>,
    lsas: Vec<Lsa>,
    table: &SidTable,
    notes: &mut Notes,
) -> Result<Area<'a>> {
    let (mut routers, mut opaques) = (BTreeMap::new(), HashMap::<_, Vec<_>>::new());
    for lsa in lsas {
        match lsa.body {
            Body::Router(router) if router.is_whole() && lsa.length > 0 => {
                routers.insert(lsa.advertising_router, router.links);
            }
            Body::Router(_) => {
                let cause = "this router LSA is cut short; turn the pager off with \
                             `terminal length 0` and capture it again";
                return Err(lsa.source.error_on_line(lsa.line, cause));
            }
            Body::Network(attached) => area.pseudonodes.push(Pseudonode {
                key: lsa.id.to_string(),
                name: lsa.id.to_string(),
                members: attached.iter().map(Ipv4Addr::to_string).collect(),
                designated: Some(lsa.advertising_router.to_string()),
            }),
            Body::Opaque(opaque) => {
                opaques.entry(lsa.advertising_router).or_default().push(*opaque)
            }
        }
    }
    for (id, links) in routers {
        let opaques = opaques.remove(&id).unwrap_or_default();
        let hides_adj_sids = opaques.iter().any(|opaque| opaque.hides_adj_sids);
        let mut router = router(id, &links, opaques, notes);
        if hides_adj_sids && !add_adj_sids(&mut router, id, table) {
            let what = "routers whose adjacency SIDs FRR failed to print; \
                        add `show ip ospf database segment-routing`";
            notes.count(what);
        }
        area.routers.push(router);
    }
    if area.pseudonodes.is_empty() {
        infer_lans(&mut area, notes);
    }
    Ok(area)
}

fn router(id: Ipv4Addr, links: &[RouterLink], opaques: Vec<Opaque>, notes: &mut Notes) -> Router {
    let mut router = Router::with_id(id.into());
    let (mut te_links, mut sid_links) = (OpaqueLinks::default(), OpaqueLinks::default());
    for opaque in opaques {
        router.te_address = router.te_address.or(opaque.te_address);
        router.srgb = router.srgb.or(opaque.srgb);
        router.prefix_sids.extend(opaque.prefix_sids);
        lower_msd(&mut router.msd, opaque.msd);
        let kept = if opaque.opaque_type == EXTENDED_LINK { &mut sid_links } else { &mut te_links };
        opaque.links.into_iter().for_each(|link| kept.add(link));
    }
    for link in links {
        let Some(link_id) = link.id else { continue };
        let neighbour = match link.kind {
            LinkKind::PointToPoint => Neighbour::Router(link_id.to_string()),
            LinkKind::Transit => Neighbour::Lan(link_id.to_string()),
            LinkKind::Stub => {
                router.host_routes.extend(
                    (link.data == Some(Ipv4Addr::BROADCAST)).then_some(IpAddr::V4(link_id)),
                );
                continue;
            }
            LinkKind::Virtual => {
                let why = "virtual links dropped, as their transit area carries the traffic";
                notes.count_example(why, &router.name);
                continue;
            }
        };
        let mut te = te_links.take(link).unwrap_or_default();
        let sids = sid_links.take(link).unwrap_or_default();
        (te.adj_sids, te.sids_of_sets) = (sids.adj_sids, sids.sids_of_sets);
        te.igp_metric = link.metric;
        te.local = link.data.filter(|&data| !is_interface_index(data)).map(IpAddr::V4).or(te.local);
        te.local_index = link.data.and_then(|data| interface_index(data.into()));
        if link.metric == Some(MAX_OSPF_COST) {
            notes
                .count_example("links at OSPF's maximum cost, kept as a last resort", &router.name);
        }
        router.adjacencies.push(Adjacency { neighbour, link: te });
    }
    for _ in te_links.0.values().flatten() {
        notes.count_example("TE links dropped, as no router LSA has them", &router.name);
    }
    // OSPF advertises a loopback as a stub network of one address (RFC 2328 section 12.4.1).
    router.addresses.extend(&router.host_routes);
    router.addresses.extend(router.prefix_sids.iter().filter(|it| it.is_node).map(|it| it.address));
    router
}

/// Returns whether `table` has any for the router.
fn add_adj_sids(router: &mut Router, id: Ipv4Addr, table: &SidTable) -> bool {
    let mut has_any = false;
    for Adjacency { neighbour, link } in &mut router.adjacencies {
        let Some(&(label, next_hop)) = link.local.and_then(|it| table.get(&(id, it))) else {
            continue;
        };
        // A LAN goes by the address of its designated router, to which the other members' SIDs
        // lead.
        let named = Some(next_hop.to_string())
            .filter(|it| matches!(neighbour, Neighbour::Lan(key) if key != it));
        link.adj_sids.push(AdjacencySid { label, neighbour: named, is_backup: false });
        has_any = true;
    }
    has_any
}

fn is_interface_index(data: Ipv4Addr) -> bool {
    interface_index(data.into()).is_some()
}

/// One router's opaque links, by link id and local address.
#[derive(Default)]
struct OpaqueLinks(BTreeMap<(Ipv4Addr, Option<IpAddr>), VecDeque<TeLink>>);

impl OpaqueLinks {
    fn add(&mut self, OpaqueLink { id, link }: OpaqueLink) {
        if let Some(id) = id {
            self.0.entry((id, link.local)).or_default().push_back(link);
        }
    }

    /// Takes the one that describes `link`. For an unnumbered link, any with the same id will do.
    fn take(&mut self, link: &RouterLink) -> Option<TeLink> {
        let id = link.id?;
        let same = [(id, link.data.map(IpAddr::V4)), (id, None)];
        let key = same.into_iter().find(|key| self.0.contains_key(key)).or_else(|| {
            let (&key, _) = self.0.range((id, None)..).next()?;
            (key.0 == id && link.data.is_none_or(is_interface_index)).then_some(key)
        })?;
        let mut links = self.0.remove(&key)?;
        let taken = links.pop_front();
        if !links.is_empty() {
            self.0.insert(key, links);
        }
        taken
    }
}

/// Without network LSAs, the routers that name the same designated router are taken for its LAN.
fn infer_lans(area: &mut Area, notes: &mut Notes) {
    let mut lans: BTreeMap<&String, Vec<String>> = BTreeMap::new();
    for router in &area.routers {
        for adjacency in &router.adjacencies {
            if let Neighbour::Lan(key) = &adjacency.neighbour {
                lans.entry(key).or_default().push(router.key.clone());
            }
        }
    }
    for (key, members) in lans {
        notes.count("LANs taken on trust, as the capture lacks `show ip ospf database network`");
        let (key, name) = (key.clone(), key.clone());
        area.pseudonodes.push(Pseudonode { key, name, members, designated: None });
    }
}
