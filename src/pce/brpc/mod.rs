//! Backward-recursive PCE-based computation (BRPC), as in RFC 5441 section 4.2.
//!
//! The request is relayed to the destination's PCE. From there a virtual shortest path tree (VSPT)
//! comes back: the best path from each entry boundary node of a domain to the destination. Each PCE
//! extends it across its own domain, and the first picks the path.
//!
//! This file is the plain case, and the variants lie beside it. What BRPC shares with DRPC is in
//! `pce/vspt.rs`: the CSPF computation (`DomainOnPath::extend`), a PCE with consecutive domains
//! (`add_own_domains`), and where hops are hidden (`DomainOnPath::join`). Positions in the sequence
//! count from 0, so PCE(1) is at index 0.

pub mod bidirectional;
pub mod multipoint;
mod nearest_exit;

use std::borrow::Cow;

use super::disjoint::DisjointStep;
use super::domain_pce::Continuation;
use super::peers::Recipient;
use super::vspt::{self, ComputedVspt, DomainOnPath};
use super::{Accepted, Pce, Purpose, TreeKind};
use crate::cspf::Dominance;
use crate::model::{Direction, PathSet, Route, RouterId, Srlg, sorted_set};
use crate::pcep::{Inexact, PathRequest, PcRep, Position, ReplyBody, RequestBody, Vspt};

