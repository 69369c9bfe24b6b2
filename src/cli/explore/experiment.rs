//! One run of the live page. The page sends flags, and they go through the parser and the code of
//! `pcepath compute`, so the command that the page shows gives what the page shows.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use clap::parser::ValueSource;
use clap::{Args, Command, CommandFactory, FromArgMatches, Parser};
use serde::{Deserialize, Serialize};

use crate::cli::flag_values::keyword;
use crate::cli::job::{Job, JobFlags, Pending, Procedures};
use crate::cli::link_flags::LinkFlags;
use crate::cli::run_flags::{FaultFlags, ProcedureFlags};
use crate::cli::{Streams, files};
use crate::input::{RequestSpec, Topology};
use crate::model::{Choice, Procedure};
use crate::report::words;
use crate::sim::Detail;
use crate::visual::html::PageData;

/// How many requests, nodes or PCEs a list on the page offers. Any other can be typed.
const MOST_OFFERED: usize = 1_000;

/// A flag's long name, and its value.
type Flag = (String, String);

/// What `explore` was started on.
pub struct Subject {
    pub topology: String,
    /// The values of `--set`.
    pub first_changes: Vec<String>,
}

/// The state of the page's controls.
#[derive(Deserialize)]
pub struct Changes {
    /// `None` when the page has just opened.
    flags: Option<Vec<Flag>>,
    /// Further flags, as they would be typed in a shell.
    #[serde(default)]
    more: String,
}

#[derive(Serialize, Default)]
pub struct Experiment {
    version: String,
    flags: Vec<Flag>,
    command: String,
    /// `None` if the file cannot be read.
    choices: Option<Choices>,
    page: Option<PageData>,
    warnings: Vec<String>,
    error: Option<String>,
}

/// What the page's lists offer.
#[derive(Serialize)]
struct Choices {
    procedures: Vec<(&'static str, &'static str)>,
    /// The topology's own requests, each with its title.
    requests: Vec<(String, Vec<Flag>)>,
    nodes: Vec<String>,
    pces: Vec<String>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct ComputeFlags {
    #[arg(long, value_name = "NAME", value_parser = keyword::<Procedure>())]
    algo: Option<Procedure>,
    #[command(flatten)]
    job: JobFlags,
}

impl Subject {
    /// Changes whenever the file does.
    pub fn version(&self) -> String {
        let metadata = std::fs::metadata(&self.topology).ok();
        format!("{:?}", metadata.map(|file| (file.modified().ok(), file.len())))
    }

    pub fn run(&self, changes: Changes) -> Experiment {
        let mut experiment = Experiment { version: self.version(), ..Experiment::default() };
        if let Err(error) = self.fill(&mut experiment, changes) {
            experiment.error = Some(format!("{error:#}"));
        }
        experiment
    }

    /// The page that `compute --format html` writes for the same flags.
    pub fn offline_page(&self, changes: Changes) -> Result<Vec<u8>> {
        let Experiment { page, error, .. } = self.run(changes);
        let Some(page) = page.filter(|_| error.is_none()) else {
            bail!("{}", error.unwrap_or_default());
        };
        let mut file = Vec::new();
        page.write(&mut file)?;
        Ok(file)
    }

    /// Fills in as much of `experiment` as comes before the first error.
    fn fill(&self, experiment: &mut Experiment, changes: Changes) -> Result<()> {
        let read = quietly(|streams| files::load_topology(Path::new(&self.topology), streams));
        experiment.choices = read.as_ref().ok().map(Choices::new);
        let is_opening = changes.flags.is_none();
        experiment.flags = changes.flags.unwrap_or_else(|| self.first_flags(&experiment.choices));
        let arguments = self.arguments(&experiment.flags, &changes.more)?;
        let quoted = shlex::try_join(arguments.iter().map(String::as_str))?;
        experiment.command = format!("pcepath compute {quoted}");
        let read = read?;
        let ran = compute(&arguments, experiment);
        // The page has no earlier map to go on showing.
        if ran.is_err() && is_opening {
            experiment.page = Some(PageData::of_network(&read.network));
        }
        ran
    }

    /// The topology's first request, and the changes that the command line gave.
    fn first_flags(&self, choices: &Option<Choices>) -> Vec<Flag> {
        let request = choices.as_ref().and_then(|choices| choices.requests.first());
        let changes = self.first_changes.iter().map(|change| ("set".to_owned(), change.clone()));
        request.into_iter().flat_map(|(_, flags)| flags.clone()).chain(changes).collect()
    }

