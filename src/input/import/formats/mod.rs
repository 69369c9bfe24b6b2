//! One reader for each format, and how a file's content picks it.

mod attributed;
mod frr;
mod gml;
mod graphml;
mod json;
mod node_link;
mod repetita;
mod rocketfuel;
mod sndlib;
mod xml;

use std::fmt;

use super::graph::Graph;
use super::source::{Result, Source, words};
use super::{Input, Options};
use crate::input::limits::NESTING;
use crate::model::Bandwidth;

/// Nodes, edges and demands in a file: enough for a million nodes and their links.
const MOST_RECORDS: usize = 6_000_000;
/// XML tags or JSON values, of which a record has several.
const MOST_PARTS: usize = 20_000_000;
const MEGABIT: Bandwidth = Bandwidth(1_000_000);

/// What the first lines of a file show it to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Xml,
    Json,
    Gml,
    Sndlib,
    RepetitaGraph,
    RepetitaDemands,
    Rocketfuel,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    GraphMl,
    Gml,
    NodeLink,
    Rocketfuel,
    Repetita,
    Sndlib,
    SndlibXml,
    Frr,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::NodeLink => "node-link JSON",
            Self::Rocketfuel => "Rocketfuel",
            Self::Repetita => "REPETITA",
            Self::Sndlib => "SNDlib",
            Self::SndlibXml => "SNDlib XML",
            Self::Frr => "FRR TE database",
        })
    }
}

impl Source {
    pub fn syntax(&self) -> Option<Syntax> {
        let line = self.content_lines().next()?;
        let is_number = |word: &str| word.parse::<f64>().is_ok();
        Some(match (words(line), words(line)) {
            _ if line.starts_with('<') => Syntax::Xml,
            _ if line.starts_with('{') => Syntax::Json,
            _ if line.starts_with("?SNDlib") => Syntax::Sndlib,
            (Some(["META" | "NODES", "("]), _) => Syntax::Sndlib,
            (Some(["NODES", _]), _) => Syntax::RepetitaGraph,
            (Some(["DEMANDS", _]), _) => Syntax::RepetitaDemands,
            _ if gml::opens_a_graph(self) => Syntax::Gml,
            (_, Some([_, _, value])) if is_number(value) => Syntax::Rocketfuel,
            _ => return None,
        })
    }
}

pub fn read(input: &Input, options: &Options) -> Result<(Format, Graph)> {
    let (source, companion) = (&input.network, input.companion.as_ref());
    let Some(syntax) = source.syntax() else {
        return Err(unrecognised(source));
    };
    [source].into_iter().chain(companion).try_for_each(|file| check_size(file, syntax))?;
    Ok(match syntax {
        Syntax::Xml => {
            let document = xml::parse(source)?;
            let root = xml::Element::root(source, &document);
            match root.name() {
                "graphml" => (Format::GraphMl, graphml::read(root, options)?),
                "network" => (Format::SndlibXml, sndlib::read_xml(root, options)?),
                _ => return Err(unrecognised(source)),
            }
        }
        Syntax::Json => {
            let root = json::parse(source)?;
            match (root.get("ted"), root.get("nodes")) {
                (Some(ted), _) => (Format::Frr, frr::read(ted, options)?),
                (_, Some(_)) => (Format::NodeLink, node_link::read(&root, options)?),
                _ => return Err(unrecognised(source)),
            }
        }
        Syntax::Gml => (Format::Gml, gml::read(source, options)?),
        Syntax::Sndlib => (Format::Sndlib, sndlib::read_native(source, options)?),
        Syntax::RepetitaGraph => (Format::Repetita, repetita::read(source, companion, options)?),
        Syntax::Rocketfuel => (Format::Rocketfuel, rocketfuel::read(source, companion, options)?),
        Syntax::RepetitaDemands => {
            return Err(source.error("these are REPETITA demands; give their .graph file too"));
        }
    })
}

/// An item takes far more memory than its few bytes of text, so they are counted before any is read.
fn check_size(source: &Source, syntax: Syntax) -> Result<()> {
    let (mark, items, limit) = match syntax {
        Syntax::Xml => (b'<', "XML tags", MOST_PARTS),
        Syntax::Json => (b',', "JSON values", MOST_PARTS),
        Syntax::Gml => (b'[', "GML lists", MOST_RECORDS),
        Syntax::Sndlib | Syntax::RepetitaGraph | Syntax::RepetitaDemands | Syntax::Rocketfuel => {
            (b'\n', "lines", MOST_RECORDS)
        }
    };
    match source.text.bytes().filter(|&byte| byte == mark).nth(limit) {
        Some(_) => Err(source.error(format!("more than {limit} {items}, which is the limit"))),
        None => Ok(()),
    }
}

fn unrecognised(source: &Source) -> super::ImportError {
    let is_topology = |line: &str| line.trim_start_matches(['{', '"']).starts_with("domains");
    if source.content_lines().next().is_none() {
        source.error("the file is empty")
    } else if source.content_lines().any(is_topology) {
        source.error("this is a pcepath topology already; give it to `check` or `compute`")
    } else {
        source.error(
            "not a format that can be imported: GraphML, GML, node-link JSON, Rocketfuel, \
             REPETITA, SNDlib (native or XML) or FRR's TE database JSON",
        )
    }
}

fn too_deep() -> String {
    format!("nested more than {NESTING} deep, which is the limit")
}
