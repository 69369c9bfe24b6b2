//! `pcepath serve`: answers routers and other PCEs over TCP until it is told to stop.

mod console;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod live_plan;
mod served;
mod stateful_flags;
mod view;

use std::fs::File;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, bail};
use clap::Args;
use ipnet::IpNet;

use super::answers::{Format, Part, Renderer, TEXT_SEPARATOR};
use super::compute::holds_capture;
use super::flag_values::keyword;
use super::link_flags::LinkFlags;
use super::output_file::OutputFile;
use super::printer::{Printer, Printout};
use super::run_flags::{FaultFlags, ProcedureFlags, ScopedFlags};
use super::{Exit, Streams, files, save};
use crate::input::{Syntax, Topology, limits, read_topology_or_part};
use crate::model::{CodePoints, Procedure, Speaker};
use crate::net::{Listener, Server, ServerOptions, Snapshot};
use crate::pce::{ParentJob, PceJob};
use crate::pcep::wire::numbers::PORT;
use crate::report::Show;
use crate::report::text::Look;
use crate::report::words::terminal_safe;
use crate::sim::Detail;
use console::{render, renderer};
use live_plan::Listings;
use served::{AnswerOptions, Entry, Log, Served};
use stateful_flags::StatefulFlags;

pub const DEFAULT_ADDRESS: SocketAddr =
    SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, PORT));
/// How many answers may wait for a slow reader of the output. Further ones are sent, but not printed.
const MOST_UNPRINTED: usize = 4_096;

