//! The best single legs between a target and a tip, by an A* search. Unlike the search for one
//! plain path, it keeps several ways to a place where they trade cost for hops or delay.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Leg, LegGraph, Place};
use super::rules::{Bans, holds};
use super::shallow::ShallowLegs;
use crate::cspf::budget::Budget;
use crate::cspf::dijkstra::Dijkstra;
use crate::cspf::labels::at_every_depth;
use crate::cspf::lower_bounds::{LowerBounds, Measure};
use crate::cspf::queue::{Rank, rank_of};
use crate::model::{Bounds, Metrics};

/// Legs between the same two places, cheapest first. Each leaves more room under some bound than
/// those before it.
pub type Front = Rc<[Rc<Leg>]>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct LegQuery {
    pub target: Place,
    pub tip: Place,
    pub bans: Bans,
    /// The metrics of the rest of the path, if they are known. Only the cheapest leg that fits the
    /// bounds is then wanted.
    pub rest: Option<Metrics>,
    /// For the whole path, in place of the bound on labels that the graph's rules have.
    pub max_labels: Option<u32>,
}

/// Remembers its results, since the searches for many sets ask for the same legs.
#[derive(Default)]
pub struct LegFinder<'a> {
    /// By tip.
    lower_bounds: FxHashMap<Place, LowerBounds>,
    fronts: FxHashMap<LegQuery, Front>,
    shallow: ShallowLegs<'a>,
}

/// A way from the target to `place`.
struct PartialLeg {
    place: Place,
    metrics: Metrics,
    /// The partial leg that this one extends, and the arc from there.
    previous: Option<(usize, usize)>,
}

/// The steps of the work limit that a look-up costs, so that the limit bounds the kept results too.
const LOOK_UP_STEPS: usize = 4;

impl<'a> LegFinder<'a> {
    /// What a leg from each place to `tip` needs at least.
    pub fn lower_bounds(
        &mut self,
        graph: &LegGraph,
        tip: Place,
        budget: &mut Budget,
    ) -> &LowerBounds {
        self.lower_bounds.entry(tip).or_insert_with(|| {
            budget.spend(graph.place_count());
            LowerBounds::new(graph.rules.bounds, |measure| distances(graph, tip, measure))
        })
    }

    /// The legs that answer `query`. Some may be missing if `budget` runs out.
    pub fn front(&mut self, graph: &LegGraph<'a>, query: LegQuery, budget: &mut Budget) -> Front {
        budget.spend(LOOK_UP_STEPS + query.bans.len());
        if let Some(known) = self.fronts.get(&query) {
            return Rc::clone(known);
        }
        let ahead = self.lower_bounds(graph, query.tip, budget);
        let of_any_depth = search(graph, &query, ahead, budget);
        let front = Front::from(self.within_labels(graph, &query, of_any_depth, budget));
        if !budget.is_exhausted() {
            self.fronts.insert(query, Rc::clone(&front));
        }
        front
    }

    /// The legs for `query`, given those that would do if labels did not count.
    fn within_labels(
        &mut self,
        graph: &LegGraph<'a>,
        query: &LegQuery,
        of_any_depth: Vec<Rc<Leg>>,
        budget: &mut Budget,
    ) -> Vec<Rc<Leg>> {
        let LegQuery { target, tip, ref bans, rest, max_labels } = *query;
        let Some(most) = max_labels else { return of_any_depth };
        let bounds = Bounds { max_labels, ..graph.rules.bounds };
        let fits = |leg: &Rc<Leg>| bounds.admit(leg.metrics + rest.unwrap_or_default());
        let mut within = |most| self.shallow.find(graph, [target, tip], bans, most, budget);
        let mut legs = match rest {
            Some(_) if of_any_depth.iter().all(fits) => return of_any_depth,
            Some(rest) => most.checked_sub(rest.labels).map(within).unwrap_or_default(),
            None => at_every_depth(
                |most| most.map_or_else(|| of_any_depth.clone(), &mut within),
                |leg| leg.metrics.labels,
            ),
        };
        legs.sort_by_key(|leg| leg.metrics);
        let mut front: Vec<Rc<Leg>> = Vec::new();
        for leg in legs.into_iter().filter(fits) {
            if !front.iter().any(|it| rest.is_some() || bounds.no_tighter(it.metrics, leg.metrics))
            {
                front.push(leg);
            }
        }
        front
    }
}

/// By place: the least `measure` of a way to `tip`.
fn distances(graph: &LegGraph, tip: Place, measure: Measure) -> Vec<Rank> {
    let mut search = Dijkstra::new(graph.place_count());
    search.offer(tip, 0);
    while let Some((rank, place)) = search.settle() {
        for arc in graph.entering(place).iter().map(|&index| &graph.arcs[index]) {
            search.offer(arc.tail, rank + measure.of(arc.metrics));
        }
    }
    search.ranks
}

/// Partial legs leave the queue in the order of their least possible rank at the tip. So an earlier
/// one beats a later one at the same place, unless the later leaves more room under a bound.
fn search(
    graph: &LegGraph,
    query: &LegQuery,
    ahead: &LowerBounds,
    budget: &mut Budget,
) -> Vec<Rc<Leg>> {
    let bounds = graph.rules.bounds.at_any_depth();
    let mut front: Vec<Rc<Leg>> = Vec::new();
    if holds(&query.bans, graph.resource(query.target)) {
        return front;
    }
    let mut settled = FxHashMap::<Place, SmallVec<[Metrics; 2]>>::default();
    let mut partials =
        vec![PartialLeg { place: query.target, metrics: Metrics::default(), previous: None }];
    let mut queue = BinaryHeap::from([(Reverse(0), 0)]);
    while let Some((_, index)) = queue.pop() {
        let PartialLeg { place, metrics, .. } = partials[index];
        let Some(at_least) = ahead.at(place).map(|ahead| metrics + ahead.metrics) else { continue };
        if !bounds.admit(at_least + query.rest.unwrap_or_default())
            || front.iter().any(|leg| bounds.no_tighter(leg.metrics, at_least))
        {
            continue;
        }
        let earlier = settled.entry(place).or_default();
        if earlier.iter().any(|&other| bounds.no_tighter(other, metrics)) {
            continue;
        }
        earlier.push(metrics);
        if place == query.tip {
            front.push(Rc::new(graph.leg(query.target, arcs_to(&partials, index))));
            if query.rest.is_some() || !bounds.trade_off() {
                break;
            }
            continue;
        }
        if !budget.spend(graph.leaving(place).len() + earlier.len() / 8) {
            break;
        }
        for &arc_index in graph.leaving(place) {
            let arc = &graph.arcs[arc_index];
            if let Some(rest) = ahead.distance(Measure::Cost, arc.head)
                && graph.permits(&query.bans, arc)
            {
                let (metrics, previous) = (metrics + arc.metrics, Some((index, arc_index)));
                queue.push((Reverse(rank_of(metrics.rank()) + rest), partials.len()));
                partials.push(PartialLeg { place: arc.head, metrics, previous });
            }
        }
    }
    front
}

fn arcs_to(partials: &[PartialLeg], mut index: usize) -> Vec<usize> {
    let mut arcs = Vec::new();
    while let Some((previous, arc)) = partials[index].previous {
        arcs.push(arc);
        index = previous;
    }
    arcs.reverse();
    arcs
}
