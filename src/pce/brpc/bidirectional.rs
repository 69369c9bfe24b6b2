//! BRPC for a bidirectional path (draft-wang-pce-inter-as-extensions).
//!
//! A PCE knows only the outgoing direction of an inter-AS link. So PCE(i+1) says which links meet
//! the constraints toward domain(i), and PCE(i) keeps those that also meet them its own way. Method
//! 1 puts the links in front of the VSPT's branches, and method 2 lists them apart, as the IVSPT.

use super::{Stage, prepend};
use crate::model::{
    Direction, DomainId, PathSet, Rejection, ReverseLinks, Route, RouteHop, Way, sorted_set,
};
use crate::pce::ted::srlgs_to_avoid;
use crate::pce::vspt::DomainOnPath;
use crate::pce::{Exit, Finding, Pce};
use crate::pcep::{Inexact, InterAsLink, NoPath, Vspt};

/// As PCE(i+1): adds to `tree` the links that work toward the domain `previous`, if they are asked
/// for and this PCE knows how. Under method 2 it returns them too, for the observer.
pub fn offer_links(
    pce: &mut Pce,
    domain: &DomainOnPath,
    stage: &Stage,
    previous: DomainId,
    tree: &mut Vspt,
) -> Option<Vec<PathSet<Route>>> {
    let DomainOnPath { ted, request, .. } = *domain;
    let is_for_itself = domain.index > stage.position.index;
    tree.ivspt = request.constraints.bidirectional
        && (is_for_itself || stage.ivspt && pce.known.config.ivspt);
    if !tree.ivspt {
        return None;
    }
    report_dropped(pce, domain, previous, |_| false);
    let mut crossings = Vec::new();
    for node in ted.allowed_boundary(&request.constraints) {
        if node.router.domains.contains(&previous) {
            crossings.push(Route::at(node.router.id));
        }
        for exit in node.exits_to(previous).filter(|it| it.check(&request.constraints).is_ok()) {
            // The link in the LSP's direction, but with the metrics of the other one.
            let way = Way::Link(exit.link.local);
            let hop = RouteHop { way, ..exit.link.hop(exit.from, request.metric) };
            let shared = srlgs_to_avoid(&exit.link, request);
            crossings.push(Route { shared, ..Route::new(exit.to.id, vec![hop]) });
        }
    }
    if request.options.reverse_links == ReverseLinks::Ivspt {
        crossings.retain(|crossing| !crossing.hops.is_empty());
        let link = |it: &Route| {
            Some(InterAsLink { from: it.start, remote: it.interfaces().next()?, metrics: it.total })
        };
        tree.links = crossings.iter().filter_map(link).filter(|_| tree.branches.is_ok()).collect();
        return Some(crossings.into_iter().map(PathSet::single).collect());
    }
    if let Ok(branches) = &tree.branches {
        // The link keeps its metrics, so that PCE(i) can put its own in their place.
        let summarized = |route: Route| {
            let metrics = route.hops.first().and_then(|link| link.metrics);
            let mut route = domain.summarized(route);
            route.hops.iter_mut().take(1).for_each(|link| link.metrics = metrics);
            route
        };
        let longer = prepend(&crossings, branches).into_iter().map(|set| set.map(summarized));
        let why = || NoPath::Between(previous, ted.domain);
        tree.branches = Vspt::new(Direction::Backward, longer.collect(), why).branches;
    }
    None
}

/// As PCE(i): the branches of `tree`, as they run from this domain's exit boundary nodes over the
/// links that work both ways.
pub fn cross_links(
    pce: &mut Pce,
    domain: &DomainOnPath,
    next: DomainId,
    tree: &Vspt,
) -> (Vec<PathSet<Route>>, Option<Inexact>) {
    let by_method_1 = tree.ivspt && domain.request.options.reverse_links == ReverseLinks::Vspt;
    let routes = || tree.branches().iter().flat_map(|set| &set.paths);
    let first_link = |route: &Route| route.hops.first().and_then(RouteHop::interface);
    let is_offered = |remote| match by_method_1 {
        true => routes().any(|route| first_link(route) == Some(remote)),
        false => tree.links.iter().any(|link| link.remote == remote),
    };
    // By method 1 a link may also be missing just because its entry node has no path.
    let has_path = |entry| {
        let mut firsts = routes().filter_map(|route| route.hops.first());
        !by_method_1 || firsts.any(|link| link.router == Some(entry))
    };
    report_dropped(pce, domain, next, |exit| !is_offered(exit.link.remote) && has_path(exit.to.id));

    let mut crossings = domain.ted.crossings(next, domain.request);
    let usable_one_way = crossings.len();
    crossings.retain(|crossing| crossing.interfaces().all(is_offered));
    // Without the IVSPT flag nobody has vouched for any link, so only shared ABRs are left.
    let inexact = (!tree.ivspt && crossings.len() < usable_one_way).then_some(Inexact::NoIvspt);
    if !by_method_1 {
        return (prepend(&crossings, tree.branches()), inexact);
    }
    let reweighed = |route: &Route| {
        let starts_it = |it: &&Route| {
            it.start == route.start && (it.hops.is_empty() || first_link(it) == first_link(route))
        };
        let crossing = crossings.iter().find(starts_it)?;
        let mut route = route.clone();
        if let (Some(own), Some(sent)) = (crossing.hops.first(), route.hops.first_mut()) {
            route.total = route.total - sent.metrics? + crossing.total;
            *sent = *own;
        }
        route.shared = sorted_set([&crossing.shared[..], &route.shared].concat());
        Some(route)
    };
    let branches = tree.branches().iter().filter_map(|set| match &set.paths[..] {
        [first, second] => Some(PathSet::pair([reweighed(first)?, reweighed(second)?])),
        paths => reweighed(paths.first()?).map(PathSet::single),
    });
    (branches.collect(), inexact)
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
        pce.peers.report(|| Finding::DroppedLinks { sequence: domain.sequence.clone(), links });
    }
}
