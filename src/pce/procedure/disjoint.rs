//! Extending a disjoint VSPT across one domain, in either direction (RFC 5441 section 10.1).
//!
//! For a request for k diverse paths, the tree holds for each k entry boundary nodes the best set of
//! disjoint paths that end there (RFC 6007 section 6.2). Under a bound it also holds every dearer
//! set that leaves one of its paths more room.

use rustc_hash::FxHashSet;

use super::vspt::{DomainOnPath, shared_routers};
use crate::cspf::{
    Bans, Budget, DisjointExtender, DisjointRules, ExtendedPath, InterDomainLink, PrunedGraph,
    with_alternatives,
};
use crate::model::{
    Direction, Diversity, EndPoints, Interface, PathSet, Route, RouterId, Shared, sorted_set,
};
use crate::pce::Pce;
use crate::pcep::{PathRequest, SharedSrlgs};

/// Which path of a set is to do without a resource; `None` stands for all of them.
type Side = Option<usize>;

/// What one domain is to add to a disjoint VSPT.
pub struct DisjointStep<'a> {
    pub diversity: Diversity,
    /// The sets that have arrived from the neighbouring domain.
    pub branches: &'a [PathSet<Route>],
    /// The usable ways into domain(i+1).
    pub crossings: &'a [Route],
    /// The routers to which the paths are to be extended.
    pub targets: &'a [RouterId],
}

/// One path of an extended set.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Part<'a> {
    branch: &'a Route,
    inner: Route,
    crossing: Route,
    /// The identity of the crossing's link, if it has one.
    exit: Option<Interface>,
    shared: Vec<Shared>,
}

pub fn disjoint_rules(request: &PathRequest, diversity: Diversity) -> DisjointRules<'_> {
    let [first, second] = [0, 1].map(|path| request.ends(path).map(|end| end.id));
    let common_ends = first.both().into_iter().filter(|end| second.both().contains(end));
    let SharedSrlgs { contested, heeds_all } = &request.shared_srlgs;
    DisjointRules {
        diversity,
        common_ends: common_ends.copied().collect(),
        spanning_srlgs: (!heeds_all).then_some(contested),
        bounds: request.bounds,
    }
}

/// An overloaded router may start its own path, but no other may pass it. These are the ones that a
/// way must avoid, if it starts its own path at `own.source` and need not pass `own.destination`.
pub fn overloaded_heads<'a>(
    pruned: &'a PrunedGraph,
    request: &'a PathRequest,
    own: EndPoints<RouterId>,
) -> impl Iterator<Item = Shared> + 'a {
    let others =
        request.head_ends().map(|head| head.id).filter(move |it| !own.both().contains(&it));
    others.filter(|&head| pruned.is_overloaded(head)).map(Shared::Router)
}

impl DisjointStep<'_> {
    pub fn extend(&self, pce: &mut Pce, domain: &DomainOnPath) -> Vec<PathSet<Route>> {
        let DomainOnPath { ted, request, direction, .. } = *domain;
        let (rules, pruned) = (disjoint_rules(request, self.diversity), ted.pruned(request));
        let (exits, branches) = (self.exits(domain), self.reachable(domain));
        let mut extender =
            DisjointExtender::new(&pruned, &exits, branches, direction, rules.clone());
        let reaches_source = direction == Direction::Backward && domain.previous().is_none();

        let solve = |targets: &Vec<_>, avoid: &[(Side, Shared)], budget: &mut Budget| {
            budget.spend(targets.len());
            let sets = match reaches_source {
                true => Vec::from_iter(extender.cheapest(targets, budget)),
                false => extender.trade_offs(targets, &bans(avoid, targets.len()), budget),
            };
            let parts = |set: Vec<_>| set.into_iter().map(|it| self.part(domain, it)).collect();
            sets.into_iter().map(parts).collect()
        };
        let contested = |parts: &Vec<Part>| contested(domain, parts, &rules);
        let lists = TargetLists::new(self.targets, &rules);
        if request.shared_srlgs.heeds_all {
            // The earlier runs of this job have used its budget up.
            *pce.job.budget(request) = Budget::new(request.options.work_limit);
        }
        let (mut extended, mut seen) = (Vec::new(), FxHashSet::default());
        for parts in with_alternatives(pce.job.budget(request), lists, solve, contested) {
            let routes = parts.into_iter().map(|part| part.joined(pce, domain));
            let set = PathSet::disjoint(routes).cheapest_first();
            // Paths that end at one entry node make the same set in any order.
            let mut in_one_order = set.paths.clone();
            in_one_order.sort_by(|a, b| a.interfaces().cmp(b.interfaces()));
            if seen.insert(in_one_order) {
                extended.push(set);
            }
        }
        extended
    }

    /// The links among the crossings.
    fn exits<'d>(&self, domain: &DomainOnPath<'d>) -> Vec<InterDomainLink<'d>> {
        let usable: FxHashSet<_> = self.crossings.iter().flat_map(Route::interfaces).collect();
        let exits = domain.ted.boundary().iter().flat_map(|node| &node.exits);
        let exits = exits.filter(|exit| usable.contains(&exit.link.remote));
        exits
            .map(|exit| InterDomainLink { from: exit.from, link: &exit.link, to: exit.to.id })
            .collect()
    }

    /// The branches, less those of a backward tree that start where no crossing leads.
    fn reachable(&self, domain: &DomainOnPath) -> Vec<&PathSet<Route>> {
        let needs_crossing = domain.direction == Direction::Backward && domain.next().is_some();
        let entries: FxHashSet<_> = self.crossings.iter().map(Route::end).collect();
        let is_reachable = |set: &&PathSet<Route>| {
            !needs_crossing || set.paths.iter().all(|path| entries.contains(&path.start))
        };
        self.branches.iter().filter(is_reachable).collect()
    }

    /// Notes what `path` uses that the domains ahead may want for themselves.
    fn part<'a>(&self, domain: &DomainOnPath, path: ExtendedPath<'a>) -> Part<'a> {
        let ExtendedPath { branch, inner, crossing, links } = path;
        // The TED's own account of a link has its label too.
        let is_same =
            |it: &&Route| it.interfaces().eq(crossing.interfaces()) && it.start == crossing.start;
        let crossing = self.crossings.iter().find(is_same).cloned().unwrap_or(crossing);
        // Paths that may share routers can leave out a loop; node-diverse ones need every ABR known.
        let mut shared = domain.shared(&inner, branch, !self.diversity.nodes);
        shared.extend(links.iter().flat_map(|link| link.te.srlgs()).copied().map(Shared::Srlg));
        // An ABR's inter-domain link serves each of the ABR's domains, in either direction.
        let exit = links.last().filter(|_| !crossing.hops.is_empty()).map(|link| link.identity());
        let touches_abr = crossing.routers().any(|it| shared.contains(&Shared::Router(it)));
        shared.extend(exit.filter(|_| touches_abr).map(Shared::Link));
        let has_abrs = shared_routers(&shared).next().is_some();
        shared.retain(|shared| match shared {
            Shared::Domain(_) | Shared::Router(_) => true,
            Shared::Link(_) => has_abrs,
            Shared::Srlg(_) => self.diversity.srlgs,
        });
        Part { branch, inner, crossing, exit, shared: sorted_set(shared) }
    }
}

