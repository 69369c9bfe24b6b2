//! `pcepath compare`: every procedure on the same requests, side by side.

use anyhow::{Result, bail};
use clap::Args;

use super::answers::MOST_DRAWN;
use super::flag_values::keyword;
use super::job::{ExplainFlags, Job, JobFlags, Pending, Procedures};
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel};
use crate::model::{Choice, Procedure, choice};
use crate::report::comparison::{ComparisonReport, summary};
use crate::report::text::{Look, Page};
use crate::report::{InvalidRequest, Report, Status, json};
use crate::sim::Detail;
use crate::study::comparison::Comparison;
use crate::study::summary::Summary;
use crate::visual::html;

const EXAMPLES: &str = "\
Examples:
  Which procedure finds the better path, and what it pays:
    pcepath compare example:per-domain-loses
  When DRPC is faster than BRPC:
    pcepath compare --algo brpc,drpc --processing 10ms --latency 100us example:long-chain
  One row for each procedure over a whole batch:
    pcepath compare --requests lsps.csv --summary --format csv net.yaml";

choice! {
    Format { Text = "text", Json = "json", Csv = "csv", Html = "html" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct CompareArgs {
    /// The procedures to compare [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = keyword::<Procedure>())]
    algo: Vec<Procedure>,
    /// The form of the results; json and csv have a line for each request and procedure
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text")]
    format: Format,
    /// Print only the summary over all requests
    #[arg(long)]
    summary: bool,
    #[command(flatten)]
    explain: ExplainFlags,
    #[command(flatten)]
    job: JobFlags,
}

#[derive(Default)]
struct Compared {
    printout: Printout,
    summary: Summary,
    /// Only for the page.
    comparisons: Vec<Comparison>,
}

struct Comparer<'a> {
    args: &'a CompareArgs,
    job: &'a Job,
    procedures: Vec<Procedure>,
    look: Look,
}

pub fn run(args: &CompareArgs, streams: &mut Streams) -> Result<Exit> {
    if args.summary && args.format == Format::Html {
        bail!("--summary does not apply to --format html; text, json and csv have one");
    }
    let procedures = chosen_procedures(&args.algo);
    let job = load_job(&args.job, &procedures, streams)?;
    let look = args.job.look(job.network(), streams.stdout_is_terminal);
    let exit = Comparer { args, job: &job, procedures, look }.compare_all(streams)?;
    job.finish(streams.stderr).map(|()| exit)
}

/// Those of `--algo`, each once, or else all.
pub fn chosen_procedures(algo: &[Procedure]) -> Vec<Procedure> {
    let mut procedures = Vec::new();
    for procedure in if algo.is_empty() { Procedure::ALL } else { algo } {
        if !procedures.contains(procedure) {
            procedures.push(*procedure);
        }
    }
    procedures
}

/// In a comparison `flat` shows no more of a confidential domain than the other procedures do.
pub fn load_job(flags: &JobFlags, procedures: &[Procedure], streams: &mut Streams) -> Result<Job> {
    let mut job = Job::load(flags, Procedures::Chosen(procedures.to_vec()), streams)?;
    job.options.settings.discreet_flat = !job.options.settings.expand_keys;
    Ok(job)
}

/// Runs a request under each of `procedures`, and counts it in `summary`. One that none of them can
/// serve is invalid.
pub fn compare(
    job: &Job,
    pending: &Pending,
    procedures: &[Procedure],
    explain: bool,
    summary: &mut Summary,
) -> Result<Comparison, InvalidRequest> {
    // Bytes are counted on the trace.
    let detail = Detail { record: true, explain, ..Detail::default() };
    let (simulator, settings) = (&job.topology.simulator, &job.options.settings);
    let comparison =
        Comparison::run(simulator, job.resolve(pending)?, procedures, settings, detail)
            .map_err(|refusal| job.invalid(pending, &refusal))?;
    let bytes = |outcome: &_| job.context().report(&comparison.request, outcome).total_bytes();
    summary.count(&comparison, bytes);
    Ok(comparison)
}

impl Comparer<'_> {
    fn compare_all(&self, streams: &mut Streams) -> Result<Exit> {
        let Self { args, job, .. } = *self;
        let queue = job.queue(&args.job, streams.stdin, streams.stderr_is_terminal)?;
        let separator = if args.format == Format::Text { "\n" } else { "" };
        let mut printer = Printer::new(streams.stdout, streams.stderr, separator);
        if streams.stderr_is_terminal {
            printer.show_progress(queue.length, streams.stdout_is_terminal);
        }
        if args.format == Format::Csv && !args.summary {
            let mut header = Printout::default();
            ComparisonReport::write_csv_header(&mut header.out);
            printer.print(&header)?;
        }
        let (mut summary, mut comparisons) = (Summary::default(), Vec::new());
        let deliver = |compared: Compared| {
            summary.merge(compared.summary);
            comparisons.extend(compared.comparisons);
            if comparisons.len() > MOST_DRAWN {
                bail!(
                    "a page holds at most {MOST_DRAWN} requests; text, json and csv take any number"
                );
            }
            Ok(printer.print(&compared.printout)?)
        };
        parallel::in_order(
            queue.threads,
            queue.take,
            |pending, out| self.answer(&pending, out),
            deliver,
        )?;
        printer.print(&self.summarised(&summary))?;
        let exit = printer.finish();
        if !comparisons.is_empty() {
            let reports: Vec<_> = comparisons.iter().map(|it| self.report(it)).collect();
            html::write_comparison(&reports, streams.stdout)?;
        }
        Ok(exit)
    }

    fn answer(&self, pending: &Pending, compared: &mut Compared) {
        let printout = &mut compared.printout;
        printout.steps += 1;
        let format = Some(self.args.format).filter(|_| !self.args.summary);
        let explain = self.args.explain.is_on(&self.args.job) && !self.args.summary;
        let summary = &mut compared.summary;
        let comparison = match compare(self.job, pending, &self.procedures, explain, summary) {
            Ok(comparison) => comparison,
            Err(invalid) => {
                match format {
                    Some(Format::Json) => json::write_invalid(&invalid, &mut printout.out),
                    Some(Format::Csv) => {
                        ComparisonReport::write_csv_invalid(&invalid, &mut printout.out)
                    }
                    Some(Format::Text | Format::Html) | None => {}
                }
                return printout.complain(&invalid);
            }
        };
        self.job.warn_if_reserved(&comparison.request, printout);
        let report = self.report(&comparison);
        for (_, entry) in report.entries() {
            printout.count(entry.as_ref().map_or(Status::Refused, Report::status));
        }
        match format {
            Some(Format::Text) => report.write_text(&mut self.page(printout)),
            Some(Format::Json) => report.write_json(&mut printout.out),
            Some(Format::Csv) => report.write_csv(&mut printout.out),
            Some(Format::Html) => compared.comparisons.push(comparison),
            None => {}
        }
    }

    fn report<'c>(&'c self, comparison: &'c Comparison) -> ComparisonReport<'c> {
        ComparisonReport { context: self.job.context(), comparison }
    }

    /// Text ends with the summary; the other formats give it only in place of their rows.
    fn summarised(&self, summary: &Summary) -> Printout {
        let mut printout = Printout::default();
        match self.args.format {
            Format::Text if self.args.summary || summary.requests() > 1 => {
                summary::write_text(summary, &mut self.page(&mut printout));
            }
            Format::Json if self.args.summary => summary::write_json(summary, &mut printout.out),
            Format::Csv if self.args.summary => summary::write_csv(summary, &mut printout.out),
            _ => {}
        }
        printout
    }

    fn page<'p>(&'p self, printout: &'p mut Printout) -> Page<'p> {
        let mut page = Page::new(&self.look, &mut printout.out);
        page.blank();
        page
    }
}
