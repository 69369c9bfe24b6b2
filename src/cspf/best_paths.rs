//! The one best path between nodes of a pruned graph.
//!
//! Between two boundary nodes it is looked up by bandwidth, and searched for again only if the
//! request excludes one of its links. Every search that has a boundary node at one end is steered
//! by that node's distances.

use std::sync::Arc;

use smallvec::SmallVec;

use super::adjacency::LinkFilter;
use super::extend::Extension;
use super::graph::{EdgeId, Vertex};
use super::known_paths::{Bandwidths, Known};
use super::pruned::PrunedGraph;
use super::search::{self, Then};
use super::two_ended;
use crate::model::{
    Bandwidth, Cost, Direction, PackedHops, PathList, PathRow, Route, RouterId, StoredRoute,
};

/// A search that has settled this many vertices checks whether its goal can be reached at all.
const LONG_SEARCH: usize = 100;

impl PrunedGraph<'_> {
    /// The best path from `from` to `to`.
    pub fn between(&self, from: RouterId, to: RouterId) -> Option<Route> {
        let path = self.best_path(self.graph.vertex(from)?, self.graph.vertex(to)?)?;
        Some(self.in_detail(&path))
    }

    /// The best path from any of `sources` to any of `destinations`.
    pub fn shortest(&self, sources: &[RouterId], destinations: &[RouterId]) -> Option<Route> {
        let (start, edges) =
            two_ended::search(self, [&self.vertices(sources), &self.vertices(destinations)])?;
        Some(self.path(start, &edges))
    }

    /// The best path from `root` to each of `others` (forward), or from each of them to `root`
    /// (backward).
    pub fn paths_at(
        &self,
        root: RouterId,
        direction: Direction,
        others: &[RouterId],
    ) -> Vec<Arc<StoredRoute>> {
        let Some(root) = self.graph.vertex(root) else { return Vec::new() };
        let mut others = self.vertices(others);
        others.retain(|&other| other != root);
        // With boundary distances to steer them, a search for each end settles fewer vertices in
        // all than one unsteered search for every end.
        if !self.te_graph.boundary.is_empty() {
            let ends = others.into_iter().map(|other| direction.order(root, other));
            return ends.filter_map(|(from, to)| self.best_path(from, to)).collect();
        }
        let mut is_awaited = vec![false; self.graph.vertex_count()];
        others.iter().for_each(|other| is_awaited[other.index()] = true);
        let mut awaited = others.len();
        let settle = |vertex: Vertex| {
            awaited -= usize::from(is_awaited[vertex.index()]);
            Then::stop_if(awaited == 0)
        };
        let adjacency = self.weighted.adjacency(direction);
        let found = search::run(adjacency, self.filter(), root, |_| Some(0), settle);
        let path = |&other| Some(self.listed(root, direction, found.edges_to(other)?));
        others.iter().filter_map(path).collect()
    }

    /// For each of `nodes`: its best paths to the others that pass none of them on the way, and how
    /// many vertices its search settled. Any best path among `nodes` is a chain of these.
    pub fn paths_to_next(
        &self,
        nodes: &[RouterId],
    ) -> impl Iterator<Item = (Vec<Arc<StoredRoute>>, usize)> {
        let nodes = self.vertices(nodes);
        let mut is_node = vec![false; self.graph.vertex_count()];
        nodes.iter().for_each(|node| is_node[node.index()] = true);
        nodes.into_iter().map(move |root| {
            let (mut reached, mut settled) = (Vec::new(), 0);
            let settle = |vertex: Vertex| {
                settled += 1;
                if vertex == root || !is_node[vertex.index()] {
                    return Then::Expand;
                }
                reached.push(vertex);
                Then::Skip
            };
            let adjacency = self.weighted.adjacency(Direction::Forward);
            let found = search::run(adjacency, self.filter(), root, |_| Some(0), settle);
            let path = |end| Some(self.listed(root, Direction::Forward, found.edges_to(end)?));
            (reached.into_iter().filter_map(path).collect(), settled)
        })
    }

    /// The best path from each boundary node to each other, if the graph keeps those paths.
    pub fn boundary_paths(&self) -> PathList {
        let (_, list) = self.weighted.known.lists.get(self.bandwidth, || {
            let rows = (0..self.te_graph.boundary.len()).map(|from| self.known_row(from));
            let (serves, rows) = in_common(rows);
            (serves, PathList::new(rows))
        });
        if !self.excludes_links() {
            return list;
        }
        PathList::new(list.rows().iter().map(|row| self.repaired(row.clone())).collect())
    }

    /// The best path from the boundary node `start` to each other, if the graph keeps those paths.
    pub fn boundary_row(&self, start: RouterId) -> Option<PathRow> {
        let from = self.te_graph.boundary_ids.iter().position(|&id| id == start)?;
        Some(self.repaired(self.known_row(from).1))
    }

    fn known_row(&self, from: usize) -> (Bandwidths, PathRow) {
        let ids = &self.te_graph.boundary_ids;
        self.weighted.known.rows[from].get(self.bandwidth, || {
            let known = (0..ids.len()).filter(|&to| to != from).map(|to| {
                let Known { path, serves, .. } = self.known(from, to);
                (serves, path.map(|path| (to, path)))
            });
            let (serves, paths) = in_common(known);
            (serves, PathRow::to_places(ids[from], Arc::clone(ids), paths.into_iter().flatten()))
        })
    }

    /// `row` with a new search for each path that the request's exclusions break.
    fn repaired(&self, row: PathRow) -> PathRow {
        if !self.excludes_links() {
            return row;
        }
        // The paths lie scattered in memory. Short loops let the processor fetch many at once.
        let links: SmallVec<[_; 32]> = row.paths().map(|path| path.links()).collect();
        let are_clear: SmallVec<[_; 32]> = links.iter().map(|it| self.are_clear(it)).collect();
        let repaired = row.paths().zip(are_clear).filter_map(|(path, is_clear)| {
            if is_clear {
                return Some(Arc::clone(path));
            }
            self.search(self.graph.vertex(path.start)?, self.graph.vertex(path.end)?, self.filter())
        });
        PathRow::new(row.start, &Vec::from_iter(repaired))
    }

    /// The best extension to `target` of branches that grow in `direction`. It is not checked for
    /// passing a router that its branch has passed.
    pub fn nearest_branch(
        &self,
        branches: &[Route],
        direction: Direction,
        target: RouterId,
    ) -> Option<Extension> {
        let target = self.graph.vertex(target)?;
        let bounded = branches.iter().enumerate().filter_map(|(index, branch)| {
            let (from, to) = direction.order(self.graph.vertex(branch.tip(direction))?, target);
            let least = self.lower_bound(from, to, self.bandwidth)?;
            Some((branch.total.cost + least, index, from, to))
        });
        let mut bounded: SmallVec<[_; 8]> = bounded.collect();
        bounded.sort_unstable();
        let mut best: Option<(_, Arc<StoredRoute>)> = None;
        for (bound, index, from, to) in bounded {
            if best.as_ref().is_some_and(|&(((cost, _), _), _)| cost < bound) {
                break;
            }
            let Some(path) = self.best_path(from, to) else { continue };
            let order = ((branches[index].total + path.total).rank(), index);
            if best.as_ref().is_none_or(|(known, _)| order < *known) {
                best = Some((order, path));
            }
        }
        best.map(|((_, branch), path)| Extension { branch, local: self.in_detail(&path) })
    }

    /// A path that this graph has listed, with the router and the metrics of every hop.
    pub fn in_detail(&self, path: &StoredRoute) -> Route {
        let hops = edges_of(path).map(|edge| self.hop(edge)).collect();
        Route { start: path.start, hops, total: path.total, shared: Vec::new() }
    }

    /// No path from `from` to `to` that has `bandwidth` costs less than this; `None` if there is none.
    pub(super) fn lower_bound(
        &self,
        from: Vertex,
        to: Vertex,
        bandwidth: Bandwidth,
    ) -> Option<Cost> {
        let distances = |place, direction| {
            self.weighted.distances(&self.te_graph.boundary, place, direction, bandwidth)
        };
        match (self.place(from), self.place(to)) {
            (_, Some(to)) => distances(to, Direction::Backward)[from.index()].cost(),
            (Some(from), _) => distances(from, Direction::Forward)[to.index()].cost(),
            (None, None) => Some(0),
        }
    }

    pub(super) fn best_path(&self, from: Vertex, to: Vertex) -> Option<Arc<StoredRoute>> {
        if let Some((from, to)) = self.place(from).zip(self.place(to)) {
            let path = self.known(from, to).path?;
            if self.are_clear(path.links()) {
                return Some(path);
            }
        }
        self.search(from, to, self.filter())
    }

    /// The best path between the boundary nodes at two places, were the request to exclude nothing.
    fn known(&self, from: usize, to: usize) -> Known {
        let boundary = &self.te_graph.boundary;
        let search = |least| self.search(boundary[from], boundary[to], LinkFilter::at_least(least));
        let bottleneck = |path: &StoredRoute| {
            let bandwidths = edges_of(path).map(|edge| self.weighted.bandwidths[edge.index()]);
            bandwidths.min().unwrap_or(Bandwidth::UNLIMITED)
        };
        self.weighted.known.best(from, to, self.bandwidth, search, bottleneck)
    }

    fn are_clear(&self, links: &[u32]) -> bool {
        let filter = self.filter();
        !self.excludes_links() || !links.iter().any(|&link| filter.excludes(EdgeId(link)))
    }

    /// Searches toward an end that is a boundary node, whose distances steer it. The direction
    /// decides how ties fall, so it depends on the two ends alone and never on what is kept.
    fn search(&self, from: Vertex, to: Vertex, filter: LinkFilter) -> Option<Arc<StoredRoute>> {
        let (direction, place) = match (self.place(from), self.place(to)) {
            (_, Some(place)) => (Direction::Forward, place),
            (Some(place), None) => (Direction::Backward, place),
            (None, None) => {
                let (_, edges) = two_ended::search(self, [&[from], &[to]])?;
                return Some(self.listed(from, Direction::Forward, edges));
            }
        };
        let (root, goal) = direction.order(from, to);
        let boundary = &self.te_graph.boundary;
        let to_goal =
            self.weighted.distances(boundary, place, direction.opposite(), filter.bandwidth);
        let (onward, back) =
            (self.weighted.adjacency(direction), self.weighted.adjacency(direction.opposite()));
        let mut settled = 0;
        let settle = |vertex| {
            settled += 1;
            let is_hopeless =
                settled == LONG_SEARCH && search::is_cut_off(back, filter, goal, root);
            Then::stop_if(vertex == goal || is_hopeless)
        };
        let estimate = |vertex: Vertex| to_goal[vertex.index()].cost();
        let edges = search::run(onward, filter, root, estimate, settle).edges_to(goal)?;
        Some(self.listed(root, direction, edges))
    }

    /// The path of `edges`, which lead away from `root` in `direction`, in the form that is kept.
    fn listed(
        &self,
        root: Vertex,
        direction: Direction,
        mut edges: Vec<EdgeId>,
    ) -> Arc<StoredRoute> {
        if direction == Direction::Backward {
            edges.reverse();
        }
        let graph = self.graph;
        let [first, last] = [edges.first(), edges.last()].map(|it| it.map(|&it| graph.edge(it)));
        let (start, end) = (first.map_or(root, |it| it.tail), last.map_or(root, |it| it.head));
        let total = edges.iter().map(|&edge| self.metrics(edge)).sum();
        let hops = PackedHops {
            interfaces: Arc::clone(graph.remote_interfaces()),
            links: edges.into_iter().map(|edge| edge.0).collect(),
            ends_on_only_link: last.is_some_and(|edge| edge.link.is_only_link),
        };
        Arc::new(StoredRoute::packed(graph.router(start), graph.router(end), total, hops))
    }

    /// Where `vertex` comes among the boundary nodes.
    fn place(&self, vertex: Vertex) -> Option<usize> {
        self.te_graph.boundary.iter().position(|&node| node == vertex)
    }

    fn vertices(&self, routers: &[RouterId]) -> Vec<Vertex> {
        routers.iter().filter_map(|&router| self.graph.vertex(router)).collect()
    }
}

/// The bandwidths that all of `parts` serve, and the parts.
fn in_common<T>(parts: impl Iterator<Item = (Bandwidths, T)>) -> (Bandwidths, Vec<T>) {
    let (mut least, mut most) = (Bandwidth::ZERO, Bandwidth::UNLIMITED);
    let parts = parts.map(|(serves, part)| {
        (least, most) = (least.max(*serves.start()), most.min(*serves.end()));
        part
    });
    let parts = parts.collect();
    (least..=most, parts)
}

fn edges_of(path: &StoredRoute) -> impl Iterator<Item = EdgeId> + '_ {
    path.links().iter().copied().map(EdgeId)
}
