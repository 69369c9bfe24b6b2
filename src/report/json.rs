//! Results as JSON Lines. These types are the documented schema, so renaming anything inside the
//! crate leaves it alone. They borrow their names, as a batch writes millions.

mod decision;
mod route;

use std::io::Write;

use serde::Serialize;

use self::decision::DecisionObject;
use self::route::PathObject;
use super::result::Hint;
use super::{InvalidRequest, Report, Show, Status, words};
use crate::model::{Choice, Cost, Goal, Network, Path, PathElement, PathSet};
use crate::pcep::NoPath;
use crate::sim::{
    Answer, CommonPart, Explanation, Fate, Nearest, Note, Noted, Obstacle, Site, Tree,
};

pub fn write(report: &Report, show: Show, out: &mut Vec<u8>) {
    write_line(&ResultObject::new(report, show), out);
}

pub fn write_invalid(invalid: &InvalidRequest, out: &mut Vec<u8>) {
    write_line(&ResultObject::not_run(invalid, Status::Invalid), out);
}

/// Appends `value` as one line that is safe to show on a terminal.
pub fn write_line(value: &impl Serialize, out: &mut Vec<u8>) {
    let start = out.len();
    serde_json::to_writer(&mut *out, value).expect("plain data always goes into a Vec");
    // JSON demands escapes only below U+0020, but a terminal acts on some characters from U+007F up.
    if out[start..].iter().copied().max() >= Some(0x7f) {
        for character in String::from_utf8_lossy(&out.split_off(start)).chars() {
            let _ = match words::steers_terminal(character) {
                true => write!(out, "\\u{:04x}", u32::from(character)),
                false => write!(out, "{character}"),
            };
        }
    }
    out.push(b'\n');
}

/// `text` as a JSON string.
pub fn quoted(text: &str) -> String {
    let mut line = Vec::new();
    write_line(&text, &mut line);
    String::from_utf8_lossy(line.trim_ascii_end()).into_owned()
}

#[derive(Serialize, Default)]
pub struct ResultObject<'a> {
    request: Option<&'a str>,
    algo: Option<&'static str>,
    status: &'static str,
    exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    inexact_because: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    searched: Option<&'static str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    domains_ignored: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cheaper: Option<HintObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<Vec<PathObject<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree_cost: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ds: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    no_path: Option<NoPathObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<ErrorObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trees: Option<Vec<TreeObject<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    decisions: Vec<DecisionObject<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    dropped_links: Vec<DroppedLinkObject<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steps: Vec<StepObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Vec<EventObject<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<StatsObject<'a>>,
}

impl<'a> ResultObject<'a> {
    pub fn new(report: &Report<'a>, show: Show) -> Self {
        let (network, outcome) = (report.network, report.outcome);
        let has_labels = report.request.sr.is_some();
        let path = |(set, path)| PathObject::new(network, set, path).with_labels(has_labels);
        let is_tree = matches!(report.request.goal, Goal::Tree(_));
        let mut object = Self {
            request: report.request.name.as_deref(),
            algo: Some(outcome.procedure.keyword()),
            status: report.status().keyword(),
            exact: outcome.exact,
            inexact_because: report.why_inexact(),
            searched: Some(report.searched().keyword()),
            domains_ignored: report.domains_ignored().is_some(),
            cheaper: report.cheaper().map(|it| HintObject::new(network, &it)),
            paths: show.path.then(|| report.answer_paths().map(path).collect()),
            tree_cost: report.cost().filter(|_| is_tree),
            ds: outcome.structure.map(|structure| structure.to_string()),
            trace: show.trace.then(|| {
                (0..outcome.trace.len()).map(|index| EventObject::new(report, index)).collect()
            }),
            stats: show.stats.then(|| StatsObject::new(report)),
            ..Self::default()
        };
        match outcome.answer {
            Answer::Paths(_) => {}
            Answer::NoPath(no_path) => object.no_path = Some(NoPathObject::new(report, no_path)),
            Answer::Error(error) => {
                let (kind, value) = error.kind.code().numbers(report.settings.code_points);
                object.error = Some(ErrorObject {
                    code: Some(ErrorCode { kind, value, pce: network.speaker_name(error.pce) }),
                    message: words::error_words(network, error),
                });
            }
        }
        if show.trees {
            object.add_notes(report);
        }
        object
    }

