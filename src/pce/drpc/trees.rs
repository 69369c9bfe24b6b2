//! The forward tree and the stitched graph (section 4.2). The backward tree is BRPC's.

use std::collections::BTreeMap;

use crate::cspf::{Budget, Dominance, vias_passed};
use crate::model::{Direction, PathSet, Route, RouterId};
use crate::pce::vspt::{self, Computed, DomainOnPath};
use crate::pce::{Accepted, Pce, TreeKind};
use crate::pcep::{PathRequest, Position, Vspt};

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
    let (via, dominance) = (domain.via(), accepted.applied.dominance);

    // PCE(i-1) does not know at which routers this domain's policy lets a path enter.
    let entries = match domain.previous() {
        Some(previous) => ted.entry_nodes(previous, &request.constraints),
        None => ted.own(&request.sources, &request.constraints),
    };
    let received = upstream.and_then(|tree| tree.branches.ok()).into_iter().flatten();
    let branches = received.flat_map(|set| set.paths).filter(|it| entries.contains(&it.end()));
    let branches: Vec<_> = branches.collect();

    // The tree runs across the domain, and on over the links into domain(i+1).
    let crossings = domain.next().map_or(Vec::new(), |next| ted.crossings(next, request));
    let mut exits: Vec<_> = crossings.iter().map(|crossing| crossing.start).collect();
    exits.dedup();
    let mut by_entry = BTreeMap::<_, Vec<Route>>::new();
    for route in domain.extend(pce, &branches, &exits, dominance) {
        for crossing in
            crossings.iter().filter(|it| it.start == route.end() && !route.loops_with(it))
        {
            let longer = route.joined(crossing);
            if let Some(passed) = vias_passed(&longer, &via, Direction::Forward)
                && request.bounds.admit(longer.total)
            {
                by_entry.entry((longer.end(), passed)).or_default().push(longer);
            }
        }
    }
    let mut kept = Vec::new();
    for mut routes in by_entry.into_values() {
        dominance.prune(&mut routes, pce.budget(request));
        kept.extend(routes.into_iter().map(|route| PathSet::single(domain.summarized(route))));
    }

    let why = || domain.why_no_branch(!branches.is_empty(), !crossings.is_empty());
    let vspt = Vspt::new(Direction::Forward, kept, why);
    let table = (TreeKind::Forward, ted.domain);
    pce.report_table(table, accepted, Some(&domain.position()), || vspt.branches().to_vec());
    Computed { vspt, inexact: None }
}

/// VSPG(m) = VSPT(0,m) + VSPT(1,m+1): for each entry boundary node of domain(m+1) that both trees
/// reach, the best whole paths through it.
pub fn stitch(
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
