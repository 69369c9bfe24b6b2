//! Dijkstra's algorithm over boundary nodes, one step at a time (FSPC section 5.2).
//!
//! Its links are the inter-domain links and the *special links*, which are the best paths across a
//! domain. The list travels from PCE to PCE, and each takes the steps that lie in its own domains.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::queue::{Queue, rank_of};
use crate::model::{
    Bounds, DomainId, Domains, ListedPath, Metrics, PathRow, Route, RouteHop, Router, RouterId,
    Speaker, dense_id,
};

/// The steps of the work limit that a new candidate costs, so that the limit bounds memory too.
const STEPS_PER_CANDIDATE: usize = 8;

dense_id! {
    /// A candidate's place in its list.
    CandidateId
}

/// One way of reaching a router. Under a bound a router may have several.
#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub router: RouterId,
    /// From the source.
    pub metrics: Metrics,
    /// The previous hop node and the link from it; `None` for a source.
    pub previous: Option<(CandidateId, ListedPath)>,
    pub added_by: Origin,
    /// The domains in which it is to be expanded, in that order, each with whether it has been
    /// (the V flag of section 7.2.2).
    pub domains: SmallVec<[(DomainId, bool); 2]>,
    pub is_destination: bool,
    /// The T bit: it has been grafted onto the result path tree, and is a candidate no longer. It
    /// is also set on a superseded node that is kept because it is another's previous hop node.
    pub is_on_tree: bool,
}

/// The domain in which a candidate was found (the C flag), and who found it (the PCE-ID TLV).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    pub domain: DomainId,
    pub pce: Speaker,
}

/// What a request asks of the search.
#[derive(Debug, Clone, Copy)]
pub struct SearchRules<'a> {
    pub destinations: &'a [Router],
    pub bounds: Bounds,
    /// A dearer way to a router is kept if it leaves more room under these bounds.
    pub trade_off: Bounds,
    /// No way may pass one of these twice, so only ways that have passed the same ones compete.
    pub watched: &'a [RouterId],
}

/// The candidate node list and the result path tree, kept as one list as the draft suggests.
#[derive(Debug, Clone, Default)]
pub struct CandidateList {
    /// By id; `None` where a better candidate has taken the place of one that was never expanded.
    entries: Vec<Option<Candidate>>,
    /// By id. FSPC reads these for every message that it routes, so they lie close together.
    lineage: Vec<Lineage>,
    /// The ids by rank. One that is a candidate no longer is removed when it reaches the head, so
    /// the head is always the cheapest candidate.
    queue: Queue,
    /// The ways to each target that no other beats.
    ways: FxHashMap<Target, SmallVec<[(Metrics, CandidateId); 1]>>,
    counts: Counts,
}

/// The PCE that added a candidate, and the last node on the way to it that another PCE added.
#[derive(Debug, Clone, Copy)]
struct Lineage {
    adder: Speaker,
    by_another: Option<CandidateId>,
}

#[derive(Debug, Clone, Default)]
struct Counts {
    nodes: usize,
    /// How many of the nodes are not yet on the result path tree.
    candidates: usize,
}

/// A way that may become a candidate.
struct Way<'a> {
    end: RouterId,
    metrics: Metrics,
    /// The domain of its last link, if that is a special link.
    across: Option<DomainId>,
    /// The watched routers on it, in ascending order.
    passed: &'a [RouterId],
}

/// What the ways that compete with each other have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Router(RouterId),
    /// Any destination, reached from inside its own domain. A way to it over an inter-domain link
    /// cannot stand in for such a way, since the domain's policy may not let paths enter there.
    Destination,
    /// A router reached across this domain, where labels are counted. Such a way does not cross the
    /// domain again, and the one special link that stands in for both may need more labels.
    Across(RouterId, DomainId),
}

impl Target {
    /// `across` is the domain of the special link by which the `way` comes to `router`.
    fn of(router: RouterId, is_destination: bool, across: Option<DomainId>, way: Metrics) -> Self {
        match across {
            Some(_) if is_destination => Self::Destination,
            Some(domain) if way.labels > 0 => Self::Across(router, domain),
            _ => Self::Router(router),
        }
    }
}

impl Candidate {
    /// The domain in which it is to be expanded next, while it is a candidate.
    pub fn next_domain(&self) -> Option<DomainId> {
        let waiting = self.domains.iter().find(|(_, is_expanded)| !is_expanded);
        waiting.map(|&(domain, _)| domain).filter(|_| !self.is_on_tree)
    }

