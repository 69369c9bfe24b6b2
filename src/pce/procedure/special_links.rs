//! The best paths across one domain, among its boundary nodes and the end points that lie in it.
//! FSPC calls them special links, and H-PCE sends them as a path list (DS section 3.3).

use std::sync::Arc;

use crate::cspf::{Dominance, Extender, Extension, PrunedGraph, Rules, with_alternatives};
use crate::model::{
    Bounds, Confidentiality, Count, Coverage, Direction, DomainId, Goal, PathList, PathRow, Route,
    Router, RouterId, StoredRoute,
};
use crate::pce::{Pce, Query, Ted};
use crate::pcep::PathRequest;

/// The steps of the work limit that a path of a long list costs, so that it bounds memory too.
const STEPS_PER_PATH: usize = 8;

/// The path list of `domain`: the paths among its boundary nodes, and those of its end points.
pub fn compute(pce: &mut Pce, query: &Query, domain: DomainId) -> PathList {
    let lister = Lister::new(pce, query, domain);
    let (list, more) = (lister.among_boundary(pce), lister.for_end_points(pce));
    if more.is_empty() {
        return list;
    }
    PathList::new(list.rows().iter().cloned().chain(PathRow::runs_of(&more)).collect())
}

/// The special links across `domain` that begin at `start`, with alternatives to those that pass
/// one of the `watched` routers.
pub fn starting_at(
    pce: &mut Pce,
    query: &Query,
    domain: DomainId,
    start: RouterId,
    watched: &[RouterId],
) -> PathRow {
    let lister = Lister { watched, ..Lister::new(pce, query, domain) };
    let destinations = lister.inner(&query.request.destinations);
    let kept = lister.uses_kept_paths().then(|| lister.pruned.boundary_row(start)).flatten();
    let paths = match kept.map(|row| lister.disclosed_row(pce, row)) {
        Some(row) if destinations.is_empty() => return row,
        Some(row) => row.paths().cloned().chain(lister.paths(pce, start, &destinations)).collect(),
        None => lister.paths(pce, start, &[lister.boundary(), destinations].concat()),
    };
    PathRow::new(start, &paths)
}

/// Whether `best`, the best chain of listed paths and inter-domain links, may hold a loop. It can
/// only under a bound on labels: a segment cannot end at a router without a SID, so to leave the
/// loop out may take more of them.
pub fn may_save_labels_by_a_loop(request: &PathRequest, best: &Route) -> bool {
    // One binding SID would stand for a hidden stretch that leaves the loop out.
    request.sr_limits().is_some_and(|sr| {
        best.repeated_router().is_some() || !sr.accepts_made_up && best.hides_twice()
    })
}

struct Lister<'a> {
    ted: &'a Ted,
    query: &'a Query,
    pruned: PrunedGraph<'a>,
    watched: &'a [RouterId],
}

impl<'a> Lister<'a> {
    fn new(pce: &Pce<'a>, query: &'a Query, domain: DomainId) -> Self {
        let ted = pce.ted(domain);
        Self { ted, query, pruned: ted.pruned(&query.request), watched: &[] }
    }

    fn boundary(&self) -> Vec<RouterId> {
        self.ted.boundary().iter().map(|node| node.router.id).collect()
    }

    /// Those of `ends` that lie in the domain and are no boundary nodes.
    fn inner(&self, ends: &[Router]) -> Vec<RouterId> {
        let request = &self.query.request;
        let mut own = self.ted.own(ends, &request.constraints);
        own.retain(|&router| self.ted.boundary_node(router).is_none());
        own
    }

    fn uses_kept_paths(&self) -> bool {
        self.ted.te_graph.keeps_paths() && !self.query.request.bounds.trade_off()
    }

    fn among_boundary(&self, pce: &mut Pce) -> PathList {
        let request = &*self.query.request;
        if self.uses_kept_paths() {
            let list = self.pruned.boundary_paths();
            if self.is_disclosed_as_found(pce) {
                return list;
            }
            let rows = list.rows().iter().map(|row| self.disclosed_row(pce, row.clone()));
            return PathList::new(rows.collect());
        }
        let boundary = self.boundary();
        let is_long = Coverage::for_starts(boundary.len()) == Coverage::Chains;
        if is_long && let Some(paths) = self.chained(pce, &boundary) {
            return PathList::new(PathRow::runs_of(&paths).collect());
        }
        let mut paths = Vec::new();
        for &start in &boundary {
            let more = self.paths(pce, start, &boundary);
            let work = STEPS_PER_PATH * more.len() + self.ted.te_graph.graph().vertex_count() / 8;
            paths.extend(more);
            if is_long && !pce.job.budget(request).spend(work) {
                break;
            }
        }
        PathList::new(PathRow::runs_of(&paths).collect())
    }

