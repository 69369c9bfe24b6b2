//! What the PCEs worked out, as layers over the map and tables beside it. Each stands from one
//! step until a later piece of work takes its place.

use std::collections::BTreeMap;

use serde::Serialize;

use super::strokes::Strokes;
use super::sums::Sums;
use crate::model::{
    Choice, Cost, DomainId, Goal, Metric, Micros, Network, NodeId, Over, Path, PathSet, Speaker,
};
use crate::pce::TreeKind;
use crate::pcep::{Message, RequestBody};
use crate::report::Report;
use crate::report::words::{self, counted};
use crate::sim::{Answer, DroppedLink, Event, Expansion, Note, Noted, Tree};
use crate::visual::picture::lettering::visible;
use crate::visual::picture::sketch::{DrawnLeg, Span};

const MOST_ROWS: usize = 20;
const MOST_HOPS_IN_WORDS: usize = 40;

#[derive(Serialize)]
pub struct Work {
    /// A tree's kind, or `decision`, `settled`, `candidates` or `dropped`.
    kind: &'static str,
    /// Who did it, as an index into the page's speakers.
    speaker: usize,
    from: usize,
    until: Option<usize>,
    strokes: Vec<usize>,
    /// Vertices, each with the cost that this work gives it.
    badges: BTreeMap<usize, String>,
    table: Option<Table>,
    sums: Option<Sums>,
    #[serde(skip)]
    pce: Speaker,
    #[serde(skip)]
    subject: Subject,
}

/// New work replaces old work of the same kind on the same subject.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Everything,
    Domain(DomainId),
    Node(NodeId),
}

#[derive(Serialize)]
pub struct Table {
    title: String,
    meaning: String,
    columns: [&'static str; 2],
    rows: Vec<Row>,
    /// How many rows are not listed.
    more: usize,
}

#[derive(Serialize)]
struct Row {
    cells: [String; 2],
    /// Whether the answer was made from it, or for a candidate whether it is new.
    marked: bool,
    strokes: Vec<usize>,
}

impl Table {
    fn new(
        title: &str,
        meaning: &str,
        columns: [&'static str; 2],
        rows: Vec<Row>,
        all: usize,
    ) -> Self {
        Self {
            title: visible(title),
            meaning: visible(meaning),
            columns,
            more: all - rows.len(),
            rows,
        }
    }
}

pub struct Worklog<'a> {
    report: &'a Report<'a>,
    speakers: &'a [Speaker],
    pub done: Vec<Work>,
    /// The indexes in `done` of what still stands.
    standing: Vec<usize>,
}

impl<'a> Worklog<'a> {
    pub fn new(report: &'a Report, speakers: &'a [Speaker]) -> Self {
        Self { report, speakers, done: Vec::new(), standing: Vec::new() }
    }

    /// Takes the notes that were finished by `step`, which sends `event`.
    pub fn record(
        &mut self,
        step: usize,
        notes: &[&Noted],
        event: Option<&Event>,
        strokes: &mut Strokes,
    ) {
        let mut expansions = Vec::new();
        for &noted in notes {
            match &noted.note {
                Note::Tree(tree) => self.tree(step, noted, tree, strokes),
                Note::Decision(decision) => {
                    self.show_sums(step, noted.pce, Sums::of_decision(self.report, noted, decision))
                }
                Note::SharedSrlgs(_) => {}
                Note::DroppedLinks(links) => self.dropped(step, noted.pce, links, strokes),
                Note::Expansion(expansion) => {
                    self.settle(step, noted.pce, expansion, strokes);
                    expansions.push((noted.pce, expansion));
                }
            }
        }
        self.candidates(step, &expansions, event, strokes);
    }

    /// Ends what the new work replaces, and returns it to be filled in.
    fn begin(
        &mut self,
        kind: &'static str,
        subject: Subject,
        pce: Speaker,
        step: usize,
    ) -> &mut Work {
        self.retire(step, |old| old.kind == kind && old.subject == subject);
        self.standing.push(self.done.len());
        self.done.push_mut(Work {
            kind,
            speaker: self.speakers.iter().position(|&it| it == pce).unwrap_or_default(),
            from: step,
            until: None,
            strokes: Vec::new(),
            badges: BTreeMap::new(),
            table: None,
            sums: None,
            pce,
            subject,
        })
    }

    /// Everything ends when the PCEs start over along another domain sequence.
    pub fn retire_all(&mut self, step: usize) {
        self.retire(step, |_| true);
    }

