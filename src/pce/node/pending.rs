//! The table of pending requests: every message of a node whose fate is still open.
//!
//! A job names a recipient, and says how to go on. Everything else happens here: waiting for the
//! session, numbering the request, matching the reply to it, and trying a domain's next PCE if one
//! cannot be reached or takes too long.

use super::contacts::Contact;
use super::deadline::Grant;
use super::{
    Action, Arrival, Awaits, ConnectionId, Deadline, Event, Identity, JobState, Liveness, NEVER,
    Node, Outgoing, Peer, Recipient, Requester, policy,
};
use crate::model::{Micros, Speaker};
use crate::pce::{Discard, Observation, Purpose};
use crate::pcep::{ErrorCode, JobId, Message, NoPath, RequestId};

pub(super) struct Row<C> {
    job: JobId,
    to: Recipient,
    /// How many of the domain's PCEs have been given up.
    tried: usize,
    /// Once it has left, it is kept only if there is a backup to send it to.
    message: Option<Message>,
    purpose: Purpose,
    on_behalf_of: Option<Requester>,
    awaits: Option<(Awaits, C)>,
    /// The time that the PCE being tried gets.
    grant: Grant,
    /// The session on which it has left; `None` while it waits for one.
    connection: Option<ConnectionId>,
    /// `None` unless it has left as a request.
    id: Option<RequestId>,
}

impl<C> Row<C> {
    /// The PCE that is to be tried after `skipped` more.
    fn recipient(&self, own: &Identity, skipped: usize) -> Option<Speaker> {
        let nth = self.tried + skipped;
        match self.to {
            Recipient::Speaker(speaker) => (nth == 0).then_some(speaker),
            Recipient::Domain(domain) => {
                own.directory.pces_of(domain).get(nth).copied().map(Speaker::Pce)
            }
        }
    }

    fn awaits(&self) -> Option<Awaits> {
        self.awaits.as_ref().map(|&(awaits, _)| awaits)
    }
}

type Rows<S> = Vec<Box<Row<<S as JobState>::Continuation>>>;

impl<S: JobState> Node<S> {
    /// Takes a message that the job `job` wants sent.
    pub(super) fn submit(
        &mut self,
        own: &Identity,
        job: JobId,
        outgoing: Outgoing<S::Continuation>,
    ) {
        let Outgoing { to, message, purpose, on_behalf_of, awaits } = outgoing;
        let row = Row {
            job,
            to,
            tried: 0,
            message: Some(message),
            purpose,
            on_behalf_of,
            awaits,
            grant: Grant { deadline: Deadline::first(self.now, NEVER), expires: NEVER },
            connection: None,
            id: None,
        };
        self.dispatch(own, Box::new(row));
    }

    /// Enters `row` for the first of its PCEs that is not known to be unavailable.
    fn dispatch(&mut self, own: &Identity, mut row: Box<Row<S::Continuation>>) {
        let deadline =
            row.on_behalf_of.map_or(Deadline::first(self.now, self.patience), |it| it.deadline);
        let Some(slot) = self.jobs.get_mut(&row.job) else { return };
        let mut why = NoPath::Unavailable { pce: own.me, timed_out: true };
        while let Some(pce) = row.recipient(own, 0) {
            if pce == own.me {
                let Row { job, to, message, purpose, on_behalf_of, awaits, .. } = *row;
                let Some(message) = message else { return };
                let outgoing = Outgoing { to, message, purpose, on_behalf_of, awaits };
                return self.deliver(job, Arrival::Own(outgoing));
            }
            let contact = self.contacts.entry(pce).or_default();
            let is_of_pce =
                |it: &NoPath| matches!(*it, NoPath::Unavailable { pce: it, .. } if it == pce);
            let is_left_alone = self.now < contact.left_alone_until;
            let outage = slot.outages.iter().copied().find(is_of_pce);
            match outage.or(is_left_alone.then_some(NoPath::Unavailable { pce, timed_out: true })) {
                Some(outage) => (why, row.tried) = (outage, row.tried + 1),
                None => {
                    let Some(grant) = deadline.grant(self.now) else { break };
                    (row.grant, row.connection, row.id) = (grant, None, None);
                    slot.rows += 1;
                    return self.send_or_queue(own, pce, row);
                }
            }
        }
        self.report_unreachable(*row, why);
    }

