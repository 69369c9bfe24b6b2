//! `pcepath check`: validates a topology and its requests, and summarises it.

use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::{Exit, Streams, files};
use crate::input::{Invalid, Names, RequestRows, RequestSpec, Survey, Topology};
use crate::model::*;
use crate::report::text::{Column, Look, Page, Table, Tone};
use crate::report::{json, words::counted};
use crate::sim::Simulator;

const EXAMPLES: &str = "\
Examples:
  pcepath check net.yaml
  pcepath check net.yaml --requests demands.csv
  pcepath check --format json net.yaml | jq .warnings";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The topology, in YAML or JSON; `-` is standard input
    topology: PathBuf,
    /// Validate these requests too, from JSON Lines or CSV
    #[arg(long, value_name = "FILE")]
    requests: Option<PathBuf>,
    /// How to print the summary
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: Format,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Check {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        if files::is_stdin(&self.topology) && self.requests.as_deref().is_some_and(files::is_stdin)
        {
            bail!("the topology and the requests cannot both come from standard input");
        }
        let Topology { network, names, requests } = files::load_topology(&self.topology, streams)?;
        let simulator = Simulator::new(network);
        let mut judge = Judge { simulator: &simulator, names: &names, seen: 0, refused: 0 };
        for listed in requests {
            judge.hear(Ok(listed.spec), &self.topology, listed.line, streams.stderr)?;
        }
        if let Some(path) = &self.requests {
            for row in
                RequestRows::new(files::open(path, streams.stdin)?, &files::display_name(path))
            {
                let row = row?;
                judge.hear(row.parse(), path, row.line, streams.stderr)?;
            }
        }
        if judge.refused > 0 {
            return Ok(Exit::BadInput);
        }

        let survey = Survey::of(simulator.network());
        let summary = Summary::new(simulator.network(), &survey, judge.seen);
        let mut out = Vec::new();
        match self.format {
            Format::Text => {
                let look = Look::new(simulator.network(), false);
                summary
                    .write(&files::display_name(&self.topology), &mut Page::new(&look, &mut out));
            }
            Format::Json => json::write_line(&summary, &mut out),
        }
        streams.stdout.write_all(&out)?;
        streams.stdout.flush()?;
        for warning in &survey.warnings {
            writeln!(streams.stderr, "warning: {warning}")?;
        }
        Ok(Exit::Success)
    }
}

/// Reports every bad request, not just the first.
struct Judge<'a> {
    simulator: &'a Simulator,
    names: &'a Names,
    seen: usize,
    refused: usize,
}

impl Judge<'_> {
    fn hear(
        &mut self,
        spec: Result<RequestSpec, Invalid>,
        file: &Path,
        line: usize,
        stderr: &mut dyn std::io::Write,
    ) -> Result<()> {
        self.seen += 1;
        if let Err(cause) = spec.and_then(|spec| self.validate(&spec)) {
            self.refused += 1;
            writeln!(stderr, "error: {}", cause.at(&files::display_name(file), line))?;
        }
        Ok(())
    }

    /// A request is good if any procedure serves it.
    fn validate(&self, spec: &RequestSpec) -> Result<(), Invalid> {
        let request = spec.resolve(self.simulator.network(), self.names)?;
        let check = |procedure| self.simulator.check(&request, procedure, &Settings::default());
        if Procedure::ALL.iter().any(|&procedure| check(procedure).is_ok()) {
            return Ok(());
        }
        check(self.simulator.default_procedure(&request)).map_err(|refusal| Invalid(refusal.0))
    }
}

#[derive(Serialize)]
struct Summary<'a> {
    name: Option<&'a str>,
    domains: usize,
    nodes: usize,
    links: usize,
    inter_domain_links: usize,
    abrs: usize,
    pces: usize,
    requests: usize,
    connected: bool,
    warnings: &'a [String],
    by_domain: Vec<DomainSummary<'a>>,
}

#[derive(Serialize)]
struct DomainSummary<'a> {
    id: &'a str,
    asn: Option<u32>,
    area: Option<Ipv4Addr>,
    pce: &'a str,
    nodes: usize,
    links: usize,
    boundary_nodes: usize,
    neighbors: Vec<&'a str>,
}

impl<'a> Summary<'a> {
    fn new(network: &'a Network, survey: &'a Survey, requests: usize) -> Self {
        let by_domain =
            network.domains.iter().zip(&survey.domains).map(|(domain, found)| DomainSummary {
                id: &domain.name,
                asn: domain.asn,
                area: domain.area.map(Ipv4Addr::from_bits),
                pce: &network.pce(domain.pce).name,
                nodes: domain.nodes.len(),
                links: found.links.len(),
                boundary_nodes: found.boundary_nodes,
                neighbors: found.neighbors.iter().map(|&id| &*network.domain(id).name).collect(),
            });
        Self {
            name: network.name.as_deref(),
            domains: network.domains.len(),
            nodes: network.nodes.len(),
            links: network.links.len(),
            inter_domain_links: survey.inter_domain_links,
            abrs: survey.abrs,
            pces: network.pces.len(),
            requests,
            connected: survey.parts == 1,
            warnings: &survey.warnings,
            by_domain: by_domain.collect(),
        }
    }

    fn write(&self, file: &str, page: &mut Page) {
        use Column::{Left, Right};
        page.line(Tone::Plain, &format!("{} is valid", self.name.unwrap_or(file)));
        let counts = [
            counted(self.domains, "domain"),
            counted(self.nodes, "node"),
            format!(
                "{} ({} between domains)",
                counted(self.links, "link"),
                self.inter_domain_links
            ),
            counted(self.abrs, "ABR"),
            counted(self.pces, "PCE"),
            counted(self.requests, "request"),
        ];
        page.detail(Tone::Plain, &counts.join(", "));
        page.blank();

        let mut table = Table::new([
            Left("Domain"),
            Right("ASN"),
            Left("Area"),
            Right("Nodes"),
            Right("Links"),
            Right("Boundary"),
            Left("PCE"),
            Left("Neighbours"),
        ]);
        for domain in &self.by_domain {
            let cells = [
                domain.id.to_owned(),
                domain.asn.map(|asn| asn.to_string()).unwrap_or_default(),
                domain.area.map(|area| area.to_string()).unwrap_or_default(),
                domain.nodes.to_string(),
                domain.links.to_string(),
                domain.boundary_nodes.to_string(),
                domain.pce.to_owned(),
                domain.neighbors.join(", "),
            ];
            table.row(Tone::Plain, cells);
        }
        page.table(&table);
    }
}
