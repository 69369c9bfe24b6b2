//! BRPC for a diverse pair (RFC 5441 section 10.1). The tree is then a disjoint VSPT: for each two
//! entry boundary nodes, the best disjoint pair of paths from them (RFC 6007 section 6.2).

use super::Stage;
use crate::cspf::{Bans, PairFinder, PairRules, Resource, with_alternatives};
use crate::model::{Diversity, PathSet, Route, RouteHop, RouterId, Shared, Srlg, sorted_set};
use crate::pce::vspt::{DomainOnPath, shared_routers};
use crate::pce::{Pce, Ted};
use crate::pcep::PathRequest;

/// Past the work limit this many more pairs of entry nodes get a quick try, so that there is still
/// something to return. All of them could be tens of thousands.
const TRIES_PAST_THE_LIMIT: usize = 32;

/// Which path of a pair is to do without a resource; `None` stands for both.
type Side = Option<usize>;

/// One path of an extended pair.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Half<'a> {
    /// The part in this domain, and the path of the downstream pair that it joins.
    local: Route,
    branch: &'a Route,
    shared: Vec<Shared>,
}

/// The SRLGs that the domains before the position `end` hold, if the request cares.
pub fn srlgs_before(pce: &Pce, request: &PathRequest, stage: &Stage, end: usize) -> Vec<Srlg> {
    if request.diversity() != Some(Diversity::Srlg) {
        return Vec::new();
    }
    let own = stage.position.sequence.iter().take(end).skip(stage.position.index);
    let own = own.flat_map(|&domain| pce.ted(domain).srlgs());
    sorted_set(own.chain(stage.upstream_srlgs.iter().copied()).collect())
}

/// Each of `firsts` with each of `seconds` that does not start over the same link.
pub fn combine(firsts: &[Route], seconds: &[Route]) -> Vec<PathSet<Route>> {
    let first_link = |route: &Route| route.hops.first().and_then(RouteHop::interface);
    let mut pairs = Vec::new();
    for first in firsts {
        let is_apart =
            |it: &&Route| first_link(first).is_none() || first_link(first) != first_link(it);
        let apart = seconds.iter().filter(is_apart);
        pairs.extend(apart.map(|second| PathSet::pair([first.clone(), second.clone()])));
    }
    pairs
}

/// Extends the pairs of `branches` across the domain to each two of `targets`.
pub fn extend(
    pce: &mut Pce,
    domain: &DomainOnPath,
    stage: &Stage,
    branches: Vec<PathSet<Route>>,
    targets: &[RouterId],
    diversity: Diversity,
) -> Vec<PathSet<Route>> {
    let DomainOnPath { ted, request, .. } = *domain;
    let upstream_srlgs = srlgs_before(pce, request, stage, domain.index);
    let pairs = branches.into_iter().filter_map(|set| set.paths.into_vec().try_into().ok());
    let branches: Vec<[Route; 2]> = pairs.filter(|pair| !meet_head_on(ted, pair)).collect();
    let pruned = ted.pruned(request);
    let rules =
        PairRules { diversity, terminals: [request.sources[0].id, request.destinations[0].id] };
    let finder = PairFinder::new(&pruned, &branches, rules);
    let half = |(local, branch): (Route, _)| {
        // Paths that may share routers can leave out a loop; node-diverse ones need every ABR known.
        let mut shared = domain.shared(&local, branch, diversity != Diversity::Node);
        if !upstream_srlgs.is_empty() {
            let links = ted.te_graph.graph().links_along(&local);
            shared.extend(links.flat_map(|link| link.te.srlgs()).copied().map(Shared::Srlg));
        }
        shared.retain(
            |it| !matches!(it, Shared::Srlg(srlg) if upstream_srlgs.binary_search(srlg).is_err()),
        );
        Half { shared: sorted_set(shared), local, branch }
    };
    let (mut extended, mut tries_past_the_limit) = (Vec::new(), 0);
    for (index, &first) in targets.iter().enumerate() {
        for &second in &targets[index..] {
            tries_past_the_limit += usize::from(pce.budget(request).is_exhausted());
            if tries_past_the_limit > TRIES_PAST_THE_LIMIT {
                return extended;
            }
            let solve = |avoid: &[(Side, Resource)], budget: &mut _| {
                let found = finder.reach([first, second], &bans(avoid), budget);
                Vec::from_iter(found.map(|halves| halves.map(half)))
            };
            let same_targets = extended.len();
            for halves in with_alternatives(pce.budget(request), solve, |it| contested(it, &rules))
            {
                let routes = halves.map(|it| domain.join(pce, it.local, it.branch, it.shared));
                let pair = PathSet::pair(routes).cheapest_first();
                // From one entry node, a pair and its mirror image are the same.
                let mirrors =
                    |it: &PathSet<Route>| pair.paths.iter().all(|path| it.paths.contains(path));
                if first != second || !extended[same_targets..].iter().any(mirrors) {
                    extended.push(pair);
                }
            }
        }
    }
    extended
}

/// Whether one path starts over an inter-domain link that the other later takes the other way. Only
/// this PCE knows that the two interfaces belong to one link.
fn meet_head_on(ted: &Ted, [first, second]: &[Route; 2]) -> bool {
    let comes_back = |leaving: &Route, other: &Route| {
        let remote = leaving.hops.first().and_then(RouteHop::interface);
        let exits = ted.boundary_node(leaving.start).into_iter().flat_map(|node| &node.exits);
        let mut taken = exits.filter(|exit| Some(exit.link.remote) == remote);
        taken.any(|exit| other.interfaces().any(|interface| interface == exit.link.local))
    };
    comes_back(first, second) || comes_back(second, first)
}

fn bans(avoid: &[(Side, Resource)]) -> Bans {
    [0, 1].map(|side| {
        let own = avoid.iter().filter(|(banned, _)| banned.is_none_or(|banned| banned == side));
        sorted_set(own.map(|&(_, resource)| resource).collect())
    })
}

/// What the upstream parts of the pair might need for themselves.
fn contested(halves: &[Half; 2], rules: &PairRules) -> Vec<(Side, Resource)> {
    let mut contested = Vec::new();
    for (side, Half { local, branch, shared }) in halves.iter().enumerate() {
        for router in shared_routers(shared) {
            let is_exclusive = rules.is_exclusive(Resource::Router(router));
            if router != local.start {
                contested.push(((!is_exclusive).then_some(side), Resource::Router(router)));
            }
            // An ABR's inter-domain link serves each of its domains, so the other path may want it.
            let touching =
                branch.steps().filter(|(from, hop)| [*from, hop.router].contains(&Some(router)));
            let links = touching.filter_map(|(_, hop)| hop.interface()).filter(|_| !is_exclusive);
            contested.extend(links.map(|interface| (None, Resource::Link(interface))));
        }
        contested.extend(shared.iter().filter_map(|shared| match *shared {
            Shared::Srlg(srlg) => Some((Some(side), Resource::Srlg(srlg))),
            Shared::Router(_) => None,
        }));
    }
    contested
}
