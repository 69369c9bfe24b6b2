//! Finding a path whose labels the head end can push (RFC 8664 sections 4.5 and 5.1).
//!
//! No domain knows how many labels the others will need. So the ingress PCE runs the procedure
//! without the limit, and if the answer does not fit, runs it again for dearer paths.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::best_answer::BestAnswer;
use crate::cspf::Budget;
use crate::model::{
    Cost, Count, Goal, Interface, PathSet, Procedure, Route, Sequence, SrRequest, sorted_set,
};
use crate::pce::domain_pce::{Continuation, Waiting};
use crate::pce::{Pce, Purpose, Query, structure_needed};
use crate::pcep::{Inexact, Limit, NoPath, PathRequest, PcRep, ReplyBody};

/// What a further run is charged to the work limit: for each path that it asks for, or as a whole.
const STEPS_PER_PATH: usize = 2_000;
const STEPS_PER_RUN: usize = 100_000;
/// Each run asks for this many times as many paths as the last one returned.
const GROWTH: usize = 4;

#[derive(Debug)]
pub struct DepthSearch {
    limits: SrRequest,
    /// The request without those limits, and its variant in the run under way.
    unlimited: Arc<PathRequest>,
    asked: Arc<PathRequest>,
    best: BestAnswer,
    /// The cost of the cheapest answer, and of the cheapest that fits.
    least_cost: Option<Cost>,
    best_cost: Option<Cost>,
    /// The sets of links still to be excluded, each after a cost that its answer cannot beat.
    agenda: BTreeSet<(Cost, Vec<Interface>)>,
    seen: FxHashSet<Vec<Interface>>,
}

impl DepthSearch {
    /// `None` if `request` takes any labels, or wants none.
    pub fn new(request: &PathRequest) -> Option<Self> {
        let limits = request.sr.filter(|&limits| limits != SrRequest::ANY)?;
        let unlimited = Arc::new(PathRequest { sr: Some(SrRequest::ANY), ..request.clone() });
        Some(Self {
            limits,
            asked: Arc::clone(&unlimited),
            unlimited,
            best: BestAnswer::default(),
            least_cost: None,
            best_cost: None,
            agenda: BTreeSet::new(),
            seen: FxHashSet::default(),
        })
    }

    /// What the next run is to compute.
    pub fn request(&self) -> &Arc<PathRequest> {
        &self.asked
    }

    /// Takes the result of a run, and says whether another is to follow.
    pub fn advance(
        &mut self,
        body: ReplyBody,
        inexact: Option<Inexact>,
        budget: &mut Budget,
    ) -> bool {
        let (found, count) = (body.path_sets(), self.unlimited.goal.count());
        self.least_cost = self.least_cost.or(found.first().map(|set| set.cost));
        let mut fitting = Vec::new();
        for set in found {
            match set.paths.iter().filter_map(|route| self.objection(route)).max_by_key(severity) {
                Some(why) => self.best.add_failure(why),
                None => fitting.push(set.clone()),
            }
        }
        fitting.truncate(count.among(fitting.iter().map(|set| set.cost)));
        self.best_cost = self.best_cost.into_iter().chain(fitting.first().map(|it| it.cost)).min();
        let lists_paths = matches!(self.unlimited.goal, Goal::Paths(_))
            && (count != Count::ONE
                || matches!(
                    self.unlimited.procedure,
                    Procedure::Brpc | Procedure::Drpc | Procedure::Flat
                ));
        let next = match lists_paths {
            true => self.with_more_paths(found, &fitting),
            false => self.with_fewer_links(found),
        };
        let body = if found.is_empty() { body } else { ReplyBody::Paths(fitting) };
        self.best.add(body, inexact, count);
        match next {
            Some((request, steps)) if budget.spend(steps) => {
                self.asked = Arc::new(request);
                return true;
            }
            Some(_) => self.best.add_failure(NoPath::GaveUp(Limit::Work)),
            None => {}
        }
        false
    }

    pub fn finish(self) -> (ReplyBody, Option<Inexact>) {
        let (result, inexact) = self.best.finish();
        let may_have_missed = !self.seen.is_empty() && self.best_cost != self.least_cost;
        let inexact = inexact.max(may_have_missed.then_some(Inexact::SidDepth));
        (result.map_or_else(ReplyBody::NoPath, ReplyBody::Paths), inexact)
    }

