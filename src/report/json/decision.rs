//! The sums that a PCE compared.

use serde::Serialize;

use crate::model::{Choice, Cost, Network, NodeId};
use crate::pce::{Decision, NodeSums, Sum};

/// One for each node of a decision.
#[derive(Serialize)]
pub struct DecisionObject<'a> {
    pce: &'a str,
    kind: &'static str,
    domain: Option<&'a str>,
    node: &'a str,
    sums: Vec<SumObject<'a>>,
}

#[derive(Serialize)]
struct SumObject<'a> {
    by: Vec<&'a str>,
    terms: Vec<Cost>,
    cost: Cost,
    status: &'static str,
}

impl<'a> DecisionObject<'a> {
    pub fn all_of(network: &'a Network, pce: &'a str, decision: &Decision<NodeId>) -> Vec<Self> {
        let name = |node: &NodeId| &*network.node(*node).name;
        let sum = |sum: &Sum<NodeId>| SumObject {
            by: sum.by.iter().map(name).collect(),
            terms: sum.terms.clone(),
            cost: sum.total(),
            status: sum.status.keyword(),
        };
        let object = |node: &NodeSums<NodeId>| Self {
            pce,
            kind: decision.kind.keyword(),
            domain: decision.domain.map(|domain| &*network.domain(domain).name),
            node: name(&node.node),
            sums: node.sums.iter().map(sum).collect(),
        };
        decision.nodes.iter().map(object).collect()
    }
}
