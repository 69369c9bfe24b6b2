//! Any value as one line of JSON.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::report::words;

/// Appends `value` as one line that is safe to show on a terminal.
pub fn write_line(value: &impl Serialize, out: &mut Vec<u8>) {
    let start = out.len();
    value
        .serialize(&mut Serializer::with_formatter(&mut *out, Splicing))
        .expect("plain data always goes into a Vec");
    // JSON itself demands escapes only below U+0020.
    if out[start..].iter().fold(0, |highest, &byte| byte.max(highest)) >= 0x7f {
        for character in String::from_utf8_lossy(&out.split_off(start)).chars() {
            let _ = match words::steers_terminal(character) {
                true => write!(out, "\\u{:04x}", u32::from(character)),
                false => write!(out, "{character}"),
            };
        }
    }
    out.push(b'\n');
}

/// `text` as a JSON string.
pub fn quoted(text: &str) -> String {
    let mut line = Vec::new();
    write_line(&text, &mut line);
    String::from_utf8_lossy(line.trim_ascii_end()).into_owned()
}

/// Compact JSON in which bytes are taken as JSON already, as a path gives itself.
struct Splicing;

impl Formatter for Splicing {
    fn write_byte_array<W: ?Sized + Write>(&mut self, out: &mut W, json: &[u8]) -> io::Result<()> {
        out.write_all(json)
    }
}
