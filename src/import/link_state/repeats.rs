//! Links that several areas show. In two domains a link would be its own diverse backup.
//!
//! An IS-IS circuit may run at both levels, and one network may be captured in two formats.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use super::two_way::Links;
use crate::import::graph::{Edge, Lan};

/// A router, and its address on a link if it has one.
type Interface = (usize, Option<IpAddr>);

/// Leaves each link in the first of `areas` that shows it.
pub fn drop_repeats(areas: &mut [&mut Links]) {
    // LANs go first: where only two of a LAN's routers are in an area, it shows as a link there.
    let mut lans = KnownLans::default();
    for (area, links) in areas.iter_mut().enumerate() {
        links.lans.retain(|lan| !lans.joins(&interfaces(lan), area));
        lans.add(&links.lans, area);
    }
    let mut seen = SeenEdges::default();
    for (area, links) in areas.iter_mut().enumerate() {
        let ends = |edge: &Edge| [(edge.from, edge.local), (edge.to, edge.remote)];
        links.edges.retain(|edge| !lans.joins(&ends(edge), area));
        seen.keep_new(&mut links.edges);
    }
}

fn interfaces(lan: &Lan) -> Vec<Interface> {
    lan.members.iter().map(|member| (member.edge.from, member.edge.local)).collect()
}

/// For each interface, the LANs that it is on: their area, and their position there.
#[derive(Default)]
struct KnownLans(HashMap<Interface, HashSet<(usize, usize)>>);

impl KnownLans {
    fn add(&mut self, lans: &[Lan], area: usize) {
        for (position, lan) in lans.iter().enumerate() {
            for interface in interfaces(lan) {
                self.0.entry(interface).or_default().insert((area, position));
            }
        }
    }

    /// Whether a LAN outside `area` has all these interfaces.
    fn joins(&self, interfaces: &[Interface], area: usize) -> bool {
        let lans: Option<Vec<_>> = interfaces.iter().map(|at| self.0.get(at)).collect();
        let lans = lans.unwrap_or_default();
        let mut candidates =
            lans.iter().min_by_key(|lans| lans.len()).into_iter().copied().flatten();
        candidates.any(|lan| lan.0 != area && lans.iter().all(|lans| lans.contains(lan)))
    }
}

/// How many edges lead from each interface to each router. Only unnumbered ones can be several.
#[derive(Default)]
pub struct SeenEdges(HashMap<(Interface, usize), usize>);

impl SeenEdges {
    /// Drops those of one area's edges that an earlier area had.
    pub fn keep_new(&mut self, edges: &mut Vec<Edge>) {
        let mut counts: HashMap<_, usize> = HashMap::new();
        edges.retain(|edge| {
            let key = ((edge.from, edge.local), edge.to);
            let (count, most) = (counts.entry(key).or_default(), self.0.entry(key).or_default());
            *count += 1;
            let is_new = *count > *most;
            *most = (*most).max(*count);
            is_new
        });
    }
}
