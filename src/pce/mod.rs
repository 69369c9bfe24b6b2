//! The speakers of PCEP as state machines: the PCEs of the domains, the parent PCE and the PCC.
//!
//! Each takes an [`Input`] and leaves [`Action`]s for whoever drives it. None has a clock, a thread
//! or a socket. A PCE knows its own [`Ted`]s, the directory of PCEs, and what messages have told it.
//!
//! Each procedure is one module, with the plain case in its `mod.rs` in the order of its
//! specification. `domain_pce.rs` hands them their messages.

mod action;
mod best_answer;
mod brpc;
mod confidential;
mod decision;
mod disjoint;
mod domain_pce;
mod drpc;
mod fspc;
mod hpce;
mod label_stack;
mod locate;
mod observation;
mod parent;
mod pcc;
mod peers;
mod per_domain;
mod policy;
mod reentry;
mod sequence_search;
mod session;
mod sid_depth;
mod special_links;
mod ted;
#[cfg(test)]
mod tests;
mod vspt;

pub use action::{Action, Input, Participant, Purpose, StateMachine};
pub use confidential::{Segment, SegmentStore};
pub use decision::{Decision, DecisionKind, NodeSums, Sum, SumStatus};
pub use disjoint::disjoint_rules;
pub use domain_pce::{Pce, PceKnowledge};
pub use drpc::designated_stitcher;
pub use label_stack::{PrefixSid, SidTable};
pub use locate::{Locator, located, sought};
pub use observation::{Discard, Finding, Listed, Observation, TreeKind};
pub use parent::{DomainMap, Parent, RecentProposals};
pub use pcc::{Pcc, Verdict, as_sent};
pub use peers::{Incoming, Numbering, Peers};
pub use policy::{Accepted, ErrorKind, ds_lists, hpce_role, open, structure_needed};
pub use session::{State as SessionState, Step, Timer, Trigger, transition};
pub use sid_depth::DepthSearch;
pub use ted::{BoundaryNode, Exit, Ted};
