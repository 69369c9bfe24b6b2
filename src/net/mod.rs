//! The second driver of nodes, beside the simulator: PCEP over TCP, on the real clock.
//!
//! Every socket of `serve` and `compute --connect` is in here. One thread does all the reading and
//! writing and keeps the node, and a bounded pool runs its jobs. So the number of threads does not
//! depend on the sessions or the requests.

mod client;
mod connection;
mod framing;
mod host;
mod limits;
mod question;
mod server;
mod service;
mod stateful;

pub use client::{Client, Passed};
pub use server::{Listener, Server, ServerOptions};
pub use service::{About, Outcome, Profile, Runs, Service, Snapshot, View};
pub use stateful::StatefulOptions;
#[cfg(any(test, fuzzing))]
pub use {
    connection::Ended, connection::News, framing::Framing, host::Host, host::Output,
    question::separate,
};
