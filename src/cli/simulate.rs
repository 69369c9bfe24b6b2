//! `pcepath simulate`: blocking and set-up time against load.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow, bail, ensure};
use clap::Args;

use super::compare::chosen_procedures;
use super::flag_values::{keyword, values_and_ranges};
use super::job::{Job, JobFlags, Pending, Procedures};
use super::printer::{Printer, Printout};
use super::run_flags::ScopedFlags;
use super::{Exit, Streams, parallel, warnings};
use crate::input::{parse_duration, parse_positive, parse_whole, shown};
use crate::model::{Bandwidth, Goal, Micros, Procedure, Request, Stitch, choice};
use crate::report::text::Page;
use crate::report::traffic::TrafficReport;
use crate::report::{InvalidRequest, words};
use crate::sim::Detail;
use crate::study::traffic::{Demand, Design, Experiment, Series};
use crate::visual::plot;

const EXAMPLES: &str = "\
Examples:
  Blocking and set-up time on GÉANT, between all pairs of routers:
    pcepath simulate example:geant --all-pairs --bandwidth 1G --load 20,40,60 --algo brpc,drpc
  As a plot, with messages that take the links' delays and TEDs that are 5 s late:
    pcepath simulate example:geant --load 5..20 --latency delay --ted-delay 5s --format svg > load.svg

The load is the mean number of LSPs that would be up if none were blocked. So requests arrive at a
rate of LOAD divided by --holding.";

/// The clock counts whole microseconds, which must be fine beside a holding time.
const SHORTEST_HOLDING: Micros = Micros(1_000);
/// In microseconds. It leaves room on the clock for the last LSPs to end.
const LONGEST_RUN: f64 = 1e17;
const LONG_WARM_UP: u64 = 10_000;
/// A longer warm-up is run only if `--warm-up` asks for it.
const LONGEST_WARM_UP: u64 = 1_000_000;
const MOST_REPLICATIONS: u32 = 100_000;

choice! {
    Format { Text = "text", Json = "json", Csv = "csv", Svg = "svg" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("threads", |threads| threads
    .help("How many replications run at once; the output does not depend on it [default: all cores]")))]
pub struct SimulateArgs {
    /// The loads offered to the whole network, in Erlangs: 5,10,20 or 5..50
    #[arg(long, value_name = "ERLANGS", value_parser = Loads::parse, allow_hyphen_values = true)]
    load: Loads,
    /// The procedures, which all meet the same arrivals [default: all that serve the requests]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = keyword::<Procedure>())]
    algo: Vec<Procedure>,
    /// The mean time for which an LSP holds its bandwidth
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "60s")]
    holding: Micros,
    /// How late a PCE learns that a link's bandwidth has changed
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "0")]
    ted_delay: Micros,
    /// Draw from all pairs of routers in different domains, even if the topology has requests
    #[arg(long, conflicts_with = "requests")]
    all_pairs: bool,
    /// How many arrivals each replication counts
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>, default_value = "10000")]
    arrivals: u32,
    /// How many come before those [default: enough for 5 holding times and --ted-delay, and at least
    /// a tenth of --arrivals]
    #[arg(long, value_name = "N", value_parser = parse_whole::<u32>)]
    warm_up: Option<u32>,
    /// How many independent runs there are of each load and procedure
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>, default_value = "10")]
    replications: u32,
    /// Another seed gives other arrivals
    #[arg(long, value_name = "N", value_parser = parse_whole::<u64>, default_value = "1")]
    seed: u64,
    /// The form of the results; json and csv have a line for each load and procedure
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text")]
    format: Format,
    /// Also write the results to this file, as CSV
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    #[command(flatten)]
    job: JobFlags,
}

/// The value of `--load`: each once, in the order given.
#[derive(Debug, Clone)]
struct Loads(Vec<f64>);

