//! What `compute`, `compare`, `whatif` and `simulate` share: a network ready to run, and its requests.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::flag_values::keyword;
use super::link_flags::LinkFlags;
use super::output_file::OutputFile;
use super::plan::Plan;
use super::printer::Printout;
use super::run_flags::{FaultFlags, ProcedureFlags, ScopedFlags};
use super::warnings::{self, RequestWarnings};
use super::{Streams, files, parallel};
use crate::api::{self, Computation, Options};
use crate::input::{
    RequestRows, RequestSpec, Row, SavedLsp, Scale, Syntax, parse_positive, write_topology,
};
use crate::model::{CodePoints, Network, PceConfig, Procedure, Request, Timing, choice};
use crate::net::Client;
use crate::report::text::Look;
use crate::report::{Context, InvalidRequest, words};
use crate::sim::Detail;
use crate::study::reservations::AlreadyPlaced;

/// More threads than this would only use up memory.
const MOST_THREADS: usize = 256;
/// Starting a thread takes longer than a few small requests do.
const WORTH_THREADS: usize = 8;
/// From this size on, freeing a network takes long enough to notice.
const SLOW_TO_FREE: usize = 20_000;

choice! {
    /// When text is coloured.
    When { Auto = "auto", Always = "always", Never = "never" }
}

#[derive(Debug, Args)]
pub struct JobFlags {
    /// The topology: a YAML or JSON file, - for standard input, or example:NAME
    pub topology: PathBuf,
    /// Take the requests from JSON Lines or CSV (- for standard input), not from the topology
    #[arg(long, value_name = "FILE")]
    pub requests: Option<PathBuf>,
    /// Multiply the bandwidth of every request by this, as in 1.5
    #[arg(long, value_name = "FACTOR")]
    pub scale: Option<Scale>,
    /// How many threads answer requests; the output does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>)]
    threads: Option<u32>,
    /// Colour text output; auto does so on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", value_parser = keyword::<When>(), default_value = "auto")]
    color: When,
    #[command(flatten)]
    pub links: LinkFlags,
    #[command(flatten)]
    pub request: RequestSpec,
    #[command(flatten)]
    pub procedure: ProcedureFlags,
    #[command(flatten)]
    pub faults: FaultFlags,
}

#[derive(Debug, Args)]
pub struct ExplainFlags {
    /// Find out what blocks a request that has no path [default, except with --requests]
    #[arg(long, overrides_with = "no_explain")]
    explain: bool,
    /// Skip that, and say only where the search ended
    #[arg(long)]
    no_explain: bool,
}

impl ExplainFlags {
    pub fn is_on(&self, job: &JobFlags) -> bool {
        self.explain || !self.no_explain && !job.is_batch()
    }
}

impl JobFlags {
    pub fn is_batch(&self) -> bool {
        self.requests.is_some()
    }

    /// The file that `flag` writes, which must be none of those that the run reads.
    pub fn output_file(&self, flag: &'static str, path: &Path) -> Result<OutputFile> {
        let file = OutputFile::new(flag, path)?;
        file.ensure_is_not(&self.topology, "the topology")?;
        self.ensure_spares_requests(&file).map(|()| file)
    }

    pub fn ensure_spares_requests(&self, file: &OutputFile) -> Result<()> {
        let mut requests = self.requests.iter();
        requests.try_for_each(|path| file.ensure_is_not(path, "the file of --requests"))
    }

    /// How many threads to put to so many tasks.
    pub fn threads(&self, tasks: usize) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = || self.threads.map_or_else(cores, |threads| threads as usize);
        let is_brief = tasks <= 1 || self.threads.is_none() && tasks < WORTH_THREADS;
        if is_brief { 1 } else { wanted().min(tasks).min(MOST_THREADS) }
    }

    /// How text looks on a stream.
    pub fn look(&self, network: &Network, is_terminal: bool) -> Look {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let wanted =
            || is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
        Look::new(network, self.color == When::Always || self.color == When::Auto && wanted())
    }
}

/// The procedures that a run uses.
#[derive(Debug, Clone)]
pub enum Procedures {
    /// For each request, the one that the simulator picks.
    Default,
    Chosen(Vec<Procedure>),
}

impl Procedures {
    pub fn one(algo: Option<Procedure>) -> Self {
        algo.map_or(Self::Default, |algo| Self::Chosen(vec![algo]))
    }

    fn possible(&self) -> &[Procedure] {
        match self {
            Self::Default => &[Procedure::Drpc, Procedure::Brpc],
            Self::Chosen(chosen) => chosen,
        }
    }
}

