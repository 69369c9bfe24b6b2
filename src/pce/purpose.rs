//! Why a speaker sends a message, for reports to put into words.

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
    /// A PCE calls off the work of another, as its client has left or its run of DRPC has failed.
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
