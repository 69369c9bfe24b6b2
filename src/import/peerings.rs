//! Links between domains that no imported file holds: from a list, or by nearness.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Nearness;
use super::formats::check_lines;
use super::graph::Edge;
use super::link_columns::LinkColumn;
use super::merge::Merged;
use super::notes::{self, Notes};
use super::pairing::{Origin, PendingLink};
use super::source::{ImportError, Place, Result, Source, is_bare_number};
use super::values::{degrees_of_latitude, distance_km};
use crate::input::csv::{CsvHeader, Delimiter};
use crate::input::limits::TITLE_LINES;
use crate::input::names::any_form;
use crate::input::{parse_bandwidth, shown, unknown};
use crate::model::{Bandwidth, Micros};

/// A link for each row of a CSV file.
pub fn listed(source: &Source, merged: &Merged, notes: &mut Notes) -> Result<Vec<PendingLink>> {
    check_lines(source)?;
    if source.content_lines().next().is_none() {
        return Err(source.error("the file lists no peerings"));
    }
    let names = NodeNames::new(merged);
    let (header, body) = find_header(source, &names)?;
    let mut links = Vec::new();
    for row in header.delimiter.rows(body) {
        let place = source.place_of(row);
        let forward = read_row(&header, row, &names, place)?;
        if let Some(shared) = merged.shared_domain(forward.from, forward.to) {
            let domain = shown(&merged.topology.domains[shared].name);
            return Err(
                place.error(format!("both ends are in {domain}; a peering joins two domains"))
            );
        }
        links.push(PendingLink { forward, reverse: None, origin: Origin::PeeringList });
    }
    if links.is_empty() {
        notes.state(&format!("warning: {} lists no peerings", source.name));
    }
    Ok(links)
}

/// The header, stated or implied, and the text of the rows.
fn find_header<'s>(
    source: &'s Source,
    names: &NodeNames,
) -> Result<(CsvHeader<LinkColumn>, &'s str)> {
    // A line that starts with two nodes is a row, and must not be skipped as a title.
    let is_row = |line: &str| {
        let cells = guess_delimiter(line).cells(line).unwrap_or_default();
        cells.len() >= 2 && cells[..2].iter().all(|name| names.is_known(name))
    };
    for line in source.content_lines().take(TITLE_LINES + 1).take_while(|line| !is_row(line)) {
        if let Some(header) = CsvHeader::recognize(source.whole_line(line)) {
            let header = header.map_err(|cause| source.place_of(line).error(cause))?;
            return Ok((header, source.after(line)));
        }
    }
    // Excel's `sep=;` names the delimiter, which the first row shows as well.
    let mut rows = source.content_lines().skip_while(|line| line.starts_with("sep="));
    let first_row = source.whole_line(rows.next().unwrap_or(&source.text[source.text.len()..]));
    let (comments, body) = source.text.split_at(source.offset_of(first_row));
    let delimiter = guess_delimiter(first_row);
    // A comment above the rows is their header only if it fits them.
    let commented = comments.lines().rev().filter_map(|line| CsvHeader::recognize(line)?.ok());
    let mut fitting = commented.filter(|header| header.delimiter == delimiter);
    Ok((fitting.next().unwrap_or(CsvHeader::implied(delimiter)), body))
}

/// The delimiter of a row without a header. Names may hold spaces, and numbers commas.
fn guess_delimiter(row: &str) -> Delimiter {
    let splits_row =
        |delimiter: &Delimiter| delimiter.cells(row).is_ok_and(|cells| cells.len() > 1);
    let delimiters = [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma, Delimiter::Bar];
    delimiters.into_iter().find(splits_row).unwrap_or(Delimiter::Spaces)
}