/// A request that has not been read yet. Reading is left to the thread that answers it.
pub enum Pending {
    Flags,
    /// An index into the topology's own requests.
    Listed(usize),
    Row(Row),
    /// An LSP that `--replan` has freed.
    Saved(Box<SavedLsp>),
}

/// The requests of a run, in order.
pub struct Queue<'a> {
    /// Takes up to so many, waiting only for the first.
    pub take: Box<dyn FnMut(usize) -> Result<Vec<Pending>> + Send + 'a>,
    /// About how many there are, where that is known and a progress bar could use it.
    pub length: Option<u64>,
    pub threads: usize,
}

impl Queue<'_> {
    pub fn of(pending: Vec<Pending>, flags: &JobFlags) -> Self {
        Self {
            length: Some(pending.len() as u64),
            threads: flags.threads(pending.len()),
            take: Box::new(parallel::chunks_of(pending.into_iter())),
        }
    }

    /// The same queue with `first` ahead of it.
    pub fn after(mut self, first: Vec<Pending>) -> Self {
        let length = self.length.map(|length| length + first.len() as u64);
        let mut first = parallel::chunks_of(first.into_iter());
        let take = move |count| match first(count)? {
            taken if taken.is_empty() => (self.take)(count),
            taken => Ok(taken),
        };
        Self { take: Box::new(take), length, threads: self.threads }
    }
}

pub struct Job {
    pub topology: api::Topology,
    pub options: Options,
    /// The topology's `reserved` list, which `--reserve` changes and `--save` writes back.
    pub plan: Plan,
    /// The same list as it was read, for looking requests up.
    pub already_placed: AlreadyPlaced,
    /// `Some` if a running PCE answers in place of the simulator.
    client: Option<Client>,
    syntax: Syntax,
    procedures: Procedures,
    scoped_flags: ScopedFlags,
    /// The keys that flags give, which replace those of every request.
    pub overrides: RequestSpec,
    scale: Option<Scale>,
    /// Whether the run reserves bandwidth or fails links, which makes more slips matter.
    pub studies_load: bool,
    warnings: RequestWarnings,
    pub topology_file: String,
    /// The file that the requests' line numbers refer to.
    file: String,
    /// The PCEs and the timing as the file has them, before any flag.
    unfaulted: (Vec<PceConfig>, PceConfig, Timing),
}

impl Job {
    pub fn load(flags: &JobFlags, procedures: Procedures, streams: &mut Streams) -> Result<Self> {
        let scoped_flags =
            ScopedFlags::new(&flags.procedure, &flags.faults, procedures.possible())?;
        if files::is_stdin(&flags.topology)
            && flags.requests.as_deref().is_some_and(files::is_stdin)
        {
            bail!("the topology and --requests cannot both be standard input; put one in a file");
        }
        let mut read = files::load_topology(&flags.topology, streams)?;
        flags.links.apply(&mut read)?;
        let network = &mut read.network;
        let unfaulted = (network.pces.clone(), network.parent.clone(), network.timing);
        flags.faults.apply(network, &read.names, procedures.possible())?;
        let options = Options {
            procedure: match &procedures {
                Procedures::Default => None,
                Procedures::Chosen(chosen) => chosen.first().copied(),
            },
            settings: flags.procedure.settings(network, &read.names)?,
            detail: Detail::default(),
        };
        let warnings = RequestWarnings::new(std::mem::take(&mut read.warnings));
        warnings.note_timing(network);
        let plan = Plan::new(std::mem::take(&mut read.reserved));
        Ok(Self {
            already_placed: plan.already_placed(network, &read.names),
            plan,
            client: None,
            syntax: read.syntax,
            warnings,
            topology: api::Topology::new(read),
            options,
            procedures,
            scoped_flags,
            overrides: flags.request.clone(),
            scale: flags.scale,
            studies_load: false,
            topology_file: files::display_name(&flags.topology),
            file: files::display_name(flags.requests.as_ref().unwrap_or(&flags.topology)),
            unfaulted,
        })
    }

    /// From now on `client` asks for the answers.
    pub fn connect(&mut self, client: Client, flags: &JobFlags) {
        self.options.settings.code_points = flags.procedure.code_points_or(CodePoints::Safe);
        self.client = Some(client);
    }

    pub fn network(&self) -> &Network {
        self.topology.network()
    }

    /// Whether the flags, or the topology's own requests where they are used, ask for labels.
    pub fn wants_labels(&self, flags: &JobFlags) -> bool {
        let uses_listed = !flags.is_batch() && !self.overrides.has_both_ends();
        let mut listed = self.topology.requests.iter();
        self.overrides.sr.unwrap_or_else(|| uses_listed && listed.any(|it| it.spec.wants_labels()))
    }

