//! Node-link JSON, as NetworkX, D3 and TopoHub write it.

use std::borrow::Cow;

use super::MEGABIT;
use super::attributed::{Builder, Record};
use super::json::{Json, Object};
use crate::input::import::Options;
use crate::input::import::graph::{Demand, Graph};
use crate::input::import::source::Result;

pub fn read(root: &Object, options: &Options) -> Result<Graph> {
    let mut builder = Builder::new(options);
    let (mut ids, mut has_ids) = (Vec::new(), false);
    for (index, node) in root.list("nodes")?.into_iter().enumerate() {
        let node = node.object("a node")?;
        let id = node.get("id").map(identifier).transpose()?;
        has_ids |= id.is_some();
        let id = id.unwrap_or_else(|| index.to_string().into());
        builder.node(&id, record(&node)?)?;
        ids.push(id);
    }
    let key = ["edges", "links"].into_iter().find(|key| root.get(key).is_some());
    let key = key.ok_or_else(|| root.place().error("there is no list of `edges` or `links`"))?;
    let directed = root.text("directed")?.is_some_and(|stated| stated == "true");
    let mut edges = Vec::new();
    for edge in root.list(key)? {
        let object = edge.object("an edge")?;
        let end = |key| identifier(object.require(key, "edge")?);
        edges.push((edge, [end("source")?, end("target")?]));
    }
    // NetworkX 1 and D3 give an end as a position in the list, even where nodes have ids.
    let position = |end: &str| ids.get(end.parse::<usize>().ok()?);
    let mut ends = edges.iter().flat_map(|(_, ends)| ends);
    let by_position = ends.all(|end| builder.graph.get(end).is_none() && position(end).is_some());
    if by_position && has_ids && !edges.is_empty() {
        builder.graph.notes.state("the ends of edges are read as positions in the list of nodes");
    }
    for (edge, ends) in &edges {
        let ends = ends.each_ref().map(|end| position(end).filter(|_| by_position).unwrap_or(end));
        builder.edge(ends.map(|end| &**end), directed, record(&edge.object("an edge")?)?)?;
    }
    let mut graph = builder.finish();
    if let Some(about) = root.get("graph").filter(|about| about.is_object()) {
        let about = about.object("graph")?;
        graph.name = about.text("name")?.map(Cow::into_owned);
        if let Some(demands) = about.get("demands") {
            read_demands(&mut graph, demands, options)?;
        }
    }
    Ok(graph)
}

/// NetworkX writes a tuple, such as a grid's node, as a list, which indenting may spread out.
fn identifier(id: Json) -> Result<Cow<str>> {
    let text = id.text()?;
    Ok(if id.is_list() { text.split_whitespace().collect::<String>().into() } else { text })
}

fn record<'a>(object: &'a Object) -> Result<Record<'a>> {
    let mut record = Record::new(object.place());
    for (key, value) in object.members() {
        if matches!(key, "source" | "target") {
            continue;
        }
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
            let bandwidth = amount.place().bandwidth("demand", &amount.text()?, unit)?;
            graph.demands.push(Demand { name: None, from, to, bandwidth, max_hops: None });
        }
    }
    Ok(())
}
