//! A speaker's sessions, and its table of pending requests.
//!
//! Procedures name a recipient and say how to go on when the answer comes. Everything else happens
//! here: setting up the session, numbering the request, trying a domain's next PCE if one cannot
//! be reached, and matching each reply to its request.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};

use rustc_hash::FxHashMap;

use super::session::{self, State, Step, Timer, Trigger};
use super::{Action, Discard, Finding, Input, Observation, Purpose, policy};
use crate::model::{Directory, DomainId, PceConfig, PceId, SegmentId, Speaker};
use crate::pcep::{
    AttemptId, DsList, ErrorCode, Message, NoPath, PcErr, PcRep, PcReq, RequestBody, RequestId,
};

/// Whom a message is for.
#[derive(Debug, Clone, Copy)]
pub enum Recipient {
    Speaker(Speaker),
    /// The first of the domain's PCEs that can be reached.
    Domain(DomainId),
}

/// What a speaker has to act on. `C` is the continuation that it gave with its request.
#[derive(Debug)]
pub enum Incoming<C> {
    Request(Speaker, Box<PcReq>),
    KeyRequest(Speaker, RequestId, SegmentId),
    Reply(C, Box<PcRep>),
    Error(C, Box<PcErr>),
    /// The recipient cannot be reached. The message comes back too if it never left.
    Unreachable(C, NoPath, Option<Box<Message>>),
    /// A reply, error or notification with an ATTEMPT TLV. It need not answer any request.
    Drpc(Speaker, Message),
}

/// Numbers the requests and the runs of DRPC of all the speakers in one process. They share its
/// sessions, on which no two requests may have the same id (RFC 5440 section 7.4.1).
#[derive(Debug, Default)]
pub struct Numbering(AtomicU32);

impl Numbering {
    pub fn starting_after(last: u32) -> Self {
        Self(AtomicU32::new(last))
    }

    /// The first of `count` consecutive numbers. None of them is 0, which is no valid id.
    pub fn take(&self, count: u32) -> u32 {
        loop {
            let last = self.0.fetch_add(count, Ordering::Relaxed);
            if last.checked_add(count).is_some() {
                return last + 1;
            }
        }
    }
}

#[derive(Debug)]
pub struct Peers<'a, C> {
    pub me: Speaker,
    pub directory: &'a Directory,
    /// `None` for the PCC and the reference, which have no policy.
    config: Option<&'a PceConfig>,
    supports_hpce: bool,
    peers: FxHashMap<Speaker, Peer<C>>,
    incoming: VecDeque<Incoming<C>>,
    pub actions: Vec<Action>,
    /// Whether anyone reads [`Finding`]s, which take time to make.
    pub reports_findings: bool,
    /// `None` where it has its sessions to itself, and so counts from 1 on each.
    pub numbering: Option<&'a Numbering>,
}

#[derive(Debug)]
struct Peer<C> {
    state: State,
    sessions_opened: u8,
    /// From its Open.
    ds_list: Option<DsList>,
    /// Why the last session failed. No other is tried until the peer itself calls.
    outage: Option<NoPath>,
    last_id: u32,
    /// The request id that each run of DRPC has on this session.
    attempt_ids: Vec<(AttemptId, RequestId)>,
    /// Waiting for the session to come up.
    queued: Vec<Outgoing<C>>,
    pending: Vec<Pending<C>>,
}

#[derive(Debug)]
struct Outgoing<C> {
    message: Message,
    purpose: Purpose,
    /// `None` where nothing depends on whether it arrives.
    awaited: Option<Box<Awaited<C>>>,
}

#[derive(Debug)]
struct Awaited<C> {
    continuation: C,
    /// The PCEs to try next, in reverse order.
    backups: Vec<PceId>,
}

/// A row of the table of pending requests.
#[derive(Debug)]
struct Pending<C> {
    /// `None` for DRPC's trees and errors, which get no reply but must not be lost unnoticed.
    id: Option<RequestId>,
    attempt: Option<AttemptId>,
    /// False for all that a run of DRPC sends, as a run goes by its own progress.
    needs_reply: bool,
    awaited: Box<Awaited<C>>,
    /// Kept only if there is a backup to send it to.
    copy: Option<Box<(Message, Purpose)>>,
}

