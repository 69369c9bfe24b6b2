//! PCEP: the typed messages that PCEs exchange, and their form on the wire.

mod candidates;
mod failure;
mod message;

pub use candidates::*;
pub use failure::*;
pub use message::*;
