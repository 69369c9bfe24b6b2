//! PCEP sessions in capture files: TCP connections, written as pcap and read from pcap or pcapng.

mod packets;
mod reassembly;
#[cfg(test)]
mod tests;
mod writer;

pub use packets::{CaptureError, is_capture};
pub use reassembly::{Found, Messages, read_capture, read_stream};
pub use writer::{CaptureWriter, Transit};
