//! `pcepath check`: validates a topology and its requests, and summarises it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};

use super::link_flags::LinkFlags;
use super::plan::Plan;
use super::warnings::{self, RequestWarnings};
use super::{Exit, Streams, files};
use crate::input::{
    Invalid, Names, NetworkSummary, RequestRows, RequestSpec, Topology, check_topology, plan_faults,
};
use crate::model::{Choice, Procedure, Settings};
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
    format: SummaryFormat,
    #[command(flatten)]
    links: LinkFlags,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum SummaryFormat {
    Text,
    Json,
}

impl Check {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        if files::is_stdin(&self.topology) && self.requests.as_deref().is_some_and(files::is_stdin)
        {
            bail!("the topology and the requests cannot both come from standard input");
        }
        let file = files::display_name(&self.topology);
        let topology = check_topology(&files::topology_bytes(&self.topology, streams)?, &file);
        let mut topology = match topology {
            Ok(topology) => topology,
            Err(errors) => {
                errors.iter().try_for_each(|error| writeln!(streams.stderr, "error: {error}"))?;
                return Ok(Exit::BadInput);
            }
        };
        self.links.apply(&mut topology)?;
        let Topology { network, names, requests, reserved, process, warnings: slips, .. } =
            topology;
        let plan = Plan::new(reserved.clone());
        let simulator = Simulator::new(network);
        let mut checker = RequestChecker {
            simulator: &simulator,
            names: &names,
            plan: &plan,
            warnings: RequestWarnings::new(Vec::new()),
            seen: 0,
            refused: 0,
        };
        for listed in requests {
            checker.check(Ok(listed.spec), &self.topology, listed.line, streams.stderr)?;
        }
        if let Some(path) = &self.requests {
            for row in
                RequestRows::new(files::open(path, streams.stdin)?, &files::display_name(path))
            {
                let row = row?;
                checker.warnings.note_row(&row);
                checker.check(row.parse(), path, row.line, streams.stderr)?;
            }
        }
        let faults = plan_faults(simulator.network(), &reserved, &file);
        faults.iter().try_for_each(|fault| writeln!(streams.stderr, "error: {fault}"))?;
        if checker.refused > 0 || !faults.is_empty() {
            return Ok(Exit::BadInput);
        }

        let mut summary = NetworkSummary::of(simulator.network());
        // One PCE's part lacks the links of other domains, and so is always in pieces.
        summary.warnings.retain(|_| process.is_none());
        summary.warnings.extend(slips.iter().map(ToString::to_string));
        summary.warnings.extend(checker.warnings.messages(simulator.network()));
        let inventory = Inventory::new(simulator.network(), &summary, checker.seen, &reserved);
        let mut out = Vec::new();
        match self.format {
            SummaryFormat::Text => {
                let look = Look::new(simulator.network(), false);
                inventory.write_text(&file, &mut Page::new(&look, &mut out));
            }
            SummaryFormat::Json => json::write_line(&inventory, &mut out),
        }
        streams.stdout.write_all(&out)?;
        streams.stdout.flush()?;
        warnings::print(&summary.warnings, streams.stderr)?;
        Ok(Exit::Success)
    }
}

/// Reports every bad request, not just the first.
struct RequestChecker<'a> {
    simulator: &'a Simulator,
    names: &'a Names,
    plan: &'a Plan,
    warnings: RequestWarnings,
    seen: usize,
    refused: usize,
}

impl RequestChecker<'_> {
    fn check(
        &mut self,
        spec: Result<RequestSpec, Invalid>,
        file: &Path,
        line: usize,
        stderr: &mut dyn std::io::Write,
    ) -> Result<()> {
        self.seen += 1;
        if let Err(cause) = spec.and_then(|spec| self.validate(spec)) {
            self.refused += 1;
            writeln!(stderr, "error: {}", cause.at(&files::display_name(file), line))?;
        }
        Ok(())
    }

    /// A request is good if any procedure serves it.
    fn validate(&self, mut spec: RequestSpec) -> Result<(), Invalid> {
        self.plan.complete(&mut spec);
        // The LSP that it names may be one that an earlier request places.
        if spec.name.is_some() && spec.moves_by_name() {
            spec.reoptimize = None;
        }
        let request = spec.resolve(self.simulator.network(), self.names)?;
        self.warnings.note_spec(&spec, self.simulator.network(), self.names);
        let check = |procedure| self.simulator.check(&request, procedure, &Settings::default());
        if Procedure::ALL.iter().any(|&procedure| check(procedure).is_ok()) {
            return Ok(());
        }
        check(self.simulator.default_procedure(&request)).map_err(|refusal| Invalid(refusal.0))
    }
}
