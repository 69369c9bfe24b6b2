//! The sums that a PCE compared, as the page lists them.

use serde::Serialize;

use crate::model::{Network, NodeId, Speaker};
use crate::pce::{Decision, DecisionKind, NodeSums, Sum, SumStatus};
use crate::report::{Report, words};
use crate::sim::{Candidate, Expansion, Noted};
use crate::visual::picture::lettering::visible;

const MOST_LINES: usize = 30;
const MOST_IN_A_LINE: usize = 8;

#[derive(Serialize)]
pub struct Sums {
    title: String,
    meaning: &'static str,
    lines: Vec<SumLine>,
    /// How many lines are not listed.
    more: usize,
}

#[derive(Serialize)]
struct SumLine {
    heading: String,
    /// Each sum in words, with whether it was kept.
    sums: Vec<(String, bool)>,
    /// How many sums are not listed.
    more: usize,
}

impl SumLine {
    fn new(heading: &str, mut all: impl Iterator<Item = (String, bool)>) -> Self {
        let first = all.by_ref().take(MOST_IN_A_LINE);
        let sums = first.map(|(words, is_kept)| (visible(&words), is_kept)).collect();
        Self { heading: visible(heading), sums, more: all.count() }
    }
}

impl Sums {
    pub fn of_decision(report: &Report, noted: &Noted, decision: &Decision<NodeId>) -> Self {
        let network = report.network;
        let line = |node: &NodeSums<NodeId>| {
            let words = |sum: &Sum<NodeId>| {
                (words::sum_words(network, sum, node.sums.len() > 1), sum.status == SumStatus::Kept)
            };
            let heading = words::sums_heading(network, decision.kind, node);
            SumLine::new(&heading, node.sums.iter().map(words))
        };
        let mut nodes: Vec<_> = decision.nodes.iter().collect();
        // A long search is cut down to the nodes that explain its result.
        if nodes.len() > MOST_LINES && decision.kind == DecisionKind::Search {
            let passed = || report.answer_paths().flat_map(|(_, path)| path.nodes());
            nodes.retain(|it| passed().any(|node| node == it.node));
        }
        nodes.truncate(MOST_LINES);
        Self {
            title: visible(&words::decision_title(network, noted, decision)),
            meaning: words::decision_meaning(decision),
            more: decision.nodes.len() - nodes.len(),
            lines: nodes.into_iter().map(line).collect(),
        }
    }

    /// FSPC: the candidates that each of the `expansions` by `pce` has added or made cheaper.
    pub fn of_expansions(
        network: &Network,
        pce: Speaker,
        expansions: &[(Speaker, &Expansion)],
    ) -> Self {
        let line = |&(_, expansion): &(Speaker, &Expansion)| {
            let words = |candidate: &Candidate| {
                let [so_far, link] = words::candidate_terms(expansion, candidate)?;
                let (name, cost) = (&network.node(candidate.node).name, candidate.metrics.cost);
                Some((format!("to {name}: {so_far} + {link} = {cost}"), false))
            };
            let (node, domain) = (network.node(expansion.node), network.domain(expansion.domain));
            let heading = format!("{} in {}", node.name, domain.name);
            SumLine::new(&heading, expansion.candidates.iter().filter_map(words))
        };
        Self {
            title: visible(&format!("{} expands the cheapest", network.speaker_name(pce))),
            meaning: "cost so far + the next stretch",
            lines: expansions.iter().take(MOST_LINES).map(line).collect(),
            more: expansions.len().saturating_sub(MOST_LINES),
        }
    }
}
