//! What a PCE says of its own work as it does it, for reports to put into words.

use crate::model::*;

/// Why a message is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Open, Keepalive, or the PCErr that refuses an Open (RFC 5440 section 4.2.1).
    SessionSetUp,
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
    /// A backward VSPT goes upstream.
    BackwardTree,
    /// DRPC: a forward VSPT goes downstream.
    ForwardTree,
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
    /// The PCE that hid them gives them.
    Expansion,
}

/// Something that a PCE worked out. Hops that its policy hides are hidden here too.
#[derive(Debug, Clone)]
pub enum Note {
    Tree(Tree),
    /// Bidirectional BRPC: inter-AS links that this PCE ruled out.
    DroppedLinks(Vec<DroppedLink>),
    /// FSPC: one candidate was expanded.
    Expansion(Expansion),
}

choice! {
    /// What a table of paths is.
    TreeKind {
        Backward = "vspt-backward",
        Forward = "vspt-forward",
        Vspg = "vspg",
        /// Bidirectional method 2: inter-AS links.
        Ivspt = "ivspt",
        /// H-PCE: the paths across one domain.
        PathList = "path-list",
        /// Per-domain: the ways out from one entry node, in the order in which they are tried.
        Exits = "exits",
    }
}

#[derive(Debug, Clone)]
pub struct Tree {
    pub kind: TreeKind,
    pub domain: DomainId,
    /// The data structure that the PCE applied.
    pub structure: DataStructure,
    pub offers: Vec<Offer>,
}

#[derive(Debug, Clone, Copy)]
pub struct DroppedLink {
    /// The direction that the PCE judged: away from its own domain.
    pub arc: ArcId,
    pub reason: Rejection,
}

#[derive(Debug, Clone)]
pub struct Expansion {
    pub node: NodeId,
    pub cost: Cost,
    pub domain: DomainId,
    /// From the previous node on the result path tree to `node`.
    pub segment: Path,
    /// The candidate list afterwards, cheapest first.
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, Clone, Copy)]
pub struct Candidate {
    pub node: NodeId,
    pub metrics: Metrics,
    /// `None` for a source.
    pub previous: Option<NodeId>,
    /// The domain in which it is to be expanded next.
    pub domain: DomainId,
    /// Whether this expansion added it or lowered its cost.
    pub fresh: bool,
}
