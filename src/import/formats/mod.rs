//! One reader for each format, and how a file's content picks it.

mod attributed;
mod drawing;
mod edge_list;
mod gml;
mod graphml;
pub mod json;
mod node_link;
mod record;
mod repetita;
mod rocketfuel;
mod sndlib;
mod xml;

use std::borrow::Cow;
use std::fmt;

use super::graph::Graph;
use super::link_state::{Capture, advice, is_capture};
use super::source::{Result, Source, words};
use super::{Input, Options};
use crate::input::json_dialect::standard_json;
use crate::input::limits::NESTING;
use crate::input::shown;
use crate::model::Bandwidth;

/// Nodes, edges and demands in a file: enough for a million nodes and their links.
const MOST_RECORDS: usize = 6_000_000;
/// XML tags, XML attributes or JSON values, of which a record has several.
const MOST_PARTS: usize = 20_000_000;
const MEGABIT: Bandwidth = Bandwidth(1_000_000);

/// What the first lines of a file show it to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Xml,
    Json,
    Gml,
    Sndlib,
    RepetitaGraph,
    RepetitaDemands,
    Rocketfuel,
    EdgeList,
    /// A router's database, as a terminal showed it.
    Capture,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    GraphMl,
    Gml,
    NodeLink,
    EdgeList,
    Rocketfuel,
    Repetita,
    Sndlib,
    SndlibXml,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::NodeLink => "node-link JSON",
            Self::EdgeList => "edge list",
            Self::Rocketfuel => "Rocketfuel",
            Self::Repetita => "REPETITA",
            Self::Sndlib => "SNDlib",
            Self::SndlibXml => "SNDlib XML",
        })
    }
}

impl Source {
    pub fn kind(&self) -> Option<FileKind> {
        let line = self.content_lines().next()?;
        Some(match words(line) {
            // Looking for the marks of a capture takes a pass over the file for each.
            _ if line.starts_with("<?xml") => FileKind::Xml,
            _ if is_capture(self) => FileKind::Capture,
            _ if line.starts_with('<') => FileKind::Xml,
            _ if ["{", "//", "/*"].iter().any(|opening| line.starts_with(opening)) => {
                FileKind::Json
            }
            _ if line.starts_with("?SNDlib") => FileKind::Sndlib,
            Some(["META" | "NODES", "("]) => FileKind::Sndlib,
            Some(["NODES", _]) => FileKind::RepetitaGraph,
            Some(["DEMANDS", _]) => FileKind::RepetitaDemands,
            _ if gml::opens_a_graph(self) => FileKind::Gml,
            _ if rocketfuel::is_rocketfuel(self, line) => FileKind::Rocketfuel,
            _ if edge_list::is_edge_list(self) => FileKind::EdgeList,
            _ => return None,
        })
    }
}

pub enum Content<'a> {
    Graph(Format, Graph),
    Capture(Capture<'a>),
}

pub fn read<'a>(input: &'a Input, options: &Options) -> Result<Content<'a>> {
    let (source, kind) = (&input.network, input.network.kind());
    let content = kind.map_or_else(|| Err(unrecognised(source)), |it| read_as(it, input, options));
    // A router's dump may look like JSON, XML or a list, and then fails as one.
    content.map_err(|error| {
        advice(source).filter(|_| kind != Some(FileKind::Capture)).unwrap_or(error)
    })
}

fn read_as<'a>(kind: FileKind, input: &'a Input, options: &Options) -> Result<Content<'a>> {
    let (source, companion) = (&input.network, input.companion.as_ref());
    [source].into_iter().chain(companion).try_for_each(|file| check_size(file, kind))?;
    let (format, mut graph) = match kind {
        FileKind::Xml => {
            let document = xml::parse(source)?;
            let root = xml::XmlElement::root(source, &document);
            match root.name() {
                "graphml" => (Format::GraphMl, graphml::read(root, options)?),
                "network" => (Format::SndlibXml, sndlib::read_xml(root, options)?),
                _ => return Err(unrecognised(source)),
            }
        }
        FileKind::Json => {
            let rewritten = match standard_json(&source.text) {
                Cow::Owned(text) => Some(Source::new(&source.name, text)),
                Cow::Borrowed(_) => None,
            };
            let root = json::parse(rewritten.as_ref().unwrap_or(source))?;
            match (root.get("ted"), root.get("nodes")) {
                (Some(ted), _) => {
                    return Capture::from_json(input, ted, options).map(Content::Capture);
                }
                (_, Some(_)) => (Format::NodeLink, node_link::read(source, &root, options)?),
                _ => return Err(unrecognised(source)),
            }
        }
        FileKind::Gml => (Format::Gml, gml::read(source, options)?),
        FileKind::Sndlib => (Format::Sndlib, sndlib::read_native(source, options)?),
        FileKind::RepetitaGraph => (Format::Repetita, repetita::read(source, companion, options)?),
        FileKind::Rocketfuel => (Format::Rocketfuel, rocketfuel::read(source, companion, options)?),
        FileKind::EdgeList => (Format::EdgeList, edge_list::read(source, options)?),
        FileKind::Capture => return Capture::from_text(input, options).map(Content::Capture),
        FileKind::RepetitaDemands => {
            return Err(source.error("these are REPETITA demands; give their .graph file too"));
        }
    };
    let is_list = matches!(format, Format::EdgeList | Format::Rocketfuel);
    let has_attributes =
        matches!(format, Format::GraphMl | Format::Gml | Format::NodeLink | Format::EdgeList);
    if options.directed && !is_list {
        graph.notes.state("it says itself which edges are directed, so --directed does not apply");
    }
    if options.metric_attribute.is_some() && !has_attributes {
        graph.notes.state("its attributes are fixed, so --metric-attribute does not apply");
    }
    Ok(Content::Graph(format, graph))
}

/// An item takes far more memory than its few bytes of text, so they are counted before any is read.
pub fn check_size(source: &Source, kind: FileKind) -> Result<()> {
    let (mark, items, limit) = match kind {
        FileKind::Xml => (b'<', "XML tags", MOST_PARTS),
        FileKind::Json => (b',', "JSON values", MOST_PARTS),
        FileKind::Gml => (b'[', "GML lists", MOST_RECORDS),
        _ => return check_lines(source),
    };
    match source.text.bytes().filter(|&byte| byte == mark).nth(limit) {
        Some(_) => Err(source.error(too_many(limit, items))),
        None => Ok(()),
    }
}

/// The limit on a file that has a record on each line.
pub fn check_lines(source: &Source) -> Result<()> {
    let is_past_limit = |end| source.text.bytes().filter(|&byte| byte == end).nth(MOST_RECORDS);
    match is_past_limit(b'\n').or_else(|| is_past_limit(b'\r')) {
        Some(_) => Err(source.error(too_many(MOST_RECORDS, "lines"))),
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
        let first_line = source.content_lines().next().unwrap_or_default();
        let hint = match words::<2>(first_line) {
            Some(_) => "; a list of edges without weights needs the header `from to`",
            None => "",
        };
        source.error(format!(
            "not a format that can be imported: GraphML, GML, node-link JSON, an edge list, \
             Rocketfuel, REPETITA, SNDlib (native or XML) or a router's OSPF, IS-IS or TE \
             database; \
             it starts with {}{hint}",
            shown(first_line)
        ))
    }
}

pub fn too_many(limit: usize, items: &str) -> String {
    format!("more than {limit} {items}, which is the limit")
}

fn too_deep() -> String {
    format!("nested more than {NESTING} deep, which is the limit")
}
