//! Per-domain computation with crankback (RFC 5152): each entry node takes its own nearest exit,
//! and the next nearest if the following domain finds no way on.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::machine::{Pending, Then, Turn};
use super::outbox::Client;
use super::{Purpose, Ted, TreeKind};
use crate::model::*;
use crate::pcep::*;

/// An entry node's ways out, while the next domain works on one of them.
#[derive(Debug)]
pub struct Choice {
    place: Place,
    /// The ABRs that the path had passed before this domain.
    avoid: Vec<NodeId>,
    /// Dearest first; the last is the one being tried.
    exits: Vec<Path>,
    /// Why the first that was tried failed.
    failure: Option<NoPath>,
}

/// An entry node of the next domain that has cranked back, and so is not asked again.
#[derive(Debug, PartialEq)]
pub struct DeadEnd {
    id: RequestId,
    position: usize,
    entry: NodeId,
    avoid: Vec<NodeId>,
}

/// Computes this domain's part from any of `entries`.
pub fn enter(
    turn: &mut Turn,
    client: Client,
    query: &Arc<Query>,
    place: Place,
    entries: &[NodeId],
    avoid: Vec<NodeId>,
) {
    let (request, ted) = (&query.request, turn.pce.ted(place.sequence[place.position]));
    let next = place.sequence.get(place.position + 1).copied();
    let mut ends = match next {
        Some(next) => ted.crossings(next, request),
        None => ted.own(&request.destinations, &request.filter).into_iter().map(Path::at).collect(),
    };
    ends.retain(|end| !avoid.contains(&end.end()));
    let mut filter = request.filter.clone();
    filter.exclude_nodes.extend(&avoid);
    filter.exclude_nodes.sort_unstable();
    let lens = ted.topography.lens(request.metric, &filter);
    let ways = entries.iter().flat_map(|&entry| ends.iter().map(move |end| (entry, end)));
    let mut ways: Vec<_> =
        ways.filter_map(|(entry, end)| Some((lens.between(entry, end.start)?, end))).collect();
    ways.sort_by_key(|(local, end)| (local.total + end.total).rank());
    let mut reached = FxHashSet::default();
    ways.retain(|(_, end)| reached.insert(end.end()));
    let mut exits: Vec<_> = ways
        .into_iter()
        .map(|(local, end)| turn.conceal(local, ted, request).joined(end))
        .collect();
    turn.out.compute();
    turn.note_tree(TreeKind::Exits, ted.domain, request, || {
        exits.iter().cloned().map(Offer::single).collect()
    });
    exits.reverse();
    if next.is_none()
        && let Some(path) = exits.pop()
    {
        return succeed(turn, client, query, &place, path);
    }
    let cut_off = exits.is_empty() && ted.strands_end_point(request, &place.sequence);
    let failure = cut_off.then_some(NoPath::CutOff(ted.domain));
    try_next_exit(turn, client, query, Box::new(Choice { place, avoid, exits, failure }));
}

pub fn on_reply(turn: &mut Turn, client: Client, mut choice: Box<Choice>, reply: PcRep) {
    let dead_end = choice.onward(turn, client.id);
    let Some(exit) = choice.exits.pop() else { return };
    if let [rest] = reply.content.paths()[..] {
        return succeed(turn, client, &reply.query, &choice.place, exit.joined(rest));
    }
    if let Content::NoPath(why) = reply.content {
        choice.failure.get_or_insert(why);
    }
    turn.memory.dead_ends.extend(dead_end);
    try_next_exit(turn, client, &reply.query, choice);
}

fn try_next_exit(turn: &mut Turn, client: Client, query: &Arc<Query>, mut choice: Box<Choice>) {
    while let Some(onward) = choice.onward(turn, client.id) {
        if !turn.memory.dead_ends.contains(&onward) {
            let (peer, place) =
                turn.directory.place(&choice.place.sequence, onward.position..onward.position + 1);
            let pending =
                Pending { peer, id: client.id, client, then: Then::JoinOrCrankBack(choice) };
            let ask = Ask::Onward { place, entry: onward.entry, avoid: onward.avoid };
            return turn.ask(pending, query, ask, Purpose::AskOnward);
        }
        choice.exits.pop();
    }
    let why =
        choice.failure.unwrap_or(NoPath::Within(choice.place.sequence[choice.place.position]));
    turn.reply(client, query, Content::NoPath(why), doubt(&choice.place), Purpose::Crankback);
}

fn succeed(turn: &mut Turn, client: Client, query: &Arc<Query>, place: &Place, path: Path) {
    let offer = Offer {
        sequence: (place.position == 0).then(|| place.sequence.clone()),
        ..Offer::single(path)
    };
    turn.reply(client, query, Content::Paths(vec![offer]), doubt(place), Purpose::Onward);
}

fn doubt(place: &Place) -> Option<Doubt> {
    (place.sequence.len() > 1).then_some(Doubt::PerDomain)
}

impl Choice {
    /// What the next domain is asked for the exit being tried.
    fn onward(&self, turn: &Turn, id: RequestId) -> Option<DeadEnd> {
        let (exit, position) = (self.exits.last()?, self.place.position + 1);
        let ted: &Ted = turn.pce.ted(self.place.sequence[self.place.position]);
        let ahead = &self.place.sequence[position..];
        let lies_ahead = |node| {
            ted.boundary_node(node).map(|it| it.domains.iter().any(|domain| ahead.contains(domain)))
        };
        let inherited = self.avoid.iter().copied().filter(|&node| lies_ahead(node) != Some(false));
        let passed =
            exit.nodes().filter(|&node| node != exit.end() && lies_ahead(node) == Some(true));
        let mut avoid: Vec<_> = inherited.chain(passed).collect();
        avoid.sort_unstable();
        Some(DeadEnd { id, position, entry: exit.end(), avoid })
    }
}
