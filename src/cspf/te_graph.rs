//! A traffic engineering graph, with a bounded cache of its pruned views.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::graph::{Edge, EdgeId, Graph};
use super::pruned::{PrunedGraph, View};
use crate::model::{Bandwidth, Constraints, Interface, Metric, Router, RouterId, sorted_set};

const MAX_VIEWS: usize = 8;
const MAX_SHORTCUTS: usize = 32;
/// Older views are dropped once the views together hold more trees than this, and one view keeps
/// the trees of at most this many boundary nodes.
pub(super) const MAX_TREES: usize = 64;

#[derive(Debug)]
pub struct TeGraph {
    graph: Graph,
    boundary: Vec<RouterId>,
    /// The distinct link bandwidths, ascending.
    levels: OnceLock<SmallVec<[Bandwidth; 6]>>,
    cache: Mutex<Cache>,
}

#[derive(Debug, Default)]
struct Cache {
    /// Each with the time of its last use.
    views: SmallVec<[(Arc<View>, u64); 4]>,
    /// Requests already seen, each with its index in `views`. They save judging every link again.
    shortcuts: SmallVec<[(Key, usize); 4]>,
    clock: u64,
}

/// What of a request bears on one graph.
#[derive(Debug, PartialEq)]
struct Key {
    metric: Metric,
    /// How many of the graph's bandwidth levels are too low.
    level: usize,
    /// `None` when bandwidth is the only constraint that applies here.
    rest: Option<Box<Constraints>>,
    /// The sources that lie in the graph, if it has overloaded routers.
    sources: Vec<RouterId>,
}

impl TeGraph {
    /// The shortest-path trees of the `boundary` nodes are kept from one request to the next.
    pub fn new(graph: Graph, boundary: Vec<RouterId>) -> Self {
        let boundary = sorted_set(boundary);
        Self { graph, boundary, levels: OnceLock::new(), cache: Mutex::default() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The links that meet `constraints`, whose `exclude_domains` is for the caller to apply. A
    /// link out of an overloaded router is usable only if that router is one of the `sources`.
    pub fn pruned(
        &self,
        metric: Metric,
        constraints: &Constraints,
        sources: &[Router],
    ) -> PrunedGraph<'_> {
        let key = self.key(metric, constraints, sources);
        let lock = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().recall(&key);
        let view = known.unwrap_or_else(|| {
            let usable = self.usable(constraints, &key.sources);
            lock().admit(key, View::new(metric, usable, self.boundary.len().min(MAX_TREES)))
        });
        PrunedGraph { graph: &self.graph, boundary: &self.boundary, view }
    }

    /// Changes what is unreserved on the link from `router` to the interface `remote`. Views stay
    /// valid, as they depend on bandwidth only through their sets of usable links.
    pub fn set_bandwidth(&mut self, router: RouterId, remote: Interface, bandwidth: Bandwidth) {
        if let Some(edge) = self.graph.edge_to(router, remote) {
            self.graph.edges[edge.index()].link.te.bandwidth = bandwidth;
            self.levels.take();
            self.cache.get_mut().unwrap_or_else(PoisonError::into_inner).shortcuts.clear();
        }
    }

    fn key(&self, metric: Metric, constraints: &Constraints, sources: &[Router]) -> Key {
        let graph = &self.graph;
        let levels = self.levels.get_or_init(|| {
            let distinct: FxHashSet<_> =
                graph.edges.iter().map(|it| it.link.te.bandwidth).collect();
            sorted_set(distinct.into_iter().collect()).into()
        });
        let level = levels.partition_point(|&level| level < constraints.bandwidth);
        let sources = sources.iter().map(|source| source.id);
        let sources =
            sources.filter(|&id| graph.has_overloaded_routers && graph.contains(id)).collect();
        if constraints.is_bandwidth_only() {
            return Key { metric, level, rest: None, sources };
        }
        let mut rest = Constraints { exclude_domains: Vec::new(), ..constraints.clone() };
        rest.exclude_routers.retain(|&router| graph.contains(router));
        rest.exclude_interfaces.retain(|&interface| graph.holds(interface));
        rest.reoptimize.take_if(|lsp| !lsp.interfaces.iter().any(|&it| graph.holds(it)));
        if rest.reoptimize.is_none() {
            rest.bandwidth = Bandwidth::ZERO;
        }
        Key { metric, level, rest: (!rest.is_bandwidth_only()).then(|| Box::new(rest)), sources }
    }

    /// By edge: whether a path may use it.
    fn usable(&self, constraints: &Constraints, sources: &[RouterId]) -> Vec<bool> {
        let graph = &self.graph;
        if constraints.is_bandwidth_only() && !graph.has_overloaded_routers {
            let has_room = |edge: &Edge| edge.link.te.bandwidth >= constraints.bandwidth;
            return graph.edges.iter().map(has_room).collect();
        }
        let passes = |id| {
            let Edge { tail, head, ref link } = *graph.edge(id);
            let is_excluded = |vertex| constraints.excludes_router(graph.router(vertex));
            constraints.check_link(link).is_ok() && !is_excluded(tail) && !is_excluded(head)
        };
        let may_leave = |edge: &Edge| {
            !edge.link.leaves_overloaded_router || sources.contains(&graph.router(edge.tail))
        };
        let works_back = |id| !constraints.bidirectional || graph.opposite(id).is_some_and(passes);
        let usable = |id| passes(id) && may_leave(graph.edge(id)) && works_back(id);
        (0..graph.edges.len()).map(EdgeId::new).map(usable).collect()
    }
}

impl Cache {
    fn recall(&mut self, key: &Key) -> Option<Arc<View>> {
        let &(_, index) = self.shortcuts.iter().find(|(known, _)| known == key)?;
        Some(self.touch(index))
    }

