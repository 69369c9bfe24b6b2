//! pcepath's HOP TLV, which says what an ERO leaves unsaid of one hop.
//!
//! It starts with 8 bits of flags and the hop's number in 24. Each field whose flag is set
//! follows, in the order of the flags.

use super::Subobject;
use super::reader::{Decoded, Reader};
use crate::model::{MplsLabel, Sid, SidKind};

const INTERFACE: u32 = 1;
const ROUTER: u32 = 2;
const SEGMENT: u32 = 4;
const METRICS: u32 = 8;
/// This one has no field.
const ONLY_LINK: u32 = 16;
const SID: u32 = 32;
const NUMBER_BITS: u32 = 24;
/// A SID is its label in 20 bits, and then these flags. With neither of the first two it is a node's.
const ADJACENCY: u32 = 1;
const BINDING: u32 = 2;
const MADE_UP: u32 = 4;
const SID_FLAG_BITS: u32 = 12;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HopDetail {
    /// From 1.
    pub hop: u32,
    /// The interface at which its link ends.
    pub interface: Option<Subobject>,
    /// The router id of the router at which it ends.
    pub router: Option<Subobject>,
    /// For a loose hop: the number that a PCE gave the hidden segment, and that PCE's address.
    pub segment: Option<(u32, Subobject)>,
    /// What it adds to the cost and to the delay, in 64 bits each.
    pub metrics: Option<(u64, u64)>,
    /// Whether no other link joins its two routers.
    pub is_only_link: bool,
    /// The segment that starts with it.
    pub sid: Option<Sid>,
}

impl HopDetail {
    pub(super) fn read(from: &mut Reader) -> Decoded<Self> {
        let first = from.u32()?;
        let has = |flag: u32| first >> NUMBER_BITS & flag != 0;
        Ok(Self {
            hop: first & ((1 << NUMBER_BITS) - 1),
            interface: has(INTERFACE).then(|| Subobject::read(from)).transpose()?,
            router: has(ROUTER).then(|| Subobject::read(from)).transpose()?,
            segment: if has(SEGMENT) { Some((from.u32()?, Subobject::read(from)?)) } else { None },
            metrics: if has(METRICS) { Some((from.u64()?, from.u64()?)) } else { None },
            is_only_link: has(ONLY_LINK),
            sid: has(SID).then(|| from.u32().map(read_sid)).transpose()?,
        })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let flags = [
            (INTERFACE, self.interface.is_some()),
            (ROUTER, self.router.is_some()),
            (SEGMENT, self.segment.is_some()),
            (METRICS, self.metrics.is_some()),
            (ONLY_LINK, self.is_only_link),
            (SID, self.sid.is_some()),
        ];
        let flags: u32 = flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).sum();
        out.extend((flags << NUMBER_BITS | self.hop).to_be_bytes());
        self.interface.iter().chain(&self.router).for_each(|subobject| subobject.write(out));
        if let Some((number, pce)) = &self.segment {
            out.extend(number.to_be_bytes());
            pce.write(out);
        }
        if let Some((cost, delay)) = self.metrics {
            out.extend(cost.to_be_bytes());
            out.extend(delay.to_be_bytes());
        }
        out.extend(self.sid.into_iter().flat_map(|sid| sid_word(sid).to_be_bytes()));
    }
}

fn read_sid(word: u32) -> Sid {
    let kind = match word & (ADJACENCY | BINDING) {
        0 => SidKind::Node,
        ADJACENCY => SidKind::Adjacency,
        _ => SidKind::Binding,
    };
    Sid { label: MplsLabel(word >> SID_FLAG_BITS), kind, is_made_up: word & MADE_UP != 0 }
}

fn sid_word(sid: Sid) -> u32 {
    let kind = match sid.kind {
        SidKind::Node => 0,
        SidKind::Adjacency => ADJACENCY,
        SidKind::Binding => BINDING,
    };
    sid.label.0 << SID_FLAG_BITS | kind | if sid.is_made_up { MADE_UP } else { 0 }
}
