//! Searches on one graph. They know nothing of domains, PCEs or messages.
//!
//! Every search minimises cost and then hops. Each hop so weighs something, and a best walk never
//! holds a loop, even over links of metric 0.

mod budget;
mod cache;
mod cover;
mod dijkstra;
mod extend;
mod graph;
mod keep;
mod meet;
mod multipoint;
mod nearest;
mod overlay;
mod pair;
mod view;

pub use budget::Budget;
pub use cache::Topography;
pub use cover::cover;
pub use extend::{Extender, Extension, Rules, vias_passed};
pub use graph::Graph;
pub use keep::Keep;
pub use multipoint::Multipoint;
pub use overlay::Interiors;
pub use pair::{Bans, PairFinder, PairRules, Resource};
pub use view::Lens;
