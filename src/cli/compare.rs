//! `pcepath compare`: every procedure on the same requests, side by side.

use anyhow::{Result, bail};
use clap::Args;

use super::answers::MOST_DRAWN;
use super::flag_values::keyword;
use super::job::{ExplainFlags, Job, JobFlags, Pending, Procedures};
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel};
use crate::model::*;
use crate::report::comparison::{Comparison, Summary};
use crate::report::text::{Look, Page};
use crate::report::{Invalid, Report, Status, html, json};
use crate::sim::{Detail, Outcome, Refusal};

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

/// One request, as each procedure answered it.
struct Trial {
    request: Request,
    outcomes: Vec<(Procedure, Result<Outcome, Refusal>)>,
    reference: Option<Cost>,
}

#[derive(Default)]
struct Compared {
    printout: Printout,
    summary: Summary,
    /// Only for the page.
    trials: Vec<Trial>,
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
    let mut procedures = Vec::new();
    for procedure in if args.algo.is_empty() { Procedure::ALL } else { &args.algo } {
        if !procedures.contains(procedure) {
            procedures.push(*procedure);
        }
    }
    let mut job = Job::load(&args.job, Procedures::Chosen(procedures.clone()), streams)?;
    job.settings.discreet_flat = !job.settings.expand_keys;
    let look = args.job.look(job.network(), streams.stdout_is_terminal);
    let exit = Comparer { args, job: &job, procedures, look }.compare_all(streams)?;
    job.finish().map(|()| exit)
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
            Comparison::write_csv_header(&mut header.out);
            printer.print(&header)?;
        }
        let (mut summary, mut trials) = (Summary::default(), Vec::new());
        let deliver = |compared: Compared| {
            summary.merge(compared.summary);
            trials.extend(compared.trials);
            if trials.len() > MOST_DRAWN {
                bail!(
                    "a page holds at most {MOST_DRAWN} requests; text, json and csv take any number"
                );
            }
            Ok(printer.print(&compared.printout)?)
        };
        parallel::in_order(
            queue.threads,
            queue.take,
            |pending, out| self.compare(&pending, out),
            deliver,
        )?;
        printer.print(&self.summarised(&summary))?;
        let exit = printer.finish();
        if !trials.is_empty() {
            let reports = |trial| -> Vec<Report> {
                self.comparison(trial)
                    .entries
                    .into_iter()
                    .filter_map(|(_, entry)| entry.ok())
                    .collect()
            };
            html::write_comparison(
                &trials.iter().map(reports).collect::<Vec<_>>(),
                streams.stdout,
            )?;
        }
        Ok(exit)
    }

    fn compare(&self, pending: &Pending, compared: &mut Compared) {
        let printout = &mut compared.printout;
        printout.steps += 1;
        let format = Some(self.args.format).filter(|_| !self.args.summary);
        let trial = match self.try_all(pending) {
            Ok(trial) => trial,
            Err(invalid) => {
                match format {
                    Some(Format::Json) => json::write_invalid(&invalid, &mut printout.out),
                    Some(Format::Csv) => Comparison::write_csv_invalid(&invalid, &mut printout.out),
                    Some(Format::Text | Format::Html) | None => {}
                }
                return printout.complain(&invalid);
            }
        };
        let comparison = self.comparison(&trial);
        compared.summary.count(&comparison);
        for (_, entry) in &comparison.entries {
            printout.count(entry.as_ref().map_or(Status::Refused, Report::status));
        }
        match format {
            Some(Format::Text) => comparison.write_text(&mut self.page(printout)),
            Some(Format::Json) => comparison.write_json(&mut printout.out),
            Some(Format::Csv) => comparison.write_csv(&mut printout.out),
            Some(Format::Html) => compared.trials.push(trial),
            None => {}
        }
    }

    /// A request that no procedure can serve is invalid.
    fn try_all(&self, pending: &Pending) -> Result<Trial, Invalid> {
        let job = self.job;
        let ready = job.read(pending)?;
        let run =
            |procedure, detail| job.simulator.run(&ready.request, procedure, &job.settings, detail);
        // Bytes are counted on the trace.
        let explain = self.args.explain.is_on(&self.args.job) && !self.args.summary;
        let detail = Detail { record: true, explain, ..Detail::default() };
        let outcomes: Vec<_> =
            self.procedures.iter().map(|&each| (each, run(each, detail))).collect();
        if let Some((_, Err(refusal))) = outcomes.first()
            && outcomes.iter().all(|(_, outcome)| outcome.is_err())
        {
            return Err(job.refused(&ready, None, refusal));
        }
        let cost = |outcome: &Result<Outcome, Refusal>| {
            job.report(&ready.request, outcome.as_ref().ok()?).cost()
        };
        let reference = match outcomes.iter().find(|(procedure, _)| *procedure == Procedure::Flat) {
            Some((_, flat)) => cost(flat),
            None => cost(&run(Procedure::Flat, Detail::default())),
        };
        Ok(Trial { request: ready.request, outcomes, reference })
    }

    fn comparison<'t>(&'t self, trial: &'t Trial) -> Comparison<'t> {
        let entry = |(procedure, outcome): &'t (Procedure, Result<Outcome, Refusal>)| match outcome
        {
            Ok(outcome) => (*procedure, Ok(self.job.report(&trial.request, outcome))),
            Err(refusal) => (*procedure, Err(refusal.0.as_str())),
        };
        Comparison {
            network: self.job.network(),
            request: &trial.request,
            entries: trial.outcomes.iter().map(entry).collect(),
            reference: trial.reference,
        }
    }

    /// Text ends with the summary; the other formats give it only in place of their rows.
    fn summarised(&self, summary: &Summary) -> Printout {
        let mut printout = Printout::default();
        match self.args.format {
            Format::Text if self.args.summary || summary.requests() > 1 => {
                summary.write_text(&mut self.page(&mut printout));
            }
            Format::Json if self.args.summary => summary.write_json(&mut printout.out),
            Format::Csv if self.args.summary => summary.write_csv(&mut printout.out),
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
