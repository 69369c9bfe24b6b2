//! `pcepath whatif`: fails each link, node or SRLG in turn, and asks again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::flag_values::keyword;
use super::job::{Job, JobFlags, Pending, Procedures, Queue};
use super::link_loads::LoadsFile;
use super::output_file::commit;
use super::placer::{Answered, Placer};
use super::plan_flags::PlanFlags;
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel, reserve};
use crate::input::parse_whole;
use crate::model::{PathElement, Procedure, Srlg, choice};
use crate::report::text::{Page, Rows};
use crate::report::whatif::WhatIfReport;
use crate::report::{self, words};
use crate::sim::Simulator;
use crate::study::rerouting::Rerouting;
use crate::study::reservations::Reservations;
use crate::study::whatif::{Baseline, ElementKind, Findings, Outage, Scope, WhatIf};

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
  The LSPs of a saved plan, and the same after an upgrade and growth by half:
    pcepath whatif --reserve plan.yaml
    pcepath whatif --replan --scale 1.5 --set peering-1:capacity=100G plan.yaml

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
    /// Place the requests in order beside the saved LSPs, and move those that a failure hits into what is left
    #[arg(long)]
    reserve: bool,
    #[command(flatten)]
    plan: PlanFlags,
    /// With --reserve, write the usual and the peak load on every link to a .csv or .json file
    #[arg(long, value_name = "FILE", requires = "placing")]
    link_loads: Option<PathBuf>,
    /// The procedure [default: drpc, or brpc or hpce where the request needs it]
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
    job.studies_load = true;
    let study = args.study(&job)?;
    let (reserves, shows_progress) =
        (args.reserve || args.plan.changes_lsps(), streams.stderr_is_terminal);
    let queue = match reserves {
        true => {
            args.plan.queue(&mut job, &args.job, streams.stdin, streams.stderr, shows_progress)?
        }
        false => job.queue(&args.job, streams.stdin, shows_progress)?,
    };
    let mut printer = Printer::new(streams.stdout, streams.stderr, "");
    if shows_progress {
        printer.show_progress(queue.length, streams.stdout_is_terminal);
    }
    let (findings, load) = if reserves {
        let (findings, load) = study_under_load(args, &mut job, &study, queue, &mut printer)?;
        (findings, Some(load))
    } else {
        (study_in_parallel(args, &mut job, &study, queue, &mut printer)?, None)
    };
    let exit = printer.finish();
    let (network, rows) = (job.network(), if args.full { Rows::All } else { Rows::Abridged });
    let unstudied = job.plan.entries().filter(|it| !reserves || it.id.is_none()).count();
    let placed = load.as_ref().map(|(reservations, _)| reservations);
    let report = WhatIfReport { context: job.context(), findings: &findings, unstudied, placed };
    // The file comes before the results, so that a reader who stops early does not lose it.
    if let Some((file, (_, rerouting))) = loads_file.zip(load.as_ref())
        && job.ensure_flags_heeded().is_ok()
    {
        commit([file.draft(network, Some(&report.name_peaks(&rerouting.peaks)), streams)?])?;
    }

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
    if let Some((reservations, rerouting)) = &load {
        let is_text = args.format == Format::Text;
        reserve::print_summary(&args.job, network, is_text, streams, |page| {
            if reservations.count() > 0 {
                if is_text {
                    page.blank();
                }
                report::reservations::write_totals(reservations, page);
            }
            report.write_peaks(&rerouting.fullest_peaks(network), rows, page);
        })?;
    }
    job.finish(streams.stderr).map(|()| exit)
}

