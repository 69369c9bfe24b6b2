//! What the PCEs' tables of paths are called, and which of their entries won.

use std::ops::Range;

use crate::model::{DataStructure, Hop, Path, PathSet, Procedure};
use crate::pce::TreeKind;
use crate::report::Report;
use crate::sim::{Noted, Tree};

/// `VSPT(1,2) of AS2 (pareto-vspt)`; the plain `vspt` goes without saying.
pub fn tree_title(report: &Report, tree: &Tree) -> String {
    let name = tree_name(report, tree.kind, tree.index);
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

/// A table's name in its specification's notation. `position` is that of its domain in the sequence.
pub fn tree_name(report: &Report, kind: TreeKind, position: Option<usize>) -> String {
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

/// For each entry of `tree`, whether the final answer was made from it.
pub fn chosen_entries(report: &Report, noted: &Noted, tree: &Tree) -> Vec<bool> {
    let answers = report.outcome.unexpanded.as_deref().unwrap_or(report.path_sets());
    let tried = noted.sequence.as_ref();
    let along_tried = |set: &&PathSet| tried.zip(set.sequence.as_ref()).is_none_or(|(a, b)| a == b);
    let answers: Vec<_> = answers.iter().filter(along_tried).flat_map(|set| &set.paths).collect();
    let places: Vec<_> = tree.entries.iter().map(|set| overlaps(set, &answers)).collect();
    let on_answer: Vec<_> = places.iter().flatten().collect();
    // A path that passes two ABRs holds the entries of both, but was made from the longer.
    let is_outdone = |own: &Vec<Overlap>| {
        on_answer.iter().any(|other| covers(other, own) && !covers(own, other))
    };
    places.iter().map(|own| own.as_ref().is_some_and(|own| !is_outdone(own))).collect()
}

/// Some consecutive hops of one of the answer's paths.
struct Overlap {
    path: usize,
    hops: Range<usize>,
}

fn covers(outer: &[Overlap], inner: &[Overlap]) -> bool {
    let holds = |outer: &Overlap, inner: &Overlap| {
        outer.path == inner.path
            && outer.hops.start <= inner.hops.start
            && inner.hops.end <= outer.hops.end
    };
    inner.iter().all(|inner| outer.iter().any(|outer| holds(outer, inner)))
}

/// Everywhere that the paths of `set` lie on `answers`; `None` unless all of them do.
fn overlaps(set: &PathSet, answers: &[&Path]) -> Option<Vec<Overlap>> {
    let mut found = Vec::new();
    for part in &set.paths {
        let before = found.len();
        for (path, whole) in answers.iter().enumerate() {
            found.extend(hops_along(part, whole).map(|hops| Overlap { path, hops }));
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