    fn retire(&mut self, step: usize, is_replaced: impl Fn(&Work) -> bool) {
        self.standing.retain(|&index| {
            let work = &mut self.done[index];
            work.until = is_replaced(work).then_some(step);
            work.until.is_none()
        });
    }

    fn tree(&mut self, step: usize, noted: &Noted, tree: &Tree, strokes: &mut Strokes) {
        let report = self.report;
        let is_branched = matches!(report.request.goal, Goal::Tree(_));
        let is_local = matches!(tree.kind, TreeKind::PathList | TreeKind::Exits);
        if is_branched {
            let sender = report.outcome.trace[noted.cause].from;
            self.retire(step, |old| old.pce == sender);
        }
        let subject = if is_branched || is_local {
            Subject::Domain(tree.domain)
        } else {
            Subject::Everything
        };
        let chosen = words::chosen_entries(report, noted, tree);
        let mut listed: Vec<(&PathSet, bool)> = tree.entries.iter().zip(chosen).collect();
        if listed.len() > MOST_ROWS {
            listed.sort_by_key(|&(set, chosen)| (!chosen, set.rank()));
            listed.truncate(MOST_ROWS);
        }
        let rows = listed.into_iter().map(|(set, chosen)| set_row(report, set, chosen, strokes));
        let title = words::tree_title(report, tree);
        let meaning = words::tree_meaning(tree.kind);
        let table =
            Table::new(&title, meaning, ["Cost", "Path"], rows.collect(), tree.entries.len());

        let mut least: BTreeMap<usize, Cost> = BTreeMap::new();
        for set in tree.entries.iter().filter(|set| set.paths.len() == 1) {
            let tip = match tree.kind {
                TreeKind::Backward => set.paths[0].start,
                TreeKind::Forward | TreeKind::Exits => set.paths[0].end(),
                TreeKind::Vspg | TreeKind::Ivspt | TreeKind::PathList => break,
            };
            if let Some(vertex) = strokes.picture.sketch.vertex_of(tip) {
                least.entry(vertex).and_modify(|it| *it = set.cost.min(*it)).or_insert(set.cost);
            }
        }
        let work = self.begin(tree.kind.keyword(), subject, noted.pce, step);
        work.strokes = strokes.of_paths(tree.entries.iter().flat_map(|set| &set.paths));
        work.badges = least.into_iter().map(|(at, cost)| (at, cost_text(report, cost))).collect();
        work.table = Some(table);
    }

    /// Sums are shown at the step that they lead to, and replace nothing.
    fn show_sums(&mut self, step: usize, pce: Speaker, sums: Sums) {
        let work = self.begin("decision", Subject::Everything, pce, step);
        (work.sums, work.until) = (Some(sums), Some(step + 1));
        self.standing.pop();
    }

    fn dropped(&mut self, step: usize, pce: Speaker, links: &[DroppedLink], strokes: &mut Strokes) {
        let (network, sketch) = (self.report.network, &strokes.picture.sketch);
        let mut row = |link: &DroppedLink| {
            let (from, to) = network.ends(link.arc);
            let leg = || {
                let span = Span::Edge(sketch.edge_of(link.arc.link())?);
                Some(DrawnLeg { from: sketch.vertex_of(from)?, to: sketch.vertex_of(to)?, span })
            };
            let way = format!("{} → {}", network.node(from).name, network.node(to).name);
            Row {
                cells: [visible(&way), words::rejection_words(link.reason)],
                marked: false,
                strokes: leg().map(|leg| strokes.of_leg(leg)).into_iter().collect(),
            }
        };
        let rows: Vec<Row> = links.iter().take(MOST_ROWS).map(&mut row).collect();
        let title = format!("Links that {} drops", network.speaker_name(pce));
        let subject =
            links.first().map_or(Subject::Everything, |it| Subject::Node(network.ends(it.arc).0));
        let work = self.begin("dropped", subject, pce, step);
        work.strokes = rows.iter().flat_map(|row| row.strokes.clone()).collect();
        work.table = Some(Table::new(
            &title,
            "judged in this direction",
            ["Link", "Why"],
            rows,
            links.len(),
        ));
    }

    /// FSPC: a node joins the result path tree.
    fn settle(&mut self, step: usize, pce: Speaker, expansion: &Expansion, strokes: &mut Strokes) {
        let drawn = strokes.of_paths([&expansion.segment]);
        let vertex = strokes.picture.sketch.vertex_of(expansion.node);
        if !drawn.is_empty() || vertex.is_some() {
            let cost = cost_text(self.report, expansion.cost);
            let work = self.begin("settled", Subject::Node(expansion.node), pce, step);
            work.strokes = drawn;
            work.badges.extend(vertex.map(|vertex| (vertex, cost)));
        }
    }