const EXAMPLES: &str = "\
Examples:
  One process for a whole network, and a client:
    pcepath serve example:mesh &
    pcepath compute --connect 127.0.0.1:4189 example:mesh
  Keeping routers' LSPs on good paths:
    pcepath serve net.yaml --stateful --save live.yaml
  A process for each PCE:
    pcepath split example:mesh pces
    for file in pces/*.yaml; do pcepath serve $file & done

SIGHUP reloads the file, and SIGTERM closes the sessions and exits.
There is no TLS: whoever may connect can ask for paths, and whoever can listen can read them.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The topology, or one of the files that `split` wrote
    topology: PathBuf,
    /// Where to listen; port 0 picks a free one [default: 127.0.0.1:4189, or where `split` said]
    #[arg(long, value_name = "ADDR:PORT")]
    listen: Option<SocketAddr>,
    /// Accept peers from these addresses only; needed to listen on any but a loopback address
    #[arg(long, value_name = "CIDR", value_delimiter = ',', value_parser = parse_prefix)]
    allow: Vec<IpNet>,
    /// The procedure for a request that names none [default: drpc, or brpc or hpce where the request needs it]
    #[arg(long, value_name = "NAME", value_parser = keyword::<Procedure>())]
    algo: Option<Procedure>,
    /// The form in which answers are printed: text, json or ero
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text", hide_possible_values = true)]
    format: Format,
    /// Print each computation, with these parts [default: one line for text, path,stats for JSON]
    #[arg(long, value_name = "PARTS", value_delimiter = ',', value_parser = keyword::<Part>())]
    show: Vec<Part>,
    /// Write every message of every session to a capture, as it passes
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    #[command(flatten)]
    links: LinkFlags,
    #[command(flatten)]
    procedure: ProcedureFlags,
    #[command(flatten)]
    stateful: StatefulFlags,
}

/// What the main thread has to do next.
enum Duty {
    Print(Printout),
    Reload,
    /// Write the plan of the backlog.
    Save,
    /// The server has stopped. An error is the capture's.
    Exit(io::Result<()>),
}

/// How many entries wait to be printed, and how many have been left out since the last warning.
#[derive(Default)]
struct Backlog {
    waiting: AtomicUsize,
    left_out: AtomicUsize,
    /// Only the newest is worth saving.
    unsaved: Mutex<Option<(Box<Snapshot>, Arc<Listings>)>>,
}

fn parse_prefix(text: &str) -> Result<IpNet, &'static str> {
    let host = |_| text.parse::<IpAddr>().map(IpNet::from);
    text.parse().or_else(host).map_err(|_| "give a prefix such as 192.0.2.0/24, or one address")
}

impl Serve {
    pub fn run(&self, streams: &mut Streams) -> Result<Exit> {
        if !matches!(self.format, Format::Text | Format::Json | Format::Ero) {
            bail!("--format {} does not apply to serve; use text, json or ero", self.format);
        }
        let show = self.format.show(&self.show)?;
        let (duties, next_duty) = channel();
        let (backlog, rendering) = (Arc::new(Backlog::default()), Arc::new(OnceLock::new()));
        let log = printing_log(Arc::clone(&rendering), Arc::clone(&backlog), duties.clone());
        let mut served = Arc::new(self.load(show, &log, streams)?);
        rendering.get_or_init(|| {
            renderer(self.format, show, Look::new(served.simulator().network(), false))
        });
        let own = served.process.as_ref().map(|process| process.listen[&process.runs]);
        let address = self.listen.or(own).unwrap_or(DEFAULT_ADDRESS);
        if !address.ip().to_canonical().is_loopback() && self.allow.is_empty() {
            bail!(
                "other hosts can reach {address}, and there is no TLS; say with --allow CIDR which may connect"
            );
        }
        let listener =
            Listener::bind(address).with_context(|| format!("cannot listen on {address}"))?;
        let address = listener.address()?;
        let plan = self.plan_file(streams)?;
        let capture = self.create_capture(streams)?;
        let (options, service) = (
            ServerOptions {
                allowed: self.allow.clone(),
                capture,
                stateful: self.stateful.options(),
            },
            Arc::clone(&served),
        );
        let start = || match service.me() {
            Speaker::Pce(_) => Server::start::<PceJob>(listener, service, options),
            Speaker::Parent => Server::start::<ParentJob>(listener, service, options),
            Speaker::Flat | Speaker::Pcc => Server::start::<()>(listener, service, options),
        };
        let server = start_with_signals(|| start().map(Arc::new), duties)?;
        say(&format!("listening on {address}"), streams);

        let (mut separator, mut is_output_lost) =
            (if self.show.is_empty() { "" } else { TEXT_SEPARATOR }, false);
        let mut saved = Ok(());
        loop {
            match next_duty.recv()? {
                Duty::Print(printout) => {
                    let printed =
                        Printer::new(streams.stdout, streams.stderr, separator).print(&printout);
                    // Routers still need their paths when the output cannot be written.
                    if let Some(error) = printed.as_ref().err().filter(|_| !is_output_lost) {
                        let lost =
                            "warning: cannot write the output, so answers are sent but not printed";
                        say(&format!("{lost}: {error}"), streams);
                    }
                    is_output_lost = printed.is_err() || is_output_lost && printout.out.is_empty();
                    separator = if printout.out.is_empty() { separator } else { "" };
                    backlog.waiting.fetch_sub(1, Ordering::Relaxed);
                    if let count @ 1.. = backlog.left_out.swap(0, Ordering::Relaxed) {
                        let lack = "warning: the output is read too slowly, and lacks";
                        say(&format!("{lack} {count} entries"), streams);
                    }
                }
                Duty::Save => {
                    let unsaved =
                        backlog.unsaved.lock().unwrap_or_else(PoisonError::into_inner).take();
                    let Some(((snapshot, listings), (file, syntax))) = unsaved.zip(plan.as_ref())
                    else {
                        continue;
                    };
                    let text = live_plan::write(*snapshot, &listings, *syntax);
                    let written = match text.len() > limits::FILE_BYTES {
                        true => Err(limits::file_too_large())
                            .context(format!("cannot write {}", file.name())),
                        false => file.write(|out| out.write_all(text.as_bytes())),
                    };
                    // Routers still need their paths when the plan cannot be written.
                    if let Some(error) = written.as_ref().err().filter(|_| saved.is_ok()) {
                        say(&format!("warning: {error:#}"), streams);
                    }
                    saved = written;
                }
                Duty::Reload => {
                    let name = files::display_name(&self.topology);
                    let new = self.load(show, &log, streams);
                    match new.and_then(|mut new| new.succeed(&served).map(|()| new)) {
                        Ok(new) => {
                            served = Arc::new(new);
                            server.reload(Arc::clone(&served));
                            say(&format!("reloaded {name}"), streams);
                        }
                        Err(error) => {
                            say(&format!("error: {error:#}\nkept the old {name}"), streams)
                        }
                    }
                }
                Duty::Exit(stopped) => {
                    return stopped
                        .context("cannot write the capture")
                        .and(saved)
                        .map(|()| Exit::Success);
                }
            }
        }
    }

    fn load(&self, show: Show, log: &Arc<Log>, streams: &mut Streams) -> Result<Served> {
        let procedures =
            self.algo.map_or(vec![Procedure::Drpc, Procedure::Brpc], |algo| vec![algo]);
        ScopedFlags::new(&self.procedure, &FaultFlags::default(), &procedures)?;
        let bytes = files::topology_bytes(&self.topology, streams)?;
        let mut topology = read_topology_or_part(&bytes, &files::display_name(&self.topology))?;
        self.links.apply(&mut topology)?;
        let mut settings = self.procedure.settings(&topology.network, &topology.names)?;
        settings.code_points = self.procedure.code_points_or(CodePoints::Safe);
        if settings.strict {
            bail!(
                "--strict does not apply to serve: each request says whether it takes loose hops"
            );
        }
        let needs_whole = [
            ("--algo flat", self.algo == Some(Procedure::Flat)),
            ("--expand-keys", settings.expand_keys),
            ("--show", !self.show.is_empty()),
            ("--save", self.stateful.save.is_some()),
        ];
        if let Some((flag, _)) =
            needs_whole.iter().find(|(_, is_given)| *is_given && topology.process.is_some())
        {
            bail!("{flag} needs the whole network, and this file has only one PCE's part");
        }
        let detail = Detail { record: show.trees || show.trace, ..Detail::default() };
        // Most computations of a stateful PCE lead to no update, so it prints them only if asked to.
        let is_brief = self.format == Format::Text || self.stateful.options().is_some();
        let prints_in_full = !is_brief || !self.show.is_empty();
        let detail = if prints_in_full { detail } else { Detail::default() };
        let options = AnswerOptions { procedure: self.algo, settings, detail, prints_in_full };
        let Topology { network, process, requests, reserved, .. } = topology;
        let served = Served::new(network, process, options, Arc::clone(log));
        Ok(served.with_listings(Listings { requests, reserved }))
    }

    /// The file of `--save`, and its syntax.
    fn plan_file(&self, streams: &mut Streams) -> Result<Option<(OutputFile, Syntax)>> {
        let Some(path) = &self.stateful.save else { return Ok(None) };
        let file = OutputFile::new("--save", path)?;
        file.ensure_is_not(&self.topology, "the topology")?;
        self.pcap.iter().try_for_each(|pcap| file.ensure_is_not(pcap, "the file of --pcap"))?;
        let syntax = save::prepare(&file, streams)?.unwrap_or(Syntax::Yaml);
        Ok(Some((file, syntax)))
    }

    /// Unlike other commands' files it is written in place, so that it can be read while it grows.
    fn create_capture(&self, streams: &mut Streams) -> Result<Option<File>> {
        let Some(path) = &self.pcap else { return Ok(None) };
        let file = OutputFile::new("--pcap", path)?;
        file.ensure_is_not(&self.topology, "the topology")?;
        if file.existing().is_some_and(|old| !holds_capture(old)) {
            file.back_up("it is not a capture", streams.stderr)?;
        }
        File::create(path).map(Some).with_context(|| format!("cannot write {}", file.name()))
    }
}

/// A log that renders each entry, and leaves it for the main thread to print.
fn printing_log(
    renderer: Arc<OnceLock<Renderer>>,
    backlog: Arc<Backlog>,
    duties: Sender<Duty>,
) -> Arc<Log> {
    Arc::new(move |entry: Entry| match (entry, renderer.get()) {
        (Entry::Save(snapshot, listings), _) => {
            let mut unsaved = backlog.unsaved.lock().unwrap_or_else(PoisonError::into_inner);
            if unsaved.replace((snapshot, listings)).is_none() {
                let _ = duties.send(Duty::Save);
            }
        }
        (entry, Some(renderer)) if backlog.waiting.load(Ordering::Relaxed) < MOST_UNPRINTED => {
            backlog.waiting.fetch_add(1, Ordering::Relaxed);
            let _ = duties.send(Duty::Print(render(renderer, &entry)));
        }
        _ => _ = backlog.left_out.fetch_add(1, Ordering::Relaxed),
    })
}

fn say(message: &str, streams: &mut Streams) {
    // One write for each line, so that whoever waits for it never reads half.
    for line in message.lines() {
        let line = format!("{}\n", terminal_safe(line));
        let _ = streams.stderr.write_all(line.as_bytes()).and_then(|()| streams.stderr.flush());
    }
}

/// Starts the server with the signals blocked in all its threads, and has one more wait for them.
///
/// That thread stops the server itself, as the main one may be stuck on output that nobody reads.
#[cfg(unix)]
fn start_with_signals(
    start: impl FnOnce() -> io::Result<Arc<Server<Served>>>,
    duties: Sender<Duty>,
) -> Result<Arc<Server<Served>>> {
    use nix::sys::signal::{SigSet, Signal};

    let signals = SigSet::from_iter([Signal::SIGHUP, Signal::SIGTERM, Signal::SIGINT]);
    signals.thread_block()?;
    let server = start()?;
    let to_stop = Arc::clone(&server);
    std::thread::Builder::new().spawn(move || {
        while signals.wait() == Ok(Signal::SIGHUP) {
            let _ = duties.send(Duty::Reload);
        }
        let _ = duties.send(Duty::Exit(to_stop.stop()));
        // A second signal ends the process, once it has had a moment to print the rest and exit.
        std::thread::sleep(std::time::Duration::from_secs(1));
        let _ = signals.thread_unblock();
        loop {
            std::thread::park();
        }
    })?;
    Ok(server)
}

#[cfg(not(unix))]
fn start_with_signals(
    start: impl FnOnce() -> io::Result<Arc<Server<Served>>>,
    _: Sender<Duty>,
) -> Result<Arc<Server<Served>>> {
    Ok(start()?)
}
