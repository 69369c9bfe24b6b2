//! The client of `compute --connect`: the simulator's PCC, on a session with a running PCE.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tokio::net::TcpStream;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio::time::{timeout, timeout_at};

use super::connection::{Caller, Clock, Connection, Ended, News, Outbox, bytes_of, input_of};
use super::limits;
use crate::model::{Choice, CodePoints, Directory, Micros, Procedure, Speaker, Timing};
use crate::pce::node::{Action, ConnectionId, Identity, Input, Liveness, Peer};
use crate::pce::{Node, Observation, Pcc, Purpose, Verdict};
use crate::pcep::codec::Codec;
use crate::pcep::wire::numbers::message;
use crate::pcep::wire::{OwnNumber, Pdu, Tlv};
use crate::pcep::{Message, RequestId};

/// A request may have to wait its turn at the PCE before its deadline begins.
const PATIENCE: Micros = Micros(4 * limits::PATIENCE.0);
/// The one process that a client knows.
const SERVER: Peer = Peer { speaker: Speaker::Flat, connection: ConnectionId(0) };

/// Asks one PCE, with a session for each thread that asks at the same time.
pub struct Client {
    address: SocketAddr,
    /// The `--algo` of the PCE, if it has one.
    procedure: Option<Procedure>,
    idle: Mutex<Vec<Session>>,
}

/// A message that the client has sent or received. The PCE is the one that it was meant for.
pub struct Passed {
    /// Since the request began.
    pub at: Micros,
    pub from: Speaker,
    pub to: Speaker,
    pub message: Message,
    pub purpose: Purpose,
}

/// A client's node, which runs only while its thread waits for it.
struct Session {
    runtime: Runtime,
    serving: JoinHandle<()>,
    outbox: Option<Outbox>,
    news: mpsc::Receiver<(ConnectionId, News)>,
    clock: Clock,
    node: Node<Option<Pcc>>,
    /// What the PCE's Open names.
    procedure: Option<Procedure>,
    /// Why the session is over, if it is.
    ended: Option<Ended>,
}

/// One stretch of a session: its opening, one request, or its end.
struct Talk<'a> {
    own: Identity<'a>,
    code_points: CodePoints,
    began: Micros,
    /// Every request goes to the one process, but the trace names the PCE that it is meant for. These
    /// are the PCEs of the requests that the job has made and the node has yet to send.
    meant: VecDeque<Speaker>,
    /// Which of `trace` are requests that have had no answer, by their ids.
    unanswered: Vec<(RequestId, usize)>,
    trace: Vec<Passed>,
    verdict: Option<Verdict>,
}

impl Client {
    pub fn connect(address: SocketAddr) -> Result<Self> {
        let first = Session::open(address)?;
        Ok(Self { address, procedure: first.procedure, idle: Mutex::new(vec![first]) })
    }

    /// The procedure to ask for, given the one that the user has `chosen`.
    pub fn procedure_for(&self, chosen: Option<Procedure>) -> Result<Option<Procedure>> {
        // A request names no procedure by setting no flag, and the PCE then applies its own.
        if chosen == Some(Procedure::Flat) && self.procedure != chosen {
            bail!("no request can ask for flat; start the PCE with `pcepath serve --algo flat`");
        }
        Ok(chosen.or(self.procedure))
    }

    /// Has the PCC that `pcc` makes ask its request. Returns its messages and its verdict.
    pub fn ask(
        &self,
        pcc: impl Fn() -> Pcc,
        directory: &Directory,
        code_points: CodePoints,
    ) -> Result<(Vec<Passed>, Verdict)> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop();
        let mut session = kept.map_or_else(|| Session::open(self.address), Ok)?;
        let mut talk = session.ask(pcc(), directory, code_points)?;
        // The PCE may have restarted, or closed a session that lay idle for long.
        if matches!(session.ended, Some(Ended::Closed | Ended::Disconnected))
            && let Ok(new) = Session::open(self.address)
        {
            session = new;
            talk = session.ask(pcc(), directory, code_points)?;
        }
        if session.ended.is_none() && talk.unanswered.is_empty() {
            idle().push(session);
        }
        Ok((talk.trace, talk.verdict.context("the request has ended without an answer")?))
    }
}

