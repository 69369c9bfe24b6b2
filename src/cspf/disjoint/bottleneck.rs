//! Why there are no disjoint legs, said without naming anything inside the graph. It spares whoever
//! asked from trying every other choice of ends that must fail in the same way.

use std::collections::VecDeque;

use super::graph::Place;
use super::paired::DisjointLegs;
use super::rules::{Bans, holds};
use crate::cspf::budget::Budget;
use crate::model::{RouterId, Shared, sorted_set};

/// How many sets of resources are tried as the bottleneck of one choice of legs.
const MOST_TRIES: usize = 200;

/// Of diverse paths that keep clear of `avoid`, at most `capacity` can get from one of the routers
/// `behind` the bottleneck to a router that is not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bottleneck {
    pub capacity: u32,
    /// In ascending order.
    pub behind: Vec<RouterId>,
    pub avoid: Bans,
}

/// The search for fewer resources than there are legs, without which no leg reaches its end.
struct Cut<'s, 'a> {
    legs: &'s DisjointLegs<'a>,
    starts: Vec<Place>,
    ends: Vec<Place>,
    /// What all the legs avoid, and then the resources that are being tried.
    without: Vec<Shared>,
    from_far_end: bool,
    tries: usize,
}

impl DisjointLegs<'_> {
    /// A bottleneck that rules out the legs, if one is soon found. It names only routers of `known`.
    pub fn bottleneck(&self, known: &[RouterId], budget: &mut Budget) -> Option<Bottleneck> {
        // A path that comes back has several legs. Its first and its last are the likeliest to fail.
        let by_path = || self.legs.chunk_by(|a, b| a.path == b.path);
        let alone = self.legs.iter().map(|leg| (vec![leg], false));
        let firsts = (by_path().map(|legs| &legs[0]).collect(), false);
        let lasts = (by_path().map(|legs| &legs[legs.len() - 1]).collect(), true);
        alone.chain([firsts, lasts]).find_map(|(legs, from_far_end)| {
            let is_common = |&ban: &Shared| legs.iter().all(|leg| holds(&leg.avoid, ban));
            let avoid: Bans = legs[0].avoid.iter().copied().filter(is_common).collect();
            let place = |router| self.graph.place(router);
            let mut cut = Cut {
                legs: self,
                starts: legs.iter().map(|leg| place(leg.ends.source)).collect::<Option<_>>()?,
                ends: legs.iter().map(|leg| place(leg.ends.destination)).collect::<Option<_>>()?,
                without: avoid.clone(),
                from_far_end,
                tries: MOST_TRIES,
            };
            let is_reached = cut.find(legs.len() - 1, budget)?;
            let behind = known.iter().filter(|&&it| place(it).is_some_and(|at| is_reached[at]));
            let capacity = (cut.without.len() - avoid.len()) as u32;
            Some(Bottleneck { capacity, behind: sorted_set(behind.copied().collect()), avoid })
        })
    }
}

impl Cut<'_, '_> {
    /// Takes away at most `spare` more resources, so that no end is reached. Returns, by place,
    /// what still is.
    fn find(&mut self, spare: usize, budget: &mut Budget) -> Option<Vec<bool>> {
        self.tries = self.tries.checked_sub(1)?;
        let mut on_a_way = match self.explore(budget) {
            Ok(resources) => resources,
            Err(is_reached) => return Some(is_reached),
        };
        if !self.from_far_end {
            on_a_way.reverse();
        }
        for resource in on_a_way.into_iter().filter(|_| spare > 0) {
            self.without.push(resource);
            if let Some(is_reached) = self.find(spare - 1, budget) {
                return Some(is_reached);
            }
            self.without.pop();
            if self.tries == 0 || budget.is_exhausted() {
                break;
            }
        }
        None
    }

    /// What only one path may have of some way to an end, from that end back; or else what is
    /// reached, by place.
    fn explore(&self, budget: &mut Budget) -> Result<Vec<Shared>, Vec<bool>> {
        let (graph, without) = (&self.legs.graph, sorted_set(self.without.clone()));
        let mut is_reached = vec![false; graph.place_count()];
        let mut came_by = vec![None::<usize>; graph.place_count()];
        self.starts.iter().for_each(|&start| is_reached[start] = true);
        let mut waiting = VecDeque::from(self.starts.clone());
        while let Some(place) = waiting.pop_front() {
            if self.ends.contains(&place) {
                let arc_into = |place: Place| came_by[place].map(|index| &graph.arcs[index]);
                let arcs = std::iter::successors(arc_into(place), |arc| arc_into(arc.tail));
                let used = arcs.flat_map(|arc| arc.resources().chain([graph.resource(arc.head)]));
                return Ok(used.filter(|&it| graph.rules.is_exclusive(it)).collect());
            }
            budget.spend(graph.leaving(place).len());
            for &index in graph.leaving(place) {
                let arc = &graph.arcs[index];
                if !is_reached[arc.head] && graph.permits(&without, arc) {
                    (is_reached[arc.head], came_by[arc.head]) = (true, Some(index));
                    waiting.push_back(arc.head);
                }
            }
        }
        Err(is_reached)
    }
}
