//! Wire messages for people and for scripts.

mod json;
mod wording;

use std::borrow::Cow;
use std::io::{self, Write};

pub use json::write_json;
pub(super) use wording::{Names, Wording};

use crate::model::CodePoints;
use crate::pcep::capture::Found;
use crate::pcep::wire::{Pdu, display};

/// Wide enough for the name of any object that pcepath sends.
const NAME_WIDTH: usize = 12;
const LINE_WIDTH: usize = 80;

/// A heading, then each object with its TLVs below it.
pub fn write_text(
    out: &mut dyn Write,
    found: &Found,
    message: &Pdu,
    code_points: CodePoints,
) -> io::Result<()> {
    write!(out, "{}, {} bytes", type_name(message), found.length)?;
    match found.sighting {
        Some(seen) => {
            let (seconds, micros) = (seen.time.as_secs(), seen.time.subsec_micros());
            writeln!(out, ", at {seconds}.{micros:06}s, {}", seen.flow)?;
        }
        None => writeln!(out, ", at byte {}", found.offset)?,
    }
    let wording = Wording { names: &wording::Nameless, code_points };
    let indent = " ".repeat(NAME_WIDTH + 4);
    let mut write_wrapped = |start: &str, text: &str| {
        let options = textwrap::Options::new(LINE_WIDTH)
            .initial_indent(start)
            .subsequent_indent(&indent)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
        writeln!(out, "{}", textwrap::fill(text, options))
    };
    for object in &message.objects {
        let start = format!("  {:NAME_WIDTH$}  ", wording::object_name(object));
        write_wrapped(&start, &wording.object(object))?;
        for tlv in wording.tlvs(&object.tlvs) {
            write_wrapped(&indent, &format!("TLV {tlv}"))?;
        }
    }
    Ok(())
}

/// As in a trace, or `type 99`.
fn type_name(message: &Pdu) -> Cow<'static, str> {
    name_or_number(display::message_name(message.kind), "type", message.kind)
}

fn name_or_number(
    name: Option<&'static str>,
    noun: &str,
    number: impl Into<u32>,
) -> Cow<'static, str> {
    name.map_or_else(|| format!("{noun} {}", number.into()).into(), Cow::Borrowed)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
