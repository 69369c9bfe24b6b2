//! The PCE that is asked for the whole answer. Before a procedure can run, it may have to find the
//! end points, choose a sequence, and deal with re-entry and the depth of the label stack.
//!
//! Each of those stages has the next one compute by a [`call`], and goes on when that answers.

pub mod best_answer;
pub mod locate;
pub mod reentry;
pub mod sequence_search;
pub mod sid_depth;

use std::sync::Arc;

use super::domain_pce::{Continuation, Waiting};
use super::procedure::{brpc, drpc, fspc, hpce, per_domain};
use super::{Accepted, DepthSearch, Observation, Pce};
use crate::model::{Procedure, Sequence, reenters};
use crate::pcep::{PathRequest, Position, Reentry};

/// Finds the answer to `accepted`, along `sequence` if there is one.
pub fn start(pce: &mut Pce, accepted: Accepted, sequence: Option<Sequence>) {
    let procedure = accepted.request.procedure;
    // The depth is searched along each sequence in turn, so the sequence must come first.
    if (sequence.is_some() || !procedure.follows_sequence())
        && let Some(search) = DepthSearch::new(&accepted.request)
    {
        return sid_depth::run(pce, accepted, Box::new(search), sequence);
    }
    match (procedure, sequence) {
        (Procedure::Fspc, _) => fspc::start(pce, accepted),
        (Procedure::Hpce, _) => hpce::refer_to_parent(pce, accepted),
        (_, sequence) if accepted.request.is_multipoint() => {
            brpc::multipoint::start(pce, accepted, sequence);
        }
        (_, None) => sequence_search::start(pce, accepted),
        (Procedure::Brpc | Procedure::Drpc, Some(sequence))
            if accepted.request.options.reentry == Reentry::Undecided && reenters(&sequence) =>
        {
            reentry::start(pce, accepted, sequence);
        }
        (_, Some(sequence)) => run_along(pce, accepted, sequence),
    }
}

fn run_along(pce: &mut Pce, accepted: Accepted, sequence: Sequence) {
    if !sid_depth::is_further_run(pce, &accepted) {
        pce.job.observe(Observation::Trying(sequence.clone()));
    }
    let position = Position { sequence, index: 0 };
    match accepted.request.procedure {
        Procedure::PerDomain => per_domain::start(pce, accepted, position),
        // A PCE that serves the whole sequence has no other to share the work with.
        Procedure::Drpc if pce.next_position(&position).is_some() => {
            drpc::start(pce, accepted, position);
        }
        _ => brpc::on_request(pce, accepted, brpc::VsptRequest::plain(position)),
    }
}

/// Has this PCE compute `request` for one of its own stages, which goes on with `then`. The policy
/// toward the peer that has asked for `accepted` applies, as some of it depends on the sequence.
fn call(
    pce: &mut Pce,
    accepted: Accepted,
    request: Arc<PathRequest>,
    sequence: Option<Sequence>,
    then: Continuation,
) {
    let (requester, id) = (accepted.requester, accepted.id);
    let caller = pce.job.call(requester, Waiting { accepted, then });
    let called = pce.accept(caller, id, request);
    match pce.admit(&called, sequence.as_ref()) {
        Ok(()) => start(pce, called, sequence),
        Err(why) => called.refuse(pce.job, why),
    }
}
