//! What a PCE advertises, whether it serves a request, and with which data structure.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Identity;
use crate::model::{
    Advertise, Bounds, Count, DataStructure, Goal, Objective, PceConfig, Procedure, Speaker,
    StructurePolicy, Support,
};
use crate::pcep::{DsList, ErrorCode, HpceRole, Inexact, Open, PathRequest, StructureRequest};

/// Why a speaker raises a PCErr. Several reasons share one [`ErrorCode`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// The PCE does not know the procedure's flag (RFC 5441 section 9, DRPC section 7).
    ProcedureUnrecognized(Procedure),
    ProcedureUnsupported(Procedure),
    /// Policy forbids serving this peer. On the wire it is the same as unsupported (RFC 5441
    /// section 14.1).
    PeerRefused(Procedure),
    /// The parent will not act as one (RFC 8685 section 3.7).
    NotAParent,
    /// The PCE gives only loose hops, and the O flag is clear (RFC 5440 section 7.4.2).
    LooseHopsRefused,
    /// A confidential PCE cannot tell where a tree branches inside its domain.
    MultipointNotAllowed,
    /// Nobody could tell whether two visits to a confidential domain meet.
    ReentryNotAllowed,
    DsObjectUnrecognized,
    DsObjectUnsupported,
    StructureUnrecognized(DataStructure),
    StructureUnsupported(DataStructure),
    StructureNotAllowed(DataStructure),
    /// The Supply DS flag meets a PCE that does not disclose (DS section 5.3.1).
    DisclosureNotAllowed,
    /// The code says all that there is to say.
    Other(ErrorCode),
}

impl ErrorKind {
    pub fn code(self) -> ErrorCode {
        match self {
            Self::ProcedureUnrecognized(_) | Self::StructureUnsupported(_) => {
                ErrorCode::UNSUPPORTED_PARAMETER
            }
            Self::ProcedureUnsupported(procedure) | Self::PeerRefused(procedure) => match procedure
            {
                Procedure::Brpc => ErrorCode::BRPC_UNSUPPORTED,
                Procedure::Drpc => ErrorCode::DrpcUnsupported,
                Procedure::Hpce => ErrorCode::HPCE_NOT_ADVERTISED,
                // Their specifications define no error of their own.
                Procedure::Fspc | Procedure::PerDomain | Procedure::Flat => {
                    ErrorCode::CAPABILITY_UNSUPPORTED
                }
            },
            Self::NotAParent => ErrorCode::NOT_A_PARENT,
            Self::LooseHopsRefused => ErrorCode::O_BIT_CLEARED,
            Self::MultipointNotAllowed => ErrorCode::MULTIPOINT_NOT_ALLOWED,
            Self::ReentryNotAllowed => ErrorCode::CAPABILITY_UNSUPPORTED,
            Self::DsObjectUnrecognized => ErrorCode::UNRECOGNIZED_CLASS,
            Self::DsObjectUnsupported => ErrorCode::UNSUPPORTED_CLASS,
            Self::StructureUnrecognized(_) => ErrorCode::UNRECOGNIZED_PARAMETER,
            Self::StructureNotAllowed(_) => ErrorCode::StructureNotAllowed,
            Self::DisclosureNotAllowed => ErrorCode::DisclosureNotAllowed,
            Self::Other(code) => code,
        }
    }
}

/// The Open that a speaker sends to `peer`.
pub(super) fn open(own: &Identity, peer: Speaker, session_id: u8) -> Open {
    // The field holds whole seconds, and 0 would mean that the peer never gives up.
    let dead_timer = own.directory.dead_timer.0.div_ceil(1_000_000).clamp(1, 255) as u8;
    // RFC 5440 section 7.3 recommends a DeadTimer of four Keepalive periods.
    let keepalive = (dead_timer / 4).max(1);
    let hpce = hpce_role(own.config, peer).filter(|_| own.supports_hpce);
    Open { keepalive, dead_timer, session_id, ds_lists: ds_lists(own.config, peer), hpce }
}

/// The DS-List TLVs of that Open.
pub fn ds_lists(config: Option<&PceConfig>, peer: Speaker) -> SmallVec<[DsList; 1]> {
    let policy = config.map(|config| config.structures_for(peer));
    let Some(policy) = policy.filter(|policy| policy.object == Support::Supported) else {
        return SmallVec::new();
    };
    let (list, times) = match &policy.advertise {
        Advertise::Nothing => (&policy.supported, 0),
        Advertise::Supported => (&policy.supported, 1),
        Advertise::Only(listed) => (listed, 1),
        Advertise::Twice => (&policy.supported, 2),
    };
    std::iter::repeat_n(DsList::from_slice(list), times).collect()
}

/// What a speaker that supports H-PCE says of it to `peer` (RFC 8685 section 3.2.1). It says
/// nothing to a peer that it would answer with "capability not advertised".
fn hpce_role(config: Option<&PceConfig>, peer: Speaker) -> Option<HpceRole> {
    match peer {
        _ if config.is_some_and(|config| config.refuses.contains(&peer)) => None,
        Speaker::Parent => Some(HpceRole::WantsParent),
        _ => Some(HpceRole::Capable),
    }
}

