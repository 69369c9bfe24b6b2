//! One request's exchange as steps: the start, each message, and the result.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::allowance::Allowance;
use super::knowledge::{Told, Viewpoint};
use super::strokes::{Stroke, Strokes};
use super::work::{Table, Work, Worklog, answer_table};
use crate::model::{Path, Procedure, Speaker};
use crate::pce::Purpose;
use crate::pcep::{Message, ReplyBody};
use crate::report::{Report, words};
use crate::sim::{Event, Fate};
use crate::visual::picture::Picture;
use crate::visual::picture::lettering::{shortened, visible};
use crate::visual::timeline::notes_by_message;

const MOST_OBJECTS: usize = 200;
const LONGEST_OBJECT: usize = 2_000;

#[derive(Serialize, Default)]
pub struct Story {
    procedure: &'static str,
    /// What is asked, and how the procedure goes about it.
    opening: String,
    /// Of the best path, the pair or the tree; as text, since a script's numbers would round it.
    cost: Option<String>,
    time: u64,
    speakers: Vec<Viewpoint>,
    /// Step 0 is the start, so the message at index `i` is step `i + 1`.
    messages: Vec<Step>,
    /// When each speaker computes: its index, and from when to when.
    busy: Vec<(usize, u64, u64)>,
    work: Vec<Work>,
    answer: Option<Table>,
    strokes: Vec<Stroke>,
    /// The distinct lines that describe objects. FSPC repeats most of them in every message.
    object_lines: Vec<String>,
    /// What to say if the trace is too long to hold every message.
    omission: Option<String>,
}

#[derive(Serialize)]
struct Step {
    /// Its place in the trace, from 1.
    number: usize,
    from: usize,
    to: usize,
    sent: u64,
    received: u64,
    #[serde(rename = "type")]
    type_name: &'static str,
    flags: Vec<&'static str>,
    bytes: usize,
    is_lost: bool,
    is_failure: bool,
    note: String,
    sentence: String,
    section: &'static str,
    objects: Vec<usize>,
    /// The end-to-end paths that it carries.
    carries: Vec<usize>,
    /// What it tells its receiver for the first time.
    tells: Told,
}

impl Story {
    /// No messages, but each PCE's view.
    pub fn of_topology(picture: &Picture) -> Self {
        let mut speakers = pces_left_to_right(picture);
        if speakers.len() > 1 {
            speakers.push(Speaker::Parent);
        }
        let speakers = speakers.into_iter().map(|it| Viewpoint::new(picture, it)).collect();
        Self { speakers, ..Self::default() }
    }

    pub fn of_report(picture: &Picture, report: &Report, allowance: Allowance) -> Self {
        let (outcome, trace) = (report.outcome, &report.outcome.trace);
        let kept = allowance.keep(trace.len(), |index| report.bytes(&trace[index]));
        let speakers = speakers(picture, kept.iter().map(|&index| &trace[index]));
        let lane = |speaker| speakers.iter().position(|&it| it == speaker);
        let mut strokes = Strokes::new(picture);
        let mut log = Worklog::new(report, &speakers);
        let mut told = vec![Told::default(); speakers.len()];
        let mut lines = Lines::default();
        let (notes, mut next_note) = (notes_by_message(outcome), 0);
        let mut messages = Vec::new();
        for index in kept.iter().copied().chain([trace.len()]) {
            let (step, event) = (messages.len() + 1, trace.get(index));
            // The work done during messages that are left out shows at the next one kept.
            log.record(step, &notes[next_note..=index].concat(), event, &mut strokes);
            next_note = index + 1;
            let Some(event) = event else { break };
            if event.purpose == Purpose::ProposeSequence && !is_failure(event) {
                log.retire_all(step);
            }
            let [from, to] = [event.from, event.to].map(|it| lane(it).unwrap_or_default());
            let sentence = words::event_sentence(report, index);
            messages.push(Step {
                number: index + 1,
                from,
                to,
                sent: event.sent.0,
                received: event.received.0,
                type_name: event.message.type_name(),
                flags: event.message.flags().iter().map(|flag| flag.name()).collect(),
                bytes: report.bytes(event),
                is_lost: event.fate != Fate::Handled,
                is_failure: is_failure(event),
                note: visible(&words::event_note(report, index)),
                sentence: visible(&sentence.text),
                section: sentence.section,
                objects: lines.of(report.object_lines(event)),
                carries: strokes.of_paths(&whole_paths(report, event)),
                tells: told[to].learn(report, &event.message, &mut strokes),
            });
        }
        let left_out = trace.len() - kept.len();
        // The time between the last message kept at the start and the first kept at the end.
        let cut = kept
            .windows(2)
            .find(|it| it[0] + 1 < it[1])
            .map(|it| trace[it[0]].received..trace[it[1]].sent);
        let computing = outcome
            .computing
            .iter()
            .filter(|it| !cut.as_ref().is_some_and(|cut| cut.contains(&it.ended)));
        let busy = computing
            .filter(|it| it.began < it.ended)
            .filter_map(|it| Some((lane(it.pce)?, it.began.0, it.ended.0)))
            .collect();
        Self {
            procedure: words::procedure_name(outcome.procedure),
            opening: visible(&opening(report)),
            cost: report.cost().map(|cost| cost.to_string()),
            time: outcome.stats.time.0,
            speakers: speakers.iter().map(|&it| Viewpoint::new(picture, it)).collect(),
            messages,
            busy,
            work: log.done,
            answer: answer_table(report, &mut strokes),
            strokes: strokes.all,
            object_lines: lines.all,
            omission: (left_out > 0).then(|| {
                format!("{left_out} of {} messages, in the middle, are left out.", trace.len())
            }),
        }
    }
}

