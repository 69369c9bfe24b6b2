//! PCEP over TCP, on the real clock: the second driver of the state machines, beside the simulator.
//!
//! Every socket and every thread of `serve` and `compute --connect` is in here. A session has a
//! thread that reads and one that writes. Each request has a thread too, with state machines of its
//! own, so a slow request holds up no other and leaves nothing behind.

mod client;
mod client_request;
mod computation;
mod framing;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod limits;
mod routing;
mod served;
mod server;
mod session;

pub use client::Client;
pub use served::{AnswerOptions, Entry, Served};
pub use server::{Server, ServerOptions};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic ends one request only, so the others must be able to go on with what it had locked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
