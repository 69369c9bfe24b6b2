//! TCP connections that lose nothing, as a tap beside each sender would see them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use etherparse::{PacketBuilder, TcpHeader, TcpOptionElement};
use pcap_file::Endianness;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriteError, PcapWriter};

use crate::model::as_ipv6;
use crate::pcep::wire::numbers::PORT;

/// What fits an Ethernet frame, under either version of IP.
const SEGMENT_SIZE: u16 = 1440;
/// The largest scale (RFC 7323), so that no message has to wait for the window.
const WINDOW_SCALE: u8 = 14;
const FIRST_CLIENT_PORT: u16 = 49152;
const TIME_TO_LIVE: u8 = 64;

/// Who sends some bytes to whom, and when they leave and arrive.
#[derive(Debug, Clone, Copy)]
pub struct Transit {
    pub from: IpAddr,
    pub to: IpAddr,
    pub sent: Duration,
    pub received: Duration,
}

pub struct CaptureWriter<W: Write> {
    file: PcapWriter<W>,
    /// Both ends of every open connection, each by its own address and its peer's.
    ends: BTreeMap<Pair, End>,
    /// What is in flight: by when and at which end it arrives, the sequence number that it reaches.
    in_flight: BTreeMap<(Duration, Pair), u32>,
    connections_opened: u32,
}

/// Simulated speakers have no ports, and so 0 here. Real ones tell apart the connections between two
/// hosts. In the packets the server always has the port of PCEP, so that any reader decodes them.
type Pair = (SocketAddr, SocketAddr);

