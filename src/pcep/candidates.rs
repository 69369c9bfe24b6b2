//! FSPC's candidate node list and result path tree.
use crate::model::*;

/// Paths across one domain that start at the same node.
#[derive(Debug, Clone)]
pub struct Fan {
    pub paths: Vec<Path>,
}

/// The candidate node list and the result path tree, kept as one list (FSPC section 5.2).
#[derive(Debug, Clone)]
pub struct CandidateList {}

/// One node of the list, with what its ERO, METRIC and NODE-FLAGS objects say (FSPC section 7).
#[derive(Debug, Clone)]
pub struct ListedNode {
    pub node: NodeId,
    /// From the source.
    pub metrics: Metrics,
    /// From the previous node, which is its start; it has no hops for the source.
    pub segment: Path,
    pub is_source: bool,
    pub is_destination: bool,
    /// The T flag: it is on the result path tree, and no longer a candidate.
    pub on_tree: bool,
    /// The domain that added it, which is the one with the C flag. Its PCE is the PCE-ID.
    pub added_by: DomainId,
    /// The domains that it lies in, each with its V flag: whether it has been expanded there.
    pub domains: Vec<(DomainId, bool)>,
}

impl CandidateList {
    /// The result path tree, then the candidates, each cheapest first.
    pub fn listed(&self) -> Vec<ListedNode> {
        Vec::new()
    }
}
