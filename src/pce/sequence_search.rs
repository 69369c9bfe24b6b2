//! The ingress PCE tries domain sequences for a request that names none (RFC 5441 section 4.1,
//! DRPC section 4.1). BRPC, DRPC and per-domain computation all begin in this way.

use super::best_answer::BestAnswer;
use super::domain_pce::Continuation::Sequence as Then;
use super::peers::Recipient;
use super::{Accepted, Pce, Purpose, drpc};
use crate::model::{Count, DomainId, Router, Sequence, SequenceSearch, Speaker};
use crate::pcep::{NoPath, PcRep, ReplyBody, RequestBody};

#[derive(Debug)]
pub struct Progress {
    /// This PCE's own domains that hold both end points and are still to be tried. The parent is
    /// not needed for them.
    local: Vec<DomainId>,
    /// How many sequences the parent has proposed.
    proposed: u32,
    best: BestAnswer,
}

#[derive(Debug)]
pub enum Continuation {
    /// The parent has been asked for a sequence.
    Proposal(Box<Progress>),
    /// The first PCE of this sequence has been asked for the path along it.
    Result(Box<Progress>, Sequence),
}

pub fn start(pce: &mut Pce, accepted: Accepted) {
    let request = &accepted.request;
    let holds = |ends: &[Router], domain| ends.iter().any(|end| end.domains.contains(&domain));
    let own = pce.known.teds.iter().rev().map(|ted| ted.domain);
    let local = own.filter(|&it| holds(&request.sources, it) && holds(&request.destinations, it));
    let progress = Progress { local: local.collect(), proposed: 0, best: BestAnswer::default() };
    try_next(pce, accepted, Box::new(progress));
}

pub fn on_reply(pce: &mut Pce, accepted: Accepted, then: Continuation, mut reply: PcRep) {
    match (then, &mut reply.body) {
        (Continuation::Proposal(progress), ReplyBody::Sequences(proposed)) => {
            try_along(pce, accepted, progress, proposed.swap_remove(0));
        }
        (Continuation::Proposal(mut progress), _) => {
            progress.best.add(reply.body, None, Count::ONE);
            finish(pce, &accepted, *progress);
        }
        (Continuation::Result(mut progress, sequence), body) => {
            if let ReplyBody::Paths(paths) = body {
                paths.iter_mut().for_each(|set| set.sequence = Some(sequence.clone()));
            }
            let is_settled = settles(pce, &accepted, body);
            progress.best.add(reply.body, reply.inexact, accepted.request.goal.count());
            match is_settled {
                true => finish(pce, &accepted, *progress),
                false => try_next(pce, accepted, progress),
            }
        }
    }
}

fn try_next(pce: &mut Pce, accepted: Accepted, mut progress: Box<Progress>) {
    if let Some(domain) = progress.local.pop() {
        return try_along(pce, accepted, progress, Sequence::from([domain]));
    }
    // A sequence names a domain once, so it cannot leave a domain and come back to it.
    let (request, home) = (&accepted.request, &accepted.request.sources[0].domains);
    if home.len() == 1 && request.destinations.iter().all(|end| end.domains == *home) {
        return finish(pce, &accepted, *progress);
    }
    let attempt = drpc::announce_to_parent(pce, request);
    let asking = (RequestBody::Sequence { nth: progress.proposed, attempt }, Purpose::AskSequence);
    progress.proposed += 1;
    let then = Then(Continuation::Proposal(progress));
    pce.ask(Recipient::Speaker(Speaker::Parent), asking, accepted, then);
}

/// Asks the sequence's first PCE, which is this one unless the source is an ABR.
fn try_along(pce: &mut Pce, accepted: Accepted, progress: Box<Progress>, sequence: Sequence) {
    let first = match pce.serves(sequence[0]) {
        true => Recipient::Speaker(pce.peers.me),
        false => Recipient::Domain(sequence[0]),
    };
    let asking = (RequestBody::Path(Some(sequence.clone())), Purpose::Delegate);
    pce.ask(first, asking, accepted, Then(Continuation::Result(progress, sequence)));
}

/// Whether the result along one sequence makes it needless to try another.
fn settles(pce: &Pce, accepted: &Accepted, result: &ReplyBody) -> bool {
    let request = &accepted.request;
    match *result {
        ReplyBody::NoPath(NoPath::CutOff(_)) => true,
        // Every sequence ends in a domain of a destination.
        ReplyBody::NoPath(NoPath::Unavailable { pce: missing, .. }) => {
            let mut last = request.destinations.iter().flat_map(|end| &end.domains);
            last.all(|&domain| pce.peers.directory.last_resort(domain) == missing)
        }
        ReplyBody::NoPath(_) => false,
        _ => request.options.sequence_search == SequenceSearch::Parent,
    }
}

fn finish(pce: &mut Pce, accepted: &Accepted, progress: Progress) {
    let (result, inexact) = progress.best.finish();
    pce.reply(
        accepted,
        result.map_or_else(ReplyBody::NoPath, ReplyBody::Paths),
        inexact,
        Purpose::Answer,
    );
}
