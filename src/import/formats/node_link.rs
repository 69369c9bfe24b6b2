//! Node-link JSON, as NetworkX, D3 and TopoHub write it.

use std::borrow::Cow;
use std::collections::HashMap;

use super::MEGABIT;
use super::attributed::GraphBuilder;
use super::drawing::EdgeDirection;
use super::json::{Json, Object};
use super::record::Record;
use crate::import::Options;
use crate::import::graph::{Demand, Graph};
use crate::import::source::{Result, Source};
use crate::input::{parse_bool, shown};

/// The keys of an edge's ends. vis.js has the second spelling of each.
const END_KEYS: [[&str; 2]; 2] = [["source", "from"], ["target", "to"]];

pub fn read(source: &Source, root: &Object, options: &Options) -> Result<Graph> {
    let mut builder = GraphBuilder::new(options);
    let mut nodes = NodeKeys::default();
    for node in root.list("nodes")? {
        let node = node.object("a node")?;
        builder.node(nodes.add(&node)?, record(&node, &[])?, None)?;
    }
    if root.get("edges").or(root.get("links")).is_none() {
        return Err(root.place().error("there is no list of `edges` or `links`"));
    }
    let edges = [root.list("edges")?, root.list("links")?].concat();
    let is_directed = match root.get("directed") {
        Some(stated) => parse_bool(&stated.text()?)
            .map_err(|cause| stated.place().error(cause.under("directed")))?,
        None => false,
    };
    let mut all_ends = Vec::new();
    for edge in &edges {
        let (_, ends) = ends(&edge.object("an edge")?)?;
        all_ends.extend(ends);
    }
    let reference = nodes.fitting_reference(&all_ends)?;
    match reference {
        Reference::Name => builder.graph.notes.state("the ends of edges are read as names"),
        Reference::Position if nodes.has_ids => {
            builder
                .graph
                .notes
                .state("the ends of edges are read as positions in the list of nodes");
        }
        Reference::Id | Reference::Position => {}
    }
    for edge in edges {
        let edge = edge.object("an edge")?;
        let (keys, [from, to]) = ends(&edge)?;
        let [from, to] = [nodes.id_of(from, reference)?, nodes.id_of(to, reference)?];
        builder.edge([from, to], EdgeDirection::stated(is_directed), record(&edge, &keys)?, &[])?;
    }
    let mut graph = builder.finish(source)?;
    if let Some(about) = root.get("graph").filter(|about| about.is_object()) {
        let about = about.object("graph")?;
        graph.name = about.text("name")?.map(Cow::into_owned);
        if let Some(demands) = about.get("demands") {
            read_demands(&mut graph, demands, options)?;
        }
    }
    Ok(graph)
}

/// How a file's edges refer to its nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reference {
    Id,
    Name,
    /// In the list of nodes. NetworkX 1 and D3 do this even where nodes have ids.
    Position,
}

/// Everything by which an edge may refer to a node.
#[derive(Default)]
struct NodeKeys<'a> {
    /// In the file's order. A node without an id has its position for one.
    ids: Vec<Cow<'a, str>>,
    has_ids: bool,
    by_id: HashMap<Cow<'a, str>, usize>,
    /// `None` where several nodes have the name.
    by_name: HashMap<Cow<'a, str>, Option<usize>>,
}

impl<'a> NodeKeys<'a> {
    /// Returns the node's id.
    fn add(&mut self, node: &Object<'a>) -> Result<&str> {
        let position = self.ids.len();
        let id = node.get("id").map(identifier).transpose()?;
        self.has_ids |= id.is_some();
        self.by_id.extend(id.clone().map(|id| (id, position)));
        for name in [node.text("name")?, node.text("label")?].into_iter().flatten() {
            let known = self.by_name.entry(name).or_insert(Some(position));
            *known = known.filter(|&known| known == position);
        }
        self.ids.push(id.unwrap_or_else(|| position.to_string().into()));
        Ok(&self.ids[position])
    }

