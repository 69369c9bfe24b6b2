//! Links between domains that no imported file holds: from a list, or by nearness.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Nearness;
use super::graph::Edge;
use super::merge::Merged;
use super::notes::{self, Notes};
use super::pairing::{Origin, Pair};
use super::source::{ImportError, Place, Result, Source};
use super::values::{degrees_of_latitude, distance_km};
use crate::input::shown;
use crate::input::unknown;
use crate::model::{Choice, choice};

choice! {
    /// In the order that a list without a header has them.
    Column { From = "from", To = "to", Metric = "metric", Bandwidth = "bandwidth", Delay = "delay" }
}

/// A link for each row of a CSV file.
pub fn listed(source: &Source, merged: &Merged) -> Result<Vec<Pair>> {
    let first_line = source.content_lines().next().ok_or_else(|| source.error("no peerings"))?;
    let mut delimiters = [b'\t', b';', b','].into_iter();
    let delimiter = delimiters.find(|byte| first_line.as_bytes().contains(byte)).unwrap_or(b' ');
    let names = Names::new(merged);
    let (mut columns, mut pairs) = (None, Vec::new());
    for line in source.content_lines() {
        let place = source.place_of(line);
        let cells = cells(line, delimiter).map_err(|cause| place.error(cause))?;
        if cells.iter().all(String::is_empty) {
            continue;
        }
        if columns.is_none() && cells.iter().any(|cell| cell.eq_ignore_ascii_case("from")) {
            columns = Some(header(&cells, place)?);
            continue;
        }
        let columns = columns.get_or_insert_with(|| Column::ALL.to_vec());
        let forward = row(columns, &cells, &names, place)?;
        if let Some(shared) = merged.shared_domain(forward.from, forward.to) {
            let domain = shown(&merged.topology.domains[shared].name);
            return Err(
                place.error(format!("both ends are in {domain}; a peering joins two domains"))
            );
        }
        pairs.push(Pair { forward, reverse: None, origin: Origin::PeeringList });
    }
    Ok(pairs)
}

fn cells(line: &str, delimiter: u8) -> csv::Result<Vec<String>> {
    let mut format = csv::ReaderBuilder::new();
    let mut reader = format.has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
    let cells = reader.headers()?.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
    Ok(cells.map(|cell| cell.trim().to_owned()).collect())
}

fn header(cells: &[String], place: Place) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for cell in cells {
        let keywords = Column::ALL.iter().map(|column| column.keyword());
        let column = Column::from_keyword(cell)
            .ok_or_else(|| place.error(unknown("column", cell, keywords)))?;
        if columns.contains(&column) {
            return Err(place.error(format!("the column {column} is there twice")));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn row(columns: &[Column], cells: &[String], names: &Names, place: Place) -> Result<Edge> {
    if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
        return Err(place.error("more cells than columns; quote a name that holds the separator"));
    }
    let (mut from, mut to, mut edge) = (None, None, Edge::default());
    for (column, cell) in columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
        match column {
            Column::From => from = Some(names.find(cell, place)?),
            Column::To => to = Some(names.find(cell, place)?),
            Column::Metric => edge.metric = Some(place.weight("metric", cell)?),
            Column::Bandwidth => {
                edge.bandwidth = Some(place.bandwidth_with_unit("bandwidth", cell)?)
            }
            Column::Delay => edge.delay = Some(place.delay_with_unit("delay", cell)?),
        }
    }
    let (from, to) = from.zip(to).ok_or_else(|| place.error("a peering needs `from` and `to`"))?;
    Ok(Edge { from, to, ..edge })
}

/// A node goes by its name in the topology, by `DOMAIN/name`, and by its router id.
struct Names<'a> {
    merged: &'a Merged,
    nodes: HashMap<String, usize>,
}

impl<'a> Names<'a> {
    fn new(merged: &'a Merged) -> Self {
        let mut nodes = HashMap::new();
        for (index, node) in merged.topology.nodes.iter().enumerate() {
            for &home in &merged.homes[index] {
                let domain = &merged.topology.domains[home].name;
                nodes.insert(format!("{domain}/{}", merged.own_names[index]), index);
            }
            nodes.extend(node.router_id.map(|id| (id.to_string(), index)));
        }
        nodes.extend(merged.topology.nodes.iter().map(|node| node.name.clone()).zip(0..));
        Self { merged, nodes }
    }

