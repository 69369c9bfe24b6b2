//! REPETITA's `.graph` and `.demands`: counted tables whose rows refer to nodes by position.

use std::iter::Peekable;

use super::rocketfuel::city;
use crate::import::Options;
use crate::import::graph::{Demand, Edge, Graph, Vertex};
use crate::import::source::{Result, Source, words};
use crate::input::scalar::is_word;
use crate::model::{Bandwidth, Micros};

const KILOBIT: Bandwidth = Bandwidth(1_000);

pub fn read(source: &Source, demands: Option<&Source>, options: &Options) -> Result<Graph> {
    let mut graph = Graph::default();
    let mut lines = source.content_lines().peekable();
    for [label, x, y] in table(source, &mut lines, "NODES", "label x y")? {
        let place = source.place_of(label);
        let vertex = Vertex {
            label: Some(label.to_owned()),
            // 0 0 is how the format says that it does not know.
            position: place.position(x, y)?.filter(|at| (at.lat, at.lon) != (0.0, 0.0)),
            groups: city(label, options),
            ..Vertex::new(&graph.vertices.len().to_string())
        };
        graph.add(vertex, place)?;
    }
    let rate = options.bandwidth_unit.unwrap_or(KILOBIT);
    let time = options.delay_unit.unwrap_or_else(|| delay_unit(source, &mut graph));
    let columns = "label src dest weight bw delay";
    for [label, from, to, weight, bandwidth, delay] in table(source, &mut lines, "EDGES", columns)?
    {
        let place = source.place_of(label);
        graph.edges.push(Edge {
            from: graph.find(from, place)?,
            to: graph.find(to, place)?,
            directed: true,
            metric: place.metric("weight", weight)?,
            bandwidth: place.capacity("bw", bandwidth, rate)?,
            delay: place.latency("delay", delay, time)?,
            ..Edge::default()
        });
    }
    expect_end(source, lines)?;
    if let Some(demands) = demands {
        read_demands(&mut graph, demands, rate)?;
    }
    Ok(graph)
}

/// Microseconds, but the graphs made from Rocketfuel kept its milliseconds. Their file's name
/// gives them away, or, once renamed, their routers' (`London,+UnitedKingdom209`).
fn delay_unit(source: &Source, graph: &mut Graph) -> Micros {
    let is_digit = |c: char| c.is_ascii_digit();
    let by_file =
        source.file_name().strip_prefix("rf").is_some_and(|as_| as_.starts_with(is_digit));
    let labels = || graph.vertices.iter().filter_map(|vertex| vertex.label.as_deref());
    let by_routers = labels().all(|label| label.ends_with(is_digit))
        && labels().any(|label| label.contains(",+"));
    if !by_file && !by_routers {
        return Micros(1);
    }
    graph.notes.state("made from Rocketfuel, so delays are read as ms (--delay-unit)");
    Micros(1_000)
}

fn read_demands(graph: &mut Graph, source: &Source, unit: Bandwidth) -> Result<()> {
    let mut lines = source.content_lines().peekable();
    for [label, from, to, amount] in table(source, &mut lines, "DEMANDS", "label src dest bw")? {
        let place = source.place_of(label);
        graph.demands.push(Demand {
            name: Some(label.to_owned()),
            from: graph.find(from, place)?,
            to: graph.find(to, place)?,
            bandwidth: place.demand("bw", amount, unit)?,
            max_hops: None,
        });
    }
    expect_end(source, lines)
}

/// `TITLE count`, a line of column names, and that many rows.
fn table<'a, const N: usize>(
    source: &'a Source,
    lines: &mut Peekable<impl Iterator<Item = &'a str>>,
    title: &str,
    columns: &str,
) -> Result<Vec<[&'a str; N]>> {
    let heading = lines.next().unwrap_or(&source.text[source.text.trim_end().len()..]);
    let place = source.place_of(heading);
    let count = match words(heading) {
        Some([found, count]) if found == title => place.whole("the count", count)? as usize,
        _ => return Err(place.error(format!("expected `{title}` and a count"))),
    };
    lines.next_if(|line| is_word(line, columns));
    let mut rows = Vec::new();
    while rows.len() < count {
        let Some(line) = lines.next_if(|line| !matches!(words(line), Some(["EDGES", _]))) else {
            let cause = format!("{title} announces {count} rows, and {} follow", rows.len());
            return Err(place.error(cause));
        };
        let malformed = || source.place_of(line).error(format!("expected `{columns}`"));
        rows.push(words(line).ok_or_else(malformed)?);
    }
    Ok(rows)
}

fn expect_end<'a>(source: &Source, mut lines: impl Iterator<Item = &'a str>) -> Result<()> {
    let extra = |line| Err(source.place_of(line).error("more rows than the count announces"));
    lines.next().map_or(Ok(()), extra)
}
