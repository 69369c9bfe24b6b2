//! What passes between a node and its driver.

use crate::model::{Directory, DomainId, Domains, Micros, PceConfig, Speaker};
use crate::pce::{Observation, Purpose};
use crate::pcep::codec::Codec;
use crate::pcep::wire::Pdu;
use crate::pcep::{DsList, ErrorCode, JobId, Message, RequestId};

/// Who a node is. The driver lends it for each call, so a new topology needs no new node.
#[derive(Debug, Clone, Copy)]
pub struct Identity<'a> {
    pub me: Speaker,
    pub directory: &'a Directory,
    /// `None` for a client and for the reference, which have no policy.
    pub config: Option<&'a PceConfig>,
    /// Whether its Open says so (RFC 8685 section 3.2.1).
    pub supports_hpce: bool,
}

/// The driver's number for a connection. It never gives one to a second connection with that peer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(pub u64);

/// The far end of one session. All clients are [`Speaker::Pcc`] to a policy, and their connections
/// tell them apart. Two PCEs that call each other at the same moment have two sessions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Peer {
    pub speaker: Speaker,
    pub connection: ConnectionId,
}

/// How a session finds out that its peer has fallen silent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Liveness {
    /// The driver knows that the peer is alive, so the session needs no timer.
    Assumed,
    /// No Keepalives are sent, and the peer is given up after this long without a message.
    DeadTimer(Micros),
    /// By Keepalives and the peer's DeadTimer, as on a real network. Each step of opening the
    /// session may take `open_wait`.
    Keepalives { open_wait: Micros },
}

/// Something that happens on the connection with one peer.
#[derive(Debug)]
pub enum Input {
    /// The connection has come up.
    Connected(Liveness),
    /// The same for one that a stranger has made, who counts as a client for now. The node's Open
    /// is made for the speaker that it is `likely` to be.
    Accepted {
        liveness: Liveness,
        likely: Speaker,
    },
    /// A connection with a live peer, where the driver leaves out the Opens because nobody is to see
    /// them. This is the DS-List that the peer's would hold.
    Established(Option<DsList>),
    /// The stranger's Open shows it to be this PCE.
    Identified(Speaker),
    /// The connection that the node asked for could not be made.
    Unanswered {
        timed_out: bool,
    },
    Disconnected,
    Message(Message),
    /// A well-formed message that cannot be acted on, with the error that says why.
    Unusable {
        id: Option<RequestId>,
        code: ErrorCode,
    },
    /// The same for the reply to the request `id`, which that error then ends.
    UnusableReply {
        id: RequestId,
        code: ErrorCode,
    },
    /// A PCErr that asks for these timers in the node's Open, in seconds (RFC 5440 section 6.2).
    Proposed {
        keepalive: u8,
        dead_timer: u8,
    },
    /// The driver has found a fault that ends the session, and has told the peer which.
    Expelled,
    /// The peer has sent a message that the driver does not pass on, or not yet.
    Alive,
    /// Bytes that are no PCEP message.
    Malformed,
}

impl Input {
    /// What a whole message, as it came off the wire, is to its receiver.
    pub fn decoded(codec: &Codec, pdu: &Pdu) -> Self {
        match codec.decode(pdu) {
            Ok(message) => Self::Message(message),
            Err(why) if let Some(id) = Codec::answered_id(pdu) => {
                Self::UnusableReply { id, code: why.code() }
            }
            Err(why) => Self::Unusable { id: Codec::request_id(pdu), code: why.code() },
        }
    }
}

/// What a computation searches. The larger that is, the longer it may take.
#[derive(Debug)]
pub enum RunsOn {
    /// The TEDs of these domains.
    Teds(Domains),
    /// The parent's map, with the links between domains.
    DomainMap,
    /// Every link, as the reference does.
    Network,
    /// Only trees that have already been computed, as in stitching.
    Trees,
}

impl RunsOn {
    pub fn ted(domain: DomainId) -> Self {
        Self::Teds(Domains::from_slice(&[domain]))
    }
}

/// Actions take effect in order, so what is sent before a computation does not wait for it.
#[derive(Debug)]
pub enum Action {
    /// [`Input::Connected`], [`Input::Established`] or [`Input::Unanswered`] must follow.
    Connect(Speaker),
    /// The session is over. What has been sent on it is still to be delivered.
    Disconnect(Peer),
    /// `job` is `None` for a message that concerns only the session.
    Send { to: Peer, message: Message, purpose: Purpose, job: Option<JobId> },
    /// One computation, which takes the PCE's processing time.
    Compute(RunsOn),
    /// For reports only. No speaker ever learns of it.
    Observe(Option<JobId>, Observation),
    /// A job that this node began is over, whether or not it has answered.
    Ended(JobId),
}
