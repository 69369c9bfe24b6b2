//! Encoding a path across one domain as the shortest stack of labels that forces it (RFC 8402).
//!
//! A node SID sends a packet along all the IGP's shortest paths to its router, whatever the request
//! asked for. So it can stand for a stretch only if that is the one shortest path between its ends.
//! Any other link needs its adjacency SID.

use super::ted::Ted;
use crate::cspf::TeGraph;
use crate::model::{
    Constraints, Domains, Metric, MplsLabel, Route, Router, RouterId, Sid, SidKind, Srgb, UnfitFor,
};

/// What one router advertises for segment routing.
#[derive(Debug, Clone, Copy)]
pub struct PrefixSid {
    pub router: RouterId,
    pub index: u32,
    pub is_made_up: bool,
    pub srgb: Srgb,
}

/// The part of a TED that only segment routing needs.
#[derive(Debug, Default)]
pub struct SidTable {
    /// Those of the routers that run segment routing, in ascending order of router.
    prefixes: Vec<PrefixSid>,
    /// The domain as its IGP sees it, if that is more than the TED has: an ABR that policy keeps
    /// out, or a link of another domain that runs this IGP too.
    igp_graph: Option<Box<TeGraph>>,
}

/// Binding SIDs are made up from this label on.
const FIRST_BINDING: u32 = 1_000_000;

impl SidTable {
    pub fn new(mut prefixes: Vec<PrefixSid>, igp_graph: Option<TeGraph>) -> Self {
        prefixes.sort_unstable_by_key(|prefix| prefix.router);
        Self { prefixes, igp_graph: igp_graph.map(Box::new) }
    }

    fn of(&self, router: RouterId) -> Option<&PrefixSid> {
        let index = self.prefixes.binary_search_by_key(&router, |prefix| prefix.router).ok()?;
        Some(&self.prefixes[index])
    }

    /// The node SID of the last of `routers`, as the first of them reads it. Each router on the way
    /// must have a label for it (RFC 8660 sections 2.4 and 2.10.1).
    fn node_sid(&self, routers: &[RouterId]) -> Option<Sid> {
        let target = self.of(*routers.last()?)?;
        let label_at = |&router: &RouterId| self.of(router)?.srgb.label(target.index);
        let label =
            label_at(&routers[0]).filter(|_| routers.iter().all(|it| label_at(it).is_some()));
        Some(Sid { label: label?, kind: SidKind::Node, is_made_up: target.is_made_up })
    }
}

impl Ted {
    /// Puts a SID on each hop of `route` at which a segment starts. The route lies within this
    /// domain, and names every router and link. Made-up labels are used only if the stated ones
    /// cannot force it.
    pub fn add_labels(&self, route: &mut Route) {
        let stack = self.shortest_stack(route, false).or_else(|| self.shortest_stack(route, true));
        for (hop, sid) in stack.into_iter().flatten() {
            route.hops[hop].sid = Some(sid);
        }
    }

    /// One of the paths on which the IGP sends a packet.
    pub fn igp_route(&self, from: RouterId, to: RouterId) -> Option<Route> {
        let igp = self.sids.igp_graph.as_deref().unwrap_or(&self.te_graph);
        let mut constraints = Constraints::default();
        constraints.rules.exclude_any.extend(self.has_unfit_links.then_some(UnfitFor::Igp.color()));
        let start = [Router { id: from, domains: Domains::new() }];
        igp.pruned(Metric::Igp, &constraints, &start).shortest(&[from], &[to])
    }

    /// Each SID with the index of its first hop. Taking the longest segment each time gives the
    /// fewest, since the end of the one shortest path is again the one shortest path.
    fn shortest_stack(&self, route: &Route, may_make_up: bool) -> Option<Vec<(usize, Sid)>> {
        let igp = self.sids.igp_graph.as_deref().unwrap_or(&self.te_graph);
        let routers: Vec<_> = route.routers().collect();
        let links: Vec<_> = igp.graph().links_along(route).collect();
        let mut constraints = Constraints::default();
        constraints.rules.exclude_any.extend(self.has_unfit_links.then_some(UnfitFor::Igp.color()));
        let (mut stack, mut at) = (Vec::new(), 0);
        while at < route.hops.len() {
            let start = [Router { id: routers[at], domains: Domains::new() }];
            let routed = igp.pruned(Metric::Igp, &constraints, &start);
            let forced = routed.hops_on_sole_shortest_path(routers[at], &route.hops[at..]);
            let node = |hops| Some((hops, self.sids.node_sid(&routers[at..=at + hops])?));
            let adjacency = (1, links.get(at)?.adj_sid);
            // For a single link, too, a node SID is preferred, unless only the other is stated.
            let stated_adjacency_wins = !adjacency.1.is_made_up;
            let is_usable = |&(hops, sid): &(usize, Sid)| {
                !sid.is_made_up || may_make_up && (hops > 1 || !stated_adjacency_wins)
            };
            let (hops, sid) =
                (1..=forced).rev().filter_map(node).chain([adjacency]).find(is_usable)?;
            stack.push((at, sid));
            at += hops;
        }
        Some(stack)
    }
}

/// The one SID for a hidden segment whose own are `stack`. More than one would give away how it
/// runs, so a binding SID stands for them (RFC 8402 section 5). pcepath cannot install that on a
/// router, which makes it a made-up label.
pub fn for_hidden_segment(stack: &[Sid], segment_number: u32) -> Option<Sid> {
    if stack.len() <= 1 {
        return stack.first().copied();
    }
    let label = FIRST_BINDING + segment_number % (MplsLabel::HIGHEST.0 - FIRST_BINDING);
    Some(Sid { label: MplsLabel(label), kind: SidKind::Binding, is_made_up: true })
}
