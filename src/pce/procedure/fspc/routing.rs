//! How the request gets to the PCE of the cheapest candidate (section 5.3).

use std::sync::Arc;

use super::on_request;
use crate::model::DomainId;
use crate::pce::domain_pce::Continuation;
use crate::pce::node::Recipient;
use crate::pce::{Pce, Purpose, Query};
use crate::pcep::{ForwardSearch, Message, NoPath, RequestBody, Unavailable};

/// Sends the request one step toward the PCE of Cm, the cheapest candidate.
///
/// With a session to that PCE, the step is direct. Without one, the request goes back the way it
/// came, with the T bit, as far as a branch point: a PCE on the result path tree's way to Cm. From
/// there it goes down that way.
pub fn pass_on(pce: &mut Pce, query: Query, mut search: ForwardSearch) {
    let Some((cm, domain)) = search.list.cheapest() else { return };
    let is_transfer = search.returns.take().is_some();
    let has_session = |owner| pce.known.neighbours.binary_search(owner).is_ok();
    if !is_transfer && pce.directory.pces_of(domain).iter().any(has_session) {
        return hand_over(pce, query, search, domain);
    }
    // On the way from Cm to the source, `next_toward_cm` is the last PCE met before this one.
    let (mut next_toward_cm, mut is_branch_point) = (None, false);
    for adder in search.list.adders(cm) {
        if adder == pce.job.me {
            is_branch_point = true;
            break;
        }
        next_toward_cm = Some(adder);
    }
    match next_toward_cm {
        _ if !is_branch_point => {
            search.returns = Some(query.id);
            let transfer = Message::request(query.request, RequestBody::Search(search));
            pce.job.answer(query.requester, transfer, Purpose::TransferBack);
        }
        Some(next) if !pce.directory.serves(next, domain) => {
            let (next, body) = (Recipient::Speaker(next), RequestBody::Search(search));
            pce.ask(next, body, Purpose::TransferDown, query, Continuation::Relay);
        }
        _ => hand_over(pce, query, search, domain),
    }
}

fn hand_over(pce: &mut Pce, query: Query, search: ForwardSearch, domain: DomainId) {
    let (to, body) = (Recipient::Domain(domain), RequestBody::Search(search));
    pce.ask(to, body, Purpose::HandOver, query, Continuation::HandOver(domain));
}

/// A request with the T bit gives back one that this PCE had passed on. That one will get no reply,
/// and this PCE carries on for its own client.
pub fn on_transfer(pce: &mut Pce, query: Query, transfer: Message) {
    if let Message::Request(transfer) = transfer
        && let RequestBody::Search(search) = transfer.body
    {
        on_request(pce, query, search);
    }
}

/// No PCE of `domain` can be reached. The draft says nothing of failures. The search goes
/// on without that domain, and the request says so, so that no other PCE has to find out.
pub fn skip_unavailable_domain(
    pce: &mut Pce,
    query: Query,
    domain: DomainId,
    why: NoPath,
    unsent: Message,
) {
    let (Message::Request(unsent), NoPath::Unavailable { pce: missing, timed_out }) = (unsent, why)
    else {
        return;
    };
    let RequestBody::Search(mut search) = unsent.body else { return };
    let cost = search.list.cheapest().map_or(0, |(cm, _)| search.list.get(cm).metrics.cost);
    let first = Unavailable { pce: missing, cost, timed_out, domains: Vec::new() };
    search.unavailable.get_or_insert(first).domains.push(domain);
    Arc::make_mut(&mut search.list).give_up_on(domain);
    on_request(pce, query, search);
}
