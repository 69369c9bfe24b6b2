//! Backward-recursive PCE-based computation (BRPC), as in RFC 5441 section 4.2.
//!
//! The request is relayed to the destination's PCE. From there a virtual shortest path tree (VSPT)
//! comes back: the best path from each entry boundary node of a domain to the destination. Each PCE
//! extends it across its own domain, and the first picks the path.
//!
//! This file is the plain case, and the variants lie beside it. What BRPC shares with DRPC is in
//! `../vspt.rs`: the CSPF computation (`DomainOnPath::extend`), a PCE with consecutive domains
//! (`add_own_domains`), and where hops are hidden (`DomainOnPath::join`). Positions in the sequence
//! count from 0, so PCE(1) is at index 0.

pub mod bidirectional;
mod foreign;
pub mod multipoint;
mod nearest_exit;

use std::borrow::Cow;

use super::disjoint::DisjointStep;
use super::vspt::{self, ComputedVspt, DomainOnPath, Extended};
use crate::cspf::Dominance;
use crate::model::{Direction, PathSet, Route, RouterId};
use crate::pce::domain_pce::Continuation;
use crate::pce::node::Recipient;
use crate::pce::{ErrorKind, Pce, Purpose, Query, TreeKind};
use crate::pcep::{Inexact, PathRequest, PcRep, Position, ReplyBody, RequestBody, Vspt};

/// What PCE(i) has been asked, beyond the request itself.
#[derive(Debug)]
pub struct VsptRequest {
    pub position: Position,
    /// For a bidirectional path: whether PCE(i-1) asks which inter-AS links work toward it.
    pub ivspt: bool,
}

/// What VSPT(i+1) offers to domain(i).
pub struct Arrivals<'a> {
    /// The usable ways into domain(i+1).
    pub crossings: Vec<Route>,
    /// They start at the entry boundary nodes of domain(i+1).
    pub branches: Cow<'a, [PathSet<Route>]>,
    pub inexact: Option<Inexact>,
}

impl Arrivals<'_> {
    /// In the inter-AS case the inter-AS links are added to VSPT(i+1), so that its branches start at
    /// this domain's exit boundary nodes.
    fn at_exits(&self) -> Vec<Route> {
        let tails = self.branches.iter().flat_map(|set| &set.paths);
        tails.flat_map(|tail| ways_into(&self.crossings, tail)).collect()
    }

    fn reach_an_exit(&self) -> bool {
        let has_way = |tail| ways_into(&self.crossings, tail).next().is_some();
        self.branches.iter().any(|set| set.paths.iter().all(has_way))
    }
}

impl VsptRequest {
    pub fn plain(position: Position) -> Self {
        Self { position, ivspt: false }
    }
}

/// Step 1: the request is relayed until it reaches PCE(n), whose domain holds the destination.
///
/// If the next PCE cannot be reached, the domain's other PCEs are tried, and then the client gets
/// a NO-PATH (section 12). That, and the relaying of a PCErr (section 9), is the same for every
/// procedure, and so is done in `domain_pce.rs`.
pub fn on_request(pce: &mut Pce, query: Query, asked: VsptRequest) {
    let Some(next) = pce.next_position(&asked.position) else {
        // Step 2: PCE(n) computes VSPT(n) and returns it to PCE(n-1).
        let tree = compute_vspt(pce, &query, &asked, None);
        return return_upstream(pce, &query, &asked, tree);
    };
    let body = RequestBody::Vspt {
        ivspt: query.request.constraints.bidirectional && pce.known.config.ivspt,
        position: next.clone(),
    };
    let to = Recipient::Domain(next.domain());
    pce.ask(to, body, Purpose::RelayRequest, query, Continuation::Brpc(asked));
}

/// Step i: PCE(i) computes VSPT(i) from its own TED and VSPT(i+1), and returns it to PCE(i-1).
pub fn on_vspt(pce: &mut Pce, query: &Query, asked: &VsptRequest, reply: PcRep) {
    let inexact = reply.inexact;
    let downstream = match foreign::read_tree(pce, &query.request, &asked.position, reply) {
        Ok(vspt) => ComputedVspt { vspt, inexact },
        Err(code) => return query.refuse(pce.job, ErrorKind::Other(code)),
    };
    let tree = compute_vspt(pce, query, asked, Some(downstream));
    return_upstream(pce, query, asked, tree);
}

fn return_upstream(pce: &mut Pce, query: &Query, asked: &VsptRequest, tree: ComputedVspt) {
    let (ComputedVspt { mut vspt, inexact }, index) = (tree, asked.position.index);
    if index > 0 {
        vspt.ivspt = asked.ivspt && pce.known.config.ivspt;
        return pce.reply(
            query,
            ReplyBody::Vspt(vspt),
            inexact,
            Purpose::BackwardTree(Some(index)),
        );
    }
    // Step n: PCE(1) has extended the tree to the source, so its branch is the end-to-end path.
    let body = match vspt.branches {
        Ok(sets) => {
            ReplyBody::Paths(sets.into_iter().map(|it| it.map(Route::into_answer)).collect())
        }
        Err(why) => ReplyBody::NoPath(why),
    };
    pce.reply(query, body, inexact, Purpose::Answer);
}

