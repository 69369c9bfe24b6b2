//! The topology and its paths for Graphviz. Unlike the other pictures it is never thinned.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::picture::caption;
use super::picture::disclosure::{Disclosure, Role, end_points};
use super::picture::lettering::{shortened, visible};
use super::picture::load;
use super::picture::sketch::weights;
use crate::model::{ArcId, Goal, Lan, LinkId, Metric, Network, NodeId, Over};
use crate::report::Report;
use crate::report::words::listed;

/// The colours of the other pictures' paths.
const PATH_COLORS: [&str; 6] = ["#d55e00", "#0072b2", "#00875f", "#b8478a", "#20262d", "#a87b00"];

/// One graph for each report. After reservations, one of the loads comes first.
pub fn write(reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
    if let Some(network) = reports.first().map(|it| it.network).filter(|it| it.ledger.has_changed())
    {
        Graph::new(network, None, reports).write(out)?;
    }
    reports
        .iter()
        .try_for_each(|report| Graph::new(report.network, Some(report), &[*report]).write(out))
}

/// The topology alone.
pub fn write_network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    Graph::new(network, None, &[]).write(out)
}

/// A string that Graphviz shows as it is: it would otherwise act on backslashes and entities, and
/// refuse one of many thousand bytes.
fn quoted(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        let line = shortened(&visible(line), 400);
        line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}

struct Graph<'a> {
    network: &'a Network,
    report: Option<&'a Report<'a>>,
    disclosure: Disclosure,
    metric: Metric,
    /// Each step of the answer, with the paths that take it. A tree counts as one path.
    steps: BTreeMap<(Over, NodeId, NodeId), Vec<usize>>,
    is_single: bool,
}

