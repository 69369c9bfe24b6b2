//! One TCP connection: a task that reads whole messages from it, and writes what it is given.

use std::fs::File;
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};
use tokio::time::{Instant, timeout};

use super::framing::Framing;
use super::limits;
use super::question::separate;
use crate::model::{Micros, Speaker};
use crate::pce::node::{ConnectionId, Input};
use crate::pcep::capture::CaptureWriter;
use crate::pcep::codec::Codec;
use crate::pcep::wire::numbers::{message, tlv};
use crate::pcep::wire::{Body, Pdu, Tlv};
use crate::pcep::{CloseReason, Message};

/// How often the node is told that a client whose messages wait unread is alive.
const STILL_WAITING: Duration = Duration::from_millis(500);

/// A capture that all connections write to; `Err` once a write has failed.
pub type SharedCapture = Arc<Mutex<io::Result<CaptureWriter<File>>>>;

/// A request's or a report's place among those in progress, of its client and of all. Dropping it frees both.
pub type Turn = [OwnedSemaphorePermit; 2];

/// What a connection tells its owner.
pub enum News {
    /// The caller's Open names it as this PCE.
    Identified(Speaker),
    /// A client's PCReq comes as one message for each request, and each has waited for its turn.
    Message(Pdu, Option<Turn>),
    /// The client's messages wait unread.
    Waiting,
    Ended(Ended),
}

/// Why a session is over.
#[derive(Debug, Clone, thiserror::Error)]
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

/// Who has made a connection.
pub enum Caller {
    /// This side, so the peer is a PCE.
    Own,
    /// The peer. It is a client unless its Open has one of these names. A client's requests wait
    /// for one of `turns`.
    Peer { names: Vec<(Speaker, Tlv)>, turns: Arc<Semaphore> },
}

/// The side of a connection that sends. That never waits for the peer, and dropping it hangs up
/// once all has been sent.
pub struct Outbox {
    messages: mpsc::UnboundedSender<Vec<u8>>,
    unsent: watch::Sender<usize>,
}

/// The task of one connection.
pub struct Connection<E> {
    pub id: ConnectionId,
    pub caller: Caller,
    pub capture: Option<SharedCapture>,
    pub news: mpsc::Sender<E>,
}

/// The time since it was started, as a node is told it.
#[derive(Clone, Copy)]
pub struct Clock(Instant);

impl Clock {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    pub fn now(self) -> Micros {
        Micros(self.0.elapsed().as_micros() as u64)
    }

    /// A time that lies over an hour ahead counts as that hour's end.
    pub fn instant(self, time: Micros) -> Instant {
        self.0 + Duration::from_micros(time.min(self.now() + Micros::from_secs(3_600)).0)
    }
}

impl Ended {
    /// Why the session has ended, if `pdu` was the cause.
    pub fn by(pdu: &Pdu) -> Self {
        match (pdu.kind, error_numbers(pdu)) {
            (message::CLOSE, _) => Self::Closed,
            (_, Some((kind, value))) => {
                Self::Fault(format!("the peer refused it with PCErr {kind}/{value}"))
            }
            (kind, None) => Self::Fault(format!("a message of type {kind} came out of turn")),
        }
    }

    /// What the node is told when a connection ends for this reason.
    pub fn input(&self) -> Input {
        if let Self::Fault(_) = self { Input::Malformed } else { Input::Disconnected }
    }
}

/// The Error-Type and Error-value of a PCErr.
pub fn error_numbers(pdu: &Pdu) -> Option<(u8, u8)> {
    pdu.objects.iter().find_map(|object| match object.body {
        Body::Error { kind, value } => Some((kind, value)),
        _ => None,
    })
}

/// What a message is to the node. A Close needs no reason to end a session.
pub fn input_of(codec: &Codec, pdu: &Pdu) -> Input {
    match pdu.kind {
        message::CLOSE => Input::Message(Message::Close(CloseReason::NO_EXPLANATION)),
        _ => Input::decoded(codec, pdu),
    }
}

/// The SPEAKER-ENTITY-ID TLV (RFC 8232 section 3.3.2).
pub fn entity_id(name: &str) -> Tlv {
    Tlv::Unknown { kind: tlv::SPEAKER_ENTITY_ID, bytes: name.as_bytes().to_vec() }
}

/// The bytes of one message, in as many fragments as it has; `None` if it cannot be encoded.
pub fn bytes_of(fragments: &[Pdu]) -> Option<Vec<u8>> {
    match fragments {
        [only] => only.encode().ok(),
        _ => Some(fragments.iter().map(Pdu::encode).collect::<Result<Vec<_>, _>>().ok()?.concat()),
    }
}

impl Outbox {
    /// Has `bytes` sent in one write, as FRR's pathd loses a message that comes in parts. Says
    /// whether there was room for them.
    pub fn send(&self, bytes: Vec<u8>) -> bool {
        self.unsent.send_modify(|unsent| *unsent += bytes.len());
        *self.unsent.borrow() <= limits::UNSENT && self.messages.send(bytes).is_ok()
    }
}

/// The two addresses of a connection, and where its messages are recorded.
struct Tap {
    local: SocketAddr,
    remote: SocketAddr,
    capture: Option<SharedCapture>,
}

impl Tap {
    fn write(&self, write: impl FnOnce(&mut CaptureWriter<File>, Duration) -> io::Result<()>) {
        let Some(capture) = &self.capture else { return };
        let mut capture = capture.lock().unwrap_or_else(PoisonError::into_inner);
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        if let Ok(Err(error)) = capture.as_mut().map(|capture| write(capture, now)) {
            *capture = Err(error);
        }
    }
}

