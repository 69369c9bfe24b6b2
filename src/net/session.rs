//! One PCEP session on one TCP connection, by the state machine of RFC 5440 appendix A.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use super::framing::Framing;
use super::{limits, lock};
use crate::model::{CodePoints, Micros, PceConfig, Speaker};
use crate::pce::{self, SessionState, Step, Timer, Trigger, transition};
use crate::pcep::capture::CaptureWriter;
use crate::pcep::codec::{read_open, write_open};
use crate::pcep::wire::numbers::message;
use crate::pcep::wire::{Body, Pdu, Tlv};
use crate::pcep::{CloseReason, ErrorCode, Open};

/// How much later than its interval a Keepalive may be.
const KEEPALIVE_SLACK: Duration = Duration::from_secs(2);
/// The longest that a read blocks, so that a session that another thread has closed is noticed.
const LONGEST_READ: Duration = Duration::from_millis(500);

/// A capture that all sessions write to; `Err` once a write has failed.
pub type SharedCapture = Arc<Mutex<io::Result<CaptureWriter<File>>>>;

/// The side of a session that any thread may send on. Sending never waits for the peer.
pub struct Session {
    stream: TcpStream,
    local: SocketAddr,
    pub remote: SocketAddr,
    outbox: Mutex<Outbox>,
    has_work: Condvar,
    capture: Option<SharedCapture>,
}

#[derive(Default)]
struct Outbox {
    /// Each goes in one write, as FRR's pathd loses a message that comes in parts.
    messages: VecDeque<Vec<u8>>,
    bytes: usize,
    is_closed: bool,
}

/// The side that reads, and that keeps the timers.
pub struct SessionReader {
    pub session: Arc<Session>,
    /// The most bytes in one message.
    pub message_limit: usize,
    framing: Framing,
    state: SessionState,
    own: Greeting,
    peer: Option<Greeting>,
    /// How long each step of opening the session may take.
    patience: Duration,
    timers: Vec<(Timer, Instant)>,
}

/// An Open, and its TLVs beyond those that the state machines know.
#[derive(Debug, Clone)]
pub struct Greeting {
    pub open: Open,
    pub tlvs: Vec<Tlv>,
}

/// Why a session is over.
#[derive(Debug, thiserror::Error)]
pub enum Ended {
    #[error("the peer closed it")]
    Closed,
    #[error("the connection ended")]
    Disconnected,
    #[error("the peer stayed silent")]
    TimedOut,
    #[error("{0}")]
    Fault(String),
}

impl Greeting {
    /// What a speaker with this configuration says to `peer`.
    pub fn new(config: Option<&PceConfig>, peer: Speaker, dead_timer: Micros, id: u8) -> Self {
        let mut open = pce::open(config, peer, dead_timer, id, pce::hpce_role(config, peer));
        open.keepalive = open.keepalive.min(limits::KEEPALIVE);
        Self { open, tlvs: Vec::new() }
    }

    fn to_pdu(&self) -> Pdu {
        let mut object = write_open(&self.open);
        // A router may stop reading TLVs at the first that it does not know.
        object.tlvs.extend(self.tlvs.iter().cloned());
        object.tlvs.sort_by_key(|tlv| !matches!(tlv, Tlv::PathSetupCapability { .. }));
        Pdu { kind: message::OPEN, objects: vec![object] }
    }
}

/// The Error-Type and Error-value of a PCErr.
pub fn error_numbers(pdu: &Pdu) -> Option<(u8, u8)> {
    pdu.objects.iter().find_map(|object| match object.body {
        Body::Error { kind, value } => Some((kind, value)),
        _ => None,
    })
}

impl Session {
    /// Sends one message, in as many fragments as it has.
    pub fn send(&self, fragments: &[Pdu]) {
        let encoded: Result<Vec<_>, _> = fragments.iter().map(Pdu::encode).collect();
        let mut outbox = lock(&self.outbox);
        match encoded.map(|fragments| fragments.concat()) {
            _ if outbox.is_closed => return,
            Ok(bytes) if outbox.bytes + bytes.len() <= limits::UNSENT => {
                outbox.bytes += bytes.len();
                outbox.messages.push_back(bytes);
            }
            // Ending the session is the only way left to tell the peer not to wait.
            _ => *outbox = Outbox { is_closed: true, ..Outbox::default() },
        }
        self.has_work.notify_one();
    }

    fn send_object(&self, kind: u8, body: Body) {
        self.send(&[Pdu { kind, objects: vec![body.optional()] }]);
    }

    pub fn send_error(&self, code: ErrorCode) {
        let (kind, value) = code.numbers(CodePoints::Safe);
        self.send_object(message::ERROR, Body::Error { kind, value });
    }

