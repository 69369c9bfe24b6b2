//! `pcepath whatif`: fails each link, node or SRLG in turn, and asks again.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::flag_values::keyword;
use super::job::{Job, JobFlags, Pending, Procedures};
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel};
use crate::input::parse_whole;
use crate::model::{Procedure, Srlg, choice};
use crate::report::text::{Page, Rows};
use crate::report::whatif::WhatIfReport;
use crate::report::{Status, words};
use crate::study::whatif::{Baseline, Element, ElementKind, Impact, WhatIf};

const EXAMPLES: &str = "\
Examples:
  Fail each link in turn, against the topology's own requests:
    pcepath whatif example:mesh
  Each node and each SRLG, against a batch:
    pcepath whatif --fail node,srlg --requests lsps.csv net.yaml
  Two named failures, one at a time:
    pcepath whatif --fail-link peering-1 --fail-node B net.yaml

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
    let mut job = Job::load(&args.job, Procedures::one(args.algo), streams)?;
    job.options.detail.occupancy = true;
    let network = job.network();
    let study = args.study(&job)?;
    let queue = job.queue(&args.job, streams.stdin, streams.stderr_is_terminal)?;
    let mut printer = Printer::new(streams.stdout, streams.stderr, "");
    let show_progress = |printer: &mut Printer, length| {
        if streams.stderr_is_terminal {
            printer.show_progress(length, streams.stdout_is_terminal);
        }
    };

    show_progress(&mut printer, queue.length);
    let mut baselines = Vec::new();
    let work = |pending, (printout, found): &mut (Printout, Vec<_>)| {
        found.extend(baseline(&job, &study, &pending, printout));
    };
    parallel::in_order(queue.threads, queue.take, work, |(printout, found)| {
        baselines.extend(found);
        Ok(printer.print(&printout)?)
    })?;

    let reruns = baselines
        .iter()
        .enumerate()
        .flat_map(|(index, baseline)| baseline.uses.iter().map(move |&element| (index, element)));
    let count = reruns.clone().count();
    show_progress(&mut printer, Some(count as u64));
    let mut impacts = Vec::new();
    let work = |(index, element), (printout, found): &mut (Printout, Vec<_>)| {
        let impact = study.impact(&baselines, index, element);
        printout.steps += 1;
        printout.count(impact.as_ref().map_or(Status::Ok, Impact::status));
        found.extend(impact.map(|impact| (element, impact)));
    };
    parallel::in_order(
        args.job.threads(count),
        parallel::chunks_of(reruns),
        work,
        |(printout, found)| {
            impacts.extend(found);
            Ok(printer.print(&printout)?)
        },
    )?;
    let exit = printer.finish();

    let findings = study.findings(baselines, impacts);
    let report = WhatIfReport { context: job.context(), findings: &findings };
    let mut out = Vec::new();
    match args.format {
        Format::Text => {
            let look = args.job.look(network, streams.stdout_is_terminal);
            let rows = if args.full { Rows::All } else { Rows::Abridged };
            report.write_text(rows, &mut Page::new(&look, &mut out));
        }
        Format::Json => report.write_json(&mut out),
        Format::Csv => report.write_csv(&mut out),
    }
    streams.stdout.write_all(&out)?;
    job.finish(streams.stderr).map(|()| exit)
}

impl WhatIfArgs {
    /// The study that the `--fail` flags describe.
    fn study<'j>(&self, job: &'j Job) -> Result<WhatIf<'j>> {
        let (network, names) = (job.network(), &job.topology.names);
        let mut named = BTreeSet::new();
        for text in &self.fail_link {
            named.insert(Element::Link(names.link(network, text).context("--fail-link")?));
        }
        for text in &self.fail_node {
            named.insert(Element::Node(names.node(network, text).context("--fail-node")?));
        }
        named.extend(self.fail_srlg.iter().map(|&number| Element::Srlg(Srlg(number))));
        let by_default = self.fail.is_empty() && named.is_empty();
        let kinds = if by_default { vec![ElementKind::Link] } else { self.fail.clone() };
        let study = WhatIf::new(&job.topology.simulator, &job.options.settings, kinds, named);
        if let Some(number) = self.fail_srlg.iter().find(|&&number| !study.has_srlg(Srlg(number))) {
            bail!("--fail-srlg: no link is in SRLG {number}");
        }
        Ok(study)
    }
}

/// Answers a request on the whole network. One that has no path to lose gets a remark instead.
fn baseline(
    job: &Job,
    study: &WhatIf,
    pending: &Pending,
    printout: &mut Printout,
) -> Option<Baseline> {
    printout.steps += 1;
    let computation = job.compute(pending).map_err(|invalid| printout.complain(&invalid)).ok()?;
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
    study.baseline(computation.request, &computation.outcome)
}
