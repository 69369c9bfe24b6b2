//! The best paths across one domain, among its boundary nodes and the end points that lie in it.
//! FSPC calls them special links, and H-PCE sends them as a path list (DS section 3.3).

use std::sync::Arc;

use super::{Accepted, Pce, Ted};
use crate::cspf::{Dominance, Extender, PrunedGraph, Rules};
use crate::model::{
    Bounds, Confidentiality, Count, Direction, DomainId, PathList, PathTable, Route, RouterId,
};

pub fn compute(pce: &mut Pce, accepted: &Accepted, domain: DomainId) -> PathList {
    let (request, ted) = (&*accepted.request, pce.ted(domain));
    let lister = Lister { ted, accepted, pruned: ted.pruned(request) };
    // Hidden hops, labels and bounds belong to one request. Other paths hold for all that use the same links.
    let is_reusable = pce.known.config.confidential == Confidentiality::None
        && request.sr.is_none()
        && !request.bounds.trade_off();
    let among_boundary = match is_reusable {
        true => lister.pruned.boundary_paths(|| lister.among_boundary(pce)),
        false => Arc::new(lister.among_boundary(pce)),
    };
    PathList::new(among_boundary, lister.for_end_points(pce))
}

struct Lister<'a> {
    ted: &'a Ted,
    accepted: &'a Accepted,
    pruned: PrunedGraph<'a>,
}

impl Lister<'_> {
    fn boundary(&self) -> Vec<RouterId> {
        self.ted.boundary().iter().map(|node| node.router.id).collect()
    }

    fn among_boundary(&self, pce: &mut Pce) -> PathTable {
        let boundary = self.boundary();
        PathTable::new(
            boundary.iter().flat_map(|&start| self.paths(pce, start, &boundary)).collect(),
        )
    }

    /// The paths from the sources and to the destinations that are no boundary nodes. A via node
    /// counts as both.
    fn for_end_points(&self, pce: &mut Pce) -> Vec<Route> {
        let request = &self.accepted.request;
        let inner = |routers| {
            let mut own = self.ted.own(routers, &request.constraints);
            own.retain(|&router| self.ted.boundary_node(router).is_none());
            own
        };
        let (mut sources, mut destinations) =
            (inner(&request.sources), inner(&request.destinations));
        let mut via = inner(&request.via);
        via.retain(|&via| self.can_pass(pce, via, [&sources, &destinations]));
        sources.extend(&via);
        destinations.extend(&via);
        let mut routes = Vec::new();
        for source in sources {
            routes.extend(self.paths(pce, source, &[&self.boundary()[..], &destinations].concat()));
        }
        if !destinations.is_empty() {
            for entry in self.boundary() {
                routes.extend(self.paths(pce, entry, &destinations));
            }
        }
        routes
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
    fn paths(&self, pce: &mut Pce, start: RouterId, ends: &[RouterId]) -> Vec<Route> {
        let (request, pruned) = (&*self.accepted.request, &self.pruned);
        let ends = ends.iter().copied().filter(|&end| end != start);
        let routes: Vec<_> = if request.bounds.trade_off() {
            let root = [Route::at(start)];
            let dominance = Dominance { count: Count::ONE, ..self.accepted.applied.dominance };
            let rules = Rules {
                direction: Direction::Forward,
                via: &[],
                bounds: request.bounds,
                dominance,
            };
            let (mut extender, budget) = (Extender::new(pruned, &root, rules), pce.budget(request));
            ends.flat_map(|end| extender.reach(end, 0, &[], budget)).map(|it| it.local).collect()
        } else if self.ted.boundary_node(start).is_none() && pruned.keeps_all_trees() {
            // The boundary nodes' trees are at hand, and one from `start` would have to be grown.
            ends.filter_map(|end| pruned.between(start, end)).collect()
        } else {
            let tree = pruned.shortest_path_tree(start, Direction::Forward);
            ends.filter_map(|end| tree.as_ref()?.path(end)).collect()
        };
        let disclosed = |route| pce.conceal(route, self.ted, request).summarized(|_| false);
        routes.into_iter().map(disclosed).collect()
    }
}
