//! Whether a PCE serves a request, and with which data structure.

use crate::cspf::Keep;
use crate::model::*;
use crate::pcep::*;

/// The structure that holds all that `request` needs, if a plain VSPT does not; and whether the
/// request cannot be served at all without it.
pub fn structure_needed(request: &Request, procedure: Procedure) -> Option<(DataStructure, bool)> {
    match request.goal {
        Goal::Pair(_) => Some((DataStructure::DISJOINT_VSPT, true)),
        Goal::Tree(Objective::Mct) => Some((DataStructure::EXTENDED_VSPT, true)),
        Goal::Paths(count) if count != Count::ONE => Some((DataStructure::EXTENDED_VSPT, false)),
        _ if !request.bounds.is_empty() => Some((DataStructure::PARETO_VSPT, false)),
        _ => (procedure == Procedure::Hpce).then_some((DataStructure::PATH_LIST, false)),
    }
}

/// Judges a request; `from` is the peer that makes it, if one does.
#[inline]
pub fn admit(config: &PceConfig, query: &Query, from: Option<Speaker>) -> Result<(), ErrorKind> {
    let (policy, request) = (&config.data_structures, &query.request);
    match config.support(query.procedure) {
        Support::Unrecognized => return Err(ErrorKind::ProcedureUnrecognized(query.procedure)),
        Support::Unsupported => return Err(ErrorKind::ProcedureUnsupported(query.procedure)),
        Support::Supported => {}
    }
    if from.is_some_and(|peer| config.refuses.contains(&peer)) {
        return Err(ErrorKind::PeerRefused(query.procedure));
    }
    if request.structure_required
        && let Some(refusal) = request.structure.and_then(|asked| objection(policy, asked))
    {
        return Err(refusal);
    }
    // DS section 5.3.1: a PCE that does not know the flag ignores it.
    if request.supply_structure && policy.object == Support::Supported && !policy.disclose {
        return Err(ErrorKind::DisclosureNotAllowed);
    }
    Ok(())
}

/// The branches of DS section 5.1.1, in its order. With the P flag clear each means "apply the default".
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

/// The data structure that a PCE applies to a request that it has admitted.
#[derive(Debug, Clone, Copy)]
pub struct Applied {
    pub structure: DataStructure,
    /// What the structure holds for each boundary node.
    pub keep: Keep,
    /// Set if that is less than the request needs.
    pub doubt: Option<Doubt>,
}

impl Applied {
    pub fn new(config: &PceConfig, request: &Request) -> Self {
        let policy = &config.data_structures;
        let structure = request
            .structure
            .filter(|&asked| objection(policy, asked).is_none())
            .unwrap_or(policy.default);
        let keep = match structure {
            DataStructure::EXTENDED_VSPT => {
                Keep { count: request.goal.count(), room: request.bounds }
            }
            DataStructure::PARETO_VSPT => Keep { count: Count::ONE, room: request.bounds },
            _ => Keep::cheapest(Count::ONE),
        };
        let enough = keep.count == request.goal.count()
            && keep.room.trade_off() == request.bounds.trade_off();
        Self { structure, keep, doubt: (!enough).then_some(Doubt::Structure) }
    }
}

/// The DS object of a reply (DS section 5.3.1).
pub fn disclosed(config: &PceConfig, request: &Request) -> Option<DataStructure> {
    let supplies = request.supply_structure && config.data_structures.object == Support::Supported;
    supplies.then(|| Applied::new(config, request).structure)
}
