//! From TCP segments, which may come late or twice, to PCEP messages.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::packets::{CaptureError, Flow, Segment, Segments};
use crate::pcep::wire::{DecodeError, Fault, Pdu};

/// A message, or what stands where one should.
#[derive(Debug, Clone, PartialEq)]
pub struct Found {
    /// Where it starts, in its file or its TCP stream.
    pub offset: usize,
    pub length: usize,
    pub sighting: Option<Sighting>,
    pub message: Result<Pdu, DecodeError>,
}

/// The packet of a capture that completed a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sighting {
    pub packet: usize,
    pub time: Duration,
    pub flow: Flow,
}

/// Decodes one message at a time, as a decoded message takes many times the room of its bytes.
pub struct Messages {
    chunks: VecDeque<Chunk>,
    /// How much of the first chunk has been read.
    used: usize,
}

/// Whole messages that one packet completed, or a fault.
struct Chunk {
    offset: usize,
    sighting: Option<Sighting>,
    bytes: Result<Vec<u8>, DecodeError>,
}

impl Iterator for Messages {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        let chunk = self.chunks.front()?;
        let (offset, sighting) = (chunk.offset + self.used, chunk.sighting);
        let (length, left, message) = match &chunk.bytes {
            Ok(bytes) => {
                let rest = &bytes[self.used..];
                let length = Pdu::stated_length(rest, offset).unwrap_or(rest.len());
                (length, rest.len(), Pdu::decode(rest, offset))
            }
            Err(error) => (0, 0, Err(error.clone())),
        };
        self.used += length;
        if length == left {
            self.chunks.pop_front();
            self.used = 0;
        }
        Some(Found { offset, length, sighting, message })
    }
}

/// The messages of bytes that follow one another, as in one direction of a session.
pub fn read_stream(bytes: &[u8]) -> Messages {
    let mut framer = Framer::default();
    framer.push(bytes, None);
    framer.drop_unfinished(None);
    Messages { chunks: framer.chunks.into(), used: 0 }
}

/// The messages on `port`, in the order in which they became complete, and the file's own fault.
pub fn read_capture(file: &[u8], port: u16) -> (Messages, Option<CaptureError>) {
    let Segments { found: segments, fault, .. } = Segments::read(file, port);
    let mut streams: Vec<Vec<Segment>> = Vec::new();
    let mut latest: FxHashMap<Flow, usize> = FxHashMap::default();
    for segment in segments.into_iter().filter(|it| it.syn || it.is_partial || !it.data.is_empty())
    {
        // A SYN starts a new connection between the same ports, unless it is a retransmission.
        let goes_on = |first: &Segment| !segment.syn || first.sequence == segment.sequence;
        match latest.get(&segment.flow) {
            Some(&index) if goes_on(&streams[index][0]) => streams[index].push(segment),
            _ => {
                latest.insert(segment.flow, streams.len());
                streams.push(vec![segment]);
            }
        }
    }
    let mut chunks: Vec<_> = streams.into_iter().flat_map(|it| reassemble(&it)).collect();
    chunks.sort_by_key(|chunk| chunk.sighting.map(|sighting| sighting.packet));
    (Messages { chunks: chunks.into(), used: 0 }, fault)
}

/// `segments` are those of one direction of one connection, in the capture's order.
fn reassemble(segments: &[Segment]) -> Vec<Chunk> {
    let sighting =
        |it: &Segment| Some(Sighting { packet: it.packet, time: it.time, flow: it.flow });
    let mut framer = Framer::default();
    let mut early = BTreeMap::new();
    for (offset, segment) in offsets(segments).into_iter().zip(segments) {
        // What lies before the SYN is left from an older connection.
        let Ok(offset) = usize::try_from(offset) else { continue };
        early.insert((offset, segment.packet), segment);
        while let Some(next) = early.first_entry().filter(|next| next.key().0 <= framer.end()) {
            let ((offset, _), ready) = next.remove_entry();
            framer.push_new_part(offset, ready, sighting(segment));
        }
    }
    // Each of these follows bytes that the capture never saw.
    for ((offset, _), segment) in early {
        framer.skip_to(offset, sighting(segment));
        framer.push_new_part(offset, segment, sighting(segment));
    }
    framer.drop_unfinished(segments.last().and_then(sighting));
    framer.chunks
}

