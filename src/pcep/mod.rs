//! PCEP: the typed messages that PCEs exchange, and their form on the wire.

mod candidates;
pub mod capture;
mod failure;
pub mod lower;
mod message;
pub mod wire;

pub use candidates::*;
pub use failure::*;
pub use message::*;
