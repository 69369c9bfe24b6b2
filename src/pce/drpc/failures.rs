//! How a run of DRPC fails: with a PCErr (section 7), or because a PCE is unavailable (section 8).

use super::{Continuation, Role};
use crate::model::{Directory, DomainId, Speaker};
use crate::pce::domain_pce::{self, Waiting};
use crate::pce::peers::Recipient;
use crate::pce::{ErrorKind, Observation, Pce, Purpose};
use crate::pcep::{AttemptId, Message, NoPath, PcErr, ReplyBody, RequestId};

/// Section 7: a PCE that cannot take part tells the parent, which tells the other PCEs.
pub fn refuse(pce: &mut Pce, role: &Role, why: ErrorKind) {
    pce.peers.observe(Observation::Refusing(why));
    let attempt = Some((role.attempt, role.position.sequence.clone()));
    let error = Box::new(PcErr { attempt, ..role.accepted.error(why.code(), pce.peers.me) });
    if role.attempt.source == pce.peers.me {
        return on_error(pce, pce.peers.me, &error);
    }
    close(pce, role.attempt);
    let then = domain_pce::Continuation::Drpc(Continuation::TellSource(error.clone()));
    let waiting = Waiting { accepted: role.accepted.clone(), then };
    let parent = Recipient::Speaker(Speaker::Parent);
    pce.peers.ask(parent, Message::Error(error), Purpose::RaiseError, waiting);
}

/// Section 7: the run ends without further notification, and the source PCE tells its client. If
/// the error has not come from the parent, the source PCE must call off the others itself.
pub fn on_error(pce: &mut Pce, from: Speaker, error: &PcErr) {
    let Some((attempt, _)) = error.attempt else { return };
    if let Some(source) = close_as_source(pce, attempt) {
        if from != Speaker::Parent {
            cancel_others(pce, &source, error.raised_by);
        }
        source.accepted.relay_error(&mut pce.peers, error);
    }
}

pub fn on_unreachable(pce: &mut Pce, then: Continuation, why: NoPath) {
    match then {
        Continuation::Fail(role) if !pce.drpc.closed.contains(&role.attempt) => {
            fail(pce, &role, why, Purpose::ChainBroken);
        }
        Continuation::TellSource(error) => {
            if let Some((AttemptId { source, .. }, _)) = error.attempt {
                pce.peers.tell(source, Message::Error(error), Purpose::RaiseError);
            }
        }
        Continuation::Fail(_) | Continuation::Nothing => {}
    }
}

/// Section 8: the source PCE hears that a PCE is unavailable. It cancels the work of the whole
/// chain, and gives its client a NO-PATH.
pub fn fail(pce: &mut Pce, role: &Role, why: NoPath, purpose: Purpose) {
    let NoPath::Unavailable { pce: missing, .. } = why else { return };
    let no_path = ReplyBody::NoPath(why);
    if let Some(source) = close_as_source(pce, role.attempt) {
        cancel_others(pce, &source, missing);
        pce.reply(&source.accepted, no_path, None, Purpose::Answer);
    } else if role.upstream.is_some() {
        role.send_upstream(pce, no_path, None, purpose);
    } else if role.position.index > 0 {
        // No request has come along the chain, so nothing proves that the PCEs upstream are alive.
        let reply = role.reply_for(pce, 0, no_path, None);
        pce.peers.tell(role.attempt.source, reply, purpose);
    }
}

/// Forgets a run, and discards whatever still comes for it.
pub fn close(pce: &mut Pce, attempt: AttemptId) {
    pce.drpc.progress.retain(|&(known, _), _| known != attempt);
    pce.drpc.closed.insert(attempt);
    pce.peers.forget(attempt);
}

/// The same, and returns this PCE's role as the source PCE if it still owes the answer.
fn close_as_source(pce: &mut Pce, attempt: AttemptId) -> Option<Role> {
    let source = pce.drpc.progress.remove(&(attempt, 0)).map(|progress| progress.role);
    close(pce, attempt);
    source
}

fn cancel_others(pce: &mut Pce, source: &Role, failed: Speaker) {
    let cancel = Message::Cancel { id: RequestId::UNASSIGNED, attempt: source.attempt };
    for domain in others(pce.peers.directory, &source.position.sequence, failed) {
        let waiting = Waiting {
            accepted: source.accepted.clone(),
            then: domain_pce::Continuation::Drpc(Continuation::Nothing),
        };
        pce.peers.ask(Recipient::Domain(domain), cancel.clone(), Purpose::Cancel, waiting);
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
