//! BRPC and DRPC along a sequence that enters a domain again.
//!
//! The two visits must not meet. So the PCE of that domain treats its routers like ABRs: it names
//! them in its tree, and adds the best ways without them. In a large domain it cannot add them all,
//! and says so. The first PCE then has the sequence computed once more, with loops allowed. No path
//! can be cheaper than that result, so one that costs the same is the best.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{Cost, Count, Goal, Sequence};
use crate::pce::domain_pce::Continuation::Reentry as Then;
use crate::pce::{Pce, Purpose, Query};
use crate::pcep::{Inexact, Limit, PcRep, Reentry, ReplyBody};

const CUT_SHORT: Option<Inexact> = Some(Inexact::Limit(Limit::Work));

#[derive(Debug)]
pub struct Progress {
    sequence: Sequence,
    wanted: Count,
    /// The answer without loops, while the one with loops is awaited.
    unproven: Option<ReplyBody>,
}

pub fn start(pce: &mut Pce, query: Query, sequence: Sequence) {
    let progress = Progress { sequence, wanted: query.request.goal.count(), unproven: None };
    compute(pce, query, Box::new(progress), Reentry::AvoidLoops);
}

fn compute(pce: &mut Pce, mut query: Query, progress: Box<Progress>, how: Reentry) {
    Arc::make_mut(&mut query.request).options.reentry = how;
    let (request, sequence) = (Arc::clone(&query.request), progress.sequence.clone());
    super::call(pce, query, request, Some(sequence), Then(progress));
}

pub fn on_reply(pce: &mut Pce, mut query: Query, mut progress: Box<Progress>, reply: PcRep) {
    let PcRep { mut body, inexact, .. } = reply;
    let received = body.path_sets().len();
    if let ReplyBody::Paths(sets) = &mut body {
        // A path that only touches the domain in between, at an ABR, may do so at several of them.
        let mut seen = FxHashSet::default();
        sets.retain(|set| seen.insert(set.unlabelled()));
        sets.truncate(progress.wanted.among(sets.iter().map(|set| set.cost)));
    }
    if let Some(unproven) = progress.unproven.take() {
        let is_proven = inexact.is_none()
            && !lacks_paths(&query, progress.wanted, received, &body)
            && costs(&unproven).eq(costs(&body));
        return pce.reply(&query, unproven, CUT_SHORT.filter(|_| !is_proven), Purpose::Answer);
    }
    if lacks_paths(&query, progress.wanted, received, &body) {
        let more = u32::try_from(2 * received).unwrap_or(u32::MAX);
        Arc::make_mut(&mut query.request).goal = Goal::Paths(Count::Cheapest(more));
        return compute(pce, query, progress, Reentry::AvoidLoops);
    }
    // A tree always names its end points, so with several of them loops are never fully allowed.
    let request = &query.request;
    if inexact == CUT_SHORT && request.sources.len() == 1 && request.destinations.len() == 1 {
        progress.unproven = Some(body);
        return compute(pce, query, progress, Reentry::AllowLoops);
    }
    pce.reply(&query, body, inexact, Purpose::Answer);
}

/// Whether repeats among the `received` paths have crowded out some that are `wanted`.
fn lacks_paths(query: &Query, wanted: Count, received: usize, distinct: &ReplyBody) -> bool {
    match (wanted, query.request.goal.count()) {
        (Count::Cheapest(wanted), Count::Cheapest(asked)) => {
            received == asked as usize && distinct.path_sets().len() < wanted as usize
        }
        _ => false,
    }
}

fn costs(body: &ReplyBody) -> impl Iterator<Item = Cost> + '_ {
    body.path_sets().iter().map(|set| set.cost)
}
