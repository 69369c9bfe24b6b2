//! Requests, from a topology, a file of rows or flags, as docs/requests.md describes them.

mod columns;
mod keys;
mod kinds;
mod lines;
mod matrix;
mod present_route;
mod reoptimize;
mod resolve;
mod rows;
mod spec;

pub use keys::{RequestKey, RequestSpec};
pub use kinds::Shape;
#[cfg(test)]
pub(super) use reoptimize::ReoptimizeKey;
pub use reoptimize::ReoptimizeSpec;
pub use rows::{RequestRows, Row};

#[cfg(test)]
mod tests;
