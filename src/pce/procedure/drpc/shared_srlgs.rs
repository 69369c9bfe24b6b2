//! The round along the chain that comes before a run for SRLG-diverse paths.
//!
//! A tree must offer alternatives to each SRLG that the rest of the path might use. In BRPC the
//! relayed request says which those are. DRPC's forward tree cannot hear it from downstream in that
//! way, so the PCEs first find the SRLGs that two domains hold, and the run's request lists them.

use std::sync::Arc;

use crate::model::{Srlg, sorted_set};
use crate::pce::domain_pce::Continuation;
use crate::pce::node::Recipient;
use crate::pce::{Pce, Purpose, Query};
use crate::pcep::{Position, ReplyBody, RequestBody};

/// What a PCE remembers while those downstream are asked.
#[derive(Debug)]
pub struct Survey {
    position: Position,
    /// Its own SRLGs that a domain upstream holds too.
    shared: Vec<Srlg>,
}

/// `upstream` are the SRLGs of the domains before `position`, in ascending order.
pub fn on_request(pce: &mut Pce, query: Query, position: Position, upstream: Vec<Srlg>) {
    let (sequence, mut held, mut shared) = (&position.sequence, upstream, Vec::new());
    for index in pce.directory.consecutive_domains(sequence, position.index) {
        let next = sequence.get(index + 1).copied();
        let own: Vec<_> = pce.ted(sequence[index]).srlgs(next).collect();
        shared.extend(own.iter().filter(|srlg| held.binary_search(srlg).is_ok()));
        held = sorted_set([held, own].concat());
    }
    let next = pce.next_position(&position);
    let survey = Survey { position, shared };
    let Some(next) = next else {
        return on_reply(pce, query, survey, ReplyBody::SharedSrlgs(Vec::new()));
    };
    let to = Recipient::Domain(next.domain());
    let body = RequestBody::SharedSrlgs { position: next, upstream_srlgs: held };
    pce.ask(to, body, Purpose::AskSharedSrlgs, query, Continuation::SharedSrlgs(survey));
}

/// Passes the list upstream, or at the source PCE starts the run with it.
pub fn on_reply(pce: &mut Pce, mut query: Query, survey: Survey, reply: ReplyBody) {
    let ReplyBody::SharedSrlgs(downstream) = reply else { return };
    let shared = sorted_set([survey.shared, downstream].concat());
    if survey.position.index > 0 {
        return pce.reply(&query, ReplyBody::SharedSrlgs(shared), None, Purpose::SharedSrlgs);
    }
    Arc::make_mut(&mut query.request).shared_srlgs = shared;
    super::start_run(pce, query, survey.position);
}
