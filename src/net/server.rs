//! A running PCE: it accepts sessions, calls other PCEs, and starts a thread for each request.

use std::convert::Infallible;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use ipnet::IpNet;
use socket2::{Domain, Socket, Type};

use super::client_request::{ClientRequest, separate};
use super::computation::Computation;
use super::routing::{PeerSession, Routed, Routing, TaskTransport};
use super::served::{Entry, Log, Served};
use super::session::{Ended, Greeting, Session, SessionReader, SharedCapture, error_numbers};
use super::{limits, lock};
use crate::model::{Choice, Procedure, Speaker};
use crate::pce::{Accepted, Numbering};
use crate::pcep::capture::CaptureWriter;
use crate::pcep::codec::Codec;
use crate::pcep::wire::numbers::{message, setup, sr_capability, tlv};
use crate::pcep::wire::{OwnNumber, Pdu, Tlv};
use crate::pcep::{CloseReason, DrpcTarget, ErrorCode, Message, NoPath, PcErr, PcRep, ReplyBody};

/// How often path keys are checked for their age.
const KEY_CHECK: Duration = Duration::from_secs(10);

pub struct ServerOptions {
    /// Who may connect; anyone who can, if it is empty.
    pub allowed: Vec<IpNet>,
    pub capture: Option<File>,
    pub log: Box<Log>,
}

pub struct Server {
    served: Mutex<Arc<Served>>,
    pub(super) routing: Mutex<Routing>,
    numbering: Numbering,
    sessions: Mutex<Vec<Weak<Session>>>,
    /// How many connections of others' are open.
    callers: Arc<AtomicUsize>,
    next_session_id: AtomicU8,
    is_stopping: AtomicBool,
    allowed: Vec<IpNet>,
    capture: Option<SharedCapture>,
    log: Box<Log>,
}

/// Adds one to a count, and takes it off again when it is dropped.
struct Counted(Arc<AtomicUsize>);