    fn find(&self, end: &str, reference: Reference) -> Option<usize> {
        match reference {
            Reference::Id => self.by_id.get(end).copied(),
            Reference::Name => *self.by_name.get(end)?,
            Reference::Position => end.parse().ok().filter(|&at| at < self.ids.len()),
        }
    }

    /// The first kind of reference that fits all ends. If none does, the one that fits most, so
    /// that the error is about the end that is wrong.
    fn fitting_reference(&self, ends: &[Json]) -> Result<Reference> {
        // Where names are numbers too, `"2"` is a name and `2` a position.
        let candidates = if ends.iter().all(|end| end.is_string()) {
            [Reference::Id, Reference::Name, Reference::Position]
        } else {
            [Reference::Id, Reference::Position, Reference::Name]
        };
        let mut misfits = candidates.map(|reference| (0, reference));
        for &end in ends {
            let end = identifier(end)?;
            for (count, reference) in &mut misfits {
                *count += usize::from(self.find(&end, *reference).is_none());
            }
        }
        misfits.sort_by_key(|&(count, _)| count);
        Ok(misfits[0].1)
    }

    fn id_of(&self, end: Json, reference: Reference) -> Result<&str> {
        let text = identifier(end)?;
        let node = self.find(&text, reference).ok_or_else(|| {
            let cause = match reference {
                Reference::Id => "no node has the id",
                Reference::Name if self.by_name.contains_key(&text) => {
                    "several nodes have the name"
                }
                Reference::Name => "no node has the name",
                Reference::Position => "the list of nodes has no position",
            };
            end.place().error(format!("{cause} {}", shown(&text)))
        })?;
        Ok(&self.ids[node])
    }
}

/// The keys under which an edge has its ends, and the ends.
fn ends<'a>(edge: &Object<'a>) -> Result<([&'static str; 2], [Json<'a>; 2])> {
    let keys = END_KEYS
        .map(|keys| keys.into_iter().find(|key| edge.get(key).is_some()).unwrap_or(keys[0]));
    let end = |key| -> Result<Json<'a>> {
        let end = edge.require(key, "edge")?;
        if !end.is_object() {
            return Ok(end);
        }
        // Once D3 has laid a graph out, each end is a copy of its node.
        let node = end.object(key)?;
        Ok(["id", "index", "name"].into_iter().find_map(|key| node.get(key)).unwrap_or(end))
    };
    Ok((keys, [end(keys[0])?, end(keys[1])?]))
}

/// NetworkX writes a tuple, such as a grid's node, as a list, which indenting may spread out.
fn identifier(id: Json) -> Result<Cow<str>> {
    let text = id.text()?;
    Ok(if id.is_list() { text.split_whitespace().collect::<String>().into() } else { text })
}

/// The members of an object, except those under the keys in `skipped`.
fn record<'a>(object: &'a Object, skipped: &[&str]) -> Result<Record<'a>> {
    let mut record = Record::new(object.place());
    for (key, value) in object.members().into_iter().filter(|(key, _)| !skipped.contains(key)) {
        for item in if value.is_list() { value.list(key)? } else { vec![value] } {
            record.push(key, item.text()?)?;
        }
    }
    Ok(record)
}

/// TopoHub's `{source: {target: amount}}`.
fn read_demands(graph: &mut Graph, demands: Json, options: &Options) -> Result<()> {
    for (from, row) in demands.object("demands")?.members() {
        let from = graph.find(from, row.place())?;
        for (to, amount) in row.object("a row of demands")?.members() {
            let unit = options.bandwidth_unit.unwrap_or_else(|| {
                graph.notes.state("demands have no unit, read as Mbit/s (--bandwidth-unit)");
                MEGABIT
            });
            let to = graph.find(to, amount.place())?;
            let bandwidth = amount.place().demand("demand", &amount.text()?, unit)?;
            graph.demands.push(Demand { name: None, from, to, bandwidth, max_hops: None });
        }
    }
    Ok(())
}
