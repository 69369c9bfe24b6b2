//! `pcepath draw`: the topology as a picture.

use std::path::PathBuf;

use super::link_flags::LinkFlags;
use super::{Exit, Streams, files};
use crate::visual::{dot, html, svg};

const EXAMPLES: &str = "\
Examples:
  pcepath draw topology.yaml > topology.svg
  pcepath draw --format html topology.yaml > topology.html
  pcepath draw --format dot topology.yaml | dot -Tpdf > topology.pdf

To draw a path as well, use `pcepath compute --format svg`.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Draw {
    /// The topology file; - is standard input
    topology: PathBuf,
    /// The kind of picture
    #[arg(long, value_enum, default_value_t = Format::Svg, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    links: LinkFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A still picture; a large network is thinned
    Svg,
    /// The same as a page, with pan, zoom and each PCE's view
    Html,
    /// Every node and link, for Graphviz
    Dot,
}

impl Draw {
    pub fn run(self, streams: &mut Streams) -> anyhow::Result<Exit> {
        let mut topology = files::load_topology(&self.topology, streams)?;
        self.links.apply(&mut topology)?;
        match self.format {
            Format::Svg => svg::write_network(&topology.network, streams.stdout)?,
            Format::Html => html::write_network(&topology.network, streams.stdout)?,
            Format::Dot => dot::write_network(&topology.network, streams.stdout)?,
        }
        Ok(Exit::Success)
    }
}
