//! What the PCEs' tables of paths are called, and which of their entries won.

use std::ops::Range;

use super::*;
use crate::pce::{Tree, TreeKind};
use crate::pcep::{Ask, Content, Message, RequestId};
use crate::report::Report;
use crate::sim::{Event, Noted};

/// `VSPT(1,2) of AS2 (pareto-vspt)`; the plain `vspt` goes without saying.
pub fn tree_title(report: &Report, noted: &Noted, tree: &Tree) -> String {
    let name = tree_name(report, noted.cause, tree.kind, tree.domain);
    let domain = &report.network.domain(tree.domain).name;
    match (tree.structure, tree.kind) {
        (DataStructure::VSPT, _) | (DataStructure::PATH_LIST, TreeKind::PathList) => {
            format!("{name} of {domain}")
        }
        (structure, _) => format!("{name} of {domain} ({structure})"),
    }
}

/// What the entries of a table are.
pub fn tree_meaning(kind: TreeKind) -> &'static str {
    match kind {
        TreeKind::Backward => "backward, to the destination",
        TreeKind::Forward => "forward, from the source",
        TreeKind::Vspg => "the two trees stitched",
        TreeKind::Ivspt => "the inter-AS links usable in reverse",
        TreeKind::PathList => "the ways across the domain",
        TreeKind::Exits => "the ways out, in the order tried",
    }
}

/// A table's name in its specification's notation, as of the message at `index` of the trace.
pub fn tree_name(report: &Report, index: usize, kind: TreeKind, domain: DomainId) -> String {
    let sequence = sequence_at(report, index);
    let position = sequence.and_then(|sequence| sequence.iter().position(|&each| each == domain));
    let drpc = report.outcome.procedure == Procedure::Drpc;
    match (kind, position.map(|position| position + 1)) {
        (TreeKind::Forward, Some(i)) => format!("VSPT(0,{i})"),
        (TreeKind::Backward, Some(i)) if drpc => format!("VSPT(1,{i})"),
        (TreeKind::Backward, Some(i)) => format!("VSPT({i})"),
        (TreeKind::Vspg, Some(i)) => format!("VSPG({i})"),
        (TreeKind::Ivspt, Some(i)) => format!("IVSPT({i})"),
        (TreeKind::Forward | TreeKind::Backward, None) => "VSPT".into(),
        (TreeKind::Vspg, None) => "VSPG".into(),
        (TreeKind::Ivspt, None) => "IVSPT".into(),
        (TreeKind::PathList, _) => "Path list".into(),
        (TreeKind::Exits, _) => "Exits".into(),
    }
}

/// The domain sequence being tried when the message at `index` of the trace was sent.
pub fn sequence_at<'a>(report: &Report<'a>, index: usize) -> Option<&'a Sequence> {
    if !report.outcome.procedure.follows_sequence() || matches!(report.request.goal, Goal::Tree(_))
    {
        return None;
    }
    if let Some(given) = &report.request.sequence {
        return Some(given);
    }
    let so_far = report.outcome.trace.get(..=index)?;
    let attempt = request_id(&so_far[index]);
    // Messages of an abandoned attempt may still be travelling while the next one runs.
    let same_attempt = so_far.iter().rev().filter(|event| request_id(event) == attempt);
    same_attempt.chain(so_far.iter().rev()).find_map(named_sequence)
}

fn request_id(event: &Event) -> Option<RequestId> {
    match &event.message {
        Message::Request(request) => Some(request.id),
        Message::Reply(reply) => Some(reply.id),
        _ => None,
    }
}

fn named_sequence(event: &Event) -> Option<&Sequence> {
    match &event.message {
        Message::Request(request) => match &request.ask {
            Ask::AnswerAlong(sequence) | Ask::Trigger(sequence) => Some(sequence),
            Ask::Vspt { place, .. } | Ask::Onward { place, .. } => Some(&place.sequence),
            _ => None,
        },
        Message::Reply(reply) => match &reply.content {
            Content::Sequences(sequences) => sequences.first(),
            _ => reply.place.as_ref().map(|place| &place.sequence),
        },
        _ => None,
    }
}

/// For each entry of `tree`, whether the final answer was made from it.
pub fn chosen_entries(report: &Report, noted: &Noted, tree: &Tree) -> Vec<bool> {
    let answers = report.outcome.unexpanded.as_deref().unwrap_or(report.offers());
    let tried = sequence_at(report, noted.cause);
    let along_tried =
        |offer: &&Offer| tried.zip(offer.sequence.as_ref()).is_none_or(|(a, b)| a == b);
    let answers: Vec<_> =
        answers.iter().filter(along_tried).flat_map(|offer| &offer.paths).collect();
    let places: Vec<_> = tree.offers.iter().map(|offer| stretches(offer, &answers)).collect();
    let on_answer: Vec<_> = places.iter().flatten().collect();
    // A path that passes two ABRs holds the entries of both, but was made from the longer.
    let is_outdone = |own: &Vec<Stretch>| {
        on_answer.iter().any(|other| covers(other, own) && !covers(own, other))
    };
    places.iter().map(|own| own.as_ref().is_some_and(|own| !is_outdone(own))).collect()
}

/// Some consecutive hops of one of the answer's paths.
struct Stretch {
    path: usize,
    hops: Range<usize>,
}

fn covers(outer: &[Stretch], inner: &[Stretch]) -> bool {
    let holds = |outer: &Stretch, inner: &Stretch| {
        outer.path == inner.path
            && outer.hops.start <= inner.hops.start
            && inner.hops.end <= outer.hops.end
    };
    inner.iter().all(|inner| outer.iter().any(|outer| holds(outer, inner)))
}

/// Everywhere that the paths of `offer` lie on `answers`; `None` unless all of them do.
fn stretches(offer: &Offer, answers: &[&Path]) -> Option<Vec<Stretch>> {
    let mut found = Vec::new();
    for part in &offer.paths {
        let before = found.len();
        for (path, whole) in answers.iter().enumerate() {
            found.extend(hops_along(part, whole).map(|hops| Stretch { path, hops }));
        }
        if found.len() == before {
            return None;
        }
    }
    Some(found)
}

/// The hops of `whole` that `part` runs along, if it does.
fn hops_along(part: &Path, whole: &Path) -> Option<Range<usize>> {
    let start = whole.nodes().position(|node| node == part.start)?;
    let hops = start..start + part.hops.len();
    // Metrics may differ: an inter-AS link can be offered as weighed in its reverse direction.
    let way = |hop: &Hop| (hop.node, hop.over);
    whole.hops.get(hops.clone())?.iter().map(way).eq(part.hops.iter().map(way)).then_some(hops)
}