struct End {
    local: SocketAddr,
    remote: SocketAddr,
    next_to_send: u32,
    next_expected: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Control {
    Syn,
    SynAck,
    Ack,
    Push,
    Fin,
}

impl<W: Write> CaptureWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let header = PcapHeader { endianness: Endianness::Little, ..PcapHeader::default() };
        Ok(Self {
            file: PcapWriter::with_header(out, header).map_err(io_error)?,
            ends: BTreeMap::new(),
            in_flight: BTreeMap::new(),
            connections_opened: 0,
        })
    }

    /// Sends `bytes`, first connecting if need be. The handshake takes no time.
    pub fn send(&mut self, transit: Transit, bytes: &[u8]) -> io::Result<()> {
        let Transit { from, to, sent, received } = transit;
        let ends = (SocketAddr::new(from, 0), SocketAddr::new(to, 0));
        self.acknowledge_until(sent)?;
        if !self.ends.contains_key(&ends) {
            self.connect(ends, sent)?;
        }
        self.segments(ends, (sent, received), bytes)
    }

    /// Writes `bytes` as they pass on a real connection, unless that has been hung up.
    pub fn record(&mut self, ends: Pair, now: Duration, bytes: &[u8]) -> io::Result<()> {
        if self.ends.contains_key(&ends) {
            self.segments(ends, (now, now), bytes)?;
        }
        self.acknowledge_until(now)
    }

    fn segments(
        &mut self,
        (from, to): Pair,
        (sent, received): (Duration, Duration),
        bytes: &[u8],
    ) -> io::Result<()> {
        let mut segments = bytes.chunks(SEGMENT_SIZE.into()).peekable();
        while let Some(segment) = segments.next() {
            let control = if segments.peek().is_some() { Control::Ack } else { Control::Push };
            let reached = self.packet((from, to), sent, control, segment)?;
            self.in_flight.insert((received, (to, from)), reached);
        }
        Ok(())
    }

    /// Closes every connection at `time`, by which everything sent must have arrived.
    pub fn disconnect(&mut self, time: Duration) -> io::Result<()> {
        self.acknowledge_until(time)?;
        let clients = self.ends.iter().filter(|(_, end)| end.remote.port() == PORT);
        let clients: Vec<_> = clients.map(|(&pair, _)| pair).collect();
        clients.into_iter().try_for_each(|ends| self.hang_up(ends, time))
    }

    /// The same for one connection, if it is open.
    pub fn hang_up(&mut self, (first, second): Pair, time: Duration) -> io::Result<()> {
        if self.ends.contains_key(&(first, second)) {
            self.signal(first, second, time, Control::Fin)?;
            self.signal(second, first, time, Control::Fin)?;
            self.signal(first, second, time, Control::Ack)?;
        }
        self.ends.remove(&(first, second));
        self.ends.remove(&(second, first));
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.acknowledge_until(Duration::MAX)?;
        self.file.flush().map_err(io_error)?;
        Ok(self.file.into_inner())
    }

    pub fn connect(&mut self, (client, server): Pair, time: Duration) -> io::Result<()> {
        let ports = u32::from(u16::MAX - FIRST_CLIENT_PORT) + 1;
        let port = FIRST_CLIENT_PORT + (self.connections_opened % ports) as u16;
        // A port that comes round again starts from another number, which marks a new connection.
        let next_to_send = self.connections_opened / ports;
        self.connections_opened += 1;
        let (near, far) = (SocketAddr::new(client.ip(), port), SocketAddr::new(server.ip(), PORT));
        for (pair, local, remote) in [((client, server), near, far), ((server, client), far, near)]
        {
            let end = End { local, remote, next_to_send, next_expected: 0 };
            self.ends.insert(pair, end);
        }
        self.signal(client, server, time, Control::Syn)?;
        self.signal(server, client, time, Control::SynAck)?;
        self.signal(client, server, time, Control::Ack)
    }

    /// A packet without data, which arrives at once.
    fn signal(
        &mut self,
        from: SocketAddr,
        to: SocketAddr,
        time: Duration,
        control: Control,
    ) -> io::Result<()> {
        let reached = self.packet((from, to), time, control, &[])?;
        self.end((to, from)).next_expected = reached;
        Ok(())
    }

    fn acknowledge_until(&mut self, now: Duration) -> io::Result<()> {
        while let Some(arrival) = self.in_flight.first_entry().filter(|each| each.key().0 <= now) {
            let ((time, receiver), reached) = arrival.remove_entry();
            self.end(receiver).next_expected = reached;
            self.packet(receiver, time, Control::Ack, &[])?;
        }
        Ok(())
    }

    fn end(&mut self, pair: Pair) -> &mut End {
        self.ends.get_mut(&pair).expect("a connection outlasts what is in flight on it")
    }

    /// Writes one packet, and returns the sequence number that follows it.
    fn packet(
        &mut self,
        sender: Pair,
        time: Duration,
        control: Control,
        data: &[u8],
    ) -> io::Result<u32> {
        let end = self.end(sender);
        let mut tcp =
            TcpHeader::new(end.local.port(), end.remote.port(), end.next_to_send, u16::MAX);
        tcp.syn = matches!(control, Control::Syn | Control::SynAck);
        tcp.ack = control != Control::Syn;
        tcp.psh = control == Control::Push;
        tcp.fin = control == Control::Fin;
        tcp.acknowledgment_number = end.next_expected;
        if tcp.syn {
            use TcpOptionElement::{MaximumSegmentSize, Noop, WindowScale};
            let options = [MaximumSegmentSize(SEGMENT_SIZE), Noop, WindowScale(WINDOW_SCALE)];
            tcp.set_options(&options).map_err(io::Error::other)?;
        }
        let length = data.len() as u32 + u32::from(tcp.syn || tcp.fin);
        end.next_to_send = end.next_to_send.wrapping_add(length);
        let reached = end.next_to_send;

        let sender = (sender.0.ip().to_canonical(), sender.1.ip().to_canonical());
        let ethernet =
            PacketBuilder::ethernet2(hardware_address(sender.0), hardware_address(sender.1));
        let ip = match sender {
            (IpAddr::V4(from), IpAddr::V4(to)) => {
                ethernet.ipv4(from.octets(), to.octets(), TIME_TO_LIVE)
            }
            // A speaker with an IPv4 address talks to one with IPv6 from its IPv4-mapped address.
            (from, to) => ethernet.ipv6(as_ipv6(from).octets(), as_ipv6(to).octets(), TIME_TO_LIVE),
        };
        let mut frame = Vec::new();
        ip.tcp_header(tcp).write(&mut frame, data).map_err(io::Error::other)?;
        let packet = PcapPacket::new(time, frame.len() as u32, frame).map_err(|_| {
            io::Error::other("the simulated time is past the 136 years that a capture can hold")
        })?;
        self.file.write_packet(&packet).map_err(io_error)?;
        Ok(reached)
    }
}

/// A locally administered address that ends as the IP address does.
fn hardware_address(address: IpAddr) -> [u8; 6] {
    let [.., a, b, c, d] = as_ipv6(address).octets();
    [2, 0, a, b, c, d]
}

/// Keeps the kind of a failed write, by which callers tell a closed pipe.
fn io_error(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        other => io::Error::other(other),
    }
}
