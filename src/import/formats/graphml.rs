//! GraphML, as the Internet Topology Zoo, NetworkX, igraph and yEd write it.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::attributed::GraphBuilder;
use super::drawing::{EdgeDirection, note_group};
use super::record::Record;
use super::xml::XmlElement;
use crate::import::Options;
use crate::import::graph::Graph;
use crate::import::source::Result;
use crate::input::parse_bool;

/// Each default is copied to every node or edge.
const MOST_DEFAULTS: usize = 256;
const LONGEST_DEFAULT: usize = 1024;

pub fn read(root: XmlElement, options: &Options) -> Result<Graph> {
    let keys = Keys::read(root)?;
    let top = root.require_child("graph")?;
    if let Some(second) = root.children("graph").nth(1) {
        return Err(second.place().error("a second <graph>; put each in a file of its own"));
    }
    if let Some(hyperedge) = top.descendants("hyperedge").next() {
        let cause = "a link has two ends; write this <hyperedge> as a node and edges to it";
        return Err(hyperedge.place().error(cause));
    }
    let mut builder = GraphBuilder::new(options);
    let name = top.children("data").find(|&data| matches!(keys.name(data), "label" | "name"));
    builder.graph.name = name.map(|data| data.text().into_owned());
    let has_groups = top.descendants("node").any(is_group);
    let edges = top.descendants("edge").filter(|_| has_groups);
    let ends = edges.flat_map(|edge| [edge.attribute("source"), edge.attribute("target")]);
    add_nodes(&mut builder, top, None, &keys, &ends.flatten().collect())?;
    for edge in top.descendants("edge") {
        let ends = [edge.require_attribute("source")?, edge.require_attribute("target")?];
        let labels: Vec<_> = drawn(edge, "EdgeLabel").map(XmlElement::text).collect();
        builder.edge(ends, direction(edge)?, keys.record(edge)?, &labels)?;
    }
    builder.finish(root.source())
}

/// Adds the nodes of a graph, which is drawn in `group`, and those of the graphs nested in it.
fn add_nodes<'a>(
    builder: &mut GraphBuilder,
    graph: XmlElement<'a>,
    group: Option<&str>,
    keys: &Keys<'a>,
    edge_ends: &HashSet<&str>,
) -> Result<()> {
    for node in graph.children("node") {
        let id = node.require_attribute("id")?;
        if !is_group(node) || edge_ends.contains(id) {
            builder.node(id, keys.record(node)?, group)?;
        }
        if is_group(node) {
            let label = keys.record(node)?.name(&["label", "name"]).unwrap_or(id.to_owned());
            let is_split = builder.splits_by_group();
            note_group(&mut builder.graph, &label, edge_ends.contains(id), is_split);
            for nested in node.children("graph") {
                add_nodes(builder, nested, Some(&label), keys, edge_ends)?;
            }
        }
    }
    Ok(())
}

fn is_group(node: XmlElement) -> bool {
    node.attribute("yfiles.foldertype").is_some() || node.child("graph").is_some()
}

fn direction(edge: XmlElement) -> Result<EdgeDirection> {
    let is_directed = match edge.attribute("directed") {
        Some(stated) => parse_bool(stated).map_err(|e| edge.place().error(e.under("directed")))?,
        None => edge.parent().and_then(|graph| graph.attribute("edgedefault")) == Some("directed"),
    };
    Ok(match drawn(edge, "Arrows").next() {
        Some(arrows) if is_directed => {
            let has_head = |end| arrows.attribute(end).is_some_and(|head| head != "none");
            EdgeDirection::drawn(has_head("source"), has_head("target"))
        }
        _ => EdgeDirection::stated(is_directed),
    })
}

/// The parts of yEd's drawing of a node or an edge that have this name.
fn drawn<'a>(element: XmlElement<'a>, name: &'static str) -> impl Iterator<Item = XmlElement<'a>> {
    element.children("data").flat_map(move |data| data.descendants(name))
}

/// The `<key>` declarations. Their ids vary from file to file; `attr.name` is what they mean.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// The kind of element, the attribute, and its value.
    defaults: Vec<(&'a str, &'a str, Cow<'a, str>)>,
}

impl<'a> Keys<'a> {
    fn read(root: XmlElement<'a>) -> Result<Self> {
        let mut keys = Self { names: HashMap::new(), defaults: Vec::new() };
        for key in root.children("key") {
            let id = key.require_attribute("id")?;
            let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).unwrap_or(id);
            keys.names.insert(id, name);
            if let Some(default) = key.child("default") {
                if default.text().len() > LONGEST_DEFAULT {
                    let cause = format!(
                        "a default of more than {LONGEST_DEFAULT} bytes, which is the limit"
                    );
                    return Err(key.place().error(cause));
                }
                keys.defaults.push((key.attribute("for").unwrap_or("all"), name, default.text()));
            }
            if keys.defaults.len() > MOST_DEFAULTS {
                let cause = format!("more than {MOST_DEFAULTS} defaults, which is the limit");
                return Err(key.place().error(cause));
            }
        }
        Ok(keys)
    }

    fn name(&self, data: XmlElement<'a>) -> &'a str {
        let id = data.attribute("key").unwrap_or_default();
        self.names.get(id).copied().unwrap_or(id)
    }

    fn record<'k>(&'k self, element: XmlElement<'a>) -> Result<Record<'k>> {
        let mut record = Record::new(element.place());
        for data in element.children("data") {
            let mut labels = data.descendants("NodeLabel").map(XmlElement::text);
            match labels.find(|label| !label.is_empty()) {
                Some(yed_label) => record.push("label", yed_label)?,
                // The rest of yEd's drawing is no attribute that a user would miss.
                None if matches!(self.name(data), "nodegraphics" | "edgegraphics") => {}
                None => record.push(self.name(data), data.text())?,
            }
        }
        for (kind, name, value) in &self.defaults {
            let is_stated = || element.children("data").any(|data| self.name(data) == *name);
            if (*kind == element.name() || *kind == "all") && !is_stated() {
                record.push(*name, &**value)?;
            }
        }
        Ok(record)
    }
}