    fn touch(&mut self, index: usize) -> Arc<View> {
        self.clock += 1;
        self.views[index].1 = self.clock;
        Arc::clone(&self.views[index].0)
    }

    fn admit(&mut self, key: Key, view: View) -> Arc<View> {
        let same = |(known, _): &(Arc<View>, u64)| {
            known.metric == view.metric && known.usable == view.usable
        };
        let index = self.views.iter().position(same).unwrap_or_else(|| {
            self.make_room();
            self.views.push((Arc::new(view), 0));
            self.views.len() - 1
        });
        if self.shortcuts.len() == MAX_SHORTCUTS {
            self.shortcuts.remove(0);
        }
        self.shortcuts.push((key, index));
        self.touch(index)
    }

    fn make_room(&mut self) {
        let trees = |views: &[(Arc<View>, u64)]| {
            views.iter().map(|(view, _)| view.tree_count()).sum::<usize>()
        };
        while self.views.len() >= MAX_VIEWS
            || self.views.len() > 1 && trees(&self.views) > MAX_TREES
        {
            let oldest =
                (0..self.views.len()).min_by_key(|&index| self.views[index].1).unwrap_or(0);
            self.views.remove(oldest);
            self.shortcuts.retain(|(_, index)| *index != oldest);
            self.shortcuts.iter_mut().for_each(|(_, index)| *index -= usize::from(*index > oldest));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::{IpAddr, Ipv4Addr};

    use super::*;
    use crate::model::{InterfaceName, Micros, MplsLabel, Sid, SidKind, Te, TeLink};

    fn router(number: u32) -> RouterId {
        IpAddr::from(Ipv4Addr::from_bits(number)).into()
    }

    fn interface(number: u32) -> Interface {
        InterfaceName::Unnumbered { router: Ipv4Addr::LOCALHOST, id: number }.into()
    }

    /// A line of routers whose i-th link has i+1 bit/s, and ends at interface 2i+1.
    fn line(links: u32) -> TeGraph {
        let link = |i| {
            let bandwidth = Bandwidth(u64::from(i) + 1);
            let link = TeLink {
                local: interface(2 * i),
                remote: interface(2 * i + 1),
                te: Te { metric: 1, igp_metric: 1, delay: Micros::ZERO, bandwidth, tags: None },
                lan: None,
                is_only_link: true,
                leaves_overloaded_router: false,
                adj_sid: Sid {
                    label: MplsLabel::LOWEST,
                    kind: SidKind::Adjacency,
                    is_made_up: true,
                },
            };
            ([router(i), router(i + 1)], link)
        };
        TeGraph::new(
            Graph::new((0..=links).map(router).collect(), (0..links).map(link)),
            Vec::new(),
        )
    }

    fn view(graph: &TeGraph, constraints: Constraints) -> Arc<View> {
        graph.pruned(Metric::Te, &constraints, &[]).view
    }

    fn at_least(bandwidth: u64) -> Constraints {
        Constraints { bandwidth: Bandwidth(bandwidth), ..Constraints::default() }
    }

    #[test]
    fn a_view_is_shared_until_its_usable_links_change() {
        let mut graph = line(3);
        let first = view(&graph, at_least(2));
        let elsewhere = Constraints { exclude_routers: vec![router(99)], ..at_least(2) };
        assert!(Arc::ptr_eq(&first, &view(&graph, elsewhere)));
        graph.set_bandwidth(router(2), interface(5), Bandwidth(2));
        assert!(Arc::ptr_eq(&first, &view(&graph, at_least(2))));
        graph.set_bandwidth(router(2), interface(5), Bandwidth(1));
        assert_eq!(view(&graph, at_least(2)).usable, [false, true, false]);
    }

    #[test]
    fn the_cache_is_bounded_and_keeps_what_is_in_use() {
        let graph = line(50);
        let favourite = view(&graph, at_least(0));
        for bandwidth in 2..50 {
            let usable =
                view(&graph, at_least(bandwidth)).usable.iter().filter(|usable| **usable).count();
            assert_eq!(usable as u64, 51 - bandwidth);
            assert!(Arc::ptr_eq(&favourite, &view(&graph, at_least(0))));
        }
        assert_eq!(graph.cache.lock().unwrap().views.len(), MAX_VIEWS);
    }
}
