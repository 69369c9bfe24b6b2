//! Merges what the PCEs worked out into the order of the messages.

use crate::sim::{Noted, Outcome};

/// For each message of the trace, the notes that were finished just before it was sent; and last,
/// those that no message followed. Of several messages sent at that instant, a note goes with the
/// first from its own PCE, which is the one that carries its result.
pub fn notes_by_message(outcome: &Outcome) -> Vec<Vec<&Noted>> {
    let trace = &outcome.trace;
    let mut notes = vec![Vec::new(); trace.len() + 1];
    for noted in &outcome.notes {
        let later = (noted.cause + 1..trace.len()).find(|&index| trace[index].sent >= noted.ended);
        let first = later.unwrap_or(trace.len());
        let mut at_once =
            (first..trace.len()).take_while(|&it| trace[it].sent == trace[first].sent);
        let own = at_once.find(|&index| trace[index].from == noted.pce);
        notes[own.unwrap_or(first)].push(noted);
    }
    notes
}
