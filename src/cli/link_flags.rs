//! `--set`, which every command that reads a topology takes.

use anyhow::{Context, Result};
use clap::Args;

use crate::input::{LinkChange, Topology, change_links};

#[derive(Debug, Args)]
pub struct LinkFlags {
    /// Change a link for this run, as in C-E:metric=3. KEY is metric, igp_metric, bandwidth,
    /// capacity, delay, colors or srlgs; forward.KEY and reverse.KEY change one direction
    #[arg(long, value_name = "LINK:KEY=VALUE")]
    set: Vec<LinkChange>,
}

impl LinkFlags {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    pub fn apply(&self, topology: &mut Topology) -> Result<()> {
        let changed = change_links(&mut topology.network, &mut topology.names, &self.set);
        topology.warnings.extend(changed.context("--set")?);
        Ok(())
    }
}
