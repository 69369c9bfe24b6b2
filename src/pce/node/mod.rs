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
pub mod label_stack;
mod pending;
pub mod policy;
pub mod query;
mod session;
pub mod ted;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Discard, Observation, Purpose};
use crate::model::{Micros, Speaker};
use crate::pcep::{JobId, Message, NoPath, RequestId};
pub use action::{Action, ConnectionId, Identity, Input, Liveness, Peer};
use contacts::Contact;
pub use deadline::{Deadline, NEVER};
use job::Effect;
pub use job::{Awaits, Event, Job, JobState, Outgoing, Recipient, Requester, Task};

/// Jobs at rest are swept up no more often than this.
const SWEEP: Micros = Micros::from_secs(1);

pub struct Node<S: JobState> {
    contacts: FxHashMap<Speaker, Contact<S::Continuation>>,
    jobs: FxHashMap<JobId, Slot<S>>,
    /// The jobs that have something to act on, in the order in which they got it.
    ready: VecDeque<JobId>,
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
    /// The request ids that its messages without one of their own repeat, by session.
    lent_ids: Vec<(Peer, RequestId)>,
    /// It ends as soon as the driver gives it back.
    is_abandoned: bool,
}

enum Arrival<C> {
    Event(Event<C>),
    /// A message of the job's own, which has turned out to be for this very PCE.
    Own(Outgoing<C>),
}

impl<C> Arrival<C> {
    fn hand_to(self, job: &mut Job<C>) {
        match self {
            Self::Event(event) => job.inbox.push_back(event),
            Self::Own(outgoing) => job.take_own(outgoing),
        }
    }
}