    /// Whether it was reached by a special link across `domain`. It then need not cross that domain
    /// itself, since its previous hop node has its own best path to every end there.
    pub fn reached_by_special_link(&self, domain: DomainId) -> bool {
        self.previous.is_some()
            && self.added_by.domain == domain
            && self.domains.iter().any(|&(own, _)| own == domain)
    }

    /// The link from its previous hop node; for a source, a path without hops.
    pub fn last_link(&self) -> Route {
        self.previous.as_ref().map_or(Route::at(self.router), |(_, link)| link.to_route())
    }

    fn target(&self) -> Target {
        let across = Some(self.added_by.domain).filter(|&it| self.reached_by_special_link(it));
        Target::of(self.router, self.is_destination, across, self.metrics)
    }
}

impl SearchRules<'_> {
    fn is_destination(&self, router: RouterId) -> bool {
        self.destinations.iter().any(|destination| destination.id == router)
    }

    /// In ascending order.
    fn watched_on(&self, route: &Route) -> Vec<RouterId> {
        let mut passed: Vec<_> = route.routers().filter(|it| self.watched.contains(it)).collect();
        passed.sort_unstable();
        passed
    }

    fn beats(&self, a: Metrics, b: Metrics) -> bool {
        a.rank() <= b.rank() && self.trade_off.no_tighter(a, b)
    }
}

impl CandidateList {
    /// The list that [`Self::in_wire_order`] gave `entries` for.
    pub fn from_wire_order(entries: Vec<Candidate>) -> Self {
        let mut list = Self::default();
        entries.into_iter().for_each(|candidate| list.push(candidate));
        list.drop_settled();
        list
    }

    /// The result path tree and then the candidates, each cheapest first, as a PCReq carries them.
    /// The id of a previous hop node is here its place in that order.
    pub fn in_wire_order(&self) -> Vec<Candidate> {
        let mut order: Vec<_> = self.present().collect();
        order.sort_by_key(|(_, it)| {
            (!it.is_on_tree, it.metrics.rank(), it.is_on_tree.then_some((it.router, it.metrics)))
        });
        let mut places = vec![CandidateId(0); self.entries.len()];
        for (place, (id, _)) in order.iter().enumerate() {
            places[id.index()] = CandidateId::new(place);
        }
        let renumbered = |(_, candidate): (_, &Candidate)| {
            let previous = candidate.previous.clone().map(|(id, link)| (places[id.index()], link));
            Candidate { previous, ..candidate.clone() }
        };
        order.into_iter().map(renumbered).collect()
    }

    pub fn get(&self, id: CandidateId) -> &Candidate {
        self.entries[id.index()].as_ref().expect("only unexpanded candidates are dropped")
    }

    /// The candidate of least cost, which the draft calls Cm, and the domain to expand it in.
    pub fn cheapest(&self) -> Option<(CandidateId, DomainId)> {
        self.waiting(self.queue.peek()?.1)
    }

    /// Every candidate with the domain to expand it in, cheapest first.
    pub fn candidates(&self) -> Vec<(CandidateId, DomainId)> {
        let mut queue = self.queue.clone();
        std::iter::from_fn(|| queue.pop()).filter_map(|(_, index)| self.waiting(index)).collect()
    }

    /// The first `count` of [`Self::candidates`], in a time that does not grow with the list.
    pub fn cheapest_few(&mut self, count: usize) -> Vec<(CandidateId, DomainId)> {
        let (mut few, mut keys) = (Vec::new(), Vec::new());
        while let Some(cheapest) = self.cheapest().filter(|_| few.len() < count) {
            few.push(cheapest);
            keys.extend(self.queue.pop());
            self.drop_settled();
        }
        keys.into_iter().for_each(|(rank, index)| self.queue.push(rank, index));
        few
    }

    pub fn candidate_count(&self) -> usize {
        self.counts.candidates
    }

    /// How many nodes the candidate list and the result path tree hold together.
    pub fn node_count(&self) -> usize {
        self.counts.nodes
    }

    /// Starts the search at `source`, if it has a domain to be expanded in.
    pub fn add_source(&mut self, source: Router, added_by: Origin, rules: &SearchRules) {
        let way = Way { end: source.id, metrics: Metrics::default(), across: None, passed: &[] };
        self.merge(way, added_by, rules, || (None, source.domains));
        self.drop_settled();
    }

