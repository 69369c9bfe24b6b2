//! How a run of DRPC fails: with a PCErr (section 7), or because a PCE is unavailable (section 8).

use super::{Continuation, Place, Progress, Role, messages};
use crate::model::{Directory, DomainId, Speaker};
use crate::pce::node::{Awaits, Envelope, Recipient};
use crate::pce::{ErrorKind, Observation, Pce, Purpose};
use crate::pcep::{AttemptId, Message, NoPath, PcErr, ReplyBody, RequestId};

/// Section 7: a PCE that cannot take part tells the parent, which tells the other PCEs.
pub fn refuse(pce: &mut Pce, role: &Role, why: ErrorKind) {
    pce.job.observe(Observation::Refusing(why));
    let attempt = Some((role.attempt, role.position.sequence.clone()));
    let error = Box::new(PcErr { attempt, ..role.query.error(why.code(), pce.job.me) });
    if role.attempt.source == pce.job.me {
        return on_error(pce, pce.job.me, &error);
    }
    close(pce, role.attempt);
    let (to, requester) = (Recipient::Speaker(Speaker::Parent), role.query.requester);
    let then = role.waiting(Continuation::TellSource(requester, error.clone()));
    let (message, purpose) = (Message::Error(error), Purpose::RaiseError);
    let (on_behalf_of, awaits) = (Some(requester), Some((Awaits::SignOfLife, then)));
    pce.job.send(message, Envelope { to, purpose, on_behalf_of, awaits });
}

/// Section 7: the run ends without further notification, and the source PCE tells its client. If
/// the error has not come from the parent, the source PCE must call off the others itself.
pub fn on_error(pce: &mut Pce, from: Speaker, error: &PcErr) {
    let Some((attempt, _)) = error.attempt else { return };
    if let Some(source) = close_as_source(pce, attempt) {
        if from != Speaker::Parent {
            cancel_others(pce, &source, error.raised_by);
        }
        source.query.relay_error(pce.job, error);
    }
}

pub fn on_unreachable(pce: &mut Pce, then: Continuation, why: NoPath) {
    match then {
        Continuation::Fail(role) if !pce.state.drpc.closed.contains(&role.attempt) => {
            fail(pce, &role, why, Purpose::ChainBroken);
        }
        Continuation::TellSource(requester, error) => {
            if let Some((AttemptId { source, .. }, _)) = error.attempt {
                pce.job.tell(source, Message::Error(error), Purpose::RaiseError, requester);
            }
        }
        Continuation::Fail(_) | Continuation::GrowForwardTree(_) | Continuation::Nothing => {}
    }
}

/// The deadline has passed, and no PCE has said which one is missing. So the source PCE can name
/// only itself. Any other PCE just forgets its part, as its reply would come too late.
pub fn on_out_of_time(pce: &mut Pce) {
    let why = NoPath::Unavailable { pce: pce.job.me, timed_out: true };
    for Progress { role, .. } in std::mem::take(&mut pce.state.drpc.progress) {
        if role.position.index == 0 {
            pce.reply(&role.query, ReplyBody::NoPath(why), None, Purpose::Answer);
        }
    }
}

/// Section 8: the source PCE hears that a PCE is unavailable. It cancels the work of the whole
/// chain, and gives its client a NO-PATH.
pub fn fail(pce: &mut Pce, role: &Role, why: NoPath, purpose: Purpose) {
    let NoPath::Unavailable { pce: missing, .. } = why else { return };
    let no_path = ReplyBody::NoPath(why);
    if let Some(source) = close_as_source(pce, role.attempt) {
        cancel_others(pce, &source, missing);
        pce.reply(&source.query, no_path, None, Purpose::Answer);
    } else if role.is_relayed() {
        role.progress(pce).has_failed = true;
        role.send_upstream(pce, no_path, None, purpose);
    } else if role.position.index > 0 {
        // No request has come along the chain, so nothing proves that the PCEs upstream are alive.
        let reply = role.reply_for(pce, 0, no_path, None);
        pce.job.tell(role.attempt.source, reply, purpose, role.query.requester);
    }
}

/// Forgets a run, and discards whatever still comes for it.
pub fn close(pce: &mut Pce, attempt: AttemptId) {
    let state = &mut pce.state.drpc;
    state.progress.retain(|progress| progress.role.attempt != attempt);
    state.overtaken.retain(|place| place.attempt != attempt);
    state.closed.push(attempt);
    messages::withdraw(pce, move |role| role.attempt == attempt);
}

/// The same, and returns this PCE's role as the source PCE if it still owes the answer.
fn close_as_source(pce: &mut Pce, attempt: AttemptId) -> Option<Role> {
    let source = pce.state.drpc.finish(Place { attempt, index: 0 }).map(|progress| progress.role);
    close(pce, attempt);
    source
}

fn cancel_others(pce: &mut Pce, source: &Role, failed: Speaker) {
    let (attempt, on_behalf_of) = (Some(source.attempt), Some(source.query.requester));
    for domain in others(pce.directory, &source.position.sequence, failed) {
        let message = Message::Cancel { id: RequestId::UNASSIGNED, job: None, attempt };
        let (to, purpose) = (Recipient::Domain(domain), Purpose::Cancel);
        // It is awaited only so that the domain's backup gets it if need be.
        let awaits = Some((Awaits::SignOfLife, source.waiting(Continuation::Nothing)));
        pce.job.send(message, Envelope { to, purpose, on_behalf_of, awaits });
    }
}

/// One domain for each PCE along `sequence`, other than the source PCE and the one that `failed`.
pub(super) fn others(
    directory: &Directory,
    sequence: &[DomainId],
    failed: Speaker,
) -> Vec<DomainId> {
    let mut domains: Vec<DomainId> = Vec::new();
    for &domain in sequence {
        let has_same_pces =
            |other: &DomainId| directory.pces_of(*other) == directory.pces_of(domain);
        let is_covered = has_same_pces(&sequence[0]) || domains.iter().any(has_same_pces);
        if !is_covered && !directory.serves(failed, domain) {
            domains.push(domain);
        }
    }
    domains
}