    fn send_or_queue(&mut self, own: &Identity, pce: Speaker, mut row: Box<Row<S::Continuation>>) {
        let contact = self.contacts.entry(pce).or_default();
        let Some(session) = contact.current.and_then(|current| contact.session(current)) else {
            if contact.starts_calling() {
                self.actions.push(Action::Connect(pce));
            }
            self.next_expiry = self.next_expiry.min(row.grant.expires);
            return contact.rows.push_back(row);
        };
        let has_backup = row.awaits.is_some() && row.recipient(own, 1).is_some();
        let message = if has_backup { row.message.clone() } else { row.message.take() };
        let (Some(mut message), Some(slot)) = (message, self.jobs.get_mut(&row.job)) else {
            return;
        };
        let to = Peer { speaker: pce, connection: session.connection };

        if let (Message::Request(request), Some(offered)) = (&mut message, &session.ds_list) {
            policy::choose_offered_structure(&mut request.request, offered);
        }
        message.set_job(row.on_behalf_of.map(|_| row.grant.deadline.tag(row.job, self.now)));
        // A message that is no request repeats the id of the job's last one on this session.
        let (is_request, count) = (message.is_request(), message.id_count());
        if let Some(id) = message.id_mut() {
            let lent = slot.lent_ids.iter().rfind(|(peer, _)| *peer == to).filter(|_| !is_request);
            *id = lent.map_or_else(|| session.next_id(count), |&(_, id)| id);
            if lent.is_none() && row.awaits() != Some(Awaits::Reply) {
                slot.lent_ids.push((to, *id));
            }
            row.id = is_request.then_some(*id);
        }
        self.actions.push(Action::Send { to, message, purpose: row.purpose, job: Some(row.job) });

        row.connection = Some(to.connection);
        match row.awaits() {
            Some(Awaits::Reply | Awaits::Withdrawal) => {}
            Some(Awaits::SignOfLife) if session.liveness != Liveness::Assumed => {
                row.grant.expires = self.now + session.longest_silence();
                contact.is_watched = true;
            }
            _ => return slot.rows -= 1,
        }
        self.next_expiry = self.next_expiry.min(row.grant.expires);
        contact.rows.push_back(row);
    }

    /// Gives what has come for the request `id` to the job that waits for it.
    pub(super) fn on_answer(
        &mut self,
        own: &Identity,
        from: Peer,
        id: RequestId,
        message: Message,
    ) {
        let Some(rows) = self.contacts.get_mut(&from.speaker).map(|it| &mut it.rows) else {
            return;
        };
        let fits = |row: &Row<_>| (row.connection, row.id) == (Some(from.connection), Some(id));
        // Mostly the oldest request is answered first, but in a forward search the newest.
        let row = rows.pop_back_if(|row| fits(row));
        match row.or_else(|| rows.remove(rows.iter().position(|row| fits(row))?)) {
            Some(row) => {
                self.release(&row);
                let Some((_, then)) = row.awaits else { return };
                self.notify(row.job, Event::Answer(then, message));
            }
            // RFC 5440 section 7.4.2.
            None if matches!(message, Message::Reply(_)) => {
                self.complain(own, from, Some(id), ErrorCode::UNKNOWN_REQUEST);
            }
            None => {
                let unknown = JobId { origin: from.speaker, number: 0 };
                self.actions
                    .push(Action::Observe(unknown, Observation::Discarding(Discard::TooLate)));
            }
        }
    }

    /// Sends what has waited for a session with `pce`, or calls it if there is none after all.
    pub(super) fn send_queued(&mut self, own: &Identity, pce: Speaker) {
        for row in self.take_rows(pce, |row| row.connection.is_none()) {
            let job = row.job;
            self.send_or_queue(own, pce, row);
            self.review(own, job);
        }
    }

    pub(super) fn on_sign_of_life(&mut self, own: &Identity, pce: Speaker) {
        self.contacts.entry(pce).or_default().is_watched = false;
        let is_settled = |row: &Row<_>| row.awaits() == Some(Awaits::SignOfLife);
        for row in self.take_rows(pce, |row| row.connection.is_some() && is_settled(row)) {
            self.release(&row);
            self.review(own, row.job);
        }
    }