    /// Marks a candidate as expanded in its next domain. After its last domain, it is grafted onto
    /// the result path tree.
    pub fn mark_expanded(&mut self, id: CandidateId) {
        if let Some(candidate) = &mut self.entries[id.index()] {
            self.counts.candidates -= usize::from(!candidate.is_on_tree);
            let mut waiting = candidate.domains.iter_mut().filter(|(_, done)| !*done);
            if let Some((_, is_expanded)) = waiting.next() {
                *is_expanded = true;
            }
            candidate.is_on_tree |= waiting.next().is_none();
            self.counts.candidates += usize::from(!candidate.is_on_tree);
        }
        self.drop_settled();
    }

    /// Merges the ends of the special links that lead from candidate `from` across the domain of
    /// `added_by`. `domains_of` gives the domains in which an end can be expanded. Returns the work
    /// done.
    pub fn merge_special_links(
        &mut self,
        from: CandidateId,
        links: &PathRow,
        added_by: Origin,
        rules: &SearchRules,
        domains_of: impl Fn(RouterId) -> Domains,
    ) -> usize {
        let (so_far, mut work) = (self.get(from).metrics, 0);
        let across = Some(added_by.domain);
        for (place, (end, total)) in links.totals().enumerate() {
            let Some(passed) = self.passed(from, || links.path(place).to_route(), rules) else {
                continue;
            };
            let way = Way { end, metrics: so_far + total, across, passed: &passed };
            let details = || (Some((from, links.path(place))), domains_of(end));
            work += self.merge(way, added_by, rules, details);
        }
        self.drop_settled();
        work
    }

    /// Merges the far end of one inter-domain link that leaves candidate `from`. Returns the work
    /// done.
    pub fn merge_inter_domain_link(
        &mut self,
        from: CandidateId,
        hop: RouteHop,
        added_by: Origin,
        rules: &SearchRules,
        domains_of_end: impl FnOnce() -> Domains,
    ) -> usize {
        let Candidate { router: start, metrics: so_far, .. } = *self.get(from);
        let (Some(end), Some(metrics)) = (hop.router, hop.metrics) else { return 0 };
        let link = || Route::new(start, vec![hop]).summarized(|_| false);
        let Some(passed) = self.passed(from, link, rules) else { return 0 };
        let way = Way { end, metrics: so_far + metrics, across: None, passed: &passed };
        let details = || (Some((from, link().into())), domains_of_end());
        let work = self.merge(way, added_by, rules, details);
        self.drop_settled();
        work
    }

    /// The watched routers on the way to `from` and on over `link`; `None` if one comes twice.
    #[inline]
    fn passed(
        &self,
        from: CandidateId,
        link: impl FnOnce() -> Route,
        rules: &SearchRules,
    ) -> Option<Vec<RouterId>> {
        if rules.watched.is_empty() {
            return Some(Vec::new());
        }
        let passed = rules.watched_on(&self.path(from).joined(&link()));
        passed.is_sorted_by(|a, b| a < b).then_some(passed)
    }

    /// The draft's merge: node N is added if it is absent, and replaced if it is cheaper through Cm.
    /// A node on the result path tree is never cheaper, so it needs no test of its own.
    /// `details` gives its previous hop and its domains, which most ways never need.
    fn merge(
        &mut self,
        Way { end: router, metrics, across, passed }: Way,
        added_by: Origin,
        rules: &SearchRules,
        details: impl FnOnce() -> (Option<(CandidateId, ListedPath)>, Domains),
    ) -> usize {
        let is_destination = rules.is_destination(router);
        let target = Target::of(router, is_destination, across, metrics);
        // Ways that have passed other watched routers do not compete with this one.
        let mut apart = Vec::new();
        if !rules.watched.is_empty() {
            apart.extend(self.ways.get(&target).into_iter().flatten().map(|&(_, id)| id));
            apart.retain(|&id| rules.watched_on(&self.path(id)) != passed);
        }
        let beats = |a, b, known| rules.beats(a, b) && !apart.contains(&known);
        let to_target = self.ways.get_mut(&target);
        let known = to_target.as_ref().map_or(&[][..], |known| known);
        let work = 1 + known.len() / 4;
        if known.iter().any(|&(way, id)| beats(way, metrics, id)) || !rules.bounds.admit(metrics) {
            return work;
        }
        let (previous, mut domains) = details();
        match domains.iter().position(|&domain| domain == added_by.domain) {
            // Whoever adds an ABR can expand it at once, and saves a message by going first.
            Some(own) => domains[..=own].rotate_right(1),
            None if domains.is_empty() => return work,
            None => {}
        }
        if let Some(known) = to_target {
            let (entries, counts) = (&mut self.entries, &mut self.counts);
            known.retain(|&mut (way, id)| {
                !beats(metrics, way, id) || drop_unless_expanded(&mut entries[id.index()], counts)
            });
        }
        let domains = domains.into_iter().map(|domain| (domain, false)).collect();
        let is_on_tree = false;
        self.push(Candidate {
            router,
            metrics,
            previous,
            added_by,
            domains,
            is_destination,
            is_on_tree,
        });
        work + STEPS_PER_CANDIDATE
    }

