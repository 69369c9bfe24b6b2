//! The table of pending requests: every message of a node whose fate is still open.
//!
//! A job names a recipient, and says how to go on. Everything else happens here: waiting for the
//! session, numbering the request, matching the reply to it, and trying a domain's next PCE if one
//! cannot be reached or takes too long.

use smallvec::SmallVec;

use super::deadline::Grant;
use super::{
    Action, Arrival, Awaits, ConnectionId, Deadline, Envelope, Event, Identity, JobKey, JobState,
    Liveness, NEVER, Node, Peer, Recipient, policy,
};
use crate::model::Speaker;
use crate::pcep::{ErrorCode, Message, NoPath, RequestId};

pub(super) struct Row<C> {
    job: JobKey,
    envelope: Box<Envelope<C>>,
    /// `None` once it has left, unless it may have to be sent again.
    message: Option<Message>,
    /// How many of the domain's PCEs have been given up.
    tried: usize,
    /// The time that the PCE being tried gets.
    grant: Grant,
    /// The session on which it has left; `None` while it waits for one.
    connection: Option<ConnectionId>,
    /// `None` unless it has left as a request.
    id: Option<RequestId>,
}

impl<C> Envelope<C> {
    /// The PCE to be tried once `tried` have been given up.
    fn recipient(&self, own: &Identity, tried: usize) -> Option<Speaker> {
        match self.to {
            Recipient::Speaker(speaker) => (tried == 0).then_some(speaker),
            Recipient::Domain(it) => {
                own.directory.pces_of(it).get(tried).copied().map(Speaker::Pce)
            }
        }
    }

    fn awaits(&self) -> Option<Awaits> {
        self.awaits.as_ref().map(|&(awaits, _)| awaits)
    }
}

impl<S: JobState> Node<S> {
    /// Sends a job's message to the first of its PCEs, after those `tried`, that is not known to be
    /// unavailable.
    pub(super) fn dispatch(
        &mut self,
        own: &Identity,
        job: JobKey,
        message: Message,
        envelope: Box<Envelope<S::Continuation>>,
        mut tried: usize,
    ) {
        let own_patience = || Deadline::first(self.now, self.patience);
        let deadline = envelope.on_behalf_of.map_or_else(own_patience, |it| it.deadline);
        // If no time is left, then this PCE is the one that has taken too long.
        let mut why = NoPath::Unavailable { pce: own.me, timed_out: true };
        while let Some(pce) = envelope.recipient(own, tried) {
            if pce == own.me {
                return self.deliver(job, Arrival::Own(message, envelope));
            } else if let Some(outage) = self.outage(job, pce) {
                (why, tried) = (outage, tried + 1);
            } else if let Some(grant) = deadline.grant(self.now) {
                self.jobs[job].rows += 1;
                let (message, connection, id) = (Some(message), None, None);
                return self.send_or_queue(
                    own,
                    pce,
                    Row { job, envelope, message, tried, grant, connection, id },
                );
            } else {
                break;
            }
        }
        self.report_unreachable(job, *envelope, why, Some(message));
    }

    /// Why `job` is not to try `pce`.
    fn outage(&self, job: JobKey, pce: Speaker) -> Option<NoPath> {
        let is_of_pce =
            |why: &&NoPath| matches!(**why, NoPath::Unavailable { pce: it, .. } if it == pce);
        let is_left_alone =
            self.left_alone.iter().any(|&(it, until)| it == pce && self.now < until);
        let known = self.jobs[job].outages.iter().find(is_of_pce).copied();
        known.or(is_left_alone.then_some(NoPath::Unavailable { pce, timed_out: true }))
    }

