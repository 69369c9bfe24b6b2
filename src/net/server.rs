//! A running PCE: it accepts sessions, calls other PCEs, and has a pool run its jobs.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use ipnet::IpNet;
use rustc_hash::FxHashMap;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio::time::{interval, sleep, sleep_until, timeout};

use super::connection::{Caller, Clock, Connection, Ended, News, Outbox, SharedCapture, entity_id};
use super::host::{Host, Output};
use super::limits;
use super::service::Runs;
use super::stateful::StatefulOptions;
use crate::model::Speaker;
use crate::pce::node::{ConnectionId, JobState, Task};
use crate::pcep::capture::CaptureWriter;

/// How often path keys are checked for their age.
const KEY_CHECK: Duration = Duration::from_secs(10);
/// How long to wait after a connection could not be accepted. Most likely descriptors have run out,
/// and some will be free soon.
const ACCEPT_AGAIN: Duration = Duration::from_millis(100);

/// The size of the pool.
static WORKERS: LazyLock<usize> = LazyLock::new(|| {
    std::thread::available_parallelism().map_or(1, usize::from).max(limits::FEWEST_WORKERS)
});

pub struct ServerOptions {
    /// Who may connect; anyone who can, if it is empty.
    pub allowed: Vec<IpNet>,
    pub capture: Option<File>,
    /// `None` for a stateless PCE.
    pub stateful: Option<StatefulOptions>,
}

/// A socket that nobody serves yet.
pub struct Listener {
    runtime: Runtime,
    socket: TcpListener,
}

/// The handle of a server that runs on a thread of its own. `V` is its service.
pub struct Server<V> {
    commands: mpsc::UnboundedSender<Command<V>>,
    thread: Mutex<Option<JoinHandle<io::Result<()>>>>,
}

enum Command<V> {
    Reload(Arc<V>),
    Stop,
}

/// What the tasks and the pool tell the server.
enum Event<S: JobState> {
    Accepted(io::Result<(TcpStream, SocketAddr)>),
    Called(Speaker, io::Result<TcpStream>),
    News(ConnectionId, News),
    Ran(Box<Task<S>>),
}

impl<S: JobState> From<(ConnectionId, News)> for Event<S> {
    fn from((connection, news): (ConnectionId, News)) -> Self {
        Self::News(connection, news)
    }
}

struct Core<S: JobState> {
    host: Host<S>,
    events: mpsc::Sender<Event<S>>,
    outboxes: FxHashMap<ConnectionId, Outbox>,
    connections: JoinSet<()>,
    last_connection: u64,
    /// The room for others' connections, and for clients' requests.
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    allowed: Vec<IpNet>,
    capture: Option<SharedCapture>,
}

fn tcp_socket(address: SocketAddr) -> io::Result<TcpSocket> {
    if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }
}

impl Listener {
    /// A socket with room for every session to be opened at once.
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let runtime =
            Builder::new_current_thread().max_blocking_threads(*WORKERS).enable_all().build()?;
        let socket = tcp_socket(address)?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        let socket = runtime.block_on(async { socket.listen(limits::SESSIONS as u32) })?;
        Ok(Self { runtime, socket })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }
}

impl<V> Server<V> {
    pub fn start<S: JobState>(
        listener: Listener,
        service: Arc<V>,
        options: ServerOptions,
    ) -> io::Result<Self>
    where
        V: Runs<S>,
    {
        let ServerOptions { allowed, capture, stateful } = options;
        let capture = capture.map(CaptureWriter::new).transpose()?;
        let (events, next_event) = mpsc::channel(limits::UNHANDLED);
        let (commands, next_command) = mpsc::unbounded_channel();
        // Its peers may remember jobs from before a restart, so it counts on from the clock.
        let last_job = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u32;
        let core = Core {
            host: Host::new(service, last_job, stateful),
            events,
            outboxes: FxHashMap::default(),
            connections: JoinSet::new(),
            last_connection: 0,
            places: Arc::new(Semaphore::new(limits::SESSIONS)),
            turns: Arc::new(Semaphore::new(limits::REQUESTS)),
            allowed,
            capture: capture.map(|writer| Arc::new(Mutex::new(Ok(writer)))),
        };
        let Listener { runtime, socket } = listener;
        let thread = std::thread::Builder::new().spawn(move || {
            let stopped = runtime.block_on(core.serve(socket, next_event, next_command));
            // A long search is not waited for.
            runtime.shutdown_background();
            stopped
        })?;
        Ok(Self { commands, thread: Mutex::new(Some(thread)) })
    }

