//! BRPC and DRPC for SRLG-diverse paths, where an SRLG may lie in several domains.
//!
//! A tree cannot offer a way round every SRLG that the rest of a path might use. So the first run
//! keeps the paths apart only inside each domain. If they then share no SRLG at all, nothing can be
//! cheaper. Otherwise the first PCE has the sequence computed again, and names the SRLGs that they
//! did share. The trees then hold alternatives to those.

use std::sync::Arc;

use crate::model::{PathSet, Route, Sequence, Shared, Srlg, sorted_set};
use crate::pce::domain_pce::{Continuation, Waiting};
use crate::pce::{Finding, Pce, Purpose, Query};
use crate::pcep::{Inexact, Limit, NoPath, PcRep, ReplyBody, SharedSrlgs};

/// What a further run is charged to the work limit.
const STEPS_PER_RUN: usize = 100_000;

#[derive(Debug)]
pub struct Progress {
    sequence: Sequence,
    asked: SharedSrlgs,
}

pub fn start(pce: &mut Pce, query: Query, sequence: Sequence) {
    run(pce, query, Box::new(Progress { sequence, asked: SharedSrlgs::default() }));
}

fn run(pce: &mut Pce, query: Query, progress: Box<Progress>) {
    let (mut called, sequence) = (query.clone(), progress.sequence.clone());
    Arc::make_mut(&mut called.request).shared_srlgs = progress.asked.clone();
    let then = Continuation::SharedSrlgs(progress);
    called.requester = pce.job.call(query.requester, Waiting { query, then });
    super::run_once(pce, called, sequence);
}

pub fn on_reply(pce: &mut Pce, query: Query, mut progress: Box<Progress>, reply: PcRep) {
    let PcRep { mut body, mut inexact, .. } = reply;
    let cut_short = Some(Inexact::Limit(Limit::Work));
    let srlgs = sorted_set(body.path_sets().iter().flat_map(in_common).collect());
    let SharedSrlgs { contested, heeds_all } = &mut progress.asked;
    if *heeds_all {
        inexact = inexact.max(cut_short);
    } else if !srlgs.is_empty() {
        // Past the limit one last run heeds every SRLG. It may miss the best paths.
        *heeds_all = inexact == cut_short || !pce.job.budget(&query.request).spend(STEPS_PER_RUN);
        *contested = sorted_set([&contested[..], &srlgs].concat());
        pce.job.report(|| Finding::SharedSrlgs { sequence: progress.sequence.clone(), srlgs });
        return run(pce, query, progress);
    }
    match &mut body {
        _ if !srlgs.is_empty() => body = ReplyBody::NoPath(NoPath::GaveUp(Limit::Work)),
        ReplyBody::Paths(sets) => {
            sets.iter_mut().flat_map(|set| &mut set.paths).for_each(|path| path.shared.clear());
        }
        _ => {}
    }
    pce.reply(&query, body, inexact, Purpose::Answer);
}

/// The SRLGs that two paths of `set` list.
fn in_common(set: &PathSet<Route>) -> Vec<Srlg> {
    let mut listed: Vec<_> =
        set.paths.iter().flat_map(|it| sorted_set(it.shared.clone())).collect();
    listed.sort_unstable();
    let twice = listed.windows(2).filter_map(|pair| match *pair {
        [Shared::Srlg(srlg), next] if next == pair[0] => Some(srlg),
        _ => None,
    });
    twice.collect()
}
