//! Decoded lines from a stream, each as soon as it has arrived.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, Encoding};

use crate::input::encoding::{
    SIGNATURE_BYTES, damaged_utf16, decode_narrow, encoding_warning, utf16_of,
};
use crate::input::{Invalid, invalid, limits};

const CHUNK_BYTES: usize = 64 << 10;

pub(super) struct NumberedLine {
    pub number: usize,
    pub text: String,
}

enum Decoding {
    /// The bytes so far, which are too few to tell.
    Undecided(Vec<u8>),
    Narrow,
    Utf16(Decoder),
}

pub(super) struct LineReader<R> {
    reader: R,
    chunk: Vec<u8>,
    decoding: Decoding,
    /// The line that has not ended yet.
    partial: Vec<u8>,
    /// Whether the last line ended in CR, so that an LF next belongs to it.
    after_return: bool,
    /// The number of the line in `partial`.
    pub number: usize,
    pub arrived: VecDeque<NumberedLine>,
    pub has_ended: bool,
    has_guessed_encoding: bool,
    /// About the first line whose encoding had to be guessed, until it is taken.
    pub encoding_warning: Option<String>,
}

impl<R: Read> LineReader<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            chunk: vec![0; CHUNK_BYTES],
            decoding: Decoding::Undecided(Vec::new()),
            partial: Vec::new(),
            after_return: false,
            number: 1,
            arrived: VecDeque::new(),
            has_ended: false,
            has_guessed_encoding: false,
            encoding_warning: None,
        }
    }

    /// Waits for more input, and adds the lines that it completes to `arrived`.
    pub fn wait(&mut self) -> Result<(), Invalid> {
        let count = loop {
            match self.reader.read(&mut self.chunk) {
                Ok(count) => break count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(invalid!("cannot read it: {error}")),
            }
        };
        self.has_ended = count == 0;
        let chunk = std::mem::take(&mut self.chunk);
        let decoded = self.decode(&chunk[..count]);
        self.chunk = chunk;
        decoded?;
        if self.has_ended && !self.partial.is_empty() {
            self.end_line()?;
        }
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<(), Invalid> {
        match &mut self.decoding {
            Decoding::Narrow => self.split(bytes),
            Decoding::Undecided(head) => {
                head.extend_from_slice(bytes);
                if head.len() < SIGNATURE_BYTES && !self.has_ended {
                    return Ok(());
                }
                let head = std::mem::take(head);
                let decoder = utf16_of(&head)?.map(Encoding::new_decoder_with_bom_removal);
                self.decoding = decoder.map_or(Decoding::Narrow, Decoding::Utf16);
                self.decode(&head)
            }
            Decoding::Utf16(decoder) => {
                // Two bytes become at most three, and up to three may be left from before.
                let mut text = String::with_capacity(2 * bytes.len() + 16);
                let (_, _, is_damaged) = decoder.decode_to_string(bytes, &mut text, self.has_ended);
                if is_damaged { Err(damaged_utf16()) } else { self.split(text.as_bytes()) }
            }
        }
    }

    fn split(&mut self, bytes: &[u8]) -> Result<(), Invalid> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
            if std::mem::replace(&mut self.after_return, piece.ends_with(b"\r")) && piece == b"\n" {
                continue;
            }
            let ended = piece.strip_suffix(b"\n").or_else(|| piece.strip_suffix(b"\r"));
            self.partial.extend_from_slice(ended.unwrap_or(piece));
            if self.partial.len() > limits::ROW_BYTES {
                return Err(limits::row_too_long());
            }
            if ended.is_some() {
                self.end_line()?;
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), Invalid> {
        let text = decode_narrow(&self.partial)?;
        if matches!(text, Cow::Owned(_)) && !self.has_guessed_encoding {
            self.has_guessed_encoding = true;
            self.encoding_warning = encoding_warning(&self.partial);
        }
        let text = text.into_owned();
        self.arrived.push_back(NumberedLine { number: self.number, text });
        self.partial.clear();
        self.number += 1;
        Ok(())
    }
}
