//! `pcepath import`: other tools' files to a topology on standard output.

mod gather;

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args, value_parser};

use super::{Exit, Streams, files};
use crate::import::{MetricRule, Nearness, Options, import};
use crate::input::{Invalid, invalid, parse_bandwidth, parse_choice, parse_duration};
use crate::model::{Bandwidth, Micros};
use gather::{Named, gather, read};

const DOMAINS: &str = "Domains";
const VALUES: &str = "Values";
const EXAMPLES: &str = "\
Formats, recognised by content: GraphML, GML, node-link JSON, edge lists, Rocketfuel,
REPETITA, SNDlib (native and XML), and routers' databases: OSPF and IS-IS (FRR, Cisco),
Junos's TED and FRR's TE database JSON.

Examples:
  pcepath import Abilene.graphml > abilene.yaml
  pcepath import --split-by Country --metric distance Cogentco.gml
  pcepath import --near 50 GEANT=Geant2012.gml DFN=Dfn.gml
  pcepath import --peerings peerings.csv 1755/weights.intra 3257/weights.intra
  pcepath import backbone-router.log access-router.log";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("joined").multiple(true))]
pub struct Import {
    /// A domain for each file, named after the file unless DOMAIN is given; - is standard input
    #[arg(value_name = "[DOMAIN=]FILE", required = true)]
    files: Vec<OsString>,
    /// The topology's name
    #[arg(long, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    name: Option<String>,
    /// Do not turn demands into requests
    #[arg(long)]
    no_demands: bool,
    /// Make a two-way link of every directed edge that has no reverse
    #[arg(long)]
    two_way: bool,
    /// Read each line of an edge list as one direction only
    #[arg(long, conflicts_with = "two_way")]
    directed: bool,

    /// Join domains by the links in this CSV file: from,to[,metric,bandwidth,delay]
    #[arg(long, value_name = "FILE", group = "joined", help_heading = DOMAINS)]
    peerings: Option<PathBuf>,
    /// Join domains at their closest nodes, if those are within this many kilometres
    #[arg(long, value_name = "KM", value_parser = parse_km, group = "joined", help_heading = DOMAINS)]
    near: Option<f64>,
    /// The most links that --near lays between two domains [default: 2]
    #[arg(long, value_name = "N", requires = "near", help_heading = DOMAINS)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    near_links: Option<u32>,
    /// Split one network into domains by this attribute of its nodes
    #[arg(long, value_name = "ATTRIBUTE", help_heading = DOMAINS)]
    split_by: Option<String>,
    /// Call every node DOMAIN/name, not only those whose names clash
    #[arg(long, help_heading = DOMAINS)]
    prefix: bool,

    /// The TE metric: file (its own, else 1), hops, distance (km) or bandwidth (100G / speed)
    #[arg(long, value_name = "RULE", default_value = "file", help_heading = VALUES)]
    #[arg(value_parser = parse_choice::<MetricRule>)]
    metric: MetricRule,
    /// Take the TE metric from this attribute of the edges
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "metric", help_heading = VALUES)]
    metric_attribute: Option<String>,
    /// The bandwidth of links without a speed [default: unlimited]
    #[arg(long, value_name = "RATE", value_parser = parse_bandwidth, help_heading = VALUES)]
    bandwidth: Option<Bandwidth>,
    /// The same for the links from --peerings and --near
    #[arg(long, value_name = "RATE", value_parser = parse_bandwidth, help_heading = VALUES)]
    #[arg(requires = "joined")]
    peering_bandwidth: Option<Bandwidth>,
    /// What a speed or demand without a unit counts: bps, kbps, Mbps or Gbps
    #[arg(long, value_name = "UNIT", help_heading = VALUES)]
    #[arg(value_parser = |unit: &str| one(unit, parse_bandwidth, "bps, kbps, Mbps or Gbps"))]
    bandwidth_unit: Option<Bandwidth>,
    /// What a delay without a unit counts: us, ms or s
    #[arg(long, value_name = "UNIT", help_heading = VALUES)]
    #[arg(value_parser = |unit: &str| one(unit, parse_duration, "us, ms or s"))]
    delay_unit: Option<Micros>,
}

