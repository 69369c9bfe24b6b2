//! The validated vocabulary that every other layer shares. It imports none of them.

mod choice;
mod ids;
mod lan;
mod network;
mod path;
mod path_list;
mod phrases;
mod policy;
mod procedure;
mod request;
mod segment_routing;
mod units;

pub use choice::Choice;
pub(crate) use choice::choice;
pub use ids::*;
pub use lan::{Lan, LanMember};
pub use network::*;
pub use path::*;
pub use path_list::*;
pub use phrases::*;
pub use policy::*;
pub use procedure::*;
pub use request::*;
pub use segment_routing::{MplsLabel, Srgb};
pub use units::*;
