//! Whether a path is the only shortest one, which is when a node SID forces it.

use super::pruned::PrunedGraph;
use crate::model::{Direction, RouteHop, RouterId};

impl PrunedGraph<'_> {
    /// How many of `hops`, which lead away from `start`, form the one path of least cost from there.
    pub fn hops_on_sole_shortest_path(&self, start: RouterId, hops: &[RouteHop]) -> usize {
        // This is the usual case.
        if self.is_sole_shortest_path(start, hops) {
            return hops.len();
        }
        // The beginning of such a path is again such a path, so its length can be found by halving.
        let lengths: Vec<_> = (1..hops.len()).collect();
        lengths.partition_point(|&length| self.is_sole_shortest_path(start, &hops[..length]))
    }

    /// Whether each router on the path has no other next hop toward its end. As in an IGP, and
    /// unlike in the searches, the number of hops settles no tie.
    fn is_sole_shortest_path(&self, start: RouterId, hops: &[RouteHop]) -> bool {
        let graph = self.graph;
        let end = hops.last().and_then(|hop| hop.router);
        let tree = end.and_then(|end| self.shortest_path_tree(end, Direction::Backward));
        let Some((tree, mut at)) = tree.zip(graph.vertex(start)) else { return false };
        let distance = |vertex| tree.cost(graph.router(vertex));
        for hop in hops {
            let steps = self.adjacency(Direction::Forward).from(at).iter();
            let mut next_hops =
                steps.filter(|step| distance(step.to).map(|rest| step.cost + rest) == distance(at));
            match (next_hops.next(), next_hops.next()) {
                (Some(only), None)
                    if Some(graph.edge(only.edge).link.remote) == hop.interface() =>
                {
                    at = only.to;
                }
                _ => return false,
            }
        }
        true
    }
}
