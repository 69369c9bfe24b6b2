//! FSPC's candidate list, step by step.

use super::Column::{Left, Right};
use super::{Page, Rows, Table, Tone, write_left_out};
use crate::model::Network;
use crate::report::{Report, words};
use crate::sim::{Candidate, Expansion, Note};

const ABRIDGED_STEPS: usize = 30;
const ABRIDGED_CANDIDATES: usize = 6;

pub fn write(report: &Report, rows: Rows, page: &mut Page) {
    let network = report.network;
    let steps = report.outcome.notes.iter().filter_map(|noted| match &noted.note {
        Note::Expansion(expansion) => Some((noted.pce, expansion)),
        Note::Tree(_) | Note::Decision(_) | Note::DroppedLinks(_) | Note::SharedSrlgs(_) => None,
    });
    let steps: Vec<_> = steps.collect();
    if steps.is_empty() {
        return;
    }
    page.section("Candidate list, step by step (a sum is a cost that is new or lower)");
    let on_answer: Vec<_> = steps.iter().map(|(_, step)| lies_on_answer(report, step)).collect();
    let shown = rows.select(&on_answer, ABRIDGED_STEPS);
    let mut table = Table::new([
        Left(""),
        Right("Step"),
        Left("PCE"),
        Left("Expands"),
        Left("In"),
        Right("Cost"),
        Left("Candidates then"),
    ]);
    for &index in &shown {
        let (pce, step) = steps[index];
        let (mark, tone) = if on_answer[index] { ("*", Tone::Good) } else { ("", Tone::Plain) };
        let cells = [
            mark.into(),
            (index + 1).to_string(),
            network.speaker_name(pce).into(),
            network.node(step.node).name.to_string(),
            network.domain(step.domain).name.clone(),
            step.cost.to_string(),
            candidate_words(network, step, rows),
        ];
        table.row(tone, cells);
    }
    // The trace names the PCEs too, and the domain follows from the node but for an ABR.
    for title in ["PCE", "In"] {
        if !page.fits(&table) {
            table.leave_out(title);
        }
    }
    page.table(&table);
    write_left_out(steps.len() - shown.len(), "step", page);
}

/// Whether the answer passes the expanded node at the cost that it then had.
fn lies_on_answer(report: &Report, step: &Expansion) -> bool {
    report.answer_paths().any(|(_, path)| {
        let position = path.nodes().position(|node| node == step.node);
        let cost_to = |hops: usize| path.hops[..hops].iter().map(|hop| hop.metrics.cost).sum();
        position.map(cost_to) == Some(step.cost)
    })
}

/// `B(3), C(1+4=5)`.
fn candidate_words(network: &Network, step: &Expansion, rows: Rows) -> String {
    let candidates = &step.candidates;
    let shown = rows.limit(candidates.len(), ABRIDGED_CANDIDATES);
    let word = |candidate: &Candidate| {
        let terms = words::candidate_terms(step, candidate);
        let sum = terms.map(|[so_far, link]| format!("{so_far}+{link}=")).unwrap_or_default();
        format!("{}({sum}{})", network.node(candidate.node).name, candidate.metrics.cost)
    };
    let list = candidates[..shown].iter().map(word).collect::<Vec<_>>().join(", ");
    match step.candidate_count - shown {
        _ if list.is_empty() => "none".into(),
        0 => list,
        more => format!("{list} and {more} more"),
    }
}
