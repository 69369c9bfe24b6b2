//! A node among real peers: from their messages to its inputs, and from its actions to bytes. It
//! has no socket, thread or clock, so a fuzzer can drive it as the server does.

mod errands;
mod state;
mod work;

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use slab::Slab;

use super::connection::{Ended, News, bytes_of, entity_id, error_numbers, input_of};
use super::limits;
use super::question::{Answer, Rejection, Sets, error_pdu, is_foreign, sr_capability};
use super::service::Runs;
use super::stateful::{Lsps, StatefulOptions};
use crate::model::{Choice, Micros, Procedure, Speaker};
use crate::pce::node::{Action, ConnectionId, Input, JobState, Liveness, NEVER, Peer, Task};
use crate::pce::{Node, Observation};
use crate::pcep::codec::Codec;
use crate::pcep::wire::numbers::{self, message, setup};
use crate::pcep::wire::{Body, Object, OwnNumber, Pdu, Tlv};
use crate::pcep::{ErrorCode, JobId, Message, PathRequest, RequestId};
use work::{Chore, InProgress};

/// The host itself is the node's one client that asks for paths, on a session without a connection.
const INTERNAL: Peer = Peer { speaker: Speaker::Pcc, connection: ConnectionId(u64::MAX) };

/// What a host wants done, in order.
pub enum Output<S: JobState> {
    /// [`Host::on_called`] or [`Host::on_unanswered`] must follow.
    Call(Speaker),
    /// One whole message. A PCE can take several in one write.
    Send {
        connection: ConnectionId,
        bytes: Vec<u8>,
        is_for_pce: bool,
    },
    HangUp(ConnectionId),
    /// The task must be run and given back to [`Host::resume`].
    Run(Box<Task<S>>),
}

pub struct Host<S: JobState> {
    service: Arc<dyn Runs<S>>,
    node: Node<S>,
    links: FxHashMap<ConnectionId, Link>,
    /// How often the file has been read again.
    reading: u64,
    errands: Slab<InProgress>,
    /// The errand that each job computes for, and the answers that errands have yet to be given.
    jobs: FxHashMap<JobId, usize>,
    computed: VecDeque<(usize, Answer)>,
    last_request: u32,
    /// No SyncTimer expires before this.
    sets_expire: Micros,
    /// `None` for a stateless PCE.
    lsps: Option<Lsps>,
    chores: VecDeque<Chore>,
    /// How many tasks the driver has.
    running: usize,
    /// Whether it has closed its sessions itself, which is no news to the operator.
    is_stopping: bool,
    /// The time of whatever it is told next.
    pub now: Micros,
    pub outputs: Vec<Output<S>>,
}

/// What a host knows of a connection beyond its session.
struct Link {
    speaker: Speaker,
    remote: SocketAddr,
    is_own_call: bool,
    was_up: bool,
    /// From a client's Open.
    msd: Option<u32>,
    /// Whether both Opens have the stateful capability, and whether the client has delegated without.
    is_stateful: bool,
    has_delegated: bool,
    sets: Sets,
}

impl Link {
    fn new(speaker: Speaker, remote: SocketAddr, is_own_call: bool) -> Self {
        Self {
            speaker,
            remote,
            is_own_call,
            was_up: false,
            msd: None,
            is_stateful: false,
            has_delegated: false,
            sets: Sets::default(),
        }
    }
}

impl<S: JobState> Host<S> {
    /// The node's jobs are numbered on from `last_job`.
    pub fn new(
        service: Arc<dyn Runs<S>>,
        last_job: u32,
        stateful: Option<StatefulOptions>,
    ) -> Self {
        let mut node = Node::new(patience(&*service), last_job);
        node.handle(&service.identity(), Micros::ZERO, INTERNAL, Input::Established(None));
        Self {
            node,
            lsps: stateful.map(|options| Lsps::new(&*service, options)),
            chores: VecDeque::new(),
            running: 0,
            service,
            links: FxHashMap::default(),
            reading: 0,
            errands: Slab::new(),
            jobs: FxHashMap::default(),
            computed: VecDeque::new(),
            last_request: 0,
            sets_expire: NEVER,
            is_stopping: false,
            now: Micros::ZERO,
            outputs: Vec::new(),
        }
    }

    pub fn service(&self) -> &Arc<dyn Runs<S>> {
        &self.service
    }

    /// Sessions stay up, and jobs go on with `service`.
    pub fn reload(&mut self, service: Arc<dyn Runs<S>>) {
        self.node.set_patience(patience(&*service));
        if let Some(lsps) = &mut self.lsps {
            lsps.now = self.now;
            lsps.reload(&*self.service, &*service);
        }
        self.service = service;
        self.reading += 1;
        self.act(|| Ended::Disconnected);
    }

