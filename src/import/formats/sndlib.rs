//! SNDlib networks, in the native syntax and in XML.

use std::borrow::Cow;

use super::MEGABIT;
use super::xml::XmlElement;
use crate::import::Options;
use crate::import::graph::{Demand, Edge, Graph, Vertex};
use crate::import::source::{Place, Result, Source};
use crate::input::shown;
use crate::model::Bandwidth;

/// The longest row needed has 12 words; a link's list of modules, which follows, is not read.
const WORDS_READ: usize = 16;

pub fn read_native(source: &Source, options: &Options) -> Result<Graph> {
    let mut network = SndlibNetwork::new(options);
    let mut lines = source.content_lines().filter(|line| !line.starts_with('?'));
    while let Some(heading) = lines.next() {
        let place = source.place_of(heading);
        let [section, "("] = row(heading)[..] else {
            return Err(place.error("expected a section, such as `NODES (`"));
        };
        let mut depth = 1;
        while depth > 0 {
            let unclosed = || place.error(format!("section {} is never closed", shown(section)));
            let line = lines.next().ok_or_else(unclosed)?;
            // Only admissible paths spread over lines; other rows may hold free text.
            if section == "ADMISSIBLE_PATHS" {
                depth += line.matches('(').count() as i64 - line.matches(')').count() as i64;
            } else if line == ")" {
                depth = 0;
            }
            if depth > 0 {
                network.native_row(section, source.place_of(line), &row(line))?;
            }
        }
    }
    Ok(network.finish())
}

/// The words of a line up to any comment. A bracket is a word even without spaces round it.
fn row(line: &str) -> Vec<&str> {
    let pieces = line.split_whitespace().take_while(|word| !word.starts_with('#'));
    let pieces = pieces.flat_map(|word| word.split_inclusive(['(', ')']));
    let words = pieces.flat_map(|piece| {
        let (word, bracket) = piece.split_at(piece.trim_end_matches(['(', ')']).len());
        [word, bracket]
    });
    words.filter(|word| !word.is_empty()).take(WORDS_READ).collect()
}

pub fn read_xml(root: XmlElement, options: &Options) -> Result<Graph> {
    let mut network = SndlibNetwork::new(options);
    if let Some(unit) = root.child("meta").and_then(|meta| meta.child("unit")) {
        network.set_unit(unit.place(), &unit.text())?;
    }
    let structure = root.require_child("networkStructure")?;
    let nodes = structure.require_child("nodes")?;
    for node in nodes.children("node") {
        let position = match node.child("coordinates") {
            Some(at) => Some([at.require_child("x")?.text(), at.require_child("y")?.text()]),
            None => None,
        };
        let position = position.as_ref().map(|[x, y]| [&**x, &**y]);
        network.node(node.place(), node.require_attribute("id")?, position)?;
    }
    if nodes.attribute("coordinatesType") == Some("pixel") {
        network.graph.drop_positions();
    }
    for link in structure.descendants("link") {
        let installed =
            link.child("preInstalledModule").and_then(|module| module.child("capacity"));
        let capacity = installed.map_or("0".into(), XmlElement::text);
        let cost = link.child("routingCost").map_or("0".into(), XmlElement::text);
        let [from, to] = ends(link)?;
        network.link(link.place(), [&from, &to], &capacity, &cost)?;
    }
    for demand in root.descendants("demand") {
        let (name, amount) =
            (demand.require_attribute("id")?, demand.require_child("demandValue")?);
        let length = demand.child("maxPathLength").map_or("UNLIMITED".into(), XmlElement::text);
        let [from, to] = ends(demand)?;
        network.demand(demand.place(), name, [&from, &to], &amount.text(), &length)?;
        if demand.descendants("admissiblePath").next().is_some() {
            network.drop_admissible_paths();
        }
    }
    Ok(network.finish())
}

fn ends(element: XmlElement<'_>) -> Result<[Cow<'_, str>; 2]> {
    Ok([element.require_child("source")?.text(), element.require_child("target")?.text()])
}

/// What both syntaxes describe.
struct SndlibNetwork<'o> {
    graph: Graph,
    options: &'o Options,
    stated_unit: Option<Bandwidth>,
}

impl<'o> SndlibNetwork<'o> {
    fn new(options: &'o Options) -> Self {
        Self { graph: Graph::default(), options, stated_unit: None }
    }

