//! A node: one PCE, the parent or a client, for as long as it runs.
//!
//! A node owns its sessions, its one table of pending requests, its timers, and a job for each
//! computation that it takes part in. It has no clock, thread or socket. Its driver
//!
//! 1. gives it each [`Input`] with [`Node::handle`], and calls [`Node::expire`] at
//!    [`Node::next_expiry`];
//! 2. carries out its [`Node::actions`], in order;
//! 3. takes each job that has work to do with [`Node::next_task`], runs it at once or on another
//!    thread, and gives it back with [`Node::resume`].
//!
//! This file has the jobs, `contacts.rs` the sessions, and `pending.rs` the table.

mod action;
pub mod confidential;
mod contacts;
mod deadline;
mod job;
mod pending;
pub mod policy;
pub mod query;
mod session;
pub mod ted;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use slab::Slab;

use super::{Discard, Observation, Purpose};
use crate::model::{Micros, Speaker};
use crate::pcep::{JobId, JobTag, Message, NoPath, RequestId};
pub use action::{Action, ConnectionId, Identity, Input, Liveness, Peer, RunsOn};
use contacts::Contact;
pub use deadline::{Deadline, NEVER};
pub use job::{Awaits, Envelope, Event, Job, JobState, Recipient, Requester, Task};
use job::{Effect, JobKey};

/// Jobs at rest are swept up no more often than this.
const SWEEP: Micros = Micros::from_secs(1);

pub struct Node<S: JobState> {
    contacts: FxHashMap<Speaker, Contact<S::Continuation>>,
    /// The PCEs that did not answer a call, and until when no job is to wait for them again.
    left_alone: Vec<(Speaker, Micros)>,
    jobs: Slab<Slot<S>>,
    keys: FxHashMap<JobId, JobKey>,
    /// The jobs that have something to act on, in the order in which they got it.
    ready: VecDeque<JobKey>,
    last_job: u32,
    /// The most time that it gives a request.
    patience: Micros,
    /// When the driver last called.
    now: Micros,
    /// No timer expires before this.
    next_expiry: Micros,
    /// What it wants done, in order. The driver empties this after each call.
    pub actions: Vec<Action>,
}

/// What the node keeps of a job, even while the driver has the job itself.
struct Slot<S: JobState> {
    id: JobId,
    /// `None` while the driver runs it.
    task: Option<Box<Task<S>>>,
    /// What has come for it meanwhile.
    arrivals: Vec<Arrival<S::Continuation>>,
    /// The request that began it, if that named no job.
    began_by: Option<(Peer, RequestId)>,
    /// The latest deadline of the requests that it has had.
    expires: Micros,
    /// How many rows of the table are its own.
    rows: usize,
    /// The PCEs that it could not reach, and so does not try again.
    outages: Vec<NoPath>,
    /// By session: the request id for those of its messages that are neither request nor reply.
    repeated_ids: Vec<(Peer, RequestId)>,
    /// It ends as soon as the driver gives it back.
    is_abandoned: bool,
}

enum Arrival<C> {
    Event(Event<C>),
    /// A message of the job's own, which has turned out to be for this very PCE.
    Own(Message, Box<Envelope<C>>),
}

impl<C> Arrival<C> {
    fn hand_to(self, job: &mut Job<C>) {
        match self {
            Self::Event(event) => job.inbox.push_back(event),
            Self::Own(message, envelope) => job.take_own(message, *envelope),
        }
    }
}

impl<S: JobState> Node<S> {
    /// A request that states no deadline gets `patience`, and none gets more. The node's jobs are
    /// numbered on from `last_job`.
    pub fn new(patience: Micros, last_job: u32) -> Self {
        Self {
            contacts: FxHashMap::default(),
            left_alone: Vec::new(),
            jobs: Slab::new(),
            keys: FxHashMap::default(),
            ready: VecDeque::new(),
            last_job,
            patience,
            now: Micros::ZERO,
            next_expiry: NEVER,
            actions: Vec::new(),
        }
    }

    pub fn set_patience(&mut self, patience: Micros) {
        self.patience = patience;
    }

    /// Takes one input. If it is a request that names no job, returns the job that it has begun.
    pub fn handle(
        &mut self,
        own: &Identity,
        now: Micros,
        from: Peer,
        input: Input,
    ) -> Option<JobId> {
        self.now = now;
        let mut message = self.on_session_input(own, from, input)?;
        if let Some(id) = message.answers() {
            self.on_answer(own, from, id, message);
        } else if let Some(tag) = message.job() {
            self.on_tagged(own, from, tag, message);
        } else if let Message::Cancel { id, .. } = message {
            self.abandon_requests(own, |asked| asked == (from, id));
        } else if message.is_request() {
            let deadline = Deadline::first(now, self.patience);
            let key = self.add_own_job(own, deadline);
            self.jobs[key].began_by = message.id_mut().map(|request| (from, *request));
            self.notify(key, Event::Message(Requester::new(from, deadline), message));
            return Some(self.jobs[key].id);
        }
        None
    }