/// VSPT(i), which DRPC calls VSPT(1,i). `downstream` is VSPT(i+1), or `None` at PCE(n).
pub fn compute_vspt(
    pce: &mut Pce,
    query: &Query,
    asked: &VsptRequest,
    downstream: Option<ComputedVspt>,
) -> ComputedVspt {
    let add = |pce: &mut Pce, domain: &DomainOnPath, tree| add_domain(pce, domain, asked, tree);
    vspt::add_own_domains(pce, query, &asked.position, Direction::Backward, downstream, add)
}

/// VSPT(i) for one domain.
fn add_domain(
    pce: &mut Pce,
    domain: &DomainOnPath,
    asked: &VsptRequest,
    downstream: Option<Vspt>,
) -> ComputedVspt {
    let DomainOnPath { ted, request, .. } = *domain;
    let arrivals = arrivals(pce, domain, downstream.as_ref());

    // The branches are extended to each entry boundary node BN-en(j,i), or in domain(1) to the source.
    let targets = match domain.previous() {
        Some(previous) => ted.entry_nodes(previous, &request.constraints),
        None => ted.own(&request.sources, &request.constraints),
    };
    let Extended { branches, inexact } = if let Some(diversity) = request.diversity() {
        // Section 10.1: each set of disjoint paths is extended as a whole.
        let Arrivals { crossings, branches, .. } = &arrivals;
        let step = DisjointStep { diversity, branches, crossings, targets: &targets };
        Extended { branches: step.extend(pce, domain), inexact: None }
    } else if ted.is_per_domain_only && domain.next().is_some() {
        let paths = nearest_exit::extend(pce, domain, &arrivals.at_exits(), &targets);
        as_branches(pce, domain, Extended { branches: paths, inexact: Some(Inexact::PerDomain) })
    } else {
        let paths = domain.extend(pce, &arrivals.at_exits(), &targets, dominance(domain));
        as_branches(pce, domain, paths)
    };

    let why = || domain.why_no_branch(arrivals.reach_an_exit(), !targets.is_empty());
    let mut vspt = domain.tree_of(branches, why);
    if let Some(previous) = domain.previous() {
        let links = bidirectional::offer_links(pce, domain, asked, previous, &mut vspt);
        domain.report(pce, TreeKind::Backward, || vspt.branches().to_vec());
        links.into_iter().for_each(|links| domain.report(pce, TreeKind::Ivspt, || links));
    }
    ComputedVspt { vspt, inexact: inexact.max(arrivals.inexact) }
}

/// What there is to extend: VSPT(i+1), or in domain(n) only the destination.
fn arrivals<'t>(
    pce: &mut Pce,
    domain: &DomainOnPath,
    downstream: Option<&'t Vspt>,
) -> Arrivals<'t> {
    let DomainOnPath { ted, request, .. } = *domain;
    let Some((tree, next)) = downstream.zip(domain.next()) else {
        let destinations = ted.own(&request.destinations, &request.constraints);
        let crossings = destinations.iter().copied().map(Route::at).collect();
        let branches = destinations.into_iter().map(|it| root(request, it)).collect();
        return Arrivals { crossings, branches, inexact: None };
    };
    if request.constraints.bidirectional {
        return bidirectional::accept_links(pce, domain, next, tree);
    }
    Arrivals {
        crossings: ted.crossings(next, request),
        branches: tree.branches().into(),
        inexact: None,
    }
}

/// Which paths to keep for each target: those that the data structure holds, or at the source those
/// that were asked for.
fn dominance(domain: &DomainOnPath) -> Dominance {
    match domain.previous() {
        Some(_) => domain.query.dominance(),
        None => Dominance::cheapest(domain.request.goal.count()),
    }
}

/// One branch for each of `paths`. Of several sources, only the best ones keep theirs.
fn as_branches(pce: &mut Pce, domain: &DomainOnPath, paths: Extended<Route>) -> Extended {
    let Extended { branches: mut routes, inexact } = paths;
    if domain.previous().is_none() {
        domain.request.bounds.drop_too_deep(&mut routes, |route| route.total.labels);
        dominance(domain).prune(&mut routes, pce.job.budget(domain.request));
    }
    Extended { branches: routes.into_iter().map(PathSet::single).collect(), inexact }
}

/// The root of a tree: an end point as a path without hops, once for each diverse path.
pub fn root(request: &PathRequest, end_point: RouterId) -> PathSet<Route> {
    PathSet::disjoint((0..request.id_count()).map(|_| Route::at(end_point)))
}

/// `tail` behind each of `crossings` that leads to its start.
fn ways_into<'a>(crossings: &'a [Route], tail: &'a Route) -> impl Iterator<Item = Route> + 'a {
    let fits = |it: &&Route| it.end() == tail.start && !it.loops_with(tail);
    crossings.iter().filter(fits).map(|crossing| crossing.joined(tail))
}
