//! Finds the domain of a router that a request names without one (RFC 6805 section 4.5).
//!
//! The PCE asks its parent. The parent knows the boundary nodes, and for any other router it asks
//! every child. The question is an ordinary request for the domain sequences from that router to
//! itself, and each sequence of the reply is one of its domains. A PCE that is not pcepath does not
//! understand the question. So a router that all but one child disown is taken to be that child's.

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
        true => ReplyBody::NoPath(NoPath::NoSequence),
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
    let is_destination = message.request.destinations.iter().any(|it| it.id == router);
    let mut domains: Domains = match (&reply, message.body.sequence()) {
        (ReplyBody::Sequences(found), _) => found.iter().map(|sequence| sequence[0]).collect(),
        // A request with a sequence needs no parent.
        (_, Some(sequence)) if is_destination => sequence.last().copied().into_iter().collect(),
        _ => {
            give_up(job, query, router, reply.no_path().unwrap_or(NoPath::Unsatisfied));
            return None;
        }
    };
    domains.sort_unstable();
    domains.dedup();
    let PathRequest { sources, destinations, backup, via, .. } =
        Arc::make_mut(&mut message.request);
    let backup = backup.iter_mut().flat_map(|ends| [&mut ends.source, &mut ends.destination]);
    let named = sources.iter_mut().chain(destinations).chain(backup).chain(via);
    named.filter(|it| it.id == router).for_each(|it| it.domains.clone_from(&domains));
    extend_sequence(&mut message);
    Some(message)
}

/// Adds the domains of the end points to a sequence that leaves them out, as a router's may (RFC
/// 7897 section 3.4.3.2).
pub fn extend_sequence(message: &mut PcReq) {
    let (request, RequestBody::Path(Some(sequence))) = (&message.request, &mut message.body) else {
        return;
    };
    let lacked = |ends: &[Router], stated| match ends {
        [only] if !only.domains.contains(stated) => only.domains.first().copied(),
        _ => None,
    };
    let first = lacked(&request.sources, &sequence[0]);
    let last = lacked(&request.destinations, &sequence[sequence.len() - 1]);
    if !request.is_multipoint() {
        *sequence = first.into_iter().chain(sequence.iter().copied()).chain(last).collect();
    }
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
