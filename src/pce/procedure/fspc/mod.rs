//! Forward search path computation (FSPC), as in draft-chen-pce-forward-search-23 section 5.2.
//!
//! It is Dijkstra's algorithm over the boundary nodes. The candidate node list and the result path
//! tree travel in the request, to whichever PCE serves the candidate of least cost.
//!
//! This file has the steps, `routing.rs` how the request travels (section 5.3),
//! `../special_links.rs` the paths across a domain, and `cspf/candidates.rs` how a node is merged
//! into the list.

mod routing;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::special_links::{self, may_save_labels_by_a_loop};
use crate::cspf::{Candidate, CandidateId, CandidateList, Dominance, Origin, SearchRules};
use crate::model::{Bounds, DomainId, Domains, PathRow, PathSet, Route, Router, RouterId};
use crate::pce::{Finding, Listed, Pce, Purpose, Query, RunsOn};
use crate::pcep::{ForwardSearch, Inexact, Limit, NoPath, PathRequest, ReplyBody};
pub use routing::{on_transfer, skip_unavailable_domain};

/// The special links that this PCE has searched for under a bound, by the router that they leave.
/// Only then is a router expanded more than once.
#[derive(Debug, Default)]
pub struct State {
    special_links: FxHashMap<(DomainId, RouterId), (CacheKey, PathRow)>,
}

impl State {
    pub fn remembers(&self) -> bool {
        !self.special_links.is_empty()
    }
}

/// What a domain's special links depend on.
type CacheKey = (Dominance, Arc<PathRequest>, Vec<RouterId>);

/// Once the tree and the list together hold more nodes than this, the report of each step names only
/// the cheapest few candidates.
const MOST_NODES_REPORTED_WHOLE: usize = 1_000;
const CHEAPEST_FEW: usize = 8;

/// The search begins with the source as the only candidate, at cost 0, and an empty result path
/// tree. The draft has the PCC send that list; here the ingress PCE makes it.
pub fn start(pce: &mut Pce, query: Query) {
    let (request, mut list) = (&*query.request, CandidateList::default());
    let rules = SearchRules {
        destinations: &request.destinations,
        bounds: request.bounds,
        trade_off: Bounds::default(),
        watched: &[],
    };
    for source in &request.sources {
        let mut teds = pce.known.teds.iter();
        let own =
            teds.find(|it| !it.own(std::slice::from_ref(source), &request.constraints).is_empty());
        if let Some(ted) = own {
            let source = Router { id: source.id, domains: usable(&source.domains, request, &[]) };
            list.add_source(source, Origin { domain: ted.domain, pce: pce.job.me }, &rules);
        }
    }
    let search = ForwardSearch {
        list: Arc::new(list),
        returns: None,
        inexact: None,
        unavailable: None,
        too_deep: None,
        watched: Vec::new(),
    };
    on_request(pce, query, search);
}

/// The current PCE searches for as long as the cheapest candidate is its own. Then it either has
/// the answer, or passes the request on toward the PCE of that candidate.
pub fn on_request(pce: &mut Pce, query: Query, mut search: ForwardSearch) {
    if search.list.cheapest().is_none_or(|(_, domain)| pce.serves(domain)) {
        search.returns = None;
        pce.job.compute(RunsOn::Teds(pce.known.teds.iter().map(|ted| ted.domain).collect()));
        if let Some(answer) = search_own_domains(pce, &query, &mut search) {
            // The reply goes back along the way that the request came (section 5.3).
            return pce.reply(&query, answer, search.inexact, Purpose::Answer);
        }
    }
    routing::pass_on(pce, query, search);
}

