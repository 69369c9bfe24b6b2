//! pcepath's HOP TLV, which says what an ERO leaves unsaid of one hop.
//!
//! It starts with 8 bits of flags and the hop's number in 24. Each field whose flag is set
//! follows, in the order of the flags.

use super::Subobject;
use super::reader::{Decoded, Reader};

const INTERFACE: u32 = 1;
const ROUTER: u32 = 2;
const SEGMENT: u32 = 4;
const METRICS: u32 = 8;
/// This one has no field.
const ONLY_LINK: u32 = 16;
const NUMBER_BITS: u32 = 24;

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
        })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let flags = [
            (INTERFACE, self.interface.is_some()),
            (ROUTER, self.router.is_some()),
            (SEGMENT, self.segment.is_some()),
            (METRICS, self.metrics.is_some()),
            (ONLY_LINK, self.is_only_link),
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
    }
}
