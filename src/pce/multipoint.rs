//! Point-to-multipoint BRPC along a tree of domains (RFC 7334, DS section 3.1).
//!
//! For a least-cost tree each PCE returns, from each entry node, the best subtree to every subset of
//! the leaves below it. That is the extended VSPT: with less, the best core tree could be lost.

use std::sync::Arc;

use super::machine::{Pending, Then, Turn};
use super::outbox::Client;
use super::{Purpose, TreeKind};
use crate::cspf::Multipoint;
use crate::model::*;
use crate::pcep::*;

/// A domain of the tree, while it waits for the subtrees of its children.
#[derive(Debug)]
pub struct Fork {
    client: Client,
    domain: DomainId,
    /// `None` at the root.
    above: Option<DomainId>,
    awaited: usize,
    /// Subtrees that start at this domain's own nodes.
    seeds: Vec<Offer>,
    doubt: Option<Doubt>,
    failure: Option<NoPath>,
}

pub fn start(turn: &mut Turn, client: Client, query: &Arc<Query>) {
    match &query.request.sequence {
        Some(sequence) => {
            on_request(turn, client, query, Arc::new([sequence.clone()]), sequence[0])
        }
        None => {
            let pending =
                Pending { peer: Speaker::Parent, id: client.id, client, then: Then::GrowTree };
            turn.ask(pending, query, Ask::Sequence, Purpose::AskSequence);
        }
    }
}

pub fn on_domain_tree(turn: &mut Turn, client: Client, reply: PcRep) {
    match reply.content {
        Content::Sequences(branches) if !branches.is_empty() => {
            let root = branches[0][0];
            on_request(turn, client, &reply.query, branches.into(), root);
        }
        content => turn.reply(client, &reply.query, content, None, Purpose::Answer),
    }
}

pub fn on_request(
    turn: &mut Turn,
    client: Client,
    query: &Arc<Query>,
    branches: Arc<[Sequence]>,
    domain: DomainId,
) {
    let steps = || branches.iter().flat_map(|branch| branch.windows(2));
    let above = steps().find(|step| step[1] == domain).map(|step| step[0]);
    let children =
        sorted_set(steps().filter(|step| step[0] == domain).map(|step| step[1]).collect());
    let leaves = turn.pce.ted(domain).own(&query.request.destinations, &query.request.filter);
    let seeds = leaves.into_iter().map(Path::at).map(Offer::single).collect();
    let fork =
        Fork { client, domain, above, awaited: children.len(), seeds, doubt: None, failure: None };
    if children.is_empty() {
        return compute(turn, query, fork);
    }
    let index = turn.memory.forks.len();
    turn.memory.forks.push(Some(fork));
    for child in children {
        let (peer, id) = (turn.directory.speaker(child), turn.out.fresh_id());
        let ask = Ask::Subtrees { branches: Arc::clone(&branches), domain: child };
        turn.ask(
            Pending { peer, id, client, then: Then::Gather(index) },
            query,
            ask,
            Purpose::RelayRequest,
        );
    }
}

pub fn on_subtrees(turn: &mut Turn, index: usize, reply: PcRep) {
    let Some(mut fork) = turn.memory.forks[index].take() else { return };
    let Content::Vspt(tree) = reply.content else {
        return turn.reply(
            fork.client,
            &reply.query,
            reply.content,
            reply.doubt,
            Purpose::ChainBroken,
        );
    };
    for crossing in turn.pce.ted(fork.domain).crossings(tree.domain, &reply.query.request) {
        for offer in tree.offers.iter().filter(|offer| offer.paths[0].start == crossing.end()) {
            let paths = offer.paths.iter().map(|path| crossing.joined(path)).collect();
            fork.seeds.push(Offer {
                paths,
                cost: crossing.total.cost + offer.cost,
                sequence: None,
            });
        }
    }
    fork.doubt = fork.doubt.max(reply.doubt);
    fork.failure = fork.failure.or(tree.no_path);
    fork.awaited -= 1;
    match fork.awaited {
        0 => compute(turn, &reply.query, fork),
        _ => turn.memory.forks[index] = Some(fork),
    }
}

fn compute(turn: &mut Turn, query: &Arc<Query>, fork: Fork) {
    let (request, ted) = (&query.request, turn.pce.ted(fork.domain));
    let Goal::Tree(objective) = request.goal else { return };
    let (lens, budget) = (ted.lens(request), &mut turn.memory.budget);
    let search = Multipoint { lens: &lens, seeds: &fork.seeds, objective };
    turn.out.compute();
    let (content, exact) = match fork.above {
        Some(above) => {
            let (offers, exact) = search.subtrees(&ted.entries(above, &request.filter), budget);
            turn.note_tree(TreeKind::Backward, fork.domain, request, || offers.clone());
            let no_path =
                offers.is_empty().then(|| fork.failure.unwrap_or(NoPath::Within(fork.domain)));
            let tree = Vspt {
                direction: Direction::Backward,
                domain: fork.domain,
                offers,
                cros: Vec::new(),
                no_path,
            };
            (Content::Vspt(tree), exact)
        }
        None => {
            let leaves: Vec<_> = request.destinations.iter().map(|leaf| leaf.node).collect();
            let source = ted.own(&request.sources, &request.filter).pop();
            let (tree, exact) =
                source.map_or((None, true), |source| search.whole(source, &leaves, budget));
            (
                Content::offers_or(
                    tree.into_iter().collect(),
                    fork.failure.unwrap_or(NoPath::Unsatisfied),
                ),
                exact,
            )
        }
    };
    let doubt = fork.doubt.max((!exact).then_some(Doubt::ManyLeaves));
    turn.reply(fork.client, query, content, doubt, Purpose::BackwardTree);
}
