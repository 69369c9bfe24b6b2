//! An independent judge of the procedures: random networks, a brute force over their simple
//! paths, and the comparison of its answers with pcepath's.
//!
//! Nothing here shares code with the product, which it knows only by its command line and JSON.
//! `PCEPATH_SCALE=50` runs fifty times as many cases, and `PCEPATH_SEED=n` starts at seed `n`.

mod brute_force;
mod judge;
mod labels;
mod query;
mod random_query;
mod random_world;
mod shrink;
mod trial;
mod world;

pub use brute_force::*;
pub use judge::*;
pub use labels::*;
pub use query::*;
pub use random_query::*;
pub use random_world::*;
pub use trial::*;
pub use world::*;

pub type Random = rand_chacha::ChaCha8Rng;
