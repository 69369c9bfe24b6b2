//! Encoding a path across one domain as the shortest stack of labels that forces it (RFC 8402).
//!
//! A node SID sends a packet along all the IGP's shortest paths to its router, whatever the request
//! asked for. So it can stand for a stretch only if that is the one shortest path between its ends.
//! Any other link needs its adjacency SID.

use std::sync::OnceLock;

use super::sole_paths::{SolePaths, SoleTree};
use crate::cspf::graph::{EdgeId, Graph, Vertex};
use crate::cspf::te_graph::TeGraph;
use crate::model::{Direction, MplsLabel, Route, RouterId, Sid, SidKind, Srgb};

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
    sole_paths: OnceLock<Box<SolePaths>>,
}

/// Binding SIDs are made up from this label on.
const FIRST_BINDING: u32 = 1_000_000;

impl SidTable {
    pub fn new(mut prefixes: Vec<PrefixSid>, igp_graph: Option<TeGraph>) -> Self {
        prefixes.sort_unstable_by_key(|prefix| prefix.router);
        Self { prefixes, igp_graph: igp_graph.map(Box::new), sole_paths: OnceLock::new() }
    }

    fn of(&self, router: RouterId) -> Option<&PrefixSid> {
        let index = self.prefixes.binary_search_by_key(&router, |prefix| prefix.router).ok()?;
        Some(&self.prefixes[index])
    }

    /// The node SID of the last of `routers`, as the first of them reads it. Each router on the way
    /// must have a label for it (RFC 8660 sections 2.4 and 2.10.1).
    pub(super) fn node_sid(&self, routers: &[RouterId]) -> Option<Sid> {
        let target = self.of(*routers.last()?)?;
        let label_at = |&router: &RouterId| self.of(router)?.srgb.label(target.index);
        let label =
            label_at(&routers[0]).filter(|_| routers.iter().all(|it| label_at(it).is_some()));
        Some(Sid { label: label?, kind: SidKind::Node, is_made_up: target.is_made_up })
    }

    /// What the IGP routes on, if that is more than the TED has.
    pub fn igp_graph(&self) -> Option<&TeGraph> {
        self.igp_graph.as_deref()
    }

    /// What the IGP routes on, in the domain whose TED has the graph `own`.
    pub(super) fn igp<'a>(&'a self, own: &'a Graph) -> &'a Graph {
        self.igp_graph.as_deref().map_or(own, TeGraph::graph)
    }

    pub(super) fn sole_tree(&self, own: &Graph, root: Vertex, direction: Direction) -> SoleTree {
        let igp = self.igp(own);
        self.sole_paths.get_or_init(|| Box::new(SolePaths::new(igp))).tree(igp, root, direction)
    }

    /// The SIDs for `route`, each with the index of the hop at which its segment starts. The route
    /// lies within the domain, and names every router and link. Made-up labels are used only if the
    /// stated ones cannot force it.
    pub fn stack(&self, own: &Graph, route: &Route) -> Vec<(usize, Sid)> {
        let igp = self.igp(own);
        let edges = route.steps().filter_map(|(from, hop)| igp.edge_to(from?, hop.interface()?));
        let (routers, edges): (Vec<_>, Vec<_>) = (route.routers().collect(), edges.collect());
        let stack = |may_make_up| self.shortest_stack(own, &routers, &edges, may_make_up);
        stack(false).or_else(|| stack(true)).unwrap_or_default()
    }

    /// Taking the longest segment each time gives the fewest, since the end of the one shortest path
    /// is again the one shortest path.
    fn shortest_stack(
        &self,
        own: &Graph,
        routers: &[RouterId],
        edges: &[EdgeId],
        may_make_up: bool,
    ) -> Option<Vec<(usize, Sid)>> {
        let (mut stack, mut at) = (Vec::new(), 0);
        while at < edges.len() {
            let forced = self.edges_on_sole_path(own, &edges[at..]);
            let node = |hops| Some((hops, self.node_sid(&routers[at..=at + hops])?));
            let adjacency = (1, self.igp(own).edge(edges[at]).link.adj_sid);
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

    /// How many of `edges`, from the first on, are the one shortest path between their ends.
    fn edges_on_sole_path(&self, own: &Graph, edges: &[EdgeId]) -> usize {
        let is_sole = |&length: &usize| {
            let end = self.igp(own).edge(edges[length - 1]).head;
            let tree = self.sole_tree(own, end, Direction::Backward);
            edges[..length].iter().all(|&edge| tree.holds(edge))
        };
        // This is the usual case.
        if is_sole(&edges.len()) {
            return edges.len();
        }
        // The beginning of such a path is again such a path, so its length can be found by halving.
        Vec::from_iter(1..edges.len()).partition_point(is_sole)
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
