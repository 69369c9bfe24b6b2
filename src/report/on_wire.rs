//! The messages of a trace as they travel.

use super::Report;
use super::address_book::NetworkBook;
use super::decoded::Wording;
use crate::pce::Purpose;
use crate::pcep::lower::Lowering;
use crate::pcep::wire::Pdu;
use crate::sim::Event;

impl Report<'_> {
    /// The length of an event's message on the wire, over all its fragments.
    pub fn bytes(&self, event: &Event) -> usize {
        self.bytes_of([event])
    }

    /// The length of every message of the trace but those that set up sessions.
    pub fn total_bytes(&self) -> usize {
        let trace = self.outcome.trace.iter();
        self.bytes_of(trace.filter(|event| event.purpose != Purpose::SessionSetUp))
    }

    /// One short line for each object of an event's message, with names in place of addresses.
    /// The names are as the user typed them, so the caller escapes them.
    pub fn object_lines(&self, event: &Event) -> Vec<String> {
        let book = NetworkBook::remembering(self.network);
        let fragments = self.lower(&book, event, 0);
        let wording = Wording { names: &book, code_points: self.code_points };
        let objects = fragments.iter().flat_map(|fragment| &fragment.objects);
        objects.map(|object| wording.one_line(object)).collect()
    }

    fn bytes_of<'e>(&self, events: impl IntoIterator<Item = &'e Event>) -> usize {
        let book = NetworkBook::new(self.network);
        let fragments = events.into_iter().flat_map(|event| self.lower(&book, event, 0));
        fragments.map(|fragment| fragment.size()).sum()
    }

    pub(super) fn lower(&self, book: &NetworkBook, event: &Event, ids_used: u32) -> Vec<Pdu> {
        let (code_points, timeout) = (self.code_points, self.network.timing.timeout);
        Lowering { book, code_points, timeout, ids_used }.lower(
            &event.message,
            event.from,
            event.to,
        )
    }
}
