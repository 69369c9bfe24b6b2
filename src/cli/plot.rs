//! `pcepath plot`: compares the procedures at each value of one quantity.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, value_parser};

use super::compare::{chosen_procedures, compare, load_job};
use super::flag_values::{keyword, values_and_ranges};
use super::job::JobFlags;
use super::output_file::OutputFile;
use super::{Exit, Streams, files, parallel};
use crate::input::generate::{Kind, Recipe, Shape, generate};
use crate::input::{
    RequestSpec, parse_bandwidth, parse_duration, parse_latency, parse_positive, parse_whole,
};
use crate::model::{Bandwidth, Procedure, choice};
use crate::report::{InvalidRequest, json};
use crate::study::summary::Summary;
use crate::visual::plot::{Plot, Sample};

const EXAMPLES: &str = "\
Examples:
  How the procedures scale, on chains of generated domains:
    pcepath plot --vary domains=2..16 --processing 10ms --latency 100us > domains.svg
  Where DRPC is faster than BRPC, with the numbers as well:
    pcepath plot --vary latency=10us,100us,1ms,10ms --algo brpc,drpc --data latency.csv \\
        example:long-chain > latency.svg
  Any key of a request:
    pcepath plot --vary max_hops=3..6 --format csv example:hop-limit-trap";

const GENERATED: &str = "Generated topology (without TOPOLOGY)";
/// What stands for the topology when none is given.
const NO_TOPOLOGY: &str = "(generated)";

choice! {
    PlotFormat { Svg = "svg", Csv = "csv" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("topology", |topology| topology
    .required(false)
    .default_value(NO_TOPOLOGY)
    .hide_default_value(true)
    .help("The topology: a file, - or example:NAME [default: a generated one]")))]
pub struct PlotArgs {
    /// What changes, and its values: domains (their number), latency, processing,
    /// processing_per_link or a key of a request, as in domains=2..10 or latency=1ms,5ms
    #[arg(long, value_name = "WHAT=VALUES", value_parser = Variation::parse)]
    vary: Variation,
    /// The procedures to plot [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = keyword::<Procedure>())]
    algo: Vec<Procedure>,
    /// The plots, or their data
    #[arg(long, value_parser = keyword::<PlotFormat>(), default_value = "svg")]
    format: PlotFormat,
    /// Also write the data to this file, as CSV
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    #[command(flatten)]
    job: JobFlags,
    /// Which domains are neighbours [default: chain]
    #[arg(long, value_parser = keyword::<Shape>(), conflicts_with = "topology")]
    #[arg(help_heading = GENERATED)]
    shape: Option<Shape>,
    /// Nodes in each domain [default: 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..))]
    #[arg(conflicts_with = "topology", help_heading = GENERATED)]
    nodes: Option<u32>,
    /// Another seed gives other links and metrics [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "topology", help_heading = GENERATED)]
    seed: Option<u64>,
}

/// The value of `--vary`.
#[derive(Debug, Clone)]
struct Variation {
    quantity: Quantity,
    /// As the user calls it, with underscores.
    name: String,
    values: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Quantity {
    DomainCount,
    Latency,
    Processing,
    ProcessingPerLink,
    RequestKey,
}

impl Variation {
    fn parse(text: &str) -> Result<Self> {
        let (name, list) = text.split_once('=').context("expected WHAT=VALUES, as in k=1..5")?;
        let name = name.trim().to_lowercase().replace('-', "_");
        let values = values_and_ranges(list)?;
        let quantity = match name.as_str() {
            "domains" => Quantity::DomainCount,
            "latency" => Quantity::Latency,
            "processing" => Quantity::Processing,
            "processing_per_link" => Quantity::ProcessingPerLink,
            _ => Quantity::RequestKey,
        };
        let variation = Self { quantity, name, values };
        variation.values.iter().try_for_each(|value| variation.check(value))?;
        Ok(variation)
    }

    fn check(&self, value: &str) -> Result<()> {
        match self.quantity {
            Quantity::DomainCount => _ = parse_positive::<u32>(value)?,
            Quantity::Latency => _ = parse_latency(value)?,
            Quantity::Processing | Quantity::ProcessingPerLink => _ = parse_duration(value)?,
            Quantity::RequestKey => _ = self.request_key(value)?,
        }
        Ok(())
    }

    fn request_key(&self, value: &str) -> Result<RequestSpec> {
        let map = format!("{{{}: {}}}", json::quoted(&self.name), json::quoted(value));
        Ok(RequestSpec::parse(&map)?)
    }