impl<E: From<(ConnectionId, News)>> Connection<E> {
    /// The outbox of `stream`, and the task that serves it until that is dropped.
    pub fn open(self, stream: TcpStream) -> io::Result<(Outbox, impl Future<Output = ()>)> {
        stream.set_nodelay(true)?;
        let (local, remote) = (stream.local_addr()?, stream.peer_addr()?);
        let tap = Tap { local, remote, capture: self.capture.clone() };
        let ends = if let Caller::Own = self.caller { (local, remote) } else { (remote, local) };
        tap.write(|capture, now| capture.connect(ends, now));
        let ((messages, outgoing), unsent) = (mpsc::unbounded_channel(), watch::Sender::new(0));
        Ok((Outbox { messages, unsent: unsent.clone() }, self.serve(stream, tap, outgoing, unsent)))
    }

    async fn serve(
        self,
        mut stream: TcpStream,
        tap: Tap,
        outgoing: mpsc::UnboundedReceiver<Vec<u8>>,
        unsent: watch::Sender<usize>,
    ) {
        let (mut reader, writer) = stream.split();
        let reading = async {
            let Err(ended) = self.read(&mut reader, &tap, unsent.subscribe()).await;
            self.tell(News::Ended(ended)).await;
            std::future::pending().await
        };
        let written = tokio::select! {
            written = write(writer, &tap, outgoing, &unsent) => written,
            never = reading => never,
        };
        match written {
            // Closing a socket with bytes unread resets it, and the peer might then miss the last message.
            Ok(()) => {
                _ = timeout(limits::CLOSING, tokio::io::copy(&mut reader, &mut tokio::io::sink()))
                    .await
            }
            Err(_) => self.tell(News::Ended(Ended::Disconnected)).await,
        }
        tap.write(|capture, now| capture.hang_up((tap.local, tap.remote), now));
    }

    async fn tell(&self, news: News) {
        // An owner that has gone has dropped the outbox too, which ends this task.
        let _ = self.news.send((self.id, news).into()).await;
    }

    async fn read(
        &self,
        reader: &mut ReadHalf<'_>,
        tap: &Tap,
        mut unsent: watch::Receiver<usize>,
    ) -> Result<std::convert::Infallible, Ended> {
        let (mut names, mut turns) = match &self.caller {
            Caller::Own => (&[][..], None),
            Caller::Peer { names, turns } => (&names[..], Some(turns)),
        };
        let own_turns = Arc::new(Semaphore::new(limits::REQUESTS_OF_CLIENT));
        let (mut framing, mut bytes) = (Framing::default(), vec![0; 1 << 14]);
        loop {
            let limit = if turns.is_some() { limits::CLIENT_MESSAGE } else { limits::PCE_MESSAGE };
            framing.leave_sets(turns.is_some());
            let seen =
                |it: &[u8]| tap.write(|file, now| file.record((tap.remote, tap.local), now, it));
            let Some(pdu) = framing.next(limit, seen).map_err(|it| Ended::Fault(it.to_string()))?
            else {
                match reader.read(&mut bytes).await {
                    Ok(count @ 1..) => framing.push(&bytes[..count]),
                    _ => return Err(Ended::Disconnected),
                }
                continue;
            };
            let is_named = |name: &Tlv| pdu.objects.iter().any(|it| it.tlvs.contains(name));
            if let Some((pce, _)) = std::mem::take(&mut names).iter().find(|(_, it)| is_named(it)) {
                turns = None;
                self.tell(News::Identified(*pce)).await;
            }
            let Some(turns) = turns else {
                self.tell(News::Message(pdu, None)).await;
                continue;
            };
            for pdu in separate(pdu) {
                let has_room =
                    async { drop(unsent.wait_for(|&it| it <= limits::UNSENT_TO_CLIENT).await) };
                self.waiting_for(has_room).await;
                let turn = match pdu.kind {
                    message::REQUEST | message::REPORT | message::ERROR => {
                        self.waiting_for(next_turn(&own_turns, turns)).await
                    }
                    _ => None,
                };
                self.tell(News::Message(pdu, turn)).await;
            }
        }
    }

    /// Waits for `room` without letting the client's DeadTimer expire.
    async fn waiting_for<T>(&self, room: impl Future<Output = T>) -> T {
        let mut room = std::pin::pin!(room);
        loop {
            tokio::select! {
                biased;
                found = &mut room => return found,
                () = async { tokio::time::sleep(STILL_WAITING).await } => {}
            }
            self.tell(News::Waiting).await;
        }
    }
}

async fn next_turn(of_client: &Arc<Semaphore>, of_all: &Arc<Semaphore>) -> Option<Turn> {
    let own = Arc::clone(of_client).acquire_owned().await.ok()?;
    Some([own, Arc::clone(of_all).acquire_owned().await.ok()?])
}

/// Writes until the outbox is dropped. A peer that takes too long over one message is given up.
async fn write(
    mut writer: WriteHalf<'_>,
    tap: &Tap,
    mut outgoing: mpsc::UnboundedReceiver<Vec<u8>>,
    unsent: &watch::Sender<usize>,
) -> io::Result<()> {
    while let Some(bytes) = outgoing.recv().await {
        tap.write(|capture, now| capture.record((tap.local, tap.remote), now, &bytes));
        timeout(limits::WRITING, writer.write_all(&bytes)).await??;
        unsent.send_modify(|unsent| *unsent -= bytes.len());
    }
    writer.shutdown().await
}