impl Part<'_> {
    fn joined(self, pce: &mut Pce, domain: &DomainOnPath) -> Route {
        let Part { branch, inner, crossing, shared, .. } = self;
        match domain.direction {
            Direction::Forward => domain.join(pce, inner, branch, shared).joined(&crossing),
            Direction::Backward => domain.join(pce, inner, &crossing.joined(branch), shared),
        }
    }
}

/// Every way to give each path one of the targets, leaving aside the order of the paths.
struct TargetLists<'a> {
    targets: &'a [RouterId],
    rules: &'a DisjointRules<'a>,
    /// Ascending indexes into `targets`; empty before the first list.
    chosen: Vec<usize>,
}

impl<'a> TargetLists<'a> {
    fn new(targets: &'a [RouterId], rules: &'a DisjointRules<'a>) -> Self {
        Self { targets, rules, chosen: Vec::new() }
    }

    fn is_exclusive(&self, index: usize) -> bool {
        self.rules.is_exclusive(Shared::Router(self.targets[index]))
    }
}

impl Iterator for TargetLists<'_> {
    type Item = Vec<RouterId>;

    fn next(&mut self) -> Option<Self::Item> {
        let paths = self.rules.diversity.paths as usize;
        let mut next = self.chosen.pop().map_or(0, |last| last + 1);
        while self.chosen.len() < paths {
            // A target that only one path may use fills one place, and any other fills them all.
            let missing = paths - self.chosen.len();
            let can_fill = self.targets.len() - next >= missing
                || (next..self.targets.len()).any(|index| !self.is_exclusive(index));
            if can_fill {
                self.chosen.push(next);
                next += usize::from(self.is_exclusive(next));
            } else {
                next = self.chosen.pop()? + 1;
            }
        }
        Some(self.chosen.iter().map(|&index| self.targets[index]).collect())
    }
}

fn bans(avoid: &[(Side, Shared)], paths: usize) -> Vec<Bans> {
    let of = |side| {
        let own = avoid.iter().filter(|(banned, _)| banned.is_none_or(|banned| banned == side));
        sorted_set(own.map(|&(_, resource)| resource).collect())
    };
    (0..paths).map(of).collect()
}

/// What of a set the domains ahead might rule out, and for which of its paths.
fn contested(domain: &DomainOnPath, parts: &[Part], rules: &DisjointRules) -> Vec<(Side, Shared)> {
    let mut contested = Vec::new();
    for (side, part) in parts.iter().enumerate() {
        let (target, _) = domain.direction.order(part.crossing.end(), part.inner.start);
        let is_contested = |&shared: &Shared| match shared {
            Shared::Srlg(srlg) => {
                domain.request.shared_srlgs.contested.binary_search(&srlg).is_ok()
            }
            other => other != Shared::Router(target),
        };
        for shared in part.shared.iter().copied().filter(is_contested) {
            // A path may use an SRLG twice, and may pass a router that the others pass.
            let concerns_all = rules.is_exclusive(shared) && !matches!(shared, Shared::Srlg(_));
            contested.push(((!concerns_all).then_some(side), shared));
        }
        // Only the next PCE knows whether the link into its domain works the other way too.
        if domain.direction == Direction::Forward && domain.request.constraints.bidirectional {
            contested.extend(part.exit.map(|link| (None, Shared::Link(link))));
        }
    }
    contested
}
