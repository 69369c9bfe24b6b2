//! Questions that take many runs of the simulator to answer: why there is no path, how the
//! procedures compare, what a failure would do, and what a series of reservations leaves.
//!
//! A study produces data. `report` puts it into words, and `cli` spreads its runs over threads.

mod cheaper;
pub mod comparison;
mod explain;
pub mod full_link;
pub mod rerouting;
pub mod reservations;
mod sharing;
pub mod summary;
pub mod whatif;

pub use explain::run_and_explain;
