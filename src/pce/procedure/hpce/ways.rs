//! A child lists the actual ways across its domain that the parent has asked for.

use crate::cspf::{AskedLeg, Budget, DisjointLegs, Dominance, Extender, PrunedGraph, Rules};
use crate::model::{
    Count, Direction, Diversity, DiversityKind, EndPoints, Goal, PathList, Route, RouterId, Shared,
    sorted_set,
};
use crate::pce::procedure::vspt::shared_routers;
use crate::pce::{Pce, Purpose, Query, RunsOn, Ted, disjoint_rules, overloaded_heads};
use crate::pcep::{AskedTransit, PathRequest, ReplyBody, WaysAsked};

struct Child<'a> {
    ted: &'a Ted,
    pruned: PrunedGraph<'a>,
    query: &'a Query,
    asked: &'a WaysAsked,
    /// For diverse paths, the request with each path's own end points.
    request: PathRequest,
}

/// The list has one way for each transit of the best set, and then those of the next set.
pub fn list(pce: &mut Pce, query: &Query, asked: &WaysAsked) {
    let (ted, mut request) = (pce.ted(asked.domain), PathRequest::clone(&query.request));
    if asked.diversity.is_some() {
        // The parent lists the end points of the second path last.
        let ends = request.sources.last().cloned().zip(request.destinations.last().cloned());
        request.backup = ends.map(|(source, destination)| EndPoints { source, destination });
    }
    let child = Child { ted, pruned: ted.pruned(&query.request), query, asked, request };
    let budget = pce.job.budget(&query.request);
    let ways = match &asked.transits[..] {
        [only] if only.avoid.iter().all(|it| matches!(it, Shared::Router(_))) => {
            child.alone(only, budget)
        }
        _ => child.together(budget),
    };
    if ways.is_empty()
        && !budget.is_exhausted()
        && let Some(body) = child.bottleneck(budget)
    {
        pce.job.compute(RunsOn::ted(asked.domain));
        return pce.reply(query, body, query.applied.inexact, Purpose::PathList);
    }
    let list = PathList::of_routes(ways.into_iter().map(|way| child.disclosed(pce, way)));
    super::send_list(pce, query, asked.domain, list, query.applied.inexact);
}

impl Child<'_> {
    /// The via nodes that `transit` may not pass.
    fn other_via(&self, transit: &AskedTransit) -> impl Iterator<Item = RouterId> {
        self.request.via.iter().map(|via| via.id).filter(|via| !transit.stops.contains(via))
    }

    fn avoided_by(&self, transit: &AskedTransit) -> Vec<Shared> {
        let source = self.request.ends(transit.path).source.id;
        let own = EndPoints { source, ..transit.ends() };
        let heads = overloaded_heads(&self.pruned, &self.request, own);
        let heads = heads.filter(|_| self.asked.diversity.is_some());
        let via = self.other_via(transit).map(Shared::Router);
        sorted_set(transit.avoid.iter().copied().chain(heads).chain(via).collect())
    }

    /// The best ways for one transit.
    fn alone(&self, transit: &AskedTransit, budget: &mut Budget) -> Vec<Route> {
        let via = self.request.via.iter().map(|via| via.id);
        let via: Vec<_> = via.filter(|via| transit.stops.contains(via)).collect();
        let has_room = self.query.applied.inexact.is_none();
        let count = if has_room { Count::Cheapest(self.asked.count) } else { Count::ONE };
        let dominance = Dominance { count, ..self.query.dominance() };
        let (bounds, ends) = (self.request.bounds, transit.ends());
        let rules = Rules { direction: Direction::Forward, via: &via, bounds, dominance };
        let avoid: Vec<_> = shared_routers(&self.avoided_by(transit)).collect();
        if avoid.contains(&ends.source) {
            return Vec::new();
        }
        let root = [Route::at(ends.source)];
        let mut extender = Extender::new(&self.pruned, &root, rules);
        let found = extender.reach(ends.destination, via.len(), &avoid, budget);
        found.into_iter().map(|extension| extension.local).collect()
    }

    fn search<'s>(&'s self, legs: &'s [AskedLeg]) -> DisjointLegs<'s> {
        let of_one_path = Diversity::new(2, &[DiversityKind::Node]);
        let mut rules = disjoint_rules(&self.request, self.asked.diversity.unwrap_or(of_one_path));
        if self.asked.diversity.is_none() {
            rules.common_ends.clear();
        }
        DisjointLegs::new(&self.pruned, legs, rules)
    }

    /// The best sets of disjoint ways, one after another.
    fn together(&self, budget: &mut Budget) -> Vec<Route> {
        let transits = &self.asked.transits;
        let mut legs = Vec::new();
        for transit in transits {
            let (path, avoid) = (transit.path, self.avoided_by(transit));
            let ends =
                transit.stops.windows(2).map(|it| EndPoints { source: it[0], destination: it[1] });
            legs.extend(ends.map(|ends| AskedLeg { path, ends, avoid: avoid.clone() }));
        }
        let trade_offs = !self.query.dominance().bounds.is_empty();
        let mut routes = self.search(&legs).solve(trade_offs, budget).into_iter().flatten();
        let way = |transit: &AskedTransit| {
            routes.by_ref().take(transit.stops.len() - 1).reduce(|head, tail| head.joined(&tail))
        };
        transits.iter().cycle().map_while(way).collect()
    }

    /// The routers of this domain that the parent knows of.
    fn known_routers(&self) -> impl Iterator<Item = RouterId> {
        let boundary = self.ted.boundary().iter().map(|node| &node.router);
        boundary.chain(self.request.routers()).map(|router| router.id)
    }

    fn bottleneck(&self, budget: &mut Budget) -> Option<ReplyBody> {
        let leg = |it: &AskedTransit| AskedLeg {
            path: it.path,
            ends: it.ends(),
            avoid: it.avoid.clone(),
        };
        let legs: Vec<_> = self.asked.transits.iter().map(leg).collect();
        let known: Vec<_> = self.known_routers().collect();
        let bottleneck = self.search(&legs).bottleneck(&known, budget)?;
        Some(ReplyBody::Bottleneck(Box::new(bottleneck)))
    }

    /// A way as the parent is told it. It lists what a path may also use outside the domain: the
    /// routers that the parent knows, and for SRLG-diverse paths its SRLGs. For `ranking.rs` it
    /// names every router that is not hidden too, as the parent must then see the loops.
    fn disclosed(&self, pce: &mut Pce, way: Route) -> Route {
        let is_known = |&router: &RouterId| {
            self.ted.boundary_node(router).is_some()
                || self.request.routers().any(|end| end.id == router)
        };
        let is_passed =
            |&it: &RouterId| it != way.end() && !self.request.via.iter().any(|via| via.id == it);
        let routers = way.routers().skip(1).filter(is_passed).filter(is_known);
        let links = self.ted.te_graph.graph().links_along(&way);
        let links = links.filter(|_| self.asked.diversity.is_some_and(|it| it.srlgs));
        let srlgs = links.flat_map(|link| link.te.srlgs()).copied().map(Shared::Srlg);
        let shared = sorted_set(routers.map(Shared::Router).chain(srlgs).collect());
        let is_ranked = self.request.goal != Goal::BEST_PATH
            || self.request.sr_limits().is_some() && self.asked.diversity.is_none();
        let way = pce.conceal(way, self.ted, &self.query.request).summarized(|_| is_ranked);
        Route { shared, ..way }
    }
}
