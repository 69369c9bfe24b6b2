//! The ingress PCE tries domain sequences for a request that names none (RFC 5441 section 4.1,
//! DRPC section 4.1). BRPC, DRPC and per-domain computation all begin in this way.

use std::sync::Arc;

use super::best_answer::BestAnswer;
use crate::model::{Count, Goal, Procedure, Router, Sequence, SequenceSearch, Speaker, reenters};
use crate::pce::domain_pce::Continuation::Sequence as Then;
use crate::pce::node::Recipient;
use crate::pce::procedure::drpc;
use crate::pce::{Pce, Purpose, Query};
use crate::pcep::{Inexact, NoPath, PathRequest, PcRep, Reentry, ReplyBody, RequestBody};

/// A grid of domains has more sequences than could ever be tried. So once this many have failed, the
/// sequence of the cheapest path is tried next, as a last resort.
const FAILURES_BEFORE_BEST: u32 = 32;
/// The parent's answer about that sequence also tells whether there is a path at all, and on a full
/// network there mostly is none. So the question is put after only this many failures.
const FAILURES_BEFORE_ASKING: u32 = 4;
/// With no more domains than this the question is not put early, as the sequences soon run out.
const FEW_DOMAINS: usize = 12;

#[derive(Debug, Default)]
pub struct Progress {
    /// The sequences to be tried before the parent is asked for another, the last one first.
    waiting: Vec<Sequence>,
    /// How many times the parent has been asked.
    proposed: u32,
    /// The parent's answer, once it has been asked for the sequence of the cheapest path.
    last_resort: Option<Vec<Sequence>>,
    best: BestAnswer,
}

#[derive(Debug)]
pub enum Continuation {
    /// The parent has been asked for a sequence.
    Proposal(Box<Progress>),
    /// The parent has been asked for the best sequence, after others have failed.
    LastResort(Box<Progress>),
    /// The first PCE of this sequence has been asked for the path along it.
    Result(Box<Progress>, Sequence),
}

pub fn start(pce: &mut Pce, query: Query) {
    let mut progress = Box::<Progress>::default();
    if wants_best(&query.request) {
        return ask_parent(pce, query, progress);
    }
    progress.waiting = local_sequences(pce, &query.request);
    try_next(pce, query, progress);
}

fn wants_best(request: &PathRequest) -> bool {
    request.options.sequence_search == SequenceSearch::Best
}

/// This PCE's own domains that hold both end points. The parent is not needed for them.
fn local_sequences(pce: &Pce, request: &PathRequest) -> Vec<Sequence> {
    let holds = |ends: &[Router], domain| ends.iter().any(|end| end.domains.contains(&domain));
    let own = pce.known.teds.iter().rev().map(|ted| ted.domain);
    let local = own.filter(|&it| holds(&request.sources, it) && holds(&request.destinations, it));
    local.map(|domain| Sequence::from([domain])).collect()
}

pub fn on_reply(pce: &mut Pce, mut query: Query, then: Continuation, mut reply: PcRep) {
    match (then, &mut reply.body) {
        (Continuation::Proposal(progress), ReplyBody::Sequences(proposed)) => {
            match wants_best(&query.request) {
                true => try_best(pce, query, progress, std::mem::take(proposed), reply.inexact),
                false => try_along(pce, query, progress, proposed.swap_remove(0)),
            }
        }
        (Continuation::Proposal(mut progress), _) => {
            progress.best.add(reply.body, reply.inexact, Count::ONE);
            finish(pce, &query, *progress);
        }
        (Continuation::LastResort(mut progress), body) => {
            let request = set_search(&mut query, SequenceSearch::Parent);
            match body {
                ReplyBody::NoPath(NoPath::Unsatisfied) if reply.inexact.is_none() => {
                    return finish(pce, &query, *progress);
                }
                ReplyBody::NoPath(why @ (NoPath::TooDeep(_) | NoPath::NoLabels))
                    if reply.inexact.is_none() =>
                {
                    progress.best.add_failure(*why);
                    return finish(pce, &query, *progress);
                }
                ReplyBody::Sequences(best) => {
                    let can_reenter = request.procedure != Procedure::PerDomain;
                    best.retain(|it| can_reenter || !reenters(it));
                    progress.last_resort = Some(std::mem::take(best));
                }
                _ => {}
            }
            try_next(pce, query, progress);
        }
        // Only the very best walk is sure to have no loop.
        (Continuation::Result(progress, sequence), _)
            if reply.inexact.is_some() && query.request.options.reentry == Reentry::AllowLoops =>
        {
            Arc::make_mut(&mut query.request).options.reentry = Reentry::Undecided;
            try_along(pce, query, progress, sequence);
        }
        (Continuation::Result(mut progress, sequence), body) => {
            if let ReplyBody::Paths(paths) = body {
                paths.iter_mut().for_each(|set| set.sequence = Some(sequence.clone()));
            }
            let is_settled = settles(pce, &query, body);
            progress.best.add(reply.body, reply.inexact, query.request.goal.count());
            match is_settled {
                true => finish(pce, &query, *progress),
                false => try_next(pce, query, progress),
            }
        }
    }
}

/// The parent or a child will not take part in finding the best sequence, so the usual ones go on.
pub fn on_last_resort_refused(pce: &mut Pce, mut query: Query, progress: Box<Progress>) {
    set_search(&mut query, SequenceSearch::Parent);
    try_next(pce, query, progress);
}

