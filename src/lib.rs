//! Inter-domain path computation among simulated PCEs.
//!
//! The library is the `pcepath` command as a function: [`run`] takes a command line and the
//! [`Streams`] to use, and returns the [`Exit`]. It never exits the process.

mod cli;
mod cspf;
#[cfg(fuzzing)]
pub mod fuzz;
mod input;
mod model;
mod pce;
mod pcep;
mod report;
mod sim;
mod study;

pub use cli::{Exit, Streams, run};
