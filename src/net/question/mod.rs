//! A request from a client. That may be a router or a foreign PCE, which names no procedure and no
//! domain, and knows none of pcepath's own objects.
//!
//! Whatever it asks becomes ordinary requests for the node. Mostly one is enough. It takes more
//! where a constraint is only a wish, where an address can be read in two ways, and where several
//! paths belong together.

mod answer;
mod answering;
mod asked;
mod demand;
mod entry_tree;
mod errand;
mod inclusions;
mod judge;
mod sets;
mod solve;
mod validity;

pub use answer::{Answer, Form, Rejection, error_pdu};
pub use answering::is_foreign;
pub use asked::{Asking, Question, objective_of};
pub use demand::{Demand, recorded_route};
pub use errand::{Errand, Step};
pub use sets::{Sets, separate};
pub use solve::{Together, solve};
pub use validity::{check_rro, sr_capability};
