//! The procedures. Each has the plain case in its `mod.rs`, in the order of its specification, and
//! the variants beside it.

pub mod brpc;
pub mod decision;
pub mod disjoint;
pub mod drpc;
pub mod fspc;
pub mod hpce;
pub mod per_domain;
mod special_links;
mod vspt;