impl<C> Default for Peer<C> {
    fn default() -> Self {
        Self {
            state: State::Idle,
            sessions_opened: 0,
            ds_list: None,
            outage: None,
            last_id: 0,
            attempt_ids: Vec::new(),
            queued: Vec::new(),
            pending: Vec::new(),
        }
    }
}

impl<'a, C> Peers<'a, C> {
    pub fn new(
        me: Speaker,
        directory: &'a Directory,
        config: Option<&'a PceConfig>,
        supports_hpce: bool,
    ) -> Self {
        Self {
            me,
            directory,
            config,
            supports_hpce,
            peers: FxHashMap::default(),
            incoming: VecDeque::new(),
            actions: Vec::new(),
            reports_findings: false,
            numbering: None,
        }
    }

    /// Sends a message. Its reply, or the news that it cannot arrive, comes with `continuation`.
    pub fn ask(&mut self, to: Recipient, message: Message, purpose: Purpose, continuation: C) {
        let (first, backups) = match to {
            Recipient::Speaker(speaker) => (speaker, Vec::new()),
            Recipient::Domain(domain) => {
                let pces = self.directory.pces_of(domain);
                (Speaker::Pce(pces[0]), pces[1..].iter().rev().copied().collect())
            }
        };
        let awaited = Some(Box::new(Awaited { continuation, backups }));
        self.dispatch(first, Outgoing { message, purpose, awaited });
    }

    /// Sends a message that is simply lost if `to` cannot be reached.
    pub fn tell(&mut self, to: Speaker, message: Message, purpose: Purpose) {
        self.dispatch(to, Outgoing { message, purpose, awaited: None });
    }

    /// Takes one input. Whatever it brings is then to be had from [`Self::next_incoming`].
    pub fn receive(&mut self, from: Speaker, input: Input) {
        let trigger = match &input {
            Input::Connected => Trigger::Connected,
            Input::Disconnected => Trigger::Disconnected,
            Input::Message(message) => Trigger::of(message),
            Input::Unusable { .. } => Trigger::Message,
            Input::Malformed => Trigger::Malformed,
            Input::Expired(timer) => Trigger::Expired(*timer),
            Input::Established(ds_list) => {
                self.peer(from).ds_list.clone_from(ds_list);
                return self.on_session_up(from);
            }
            Input::Lost { timed_out } => return self.on_session_lost(from, *timed_out),
        };
        let was_up = from == self.me || self.advance(from, trigger) == State::Up;
        match input {
            Input::Message(Message::Open(open)) => {
                self.peer(from).ds_list = open.ds_lists.into_iter().next();
            }
            Input::Message(message) if was_up => self.sort(from, message),
            Input::Unusable { id, code } if was_up => self.complain(from, id, code),
            _ => {}
        }
    }

    pub fn next_incoming(&mut self) -> Option<Incoming<C>> {
        self.incoming.pop_front()
    }

    /// Takes the request `id` that was sent to `peer` out of the table.
    pub fn take_pending(&mut self, peer: Speaker, id: RequestId) -> Option<C> {
        let pending = &mut self.peers.get_mut(&peer)?.pending;
        let index = pending.iter().rposition(|row| row.id == Some(id))?;
        Some(pending.remove(index).awaited.continuation)
    }

    /// The continuation of the request `id` that this speaker has made of itself.
    pub fn own_request(&self, id: RequestId) -> Option<&C> {
        let mut pending = self.peers.get(&self.me)?.pending.iter();
        pending.rfind(|row| row.id == Some(id)).map(|row| &row.awaited.continuation)
    }

    /// Takes all that belongs to a run of DRPC out of the table.
    pub fn forget(&mut self, attempt: AttemptId) {
        for peer in self.peers.values_mut() {
            peer.pending.retain(|row| row.attempt != Some(attempt));
        }
    }

    /// The other speakers for which it holds a message, or a row of the table.
    pub fn awaited(&self) -> Vec<Speaker> {
        let is_awaited = |peer: &Peer<C>| !peer.queued.is_empty() || !peer.pending.is_empty();
        let awaited = self.peers.iter().filter(|&(&id, peer)| id != self.me && is_awaited(peer));
        awaited.map(|(&id, _)| id).collect()
    }