    /// Where `value` lies on the axis, if it is a quantity.
    fn number(&self, value: &str) -> Option<f64> {
        let number = match self.name.as_str() {
            "latency" | "processing" | "processing_per_link" | "max_delay" => {
                parse_duration(value).ok()?.0
            }
            "bandwidth" => parse_bandwidth(value).ok()?.0,
            _ => parse_whole(value).ok()?,
        };
        Some(number as f64)
    }
}

pub fn run(mut args: PlotArgs, streams: &mut Streams) -> Result<Exit> {
    let is_generated = args.job.topology.as_os_str() == NO_TOPOLOGY;
    let data_file = args.check(is_generated)?;
    // Each value loads the topology anew, and a stream can be read only once.
    let mut piped = Vec::new();
    if is_generated {
        args.job.topology = "-".into();
    } else if files::is_stream(&args.job.topology) {
        piped = files::topology_bytes(&args.job.topology, streams)?;
        args.job.topology = "-".into();
    }
    let (procedures, vary) = (chosen_procedures(&args.algo), args.vary.clone());
    let (mut samples, mut warnings) = (Vec::new(), Vec::new());
    for value in &vary.values {
        if is_generated {
            let count = (vary.quantity == Quantity::DomainCount).then(|| parse_positive(value));
            piped = args.generated(count.transpose()?)?;
        }
        let (mut stdin, mut own_warnings) = (&piped[..], Vec::new());
        let (stdout, stderr) = (&mut *streams.stdout, &mut own_warnings);
        let (stdout_is_terminal, stderr_is_terminal) = (false, false);
        let mut own =
            Streams { stdin: &mut stdin, stdout, stderr, stdout_is_terminal, stderr_is_terminal };
        let summary = args
            .measure(value, &procedures, &mut own)
            .with_context(|| format!("at {}={value}", vary.name))?;
        samples.push(Sample { value: value.clone(), number: vary.number(value), summary });
        if !warnings.contains(&own_warnings) {
            streams.stderr.write_all(&own_warnings)?;
            warnings.push(own_warnings);
        }
    }
    let plot = Plot { quantity: vary.name, samples };
    if let Some(file) = data_file {
        file.write(|out| out.write_all(&plot.csv()))?;
    }
    streams.stdout.write_all(&match args.format {
        PlotFormat::Svg => plot.svg().into_bytes(),
        PlotFormat::Csv => plot.csv(),
    })?;
    Ok(Exit::Success)
}

impl PlotArgs {
    /// Refuses the flags that contradict each other, and returns the file of `--data`.
    fn check(&self, is_generated: bool) -> Result<Option<OutputFile>> {
        let (name, faults) = (&self.vary.name, &self.job.faults);
        let flag = name.replace('_', "-");
        let is_fixed_too = match self.vary.quantity {
            Quantity::DomainCount if !is_generated => {
                bail!("--vary domains generates a topology of each size, so give no TOPOLOGY")
            }
            Quantity::DomainCount => false,
            Quantity::Latency => faults.latency.is_some(),
            Quantity::Processing => faults.processing.is_some(),
            Quantity::ProcessingPerLink => faults.processing_per_link.is_some(),
            Quantity::RequestKey if name == "sequence" => self.job.procedure.sequence.is_some(),
            Quantity::RequestKey => self.job.request.flags().iter().any(|it| it.0 == flag),
        };
        ensure!(!is_fixed_too, "--{flag} would have no effect, since --vary {name} sets it");
        if self.job.requests.as_deref().is_some_and(files::is_stream) {
            bail!("--requests is read once for each value, so it needs a plain file");
        }
        self.data.as_ref().map(|path| self.job.output_file("--data", path)).transpose()
    }

    /// A topology of ASes with one request, from the first to the last, that every link can carry.
    fn generated(&self, domains: Option<u32>) -> Result<Vec<u8>> {
        let recipe = Recipe {
            shape: self.shape.unwrap_or(Shape::Chain),
            kind: Kind::Ases,
            domains: domains.unwrap_or(4),
            nodes: self.nodes.unwrap_or(8),
            chords: 1.5,
            borders: 2,
            link_bandwidths: vec![Bandwidth(100_000_000_000)],
            requests: 1,
            request_bandwidths: vec![Bandwidth(1_000_000_000)],
            seed: self.seed.unwrap_or(1),
        };
        let mut text = Vec::new();
        generate(&recipe)?.write_json(&mut text)?;
        Ok(text)
    }

    /// Runs every request under every procedure, with the quantity at `value`.
    fn measure(
        &mut self,
        value: &str,
        procedures: &[Procedure],
        streams: &mut Streams,
    ) -> Result<Summary> {
        let mut key = RequestSpec::default();
        match self.vary.quantity {
            Quantity::DomainCount => {}
            Quantity::Latency => self.job.faults.latency = Some(parse_latency(value)?),
            Quantity::Processing => self.job.faults.processing = Some(parse_duration(value)?),
            Quantity::ProcessingPerLink => {
                self.job.faults.processing_per_link = Some(parse_duration(value)?)
            }
            Quantity::RequestKey => key = self.vary.request_key(value)?,
        }
        let mut job = load_job(&self.job, procedures, streams)?;
        job.overrides = job.overrides.clone().overridden_by(&key);
        let queue = job.queue(&self.job, streams.stdin, false)?;
        let mut summary = Summary::default();
        let work = |pending, (own, invalid): &mut (Summary, Vec<_>)| {
            invalid.extend(compare(&job, &pending, procedures, false, own).err());
        };
        let add = |(own, invalid): (_, Vec<InvalidRequest>)| {
            summary.merge(own);
            invalid.first().map_or(Ok(()), |first| bail!("{}", first.message))
        };
        parallel::in_order(queue.threads, queue.take, work, add)?;
        job.finish(streams.stderr)?;
        Ok(summary)
    }
}