    /// Sessions stay up, and jobs go on with `service`. It is in use for whatever is read after this.
    pub fn reload(&self, service: Arc<V>) {
        let _ = self.commands.send(Command::Reload(service));
    }

    /// Closes every session, and waits a moment for the peers to hang up. Fails if the capture is
    /// not whole.
    pub fn stop(&self) -> io::Result<()> {
        let _ = self.commands.send(Command::Stop);
        let thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take();
        thread.and_then(|thread| thread.join().ok()).unwrap_or(Ok(()))
    }
}

impl<S: JobState> Core<S> {
    async fn serve<V: Runs<S>>(
        mut self,
        listener: TcpListener,
        mut events: mpsc::Receiver<Event<S>>,
        mut commands: mpsc::UnboundedReceiver<Command<V>>,
    ) -> io::Result<()> {
        let accepting = tokio::spawn(accept(listener, self.events.clone()));
        let (clock, mut key_check, mut batch) = (Clock::start(), interval(KEY_CHECK), Vec::new());
        loop {
            tokio::select! {
                biased;
                command = commands.recv() => match command {
                    Some(Command::Reload(service)) => {
                        self.host.now = clock.now();
                        self.host.reload(service);
                    }
                    Some(Command::Stop) | None => break,
                },
                _ = key_check.tick() => {
                    self.host.service().expire_keys(Duration::from_micros(clock.now().0));
                }
                Some(_) = self.connections.join_next() => {}
                _ = events.recv_many(&mut batch, limits::UNHANDLED) => {}
                () = sleep_until(clock.instant(self.host.next_expiry())) => {}
            }
            self.host.now = clock.now();
            batch.drain(..).for_each(|event| self.on_event(event));
            if self.host.next_expiry() <= self.host.now {
                self.host.expire();
            }
            self.flush();
        }
        accepting.abort();
        drop(events);
        self.host.stop();
        self.flush();
        let _ = timeout(2 * limits::CLOSING, self.connections.join_all()).await;
        let Some(capture) = self.capture else { return Ok(()) };
        let mut capture = capture.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *capture, Err(ErrorKind::BrokenPipe.into()))?.finish().map(drop)
    }

    fn on_event(&mut self, event: Event<S>) {
        match event {
            Event::News(connection, news) => self.host.on_news(connection, news),
            Event::Ran(task) => self.host.resume(task),
            Event::Accepted(accepted) => {
                if let Err(error) = accepted.and_then(|(stream, remote)| self.admit(stream, remote))
                {
                    self.host.service().note(format!("cannot accept a connection: {error}"));
                }
            }
            Event::Called(pce, stream) => {
                let opened =
                    stream.and_then(|it| Ok((it.peer_addr()?, self.open(it, Caller::Own, None)?)));
                match opened {
                    Ok((remote, connection)) => self.host.on_called(connection, remote, pce),
                    Err(error) => self.host.on_unanswered(pce, &error),
                }
            }
        }
    }

    /// A caller is a PCE if it comes from that PCE's address and gives its name. Any other is a client.
    fn admit(&mut self, stream: TcpStream, remote: SocketAddr) -> io::Result<()> {
        let (service, address) = (self.host.service(), remote.ip().to_canonical());
        if !self.allowed.is_empty() && !self.allowed.iter().any(|it| it.contains(&address)) {
            service.note(format!("refused {remote}: no --allow holds its address"));
            return Ok(());
        }
        let Ok(place) = Arc::clone(&self.places).try_acquire_owned() else {
            service.note(format!("refused {remote}: {} sessions are open", limits::SESSIONS));
            return Ok(());
        };
        let listen = service.profile().listen.iter();
        let there = listen.filter(|&(&pce, at)| at.ip() == address && pce != service.identity().me);
        let names: Vec<_> = there.map(|(&pce, _)| (pce, entity_id(service.name(pce)))).collect();
        let likely = names.first().map_or(Speaker::Pcc, |&(pce, _)| pce);
        let caller = Caller::Peer { names, turns: Arc::clone(&self.turns) };
        let connection = self.open(stream, caller, Some(place))?;
        self.host.on_accepted(connection, remote, likely);
        Ok(())
    }

    fn open(
        &mut self,
        stream: TcpStream,
        caller: Caller,
        place: Option<OwnedSemaphorePermit>,
    ) -> io::Result<ConnectionId> {
        self.last_connection += 1;
        let id = ConnectionId(self.last_connection);
        let (capture, news) = (self.capture.clone(), self.events.clone());
        let (outbox, serving) = Connection { id, caller, capture, news }.open(stream)?;
        self.outboxes.insert(id, outbox);
        self.connections.spawn(async move {
            serving.await;
            drop(place);
        });
        Ok(id)
    }

    /// Does all that the host wants done.
    fn flush(&mut self) {
        while !self.host.outputs.is_empty() {
            let (mut for_pces, mut tasks) =
                (FxHashMap::<ConnectionId, Vec<u8>>::default(), Vec::new());
            for output in std::mem::take(&mut self.host.outputs) {
                match output {
                    Output::Send { connection, bytes, is_for_pce: true } => {
                        for_pces.entry(connection).or_default().extend(bytes);
                    }
                    Output::Send { connection, bytes, .. } => self.send(connection, bytes),
                    Output::HangUp(connection) => {
                        for_pces
                            .remove(&connection)
                            .into_iter()
                            .for_each(|it| self.send(connection, it));
                        self.hang_up(connection);
                    }
                    Output::Call(pce) => self.call(pce),
                    Output::Run(task) => tasks.push(task),
                }
            }
            for_pces.into_iter().for_each(|(connection, bytes)| self.send(connection, bytes));
            self.run(tasks.into_iter());
        }
    }

    fn send(&mut self, connection: ConnectionId, bytes: Vec<u8>) {
        if self.outboxes.get(&connection).is_some_and(|outbox| !outbox.send(bytes)) {
            self.hang_up(connection);
        }
    }

    fn hang_up(&mut self, connection: ConnectionId) {
        self.outboxes.remove(&connection);
        self.host.on_news(connection, News::Ended(Ended::Disconnected));
    }

    /// Most tasks take less time than waking a thread does. So a few threads share all of `tasks`.
    fn run(&self, tasks: impl ExactSizeIterator<Item = Box<Task<S>>> + Send + 'static) {
        let (threads, tasks) = (tasks.len().min(*WORKERS), Arc::new(Mutex::new(tasks)));
        for _ in 0..threads {
            let (service, events) = (Arc::clone(self.host.service()), self.events.clone());
            let tasks = Arc::clone(&tasks);
            let next = move || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
            tokio::task::spawn_blocking(move || {
                for mut task in std::iter::from_fn(next) {
                    // A panic ends one job only, and has already said so on standard error.
                    if catch_unwind(AssertUnwindSafe(|| service.run(&mut task))).is_err() {
                        task.job.abandon();
                    }
                    let _ = events.blocking_send(Event::Ran(task));
                }
            });
        }
    }

    fn call(&self, pce: Speaker) {
        let (service, events) = (self.host.service(), self.events.clone());
        let address = |speaker| service.profile().listen.get(&speaker).copied();
        let ends = address(service.identity().me).zip(address(pce));
        let connect = async move {
            let (own, remote) = ends.ok_or(ErrorKind::AddrNotAvailable)?;
            let socket = tcp_socket(remote)?;
            // The peer knows this PCE by its address.
            socket.bind(SocketAddr::new(own.ip(), 0))?;
            timeout(Duration::from_micros(limits::CONNECTING.0), socket.connect(remote)).await?
        };
        tokio::spawn(async move { drop(events.send(Event::Called(pce, connect.await)).await) });
    }
}

async fn accept<S: JobState>(listener: TcpListener, events: mpsc::Sender<Event<S>>) {
    loop {
        let accepted = listener.accept().await;
        let has_failed = accepted.is_err();
        let _ = events.send(Event::Accepted(accepted)).await;
        if has_failed {
            sleep(ACCEPT_AGAIN).await;
        }
    }
}
