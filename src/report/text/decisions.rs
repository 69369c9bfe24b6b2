//! The sums that a PCE compared.

use super::{Page, Rows, write_left_out};
use crate::model::NodeId;
use crate::pce::{Decision, NodeSums};
use crate::report::{Report, words};
use crate::sim::Noted;

const ABRIDGED_NODES: usize = 12;
const ABRIDGED_SUMS: usize = 4;

pub fn write(
    report: &Report,
    noted: &Noted,
    decision: &Decision<NodeId>,
    rows: Rows,
    page: &mut Page,
) {
    let network = report.network;
    let title = words::decision_title(network, noted, decision);
    page.section(&format!("{title}: {}", words::decision_meaning(decision)));
    let is_on_answer = |it: &NodeSums<NodeId>| {
        report.answer_paths().any(|(_, path)| path.nodes().any(|node| node == it.node))
    };
    let on_answer: Vec<_> = decision.nodes.iter().map(is_on_answer).collect();
    let shown = rows.select(&on_answer, ABRIDGED_NODES);
    for node in shown.iter().map(|&index| &decision.nodes[index]) {
        let (all, count) = (node.sums.len(), rows.limit(node.sums.len(), ABRIDGED_SUMS));
        let sums = node.sums[..count].iter().map(|sum| words::sum_words(network, sum, all > 1));
        let mut parts: Vec<_> = sums.collect();
        parts.extend((count < all).then(|| format!("and {} more", all - count)));
        page.items(&format!("{},", words::sums_heading(network, decision.kind, node)), &parts);
    }
    write_left_out(decision.nodes.len() - shown.len(), "node", page);
}