    /// Begins a job that no message has asked for, as a client's. It goes on with `first`.
    pub fn begin(
        &mut self,
        own: &Identity,
        now: Micros,
        state: S,
        first: S::Continuation,
    ) -> JobId {
        self.now = now;
        let key = self.add_own_job(own, Deadline::first(now, NEVER));
        if let Some(task) = &mut self.jobs[key].task {
            task.state = state;
        }
        self.notify(key, Event::Resume(first));
        self.jobs[key].id
    }

    pub fn has_tasks(&self) -> bool {
        !self.ready.is_empty()
    }

    /// A job that has something to act on. The driver must give it back.
    pub fn next_task(&mut self) -> Option<Box<Task<S>>> {
        let key = self.ready.pop_front()?;
        self.jobs[key].task.take()
    }

    /// Takes back a job that the driver has run, and does what it asks.
    pub fn resume(&mut self, own: &Identity, now: Micros, mut task: Box<Task<S>>) {
        self.now = now;
        let key = task.job.key;
        task.job.effects.drain(..).for_each(|effect| self.apply(own, key, effect));
        let slot = &mut self.jobs[key];
        if !slot.arrivals.is_empty() {
            slot.arrivals.drain(..).for_each(|arrival| arrival.hand_to(&mut task.job));
        }
        if task.job.has_events() {
            self.ready.push_back(key);
        }
        slot.task = Some(task);
        self.review(own, key);
    }

    /// When [`Self::expire`] is next to be called; [`NEVER`] if no timer runs.
    pub fn next_expiry(&self) -> Micros {
        self.next_expiry
    }

    /// Acts on every timer that has expired by `now`.
    pub fn expire(&mut self, own: &Identity, now: Micros) {
        (self.now, self.next_expiry) = (now, NEVER);
        self.expire_sessions(own);
        self.expire_rows(own);
        for key in self.keys_where(|slot| slot.expires <= now) {
            self.review(own, key);
        }
        let next = self.jobs.iter().map(|(_, slot)| slot.expires).filter(|&it| it > now).min();
        self.wake_at(next.map_or(NEVER, |next| next.max(now + SWEEP)));
    }

    /// The computations that it has begun, and that are not over.
    pub fn own_jobs(&self, me: Speaker) -> impl Iterator<Item = JobId> {
        self.jobs.iter().map(|(_, slot)| slot.id).filter(move |id| id.origin == me)
    }

    /// Drops the jobs that `are_over`, without a word to any peer. A driver that sets no deadlines
    /// must do this, as a job at rest would otherwise stay for ever.
    pub fn forget(&mut self, are_over: impl Fn(JobId) -> bool) {
        for key in self.keys_where(|slot| are_over(slot.id)) {
            if self.jobs[key].rows > 0 {
                self.take_rows_of(key);
            }
            self.ready.retain(|&ready| ready != key);
            self.keys.remove(&self.jobs.remove(key).id);
        }
    }

    /// How many computations it takes part in, or still remembers.
    #[cfg(any(test, fuzzing))]
    pub fn job_count(&self) -> usize {
        self.jobs.len()
    }

    fn wake_at(&mut self, time: Micros) {
        self.next_expiry = self.next_expiry.min(time);
    }

    fn keys_where(&self, is_wanted: impl Fn(&Slot<S>) -> bool) -> Vec<JobKey> {
        self.jobs.iter().filter(|(_, slot)| is_wanted(slot)).map(|(key, _)| key).collect()
    }

    fn add_own_job(&mut self, own: &Identity, deadline: Deadline) -> JobKey {
        self.last_job = self.last_job.wrapping_add(1);
        self.add_job(own, JobId { origin: own.me, number: self.last_job }, deadline)
    }

    fn add_job(&mut self, own: &Identity, id: JobId, deadline: Deadline) -> JobKey {
        self.wake_at(deadline.at);
        let key = self.jobs.vacant_key();
        self.keys.insert(id, key);
        self.jobs.insert(Slot {
            id,
            task: Some(Box::new(Task { job: Job::new(key, own.me), state: S::default() })),
            arrivals: Vec::new(),
            began_by: None,
            expires: deadline.at,
            rows: 0,
            outages: Vec::new(),
            repeated_ids: Vec::new(),
            is_abandoned: false,
        })
    }

