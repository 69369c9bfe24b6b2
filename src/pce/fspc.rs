//! Forward search (draft-chen-pce-forward-search-23, sections 5 and 8): Dijkstra's algorithm over
//! the boundary nodes, with the candidate list travelling to whichever PCE owns its cheapest node.

use std::sync::Arc;

use super::machine::Turn;
use super::outbox::Client;
use super::*;
use crate::model::*;
use crate::pcep::*;

pub fn start(turn: &mut Turn, client: Client, query: &Arc<Query>) {
    let request = &query.request;
    let mut list = CandidateList::new(request);
    for source in &request.sources {
        let usable =
            |ted: &&Ted| !ted.own(std::slice::from_ref(source), &request.filter).is_empty();
        if let Some(ted) = turn.pce.teds.iter().find(usable) {
            let gate = ted.boundary_node(source.node).map(|boundary| boundary.gate);
            let proposal = Proposal {
                gate,
                node: source.node,
                metrics: Metrics::default(),
                previous: None,
                added_by: ted.domain,
            };
            let mut shunned = list.shunned;
            list.merge(proposal, Bounds::default(), |it| {
                open_domains((turn.directory, turn.out), request, &source.domains, it, &mut shunned)
            });
            list.shunned = shunned;
        }
    }
    let ask = Ask::Search { list: Arc::new(list), transfer: false };
    carry_on(
        turn,
        client.speaker,
        Box::new(PcReq { id: client.id, query: Arc::clone(query), ask }),
    );
}

#[inline]
pub fn on_request(turn: &mut Turn, from: Speaker, request: Box<PcReq>) {
    // A transfer gives back a request that this PCE had passed on, so it again owes its own client.
    let upstream = match request.ask {
        Ask::Search { transfer: true, .. } => {
            turn.memory.way_back.pop().map(|client| client.speaker)
        }
        _ => turn.accepts(Client { speaker: from, id: request.id }, &request.query).then_some(from),
    };
    if let Some(upstream) = upstream {
        carry_on(turn, upstream, request);
    }
}

/// Expands what is this PCE's, then answers or passes the request on (section 5.3).
#[inline(always)]
fn carry_on(turn: &mut Turn, upstream: Speaker, mut request: Box<PcReq>) {
    let PcReq { id, query, ask: Ask::Search { list, transfer } } = &mut *request else { return };
    let (me, client) = (turn.pce.id, Client { speaker: upstream, id: *id });
    if list.trail.last().is_none_or(|&owner| owner == me) {
        *transfer = false;
        if let Some(content) = search(turn, client.id, query, Arc::make_mut(list)) {
            return turn.reply(client, query, content, list.doubt, Purpose::Answer);
        }
    }
    let trail = &list.trail;
    let owner = trail[trail.len() - 1];
    // Where these scans would stop is unpredictable, so it is faster for them to run to the end.
    let is_neighbour =
        || turn.pce.neighbours.iter().fold(false, |found, &pce| found | (pce == owner));
    let after_me =
        || (1..).zip(trail).fold(0, |after, (next, &pce)| if pce == me { next } else { after });
    let (next, purpose) = if !*transfer && is_neighbour() {
        (owner, Purpose::HandOver)
    } else if let down @ 1.. = after_me() {
        let next = trail[down];
        (next, if next == owner { Purpose::HandOver } else { Purpose::TransferDown })
    } else {
        *transfer = true;
        return turn.out.send(upstream, Message::Request(request), Purpose::TransferBack);
    };
    *transfer = false;
    turn.memory.way_back.push(client);
    turn.out.send(Speaker::Pce(next), Message::Request(request), purpose);
}

/// Runs the search while the cheapest candidate is this PCE's. Returns the answer if it gets one.
#[inline(never)]
fn search(
    turn: &mut Turn,
    id: RequestId,
    query: &Query,
    list: &mut CandidateList,
) -> Option<Content> {
    let (me, directory) = (turn.pce.id, turn.directory);
    turn.out.compute();
    let (cheapest, domain) = loop {
        list.tidy();
        let Some((cheapest, domain)) = list.cheapest() else {
            let missing = list
                .shunned
                .map(|(_, pce)| NoPath::Unavailable { pce: Speaker::Pce(pce), timed_out: false });
            return Some(Content::NoPath(missing.unwrap_or(NoPath::Unsatisfied)));
        };
        if directory.server(domain) != me {
            // Section 8. A node expanded early may yet be reached more cheaply; it is then reopened.
            let mine = |&(label, domain): &(LabelId, DomainId)| {
                directory.server(domain) == me && !list.is_destination(label)
            };
            match query
                .settings
                .expand_domain
                .then(|| list.candidates().into_iter().find(mine))
                .flatten()
            {
                Some((label, domain)) => expand(turn, (id, &query.request), list, label, domain),
                None => break (cheapest, domain),
            }
        } else if list.is_destination(cheapest) {
            let path = list.path(cheapest);
            if list.shunned.is_some_and(|(cost, _)| cost < path.total.cost) {
                list.doubt = list.doubt.max(Some(Doubt::MissingPce));
            }
            list.mark_expanded(cheapest);
            note_expansion(turn, list, cheapest, domain);
            return Some(Content::Paths(vec![Offer::single(path)]));
        } else {
            expand(turn, (id, &query.request), list, cheapest, domain);
        }
    };
    let mut trail = std::mem::take(&mut list.trail);
    trail.clear();
    trail.push(directory.server(domain));
    trail.extend(list.domains_back(cheapest).map(|domain| directory.server(domain)));
    trail.dedup();
    trail.reverse();
    list.trail = trail;
    None
}

