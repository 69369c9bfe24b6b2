//! BRPC for a point-to-multipoint tree, along a tree of domains (RFC 7334, DS section 3.1).
//!
//! For a least-cost tree each PCE returns, from each entry node, the best subtree to every subset of
//! the leaves below it. That is the extended VSPT: with less, the best core tree could be lost.
//! Its routes name every router and metric, since a PCE upstream must see where two of them meet.

use std::sync::Arc;

use crate::cspf::Multipoint;
use crate::model::{
    Direction, DomainId, Goal, Objective, PathSet, Route, Sequence, Speaker, sorted_set,
};
use crate::pce::domain_pce;
use crate::pce::node::Recipient;
use crate::pce::{Discard, ErrorKind, Observation, Pce, Purpose, Query, RunsOn, TreeKind};
use crate::pcep::{ErrorCode, Inexact, NoPath, PcErr, PcRep, ReplyBody, RequestBody, Vspt};

/// The domains of this PCE that wait for their children's subtrees; `None` for one that is done.
#[derive(Debug, Default)]
pub struct State(Vec<Option<PendingSubtrees>>);

/// One domain of the tree of domains, with the subtrees that it has so far.
#[derive(Debug)]
struct PendingSubtrees {
    domain: DomainId,
    /// `None` at the root.
    above: Option<DomainId>,
    awaited: usize,
    /// Each starts at one of this domain's own routers.
    subtrees: Vec<PathSet<Route>>,
    inexact: Option<Inexact>,
    failure: Option<NoPath>,
}

#[derive(Debug, Clone, Copy)]
pub enum Continuation {
    /// The parent has been asked for the tree of domains.
    DomainTree,
    /// The PCE of `child` has been asked for its subtrees, on behalf of this entry of the state.
    Subtrees { pending: usize, child: DomainId },
}

pub fn start(pce: &mut Pce, query: Query, sequence: Option<Sequence>) {
    if let Some(sequence) = sequence {
        let root = sequence[0];
        return on_request(pce, query, Arc::new([sequence]), root);
    }
    let body = RequestBody::Sequence { nth: 0, attempt: None };
    let then = domain_pce::Continuation::Multipoint(Continuation::DomainTree);
    pce.ask(Recipient::Speaker(Speaker::Parent), body, Purpose::AskSequence, query, then);
}

/// Relays the request to each child of `domain` in the tree that `sequences` make up.
pub fn on_request(pce: &mut Pce, query: Query, sequences: Arc<[Sequence]>, domain: DomainId) {
    if !is_tree(&sequences) {
        return query.refuse(pce.job, ErrorKind::Other(ErrorCode::MALFORMED_OBJECT));
    }
    let steps = || sequences.iter().flat_map(|branch| branch.windows(2));
    let children = sorted_set(steps().filter(|it| it[0] == domain).map(|it| it[1]).collect());
    let leaves = pce.ted(domain).own(&query.request.destinations, &query.request.constraints);
    let own = PendingSubtrees {
        domain,
        above: steps().find(|step| step[1] == domain).map(|step| step[0]),
        awaited: children.len(),
        subtrees: leaves.into_iter().map(Route::at).map(PathSet::single).collect(),
        inexact: None,
        failure: None,
    };
    if children.is_empty() {
        return compute(pce, &query, own);
    }
    let pending = pce.state.multipoint.0.len();
    pce.state.multipoint.0.push(Some(own));
    for child in children {
        let body = RequestBody::Subtrees { branches: Arc::clone(&sequences), domain: child };
        let then = domain_pce::Continuation::Multipoint(Continuation::Subtrees { pending, child });
        pce.ask(Recipient::Domain(child), body, Purpose::RelayRequest, query.clone(), then);
    }
}

