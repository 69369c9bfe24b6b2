//! A job: what one node holds of one computation, and all that a procedure sees of the node.
//!
//! A job takes [`Event`]s and leaves [`Effect`]s. It touches nothing else of its node, so it can
//! search on another thread while the node goes on serving its sessions.

use std::collections::VecDeque;

use super::{ConnectionId, Deadline, Peer, RunsOn};
use crate::cspf::Budget;
use crate::model::{DomainId, Speaker};
use crate::pce::{Finding, Observation, Purpose};
use crate::pcep::{Message, NoPath, PathRequest, RequestId};

/// What the procedures of one kind of speaker keep in a job.
pub trait JobState: Default + Send + 'static {
    /// How to go on when the answer to a request comes.
    type Continuation: Send;

    /// Whether it waits for a message that answers none of its requests.
    fn is_waiting(&self) -> bool {
        false
    }

    /// Whether it holds something that a later message of the computation could need.
    fn remembers(&self) -> bool {
        false
    }
}

/// For a speaker that answers each request at once, and asks no other.
impl JobState for () {
    type Continuation = ();
}

/// A job with the state of its procedures, as a node hands it to its driver to be run.
pub struct Task<S: JobState> {
    pub job: Job<S::Continuation>,
    pub state: S,
}

/// A job's place in its node. Another job gets it once that one has ended.
pub(super) type JobKey = usize;

/// Whoever has asked for something, and by when.
#[derive(Debug, Clone, Copy)]
pub struct Requester {
    /// For a call, the peer that the caller works for.
    pub peer: Peer,
    pub deadline: Deadline,
    /// Set if a procedure of this very job has called for the answer.
    call: Option<CallId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct CallId(u32);

/// Whom a message is for.
#[derive(Debug, Clone, Copy)]
pub enum Recipient {
    Speaker(Speaker),
    /// The first of the domain's PCEs that can be reached.
    Domain(DomainId),
}

/// What a job has to act on. `C` is the continuation that it gave with its message.
pub enum Event<C> {
    /// A request, or another message that names this job and answers no request.
    Message(Requester, Message),
    /// The reply or the error that ends a request or a call, or the request itself given back.
    Answer(C, Message),
    /// The recipient cannot be reached. A request for a reply comes back too.
    Unreachable(C, NoPath, Option<Message>),
    /// What the job has [put off](Job::defer).
    Resume(C),
    /// The last deadline has passed, and the job ends after this.
    OutOfTime,
}

/// What the sender of a message waits for. It hears if that cannot come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Awaits {
    /// The reply with the request's id.
    Reply,
    /// An answer that names the job and not the request, as DRPC's trees do. The node cannot match
    /// that, so the job [withdraws](Job::withdraw) the request once it has come.
    Withdrawal,
    /// Any message at all, which shows that the recipient is alive.
    SignOfLife,
}

/// Where a message is to go, and what depends on it.
pub struct Envelope<C> {
    pub to: Recipient,
    pub purpose: Purpose,
    /// The request that it serves. `None` at a client, whose messages name no job.
    pub on_behalf_of: Option<Requester>,
    /// `None` where nothing depends on whether it arrives.
    pub awaits: Option<(Awaits, C)>,
}

/// What a job wants of its node.
pub(super) enum Effect<C> {
    /// A message that is lost if this very session is over. It names the job if it has a deadline.
    Answer {
        to: Peer,
        message: Message,
        purpose: Purpose,
        deadline: Option<Deadline>,
    },
    Send(Message, Box<Envelope<C>>),
    RepeatId(Peer, RequestId),
    Withdraw(Box<dyn Fn(&C) -> bool + Send>),
    Compute(RunsOn),
    Observe(Observation),
    /// The job ends, and calls off the requests that it still waits for.
    Abandon,
}

pub struct Job<C> {
    /// Where its node keeps it.
    pub(super) key: JobKey,
    pub me: Speaker,
    /// Whether anyone reads [`Finding`]s, which take time to make.
    pub reports_findings: bool,
    /// What is left of the work limit that the first request stated, and what that was.
    budget: Option<(Budget, u64)>,
    /// The callers that wait for a procedure of this job, the innermost last.
    calls: Vec<(CallId, C)>,
    last_call: u32,
    /// What has come from outside is taken before what the job has put off.
    pub(super) inbox: VecDeque<Event<C>>,
    deferred: VecDeque<Event<C>>,
    pub(super) effects: Vec<Effect<C>>,
}

impl Requester {
    pub(super) fn new(peer: Peer, deadline: Deadline) -> Self {
        Self { peer, deadline, call: None }
    }

    pub fn is_call(&self) -> bool {
        self.call.is_some()
    }

    /// Whether the answer goes straight to a client.
    pub fn is_client(&self) -> bool {
        self.peer.speaker == Speaker::Pcc && !self.is_call()
    }
}

impl<C> Job<C> {
    pub(super) fn new(key: JobKey, me: Speaker) -> Self {
        Self {
            key,
            me,
            reports_findings: false,
            budget: None,
            calls: Vec::new(),
            last_call: 0,
            inbox: VecDeque::new(),
            deferred: VecDeque::new(),
            effects: Vec::new(),
        }
    }

