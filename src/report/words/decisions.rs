//! The sums that a PCE compared, in words.

use super::listed;
use crate::model::{Network, NodeId};
use crate::pce::{Decision, DecisionKind, NodeSums, Sum, SumStatus};
use crate::sim::{Candidate, Expansion, Noted};

/// `PCE2 compares in area2`.
pub fn decision_title(network: &Network, noted: &Noted, decision: &Decision<NodeId>) -> String {
    let pce = network.speaker_name(noted.pce);
    match (decision.kind, decision.domain) {
        (DecisionKind::Stitch, _) => format!("{pce} stitches"),
        (_, Some(domain)) => format!("{pce} compares in {}", network.domain(domain).name),
        (_, None) => format!("{pce} searches, nearest node first"),
    }
}

/// What the terms of its sums are.
pub fn decision_meaning(decision: &Decision<NodeId>) -> &'static str {
    let has_link = decision.nodes.iter().flat_map(|node| &node.sums).any(|sum| sum.by.len() > 1);
    match decision.kind {
        DecisionKind::Backward if has_link => "own cost + inter-AS link + cost onward",
        DecisionKind::Backward => "own cost + cost onward",
        DecisionKind::Forward => "cost so far + own cost",
        DecisionKind::Stitch => "forward tree + backward tree",
        DecisionKind::Search => "cost so far + a child's cost or an inter-domain link",
    }
}

/// `From ABR1`, or `To ABR1` where costs count from the source.
pub fn sums_heading(network: &Network, kind: DecisionKind, node: &NodeSums<NodeId>) -> String {
    let name = &network.node(node.node).name;
    match kind {
        DecisionKind::Backward | DecisionKind::Stitch => format!("From {name}"),
        DecisionKind::Forward | DecisionKind::Search => format!("To {name}"),
    }
}

/// `by ABR4: 1 + 3 = 4 (kept)`. A sum without a rival needs no word on its fate.
pub fn sum_words(network: &Network, sum: &Sum<NodeId>, has_rival: bool) -> String {
    let by = listed(sum.by.iter().map(|&node| &network.node(node).name), "and");
    let terms: Vec<_> = sum.terms.iter().map(ToString::to_string).collect();
    let fate = match sum.status {
        SumStatus::Kept if has_rival => " (kept)",
        SumStatus::Kept | SumStatus::Beaten => "",
        SumStatus::BreaksBound => " (breaks a bound)",
        SumStatus::Loops => " (loops)",
    };
    format!("by {by}: {} = {}{fate}", terms.join(" + "), sum.total())
}

/// FSPC: the two terms of the cost of a `candidate` that `expansion` has added or made cheaper.
pub fn candidate_terms(expansion: &Expansion, candidate: &Candidate) -> Option<[u64; 2]> {
    let link = candidate.metrics.cost.checked_sub(expansion.cost).filter(|_| candidate.is_new)?;
    Some([expansion.cost, link])
}
