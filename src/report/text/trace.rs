//! The messages that were exchanged, and what they add up to.

use super::Column::{Left, Right};
use super::{Page, Table, Tone};
use crate::pce::Purpose;
use crate::pcep::Message;
use crate::report::{Report, words};
use crate::sim::Fate;

pub fn write(report: &Report, page: &mut Page) {
    let name = |speaker| report.network.speaker_name(speaker);
    page.section("Messages");
    let mut table = Table::new([
        Right("Sent"),
        Left("From > To"),
        Left("Type"),
        Left("Flags"),
        Right("Bytes"),
        Left("What it does"),
    ]);
    for (index, event) in report.outcome.trace.iter().enumerate() {
        let tone = match (&event.message, event.fate) {
            (Message::Error(_), _) => Tone::Bad,
            (_, Fate::Stale | Fate::LostRace(_) | Fate::Ignored) => Tone::Warning,
            _ if event.purpose == Purpose::Session => Tone::Faint,
            _ => Tone::Plain,
        };
        let flags: Vec<_> = event.message.flags().iter().map(|flag| flag.name()).collect();
        let cells = [
            event.sent.to_string(),
            format!("{} > {}", name(event.from), name(event.to)),
            event.message.type_name().into(),
            flags.join(","),
            report.bytes(event).to_string(),
            words::event_note(report, index),
        ];
        table.row(tone, cells);
    }
    page.table(&table);
    for event in &report.outcome.trace {
        if let Fate::LostRace(race) = event.fate {
            let (from, to) = (name(event.from), name(event.to));
            let how = words::race_words(race, from, to);
            page.detail(Tone::Warning, &format!("{to} discards the forward tree: {how}."));
        }
    }
}

pub fn write_stats(report: &Report, page: &mut Page) {
    let stats = &report.outcome.stats;
    let mut parts = vec![words::counted(stats.messages, "message")];
    let about = if report.outcome.is_trace_abridged() { "about " } else { "" };
    let bytes = report.recorded_bytes().map(|bytes| words::counted(bytes, "byte"));
    parts.extend(bytes.map(|bytes| format!("{about}{bytes}")));
    parts.push(words::counted(stats.pces, "PCE"));
    if stats.sequences.len() > 1 {
        parts.push(format!("{} domain sequences", stats.sequences.len()));
    }
    let clock = if stats.is_real_time { "real" } else { "simulated" };
    page.section(&format!("Totals: {}, {clock} time {}", parts.join(", "), stats.time));
    if stats.peers.is_empty() {
        return;
    }
    let mut table = Table::new([
        Left("Requests to peers"),
        Right("Completed"),
        Right("Unrecognized"),
        Right("Unsupported"),
    ]);
    for counters in &stats.peers {
        let name = |speaker| report.network.speaker_name(speaker);
        let cells = [
            format!("{} > {}", name(counters.pce), name(counters.peer)),
            counters.completed.to_string(),
            counters.unrecognized.to_string(),
            counters.unsupported.to_string(),
        ];
        table.row(Tone::Plain, cells);
    }
    page.table(&table);
}
