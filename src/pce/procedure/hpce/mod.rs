//! Hierarchical PCE (H-PCE), as in RFC 6805 section 4.6.2.
//!
//! The ingress PCE refers the request to the parent. The parent asks every child for the paths
//! across its domain, and joins those and the inter-domain links into the best end-to-end path.
//! This file and `ways.rs` are the children's part, and `parent.rs` the parent's. The parent finds
//! one best path in `search.rs`. For all else it asks the children again until its best answer rests
//! on no lower bound: `ranking.rs` finds k paths, and `disjoint/` diverse paths and the path through
//! via nodes.

mod disjoint;
mod overlay;
pub mod parent;
mod ranking;
mod search;
pub mod ways;

use super::special_links;
use crate::model::{DomainId, PathList, PathSet, Route, Sequence, Speaker};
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

    /// The path of a walk through the overlay, whose last edge only marks the end.
    fn joining<'a>(edges: impl Iterator<Item = (Visit, &'a Route)>) -> Self {
        let (mut visits, routes): (Vec<_>, Vec<_>) = edges.unzip();
        let route = routes.into_iter().cloned().reduce(|head, tail| head.joined(&tail));
        let route = Route { shared: Vec::new(), ..route.expect("the first edge is the source") };
        visits.pop();
        Self::new(route, &visits)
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
