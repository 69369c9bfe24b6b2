//! The SR-ERO and SR-RRO subobjects (RFC 8664 sections 4.3.1, 4.3.2 and 4.4).

use std::net::IpAddr;

use super::reader::{Reader, write_address};

/// The flags M, C, S and F.
const IS_LABEL: u16 = 1;
const IS_WHOLE_ENTRY: u16 = 2;
const NO_SID: u16 = 4;
const NO_NAI: u16 = 8;
const FLAG_BITS: u32 = 12;
/// The traffic class, the bottom-of-stack bit and the TTL follow a label in its stack entry.
const BITS_AFTER_LABEL: u32 = 12;

/// One segment of a path. It has a SID, an NAI, or both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SrHop {
    pub sid: Option<SidField>,
    pub nai: Option<Nai>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SidField {
    Label(u32),
    /// A whole label stack entry (RFC 3032 section 2.1), with its traffic class and TTL.
    StackEntry(u32),
    /// An offset into the SRGB or the SRLB.
    Index(u32),
}

/// The node or adjacency identifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Nai {
    Node(IpAddr),
    Adjacency {
        local: IpAddr,
        remote: IpAddr,
    },
    /// An unnumbered or link-local adjacency: each end is a router's address and an interface id.
    Unnumbered {
        local: (IpAddr, u32),
        remote: (IpAddr, u32),
    },
}

impl SidField {
    pub fn label(self) -> Option<u32> {
        match self {
            Self::Label(label) => Some(label),
            Self::StackEntry(entry) => Some(entry >> BITS_AFTER_LABEL),
            Self::Index(_) => None,
        }
    }
}

impl SrHop {
    /// `None` if the length, the flags and the NAI type disagree (section 5.2.1).
    pub(super) fn read(mut from: Reader) -> Option<Self> {
        let first = from.u16().ok()?;
        let has = |flag: u16| first & flag != 0;
        let sid = match (has(NO_SID), has(IS_LABEL), has(IS_WHOLE_ENTRY)) {
            (true, ..) => None,
            (false, true, false) => Some(SidField::Label(from.u32().ok()? >> BITS_AFTER_LABEL)),
            (false, true, true) => Some(SidField::StackEntry(from.u32().ok()?)),
            (false, false, _) => Some(SidField::Index(from.u32().ok()?)),
        };
        let nai = match first >> FLAG_BITS {
            nai_type if nai_type == 0 || has(NO_NAI) => None,
            nai_type => Some(Nai::read(nai_type, &mut from)?),
        };
        (from.left() == 0 && (sid.is_some() || nai.is_some())).then_some(Self { sid, nai })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let (flags, sid) = match self.sid {
            None => (NO_SID, None),
            Some(SidField::Label(label)) => (IS_LABEL, Some(label << BITS_AFTER_LABEL)),
            Some(SidField::StackEntry(entry)) => (IS_LABEL | IS_WHOLE_ENTRY, Some(entry)),
            Some(SidField::Index(index)) => (0, Some(index)),
        };
        let nai_bits = self.nai.map_or(NO_NAI, |nai| nai.nai_type() << FLAG_BITS);
        out.extend((nai_bits | flags).to_be_bytes());
        out.extend(sid.into_iter().flat_map(u32::to_be_bytes));
        if let Some(nai) = self.nai {
            nai.write(out);
        }
    }
}

impl Nai {
    /// Each odd type is for IPv4, and the next one for IPv6.
    fn nai_type(self) -> u16 {
        match self {
            Self::Node(address) => 1 + u16::from(address.is_ipv6()),
            Self::Adjacency { local, .. } => 3 + u16::from(local.is_ipv6()),
            Self::Unnumbered { local: (router, _), .. } => 5 + u16::from(router.is_ipv6()),
        }
    }

    fn read(nai_type: u16, from: &mut Reader) -> Option<Self> {
        let address = |from: &mut Reader| from.address(nai_type.is_multiple_of(2)).ok();
        let end = |from: &mut Reader| Some((address(from)?, from.u32().ok()?));
        match nai_type {
            1 | 2 => Some(Self::Node(address(from)?)),
            3 | 4 => Some(Self::Adjacency { local: address(from)?, remote: address(from)? }),
            5 | 6 => Some(Self::Unnumbered { local: end(from)?, remote: end(from)? }),
            _ => None,
        }
    }

    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Node(address) => write_address(out, address),
            Self::Adjacency { local, remote } => {
                write_address(out, local);
                write_address(out, remote);
            }
            Self::Unnumbered { local, remote } => {
                for (router, interface) in [local, remote] {
                    write_address(out, router);
                    out.extend(interface.to_be_bytes());
                }
            }
        }
    }
}
