//! Traces as a capture file.

use std::io::{self, Write};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Report;
use crate::model::Speaker;
use crate::pcep::Message;
use crate::pcep::capture::{CaptureWriter, Transit};
use crate::pcep::wire::{Body, Object, OwnNumber, Tlv};
use crate::sim::MAX_TRACED_NODES;

/// Writes successive reports into one capture. Their traces must have been recorded.
///
/// Each request of a batch runs from time 0 and counts from 1, so that they can run side by side.
/// In one capture they follow each other, and so their times and their numbers go on.
pub struct Capture<W: Write> {
    writer: CaptureWriter<W>,
    /// When the last message so far arrived.
    clock: Duration,
    /// The highest request id, or number of a job or of a run of DRPC, so far.
    highest_number: u32,
    /// How many Opens each speaker has sent to each other.
    opens: FxHashMap<(Speaker, Speaker), u8>,
}

impl<W: Write> Capture<W> {
    /// Writes the file's header.
    pub fn new(out: W) -> io::Result<Self> {
        let writer = CaptureWriter::new(out)?;
        Ok(Self { writer, clock: Duration::ZERO, highest_number: 0, opens: FxHashMap::default() })
    }

    /// Appends one request's exchange.
    pub fn add(&mut self, report: &Report) -> io::Result<()> {
        let (network, trace) = (report.network, &report.outcome.trace);
        if report.outcome.is_trace_abridged() {
            return Err(io::Error::other(format!(
                "a capture holds at most {MAX_TRACED_NODES} listed nodes for one FSPC request, and \
                 this search passes more from PCE to PCE"
            )));
        }
        let (start, numbers_used) = (self.clock, self.highest_number);
        if trace.iter().any(|event| matches!(event.message, Message::Open(_))) {
            // A connection carries only one Open each way, so these sessions need new ones.
            self.writer.disconnect(start)?;
        }
        for event in trace {
            let transit = Transit {
                from: network.speaker_address(event.from),
                to: network.speaker_address(event.to),
                sent: start + Duration::from_micros(event.sent.0),
                received: start + Duration::from_micros(event.received.0),
            };
            self.clock = self.clock.max(transit.received);
            for mut fragment in report.fragments(event) {
                for object in &mut fragment.objects {
                    self.renumber(object, (event.from, event.to), numbers_used);
                }
                self.writer.send(transit, &fragment.encode().map_err(io::Error::other)?)?;
            }
        }
        Ok(())
    }

    /// Flushes, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        self.writer.finish()
    }

    fn renumber(&mut self, object: &mut Object, session: (Speaker, Speaker), used: u32) {
        let mut move_on = |number: &mut u32| {
            *number = number.wrapping_add(used);
            self.highest_number = self.highest_number.max(*number);
        };
        match &mut object.body {
            Body::Rp { id, .. } => move_on(id),
            Body::Svec { ids, .. } => ids.iter_mut().for_each(&mut move_on),
            // RFC 5440 section 7.3: each new session with the same peer has the next id.
            Body::Open { session: id, .. } => {
                let opens = self.opens.entry(session).or_default();
                (*id, *opens) = (*opens, opens.wrapping_add(1));
            }
            _ => {}
        }
        for tlv in &mut object.tlvs {
            match tlv {
                Tlv::Job { number, .. } | Tlv::Attempt { number, .. } => move_on(number),
                Tlv::Number(OwnNumber::Returns, id) => *id = (*id as u32).wrapping_add(used).into(),
                _ => {}
            }
        }
    }
}