    fn native_row(&mut self, section: &str, place: Place, row: &[&str]) -> Result<()> {
        let expected = |form| Err(place.error(format!("expected `{form}`")));
        match (section, row) {
            ("META", &["unit", "=", unit]) => self.set_unit(place, unit),
            ("META", _) => Ok(()),
            ("NODES", &[id]) => self.node(place, id, None),
            ("NODES", &[id, "(", x, y, ")"]) => self.node(place, id, Some([x, y])),
            ("NODES", _) => expected("node ( longitude latitude )"),
            ("LINKS", &[_, "(", from, to, ")", capacity, _, cost, ..]) => {
                self.link(place, [from, to], capacity, cost)
            }
            ("LINKS", _) => expected("link ( source target ) capacity cost routing_cost ..."),
            ("DEMANDS", &[name, "(", from, to, ")", _, amount, length]) => {
                self.demand(place, name, [from, to], amount, length)
            }
            ("DEMANDS", _) => expected("demand ( source target ) routing_unit value max_length"),
            ("ADMISSIBLE_PATHS", _) => {
                self.drop_admissible_paths();
                Ok(())
            }
            _ => Err(place.error(format!("{} is no section of a network", shown(section)))),
        }
    }

    fn set_unit(&mut self, place: Place, unit: &str) -> Result<()> {
        let units = ["BITPERSEC", "KBITPERSEC", "MBITPERSEC", "GBITPERSEC", "TBITPERSEC"];
        let power = units.iter().position(|known| known.eq_ignore_ascii_case(unit));
        self.stated_unit = power.map(|power| Bandwidth(1000u64.pow(power as u32)));
        if power.is_none() && self.options.bandwidth_unit.is_none() {
            let cause =
                format!("unknown unit {}; say what it is with --bandwidth-unit", shown(unit));
            return Err(place.error(cause));
        }
        Ok(())
    }

    fn unit(&mut self) -> Bandwidth {
        self.options.bandwidth_unit.or(self.stated_unit).unwrap_or_else(|| {
            self.graph
                .notes
                .state("no unit stated, so amounts are read as Mbit/s (--bandwidth-unit)");
            MEGABIT
        })
    }

    fn node(&mut self, place: Place, id: &str, position: Option<[&str; 2]>) -> Result<()> {
        let mut vertex = Vertex { label: Some(id.to_owned()), ..Vertex::new(id) };
        if let Some([x, y]) = position {
            vertex.position = place.position(x, y)?;
        }
        self.graph.add(vertex, place).map(drop)
    }

    fn link(&mut self, place: Place, ends: [&str; 2], capacity: &str, cost: &str) -> Result<()> {
        // Most of SNDlib is design problems: nothing is installed, and any amount can be bought.
        let installed = place.capacity("capacity", capacity, self.unit())?;
        let edge = Edge {
            from: self.graph.find(ends[0], place)?,
            to: self.graph.find(ends[1], place)?,
            metric: place.metric("routing cost", cost)?,
            bandwidth: installed.filter(|&capacity| capacity != Bandwidth::ZERO),
            ..Edge::default()
        };
        self.graph.notes.state("modules to buy are dropped; only installed capacity counts");
        self.graph.edges.push(edge);
        Ok(())
    }

    fn demand(
        &mut self,
        place: Place,
        name: &str,
        ends: [&str; 2],
        amount: &str,
        length: &str,
    ) -> Result<()> {
        let is_bounded = length != "UNLIMITED";
        let demand = Demand {
            name: Some(name.to_owned()),
            from: self.graph.find(ends[0], place)?,
            to: self.graph.find(ends[1], place)?,
            bandwidth: place.demand("demand", amount, self.unit())?,
            max_hops: is_bounded.then(|| place.whole("path length", length)).transpose()?,
        };
        self.graph.demands.push(demand);
        Ok(())
    }

    fn drop_admissible_paths(&mut self) {
        self.graph.notes.state("admissible paths are dropped");
    }

    fn finish(mut self) -> Graph {
        // A network that sets no routing costs has them all 0, which would make every path free.
        if self.graph.edges.iter().all(|edge| edge.metric.is_none_or(|cost| cost == 0.0)) {
            self.graph.edges.iter_mut().for_each(|edge| edge.metric = None);
        } else {
            self.graph.notes.state("routing costs are taken as metrics");
        }
        self.graph
    }
}
