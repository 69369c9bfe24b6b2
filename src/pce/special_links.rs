//! The best paths across one domain, among its boundary nodes and the end points that lie in it.
//! FSPC calls them special links, and H-PCE sends them as a path list (DS section 3.3).

use std::sync::Arc;

use super::{Accepted, Pce, Ted};
use crate::cspf::{Dominance, Extender, PrunedGraph, Rules};
use crate::model::{
    Bounds, Confidentiality, Count, Direction, DomainId, Goal, ListedPath, PathList, PathTable,
    Route, Router, RouterId,
};

/// What a path of a very long list counts as against the work limit, which is to bound memory too.
const STEPS_PER_PATH: usize = 8;

/// The whole list of `domain`.
pub fn compute(pce: &mut Pce, accepted: &Accepted, domain: DomainId) -> PathList {
    let lister = Lister::new(pce, accepted, domain);
    PathList::new(lister.among_boundary(pce), lister.for_end_points(pce))
}

/// Only those that begin at `start`, for a domain whose whole list would have to be searched for.
pub fn starting_at(
    pce: &mut Pce,
    accepted: &Accepted,
    domain: DomainId,
    start: RouterId,
) -> PathList {
    let lister = Lister::new(pce, accepted, domain);
    let ends = [lister.boundary(), lister.inner(&accepted.request.destinations)].concat();
    let paths = lister.paths(pce, start, &ends);
    PathList::new(Arc::new(PathTable::new(paths)), Vec::new())
}

struct Lister<'a> {
    ted: &'a Ted,
    accepted: &'a Accepted,
    pruned: PrunedGraph<'a>,
}

impl<'a> Lister<'a> {
    fn new(pce: &Pce<'a>, accepted: &'a Accepted, domain: DomainId) -> Self {
        let ted = pce.ted(domain);
        Self { ted, accepted, pruned: ted.pruned(&accepted.request) }
    }

    fn boundary(&self) -> Vec<RouterId> {
        self.ted.boundary().iter().map(|node| node.router.id).collect()
    }

    /// Those of `ends` that lie in the domain and are no boundary nodes.
    fn inner(&self, ends: &[Router]) -> Vec<RouterId> {
        let request = &self.accepted.request;
        let mut own = self.ted.own(ends, &request.constraints);
        own.retain(|&router| self.ted.boundary_node(router).is_none());
        own
    }

    fn among_boundary(&self, pce: &mut Pce) -> Arc<PathTable> {
        let request = &*self.accepted.request;
        if self.ted.te_graph.keeps_paths() && !request.bounds.trade_off() {
            let table = self.pruned.boundary_paths();
            if self.is_disclosed_as_found(pce) {
                return table;
            }
            let paths = table.paths().map(|(_, path)| path.clone()).collect();
            return Arc::new(PathTable::new(self.disclosed(pce, paths)));
        }
        let boundary = self.boundary();
        let is_long = boundary.len() > PathList::MOST_UNCHAINED_STARTS;
        if is_long && let Some(table) = self.chained(pce, &boundary) {
            return Arc::new(table);
        }
        let mut paths = Vec::new();
        for &start in &boundary {
            let more = self.paths(pce, start, &boundary);
            let work = STEPS_PER_PATH * more.len() + self.ted.te_graph.graph().vertex_count() / 8;
            paths.extend(more);
            if is_long && !pce.budget(request).spend(work) {
                break;
            }
        }
        Arc::new(PathTable::new(paths))
    }

    /// The paths that pass no third boundary node, if the receiver will know to chain them.
    fn chained(&self, pce: &mut Pce, boundary: &[RouterId]) -> Option<PathTable> {
        let request = &*self.accepted.request;
        if request.goal != Goal::BEST_PATH || !request.via.is_empty() || request.bounds.trade_off()
        {
            return None;
        }
        let (mut paths, mut starts) = (Vec::new(), 0);
        for (more, settled) in self.pruned.paths_to_next(boundary) {
            let work = STEPS_PER_PATH * more.len() + settled / 8;
            starts += usize::from(!more.is_empty());
            paths.extend(more);
            if !pce.budget(request).spend(work) {
                break;
            }
        }
        (starts > PathList::MOST_UNCHAINED_STARTS)
            .then(|| PathTable::new(self.disclosed(pce, paths)))
    }

