//! `pcepath schema`: the JSON Schema of the topology file, for editors.

use anyhow::Result;
use clap::Args;

use super::{Exit, Streams};
use crate::input::topology_schema;

const EXAMPLES: &str = "\
Example:
  pcepath schema > pcepath.schema.json

Then start a topology with this line, and most editors complete and check its keys:
  # yaml-language-server: $schema=pcepath.schema.json";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Schema {}

impl Schema {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        streams.stdout.write_all(topology_schema().as_bytes())?;
        Ok(Exit::Success)
    }
}
