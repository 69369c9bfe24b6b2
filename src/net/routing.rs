//! Gets each message from another PCE to the request that it belongs to, and each request to the
//! sessions that it needs.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::computation::Transport;
use super::served::Served;
use super::server::Server;
use super::session::Session;
use super::{limits, lock};
use crate::model::Speaker;
use crate::pce::Input;
use crate::pcep::{AttemptId, DsList, Message, RequestBody, RequestId};

/// How many finished parts of runs of DRPC are remembered, so that a late tree starts nothing.
const REMEMBERED_RUNS: usize = 1_024;

/// An established session with another PCE.
#[derive(Clone)]
pub struct PeerSession {
    pub peer: Speaker,
    pub session: Arc<Session>,
    pub ds_list: Option<DsList>,
}

/// Names a request that is in progress in this process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TaskId(u64);

/// What ties a message to a request in progress.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Request(RequestId),
    Run(AttemptId),
}

enum Event {
    Up(PeerSession),
    Unreachable { peer: Speaker, timed_out: bool },
    Ended { session: Arc<Session>, timed_out: bool },
    Message(PeerSession, Message),
}

#[derive(Default)]
struct Task {
    events: VecDeque<Event>,
    has_events: Arc<Condvar>,
    keys: Vec<Key>,
    /// The positions in runs of DRPC for which it has had a message.
    positions: Vec<(AttemptId, usize)>,
}

enum PeerState {
    /// These requests wait to hear what comes of it.
    Connecting(Vec<TaskId>),
    Up(PeerSession),
    /// It did not answer, and is not tried again before this time.
    Silent(Instant),
}

#[derive(Default)]
pub struct Routing {
    tasks: FxHashMap<TaskId, Task>,
    owners: FxHashMap<Key, TaskId>,
    peers: FxHashMap<Speaker, PeerState>,
    finished: VecDeque<(AttemptId, usize)>,
    last_task: u64,
}

/// What is to become of a message from another PCE.
pub enum Routed {
    /// A request in progress has it, or it comes too late for one.
    Taken,
    Starts(TaskId, Message),
    Overloaded(Message),
}

/// The position in a run of DRPC that `message` is for.
fn position(message: &Message) -> Option<(AttemptId, usize)> {
    match message {
        Message::Request(request) => match &request.body {
            RequestBody::Drpc { attempt, position } => Some((*attempt, position.index)),
            _ => None,
        },
        Message::Reply(reply) => reply.drpc.as_ref().map(|target| (target.attempt, target.index)),
        _ => None,
    }
}

/// The request of this process's that `message` answers or gives back.
fn answered(message: &Message) -> Option<RequestId> {
    match message {
        Message::Request(request) => match &request.body {
            RequestBody::Search(search) => search.returns,
            _ => None,
        },
        Message::Reply(reply) => Some(reply.id),
        Message::Error(error) => error.id,
        _ => None,
    }
}

impl Routing {
    /// A new request, unless `limit` are in progress.
    pub fn begin(&mut self, limit: usize) -> Option<TaskId> {
        self.last_task += 1;
        let id = (self.tasks.len() < limit).then_some(TaskId(self.last_task))?;
        self.tasks.insert(id, Task::default());
        Some(id)
    }

    pub fn finish(&mut self, id: TaskId) {
        let Some(task) = self.tasks.remove(&id) else { return };
        task.keys.iter().for_each(|key| _ = self.owners.remove(key));
        self.finished.extend(task.positions);
        self.finished.drain(..self.finished.len().saturating_sub(REMEMBERED_RUNS));
    }

    fn claim(&mut self, id: TaskId, key: Key) {
        if let Some(task) = self.tasks.get_mut(&id).filter(|_| !self.owners.contains_key(&key)) {
            task.keys.push(key);
            self.owners.insert(key, id);
        }
    }

    fn tell(&mut self, id: TaskId, event: Event) {
        if let Some(task) = self.tasks.get_mut(&id) {
            task.events.push_back(event);
            task.has_events.notify_one();
        }
    }

