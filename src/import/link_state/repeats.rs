//! Links that several areas show. In two domains a link would be its own diverse backup.
//!
//! An IS-IS circuit may run at both levels, and one network may be captured in two formats. The
//! link is kept once, and notes the other IGPs that route over it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::net::IpAddr;

use super::two_way::Links;
use crate::import::graph::{Edge, Lan};
use crate::model::{DomainId, Routing};

/// A router, and its address on a link if it has one.
type Interface = (usize, Option<IpAddr>);

/// Leaves each link in the first of `areas` that shows it, and each LAN in the one that shows the
/// most of its members.
pub fn drop_repeats(areas: &mut [&mut Links]) {
    let unnamed = routers_without_addresses(areas);
    let interface =
        |router, address: Option<IpAddr>| (router, address.filter(|_| !unnamed.contains(&router)));
    // LANs go first: where only two of a LAN's routers are in an area, it shows as a link there.
    let mut shown = Vec::new();
    for (area, links) in areas.iter_mut().enumerate() {
        shown.extend(links.lans.drain(..).enumerate().map(|(place, lan)| (area, place, lan)));
    }
    shown.sort_by_key(|(_, _, lan)| Reverse(lan.members.len()));
    let mut lans = KeptLans::default();
    for (area, place, lan) in shown {
        let members: Vec<_> = lan.members.iter().map(|member| &member.edge).collect();
        let interfaces: Vec<_> =
            members.iter().map(|edge| interface(edge.from, edge.local)).collect();
        match lans.joining(&interfaces, area) {
            Some(kept) => members.iter().for_each(|edge| lans.repeat(kept, edge, areas[area].igp)),
            None => lans.keep(area, place, lan, interfaces),
        }
    }
    // For each way from an interface to a router, where the edges are kept. Only those without
    // addresses can be several.
    let mut kept: HashMap<(Interface, usize), Vec<(usize, usize)>> = HashMap::new();
    for area in 0..areas.len() {
        let (igp, mut counts) = (areas[area].igp, HashMap::<_, usize>::new());
        for edge in std::mem::take(&mut areas[area].edges) {
            let near = interface(edge.from, edge.local);
            if let Some(lan) = lans.joining(&[near, interface(edge.to, edge.remote)], area) {
                lans.repeat(lan, &edge, igp);
                continue;
            }
            let places = kept.entry((near, edge.to)).or_default();
            let count = counts.entry((near, edge.to)).or_default();
            match places.get(*count) {
                Some(&(other, place)) => repeat(&mut areas[other].edges[place], &edge, igp),
                None => {
                    places.push((area, areas[area].edges.len()));
                    areas[area].edges.push(edge);
                }
            }
            *count += 1;
        }
    }
    lans.lans.sort_by_key(|&(area, place, _)| (area, place));
    lans.lans.into_iter().for_each(|(area, _, lan)| areas[area].lans.push(lan));
}

/// The routers of which some area shows no address at all. Traffic engineering often runs at one
/// level only, and the other then names a circuit by its routers alone.
fn routers_without_addresses(areas: &[&mut Links]) -> HashSet<usize> {
    let mut unnamed = HashSet::new();
    for links in areas {
        let members = links.lans.iter().flat_map(|lan| &lan.members).map(|member| &member.edge);
        let edges = links.edges.iter().chain(members);
        let named: HashSet<_> =
            edges.clone().filter_map(|it| it.local.and(Some(it.from))).collect();
        unnamed.extend(edges.map(|edge| edge.from).filter(|router| !named.contains(router)));
    }
    unnamed
}

/// Adds to `kept` what is said of it `again`, in the area whose IGP is `igp`.
fn repeat(kept: &mut Edge, again: &Edge, igp: Option<DomainId>) {
    if kept.to == again.to {
        (kept.adj_sid, kept.remote) =
            (kept.adj_sid.or(again.adj_sid), kept.remote.or(again.remote));
    }
    kept.local = kept.local.or(again.local);
    if kept.metric.is_none() && again.metric.is_some() {
        (kept.metric, kept.bandwidth, kept.delay) = (again.metric, again.bandwidth, again.delay);
        kept.capacity = again.capacity;
        kept.tags.colors.clone_from(&again.tags.colors);
        if let Some(routing) = &mut kept.routing {
            routing.is_te_link |= again.routing.as_ref().is_none_or(|it| it.is_te_link);
        }
    }
    kept.tags.srlgs.extend(&again.tags.srlgs);
    let is_routed = again.routing.as_ref().is_none_or(|routing| routing.is_in_igp);
    if let Some((igp, metric)) = igp.zip(again.igp_metric).filter(|_| is_routed) {
        let also_in = &mut kept.routing.get_or_insert_with(|| Box::new(Routing::USUAL)).also_in;
        if also_in.last().is_none_or(|&(last, _)| last != igp) {
            also_in.push((igp, metric as u32));
        }
    }
}

#[derive(Default)]
struct KeptLans {
    /// Each with its area, and its place among that area's.
    lans: Vec<(usize, usize, Lan)>,
    /// The positions in `lans` of those that each interface is on.
    by_interface: HashMap<Interface, BTreeSet<usize>>,
}

impl KeptLans {
    fn keep(&mut self, area: usize, place: usize, lan: Lan, interfaces: Vec<Interface>) {
        for interface in interfaces {
            self.by_interface.entry(interface).or_default().insert(self.lans.len());
        }
        self.lans.push((area, place, lan));
    }

    /// A LAN outside `area` that has all these interfaces.
    fn joining(&self, interfaces: &[Interface], area: usize) -> Option<usize> {
        let sets: Vec<_> =
            interfaces.iter().map(|at| self.by_interface.get(at)).collect::<Option<_>>()?;
        let mut candidates = sets.iter().min_by_key(|lans| lans.len())?.iter().copied();
        candidates.find(|lan| self.lans[*lan].0 != area && sets.iter().all(|it| it.contains(lan)))
    }

    fn repeat(&mut self, lan: usize, again: &Edge, igp: Option<DomainId>) {
        let members = self.lans[lan].2.members.iter_mut();
        members
            .filter(|it| it.edge.from == again.from)
            .for_each(|it| repeat(&mut it.edge, again, igp));
    }
}
