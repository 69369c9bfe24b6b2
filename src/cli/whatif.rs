//! `pcepath whatif`: fails each link, node or SRLG in turn, and asks again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::flag_values::keyword;
use super::job::{Job, JobFlags, Pending, Procedures, Queue};
use super::link_loads::LoadsFile;
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel, reserve};
use crate::api::Computation;
use crate::input::parse_whole;
use crate::model::{PathElement, Procedure, Srlg, choice};
use crate::report::text::{Page, Rows};
use crate::report::whatif::WhatIfReport;
use crate::report::{self, InvalidRequest, words};
use crate::study::rerouting::Rerouting;
use crate::study::reservations::Reservations;
use crate::study::whatif::{ElementKind, Findings, Impact, Scope, WhatIf};

const EXAMPLES: &str = "\
Examples:
  Fail each link in turn, against the topology's own requests:
    pcepath whatif example:mesh
  Each node and each SRLG, against a batch:
    pcepath whatif --fail node,srlg --requests lsps.csv net.yaml
  Two named failures, one at a time:
    pcepath whatif --fail-link peering-1 --fail-node B net.yaml
  Both at once, with the requests competing for bandwidth:
    pcepath whatif --fail-link peering-1 --fail-node B --together --reserve net.yaml

Exit codes: 0 every request survives every failure, 1 one has no path, 2 bad usage or input, 3 a PCErr.";

