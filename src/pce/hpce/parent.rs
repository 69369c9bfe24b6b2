//! The parent computes the whole path from its children's path lists.

use std::sync::Arc;

use crate::cspf::{Budget, CandidateList, Origin, SearchRules};
use crate::model::{Bounds, DomainId, Domains, PathList, PathSet, Route, Router, Speaker};
use crate::pce::parent::Continuation;
use crate::pce::peers::Recipient;
use crate::pce::{Accepted, DomainMap, Parent, Purpose};
use crate::pcep::{
    Inexact, Limit, Message, NoPath, PcErr, PcRep, PcReq, ReplyBody, RequestBody, RequestId,
};

/// One request, while the children's path lists come in.
#[derive(Debug)]
pub struct Gathering {
    accepted: Accepted,
    /// By domain; `None` for one that is excluded or has not answered.
    lists: Vec<Option<PathList>>,
    awaited: usize,
    inexact: Option<Inexact>,
    /// What went wrong with the first child that failed. It ends the request only if there is no
    /// path without that child.
    failure: Option<Failure>,
}

#[derive(Debug)]
pub enum Failure {
    Unreachable(NoPath),
    Error(Box<PcErr>),
}

/// The parent asks the PCE of every domain that the request allows, all at once.
pub fn on_request(parent: &mut Parent, accepted: Accepted) {
    let (request, count) = (Arc::clone(&accepted.request), parent.map.domain_count());
    let domains = (0..count).map(DomainId::new).filter(|&it| request.constraints.allows_domain(it));
    let domains: Vec<_> = domains.collect();
    let (lists, awaited) = (vec![None; count], domains.len());
    let own = Gathering { accepted, lists, awaited, inexact: None, failure: None };
    if domains.is_empty() {
        return answer(parent, own);
    }
    let gathering = parent.gatherings.len();
    parent.gatherings.push(Some(own));
    for domain in domains {
        let (request, body) = (Arc::clone(&request), RequestBody::PathList(domain));
        let message =
            Message::Request(Box::new(PcReq { id: RequestId::UNASSIGNED, request, body }));
        let then = Continuation::PathList { gathering, domain };
        parent.peers.ask(Recipient::Domain(domain), message, Purpose::AskPathList, then);
    }
}

/// Takes what came of asking for `domain`, and answers once every child has been heard of.
pub fn on_result(
    parent: &mut Parent,
    gathering: usize,
    domain: DomainId,
    result: Result<PcRep, Failure>,
) {
    let Some(own) = &mut parent.gatherings[gathering] else { return };
    match result {
        Ok(PcRep { body: ReplyBody::PathList(_, list), inexact, .. }) => {
            own.lists[domain.index()] = Some(list);
            own.inexact = own.inexact.max(inexact);
        }
        other => {
            own.inexact = own.inexact.max(Some(Inexact::MissingPce));
            own.failure = own.failure.take().or(other.err());
        }
    }
    own.awaited -= 1;
    if let Some(own) = parent.gatherings[gathering].take_if(|own| own.awaited == 0) {
        answer(parent, own);
    }
}

fn answer(parent: &mut Parent, own: Gathering) {
    let accepted = &own.accepted;
    let mut budget = Budget::new(accepted.request.options.work_limit);
    parent.peers.compute();
    let body = match (search(parent.map, &own, &mut budget), &own.failure) {
        (Some(path), _) => ReplyBody::Paths(vec![PathSet::single(path.into_answer())]),
        (None, Some(Failure::Error(error))) => {
            return accepted.relay_error(&mut parent.peers, error);
        }
        (None, Some(Failure::Unreachable(why))) => ReplyBody::NoPath(*why),
        (None, None) => ReplyBody::NoPath(NoPath::Unsatisfied),
    };
    let cut_short = budget.is_exhausted().then_some(Inexact::Limit(Limit::Work));
    let inexact = own.inexact.max(accepted.applied.inexact).max(cut_short);
    accepted.send(&mut parent.peers, accepted.reply(body, inexact), Purpose::Answer);
}

/// The same search as FSPC's, with the children's paths as its special links.
fn search(map: &DomainMap, own: &Gathering, budget: &mut Budget) -> Option<Route> {
    let (request, trade_off) = (&*own.accepted.request, own.accepted.applied.dominance.bounds);
    let answered = |domains: &[DomainId]| -> Domains {
        domains.iter().copied().filter(|domain| own.lists[domain.index()].is_some()).collect()
    };
    let origin = |domain| Origin { domain, pce: Speaker::Parent };
    let mut rules = SearchRules::new(&request.destinations, request.bounds, trade_off);
    let mut list = CandidateList::default();
    for source in request.sources.iter().filter(|source| request.constraints.allows(source)) {
        let domains = answered(&source.domains);
        if let Some(&first) = domains.first() {
            list.add_source(Router { id: source.id, domains }, origin(first), &rules);
        }
    }
    loop {
        let (cheapest, domain) = list.cheapest()?;
        if list.get(cheapest).is_destination {
            return Some(list.path(cheapest));
        }
        list.mark_expanded(cheapest);
        let mut work = 0;
        if let Some(links) =
            own.lists[domain.index()].as_ref().filter(|_| !list.get(cheapest).came_across(domain))
        {
            let domains_of = |end| match map.boundary_node(end) {
                Some(node) if node.router.domains.contains(&domain) => {
                    answered(&node.router.domains)
                }
                _ => Domains::from_slice(&[domain]),
            };
            work += list.merge_special_links(cheapest, links, origin(domain), &rules, domains_of);
        }
        let exits =
            map.boundary_node(list.get(cheapest).router).into_iter().flat_map(|it| &it.exits);
        for exit in exits.filter(|exit| map.is_usable(exit, request)) {
            let (hop, domains) = (exit.hop(request), || answered(&exit.to.domains));
            work += list.merge_inter_domain_link(cheapest, hop, origin(domain), &rules, domains);
        }
        // Past the work limit only the cheapest way to each node is kept, which cannot blow up.
        if rules.trade_off.trade_off() && !budget.spend(work) {
            rules.trade_off = Bounds::default();
        }
    }
}