    /// The paths from the sources and to the destinations that are no boundary nodes. A via node
    /// counts as both.
    fn for_end_points(&self, pce: &mut Pce) -> Vec<ListedPath> {
        let request = &*self.accepted.request;
        let (mut sources, mut destinations) =
            (self.inner(&request.sources), self.inner(&request.destinations));
        let mut via = self.inner(&request.via);
        via.retain(|&via| self.can_pass(pce, via, [&sources, &destinations]));
        sources.extend(&via);
        destinations.extend(&via);
        let mut paths = Vec::new();
        for source in sources {
            paths.extend(self.paths(pce, source, &[&self.boundary()[..], &destinations].concat()));
        }
        for &destination in &destinations {
            let boundary = self.boundary();
            if request.bounds.trade_off() {
                let from_entry = |&entry| self.paths(pce, entry, &[destination]);
                paths.extend(boundary.iter().flat_map(from_entry));
            } else {
                let found = self.pruned.paths_at(destination, Direction::Backward, &boundary);
                paths.extend(self.disclosed(pce, found));
            }
        }
        paths
    }

    /// Whether some way across the domain can pass `via`. None can if it lies in a dead end, and the
    /// parent would otherwise have to ask about every two boundary nodes to learn that.
    fn can_pass(&self, pce: &mut Pce, via: RouterId, inner_ends: [&[RouterId]; 2]) -> bool {
        let [starts, ends] = inner_ends.map(|inner| [&self.boundary()[..], inner].concat());
        let roots: Vec<_> = starts.into_iter().map(Route::at).collect();
        let (bounds, dominance) = (Bounds::default(), Dominance::cheapest(Count::ONE));
        let rules = Rules { direction: Direction::Forward, via: &[via], bounds, dominance };
        let mut extender = Extender::new(&self.pruned, &roots, rules);
        let budget = pce.budget(&self.accepted.request);
        ends.into_iter().any(|end| !extender.reach(end, 1, &[], budget).is_empty())
            || budget.is_exhausted()
    }

    /// The best path from `start` to each of `ends`; under a bound, all that are worth keeping.
    fn paths(&self, pce: &mut Pce, start: RouterId, ends: &[RouterId]) -> Vec<ListedPath> {
        let request = &*self.accepted.request;
        if !request.bounds.trade_off() {
            return self.disclosed(pce, self.pruned.paths_at(start, Direction::Forward, ends));
        }
        let root = [Route::at(start)];
        let dominance = Dominance { count: Count::ONE, ..self.accepted.applied.dominance };
        let rules =
            Rules { direction: Direction::Forward, via: &[], bounds: request.bounds, dominance };
        let (mut extender, budget) =
            (Extender::new(&self.pruned, &root, rules), pce.budget(request));
        let ends = ends.iter().filter(|&&end| end != start);
        let found: Vec<_> = ends.flat_map(|&end| extender.reach(end, 0, &[], budget)).collect();
        found.into_iter().map(|extension| self.disclose(pce, extension.local)).collect()
    }

    /// Whether the paths need neither labels nor hiding.
    fn is_disclosed_as_found(&self, pce: &Pce) -> bool {
        pce.known.config.confidential == Confidentiality::None && self.accepted.request.sr.is_none()
    }

    fn disclosed(&self, pce: &mut Pce, paths: Vec<ListedPath>) -> Vec<ListedPath> {
        if self.is_disclosed_as_found(pce) {
            return paths;
        }
        paths.iter().map(|path| self.disclose(pce, self.pruned.in_detail(path))).collect()
    }

    fn disclose(&self, pce: &mut Pce, route: Route) -> ListedPath {
        pce.conceal(route, self.ted, &self.accepted.request).summarized(|_| false).into()
    }
}
