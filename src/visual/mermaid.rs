//! The trace as a Mermaid sequence diagram.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::picture::caption;
use super::picture::lettering::visible;
use crate::model::Speaker;
use crate::pcep::Message;
use crate::report::Report;
use crate::report::words;
use crate::sim::{Fate, Note, Noted};
use crate::visual::timeline::notes_by_message;

/// One diagram for all the reports, each under a note that names it.
pub fn write(reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "sequenceDiagram")?;
    let events = reports.iter().flat_map(|report| &report.outcome.trace);
    let mut speakers: BTreeSet<Speaker> = events.flat_map(|event| [event.from, event.to]).collect();
    speakers.insert(Speaker::Pcc);
    let (Some(first), Some(&last)) = (reports.first(), speakers.last()) else { return Ok(()) };
    for &speaker in &speakers {
        let name = text(first.network.speaker_name(speaker));
        writeln!(out, "    participant {} as {name}", id(speaker))?;
    }
    let everyone = format!("{},{}", id(Speaker::Pcc), id(last));
    for report in reports {
        writeln!(out, "    Note over {everyone}: {}", text(&caption::title(report)))?;
        write_trace(report, out)?;
        writeln!(out, "    Note over {everyone}: {}", text(&caption::summary(report)))?;
    }
    Ok(())
}

fn write_trace(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let notes = notes_by_message(report.outcome);
    for (index, event) in report.outcome.trace.iter().enumerate() {
        write_notes(report, &notes[index], out)?;
        let arrow = match (&event.message, event.fate) {
            (Message::Reply(_) | Message::Error(_), Fate::Handled) => "-->>",
            (Message::Reply(_) | Message::Error(_), _) => "--x",
            (_, Fate::Handled) => "->>",
            _ => "-x",
        };
        let flags: Vec<&str> = event.message.flags().iter().map(|flag| flag.name()).collect();
        let flags =
            if flags.is_empty() { String::new() } else { format!(" [{}]", flags.join(" ")) };
        let heading = text(&format!("{} at {}{flags}", event.message.type_name(), event.sent));
        let note = text(&words::event_note(report, index));
        writeln!(out, "    {}{arrow}{}: {heading}<br/>{note}", id(event.from), id(event.to))?;
    }
    write_notes(report, &notes[report.outcome.trace.len()], out)
}

fn write_notes(report: &Report, notes: &[&Noted], out: &mut dyn Write) -> io::Result<()> {
    for by_one in notes.chunk_by(|a, b| a.pce == b.pce) {
        let (mut deeds, mut expanded) = (Vec::new(), Vec::new());
        for noted in by_one {
            match &noted.note {
                Note::Tree(tree) => deeds.push(words::tree_title(report, tree)),
                Note::Decision(_) => {}
                Note::SharedSrlgs(srlgs) => {
                    deeds.push(format!("the paths share {}", words::srlg_words(srlgs)));
                }
                Note::DroppedLinks(links) => {
                    deeds.push(format!("drops {}", words::counted(links.len(), "link")));
                }
                Note::Expansion(expansion) => {
                    expanded.push(&report.network.node(expansion.node).name)
                }
            }
        }
        match expanded.len() {
            0 => {}
            1..=4 => deeds.push(format!("expands {}", words::listed(expanded, "and"))),
            many => deeds.push(format!("expands {many} candidates")),
        }
        if deeds.is_empty() {
            continue;
        }
        let deeds: Vec<String> = deeds.iter().map(|deed| text(deed)).collect();
        writeln!(out, "    Note over {}: {}", id(by_one[0].pce), deeds.join("<br/>"))?;
    }
    Ok(())
}

/// Names never serve as identifiers, where a word such as `end` would be syntax.
fn id(speaker: Speaker) -> String {
    match speaker {
        Speaker::Pcc => "pcc".into(),
        Speaker::Pce(pce) => format!("pce{}", pce.0 + 1),
        Speaker::Parent => "pce_parent".into(),
        Speaker::Flat => "pce_flat".into(),
    }
}

/// Spells as an entity code whatever Mermaid might take for syntax, markup or a directive.
fn text(raw: &str) -> String {
    let raw = visible(raw);
    let mut safe = String::with_capacity(raw.len());
    for (index, letter) in raw.char_indices() {
        // `wrap:` and `nowrap:` at the start of a text are settings.
        let is_plain_colon = letter == ':' && !raw[..index].ends_with("wrap");
        if !letter.is_ascii()
            || letter.is_alphanumeric()
            || " .,-_/()[]'>".contains(letter)
            || is_plain_colon
        {
            safe.push(letter);
        } else {
            safe += &format!("#{};", u32::from(letter));
        }
    }
    safe
}
