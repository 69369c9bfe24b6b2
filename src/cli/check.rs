//! `pcepath check`: validates a topology and its requests, and summarises it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};

use super::{Exit, Streams, files};
use crate::input::{Invalid, Names, NetworkSummary, RequestRows, RequestSpec, Topology};
use crate::model::*;
use crate::report::inventory::Inventory;
use crate::report::json;
use crate::report::text::{Look, Page};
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
        let Topology { network, names, requests, .. } =
            files::load_topology(&self.topology, streams)?;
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

        let summary = NetworkSummary::of(simulator.network());
        let inventory = Inventory::new(simulator.network(), &summary, judge.seen);
        let mut out = Vec::new();
        match self.format {
            Format::Text => {
                let look = Look::new(simulator.network(), false);
                inventory.write_text(
                    &files::display_name(&self.topology),
                    &mut Page::new(&look, &mut out),
                );
            }
            Format::Json => json::write_line(&inventory, &mut out),
        }
        streams.stdout.write_all(&out)?;
        streams.stdout.flush()?;
        for warning in &summary.warnings {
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
