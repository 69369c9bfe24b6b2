//! A node among real peers: from their messages to its inputs, and from its actions to bytes. It
//! has no socket, thread or clock, so a fuzzer can drive it as the server does.

use std::net::SocketAddr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::connection::{Ended, News, Turn, bytes_of, entity_id, error_numbers, input_of};
use super::limits;
use super::question::{Question, session_msd, verdict_of};
use super::service::Runs;
use crate::model::{Choice, Micros, Procedure, Speaker};
use crate::pce::node::{Action, ConnectionId, Input, JobState, Liveness, Peer, Task};
use crate::pce::{Node, Observation};
use crate::pcep::codec::Codec;
use crate::pcep::wire::numbers::{message, setup, sr_capability};
use crate::pcep::wire::{Object, OwnNumber, Pdu, Tlv};
use crate::pcep::{
    ErrorCode, JobId, Message, NoPath, NoPathFlag, PathRequest, RequestBody, RequestId,
};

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
    /// The clients' requests that are in progress.
    questions: FxHashMap<JobId, InProgress>,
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
}

struct InProgress {
    connection: ConnectionId,
    question: Question,
    /// `None` once the operator has been told of it, or if there is nothing to tell.
    unreported: Option<Arc<PathRequest>>,
    /// False once it has been answered or cancelled.
    is_owed: bool,
    _turn: Option<Turn>,
}

