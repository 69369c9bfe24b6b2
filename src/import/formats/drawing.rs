//! What a drawing says in place of attributes: the arrowheads, labels and groups of yEd.

use std::borrow::Cow;

use super::record::Record;
use crate::import::graph::{Edge, Graph};
use crate::import::notes::Notes;
use crate::import::source::Result;
use crate::input::{parse_bandwidth, parse_duration};

/// The attribute that `--split-by` finds a node's innermost group under.
pub const GROUP: &str = "group";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EdgeDirection {
    BothWays,
    Forward,
    /// From the target to the source.
    Backward,
}

impl EdgeDirection {
    pub fn stated(is_directed: bool) -> Self {
        if is_directed { Self::Forward } else { Self::BothWays }
    }

    /// yEd calls every graph directed, so only the arrowheads tell what the drawing means.
    pub fn drawn(arrow_at_source: bool, arrow_at_target: bool) -> Self {
        match (arrow_at_source, arrow_at_target) {
            (false, true) => Self::Forward,
            (true, false) => Self::Backward,
            _ => Self::BothWays,
        }
    }
}

/// Fills in what the edge's attributes left open from its labels. A bare number is the metric;
/// `10G` is the bandwidth, and `2ms` the delay.
pub fn read_labels(
    edge: &mut Edge,
    labels: &[Cow<str>],
    record: &Record,
    may_set_metric: bool,
    notes: &mut Notes,
) -> Result<()> {
    let place = record.place;
    let lines = labels.iter().flat_map(|label| label.lines()).map(str::trim);
    let (mut numbers, others): (Vec<_>, Vec<_>) =
        lines.filter(|line| !line.is_empty()).partition(|line| is_number(line));
    numbers.dedup();
    match numbers[..] {
        [] => {}
        [number] if may_set_metric && edge.metric.is_none() => {
            edge.metric = place.metric("label", number)?;
            notes.count("metrics read from a label");
        }
        [number] => notes.count_example("edge labels dropped", number),
        _ => notes.count_example(
            "edges with several numbers, none taken as the metric",
            &numbers.join(" "),
        ),
    }
    for label in others {
        // `10m` and `10k` are as likely lengths.
        let speed = parse_bandwidth(label).ok().filter(|_| !label.ends_with(['m', 'k']));
        if speed.is_some() && edge.bandwidth.is_none() {
            edge.bandwidth = speed;
            notes.count_example("speeds read from a label", label);
        } else if parse_duration(label).is_ok() && edge.delay.is_none() {
            edge.delay = Some(place.delay_with_unit("label", label)?);
            notes.count_example("delays read from a label", label);
        } else {
            notes.count_example("edge labels dropped", label);
        }
    }
    Ok(())
}

/// `10`, `2.5` or `2,5`, but not an address such as `10.0.0.1`.
fn is_number(label: &str) -> bool {
    let (whole, fraction) = label.split_once(['.', ',']).unwrap_or((label, ""));
    !whole.is_empty() && whole.chars().chain(fraction.chars()).all(|c| c.is_ascii_digit())
}

/// A group is a box round routers, and no router itself, unless an edge ends at it.
pub fn note_group(graph: &mut Graph, label: &str, is_kept: bool, is_split: bool) {
    let note = match (is_kept, is_split) {
        (true, _) => "groups that an edge ends at, kept as nodes",
        (false, true) => "groups that are not nodes",
        (false, false) => "groups dropped, their members kept (--split-by group)",
    };
    graph.notes.count_example(note, label);
}