    pub fn not_run(invalid: &'a InvalidRequest, status: Status) -> Self {
        Self {
            request: invalid.name.as_deref(),
            algo: invalid.procedure.map(Choice::keyword),
            status: status.keyword(),
            line: invalid.line,
            paths: Some(Vec::new()),
            error: Some(ErrorObject { code: None, message: invalid.message.clone() }),
            ..Self::default()
        }
    }

    fn add_notes(&mut self, report: &Report<'a>) {
        let network = report.network;
        let name = |node| &*network.node(node).name;
        let mut trees = Vec::new();
        for noted in &report.outcome.notes {
            let pce = network.speaker_name(noted.pce);
            match &noted.note {
                Note::Tree(tree) => trees.push(TreeObject::new(report, noted, tree)),
                Note::Decision(decision) => {
                    self.decisions.extend(DecisionObject::all_of(network, pce, decision));
                }
                // The trace has the request that follows from it.
                Note::SharedSrlgs(_) => {}
                Note::DroppedLinks(links) => {
                    self.dropped_links.extend(links.iter().map(|dropped| {
                        let (from, to) = network.ends(dropped.arc);
                        DroppedLinkObject {
                            pce,
                            link: network.link_name(dropped.arc.link()).into_owned(),
                            from: name(from),
                            to: name(to),
                            reason: words::rejection_words(dropped.reason),
                        }
                    }));
                }
                Note::Expansion(expansion) => {
                    let candidates = expansion.candidates.iter().map(|candidate| CandidateObject {
                        node: name(candidate.node),
                        cost: candidate.metrics.cost,
                        previous: candidate.previous.map(name),
                        domain: &network.domain(candidate.domain).name,
                        new: candidate.is_new,
                    });
                    self.steps.push(StepObject {
                        pce,
                        domain: &network.domain(expansion.domain).name,
                        node: name(expansion.node),
                        cost: expansion.cost,
                        candidates: candidates.collect(),
                        candidate_count: Some(expansion.candidate_count)
                            .filter(|&count| count > expansion.candidates.len()),
                    });
                }
            }
        }
        self.trees = Some(trees);
    }
}

#[derive(Serialize)]
pub(super) struct HintObject<'a> {
    cost: Cost,
    domains: Vec<&'a str>,
    flag: &'static str,
}

impl<'a> HintObject<'a> {
    pub fn new(network: &'a Network, hint: &Hint) -> Self {
        let domains = hint.domains().into_iter().map(|it| &*network.domain(it).name).collect();
        Self { cost: hint.cost, domains, flag: hint.flag }
    }
}

#[derive(Serialize)]
struct NoPathObject<'a> {
    reason: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    elsewhere: Option<HintObject<'a>>,
    flags: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    full_link: Option<FullLinkObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blockers: Option<Vec<BlockerObject<'a>>>,
    /// `any` or `all`: how many of the blockers must give way.
    #[serde(skip_serializing_if = "Option::is_none")]
    loosen: Option<&'static str>,
}

impl<'a> NoPathObject<'a> {
    fn new(report: &Report<'a>, no_path: NoPath) -> Self {
        let explanation = report.outcome.explanation.as_ref();
        let blocker = |obstacle| BlockerObject::new(report.network, obstacle);
        Self {
            reason: words::no_path_reason(report, no_path),
            elsewhere: report.elsewhere().map(|it| HintObject::new(report.network, &it)),
            flags: no_path
                .flag(report.outcome.procedure)
                .map(Choice::keyword)
                .into_iter()
                .collect(),
            full_link: FullLinkObject::new(report),
            blockers: explanation.map(|why| words::obstacles(why).iter().map(blocker).collect()),
            loosen: explanation.and_then(|why| match why {
                Explanation::NotConnected
                | Explanation::NeedsReentry
                | Explanation::ClosedBoundary => None,
                Explanation::AnyOf(_) => Some("any"),
                Explanation::AllOf(_) => Some("all"),
            }),
        }
    }
}

