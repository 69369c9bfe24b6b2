//! From typed messages to the objects that travel, and back. Each file holds both directions.
//!
//! All that it needs is the [`Directory`]. It knows no topology, so it cannot tell a receiver
//! anything that the bytes do not.

mod candidates;
mod constraints;
mod group;
mod names;
mod reply;
mod request;
mod route;
mod session;
mod ways;

pub use group::whole_bandwidth;
pub use names::read_interface;
pub use request::read_svec_flags;
pub use route::{metric_of_type, metric_types};

use super::wire::numbers::{self, message};
use super::wire::{Body, Object, Pdu, Tlv};
use super::{ErrorCode, Message, RequestId, RpFlag, RpFlags};
use crate::model::{CodePoints, Directory, Speaker};

/// Encodes and decodes the messages that go from one speaker to another.
#[derive(Debug, Clone, Copy)]
pub struct Codec<'a> {
    pub directory: &'a Directory,
    pub code_points: CodePoints,
    pub from: Speaker,
    pub to: Speaker,
}

/// Why well-formed objects make no message that a speaker can act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unusable {
    #[error("message type {0} is not supported")]
    MessageType(u8),
    #[error("the RP object is missing")]
    NoRp,
    #[error("the END-POINTS object is missing")]
    NoEndPoints,
    #[error("an object of class {0} must be heeded, and is not recognized")]
    UnknownObject(u8),
    #[error("{0} is not in the directory")]
    Unknown(&'static str),
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    #[error("the path setup type is neither RSVP-TE nor segment routing")]
    PathSetupType,
    #[error("{0} is malformed")]
    Malformed(&'static str),
}

impl Unusable {
    /// The error that tells the sender (RFC 5440 section 7.15).
    pub fn code(self) -> ErrorCode {
        match self {
            Self::MessageType(_) => ErrorCode::CAPABILITY_UNSUPPORTED,
            Self::NoRp => ErrorCode::RP_MISSING,
            Self::NoEndPoints => ErrorCode::END_POINTS_MISSING,
            Self::UnknownObject(_) => ErrorCode::UNRECOGNIZED_CLASS,
            Self::Unknown(_) => ErrorCode::UNRECOGNIZED_PARAMETER,
            Self::Unsupported(_) => ErrorCode::UNSUPPORTED_PARAMETER,
            Self::PathSetupType => ErrorCode::UNSUPPORTED_PATH_SETUP_TYPE,
            Self::Malformed(_) => ErrorCode::MALFORMED_OBJECT,
        }
    }
}

type Read<T> = Result<T, Unusable>;

impl Codec<'_> {
    /// One wire message, or its fragments.
    pub fn encode(&self, message: &Message) -> Vec<Pdu> {
        self.unfragmented(message).fragments()
    }

    /// The objects of `message`, however many bytes they take.
    pub fn unfragmented(&self, message: &Message) -> Pdu {
        let flags = self.write_flags(message.flags());
        let (kind, objects) = match message {
            Message::Open(open) => (message::OPEN, vec![session::write_open(open)]),
            Message::Keepalive => (message::KEEPALIVE, Vec::new()),
            Message::Request(request) => (message::REQUEST, self.write_request(request, flags)),
            Message::KeyRequest { id, key } => {
                (message::REQUEST, self.write_key_request(*id, *key, flags))
            }
            Message::Reply(reply) => (message::REPLY, self.write_reply(reply, flags)),
            Message::Cancel { id, job, attempt } => {
                (message::NOTIFICATION, self.write_cancel(*id, *job, *attempt))
            }
            Message::Error(error) => (message::ERROR, self.write_error(error, flags)),
            Message::Close(reason) => {
                (message::CLOSE, vec![Body::Close { reason: reason.0 }.optional()])
            }
        };
        Pdu { kind, objects }
    }

    /// Reads a whole message, whose fragments have been put together.
    pub fn decode(&self, pdu: &Pdu) -> Read<Message> {
        let objects = &pdu.objects[..];
        match pdu.kind {
            message::OPEN => session::read_open(objects).map(Message::Open),
            message::KEEPALIVE => Ok(Message::Keepalive),
            message::REQUEST => self.read_request(objects),
            message::REPLY => Ok(Message::Reply(Box::new(self.read_reply(objects)?))),
            message::NOTIFICATION => self.read_cancel(objects),
            message::ERROR => Ok(Message::Error(Box::new(self.read_error(objects)?))),
            message::CLOSE => session::read_close(objects).map(Message::Close),
            other => Err(Unusable::MessageType(other)),
        }
    }

    /// The id of the first request that `pdu` holds, for the PCErr that refuses it.
    pub fn request_id(pdu: &Pdu) -> Option<RequestId> {
        let first = pdu.objects.iter().find_map(Object::request_id);
        first.map(RequestId).filter(|_| pdu.kind == message::REQUEST)
    }

    /// The id of the request that `pdu` answers, if it is a reply and no part of a run of DRPC.
    pub fn answered_id(pdu: &Pdu) -> Option<RequestId> {
        let rp = pdu.objects.iter().find(|object| object.is_rp())?;
        let names_job = rp.tlvs.iter().any(|tlv| matches!(tlv, Tlv::Job { .. }));
        rp.request_id().map(RequestId).filter(|_| pdu.kind == message::REPLY && !names_job)
    }

    fn write_flags(&self, flags: RpFlags) -> u32 {
        // Trees always travel as an ERO and SEROs (RFC 8306 section 3.5).
        let compressed = if flags.has(RpFlag::Multipoint) { numbers::rp::COMPRESSED } else { 0 };
        flags.iter().fold(compressed, |all, flag| all | numbers::rp_mask(flag, self.code_points))
    }

    fn read_flags(&self, bits: u32) -> RpFlags {
        numbers::rp_flags(bits, self.code_points)
    }
}

/// The masks whose condition holds, together.
fn bits_if<const N: usize>(bits: [(u32, bool); N]) -> u32 {
    bits.into_iter().filter(|&(_, is_set)| is_set).fold(0, |all, (mask, _)| all | mask)
}
