//! The forward tree and the stitched graph (section 4.2). The backward tree is BRPC's.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::disjoint;
use crate::cspf::{Budget, vias_passed};
use crate::model::{Count, Direction, PathSet, Route, RouterId, sorted_set};
use crate::pce::procedure::brpc::{Arrivals, bidirectional};
use crate::pce::procedure::disjoint::{DisjointStep, disjoint_rules};
use crate::pce::procedure::vspt::{self, ComputedVspt, DomainOnPath, Extended};
use crate::pce::{Pce, Query, TreeKind};
use crate::pcep::{Inexact, PathRequest, Position, Vspt};

/// Past the work limit, the stitching of disjoint paths still gets that limit divided by this.
const SPARE_SHARE: u64 = 10;

/// The branches of one tree, copied only if they have to change.
type Branches<'t> = Cow<'t, [PathSet<Route>]>;

/// VSPT(0,i): the best paths from the source to each entry boundary node of domain(i+1).
/// `upstream` is VSPT(0,i-1).
pub fn compute_forward(
    pce: &mut Pce,
    query: &Query,
    position: &Position,
    upstream: ComputedVspt,
) -> ComputedVspt {
    vspt::add_own_domains(pce, query, position, Direction::Forward, Some(upstream), add_domain)
}

fn add_domain(pce: &mut Pce, domain: &DomainOnPath, upstream: Option<Vspt>) -> ComputedVspt {
    let DomainOnPath { ted, request, .. } = *domain;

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
    let has_branch_at_exit = !branches.is_empty();
    let Extended { branches, inexact } = if let Some(diversity) = request.diversity() {
        let targets = &sorted_set(crossings.iter().map(Route::end).collect());
        let step = DisjointStep { diversity, branches: &branches, crossings: &crossings, targets };
        Extended { branches: step.extend(pce, domain), inexact: None }
    } else {
        let branches: Vec<_> = branches.into_iter().flat_map(|set| set.paths).collect();
        extend_paths(pce, domain, &branches, &crossings)
    };

    let why = || domain.why_no_branch(has_branch_at_exit, !crossings.is_empty());
    let vspt = domain.tree_of(branches, why);
    domain.report(pce, TreeKind::Forward, || vspt.branches().to_vec());
    ComputedVspt { vspt, inexact }
}

/// The paths worth keeping that extend `branches` across the domain and over one of `crossings`.
fn extend_paths(
    pce: &mut Pce,
    domain: &DomainOnPath,
    branches: &[Route],
    crossings: &[Route],
) -> Extended {
    let (request, via, dominance) = (domain.request, domain.via(), domain.query.dominance());
    let mut exits: Vec<_> = crossings.iter().map(|crossing| crossing.start).collect();
    exits.dedup();
    let mut by_entry = BTreeMap::<_, Vec<Route>>::new();
    let Extended { branches: at_exits, inexact } = domain.extend(pce, branches, &exits, dominance);
    for route in at_exits {
        for crossing in
            crossings.iter().filter(|it| it.start == route.end() && !route.loops_with(it))
        {
            let longer = route.joined(crossing);
            if let Some(passed) = vias_passed(&longer, &via, Direction::Forward)
                && request.bounds.at_any_depth().admit(longer.total)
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
        dominance.prune(&mut routes, pce.job.budget(request));
        kept.extend(routes.into_iter().map(PathSet::single));
    }
    Extended { branches: kept, inexact }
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
) -> ([Branches<'t>; 2], Option<Inexact>) {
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
        Some(diversity) => {
            // The forward tree may have used up the budget, and is of no use unless it is stitched.
            let mut spare = Budget::new(request.options.work_limit / SPARE_SHARE);
            let budget = if budget.is_exhausted() { &mut spare } else { budget };
            disjoint::stitch(&disjoint_rules(request, diversity), forward, backward, budget)
        }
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
    for (mut heads, mut tails) in by_entry.into_values() {
        heads.sort_by_key(|head| head.total);
        tails.sort_by_key(|tail| tail.total);
        let whole = best_joins(request, &heads, &tails, budget);
        vspg.extend(whole.into_iter().map(|route| PathSet::single(route.into_answer())));
    }
    request.bounds.drop_too_deep(&mut vspg, PathSet::depth);
    vspg
}

/// As many of the best joins of `heads` to `tails`, which both come cheapest first, as the request
/// has use for. The work limit counts only the tries beyond that number. If each join has too
/// many labels, the result is the shallowest.
fn best_joins(
    request: &PathRequest,
    heads: &[&Route],
    tails: &[&Route],
    budget: &mut Budget,
) -> Vec<Route> {
    let (via, count): (Vec<_>, _) =
        (request.via.iter().map(|via| via.id).collect(), request.goal.count());
    let join = |head: usize, tail: usize| {
        Some(Reverse((heads[head].total + tails.get(tail)?.total, head, tail)))
    };
    let mut next: BinaryHeap<_> = (0..heads.len()).filter_map(|head| join(head, 0)).collect();
    let mut free_tries = if let Count::Cheapest(k) = count { k } else { 1 };
    let (mut found, mut shallowest) = (Vec::<Route>::new(), None::<Route>);
    while let Some(Reverse((total, head_index, tail_index))) = next.pop() {
        let (head, tail) = (heads[head_index], tails[tail_index]);
        let has_enough = match count {
            Count::Cheapest(k) => found.len() >= k as usize,
            Count::EqualCost => found.first().is_some_and(|best| best.total.cost < total.cost),
        };
        if has_enough || free_tries == 0 && !budget.spend(1 + head.hops.len() + tail.hops.len()) {
            break;
        }
        free_tries = free_tries.saturating_sub(1);
        next.extend(join(head_index, tail_index + 1));
        let fits = request.bounds.admit(total);
        let is_shallowest = request.bounds.at_any_depth().admit(total)
            && shallowest.as_ref().is_none_or(|it| total.labels < it.total.labels);
        if (fits || is_shallowest) && !head.loops_with(tail) {
            let route = Route { shared: Vec::new(), ..head.joined(tail) };
            if vias_passed(&route, &via, Direction::Forward) == Some(via.len()) {
                if fits { found.push(route) } else { shallowest = Some(route) }
            }
        }
    }
    if found.is_empty() { Vec::from_iter(shallowest) } else { found }
}

/// The paths of a VSPG that make the answer.
pub fn select(mut vspg: Vec<PathSet<Route>>, request: &PathRequest) -> Vec<PathSet<Route>> {
    vspg.sort_by_key(PathSet::rank);
    vspg.truncate(request.goal.count().among(vspg.iter().map(|set| set.cost)));
    vspg
}
