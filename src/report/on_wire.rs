//! The messages of a trace as they travel.

use super::Report;
use crate::sim::Event;

impl Report<'_> {
    /// The length of an event's message on the wire, over all its fragments.
    pub fn bytes(&self, _event: &Event) -> usize {
        0
    }

    /// The length of every message of the trace but those that set up sessions.
    pub fn total_bytes(&self) -> usize {
        0
    }

    /// One short line for each object of an event's message, with names in place of addresses.
    /// The names are as the user typed them, so the caller escapes them.
    pub fn object_lines(&self, _event: &Event) -> Vec<String> {
        Vec::new()
    }
}
