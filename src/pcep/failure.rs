//! How a computation falls short: NO-PATH, an answer that may not be the best, and PCErr.

use crate::model::{CodePoints, DomainId, Procedure, Speaker, SrRequest, choice};

/// Why a reply holds no path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoPath {
    /// No path meets the constraints, and no one place is to blame.
    Unsatisfied,
    /// No usable way leads through this domain.
    Within(DomainId),
    /// No usable way leads from the first of these domains into the second.
    Between(DomainId, DomainId),
    /// The end point in this domain reaches none of its boundary nodes, so no sequence can help.
    CutOff(DomainId),
    /// The parent knows no domain sequence, or no further one.
    NoSequence,
    /// A limit ended the search; a path may exist.
    GaveUp(Limit),
    /// No session came up with a PCE that the procedure needs, or its DeadTimer expired.
    Unavailable { pce: Speaker, timed_out: bool },
    /// This PCE does not know a hidden segment, or will not reveal it (RFC 5520 section 4).
    CannotExpand(Speaker),
    /// Each path that was found needs more labels than the MSD, and the best of them this many.
    TooDeep(u32),
    /// Each path that was found needs a made-up label, and the client is a router.
    NoLabels,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    Work,
    Sequences,
}

/// Why a better answer may exist. Of several reasons the greatest is kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inexact {
    /// A domain picked its exit on its own.
    PerDomain,
    /// A least-cost tree has more than eight leaves.
    ManyLeaves,
    /// A PCE applied a data structure that holds less than the request needs.
    Structure,
    /// Inter-AS links were left out, as a PCE without IVSPT said nothing of their reverse direction.
    NoIvspt,
    /// A path that enters a confidential domain twice was passed over, as it may hold a loop.
    HiddenLoop,
    /// The sources of a pair differ in their MSD, and both paths were held to the lower. Only the
    /// client knows of this.
    LowerMsd,
    /// A PCE that could not take part was routed around.
    MissingPce,
    Limit(Limit),
}

choice! {
    /// A bit of the NO-PATH-VECTOR TLV.
    NoPathFlag {
        PceUnavailable = "pce-unavailable",
        UnknownDestination = "unknown-destination",
        UnknownSource = "unknown-source",
        BrpcChainUnavailable = "brpc-chain-unavailable",
        DrpcChainUnavailable = "drpc-chain-unavailable",
        ChildUnresponsive = "child-pce-unresponsive",
        ExpansionFailed = "path-key-expansion-failed",
    }
}

impl NoPath {
    /// The failure of a request whose shallowest answer has this [depth](SrRequest::depth).
    pub fn needing(depth: u32) -> Self {
        if depth > SrRequest::DEEPEST { Self::NoLabels } else { Self::TooDeep(depth) }
    }

    /// The bit that goes with it (RFC 5441 section 12, DRPC section 8, RFC 8685, RFC 5520).
    pub fn flag(self, procedure: Procedure) -> Option<NoPathFlag> {
        match self {
            Self::CannotExpand(_) => Some(NoPathFlag::ExpansionFailed),
            Self::Unavailable { pce, .. } => Some(match procedure {
                Procedure::Brpc => NoPathFlag::BrpcChainUnavailable,
                Procedure::Drpc => NoPathFlag::DrpcChainUnavailable,
                Procedure::Hpce if pce != Speaker::Parent => NoPathFlag::ChildUnresponsive,
                _ => NoPathFlag::PceUnavailable,
            }),
            _ => None,
        }
    }
}

/// The Error-Type and Error-value of a PCEP-ERROR object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorCode {
    /// A pair with the same meaning under both sets of code points.
    Assigned(u8, u8),
    DrpcUnsupported,
    StructureNotAllowed,
    DisclosureNotAllowed,
}