/// Returns the answer, or `None` once the cheapest candidate is another PCE's.
fn search_own_domains(
    pce: &mut Pce,
    query: &Query,
    search: &mut ForwardSearch,
) -> Option<ReplyBody> {
    loop {
        // Cm is the node of minimum cost in the list. If the list is empty, there is no path.
        let Some((cm, domain)) = search.list.cheapest() else {
            let missing = search.unavailable.as_ref();
            let missing =
                missing.map(|it| NoPath::Unavailable { pce: it.pce, timed_out: it.timed_out });
            let why = missing.or(search.too_deep.map(NoPath::needing));
            return Some(ReplyBody::NoPath(why.unwrap_or(NoPath::Unsatisfied)));
        };
        if !pce.serves(domain) {
            let (other, domain) = other_own_candidate(pce, &query.request, &search.list)?;
            expand(pce, query, search, other, domain);
        } else if search.list.get(cm).is_destination && may_enter(pce, search.list.get(cm), domain)
        {
            // If Cm is the destination, the result path tree holds the optimal path to it.
            let path = search.list.path(cm);
            let list = Arc::make_mut(&mut search.list);
            list.mark_expanded(cm);
            report_expansion(pce, list, cm, domain);
            if !labels_fit(&query.request, search, &path) {
                continue;
            }
            if search.unavailable.as_ref().is_some_and(|missing| missing.cost < path.total.cost) {
                search.inexact = search.inexact.max(Some(Inexact::MissingPce));
            }
            return Some(ReplyBody::Paths(vec![PathSet::single(path.into_answer())]));
        } else {
            expand(pce, query, search, cm, domain);
        }
    }
}

/// Whether the head end can take `path`, which has reached the destination. If not, the search
/// notes why, and goes on for a dearer one.
fn labels_fit(request: &PathRequest, search: &mut ForwardSearch, path: &Route) -> bool {
    let depth = path.total.labels;
    if search.too_deep.is_some_and(|least| least <= depth) {
        false
    } else if may_save_labels_by_a_loop(request, path) {
        match path.repeated_router() {
            // This way may have beaten the best path, so all that the search has dropped counts again.
            Some(router) if let Err(place) = search.watched.binary_search(&router) => {
                search.watched.insert(place, router);
                Arc::make_mut(&mut search.list).restart();
            }
            _ => search.inexact = search.inexact.max(Some(Inexact::HiddenLoop)),
        }
        false
    } else if request.bounds.admit(path.total) {
        true
    } else {
        search.too_deep = Some(depth);
        false
    }
}

/// Takes Cm from the list, grafts it onto the result path tree, and merges its neighbours.
/// With `--expand-domain` this is also done to a PCE's other candidates (section 8).
fn expand(
    pce: &mut Pce,
    query: &Query,
    search: &mut ForwardSearch,
    cm: CandidateId,
    domain: DomainId,
) {
    let (request, ted) = (&*query.request, pce.ted(domain));
    let list = Arc::make_mut(&mut search.list);
    let unavailable = search.unavailable.as_ref().map_or(&[][..], |it| &it.domains);
    // Past the work limit only the cheapest way to each node is kept, which cannot blow up.
    let is_past_limit = pce.job.budget(request).is_exhausted();
    let trade_off = if is_past_limit { Bounds::default() } else { query.dominance().bounds };
    // A way that is too deep still counts while it may lower the depth that a failure would name.
    let max_labels = search.too_deep.map(|least| least.saturating_sub(1));
    let bounds = Bounds { max_labels, ..request.bounds };
    let (destinations, watched) = (&request.destinations, &search.watched);
    let rules = SearchRules { destinations, bounds, trade_off, watched };
    let (origin, mut work) = (Origin { domain, pce: pce.job.me }, 0);

    // A node that lies in several domains stays in the list until it has been expanded in all.
    list.mark_expanded(cm);

    // If Cm is the source or an entry boundary node, the optimal segments from it to the exit
    // boundary nodes and to the destination are merged, as special links.
    if may_enter(pce, list.get(cm), domain) && !list.get(cm).reached_by_special_link(domain) {
        let domains_of =
            |end| usable(ted.domains_of(end).unwrap_or_default(), request, unavailable);
        let links = special_links_from(pce, query, domain, list.get(cm).router, watched);
        work += list.merge_special_links(cm, &links, origin, &rules, domains_of);
    }

    // If Cm is an exit boundary node, the nodes beyond its inter-domain links are merged.
    let exits = ted.boundary_node(list.get(cm).router).into_iter().flat_map(|node| &node.exits);
    for exit in exits.filter(|exit| exit.is_usable(request)) {
        let domains = || usable(&exit.to.domains, request, unavailable);
        work += list.merge_inter_domain_link(cm, exit.hop(request), origin, &rules, domains);
    }

    search.inexact = search.inexact.max(query.applied.inexact);
    if request.bounds.trade_off() && !pce.job.budget(request).spend(work) {
        search.inexact = search.inexact.max(Some(Inexact::Limit(Limit::Work)));
    }
    report_expansion(pce, list, cm, domain);
}

