//! The PCE that is asked for the whole answer. Before a procedure can run, it may have to find the
//! end points, choose a sequence, and deal with re-entry.
//!
//! Each of those stages has the next one compute by a [`call`], and goes on when that answers.

pub mod best_answer;
pub mod locate;
pub mod reentry;
pub mod sequence_search;
pub mod shared_srlgs;

use std::sync::Arc;

use super::domain_pce::{Continuation, Waiting};
use super::procedure::{brpc, drpc, fspc, hpce, per_domain};
use super::{Observation, Pce, Query};
use crate::model::{Procedure, Sequence, reenters};
use crate::pcep::{PathRequest, Position, Reentry};

/// Finds the answer to `query`, along `sequence` if there is one.
pub fn start(pce: &mut Pce, query: Query, sequence: Option<Sequence>) {
    match (query.request.procedure, sequence) {
        (Procedure::Fspc, _) => fspc::start(pce, query),
        (Procedure::Hpce, _) => hpce::refer_to_parent(pce, query),
        (_, sequence) if query.request.is_multipoint() => {
            brpc::multipoint::start(pce, query, sequence);
        }
        (_, None) => sequence_search::start(pce, query),
        (Procedure::Brpc | Procedure::Drpc, Some(sequence))
            if query.request.options.reentry == Reentry::Undecided && reenters(&sequence) =>
        {
            reentry::start(pce, query, sequence);
        }
        (_, Some(sequence)) => run_along(pce, query, sequence),
    }
}

fn run_along(pce: &mut Pce, query: Query, sequence: Sequence) {
    pce.job.observe(Observation::Trying(sequence.clone()));
    match query.request.is_srlg_diverse() {
        true => shared_srlgs::start(pce, query, sequence),
        false => run_once(pce, query, sequence),
    }
}

fn run_once(pce: &mut Pce, query: Query, sequence: Sequence) {
    let position = Position { sequence, index: 0 };
    match query.request.procedure {
        Procedure::PerDomain => per_domain::start(pce, query, position),
        // A PCE that serves the whole sequence has no other to share the work with.
        Procedure::Drpc if pce.next_position(&position).is_some() => {
            drpc::start(pce, query, position);
        }
        _ => brpc::on_request(pce, query, brpc::VsptRequest::plain(position)),
    }
}

/// Has this PCE compute `request` for one of its own stages, which goes on with `then`. The policy
/// toward the peer that has asked for `query` applies, as some of it depends on the sequence.
fn call(
    pce: &mut Pce,
    query: Query,
    request: Arc<PathRequest>,
    sequence: Option<Sequence>,
    then: Continuation,
) {
    let (requester, id) = (query.requester, query.id);
    let caller = pce.job.call(requester, Waiting { query, then });
    let called = Query::new(caller, id, request, pce.policy_for(caller));
    match pce.admit(&called, sequence.as_ref()) {
        Ok(()) => start(pce, called, sequence),
        Err(why) => called.refuse(pce.job, why),
    }
}