impl Loads {
    fn parse(text: &str) -> Result<Self> {
        let mut loads = Vec::new();
        for value in values_and_ranges(text)? {
            let Some(load) = value.parse().ok().filter(|it: &f64| it.is_finite()) else {
                bail!(
                    "{} is not a number of Erlangs such as 2.5, or a range of whole numbers such as 5..50",
                    shown(&value)
                );
            };
            ensure!(load > 0.0, "a load of {value} offers no traffic; give one above 0");
            if !loads.contains(&load) {
                loads.push(load);
            }
        }
        Ok(Self(loads))
    }
}

pub fn run(args: &SimulateArgs, streams: &mut Streams) -> Result<Exit> {
    let design = args.design()?;
    let data_file =
        args.data.as_ref().map(|path| args.job.output_file("--data", path)).transpose()?;
    let mut job = Job::load(&args.job, Procedures::Chosen(chosen_procedures(&args.algo)), streams)?;
    job.studies_load = true;
    let mut remarks = Vec::new();
    let (demand, procedures) = args.demand(&job, streams, &mut remarks)?;
    ScopedFlags::new(&args.job.procedure, &args.job.faults, &procedures)?;
    job.ensure_flags_heeded()?;
    remarks.extend(why_nothing_is_blocked(&job, demand.examples()));
    remarks.extend(why_not_comparable(&procedures, demand.examples()));
    remarks.extend(args.why_slow(design));
    warnings::print(&remarks, streams.stderr)?;

    let (network, settings) = (job.network(), &job.options.settings);
    let series =
        args.measure(&Experiment { network, settings, demand, design }, &procedures, streams)?;
    let report = TrafficReport { network, design, series: &series };
    let mut out = Vec::new();
    match args.format {
        Format::Text => {
            let look = args.job.look(network, streams.stdout_is_terminal);
            report.write_text(&mut Page::new(&look, &mut out));
        }
        Format::Json => report.write_json(&mut out),
        Format::Csv => report.write_csv(&mut out),
        Format::Svg => out = plot::traffic(&report).into_bytes(),
    }
    if let Some(file) = data_file {
        let mut csv = Vec::new();
        report.write_csv(&mut csv);
        file.write(|file| file.write_all(&csv))?;
    }
    streams.stdout.write_all(&out)?;
    if series.iter().any(|it| it.total.segments_lost > 0) {
        let warning = "some arrivals count as blocked because a confidential PCE no longer had \
                       their hidden hops; it keeps only so many, for 10 minutes";
        warnings::print(&[warning.into()], streams.stderr)?;
    }
    if series.iter().any(|it| it.total.placed == 0 && it.total.blocked > 0) {
        let warning = "a row has no LSP at all; `pcepath compute` on one of the requests says why";
        warnings::print(&[warning.into()], streams.stderr)?;
    }
    job.finish(streams.stderr).map(|()| Exit::Success)
}

impl SimulateArgs {
    fn design(&self) -> Result<Design> {
        let Self { holding, ted_delay, replications, seed, .. } = *self;
        let (arrivals, warm_up) = (self.arrivals.into(), self.warm_up.map(u64::from));
        let design = Design { holding, ted_delay, arrivals, warm_up, replications, seed };
        ensure!(holding >= SHORTEST_HOLDING, "--holding must be at least {SHORTEST_HOLDING}");
        ensure!(
            replications <= MOST_REPLICATIONS,
            "--replications takes at most {MOST_REPLICATIONS}"
        );
        for &load in &self.load.0 {
            let (gap, needed) = (design.gap(load), design.warm_up(load));
            ensure!(
                gap >= 1.0,
                "at load {load} requests would come less than 1us apart, which the clock cannot \
                 tell; lower --load, or lengthen --holding"
            );
            ensure!(
                warm_up.is_some() || needed <= LONGEST_WARM_UP.max(arrivals),
                "load {load} calls for a warm-up of {needed} arrivals; give that or another number \
                 as --warm-up"
            );
            ensure!(
                gap * (needed + arrivals) as f64 <= LONGEST_RUN,
                "at load {load} the run would outlast the simulated clock; raise --load, or \
                 shorten --holding"
            );
        }
        Ok(design)
    }