    /// Whether every message has left, and every request has had its reply.
    pub fn is_idle(&self) -> bool {
        let is_answered = |peer: &Peer<C>| !peer.pending.iter().any(|row| row.needs_reply);
        self.peers.values().all(|peer| peer.queued.is_empty() && is_answered(peer))
    }

    pub fn compute(&mut self) {
        self.actions.push(Action::Compute);
    }

    pub fn observe(&mut self, observation: Observation) {
        self.actions.push(Action::Observe(observation));
    }

    /// `finding` is called only if someone is to read it.
    pub fn report(&mut self, finding: impl FnOnce() -> Finding) {
        if self.reports_findings {
            self.observe(Observation::Found(Box::new(finding())));
        }
    }

    fn peer(&mut self, peer: Speaker) -> &mut Peer<C> {
        self.peers.entry(peer).or_default()
    }

    /// Moves the session with `peer` on, and returns the state that it was in.
    fn advance(&mut self, peer: Speaker, trigger: Trigger) -> State {
        let state = &mut self.peer(peer).state;
        let (after, steps) = session::transition(*state, trigger);
        let before = std::mem::replace(state, after);
        for &step in steps {
            self.take_step(peer, step);
        }
        if after == State::Up && before != State::Up {
            self.on_session_up(peer);
        } else if after == State::Idle && before != State::Idle {
            self.on_session_lost(peer, trigger == Trigger::Expired(Timer::Dead));
        }
        before
    }

    fn take_step(&mut self, to: Speaker, step: Step) {
        let send = |message| Action::Send { to, message, purpose: Purpose::Session };
        let action = match step {
            Step::Connect => Action::Connect(to),
            Step::Disconnect => Action::Disconnect(to),
            Step::Start(timer) => Action::StartTimer(to, timer),
            Step::SendKeepalive => send(Message::Keepalive),
            Step::SendClose(reason) => send(Message::Close(reason)),
            Step::SendError(code) => send(Message::Error(Box::new(PcErr::new(code, self.me)))),
            Step::SendOpen => {
                let opened = &mut self.peer(to).sessions_opened;
                let session_id = std::mem::replace(opened, opened.wrapping_add(1));
                let hpce = policy::hpce_role(self.config, to).filter(|_| self.supports_hpce);
                let dead_timer = self.directory.dead_timer;
                send(Message::Open(policy::open(self.config, to, dead_timer, session_id, hpce)))
            }
        };
        self.actions.push(action);
    }

    fn on_session_up(&mut self, speaker: Speaker) {
        let peer = self.peer(speaker);
        (peer.state, peer.outage) = (State::Up, None);
        for outgoing in std::mem::take(&mut peer.queued) {
            self.dispatch(speaker, outgoing);
        }
    }

    fn on_session_lost(&mut self, pce: Speaker, timed_out: bool) {
        let (why, peer) = (NoPath::Unavailable { pce, timed_out }, self.peer(pce));
        (peer.state, peer.outage) = (State::Idle, Some(why));
        let (pending, queued) =
            (std::mem::take(&mut peer.pending), std::mem::take(&mut peer.queued));
        for Pending { awaited, copy, .. } in pending {
            match copy.map(|copy| *copy) {
                Some((message, purpose)) => {
                    self.dispatch(pce, Outgoing { message, purpose, awaited: Some(awaited) });
                }
                None => {
                    self.incoming.push_back(Incoming::Unreachable(awaited.continuation, why, None))
                }
            }
        }
        queued.into_iter().for_each(|outgoing| self.dispatch(pce, outgoing));
    }

    /// Sends a message now if the session is up, and else once it is, or else to a backup.
    fn dispatch(&mut self, to: Speaker, mut outgoing: Outgoing<C>) {
        let peer = self.peers.entry(to).or_default();
        if to == self.me || peer.state == State::Up {
            let Outgoing { message, purpose, awaited } = outgoing;
            let message = peer.prepare(message, purpose, awaited, self.numbering);
            return self.actions.push(Action::Send { to, message, purpose });
        }
        let Some(why) = peer.outage else {
            peer.queued.push(outgoing);
            self.advance(to, Trigger::Initialize);
            return;
        };
        if let Some(backup) = outgoing.awaited.as_mut().and_then(|awaited| awaited.backups.pop()) {
            self.dispatch(Speaker::Pce(backup), outgoing);
        } else if let Outgoing { message, awaited: Some(awaited), .. } = outgoing {
            self.incoming.push_back(Incoming::Unreachable(
                awaited.continuation,
                why,
                Some(Box::new(message)),
            ));
        }
    }

