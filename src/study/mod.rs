//! Questions that take many runs of the simulator to answer: why there is no path, how the
//! procedures compare, what a failure would do, what a series of reservations leaves, and what
//! traffic over time meets.
//!
//! A study produces data. `report` puts it into words, and `cli` spreads its runs over threads.

mod cheaper;
pub mod comparison;
mod elsewhere;
mod explain;
pub mod full_link;
pub mod rerouting;
pub mod reservations;
mod sharing;
pub mod summary;
pub mod traffic;
pub mod whatif;

pub use explain::run_and_explain;

use crate::pcep::Inexact;
use crate::sim::Outcome;

/// Whether nothing cut the search short, so that its NO-PATH is the procedure's last word. The reasons
/// up to `ManyLeaves` are how a procedure always works, and not limits or faults.
fn has_searched_fully(outcome: &Outcome) -> bool {
    outcome.inexact <= Some(Inexact::ManyLeaves)
}
