//! Finds the domain of a router that a request names without one (RFC 6805 section 4.5).
//!
//! The PCE asks its parent. The parent knows the boundary nodes, and for any other router it asks
//! every child. The question is an ordinary request for the domain sequences from that router to
//! itself, and each sequence of the reply is one of its domains.

use std::sync::Arc;

use crate::model::{Domains, Procedure, Router, RouterId, Sequence};
use crate::pce::node::Job;
use crate::pce::{Observation, Purpose, Query};
use crate::pcep::{Message, NoPath, NoPathFlag, PathRequest, PcRep, PcReq, ReplyBody, RequestBody};

/// The first router that `message` names without a domain, if it asks for a whole path.
pub fn unlocated(message: &PcReq) -> Option<RouterId> {
    let mut routers = message.request.routers();
    let wants_path = matches!(message.body, RequestBody::Path(_));
    routers.find(|router| wants_path && router.domains.is_empty()).map(|router| router.id)
}

/// The request for the domains of `router`.
pub fn question(router: RouterId) -> Message {
    let end = Router { id: router, domains: Domains::new() };
    let request = PathRequest::between(end.clone(), end, Procedure::Hpce);
    Message::request(Arc::new(request), RequestBody::Sequence { nth: 0, attempt: None })
}

/// The router whose domains `message` asks for, if it is such a question.
pub fn sought(message: &PcReq) -> Option<RouterId> {
    let router = &message.request.destinations[0];
    let asks_for_domains = matches!(message.body, RequestBody::Sequence { .. });
    (asks_for_domains && router.domains.is_empty()).then_some(router.id)
}

/// Answers such a question. No `domains` mean that the router is unknown.
pub fn answer<C>(job: &mut Job<C>, question: &Query, domains: Domains) {
    let sequences: Vec<_> = domains.into_iter().map(|it| Sequence::from([it])).collect();
    let body = match sequences.is_empty() {
        true => ReplyBody::NoPath(NoPath::Unsatisfied),
        false => ReplyBody::Sequences(sequences),
    };
    question.send(job, question.reply(body, None), Purpose::ProposeSequence);
}

/// The request that has waited to hear where `router` lies, completed by `reply`. If that names no
/// domain, there is none, and the requester is told.
pub fn complete<C>(
    job: &mut Job<C>,
    query: &Query,
    mut message: PcReq,
    router: RouterId,
    reply: ReplyBody,
) -> Option<PcReq> {
    let PathRequest { sources, destinations, backup, via, .. } =
        Arc::make_mut(&mut message.request);
    if let ReplyBody::Sequences(found) = &reply {
        let mut domains: Domains = found.iter().map(|sequence| sequence[0]).collect();
        domains.sort_unstable();
        domains.dedup();
        let backup = backup.iter_mut().flat_map(|it| [&mut it.source, &mut it.destination]);
        let named = sources.iter_mut().chain(destinations).chain(backup).chain(via);
        named.filter(|it| it.id == router).for_each(|it| it.domains.clone_from(&domains));
        return Some(message);
    }
    give_up(job, query, router, reply.no_path().unwrap_or(NoPath::Unsatisfied));
    None
}

/// Replies NO-PATH, with the bit of RFC 5440 section 7.5 that says why `router` was not found.
pub fn give_up<C>(job: &mut Job<C>, query: &Query, router: RouterId, why: NoPath) {
    job.observe(Observation::Unlocated(router, why));
    let (request, is_it) = (&query.request, |end: &Router| end.id == router);
    let no_path_flag = match why {
        NoPath::Unavailable { .. } => Some(NoPathFlag::PceUnavailable),
        _ if request.head_ends().any(is_it) => Some(NoPathFlag::UnknownSource),
        _ if request.destinations.iter().any(is_it) || is_it(request.ends(1).destination) => {
            Some(NoPathFlag::UnknownDestination)
        }
        _ => None,
    };
    let reply = PcRep { no_path_flag, ..query.reply(ReplyBody::NoPath(why), None) };
    query.send(job, reply, Purpose::Answer);
}