impl<'a> Talk<'a> {
    fn new(directory: &'a Directory, code_points: CodePoints, began: Micros) -> Self {
        let own = Identity { me: Speaker::Pcc, directory, config: None, supports_hpce: true };
        let (meant, unanswered, trace) = Default::default();
        Self { own, code_points, began, meant, unanswered, trace, verdict: None }
    }

    fn codec(&self, from: Speaker, to: Speaker) -> Codec<'a> {
        Codec { directory: self.own.directory, code_points: self.code_points, from, to }
    }

    /// Writes down a reply or an error, which is from the PCE that its request was meant for.
    fn take_answer(&mut self, pdu: &Pdu, now: Micros) -> Result<Message> {
        let unusable = "the PCE's answer is unusable with this topology and these --codepoints";
        let id = self.codec(Speaker::Flat, Speaker::Pcc).decode(pdu).context(unusable)?.answers();
        let Some(index) = self.unanswered.iter().position(|&(asked, _)| Some(asked) == id) else {
            bail!("the PCE sent a message of type {} that answers no request", pdu.kind);
        };
        let asked = &self.trace[self.unanswered.remove(index).1];
        let message = self.codec(asked.to, Speaker::Pcc).decode(pdu)?;
        let purpose = match (&message, asked.purpose) {
            (Message::Error(_), _) => Purpose::RaiseError,
            (Message::Reply(_), Purpose::AskExpansion) => Purpose::Expansion,
            (Message::Reply(_), _) => Purpose::Answer,
            (other, _) => bail!("the PCE answered with a {}", other.type_name()),
        };
        let (at, from, to) = (now - self.began, asked.to, Speaker::Pcc);
        self.trace.push(Passed { at, from, to, message: message.clone(), purpose });
        Ok(message)
    }
}

/// A session is opened and closed without a topology.
fn no_directory() -> Directory {
    Directory::empty(Timing::default().timeout)
}

impl Session {
    fn open(address: SocketAddr) -> Result<Self> {
        Self::try_open(address).with_context(|| format!("no session with {address}"))
    }

