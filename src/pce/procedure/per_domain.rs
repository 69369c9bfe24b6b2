//! Per-domain computation with crankback (RFC 5152 section 4): each entry node takes its own
//! nearest exit, and the next nearest if the following domain finds no way on.
//!
//! Under a bound on labels it has the cheapest way for each number of them, and leaves the next
//! domain the labels that remain.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cspf::{Dominance, Extender, Rules};
use crate::model::{Count, Direction, PathSet, Route, RouterId, SrRequest, sorted_set};
use crate::pce::domain_pce::{Continuation, Waiting};
use crate::pce::ingress::best_answer::weightier;
use crate::pce::node::Recipient;
use crate::pce::{Pce, Purpose, Query, RunsOn, Ted, TreeKind};
use crate::pcep::{Inexact, Message, NoPath, PathRequest, PcRep, Position, ReplyBody, RequestBody};

/// What the next domain has already cranked back on, and why, and so is not asked again.
#[derive(Debug, Default)]
pub struct State(Vec<(Question, NoPath)>);

type Question = (RequestBody, Arc<PathRequest>);

impl State {
    pub fn remembers(&self) -> bool {
        !self.0.is_empty()
    }
}

/// An entry node's ways out, while the next domain works on one of them.
#[derive(Debug)]
pub struct Choice {
    position: Position,
    /// The ABRs that the path had passed before this domain.
    passed: Vec<RouterId>,
    /// Dearest first; the last is the one being tried.
    exits: Vec<Route>,
    /// Why those that were tried failed.
    failure: Option<NoPath>,
}

/// In the first domain the path starts at the source.
pub fn start(pce: &mut Pce, query: Query, position: Position) {
    let request = &query.request;
    let sources = pce.ted(position.domain()).own(&request.sources, &request.constraints);
    compute(pce, query, position, &sources, Vec::new());
}

/// In a later domain it starts at the entry node that the domain before has picked, if this
/// domain's policy lets a path enter there.
pub fn on_request(
    pce: &mut Pce,
    query: Query,
    position: Position,
    entry: RouterId,
    passed: Vec<RouterId>,
) {
    let previous = position.sequence[position.index - 1];
    let ted = pce.ted(position.domain());
    if ted.boundary_node(entry).is_none() {
        let why = ReplyBody::NoPath(NoPath::Between(previous, ted.domain));
        return pce.reply(&query, why, inexact(&position), Purpose::Crankback);
    }
    compute(pce, query, position, &[entry], passed);
}

/// Finds the ways from any of `entries` into the next domain, or to the destination.
fn compute(
    pce: &mut Pce,
    query: Query,
    position: Position,
    entries: &[RouterId],
    passed: Vec<RouterId>,
) {
    let (request, ted) = (&*query.request, pce.ted(position.domain()));
    let next = position.sequence.get(position.index + 1).copied();
    let mut ends = match next {
        Some(next) => ted.crossings(next, request),
        None => ted
            .own(&request.destinations, &request.constraints)
            .into_iter()
            .map(Route::at)
            .collect(),
    };
    ends.retain(|end| !passed.contains(&end.end()));
    let mut constraints = request.constraints.clone();
    constraints.exclude_routers = sorted_set([&constraints.exclude_routers[..], &passed].concat());
    let pruned = ted.pruned_by(request, &constraints);

    // The best way to each entry node of the next domain, the nearest first.
    let mut ways = Vec::new();
    for &entry in entries {
        let (root, bounds) = ([Route::at(entry)], request.bounds);
        let dominance = Dominance { count: Count::ONE, bounds };
        let rules = Rules { direction: Direction::Forward, via: &[], bounds, dominance };
        let mut by_depth = request.sr_limits().map(|_| Extender::new(&pruned, &root, rules));
        for end in &ends {
            match &mut by_depth {
                None => ways.extend(pruned.between(entry, end.start).map(|local| (local, end))),
                Some(extender) => {
                    let found = extender.reach(end.start, 0, &[], pce.job.budget(request));
                    ways.extend(found.into_iter().map(|it| (it.local, end)));
                }
            }
        }
    }
    ways.sort_by_key(|(local, end)| (local.total + end.total).rank());
    let mut fewest_labels = FxHashMap::default();
    ways.retain(|(local, end)| {
        let labels = (local.total + end.total).labels;
        let is_new = fewest_labels.get(&end.end()).is_none_or(|&fewest| labels < fewest);
        fewest_labels.extend(is_new.then_some((end.end(), labels)));
        is_new
    });
    let disclosed = |(local, end)| pce.conceal(local, ted, request).joined(end);
    let mut exits: Vec<_> = ways.into_iter().map(disclosed).collect();
    pce.job.compute(RunsOn::ted(ted.domain));
    let table = || exits.iter().cloned().map(PathSet::single).collect();
    pce.report_table(TreeKind::Exits, ted.domain, &query, Some(&position), table);

    if next.is_none() {
        request.bounds.drop_too_deep(&mut exits, |exit| exit.total.labels);
    }
    exits.reverse();
    if let Some(path) = exits.pop_if(|_| next.is_none()) {
        return succeed(pce, &query, &position, path);
    }
    let is_cut_off = exits.is_empty() && ted.cuts_off_end_point(request, &position.sequence);
    let failure = is_cut_off.then_some(NoPath::CutOff(ted.domain));
    try_next_exit(pce, query, Box::new(Choice { position, passed, exits, failure }));
}

