//! How the parent finds the k cheapest paths.
//!
//! A path list holds only the best way between two routers, so here it serves as a lower bound. The
//! parent ranks the end-to-end paths by what it knows. Where one of the first rests on a lower
//! bound, it asks that child for the actual ways, and ranks again. It is done when the first k hold
//! nothing but actual ways.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Found;
use super::overlay::{KnownWays, Overlay, OverlayEdge, Transit};
use crate::cspf::{Budget, LowerBounds, Measure, Rank, rank_of};
use crate::model::{Cost, Count, Metrics, PathList, Route};
use crate::pce::DomainMap;
use crate::pcep::{AskedTransit, PathRequest, ReplyBody, WaysAsked};

/// How many ways a child is asked for at first, and by what factor more each further time.
const WAYS_AT_A_TIME: u32 = 4;
/// The steps of the work limit that a partial walk costs, so that the limit bounds memory too.
const STEPS_PER_PREFIX: usize = 4;

/// What the parent has learnt for one request.
#[derive(Debug, Default)]
pub struct Ranking {
    known: FxHashMap<Transit, KnownWays>,
    rounds: u32,
    /// The best whole paths so far, cheapest first.
    pub found: Vec<Found>,
    /// Whether a cheaper path was passed over because hidden hops may conceal a loop in it.
    pub has_passed_over: bool,
}

impl Ranking {
    /// Takes a child's reply. `may_be_more` says whether it is worth asking again.
    pub fn learn(&mut self, asked: WaysAsked, reply: &ReplyBody, may_be_more: bool) {
        let WaysAsked { domain, mut transits, count, .. } = asked;
        let transit = Transit { domain, stops: transits.swap_remove(0).stops };
        let routes = reply.routes().cloned().collect();
        self.known.insert(transit, KnownWays { routes, asked: count, may_be_more });
    }

    pub fn has_begun(&self) -> bool {
        self.rounds > 0
    }

    /// Ranks the paths once more. Returns what the children must still be asked; if there is
    /// nothing, `found` is the answer.
    pub fn rank(
        &mut self,
        (map, lists): (&DomainMap, &[Option<PathList>]),
        request: &PathRequest,
        budget: &mut Budget,
    ) -> Vec<WaysAsked> {
        let overlay = Overlay::new(map, request, lists, Some(&self.known), budget);
        let mut walks = Walks::new(&overlay, request);
        let (wanted, is_equal_cost) = match request.goal.count() {
            Count::Cheapest(k) => (k as usize, false),
            Count::EqualCost => (usize::MAX, true),
        };
        // Each round looks twice as far ahead, so that there are few rounds.
        let look_ahead = wanted.min(WAYS_AT_A_TIME as usize) << self.rounds.min(12);
        let (mut found, mut open, mut estimates) = (Vec::<Found>::new(), BTreeSet::new(), 0);
        let mut has_passed_over = false;
        while found.len() < wanted && estimates < look_ahead {
            let most = found.first().filter(|_| is_equal_cost).map(|it| it.route.total.cost);
            let Some(edges) = walks.next(most, budget) else { break };
            if edges.iter().any(|edge| edge.way.transit().is_some()) {
                open.extend(edges.iter().filter_map(|edge| edge.way.transit()));
                estimates += 1;
                continue;
            }
            // The cheapest path of all hides no loop, or a cheaper one would leave it out.
            let is_cheapest = request.via.is_empty() && found.is_empty() && !has_passed_over;
            if is_cheapest || !may_hide_a_loop(&edges) {
                let routes = edges.iter().filter_map(|it| Some((it.visit, it.way.route()?)));
                found.push(Found::joining(routes));
            } else {
                has_passed_over = true;
            }
        }
        let more = |transit: &Transit| match self.known.get(transit) {
            Some(known) => known.asked.saturating_mul(WAYS_AT_A_TIME),
            None => wanted.min(WAYS_AT_A_TIME as usize) as u32,
        };
        let questions = open.into_iter().filter(|_| !budget.is_exhausted());
        let questions = questions.map(|transit| WaysAsked {
            domain: transit.domain,
            transits: vec![AskedTransit {
                stops: transit.stops.clone(),
                avoid: Vec::new(),
                path: 0,
            }],
            count: more(transit),
            diversity: None,
        });
        let questions = questions.collect();
        if !budget.is_exhausted() || found.len() >= self.found.len() {
            (self.found, self.has_passed_over) = (found, has_passed_over);
        }
        self.rounds += 1;
        questions
    }
}

/// Whether two of `edges` have hidden hops in the same domain.
fn may_hide_a_loop(edges: &[&OverlayEdge]) -> bool {
    let hides = |route: &Route| route.total.hops as usize > route.hops.len();
    let hiding = edges.iter().filter(|edge| edge.way.route().is_some_and(hides));
    let mut domains = BTreeSet::new();
    !hiding.into_iter().all(|edge| domains.insert(edge.visit.domain))
}