    /// Why the head end cannot take `route`.
    fn objection(&self, route: &Route) -> Option<NoPath> {
        let depth = route.sids().count() as u32;
        if !self.limits.accepts_made_up && route.sids().any(|sid| sid.is_made_up) {
            Some(NoPath::NoLabels)
        } else {
            self.limits.msd.is_some_and(|msd| depth > msd).then_some(NoPath::TooDeep(depth))
        }
    }

    /// The request for more of the cheapest paths, and what it is charged; `None` if those `found`
    /// settle the matter.
    fn with_more_paths(
        &self,
        found: &[PathSet<Route>],
        fitting: &[PathSet<Route>],
    ) -> Option<(PathRequest, usize)> {
        let (dearest, asked) = (found.last()?.cost, self.asked.goal.count());
        let has_all = matches!(asked, Count::Cheapest(k) if found.len() < k as usize);
        let has_enough = match (self.unlimited.goal.count(), fitting.first()) {
            (Count::Cheapest(k), _) => fitting.len() >= k as usize,
            (Count::EqualCost, Some(best)) => asked == Count::EqualCost || best.cost < dearest,
            (Count::EqualCost, None) => false,
        };
        if has_all || has_enough {
            return None;
        }
        let k = found.len() * GROWTH;
        let mut request = PathRequest::clone(&self.unlimited);
        request.goal = Goal::Paths(Count::Cheapest(k.try_into().unwrap_or(u32::MAX)));
        let needed = structure_needed(request.goal, request.bounds, request.procedure);
        request.structure = request.structure.filter(|asked| asked.is_required).or(needed);
        Some((request, k * STEPS_PER_PATH))
    }

    /// The same for a procedure that finds only one answer. Another answer lacks one of the links
    /// that made this one too deep, so each of them is excluded in turn. That misses the paths that
    /// differ only inside a confidential domain or on a LAN, and pairs of the very same links.
    fn with_fewer_links(&mut self, found: &[PathSet<Route>]) -> Option<(PathRequest, usize)> {
        let excluded = &self.asked.constraints.exclude_interfaces;
        for set in found {
            let Some(route) = set.paths.iter().find(|route| self.objection(route).is_some()) else {
                continue;
            };
            // Once the stack is too deep, the rest of the path cannot mend it.
            let starts = route.hops.iter().enumerate().filter(|(_, hop)| hop.sid.is_some());
            let too_many = self.limits.msd.and_then(|msd| starts.clone().nth(msd as usize));
            let hops = too_many.map_or(&route.hops[..], |(index, _)| &route.hops[..=index]);
            self.seen.insert(excluded.clone());
            for interface in hops.iter().filter_map(|hop| hop.interface()) {
                let more = sorted_set([&excluded[..], &[interface]].concat());
                if self.seen.insert(more.clone()) {
                    self.agenda.insert((set.cost, more));
                }
            }
        }
        let (floor, excluded) = self.agenda.pop_first()?;
        let mut request = PathRequest::clone(&self.unlimited);
        request.constraints.exclude_interfaces = excluded;
        self.best_cost.is_none_or(|best| floor < best).then_some((request, STEPS_PER_RUN))
    }
}

/// A pair needs the depth of its deeper path.
fn severity(why: &NoPath) -> u32 {
    if let NoPath::TooDeep(depth) = *why { depth } else { u32::MAX }
}

/// Starts the next run, along `sequence` if there is one.
pub fn run(pce: &mut Pce, query: Query, search: Box<DepthSearch>, sequence: Option<Sequence>) {
    let request = Arc::clone(search.request());
    super::call(pce, query, request, sequence.clone(), Continuation::SidDepth(search, sequence));
}

/// Whether `query` is a run after the first, along a sequence that has been tried already.
pub fn is_further_run(pce: &Pce, query: &Query) -> bool {
    match pce.job.caller(query.requester) {
        Some(Waiting { then: Continuation::SidDepth(search, _), .. }) => {
            search.least_cost.is_some()
        }
        _ => false,
    }
}

pub fn on_reply(
    pce: &mut Pce,
    query: Query,
    mut search: Box<DepthSearch>,
    sequence: Option<Sequence>,
    reply: PcRep,
) {
    if search.advance(reply.body, reply.inexact, pce.job.budget(&query.request)) {
        return run(pce, query, search, sequence);
    }
    let (body, inexact) = search.finish();
    pce.reply(&query, body, inexact, Purpose::Answer);
}