/// Asks the next domain for the rest of the path, or cranks back if no exit is left.
fn try_next_exit(pce: &mut Pce, query: Query, mut choice: Box<Choice>) {
    let ted = pce.ted(choice.position.domain());
    while let Some(onward) = choice.onward(ted, &query.request) {
        let refusal = pce.state.per_domain.0.iter().find(|(asked, _)| *asked == onward);
        match (refusal, onward.0.domain()) {
            (None, Some(next)) => {
                let (to, message) = (Recipient::Domain(next), Message::request(onward.1, onward.0));
                let requester = query.requester;
                let waiting = Waiting { query, then: Continuation::PerDomain(choice) };
                return pce.job.ask(to, message, Purpose::AskOnward, requester, waiting);
            }
            // Of a failure that is known already, only the depth is news.
            (refusal, _) => {
                let is_depth = |why: &_| matches!(why, NoPath::TooDeep(_) | NoPath::NoLabels);
                choice.give_up_exit(refusal.map(|&(_, why)| why).filter(is_depth));
            }
        }
    }
    let why = ReplyBody::NoPath(choice.failure.unwrap_or(NoPath::Within(ted.domain)));
    pce.reply(&query, why, inexact(&choice.position), Purpose::Crankback);
}

/// The next domain has either found the rest of the path, or cranked back.
pub fn on_reply(pce: &mut Pce, query: Query, mut choice: Box<Choice>, reply: PcRep) {
    let asked = choice.onward(pce.ted(choice.position.domain()), &query.request);
    let Some(exit) = choice.exits.last() else { return };
    if let Some(rest) = reply.body.routes().find(|rest| rest.start == exit.end()) {
        if query.request.bounds.admit(exit.total + rest.total) {
            return succeed(pce, &query, &choice.position, exit.joined(rest));
        }
        choice.give_up_exit(Some(NoPath::needing(rest.total.labels)));
    } else {
        let why = reply.body.no_path();
        pce.state.per_domain.0.extend(asked.map(|it| (it, why.unwrap_or(NoPath::Unsatisfied))));
        choice.give_up_exit(why);
    }
    try_next_exit(pce, query, choice);
}

fn succeed(pce: &mut Pce, query: &Query, position: &Position, path: Route) {
    let body = ReplyBody::Paths(vec![PathSet::single(path.into_answer())]);
    pce.reply(query, body, inexact(position), Purpose::Onward);
}

fn inexact(position: &Position) -> Option<Inexact> {
    (position.sequence.len() > 1).then_some(Inexact::PerDomain)
}

impl Choice {
    /// `why` is what the next domain has said of the exit being tried.
    fn give_up_exit(&mut self, why: Option<NoPath>) {
        let own = self.exits.pop().map_or(0, |exit| exit.total.labels);
        let why = why.map(|why| match why {
            NoPath::TooDeep(rest) => NoPath::needing(own.saturating_add(rest)),
            other => other,
        });
        self.failure = self.failure.into_iter().chain(why).reduce(weightier);
    }

    /// What the next domain is asked for the exit being tried. It is told of the ABRs passed so far
    /// that a later domain holds too, so that the path has no loop.
    fn onward(&self, ted: &Ted, request: &Arc<PathRequest>) -> Option<Question> {
        let (exit, position) = (self.exits.last()?, self.position.at(self.position.index + 1));
        let ahead = &position.sequence[position.index..];
        let may_lie_ahead = |&router: &RouterId| {
            ted.domains_of(router).is_none_or(|domains| domains.iter().any(|it| ahead.contains(it)))
        };
        let passed =
            self.passed.iter().copied().chain(exit.routers().filter(|&it| it != exit.end()));
        let passed = sorted_set(passed.filter(may_lie_ahead).collect());
        let mut request = Arc::clone(request);
        if let Some(sr) = request.sr_limits() {
            let left = sr.max_labels().map(|most| most.saturating_sub(exit.total.labels));
            let rest = Arc::make_mut(&mut request);
            (rest.sr, rest.bounds.max_labels) = (Some(SrRequest { msd: left, ..sr }), left);
        }
        Some((RequestBody::Onward { position, entry: exit.end(), passed }, request))
    }
}
