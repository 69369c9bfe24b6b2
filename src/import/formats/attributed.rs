//! What GraphML, GML, node-link JSON and edge lists share: nodes and edges with free-form attributes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::drawing::{self, EdgeDirection};
use super::record::Record;
use crate::import::Options;
use crate::import::graph::{Edge, Graph, Vertex};
use crate::import::notes::{Notes, a_few};
use crate::import::source::{Place, Result, Source, is_bare_number};
use crate::import::speed;
use crate::input::scalar::is_word;
use crate::input::shown;
use crate::model::{Bandwidth, Micros, Position};

/// Gephi, D3 and igraph's older files keep an edge's weight under `value`.
const METRIC_KEYS: [&str; 5] = ["te_metric", "metric", "weight", "cost", "value"];

/// Takes all nodes, then all edges.
pub struct GraphBuilder<'o> {
    pub graph: Graph,
    options: &'o Options,
    unused_on_nodes: BTreeSet<String>,
    unused_on_edges: BTreeSet<String>,
}

impl<'o> GraphBuilder<'o> {
    pub fn new(options: &'o Options) -> Self {
        let (unused_on_nodes, unused_on_edges) = Default::default();
        Self { graph: Graph::default(), options, unused_on_nodes, unused_on_edges }
    }

    /// Whether `--split-by` asks for the groups of a drawing.
    pub fn splits_by_group(&self) -> bool {
        self.options.split_by.as_ref().is_some_and(|key| is_word(key, drawing::GROUP))
    }

    /// `group` is the label of the innermost group that the node is drawn in.
    pub fn node(&mut self, id: &str, mut record: Record, group: Option<&str>) -> Result<()> {
        let mut vertex = Vertex::new(id);
        vertex.label = record.name(&["label", "name"]);
        vertex.position = position(&mut record, &mut self.graph.notes)?;
        vertex.router_id = record.parsed(&["router_id"], |place, key, text| {
            let cause = || format!("{key} {} is not an IP address", shown(text));
            text.trim().parse().map(Some).map_err(|_| place.error(cause()))
        })?;
        if let Some(key) = &self.options.split_by {
            vertex.groups = record.all(key).iter().map(|value| value.trim().to_owned()).collect();
        }
        if vertex.groups.is_empty() && self.splits_by_group() {
            vertex.groups.extend(group.map(str::to_owned));
        }
        // Two markers of the Internet Topology Zoo.
        if record.first(&["internal"]).is_some_and(|(_, value)| value == "0") {
            self.graph.notes.count("nodes that stand for other networks, kept");
        }
        if record.first(&["hyperedge"]).is_some_and(|(_, value)| value == "1") {
            self.graph.notes.count("junctions of shared links, kept as nodes");
        }
        record.all("id");
        self.graph.add(vertex, record.place)?;
        record.note_unused(&mut self.unused_on_nodes);
        Ok(())
    }

    /// `labels` are those that a drawing shows on the edge.
    pub fn edge(
        &mut self,
        ends: [&str; 2],
        direction: EdgeDirection,
        mut record: Record,
        labels: &[Cow<str>],
    ) -> Result<()> {
        let [from, to] =
            if direction == EdgeDirection::Backward { [ends[1], ends[0]] } else { ends };
        let mut edge = Edge {
            from: self.graph.find(from, record.place)?,
            to: self.graph.find(to, record.place)?,
            directed: direction != EdgeDirection::BothWays,
            metric: self.metric(&mut record)?,
            igp_metric: record.parsed(&["igp_metric"], Place::metric)?,
            bandwidth: self.bandwidth(&mut record)?,
            delay: self.delay(&mut record)?,
            km: record.parsed(&["dist", "distance"], Place::distance)?,
            ..Edge::default()
        };
        edge.tags.colors = record.list(&["colors", "colours"]);
        for srlg in record.list(&["srlgs", "srlg"]) {
            edge.tags.srlgs.push(record.place.whole("SRLG", &srlg)?);
        }
        let may_set_metric =
            self.options.metric_attribute.as_ref().is_none_or(|key| is_word(key, "label"));
        drawing::read_labels(&mut edge, labels, &record, may_set_metric, &mut self.graph.notes)?;
        self.graph.edges.push(edge);
        // These only tell parallel edges apart.
        record.all("id");
        record.all("key");
        record.note_unused(&mut self.unused_on_edges);
        Ok(())
    }