/// Whether `branches` start in one domain and reach no domain in two ways. Otherwise the request
/// might be relayed round a cycle.
fn is_tree(branches: &[Sequence]) -> bool {
    let roots = branches.iter().map(|branch| (branch[0], None));
    let steps = branches.iter().flat_map(|it| it.windows(2)).map(|step| (step[1], Some(step[0])));
    let arrivals = sorted_set(roots.chain(steps).collect());
    arrivals.windows(2).all(|pair| pair[0].0 != pair[1].0)
}

pub fn on_reply(pce: &mut Pce, query: Query, then: Continuation, reply: PcRep) {
    let Continuation::Subtrees { pending, child } = then else {
        return match reply.body {
            ReplyBody::Sequences(sequences) if pce.serves(sequences[0][0]) => {
                let root = sequences[0][0];
                on_request(pce, query, sequences.into(), root);
            }
            body => {
                let why = body.no_path().unwrap_or(NoPath::NoSequence);
                pce.reply(&query, ReplyBody::NoPath(why), None, Purpose::Answer);
            }
        };
    };
    let Some(mut own) = pce.state.multipoint.0[pending].take() else { return };
    let ReplyBody::Vspt(tree) = reply.body else {
        return pce.reply(&query, reply.body, reply.inexact, Purpose::ChainBroken);
    };
    for crossing in pce.ted(own.domain).crossings(child, &query.request) {
        let fits = |route: &Route| route.start == crossing.end() && route.is_detailed();
        for subtree in tree.branches().iter().filter(|subtree| subtree.paths.iter().all(fits)) {
            let paths = subtree.paths.iter().map(|route| crossing.joined(route)).collect();
            let cost = crossing.total.cost.saturating_add(subtree.cost);
            own.subtrees.push(PathSet { paths, cost, sequence: None });
        }
    }
    own.inexact = own.inexact.max(reply.inexact);
    own.failure = own.failure.or(tree.branches.err());
    own.awaited -= 1;
    match own.awaited {
        0 => compute(pce, &query, own),
        _ => pce.state.multipoint.0[pending] = Some(own),
    }
}

/// Only the first failure among a domain's children is passed on.
pub fn on_error(pce: &mut Pce, query: &Query, then: Continuation, error: &PcErr) {
    match then {
        Continuation::Subtrees { pending, .. }
            if pce.state.multipoint.0[pending].take().is_none() =>
        {
            pce.job.observe(Observation::Discarding(Discard::TooLate));
        }
        _ => query.relay_error(pce.job, error),
    }
}

/// Grows the subtrees back to the entry nodes, or at the root to the source.
fn compute(pce: &mut Pce, query: &Query, own: PendingSubtrees) {
    let (request, ted) = (&*query.request, pce.ted(own.domain));
    let objective =
        if let Goal::Tree(objective) = request.goal { objective } else { Objective::Spt };
    let pruned = ted.pruned(request);
    let search = Multipoint { pruned: &pruned, branches: &own.subtrees, objective };
    pce.job.compute(RunsOn::ted(own.domain));
    let (body, is_exact) = if let Some(above) = own.above {
        let entries = ted.entry_nodes(above, &request.constraints);
        let (subtrees, is_exact) = search.subtrees(&entries, pce.job.budget(request));
        pce.report_table(TreeKind::Backward, own.domain, query, None, || subtrees.clone());
        let why = || own.failure.unwrap_or(NoPath::Within(own.domain));
        (ReplyBody::Vspt(Vspt::new(Direction::Backward, subtrees, why)), is_exact)
    } else {
        let leaves: Vec<_> = request.destinations.iter().map(|leaf| leaf.id).collect();
        let source = ted.own(&request.sources, &request.constraints).pop();
        let (tree, is_exact) = source
            .map_or((None, true), |source| search.whole(source, &leaves, pce.job.budget(request)));
        let why = own.failure.unwrap_or(NoPath::Unsatisfied);
        (ReplyBody::paths_or(Vec::from_iter(tree.map(PathSet::into_tree_answer)), why), is_exact)
    };
    let inexact = own.inexact.max((!is_exact).then_some(Inexact::ManyLeaves));
    pce.reply(query, body, inexact, Purpose::BackwardTree(None));
}
