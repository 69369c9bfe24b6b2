//! The sessions of a node: opening them, keeping them up, and what their end means.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::pending::Row;
use super::session::{Response, Session, State, Trigger};
use super::{Action, ConnectionId, Identity, Input, JobState, Liveness, NEVER, Node, Peer, policy};
use crate::model::{Micros, Speaker};
use crate::pce::Purpose;
use crate::pcep::{CloseReason, ErrorCode, JobId, Message, PcErr, RequestId};

/// How long a PCE that did not answer a call is left alone, so that not every job waits for it.
const RETRY_AFTER: Micros = Micros::from_secs(5);

/// All that a node has to do with one speaker, or with all its clients.
pub(super) struct Contact<C> {
    /// In ascending order of connection.
    sessions: SmallVec<[Session; 1]>,
    /// The session that new requests take. It stays the same while it is up, so they keep their order.
    pub current: Option<ConnectionId>,
    /// Whether the driver has been asked for a connection, and has not said what came of it.
    is_calling: bool,
    sessions_opened: u8,
    /// This speaker's rows of the table of pending requests, the oldest first.
    pub rows: VecDeque<Row<C>>,
    /// Whether one of them may wait for a sign of life.
    pub is_watched: bool,
}

impl<C> Default for Contact<C> {
    fn default() -> Self {
        Self {
            sessions: SmallVec::new(),
            current: None,
            is_calling: false,
            sessions_opened: 0,
            rows: VecDeque::new(),
            is_watched: false,
        }
    }
}

impl<C> Contact<C> {
    fn find(&self, connection: ConnectionId) -> Result<usize, usize> {
        self.sessions.binary_search_by_key(&connection, |session| session.connection)
    }

    pub fn session(&mut self, connection: ConnectionId) -> Option<&mut Session> {
        self.find(connection).ok().map(|index| &mut self.sessions[index])
    }

    fn add(&mut self, session: Session) {
        match self.find(session.connection) {
            Ok(index) => self.sessions[index] = session,
            Err(index) => self.sessions.insert(index, session),
        }
    }

    /// Says whether the driver must be asked for a connection, and takes it that it will be.
    pub fn starts_calling(&mut self) -> bool {
        self.sessions.is_empty() && !std::mem::replace(&mut self.is_calling, true)
    }
}

impl<S: JobState> Node<S> {
    pub fn is_up(&self, peer: Peer) -> bool {
        let state = |it: &Contact<_>| Some(it.sessions[it.find(peer.connection).ok()?].state);
        self.contacts.get(&peer.speaker).and_then(state) == Some(State::Up)
    }

    /// Closes every session (RFC 5440 section 6.8). The node is of no further use.
    pub fn close_all(&mut self) {
        for peer in self.peers_where(|_| true) {
            self.respond(peer, Message::Close(CloseReason::NO_EXPLANATION));
            self.actions.push(Action::Disconnect(peer));
        }
        self.contacts.clear();
    }

    /// Moves the session on. Returns the message if it is one for the jobs.
    pub(super) fn on_session_input(
        &mut self,
        own: &Identity,
        from: Peer,
        input: Input,
    ) -> Option<Message> {
        match input {
            Input::Connected(liveness) => {
                self.open(own, from, liveness, from.speaker);
                self.contacts.get_mut(&from.speaker)?.is_calling = false;
            }
            Input::Accepted { liveness, likely } => self.open(own, from, liveness, likely),
            Input::Established(ds_list) => {
                let contact = self.contacts.entry(from.speaker).or_default();
                contact.is_calling = false;
                contact.add(Session::established(from.connection, ds_list));
                self.on_up(own, from);
            }
            Input::Identified(speaker) => {
                let session = self.remove_session(from)?;
                self.contacts.entry(speaker).or_default().add(session);
            }
            Input::Unanswered { timed_out } => {
                self.contacts.get_mut(&from.speaker)?.is_calling = false;
                self.on_no_session(own, from.speaker, timed_out);
            }
            Input::Disconnected => _ = self.advance(own, from, Trigger::Disconnected),
            Input::Malformed => _ = self.advance(own, from, Trigger::Malformed),
            Input::Expelled => _ = self.advance(own, from, Trigger::Expelled),
            Input::Proposed { keepalive, dead_timer } => {
                let now = self.now;
                match self.session(from)?.take_proposal(keepalive, dead_timer, now) {
                    Some(open) => {
                        self.respond(from, Message::Open(open));
                        self.wake_at(now);
                    }
                    None => _ = self.advance(own, from, Trigger::Proposal),
                }
            }
            Input::Alive => _ = self.advance(own, from, Trigger::Message),
            Input::Unusable { id, code } => {
                self.advance(own, from, Trigger::Message);
                self.complain(own, from, id, code);
            }
            Input::UnusableReply { id, code } => {
                if self.advance(own, from, Trigger::Message) {
                    self.complain(own, from, Some(id), code);
                    return Some(PcErr { id: Some(id), ..PcErr::new(code, own.me) }.into());
                }
            }
            Input::Message(message) => {
                if let Message::Open(open) = &message {
                    self.session(from)?.accept(open);
                }
                return self.advance(own, from, Trigger::of(&message)).then_some(message);
            }
        }
        None
    }

    /// Sends a message if this session is up.
    pub(super) fn send_on(
        &mut self,
        to: Peer,
        mut message: Message,
        purpose: Purpose,
        job: Option<JobId>,
    ) {
        let Some(session) = self.session(to).filter(|it| it.state == State::Up) else { return };
        if let Message::Request(request) = &mut message {
            request.id = session.next_id(request.request.id_count());
        }
        self.actions.push(Action::Send { to, message, purpose, job });
    }

