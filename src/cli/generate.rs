//! `pcepath generate`: a seeded synthetic topology.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, value_parser};

use super::output_file::OutputFile;
use super::{Exit, Streams};
use crate::input::generate::{Kind, Recipe, Shape, generate};
use crate::input::{parse_bandwidth, parse_choice};
use crate::model::{Bandwidth, choice};

const EXAMPLES: &str = "\
Examples:
  pcepath generate | pcepath compute -
  pcepath generate --shape mesh --kind areas --domains 9 --seed 7 > areas.yaml
  pcepath generate --shape grid --domains 100 --nodes 1000 --borders 4 --format json \\
      --requests 20000 --requests-file requests.jsonl > topology.json";

choice! {
    Format { Yaml = "yaml", Json = "json" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// Which domains are neighbours: chain, grid or mesh
    #[arg(long, default_value = "chain", value_parser = parse_choice::<Shape>)]
    shape: Shape,
    /// What the domains are: ases, joined by links, or areas, which share ABRs
    #[arg(long, default_value = "ases", value_parser = parse_choice::<Kind>)]
    kind: Kind,
    /// How many domains
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u32).range(1..))]
    domains: u32,
    /// Nodes in each domain, besides its ABRs
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u32).range(1..))]
    nodes: u32,
    /// Random links in a domain beyond its ring, for each node
    #[arg(long, value_name = "RATIO", default_value_t = 1.5)]
    chords: f64,
    /// Links, or ABRs, between two neighbouring domains
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u32).range(1..))]
    borders: u32,
    /// What a link's bandwidth is drawn from; a repeated one is likelier
    #[arg(long, value_name = "RATES", value_delimiter = ',', value_parser = parse_bandwidth)]
    #[arg(default_value = "1G,10G,40G,100G,100G,100G,400G,400G")]
    link_bandwidths: Vec<Bandwidth>,
    /// How many requests; the first runs from the first domain to the last
    #[arg(long, value_name = "N", default_value_t = 1)]
    requests: u32,
    /// What a request's bandwidth is drawn from
    #[arg(long, value_name = "RATES", value_delimiter = ',', value_parser = parse_bandwidth)]
    #[arg(default_value = "1G,2G,5G,10G,25G")]
    request_bandwidths: Vec<Bandwidth>,
    /// Write the requests here as JSON Lines, and leave them out of the topology
    #[arg(long, value_name = "FILE")]
    requests_file: Option<PathBuf>,
    /// The same seed and flags give the same bytes on every platform
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// yaml or json
    #[arg(long, default_value = "yaml", value_parser = parse_choice::<Format>)]
    format: Format,
}

impl Generate {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        let chords = self.chords;
        ensure!(chords.is_finite() && chords >= 0.0, "--chords must be a number of 0 or more");
        let recipe = Recipe {
            shape: self.shape,
            kind: self.kind,
            domains: self.domains,
            nodes: self.nodes,
            chords,
            borders: self.borders,
            link_bandwidths: self.link_bandwidths,
            requests: self.requests,
            request_bandwidths: self.request_bandwidths,
            seed: self.seed,
        };
        let mut topology = generate(&recipe)?;
        topology.header = header(&recipe);
        if let Some(path) = &self.requests_file {
            let file = OutputFile::new("--requests-file", path)?;
            file.write(|mut out| topology.write_request_lines(&mut out))?;
            topology.demands.clear();
        }
        let mut out = BufWriter::new(&mut *streams.stdout);
        match self.format {
            Format::Yaml => topology.write_yaml(&mut out)?,
            Format::Json => topology.write_json(&mut out)?,
        }
        out.flush()?;
        Ok(Exit::Success)
    }
}

/// Every flag is spelt out, so that the command outlives a change of defaults.
fn header(recipe: &Recipe) -> Vec<String> {
    let Recipe { shape, kind, domains, nodes, chords, borders, requests, seed, .. } = recipe;
    let list =
        |rates: &[Bandwidth]| Vec::from_iter(rates.iter().map(Bandwidth::to_string)).join(",");
    let (of_links, of_requests) = (list(&recipe.link_bandwidths), list(&recipe.request_bandwidths));
    vec![
        "A synthetic topology, made with:".to_owned(),
        format!(
            "  pcepath generate --shape {shape} --kind {kind} --domains {domains} --nodes {nodes} \\"
        ),
        format!("    --chords {chords} --borders {borders} --link-bandwidths {of_links} \\"),
        format!("    --requests {requests} --request-bandwidths {of_requests} --seed {seed}"),
    ]
}