/// Section 5.2: merges the special links and the inter-domain links that leave one candidate.
fn expand(
    turn: &mut Turn,
    (id, request): (RequestId, &Request),
    list: &mut CandidateList,
    label: LabelId,
    domain: DomainId,
) {
    let (ted, applied) = (turn.pce.ted(domain), turn.applied(request));
    let (node, so_far, enters) =
        (list.label(label).node, list.label(label).metrics, list.label(label).enters(domain));
    let room =
        if turn.memory.budget.is_exhausted() { Bounds::default() } else { applied.keep.room };
    let (mut shunned, mut work) = (list.shunned, 0);
    let exits = ted.boundary_node(node).map_or(&[][..], |boundary| &boundary.exits);
    list.mark_expanded(label);
    if enters {
        let index = transit_index(turn, id, request, domain);
        let (transit, directory, out) =
            (&turn.memory.transits[index].1, turn.directory, &mut *turn.out);
        work += list.merge_transit((label, domain), transit, room, |it| {
            match ted.has_abrs.then(|| ted.boundary_node(it.node)).flatten() {
                Some(boundary) => {
                    open_domains((directory, out), request, &boundary.domains, it, &mut shunned)
                }
                None => Domains::from_slice(&[domain]),
            }
        });
    }
    for exit in exits.iter().filter(|exit| exit.check(&request.filter).is_ok()) {
        let proposal = exit.proposal(request.metric, (label, so_far), domain);
        work += list.merge(proposal, room, |it| {
            open_domains((turn.directory, turn.out), request, &exit.to.domains, it, &mut shunned)
        });
    }
    let within_limit = !request.bounds.trade_off() || turn.memory.budget.spend(work / 4);
    list.shunned = shunned;
    list.doubt =
        list.doubt.max(applied.doubt).max((!within_limit).then_some(Doubt::Limit(Limit::Work)));
    note_expansion(turn, list, label, domain);
}

/// Where the paths across `domain` are in the PCE's memory; it works them out on its first turn.
fn transit_index(turn: &mut Turn, id: RequestId, request: &Request, domain: DomainId) -> usize {
    turn.memory.transits.iter().position(|(known, _)| *known == (id, domain)).unwrap_or_else(|| {
        let transit = segments::transit(turn, request, domain);
        turn.memory.transits.push(((id, domain), transit));
        turn.memory.transits.len() - 1
    })
}

/// The domains in which a new candidate can be expanded. The PCE that adds it is a neighbour of
/// them all, and so knows whose session is down.
fn open_domains(
    (directory, out): (&Directory, &mut Outbox),
    request: &Request,
    domains: &[DomainId],
    proposal: &Proposal,
    shunned: &mut Option<(Cost, PceId)>,
) -> Domains {
    let mut open = Domains::new();
    for &domain in domains.iter().filter(|&&domain| request.filter.allows_domain(domain)) {
        let missed = (proposal.metrics.cost, directory.server(domain));
        if directory.reaches(Speaker::Pce(missed.1), out) {
            open.push(domain);
        } else {
            *shunned = Some(shunned.map_or(missed, |known| known.min(missed)));
        }
    }
    open
}

fn note_expansion(turn: &mut Turn, list: &CandidateList, expanded: LabelId, domain: DomainId) {
    turn.out.note(|| {
        let candidate = |(id, next): (LabelId, DomainId)| {
            let label = list.label(id);
            let previous = label.previous.map(|(previous, _)| previous);
            Candidate {
                node: label.node,
                metrics: label.metrics,
                previous: previous.map(|previous| list.label(previous).node),
                domain: next,
                fresh: previous == Some(expanded) && label.added_by == domain,
            }
        };
        let label = list.label(expanded);
        let candidates = list.candidates().into_iter().map(candidate).collect();
        Note::Expansion(Expansion {
            node: label.node,
            cost: label.metrics.cost,
            domain,
            segment: list.segment(expanded),
            candidates,
        })
    });
}