    /// Those of `--requests`, or else the one that flags name, or else the topology's own.
    pub fn queue<'a>(
        &self,
        flags: &JobFlags,
        stdin: &'a mut (dyn Read + Send),
        shows_progress: bool,
    ) -> Result<Queue<'a>> {
        if let Some(path) = &flags.requests {
            self.overrides.check_names(self.network(), &self.topology.names)?;
            let mut rows = RequestRows::new(files::open(path, stdin)?, &self.file);
            let mut fault = None;
            let take = move |count| {
                let mut taken = Vec::new();
                while fault.is_none()
                    && taken.len() < count
                    && (taken.is_empty() || rows.is_ready())
                {
                    match rows.next() {
                        Some(Ok(row)) => taken.push(Pending::Row(row)),
                        Some(Err(error)) => fault = Some(error),
                        None => break,
                    }
                }
                // The rows before a fault in the file are still answered.
                fault.take_if(|_| taken.is_empty()).map_or(Ok(taken), |fault| Err(fault.into()))
            };
            let length = shows_progress.then(|| count_lines(path)).flatten();
            return Ok(Queue { take: Box::new(take), length, threads: flags.threads(usize::MAX) });
        }
        Ok(Queue::of(self.requests_at_hand()?, flags))
    }

    /// Whether the flags are a request of their own. One end alone replaces that end in each of the
    /// topology's requests.
    pub fn flags_stand_alone(&self) -> bool {
        self.overrides.has_both_ends()
            || self.overrides.has_endpoints() && self.topology.requests.is_empty()
            || self.flags_name_an_lsp()
    }

    fn flags_name_an_lsp(&self) -> bool {
        !matches!(self.plan.namesake(&self.overrides), Ok(None))
    }

    /// Refuses, before anything is printed, what is wrong with the command line itself.
    pub fn requests_at_hand(&self) -> Result<Vec<Pending>> {
        self.overrides.check_names(self.network(), &self.topology.names)?;
        let pending: Vec<_> = if self.flags_stand_alone() {
            if self.plan.namesake(&self.overrides)?.is_none() {
                self.overrides.resolve(self.network(), &self.topology.names)?;
            }
            vec![Pending::Flags]
        } else {
            (0..self.topology.requests.len()).map(Pending::Listed).collect()
        };
        if pending.is_empty() {
            let has_lsps = self.plan.entries().next().is_some();
            let saved = if has_lsps { "; `whatif --reserve` studies its saved LSPs" } else { "" };
            bail!(
                "{} has no `requests`; give --from and --to, or --requests FILE{saved}",
                self.file
            );
        }
        if !self.scoped_flags.is_empty() {
            pending.iter().for_each(|each| drop(self.resolve(each)));
            self.scoped_flags.ensure_heeded()?;
        }
        Ok(pending)
    }

    /// The request as it was written, with the flags applied.
    pub fn request(&self, pending: &Pending) -> Result<api::Request, InvalidRequest> {
        let spec = match pending {
            Pending::Flags => RequestSpec::default(),
            Pending::Listed(index) => self.topology.requests[*index].spec.clone(),
            Pending::Row(row) => {
                self.warnings.note_row(row);
                row.parse().map_err(|cause| self.invalid(pending, &cause))?
            }
            Pending::Saved(saved) => saved.request(),
        };
        let is_for_another = matches!(pending, Pending::Saved(_)) && self.flags_stand_alone();
        let mut spec = if is_for_another { spec } else { spec.overridden_by(&self.overrides) };
        self.warnings.keep(self.plan.complete(&mut spec));
        if let Some(scale) = self.scale {
            scale.apply(&mut spec).map_err(|cause| self.invalid(pending, &cause))?;
        }
        self.warnings.note_spec(&spec, self.network(), &self.topology.names);
        Ok(api::Request { spec })
    }

    /// Answers a request, in a run that uses one procedure for each.
    pub fn compute(&self, pending: &Pending) -> Result<Computation<'_>, InvalidRequest> {
        if let Some(client) = &self.client {
            let (request, options) = (self.resolve(pending)?, &self.options);
            let procedure = self.topology.procedure_for(&request, options);
            let outcome = super::connect::compute(
                client,
                &self.topology.simulator,
                &request,
                procedure,
                &options.settings,
                options.detail,
            );
            let outcome = outcome.map_err(|error| InvalidRequest {
                procedure: Some(procedure),
                ..self.invalid(pending, &format!("{error:#}"))
            })?;
            return Ok(Computation::new(self.network(), options.clone(), request, outcome));
        }
        self.answer(pending, &self.request(pending)?)
    }

    /// Has the simulator answer `request`, which stands for `pending`.
    pub fn answer(
        &self,
        pending: &Pending,
        request: &api::Request,
    ) -> Result<Computation<'_>, InvalidRequest> {
        match self.topology.compute(request, &self.options) {
            Ok(computation) => {
                self.scoped_flags.offer(computation.outcome.procedure, &computation.request);
                self.warnings.note_request(&computation.request, self.studies_load);
                Ok(computation)
            }
            Err(api::Error::Refused { procedure, reason }) => Err(InvalidRequest {
                procedure: Some(procedure.to_model()),
                ..self.invalid(pending, &reason)
            }),
            Err(error) => Err(self.invalid(pending, &error)),
        }
    }

    /// Looks up the names of a request without answering it.
    pub fn resolve(&self, pending: &Pending) -> Result<Request, InvalidRequest> {
        let request = self.topology.resolve(&self.request(pending)?);
        let request = request.map_err(|error| self.invalid(pending, &error))?;
        self.note(&request);
        Ok(request)
    }

    /// Notes that the run has `request`, for the flags that it heeds and the warnings that it earns.
    pub fn note(&self, request: &Request) {
        match &self.procedures {
            Procedures::Default => {
                let procedure = self.topology.procedure_for(request, &self.options);
                self.scoped_flags.offer(procedure, request);
            }
            Procedures::Chosen(all) => {
                all.iter().for_each(|&each| self.scoped_flags.offer(each, request))
            }
        }
        self.warnings.note_request(request, self.studies_load);
    }

    /// The request, if it is one of the topology's own and no flag changes a key of it.
    pub fn as_listed(&self, pending: &Pending) -> Option<&RequestSpec> {
        let Pending::Listed(index) = pending else { return None };
        (self.overrides == RequestSpec::default()).then(|| &self.topology.requests[*index].spec)
    }

    /// Warns if the links have already given up the bandwidth of `request`.
    pub fn warn_if_reserved(&self, request: &Request, printout: &mut Printout) {
        if self.already_placed.contains(request) {
            let title = words::request_title(self.network(), request);
            printout.aside(&format!(
                "warning: {title} is already reserved in this topology, so its bandwidth counts twice"
            ));
        }
    }

    /// Says that a request was not run, with its name and its place in the file.
    pub fn invalid(&self, pending: &Pending, cause: &dyn Display) -> InvalidRequest {
        let (line, name) = match pending {
            Pending::Flags => (None, None),
            Pending::Listed(index) => {
                let listed = &self.topology.requests[*index];
                (Some(listed.line), listed.spec.name.clone())
            }
            Pending::Row(row) => (Some(row.line), row.name()),
            Pending::Saved(saved) => (saved.line, saved.spec.name.clone()),
        };
        let file =
            if matches!(pending, Pending::Saved(_)) { &self.topology_file } else { &self.file };
        let place = line.map(|line| format!("{file}:{line}: ")).unwrap_or_default();
        let name = self.overrides.name.clone().or(name);
        InvalidRequest { name, line, procedure: None, message: format!("{place}{cause}") }
    }

    pub fn context(&self) -> Context<'_> {
        Context { network: self.network(), settings: &self.options.settings }
    }

    /// The network as it now stands, without the faults of this run, as a topology file.
    /// Its syntax is by default that of the file that was read.
    pub fn remaining_topology(&self, syntax: Option<Syntax>) -> String {
        let (pces, parent, timing) = self.unfaulted.clone();
        let network = Network { pces, parent, timing, ..self.network().clone() };
        write_topology(
            &network,
            &self.topology.requests,
            self.plan.entries(),
            syntax.unwrap_or(self.syntax),
        )
    }

    /// Fails if a stream of requests has left a flag unheeded.
    pub fn ensure_flags_heeded(&self) -> Result<()> {
        self.scoped_flags.ensure_heeded()
    }

    /// Ends the run with its warnings, and the same check.
    pub fn finish(self, stderr: &mut dyn Write) -> Result<()> {
        warnings::print(&self.warnings.messages(self.network()), stderr)?;
        let heeded = self.ensure_flags_heeded();
        if self.network().nodes.len() >= SLOW_TO_FREE {
            // A process that is about to exit need not wait for this.
            let _ = std::thread::Builder::new().spawn(move || drop(self));
        }
        heeded
    }
}

/// `None` for a pipe, which can be read only once.
fn count_lines(path: &Path) -> Option<u64> {
    let file = (!files::is_stdin(path) && path.is_file()).then(|| File::open(path))?.ok()?;
    let mut reader = BufReader::new(file);
    Some(std::iter::from_fn(|| reader.skip_until(b'\n').ok().filter(|&read| read > 0)).count()
        as u64)
}