    /// Finds out what a message on an established session is about.
    fn sort(&mut self, from: Speaker, message: Message) {
        let attempt = message.attempt();
        let incoming = match message {
            Message::Request(request) => {
                if let Some(attempt) = attempt {
                    self.peer(from).attempt_ids.push((attempt, request.id));
                }
                Incoming::Request(from, request)
            }
            Message::KeyRequest { id, key } => Incoming::KeyRequest(from, id, key),
            _ if attempt.is_some() => Incoming::Drpc(from, message),
            Message::Reply(reply) => match self.take_pending(from, reply.id) {
                Some(continuation) => Incoming::Reply(continuation, reply),
                // RFC 5440 section 7.4.2.
                None => return self.complain(from, Some(reply.id), ErrorCode::UNKNOWN_REQUEST),
            },
            // An error about an unknown request says nothing of our own request with that id.
            Message::Error(error) if error.code != ErrorCode::UNKNOWN_REQUEST => {
                match error.id.and_then(|id| self.take_pending(from, id)) {
                    Some(continuation) => Incoming::Error(continuation, error),
                    None => return self.observe(Observation::Discarding(Discard::TooLate)),
                }
            }
            _ => return,
        };
        self.incoming.push_back(incoming);
    }

    fn complain(&mut self, to: Speaker, id: Option<RequestId>, code: ErrorCode) {
        let error = PcErr { id, ..PcErr::new(code, self.me) };
        self.tell(to, Message::Error(Box::new(error)), Purpose::RaiseError);
    }
}

impl<C> Peer<C> {
    /// Fits a message to this session, and enters it in the table.
    fn prepare(
        &mut self,
        mut message: Message,
        purpose: Purpose,
        awaited: Option<Box<Awaited<C>>>,
        numbering: Option<&Numbering>,
    ) -> Message {
        let (attempt, id_count) = (message.attempt(), message.id_count());
        let has_backup = awaited.as_ref().is_some_and(|awaited| !awaited.backups.is_empty());
        let copy = has_backup.then(|| Box::new((message.clone(), purpose)));
        let new_id = match &mut message {
            Message::Request(request) => {
                if let Some(offered) = &self.ds_list {
                    policy::choose_offered_structure(&mut request.request, offered);
                }
                Some(self.next_id(id_count, attempt, numbering))
            }
            Message::KeyRequest { .. } => Some(self.next_id(1, None, numbering)),
            _ => None,
        };
        let id = new_id.or_else(|| attempt.map(|attempt| self.id_of(attempt, id_count, numbering)));
        if let Some((field, id)) = message.id_mut().zip(id) {
            *field = id;
        }
        let needs_reply = attempt.is_none()
            || matches!(&message, Message::Request(it) if matches!(it.body, RequestBody::Sequence { .. }));
        let row = |awaited| Pending { id: new_id, attempt, needs_reply, awaited, copy };
        self.pending.extend(awaited.map(row));
        message
    }

    /// No two requests on a session have the same id (RFC 5440 section 7.4.1).
    fn next_id(
        &mut self,
        count: u32,
        attempt: Option<AttemptId>,
        numbering: Option<&Numbering>,
    ) -> RequestId {
        let id = RequestId(numbering.map_or(self.last_id + 1, |shared| shared.take(count)));
        self.last_id += count;
        self.attempt_ids.extend(attempt.map(|attempt| (attempt, id)));
        id
    }

    /// DRPC's other messages use the id of its PCReq on this session, or a new one if it had none.
    fn id_of(
        &mut self,
        attempt: AttemptId,
        count: u32,
        numbering: Option<&Numbering>,
    ) -> RequestId {
        let known = self.attempt_ids.iter().rfind(|(known, _)| *known == attempt);
        known.map(|&(_, id)| id).unwrap_or_else(|| self.next_id(count, Some(attempt), numbering))
    }
}
