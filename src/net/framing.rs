//! Cuts a stream of bytes into whole messages.

use super::limits;
use crate::pcep::wire::numbers::message;
use crate::pcep::wire::{DecodeError, Pdu, Reassembly};

#[derive(Debug, thiserror::Error)]
pub enum FramingError {
    #[error(transparent)]
    Malformed(#[from] DecodeError),
    #[error("a message has more than {0} bytes or {most} fragments", most = limits::FRAGMENTS)]
    TooLong(usize),
}

#[derive(Debug, Default)]
pub struct Framing {
    buffer: Vec<u8>,
    /// How much of the buffer has been taken, and how much of the stream.
    taken: usize,
    offset: usize,
    reassembly: Reassembly,
    /// The number and the bytes of the fragments in `reassembly`.
    fragments: usize,
    fragment_bytes: usize,
}

impl Framing {
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        self.buffer.extend(bytes);
    }

    /// Says whether the host gathers the requests of an SVEC object, as it does for a client.
    pub fn leave_sets(&mut self, leaves_sets: bool) {
        self.reassembly.leaves_sets = leaves_sets;
    }

    /// The next message that is whole, if it has at most `limit` bytes. `seen` gets the bytes of
    /// each fragment, even of one that is malformed.
    pub fn next(
        &mut self,
        limit: usize,
        mut seen: impl FnMut(&[u8]),
    ) -> Result<Option<Pdu>, FramingError> {
        while self.buffer.len() - self.taken >= Pdu::HEADER {
            let rest = &self.buffer[self.taken..];
            let length = Pdu::stated_length(rest, self.offset).inspect_err(|_| seen(rest))?;
            let Some(bytes) = rest.get(..length) else { break };
            seen(bytes);
            let pdu = Pdu::decode(bytes, self.offset)?;
            self.taken += length;
            self.offset = self.offset.wrapping_add(length);
            if !matches!(pdu.kind, message::REQUEST | message::REPLY) {
                return Ok(Some(pdu));
            }
            self.fragments += 1;
            self.fragment_bytes += length;
            if self.fragment_bytes > limit || self.fragments > limits::FRAGMENTS {
                return Err(FramingError::TooLong(limit));
            }
            if let Some(whole) = self.reassembly.add(pdu) {
                (self.fragments, self.fragment_bytes) = (0, 0);
                return Ok(Some(whole));
            }
        }
        Ok(None)
    }
}
