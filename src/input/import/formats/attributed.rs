//! What GraphML, GML and node-link JSON share: nodes and edges with free-form attributes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::MOST_RECORDS;
use crate::input::import::Options;
use crate::input::import::graph::{Edge, Graph, Vertex};
use crate::input::import::notes::{Notes, a_few};
use crate::input::import::source::{Place, Result};
use crate::input::import::speed;
use crate::input::shown;
use crate::model::{Bandwidth, Micros, Position};

const MOST_VALUES: usize = 100_000;

/// The attributes of one node or edge. A list is its key repeated.
pub struct Record<'a> {
    pub place: Place<'a>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    key: Cow<'a, str>,
    value: Cow<'a, str>,
    is_used: bool,
}

impl<'a> Record<'a> {
    pub fn new(place: Place<'a>) -> Self {
        Self { place, entries: Vec::new() }
    }

    pub fn push(
        &mut self,
        key: impl Into<Cow<'a, str>>,
        value: impl Into<Cow<'a, str>>,
    ) -> Result<()> {
        if self.entries.len() == MOST_VALUES {
            let cause =
                format!("more than {MOST_VALUES} values on a node or edge, which is the limit");
            return Err(self.place.error(cause));
        }
        self.entries.push(Entry { key: key.into(), value: value.into(), is_used: false });
        Ok(())
    }

