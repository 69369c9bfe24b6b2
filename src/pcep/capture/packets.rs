//! From a capture file to its TCP segments.

mod layers;
mod pcapng;
#[cfg(test)]
mod tests;

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use etherparse::{LaxNetSlice, LaxSlicedPacket, TransportSlice};
use pcap_file::DataLink;
use pcap_file::pcap::{PcapParser, PcapTsResolution};

use layers::Layer;
use pcapng::{SECTION_HEADER, Section};

/// For microseconds and for nanoseconds; either may be byte-swapped.
const PCAP_MAGICS: [u32; 2] = [0xA1B2_C3D4, 0xA1B2_3C4D];

/// What is wrong with a capture as a whole.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum CaptureError {
    #[error("at byte {offset}: the capture's {part} is cut short or damaged")]
    Damaged { offset: usize, part: &'static str },
    #[error(
        "link type {0} is not read; those read are Ethernet, PPP, Cisco HDLC, raw IP, Linux cooked and loopback"
    )]
    LinkType(u32),
    #[error("no packet in the capture carries TCP data on port {0}; name another with --port")]
    NoData(u16),
}

/// One direction of a TCP connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Flow {
    pub from: SocketAddr,
    pub to: SocketAddr,
}

impl fmt::Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} > {}", self.from, self.to)
    }
}

pub(super) struct Segment {
    /// The packet's number in the file, from 1.
    pub packet: usize,
    pub time: Duration,
    pub flow: Flow,
    pub sequence: u32,
    pub syn: bool,
    pub data: Vec<u8>,
    /// Whether the capture kept only the start of the packet.
    pub is_partial: bool,
}

/// The segments to and from one port, and the first fault of the file if it has one.
pub(super) struct Segments {
    port: u16,
    packets: usize,
    unread_link: Option<DataLink>,
    pub found: Vec<Segment>,
    pub fault: Option<CaptureError>,
}

fn magic(bytes: &[u8]) -> Option<u32> {
    bytes.first_chunk().copied().map(u32::from_be_bytes)
}

pub fn is_capture(bytes: &[u8]) -> bool {
    magic(bytes).is_some_and(|magic| {
        let is_pcap = |magic| PCAP_MAGICS.contains(&magic);
        magic == SECTION_HEADER || is_pcap(magic) || is_pcap(magic.swap_bytes())
    })
}

impl Segments {
    pub fn read(file: &[u8], port: u16) -> Self {
        let mut all = Self { port, packets: 0, unread_link: None, found: Vec::new(), fault: None };
        let is_pcapng = magic(file) == Some(SECTION_HEADER);
        all.fault = if is_pcapng { all.read_pcapng(file) } else { all.read_pcap(file) }.err();
        let has_data =
            all.found.iter().any(|segment| segment.is_partial || !segment.data.is_empty());
        if all.fault.is_none() && all.packets > 0 && !has_data {
            let unread = all.unread_link.map(|link| CaptureError::LinkType(link.into()));
            all.fault = unread.or(Some(CaptureError::NoData(port)));
        }
        all
    }

    fn read_pcap(&mut self, file: &[u8]) -> Result<(), CaptureError> {
        let (mut rest, parser) = PcapParser::new(file).map_err(damaged(file, file, "header"))?;
        let header = parser.header();
        while !rest.is_empty() {
            let packet;
            (rest, packet) = parser.next_raw_packet(rest).map_err(damaged(file, rest, "packet"))?;
            let fraction = match header.ts_resolution {
                PcapTsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
                PcapTsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
            };
            let time = Duration::from_secs(packet.ts_sec.into()) + fraction;
            self.add(header.datalink, time, &packet.data);
        }
        Ok(())
    }

    fn read_pcapng(&mut self, file: &[u8]) -> Result<(), CaptureError> {
        let (mut section, mut rest) = (Section::default(), file);
        while !rest.is_empty() {
            let part = if rest.len() == file.len() { "header" } else { "block" };
            let packet;
            (packet, rest) =
                section.next_block(rest).ok_or(()).map_err(damaged(file, rest, part))?;
            if let Some(packet) = packet {
                self.add(packet.link, packet.time, packet.frame);
            }
        }
        Ok(())
    }

    fn add(&mut self, link: DataLink, time: Duration, frame: &[u8]) {
        self.packets += 1;
        let Some(first_layer) = Layer::of_link(link) else {
            self.unread_link = Some(link);
            return;
        };
        let Some(LaxSlicedPacket {
            net: Some(net), transport: Some(TransportSlice::Tcp(tcp)), ..
        }) = first_layer.tcp_packet(frame)
        else {
            return;
        };
        let (from, to): (IpAddr, IpAddr) = match &net {
            LaxNetSlice::Ipv4(ip) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            LaxNetSlice::Ipv6(ip) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            LaxNetSlice::Arp(_) => return,
        };
        let (from_port, to_port) = (tcp.source_port(), tcp.destination_port());
        // What a reset carries is a diagnostic, and no part of the stream.
        if (from_port == self.port || to_port == self.port) && !tcp.rst() {
            self.found.push(Segment {
                packet: self.packets,
                time,
                flow: Flow { from: (from, from_port).into(), to: (to, to_port).into() },
                sequence: tcp.sequence_number(),
                syn: tcp.syn(),
                data: tcp.payload().to_vec(),
                is_partial: net.ip_payload_ref().is_some_and(|payload| payload.incomplete),
            });
        }
    }
}

/// The error for a failure to read the front of `rest`, which is the tail of `file`.
fn damaged<E>(file: &[u8], rest: &[u8], part: &'static str) -> impl Fn(E) -> CaptureError + use<E> {
    let offset = file.len() - rest.len();
    move |_| CaptureError::Damaged { offset, part }
}