fn rank(metrics: Metrics) -> Rank {
    rank_of(metrics.rank())
}

/// The walks through an overlay that keep within the bounds and name no router twice, cheapest
/// first. It is an A* search that queues only the best edge from each point, and the next best once
/// that one is taken. Unlike the other searches, it drops no walk for being dearer than another.
struct Walks<'a> {
    overlay: &'a Overlay<'a>,
    request: &'a PathRequest,
    /// By node: the least that is still to come on the way to the end.
    to_go: LowerBounds,
    /// By node: the edges from it that lead to the end, best first.
    choices: Vec<Vec<EdgeIndex>>,
    prefixes: Vec<WalkPrefix>,
    /// Among equals the newest prefix goes first, which heads straight for the end.
    queue: BinaryHeap<(Reverse<Rank>, usize)>,
}

/// A partial walk, whose last edge is the `nth` choice at `node`.
#[derive(Clone, Copy)]
struct WalkPrefix {
    previous: Option<usize>,
    node: NodeIndex,
    nth: usize,
    /// The metrics of the walk up to `node`.
    so_far: Metrics,
}

impl<'a> Walks<'a> {
    fn new(overlay: &'a Overlay<'a>, request: &'a PathRequest) -> Self {
        let graph = &overlay.graph;
        let to_go = overlay.to_go(request.bounds, |_| true);
        let best_first = |node| {
            let edges = graph.edges(node).filter_map(|edge| {
                let whole = rank(edge.weight().total) + to_go.at(edge.target().index())?.rank;
                // An actual way goes before a lower bound that is no better.
                Some((whole, edge.weight().way.transit().is_some(), edge.id()))
            });
            let mut edges: Vec<_> = edges.collect();
            edges.sort_unstable();
            edges.into_iter().map(|(.., edge)| edge).collect()
        };
        let choices = graph.node_indices().map(best_first).collect();
        let (prefixes, queue) = (Vec::new(), BinaryHeap::new());
        let mut walks = Self { overlay, request, to_go, choices, prefixes, queue };
        let so_far = Metrics::default();
        walks.offer(WalkPrefix { previous: None, node: overlay.start, nth: 0, so_far });
        walks
    }

    /// The edges of the next walk, unless it costs more than `most`.
    fn next(
        &mut self,
        most: Option<Cost>,
        budget: &mut Budget,
    ) -> Option<Vec<&'a OverlayEdge<'a>>> {
        let most = most.into_iter().chain(self.request.bounds.max_cost).min();
        loop {
            let (Reverse(least), index) = self.queue.pop()?;
            if most.is_some_and(|most| least >> 32 > most.into()) || !budget.spend(STEPS_PER_PREFIX)
            {
                return None;
            }
            let prefix = self.prefixes[index];
            self.offer(WalkPrefix { nth: prefix.nth + 1, ..prefix });
            let (edge, next) = self.last_edge(prefix)?;
            let so_far = prefix.so_far + edge.total;
            let at_least = so_far + self.to_go.at(next.index())?.metrics;
            if !self.request.bounds.admit(at_least) || self.loops(prefix, edge) {
                continue;
            }
            if next == self.overlay.end {
                let mut edges: Vec<_> = self.edges_back(Some(index)).collect();
                edges.reverse();
                return Some(edges);
            }
            self.offer(WalkPrefix { previous: Some(index), node: next, nth: 0, so_far });
        }
    }

    fn offer(&mut self, prefix: WalkPrefix) {
        if let Some((edge, next)) = self.last_edge(prefix)
            && let Some(to_go) = self.to_go.distance(Measure::Cost, next.index())
        {
            let least = rank(prefix.so_far + edge.total) + to_go;
            self.queue.push((Reverse(least), self.prefixes.len()));
            self.prefixes.push(prefix);
        }
    }

    /// The last edge of `prefix`, and the node that it leads to.
    fn last_edge(&self, prefix: WalkPrefix) -> Option<(&'a OverlayEdge<'a>, NodeIndex)> {
        let edge = *self.choices[prefix.node.index()].get(prefix.nth)?;
        Some((&self.overlay.graph[edge], self.overlay.graph.edge_endpoints(edge)?.1))
    }

    fn edges_back(&self, last: Option<usize>) -> impl Iterator<Item = &'a OverlayEdge<'a>> + '_ {
        let indexes = std::iter::successors(last, |&index| self.prefixes[index].previous);
        indexes.filter_map(|index| Some(self.last_edge(self.prefixes[index])?.0))
    }

    /// Whether `edge`, the last of `prefix`, comes to a router that an earlier edge has passed.
    fn loops(&self, prefix: WalkPrefix, edge: &OverlayEdge) -> bool {
        let is_on_edge = |router| edge.way.routers().skip(1).any(|own| own == router);
        self.edges_back(prefix.previous).any(|earlier| earlier.way.routers().any(is_on_edge))
    }
}