impl ErrorCode {
    pub const INVALID_OPEN: Self = Self::Assigned(1, 1);
    pub const OPEN_WAIT_EXPIRED: Self = Self::Assigned(1, 2);
    pub const NEGOTIABLE_OPEN: Self = Self::Assigned(1, 4);
    pub const UNACCEPTABLE_PROPOSAL: Self = Self::Assigned(1, 6);
    pub const KEEP_WAIT_EXPIRED: Self = Self::Assigned(1, 7);
    pub const CAPABILITY_UNSUPPORTED: Self = Self::Assigned(2, 0);
    pub const UNRECOGNIZED_CLASS: Self = Self::Assigned(3, 1);
    pub const UNRECOGNIZED_TYPE: Self = Self::Assigned(3, 2);
    pub const UNRECOGNIZED_PARAMETER: Self = Self::Assigned(3, 4);
    pub const UNSUPPORTED_CLASS: Self = Self::Assigned(4, 1);
    pub const UNSUPPORTED_PARAMETER: Self = Self::Assigned(4, 4);
    pub const O_BIT_CLEARED: Self = Self::Assigned(5, 2);
    pub const MULTIPOINT_NOT_ALLOWED: Self = Self::Assigned(5, 7);
    pub const RP_MISSING: Self = Self::Assigned(6, 1);
    pub const RRO_MISSING: Self = Self::Assigned(6, 2);
    pub const END_POINTS_MISSING: Self = Self::Assigned(6, 3);
    pub const LSP_MISSING: Self = Self::Assigned(6, 8);
    pub const ERO_MISSING: Self = Self::Assigned(6, 9);
    pub const LSP_IDENTIFIERS_MISSING: Self = Self::Assigned(6, 11);
    pub const DISJOINTNESS_MISSING: Self = Self::Assigned(6, 15);
    pub const SYNCHRONIZED_REQUEST_MISSING: Self = Self::Assigned(7, 0);
    pub const UNKNOWN_REQUEST: Self = Self::Assigned(8, 0);
    pub const P_FLAG_MISSING: Self = Self::Assigned(10, 1);
    pub const EMPTY_SR_RRO_HOP: Self = Self::Assigned(10, 7);
    pub const NAME_MISSING: Self = Self::Assigned(10, 8);
    pub const MSD_EXCEEDS_SESSION: Self = Self::Assigned(10, 9);
    pub const MIXED_RRO: Self = Self::Assigned(10, 10);
    pub const MALFORMED_OBJECT: Self = Self::Assigned(10, 11);
    pub const SR_CAPABILITY_MISSING: Self = Self::Assigned(10, 12);
    pub const INCONSISTENT_SIDS: Self = Self::Assigned(10, 20);
    pub const ZERO_MSD: Self = Self::Assigned(10, 21);
    pub const BRPC_UNSUPPORTED: Self = Self::Assigned(13, 1);
    pub const NOT_DELEGATED: Self = Self::Assigned(19, 1);
    pub const NOT_STATEFUL: Self = Self::Assigned(19, 5);
    pub const REPORT_UNPROCESSABLE: Self = Self::Assigned(20, 1);
    pub const UNSUPPORTED_PATH_SETUP_TYPE: Self = Self::Assigned(21, 1);
    pub const UNSUPPORTED_ASSOCIATION: Self = Self::Assigned(26, 1);
    pub const ASSOCIATION_FULL: Self = Self::Assigned(26, 2);
    pub const ASSOCIATION_MISMATCH: Self = Self::Assigned(26, 6);
    pub const CANNOT_JOIN: Self = Self::Assigned(26, 7);
    pub const HPCE_NOT_ADVERTISED: Self = Self::Assigned(28, 1);
    pub const NOT_A_PARENT: Self = Self::Assigned(28, 2);

    /// RFC 5521 section 2.2.2.
    pub fn unrecognized_in_exrs(subobject_type: u8) -> Self {
        Self::Assigned(11, subobject_type)
    }

    pub fn numbers(self, code_points: CodePoints) -> (u8, u8) {
        match (self, code_points) {
            (Self::Assigned(kind, value), _) => (kind, value),
            (Self::DrpcUnsupported, CodePoints::Draft) => (14, 1),
            (Self::DrpcUnsupported, CodePoints::Safe) => (252, 1),
            // The DS draft asks for two values under "policy violation"; 9 and 10 are the next free.
            (Self::StructureNotAllowed, CodePoints::Draft) => (5, 9),
            (Self::StructureNotAllowed, CodePoints::Safe) => (253, 1),
            (Self::DisclosureNotAllowed, CodePoints::Draft) => (5, 10),
            (Self::DisclosureNotAllowed, CodePoints::Safe) => (253, 2),
        }
    }

    pub fn from_numbers(numbers: (u8, u8), code_points: CodePoints) -> Self {
        let drafted =
            [Self::DrpcUnsupported, Self::StructureNotAllowed, Self::DisclosureNotAllowed];
        let found = drafted.into_iter().find(|code| code.numbers(code_points) == numbers);
        found.unwrap_or(Self::Assigned(numbers.0, numbers.1))
    }
}