    /// Sends a Close, and then nothing more (RFC 5440 section 6.8).
    pub fn close(&self, reason: CloseReason) {
        self.send_object(message::CLOSE, Body::Close { reason: reason.0 });
        self.stop_sending();
    }

    pub fn unsent(&self) -> usize {
        lock(&self.outbox).bytes
    }

    fn stop_sending(&self) {
        lock(&self.outbox).is_closed = true;
        self.has_work.notify_one();
    }

    /// The writing thread. A peer that takes too long over one message is given up.
    fn write_until_closed(&self) {
        let next = || {
            let is_idle = |outbox: &mut Outbox| outbox.messages.is_empty() && !outbox.is_closed;
            let outbox = self.has_work.wait_while(lock(&self.outbox), is_idle);
            let mut outbox = outbox.unwrap_or_else(PoisonError::into_inner);
            outbox.messages.pop_front().inspect(|bytes| outbox.bytes -= bytes.len())
        };
        while let Some(bytes) = next() {
            self.record((self.local, self.remote), &bytes);
            let (deadline, mut rest) = (Instant::now() + limits::PATIENCE, &bytes[..]);
            while !rest.is_empty() {
                match (&self.stream).write(rest) {
                    Ok(written) if Instant::now() < deadline => rest = &rest[written..],
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    _ => {
                        *lock(&self.outbox) = Outbox { is_closed: true, ..Outbox::default() };
                        break;
                    }
                }
            }
        }
        // The connection may be gone already, which is just as good.
        let _ = self.stream.shutdown(Shutdown::Write);
    }

    fn record(&self, ends: (SocketAddr, SocketAddr), bytes: &[u8]) {
        self.with_capture(|capture, now| capture.record(ends, now, bytes));
    }

