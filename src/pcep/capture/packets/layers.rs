//! From a captured frame down to its TCP segment, through tags, labels and tunnels.

use etherparse::{IpNumber, LaxNetSlice, LaxSlicedPacket, TransportSlice};
use pcap_file::DataLink;

/// More headers than any real packet has. It bounds the work that one frame can cause.
const MOST_LAYERS: usize = 32;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86DD;
/// IEEE 802.1Q, 802.1ad, and the three types that vendors used for the outer tag before 802.1ad.
const VLAN_TAGS: [u16; 5] = [0x8100, 0x88A8, 0x9100, 0x9200, 0x9300];
const MPLS: [u16; 2] = [0x8847, 0x8848];
const MACSEC: u16 = 0x88E5;
const PPPOE_SESSION: u16 = 0x8864;
const BRIDGED_ETHERNET: u16 = 0x6558;
const ERSPAN_II: u16 = 0x88BE;
const VXLAN_PORT: u16 = 4789;
const MPLS_IN_UDP_PORT: u16 = 6635;

/// What the next bytes of a frame are.
#[derive(Debug, Clone, Copy)]
pub enum Layer {
    Ethernet,
    /// A link header of `length` bytes that has an EtherType at `type_at`.
    Typed {
        length: usize,
        type_at: usize,
    },
    /// Four bytes that name the address family, which the IP version repeats.
    Loopback,
    Ppp,
    Mpls,
    Gre,
    Ip,
}

impl Layer {
    /// The first layer of the frames of a link, if such frames are read.
    pub fn of_link(link: DataLink) -> Option<Self> {
        Some(match link {
            DataLink::ETHERNET => Self::Ethernet,
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => Self::Ip,
            DataLink::NULL | DataLink::LOOP => Self::Loopback,
            DataLink::LINUX_SLL => Self::Typed { length: 16, type_at: 14 },
            DataLink::LINUX_SLL2 => Self::Typed { length: 20, type_at: 0 },
            DataLink::C_HDLC => Self::Typed { length: 4, type_at: 2 },
            DataLink::PPP | DataLink::PPP_HDLC => Self::Ppp,
            _ => return None,
        })
    }

    /// The IP packet that carries TCP, however deep in the frame it lies.
    pub fn tcp_packet(mut self, mut bytes: &[u8]) -> Option<LaxSlicedPacket<'_>> {
        for _ in 0..MOST_LAYERS {
            (self, bytes) = match self {
                Self::Ethernet => (Self::Typed { length: 14, type_at: 12 }, bytes),
                Self::Typed { length, type_at } => {
                    by_ether_type(number_at(bytes, type_at)?, bytes.get(length..)?)?
                }
                Self::Loopback => (Self::Ip, bytes.get(4..)?),
                Self::Ppp => within_ppp(bytes)?,
                Self::Mpls => under_labels(bytes)?,
                Self::Gre => within_gre(bytes)?,
                Self::Ip => {
                    let packet = LaxSlicedPacket::from_ip(bytes).ok()?;
                    if let Some(TransportSlice::Tcp(_)) = packet.transport {
                        return Some(packet);
                    }
                    within_tunnel(packet)?
                }
            };
        }
        None
    }
}

fn number_at(bytes: &[u8], offset: usize) -> Option<u16> {
    bytes.get(offset..)?.first_chunk().copied().map(u16::from_be_bytes)
}

fn by_ether_type(ether_type: u16, payload: &[u8]) -> Option<(Layer, &[u8])> {
    Some(match ether_type {
        IPV4 | IPV6 => (Layer::Ip, payload),
        _ if VLAN_TAGS.contains(&ether_type) => (Layer::Typed { length: 4, type_at: 2 }, payload),
        _ if MPLS.contains(&ether_type) => (Layer::Mpls, payload),
        // IEEE 802.1AE clause 9. Only a frame that is signed and not encrypted can be read.
        MACSEC => {
            const ENCRYPTED_OR_CHANGED: u8 = 0x0c;
            const HAS_CHANNEL_ID: u8 = 0x20;
            let flags = payload.first().filter(|&flags| flags & ENCRYPTED_OR_CHANGED == 0)?;
            let type_at = if flags & HAS_CHANNEL_ID == 0 { 6 } else { 14 };
            (Layer::Typed { length: type_at + 2, type_at }, payload)
        }
        // RFC 2516 section 4.
        PPPOE_SESSION => (Layer::Ppp, payload.get(6..)?),
        BRIDGED_ETHERNET => (Layer::Ethernet, payload),
        _ => return None,
    })
}

/// RFC 1661 section 2. The address and control bytes of RFC 1662 may come first.
fn within_ppp(frame: &[u8]) -> Option<(Layer, &[u8])> {
    match frame.strip_prefix(&[0xff, 0x03]).unwrap_or(frame) {
        [0, 0x21 | 0x57, packet @ ..] | [0x21 | 0x57, packet @ ..] => Some((Layer::Ip, packet)),
        [0x02, 0x81 | 0x83, labels @ ..] => Some((Layer::Mpls, labels)),
        _ => None,
    }
}

/// A label stack does not say what it carries (RFC 3032 section 2.2), so the first four bits
/// below it decide, as they do in routers (RFC 4385 section 2).
fn under_labels(stack: &[u8]) -> Option<(Layer, &[u8])> {
    let bottom = stack.chunks_exact(4).position(|entry| entry[2] & 1 == 1)?;
    let payload = &stack[4 * (bottom + 1)..];
    let is_ethernet =
        |frame| number_at(frame, 12).and_then(|it| by_ether_type(it, frame)).is_some();
    Some(match payload.first()? >> 4 {
        4 | 6 => (Layer::Ip, payload),
        // A pseudowire's control word. Without one, a MAC address may start with a zero too.
        0 if is_ethernet(payload.get(4..)?) => (Layer::Ethernet, &payload[4..]),
        _ => (Layer::Ethernet, payload),
    })
}

/// RFC 2890 section 2: a checksum, a key and a sequence number each add four bytes.
fn within_gre(packet: &[u8]) -> Option<(Layer, &[u8])> {
    const OPTIONAL_FIELDS: u8 = 0b1011_0000;
    const SEQUENCE_NUMBER: u8 = 0b0001_0000;
    let flags = *packet.first()?;
    let payload = packet.get(4 + 4 * (flags & OPTIONAL_FIELDS).count_ones() as usize..)?;
    match number_at(packet, 2)? {
        // A mirrored port. Type II has a sequence number and a header; type I has neither.
        ERSPAN_II if flags & SEQUENCE_NUMBER != 0 => Some((Layer::Ethernet, payload.get(8..)?)),
        ERSPAN_II => Some((Layer::Ethernet, payload)),
        protocol => by_ether_type(protocol, payload),
    }
}

fn within_tunnel(packet: LaxSlicedPacket<'_>) -> Option<(Layer, &[u8])> {
    if let Some(TransportSlice::Udp(udp)) = packet.transport {
        return match udp.destination_port() {
            VXLAN_PORT => Some((Layer::Ethernet, udp.payload().get(8..)?)),
            MPLS_IN_UDP_PORT => Some((Layer::Mpls, udp.payload())),
            _ => None,
        };
    }
    let inner = packet.net.as_ref().and_then(LaxNetSlice::ip_payload_ref)?;
    let layer = match inner.ip_number {
        _ if inner.fragmented => return None,
        IpNumber::IPV4 | IpNumber::IPV6 => Layer::Ip,
        IpNumber::GRE => Layer::Gre,
        IpNumber::MPLS_IN_IP => Layer::Mpls,
        _ => return None,
    };
    Some((layer, inner.payload))
}
