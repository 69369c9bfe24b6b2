//! Rocketfuel's `weights.intra` and `latencies.intra`: `from to value`, a line for each direction.

use std::collections::{HashMap, VecDeque};

use super::edge_list::settle_direction;
use crate::import::Options;
use crate::import::graph::{Edge, Graph, Vertex};
use crate::import::source::{Place, Result, Source, words};
use crate::model::Micros;

/// Rocketfuel's files are edge lists, and only their names tell what the values are.
pub fn is_rocketfuel(source: &Source, first_line: &str) -> bool {
    let is_named = ["weights", "latencies"].iter().any(|word| source.file_name().contains(word));
    let has_value = words(first_line).is_some_and(|[from, _, value]| {
        !from.ends_with([',', ';']) && value.parse::<f64>().is_ok()
    });
    is_named && has_value
}

pub fn read(first: &Source, latencies: Option<&Source>, options: &Options) -> Result<Graph> {
    let mut graph = Graph::default();
    // The two files differ in nothing but their name and the meaning of the value.
    let latencies = if first.file_name().contains("latencies") {
        graph.notes.state("no weights beside these latencies");
        Some(first)
    } else {
        for line in first.content_lines() {
            let (mut edge, weight) = arc(&mut graph, first, line, options)?;
            edge.metric = first.place_of(line).metric("weight", weight)?;
            graph.edges.push(edge);
        }
        latencies
    };
    if let Some(latencies) = latencies {
        add_latencies(&mut graph, latencies, options)?;
    }
    settle_direction(&mut graph, options);
    Ok(graph)
}

fn add_latencies(graph: &mut Graph, source: &Source, options: &Options) -> Result<()> {
    let unit = options.delay_unit.unwrap_or(Micros(1_000));
    let mut waiting: HashMap<_, VecDeque<_>> = HashMap::new();
    for (index, edge) in graph.edges.iter().enumerate() {
        waiting.entry((edge.from, edge.to)).or_default().push_back(index);
    }
    for line in source.content_lines() {
        let (edge, latency) = arc(graph, source, line, options)?;
        let delay = source.place_of(line).latency("latency", latency, unit)?;
        match waiting.get_mut(&(edge.from, edge.to)).and_then(VecDeque::pop_front) {
            Some(index) => graph.edges[index].delay = delay,
            None => graph.edges.push(Edge { delay, ..edge }),
        }
    }
    Ok(())
}

/// A line's arc, with its ends added to the graph, and the line's value.
fn arc<'a>(
    graph: &mut Graph,
    source: &Source,
    line: &'a str,
    options: &Options,
) -> Result<(Edge, &'a str)> {
    let place = source.place_of(line);
    let [from, to, value] = words(line).ok_or_else(|| place.error("expected `from to value`"))?;
    let mut vertex = |name| vertex_named(graph, name, place, options);
    Ok((Edge { from: vertex(from)?, to: vertex(to)?, directed: true, ..Edge::default() }, value))
}

/// A list of edges declares no nodes, so each is added when an edge first names it.
pub fn vertex_named(
    graph: &mut Graph,
    name: &str,
    place: Place,
    options: &Options,
) -> Result<usize> {
    if let Some(known) = graph.get(name) {
        return Ok(known);
    }
    let (label, groups) = (Some(name.to_owned()), city(name, options));
    graph.add(Vertex { label, groups, ..Vertex::new(name) }, place)
}

/// For `--split-by city`: `New+York,+NY239` is router 239 in `New York NY`.
pub fn city(name: &str, options: &Options) -> Vec<String> {
    if !options.split_by.as_ref().is_some_and(|key| key.eq_ignore_ascii_case("city")) {
        return Vec::new();
    }
    let place = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let words: Vec<_> = place.split(['+', ',']).filter(|word| !word.is_empty()).collect();
    Vec::from_iter((!words.is_empty()).then(|| words.join(" ")))
}
