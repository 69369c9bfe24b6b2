//! The speakers of PCEP: the PCEs of the domains, the parent PCE and the PCC.
//!
//! Each is a [`Node`], which keeps its sessions and a job for each computation. They differ in what
//! their jobs do: [`Pce`], [`Parent`] and [`Pcc`]. A PCE knows its own [`Ted`]s, the directory of
//! PCEs, and what messages have told it.

mod domain_pce;
mod ingress;
pub mod node;
mod observation;
mod parent;
mod pcc;
mod procedure;
mod purpose;
#[cfg(test)]
mod tests;

pub use domain_pce::{Pce, PceJob, PceKnowledge};
pub use ingress::locate;
pub use node::confidential::{Segment, SegmentStore};
pub use node::policy::{ErrorKind, ds_lists, structure_needed};
pub use node::query::Query;
pub use node::ted::{BoundaryNode, Exit, Ted};
pub use node::{Node, RunsOn};
pub use observation::{Discard, Finding, Listed, Observation, TreeKind, Verdict};
pub use parent::{DomainMap, Parent, ParentJob};
pub use pcc::{Pcc, as_sent};
pub use procedure::decision::{Decision, DecisionKind, NodeSums, Sum, SumStatus};
pub use procedure::disjoint::{disjoint_rules, overloaded_heads};
pub use procedure::drpc::designated_stitcher;
pub use purpose::Purpose;
