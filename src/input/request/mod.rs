//! Requests, from a topology, a file of rows or flags, as docs/requests.md describes them.

mod columns;
mod keys;
mod lines;
mod matrix;
mod present_route;
mod resolve;
mod rows;
mod spec;

pub(super) use keys::{ReoptimizeKey, RequestKey};
pub use rows::{RequestRows, Row};
pub use spec::{ReoptimizeSpec, RequestSpec, parse_reoptimize};

#[cfg(test)]
mod tests;
