//! Big-endian fields, read with every length checked first.

use std::fmt;
use std::net::IpAddr;

use super::display::class_name;

/// What is wrong with some bytes, and where.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("at byte {offset}: {fault}")]
pub struct DecodeError {
    /// From the start of the file, or of the TCP stream.
    pub offset: usize,
    pub fault: Fault,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the {part} is cut short: it needs {needed} bytes here and has {left}")]
    CutShort { part: Part, needed: usize, left: usize },
    #[error("the {part} has {extra} bytes too many")]
    Overlong { part: Part, extra: usize },
    #[error("the {part} states a length of {length}, which is not a positive multiple of 4")]
    Length { part: Part, length: usize },
    #[error("this is no PCEP message: its version is {0}, not 1")]
    Version(u8),
    #[error("address type {0} is neither 1 (IPv4) nor 2 (IPv6)")]
    AddressType(u16),
    #[error("the capture lacks the next {0} bytes")]
    Missing(usize),
    #[error("the capture kept only the start of this packet")]
    Clipped,
}

/// What was being read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Header,
    Message,
    Object { class: u8 },
    Tlv,
    Subobject,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Header => f.write_str("message header"),
            Self::Message => f.write_str("message"),
            Self::Object { class } => match class_name(class) {
                Some(name) => write!(f, "{name} object"),
                None => write!(f, "object of class {class}"),
            },
            Self::Tlv => f.write_str("TLV"),
            Self::Subobject => f.write_str("subobject"),
        }
    }
}

pub(super) type Decoded<T> = Result<T, DecodeError>;

/// What is left of one part of a message.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
    part: Part,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], offset: usize, part: Part) -> Self {
        Self { bytes, offset, part }
    }

    pub fn left(&self) -> usize {
        self.bytes.len()
    }

    /// A fault at the next byte.
    pub fn error(&self, fault: Fault) -> DecodeError {
        DecodeError { offset: self.offset, fault }
    }

    /// Takes the next `length` bytes as a part of their own.
    pub fn part(&mut self, length: usize, part: Part) -> Decoded<Self> {
        let Some((taken, rest)) = self.bytes.split_at_checked(length) else {
            return Err(self.error(Fault::CutShort { part, needed: length, left: self.left() }));
        };
        let taken = Self::new(taken, self.offset, part);
        self.bytes = rest;
        self.offset += length;
        Ok(taken)
    }

    /// The same for a part whose own header stated `length`, which must be whole 32-bit words.
    pub fn words(&mut self, length: usize, part: Part) -> Decoded<Self> {
        if length == 0 || !length.is_multiple_of(4) {
            return Err(self.error(Fault::Length { part, length }));
        }
        self.part(length, part)
    }

    pub fn array<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.part(N, self.part)?.bytes);
        Ok(array)
    }

    pub fn skip(&mut self, length: usize) -> Decoded<&mut Self> {
        self.part(length, self.part)?;
        Ok(self)
    }

    pub fn u8(&mut self) -> Decoded<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Decoded<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Decoded<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Decoded<u64> {
        self.array().map(u64::from_be_bytes)
    }

    pub fn f32(&mut self) -> Decoded<f32> {
        self.array().map(f32::from_be_bytes)
    }

    pub fn address(&mut self, ipv6: bool) -> Decoded<IpAddr> {
        if ipv6 { self.array::<16>().map(Into::into) } else { self.array::<4>().map(Into::into) }
    }

    pub fn rest(&mut self) -> Vec<u8> {
        self.offset += self.left();
        std::mem::take(&mut self.bytes).to_vec()
    }

    /// Reads items to the end. `item` must take at least one byte.
    pub fn all<T>(&mut self, item: impl Fn(&mut Self) -> Decoded<T>) -> Decoded<Vec<T>> {
        let mut items = Vec::new();
        while self.left() > 0 {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Gives `value` back if nothing is left over.
    pub fn end<T>(&self, value: T) -> Decoded<T> {
        match self.left() {
            0 => Ok(value),
            extra => Err(self.error(Fault::Overlong { part: self.part, extra })),
        }
    }
}

pub(super) fn write_address(out: &mut Vec<u8>, address: IpAddr) {
    match address {
        IpAddr::V4(address) => out.extend(address.octets()),
        IpAddr::V6(address) => out.extend(address.octets()),
    }
}

/// Fills in the 16-bit length of the header at `start`. A length that does not fit makes the
/// whole message too long, which [`super::Pdu::encode`] refuses.
pub(super) fn write_length(out: &mut [u8], start: usize, length: usize) {
    let length = u16::try_from(length).unwrap_or(u16::MAX);
    out[start + 2..start + 4].copy_from_slice(&length.to_be_bytes());
}