impl Counted {
    fn new(count: &Arc<AtomicUsize>) -> Self {
        count.fetch_add(1, Ordering::Relaxed);
        Self(Arc::clone(count))
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

fn tcp_socket(address: SocketAddr) -> io::Result<Socket> {
    Socket::new(Domain::for_address(address), Type::STREAM, None)
}

impl Server {
    /// A socket with room for every session to be opened at once.
    pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
        let socket = tcp_socket(address)?;
        socket.set_reuse_address(cfg!(unix))?;
        socket.bind(&address.into())?;
        socket.listen(limits::SESSIONS as i32)?;
        Ok(socket.into())
    }

    /// Serves on threads of its own, which last as long as the process.
    pub fn start(
        listener: TcpListener,
        served: Served,
        options: ServerOptions,
    ) -> io::Result<Arc<Self>> {
        let ServerOptions { allowed, capture, log } = options;
        let capture = capture.map(CaptureWriter::new).transpose()?;
        // Its peers may remember runs of DRPC from before a restart, so it counts on from the clock.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let server = Arc::new(Self {
            served: Mutex::new(Arc::new(served)),
            routing: Mutex::default(),
            numbering: Numbering::starting_after(now.as_micros() as u32),
            sessions: Mutex::default(),
            callers: Arc::default(),
            next_session_id: AtomicU8::new(0),
            is_stopping: AtomicBool::new(false),
            allowed,
            capture: capture.map(|writer| Arc::new(Mutex::new(Ok(writer)))),
            log,
        });
        server.spawn(move |server| server.accept(&listener))?;
        server.spawn(|server| server.expire_keys())?;
        Ok(server)
    }

    /// New requests use `served` from now on. Sessions stay up.
    pub fn reload(&self, mut served: Served) -> anyhow::Result<()> {
        served.succeed(&self.served())?;
        *lock(&self.served) = Arc::new(served);
        Ok(())
    }

    /// Closes every session, and waits a moment for the peers to hang up. Fails if the capture is
    /// not whole.
    pub fn stop(&self) -> io::Result<()> {
        self.is_stopping.store(true, Ordering::SeqCst);
        let sessions = std::mem::take(&mut *lock(&self.sessions));
        for session in sessions.iter().filter_map(Weak::upgrade) {
            session.close(CloseReason::NO_EXPLANATION);
        }
        let deadline = Instant::now() + 2 * limits::CLOSING;
        while sessions.iter().any(|it| it.strong_count() > 0) && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(5));
        }
        let Some(capture) = &self.capture else { return Ok(()) };
        let writer = std::mem::replace(&mut *lock(capture), Err(ErrorKind::BrokenPipe.into()));
        writer?.finish().map(drop)
    }

    fn served(&self) -> Arc<Served> {
        Arc::clone(&lock(&self.served))
    }

    fn note(&self, text: String) {
        (self.log)(Entry::Note(text));
    }

    fn spawn(self: &Arc<Self>, work: impl FnOnce(&Arc<Self>) + Send + 'static) -> io::Result<()> {
        let server = Arc::clone(self);
        thread::Builder::new().spawn(move || work(&server)).map(drop)
    }

    fn expire_keys(&self) {
        let started = Instant::now();
        while !self.is_stopping.load(Ordering::Relaxed) {
            self.served().keys.values().for_each(|store| store.advance_to(started.elapsed()));
            thread::sleep(KEY_CHECK);
        }
    }

    fn accept(self: &Arc<Self>, listener: &TcpListener) {
        while !self.is_stopping.load(Ordering::Relaxed) {
            let accepted = listener.accept().and_then(|(stream, remote)| {
                let address = remote.ip().to_canonical();
                if !self.allowed.is_empty() && !self.allowed.iter().any(|it| it.contains(&address))
                {
                    self.note(format!("refused {remote}: no --allow holds its address"));
                } else if self.callers.load(Ordering::Relaxed) >= limits::SESSIONS {
                    self.note(format!("refused {remote}: {} sessions are open", limits::SESSIONS));
                } else {
                    let counted = Counted::new(&self.callers);
                    self.spawn(move |server| {
                        server.serve_caller(stream, address);
                        drop(counted);
                    })?;
                }
                Ok(())
            });
            if let Err(error) = accepted {
                // Most likely descriptors or threads have run out, and some will be free soon.
                self.note(format!("cannot accept a connection: {error}"));
                thread::sleep(Duration::from_millis(100));
            }
        }
    }

    /// Sends the Open. `is_caller` says that this PCE has made the connection.
    fn open(&self, stream: TcpStream, peer: Speaker, is_caller: bool) -> io::Result<SessionReader> {
        let served = self.served();
        let (network, id) =
            (served.network(), self.next_session_id.fetch_add(1, Ordering::Relaxed));
        let mut own = Greeting::new(network.config(served.me()), peer, network.timing.timeout, id);
        if is_caller {
            own.tlvs.push(entity_id(network.speaker_name(served.me())));
        } else {
            // A PCE has no MSD of its own (RFC 8664 section 4.1.2).
            let sr = Tlv::SrCapability { flags: sr_capability::NO_MSD_LIMIT as u8, msd: 0 };
            own.tlvs.push(Tlv::PathSetupCapability {
                types: vec![setup::RSVP_TE, setup::SR],
                sub_tlvs: vec![sr],
            });
            let place = Procedure::ALL.iter().position(|&it| Some(it) == served.options.procedure);
            own.tlvs.extend(place.map(|place| Tlv::Number(OwnNumber::Procedure, place as u64)));
        }
        let patience =
            if is_caller { limits::CONNECTING } else { served.patience().max(limits::CONNECTING) };
        let reader =
            SessionReader::start((stream, is_caller), own, patience, self.capture.clone())?;
        let mut sessions = lock(&self.sessions);
        sessions.retain(|session| session.strong_count() > 0);
        sessions.push(Arc::downgrade(&reader.session));
        if self.is_stopping.load(Ordering::SeqCst) {
            reader.session.close(CloseReason::NO_EXPLANATION);
        }
        Ok(reader)
    }

    /// A caller is a PCE if it comes from that PCE's address and gives its name. Any other is a client.
    fn serve_caller(self: &Arc<Self>, stream: TcpStream, address: IpAddr) {
        let (likely, named) = {
            let served = self.served();
            let listen = served.process.iter().flat_map(|process| &process.listen);
            let here = listen.filter(|&(&pce, at)| at.ip() == address && pce != served.me());
            let named: Vec<_> = here
                .map(|(&pce, _)| (pce, entity_id(served.network().speaker_name(pce))))
                .collect();
            (named.first().map_or(Speaker::Pcc, |&(pce, _)| pce), named)
        };
        let Ok(mut reader) = self.open(stream, likely, false) else { return };
        let ended = match reader.establish() {
            Ok(greeting) => match named.iter().find(|(_, name)| greeting.tlvs.contains(name)) {
                Some(&(pce, _)) => return self.serve_pce(pce, &mut reader, greeting),
                None => self.serve_client(&mut reader, greeting.tlvs.into()).unwrap_err(),
            },
            Err(ended) => ended,
        };
        if matches!(ended, Ended::TimedOut | Ended::Fault(_)) {
            self.note(format!("the session with {} is closed: {ended}", reader.session.remote));
        }
    }

    /// Opens a session with another PCE, on a thread of its own.
    pub(super) fn call(self: &Arc<Self>, peer: Speaker) {
        let spawned = self.spawn(move |server| {
            let give_up = |why: &dyn Display, timed_out| {
                lock(&server.routing).on_unreachable(peer, timed_out);
                let served = server.served();
                let name = served.network().speaker_name(peer);
                server.note(format!("no session with {name}: {why}"));
            };
            // Dropping the reader waits for the peer to hang up, so the requests are told first.
            match server.connect(peer) {
                Ok(mut reader) => match reader.establish() {
                    Ok(greeting) => server.serve_pce(peer, &mut reader, greeting),
                    Err(ended) => give_up(&ended, matches!(ended, Ended::TimedOut)),
                },
                Err(error) => give_up(&error, error.kind() == ErrorKind::TimedOut),
            }
        });
        if spawned.is_err() {
            lock(&self.routing).on_unreachable(peer, false);
        }
    }

    fn connect(&self, peer: Speaker) -> io::Result<SessionReader> {
        let served = self.served();
        let address = |speaker| {
            let listed = served.process.as_ref().and_then(|process| process.listen.get(&speaker));
            listed.copied().ok_or(ErrorKind::AddrNotAvailable)
        };
        let (own, remote) = (address(served.me())?, address(peer)?);
        let socket = tcp_socket(remote)?;
        // The peer knows this PCE by its address.
        socket.bind(&SocketAddr::new(own.ip(), 0).into())?;
        socket.connect_timeout(&remote.into(), limits::CONNECTING)?;
        self.open(socket.into(), peer, true)
    }

    fn serve_pce(self: &Arc<Self>, peer: Speaker, reader: &mut SessionReader, greeting: Greeting) {
        let ds_list = greeting.open.ds_lists.into_iter().next();
        let up = PeerSession { peer, session: Arc::clone(&reader.session), ds_list };
        lock(&self.routing).on_up(&up);
        reader.message_limit = limits::PCE_MESSAGE;
        let ended = loop {
            match reader.receive(Duration::MAX) {
                Ok(Some(pdu)) => self.on_pce_message(&up, &pdu),
                Ok(None) => {}
                Err(ended) => break ended,
            }
        };
        lock(&self.routing).on_ended(&up, matches!(ended, Ended::TimedOut));
        if !self.is_stopping.load(Ordering::Relaxed) {
            let served = self.served();
            self.note(format!(
                "the session with {} is over: {ended}",
                served.network().speaker_name(peer)
            ));
        }
    }

    fn on_pce_message(self: &Arc<Self>, from: &PeerSession, pdu: &Pdu) {
        let served = self.served();
        let (me, peer) = (served.me(), from.peer);
        let send = |message| from.session.send(&served.codec(me, peer).encode(&message));
        let message = match served.codec(peer, me).decode(pdu) {
            Ok(message) => message,
            Err(why) => {
                self.note(format!(
                    "a message from {} is unusable: {why}",
                    served.network().speaker_name(peer)
                ));
                // Answering an error with an error might never end.
                if pdu.kind != message::ERROR {
                    send(Message::Error(Box::new(PcErr {
                        id: Codec::request_id(pdu),
                        ..PcErr::new(why.code(), me)
                    })));
                }
                return;
            }
        };
        let routed = lock(&self.routing).route(from, me, message);
        match routed {
            Routed::Starts(id, message) => {
                let (asker, served) = (from.clone(), Arc::clone(&served));
                let spawned = self.spawn(move |server| {
                    let transport = &mut TaskTransport::new(server, &served, id, Some(asker));
                    Computation { served: &served, numbering: &server.numbering, transport }
                        .serve_peer(peer, message);
                });
                spawned.unwrap_or_else(|_| lock(&self.routing).finish(id));
            }
            Routed::Overloaded(Message::Request(request)) => {
                let accepted =
                    Accepted::new(peer, &request, &served.network().parent.data_structures);
                let busy = ReplyBody::NoPath(NoPath::Unavailable { pce: me, timed_out: false });
                let run = request
                    .body
                    .attempt()
                    .filter(|attempt| attempt.source == peer && me != Speaker::Parent);
                let drpc = run.map(|attempt| DrpcTarget { attempt, index: 0, request: None });
                send(Message::Reply(Box::new(PcRep { drpc, ..accepted.reply(busy, None) })));
            }
            Routed::Overloaded(_) | Routed::Taken => {}
        }
    }

    /// Returns only once the session is over. `capabilities` are the TLVs of the client's Open.
    fn serve_client(
        self: &Arc<Self>,
        reader: &mut SessionReader,
        capabilities: Arc<[Tlv]>,
    ) -> Result<Infallible, Ended> {
        let (session, in_progress) = (Arc::clone(&reader.session), Arc::<AtomicUsize>::default());
        loop {
            let Some(pdu) = reader.receive(Duration::MAX)? else { continue };
            let requests = match (pdu.kind, error_numbers(&pdu)) {
                (message::REQUEST, _) => separate(pdu),
                // A stateless PCE has no use for state reports, and a request is soon over anyway.
                (message::REPORT | message::NOTIFICATION, _) => continue,
                (message::ERROR, numbers) => {
                    let (kind, value) = numbers.unwrap_or_default();
                    self.note(format!("{} sent PCErr {kind}/{value}", session.remote));
                    continue;
                }
                (kind, _) => {
                    let is_reply = kind == message::REPLY;
                    session.send_error(if is_reply {
                        ErrorCode::UNKNOWN_REQUEST
                    } else {
                        ErrorCode::CAPABILITY_UNSUPPORTED
                    });
                    Vec::new()
                }
            };
            let wait_for_room = |reader: &mut SessionReader| {
                while in_progress.load(Ordering::Relaxed) >= limits::REQUESTS_OF_CLIENT
                    || session.unsent() > limits::UNSENT_TO_CLIENT
                {
                    reader.pause()?;
                }
                Ok::<_, Ended>(())
            };
            for request in requests {
                wait_for_room(reader)?;
                self.start_request(
                    Arc::new(request),
                    &session,
                    &capabilities,
                    Counted::new(&in_progress),
                );
            }
            wait_for_room(reader)?;
        }
    }

    fn start_request(
        self: &Arc<Self>,
        pdu: Arc<Pdu>,
        session: &Arc<Session>,
        capabilities: &Arc<[Tlv]>,
        counted: Counted,
    ) {
        let served = self.served();
        let id = lock(&self.routing).begin(limits::CLIENT_REQUESTS);
        let shared =
            (Arc::clone(&served), Arc::clone(&pdu), Arc::clone(session), Arc::clone(capabilities));
        let spawned = id.map(|id| {
            let spawned = self.spawn(move |server| {
                let (served, pdu, session, capabilities) = &shared;
                let transport = &mut TaskTransport::new(server, served, id, None);
                let send = &|fragments: &[Pdu]| session.send(fragments);
                ClientRequest { served, pdu, capabilities, send, log: &server.log }
                    .answer_or_give_up(&mut Computation {
                        served,
                        numbering: &server.numbering,
                        transport,
                    });
                drop(counted);
            });
            spawned.inspect_err(|_| lock(&self.routing).finish(id))
        });
        if !matches!(spawned, Some(Ok(()))) {
            let send = &|fragments: &[Pdu]| session.send(fragments);
            ClientRequest { served: &served, pdu: &pdu, capabilities, send, log: &self.log }
                .give_up("too many requests are in progress");
        }
    }
}

/// The SPEAKER-ENTITY-ID TLV (RFC 8232 section 3.3.2).
fn entity_id(name: &str) -> Tlv {
    Tlv::Unknown { kind: tlv::SPEAKER_ENTITY_ID, bytes: name.as_bytes().to_vec() }
}
