//! The PCEs and the PCC, as state machines.
//!
//! Each takes an [`Input`] and leaves [`Action`]s in an [`Outbox`]. None has a clock, a thread or a
//! socket. A PCE knows its own [`Ted`]s, the [`Directory`] of PCEs, and what messages have told it.

mod admission;
mod brpc;
mod conceal;
mod directory;
mod drpc;
mod fspc;
mod machine;
mod multipoint;
mod note;
mod outbox;
mod parent;
mod pcc;
mod per_domain;
mod segments;
mod sequences;
pub mod session;
mod ted;
mod vspt;

pub use admission::structure_needed;
pub use directory::Directory;
pub use drpc::designated_stitcher;
pub use machine::{Memory, Pce};
pub use note::*;
pub use outbox::{Action, Input, Outbox};
pub use parent::{Border, DomainMap, Parent, ParentMemory};
pub use pcc::Pcc;
pub use ted::{Boundary, Exit, Exits, Ted};