impl<S: JobState> Host<S> {
    /// The node's jobs are numbered on from `last_job`.
    pub fn new(service: Arc<dyn Runs<S>>, last_job: u32) -> Self {
        Self {
            node: Node::new(patience(&*service), last_job),
            service,
            links: FxHashMap::default(),
            questions: FxHashMap::default(),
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
        self.service = service;
    }

    /// A connection that another has made. By its address it may be the PCE `likely`.
    pub fn on_accepted(&mut self, connection: ConnectionId, remote: SocketAddr, likely: Speaker) {
        let open_wait = patience(&*self.service).max(limits::CONNECTING);
        let link =
            Link { speaker: Speaker::Pcc, remote, is_own_call: false, was_up: false, msd: None };
        self.links.insert(connection, link);
        let input = Input::Accepted { liveness: Liveness::Keepalives { open_wait }, likely };
        self.feed(connection, input, || Ended::Disconnected);
    }

    pub fn on_called(&mut self, connection: ConnectionId, remote: SocketAddr, speaker: Speaker) {
        self.links.insert(
            connection,
            Link { speaker, remote, is_own_call: true, was_up: false, msd: None },
        );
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
                (true, Speaker::Pcc, message::REQUEST) => {
                    self.on_question(peer, Question(pdu), turn)
                }
                (true, Speaker::Pcc, _) => self.on_client_message(peer, &pdu),
                (true, ..) => self.on_pce_message(peer, &pdu),
                (false, ..) => {
                    link.msd =
                        link.msd.or(pdu.objects.first().and_then(|it| session_msd(&it.tlvs)));
                    let input = input_of(&self.codec(peer.speaker, self.me()), &pdu);
                    self.feed(connection, input, || Ended::by(&pdu));
                }
            },
        }
    }

    pub fn resume(&mut self, task: Box<Task<S>>) {
        self.node.resume(&self.service.identity(), self.now, task);
        self.act(|| Ended::Disconnected);
    }

    pub fn next_expiry(&self) -> Micros {
        self.node.next_expiry()
    }

    pub fn expire(&mut self) {
        self.node.expire(&self.service.identity(), self.now);
        self.act(|| Ended::TimedOut);
    }

    /// Sends a Close on every session.
    pub fn stop(&mut self) {
        self.node.close_all();
        self.is_stopping = true;
        self.act(|| Ended::Closed);
    }

    #[cfg(any(test, fuzzing))]
    pub fn job_count(&self) -> usize {
        self.node.job_count() + self.questions.len()
    }

    fn me(&self) -> Speaker {
        self.service.identity().me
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

    fn on_question(&mut self, client: Peer, question: Question, turn: Option<Turn>) {
        let (service, connection) = (Arc::clone(&self.service), client.connection);
        let message = match question.read(&*service, self.links[&connection].msd) {
            Ok(message) => message,
            Err(why) => {
                question.note(&*service, &why.reason);
                self.send(connection, &question.refusal(&*service, &why));
                return self.feed(connection, Input::Alive, || Ended::Disconnected);
            }
        };
        let unreported = match &message {
            Message::Request(it) if let RequestBody::Path(_) = it.body => {
                Some(Arc::clone(&it.request))
            }
            _ => None,
        };
        let job = self.node.handle(&service.identity(), self.now, client, Input::Message(message));
        let asked = InProgress { connection, question, unreported, is_owed: true, _turn: turn };
        self.questions.extend(job.map(|job| (job, asked)));
        self.act(|| Ended::Disconnected);
    }

    fn on_client_message(&mut self, client: Peer, pdu: &Pdu) {
        let input = match (pdu.kind, input_of(&self.codec(Speaker::Pcc, Speaker::Flat), pdu)) {
            (_, Input::Message(Message::Cancel { .. })) => {
                let ids = pdu.objects.iter().filter_map(Object::request_id);
                return ids.for_each(|id| self.cancel(client.connection, RequestId(id)));
            }
            // A stateless PCE has no use for state reports.
            (message::REPORT | message::NOTIFICATION, _) => Input::Alive,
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

    fn cancel(&mut self, connection: ConnectionId, id: RequestId) {
        let of_client = self.questions.values_mut().filter(|it| it.connection == connection);
        let cancelled = of_client.filter(|it| Codec::request_id(&it.question.0) == Some(id));
        cancelled.for_each(|it| it.is_owed = false);
        let cancel = Message::Cancel { id, job: None, attempt: None };
        self.feed(connection, Input::Message(cancel), || Ended::Disconnected);
    }

    fn on_pce_message(&mut self, from: Peer, pdu: &Pdu) {
        let codec = self.codec(from.speaker, self.me());
        let mut input = input_of(&codec, pdu);
        match &mut input {
            Input::Message(Message::Request(it)) => {
                self.service.limit_work(Arc::make_mut(&mut it.request))
            }
            Input::Message(Message::Reply(reply)) => {
                if let Some((request, _)) = reply.drpc.as_mut().and_then(|it| it.request.as_mut()) {
                    self.service.limit_work(Arc::make_mut(request));
                }
            }
            Input::Unusable { .. } | Input::UnusableReply { .. }
                if let Err(why) = codec.decode(pdu) =>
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
        let mut actions = std::mem::take(&mut self.node.actions);
        for action in actions.drain(..) {
            match action {
                Action::Connect(pce) => self.outputs.push(Output::Call(pce)),
                Action::Disconnect(peer) => self.hang_up(peer.connection, &why()),
                Action::Send { to, message, job, .. } => self.on_send(to, &message, job),
                Action::Observe(Some(job), Observation::Unlocated(router, cause)) => {
                    let Some(asked) = self.questions.get_mut(&job) else { continue };
                    let cause = match cause {
                        NoPath::Unavailable { pce, .. } => {
                            format!(
                                "{} could not be asked where an end point lies",
                                self.service.name(pce)
                            )
                        }
                        _ => format!("no domain has the router {router:?}"),
                    };
                    asked.unreported = None;
                    asked.question.note(&*self.service, &cause);
                }
                Action::Ended(job) => self.on_job_ended(job),
                // Computing takes its own time here, and nobody observes a real PCE.
                Action::Compute(_) | Action::Observe(..) => {}
            }
        }
        self.node.actions = actions;
        self.outputs.extend(std::iter::from_fn(|| self.node.next_task()).map(Output::Run));
    }

    fn on_send(&mut self, to: Peer, message: &Message, job: Option<JobId>) {
        let asked =
            job.filter(|_| to.speaker == Speaker::Pcc).and_then(|it| self.questions.get_mut(&it));
        let mut fragments = match asked {
            Some(asked) if !asked.is_owed => return,
            Some(asked) => {
                asked.is_owed = false;
                if let Some((request, verdict)) = asked.unreported.take().zip(verdict_of(message)) {
                    self.service.answered(&request, &verdict);
                }
                asked.question.reply(&*self.service, message)
            }
            None => self.codec(self.me(), to.speaker).encode(message),
        };
        if let Message::Open(_) = message {
            self.add_capabilities(to.connection, &mut fragments[0].objects[0].tlvs);
        }
        self.send(to.connection, &fragments);
    }

    /// Adds to the TLVs of an Open those that only a real PCE has use for.
    fn add_capabilities(&self, connection: ConnectionId, tlvs: &mut Vec<Tlv>) {
        if self.links.get(&connection).is_some_and(|link| link.is_own_call) {
            return tlvs.push(entity_id(self.service.name(self.me())));
        }
        // A PCE has no MSD of its own (RFC 8664 section 4.1.2). This TLV comes first, as a router
        // may stop reading at the first that it does not know.
        let sr = Tlv::SrCapability { flags: sr_capability::NO_MSD_LIMIT as u8, msd: 0 };
        let types = vec![setup::RSVP_TE, setup::SR];
        tlvs.insert(0, Tlv::PathSetupCapability { types, sub_tlvs: vec![sr] });
        let place =
            Procedure::ALL.iter().position(|&it| Some(it) == self.service.profile().procedure);
        tlvs.extend(place.map(|place| Tlv::Number(OwnNumber::Procedure, place as u64)));
    }

    /// A client gets exactly one answer, even if a fault in the job has lost it.
    fn on_job_ended(&mut self, job: JobId) {
        let Some(InProgress { connection, question, is_owed, .. }) = self.questions.remove(&job)
        else {
            return;
        };
        if is_owed && self.links.contains_key(&connection) {
            question.note(&*self.service, "its job ended without an answer");
            self.send(
                connection,
                &question.no_path(&*self.service, Some(NoPathFlag::PceUnavailable)),
            );
        }
    }

    fn send(&mut self, connection: ConnectionId, fragments: &[Pdu]) {
        let is_for_pce = self.links.get(&connection).is_some_and(|it| it.speaker != Speaker::Pcc);
        self.outputs.push(match bytes_of(fragments) {
            Some(bytes) => Output::Send { connection, bytes, is_for_pce },
            // Ending the session is the only way left to tell the peer not to wait.
            None => Output::HangUp(connection),
        });
    }

    fn hang_up(&mut self, connection: ConnectionId, why: &Ended) {
        self.outputs.push(Output::HangUp(connection));
        let Some(Link { speaker, remote, was_up, .. }) = self.links.remove(&connection) else {
            return;
        };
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

fn patience<S: JobState>(service: &dyn Runs<S>) -> Micros {
    service.identity().directory.dead_timer.min(limits::PATIENCE)
}