#[derive(Serialize)]
struct FullLinkObject<'a> {
    link: String,
    from: &'a str,
    to: &'a str,
    unreserved: u64,
}

impl<'a> FullLinkObject<'a> {
    fn new(report: &Report<'a>) -> Option<Self> {
        let network = report.network;
        let full = report.outcome.full_link.filter(|full| !network.is_hidden(full.arc))?;
        let (from, to) = network.ends(full.arc);
        Some(Self {
            link: network.link_name(full.arc.link()).into_owned(),
            from: &network.node(from).name,
            to: &network.node(to).name,
            unreserved: full.unreserved.0,
        })
    }
}

#[derive(Serialize)]
struct BlockerObject<'a> {
    constraint: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    domain: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    boundary: Option<[&'a str; 2]>,
    /// As a request would state it, so that a script can ask again with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    nearest: Option<serde_json::Value>,
    /// What every path uses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    must_share: Vec<PartObject<'a>>,
    /// Where there is no such thing: one choice that is enough to share.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    could_share: Vec<PartObject<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum PartObject<'a> {
    Node(&'a str),
    Link(std::borrow::Cow<'a, str>),
    Srlg(u32),
    Domain(&'a str),
    /// A confidential domain.
    Inside(&'a str),
}

impl<'a> BlockerObject<'a> {
    fn new(network: &'a Network, obstacle: &Obstacle) -> Self {
        let name = |domain| &*network.domain(domain).name;
        let (domain, boundary) = match obstacle.site {
            Some(Site::Domain(domain)) => (Some(name(domain)), None),
            Some(Site::Boundary(from, to)) => (None, Some([name(from), name(to)])),
            None => (None, None),
        };
        let nearest = obstacle.nearest.as_ref().map(|nearest| match nearest {
            Nearest::Cost(cost) => (*cost).into(),
            Nearest::Hops(count) | Nearest::Labels(count) => (*count).into(),
            Nearest::Sequence(sequence) => sequence.iter().map(|&domain| name(domain)).collect(),
            Nearest::Bandwidth(_) | Nearest::Delay(_) | Nearest::Diversity(_) => {
                words::nearest_words(network, nearest).into()
            }
        });
        let part = |part: &CommonPart| match *part {
            CommonPart::Named(PathElement::Node(node)) => {
                PartObject::Node(&network.node(node).name)
            }
            CommonPart::Named(PathElement::Link(link)) => PartObject::Link(network.link_name(link)),
            CommonPart::Named(PathElement::Srlg(srlg)) => PartObject::Srlg(srlg.0),
            CommonPart::Domain(domain) => PartObject::Domain(name(domain)),
            CommonPart::Inside(domain) => PartObject::Inside(name(domain)),
        };
        let parts = |is_unavoidable: bool| {
            let sharing = obstacle.sharing.iter().filter(|it| it.is_unavoidable == is_unavoidable);
            sharing.flat_map(|sharing| &sharing.parts).map(part).collect()
        };
        let (must_share, could_share) = (parts(true), parts(false));
        let constraint = obstacle.constraint.keyword();
        Self { constraint, domain, boundary, nearest, must_share, could_share }
    }
}

#[derive(Serialize)]
struct ErrorObject<'a> {
    #[serde(flatten)]
    code: Option<ErrorCode<'a>>,
    message: String,
}

#[derive(Serialize)]
struct ErrorCode<'a> {
    #[serde(rename = "type")]
    kind: u8,
    value: u8,
    pce: &'a str,
}

#[derive(Serialize)]
struct TreeObject<'a> {
    kind: &'static str,
    name: String,
    pce: &'a str,
    domain: &'a str,
    ds: String,
    entries: Vec<EntryObject<'a>>,
}

#[derive(Serialize)]
struct EntryObject<'a> {
    cost: Cost,
    /// Of the first path, where the entry is a pair or a tree.
    nodes: Vec<&'a str>,
    paths: Vec<PathObject<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    chosen: bool,
}

