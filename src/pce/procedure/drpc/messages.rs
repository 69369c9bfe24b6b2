//! DRPC's messages: whom each goes to, and in which role its receiver takes it.
//!
//! Its trees answer no request (section 4.4), so each names its run and its receiver's position.

use std::sync::Arc;

use super::{Continuation, Place, Role, failures};
use crate::model::{Direction, PceId, Procedure, Speaker, Trigger};
use crate::pce::domain_pce::{self, Waiting};
use crate::pce::node::{Awaits, Envelope, Recipient, Requester};
use crate::pce::procedure::vspt::ComputedVspt;
use crate::pce::{Discard, ErrorKind, Observation, Pce, Purpose, Query};
use crate::pcep::{DrpcTarget, Inexact, Message, PcRep, Position, ReplyBody, RequestBody};

const REFUSED: ErrorKind = ErrorKind::PeerRefused(Procedure::Drpc);

impl Role {
    pub(super) fn relay_request(&self, pce: &mut Pce) {
        if let Some(next) = pce.next_position(&self.position) {
            self.ask_to_take_part(pce, next, Purpose::RelayRequest);
        }
    }

    pub(super) fn ask_to_take_part(&self, pce: &mut Pce, position: Position, purpose: Purpose) {
        let to = Recipient::Domain(position.domain());
        self.ask(pce, to, RequestBody::Drpc { attempt: self.attempt, position }, purpose);
    }

    /// Only a relayed request is sure to bring something back from the PCE that gets it.
    pub(super) fn ask(&self, pce: &mut Pce, to: Recipient, body: RequestBody, purpose: Purpose) {
        let is_relayed = purpose == Purpose::RelayRequest;
        let awaits = if is_relayed { Awaits::Withdrawal } else { Awaits::SignOfLife };
        let message = Message::request(Arc::clone(&self.query.request), body);
        self.send(pce, to, message, purpose, awaits);
    }

    pub(super) fn send_downstream(&self, pce: &mut Pce, next: &Position, forward: ComputedVspt) {
        let tree = self.reply_for(pce, next.index, ReplyBody::Vspt(forward.vspt), forward.inexact);
        let (to, purpose) =
            (Recipient::Domain(next.domain()), Purpose::ForwardTree(next.index - 1));
        self.send(pce, to, tree, purpose, Awaits::SignOfLife);
    }

    pub(super) fn send_upstream(
        &self,
        pce: &mut Pce,
        body: ReplyBody,
        inexact: Option<Inexact>,
        purpose: Purpose,
    ) {
        let sequence = &self.position.sequence;
        let index = pce.directory.consecutive_domains(sequence, self.position.index - 1).start;
        let reply = self.reply_for(pce, index, body, inexact);
        if self.is_relayed() {
            return pce.job.tell_back(self.query.requester, reply, purpose);
        }
        let pces = pce.directory.pces_of(sequence[index]);
        let to = if index == 0 {
            Recipient::Speaker(self.attempt.source)
        } else if pces.iter().any(|&it| pce.refuses(Speaker::Pce(it))) {
            // A backup that this PCE refuses is not one to fall back on.
            Recipient::Speaker(Speaker::Pce(pces[0]))
        } else {
            Recipient::Domain(sequence[index])
        };
        self.send(pce, to, reply, purpose, Awaits::SignOfLife);
    }

    fn send(
        &self,
        pce: &mut Pce,
        to: Recipient,
        message: Message,
        purpose: Purpose,
        awaits: Awaits,
    ) {
        let awaits = Some((awaits, self.waiting(Continuation::Fail(Box::new(self.clone())))));
        let on_behalf_of = Some(self.query.requester);
        pce.job.send(message, Envelope { to, purpose, on_behalf_of, awaits });
    }

    pub(super) fn waiting(&self, then: Continuation) -> Waiting {
        Waiting { query: self.query.clone(), then: domain_pce::Continuation::Drpc(then) }
    }

    /// Something has come from downstream, so all that this PCE has sent there has arrived.
    pub(super) fn stop_waiting(&self, pce: &mut Pce) {
        let place = self.place();
        withdraw(pce, move |role| role.place() == place);
    }