choice! {
    Format { Text = "text", Json = "json", Csv = "csv" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct WhatIfArgs {
    /// Fail every element of these kinds in turn [default: link, unless elements are named]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = keyword::<ElementKind>())]
    fail: Vec<ElementKind>,
    /// Fail this link
    #[arg(long, alias = "fail-links", value_name = "LINK")]
    fail_link: Vec<String>,
    /// Fail this node
    #[arg(long, alias = "fail-nodes", value_name = "NODE")]
    fail_node: Vec<String>,
    /// Fail this shared risk link group
    #[arg(long, alias = "fail-srlgs", value_name = "SRLG", value_delimiter = ',')]
    #[arg(value_parser = parse_whole::<u32>)]
    fail_srlg: Vec<u32>,
    /// Fail the named elements at once, not one at a time
    #[arg(long, conflicts_with = "fail")]
    together: bool,
    /// Place the requests in order, and move those that a failure hits into what is left
    #[arg(long)]
    reserve: bool,
    /// With --reserve, write the usual and the peak load on every link to a .csv or .json file
    #[arg(long, value_name = "FILE", requires = "reserve")]
    link_loads: Option<PathBuf>,
    /// The procedure [default: drpc, or brpc for a request that only it can serve]
    #[arg(long, value_name = "NAME", value_parser = keyword::<Procedure>())]
    algo: Option<Procedure>,
    /// The form of the results; json has a line for each failure that does harm
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text")]
    format: Format,
    /// Print every failure and request in text
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    job: JobFlags,
}

pub fn run(args: &WhatIfArgs, streams: &mut Streams) -> Result<Exit> {
    if args.full && args.format != Format::Text {
        bail!("--full applies only to --format text; other formats leave nothing out");
    }
    let loads_file =
        args.link_loads.as_ref().map(|it| LoadsFile::new(it, &args.job)).transpose()?;
    let mut job = Job::load(&args.job, Procedures::one(args.algo), streams)?;
    job.options.detail.occupancy = true;
    let study = args.study(&job)?;
    let queue = job.queue(&args.job, streams.stdin, streams.stderr_is_terminal)?;
    let mut printer = Printer::new(streams.stdout, streams.stderr, "");
    if streams.stderr_is_terminal {
        printer.show_progress(queue.length, streams.stdout_is_terminal);
    }
    let (findings, load) = if args.reserve {
        let (findings, load) = study_under_load(&mut job, &study, queue, &mut printer)?;
        (findings, Some(load))
    } else {
        (study_in_parallel(args, &job, &study, queue, &mut printer)?, None)
    };
    let exit = printer.finish();
    // The file comes before the results, so that a reader who stops early does not lose it.
    if let Some((file, (_, rerouting))) = loads_file.zip(load.as_ref())
        && job.ensure_flags_heeded().is_ok()
    {
        file.write(job.network(), Some(&rerouting.peak_bandwidths()), streams)?;
    }

    let (network, rows) = (job.network(), if args.full { Rows::All } else { Rows::Abridged });
    let report = WhatIfReport { context: job.context(), findings: &findings };
    let mut out = Vec::new();
    match args.format {
        Format::Text => {
            let look = args.job.look(network, streams.stdout_is_terminal);
            report.write_text(rows, &mut Page::new(&look, &mut out));
        }
        Format::Json => report.write_json(&mut out),
        Format::Csv => report.write_csv(&mut out),
    }
    streams.stdout.write_all(&out)?;
    if let Some((reservations, rerouting)) = load {
        let is_text = args.format == Format::Text;
        reserve::print_summary(&args.job, network, is_text, streams, |page| {
            if is_text {
                page.blank();
            }
            report::reservations::write_totals(&reservations, page);
            report.write_peaks(&rerouting.into_peaks(network), rows, page);
        })?;
    }
    job.finish(streams.stderr).map(|()| exit)
}

/// The requests do not compete for bandwidth, so every run is independent of the others.
fn study_in_parallel(
    args: &WhatIfArgs,
    job: &Job,
    study: &WhatIf,
    queue: Queue,
    printer: &mut Printer,
) -> Result<Findings> {
    let mut baselines = Vec::new();
    let work = |pending: Pending, (printout, found): &mut (Printout, Vec<_>)| {
        if let Some(answered) = remark_on(job, job.compute(&pending), printout) {
            found.extend(study.baseline(job.network(), answered.request, &answered.outcome));
        }
    };
    parallel::in_order(queue.threads, queue.take, work, |(printout, found)| {
        baselines.extend(found);
        Ok(printer.print(&printout)?)
    })?;

    let reruns = baselines.iter().enumerate().flat_map(|(index, baseline)| {
        baseline.hit_by.iter().map(move |outage| (index, outage.clone()))
    });
    let count = reruns.clone().count();
    printer.restart_progress(count as u64);
    let mut impacts = Vec::new();
    let work = |(index, outage), (printout, found): &mut (Printout, Vec<_>)| {
        let baseline = &baselines[index];
        let result = study.rerun(&job.topology.simulator, baseline, &outage);
        printout.steps += 1;
        if let Some(impact) = Impact::of(index, baseline, result) {
            printout.count(impact.status());
            found.push((outage, impact));
        }
    };
    let threads = args.job.threads(count);
    parallel::in_order(threads, parallel::chunks_of(reruns), work, |(printout, found)| {
        impacts.extend(found);
        Ok(printer.print(&printout)?)
    })?;
    Ok(study.findings(job.network(), baselines, impacts, BTreeMap::new()))
}

/// Each run changes the network for the next, so they all run on one thread.
fn study_under_load(
    job: &mut Job,
    study: &WhatIf,
    mut queue: Queue,
    printer: &mut Printer,
) -> Result<(Findings, (Reservations, Rerouting))> {
    let (mut reservations, mut baselines, mut holdings) = (Reservations::default(), vec![], vec![]);
    while let Some(pending) = (queue.take)(1)?.pop() {
        let mut printout = Printout::default();
        let answered = remark_on(job, reserve::answer(job, &pending), &mut printout);
        printer.print(&printout)?;
        let Some(Computation { mut request, outcome, .. }) = answered else { continue };
        holdings.extend(reservations.place(&mut job.topology.simulator, &request, &outcome));
        // It has now left its old path, whose bandwidth is free for all.
        request.filter.reoptimize = None;
        baselines.extend(study.baseline(job.network(), request, &outcome));
    }

    let (mut rerouting, hits) = (Rerouting::new(job.network(), holdings), study.hits(&baselines));
    printer.restart_progress(hits.len() as u64);
    let (mut impacts, mut rerouted) = (Vec::new(), BTreeMap::new());
    for (outage, hit) in hits {
        let (harm, load) =
            rerouting.fail(&mut job.topology.simulator, study, &baselines, (&outage, &hit));
        let mut printout = Printout::default();
        printout.steps += 1;
        harm.iter().for_each(|impact| printout.count(impact.status()));
        printer.print(&printout)?;
        impacts.extend(harm.into_iter().map(|impact| (outage.clone(), impact)));
        rerouted.insert(outage, load);
    }
    Ok((study.findings(job.network(), baselines, impacts, rerouted), (reservations, rerouting)))
}

impl WhatIfArgs {
    /// The study that the `--fail` flags describe.
    fn study(&self, job: &Job) -> Result<WhatIf> {
        let (network, names) = (job.network(), &job.topology.names);
        let mut named = BTreeSet::new();
        for text in &self.fail_link {
            named.insert(PathElement::Link(names.link(network, text).context("--fail-link")?));
        }
        for text in &self.fail_node {
            named.insert(PathElement::Node(names.node(network, text).context("--fail-node")?));
        }
        named.extend(self.fail_srlg.iter().map(|&number| PathElement::Srlg(Srlg(number))));
        if self.together && named.is_empty() {
            bail!(
                "--together needs elements to fail: give --fail-link, --fail-node or --fail-srlg"
            );
        }
        let by_default = self.fail.is_empty() && named.is_empty();
        let kinds = if by_default { vec![ElementKind::Link] } else { self.fail.clone() };
        let study = WhatIf::new(
            network,
            job.options.settings,
            Scope { kinds, named, together: self.together },
        );
        if let Some(number) = self.fail_srlg.iter().find(|&&number| !study.has_srlg(Srlg(number))) {
            bail!("--fail-srlg: no link is in SRLG {number}");
        }
        Ok(study)
    }
}

/// Counts the answer to a request before any failure, and says so if it has no path to lose.
fn remark_on<'j>(
    job: &Job,
    answered: Result<Computation<'j>, InvalidRequest>,
    printout: &mut Printout,
) -> Option<Computation<'j>> {
    printout.steps += 1;
    let computation = answered.map_err(|invalid| printout.complain(&invalid)).ok()?;
    let report = computation.report();
    job.warn_if_reserved(report.request, printout);
    printout.count(report.status());
    if let Some(note) = report.domains_ignored() {
        let title = words::request_title(report.network, report.request);
        printout.aside(&format!("{title}: {note}"));
    }
    if let Some(failure) = report.failure() {
        let title = words::request_title(report.network, report.request);
        printout.aside(&format!("{title}: no path even before a failure: {failure}"));
    }
    Some(computation)
}