    /// The next thing to act on. There is none while a message waits to leave, so that no message
    /// waits for a search that comes after it.
    pub fn next_event(&mut self) -> Option<Event<C>> {
        let is_message = |it: &Effect<C>| matches!(it, Effect::Answer { .. } | Effect::Send(..));
        if self.effects.iter().any(is_message) {
            return None;
        }
        self.inbox.pop_front().or_else(|| self.deferred.pop_front())
    }

    pub(super) fn has_events(&self) -> bool {
        !self.inbox.is_empty() || !self.deferred.is_empty()
    }

    /// Whether it has spent some of its work limit.
    pub(super) fn has_worked(&self) -> bool {
        self.budget.is_some_and(|(left, limit)| left != Budget::new(limit))
    }

    /// Gives back the room for events, as a job at rest may never get another.
    pub(super) fn shrink(&mut self) {
        (self.inbox, self.deferred) = Default::default();
        (self.effects, self.calls) = Default::default();
    }

    pub fn budget(&mut self, request: &PathRequest) -> &mut Budget {
        let limit = request.options.work_limit;
        &mut self.budget.get_or_insert((Budget::new(limit), limit)).0
    }

    /// Whether the work limit has cut a search short.
    pub fn is_cut_short(&self) -> bool {
        self.budget.is_some_and(|(left, _)| left.is_exhausted())
    }

    /// Sends a message, for which a session may first have to be found.
    pub fn send(&mut self, message: Message, envelope: Envelope<C>) {
        self.effects.push(Effect::Send(message, Box::new(envelope)));
    }

    /// Sends a request on behalf of `requester`. What comes of it comes with `then`.
    pub fn ask(
        &mut self,
        to: Recipient,
        message: Message,
        purpose: Purpose,
        requester: Requester,
        then: C,
    ) {
        let (on_behalf_of, awaits) = (Some(requester), Some((Awaits::Reply, then)));
        self.send(message, Envelope { to, purpose, on_behalf_of, awaits });
    }

    /// Sends the job's part at `to` a message that is simply lost if `to` cannot be reached.
    pub fn tell(&mut self, to: Speaker, message: Message, purpose: Purpose, requester: Requester) {
        let (to, on_behalf_of) = (Recipient::Speaker(to), Some(requester));
        self.send(message, Envelope { to, purpose, on_behalf_of, awaits: None });
    }

    /// Ends the request or the call of `requester` with `message`.
    pub fn answer(&mut self, requester: Requester, message: Message, purpose: Purpose) {
        let Some(call) = requester.call else {
            let to = requester.peer;
            return self.effects.push(Effect::Answer { to, message, purpose, deadline: None });
        };
        if let Some(index) = self.calls.iter().rposition(|(id, _)| *id == call) {
            self.deferred.push_back(Event::Answer(self.calls.remove(index).1, message));
        }
    }

    /// Sends `message` back to the job's part at `requester`, which does not wait for a reply.
    pub fn tell_back(&mut self, requester: Requester, message: Message, purpose: Purpose) {
        let (to, deadline) = (requester.peer, Some(requester.deadline));
        match to.speaker == self.me {
            true => self.deferred.push_back(Event::Message(requester, message)),
            false => self.effects.push(Effect::Answer { to, message, purpose, deadline }),
        }
    }

    /// The requester to hand to a procedure of this job that is called on behalf of `requester`.
    /// The procedure answers it as it would any other, and that answer comes with `then`.
    pub fn call(&mut self, requester: Requester, then: C) -> Requester {
        self.last_call += 1;
        self.calls.push((CallId(self.last_call), then));
        Requester { call: Some(CallId(self.last_call)), ..requester }
    }

    /// Takes a message whose recipient has turned out to be this very PCE, as it serves the next
    /// domain too or is that domain's backup. A request becomes a call.
    pub(super) fn take_own(&mut self, message: Message, envelope: Envelope<C>) {
        let Some(requester) = envelope.on_behalf_of else { return };
        let myself = Peer { speaker: self.me, connection: ConnectionId::default() };
        let requester = match envelope.awaits {
            Some((Awaits::Reply, then)) => self.call(requester, then),
            _ => Requester::new(myself, requester.deadline),
        };
        self.inbox.push_back(Event::Message(requester, message));
    }

    /// Goes on with `then` once the messages so far have left.
    pub fn defer(&mut self, then: C) {
        self.deferred.push_back(Event::Resume(then));
    }

    /// Every message needs a request id. This has the job's later ones to `requester` carry `id`,
    /// that of its request, so that it can tell what they belong to.
    pub fn repeat_id(&mut self, requester: Requester, id: RequestId) {
        self.effects.push(Effect::RepeatId(requester.peer, id));
    }

    /// Stops waiting for the messages whose continuations are `unwanted`.
    pub fn withdraw(&mut self, unwanted: impl Fn(&C) -> bool + Send + 'static) {
        self.effects.push(Effect::Withdraw(Box::new(unwanted)));
    }

    /// Ends the job at once, without an answer.
    pub fn abandon(&mut self) {
        self.effects = vec![Effect::Abandon];
    }

    pub fn compute(&mut self, on: RunsOn) {
        self.effects.push(Effect::Compute(on));
    }

    pub fn observe(&mut self, observation: Observation) {
        self.effects.push(Effect::Observe(observation));
    }

    /// `finding` is called only if someone is to read it.
    pub fn report(&mut self, finding: impl FnOnce() -> Finding) {
        if self.reports_findings {
            self.observe(Observation::Found(Box::new(finding())));
        }
    }
}
