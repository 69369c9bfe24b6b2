//! What every format needs done to one file's graph: names settled, the unusable dropped.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::graph::{Edge, Graph};
use super::names::make_unique;
use super::source::{Result, Source};
use super::{Options, split};
use crate::model::{Bandwidth, Position};

/// Afterwards each vertex has a label, and no two have the same label or router id.
pub fn tidy(graph: &mut Graph, source: &Source, options: &Options) -> Result<()> {
    if graph.vertices.is_empty() {
        return Err(source.error("the network has no nodes"));
    }
    name_vertices(graph);
    let Graph { vertices, edges, demands, notes, .. } = graph;
    for edge in edges.extract_if(.., |edge| edge.from == edge.to) {
        notes.count_example("self loops dropped", vertices[edge.from].name());
    }
    let is_infinite =
        |edge: &mut Edge| [edge.metric, edge.igp_metric].contains(&Some(f64::INFINITY));
    for edge in edges.extract_if(.., is_infinite) {
        let ends = format!("{}-{}", vertices[edge.from].name(), vertices[edge.to].name());
        notes.count_example("edges with an infinite metric dropped", &ends);
    }
    let mut router_ids = HashSet::new();
    for vertex in vertices {
        if vertex.router_id.take_if(|id| id.is_unspecified() || !router_ids.insert(*id)).is_some() {
            notes.count_example("repeated or zero router ids dropped", vertex.name());
        }
    }
    demands.retain(|demand| {
        let why = match demand {
            _ if options.no_demands => "demands dropped (--no-demands)",
            _ if demand.from == demand.to => "demands from a node to itself dropped",
            _ if demand.bandwidth == Bandwidth::ZERO => "demands of 0 dropped",
            _ => return true,
        };
        notes.count(why);
        false
    });
    let is_off_earth = |at: Position| at.lat.abs() > 90.0 || at.lon.abs() > 180.0;
    if graph.vertices.iter().filter_map(|vertex| vertex.position).any(is_off_earth) {
        graph.drop_positions();
    }
    match &options.split_by {
        Some(attribute) => split::group_every_vertex(graph, source, attribute),
        None => Ok(()),
    }
}

fn name_vertices(graph: &mut Graph) {
    // Real names come first, so that an id standing in for a name never displaces one.
    let (mut named, mut unnamed) = (Vec::new(), Vec::new());
    for vertex in &mut graph.vertices {
        let label = vertex.label.as_deref().unwrap_or_default().trim();
        if matches!(label, "" | "None" | "?") {
            let id = Some(vertex.id.trim()).filter(|id| !id.is_empty());
            graph.notes.count("nodes without a name, named by their id");
            unnamed.push(vertex.label.insert(id.unwrap_or("node").to_owned()));
        } else {
            named.push(vertex.label.insert(label.nfc().collect()));
        }
    }
    named.append(&mut unnamed);
    for renamed in make_unique(&mut named) {
        graph.notes.count_example("repeated names numbered", named[renamed]);
    }
}