impl<'a> Graph<'a> {
    /// It draws the paths of `report`, and withholds what a picture of `shown` would.
    fn new(network: &'a Network, report: Option<&'a Report<'a>>, shown: &[Report]) -> Self {
        let paths: Vec<_> = report.into_iter().flat_map(Report::answer_paths).collect();
        let is_tree = report.is_some_and(|report| matches!(report.request.goal, Goal::Tree(_)));
        let mut steps: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, (_, path)) in paths.iter().enumerate() {
            for (from, hop) in path.steps() {
                let users = steps.entry((hop.over, from, hop.node)).or_default();
                users.push(if is_tree { 0 } else { index });
                users.dedup();
            }
        }
        let (disclosure, is_single) =
            (Disclosure::new(network, shown), is_tree || paths.len() == 1);
        let metric = report.map_or(Metric::Te, |report| report.request.metric);
        Self { network, report, disclosure, metric, steps, is_single }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let network = self.network;
        let label = match self.report {
            Some(report) => quoted(&[&caption::title(report), &caption::summary(report)]),
            None => quoted(&[caption::network_title(network)]),
        };
        writeln!(out, "digraph {{")?;
        writeln!(out, "  graph [label={label}, labelloc=t, rankdir=LR, fontname=Helvetica];")?;
        writeln!(out, "  node [fontname=Helvetica, style=filled, fillcolor=white];")?;
        writeln!(out, "  edge [fontname=Helvetica, fontsize=11, color=\"#8a94a0\", dir=none];")?;
        for (index, domain) in network.domains.iter().enumerate() {
            writeln!(out, "  subgraph cluster_{index} {{")?;
            let label = quoted(&[&domain.name, &network.pce(domain.pce).name]);
            writeln!(
                out,
                "    graph [label={label}, style=\"rounded,filled\", fillcolor=\"#eef3f8\"];"
            )?;
            for &node in &domain.nodes {
                if self.disclosure.shows_node(node) && self.disclosure.role(node) != Role::Abr {
                    writeln!(out, "    {}", self.node(node))?;
                }
            }
            writeln!(out, "  }}")?;
        }
        // Clusters cannot overlap, so an ABR stands between its domains and names them.
        for node in self.disclosure.nodes().filter(|&it| self.disclosure.role(it) == Role::Abr) {
            writeln!(out, "  {}", self.node(node))?;
        }
        for link in self.disclosure.links() {
            self.write_link(link, out)?;
        }
        for lan in network.lans.iter().filter(|lan| self.disclosure.shows_link(lan.first_link)) {
            self.write_lan(lan, out)?;
        }
        for (&(over, from, to), users) in &self.steps {
            let words = match over {
                Over::Link(_) => continue,
                Over::Loose(_) => "loose".into(),
                Over::Key(hidden) => format!("key {}", hidden.key),
            };
            writeln!(
                out,
                "  n{} -> n{} [{}, style=dotted];",
                from.0,
                to.0,
                self.lit(&words, users)
            )?;
        }
        writeln!(out, "}}")
    }

    fn node(&self, id: NodeId) -> String {
        let node = self.network.node(id);
        let (shape, label) = match self.disclosure.role(id) {
            Role::Inner => ("ellipse", quoted(&[&node.name])),
            Role::Border => ("box", quoted(&[&node.name])),
            Role::Abr => {
                let domains = node.domains.iter().map(|&domain| &self.network.domain(domain).name);
                ("hexagon", quoted(&[&node.name, &listed(domains, "and")]))
            }
        };
        let is_end = self.report.is_some_and(|it| end_points(it.request).any(|end| end == id));
        let emphasis = if is_end { ", fillcolor=\"#1c232b\", fontcolor=white" } else { "" };
        format!("n{} [label={label}, shape={shape}{emphasis}];", id.0)
    }

    /// Once in each direction in which the answer takes it, or else once as the file has it.
    fn write_link(&self, id: LinkId, out: &mut dyn Write) -> io::Result<()> {
        let (link, forward) = (self.network.link(id), ArcId::forward(id));
        let weights = weights(self.network, id, self.metric);
        let name = quoted(&[&self.network.link_name(id)]);
        let mut is_used = false;
        for (arc, weight) in [forward, forward.reversed()].into_iter().zip(&weights) {
            let (from, to) = self.network.ends(arc);
            if let (Some(users), Some(weight)) =
                (self.steps.get(&(Over::Link(arc), from, to)), weight)
            {
                is_used = true;
                let lit = self.lit(weight, users);
                writeln!(out, "  n{} -> n{} [{lit}, tooltip={name}];", from.0, to.0)?;
            }
        }
        let (label, arrow) = match weights {
            _ if is_used || link.lan.is_some() => return Ok(()),
            [Some(there), Some(back)] if there != back => {
                (format!("{there} (back {back})"), ", dir=forward, arrowhead=empty")
            }
            [there, None] => (there.unwrap_or_default(), ", dir=forward"),
            [there, _] => (there.unwrap_or_default(), ""),
        };
        let (from, to) = (link.from.0, link.to.0);
        let load = load::band(self.network, id)
            .map(|band| format!(", color=\"{}\", penwidth={}", load::BANDS[band].color, band + 2));
        let load = load.unwrap_or_default();
        writeln!(out, "  n{from} -> n{to} [label=\"{label}\"{arrow}{load}, tooltip={name}];")
    }

    /// A LAN is a bar with a line from each member, which carries that member's cost.
    fn write_lan(&self, lan: &Lan, out: &mut dyn Write) -> io::Result<()> {
        let (id, label) = (lan.first_link.0, quoted(&[&format!("LAN {}", lan.name)]));
        writeln!(out, "  lan{id} [label={label}, shape=box, style=dashed, height=0.2];")?;
        for (position, member) in lan.members.iter().enumerate() {
            let Some(arc) = lan.arcs_from(position).next() else { continue };
            let [there, back] = weights(self.network, arc.link(), self.metric);
            let cost = if arc.is_forward() { there } else { back }.unwrap_or_default();
            writeln!(out, "  n{} -> lan{id} [label=\"{cost}\", style=dashed];", member.node.0)?;
        }
        Ok(())
    }

    /// The attributes of a step that the paths `users` take.
    fn lit(&self, words: &str, users: &[usize]) -> String {
        let colors: Vec<&str> = users.iter().take(6).map(|user| PATH_COLORS[user % 6]).collect();
        let numbers: Vec<String> = users.iter().map(|user| format!("#{}", user + 1)).collect();
        let label =
            if self.is_single { quoted(&[words]) } else { quoted(&[words, &numbers.join(" ")]) };
        format!("label={label}, color=\"{}\", penwidth=3, dir=forward", colors.join(":"))
    }
}
