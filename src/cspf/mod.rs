//! Constrained shortest path searches. They know nothing of PCEP or of procedures.
//!
//! Every search minimises cost and then hops. So each hop weighs something, and a best walk never
//! holds a loop, even over links of metric 0.
//!
//! Most searches here extend *branches*: the paths of a VSPT that has come from a neighbouring
//! domain, or the end points themselves as paths without hops.

mod adjacency;
mod alternatives;
mod best_paths;
mod budget;
mod candidates;
mod dijkstra;
mod disjoint;
mod dominance;
mod extend;
mod graph;
mod known_paths;
mod labels;
mod lower_bounds;
mod multipoint;
mod partition;
mod pruned;
mod queue;
mod search;
mod te_graph;
#[cfg(test)]
mod tests;
mod two_ended;
mod weighted;

pub use alternatives::with_alternatives;
pub use budget::Budget;
pub use candidates::{Candidate, CandidateId, CandidateList, Origin, SearchRules};
pub use dijkstra::Dijkstra;
pub use disjoint::{
    AskedLeg, Bans, Bottleneck, DisjointExtender, DisjointLegs, DisjointRules, ExtendedPath,
    InterDomainLink,
};
pub use dominance::Dominance;
pub use extend::{Extender, Extension, Rules, vias_passed};
pub use graph::Graph;
pub use labels::{
    Labelling, PrefixSid, SidTable, SrDomain, fitting_or_shallowest, for_hidden_segment,
};
pub use lower_bounds::{LowerBounds, Measure};
pub use multipoint::Multipoint;
pub use partition::PartitionedGraph;
pub use pruned::PrunedGraph;
pub use queue::{Queue, Rank, UNREACHED, rank_of};
pub use te_graph::TeGraph;
