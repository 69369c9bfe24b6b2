//! Hierarchical PCE (H-PCE), as in RFC 6805 section 4.6.2.
//!
//! The ingress PCE refers the request to the parent. The parent asks every child for the paths
//! across its domain, and joins those and the inter-domain links into the best end-to-end path.
//! This file is the children's part, and `parent.rs` the parent's. The parent finds one best path in
//! `search.rs`, and several, or those through via nodes, in `ranking.rs`.

mod overlay;
pub mod parent;
mod ranking;
mod search;

use super::special_links;
use crate::cspf::{Dominance, Extender, Rules};
use crate::model::{
    Count, Direction, DomainId, PathList, PathSet, Route, RouterId, Sequence, Speaker,
};
use crate::pce::domain_pce::Continuation;
use crate::pce::node::Recipient;
use crate::pce::{Pce, Purpose, Query, RunsOn, TreeKind};
use crate::pcep::{Inexact, ReplyBody, RequestBody};

/// An end-to-end path that the parent has found, and the domains that it passes.
#[derive(Debug)]
struct Found {
    route: Route,
    sequence: Sequence,
}

/// What one step of the parent's path has to do with a domain.
#[derive(Debug, Clone, Copy)]
struct Visit {
    domain: DomainId,
    /// Whether it runs across the domain. If not, it only comes to a router that lies there.
    is_crossing: bool,
}

impl Found {
    fn new(route: Route, visits: &[Visit]) -> Self {
        // A router that lies in several domains counts for the one that the path goes on across.
        let counts = |&(index, visit): &(usize, &Visit)| {
            visit.is_crossing || !visits.get(index + 1).is_some_and(|next| next.is_crossing)
        };
        let domains = visits.iter().enumerate().filter(counts).map(|(_, visit)| visit.domain);
        let mut domains: Vec<_> = domains.collect();
        domains.dedup();
        Self { route, sequence: domains.into() }
    }
}

/// The ingress PCE passes the request to its parent, and will pass the answer back.
pub fn refer_to_parent(pce: &mut Pce, query: Query) {
    let parent = Recipient::Speaker(Speaker::Parent);
    pce.ask(parent, RequestBody::Path(None), Purpose::AskParent, query, Continuation::Relay);
}

/// A child lists all that the parent may need of `domain`.
pub fn list_paths(pce: &mut Pce, query: &Query, domain: DomainId) {
    let list = special_links::compute(pce, query, domain);
    let inexact = query.applied.inexact.filter(|_| query.request.bounds.trade_off());
    send_list(pce, query, domain, list, inexact);
}

/// A child lists the `count` best ways across `domain` by way of `stops`. They name every router
/// that is not hidden, so that the parent can keep the whole path free of loops.
pub fn list_ways(pce: &mut Pce, query: &Query, domain: DomainId, stops: &[RouterId], count: u32) {
    let (request, applied, ted) = (&*query.request, query.applied, pce.ted(domain));
    let (via, others): (Vec<_>, Vec<_>) =
        request.via.iter().map(|via| via.id).partition(|via| stops.contains(via));
    let count = if applied.inexact.is_some() { Count::ONE } else { Count::Cheapest(count) };
    let dominance = Dominance { count, ..query.dominance() };
    let rules =
        Rules { direction: Direction::Forward, via: &via, bounds: request.bounds, dominance };
    let (pruned, root, end) = (ted.pruned(request), [Route::at(stops[0])], stops[stops.len() - 1]);
    let ways = Extender::new(&pruned, &root, rules).reach(
        end,
        via.len(),
        &others,
        pce.job.budget(request),
    );
    let ways = ways.into_iter().map(|it| pce.conceal(it.local, ted, request).summarized(|_| true));
    let list = PathList::of_routes(ways);
    send_list(pce, query, domain, list, applied.inexact);
}

fn send_list(
    pce: &mut Pce,
    query: &Query,
    domain: DomainId,
    list: PathList,
    inexact: Option<Inexact>,
) {
    pce.job.compute(RunsOn::ted(domain));
    let entries = || list.routes().cloned().map(PathSet::single).collect();
    pce.report_table(TreeKind::PathList, domain, query, None, entries);
    pce.reply(query, ReplyBody::PathList(domain, list), inexact, Purpose::PathList);
}