/// The requests do not compete for bandwidth, so every run is independent of the others.
fn study_in_parallel(
    args: &WhatIfArgs,
    job: &mut Job,
    study: &WhatIf,
    queue: Queue,
    printer: &mut Printer,
) -> Result<Findings> {
    let (mut baselines, network) = (Vec::new(), job.network());
    let work = |pending: Pending, (printout, found): &mut (Printout, Vec<_>)| {
        let answered = job.compute(&pending);
        answered.iter().for_each(|it| job.warn_if_reserved(&it.request, printout));
        remark_on(&answered, printout);
        if let Ok(answer) = answered
            && let Some(lsp) = answer.outcome.lsp(network, &answer.request)
        {
            found.push(study.baseline(network, answer.request, lsp, answer.outcome.procedure));
        }
    };
    parallel::in_order(queue.threads, queue.take, work, |(printout, found)| {
        baselines.extend(found);
        Ok(printer.print(&printout)?)
    })?;

    let hits = study.hits(&baselines);
    printer.restart_progress(hits.values().map(|hit| hit.len() as u64).sum());
    let mut impacts = Vec::new();
    let mut rerun = |simulator: &Simulator, hits: &[(&Outage, &Vec<usize>)]| {
        let reruns = hits.iter().flat_map(|&(outage, hit)| hit.iter().map(move |&it| (outage, it)));
        let work = |(outage, index): (&Outage, usize),
                    (printout, found): &mut (Printout, Vec<_>)| {
            let (impact, _) = study.suffer(simulator, index, &baselines[index], outage);
            printout.steps += 1;
            printout.count(impact.status());
            found.extend(impact.is_listed().then(|| (outage.clone(), impact)));
        };
        let threads = args.job.threads(reruns.clone().count());
        parallel::in_order(threads, parallel::chunks_of(reruns), work, |(printout, found)| {
            impacts.extend(found);
            Ok(printer.print(&printout)?)
        })
    };
    // Outages can share the simulator, unless each needs an IGP of its own.
    let simulator = &mut job.topology.simulator;
    let (apart, together): (Vec<_>, Vec<_>) =
        hits.iter().partition(|(_, hit)| needs_igp(&baselines, hit));
    rerun(simulator, &together)?;
    for (outage, hit) in apart {
        simulator.with_igp_after(&outage.0, |simulator| rerun(simulator, &[(outage, hit)]))?;
    }
    Ok(study.findings(job.network(), baselines, impacts, BTreeMap::new()))
}

/// Only labels depend on how the IGP routes.
fn needs_igp(baselines: &[Baseline], hit: &[usize]) -> bool {
    hit.iter().any(|&index| baselines[index].request.sr.is_some())
}

/// Each run changes the network for the next, so they all run on one thread.
fn study_under_load(
    args: &WhatIfArgs,
    job: &mut Job,
    study: &WhatIf,
    queue: Queue,
    printer: &mut Printer,
) -> Result<(Findings, (Reservations, Rerouting))> {
    let mut placer = Placer { keeps_all: true, ..Placer::default() };
    let describe = |answered: &Answered, mut remarks| {
        remark_on(answered, &mut remarks);
        remarks
    };
    placer.place_all(job, queue, args.plan.order, describe, |_, it| Ok(printer.print(&it)?))?;
    let mut remarks = Printout::default();
    job.plan.note_on_pathless("studied").iter().for_each(|note| remarks.aside(note));
    printer.print(&remarks)?;

    let (network, mut ids, mut baselines) = (job.network(), Vec::new(), Vec::new());
    for entry in job.plan.entries() {
        let Some((id, lsp)) = entry.id.zip(entry.lsp(network)) else { continue };
        let request = entry.request().resolve(network, &job.topology.names)?;
        job.note(&request);
        let procedure = job.topology.procedure_for(&request, &job.options);
        // Otherwise the refusal would pass for traffic that a failure loses.
        let served = job.topology.simulator.check(&request, procedure, &study.settings);
        served.with_context(|| format!("the saved LSP {}", entry.title()))?;
        ids.push(id);
        baselines.push(study.baseline(network, request, lsp.clone(), procedure));
    }

    let (mut rerouting, hits) = (Rerouting::new(network, ids), study.hits(&baselines));
    printer.restart_progress(hits.len() as u64);
    let (mut impacts, mut rerouted) = (Vec::new(), BTreeMap::new());
    for (outage, hit) in hits {
        let lost_to_igp = if needs_igp(&baselines, &hit) { &outage.0[..] } else { &[] };
        let (harm, load) = job.topology.simulator.with_igp_after(lost_to_igp, |simulator| {
            rerouting.fail(simulator, study, &baselines, &outage, &hit)
        });
        let mut printout = Printout::default();
        printout.steps += 1;
        harm.iter().for_each(|impact| printout.count(impact.status()));
        printer.print(&printout)?;
        impacts.extend(harm.into_iter().map(|impact| (outage.clone(), impact)));
        rerouted.insert(outage, load);
    }
    let findings = study.findings(job.network(), baselines, impacts, rerouted);
    Ok((findings, (placer.reservations, rerouting)))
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
fn remark_on(answered: &Answered, printout: &mut Printout) {
    printout.steps += 1;
    let report = match answered {
        Ok(computation) => computation.report(),
        Err(invalid) => return printout.complain(invalid),
    };
    printout.count(report.status());
    if let Some(note) = report.domains_ignored() {
        let title = words::request_title(report.network, report.request);
        printout.aside(&format!("{title}: {note}"));
    }
    if let Some(failure) = report.failure() {
        let title = words::request_title(report.network, report.request);
        printout.aside(&format!("{title}: no path even before a failure: {failure}"));
    }
}
