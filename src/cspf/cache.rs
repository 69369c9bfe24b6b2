//! A graph with a bounded cache of its views, keyed by the set of usable links.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use smallvec::SmallVec;

use super::graph::{EdgeId, Graph};
use super::view::{Lens, View};
use crate::model::*;

const MAX_VIEWS: usize = 8;
const MAX_SHORTCUTS: usize = 32;
/// Older views are dropped once the views together hold more trees than this, and one view keeps
/// the trees of at most this many hubs.
pub(super) const MAX_TREES: usize = 64;

#[derive(Debug)]
pub struct Topography {
    graph: Graph,
    hubs: Vec<NodeId>,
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
    rest: Option<Box<Filter>>,
}

impl Topography {
    /// `hubs`, in ascending order, are the nodes whose shortest-path trees are kept.
    pub fn new(graph: Graph, hubs: Vec<NodeId>) -> Self {
        Self { graph, hubs, levels: OnceLock::new(), cache: Mutex::default() }
    }

    pub fn hubs(&self) -> &[NodeId] {
        &self.hubs
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The graph under `filter`, whose `exclude_domains` is for the caller to apply.
    pub fn lens(&self, metric: Metric, filter: &Filter) -> Lens<'_> {
        let key = self.key(metric, filter);
        let lock = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().recall(&key);
        let view = known.unwrap_or_else(|| {
            let view = View::new(metric, self.usable(filter), self.hubs.len().min(MAX_TREES));
            lock().admit(key, view)
        });
        Lens { graph: &self.graph, hubs: &self.hubs, view }
    }

    /// Views stay valid, as they depend on bandwidth only through their sets of usable links.
    pub fn set_bandwidth(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        if let Some(edge) = self.graph.edge_of(arc) {
            self.graph.edges[edge.index()].te.bandwidth = bandwidth;
            self.levels.take();
            self.cache.get_mut().unwrap_or_else(PoisonError::into_inner).shortcuts.clear();
        }
    }

    fn key(&self, metric: Metric, filter: &Filter) -> Key {
        let levels = self.levels.get_or_init(|| {
            let distinct: rustc_hash::FxHashSet<_> =
                self.graph.edges.iter().map(|edge| edge.te.bandwidth).collect();
            let mut levels: SmallVec<_> = distinct.into_iter().collect();
            levels.sort_unstable();
            levels
        });
        let level = levels.partition_point(|&level| level < filter.bandwidth);
        if filter.is_bandwidth_only() {
            return Key { metric, level, rest: None };
        }
        let mut rest = Filter { exclude_domains: Vec::new(), ..filter.clone() };
        rest.exclude_nodes.retain(|&node| self.graph.contains(node));
        rest.exclude_links.retain(|&link| self.graph.holds_link(link));
        rest.reoptimize
            .take_if(|lsp| !lsp.arcs.iter().any(|arc| self.graph.holds_link(arc.link())));
        if rest.reoptimize.is_none() {
            rest.bandwidth = Bandwidth::ZERO;
        }
        Key { metric, level, rest: (!rest.is_bandwidth_only()).then(|| Box::new(rest)) }
    }

    fn usable(&self, filter: &Filter) -> Vec<bool> {
        let graph = &self.graph;
        if filter.is_bandwidth_only() {
            return graph.edges.iter().map(|edge| edge.te.bandwidth >= filter.bandwidth).collect();
        }
        let passes = |id| {
            let edge = graph.edge(id);
            let excluded = |vertex| filter.excludes_node(graph.node(vertex));
            filter.check(edge.arc, &edge.te).is_ok() && !excluded(edge.tail) && !excluded(edge.head)
        };
        let usable =
            |id| passes(id) && (!filter.bidirectional || graph.opposite(id).is_some_and(passes));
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
    use super::*;

    /// A line of nodes whose i-th link has i+1 bit/s.
    fn line(links: u32) -> Topography {
        let arcs = (0..links).map(|i| {
            let bandwidth = Bandwidth(u64::from(i) + 1);
            let te = Te { metric: 1, igp_metric: 1, delay: Micros::ZERO, bandwidth, tags: None };
            (ArcId::forward(LinkId(i)), (NodeId(i), NodeId(i + 1)), te)
        });
        Topography::new(Graph::new((0..=links).map(NodeId).collect(), arcs), Vec::new())
    }

    fn view(graph: &Topography, filter: Filter) -> Arc<View> {
        graph.lens(Metric::Te, &filter).view
    }

    fn at_least(bandwidth: u64) -> Filter {
        Filter { bandwidth: Bandwidth(bandwidth), ..Filter::default() }
    }

    #[test]
    fn a_view_is_shared_until_its_usable_links_change() {
        let mut graph = line(3);
        let first = view(&graph, at_least(2));
        let elsewhere = Filter { exclude_nodes: vec![NodeId(99)], ..at_least(2) };
        assert!(Arc::ptr_eq(&first, &view(&graph, elsewhere)));
        graph.set_bandwidth(ArcId::forward(LinkId(2)), Bandwidth(2));
        assert!(Arc::ptr_eq(&first, &view(&graph, at_least(2))));
        graph.set_bandwidth(ArcId::forward(LinkId(2)), Bandwidth(1));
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