    fn find(&self, name: &str, place: Place) -> Result<usize> {
        if let Some(&node) = self.nodes.get(name) {
            return Ok(node);
        }
        let Merged { topology, own_names, .. } = self.merged;
        let namesakes: Vec<_> = (0..own_names.len()).filter(|&at| own_names[at] == name).collect();
        Err(place.error(match namesakes[..] {
            [only] => return Ok(only),
            [] => unknown("node", name, topology.nodes.iter().map(|node| &*node.name)).0,
            _ => {
                let choices = notes::a_few(namesakes.iter().map(|&at| &*topology.nodes[at].name));
                format!("several nodes are called {}; write one of {choices}", shown(name))
            }
        }))
    }
}

/// Joins each two domains that nothing joins yet at their closest nodes, no node twice.
pub fn near(
    nearness: Nearness,
    merged: &Merged,
    links: &[Pair],
    notes: &mut Notes,
) -> Result<Vec<Pair>> {
    if merged.topology.domains.len() < 2 {
        return Err(ImportError::Together("--near joins domains, and there is only one".into()));
    }
    if merged.topology.nodes.iter().all(|node| node.position.is_none()) {
        let cause = "--near needs coordinates, and no node has any; list the links in --peerings";
        return Err(ImportError::Together(cause.into()));
    }
    let joined = joined_domains(merged, links);
    let mut pairs = Vec::new();
    for (domains, mut candidates) in closest_nodes(nearness.km, merged) {
        if joined.contains(&domains) {
            continue;
        }
        candidates.sort_by(|a, b| a.km.total_cmp(&b.km).then(a.ends.cmp(&b.ends)));
        let mut used = HashSet::new();
        for Candidate { ends: [from, to], .. } in candidates {
            if used.len() / 2 < nearness.links && !used.contains(&from) && !used.contains(&to) {
                used.extend([from, to]);
                notes.count(&format!("peerings assumed between nodes within {} km", nearness.km));
                let forward = Edge { from, to, ..Edge::default() };
                pairs.push(Pair { forward, reverse: None, origin: Origin::Nearness });
            }
        }
    }
    Ok(pairs)
}

/// Each pair has the earlier domain first.
fn joined_domains(merged: &Merged, links: &[Pair]) -> HashSet<[usize; 2]> {
    let ends = links.iter().map(|link| (link.forward.from, link.forward.to));
    let between = ends.filter(|&(from, to)| merged.shared_domain(from, to).is_none());
    let mut joined = HashSet::new();
    for (from, to) in between.chain((0..merged.homes.len()).map(|node| (node, node))) {
        for &first in &merged.homes[from] {
            joined
                .extend(merged.homes[to].iter().map(|&other| [first.min(other), first.max(other)]));
        }
    }
    joined
}

struct Candidate {
    km: f64,
    /// In the order of their domains.
    ends: [usize; 2],
}

/// For each two domains, every node of either with the closest in reach of the other.
fn closest_nodes(reach_km: f64, merged: &Merged) -> BTreeMap<[usize; 2], Vec<Candidate>> {
    let nodes = merged.topology.nodes.iter().enumerate();
    let mut placed: Vec<_> = nodes.filter_map(|(at, node)| Some((at, node.position?))).collect();
    placed.sort_by(|(_, a), (_, b)| a.lat.total_cmp(&b.lat));
    let band = degrees_of_latitude(reach_km);
    let mut candidates: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &(node, here) in &placed {
        let own = merged.homes[node][0];
        let south = placed.partition_point(|(_, there)| there.lat < here.lat - band);
        let mut closest = BTreeMap::new();
        for &(other, there) in
            placed[south..].iter().take_while(|(_, at)| at.lat <= here.lat + band)
        {
            let theirs = merged.homes[other][0];
            if theirs != own
                && let km = distance_km(here, there)
                && km <= reach_km
                && closest.get(&theirs).is_none_or(|&(best, _)| km < best)
                && merged.shared_domain(node, other).is_none()
            {
                closest.insert(theirs, (km, other));
            }
        }
        for (theirs, (km, other)) in closest {
            let (domains, ends) = if own < theirs {
                ([own, theirs], [node, other])
            } else {
                ([theirs, own], [other, node])
            };
            candidates.entry(domains).or_default().push(Candidate { km, ends });
        }
    }
    candidates
}
