//! The two ways in which a computation fails: NO-PATH and PCErr.

use crate::model::*;

choice! {
    /// Which numbers the drafts' extensions get.
    CodePoints {
        /// The numbers that the drafts ask for, even where IANA has since given them away.
        Draft = "draft",
        /// Numbers that collide with no assignment.
        Safe = "safe",
    }
}

/// Why a reply holds no path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoPath {
    /// No path meets the constraints, and no one place is to blame.
    Unsatisfied,
    /// The tree died inside this domain.
    Within(DomainId),
    /// The tree died between these two domains, in the LSP's order.
    Between(DomainId, DomainId),
    /// The end point in this domain reaches none of its boundary nodes, so no sequence can help.
    CutOff(DomainId),
    /// The parent knows no domain sequence, or no further one.
    NoSequence,
    /// A limit ended the search; a path may exist.
    GaveUp(Limit),
    /// A PCE that the procedure needs is down, or stayed silent until the timeout.
    Unavailable { pce: Speaker, timed_out: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    Work,
    Sequences,
}

/// Why a better answer may exist. Of several doubts the greatest is kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// A domain picked its exit on its own.
    PerDomain,
    /// A least-cost tree has more than eight leaves.
    ManyLeaves,
    /// A PCE applied a data structure that holds less than the request needs.
    Structure,
    /// A PCE that could not take part was routed around.
    MissingPce,
    Limit(Limit),
}

choice! {
    /// A bit of the NO-PATH-VECTOR TLV.
    NoPathFlag {
        PceUnavailable = "pce-unavailable",
        BrpcChainUnavailable = "brpc-chain-unavailable",
        DrpcChainUnavailable = "drpc-chain-unavailable",
        ChildUnresponsive = "child-pce-unresponsive",
    }
}

impl NoPath {
    /// The bit that says which chain broke (RFC 5441 section 12, DRPC section 8, RFC 8685).
    pub fn flag(self, procedure: Procedure) -> Option<NoPathFlag> {
        let Self::Unavailable { pce, .. } = self else {
            return None;
        };
        Some(match procedure {
            Procedure::Brpc => NoPathFlag::BrpcChainUnavailable,
            Procedure::Drpc => NoPathFlag::DrpcChainUnavailable,
            Procedure::Hpce if pce != Speaker::Parent => NoPathFlag::ChildUnresponsive,
            _ => NoPathFlag::PceUnavailable,
        })
    }
}

/// A PCEP-ERROR object, and the PCE that raised it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PcepError {
    pub kind: ErrorKind,
    pub pce: Speaker,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// The Open repeats the DS-List TLV (DS section 4.2).
    InvalidOpen,
    /// The PCE does not know the procedure's flag (RFC 5441 section 9, DRPC section 7).
    ProcedureUnrecognized(Procedure),
    ProcedureUnsupported(Procedure),
    /// Policy forbids serving this peer; on the wire it is the same as unsupported (RFC 5441
    /// section 14.1).
    PeerRefused(Procedure),
    /// The parent will not act as one (RFC 8685 section 3.7).
    NotAParent,
    /// A confidential PCE cannot tell where a tree branches inside its domain.
    MultipointNotAllowed,
    DsObjectUnrecognized,
    DsObjectUnsupported,
    StructureUnrecognized(DataStructure),
    StructureUnsupported(DataStructure),
    StructureNotAllowed(DataStructure),
    /// The Supply DS flag meets a PCE that does not disclose (DS section 5.3.1).
    DisclosureNotAllowed,
}

impl ErrorKind {
    /// The Error-Type and Error-value.
    pub fn code(self, numbers: CodePoints) -> (u8, u8) {
        let draft = numbers == CodePoints::Draft;
        match self {
            Self::InvalidOpen => (1, 1),
            Self::ProcedureUnrecognized(_) | Self::StructureUnsupported(_) => (4, 4),
            Self::ProcedureUnsupported(procedure) | Self::PeerRefused(procedure) => match procedure
            {
                Procedure::Brpc => (13, 1),
                Procedure::Drpc => (if draft { 14 } else { 252 }, 1),
                Procedure::Hpce => (28, 1),
                // Their specifications define no error, so "capability not supported" stands in.
                Procedure::Fspc | Procedure::PerDomain | Procedure::Flat => (2, 0),
            },
            Self::NotAParent => (28, 2),
            Self::MultipointNotAllowed => (5, 7),
            Self::DsObjectUnrecognized => (3, 1),
            Self::DsObjectUnsupported => (4, 1),
            Self::StructureUnrecognized(_) => (3, 4),
            // The draft asks for two values under "policy violation"; 9 and 10 are the next free.
            Self::StructureNotAllowed(_) => {
                if draft {
                    (5, 9)
                } else {
                    (253, 1)
                }
            }
            Self::DisclosureNotAllowed => {
                if draft {
                    (5, 10)
                } else {
                    (253, 2)
                }
            }
        }
    }
}
