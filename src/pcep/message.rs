//! The kinds of PCEP message, and those of them that carry no path (RFC 5440 section 6).

use std::sync::Arc;

use smallvec::SmallVec;

use super::{ErrorCode, PathRequest, PcRep, PcReq, RequestBody, RpFlag, RpFlags};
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

/// Names one computation at every PCE that takes part in it. Request ids cannot, since each holds
/// on one session only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JobId {
    /// The PCE that the client asked.
    pub origin: Speaker,
    pub number: u32,
}

/// The JOB TLV. A PCE puts it on each message but those that answer a pending request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct JobTag {
    pub id: JobId,
    /// How long the receiver has; `None` if there is no deadline.
    pub millis_left: Option<u32>,
    /// How many times the request has been passed on.
    pub hops: u32,
}

impl JobTag {
    /// The field's greatest value stands for no deadline.
    pub const MOST_MILLIS: u32 = u32::MAX - 1;
}

/// Names one run of DRPC along one domain sequence. A computation may have several.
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
    /// A PCNtf of type 1, value 1, which calls off a request (RFC 5440 section 7.14).
    Cancel {
        id: RequestId,
        job: Option<JobTag>,
        /// DRPC: only this run of the job is called off.
        attempt: Option<AttemptId>,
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
    pub job: Option<JobTag>,
    /// DRPC: the run that has failed, and the domains whose PCEs the parent is to tell.
    pub attempt: Option<(AttemptId, Sequence)>,
}

impl PcErr {
    /// An error that names no request.
    pub fn new(code: ErrorCode, raised_by: Speaker) -> Self {
        let flags = RpFlags::NONE;
        Self { id: None, requests: 1, flags, code, raised_by, job: None, attempt: None }
    }
}

impl From<PcRep> for Message {
    fn from(reply: PcRep) -> Self {
        Self::Reply(Box::new(reply))
    }
}

impl From<PcErr> for Message {
    fn from(error: PcErr) -> Self {
        Self::Error(Box::new(error))
    }
}

impl Message {
    /// A PCReq, which gets its id and its JOB TLV as it leaves.
    pub fn request(request: Arc<PathRequest>, body: RequestBody) -> Self {
        Self::Request(Box::new(PcReq { id: RequestId::UNASSIGNED, job: None, request, body }))
    }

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

    /// Whether it is a PCReq.
    pub fn is_request(&self) -> bool {
        matches!(self, Self::Request(_) | Self::KeyRequest { .. })
    }

    /// The receiver's request that it ends: by a reply, by an error, or by giving it back.
    pub fn answers(&self) -> Option<RequestId> {
        match self {
            _ if self.job().is_some() => None,
            Self::Reply(reply) => Some(reply.id),
            // An error about an unknown request says nothing of the receiver's request with that id.
            Self::Error(error) => error.id.filter(|_| error.code != ErrorCode::UNKNOWN_REQUEST),
            Self::Request(request) => match &request.body {
                RequestBody::Search(search) => search.returns,
                _ => None,
            },
            _ => None,
        }
    }

    pub fn job(&self) -> Option<JobTag> {
        match self {
            Self::Request(request) => request.job,
            Self::Reply(reply) => reply.job,
            Self::Error(error) => error.job,
            Self::Cancel { job, .. } => *job,
            Self::Open(_) | Self::Keepalive | Self::KeyRequest { .. } | Self::Close(_) => None,
        }
    }

    pub fn set_job(&mut self, tag: Option<JobTag>) {
        match self {
            Self::Request(request) => request.job = tag,
            Self::Reply(reply) => reply.job = tag,
            Self::Error(error) => error.job = tag,
            Self::Cancel { job, .. } => *job = tag,
            Self::Open(_) | Self::Keepalive | Self::KeyRequest { .. } | Self::Close(_) => {}
        }
    }

    /// The run of DRPC that it belongs to.
    pub fn attempt(&self) -> Option<AttemptId> {
        match self {
            Self::Request(request) => request.body.attempt(),
            Self::Reply(reply) => reply.drpc.as_ref().map(|target| target.attempt),
            Self::Cancel { attempt, .. } => *attempt,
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
