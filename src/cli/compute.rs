//! `pcepath compute`: runs one procedure on each request, and prints what came of it.

use std::fs::File;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::answers::{Answers, Format, Part, Pcap, Renderer, Sink, TEXT_SEPARATOR};
use super::flag_values::keyword;
use super::job::{ExplainFlags, Job, JobFlags, Pending, Procedures, Queue};
use super::link_loads::LoadsFile;
use super::output_file::{Draft, OutputFile, commit};
use super::plan_flags::PlanFlags;
use super::printer::{Printer, Printout};
use super::{Exit, Streams, files, is_closed_pipe, parallel, reserve, save};
use crate::model::{Procedure, counted};
use crate::net::Client;
use crate::pcep::capture::is_capture;
use crate::report::reservations::{write_fullest, write_totals, write_unplaced};
use crate::report::text::{Look, Rows};
use crate::report::{Capture, Show, csv};
use crate::sim::Detail;

const EXAMPLES: &str = "\
Examples:
  Run a topology's own requests, with every tree and message:
    pcepath compute example:drpc-figure5
  One request, by BRPC, as JSON:
    pcepath compute --algo brpc --from S --to T --bandwidth 2G --format json net.yaml
  What happens when a PCE is down:
    pcepath compute --down PCE3 example:drpc-figure5
  Place a batch in order, and keep what is left of the network:
    pcepath compute --requests lsps.csv --reserve --save left.yaml --format csv net.yaml
  Resize a saved LSP, and release another:
    pcepath compute --reserve --name video --reoptimize --bandwidth 3G --release voice --save plan.yaml plan.yaml
  A page that steps through the exchange:
    pcepath compute --format html example:mesh > mesh.html

Exit codes: 0 every request has its path, 1 one has none, 2 bad usage or input, 3 a PCErr.";

