//! Each router's segment routing in each of its areas. A node SID is kept only where every router
//! sends it along that area's shortest paths, as that is all that the area's PCE can know.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use petgraph::unionfind::UnionFind;

use super::area::{PrefixSid, Router, Scope};
use super::network::PlacedArea;
use crate::import::notes::Notes;
use crate::model::NodeSr;

/// Fills in `sr`, while each area still has all the links that it shows.
pub fn settle(areas: &mut [PlacedArea], notes: &mut Notes) {
    let routers = areas.iter().flat_map(|placed| &placed.area.routers);
    if routers.clone().all(|router| router.srgb.is_none() && router.prefix_sids.is_empty()) {
        return;
    }
    let (clashes, detours) = (Clashes::find(areas), detours(areas));
    for (index, PlacedArea { area, vertices, sr, .. }) in areas.iter_mut().enumerate() {
        let has_sr = area.routers.iter().any(|router| router.srgb.is_some());
        let shared = shared_prefixes(&area.routers);
        for (router, &vertex) in area.routers.iter().zip(vertices.iter()) {
            let objection = |sid: &PrefixSid| {
                let may_detour = detours.get(&(index, vertex)).copied();
                if clashes.has(index, router.index_of(sid)) {
                    Some("prefix SIDs dropped, as two routers have the same")
                } else if may_detour.unwrap_or(shared.contains(&sid.address)) {
                    Some("prefix SIDs dropped in one area, as the IGP may reach them another way")
                } else {
                    None
                }
            };
            let sid = router.node_sids().find(|sid| objection(sid).is_none());
            if let Some(why) =
                router.node_sids().next().filter(|_| sid.is_none()).and_then(objection)
            {
                notes.count_example(why, &router.name);
            }
            let is_enabled = router.srgb.is_some() || !has_sr;
            if !is_enabled {
                notes.count_example("routers without segment routing (`sr: false`)", &router.name);
            }
            let sid = sid.filter(|_| is_enabled).and_then(|sid| router.index_of(sid));
            sr.push(NodeSr { is_enabled, sid, srgb: router.srgb });
        }
    }
    borrow_from_te_databases(areas);
}

/// An area that was captured without its SIDs takes those of a TE database that has all its routers.
fn borrow_from_te_databases(areas: &mut [PlacedArea]) {
    let (databases, others): (Vec<_>, Vec<_>) =
        areas.iter_mut().partition(|placed| placed.area.scope == Scope::TeDatabase);
    let by_vertex = |it: &&mut PlacedArea| -> HashMap<usize, NodeSr> {
        it.vertices.iter().copied().zip(it.sr.iter().copied()).collect()
    };
    let databases: Vec<_> = databases.iter().map(by_vertex).collect();
    for PlacedArea { vertices, sr, .. } in others {
        let all_of = |known: &HashMap<_, _>| -> Option<Vec<NodeSr>> {
            vertices.iter().map(|vertex| known.get(vertex).copied()).collect()
        };
        if sr.iter().all(|it| *it == NodeSr::default())
            && let Some(borrowed) = databases.iter().find_map(all_of)
        {
            *sr = borrowed;
        }
    }
}

/// The addresses that several routers advertise: anycast ones, and those that a border router
/// passes on from another level. The IGP takes a packet to whichever router is nearest.
fn shared_prefixes(routers: &[Router]) -> HashSet<IpAddr> {
    let (mut first, mut shared) = (HashMap::new(), HashSet::new());
    for (position, router) in routers.iter().enumerate() {
        let addresses = router.host_routes.iter().copied();
        shared.extend(addresses.filter(|&it| *first.entry(it).or_insert(position) != position));
    }
    shared
}

/// The indexes that stand for two prefixes. Routers settle such a collision each by its own rules
/// (RFC 8660 section 2.5), so the label is trusted for neither.
struct Clashes {
    /// By area: one number for all the areas whose indexes a border router maps to the same labels.
    spaces: Vec<usize>,
    /// The prefix that has each index of each space, or `None` if several have.
    owners: HashMap<(usize, u32), Option<IpAddr>>,
}

