//! The forward tree and the stitched graph (section 4.2). The backward tree is BRPC's.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::disjoint;
use crate::cspf::{Budget, Dominance, vias_passed};
use crate::model::{Direction, PathSet, Route, RouterId, sorted_set};
use crate::pce::brpc::{Arrivals, bidirectional};
use crate::pce::disjoint::{DisjointStep, disjoint_rules};
use crate::pce::vspt::{self, Computed, DomainOnPath};
use crate::pce::{Accepted, Pce, TreeKind};
use crate::pcep::{Inexact, PathRequest, Position, Vspt};

/// VSPT(0,i): the best paths from the source to each entry boundary node of domain(i+1).
/// `upstream` is VSPT(0,i-1).
pub fn compute_forward(
    pce: &mut Pce,
    accepted: &Accepted,
    position: &Position,
    upstream: Computed,
) -> Computed {
    vspt::add_own_domains(pce, accepted, (position, Direction::Forward), Some(upstream), add_domain)
}

fn add_domain(pce: &mut Pce, domain: &DomainOnPath, upstream: Option<Vspt>) -> Computed {
    let DomainOnPath { ted, accepted, request, .. } = *domain;

    // PCE(i-1) does not know at which routers this domain's policy lets a path enter, nor which of
    // the links into it work the other way too.
    let mut branches = upstream.and_then(|tree| tree.branches.ok()).unwrap_or_default();
    let entries = match domain.previous() {
        Some(previous) => ted.entry_nodes(previous, &request.constraints),
        None => ted.own(&request.sources, &request.constraints),
    };
    branches.retain(|set| set.paths.iter().all(|path| entries.contains(&path.end())));
    if let Some(previous) = domain.previous().filter(|_| request.constraints.bidirectional) {
        let two_way = bidirectional::reverse_crossings(pce, domain, previous);
        branches.retain(|set| ends_over(set, &two_way));
    }

    // The tree runs across the domain, and on over the links into domain(i+1).
    let crossings = domain.next().map_or(Vec::new(), |next| ted.crossings(next, request));
    let has_arrivals = !branches.is_empty();
    let extended = if let Some(diversity) = request.diversity() {
        let targets = &sorted_set(crossings.iter().map(Route::end).collect());
        let (branches, crossings, contested_srlgs) = (&branches, &crossings, &request.shared_srlgs);
        DisjointStep { diversity, branches, crossings, targets, contested_srlgs }
            .extend(pce, domain)
    } else {
        let branches: Vec<_> = branches.into_iter().flat_map(|set| set.paths).collect();
        extend_paths(pce, domain, &branches, &crossings).into_iter().map(PathSet::single).collect()
    };

    let summarized = extended.into_iter().map(|set| set.map(|route| domain.summarized(route)));
    let why = || domain.why_no_branch(has_arrivals, !crossings.is_empty());
    let vspt = Vspt::new(Direction::Forward, summarized.collect(), why);
    let table = (TreeKind::Forward, ted.domain);
    pce.report_table(table, accepted, Some(&domain.position()), || vspt.branches().to_vec());
    Computed { vspt, inexact: None }
}

/// The paths worth keeping that extend `branches` across the domain and over one of `crossings`.
fn extend_paths(
    pce: &mut Pce,
    domain: &DomainOnPath,
    branches: &[Route],
    crossings: &[Route],
) -> Vec<Route> {
    let (request, via, dominance) =
        (domain.request, domain.via(), domain.accepted.applied.dominance);
    let mut exits: Vec<_> = crossings.iter().map(|crossing| crossing.start).collect();
    exits.dedup();
    let mut by_entry = BTreeMap::<_, Vec<Route>>::new();
    for route in domain.extend(pce, branches, &exits, dominance) {
        for crossing in
            crossings.iter().filter(|it| it.start == route.end() && !route.loops_with(it))
        {
            let longer = route.joined(crossing);
            if let Some(passed) = vias_passed(&longer, &via, Direction::Forward)
                && request.bounds.admit(longer.total)
            {
                // Any link may yet fail in its reverse direction, so each keeps its own best paths.
                let link =
                    crossing.interfaces().next().filter(|_| request.constraints.bidirectional);
                by_entry.entry((longer.end(), passed, link)).or_default().push(longer);
            }
        }
    }
    let mut kept = Vec::new();
    for mut routes in by_entry.into_values() {
        dominance.prune(&mut routes, pce.budget(request));
        kept.extend(routes);
    }
    kept
}