    /// A small `--arrivals` does not make a short run if the network takes long to fill.
    fn why_slow(&self, design: Design) -> Option<String> {
        let longest = self.load.0.iter().map(|&load| design.warm_up(load)).max()?;
        (design.warm_up.is_none() && longest > design.arrivals.max(LONG_WARM_UP)).then(|| {
            format!("each replication first takes up to {longest} arrivals to fill the network; --warm-up sets that")
        })
    }

    /// The requests to draw from, and the procedures that are to serve them.
    fn demand<'j>(
        &self,
        job: &'j Job,
        streams: &mut Streams,
        remarks: &mut Vec<String>,
    ) -> Result<(Demand<'j>, Vec<Procedure>)> {
        let mut procedures = chosen_procedures(&self.algo);
        let mut admit = |pending: &Pending, request: &Request| {
            let left_out = self.admit(job, request, &mut procedures);
            remarks.extend(left_out.map_err(|cause| fatal(job.invalid(pending, &cause)))?);
            anyhow::Ok(())
        };
        let has_both_ends = job.overrides.has_both_ends();
        ensure!(
            !(self.all_pairs && has_both_ends),
            "--all-pairs cannot have both --from and --to; drop one of the three"
        );
        let has_requests =
            self.job.is_batch() || has_both_ends || !job.topology.requests.is_empty();
        if self.all_pairs || !has_requests {
            if let Stitch::Domain(_) | Stitch::Pce(_) = job.options.settings.stitch {
                bail!(
                    "no one PCE can stitch for all pairs of routers; use --stitch middle or dynamic"
                );
            }
            let (network, names) = (job.network(), &job.topology.names);
            job.overrides.check_names(network, names)?;
            let spec = job.request(&Pending::Flags).map_err(fatal)?.spec;
            let demand = Demand::all_pairs(network, names, spec)?;
            for example in demand.examples() {
                job.note(example);
                admit(&Pending::Flags, example)?;
            }
            return Ok((demand, procedures));
        }
        let (mut queue, mut requests) = (job.queue(&self.job, streams.stdin, false)?, Vec::new());
        while let Some(pending) = (queue.take)(1)?.pop() {
            let request = job.resolve(&pending).map_err(fatal)?;
            admit(&pending, &request)?;
            requests.push(request);
        }
        ensure!(
            !requests.is_empty(),
            "--requests holds no request; leave it out for all pairs of routers"
        );
        Ok((Demand::Listed(requests), procedures))
    }

    /// Refuses a request that cannot arrive again and again. Without `--algo`, takes out the
    /// `procedures` that cannot serve it, and returns a remark on each.
    fn admit(
        &self,
        job: &Job,
        request: &Request,
        procedures: &mut Vec<Procedure>,
    ) -> Result<Vec<String>> {
        if matches!(request.goal, Goal::Paths(_)) && request.goal != Goal::BEST_PATH {
            bail!("simulate cannot tell which of `k` paths an LSP takes; leave `k` out");
        } else if request.filter.reoptimize.is_some() {
            bail!("each arrival is a new LSP, so there is none to `reoptimize`; leave that out");
        }
        let (simulator, settings) = (&job.topology.simulator, &job.options.settings);
        let names_stitcher = matches!(settings.stitch, Stitch::Domain(_) | Stitch::Pce(_));
        let mut remarks = Vec::new();
        for procedure in procedures.clone() {
            let verdict = match names_stitcher && procedure == Procedure::Drpc {
                // Only a run shows whether that PCE lies on the sequence.
                true => simulator.run(request, procedure, settings, Detail::default()).map(drop),
                false => simulator.check(request, procedure, settings),
            };
            let Err(refusal) = verdict else { continue };
            procedures.retain(|&it| it != procedure);
            if !self.algo.is_empty() || procedures.is_empty() {
                return Err(refusal.into());
            }
            remarks.push(format!("{procedure} is left out: {refusal}"));
        }
        Ok(remarks)
    }

    /// Runs every replication, and returns a series for each load and procedure.
    fn measure(
        &self,
        experiment: &Experiment,
        procedures: &[Procedure],
        streams: &mut Streams,
    ) -> Result<Vec<Series>> {
        let design = experiment.design;
        let at_load = |&load: &f64| procedures.iter().map(move |&procedure| (procedure, load));
        let points: Vec<_> = self.load.0.iter().flat_map(at_load).collect();
        let mut series: Vec<_> = points.iter().map(|&(it, load)| Series::new(it, load)).collect();
        let mut printer = Printer::new(streams.stdout, streams.stderr, "");
        if streams.stderr_is_terminal {
            let each: u64 = points.iter().map(|it| design.warm_up(it.1) + design.arrivals).sum();
            printer.show_progress(each.checked_mul(design.replications.into()), false);
        }
        let printer = Mutex::new(printer);
        let progress = |steps| {
            let mut printout = Printout::default();
            printout.steps = steps;
            // Nothing is written yet. A stream that fails does so again with the results.
            _ = printer.lock().unwrap_or_else(PoisonError::into_inner).print(&printout);
        };
        let tasks =
            (0..points.len()).flat_map(|point| (0..design.replications).map(move |it| (point, it)));
        // Even two replications are worth two threads.
        let threads = self.job.threads(usize::MAX).min(points.len() * design.replications as usize);
        let work = |(point, number): (usize, u32), out: &mut Vec<_>| {
            let (procedure, load) = points[point];
            out.push((point, experiment.replicate(procedure, load, number, progress)));
        };
        parallel::in_order(threads, parallel::chunks_of(tasks), work, |replications| {
            for (point, tally) in replications {
                let series: &mut Series = &mut series[point];
                series.add(tally.map_err(|refusal| anyhow!("at load {}: {refusal}", series.load))?);
            }
            Ok(())
        })?;
        Ok(series)
    }
}

