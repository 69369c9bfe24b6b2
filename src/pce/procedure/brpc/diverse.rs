//! BRPC for diverse paths (RFC 5441 section 10.1).

use super::{Arrivals, VsptRequest};
use crate::model::{Diversity, RouterId, Srlg, sorted_set};
use crate::pce::Pce;
use crate::pce::procedure::disjoint::DisjointStep;
use crate::pce::procedure::vspt::{DomainOnPath, Extended};
use crate::pcep::{PathRequest, Position};

/// Extends each set of disjoint paths as a whole.
pub fn extend(
    pce: &mut Pce,
    domain: &DomainOnPath,
    diversity: Diversity,
    asked: &VsptRequest,
    Arrivals { crossings, branches, .. }: &Arrivals,
    targets: &[RouterId],
) -> Extended {
    let contested_srlgs = &srlgs_before(pce, domain.request, asked, domain.index);
    let step = DisjointStep { diversity, branches, crossings, targets, contested_srlgs };
    Extended { branches: step.extend(pce, domain), inexact: None }
}

/// The SRLGs that the domains before the position `end` hold, if the request cares.
pub fn srlgs_before(
    pce: &Pce,
    request: &PathRequest,
    asked: &VsptRequest,
    end: usize,
) -> Vec<Srlg> {
    if !request.is_srlg_diverse() {
        return Vec::new();
    }
    let Position { sequence, index } = &asked.position;
    let own = (*index..end).flat_map(|at| pce.ted(sequence[at]).srlgs(Some(sequence[at + 1])));
    sorted_set(own.chain(asked.upstream_srlgs.iter().copied()).collect())
}