/// Whether each path of a forward branch ends with one of `crossings`.
fn ends_over(set: &PathSet<Route>, crossings: &[Route]) -> bool {
    let ends_with = |path: &Route, crossing: &Route| {
        let last_way = |route: &Route| route.hops.last().map(|hop| hop.way);
        crossing.end() == path.end()
            && (crossing.hops.is_empty() || last_way(crossing) == last_way(path))
    };
    set.paths.iter().all(|path| crossings.iter().any(|crossing| ends_with(path, crossing)))
}

/// The branches of VSPT(0,m) and of VSPT(1,m+1) that may be joined, and why some may be missing.
/// For a bidirectional path, the link between them must work both ways. `domain` is domain(m).
pub fn joinable<'t>(
    pce: &mut Pce,
    domain: &DomainOnPath,
    [forward, backward]: [&'t Vspt; 2],
) -> ([Cow<'t, [PathSet<Route>]>; 2], Option<Inexact>) {
    let Some(next) = domain.next().filter(|_| domain.request.constraints.bidirectional) else {
        return ([forward.branches().into(), backward.branches().into()], None);
    };
    let Arrivals { crossings, branches, inexact } =
        bidirectional::accept_links(pce, domain, next, backward);
    let two_way = forward.branches().iter().filter(|set| ends_over(set, &crossings));
    ([two_way.cloned().collect(), branches], inexact)
}

/// VSPG(m) = VSPT(0,m) + VSPT(1,m+1).
pub fn stitch(
    request: &PathRequest,
    forward: &[PathSet<Route>],
    backward: &[PathSet<Route>],
    budget: &mut Budget,
) -> Vec<PathSet<Route>> {
    match request.diversity() {
        Some(it) => disjoint::stitch(&disjoint_rules(request, it), forward, backward, budget),
        None => stitch_paths(request, forward, backward, budget),
    }
}

/// For each entry boundary node of domain(m+1) that both trees reach, the best whole paths through
/// it.
fn stitch_paths(
    request: &PathRequest,
    forward: &[PathSet<Route>],
    backward: &[PathSet<Route>],
    budget: &mut Budget,
) -> Vec<PathSet<Route>> {
    let mut by_entry = BTreeMap::<RouterId, (Vec<&Route>, Vec<&Route>)>::new();
    for head in forward.iter().flat_map(|set| &set.paths) {
        by_entry.entry(head.end()).or_default().0.push(head);
    }
    for tail in backward.iter().flat_map(|set| &set.paths) {
        by_entry.entry(tail.start).or_default().1.push(tail);
    }
    let mut vspg = Vec::new();
    for (heads, mut tails) in by_entry.into_values() {
        tails.sort_by_key(|tail| tail.total);
        let mut whole = Vec::new();
        for (nth, head) in heads.into_iter().enumerate() {
            whole.extend(best_ways_on(request, head, &tails, nth == 0, budget));
        }
        Dominance::cheapest(request.goal.count()).prune(&mut whole, budget);
        vspg.extend(whole.into_iter().map(|route| PathSet::single(route.into_answer())));
    }
    vspg
}

/// `head` joined to as many of `tails`, which come cheapest first, as the request has use for. The
/// first join at each entry node is not charged to the work limit.
fn best_ways_on(
    request: &PathRequest,
    head: &Route,
    tails: &[&Route],
    is_first_head: bool,
    budget: &mut Budget,
) -> Vec<Route> {
    let via: Vec<_> = request.via.iter().map(|via| via.id).collect();
    let mut found: Vec<Route> = Vec::new();
    for (nth, tail) in tails.iter().enumerate() {
        let total = head.total + tail.total;
        let costs = found.iter().map(|route| route.total.cost).chain([total.cost]);
        let has_enough = request.goal.count().among(costs) <= found.len();
        let (is_free, work) = (is_first_head && nth == 0, head.hops.len() + tail.hops.len());
        if has_enough || !is_free && !budget.spend(work + found.len() / 8) {
            break;
        }
        if request.bounds.admit(total) && !head.loops_with(tail) {
            let route = Route { shared: Vec::new(), ..head.joined(tail) };
            if vias_passed(&route, &via, Direction::Forward) == Some(via.len()) {
                found.push(route);
            }
        }
    }
    found
}

/// The paths of a VSPG that make the answer.
pub fn select(mut vspg: Vec<PathSet<Route>>, request: &PathRequest) -> Vec<PathSet<Route>> {
    vspg.sort_by_key(PathSet::rank);
    vspg.truncate(request.goal.count().among(vspg.iter().map(|set| set.cost)));
    vspg
}
