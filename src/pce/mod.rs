//! The PCEs and the PCC, as state machines.

mod note;

pub use note::*;
