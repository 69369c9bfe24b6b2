//! Whether the network has an answer that a procedure has missed. The request is asked again in ways
//! that search further, and those runs are no part of the trace.

use super::cheaper::widest;
use super::has_searched_fully;
use crate::model::{Confidentiality, Goal, Procedure, Request, Settings};
use crate::pcep::{Inexact, NoPath};
use crate::sim::{Answer, Detail, Outcome, Searched, Simulator, Status, WiderAnswer};

/// The answer of the first of these that has one: the same procedure along the best sequence, `hpce`
/// and `flat`. The last heeds no PCE, so it is not offered where a fault or a policy is the cause.
pub fn find(
    simulator: &Simulator,
    request: &Request,
    settings: &Settings,
    outcome: &Outcome,
) -> Option<WiderAnswer> {
    let Answer::NoPath(why) = outcome.answer else { return None };
    let searched = Searched::by(outcome.procedure, request, settings);
    if searched == Searched::Network && has_searched_fully(outcome) {
        return None;
    }
    let wider = widest(settings);
    let run = |procedure| {
        let run = || simulator.run(request, procedure, &wider, Detail::default()).ok();
        (procedure != outcome.procedure || procedure.follows_sequence()).then(run).flatten()
    };
    let finds_none = |it: &Outcome| it.status() == Status::NoPath && it.exact;
    let answer_of = |it: Outcome| {
        Some(WiderAnswer { procedure: it.procedure, set: it.path_sets().first()?.clone() })
    };

    // Mostly there is no answer at all, and `flat` is the quickest to tell. It has no binding SIDs,
    // though, by which a confidential domain may save labels.
    let network = simulator.network();
    let may_bind = request.sr.is_some()
        && network.pces.iter().any(|pce| pce.confidential != Confidentiality::None);
    let flat = run(Procedure::Flat);
    if flat.as_ref().is_some_and(finds_none) && !may_bind {
        return None;
    }
    let can_use_best = searched == Searched::Sequence
        && request.sequence.is_none()
        && matches!(request.goal, Goal::Paths(_));
    let among_pces = can_use_best.then_some(outcome.procedure).into_iter().chain([Procedure::Hpce]);
    for other in among_pces.filter_map(run) {
        if other.status() == Status::Ok || finds_none(&other) {
            return answer_of(other);
        }
    }
    let is_fault =
        matches!(why, NoPath::Unavailable { .. }) || outcome.inexact == Some(Inexact::MissingPce);
    flat.filter(|_| !is_fault).and_then(answer_of)
}
