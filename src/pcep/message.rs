//! The kinds of PCEP message, and those of them that carry no path (RFC 5440 section 6).

use smallvec::SmallVec;

use super::{ErrorCode, PcRep, PcReq, RpFlag, RpFlags};
use crate::model::{DataStructure, SegmentId, Sequence, Speaker};

/// The Request-ID-number of the RP object. A speaker numbers its requests on each session from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RequestId(pub u32);

impl RequestId {
    /// No request has it, so it stands in until the session has given the number.
    pub const UNASSIGNED: Self = Self(0);

    /// The ids of `count` synchronized requests, of which this is the first.
    pub fn and_following(self, count: u32) -> impl Iterator<Item = Self> {
        (0..count).map(move |offset| Self(self.0.wrapping_add(offset)))
    }
}

/// Names one run of DRPC along one domain sequence. Request ids cannot, since each holds on one
/// session only, and DRPC's messages reach a PCE from both sides and from the parent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct AttemptId {
    /// The source PCE.
    pub source: Speaker,
    pub number: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Message {
    Open(Open),
    Keepalive,
    Request(Box<PcReq>),
    /// A PCReq with the P flag, for the hops behind a path key (RFC 5520 section 3.2.3).
    KeyRequest {
        id: RequestId,
        key: SegmentId,
    },
    Reply(Box<PcRep>),
    /// A PCNtf of type 1, value 1, which calls off a run of DRPC (RFC 5440 section 7.14).
    Cancel {
        id: RequestId,
        attempt: AttemptId,
    },
    Error(Box<PcErr>),
    Close(CloseReason),
}

/// The data structures that a PCE supports (DS section 4.1).
pub type DsList = SmallVec<[DataStructure; 8]>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Open {
    /// Both in seconds.
    pub keepalive: u8,
    pub dead_timer: u8,
    pub session_id: u8,
    /// One for each DS-List TLV. More than one makes the Open invalid.
    pub ds_lists: SmallVec<[DsList; 1]>,
    /// The H-PCE-CAPABILITY TLV.
    pub hpce: Option<HpceRole>,
}

/// RFC 8685 section 3.2.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HpceRole {
    Capable,
    /// The P flag: the sender wants the receiver as its parent.
    WantsParent,
}

/// RFC 5440 section 7.17.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CloseReason(pub u8);

impl CloseReason {
    pub const NO_EXPLANATION: Self = Self(1);
    pub const DEAD_TIMER_EXPIRED: Self = Self(2);
    pub const MALFORMED_MESSAGE: Self = Self(3);
}

#[derive(Debug, Clone, PartialEq)]
pub struct PcErr {
    /// The request that failed; `None` if the error concerns the session.
    pub id: Option<RequestId>,
    /// How many requests failed, with consecutive ids: one, or all of a diverse set.
    pub requests: u32,
    pub flags: RpFlags,
    pub code: ErrorCode,
    pub raised_by: Speaker,
    /// DRPC: the run that has failed, and the domains whose PCEs the parent is to tell.
    pub attempt: Option<(AttemptId, Sequence)>,
}

impl PcErr {
    /// An error that names no request.
    pub fn new(code: ErrorCode, raised_by: Speaker) -> Self {
        Self { id: None, requests: 1, flags: RpFlags::NONE, code, raised_by, attempt: None }
    }
}

impl Message {
    /// The message type, as RFC 5440 names it.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Open(_) => "Open",
            Self::Keepalive => "Keepalive",
            Self::Request(_) | Self::KeyRequest { .. } => "PCReq",
            Self::Reply(_) => "PCRep",
            Self::Cancel { .. } => "PCNtf",
            Self::Error(_) => "PCErr",
            Self::Close(_) => "Close",
        }
    }

    /// The flags of its RP object.
    pub fn flags(&self) -> RpFlags {
        match self {
            Self::Request(request) => request.flags(),
            Self::KeyRequest { .. } => RpFlags::NONE.with(RpFlag::PathKey, true),
            Self::Reply(reply) => reply.flags(),
            Self::Error(error) => error.flags,
            Self::Open(_) | Self::Keepalive | Self::Cancel { .. } | Self::Close(_) => RpFlags::NONE,
        }
    }

    /// The run of DRPC that it belongs to.
    pub fn attempt(&self) -> Option<AttemptId> {
        match self {
            Self::Request(request) => request.body.attempt(),
            Self::Reply(reply) => reply.drpc.as_ref().map(|target| target.attempt),
            Self::Cancel { attempt, .. } => Some(*attempt),
            Self::Error(error) => error.attempt.as_ref().map(|(attempt, _)| *attempt),
            Self::Open(_) | Self::Keepalive | Self::KeyRequest { .. } | Self::Close(_) => None,
        }
    }

    /// How many consecutive request ids it takes.
    pub fn id_count(&self) -> u32 {
        match self {
            Self::Request(request) => request.request.id_count(),
            Self::Reply(reply) => reply.id_count(),
            Self::Error(error) => error.requests,
            _ => 1,
        }
    }

    /// The request id of its RP object, to be read or set.
    pub fn id_mut(&mut self) -> Option<&mut RequestId> {
        match self {
            Self::Request(request) => Some(&mut request.id),
            Self::Reply(reply) => Some(&mut reply.id),
            Self::KeyRequest { id, .. } | Self::Cancel { id, .. } => Some(id),
            Self::Error(error) => error.id.as_mut(),
            Self::Open(_) | Self::Keepalive | Self::Close(_) => None,
        }
    }
}
