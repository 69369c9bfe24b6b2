//! The parent PCE's part in DRPC: it can start the destination PCE, and it passes on errors.

use std::sync::Arc;

use super::{failures, last_position};
use crate::model::Sequence;
use crate::pce::parent::Continuation;
use crate::pce::peers::Recipient;
use crate::pce::{Accepted, Discard, Observation, Parent, Purpose};
use crate::pcep::{
    AttemptId, DrpcTarget, Message, NoPath, PcErr, PcRep, PcReq, ReplyBody, RequestBody, RequestId,
};

/// Section 4.3.1, step 1: the parent as the trigger of PCE(n).
pub fn start_destination(
    parent: &mut Parent,
    accepted: Accepted,
    attempt: AttemptId,
    sequence: &Sequence,
) {
    let position = last_position(parent.peers.directory, sequence);
    if position.index == 0 {
        // The source PCE serves the whole sequence, and so computes alone.
        return;
    }
    let to = Recipient::Domain(position.domain());
    let (request, body) = (Arc::clone(&accepted.request), RequestBody::Drpc { attempt, position });
    let message = Message::Request(Box::new(PcReq { id: RequestId::UNASSIGNED, request, body }));
    let then = Continuation::DestinationStarted(accepted, attempt);
    parent.peers.ask(to, message, Purpose::TriggerDestination, then);
}

/// Section 8: PCE(n) cannot be reached, which the source PCE must hear.
pub fn report_missing(parent: &mut Parent, accepted: &Accepted, attempt: AttemptId, why: NoPath) {
    let drpc = Some(DrpcTarget { attempt, index: 0, request: None });
    let reply = PcRep { drpc, ..accepted.reply(ReplyBody::NoPath(why), None) };
    parent.peers.tell(attempt.source, Message::Reply(Box::new(reply)), Purpose::ChainBroken);
}

/// Section 7: the parent passes the first PCErr of a run to the other PCEs of the chain.
pub fn pass_on(parent: &mut Parent, error: Box<PcErr>) {
    let Some((attempt, sequence)) = error.attempt.clone() else { return };
    if !parent.failed_runs.insert(attempt) {
        return parent.peers.observe(Observation::Discarding(Discard::TooLate));
    }
    let others = failures::others(parent.peers.directory, &sequence, error.raised_by);
    let (peers, error) = (&mut parent.peers, Message::Error(error));
    peers.tell(attempt.source, error.clone(), Purpose::RelayError);
    for domain in others {
        peers.ask(
            Recipient::Domain(domain),
            error.clone(),
            Purpose::RelayError,
            Continuation::Nothing,
        );
    }
}