fn set_search(query: &mut Query, search: SequenceSearch) -> &PathRequest {
    Arc::make_mut(&mut query.request).options.sequence_search = search;
    &query.request
}

/// Tries the sequences of the cheapest paths, which the parent has worked out.
fn try_best(
    pce: &mut Pce,
    mut query: Query,
    mut progress: Box<Progress>,
    mut sequences: Vec<Sequence>,
    inexact: Option<Inexact>,
) {
    let request = Arc::make_mut(&mut query.request);
    if !matches!(request.goal, Goal::Paths(_)) {
        // The cheapest path's sequence may hold no diverse paths, so the usual ones follow it.
        (request.options.sequence_search, progress.proposed) = (SequenceSearch::Parent, 0);
        progress.waiting = local_sequences(pce, request);
        sequences.retain(|sequence| !reenters(sequence));
    } else {
        progress.best.note(inexact);
        // The best walk in the whole network has no loop, as leaving the loop out would be better.
        // That may take more labels, though.
        let is_plain = request.goal == Goal::BEST_PATH
            && request.via.is_empty()
            && request.sr_limits().is_none();
        if is_plain && inexact.is_none() && sequences.iter().any(|sequence| reenters(sequence)) {
            request.options.reentry = Reentry::AllowLoops;
        }
    }
    progress.waiting.extend(sequences.into_iter().rev());
    try_next(pce, query, progress);
}

fn try_next(pce: &mut Pce, query: Query, mut progress: Box<Progress>) {
    if progress.proposed == FAILURES_BEFORE_BEST {
        progress.waiting.extend(progress.last_resort.iter_mut().flat_map(std::mem::take));
    }
    if let Some(sequence) = progress.waiting.pop() {
        try_along(pce, query, progress, sequence);
    } else if wants_best(&query.request) || stays_in_one_domain(&query.request) {
        finish(pce, &query, *progress);
    } else if is_time_for_last_resort(pce, &query.request, &progress) {
        ask_for_last_resort(pce, query, progress);
    } else {
        ask_parent(pce, query, progress);
    }
}

/// The parent's usual sequences name a domain once. So it has none for end points that all lie in
/// one and the same domain.
fn stays_in_one_domain(request: &PathRequest) -> bool {
    let home = &request.sources[0].domains;
    home.len() == 1 && request.destinations.iter().all(|end| end.domains == *home)
}

/// Whether so many sequences have failed that the parent is now to be asked for the best one. It is
/// sure to hold an answer only if the request is for one path without further demands.
fn is_time_for_last_resort(pce: &Pce, request: &PathRequest, progress: &Progress) -> bool {
    let has_few_domains = pce.directory.domains().count() <= FEW_DOMAINS;
    let failures = if has_few_domains { FAILURES_BEFORE_BEST } else { FAILURES_BEFORE_ASKING };
    progress.proposed == failures
        && progress.last_resort.is_none()
        && request.options.sequence_search == SequenceSearch::Parent
        && request.goal == Goal::BEST_PATH
        && request.via.is_empty()
}

fn ask_for_last_resort(pce: &mut Pce, mut query: Query, mut progress: Box<Progress>) {
    progress.last_resort = Some(Vec::new());
    set_search(&mut query, SequenceSearch::Best);
    let body = RequestBody::Sequence { nth: 0, attempt: None };
    let then = Then(Continuation::LastResort(progress));
    pce.ask(Recipient::Speaker(Speaker::Parent), body, Purpose::AskSequence, query, then);
}

fn ask_parent(pce: &mut Pce, query: Query, mut progress: Box<Progress>) {
    let request = &query.request;
    let attempt = if wants_best(request) { None } else { drpc::announce_to_parent(pce, request) };
    let body = RequestBody::Sequence { nth: progress.proposed, attempt };
    progress.proposed += 1;
    let then = Then(Continuation::Proposal(progress));
    pce.ask(Recipient::Speaker(Speaker::Parent), body, Purpose::AskSequence, query, then);
}

/// The sequence starts at this PCE, unless the source is an ABR.
fn try_along(pce: &mut Pce, query: Query, progress: Box<Progress>, sequence: Sequence) {
    let (first, then) = (sequence[0], Then(Continuation::Result(progress, sequence.clone())));
    if pce.serves(first) {
        let request = Arc::clone(&query.request);
        return super::call(pce, query, request, Some(sequence), then);
    }
    let body = RequestBody::Path(Some(sequence));
    pce.ask(Recipient::Domain(first), body, Purpose::Delegate, query, then);
}

/// Whether the result along one sequence makes it needless to try another.
fn settles(pce: &Pce, query: &Query, result: &ReplyBody) -> bool {
    let request = &query.request;
    match *result {
        ReplyBody::NoPath(NoPath::CutOff(_)) => true,
        // Every sequence ends in a domain of a destination.
        ReplyBody::NoPath(NoPath::Unavailable { pce: missing, .. }) => {
            let mut last = request.destinations.iter().flat_map(|end| &end.domains);
            last.all(|&domain| pce.directory.last_resort(domain) == missing)
        }
        ReplyBody::NoPath(_) => false,
        _ => request.options.sequence_search == SequenceSearch::Parent,
    }
}

fn finish(pce: &mut Pce, query: &Query, progress: Progress) {
    let (result, inexact) = progress.best.finish();
    pce.reply(
        query,
        result.map_or_else(ReplyBody::NoPath, ReplyBody::Paths),
        inexact,
        Purpose::Answer,
    );
}