/// One bad request would skew every figure, so it ends the run.
fn fatal(invalid: InvalidRequest) -> anyhow::Error {
    anyhow!("{}", invalid.message)
}

fn why_not_comparable(procedures: &[Procedure], requests: &[Request]) -> Vec<String> {
    let has_sequence = requests.iter().any(|it| it.sequence.is_some());
    let free = procedures.iter().filter(|it| has_sequence && !it.follows_sequence());
    free.map(words::domains_not_kept).collect()
}

/// Such a run still measures set-up times, so these are only warnings.
fn why_nothing_is_blocked(job: &Job, requests: &[Request]) -> Vec<String> {
    let (network, mut remarks) = (job.network(), Vec::new());
    let free = requests.iter().filter(|it| it.filter.bandwidth == Bandwidth::ZERO).count();
    if free == requests.len() {
        remarks
            .push("the requests have no bandwidth, so no link fills up; give --bandwidth".into());
    } else if free > 0 {
        let all = words::counted(requests.len(), "request");
        remarks.push(format!(
            "no bandwidth is given for {free} of the {all}, so a full link blocks only the others"
        ));
    }
    let links = || network.arcs().flatten().filter_map(|arc| network.stated_te(arc));
    let unlimited = links().filter(|te| te.bandwidth == Bandwidth::UNLIMITED).count();
    let advice = "give the links a `bandwidth`, for example under `defaults`";
    if unlimited == links().count() {
        remarks.push(format!("every link is unlimited, so none fills up; {advice}"));
    } else if 2 * unlimited > links().count() {
        remarks.push(format!("most links are unlimited, and never fill up; {advice}"));
    }
    remarks
}