    /// A PCRep for the PCE at `index`. Unless the request was relayed along the chain, a tree may be
    /// the first that its receiver hears of it, so the PCRep then includes the request's objects.
    pub(super) fn reply_for(
        &self,
        pce: &Pce,
        index: usize,
        body: ReplyBody,
        inexact: Option<Inexact>,
    ) -> Message {
        let request = &self.query.request;
        let repeats =
            request.options.trigger != Trigger::Relay && matches!(body, ReplyBody::Vspt(_));
        let request = repeats.then(|| (Arc::clone(request), self.position.sequence.clone()));
        let drpc = Some(DrpcTarget { attempt: self.attempt, index, request });
        PcRep { drpc, ..pce.compose(&self.query, body, inexact) }.into()
    }

    /// The first PCE of domain(i-1).
    fn upstream_pce(&self, pce: &Pce) -> PceId {
        pce.directory.pces_of(self.position.sequence[self.position.index - 1])[0]
    }
}

/// Stops waiting for the messages that were sent in the roles that are `over`.
pub(super) fn withdraw(pce: &mut Pce, over: impl Fn(&Role) -> bool + Send + 'static) {
    pce.job.withdraw(move |waiting| {
        matches!(&waiting.then, domain_pce::Continuation::Drpc(Continuation::Fail(role)) if over(role))
    });
}

/// Takes up `role`, unless it comes too late or `verdict` forbids it.
pub(super) fn take_part(pce: &mut Pce, role: Role, verdict: Result<(), ErrorKind>) -> Option<Role> {
    if pce.state.drpc.closed.contains(&role.attempt) {
        return discard(pce, Discard::TooLate);
    }
    // Whoever started it, a PCE gives its tree to no neighbour that it refuses.
    let refuses_upstream = !role.is_relayed() && pce.refuses(Speaker::Pce(role.upstream_pce(pce)));
    if let Some(why) = verdict.err().or(refuses_upstream.then_some(REFUSED)) {
        failures::refuse(pce, &role, why);
        return None;
    }
    // A request that comes again is from a backup, which now waits in place of the first PCE.
    role.progress(pce).role = role.clone();
    Some(role)
}

/// The role in which this PCE is to take `reply`, if it takes it.
pub(super) fn role_for(pce: &mut Pce, from: Requester, reply: &PcRep) -> Option<Role> {
    let &DrpcTarget { attempt, index, ref request } = reply.drpc.as_ref()?;
    let (place, sender) = (Place { attempt, index }, from.peer.speaker);
    let is_forward =
        matches!(&reply.body, ReplyBody::Vspt(it) if it.direction == Direction::Forward);
    if is_forward && pce.state.drpc.overtaken.contains(&place) {
        return discard(pce, Discard::LostRace);
    }
    // A forward tree asks its receiver to compute, just as a request does.
    if let Some(role) = pce.state.drpc.progress_at(place).map(|it| it.role.clone()) {
        if is_forward && pce.refuses(sender) {
            failures::refuse(pce, &role, REFUSED);
            return None;
        }
        return Some(role);
    }
    let Some((request, sequence)) = request.as_ref().filter(|_| index > 0) else {
        return discard(pce, Discard::TooLate);
    };
    // This tree is the first that the PCE hears of the run. A backward one has it compute for the
    // PCE upstream, so the policy toward that one applies.
    let mut requester = from;
    if !is_forward {
        requester.peer.speaker = Speaker::Pce(pce.directory.pces_of(sequence[index - 1])[0]);
    }
    let position = Position { sequence: sequence.clone(), index };
    let query = Query::new(requester, reply.id, Arc::clone(request), pce.policy_for(requester));
    let verdict = pce.admit(&query, Some(sequence));
    let verdict = verdict.and_then(|()| pce.check_serves(Some(position.domain())));
    take_part(pce, Role { attempt, position, query }, verdict)
}

fn discard(pce: &mut Pce, why: Discard) -> Option<Role> {
    pce.job.observe(Observation::Discarding(why));
    None
}