fn parse_km(text: &str) -> Result<f64, Invalid> {
    let km = text.trim_end_matches("km").trim().parse().ok();
    km.filter(|km: &f64| km.is_finite() && *km >= 0.0)
        .ok_or_else(|| invalid!("expected a distance in kilometres, such as 50"))
}

/// One of a unit, which may be written `ms` or `1ms`.
fn one<T>(unit: &str, parse: fn(&str) -> Result<T, Invalid>, units: &str) -> Result<T, Invalid> {
    let number = if unit.starts_with('1') { "" } else { "1" };
    let is_unit = unit.starts_with(|c: char| c == '1' || c.is_alphabetic());
    let parsed = parse(&format!("{number}{unit}")).ok().filter(|_| is_unit);
    parsed.ok_or_else(|| invalid!("expected {units}"))
}

impl Import {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        let named: Vec<_> =
            self.files.iter().map(|word| Named::new(word)).collect::<Result<_>>()?;
        let paths = named.iter().map(|named| &named.path).chain(&self.peerings);
        ensure!(paths.filter(|path| files::is_stdin(path)).count() < 2, "only one file can be `-`");
        let inputs = gather(named, !self.no_demands, streams)?;
        if self.split_by.is_some() {
            ensure!(
                inputs.len() == 1,
                "--split-by splits one network, and {} are given",
                inputs.len()
            );
            ensure!(
                inputs[0].domain.is_none(),
                "--split-by names the domains itself; drop `DOMAIN=`"
            );
        }
        let links = self.near_links.unwrap_or(2) as usize;
        let options = Options {
            name: self.name.clone(),
            metric: self.metric,
            metric_attribute: self.metric_attribute.clone(),
            two_way: self.two_way,
            directed: self.directed,
            bandwidth: self.bandwidth,
            bandwidth_unit: self.bandwidth_unit,
            delay_unit: self.delay_unit,
            no_demands: self.no_demands,
            prefix: self.prefix,
            split_by: self.split_by.clone(),
            peerings: self.peerings.as_ref().map(|path| read(path, streams)).transpose()?,
            near: self.near.map(|km| Nearness { km, links }),
            peering_bandwidth: self.peering_bandwidth,
        };
        let mut imported = import(&inputs, &options)?;
        for line in &imported.summary {
            // The header repeats it, so a closed standard error must not cost the topology.
            let _ = writeln!(streams.stderr, "{line}");
        }
        imported.topology.header = vec![format!("Made with: {}", self.command()), String::new()];
        imported.topology.header.append(&mut imported.summary);
        let mut out = BufWriter::new(&mut *streams.stdout);
        imported.topology.write_yaml(&mut out)?;
        out.flush()?;
        Ok(Exit::Success)
    }

    /// A command line that gives the same topology again.
    fn command(&self) -> String {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let mut words = vec!["pcepath".to_owned(), "import".to_owned()];
        for (flag, value) in [
            ("--name", self.name.clone()),
            ("--peerings", text(self.peerings.as_ref().map(|path| path.display()))),
            ("--near", text(self.near)),
            ("--near-links", text(self.near_links)),
            ("--split-by", self.split_by.clone()),
            ("--metric", text(Some(self.metric).filter(|&rule| rule != MetricRule::File))),
            ("--metric-attribute", self.metric_attribute.clone()),
            ("--bandwidth", text(self.bandwidth)),
            ("--peering-bandwidth", text(self.peering_bandwidth)),
            ("--bandwidth-unit", text(self.bandwidth_unit)),
            ("--delay-unit", text(self.delay_unit)),
        ] {
            words.extend(value.into_iter().flat_map(|value| [flag.to_owned(), value]));
        }
        for (flag, is_given) in [
            ("--prefix", self.prefix),
            ("--no-demands", self.no_demands),
            ("--two-way", self.two_way),
            ("--directed", self.directed),
        ] {
            words.extend(is_given.then(|| flag.to_owned()));
        }
        words.extend(self.files.iter().map(|file| file.to_string_lossy().into_owned()));
        let is_plain = |c: char| c.is_alphanumeric() || "-_./=+,:@".contains(c);
        for word in words.iter_mut().filter(|word| !word.chars().all(is_plain)) {
            *word = format!("'{}'", word.replace('\'', r"'\''"));
        }
        words.join(" ")
    }
}