    /// The paths that pass no third boundary node; `None` unless the parent will read them as
    /// [`Coverage::Chains`].
    fn chained(&self, pce: &mut Pce, boundary: &[RouterId]) -> Option<Vec<Arc<StoredRoute>>> {
        let request = &*self.query.request;
        if request.goal != Goal::BEST_PATH || !request.via.is_empty() || request.bounds.trade_off()
        {
            return None;
        }
        let (mut paths, mut starts) = (Vec::new(), 0);
        for (more, settled) in self.pruned.paths_to_next(boundary) {
            let work = STEPS_PER_PATH * more.len() + settled / 8;
            starts += usize::from(!more.is_empty());
            paths.extend(more);
            if !pce.job.budget(request).spend(work) {
                break;
            }
        }
        (Coverage::for_starts(starts) == Coverage::Chains).then(|| self.disclosed(pce, paths))
    }

    /// The paths from the sources and to the destinations that are no boundary nodes. A via node
    /// counts as both.
    fn for_end_points(&self, pce: &mut Pce) -> Vec<Arc<StoredRoute>> {
        let request = &*self.query.request;
        let (mut sources, mut destinations) =
            (self.inner(&request.sources), self.inner(&request.destinations));
        let mut via = self.inner(&request.via);
        via.retain(|&via| self.can_pass(pce, via, &sources, &destinations));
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

    /// Whether a way from a boundary node or one of `from`, to a boundary node or one of `to`, can
    /// pass `via`. None can if it lies in a dead end, and the parent would otherwise have to ask
    /// about every two boundary nodes to learn that.
    fn can_pass(&self, pce: &mut Pce, via: RouterId, from: &[RouterId], to: &[RouterId]) -> bool {
        let [starts, ends] = [from, to].map(|inner| [&self.boundary()[..], inner].concat());
        let roots: Vec<_> = starts.into_iter().map(Route::at).collect();
        let (bounds, dominance) = (Bounds::default(), Dominance::cheapest(Count::ONE));
        let rules = Rules { direction: Direction::Forward, via: &[via], bounds, dominance };
        let mut extender = Extender::new(&self.pruned, &roots, rules);
        let budget = pce.job.budget(&self.query.request);
        ends.into_iter().any(|end| !extender.reach(end, 1, &[], budget).is_empty())
            || budget.is_exhausted()
    }

    /// The best path from `start` to each of `ends`; under a bound, all that are worth keeping.
    fn paths(&self, pce: &mut Pce, start: RouterId, ends: &[RouterId]) -> Vec<Arc<StoredRoute>> {
        let request = &*self.query.request;
        if !request.bounds.trade_off() {
            return self.disclosed(pce, self.pruned.paths_at(start, Direction::Forward, ends));
        }
        let root = [Route::at(start)];
        let dominance = Dominance { count: Count::ONE, ..self.query.dominance() };
        let rules =
            Rules { direction: Direction::Forward, via: &[], bounds: request.bounds, dominance };
        let (mut extender, budget) =
            (Extender::new(&self.pruned, &root, rules), pce.job.budget(request));
        let ends = ends.iter().filter(|&&end| end != start);
        let mut reach =
            |&end: &RouterId, avoid: &[_], budget: &mut _| extender.reach(end, 0, avoid, budget);
        let found: Vec<_> = if self.watched.is_empty() {
            ends.flat_map(|end| reach(end, &[], budget)).collect()
        } else {
            let is_watched = |router: &RouterId| *router != start && self.watched.contains(router);
            let contested = |it: &Extension| it.local.routers().filter(is_watched).collect();
            with_alternatives(budget, ends.copied(), reach, contested)
        };
        found.into_iter().map(|extension| self.disclose(pce, extension.local)).collect()
    }

    /// Whether the paths can be sent as they are found, without SR labels and without hidden hops.
    fn is_disclosed_as_found(&self, pce: &Pce) -> bool {
        pce.known.config.confidential == Confidentiality::None && self.query.request.sr.is_none()
    }

    fn disclosed(&self, pce: &mut Pce, paths: Vec<Arc<StoredRoute>>) -> Vec<Arc<StoredRoute>> {
        if self.is_disclosed_as_found(pce) {
            return paths;
        }
        paths.iter().map(|path| self.disclose(pce, self.pruned.in_detail(path))).collect()
    }

    fn disclosed_row(&self, pce: &mut Pce, row: PathRow) -> PathRow {
        if self.is_disclosed_as_found(pce) {
            return row;
        }
        PathRow::new(row.start, &self.disclosed(pce, row.paths().cloned().collect()))
    }

    fn disclose(&self, pce: &mut Pce, route: Route) -> Arc<StoredRoute> {
        let request = &self.query.request;
        // A loop can save labels, so under a bound on them the whole path must be checked for one.
        let names_routers = request.sr_limits().is_some();
        pce.conceal(route, self.ted, request).summarized(|_| names_routers).stored()
    }
}
