//! Bidirectional paths (draft-wang-pce-inter-as-extensions), in BRPC and in DRPC.
//!
//! A PCE knows only the outgoing direction of an inter-AS link. So PCE(i+1) says which links meet
//! the constraints toward domain(i), and PCE(i) keeps those that also meet them its own way. Method
//! 1 puts the links in front of the VSPT's branches, and method 2 lists them apart, as the IVSPT.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Arrivals, VsptRequest, ways_into};
use crate::model::{Direction, DomainId, PathSet, Rejection, ReverseLinks, Route, RouteHop, Way};
use crate::pce::procedure::vspt::DomainOnPath;
use crate::pce::{Exit, Finding, Pce};
use crate::pcep::{Inexact, InterAsLink, NoPath, Vspt};

/// As PCE(i+1): the ways in from the domain `previous` that work in the reverse direction. A link
/// runs in the LSP's direction, but has the metrics of the other one.
pub fn reverse_crossings(pce: &mut Pce, domain: &DomainOnPath, previous: DomainId) -> Vec<Route> {
    let DomainOnPath { ted, request, .. } = *domain;
    report_dropped(pce, domain, previous, |_| false);
    let mut crossings = Vec::new();
    for node in ted.allowed_boundary(&request.constraints) {
        if node.router.domains.contains(&previous) {
            crossings.push(Route::at(node.router.id));
        }
        for exit in node.exits_to(previous).filter(|it| it.check(&request.constraints).is_ok()) {
            let way = Way::Link(exit.link.local);
            let hop = RouteHop { way, ..exit.link.hop(exit.from, request.metric) };
            crossings.push(Route::new(exit.to.id, vec![hop]));
        }
    }
    crossings
}

/// As PCE(i+1): adds to `tree` the links that work toward the domain `previous`, if they are asked
/// for and this PCE knows how. Under method 2 it returns them too, for the observer.
pub fn offer_links(
    pce: &mut Pce,
    domain: &DomainOnPath,
    asked: &VsptRequest,
    previous: DomainId,
    tree: &mut Vspt,
) -> Option<Vec<PathSet<Route>>> {
    let DomainOnPath { ted, request, .. } = *domain;
    let serves_previous_domain = domain.index > asked.position.index;
    tree.ivspt = request.constraints.bidirectional
        && (serves_previous_domain || asked.ivspt && pce.known.config.ivspt);
    if !tree.ivspt {
        return None;
    }
    let mut crossings = reverse_crossings(pce, domain, previous);
    if request.options.reverse_links == ReverseLinks::Ivspt {
        crossings.retain(|crossing| !crossing.hops.is_empty());
        let link = |it: &Route| {
            Some(InterAsLink { from: it.start, remote: it.interfaces().next()?, metrics: it.total })
        };
        tree.links = crossings.iter().filter_map(link).filter(|_| tree.branches.is_ok()).collect();
        return Some(crossings.into_iter().map(PathSet::single).collect());
    }
    if let Ok(branches) = &tree.branches {
        let longer = branches.iter().flat_map(|set| behind_each_link(&crossings, set));
        let why = || NoPath::Between(previous, ted.domain);
        tree.branches = Vspt::new(Direction::Backward, longer.collect(), why).branches;
    }
    None
}

/// Copies of `set` with a crossing in front of each path, as many as it takes to show every crossing
/// that leads to one of them. The receiver combines the links anew, so their combinations need not
/// be listed. Unlike the other hops, a link keeps its router and its metrics.
fn behind_each_link(crossings: &[Route], set: &PathSet<Route>) -> Vec<PathSet<Route>> {
    let ways: Vec<Vec<_>> = set.paths.iter().map(|it| ways_into(crossings, it).collect()).collect();
    if ways.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let copy = |nth: usize| {
        let paths = ways.iter().enumerate();
        PathSet::disjoint(paths.map(|(path, ways)| ways[(nth + path) % ways.len()].clone()))
    };
    (0..ways.iter().map(Vec::len).max().unwrap_or(0)).map(copy).collect()
}

/// As PCE(i): the ways into the domain `next` that work in both directions, and the branches of
/// `tree` as they run from that domain's entry boundary nodes.
pub fn accept_links<'t>(
    pce: &mut Pce,
    domain: &DomainOnPath,
    next: DomainId,
    tree: &'t Vspt,
) -> Arrivals<'t> {
    let by_method_1 = tree.ivspt && domain.request.options.reverse_links == ReverseLinks::Vspt;
    let routes = tree.branches().iter().flat_map(|set| &set.paths);
    let in_front: Vec<_> = routes.filter(|_| by_method_1).filter_map(link_in_front).collect();
    let listed = tree.links.iter().map(|link| link.remote);
    let offered: FxHashSet<_> =
        in_front.iter().filter_map(|link| link.interface()).chain(listed).collect();
    // By method 1 a link may also be missing just because its entry node has no path.
    let entries: FxHashSet<_> = in_front.iter().filter_map(|link| link.router).collect();
    report_dropped(pce, domain, next, |exit| {
        !offered.contains(&exit.link.remote) && (!by_method_1 || entries.contains(&exit.to.id))
    });

    let mut crossings = domain.ted.crossings(next, domain.request);
    let usable_one_way = crossings.len();
    crossings.retain(|crossing| crossing.interfaces().all(|link| offered.contains(&link)));
    // Without the IVSPT flag nobody has vouched for any link, so only shared ABRs are left.
    let inexact = (!tree.ivspt && crossings.len() < usable_one_way).then_some(Inexact::NoIvspt);
    let mut branches = Cow::Borrowed(tree.branches());
    if by_method_1 {
        let mut seen = FxHashSet::default();
        let sets = branches.iter().map(|set| PathSet::disjoint(set.paths.iter().map(behind_link)));
        branches = sets.filter(|set| seen.insert(set.paths.clone())).collect();
    }
    Arrivals { crossings, branches, inexact }
}

/// The inter-AS link that method 1 has put in front of `route`; `None` if it starts at a shared ABR.
fn link_in_front(route: &Route) -> Option<&RouteHop> {
    route.hops.first().filter(|hop| hop.is_reverse_link())
}

/// `route` without the link in front of it.
fn behind_link(route: &Route) -> Route {
    match link_in_front(route) {
        Some(&RouteHop { router: Some(start), metrics: Some(link), .. }) => Route {
            start,
            hops: route.hops[1..].to_vec(),
            total: route.total - link,
            shared: route.shared.clone(),
        },
        _ => route.clone(),
    }
}

/// Shows the observer which links toward the domain `toward` this PCE has ruled out.
fn report_dropped(
    pce: &mut Pce,
    domain: &DomainOnPath,
    toward: DomainId,
    lacks_reverse: impl Fn(&Exit) -> bool,
) {
    let constraints = &domain.request.constraints;
    let exits = domain.ted.allowed_boundary(constraints).flat_map(|node| node.exits_to(toward));
    let dropped = exits.filter_map(|exit| {
        let one_way = lacks_reverse(exit).then_some(Rejection::NoReverse);
        Some((exit.from, exit.link.remote, exit.check(constraints).err().or(one_way)?))
    });
    let links: Vec<_> = dropped.collect();
    if !links.is_empty() {
        pce.job.report(|| Finding::DroppedLinks { sequence: domain.sequence.clone(), links });
    }
}