    /// What follows `pcepath compute`.
    fn arguments(&self, flags: &[Flag], more: &str) -> Result<Vec<String>> {
        let folder = if self.topology.starts_with('-') { "./" } else { "" };
        let mut arguments = vec![format!("{folder}{}", self.topology)];
        for (flag, value) in flags {
            // A switch takes its value only after an equals sign, and so does any flag whose value
            // looks like another flag.
            if value.starts_with('-') || value.parse::<bool>().is_ok() {
                arguments.push(format!("--{flag}={value}"));
            } else {
                arguments.extend([format!("--{flag}"), value.clone()]);
            }
        }
        arguments.extend(shlex::split(more).context("a quotation mark is never closed")?);
        Ok(arguments)
    }
}

/// Runs the request that `arguments` state. Until they state both its ends, the page is the map.
fn compute(arguments: &[String], experiment: &mut Experiment) -> Result<()> {
    let flags = parse(arguments)?;
    let mut job = quietly(|streams| Job::load(&flags.job, Procedures::one(flags.algo), streams))?;
    if !job.overrides.has_both_ends() {
        experiment.page = Some(PageData::of_network(job.network()));
        return Ok(());
    }
    job.options.detail =
        Detail { record: true, explain: true, keeps_keys: true, ..Detail::default() };
    let computation = job.compute(&Pending::Flags).map_err(|it| anyhow!("{}", it.message))?;
    let page = PageData::of_reports(&[computation.report()]);
    let mut warnings = Vec::new();
    job.finish(&mut warnings)?;
    experiment.page = Some(page);
    experiment.warnings = String::from_utf8_lossy(&warnings).lines().map(str::to_owned).collect();
    Ok(())
}

fn parse(arguments: &[String]) -> Result<ComputeFlags> {
    let command = ComputeFlags::command();
    let matches = command.clone().try_get_matches_from(arguments).map_err(|error| {
        let text = error.render().to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        anyhow!("{}", cause.trim_start_matches("error: "))
    })?;
    // None of these flags names a file or another machine.
    let groups = [
        RequestSpec::augment_args,
        LinkFlags::augment_args,
        ProcedureFlags::augment_args,
        FaultFlags::augment_args,
    ];
    let allowed = groups.into_iter().fold(Command::new("page"), |command, add| add(command));
    for argument in command.get_arguments() {
        let source = matches.value_source(argument.get_id().as_str());
        if let (Some(flag), Some(ValueSource::CommandLine)) = (argument.get_long(), source)
            && flag != "algo"
            && !allowed.get_arguments().any(|it| it.get_long() == Some(flag))
        {
            bail!("--{flag} cannot be used on this page; run the command in a terminal");
        }
    }
    Ok(ComputeFlags::from_arg_matches(&matches)?)
}

/// Runs `task` with streams that hold nothing and keep nothing.
fn quietly<T>(task: impl FnOnce(&mut Streams) -> T) -> T {
    task(&mut Streams {
        stdin: &mut io::empty(),
        stdout: &mut io::sink(),
        stderr: &mut io::sink(),
        stdout_is_terminal: false,
        stderr_is_terminal: false,
    })
}

impl Choices {
    fn new(topology: &Topology) -> Self {
        let network = &topology.network;
        let procedure = |&it: &Procedure| (it.keyword(), words::procedure_name(it));
        let requests = topology.requests.iter().map(|it| (title(&it.spec), it.spec.flags()));
        let pces = network.pces.iter().take(MOST_OFFERED).chain([&network.parent]);
        Self {
            procedures: Procedure::ALL.iter().map(procedure).collect(),
            requests: requests.take(MOST_OFFERED).collect(),
            nodes: network.nodes.iter().take(MOST_OFFERED).map(|it| it.name.to_string()).collect(),
            pces: pces.map(|pce| pce.name.to_string()).collect(),
        }
    }
}

fn title(spec: &RequestSpec) -> String {
    let ends =
        format!("{} to {}", spec.from.join(", "), [&spec.to[..], &spec.leaves].concat().join(", "));
    spec.name.as_ref().map_or_else(|| ends.clone(), |name| format!("{name}: {ends}"))
}
