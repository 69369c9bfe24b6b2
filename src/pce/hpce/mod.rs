//! Hierarchical PCE (H-PCE), as in RFC 6805 section 4.6.2.
//!
//! The ingress PCE refers the request to the parent. The parent asks every child for the paths
//! across its domain, and joins those and the inter-domain links into the best end-to-end path.
//! This file is the children's part, and `parent.rs` the parent's.

pub mod parent;

use super::domain_pce::Continuation;
use super::peers::Recipient;
use super::{Accepted, Pce, Purpose, TreeKind, special_links};
use crate::model::{DomainId, PathSet, Speaker};
use crate::pcep::{ReplyBody, RequestBody};

/// The ingress PCE passes the request to its parent, and will pass the answer back.
pub fn refer_to_parent(pce: &mut Pce, accepted: Accepted) {
    let asking = (RequestBody::Path(None), Purpose::AskParent);
    pce.ask(Recipient::Speaker(Speaker::Parent), asking, accepted, Continuation::Relay);
}

/// A child lists all that the parent may need of `domain`.
pub fn list_paths(pce: &mut Pce, accepted: &Accepted, domain: DomainId) {
    let list = special_links::compute(pce, accepted, domain);
    pce.peers.compute();
    let entries = || list.routes().cloned().map(PathSet::single).collect();
    pce.report_table((TreeKind::PathList, domain), accepted, None, entries);
    let inexact = accepted.applied.inexact.filter(|_| accepted.request.bounds.trade_off());
    pce.reply(accepted, ReplyBody::PathList(domain, list), inexact, Purpose::PathList);
}