    fn send_or_queue(&mut self, own: &Identity, pce: Speaker, mut row: Row<S::Continuation>) {
        let (contact, slot) = (self.contacts.entry(pce).or_default(), &mut self.jobs[row.job]);
        let Some(session) = contact.current.and_then(|current| contact.session(current)) else {
            if contact.starts_calling() {
                self.actions.push(Action::Connect(pce));
            }
            self.next_expiry = self.next_expiry.min(row.grant.expires);
            return contact.rows.push_back(row);
        };
        let (awaits, may_die) = (row.envelope.awaits(), session.liveness != Liveness::Assumed);
        let may_fail = may_die || row.grant.expires != NEVER;
        let has_backup = || row.envelope.recipient(own, row.tried + 1).is_some();
        // A backup would get the copy, and so would the job if it can go round the PCE.
        let keeps_copy = may_fail && (awaits == Some(Awaits::Reply) || has_backup());
        let message = if keeps_copy { row.message.clone() } else { row.message.take() };
        let Some(mut message) = message else { return };
        let to = Peer { speaker: pce, connection: session.connection };

        if let (Message::Request(request), Some(offered)) = (&mut message, &session.ds_list) {
            policy::choose_offered_structure(&mut request.request, offered);
        }
        message
            .set_job(row.envelope.on_behalf_of.map(|_| row.grant.deadline.tag(slot.id, self.now)));
        // A message that is no request repeats the id of the job's last one on this session.
        let (is_request, count) = (message.is_request(), message.id_count());
        if let Some(id) = message.id_mut() {
            let repeated = slot.repeated_ids.iter().rfind(|(peer, _)| *peer == to && !is_request);
            *id = repeated.map_or_else(|| session.next_id(count), |&(_, id)| id);
            if repeated.is_none() && awaits != Some(Awaits::Reply) {
                slot.repeated_ids.push((to, *id));
            }
            row.id = is_request.then_some(*id);
        }
        let purpose = row.envelope.purpose;
        self.actions.push(Action::Send { to, message, purpose, job: Some(slot.id) });

        row.connection = Some(to.connection);
        match awaits {
            Some(Awaits::Reply | Awaits::Withdrawal) => {}
            // Either a message comes, if only a Keepalive, or the DeadTimer ends the session.
            Some(Awaits::SignOfLife) if may_die => {
                (row.grant.expires, contact.is_watched) = (NEVER, true)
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
        let Some(contact) = self.contacts.get_mut(&from.speaker) else { return };
        let fits = |row: &Row<_>| (row.connection, row.id) == (Some(from.connection), Some(id));
        // Mostly the oldest request is answered first, but in a forward search the newest.
        let (newest, rows) = (contact.rows.pop_back_if(|row| fits(row)), &mut contact.rows);
        match newest.or_else(|| rows.remove(rows.iter().position(fits)?)) {
            Some(Row { job, envelope, .. }) => {
                self.jobs[job].rows -= 1;
                let Some((_, then)) = envelope.awaits else { return };
                self.notify(job, Event::Answer(then, message));
            }
            // RFC 5440 section 7.4.2.
            None if matches!(message, Message::Reply(_)) => {
                self.complain(own, from, Some(id), ErrorCode::UNKNOWN_REQUEST);
            }
            None => self.discard(),
        }
    }

    /// Sends what has waited for a session with `pce`.
    pub(super) fn send_queued(&mut self, own: &Identity, pce: Speaker) {
        for row in self.take_rows(pce, |row| row.connection.is_none()) {
            let job = row.job;
            self.send_or_queue(own, pce, row);
            self.review(own, job);
        }
    }

    pub(super) fn on_sign_of_life(&mut self, own: &Identity, pce: Speaker) {
        self.contacts.entry(pce).or_default().is_watched = false;
        let is_settled = |row: &Row<_>| row.envelope.awaits() == Some(Awaits::SignOfLife);
        for row in self.take_rows(pce, |row| row.connection.is_some() && is_settled(row)) {
            self.jobs[row.job].rows -= 1;
            self.review(own, row.job);
        }
    }

    /// Fails the rows of `pce` that have left on `connection`, or with `None` those that wait for one.
    pub(super) fn fail_on(
        &mut self,
        own: &Identity,
        pce: Speaker,
        connection: Option<ConnectionId>,
        timed_out: bool,
    ) {
        let rows = self.take_rows(pce, |row| row.connection == connection);
        self.fail(own, rows, NoPath::Unavailable { pce, timed_out });
    }

    pub(super) fn expire_rows(&mut self, own: &Identity) {
        let now = self.now;
        for pce in self.speakers_with(|row| row.grant.expires <= now) {
            // A job gives up all that it has sent that PCE, so a backup gets it in the same order.
            let late = self.contacts[&pce].rows.iter().filter(|row| row.grant.expires <= now);
            let jobs: Vec<_> = late.map(|row| row.job).collect();
            let rows = self.take_rows(pce, |row| jobs.contains(&row.job));
            self.fail(own, rows, NoPath::Unavailable { pce, timed_out: true });
        }
        // A wait for a sign of life has no timer of its own, and ends with its job's time.
        for contact in self.contacts.values_mut().filter(|contact| contact.is_watched) {
            contact.rows.retain(|row| {
                let slot = &mut self.jobs[row.job];
                let is_over = row.grant.expires == NEVER && slot.expires <= now;
                slot.rows -= usize::from(is_over);
                !is_over
            });
        }
        let rows = self.contacts.values().flat_map(|contact| &contact.rows);
        self.wake_at(rows.map(|row| row.grant.expires).min().unwrap_or(NEVER));
    }

    /// Takes out the rows of `job` whose messages have left and whose continuations are `unwanted`.
    pub(super) fn withdraw(&mut self, job: JobKey, unwanted: impl Fn(&S::Continuation) -> bool) {
        let is_unwanted = |row: &Row<_>| {
            row.job == job
                && row.connection.is_some()
                && row.envelope.awaits.as_ref().is_some_and(|(_, then)| unwanted(then))
        };
        for contact in self.contacts.values_mut() {
            let before = contact.rows.len();
            contact.rows.retain(|row| !is_unwanted(row));
            self.jobs[job].rows -= before - contact.rows.len();
        }
    }

    /// Takes out all the rows of `job`, and returns the requests among them that have left.
    pub(super) fn take_rows_of(&mut self, job: JobKey) -> Vec<(Peer, RequestId)> {
        let mut requests = Vec::new();
        for speaker in self.speakers_with(|row| row.job == job) {
            for row in self.take_rows(speaker, |row| row.job == job) {
                let peer = row.connection.map(|connection| Peer { speaker, connection });
                requests.extend(peer.zip(row.id));
            }
        }
        self.jobs[job].rows = 0;
        requests
    }

    fn speakers_with(&self, is_wanted: impl Fn(&Row<S::Continuation>) -> bool) -> Vec<Speaker> {
        let has_one =
            self.contacts.iter().filter(|(_, contact)| contact.rows.iter().any(&is_wanted));
        let mut speakers: Vec<_> = has_one.map(|(&speaker, _)| speaker).collect();
        speakers.sort_unstable();
        speakers
    }

    fn take_rows(
        &mut self,
        pce: Speaker,
        is_wanted: impl Fn(&Row<S::Continuation>) -> bool,
    ) -> SmallVec<[Row<S::Continuation>; 1]> {
        let mut taken = SmallVec::new();
        let Some(contact) = self.contacts.get_mut(&pce) else { return taken };
        for _ in 0..contact.rows.len() {
            match contact.rows.pop_front() {
                Some(row) if is_wanted(&row) => taken.push(row),
                kept => contact.rows.extend(kept),
            }
        }
        taken
    }

    /// The PCE of `rows` is unavailable. Each goes to a backup, or back to its job.
    fn fail(
        &mut self,
        own: &Identity,
        rows: impl IntoIterator<Item = Row<S::Continuation>>,
        why: NoPath,
    ) {
        for Row { job, envelope, message, tried, .. } in rows {
            let slot = &mut self.jobs[job];
            slot.rows -= 1;
            if !slot.outages.contains(&why) {
                slot.outages.push(why);
            }
            match message {
                Some(message) => self.dispatch(own, job, message, envelope, tried),
                None => self.report_unreachable(job, *envelope, why, None),
            }
            self.review(own, job);
        }
    }

    fn report_unreachable(
        &mut self,
        job: JobKey,
        envelope: Envelope<S::Continuation>,
        why: NoPath,
        message: Option<Message>,
    ) {
        if let Some((_, then)) = envelope.awaits {
            self.notify(job, Event::Unreachable(then, why, message));
        }
    }
}
