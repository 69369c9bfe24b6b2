//! Legs of least total cost from the targets to given tips, in any pairing, that share no link and,
//! if the rules say so, no node. This is a minimum-cost flow, found by successive shortest paths
//! (for two legs, Suurballe's method).
//!
//! The search for the next leg does not depend on that leg's tip, so one serves many branches.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::{Leg, LegGraph, Place};
use super::rules::{Bans, holds};
use crate::cspf::budget::Budget;
use crate::cspf::dijkstra::Dijkstra;
use crate::cspf::queue::{Rank, UNREACHED};

/// One leg for each of the disjoint paths.
type Legs = Vec<Rc<Leg>>;

/// The flows from one list of targets.
pub struct Flows<'a> {
    graph: &'a LegGraph<'a>,
    targets: &'a [Place],
    /// Both are keyed by what every leg must avoid, and by the tips that the flow serves.
    residuals: FxHashMap<(Bans, Vec<Place>), Option<Rc<Residual>>>,
    finished: FxHashMap<(Bans, Vec<Place>), Option<Legs>>,
}

#[derive(Clone)]
struct Flow {
    arcs: Vec<usize>,
    /// The targets at which no leg starts yet.
    spare_targets: Vec<Place>,
}

/// A flow, and the shortest paths from its spare targets in its residual graph. Each place is split
/// into a way in (state `2p`) and a way out (`2p + 1`), so that it can be limited to one leg.
struct Residual {
    flow: Flow,
    /// By state. As potentials, they make every cost of the next search non-negative.
    distances: Vec<Rank>,
    /// By state: the state before, and the arc that the move adds to the flow or takes from it.
    came: Vec<Option<(usize, Option<usize>)>>,
}

impl<'a> Flows<'a> {
    pub fn new(graph: &'a LegGraph<'a>, targets: &'a [Place]) -> Self {
        Self { graph, targets, residuals: FxHashMap::default(), finished: FxHashMap::default() }
    }

    /// The leg from each target, in the targets' order.
    pub fn cheapest(
        &mut self,
        bans: Bans,
        mut tips: Vec<Place>,
        budget: &mut Budget,
    ) -> Option<Vec<Rc<Leg>>> {
        tips.sort_unstable();
        let key = (bans, tips);
        if let Some(known) = self.finished.get(&key) {
            return known.clone();
        }
        let (bans, tips) = &key;
        let flow = self.serving(bans, tips, budget).map(|(flow, _)| flow);
        let legs = flow.map(|flow| self.decompose(flow, tips.clone()));
        self.finished.insert(key, legs.clone());
        legs
    }

    /// The cheapest flow to `tips`, and the search that found its last leg.
    fn serving(
        &mut self,
        bans: &Bans,
        tips: &[Place],
        budget: &mut Budget,
    ) -> Option<(Flow, Option<Rc<Residual>>)> {
        let Some((&last, earlier)) = tips.split_last() else {
            let is_banned = |&target: &Place| holds(bans, self.graph.resource(target));
            let empty = Flow { arcs: Vec::new(), spare_targets: self.targets.to_vec() };
            return (!self.targets.iter().any(is_banned)).then_some((empty, None));
        };
        let key = (bans.clone(), earlier.to_vec());
        if !self.residuals.contains_key(&key) {
            let residual = self.serving(bans, earlier, budget).map(|(flow, before)| {
                budget.spend(2 * self.graph.place_count());
                Rc::new(self.search(flow, before.as_deref(), bans))
            });
            self.residuals.insert(key.clone(), residual);
        }
        let residual = self.residuals[&key].clone()?;
        Some((residual.augmented(last)?, Some(residual)))
    }

    fn search(&self, flow: Flow, before: Option<&Residual>, bans: &Bans) -> Residual {
        let (graph, states) = (self.graph, 2 * self.graph.place_count());
        let (mut is_used, mut legs_through) = (vec![false; graph.arcs.len()], vec![0; states / 2]);
        for &arc in &flow.arcs {
            is_used[arc] = true;
            legs_through[graph.arcs[arc].head] += 1;
        }
        self.targets.iter().for_each(|&target| legs_through[target] += 1);
        flow.spare_targets.iter().for_each(|&target| legs_through[target] -= 1);

        let potential = |state: usize| before.map_or(0, |before| before.distances[state]);
        let (mut search, mut came) = (Dijkstra::new(states), vec![None; states]);
        flow.spare_targets.iter().for_each(|&target| _ = search.offer(2 * target, 0));
        while let Some((rank, state)) = search.settle() {
            let mut go = |to: usize, added: Rank, saved: Rank, arc| {
                if search.offer(to, rank + potential(state) + added - saved - potential(to)) {
                    came[to] = Some((state, arc));
                }
            };
            let (place, is_way_in) = (state / 2, state.is_multiple_of(2));
            let is_taken = legs_through[place] > 0;
            if is_way_in {
                if !is_taken || !graph.rules.is_exclusive(graph.resource(place)) {
                    go(state + 1, 0, 0, None);
                }
                let entering = if is_taken { graph.entering(place) } else { &[] };
                for &index in entering.iter().filter(|&&index| is_used[index]) {
                    let arc = &graph.arcs[index];
                    go(2 * arc.tail + 1, 0, arc.rank(), Some(index));
                }
            } else {
                if is_taken {
                    go(state - 1, 0, 0, None);
                }
                for &index in graph.leaving(place) {
                    let arc = &graph.arcs[index];
                    if !is_used[index] && graph.permits(bans, arc) {
                        go(2 * arc.head, arc.rank(), 0, Some(index));
                    }
                }
            }
        }
        let mut distances = search.ranks;
        for (state, distance) in distances.iter_mut().enumerate() {
            if *distance != UNREACHED {
                *distance += potential(state);
            }
        }
        Residual { flow, distances, came }
    }

    /// Splits `flow` into its legs. Every arc weighs something, so the flow has no cycle, and no
    /// way of following it repeats a place.
    fn decompose(&self, flow: Flow, mut open_tips: Vec<Place>) -> Vec<Rc<Leg>> {
        let mut leaving = FxHashMap::<Place, Vec<usize>>::default();
        for arc in flow.arcs {
            leaving.entry(self.graph.arcs[arc].tail).or_default().push(arc);
        }
        let follow = |&target: &Place| {
            let (mut place, mut arcs) = (target, Vec::new());
            while !open_tips.contains(&place)
                && let Some(arc) = leaving.get_mut(&place).and_then(Vec::pop)
            {
                arcs.push(arc);
                place = self.graph.arcs[arc].head;
            }
            if let Some(reached) = open_tips.iter().position(|&tip| tip == place) {
                open_tips.swap_remove(reached);
            }
            Rc::new(self.graph.leg(target, arcs))
        };
        self.targets.iter().map(follow).collect()
    }
}

impl Residual {
    /// The flow with one more leg, which ends at `tip`.
    fn augmented(&self, tip: Place) -> Option<Flow> {
        let (mut flow, mut state) = (self.flow.clone(), 2 * tip + 1);
        if self.distances[state] == UNREACHED {
            return None;
        }
        while let Some((before, arc)) = self.came[state] {
            match arc {
                // A move that leaves a way in by an arc runs against that arc, and so undoes it.
                Some(undone) if before.is_multiple_of(2) => flow.arcs.retain(|&it| it != undone),
                Some(added) => flow.arcs.push(added),
                None => {}
            }
            state = before;
        }
        let target = flow.spare_targets.iter().position(|&target| target == state / 2)?;
        flow.spare_targets.remove(target);
        Some(flow)
    }
}