impl<S: JobState> Node<S> {
    /// A request that states no deadline gets `patience`, and none gets more. The node's jobs are
    /// numbered on from `last_job`.
    pub fn new(patience: Micros, last_job: u32) -> Self {
        Self {
            contacts: FxHashMap::default(),
            jobs: FxHashMap::default(),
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
            match message {
                Message::Cancel { attempt: None, .. } => self.abandon(own, tag.id),
                _ => {
                    self.join(own, tag.id, from, Deadline::stated(tag, now, self.patience), message)
                }
            }
        } else if let Message::Cancel { id, .. } = message {
            self.abandon_requests(own, |asked| asked == (from, id));
        } else if message.is_request() {
            let (id, deadline) = (self.next_job(own), Deadline::first(now, self.patience));
            let slot = self.slot(own, id, deadline);
            slot.began_by = message.id_mut().map(|request| (from, *request));
            self.notify(id, Event::Message(Requester::new(from, deadline), message));
            return Some(id);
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
        let id = self.next_job(own);
        if let Some(task) = &mut self.slot(own, id, Deadline::first(now, NEVER)).task {
            task.state = state;
        }
        self.notify(id, Event::Resume(first));
        id
    }

    pub fn has_tasks(&self) -> bool {
        !self.ready.is_empty()
    }

    /// A job that has something to act on. The driver must give it back.
    pub fn next_task(&mut self) -> Option<Box<Task<S>>> {
        loop {
            let id = self.ready.pop_front()?;
            if let Some(task) = self.jobs.get_mut(&id).and_then(|slot| slot.task.take()) {
                return Some(task);
            }
        }
    }

    /// Takes back a job that the driver has run, and does what it asks.
    pub fn resume(&mut self, own: &Identity, now: Micros, mut task: Box<Task<S>>) {
        self.now = now;
        let (id, mut effects) = (task.job.id, std::mem::take(&mut task.job.effects));
        for effect in effects.drain(..) {
            self.apply(own, id, effect);
        }
        let Some(slot) = self.jobs.get_mut(&id) else { return };
        task.job.effects = effects;
        slot.arrivals.drain(..).for_each(|arrival| arrival.hand_to(&mut task.job));
        if task.job.has_events() {
            self.ready.push_back(id);
        }
        slot.task = Some(task);
        self.review(own, id);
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
        let overdue = self.jobs.iter().filter(|(_, slot)| slot.expires <= now);
        let mut overdue: Vec<_> = overdue.map(|(&id, _)| id).collect();
        overdue.sort_unstable();
        overdue.into_iter().for_each(|id| self.review(own, id));
        let next = self.jobs.values().map(|slot| slot.expires).filter(|&it| it > now).min();
        self.wake_at(next.map_or(NEVER, |next| next.max(now + SWEEP)));
    }

    /// How many computations it takes part in, or still remembers.
    #[cfg(any(test, fuzzing))]
    pub fn job_count(&self) -> usize {
        self.jobs.len()
    }

    fn wake_at(&mut self, time: Micros) {
        self.next_expiry = self.next_expiry.min(time);
    }

    fn next_job(&mut self, own: &Identity) -> JobId {
        self.last_job = self.last_job.wrapping_add(1);
        JobId { origin: own.me, number: self.last_job }
    }

    /// The slot of the job `id`, which is to last at least until `deadline`.
    fn slot(&mut self, own: &Identity, id: JobId, deadline: Deadline) -> &mut Slot<S> {
        self.wake_at(deadline.at);
        let slot = self.jobs.entry(id).or_insert_with(|| Slot {
            task: Some(Box::new(Task { job: Job::new(id, own.me), state: S::default() })),
            arrivals: Vec::new(),
            began_by: None,
            expires: Micros::ZERO,
            rows: 0,
            outages: Vec::new(),
            lent_ids: Vec::new(),
            is_abandoned: false,
        });
        slot.expires = slot.expires.max(deadline.at);
        slot
    }

    /// Gives `message` to the job that it names. The first message of a computation starts the job.
    fn join(
        &mut self,
        own: &Identity,
        id: JobId,
        from: Peer,
        deadline: Deadline,
        message: Message,
    ) {
        if id.origin == own.me && !self.jobs.contains_key(&id) {
            return self
                .actions
                .push(Action::Observe(id, Observation::Discarding(Discard::TooLate)));
        }
        self.slot(own, id, deadline);
        self.notify(id, Event::Message(Requester::new(from, deadline), message));
    }

    fn notify(&mut self, id: JobId, event: Event<S::Continuation>) {
        self.deliver(id, Arrival::Event(event));
    }

    fn deliver(&mut self, id: JobId, arrival: Arrival<S::Continuation>) {
        let Some(slot) = self.jobs.get_mut(&id) else { return };
        let Some(task) = &mut slot.task else { return slot.arrivals.push(arrival) };
        if !task.job.has_events() {
            self.ready.push_back(id);
        }
        arrival.hand_to(&mut task.job);
    }

    fn apply(&mut self, own: &Identity, id: JobId, effect: Effect<S::Continuation>) {
        match effect {
            Effect::Compute => self.actions.push(Action::Compute),
            Effect::Observe(observation) => self.actions.push(Action::Observe(id, observation)),
            _ if self.jobs.get(&id).is_none_or(|slot| slot.is_abandoned) => {}
            Effect::Answer { to, mut message, purpose, deadline } => {
                message.set_job(deadline.map(|it| it.tag(id, self.now)));
                self.send_on(to, message, purpose, Some(id));
            }
            Effect::Send(outgoing) => self.submit(own, id, outgoing),
            Effect::LendId(peer, request) => {
                self.jobs.entry(id).and_modify(|slot| slot.lent_ids.push((peer, request)));
            }
            Effect::Withdraw(unwanted) => self.withdraw(id, unwanted),
            Effect::Abandon => self.abandon(own, id),
        }
    }

    /// Ends the job `id` if nothing more can happen in it.
    ///
    /// Only the PCE that began a computation knows when it is over. Any other may be asked again,
    /// so a job there that has something to remember stays at rest until its deadline.
    fn review(&mut self, own: &Identity, id: JobId) {
        let Some(slot) = self.jobs.get_mut(&id) else { return };
        let Some(task) = &mut slot.task else { return };
        let is_overdue = slot.expires <= self.now;
        if !slot.is_abandoned {
            if slot.rows > 0 || task.job.has_events() {
                return;
            }
            if task.state.is_waiting() {
                if is_overdue {
                    self.notify(id, Event::OutOfTime);
                }
                return;
            }
            let remembers =
                task.state.remembers() || task.job.has_worked() || !slot.outages.is_empty();
            if remembers && id.origin != own.me && !is_overdue {
                return task.job.shrink();
            }
        }
        self.jobs.remove(&id);
        if id.origin == own.me {
            self.actions.push(Action::Ended(id));
        }
    }

    /// Ends the jobs that requests have begun, where those are `unwanted`.
    fn abandon_requests(&mut self, own: &Identity, unwanted: impl Fn((Peer, RequestId)) -> bool) {
        let jobs = self.jobs.iter().filter(|(_, slot)| slot.began_by.is_some_and(&unwanted));
        let mut jobs: Vec<_> = jobs.map(|(&id, _)| id).collect();
        jobs.sort_unstable();
        jobs.into_iter().for_each(|id| self.abandon(own, id));
    }

    /// Ends a job whose answer nobody wants, and tells the PCEs that work for it (RFC 5440 section
    /// 7.14).
    fn abandon(&mut self, own: &Identity, id: JobId) {
        let Some(slot) = self.jobs.get_mut(&id) else { return };
        slot.is_abandoned = true;
        let job = Some(Deadline::first(self.now, Micros::ZERO).tag(id, self.now));
        for (peer, request) in self.take_rows_of(id) {
            let cancel = Message::Cancel { id: request, job, attempt: None };
            self.send_on(peer, cancel, Purpose::Cancel, Some(id));
        }
        self.review(own, id);
    }
}
