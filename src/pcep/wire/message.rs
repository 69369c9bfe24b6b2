//! The common header (RFC 5440 section 6.1).

use super::reader::{Decoded, Part, Reader, write_length};
use super::{Fault, Object};

const VERSION: u8 = 1;

/// One PCEP message as it travels.
#[derive(Debug, Clone, PartialEq)]
pub struct Pdu {
    /// The Message-Type.
    pub kind: u8,
    pub objects: Vec<Object>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a message of {0} bytes is longer than PCEP allows, and cannot be fragmented")]
pub struct TooLong(pub usize);

impl Pdu {
    pub const HEADER: usize = 4;
    pub const MAX: usize = u16::MAX as usize;

    /// The length that the header at the front of `bytes` states. Errors count from `offset`.
    pub fn stated_length(bytes: &[u8], offset: usize) -> Decoded<usize> {
        let at = Reader::new(bytes, offset, Part::Header);
        let [first, _, high, low] = at.clone().array()?;
        let length = usize::from(u16::from_be_bytes([high, low]));
        if first >> 5 != VERSION {
            Err(at.error(Fault::Version(first >> 5)))
        } else if length == 0 || !length.is_multiple_of(4) {
            Err(at.error(Fault::Length { part: Part::Message, length }))
        } else {
            Ok(length)
        }
    }

    /// Reads the message at the front of `bytes`. Errors count from `offset`.
    pub fn decode(bytes: &[u8], offset: usize) -> Decoded<Self> {
        let length = Self::stated_length(bytes, offset)?;
        let mut message = Reader::new(bytes, offset, Part::Message).part(length, Part::Message)?;
        let [_, kind, _, _] = message.array()?;
        Ok(Self { kind, objects: message.all(Object::read)? })
    }

    pub fn encode(&self) -> Result<Vec<u8>, TooLong> {
        let bytes = self.bytes();
        if bytes.len() > Self::MAX { Err(TooLong(bytes.len())) } else { Ok(bytes) }
    }

    pub fn size(&self) -> usize {
        self.bytes().len()
    }

    fn bytes(&self) -> Vec<u8> {
        let mut out = vec![VERSION << 5, self.kind, 0, 0];
        for object in &self.objects {
            object.write(&mut out);
        }
        let length = out.len();
        write_length(&mut out, 0, length);
        out
    }
}