    /// The id, source or target that the format itself requires.
    pub fn require(&mut self, key: &str, owner: &str) -> Result<Cow<'a, str>> {
        let entry = self.entries.iter_mut().find(|entry| entry.key == key);
        let entry = entry.ok_or_else(|| self.place.error(format!("this {owner} has no {key}")))?;
        entry.is_used = true;
        Ok(entry.value.clone())
    }

    /// Every value of a key, whatever its letter case and whether it has `-` or `_`.
    fn all(&mut self, key: &str) -> Vec<Cow<'a, str>> {
        let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
        let mut values = Vec::new();
        for entry in &mut self.entries {
            if entry.key.bytes().map(fold).eq(key.bytes().map(fold)) {
                entry.is_used = true;
                values.extend((!entry.value.trim().is_empty()).then(|| entry.value.clone()));
            }
        }
        values
    }

    /// The first of `keys` that has a value, and that value.
    fn first(&mut self, keys: &[&'static str]) -> Option<(&'static str, Cow<'a, str>)> {
        keys.iter().find_map(|&key| Some((key, self.all(key).into_iter().next()?)))
    }

    fn parsed<T>(
        &mut self,
        keys: &[&'static str],
        parse: impl Fn(Place<'a>, &str, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.first(keys).map(|(key, value)| parse(self.place, key, &value)).transpose()
    }

    fn list(&mut self, keys: &[&str]) -> Vec<String> {
        let values: Vec<_> = keys.iter().flat_map(|key| self.all(key)).collect();
        let items = values.iter().flat_map(|value| value.split(',')).map(str::trim);
        items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    fn note_unused(self, unused: &mut BTreeSet<String>) {
        for entry in self.entries {
            if !entry.is_used && !unused.contains(&*entry.key) {
                unused.insert(entry.key.into_owned());
            }
        }
    }
}

/// Takes all nodes, then all edges.
pub struct Builder<'o> {
    pub graph: Graph,
    options: &'o Options,
    unused_on_nodes: BTreeSet<String>,
    unused_on_edges: BTreeSet<String>,
}

impl<'o> Builder<'o> {
    pub fn new(options: &'o Options) -> Self {
        let (unused_on_nodes, unused_on_edges) = Default::default();
        Self { graph: Graph::default(), options, unused_on_nodes, unused_on_edges }
    }

    pub fn node(&mut self, id: &str, mut record: Record) -> Result<()> {
        self.check_room(record.place)?;
        let mut vertex = Vertex::new(id);
        vertex.label = record.first(&["label", "name"]).map(|(_, label)| label.into_owned());
        vertex.position = position(&mut record, &mut self.graph.notes)?;
        vertex.router_id = record.parsed(&["router_id", "routerid"], |place, key, text| {
            let cause = || format!("{key} {} is not an IPv4 address", shown(text));
            text.trim().parse().map_err(|_| place.error(cause()))
        })?;
        if let Some(key) = &self.options.split_by {
            vertex.groups = record.all(key).iter().map(|value| value.trim().to_owned()).collect();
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

    pub fn edge(&mut self, ends: [&str; 2], directed: bool, mut record: Record) -> Result<()> {
        self.check_room(record.place)?;
        let mut edge = Edge {
            from: self.graph.find(ends[0], record.place)?,
            to: self.graph.find(ends[1], record.place)?,
            directed,
            metric: record.parsed(&["te_metric", "metric", "weight", "cost"], Place::weight)?,
            igp_metric: record.parsed(&["igp_metric"], Place::weight)?,
            bandwidth: self.bandwidth(&mut record)?,
            delay: self.delay(&mut record)?,
            km: record.parsed(&["dist", "distance"], Place::distance)?,
            ..Edge::default()
        };
        edge.tags.colors = record.list(&["colors"]);
        for srlg in record.list(&["srlgs", "srlg"]) {
            edge.tags.srlgs.push(record.place.whole("SRLG", &srlg)?);
        }
        self.graph.edges.push(edge);
        // These only tell parallel edges apart.
        record.all("id");
        record.all("key");
        record.note_unused(&mut self.unused_on_edges);
        Ok(())
    }

    pub fn finish(mut self) -> Graph {
        for (owner, unused) in [("node", self.unused_on_nodes), ("edge", self.unused_on_edges)] {
            if !unused.is_empty() {
                let keys = a_few(unused.iter().map(String::as_str));
                self.graph.notes.state(&format!("{owner} attributes dropped: {keys}"));
            }
        }
        self.graph
    }

    fn check_room(&self, place: Place) -> Result<()> {
        if self.graph.vertices.len() + self.graph.edges.len() < MOST_RECORDS {
            return Ok(());
        }
        Err(place.error(format!("more than {MOST_RECORDS} nodes and edges, which is the limit")))
    }

    fn bandwidth(&mut self, record: &mut Record) -> Result<Option<Bandwidth>> {
        let Some((key, text)) = record.first(&["bandwidth", "capacity", "bw", "speed"]) else {
            return self.zoo_speed(record);
        };
        if text.trim().parse::<f64>().is_err() {
            return record.place.bandwidth_with_unit(key, &text).map(Some);
        }
        let unit = self.options.bandwidth_unit.unwrap_or_else(|| {
            self.graph.notes.count("speeds without a unit, read as bit/s (--bandwidth-unit)");
            Bandwidth(1)
        });
        record.place.bandwidth(key, &text, unit).map(Some)
    }

    fn zoo_speed(&mut self, record: &mut Record) -> Result<Option<Bandwidth>> {
        let raw = record.parsed(&["LinkSpeedRaw"], |at, k, v| at.bandwidth(k, v, Bandwidth(1)))?;
        let unit = record.first(&["LinkSpeedUnits"]);
        let unit = unit.and_then(|(_, unit)| speed::bits(&unit.trim().to_ascii_lowercase()));
        let stated = match (raw, record.first(&["LinkSpeed"]), unit) {
            (None, Some((key, text)), Some(unit)) => {
                Some(record.place.bandwidth(key, &text, Bandwidth(unit as u64))?)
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
        if text.trim().parse::<f64>().is_err() {
            return record.place.delay_with_unit(key, &text).map(Some);
        }
        let unit = self.options.delay_unit.unwrap_or_else(|| {
            self.graph.notes.count("delays without a unit, read as ms (--delay-unit)");
            Micros(1_000)
        });
        record.place.delay(key, &text, unit).map(Some)
    }
}

fn position(record: &mut Record, notes: &mut Notes) -> Result<Option<Position>> {
    let lat = record.parsed(&["latitude", "lat"], Place::number)?;
    let lon = record.parsed(&["longitude", "lon", "lng", "long"], Place::number)?;
    if let (Some(lat), Some(lon)) = (lat, lon) {
        return Ok(Some(Position { lat, lon }));
    }
    let pos = record.all("pos");
    let [lon, lat] = &pos[..] else {
        if lat.or(lon).is_some() || !pos.is_empty() {
            notes.count("positions dropped, as they are not two numbers");
        }
        return Ok(None);
    };
    let (lat, lon) = (record.place.number("pos", lat)?, record.place.number("pos", lon)?);
    Ok(Some(Position { lat, lon }))
}