fn read_row(
    header: &CsvHeader<LinkColumn>,
    row: &str,
    names: &NodeNames,
    place: Place,
) -> Result<Edge> {
    let mut cells = Vec::new();
    let collect = |column, cell: &str| {
        cells.push((column, cell.to_owned()));
        Ok(())
    };
    header.read(row, collect).map_err(|cause| place.error(cause))?;
    let (mut from, mut to, mut edge) = (None, None, Edge::default());
    for (column, cell) in &cells {
        match column {
            LinkColumn::From => from = Some(names.find(cell, place)?),
            LinkColumn::To => to = Some(names.find(cell, place)?),
            LinkColumn::Metric => edge.metric = place.metric("metric", cell)?,
            // A peering's values are written as in a topology, where `2.5` and `5` lack a unit.
            LinkColumn::Bandwidth if is_bare_number(cell) => {
                let bandwidth = parse_bandwidth(cell).map_err(|e| place.error(e.under(column)))?;
                edge.bandwidth = Some(bandwidth);
            }
            LinkColumn::Delay if is_bare_number(cell) => {
                edge.delay = Some(place.delay_with_unit("delay", cell)?);
            }
            LinkColumn::Bandwidth => {
                edge.bandwidth = place.capacity("bandwidth", cell, Bandwidth(1))?
            }
            LinkColumn::Delay => edge.delay = place.latency("delay", cell, Micros(1))?,
        }
    }
    if edge.metric == Some(f64::INFINITY) {
        return Err(
            place.error("the metric is infinite; leave out a peering that is not to be used")
        );
    }
    let (from, to) = from.zip(to).ok_or_else(|| place.error("a peering needs `from` and `to`"))?;
    Ok(Edge { from, to, ..edge })
}

/// A node goes by its name in the topology, by `DOMAIN/name`, and by its router id.
struct NodeNames<'a> {
    merged: &'a Merged,
    nodes: HashMap<String, usize>,
}

impl<'a> NodeNames<'a> {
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

    fn is_known(&self, name: &str) -> bool {
        self.nodes.contains_key(name) || self.merged.own_names.iter().any(|own| own == name)
    }

    fn find(&self, name: &str, place: Place) -> Result<usize> {
        if let Some(node) = any_form(name, |name| self.nodes.get(name).copied()) {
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
    existing: &[PendingLink],
    notes: &mut Notes,
) -> Result<Vec<PendingLink>> {
    if merged.topology.domains.len() < 2 {
        return Err(ImportError::Together("--near joins domains, and there is only one".into()));
    }
    if merged.topology.nodes.iter().all(|node| node.position.is_none()) {
        let cause = "--near needs coordinates, and no node has any; list the links in --peerings";
        return Err(ImportError::Together(cause.into()));
    }
    let joined = joined_domains(merged, existing);
    let mut links = Vec::new();
    for (domains, mut candidates) in closest_nodes(nearness.km, merged) {
        if joined.contains(&domains) {
            continue;
        }
        candidates.sort_by(|a, b| a.km.total_cmp(&b.km).then(a.ends.cmp(&b.ends)));
        let mut used = HashSet::new();
        for NearNodes { ends: [from, to], .. } in candidates {
            if used.len() / 2 < nearness.links && !used.contains(&from) && !used.contains(&to) {
                used.extend([from, to]);
                notes.count(&format!("peerings assumed between nodes within {} km", nearness.km));
                let forward = Edge { from, to, ..Edge::default() };
                links.push(PendingLink { forward, reverse: None, origin: Origin::Nearness });
            }
        }
    }
    Ok(links)
}

/// Each pair has the earlier domain first.
fn joined_domains(merged: &Merged, links: &[PendingLink]) -> HashSet<[usize; 2]> {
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

struct NearNodes {
    km: f64,
    /// In the order of their domains.
    ends: [usize; 2],
}

/// For each two domains, every node of either with the closest in reach of the other.
fn closest_nodes(reach_km: f64, merged: &Merged) -> BTreeMap<[usize; 2], Vec<NearNodes>> {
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
            candidates.entry(domains).or_default().push(NearNodes { km, ends });
        }
    }
    candidates
}
