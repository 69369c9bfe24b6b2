//! `pcepath decode`: PCEP bytes or a capture to text or JSON.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};

use super::{Exit, Streams, files};
use crate::input::{decode_text, parse_choice, parse_hex};
use crate::model::CodePoints;
use crate::pcep::capture::{self, CaptureError, Messages};
use crate::pcep::wire::numbers::PORT;
use crate::report::decoded;

const EXAMPLES: &str = "\
Examples:
  pcepath compute --pcap run.pcap topology.yaml && pcepath decode run.pcap
  echo 2001000c 01100008 201e7800 | pcepath decode -
  pcepath decode --format json run.pcap | jq -r .type";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Decode {
    /// Raw bytes, hexadecimal text, pcap or pcapng; - is standard input
    file: PathBuf,
    /// How to print the messages
    #[arg(long, value_enum, default_value_t = Format::Text, ignore_case = true)]
    format: Format,
    /// Which numbers the drafts' extensions have: draft or safe
    #[arg(long, default_value_t = CodePoints::Draft, value_parser = parse_choice::<CodePoints>)]
    codepoints: CodePoints,
    /// The TCP port of PCEP in a capture [default: 4189]
    #[arg(long)]
    port: Option<u16>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Each message with its objects below it
    Text,
    /// One object a line, one for each message
    Json,
}

impl Decode {
    /// Prints every message that can be read, and an error for each that cannot.
    pub fn run(self, streams: &mut Streams) -> anyhow::Result<Exit> {
        let name = files::display_name(&self.file);
        let bytes = files::read(&self.file, streams)?;
        let (messages, fault) = self.find_messages(&bytes).with_context(|| name.clone())?;
        let mut out = BufWriter::new(&mut *streams.stdout);
        let mut exit = Exit::Success;
        for found in messages {
            match (&found.message, self.format) {
                (Ok(pdu), Format::Text) => {
                    decoded::write_text(&mut out, &found, pdu, self.codepoints)?
                }
                (Ok(pdu), Format::Json) => {
                    decoded::write_json(&mut out, &found, pdu, self.codepoints)?
                }
                (Err(error), _) => {
                    let place = found.sighting.map_or_else(String::new, |seen| {
                        format!("packet {}, stream {}, ", seen.packet, seen.flow)
                    });
                    out.flush()?;
                    writeln!(streams.stderr, "error: {name}: {place}{error}")?;
                    exit = Exit::BadInput;
                }
            }
        }
        out.flush()?;
        fault.map_or(Ok(exit), |fault| Err(fault).context(name))
    }

    fn find_messages(&self, bytes: &[u8]) -> anyhow::Result<(Messages, Option<CaptureError>)> {
        if capture::is_capture(bytes) {
            return Ok(capture::read_capture(bytes, self.port.unwrap_or(PORT)));
        }
        ensure!(self.port.is_none(), "--port applies to pcap and pcapng, and this is neither");
        let spelt = is_text(bytes).then(|| parse_hex(&decode_text(bytes)?)).transpose()?;
        let bytes = spelt.as_deref().unwrap_or(bytes);
        ensure!(!bytes.is_empty(), "at byte 0: it holds no bytes to decode");
        Ok((capture::read_stream(bytes), None))
    }
}

/// A PCEP header starts with a space, and may go on with a tab or a line end, but its length or
/// its first object always brings another control code.
fn is_text(bytes: &[u8]) -> bool {
    let is_utf16 = bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF");
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    is_utf16 || !bytes.iter().any(is_binary) && !bytes.trim_ascii().is_empty()
}
