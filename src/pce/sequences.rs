//! The ingress PCE tries domain sequences for a request that names none (RFC 5441 section 4.1).

use std::sync::Arc;

use super::Purpose;
use super::machine::{Pending, Then, Turn};
use super::outbox::Client;
use super::pcc::Tally;
use crate::model::*;
use crate::pcep::*;

#[derive(Debug)]
pub struct Quest {
    /// This PCE's own domains that hold both ends and are still to be tried. The parent is not
    /// needed for them (DRPC section 4.1).
    local: Vec<DomainId>,
    tally: Tally,
}

pub fn start(turn: &mut Turn, client: Client, query: &Arc<Query>) {
    let request = &query.request;
    let holds =
        |endpoints: &[Endpoint], domain| endpoints.iter().any(|end| end.domains.contains(&domain));
    let own = turn.pce.teds.iter().rev().map(|ted| ted.domain);
    let local = own
        .filter(|&domain| holds(&request.sources, domain) && holds(&request.destinations, domain))
        .collect();
    next(turn, client, query, Box::new(Quest { local, tally: Tally::default() }));
}

fn next(turn: &mut Turn, client: Client, query: &Arc<Query>, mut quest: Box<Quest>) {
    let (request, id) = (&query.request, turn.out.fresh_id());
    let home = &request.sources[0].domains;
    // A sequence names a domain once, so it cannot leave a domain and come back to it.
    let confined = home.len() == 1 && request.destinations.iter().all(|end| end.domains == *home);
    match quest.local.pop() {
        Some(domain) => attempt(turn, client, query, quest, (id, Arc::new([domain]))),
        None if confined => finish(turn, client, query, *quest),
        None => {
            let pending =
                Pending { peer: Speaker::Parent, id, client, then: Then::TrySequence(quest) };
            turn.ask(pending, query, Ask::Sequence, Purpose::AskSequence);
        }
    }
}

fn attempt(
    turn: &mut Turn,
    client: Client,
    query: &Arc<Query>,
    quest: Box<Quest>,
    (id, sequence): (RequestId, Sequence),
) {
    let pending = Pending {
        peer: turn.directory.speaker(sequence[0]),
        id,
        client,
        then: Then::WeighAttempt(quest),
    };
    turn.ask(pending, query, Ask::AnswerAlong(sequence), Purpose::Delegate);
}

pub fn on_proposal(turn: &mut Turn, client: Client, mut quest: Box<Quest>, reply: PcRep) {
    match reply.content {
        Content::Sequences(proposed) if !proposed.is_empty() => {
            attempt(turn, client, &reply.query, quest, (reply.id, proposed[0].clone()));
        }
        content => {
            quest.tally.add(content, None, Count::ONE);
            finish(turn, client, &reply.query, *quest);
        }
    }
}

pub fn on_attempt(turn: &mut Turn, client: Client, mut quest: Box<Quest>, reply: PcRep) {
    let (query, request) = (&reply.query, &reply.query.request);
    let serves_all = |pce, end: &Endpoint| {
        end.domains.iter().all(|&domain| turn.directory.speaker(domain) == pce)
    };
    let settled = match reply.content {
        Content::NoPath(NoPath::CutOff(_)) => true,
        Content::NoPath(NoPath::Unavailable { pce, .. }) => {
            request.destinations.iter().all(|end| serves_all(pce, end))
        }
        Content::NoPath(_) => false,
        _ => query.settings.sequence_search == SequenceSearch::Parent,
    };
    quest.tally.add(reply.content, reply.doubt, request.goal.count());
    if settled { finish(turn, client, query, *quest) } else { next(turn, client, query, quest) }
}

fn finish(turn: &mut Turn, client: Client, query: &Arc<Query>, quest: Quest) {
    let (content, doubt) = quest.tally.result();
    turn.reply(client, query, content, doubt, Purpose::Answer);
}