    pub(super) fn complain(
        &mut self,
        own: &Identity,
        to: Peer,
        id: Option<RequestId>,
        code: ErrorCode,
    ) {
        let error = PcErr { id, ..PcErr::new(code, own.me) };
        self.send_on(to, Message::Error(Box::new(error)), Purpose::RaiseError, None);
    }

    pub(super) fn expire_sessions(&mut self, own: &Identity) {
        let now = self.now;
        for peer in self.peers_where(|session| session.expires <= now) {
            self.advance(own, peer, Trigger::Expired);
        }
        for peer in self.peers_where(|session| session.keepalive_at <= now) {
            self.session(peer).into_iter().for_each(|session| session.note_keepalive(now));
            self.respond(peer, Message::Keepalive);
        }
        let sessions = self.contacts.values().flat_map(|contact| &contact.sessions);
        let next = sessions.map(|session| session.expires.min(session.keepalive_at)).min();
        self.wake_at(next.unwrap_or(NEVER));
    }

    fn session(&mut self, peer: Peer) -> Option<&mut Session> {
        self.contacts.get_mut(&peer.speaker)?.session(peer.connection)
    }

    fn peers_where(&self, is_wanted: impl Fn(&Session) -> bool) -> Vec<Peer> {
        let mut peers = Vec::new();
        for (&speaker, contact) in &self.contacts {
            let wanted = contact.sessions.iter().filter(|session| is_wanted(session));
            peers.extend(wanted.map(|session| Peer { speaker, connection: session.connection }));
        }
        peers.sort_unstable_by_key(|peer| (peer.speaker, peer.connection));
        peers
    }

    fn respond(&mut self, to: Peer, message: Message) {
        self.actions.push(Action::Send { to, message, purpose: Purpose::Session, job: None });
    }

    fn open(&mut self, own: &Identity, peer: Peer, liveness: Liveness, greeted: Speaker) {
        let contact = self.contacts.entry(peer.speaker).or_default();
        let mut open = policy::open(own, greeted, contact.sessions_opened);
        contact.sessions_opened = contact.sessions_opened.wrapping_add(1);
        let session = Session::opening(peer.connection, liveness, greeted, &mut open, self.now);
        let expires = session.expires;
        contact.add(session);
        self.wake_at(expires);
        self.respond(peer, Message::Open(open));
    }

    /// Moves a session on, and says whether it was up and still is.
    fn advance(&mut self, own: &Identity, peer: Peer, trigger: Trigger) -> bool {
        let Some(contact) = self.contacts.get_mut(&peer.speaker) else { return false };
        let is_watched = contact.is_watched;
        let Some(session) = contact.session(peer.connection) else { return false };
        let before = session.state;
        let response = session.advance(trigger, self.now);
        let (after, next_timer) = (session.state, session.expires.min(session.keepalive_at));
        self.wake_at(next_timer);
        if let Some(response) = response {
            let message = match response {
                Response::Keepalive => Message::Keepalive,
                Response::Error(code) => Message::Error(Box::new(PcErr::new(code, own.me))),
                Response::Close(reason) => Message::Close(reason),
            };
            self.respond(peer, message);
        }
        match (before, after) {
            (State::Up, State::Up) if is_watched => self.on_sign_of_life(own, peer.speaker),
            (State::KeepWait, State::Up) => self.on_up(own, peer),
            (_, State::Idle) => self.on_over(own, peer, before, trigger == Trigger::Expired),
            _ => {}
        }
        (before, after) == (State::Up, State::Up)
    }

    fn on_up(&mut self, own: &Identity, peer: Peer) {
        let Some(contact) = self.contacts.get_mut(&peer.speaker) else { return };
        contact.current.get_or_insert(peer.connection);
        self.left_alone.retain(|&(pce, _)| pce != peer.speaker);
        if !contact.rows.is_empty() {
            self.send_queued(own, peer.speaker);
        }
    }

    fn remove_session(&mut self, peer: Peer) -> Option<Session> {
        let contact = self.contacts.get_mut(&peer.speaker)?;
        let session = contact.sessions.remove(contact.find(peer.connection).ok()?);
        if contact.current == Some(peer.connection) {
            let up = contact.sessions.iter().find(|session| session.state == State::Up);
            contact.current = up.map(|session| session.connection);
        }
        Some(session)
    }

    fn on_over(&mut self, own: &Identity, peer: Peer, was: State, timed_out: bool) {
        self.remove_session(peer);
        self.actions.push(Action::Disconnect(peer));
        if was != State::Up {
            return self.on_no_session(own, peer.speaker, timed_out);
        }
        self.abandon_requests(own, |(requester, _)| requester == peer);
        self.fail_on(own, peer.speaker, Some(peer.connection), timed_out);
    }

    /// An attempt at a session has failed. A PCE that refuses the connection costs no time, so the
    /// next job tries it again.
    fn on_no_session(&mut self, own: &Identity, pce: Speaker, timed_out: bool) {
        let Some(contact) = self.contacts.get_mut(&pce) else { return };
        if contact.sessions.is_empty() && !contact.is_calling {
            if timed_out && pce != Speaker::Pcc {
                self.left_alone.retain(|&(other, _)| other != pce);
                self.left_alone.push((pce, self.now + RETRY_AFTER));
            }
            self.fail_on(own, pce, None, timed_out);
        }
    }
}
