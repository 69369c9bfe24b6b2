//! What goes into a speaker, and what comes out.

use super::{Observation, Timer};
use crate::model::Speaker;
use crate::pcep::codec::Codec;
use crate::pcep::wire::Pdu;
use crate::pcep::{DsList, ErrorCode, Message, RequestId};

/// A PCE, the parent or the PCC.
pub trait StateMachine {
    fn handle(&mut self, peer: Speaker, input: Input);

    /// What it wants done, in order. Its driver empties this after each input.
    fn actions(&mut self) -> &mut Vec<Action>;
}

/// A speaker that a long-running process starts for one request, and drops once it is done. All
/// that the request has left in it, such as the work spent, goes with it.
pub trait Participant: StateMachine {
    /// The peers for whose session or message it waits.
    fn awaited(&self) -> Vec<Speaker>;

    /// Whether it has nothing left to send, whatever may still arrive.
    fn is_done(&self) -> bool;
}

/// Something that happens on the session with one peer.
#[derive(Debug)]
pub enum Input {
    /// A TCP connection has come up, whichever side asked for it.
    Connected,
    /// The connection could not be made, or has ended.
    Disconnected,
    Message(Message),
    /// A well-formed message that cannot be acted on, with the error that says why.
    Unusable {
        id: Option<RequestId>,
        code: ErrorCode,
    },
    /// Bytes that are no PCEP message.
    Malformed,
    Expired(Timer),
    /// The driver keeps this session itself, as many requests share it, and it is up. This is the
    /// DS-List of the peer's Open.
    Established(Option<DsList>),
    /// Such a session could not be had, or has ended.
    Lost {
        timed_out: bool,
    },
}

impl Input {
    /// What a whole message, as it came off the wire, is to its receiver.
    pub fn decoded(codec: &Codec, pdu: &Pdu) -> Self {
        match codec.decode(pdu) {
            Ok(message) => Self::Message(message),
            Err(why) => Self::Unusable { id: Codec::request_id(pdu), code: why.code() },
        }
    }
}

/// Actions take effect in order, so what is sent before a computation does not wait for it.
#[derive(Debug)]
pub enum Action {
    Connect(Speaker),
    Disconnect(Speaker),
    /// Starts a timer of the session with this peer, or starts it again. None is ever stopped,
    /// since a session ignores the timers of the states that it has left.
    StartTimer(Speaker, Timer),
    /// A message to oneself needs no session, and comes back as the very next input.
    Send {
        to: Speaker,
        message: Message,
        purpose: Purpose,
    },
    /// One computation, which takes the PCE's processing time.
    Compute,
    /// For reports only. No speaker ever learns of it.
    Observe(Observation),
}

/// Why a message is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Open, Keepalive, Close, or a PCErr that ends a session (RFC 5440 sections 4.2.1 and 4.2.7).
    Session,
    /// The PCC asks for its path.
    AskPath,
    /// The answer, a path or NO-PATH, goes to whoever asked for the whole of it.
    Answer,
    /// A PCE asks the parent for a sequence, or for the tree of domains (DRPC section 4.1).
    AskSequence,
    /// The parent proposes one, or says that none is left.
    ProposeSequence,
    /// The proposed sequence starts at another PCE, which gets the whole request.
    Delegate,
    /// The request moves one PCE toward the destination (RFC 5441 section 4.2, step 1).
    RelayRequest,
    /// DRPC: the question which SRLGs two domains hold moves one PCE toward the destination.
    AskSharedSrlgs,
    /// DRPC: the answer to it goes upstream.
    SharedSrlgs,
    /// DRPC: the source asks the parent to start the destination PCE.
    AskTrigger,
    /// DRPC: the source or the parent starts the destination PCE directly.
    TriggerDestination,
    /// A backward VSPT goes upstream. It is that of the domain at this position in the sequence,
    /// if there is a sequence.
    BackwardTree(Option<usize>),
    /// DRPC: the forward VSPT of the domain at this position goes downstream.
    ForwardTree(usize),
    /// DRPC: the stitcher sends its choice, its VSPG or NO-PATH upstream.
    Stitched,
    /// A result or NO-PATH is passed on unchanged, toward the PCC.
    RelayReply,
    /// A PCE raises a PCErr.
    RaiseError,
    /// A PCErr is passed on.
    RelayError,
    /// A PCE reports that the next one is down or has timed out.
    ChainBroken,
    /// DRPC: the source PCE calls off the others' work (section 8).
    Cancel,
    /// Per-domain: this domain has picked its exit, and the next takes over (RFC 5152 section 4).
    AskOnward,
    /// Per-domain: the path from this domain's entry node onward.
    Onward,
    /// Per-domain: no way on from that entry node, so the domain before must pick another.
    Crankback,
    /// FSPC: the cheapest candidate belongs to the receiver.
    HandOver,
    /// FSPC: no session reaches that PCE, so the request goes back to a branch point (section 5.3).
    TransferBack,
    /// FSPC: from the branch point down toward that PCE.
    TransferDown,
    /// H-PCE: the ingress PCE passes the request to the parent (RFC 6805 section 4.6.2).
    AskParent,
    /// H-PCE: the parent asks a child for the paths across its domain.
    AskPathList,
    /// H-PCE: the child lists them.
    PathList,
    /// The PCC asks for the hops behind a path key or loose hop.
    AskExpansion,
    /// The PCE that hid them gives them, or refuses to.
    Expansion,
}