impl Clashes {
    fn find(areas: &[PlacedArea]) -> Self {
        let (mut spaces, mut first_areas) = (UnionFind::new(areas.len()), HashMap::new());
        for (index, PlacedArea { area, vertices, .. }) in areas.iter().enumerate() {
            for (router, &vertex) in area.routers.iter().zip(vertices) {
                if let Some(srgb) = router.srgb {
                    spaces.union(index, *first_areas.entry((vertex, srgb.first)).or_insert(index));
                }
            }
        }
        let (spaces, mut owners) = (spaces.into_labeling(), HashMap::new());
        for (placed, &space) in areas.iter().zip(&spaces) {
            for router in &placed.area.routers {
                for sid in &router.prefix_sids {
                    let Some(index) = router.index_of(sid) else { continue };
                    let owner = owners.entry((space, index)).or_insert(Some(sid.address));
                    owner.take_if(|owner| *owner != sid.address);
                }
            }
        }
        Self { spaces, owners }
    }

    fn has(&self, area: usize, index: Option<u32>) -> bool {
        index.is_some_and(|index| self.owners.get(&(self.spaces[area], index)) == Some(&None))
    }
}

/// For each router with a SID both in the backbone and in another area, by area and vertex: whether
/// packets for it may leave that area.
///
/// IS-IS prefers a route of level 1 to any of level 2 (RFC 5302 section 3.2), and OSPF takes the
/// cheaper of two. A detour must leave the links that the two have alike, and come back to them. So
/// it needs two border routers whose links differ between the two.
fn detours(areas: &[PlacedArea]) -> HashMap<(usize, usize), bool> {
    let mut in_backbone = HashMap::new();
    for (index, placed) in areas.iter().enumerate() {
        if let scope @ (Scope::IsisLevel2 | Scope::OspfArea(0)) = placed.area.scope {
            in_backbone.extend(views(placed).map(|view| ((scope, view.vertex), (index, view))));
        }
    }
    let mut detours = HashMap::new();
    for (index, placed) in areas.iter().enumerate() {
        let backbone = match placed.area.scope {
            Scope::IsisLevel1 => Scope::IsisLevel2,
            Scope::OspfArea(1..) => Scope::OspfArea(0),
            _ => continue,
        };
        let both = |view: View| Some((in_backbone.get(&(backbone, view.vertex))?, view));
        let borders: Vec<_> = views(placed).filter_map(both).collect();
        let may_detour =
            borders.iter().filter(|((_, outer), inner)| outer.links != inner.links).count() > 1;
        for ((outer, view), _) in
            borders.iter().filter(|((_, outer), inner)| outer.has_sid && inner.has_sid)
        {
            *detours.entry((*outer, view.vertex)).or_default() |= may_detour;
            if backbone != Scope::IsisLevel2 {
                detours.insert((index, view.vertex), may_detour);
            }
        }
    }
    detours
}

/// A router as one area shows it.
struct View {
    vertex: usize,
    has_sid: bool,
    /// Each of its links, sorted.
    links: Vec<Way>,
}

/// The far end of a link with its IGP metric. A LAN goes by its size and the sum of its members.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    routers: usize,
    to: usize,
    metric: Option<u64>,
}

fn views<'p>(placed: &'p PlacedArea) -> impl Iterator<Item = View> + 'p {
    let mut ways: HashMap<usize, Vec<Way>> = HashMap::new();
    let edges = placed.links.edges.iter().map(|edge| (edge, 1, edge.to));
    let members = placed.links.lans.iter().flat_map(|lan| {
        let sum = lan.members.iter().map(|member| member.edge.from).sum();
        lan.members.iter().map(move |member| (&member.edge, lan.members.len(), sum))
    });
    for (edge, routers, to) in edges.chain(members) {
        let metric = edge.igp_metric.map(f64::to_bits);
        ways.entry(edge.from).or_default().push(Way { routers, to, metric });
    }
    placed.area.routers.iter().zip(&placed.vertices).map(move |(router, &vertex)| {
        let mut links = ways.remove(&vertex).unwrap_or_default();
        links.sort_unstable();
        View { vertex, has_sid: router.node_sids().next().is_some(), links }
    })
}