/// The structure that holds all that a request needs, if a plain VSPT does not.
pub fn structure_needed(goal: Goal, bounds: Bounds, by: Procedure) -> Option<StructureRequest> {
    let (structure, is_required) = match goal {
        Goal::Diverse(_) => (DataStructure::DISJOINT_VSPT, true),
        Goal::Tree(Objective::Mct) => (DataStructure::EXTENDED_VSPT, true),
        Goal::Paths(count) if count != Count::ONE => (DataStructure::EXTENDED_VSPT, false),
        _ if by == Procedure::PerDomain => return None,
        _ if !bounds.is_empty() => (DataStructure::PARETO_VSPT, false),
        _ if by == Procedure::Hpce => (DataStructure::PATH_LIST, false),
        _ => return None,
    };
    Some(StructureRequest { structure, is_required })
}

/// Acts on a peer's DS-List (DS section 4). If the peer does not list the structure that `request`
/// desires, but lists another that holds all that the request needs, that one is asked for instead.
pub(super) fn choose_offered_structure(request: &mut Arc<PathRequest>, offered: &[DataStructure]) {
    let Some(asked) = request.structure.filter(|asked| !asked.is_required) else { return };
    let is_enough = |structure| Applied::of(structure, request).inexact.is_none();
    if offered.contains(&asked.structure)
        || is_enough(DataStructure::VSPT)
        || !is_enough(asked.structure)
    {
        return;
    }
    if let Some(&structure) = offered.iter().find(|&&structure| is_enough(structure)) {
        Arc::make_mut(request).structure = Some(StructureRequest { structure, ..asked });
    }
}

/// The data structure that a PCE applies to a request.
#[derive(Debug, Clone, Copy)]
pub struct Applied {
    pub structure: DataStructure,
    /// How many paths the structure keeps for each boundary node, and whether it also keeps the
    /// dearer ones that leave more room under a bound.
    pub(super) count: Count,
    pub(super) keeps_trade_offs: bool,
    /// Set if those are fewer than the request needs.
    pub inexact: Option<Inexact>,
}

impl Applied {
    /// The one that `request` asks for if `policy` allows it, and otherwise the policy's default.
    pub fn under(policy: &StructurePolicy, request: &PathRequest) -> Self {
        let asked = request.structure.map(|asked| asked.structure);
        let structure = asked.filter(|&asked| objection(policy, asked).is_none());
        Self::of(structure.unwrap_or(policy.default), request)
    }

    fn of(structure: DataStructure, request: &PathRequest) -> Self {
        let wanted = request.goal.count();
        let (count, keeps_trade_offs) = match structure {
            DataStructure::EXTENDED_VSPT => (wanted, true),
            DataStructure::PARETO_VSPT => (Count::ONE, true),
            DataStructure::DISJOINT_VSPT if request.diversity().is_some() => (wanted, true),
            _ => (Count::ONE, false),
        };
        let is_enough = count == wanted && (keeps_trade_offs || !request.bounds.trade_off());
        Self {
            structure,
            count,
            keeps_trade_offs,
            inexact: (!is_enough).then_some(Inexact::Structure),
        }
    }
}

/// Judges a request that `peer` makes.
pub fn admit(config: &PceConfig, request: &PathRequest, peer: Speaker) -> Result<(), ErrorKind> {
    match config.support(request.procedure) {
        Support::Unrecognized => return Err(ErrorKind::ProcedureUnrecognized(request.procedure)),
        Support::Unsupported => return Err(ErrorKind::ProcedureUnsupported(request.procedure)),
        Support::Supported => {}
    }
    if config.refuses.contains(&peer) {
        return Err(ErrorKind::PeerRefused(request.procedure));
    }
    let policy = config.structures_for(peer);
    let required = request.structure.filter(|asked| asked.is_required);
    if let Some(refusal) = required.and_then(|asked| objection(policy, asked.structure)) {
        return Err(refusal);
    }
    if request.supply_structure && policy.object == Support::Supported && !policy.disclose {
        return Err(ErrorKind::DisclosureNotAllowed);
    }
    Ok(())
}

/// The cases of DS section 5.1.1, in its order. With the P flag clear, each of them makes the PCE
/// apply its default instead.
fn objection(policy: &StructurePolicy, asked: DataStructure) -> Option<ErrorKind> {
    match policy.object {
        Support::Unrecognized => Some(ErrorKind::DsObjectUnrecognized),
        Support::Unsupported => Some(ErrorKind::DsObjectUnsupported),
        _ if policy.allowed.contains(&asked) => None,
        _ if asked.name().is_none() => Some(ErrorKind::StructureUnrecognized(asked)),
        _ if !policy.supported.contains(&asked) => Some(ErrorKind::StructureUnsupported(asked)),
        _ => Some(ErrorKind::StructureNotAllowed(asked)),
    }
}
