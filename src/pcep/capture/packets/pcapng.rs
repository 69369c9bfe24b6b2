//! The packets of a pcapng file (draft-ietf-opsawg-pcapng).
//!
//! The pcap-file crate refuses a block for any option that it dislikes, such as a comment that is
//! not UTF-8. Only two options bear on a packet, so this reader steps over all the others.

use std::time::Duration;

use pcap_file::DataLink;

pub const SECTION_HEADER: u32 = 0x0A0D_0D0A;
const INTERFACE_DESCRIPTION: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

const BYTE_ORDER_MAGIC: u32 = 0x1A2B_3C4D;
const END_OF_OPTIONS: u64 = 0;
const IF_TSRESOL: u64 = 9;
const IF_TSOFFSET: u64 = 14;

pub struct Packet<'f> {
    pub link: DataLink,
    pub time: Duration,
    pub frame: &'f [u8],
}

/// What the blocks so far have said of the present section.
#[derive(Default)]
pub struct Section {
    is_big_endian: bool,
    interfaces: Vec<Interface>,
}

struct Interface {
    link: DataLink,
    ticks_per_second: u128,
    offset_seconds: i64,
}

impl Section {
    /// Reads the block at the front of `bytes`, and returns its packet, if it has one, and the
    /// bytes after it. `None` if the block is cut short or damaged.
    pub fn next_block<'f>(&mut self, bytes: &'f [u8]) -> Option<(Option<Packet<'f>>, &'f [u8])> {
        let kind = self.number(bytes, 0, 4)? as u32;
        if kind == SECTION_HEADER {
            let is_big_endian = bytes.get(8..12)? == BYTE_ORDER_MAGIC.to_be_bytes();
            *self = Self { is_big_endian, interfaces: Vec::new() };
            self.number(bytes, 8, 4).filter(|&magic| magic == u64::from(BYTE_ORDER_MAGIC))?;
        }
        // The length stands after the type, and again after the body.
        let length = self.number(bytes, 4, 4)?;
        let (block, rest) = bytes.split_at_checked(length as usize)?;
        let body = block.get(8..block.len().checked_sub(4)?)?;
        self.number(block, block.len() - 4, 4).filter(|&again| again == length)?;
        let packet = match kind {
            INTERFACE_DESCRIPTION => {
                self.interfaces.push(self.interface(body)?);
                None
            }
            ENHANCED_PACKET => Some(self.timed_packet(body, self.number(body, 0, 4)?)?),
            OBSOLETE_PACKET => Some(self.timed_packet(body, self.number(body, 0, 2)?)?),
            SIMPLE_PACKET => {
                let link = self.interfaces.first()?.link;
                Some(Packet { link, time: Duration::ZERO, frame: body.get(4..)? })
            }
            _ => None,
        };
        Some((packet, rest))
    }

    fn interface(&self, body: &[u8]) -> Option<Interface> {
        let link = DataLink::from(self.number(body, 0, 2)? as u32);
        let mut interface = Interface { link, ticks_per_second: 1_000_000, offset_seconds: 0 };
        let mut options = body.get(8..)?;
        while let Some(code) = self.number(options, 0, 2).filter(|&code| code != END_OF_OPTIONS)
            && let Some(length) = self.number(options, 2, 2)
            && let Some(value) = options.get(4..4 + length as usize)
        {
            match (code, value) {
                // The top bit says whether the rest is a power of two or of ten.
                (IF_TSRESOL, &[resolution]) => {
                    let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
                    interface.ticks_per_second = base.saturating_pow((resolution & 0x7f).into());
                }
                (IF_TSOFFSET, _) => {
                    interface.offset_seconds = self.number(value, 0, 8).unwrap_or(0).cast_signed();
                }
                _ => {}
            }
            options = options.get(4 + value.len().next_multiple_of(4)..).unwrap_or_default();
        }
        Some(interface)
    }

    /// The enhanced and the obsolete packet block are alike after their first four bytes.
    fn timed_packet<'f>(&self, body: &'f [u8], interface: u64) -> Option<Packet<'f>> {
        let interface = self.interfaces.get(interface as usize)?;
        let ticks = self.number(body, 4, 4)? << 32 | self.number(body, 8, 4)?;
        let frame = body.get(20..)?.get(..self.number(body, 12, 4)? as usize)?;
        let nanos = u128::from(ticks) * 1_000_000_000 / interface.ticks_per_second;
        let seconds =
            ((nanos / 1_000_000_000) as u64).saturating_add_signed(interface.offset_seconds);
        let time = Duration::new(seconds, (nanos % 1_000_000_000) as u32);
        Some(Packet { link: interface.link, time, frame })
    }

    /// The unsigned number of `width` bytes at `offset`, in the section's byte order.
    fn number(&self, bytes: &[u8], offset: usize, width: usize) -> Option<u64> {
        let digits = bytes.get(offset..offset + width)?.iter();
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Some(if self.is_big_endian { digits.fold(0, append) } else { digits.rev().fold(0, append) })
    }
}