/// What PCE(i) has been asked, beyond the request itself.
#[derive(Debug)]
pub struct VsptRequest {
    pub position: Position,
    /// For SRLG-diverse paths: the SRLGs that the domains upstream hold.
    pub upstream_srlgs: Vec<Srlg>,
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

impl VsptRequest {
    pub fn plain(position: Position) -> Self {
        Self { position, upstream_srlgs: Vec::new(), ivspt: false }
    }
}

/// Step 1: the request is relayed until it reaches PCE(n), whose domain holds the destination.
///
/// If the next PCE cannot be reached, the domain's other PCEs are tried, and then the client gets
/// a NO-PATH (section 12). That, and the relaying of a PCErr (section 9), is the same for every
/// procedure, and so is done in `domain_pce.rs`.
pub fn on_request(pce: &mut Pce, accepted: Accepted, asked: VsptRequest) {
    let Some(next) = pce.next_position(&asked.position) else {
        // Step 2: PCE(n) computes VSPT(n) and returns it to PCE(n-1).
        let tree = compute_vspt(pce, &accepted, &asked, None);
        return return_upstream(pce, &accepted, &asked, tree);
    };
    let body = RequestBody::Vspt {
        upstream_srlgs: srlgs_before(pce, &accepted.request, &asked, next.index),
        ivspt: accepted.request.constraints.bidirectional && pce.known.config.ivspt,
        position: next.clone(),
    };
    let to = Recipient::Domain(next.domain());
    pce.ask(to, (body, Purpose::RelayRequest), accepted, Continuation::Brpc(asked));
}

/// Step i: PCE(i) computes VSPT(i) from its own TED and VSPT(i+1), and returns it to PCE(i-1).
pub fn on_vspt(pce: &mut Pce, accepted: &Accepted, asked: &VsptRequest, reply: PcRep) {
    let ReplyBody::Vspt(vspt) = reply.body else { return };
    let downstream = ComputedVspt { vspt, inexact: reply.inexact };
    let tree = compute_vspt(pce, accepted, asked, Some(downstream));
    return_upstream(pce, accepted, asked, tree);
}

fn return_upstream(pce: &mut Pce, accepted: &Accepted, asked: &VsptRequest, tree: ComputedVspt) {
    let (ComputedVspt { mut vspt, inexact }, index) = (tree, asked.position.index);
    if index > 0 {
        vspt.ivspt = asked.ivspt && pce.known.config.ivspt;
        return pce.reply(
            accepted,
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
    pce.reply(accepted, body, inexact, Purpose::Answer);
}

/// VSPT(i), which DRPC calls VSPT(1,i). `downstream` is VSPT(i+1), or `None` at PCE(n).
pub fn compute_vspt(
    pce: &mut Pce,
    accepted: &Accepted,
    asked: &VsptRequest,
    downstream: Option<ComputedVspt>,
) -> ComputedVspt {
    let place = (&asked.position, Direction::Backward);
    vspt::add_own_domains(pce, accepted, place, downstream, |pce, domain, downstream| {
        add_domain(pce, domain, asked, downstream)
    })
}

fn add_domain(
    pce: &mut Pce,
    domain: &DomainOnPath,
    asked: &VsptRequest,
    downstream: Option<Vspt>,
) -> ComputedVspt {
    let DomainOnPath { ted, accepted, request, .. } = *domain;
    let constraints = &request.constraints;

    // In domain(n) there is no tree to extend yet, but only the destination.
    let Arrivals { crossings, branches, mut inexact } = match (&downstream, domain.next()) {
        (Some(tree), Some(next)) if constraints.bidirectional => {
            bidirectional::accept_links(pce, domain, next, tree)
        }
        (Some(tree), Some(next)) => {
            let (crossings, branches) = (ted.crossings(next, request), tree.branches().into());
            Arrivals { crossings, branches, inexact: None }
        }
        _ => {
            let destinations = ted.own(&request.destinations, constraints);
            let crossings = destinations.iter().copied().map(Route::at).collect();
            let branches = destinations.into_iter().map(|it| root(request, it)).collect();
            Arrivals { crossings, branches, inexact: None }
        }
    };

    // The branches are extended to each entry boundary node BN-en(j,i), or in domain(1) to the
    // source. `dominance` says which paths to keep for each: the best, or for ECMP all of equal cost.
    let (targets, dominance) = match domain.previous() {
        Some(previous) => (ted.entry_nodes(previous, constraints), accepted.dominance()),
        None => (ted.own(&request.sources, constraints), Dominance::cheapest(request.goal.count())),
    };
    let extended = if let Some(diversity) = request.diversity() {
        let contested_srlgs = &srlgs_before(pce, request, asked, domain.index);
        let (branches, crossings, targets) = (&branches[..], &crossings[..], &targets[..]);
        DisjointStep { diversity, branches, crossings, targets, contested_srlgs }
            .extend(pce, domain)
    } else {
        // In the inter-AS case the inter-AS links are added to VSPT(i+1), so that its branches
        // start at this domain's exit boundary nodes.
        let tails = branches.iter().flat_map(|set| &set.paths);
        let branches: Vec<_> = tails.flat_map(|tail| ways_into(&crossings, tail)).collect();
        let mut routes = if ted.is_per_domain_only && domain.next().is_some() {
            inexact = inexact.max(Some(Inexact::PerDomain));
            nearest_exit::extend(pce, domain, &branches, &targets)
        } else {
            domain.extend(pce, &branches, &targets, dominance)
        };
        if domain.previous().is_none() {
            dominance.prune(&mut routes, pce.budget(request));
        }
        routes.into_iter().map(PathSet::single).collect()
    };

    let summarized = extended.into_iter().map(|set| set.map(|route| domain.summarized(route)));
    let arrives = |set: &PathSet<Route>| {
        set.paths.iter().all(|tail| ways_into(&crossings, tail).next().is_some())
    };
    let why = || domain.why_no_branch(branches.iter().any(arrives), !targets.is_empty());
    let mut vspt = Vspt::new(Direction::Backward, summarized.collect(), why);
    if let Some(previous) = domain.previous() {
        let links = bidirectional::offer_links(pce, domain, asked, previous, &mut vspt);
        let (position, entries) = (domain.position(), || vspt.branches().to_vec());
        pce.report_table((TreeKind::Backward, ted.domain), accepted, Some(&position), entries);
        if let Some(links) = links {
            pce.report_table((TreeKind::Ivspt, ted.domain), accepted, Some(&position), || links);
        }
    }
    ComputedVspt { vspt, inexact }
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

/// The SRLGs that the domains before the position `end` hold, if the request cares.
fn srlgs_before(pce: &Pce, request: &PathRequest, asked: &VsptRequest, end: usize) -> Vec<Srlg> {
    if !request.is_srlg_diverse() {
        return Vec::new();
    }
    let Position { sequence, index } = &asked.position;
    let own = (*index..end).flat_map(|at| pce.ted(sequence[at]).srlgs(Some(sequence[at + 1])));
    sorted_set(own.chain(asked.upstream_srlgs.iter().copied()).collect())
}