    /// FSPC: the candidate list after the last of `expansions`.
    fn candidates(
        &mut self,
        step: usize,
        expansions: &[(Speaker, &Expansion)],
        event: Option<&Event>,
        strokes: &mut Strokes,
    ) {
        let Some(&(pce, last)) = expansions.last() else { return };
        let (report, network, sketch) = (self.report, self.report.network, &strokes.picture.sketch);
        self.show_sums(step, pce, Sums::of_expansions(network, pce, expansions));
        let segments = carried_segments(report, event);
        let all = || expansions.iter().flat_map(|(_, expansion)| &expansion.candidates);
        let (mut rows, mut drawn, mut badges) = (Vec::new(), Vec::new(), BTreeMap::new());
        for candidate in &last.candidates {
            let cost = cost_text(report, candidate.metrics.cost);
            let vertex = sketch.vertex_of(candidate.node);
            let own = match (segments.get(&candidate.node), vertex) {
                (Some(segment), Some(_)) => strokes.of_paths([segment]),
                _ => Vec::new(),
            };
            drawn.extend(&own);
            badges.extend(vertex.map(|vertex| (vertex, cost.clone())));
            if rows.len() < MOST_ROWS {
                let name = |node| &network.node(node).name;
                let after = candidate
                    .previous
                    .map(|it| format!(", after {}", name(it)))
                    .unwrap_or_default();
                let domain = &network.domain(candidate.domain).name;
                let words = visible(&format!("{} in {domain}{after}", name(candidate.node)));
                let marked = all().any(|it| it.is_new && it.node == candidate.node);
                rows.push(Row { cells: [cost, words], marked, strokes: own });
            }
        }
        let expanded = match expansions.len() {
            ..=4 => {
                words::listed(expansions.iter().map(|(_, it)| &network.node(it.node).name), "and")
            }
            many => counted(many, "node"),
        };
        let meaning = format!("after {} expands {expanded}", network.speaker_name(pce));
        let table =
            Table::new("Candidate list", &meaning, ["Cost", "Node"], rows, last.candidate_count);
        let work = self.begin("candidates", Subject::Everything, pce, step);
        (work.strokes, work.badges, work.table) = (drawn, badges, Some(table));
    }
}

/// How each node of the candidate list that `event` carries is reached.
fn carried_segments(report: &Report, event: Option<&Event>) -> BTreeMap<NodeId, Path> {
    match event.map(|event| &event.message) {
        Some(Message::Request(request)) if let RequestBody::Search(search) = &request.body => {
            let links =
                search.list.in_wire_order().into_iter().map(|it| report.path_of(&it.last_link()));
            links.map(|link| (link.end(), link)).collect()
        }
        _ => BTreeMap::new(),
    }
}

/// The paths that the PCC received.
pub fn answer_table(report: &Report, strokes: &mut Strokes) -> Option<Table> {
    let Answer::Paths(sets) = &report.outcome.answer else { return None };
    let paths = sets.iter().flat_map(|set| &set.paths);
    let row = |path: &Path| set_row(report, &PathSet::single(path.clone()), false, strokes);
    let rows = paths.clone().take(MOST_ROWS).map(row).collect();
    Some(Table::new("Answer", "as the PCC received it", ["Cost", "Path"], rows, paths.count()))
}

fn set_row(report: &Report, set: &PathSet, marked: bool, strokes: &mut Strokes) -> Row {
    let paths: Vec<String> =
        set.paths.iter().map(|path| path_words(report.network, path)).collect();
    Row {
        cells: [cost_text(report, set.cost), visible(&paths.join("  +  "))],
        marked,
        strokes: strokes.of_paths(&set.paths),
    }
}

fn cost_text(report: &Report, cost: Cost) -> String {
    if report.request.metric == Metric::Delay { Micros(cost).to_string() } else { cost.to_string() }
}

fn path_words(network: &Network, path: &Path) -> String {
    let mut words = network.node(path.start).name.to_string();
    for hop in path.hops.iter().take(MOST_HOPS_IN_WORDS) {
        match hop.over {
            Over::Link(_) => {}
            Over::Loose(_) => words += " › (loose)",
            Over::Key(hidden) => words += &format!(" › (key {})", hidden.key),
        }
        words += &format!(" › {}", network.node(hop.node).name);
    }
    match path.hops.len().saturating_sub(MOST_HOPS_IN_WORDS) {
        0 => words,
        rest => format!("{words} and {} more", counted(rest, "hop")),
    }
}