    pub fn finish(mut self, source: &Source) -> Result<Graph> {
        let edges = &self.graph.edges;
        if let Some(key) = &self.options.metric_attribute
            && !edges.is_empty()
            && edges.iter().all(|edge| edge.metric.is_none())
        {
            let mut cause = format!("--metric-attribute: no edge has a value for {}", shown(key));
            if !self.unused_on_edges.is_empty() {
                let keys = a_few(self.unused_on_edges.iter().map(String::as_str));
                cause = format!("{cause}; the attributes not in use are {keys}");
            }
            return Err(source.error(cause));
        }
        for (owner, unused) in [("node", self.unused_on_nodes), ("edge", self.unused_on_edges)] {
            if !unused.is_empty() {
                let keys = a_few(unused.iter().map(String::as_str));
                self.graph.notes.state(&format!("{owner} attributes dropped: {keys}"));
            }
        }
        Ok(self.graph)
    }

    fn metric(&mut self, record: &mut Record) -> Result<Option<f64>> {
        if let Some(key) = &self.options.metric_attribute {
            return record.parsed(&[key], Place::metric);
        }
        let Some((key, text)) = record.first(&METRIC_KEYS) else { return Ok(None) };
        if key != "value" {
            return record.place.metric(key, &text);
        }
        // So vague a name may hold anything, and only a number that can be a metric is one.
        let metric = record.place.metric(key, &text).ok().flatten();
        match metric {
            Some(_) => self.graph.notes.count("metrics read from `value` (--metric-attribute)"),
            None => self.graph.notes.count_example("values that are no metric, dropped", &text),
        }
        Ok(metric)
    }

    fn bandwidth(&mut self, record: &mut Record) -> Result<Option<Bandwidth>> {
        let Some((key, text)) = record.first(&["bandwidth", "capacity", "bw", "speed"]) else {
            return self.zoo_speed(record);
        };
        if is_bare_number(&text) && self.options.bandwidth_unit.is_none() {
            self.graph.notes.count("speeds without a unit, read as bit/s (--bandwidth-unit)");
        }
        record.place.capacity(key, &text, self.options.bandwidth_unit.unwrap_or(Bandwidth(1)))
    }

    fn zoo_speed(&mut self, record: &mut Record) -> Result<Option<Bandwidth>> {
        let raw = record.parsed(&["LinkSpeedRaw"], |at, k, v| at.capacity(k, v, Bandwidth(1)))?;
        let unit = record.first(&["LinkSpeedUnits"]);
        let unit = unit.and_then(|(_, unit)| speed::bits(&unit.trim().to_ascii_lowercase()));
        let stated = match (raw, record.first(&["LinkSpeed"]), unit) {
            (None, Some((key, text)), Some(unit)) => {
                record.place.capacity(key, &text, Bandwidth(unit as u64))?
            }
            _ => raw,
        };
        let Some((_, label)) = record.first(&["LinkLabel"]) else { return Ok(stated) };
        let notes = &mut self.graph.notes;
        Ok(match (stated, speed::read_label(&label)) {
            // The stated speed is that of one circuit, however many the label counts.
            (Some(stated), Some(speed)) if speed.circuit == stated && speed.total != stated => {
                notes.count_example("speeds multiplied as their label says", &label);
                Some(speed.total)
            }
            (Some(stated), _) => Some(stated),
            (None, Some(speed)) if speed.exact => {
                notes.count_example("speeds read from a label", &label);
                Some(speed.total)
            }
            (None, Some(speed)) => {
                notes.count_example("speeds taken from a bound or a range's low end", &label);
                Some(speed.total)
            }
            (None, None) => {
                notes.count_example("labels that give no speed", &label);
                None
            }
        })
    }

    fn delay(&mut self, record: &mut Record) -> Result<Option<Micros>> {
        let Some((key, text)) = record.first(&["delay", "latency"]) else { return Ok(None) };
        if is_bare_number(&text) && self.options.delay_unit.is_none() {
            self.graph.notes.count("delays without a unit, read as ms (--delay-unit)");
        }
        record.place.latency(key, &text, self.options.delay_unit.unwrap_or(Micros(1_000)))
    }
}

fn position(record: &mut Record, notes: &mut Notes) -> Result<Option<Position>> {
    let lat = record.parsed(&["latitude", "lat"], Place::coordinate)?;
    let lon = record.parsed(&["longitude", "lon", "lng", "long"], Place::coordinate)?;
    if let (Some(lat), Some(lon)) = (lat, lon) {
        return Ok(Some(Position { lat, lon }));
    }
    let pos = record.list(&["pos"]);
    let position = match &pos[..] {
        [lon, lat] => record.place.position(lon, lat).ok().flatten(),
        _ => None,
    };
    if position.is_none() && (lat.or(lon).is_some() || !pos.is_empty()) {
        notes.count("positions dropped, as they are not two numbers");
    }
    Ok(position)
}