/// Where each segment's data lies in the stream. Sequence numbers wrap, so each is taken as the
/// nearest to the one before. Without a SYN the stream starts at the lowest.
fn offsets(segments: &[Segment]) -> Vec<i64> {
    let mut offsets = Vec::with_capacity(segments.len());
    let (mut offset, mut previous) = (0, None);
    for segment in segments {
        let sequence = segment.sequence.wrapping_add(segment.syn.into());
        let step = sequence.wrapping_sub(previous.replace(sequence).unwrap_or(sequence));
        offset += i64::from(step.cast_signed());
        offsets.push(offset);
    }
    let has_syn = segments.first().is_some_and(|first| first.syn);
    let start = if has_syn { 0 } else { offsets.iter().copied().min().unwrap_or(0) };
    offsets.into_iter().map(|offset| offset - start).collect()
}

/// Cuts a stream into messages.
#[derive(Default)]
struct Framer {
    /// The start of a message still incomplete, and where it lies in the stream.
    unfinished: Vec<u8>,
    offset: usize,
    /// After a bad header or a gap, nothing is read until a segment starts with a good header.
    is_lost: bool,
    chunks: Vec<Chunk>,
}

impl Framer {
    fn end(&self) -> usize {
        self.offset + self.unfinished.len()
    }

    /// Takes what is new of a segment that starts at `offset`, no later than the stream's end.
    fn push_new_part(&mut self, offset: usize, segment: &Segment, sighting: Option<Sighting>) {
        if let Some(new) = segment.data.get(self.end() - offset..) {
            self.push(new, sighting);
            if segment.is_partial {
                self.lose(DecodeError { offset: self.end(), fault: Fault::Clipped }, sighting);
            }
        }
    }

    fn push(&mut self, bytes: &[u8], sighting: Option<Sighting>) {
        self.is_lost &= Pdu::stated_length(bytes, 0).is_err();
        if self.is_lost {
            self.offset += bytes.len();
            return;
        }
        self.unfinished.extend(bytes);
        let mut whole = 0;
        let fault = loop {
            let rest = &self.unfinished[whole..];
            match Pdu::stated_length(rest, self.offset + whole) {
                Ok(length) if length <= rest.len() => whole += length,
                Err(error) if rest.len() >= Pdu::HEADER => break Some(error),
                _ => break None,
            }
        };
        if whole > 0 {
            let bytes = Ok(self.unfinished.drain(..whole).collect());
            self.chunks.push(Chunk { offset: self.offset, sighting, bytes });
            self.offset += whole;
        }
        if let Some(error) = fault {
            self.lose(error, sighting);
        }
    }

    fn skip_to(&mut self, offset: usize, sighting: Option<Sighting>) {
        if let Some(missing @ 1..) = offset.checked_sub(self.end()) {
            self.lose(DecodeError { offset: self.end(), fault: Fault::Missing(missing) }, sighting);
            self.offset = offset;
        }
    }

    fn drop_unfinished(&mut self, sighting: Option<Sighting>) {
        if !self.unfinished.is_empty()
            && let Err(error) = Pdu::decode(&self.unfinished, self.offset)
        {
            self.lose(error, sighting);
        }
    }

    /// Reports the first fault only of the bytes between two good headers.
    fn lose(&mut self, error: DecodeError, sighting: Option<Sighting>) {
        if !self.is_lost {
            self.chunks.push(Chunk { offset: error.offset, sighting, bytes: Err(error) });
        }
        self.is_lost = true;
        self.offset = self.end();
        self.unfinished.clear();
    }
}