/// The flags that a running PCE cannot heed.
const SIMULATION_ONLY: [&str; 15] = [
    "reserve",
    "release",
    "replan",
    "sessions",
    "explain",
    "set",
    "latency",
    "processing",
    "processing_per_link",
    "timeout",
    "down",
    "silent",
    "unsupported",
    "unrecognized",
    "confidential",
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct ComputeArgs {
    /// The procedure [default: drpc, or brpc or hpce where the request needs it]
    #[arg(long, value_name = "NAME", value_parser = keyword::<Procedure>())]
    algo: Option<Procedure>,
    /// The form of the results; json and ero print one a line
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text")]
    format: Format,
    /// What to print [default: all for text, path,stats for JSON and CSV]
    #[arg(long, value_name = "PARTS", value_delimiter = ',', value_parser = keyword::<Part>())]
    show: Vec<Part>,
    /// Print every row of long tables in text
    #[arg(long)]
    full: bool,
    /// Put the Open and Keepalive messages of each session ahead of the trace
    #[arg(long)]
    sessions: bool,
    #[command(flatten)]
    explain: ExplainFlags,
    /// Place the requests in order, each taking its bandwidth; text is then one row for each, unless
    /// --show asks for more
    #[arg(long)]
    reserve: bool,
    #[command(flatten)]
    plan: PlanFlags,
    /// After --reserve, write the network and its LSPs as a topology; a file with comments or a
    /// layout of its own is first copied to FILE.bak
    #[arg(long, value_name = "FILE", requires = "placing")]
    save: Option<PathBuf>,
    /// After --reserve, write the load on every link to a .csv or .json file
    #[arg(long, value_name = "FILE", requires = "placing")]
    link_loads: Option<PathBuf>,
    /// Write the exchange as a capture that Wireshark reads
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Ask a running PCE (see `pcepath serve`); the topology then gives only names
    #[arg(long, value_name = "ADDR:PORT", conflicts_with_all = SIMULATION_ONLY)]
    connect: Option<SocketAddr>,
    #[command(flatten)]
    job: JobFlags,
}

impl ComputeArgs {
    fn reserves(&self) -> bool {
        self.reserve || self.plan.changes_lsps()
    }

    /// Whether text is one row for each request.
    fn is_tabular(&self) -> bool {
        let asks_for_more = !self.show.is_empty() || self.full || self.sessions;
        self.reserves() && self.format == Format::Text && !asks_for_more
    }

    /// What to print. Refuses the flags that the format cannot heed.
    fn show(&self) -> Result<Show> {
        let (format, show) = (self.format, self.format.show(&self.show)?);
        if self.full && (format != Format::Text || !show.trees) {
            bail!(
                "--full applies only to the trees of --format text; other formats leave nothing out"
            );
        }
        let has_trace = show.trace && !matches!(format, Format::Dot | Format::Svg);
        if self.sessions && !has_trace && self.pcap.is_none() {
            bail!(
                "--sessions needs a trace: --show trace in text or json, --pcap, mermaid or html"
            );
        }
        Ok(show)
    }

    /// Only `--save` may replace an input, the topology, and no two outputs may share a file.
    fn output_files(&self) -> Result<OutputFiles> {
        let job = &self.job;
        let pcap = self.pcap.as_ref().map(|path| job.output_file("--pcap", path)).transpose()?;
        let save = self.save.as_ref().map(|path| OutputFile::new("--save", path)).transpose()?;
        save.iter().try_for_each(|file| job.ensure_spares_requests(file))?;
        let loads = self.link_loads.as_ref().map(|path| LoadsFile::new(path, job)).transpose()?;
        let all: Vec<_> = loads.iter().map(|it| &it.file).chain(&pcap).chain(&save).collect();
        for (index, file) in all.iter().enumerate() {
            all[index + 1..].iter().try_for_each(|other| file.ensure_is_not_output(other))?;
        }
        Ok(OutputFiles { pcap, save, loads })
    }
}

struct OutputFiles {
    pcap: Option<OutputFile>,
    save: Option<OutputFile>,
    loads: Option<LoadsFile>,
}

pub fn run(args: &ComputeArgs, streams: &mut Streams) -> Result<Exit> {
    let show = args.show()?;
    let OutputFiles { pcap, mut save, loads } = args.output_files()?;
    // A stream has been opened already, and would miss what another run is about to save.
    let may_wait = !files::is_stream(&args.job.topology);
    save.iter_mut().try_for_each(|file| file.claim(may_wait, streams.stderr))?;
    let client = args.connect.map(Client::connect).transpose()?;
    let algo = client.as_ref().map_or(Ok(args.algo), |client| client.procedure_for(args.algo))?;
    let mut job = Job::load(&args.job, Procedures::one(algo), streams)?;
    if let Some(client) = client {
        job.connect(client, &args.job);
    }
    let renderer = Renderer {
        format: args.format,
        show: Show { labels: show.path && job.wants_labels(&args.job), ..show },
        rows: if args.full { Rows::All } else { Rows::Abridged },
        look: match args.format {
            Format::Text => args.job.look(job.network(), streams.stdout_is_terminal),
            _ => Look::default(),
        },
        lists_invalid: args.job.is_batch()
            && !(streams.stdout_is_terminal && streams.stderr_is_terminal),
        is_tabular: args.is_tabular(),
        keeps: args.pcap.is_some() || args.format.picture().is_some(),
    };
    job.options.detail = Detail {
        keeps_keys: true,
        record: (show.trees || show.trace) && !args.is_tabular() || args.pcap.is_some(),
        sessions: args.sessions,
        explain: args.explain.is_on(&args.job),
        ..Detail::default()
    };
    job.studies_load = args.reserves();
    let answered = match &pcap {
        None => answer_all(args, &mut job, &renderer, None, streams).map(|ending| (ending, None)),
        Some(file) => with_capture(file, |capture| {
            answer_all(args, &mut job, &renderer, Some(capture), streams)
        }),
    };
    // A closed pipe is no error, so nothing else would tell the user.
    if answered.as_ref().is_err_and(is_closed_pipe) {
        for name in loads.iter().map(|it| &it.file).chain(&save).map(OutputFile::name) {
            let _ = writeln!(
                streams.stderr,
                "warning: the output was closed early, so {name} is not saved"
            );
        }
    }
    let (Ending { exit, lost }, capture) = answered?;
    if let Some(file) = save.as_ref().filter(|_| lost > 0) {
        let (lost, name) = (counted(lost, "saved LSP"), file.name());
        writeln!(streams.stderr, "error: {lost} found no place, so {name} is not saved")?;
    } else if job.ensure_flags_heeded().is_ok() {
        // An unheeded flag fails the run in `finish`, so nothing may be saved.
        let plan = save.as_ref().map(|file| save::draft(&job, file, streams)).transpose()?;
        let loads = loads.as_ref().map(|it| it.draft(job.network(), None, streams)).transpose()?;
        if let Some(file) = &pcap
            && file.existing().is_some_and(|old| !holds_capture(old))
        {
            file.back_up("it is not a capture", streams.stderr)?;
        }
        commit([plan, loads, capture].into_iter().flatten())?;
        if args.plan.changes_lsps() && save.is_none() {
            let _ = writeln!(streams.stderr, "note: without --save, the file stays as it is");
        }
    }
    job.finish(streams.stderr).map(|()| exit)
}

struct Ending {
    exit: Exit,
    /// How many saved LSPs `--replan` could not place.
    lost: usize,
}

/// Gives `run` a capture to fill. A run that is cut short leaves no file.
fn with_capture<'f>(
    file: &'f OutputFile,
    run: impl FnOnce(&mut Pcap) -> Result<Ending>,
) -> Result<(Ending, Option<Draft<'f>>)> {
    let mut answered = Ok(Ending { exit: Exit::Success, lost: 0 });
    let draft = file.draft(|out| {
        let mut capture = Capture::new(out)?;
        answered = run(&mut capture);
        if answered.is_err() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        capture.finish().map(drop)
    });
    Ok((answered?, draft?))
}