/// Section 8: a PCE may expand all its own candidates before it passes the request on. Should one
/// of them later be reached more cheaply, it becomes a candidate again.
fn other_own_candidate(
    pce: &Pce,
    request: &PathRequest,
    list: &CandidateList,
) -> Option<(CandidateId, DomainId)> {
    let candidates = request.options.expand_domain.then(|| list.candidates())?;
    candidates.into_iter().find(|&(id, domain)| pce.serves(domain) && !list.get(id).is_destination)
}

/// Whether policy lets a path reach `candidate` in the way that it has. The PCE that added it over
/// an inter-domain link, or as an ABR, could not know.
fn may_enter(pce: &Pce, candidate: &Candidate, domain: DomainId) -> bool {
    candidate.previous.is_none()
        || candidate.reached_by_special_link(domain)
        || pce.ted(domain).boundary_node(candidate.router).is_some()
}

/// Those of a node's `domains` in which it can be expanded.
fn usable(domains: &[DomainId], request: &PathRequest, unavailable: &[DomainId]) -> Domains {
    let is_usable =
        |it: &DomainId| request.constraints.allows_domain(*it) && !unavailable.contains(it);
    domains.iter().copied().filter(is_usable).collect()
}

fn special_links_from(
    pce: &mut Pce,
    query: &Query,
    domain: DomainId,
    start: RouterId,
    watched: &[RouterId],
) -> PathRow {
    if !query.request.bounds.trade_off() {
        return special_links::starting_at(pce, query, domain, start, watched);
    }
    let wanted = (query.dominance(), Arc::clone(&query.request), watched.to_vec());
    match pce.state.fspc.special_links.get(&(domain, start)) {
        Some((key, links)) if *key == wanted => links.clone(),
        _ => {
            let links = special_links::starting_at(pce, query, domain, start, watched);
            pce.state.fspc.special_links.insert((domain, start), (wanted, links.clone()));
            links
        }
    }
}

fn report_expansion(
    pce: &mut Pce,
    list: &mut CandidateList,
    expanded: CandidateId,
    domain: DomainId,
) {
    pce.job.report(|| {
        let candidates = match list.node_count() > MOST_NODES_REPORTED_WHOLE {
            true => list.cheapest_few(CHEAPEST_FEW),
            false => list.candidates(),
        };
        let row = |(id, next_domain)| {
            let Candidate { router, metrics, ref previous, added_by, .. } = *list.get(id);
            let is_next = previous.as_ref().is_some_and(|(previous, _)| *previous == expanded);
            let previous = previous.as_ref().map(|(_, link)| link.start);
            let is_new = is_next && added_by.domain == domain;
            Listed { router, metrics, previous, domain: next_domain, is_new }
        };
        Finding::Expansion {
            expanded: list.get(expanded).clone(),
            domain,
            candidates: candidates.into_iter().map(row).collect(),
            candidate_count: list.candidate_count(),
        }
    });
}