    /// A connection that another has made. By its address it may be the PCE `likely`.
    pub fn on_accepted(&mut self, connection: ConnectionId, remote: SocketAddr, likely: Speaker) {
        let open_wait = self.patience().max(limits::CONNECTING);
        self.links.insert(connection, Link::new(Speaker::Pcc, remote, false));
        let input = Input::Accepted { liveness: Liveness::Keepalives { open_wait }, likely };
        self.feed(connection, input, || Ended::Disconnected);
    }

    pub fn on_called(&mut self, connection: ConnectionId, remote: SocketAddr, speaker: Speaker) {
        self.links.insert(connection, Link::new(speaker, remote, true));
        let liveness = Liveness::Keepalives { open_wait: limits::CONNECTING };
        self.feed(connection, Input::Connected(liveness), || Ended::Disconnected);
    }

    pub fn on_unanswered(&mut self, speaker: Speaker, error: &std::io::Error) {
        self.service.note(format!("no session with {}: {error}", self.service.name(speaker)));
        let timed_out = error.kind() == std::io::ErrorKind::TimedOut;
        let peer = Peer { speaker, connection: ConnectionId::default() };
        self.node.handle(&self.service.identity(), self.now, peer, Input::Unanswered { timed_out });
        self.act(|| Ended::Disconnected);
    }

    pub fn on_news(&mut self, connection: ConnectionId, news: News) {
        let Some(link) = self.links.get_mut(&connection) else { return };
        let peer = Peer { speaker: link.speaker, connection };
        link.was_up = self.node.is_up(peer);
        match news {
            News::Identified(pce) => {
                link.speaker = pce;
                self.node.handle(&self.service.identity(), self.now, peer, Input::Identified(pce));
            }
            News::Waiting => self.feed(connection, Input::Alive, || Ended::Disconnected),
            News::Ended(ended) => self.feed(connection, ended.input(), || ended.clone()),
            News::Message(pdu, turn) => match (link.was_up, link.speaker, pdu.kind) {
                (true, Speaker::Pcc, message::REQUEST) => self.on_request(connection, pdu, turn),
                (true, Speaker::Pcc, message::REPORT) => self.on_report(connection, pdu, turn),
                (true, Speaker::Pcc, kind) => {
                    if kind == message::ERROR && link.is_stateful {
                        self.chores.push_back(Chore::Error(connection, pdu.clone(), turn));
                    }
                    self.on_client_message(peer, &pdu)
                }
                (true, _, message::REQUEST) if is_foreign(&pdu) => {
                    self.on_foreign_request(connection, pdu)
                }
                (true, ..) => self.on_pce_message(peer, &pdu),
                (false, ..) => self.on_opening_message(peer, &pdu),
            },
        }
    }

    pub fn resume(&mut self, task: Box<Task<S>>) {
        self.running -= 1;
        self.node.resume(&self.service.identity(), self.now, task);
        self.act(|| Ended::Disconnected);
    }

    pub fn next_expiry(&self) -> Micros {
        let of_lsps = self.lsps.as_ref().map_or(NEVER, Lsps::next_expiry);
        self.node.next_expiry().min(self.sets_expire).min(of_lsps)
    }

    pub fn expire(&mut self) {
        self.expire_sets();
        if let Some(lsps) = self.lsps.as_mut().filter(|it| it.next_expiry() <= self.now) {
            lsps.snooze();
            self.chores.push_back(Chore::Expire);
        }
        self.node.expire(&self.service.identity(), self.now);
        self.act(|| Ended::TimedOut);
    }

    /// Sends a Close on every session.
    pub fn stop(&mut self) {
        self.lsps.iter_mut().for_each(|lsps| lsps.save(&*self.service));
        self.node.close_all();
        self.is_stopping = true;
        self.act(|| Ended::Closed);
    }

    #[cfg(any(test, fuzzing))]
    pub fn job_count(&self) -> usize {
        self.node.job_count() + self.errands.len() + self.chores.len()
    }

    fn me(&self) -> Speaker {
        self.service.identity().me
    }

    fn patience(&self) -> Micros {
        patience(&*self.service)
    }