    /// No session has come up with `pce`.
    pub(super) fn fail_queued(&mut self, own: &Identity, pce: Speaker, why: NoPath) {
        let rows = self.take_rows(pce, |row| row.connection.is_none());
        self.fail(own, rows, why);
    }

    /// The session with `peer` is over.
    pub(super) fn fail_sent(&mut self, own: &Identity, peer: Peer, why: NoPath) {
        let rows = self.take_rows(peer.speaker, |row| row.connection == Some(peer.connection));
        self.fail(own, rows, why);
    }

    pub(super) fn expire_rows(&mut self, own: &Identity) {
        let now = self.now;
        for pce in self.speakers_with(|row| row.grant.expires <= now) {
            let rows = self.take_rows(pce, |row| row.grant.expires <= now);
            self.fail(own, rows, NoPath::Unavailable { pce, timed_out: true });
        }
        let rows = self.contacts.values().flat_map(|contact| &contact.rows);
        let next: Option<Micros> = rows.map(|row| row.grant.expires).min();
        self.wake_at(next.unwrap_or(NEVER));
    }

    /// Takes out the rows of `job` whose messages have left and whose continuations are `unwanted`.
    pub(super) fn withdraw(&mut self, job: JobId, unwanted: impl Fn(&S::Continuation) -> bool) {
        let is_unwanted = |row: &Row<_>| {
            row.job == job
                && row.connection.is_some()
                && row.awaits.as_ref().is_some_and(|(_, then)| unwanted(then))
        };
        let Some(slot) = self.jobs.get_mut(&job).filter(|slot| slot.rows > 0) else { return };
        for contact in self.contacts.values_mut() {
            let before = contact.rows.len();
            contact.rows.retain(|row| !is_unwanted(row));
            slot.rows -= before - contact.rows.len();
        }
    }

    /// Takes out all the rows of `job`, and returns the requests among them that have left.
    pub(super) fn take_rows_of(&mut self, job: JobId) -> Vec<(Peer, RequestId)> {
        let mut requests = Vec::new();
        for speaker in self.speakers_with(|row| row.job == job) {
            for row in self.take_rows(speaker, |row| row.job == job) {
                self.release(&row);
                let peer = row.connection.map(|connection| Peer { speaker, connection });
                requests.extend(peer.zip(row.id));
            }
        }
        requests
    }

    fn speakers_with(&self, is_wanted: impl Fn(&Row<S::Continuation>) -> bool) -> Vec<Speaker> {
        let has_one =
            self.contacts.iter().filter(|(_, it)| it.rows.iter().any(|row| is_wanted(row)));
        let mut speakers: Vec<_> = has_one.map(|(&speaker, _)| speaker).collect();
        speakers.sort_unstable();
        speakers
    }

    fn take_rows(
        &mut self,
        pce: Speaker,
        is_wanted: impl Fn(&Row<S::Continuation>) -> bool,
    ) -> Rows<S> {
        let mut taken = Vec::new();
        let Some(Contact { rows, .. }) = self.contacts.get_mut(&pce) else { return taken };
        for _ in 0..rows.len() {
            match rows.pop_front() {
                Some(row) if is_wanted(&row) => taken.push(row),
                kept => rows.extend(kept),
            }
        }
        taken
    }

    /// Notes that `row` has left the table.
    fn release(&mut self, row: &Row<S::Continuation>) {
        self.jobs.get_mut(&row.job).into_iter().for_each(|slot| slot.rows -= 1);
    }

    /// The PCE of `rows` is unavailable. Each goes to a backup, or back to its job.
    fn fail(&mut self, own: &Identity, rows: Rows<S>, why: NoPath) {
        for row in rows {
            let job = row.job;
            self.release(&row);
            if let Some(slot) = self.jobs.get_mut(&job).filter(|it| !it.outages.contains(&why)) {
                slot.outages.push(why);
            }
            match row.message {
                Some(_) => self.dispatch(own, row),
                None => self.report_unreachable(*row, why),
            }
            self.review(own, job);
        }
    }

    fn report_unreachable(&mut self, row: Row<S::Continuation>, why: NoPath) {
        if let Some((_, then)) = row.awaits {
            self.notify(row.job, Event::Unreachable(then, why, row.message));
        }
    }
}
