//! GraphML, as the Internet Topology Zoo, NetworkX, igraph and yEd write it.

use std::collections::HashMap;

use super::attributed::{Builder, Record};
use super::xml::Element;
use crate::input::import::Options;
use crate::input::import::graph::Graph;
use crate::input::import::source::Result;

/// Each default is copied to every node or edge.
const MOST_DEFAULTS: usize = 256;
const LONGEST_DEFAULT: usize = 1024;

pub fn read(root: Element, options: &Options) -> Result<Graph> {
    let keys = Keys::read(root)?;
    let top = root.require_child("graph")?;
    if let Some(second) = root.children("graph").nth(1) {
        return Err(second.place().error("a second <graph>; put each in a file of its own"));
    }
    if let Some(hyperedge) = top.descendants("hyperedge").next() {
        let cause = "a link has two ends; write this <hyperedge> as a node and edges to it";
        return Err(hyperedge.place().error(cause));
    }
    let mut builder = Builder::new(options);
    let name = top.children("data").find(|&data| matches!(keys.name(data), "label" | "name"));
    builder.graph.name = name.map(|data| data.text().to_owned());
    // Nested graphs are flattened.
    for node in top.descendants("node") {
        builder.node(node.require_attribute("id")?, keys.record(node)?)?;
    }
    for edge in top.descendants("edge") {
        let by_default = edge.parent().and_then(|graph| graph.attribute("edgedefault"));
        let directed = match edge.attribute("directed") {
            Some(stated) => matches!(stated, "true" | "1"),
            None => by_default == Some("directed"),
        };
        let ends = [edge.require_attribute("source")?, edge.require_attribute("target")?];
        builder.edge(ends, directed, keys.record(edge)?)?;
    }
    Ok(builder.finish())
}

/// The `<key>` declarations. Their ids vary from file to file; `attr.name` is what they mean.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// The kind of element, the attribute, and its value.
    defaults: Vec<(&'a str, &'a str, &'a str)>,
}

impl<'a> Keys<'a> {
    fn read(root: Element<'a>) -> Result<Self> {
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

    fn name(&self, data: Element<'a>) -> &'a str {
        let id = data.attribute("key").unwrap_or_default();
        self.names.get(id).copied().unwrap_or(id)
    }

    fn record(&self, element: Element<'a>) -> Result<Record<'a>> {
        let mut record = Record::new(element.place());
        for data in element.children("data") {
            match data.descendants("NodeLabel").next() {
                Some(yed_label) => record.push("label", yed_label.text())?,
                None => record.push(self.name(data), data.text())?,
            }
        }
        for &(kind, name, value) in &self.defaults {
            let is_stated = || element.children("data").any(|data| self.name(data) == name);
            if (kind == element.name() || kind == "all") && !is_stated() {
                record.push(name, value)?;
            }
        }
        Ok(record)
    }
}