    fn with_capture(
        &self,
        write: impl FnOnce(&mut CaptureWriter<File>, Duration) -> io::Result<()>,
    ) {
        let Some(mut capture) = self.capture.as_deref().map(lock) else { return };
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        if let Ok(Err(error)) = capture.as_mut().map(|capture| write(capture, now)) {
            *capture = Err(error);
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.with_capture(|capture, now| capture.hang_up((self.local, self.remote), now));
    }
}

impl SessionReader {
    /// Sends `own` on a new connection. `is_caller` says that this side has made it.
    pub fn start(
        (stream, is_caller): (TcpStream, bool),
        own: Greeting,
        patience: Duration,
        capture: Option<SharedCapture>,
    ) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(limits::PATIENCE))?;
        let (local, remote) = (stream.local_addr()?, stream.peer_addr()?);
        let (outbox, has_work) = (Mutex::default(), Condvar::new());
        let session = Arc::new(Session { stream, local, remote, outbox, has_work, capture });
        let ends = if is_caller { (local, remote) } else { (remote, local) };
        session.with_capture(|capture, now| capture.connect(ends, now));
        let writer = Arc::clone(&session);
        std::thread::Builder::new().spawn(move || writer.write_until_closed())?;
        let mut reader = Self {
            session,
            message_limit: limits::CLIENT_MESSAGE,
            framing: Framing::default(),
            state: SessionState::Idle,
            own,
            peer: None,
            patience,
            timers: Vec::new(),
        };
        reader.advance(Trigger::Connected);
        Ok(reader)
    }

    /// Waits until the session is up, and returns the peer's Open.
    pub fn establish(&mut self) -> Result<Greeting, Ended> {
        loop {
            match &self.peer {
                Some(peer) if self.state == SessionState::Up => return Ok(peer.clone()),
                _ => self.receive(LONGEST_READ)?,
            };
        }
    }

    /// Waits at most so long for one message. It is `None` for one that only concerns the session.
    pub fn receive(&mut self, longest: Duration) -> Result<Option<Pdu>, Ended> {
        let session = &self.session;
        let seen = |bytes: &[u8]| session.record((session.remote, session.local), bytes);
        match self.framing.next(self.message_limit, seen) {
            Ok(Some(pdu)) => self.on_message(pdu),
            Ok(None) => {
                let has_read = self.read(longest)?;
                // What has just been read may be the very message that a timer waits for.
                self.run_timers(if has_read { KEEPALIVE_SLACK } else { Duration::ZERO })?;
                Ok(None)
            }
            Err(fault) => {
                self.advance(Trigger::Malformed);
                Err(Ended::Fault(fault.to_string()))
            }
        }
    }

    /// Keeps the session up for a moment without reading, so that a busy client has to wait.
    pub fn pause(&mut self) -> Result<(), Ended> {
        std::thread::sleep(Duration::from_millis(1));
        self.advance(Trigger::Keepalive);
        self.run_timers(Duration::ZERO)
    }

    /// Says whether any bytes came.
    fn read(&mut self, longest: Duration) -> Result<bool, Ended> {
        let next_timer =
            self.timers.iter().map(|&(_, at)| at.saturating_duration_since(Instant::now()));
        let wait = next_timer.fold(longest.min(LONGEST_READ), Duration::min);
        let (mut stream, mut bytes) = (&self.session.stream, [0; 1 << 14]);
        let timeout = stream.set_read_timeout(Some(wait.max(Duration::from_millis(1))));
        match timeout.and_then(|()| stream.read(&mut bytes)).map_err(|error| error.kind()) {
            Ok(count @ 1..) => {
                self.framing.push(&bytes[..count]);
                Ok(true)
            }
            Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(false),
            _ => Err(Ended::Disconnected),
        }
    }

    fn on_message(&mut self, pdu: Pdu) -> Result<Option<Pdu>, Ended> {
        let proposal = ErrorCode::NEGOTIABLE_OPEN.numbers(CodePoints::Safe);
        let trigger = match (pdu.kind, read_open(&pdu.objects)) {
            (message::OPEN, Ok(open)) if open.ds_lists.len() <= 1 => {
                self.peer = Some(Greeting { open, tlvs: pdu.objects[0].tlvs.clone() });
                Trigger::ValidOpen
            }
            (message::KEEPALIVE, _) => Trigger::Keepalive,
            (message::CLOSE, _) => Trigger::Close,
            (message::ERROR, _) if error_numbers(&pdu) == Some(proposal) => Trigger::Proposal,
            (message::ERROR, _) => Trigger::Error,
            _ => Trigger::Message,
        };
        let was_up = self.state == SessionState::Up;
        self.advance(trigger);
        match (self.state, error_numbers(&pdu)) {
            (SessionState::Idle, _) if trigger == Trigger::Close => Err(Ended::Closed),
            (SessionState::Idle, Some((kind, value))) => {
                Err(Ended::Fault(format!("the peer refused it with PCErr {kind}/{value}")))
            }
            (SessionState::Idle, None) => {
                Err(Ended::Fault(format!("a message of type {} came out of turn", pdu.kind)))
            }
            _ => Ok((was_up && trigger != Trigger::Keepalive).then_some(pdu)),
        }
    }

    /// Acts on the timers that expired at least `grace` ago.
    fn run_timers(&mut self, grace: Duration) -> Result<(), Ended> {
        let now = Instant::now();
        let is_due = |&(timer, at): &(Timer, Instant)| {
            now >= if timer == Timer::Keepalive { at } else { at + grace }
        };
        while let Some(index) = self.timers.iter().position(is_due) {
            let (timer, _) = self.timers.swap_remove(index);
            self.advance(Trigger::Expired(timer));
        }
        match self.state {
            SessionState::Idle => Err(Ended::TimedOut),
            _ if lock(&self.session.outbox).is_closed => Err(Ended::Disconnected),
            _ => Ok(()),
        }
    }

    fn advance(&mut self, trigger: Trigger) {
        let (state, steps) = transition(self.state, trigger);
        self.state = state;
        for &step in steps {
            match step {
                Step::SendOpen => self.session.send(&[self.own.to_pdu()]),
                Step::SendKeepalive => {
                    self.session.send(&[Pdu { kind: message::KEEPALIVE, objects: Vec::new() }]);
                }
                Step::SendError(code) => self.session.send_error(code),
                Step::SendClose(reason) => self.session.close(reason),
                Step::Start(timer) => {
                    self.timers.retain(|&(running, _)| running != timer);
                    self.timers.push((timer, Instant::now() + self.duration(timer)));
                }
                Step::Disconnect => self.session.stop_sending(),
                Step::Connect => {}
            }
        }
    }

    fn duration(&self, timer: Timer) -> Duration {
        let seconds = |count: u8| Duration::from_secs(count.into());
        let keepalive = seconds(self.own.open.keepalive);
        match timer {
            Timer::Connect | Timer::OpenWait | Timer::KeepWait => self.patience,
            Timer::Keepalive => keepalive,
            // FRR's pathd sends Keepalives at the PCE's interval, whatever it has announced. A peer
            // that announces no DeadTimer may not keep a session for ever either.
            Timer::Dead => {
                let announced = self.peer.as_ref().map(|peer| peer.open.dead_timer);
                let dead_timer = announced.filter(|&it| it > 0).unwrap_or(self.own.open.dead_timer);
                seconds(dead_timer).max(keepalive + KEEPALIVE_SLACK)
            }
        }
    }
}

impl Drop for SessionReader {
    /// Closing a socket with bytes unread resets it, and the peer might then miss the last message.
    fn drop(&mut self) {
        self.session.stop_sending();
        let deadline = Instant::now() + limits::CLOSING;
        self.timers.clear();
        while Instant::now() < deadline && self.read(limits::CLOSING).is_ok() {
            self.framing = Framing::default();
        }
        // This also ends a write that the peer does not read.
        let _ = self.session.stream.shutdown(Shutdown::Both);
    }
}
