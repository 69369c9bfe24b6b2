//! How the parent finds the one best path: by Dijkstra's algorithm over the boundary nodes. Its
//! links are the inter-domain links and the paths that the children have listed.
//!
//! FSPC's `CandidateList` takes the same steps, but holds each node in the form that a message
//! carries. This search only points into the children's lists, and counts its work in another way.

use rustc_hash::FxHashMap;

use super::{Found, Visit};
use crate::cspf::{Budget, Queue, rank_of};
use crate::model::{
    Bounds, Coverage, DomainId, Metrics, PathList, Route, Router, RouterId, StoredRoute, dense_id,
};
use crate::pce::procedure::decision::SearchSums;
use crate::pce::{DomainMap, Exit};
use crate::pcep::PathRequest;

/// The steps of the work limit that a partial path costs, so that the limit bounds memory too.
const STEPS_PER_PARTIAL_PATH: usize = 8;

dense_id! {
    /// A partial path's place in the order in which they were made.
    PartialId
}

/// One way of reaching a router. Under a bound a router may have several.
struct PartialPath<'a> {
    metrics: Metrics,
    /// The partial path to the same router that was made before this one.
    rival: Option<PartialId>,
    is_beaten: bool,
    arrival: Arrival<'a>,
}

#[derive(Clone, Copy)]
enum Arrival<'a> {
    Source(&'a Router),
    Over(PartialId, &'a Exit),
    /// Across this domain to this router.
    Across(PartialId, DomainId, RouterId, &'a StoredRoute),
}

pub struct Search<'a> {
    map: &'a DomainMap,
    request: &'a PathRequest,
    /// By domain; `None` for one that cannot be used.
    lists: &'a [Option<PathList>],
    /// A dearer way to a router is kept if it leaves more room under these bounds.
    trade_off: Bounds,
    partials: Vec<PartialPath<'a>>,
    queue: Queue,
    /// The latest partial path to each of the map's boundary nodes, and to any other router.
    latest: Vec<Option<PartialId>>,
    latest_elsewhere: FxHashMap<RouterId, Option<PartialId>>,
    work: usize,
    /// The sums that a trace shows of the search; `None` unless they are to be reported.
    pub sums: Option<SearchSums>,
}

impl Arrival<'_> {
    fn router(self) -> RouterId {
        match self {
            Self::Source(router) | Self::Over(_, Exit { to: router, .. }) => router.id,
            Self::Across(_, _, router, _) => router,
        }
    }

    fn crossed(self) -> Option<DomainId> {
        if let Self::Across(_, domain, ..) = self { Some(domain) } else { None }
    }

    fn previous(self) -> Option<PartialId> {
        match self {
            Self::Source(_) => None,
            Self::Over(previous, _) | Self::Across(previous, ..) => Some(previous),
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(
        map: &'a DomainMap,
        request: &'a PathRequest,
        lists: &'a [Option<PathList>],
        trade_off: Bounds,
    ) -> Self {
        Self {
            map,
            request,
            lists,
            trade_off,
            partials: Vec::with_capacity(2 * map.boundary_count()),
            queue: Queue::default(),
            latest: vec![None; map.boundary_count()],
            latest_elsewhere: FxHashMap::default(),
            work: 0,
            sums: None,
        }
    }

    pub fn run(&mut self, budget: &mut Budget) -> Option<Found> {
        let request = self.request;
        for source in request.sources.iter().filter(|it| request.constraints.allows(it)) {
            if self.home(source).is_some() {
                self.offer(Metrics::default(), Arrival::Source(source));
            }
        }
        loop {
            let id = PartialId::new(self.queue.pop()?.1);
            let PartialPath { metrics, is_beaten: false, arrival, .. } = self.partials[id.index()]
            else {
                continue;
            };
            let router = arrival.router();
            if let Some((sums, previous)) = self.sums.as_mut().zip(arrival.previous()) {
                let before = &self.partials[previous.index()];
                sums.settle((before.arrival.router(), before.metrics), (router, metrics));
            }
            if request.destinations.iter().any(|destination| destination.id == router) {
                return Some(self.found(id));
            }
            self.expand(id);
            // Past the work limit only the cheapest way to each node is kept, which cannot blow up.
            if self.trade_off.trade_off() && !budget.spend(std::mem::take(&mut self.work)) {
                self.trade_off = Bounds::default();
            }
        }
    }

    /// The first of a router's domains that can be used.
    fn home(&self, router: &Router) -> Option<DomainId> {
        router.domains.iter().copied().find(|domain| self.lists[domain.index()].is_some())
    }

    fn expand(&mut self, id: PartialId) {
        let (map, request, arrival) = (self.map, self.request, self.partials[id.index()].arrival);
        let node = map.boundary_node(arrival.router());
        let (crossed, domains) = match arrival {
            Arrival::Source(router) | Arrival::Over(_, Exit { to: router, .. }) => {
                (None, &router.domains[..])
            }
            Arrival::Across(_, crossed, ..) => {
                // In a list of every pair, the router before has its own path to every other
                // router of the domain, and a second crossing would be no better.
                let coverage = self.lists[crossed.index()].as_ref().map(PathList::coverage);
                if coverage == Some(Coverage::Chains) {
                    self.cross(id, crossed);
                }
                let domains = node.map(|node| &node.router.domains[..]);
                (Some(crossed), domains.filter(|it| it.contains(&crossed)).unwrap_or_default())
            }
        };
        for &domain in domains.iter().filter(|&&domain| Some(domain) != crossed) {
            self.cross(id, domain);
        }
        for exit in node.into_iter().flat_map(|node| &node.exits) {
            if map.is_usable(exit, request) && self.home(&exit.to).is_some() {
                self.follow(id, exit.metrics(request), Arrival::Over(id, exit));
            }
        }
    }

    fn cross(&mut self, from: PartialId, domain: DomainId) {
        let (lists, start) = (self.lists, self.partials[from.index()].arrival.router());
        for row in lists[domain.index()].iter().flat_map(|list| list.starting_at(start)) {
            for ((end, total), path) in row.totals().zip(row.paths()) {
                self.follow(from, total, Arrival::Across(from, domain, end, path));
            }
        }
    }

    /// Tries a link whose own metrics are `link`.
    fn follow(&mut self, from: PartialId, link: Metrics, arrival: Arrival<'a>) {
        let before = &self.partials[from.index()];
        if let Some(sums) = &mut self.sums {
            let from = (before.arrival.router(), before.metrics);
            sums.try_link(from, arrival.router(), link, self.request.bounds);
        }
        self.offer(before.metrics + link, arrival);
    }

    /// Queues a partial path, unless its router has one that is as good.
    fn offer(&mut self, metrics: Metrics, arrival: Arrival<'a>) {
        let beats =
            |a: Metrics, b: Metrics| a.rank() <= b.rank() && self.trade_off.no_tighter(a, b);
        // A way across a domain does not cross it again. The one listed path that stands in for both
        // crossings may need more labels, so such a way beats only its like.
        let stands_in = |a: Arrival, b: Arrival| {
            self.trade_off.max_labels.is_none()
                || a.crossed().is_none_or(|it| Some(it) == b.crossed())
        };
        let latest = match self.map.boundary_index(arrival.router()) {
            Some(index) => &mut self.latest[index],
            None => self.latest_elsewhere.entry(arrival.router()).or_default(),
        };
        let mut rival = *latest;
        while let Some(other) = rival.map(|id| &self.partials[id.index()]) {
            self.work += 1;
            if beats(other.metrics, metrics) && stands_in(other.arrival, arrival) {
                return;
            }
            // Without a trade-off, the latest path to a router beats all before it.
            rival = other.rival.filter(|_| self.trade_off.trade_off());
        }
        if !self.request.bounds.admit(metrics) {
            return;
        }
        let mut rival = *latest;
        while let Some(other) = rival.map(|id| &mut self.partials[id.index()]) {
            other.is_beaten |= beats(metrics, other.metrics) && stands_in(arrival, other.arrival);
            rival = other.rival.filter(|_| self.trade_off.trade_off());
        }
        let id = PartialId::new(self.partials.len());
        let rival = latest.replace(id);
        self.partials.push(PartialPath { metrics, rival, is_beaten: false, arrival });
        self.queue.push(rank_of(metrics.rank()), id.index());
        self.work += STEPS_PER_PARTIAL_PATH;
    }

    /// The whole route of the partial path `last`, from its source.
    fn found(&self, last: PartialId) -> Found {
        let arrival = |id: PartialId| self.partials[id.index()].arrival;
        let mut arrivals: Vec<_> =
            std::iter::successors(Some(arrival(last)), |it| it.previous().map(arrival)).collect();
        arrivals.reverse();
        let (mut route, mut visits) = (Route::at(arrivals[0].router()), Vec::new());
        for arrival in arrivals {
            let (domain, is_crossing) = match arrival {
                Arrival::Source(router) => (self.home(router), false),
                Arrival::Over(_, exit) => {
                    route.hops.push(exit.hop(self.request));
                    (self.home(&exit.to), false)
                }
                Arrival::Across(_, domain, _, path) => {
                    route.hops.extend(path.to_route().hops);
                    (Some(domain), true)
                }
            };
            visits.extend(domain.map(|domain| Visit { domain, is_crossing }));
        }
        Found::new(Route { total: self.partials[last.index()].metrics, ..route }, &visits)
    }
}