pub fn holds_capture(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && is_capture(&magic)
}

fn answer_all(
    args: &ComputeArgs,
    job: &mut Job,
    renderer: &Renderer,
    capture: Option<&mut Pcap>,
    streams: &mut Streams,
) -> Result<Ending> {
    let shows_progress = streams.stderr_is_terminal;
    let queue = match args.reserves() {
        true => args.plan.queue(job, &args.job, streams.stdin, streams.stderr, shows_progress)?,
        false => job.queue(&args.job, streams.stdin, shows_progress)?,
    };
    let separator = if args.format == Format::Text { TEXT_SEPARATOR } else { "" };
    let mut printer = Printer::new(streams.stdout, streams.stderr, separator);
    if shows_progress {
        printer.show_progress(queue.length, streams.stdout_is_terminal);
    }
    if args.format == Format::Csv {
        let mut header = Printout::default();
        csv::write_header(renderer.show, &mut header.out);
        printer.print(&header)?;
    }
    let mut sink = Sink { printer, capture, drawn: args.format.picture().map(|_| Vec::new()) };
    let placer = if args.reserves() {
        Some(reserve::place_and_print(job, queue, args.plan.order, renderer, &mut sink)?)
    } else {
        answer_in_parallel(job, queue, renderer, &mut sink)?;
        None
    };
    let Sink { printer, drawn, .. } = sink;
    let exit = printer.finish();
    if let Some((draw, drawn)) = args.format.picture().zip(drawn.filter(|drawn| !drawn.is_empty()))
    {
        let reports: Vec<_> =
            drawn.iter().map(|(request, outcome)| job.context().report(request, outcome)).collect();
        draw(&reports, streams.stdout)?;
    }
    let reservations = placer.as_ref().map(|placer| &placer.reservations);
    let is_text = args.format == Format::Text;
    if reservations.is_some_and(|reservations| reservations.count() == 0) {
        if is_text && job.network().ledger.is_in_use() {
            reserve::print_summary(&args.job, job.network(), is_text, streams, |page| {
                write_fullest(job.network(), page)
            })?;
        }
    } else if let Some(reservations) = reservations {
        if is_text && !args.is_tabular() {
            streams.stdout.write_all(TEXT_SEPARATOR.as_bytes())?;
        }
        reserve::print_summary(&args.job, job.network(), is_text, streams, |page| {
            write_totals(reservations, page);
            if !args.is_tabular() {
                write_unplaced(reservations, job.context(), page);
            }
            write_fullest(job.network(), page);
        })?;
    }
    Ok(Ending { exit, lost: placer.map_or(0, |placer| placer.lost) })
}

fn answer_in_parallel(job: &Job, queue: Queue, renderer: &Renderer, sink: &mut Sink) -> Result<()> {
    let work = |pending: Pending, answers: &mut Answers| {
        let answered = job.compute(&pending);
        if let Ok(computation) = &answered {
            job.warn_if_reserved(&computation.request, &mut answers.printout);
        }
        renderer.render(&answered, answers);
    };
    // Which path keys a request gets depends on the requests before it.
    let threads = if job.topology.simulator.hands_out_keys() { 1 } else { queue.threads };
    parallel::in_order(threads, queue.take, work, |answers| sink.take(job, answers))
}