    fn codec(&self, from: Speaker, to: Speaker) -> Codec<'_> {
        let (own, profile) = (self.service.identity(), self.service.profile());
        Codec { directory: own.directory, code_points: profile.code_points, from, to }
    }

    /// Gives the node `input`. Should that end the session, `why` gives the reason.
    fn feed(&mut self, connection: ConnectionId, input: Input, why: impl Fn() -> Ended) {
        let Some(&Link { speaker, .. }) = self.links.get(&connection) else { return };
        self.node.handle(&self.service.identity(), self.now, Peer { speaker, connection }, input);
        self.act(why);
    }

    fn on_opening_message(&mut self, peer: Peer, pdu: &Pdu) {
        let open = pdu.objects.iter().find(|it| matches!(it.body, Body::Open { .. }));
        let input = match (pdu.kind, open, self.links.get_mut(&peer.connection)) {
            (message::OPEN, Some(open), Some(link)) if peer.speaker == Speaker::Pcc => {
                match sr_capability(&open.tlvs) {
                    Ok(msd) => link.msd = msd,
                    Err(why) => return self.expel(peer.connection, &why),
                }
                let capability = open.tlvs.iter().find_map(|it| {
                    if let Tlv::StatefulCapability(flags) = *it { Some(flags) } else { None }
                });
                if let Some((lsps, flags)) = self.lsps.as_mut().zip(capability) {
                    let takes_updates = flags & numbers::stateful_capability::UPDATE != 0;
                    lsps.on_opened(
                        peer.connection,
                        link.remote.ip().to_canonical(),
                        link.msd,
                        takes_updates,
                    );
                    link.is_stateful = true;
                }
                None
            }
            (_, Some(&Object { body: Body::Open { keepalive, dead_timer, .. }, .. }), _) => {
                let negotiable =
                    ErrorCode::NEGOTIABLE_OPEN.numbers(self.service.profile().code_points);
                (error_numbers(pdu) == Some(negotiable))
                    .then_some(Input::Proposed { keepalive, dead_timer })
            }
            _ => None,
        };
        let input = input.unwrap_or_else(|| input_of(&self.codec(peer.speaker, self.me()), pdu));
        self.feed(peer.connection, input, || Ended::by(pdu));
    }

    /// Sends the error of `why`, and ends the session.
    fn expel(&mut self, connection: ConnectionId, why: &Rejection) {
        self.send(connection, error_pdu(&*self.service, [], why.code()));
        self.feed(connection, Input::Expelled, || Ended::Fault(why.reason.clone()));
    }

    fn on_client_message(&mut self, client: Peer, pdu: &Pdu) {
        let input = match (pdu.kind, input_of(&self.codec(Speaker::Pcc, Speaker::Flat), pdu)) {
            (_, Input::Message(Message::Cancel { .. })) => {
                let ids = pdu.objects.iter().filter_map(Object::request_id);
                ids.for_each(|id| self.cancel(client.connection, RequestId(id)));
                Input::Alive
            }
            (message::NOTIFICATION, _) => Input::Alive,
            (message::ERROR, _) => {
                let (kind, value) = error_numbers(pdu).unwrap_or_default();
                let remote = self.links[&client.connection].remote;
                self.service.note(format!("{remote} sent PCErr {kind}/{value}"));
                Input::Alive
            }
            (message::REPLY, _) => Input::Unusable { id: None, code: ErrorCode::UNKNOWN_REQUEST },
            (_, input) => input,
        };
        self.feed(client.connection, input, || Ended::by(pdu));
    }

    fn on_pce_message(&mut self, from: Peer, pdu: &Pdu) {
        let mut input = input_of(&self.codec(from.speaker, self.me()), pdu);
        match &mut input {
            Input::Message(Message::Cancel { id, job: None, .. }) => {
                self.cancel(from.connection, *id)
            }
            Input::Message(message) => request_in(message)
                .into_iter()
                .for_each(|it| self.service.localize(Arc::make_mut(it))),
            Input::Unusable { .. } | Input::UnusableReply { .. }
                if let Err(why) = self.codec(from.speaker, self.me()).decode(pdu) =>
            {
                let name = self.service.name(from.speaker);
                self.service.note(format!("a message from {name} is unusable: {why}"));
                // Answering an error with an error might never end.
                if pdu.kind == message::ERROR {
                    input = Input::Alive;
                }
            }
            _ => {}
        }
        self.feed(from.connection, input, || Ended::by(pdu));
    }

    /// Does what the node asks. If it has ended a session, `why` gives the reason.
    fn act(&mut self, why: impl Fn() -> Ended) {
        loop {
            let mut actions = std::mem::take(&mut self.node.actions);
            actions.drain(..).for_each(|action| self.carry_out(action, &why));
            if self.node.actions.is_empty() {
                self.node.actions = actions;
                match self.computed.pop_front() {
                    Some((key, answer)) => self.step(key, Some(answer)),
                    None if self.tend_lsps() => {}
                    None => break,
                }
            }
        }
        while let Some(task) = self.chores.is_empty().then(|| self.node.next_task()).flatten() {
            self.running += 1;
            self.outputs.push(Output::Run(task));
        }
    }

    fn carry_out(&mut self, action: Action, why: impl Fn() -> Ended) {
        match action {
            Action::Connect(pce) => self.outputs.push(Output::Call(pce)),
            Action::Disconnect(peer) => self.hang_up(peer.connection, &why()),
            Action::Send { to: INTERNAL, message, job, .. } => {
                job.into_iter().zip([message]).for_each(|(job, it)| self.on_computed(job, Some(it)))
            }
            Action::Send { to, message, .. } => self.on_send(to, message),
            Action::Observe(Some(job), Observation::Unlocated(router, why)) => {
                self.on_unlocated(job, router, why)
            }
            // A client gets exactly one answer, even if a fault in the job has lost it.
            Action::Ended(job) => self.on_computed(job, None),
            // Computing takes its own time here, and nobody observes a real PCE.
            Action::Compute(_) | Action::Observe(..) => {}
        }
    }

    fn on_send(&mut self, to: Peer, mut message: Message) {
        if let Some(request) = request_in(&mut message)
            && let Some(discreet) = self.service.discreet(request)
        {
            *request = Arc::new(discreet);
        }
        let mut pdu = self.codec(self.me(), to.speaker).unfragmented(&message);
        if let Message::Open(_) = message {
            self.add_capabilities(to.connection, &mut pdu.objects[0].tlvs);
        }
        self.send(to.connection, pdu);
    }

    /// Adds to the TLVs of an Open those that only a real PCE has use for.
    fn add_capabilities(&self, connection: ConnectionId, tlvs: &mut Vec<Tlv>) {
        if self.links.get(&connection).is_some_and(|link| link.is_own_call) {
            return tlvs.push(entity_id(self.service.name(self.me())));
        }
        // A PCE has no MSD of its own (RFC 8664 section 4.1.2). This TLV comes first, as a router
        // may stop reading at the first that it does not know.
        let sr = Tlv::SrCapability { flags: numbers::sr_capability::NO_MSD_LIMIT as u8, msd: 0 };
        let types = vec![setup::RSVP_TE, setup::SR];
        tlvs.insert(0, Tlv::PathSetupCapability { types, sub_tlvs: vec![sr] });
        if self.lsps.is_some() {
            tlvs.insert(0, Tlv::StatefulCapability(numbers::stateful_capability::UPDATE));
            let bytes = numbers::DISJOINT_ASSOCIATION.to_be_bytes().into();
            tlvs.insert(2, Tlv::Unknown { kind: numbers::tlv::ASSOCIATION_TYPES, bytes });
        }
        let place =
            Procedure::ALL.iter().position(|&it| Some(it) == self.service.profile().procedure);
        tlvs.extend(place.map(|place| Tlv::Number(OwnNumber::Procedure, place as u64)));
    }

    fn send(&mut self, connection: ConnectionId, pdu: Pdu) {
        let is_for_pce = self.links.get(&connection).is_some_and(|it| it.speaker != Speaker::Pcc);
        self.outputs.push(match bytes_of(&pdu.fragments()) {
            Some(bytes) => Output::Send { connection, bytes, is_for_pce },
            // Ending the session is the only way left to tell the peer not to wait.
            None => Output::HangUp(connection),
        });
    }

    fn hang_up(&mut self, connection: ConnectionId, why: &Ended) {
        self.outputs.push(Output::HangUp(connection));
        let Some(Link { speaker, remote, was_up, is_stateful, .. }) =
            self.links.remove(&connection)
        else {
            return;
        };
        self.drop_errands_of(connection);
        self.chores.extend(is_stateful.then_some(Chore::Closed(connection)));
        let name = self.service.name(speaker);
        self.service.note(match (speaker, why) {
            _ if self.is_stopping => return,
            (Speaker::Pcc, Ended::Closed | Ended::Disconnected) => return,
            (Speaker::Pcc, _) => format!("the session with {remote} is closed: {why}"),
            _ if was_up => format!("the session with {name} is over: {why}"),
            _ => format!("no session with {name}: {why}"),
        });
    }
}

/// The request that `message` makes, or that a tree of DRPC repeats.
fn request_in(message: &mut Message) -> Option<&mut Arc<PathRequest>> {
    match message {
        Message::Request(it) => Some(&mut it.request),
        Message::Reply(reply) => Some(&mut reply.drpc.as_mut()?.request.as_mut()?.0),
        _ => None,
    }
}

fn patience<S: JobState>(service: &dyn Runs<S>) -> Micros {
    service.identity().directory.dead_timer.min(limits::PATIENCE)
}