/// The PCEs of the domains in sight, as these lie in the picture.
fn pces_left_to_right(picture: &Picture) -> Vec<Speaker> {
    let left_end = |members: &Vec<usize>| {
        members.iter().map(|&member| picture.bodies[member].min.x).fold(f64::INFINITY, f64::min)
    };
    let mut domains: Vec<_> = picture.sketch.members.iter().collect();
    domains.sort_by(|a, b| left_end(a.1).total_cmp(&left_end(b.1)));
    let pces = domains.into_iter().map(|(&domain, _)| picture.network.domain(domain).pce);
    distinct(pces.map(Speaker::Pce))
}

/// The lifelines of the chart: the PCC, the PCEs along the path, the others, and the parent.
fn speakers<'a>(picture: &Picture, events: impl Iterator<Item = &'a Event>) -> Vec<Speaker> {
    let speaking = distinct(events.flat_map(|event| [event.from, event.to]));
    let sketch = &picture.sketch;
    let on_path =
        sketch.spine.iter().filter_map(|&vertex| match sketch.vertices[vertex].domains[..] {
            [domain] => Some(Speaker::Pce(picture.network.domain(domain).pce)),
            _ => None,
        });
    // A picture that reads from left to right gives the order; a map or a folded chain does not.
    let in_picture =
        if picture.reads_left_to_right() { pces_left_to_right(picture) } else { Vec::new() };
    let preferred = in_picture.into_iter().chain(on_path.filter(|_| sketch.spine.len() > 2));
    let all = preferred.filter(|it| speaking.contains(it)).chain(speaking.iter().copied());
    let mut speakers = distinct([Speaker::Pcc].into_iter().chain(all));
    speakers.sort_by_key(|&speaker| speaker == Speaker::Parent);
    speakers
}

fn distinct(speakers: impl Iterator<Item = Speaker>) -> Vec<Speaker> {
    let mut seen = BTreeSet::new();
    speakers.filter(|&speaker| seen.insert(speaker)).collect()
}

fn is_failure(event: &Event) -> bool {
    match &event.message {
        // A domain with no way across is no failure of H-PCE.
        Message::Reply(reply) if matches!(reply.body, ReplyBody::PathList(..)) => false,
        Message::Reply(reply) => reply.body.no_path().is_some(),
        message => {
            matches!(message, Message::Error(_) | Message::Cancel { .. } | Message::Close(_))
        }
    }
}

fn whole_paths(report: &Report, event: &Event) -> Vec<Path> {
    match &event.message {
        Message::Reply(reply) if matches!(reply.body, ReplyBody::Paths(_)) => {
            reply.body.routes().map(|route| report.path_of(route)).collect()
        }
        _ => Vec::new(),
    }
}

fn opening(report: &Report) -> String {
    let method = match report.outcome.procedure {
        Procedure::Brpc => {
            "grows one tree of best paths backward from the destination, a domain at a time"
        }
        Procedure::Drpc => {
            "grows one tree forward from the source and another backward from the destination, \
             and stitches them where they meet"
        }
        Procedure::Fspc => {
            "searches outward from the source, handing one list of candidates to whichever PCE \
             holds the cheapest"
        }
        Procedure::Hpce => {
            "has a parent PCE ask each child for the ways across its domain, and join the best"
        }
        Procedure::PerDomain => {
            "lets each domain pick its own best exit, blind to what lies beyond"
        }
        Procedure::Flat => "is the reference: one PCE that sees the whole network",
    };
    format!(
        "The PCC wants {} from {}. {} {method}.",
        words::goal_words(report.request.goal),
        words::end_points(report.network, report.request),
        words::procedure_name(report.outcome.procedure),
    )
}

#[derive(Default)]
struct Lines {
    all: Vec<String>,
    index: FxHashMap<String, usize>,
}

impl Lines {
    /// The indexes of a message's first lines.
    fn of(&mut self, objects: Vec<String>) -> Vec<usize> {
        // A path comes with up to three METRIC objects, which would push the next path out of sight.
        let are_metrics =
            |a: &String, b: &String| a.starts_with("METRIC") && b.starts_with("METRIC");
        let mut lines: Vec<String> =
            objects.chunk_by(are_metrics).map(|run| run.join("; ")).collect();
        if lines.len() > MOST_OBJECTS {
            let rest = lines.drain(MOST_OBJECTS - 1..).count();
            lines.push(format!("… and {rest} more"));
        }
        let intern = |line: String| {
            *self.index.entry(line).or_insert_with_key(|line| {
                self.all.push(shortened(line, LONGEST_OBJECT));
                self.all.len() - 1
            })
        };
        lines.into_iter().map(intern).collect()
    }
}
