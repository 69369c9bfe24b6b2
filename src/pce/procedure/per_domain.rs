//! Per-domain computation with crankback (RFC 5152 section 4): each entry node takes its own
//! nearest exit, and the next nearest if the following domain finds no way on.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{PathSet, Route, RouterId, sorted_set};
use crate::pce::domain_pce::Continuation;
use crate::pce::node::Recipient;
use crate::pce::{Pce, Purpose, Query, RunsOn, Ted, TreeKind};
use crate::pcep::{Inexact, NoPath, PathRequest, PcRep, Position, ReplyBody, RequestBody};

/// What the next domain has already cranked back on, and so is not asked again.
#[derive(Debug, Default)]
pub struct State(Vec<(RequestBody, Arc<PathRequest>)>);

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
    /// Why the first that was tried failed.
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
    let pairs = entries.iter().flat_map(|&entry| ends.iter().map(move |end| (entry, end)));
    let mut ways: Vec<_> =
        pairs.filter_map(|(entry, end)| Some((pruned.between(entry, end.start)?, end))).collect();
    ways.sort_by_key(|(local, end)| (local.total + end.total).rank());
    let mut reached = FxHashSet::default();
    ways.retain(|(_, end)| reached.insert(end.end()));
    let disclosed = |(local, end)| pce.conceal(local, ted, request).joined(end);
    let mut exits: Vec<_> = ways.into_iter().map(disclosed).collect();
    pce.job.compute(RunsOn::ted(ted.domain));
    let table = || exits.iter().cloned().map(PathSet::single).collect();
    pce.report_table(TreeKind::Exits, ted.domain, &query, Some(&position), table);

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
    while let Some(onward) = choice.onward(ted) {
        let has_failed = |(asked, request): &(_, _)| *asked == onward && *request == query.request;
        if let Some(next) =
            onward.domain().filter(|_| !pce.state.per_domain.0.iter().any(has_failed))
        {
            let then = Continuation::PerDomain(choice);
            return pce.ask(Recipient::Domain(next), onward, Purpose::AskOnward, query, then);
        }
        choice.exits.pop();
    }
    let why = ReplyBody::NoPath(choice.failure.unwrap_or(NoPath::Within(ted.domain)));
    pce.reply(&query, why, inexact(&choice.position), Purpose::Crankback);
}

/// The next domain has either found the rest of the path, or cranked back.
pub fn on_reply(pce: &mut Pce, query: Query, mut choice: Box<Choice>, reply: PcRep) {
    let asked = choice.onward(pce.ted(choice.position.domain()));
    let Some(exit) = choice.exits.pop() else { return };
    if let Some(rest) = reply.body.routes().find(|rest| rest.start == exit.end()) {
        return succeed(pce, &query, &choice.position, exit.joined(rest));
    }
    choice.failure = choice.failure.or(reply.body.no_path());
    pce.state.per_domain.0.extend(asked.map(|asked| (asked, Arc::clone(&query.request))));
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
    /// What the next domain is asked for the exit being tried. It is told of the ABRs passed so far
    /// that a later domain holds too, so that the path has no loop.
    fn onward(&self, ted: &Ted) -> Option<RequestBody> {
        let (exit, position) = (self.exits.last()?, self.position.at(self.position.index + 1));
        let ahead = &position.sequence[position.index..];
        let may_lie_ahead = |&router: &RouterId| {
            ted.domains_of(router).is_none_or(|domains| domains.iter().any(|it| ahead.contains(it)))
        };
        let passed =
            self.passed.iter().copied().chain(exit.routers().filter(|&it| it != exit.end()));
        let passed = sorted_set(passed.filter(may_lie_ahead).collect());
        Some(RequestBody::Onward { position, entry: exit.end(), passed })
    }
}
