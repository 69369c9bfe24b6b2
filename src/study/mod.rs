//! Questions that take many runs of the simulator to answer: how the procedures compare, what a
//! failure would do, and what a series of reservations leaves.
//!
//! A study produces data. `report` puts it into words, and `cli` spreads its runs over threads.

mod answer;
pub mod comparison;
pub mod reservations;
pub mod summary;
pub mod whatif;

pub use answer::Status;