impl<'a> TreeObject<'a> {
    fn new(report: &Report<'a>, noted: &Noted, tree: &'a Tree) -> Self {
        let network = report.network;
        let entry = |(set, chosen): (&'a PathSet, bool)| EntryObject {
            cost: set.cost,
            nodes: set
                .paths
                .iter()
                .take(1)
                .flat_map(Path::nodes)
                .map(|node| &*network.node(node).name)
                .collect(),
            paths: set.paths.iter().map(|path| PathObject::new(network, set, path)).collect(),
            chosen,
        };
        let chosen = words::chosen_entries(report, noted, tree);
        Self {
            kind: tree.kind.keyword(),
            name: words::tree_name(report, tree.kind, tree.index),
            pce: network.speaker_name(noted.pce),
            domain: &network.domain(tree.domain).name,
            ds: tree.structure.to_string(),
            entries: tree.entries.iter().zip(chosen).map(entry).collect(),
        }
    }
}

#[derive(Serialize)]
struct DroppedLinkObject<'a> {
    pce: &'a str,
    link: String,
    from: &'a str,
    to: &'a str,
    reason: String,
}

#[derive(Serialize)]
struct StepObject<'a> {
    pce: &'a str,
    domain: &'a str,
    node: &'a str,
    cost: Cost,
    candidates: Vec<CandidateObject<'a>>,
    /// Only where `candidates` are the cheapest few of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    candidate_count: Option<usize>,
}

#[derive(Serialize)]
struct CandidateObject<'a> {
    node: &'a str,
    cost: Cost,
    previous: Option<&'a str>,
    domain: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    new: bool,
}

#[derive(Serialize)]
struct EventObject<'a> {
    sent_us: u64,
    received_us: u64,
    from: &'a str,
    to: &'a str,
    #[serde(rename = "type")]
    kind: &'static str,
    flags: Vec<&'static str>,
    bytes: usize,
    note: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    discarded: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    race: Option<u8>,
}

impl<'a> EventObject<'a> {
    fn new(report: &Report<'a>, index: usize) -> Self {
        let event = &report.outcome.trace[index];
        Self {
            sent_us: event.sent.0,
            received_us: event.received.0,
            from: report.network.speaker_name(event.from),
            to: report.network.speaker_name(event.to),
            kind: event.message.type_name(),
            flags: event.message.flags().iter().map(|flag| flag.name()).collect(),
            bytes: report.bytes(event),
            note: words::event_note(report, index),
            discarded: matches!(event.fate, Fate::Stale | Fate::LostRace(_)),
            race: match event.fate {
                Fate::LostRace(race) => Some(race as u8),
                Fate::Handled | Fate::Stale | Fate::Ignored => None,
            },
        }
    }
}

#[derive(Serialize)]
struct StatsObject<'a> {
    messages: u64,
    time_us: u64,
    pces: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    bytes_estimated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    sequences: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    peers: Vec<PeerObject<'a>>,
}

#[derive(Serialize)]
struct PeerObject<'a> {
    pce: &'a str,
    peer: &'a str,
    completed: u32,
    unrecognized: u32,
    unsupported: u32,
}

impl<'a> StatsObject<'a> {
    fn new(report: &Report<'a>) -> Self {
        let stats = &report.outcome.stats;
        let peers = stats.peers.iter().map(|counters| PeerObject {
            pce: report.network.speaker_name(counters.pce),
            peer: report.network.speaker_name(counters.peer),
            completed: counters.completed,
            unrecognized: counters.unrecognized,
            unsupported: counters.unsupported,
        });
        Self {
            messages: stats.messages,
            time_us: stats.time.0,
            pces: stats.pces,
            bytes: report.recorded_bytes(),
            bytes_estimated: report.outcome.is_trace_abridged(),
            sequences: report.outcome.procedure.follows_sequence().then_some(stats.sequences.len()),
            peers: peers.collect(),
        }
    }
}
