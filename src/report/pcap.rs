//! Traces as a capture file.

use std::io::{self, Write};
use std::time::Duration;

use super::Report;
use super::address_book::NetworkBook;
use crate::pce::Purpose;
use crate::pcep::capture::{CaptureWriter, Transit};
use crate::pcep::wire::Body;

/// Writes successive reports into one capture. Their traces must have been recorded.
pub struct Capture<W: Write> {
    writer: CaptureWriter<W>,
    /// When the last message so far arrived, and the highest request id so far.
    clock: Duration,
    ids_used: u32,
}

impl<W: Write> Capture<W> {
    /// Writes the file's header.
    pub fn new(out: W) -> io::Result<Self> {
        Ok(Self { writer: CaptureWriter::new(out)?, clock: Duration::ZERO, ids_used: 0 })
    }

    /// Appends one request's exchange. Times and request ids go on from the one before.
    pub fn add(&mut self, report: &Report) -> io::Result<()> {
        let (network, trace) = (report.network, &report.outcome.trace);
        let (book, start, ids_before) = (NetworkBook::new(network), self.clock, self.ids_used);
        if trace.iter().any(|event| event.purpose == Purpose::SessionSetUp) {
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
            for fragment in report.lower(&book, event, ids_before) {
                self.writer.send(transit, &fragment.encode().map_err(io::Error::other)?)?;
                for object in &fragment.objects {
                    if let Body::Rp { id, .. } = object.body {
                        self.ids_used = self.ids_used.max(id);
                    }
                }
            }
        }
        Ok(())
    }

    /// Flushes, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        self.writer.finish()
    }
}