    /// Gives `message` to the job that it names. The first message of a computation starts the job.
    fn on_tagged(&mut self, own: &Identity, from: Peer, tag: JobTag, message: Message) {
        let deadline = Deadline::stated(tag, self.now, self.patience);
        let cancels_job = matches!(message, Message::Cancel { attempt: None, .. });
        let key = match self.keys.get(&tag.id) {
            Some(&key) if cancels_job => return self.abandon(own, key),
            Some(&key) => key,
            // A job that this node began has ended for good.
            None if cancels_job || tag.id.origin == own.me => return self.discard(),
            None => self.add_job(own, tag.id, deadline),
        };
        let slot = &mut self.jobs[key];
        slot.expires = slot.expires.max(deadline.at);
        self.notify(key, Event::Message(Requester::new(from, deadline), message));
    }

    /// Does nothing with the message in hand.
    fn discard(&mut self) {
        self.actions.push(Action::Observe(None, Observation::Discarding(Discard::TooLate)));
    }

    #[inline]
    fn notify(&mut self, key: JobKey, event: Event<S::Continuation>) {
        self.deliver(key, Arrival::Event(event));
    }

    #[inline]
    fn deliver(&mut self, key: JobKey, arrival: Arrival<S::Continuation>) {
        let slot = &mut self.jobs[key];
        let Some(task) = &mut slot.task else { return slot.arrivals.push(arrival) };
        if !task.job.has_events() {
            self.ready.push_back(key);
        }
        arrival.hand_to(&mut task.job);
    }

    fn apply(&mut self, own: &Identity, key: JobKey, effect: Effect<S::Continuation>) {
        let Slot { id, is_abandoned, .. } = self.jobs[key];
        match effect {
            _ if is_abandoned => {}
            Effect::Compute(on) => self.actions.push(Action::Compute(on)),
            Effect::Observe(observation) => {
                self.actions.push(Action::Observe(Some(id), observation))
            }
            Effect::Answer { to, mut message, purpose, deadline } => {
                message.set_job(deadline.map(|it| it.tag(id, self.now)));
                self.send_on(to, message, purpose, Some(id));
            }
            Effect::Send(message, envelope) => self.dispatch(own, key, message, envelope, 0),
            Effect::RepeatId(peer, request) => self.jobs[key].repeated_ids.push((peer, request)),
            Effect::Withdraw(unwanted) => self.withdraw(key, unwanted),
            Effect::Abandon => self.abandon(own, key),
        }
    }

    /// Ends a job if nothing more can happen in it.
    ///
    /// Only the PCE that began a computation knows when it is over. Any other may be asked again,
    /// so a job there that has something to remember stays at rest until its deadline.
    fn review(&mut self, own: &Identity, key: JobKey) {
        let slot = &mut self.jobs[key];
        let Some(task) = &mut slot.task else { return };
        let (id, is_overdue) = (slot.id, slot.expires <= self.now);
        if slot.is_abandoned {
            self.ready.retain(|&ready| ready != key);
        } else if slot.rows > 0 || task.job.has_events() {
            return;
        } else if task.state.is_waiting() {
            if is_overdue {
                self.notify(key, Event::OutOfTime);
            }
            return;
        } else if id.origin != own.me
            && !is_overdue
            && (task.state.remembers() || task.job.has_worked() || !slot.outages.is_empty())
        {
            return task.job.shrink();
        }
        self.jobs.remove(key);
        self.keys.remove(&id);
        if id.origin == own.me {
            self.actions.push(Action::Ended(id));
        }
    }

    /// Ends the jobs that requests have begun, where those are `unwanted`.
    fn abandon_requests(&mut self, own: &Identity, unwanted: impl Fn((Peer, RequestId)) -> bool) {
        for key in self.keys_where(|slot| slot.began_by.is_some_and(&unwanted)) {
            self.abandon(own, key);
        }
    }

    /// Ends a job whose answer nobody wants, and tells the PCEs that work for it (RFC 5440 section
    /// 7.14).
    fn abandon(&mut self, own: &Identity, key: JobKey) {
        self.jobs[key].is_abandoned = true;
        let id = self.jobs[key].id;
        let job = Some(Deadline::first(self.now, Micros::ZERO).tag(id, self.now));
        for (peer, request) in self.take_rows_of(key) {
            let cancel = Message::Cancel { id: request, job, attempt: None };
            self.send_on(peer, cancel, Purpose::Cancel, Some(id));
        }
        self.review(own, key);
    }
}