    /// `me` is this process.
    pub fn route(&mut self, from: &PeerSession, me: Speaker, message: Message) -> Routed {
        // The parent keeps nothing of a run between two of its messages.
        let run = message.attempt().filter(|_| me != Speaker::Parent).map(Key::Run);
        let key =
            if message.attempt().is_some() { run } else { answered(&message).map(Key::Request) };
        let position = position(&message);
        if let Some(&id) = key.and_then(|key| self.owners.get(&key)) {
            let room = limits::UNREAD_MESSAGES + self.peers.len();
            if let Some(task) = self.tasks.get_mut(&id).filter(|task| task.events.len() < room) {
                task.positions.extend(position.filter(|it| !task.positions.contains(it)));
                self.tell(id, Event::Message(from.clone(), message));
            }
            return Routed::Taken;
        }
        let starts = match &message {
            Message::Request(_) | Message::KeyRequest { .. } => answered(&message).is_none(),
            // DRPC: a tree that repeats its request may be the first that this PCE hears of a run.
            Message::Reply(reply) => reply.drpc.as_ref().is_some_and(|it| it.request.is_some()),
            Message::Error(error) => me == Speaker::Parent && error.attempt.is_some(),
            _ => false,
        };
        if !starts || position.is_some_and(|position| self.finished.contains(&position)) {
            return Routed::Taken;
        }
        let Some(id) = self.begin(limits::REQUESTS) else { return Routed::Overloaded(message) };
        run.into_iter().for_each(|run| self.claim(id, run));
        self.tasks.entry(id).or_default().positions.extend(position);
        Routed::Starts(id, message)
    }

    /// Requests use this session from now on, whichever side has opened it.
    pub fn on_up(&mut self, up: &PeerSession) {
        if let Some(PeerState::Connecting(waiting)) =
            self.peers.insert(up.peer, PeerState::Up(up.clone()))
        {
            waiting.into_iter().for_each(|id| self.tell(id, Event::Up(up.clone())));
        }
    }

    /// A PCE that refuses the connection costs no time, so the next request tries it again.
    pub fn on_unreachable(&mut self, peer: Speaker, timed_out: bool) {
        let Some(PeerState::Connecting(waiting)) = self.peers.get_mut(&peer) else { return };
        for id in std::mem::take(waiting) {
            self.tell(id, Event::Unreachable { peer, timed_out });
        }
        match timed_out {
            true => {
                self.peers.insert(peer, PeerState::Silent(Instant::now() + limits::RETRY_AFTER))
            }
            false => self.peers.remove(&peer),
        };
    }

    pub fn on_ended(&mut self, PeerSession { peer, session, .. }: &PeerSession, timed_out: bool) {
        if matches!(self.peers.get(peer), Some(PeerState::Up(up)) if Arc::ptr_eq(&up.session, session))
        {
            self.peers.remove(peer);
        }
        for id in Vec::from_iter(self.tasks.keys().copied()) {
            self.tell(id, Event::Ended { session: Arc::clone(session), timed_out });
        }
    }

    /// Gets the request `id` a session with `peer`, and says whether a connection must be made.
    fn connect(&mut self, id: TaskId, peer: Speaker) -> bool {
        let event = match self.peers.get_mut(&peer) {
            Some(PeerState::Up(up)) => Event::Up(up.clone()),
            Some(PeerState::Connecting(waiting)) => {
                waiting.push(id);
                return false;
            }
            Some(PeerState::Silent(until)) if Instant::now() < *until => {
                Event::Unreachable { peer, timed_out: true }
            }
            Some(PeerState::Silent(_)) | None => {
                self.peers.insert(peer, PeerState::Connecting(vec![id]));
                return true;
            }
        };
        self.tell(id, event);
        false
    }
}

/// The sessions of one request. Dropping it ends the request.
pub struct TaskTransport<'a> {
    server: &'a Arc<Server>,
    served: &'a Served,
    id: TaskId,
    /// Two PCEs that call each other at once have two sessions. A request keeps to one, so that its
    /// messages stay in order.
    sessions: FxHashMap<Speaker, PeerSession>,
    ready: VecDeque<(Speaker, Input)>,
    patience: Duration,
    deadline: Instant,
}