    fn try_open(address: SocketAddr) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let (sender, news) = mpsc::channel(limits::UNHANDLED);
        let connection =
            Connection { id: SERVER.connection, caller: Caller::Own, capture: None, news: sender };
        let (outbox, serving) = runtime.block_on(async {
            let patience = Duration::from_micros(limits::PATIENCE.0);
            connection.open(timeout(patience, TcpStream::connect(address)).await??)
        })?;
        let mut session = Self {
            serving: runtime.spawn(serving),
            runtime,
            outbox: Some(outbox),
            news,
            clock: Clock::start(),
            node: Node::new(PATIENCE, 0),
            procedure: None,
            ended: None,
        };
        let (directory, liveness) =
            (no_directory(), Liveness::Keepalives { open_wait: limits::PATIENCE });
        let talk = &mut Talk::new(&directory, CodePoints::Safe, Micros::ZERO);
        session.node.handle(&talk.own, Micros::ZERO, SERVER, Input::Connected(liveness));
        session.act(talk, || Ended::Disconnected);
        while !session.node.is_up(SERVER) {
            if let Some(ended) = session.ended.take() {
                return Err(ended.into());
            }
            session.wait(talk)?;
        }
        Ok(session)
    }

    fn ask<'a>(
        &mut self,
        mut pcc: Pcc,
        directory: &'a Directory,
        code_points: CodePoints,
    ) -> Result<Talk<'a>> {
        let mut talk = Talk::new(directory, code_points, self.clock.now());
        pcc.knows_one_process = true;
        // Nobody has read the PCE's Keepalives while the session lay idle.
        self.node.handle(&talk.own, talk.began, SERVER, Input::Alive);
        self.node.begin(&talk.own, talk.began, Some(pcc), Pcc::START);
        self.act(&mut talk, || Ended::Disconnected);
        while talk.verdict.is_none() && self.ended.is_none() {
            self.wait(&mut talk)?;
        }
        Ok(talk)
    }

    /// Waits for one message or timer, and has the node act on it.
    fn wait(&mut self, talk: &mut Talk) -> Result<()> {
        let expiry = self.clock.instant(self.node.next_expiry());
        let news = self.runtime.block_on(async { timeout_at(expiry, self.news.recv()).await });
        let now = self.clock.now();
        let (input, why) = match news.map(|news| news.map(|(_, news)| news)) {
            Ok(Some(News::Message(pdu, _))) => (self.input_of(&pdu, talk, now)?, Ended::by(&pdu)),
            Ok(Some(News::Ended(ended))) => (ended.input(), ended),
            Ok(_) => (Input::Disconnected, Ended::Disconnected),
            Err(_) => {
                self.node.expire(&talk.own, now);
                self.act(talk, || Ended::TimedOut);
                return Ok(());
            }
        };
        self.node.handle(&talk.own, now, SERVER, input);
        self.act(talk, || why.clone());
        Ok(())
    }

    fn input_of(&mut self, pdu: &Pdu, talk: &mut Talk, now: Micros) -> Result<Input> {
        if self.node.is_up(SERVER) && !matches!(pdu.kind, message::KEEPALIVE | message::CLOSE) {
            return talk.take_answer(pdu, now).map(Input::Message);
        }
        for tlv in pdu.objects.iter().flat_map(|object| &object.tlvs) {
            if let Tlv::Number(OwnNumber::Procedure, place) = *tlv {
                self.procedure = Procedure::ALL.get(place as usize).copied();
            }
        }
        Ok(input_of(&talk.codec(Speaker::Flat, Speaker::Pcc), pdu))
    }

    /// Does what the node asks, and runs its job. If it has ended the session, `why` gives the reason.
    fn act(&mut self, talk: &mut Talk, why: impl Fn() -> Ended) {
        let now = self.clock.now();
        while !self.node.actions.is_empty() || self.node.has_tasks() {
            for action in std::mem::take(&mut self.node.actions) {
                match action {
                    Action::Send { message, purpose, .. } => self.send(talk, message, purpose, now),
                    Action::Disconnect(_) => (self.outbox, self.ended) = (None, Some(why())),
                    Action::Connect(_) => {
                        self.node.handle(
                            &talk.own,
                            now,
                            SERVER,
                            Input::Unanswered { timed_out: false },
                        );
                    }
                    Action::Observe(_, Observation::Addressing(pce)) => talk.meant.push_back(pce),
                    Action::Observe(_, Observation::Concluded(verdict)) => {
                        talk.verdict = Some(*verdict)
                    }
                    _ => {}
                }
            }
            if let Some(mut task) = self.node.next_task() {
                Pcc::run(&mut task, talk.own.directory);
                self.node.resume(&talk.own, now, task);
            }
        }
    }

    fn send(&mut self, talk: &mut Talk, mut message: Message, purpose: Purpose, now: Micros) {
        let bytes = bytes_of(&talk.codec(Speaker::Pcc, Speaker::Flat).encode(&message));
        if !self.outbox.as_ref().zip(bytes).is_some_and(|(outbox, bytes)| outbox.send(bytes)) {
            self.outbox = None;
        }
        if message.is_request()
            && let Some((&mut id, to)) = message.id_mut().zip(talk.meant.pop_front())
        {
            talk.unanswered.push((id, talk.trace.len()));
            talk.trace.push(Passed {
                at: now - talk.began,
                from: Speaker::Pcc,
                to,
                message,
                purpose,
            });
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.node.close_all();
        self.act(&mut Talk::new(&no_directory(), CodePoints::Safe, Micros::ZERO), || Ended::Closed);
        self.news.close();
        let _ = self.runtime.block_on(async { timeout(limits::CLOSING, &mut self.serving).await });
    }
}
