//! The parent PCE's part in DRPC: it can start the destination PCE, and it passes on errors.

use std::sync::Arc;

use super::{failures, last_position};
use crate::model::Sequence;
use crate::pce::node::{Awaits, Envelope, Recipient, Requester};
use crate::pce::parent::Continuation;
use crate::pce::{Discard, Observation, Parent, Purpose, Query};
use crate::pcep::{AttemptId, DrpcTarget, Message, NoPath, PcErr, PcRep, ReplyBody, RequestBody};

/// Section 4.3.1, step 1: the parent as the trigger of PCE(n).
pub fn start_destination(
    parent: &mut Parent,
    query: Query,
    attempt: AttemptId,
    sequence: &Sequence,
) {
    let position = last_position(parent.directory, sequence);
    if position.index == 0 {
        // The source PCE serves the whole sequence, and so computes alone.
        return;
    }
    let to = Recipient::Domain(position.domain());
    let (request, on_behalf_of) = (Arc::clone(&query.request), Some(query.requester));
    let message = Message::request(request, RequestBody::Drpc { attempt, position });
    let awaits = Some((Awaits::SignOfLife, Continuation::DestinationStarted(query, attempt)));
    let purpose = Purpose::TriggerDestination;
    parent.job.send(message, Envelope { to, purpose, on_behalf_of, awaits });
}

/// Section 8: PCE(n) cannot be reached, which the source PCE must hear.
pub fn report_missing(parent: &mut Parent, query: &Query, attempt: AttemptId, why: NoPath) {
    let drpc = Some(DrpcTarget { attempt, index: 0, request: None });
    let reply = PcRep { drpc, ..query.reply(ReplyBody::NoPath(why), None) };
    parent.job.tell_back(query.requester, reply.into(), Purpose::ChainBroken);
}

/// Section 7: the parent passes the first PCErr of a run to the other PCEs of the chain.
pub fn pass_on(parent: &mut Parent, from: Requester, error: Box<PcErr>) {
    let Some((attempt, sequence)) = error.attempt.clone() else { return };
    if !parent.state.failed_runs.insert(attempt) {
        return parent.job.observe(Observation::Discarding(Discard::TooLate));
    }
    let others = failures::others(parent.directory, &sequence, error.raised_by);
    let (error, purpose) = (Message::Error(error), Purpose::RelayError);
    parent.job.tell(attempt.source, error.clone(), purpose, from);
    for to in others.into_iter().map(Recipient::Domain) {
        let (message, awaits) = (error.clone(), Some((Awaits::SignOfLife, Continuation::Nothing)));
        parent.job.send(message, Envelope { to, purpose, on_behalf_of: Some(from), awaits });
    }
}