impl<'a> TaskTransport<'a> {
    /// `asker` is the session on which another PCE has made the request.
    pub fn new(
        server: &'a Arc<Server>,
        served: &'a Served,
        id: TaskId,
        asker: Option<PeerSession>,
    ) -> Self {
        // Whoever asks must wait longer than the PCE that it asks, to hear what that one makes of
        // a silent peer.
        let patience = match &asker {
            None => served.patience(),
            Some(_) if served.me() == Speaker::Parent => served.patience() / 2,
            Some(_) => served.patience() * 3 / 4,
        };
        let sessions = asker.into_iter().map(|asker| (asker.peer, asker)).collect();
        let (ready, deadline) = (VecDeque::new(), Instant::now() + patience);
        Self { server, served, id, sessions, ready, patience, deadline }
    }

    fn take_event(&mut self, event: Event) {
        match event {
            Event::Up(up) => self.join(up),
            Event::Message(from, message) => {
                let peer = from.peer;
                if !self.sessions.contains_key(&peer) {
                    self.join(from);
                }
                self.ready.push_back((peer, Input::Message(message)));
            }
            Event::Unreachable { peer, timed_out } => {
                self.ready.push_back((peer, Input::Lost { timed_out }))
            }
            Event::Ended { session, timed_out } => {
                let lost = self.sessions.extract_if(|_, used| Arc::ptr_eq(&used.session, &session));
                self.ready.extend(lost.map(|(peer, _)| (peer, Input::Lost { timed_out })));
            }
        }
    }

    fn join(&mut self, up: PeerSession) {
        self.ready.push_back((up.peer, Input::Established(up.ds_list.clone())));
        self.sessions.entry(up.peer).or_insert(up);
    }
}

impl Transport for TaskTransport<'_> {
    fn connect(&mut self, peer: Speaker) {
        if let Some(up) = self.sessions.get(&peer) {
            return self.join(up.clone());
        }
        let must_call = lock(&self.server.routing).connect(self.id, peer);
        if must_call {
            self.server.call(peer);
        }
    }

    fn send(&mut self, to: Speaker, message: &Message) {
        let Some(up) = self.sessions.get(&to) else { return };
        let me = self.served.me();
        let id = match message {
            Message::Request(request) => Some(request.id),
            Message::KeyRequest { id, .. } => Some(*id),
            _ => None,
        };
        let run = message.attempt().filter(|_| me != Speaker::Parent).map(Key::Run);
        for key in id.map(Key::Request).into_iter().chain(run) {
            lock(&self.server.routing).claim(self.id, key);
        }
        up.session.send(&self.served.codec(me, to).encode(message));
    }

    fn receive(&mut self) -> Option<(Speaker, Input)> {
        while self.ready.is_empty() {
            let Some(left) = self.deadline.checked_duration_since(Instant::now()) else {
                self.deadline = Instant::now() + self.patience;
                return None;
            };
            let mut routing = lock(&self.server.routing);
            let task = routing.tasks.get_mut(&self.id)?;
            if let Some(event) = task.events.pop_front() {
                drop(routing);
                self.take_event(event);
            } else {
                let has_events = Arc::clone(&task.has_events);
                drop(
                    has_events.wait_timeout(routing, left).unwrap_or_else(PoisonError::into_inner),
                );
            }
        }
        self.ready.pop_front()
    }

    fn receive_or_finish(&mut self) -> Option<(Speaker, Input)> {
        while self.ready.is_empty() {
            let mut routing = lock(&self.server.routing);
            let Some(event) = routing.tasks.get_mut(&self.id)?.events.pop_front() else {
                routing.finish(self.id);
                return None;
            };
            drop(routing);
            self.take_event(event);
        }
        self.ready.pop_front()
    }
}

impl Drop for TaskTransport<'_> {
    fn drop(&mut self) {
        lock(&self.server.routing).finish(self.id);
    }
}