    /// Takes `domain` from every candidate that is still to be expanded in it.
    pub fn give_up_on(&mut self, domain: DomainId) {
        for entry in &mut self.entries {
            let Some(candidate) = entry.as_mut().filter(|it| !it.is_on_tree) else { continue };
            candidate.domains.retain(|&mut (own, is_expanded)| is_expanded || own != domain);
            if candidate.next_domain().is_none() {
                drop_unless_expanded(entry, &mut self.counts);
            }
        }
        *self = Self::from_wire_order(self.in_wire_order());
    }

    /// Goes back to the sources alone, none of them expanded.
    pub fn restart(&mut self) {
        let sources = self.in_wire_order().into_iter().filter(|it| it.previous.is_none());
        let unexpanded = |source: Candidate| Candidate {
            domains: source.domains.iter().map(|&(domain, _)| (domain, false)).collect(),
            is_on_tree: false,
            ..source
        };
        *self = Self::from_wire_order(sources.map(unexpanded).collect());
    }

    /// The PCEs that added the candidate and its previous hop nodes, back to the source.
    pub fn adders(&self, id: CandidateId) -> impl Iterator<Item = Speaker> + '_ {
        let ids = std::iter::successors(Some(id), |id| self.lineage[id.index()].by_another);
        ids.map(|id| self.lineage[id.index()].adder)
    }

    /// The path from the source to a candidate.
    pub fn path(&self, id: CandidateId) -> Route {
        let before = |it: &&Candidate| it.previous.as_ref().map(|(id, _)| self.get(*id));
        let ancestry: Vec<_> = std::iter::successors(Some(self.get(id)), before).collect();
        let links = ancestry.iter().rev().filter_map(|it| it.previous.as_ref());
        Route {
            start: ancestry[ancestry.len() - 1].router,
            hops: links.flat_map(|(_, link)| link.to_route().hops).collect(),
            total: ancestry[0].metrics,
            shared: Vec::new(),
        }
    }

    fn waiting(&self, index: usize) -> Option<(CandidateId, DomainId)> {
        Some((CandidateId::new(index), self.entries[index].as_ref()?.next_domain()?))
    }

    fn present(&self) -> impl Iterator<Item = (CandidateId, &Candidate)> {
        (0..).map(CandidateId).zip(&self.entries).filter_map(|(id, it)| Some((id, it.as_ref()?)))
    }

    fn push(&mut self, candidate: Candidate) {
        let id = CandidateId::new(self.entries.len());
        self.queue.push(rank_of(candidate.metrics.rank()), id.index());
        self.ways.entry(candidate.target()).or_default().push((candidate.metrics, id));
        self.counts.nodes += 1;
        self.counts.candidates += usize::from(!candidate.is_on_tree);
        let adder = candidate.added_by.pce;
        let by_another = candidate.previous.as_ref().and_then(|&(previous, _)| {
            let same = self.lineage.get(previous.index()).filter(|before| before.adder == adder);
            same.map_or(Some(previous), |before| before.by_another)
        });
        self.lineage.push(Lineage { adder, by_another });
        self.entries.push(Some(candidate));
    }

    /// Drops from the head of the queue whatever is a candidate no longer.
    fn drop_settled(&mut self) {
        while self.cheapest().is_none() && self.queue.pop().is_some() {}
    }
}

/// Takes an entry out of the candidates, and says whether it stays in the list. It stays if it has
/// been expanded anywhere, since others may then have it as their previous hop node.
fn drop_unless_expanded(entry: &mut Option<Candidate>, counts: &mut Counts) -> bool {
    counts.candidates -= usize::from(entry.as_ref().is_some_and(|it| !it.is_on_tree));
    let dropped = entry.take_if(|it| it.domains.iter().all(|(_, is_expanded)| !is_expanded));
    counts.nodes -= usize::from(dropped.is_some());
    entry.as_mut().map(|candidate| candidate.is_on_tree = true).is_some()
}

impl PartialEq for CandidateList {
    fn eq(&self, other: &Self) -> bool {
        self.in_wire_order() == other.in_wire_order()
    }
}
