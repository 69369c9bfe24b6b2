//! The subobjects of routes (RFC 3209 section 4.3.3, RFC 5520, RFC 5521, RFC 7897,
//! RFC 8664).

use std::net::{IpAddr, Ipv4Addr};

use super::reader::{Decoded, Part, Reader, write_address};
use super::{DomainLabel, SrHop};

const TOP_BIT: u8 = 0x80;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Subobject {
    /// The top bit: a loose hop in an ERO or IRO, "avoid if possible" in an XRO.
    pub loose: bool,
    pub element: Element,
}

/// In an XRO `attribute` says what is excluded, in an RRO it holds flags, and elsewhere it is 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Element {
    Prefix {
        address: IpAddr,
        length: u8,
        attribute: u8,
    },
    Unnumbered {
        router: Ipv4Addr,
        interface: u32,
        attribute: u8,
    },
    /// Type 32, with a two-byte number.
    As(u16),
    /// Type 32 in eight bytes, the only form of an AS that Wireshark reads in an XRO.
    PaddedAs(u32),
    /// Type 5.
    WideAs(u32),
    Area(u32),
    Srlg(u32),
    /// Type 33: what is excluded at this point of an IRO (RFC 5521 section 2.2.1).
    Exrs(Vec<Subobject>),
    /// Type 36.
    Sr(SrHop),
    /// The same as the drafts numbered it: type 5 in an ERO, and 6 in an RRO.
    DraftSr(u8, Box<SrHop>),
    PathKey {
        key: u16,
        pce: IpAddr,
    },
    Unknown {
        kind: u8,
        bytes: Vec<u8>,
    },
}

impl Element {
    /// The attributes of RFC 5521 section 2.1.1.
    pub const INTERFACE: u8 = 0;
    pub const NODE: u8 = 1;
    pub const SRLG: u8 = 2;
    /// pcepath's own: the links that end at this interface, in that direction only.
    pub const ARRIVAL: u8 = 255;

    /// The prefix that holds `address` alone.
    pub fn host(address: IpAddr, attribute: u8) -> Self {
        Self::Prefix { address, length: if address.is_ipv6() { 128 } else { 32 }, attribute }
    }

    /// The address, if it is a prefix that holds only one.
    pub fn host_address(&self) -> Option<IpAddr> {
        match *self {
            Self::Prefix { address: address @ IpAddr::V4(_), length: 32, .. }
            | Self::Prefix { address: address @ IpAddr::V6(_), length: 128, .. } => Some(address),
            _ => None,
        }
    }

    pub fn strict(self) -> Subobject {
        Subobject { loose: false, element: self }
    }

    pub fn loose(self) -> Subobject {
        Subobject { loose: true, element: self }
    }

    pub fn sr_hop(&self) -> Option<SrHop> {
        match self {
            Self::Sr(hop) => Some(*hop),
            Self::DraftSr(_, hop) => Some(**hop),
            _ => None,
        }
    }

    /// Whether it is the label that RSVP-TE uses at the hop before (RFC 3209 section 4.4.1.3).
    pub fn is_label(&self) -> bool {
        matches!(self, Self::Unknown { kind: 3, .. })
    }

    pub fn domain_label(&self) -> Option<DomainLabel> {
        match *self {
            Self::As(asn) => Some(DomainLabel::As(asn.into())),
            Self::PaddedAs(asn) | Self::WideAs(asn) => Some(DomainLabel::As(asn)),
            Self::Area(area) => Some(DomainLabel::Area(area)),
            _ => None,
        }
    }

    pub fn kind(&self) -> u8 {
        match self {
            Self::Prefix { address, .. } => 1 + u8::from(address.is_ipv6()),
            Self::Unnumbered { .. } => 4,
            Self::WideAs(_) => 5,
            Self::Area(_) => 6,
            Self::As(_) | Self::PaddedAs(_) => 32,
            Self::Exrs(_) => 33,
            Self::Srlg(_) => 34,
            Self::Sr(_) => 36,
            Self::PathKey { pce, .. } => 64 + u8::from(pce.is_ipv6()),
            Self::DraftSr(kind, _) | Self::Unknown { kind, .. } => *kind,
        }
    }
}

impl Subobject {
    pub(super) fn read(from: &mut Reader) -> Decoded<Self> {
        let [first, length] = from.clone().array()?;
        let mut body = from.words(length.into(), Part::Subobject)?;
        body.skip(2)?;
        let element = match (first & !TOP_BIT, length) {
            (kind @ (1 | 2), _) => Element::Prefix {
                address: body.address(kind == 2)?,
                length: body.u8()?,
                attribute: body.u8()?,
            },
            (4, _) => Element::Unnumbered {
                attribute: body.skip(1)?.u8()?,
                router: body.u32()?.into(),
                interface: body.u32()?,
            },
            // Early segment routing senders used type 5 too, and never left these two bytes zero.
            (5, 8) if body.clone().u16()? == 0 => Element::WideAs(body.skip(2)?.u32()?),
            (6, 8) if body.clone().u16()? == 0 => Element::Area(body.skip(2)?.u32()?),
            (32, 8) => Element::PaddedAs(body.skip(2)?.u32()?),
            (32, _) => Element::As(body.u16()?),
            (33, _) => Element::Exrs(body.skip(2)?.all(Self::read)?),
            (34, _) => {
                let srlg = body.u32()?;
                body.skip(2)?;
                Element::Srlg(srlg)
            }
            (36, _) => {
                let (hop, bytes) = (SrHop::read(body.clone()), body.rest());
                hop.map_or(Element::Unknown { kind: 36, bytes }, Element::Sr)
            }
            (kind @ (5 | 6), _) => {
                let (hop, bytes) = (SrHop::read(body.clone()), body.rest());
                hop.map_or(Element::Unknown { kind, bytes }, |hop| {
                    Element::DraftSr(kind, Box::new(hop))
                })
            }
            (kind @ (64 | 65), _) => {
                Element::PathKey { key: body.u16()?, pce: body.address(kind == 65)? }
            }
            (kind, _) => Element::Unknown { kind, bytes: body.rest() },
        };
        body.end(Self { loose: first & TOP_BIT != 0, element })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([self.element.kind() | if self.loose { TOP_BIT } else { 0 }, 0]);
        match &self.element {
            Element::Prefix { address, length, attribute } => {
                write_address(out, *address);
                out.extend([length, attribute]);
            }
            Element::Unnumbered { router, interface, attribute } => {
                out.extend([0, *attribute]);
                out.extend(router.octets());
                out.extend(interface.to_be_bytes());
            }
            Element::As(number) => out.extend(number.to_be_bytes()),
            Element::PaddedAs(number) | Element::WideAs(number) | Element::Area(number) => {
                out.extend([0, 0]);
                out.extend(number.to_be_bytes());
            }
            Element::Exrs(excluded) => {
                out.extend([0, 0]);
                excluded.iter().for_each(|each| each.write(out));
            }
            Element::Srlg(srlg) => {
                out.extend(srlg.to_be_bytes());
                out.extend([0, Element::SRLG]);
            }
            Element::Sr(hop) => hop.write(out),
            Element::DraftSr(_, hop) => hop.write(out),
            Element::PathKey { key, pce } => {
                out.extend(key.to_be_bytes());
                write_address(out, *pce);
            }
            Element::Unknown { bytes, .. } => out.extend(bytes),
        }
        // What was read had an 8-bit length, and an EXRS of our own holds one area.
        out[start + 1] = (out.len() - start) as u8;
    }
}
