//! The search for the disjoint sets at one list of targets: best first, by branching on conflicts.
//!
//! A candidate is a branch and a pairing of its paths with the targets. It is looked at more closely
//! only while it might be the best. First it is judged by distances alone. Then comes a minimum-cost
//! flow, which settles link and node diversity. What a flow cannot express (bounds, SRLGs, LANs, or
//! a ban on one path only) is settled by finding each leg on its own. Where two of them want the
//! same resource, each path in turn is tried as the only one that may have it.
//!
//! Solutions come in ascending order of cost, so a later one is worth keeping only if it leaves some
//! path more room under a bound than each earlier one does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::flow::Flows;
use super::graph::{ExtendedPath, Leg, LegGraph, Place};
use super::legs::{Front, LegFinder, LegQuery};
use super::rules::{Bans, holds};
use crate::cspf::budget::Budget;
use crate::cspf::labels::fitting_or_shallowest;
use crate::cspf::queue::{Rank, rank_of};
use crate::model::{Bounds, Metrics, PathSet, Route, Shared, sorted_set};

/// How many conflicts are tried to find the one whose alternatives cost most.
const CONFLICTS_TRIED: usize = 16;

/// How many candidates get a quick try once the budget has run out.
const LAST_TRIES: usize = 8;

/// How many times a quick try may look at each link, for each path.
const QUICK_TRY_PASSES: usize = 4;

/// The extended path of each target.
type Solution<'r> = Vec<ExtendedPath<'r>>;

/// The ways to settle one conflict, cheapest first: for each its least rank, and every leg's bans.
type Split = Vec<(Rank, Vec<Bans>)>;

/// A resource, and two sides whose legs use it.
type Conflict = (Shared, [usize; 2]);

/// For each target, the metrics of its whole path.
type Totals = SmallVec<[Metrics; 2]>;

/// A set of disjoint paths that is to be extended.
pub struct Branch<'a> {
    paths: Vec<BranchPath<'a>>,
    rank: Rank,
}

struct BranchPath<'a> {
    route: &'a Route,
    tip: Place,
    /// What its leg must avoid, so as to make no loop and keep clear of the other paths.
    bans: Bans,
}

impl<'a> Branch<'a> {
    /// `None` if `set` has another number of paths than is asked for, or a tip outside the graph.
    pub fn new(graph: &LegGraph, set: &'a PathSet<Route>) -> Option<Self> {
        if set.paths.len() != graph.rules.diversity.paths as usize {
            return None;
        }
        let path = |(index, route): (usize, &'a Route)| {
            let tip = route.tip(graph.direction);
            let own = route.routers().filter(|&router| router != tip).map(Shared::Router);
            let others = set.paths.iter().enumerate().filter(|&(other, _)| other != index);
            let others = others.flat_map(|(_, other)| other.resources());
            let bans = own.chain(others.filter(|&it| graph.rules.spans_domains(it)));
            let bans = bans.filter(|ban| match *ban {
                Shared::Router(router) => graph.place(router).is_some(),
                Shared::Domain(_) | Shared::Link(_) | Shared::Srlg(_) => true,
            });
            Some(BranchPath { route, tip: graph.place(tip)?, bans: sorted_set(bans.collect()) })
        };
        let paths = set.paths.iter().enumerate().map(path).collect::<Option<_>>()?;
        Some(Self { paths, rank: set.paths.iter().map(|it| rank_of(it.total.rank())).sum() })
    }

    /// The branch of one route without hops for each leg; `None` if one lies outside the graph.
    pub fn of_tips(graph: &LegGraph, tips: &'a [Route]) -> Option<Self> {
        let path = |route: &'a Route| {
            Some(BranchPath { route, tip: graph.place(route.start)?, bans: Bans::new() })
        };
        Some(Self { paths: tips.iter().map(path).collect::<Option<_>>()?, rank: 0 })
    }
}

/// The legs that a search is to find. Each list is by leg.
#[derive(Clone, Copy)]
pub struct Wanted<'s> {
    pub targets: &'s [Place],
    pub avoid: &'s [Bans],
    /// The path that each leg is a part of, if the nth target must join the nth path of a branch.
    /// With `None` the targets take the paths in any order.
    pub paths: Option<&'s [u32]>,
    /// Whether dearer solutions are wanted too, if they leave more room under a bound.
    pub trade_offs: bool,
}

/// A branch, and for each target the index of the branch's path that it joins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Join {
    branch: usize,
    /// An index into the search's pairings.
    pairing: usize,
}

enum Stage {
    /// Only distances have been looked at.
    Estimated,
    /// The leg of each target must avoid these.
    Restricted(Vec<Bans>),
    Solved(Vec<Rc<Leg>>),
}

struct Search<'s, 'r> {
    graph: &'s LegGraph<'r>,
    branches: &'s [Branch<'r>],
    legs: &'s mut LegFinder<'r>,
    /// Those of the graph's rules, but for the number of labels.
    bounds: Bounds,
    flows: Flows<'s>,
    targets: &'s [Place],
    avoid: &'s [Bans],
    paths: Option<&'s [u32]>,
    wants_trade_offs: bool,
    budget: Budget,
    pairings: Vec<Vec<usize>>,
    /// Lower bounds on rank, with indexes into `candidates`. Among equals the stage that is nearest
    /// to an answer goes first, and then the newest.
    order: BinaryHeap<(Reverse<Rank>, u8, usize)>,
    candidates: Vec<Option<(Join, Stage)>>,
    tried: FxHashSet<(Join, Vec<Bans>)>,
    /// The metrics of the solutions found so far.
    found: Vec<Totals>,
}

/// The solutions, cheapest first. Some may have too many labels: see [`Bounds::at_any_depth`].
pub fn solve<'r>(
    graph: &LegGraph<'r>,
    branches: &[Branch<'r>],
    legs: &mut LegFinder<'r>,
    wanted: Wanted,
    budget: &mut Budget,
) -> Vec<Solution<'r>> {
    let mut within = |max_labels: Option<u32>| {
        let (solutions, left) =
            Search::new(graph, branches, legs, max_labels, wanted, *budget).run();
        *budget = left;
        solutions
    };
    let depth = |it: &Solution| it.iter().map(|path| path.total().labels).max().unwrap_or(0);
    match graph.rules.bounds.max_labels {
        None => within(None),
        Some(_) if wanted.trade_offs => within(Some(u32::MAX)),
        Some(most) => fitting_or_shallowest(most, within, depth),
    }
}

impl<'s, 'r> Search<'s, 'r> {
    fn new(
        graph: &'s LegGraph<'r>,
        branches: &'s [Branch<'r>],
        legs: &'s mut LegFinder<'r>,
        max_labels: Option<u32>,
        Wanted { targets, avoid, paths, trade_offs: wants_trade_offs }: Wanted<'s>,
        budget: Budget,
    ) -> Self {
        Self {
            graph,
            branches,
            legs,
            bounds: Bounds { max_labels, ..graph.rules.bounds },
            flows: Flows::new(graph, targets),
            targets,
            avoid,
            paths,
            wants_trade_offs,
            budget,
            pairings: Vec::new(),
            order: BinaryHeap::new(),
            candidates: Vec::new(),
            tried: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    /// The solutions, cheapest first, and what is left of the budget.
    fn run(mut self) -> (Vec<Solution<'r>>, Budget) {
        let mut estimates = self.estimates();
        for &(rank, join) in estimates.iter().rev() {
            self.push(rank, join, Stage::Estimated);
        }
        let mut solutions = Vec::new();
        while let Some((Reverse(rank), _, index)) = self.order.pop() {
            let Some((join, stage)) = self.candidates[index].take() else { continue };
            match stage {
                Stage::Solved(legs) => {
                    let totals = self.totals(join, &legs);
                    if self.is_worth_keeping(&totals) {
                        self.found.push(totals);
                        solutions.push(self.solution(join, &legs));
                        if !self.wants_trade_offs {
                            break;
                        }
                    }
                }
                _ if self.budget.is_exhausted() => {}
                Stage::Estimated => self.refine(join, rank),
                Stage::Restricted(bans) => self.examine(join, rank, bans),
            }
        }
        // Each quick try replaces the budget with a small one of its own.
        let left = self.budget;
        if solutions.is_empty() && left.is_exhausted() {
            estimates.sort_by_key(|&(rank, _)| rank);
            let mut promising = estimates.into_iter().take(LAST_TRIES);
            solutions.extend(promising.find_map(|(_, join)| self.quick_try(join)));
        }
        (solutions, left)
    }

    fn push(&mut self, rank: Rank, join: Join, stage: Stage) {
        let precedence = match stage {
            Stage::Solved(_) => 2,
            Stage::Estimated => 1,
            Stage::Restricted(_) => 0,
        };
        self.order.push((Reverse(rank), precedence, self.candidates.len()));
        self.candidates.push(Some((join, stage)));
    }

    /// The branch path that the target at `side` joins.
    fn path(&self, join: Join, side: usize) -> &'s BranchPath<'r> {
        &self.branches[join.branch].paths[self.pairings[join.pairing][side]]
    }

    fn sides(&self) -> std::ops::Range<usize> {
        0..self.targets.len()
    }

    fn rank(&self, join: Join, legs: &[Rc<Leg>]) -> Rank {
        self.branches[join.branch].rank + legs.iter().map(|leg| leg.rank()).sum::<Rank>()
    }

    fn totals(&self, join: Join, legs: &[Rc<Leg>]) -> Totals {
        self.sides().map(|side| self.path(join, side).route.total + legs[side].metrics).collect()
    }

    fn solution(&self, join: Join, legs: &[Rc<Leg>]) -> Solution<'r> {
        self.sides().map(|it| self.graph.extended(self.path(join, it).route, &legs[it])).collect()
    }

    /// Whether paths with these metrics meet the bounds, and no solution so far leaves as much room.
    fn is_worth_keeping(&self, totals: &[Metrics]) -> bool {
        let bounds = self.bounds;
        let no_tighter =
            |(&old, &new): (&Metrics, &Metrics)| bounds.no_tighter_as_one_of_several(old, new);
        totals.iter().all(|&total| bounds.admit(total))
            && !self.found.iter().rev().any(|old| old.iter().zip(totals).all(no_tighter))
    }

    /// A lower bound on the rank of each candidate that might lead to a solution.
    fn estimates(&mut self) -> Vec<(Rank, Join)> {
        // Where all paths of a branch are the same, as at the root of a tree, one pairing will do.
        let is_free = self.paths.is_none();
        let has_choice = |branch: &Branch| {
            is_free && branch.paths.iter().any(|path| path.route != branch.paths[0].route)
        };
        let wanted = if self.branches.iter().any(has_choice) { usize::MAX } else { 1 };
        self.list_pairings(&mut Vec::new(), wanted);
        let mut estimates = Vec::new();
        for (index, branch) in self.branches.iter().enumerate() {
            for pairing in 0..if has_choice(branch) { self.pairings.len() } else { 1 } {
                if !self.budget.spend(self.targets.len()) && estimates.len() >= LAST_TRIES {
                    return estimates;
                }
                let join = Join { branch: index, pairing };
                estimates.extend(self.estimate(join).map(|rank| (rank, join)));
            }
        }
        estimates
    }

    /// Lists the pairings that begin with `begun`. Targets that are alike take their paths in
    /// ascending order, since to swap them changes nothing.
    fn list_pairings(&mut self, begun: &mut Vec<usize>, wanted: usize) {
        let side = begun.len();
        if side == self.targets.len() {
            return self.pairings.push(begun.clone());
        }
        let are_alike = |a: usize, b: usize| {
            (self.targets[a], &self.avoid[a]) == (self.targets[b], &self.avoid[b])
        };
        let least = if side > 0 && are_alike(side - 1, side) { begun[side - 1] + 1 } else { 0 };
        let run = (side..self.targets.len()).take_while(|&later| are_alike(side, later)).count();
        let free: Vec<_> = (least..self.targets.len()).filter(|it| !begun.contains(it)).collect();
        // `run` counts this target and the alike ones right after it. Each of those must take a
        // higher path than this one, so the last `run - 1` free paths are left for them.
        for &path in &free[..(free.len() + 1).saturating_sub(run)] {
            // Two paths have only two pairings, and both are listed even past the work limit.
            let may_go_on = self.budget.spend(self.targets.len()) || self.pairings.len() < 2;
            if !may_go_on || self.pairings.len() >= wanted {
                return;
            }
            begun.push(path);
            self.list_pairings(begun, wanted);
            begun.pop();
        }
    }

    /// The least rank that `join` can have; `None` if it cannot give a solution worth keeping.
    fn estimate(&mut self, join: Join) -> Option<Rank> {
        let (mut rank, mut totals) = (self.branches[join.branch].rank, Totals::new());
        for side in self.sides() {
            let (path, avoid) = (self.path(join, side), &self.avoid[side]);
            if !avoid.is_empty() && path.route.resources().any(|it| holds(avoid, it)) {
                return None;
            }
            let to_tip = self.legs.lower_bounds(self.graph, path.tip, &mut self.budget);
            let least = to_tip.at(self.targets[side])?;
            rank += least.rank;
            totals.push(path.route.total + least.metrics);
        }
        self.is_worth_keeping(&totals).then_some(rank)
    }

    /// What each leg of `join` must avoid before any conflict is settled.
    fn first_bans(&self, join: Join) -> Vec<Bans> {
        let bans = |side: usize| [&self.avoid[side][..], &self.path(join, side).bans].concat();
        self.sides().map(|side| sorted_set(bans(side))).collect()
    }

    /// Raises a candidate's estimate to the cost of its flow. Often that flow is a solution too.
    fn refine(&mut self, join: Join, estimate: Rank) {
        self.budget.spend(self.targets.len() + self.found.len() / 8);
        if !self.found.is_empty() && self.estimate(join).is_none() {
            return;
        }
        let bans = self.first_bans(join);
        let Some(flow) = self.flow(join, &bans) else { return };
        let rank = self.rank(join, &flow).max(estimate);
        if self.is_solution(join, &bans, &flow) {
            self.push(rank, join, Stage::Solved(flow));
        }
        self.push(rank, join, Stage::Restricted(bans));
    }

    /// The legs of the cheapest flow, in an order that fits the pairing if there is one.
    fn flow(&mut self, join: Join, bans: &[Bans]) -> Option<Vec<Rc<Leg>>> {
        let is_common = |&ban: &Shared| bans.iter().all(|bans| holds(bans, ban));
        let common = bans[0].iter().copied().filter(is_common).collect();
        let tips: Vec<_> = self.sides().map(|side| self.path(join, side).tip).collect();
        let mut legs = self.flows.cheapest(common, tips.clone(), &mut self.budget)?;
        for side in self.sides() {
            let fits = |leg: &Rc<Leg>| (leg.target, leg.tip) == (self.targets[side], tips[side]);
            if let Some(offset) = legs[side..].iter().position(fits) {
                legs.swap(side, side + offset);
            }
        }
        Some(legs)
    }

    fn is_solution(&self, join: Join, bans: &[Bans], legs: &[Rc<Leg>]) -> bool {
        let fits = |side: usize| {
            let leg = &legs[side];
            (leg.target, leg.tip) == (self.targets[side], self.path(join, side).tip)
                && !bans[side].iter().any(|&ban| holds(&leg.uses, ban))
        };
        self.sides().all(fits)
            && self.is_worth_keeping(&self.totals(join, legs))
            && self.conflicts(legs).is_empty()
    }

    /// Whether the legs at two sides may not both use `resource`. Two legs of one path share no
    /// router, but for the one at which they are joined.
    fn clash(&self, (a, b): (usize, usize), resource: Shared) -> bool {
        let rules = &self.graph.rules;
        match resource {
            _ if self.paths.is_none_or(|paths| paths[a] != paths[b]) => {
                rules.is_exclusive(resource)
            }
            Shared::Router(router) => !rules.common_ends.contains(&router),
            Shared::Domain(_) | Shared::Link(_) | Shared::Srlg(_) => false,
        }
    }

    /// What two of `legs` use although only one may, each once.
    fn conflicts(&self, legs: &[Rc<Leg>]) -> Vec<Conflict> {
        let mut conflicts = Vec::new();
        for (side, leg) in legs.iter().enumerate().skip(1) {
            for &resource in &leg.uses {
                let takes = |&other: &usize| {
                    holds(&legs[other].uses, resource) && self.clash((other, side), resource)
                };
                conflicts.extend((0..side).find(takes).map(|other| (resource, [other, side])));
            }
        }
        conflicts.sort_unstable();
        conflicts.dedup_by_key(|&mut (resource, _)| resource);
        conflicts
    }

    /// Finds the best leg of each target on its own, under `bans`. Legs without a conflict are a
    /// solution. Otherwise the candidate is split on a conflict, once no other could be cheaper.
    fn examine(&mut self, join: Join, at_least: Rank, bans: Vec<Bans>) {
        let Some((rank, legs)) = self.best_legs(join, &bans) else { return };
        let conflicts = self.conflicts(&legs);
        if conflicts.is_empty() {
            // Other legs under the same bans may give the next trade-off.
            self.push(rank, join, Stage::Restricted(bans));
            self.push(rank, join, Stage::Solved(legs));
        } else if rank > at_least {
            self.push(rank, join, Stage::Restricted(bans));
        } else {
            for (rank, bans) in self.dearest_split(join, &bans, &conflicts).into_iter().rev() {
                if self.tried.insert((join, bans.clone())) {
                    self.push(rank.max(at_least), join, Stage::Restricted(bans));
                }
            }
        }
    }

    /// Of the splits on the first few `conflicts`, the one whose cheapest way costs most. It raises
    /// the lower bound furthest, and so leaves the least to search.
    fn dearest_split(&mut self, join: Join, bans: &[Bans], conflicts: &[Conflict]) -> Split {
        let mut splits = Vec::new();
        for &conflict in conflicts.iter().take(CONFLICTS_TRIED) {
            let split = self.split(join, bans, conflict);
            if split.len() <= 1 {
                return split;
            }
            splits.push(split);
        }
        splits.into_iter().max_by_key(|split| (split[0].0, split[1].0)).unwrap_or_default()
    }

    /// For each leg that might keep the resource: the bans that deny it to its rivals, and their
    /// least rank. They come cheapest first.
    fn split(&mut self, join: Join, bans: &[Bans], (resource, parties): Conflict) -> Split {
        // At most one of these may have it.
        let mut rivals = parties.to_vec();
        for side in self.sides().filter(|side| !parties.contains(side)) {
            if rivals.iter().all(|&rival| self.clash((rival, side), resource)) {
                rivals.push(side);
            }
        }
        rivals.sort_unstable();
        let mut split = Vec::new();
        for (index, &owner) in rivals.iter().enumerate() {
            let state = |side: usize| {
                // Only a leg that is the whole of its path here can change places with another.
                let kin = self.paths.filter(|it| it.iter().filter(|&&p| p == it[side]).count() > 1);
                (self.targets[side], self.path(join, side).route, &bans[side], kin.map(|_| side))
            };
            let mirrors_another = rivals[..index].iter().any(|&it| state(it) == state(owner));
            if mirrors_another || holds(&bans[owner], resource) {
                continue;
            }
            let mut stricter = bans.to_vec();
            for &side in rivals.iter().filter(|&&side| side != owner) {
                if let Err(place) = stricter[side].binary_search(&resource) {
                    stricter[side].insert(place, resource);
                }
            }
            split.extend(self.best_legs(join, &stricter).map(|(rank, _)| (rank, stricter)));
        }
        split.sort_by_key(|&(rank, _)| rank);
        split
    }

    /// The cheapest choice of one leg for each target that would be worth keeping if they were
    /// disjoint, and its rank.
    fn best_legs(&mut self, join: Join, bans: &[Bans]) -> Option<(Rank, Vec<Rc<Leg>>)> {
        let mut fronts = Vec::new();
        for side in self.sides() {
            let rest = (!self.wants_trade_offs).then(|| self.path(join, side).route.total);
            let front = self.front(join, side, bans[side].clone(), rest);
            if front.is_empty() {
                return None;
            }
            fronts.push(front);
        }
        let mut best = None;
        self.choose(join, &fronts, &mut Vec::new(), &mut best);
        best
    }

    fn front(&mut self, join: Join, side: usize, bans: Bans, rest: Option<Metrics>) -> Front {
        let (target, tip) = (self.targets[side], self.path(join, side).tip);
        // Without bounds the rest of the path does not matter, and leaving it out lets more queries
        // be answered from memory.
        let rest = rest.filter(|_| !self.bounds.is_empty());
        self.legs.front(
            self.graph,
            LegQuery { target, tip, bans, rest, max_labels: self.bounds.max_labels },
            &mut self.budget,
        )
    }

    /// Tries each leg of `fronts` after the legs `chosen`, and keeps the best choice in `best`.
    fn choose(
        &mut self,
        join: Join,
        fronts: &[Front],
        chosen: &mut Vec<Rc<Leg>>,
        best: &mut Option<(Rank, Vec<Rc<Leg>>)>,
    ) {
        let Some((front, later)) = fronts.split_first() else {
            if self.is_worth_keeping(&self.totals(join, chosen)) {
                *best = Some((self.rank(join, chosen), chosen.clone()));
            }
            return;
        };
        let least_later: Rank = later.iter().map(|front| front[0].rank()).sum();
        for leg in front.iter() {
            let at_least = self.rank(join, chosen) + leg.rank() + least_later;
            let is_beaten = best.as_ref().is_some_and(|&(rank, _)| rank <= at_least);
            if is_beaten || !self.budget.spend(1 + self.found.len() / 8) {
                return;
            }
            chosen.push(Rc::clone(leg));
            self.choose(join, later, chosen, best);
            chosen.pop();
        }
    }

    /// Takes the flow if it is a solution, or else the best leg of each target in turn, each
    /// keeping clear of those before. It may miss a solution.
    fn quick_try(&mut self, join: Join) -> Option<Solution<'r>> {
        let size = self.graph.arcs.len() + self.graph.place_count();
        self.budget = Budget::new(((QUICK_TRY_PASSES * size + 64) * self.targets.len()) as u64);
        let bans = self.first_bans(join);
        let flow = self.flow(join, &bans)?;
        if self.is_solution(join, &bans, &flow) {
            return Some(self.solution(join, &flow));
        }
        let mut legs: Vec<Rc<Leg>> = Vec::new();
        for (side, mut bans) in bans.into_iter().enumerate() {
            for (other, leg) in legs.iter().enumerate() {
                bans.extend(leg.uses.iter().filter(|&&it| self.clash((other, side), it)));
            }
            let rest = Some(self.path(join, side).route.total);
            legs.push(Rc::clone(self.front(join, side, sorted_set(bans), rest).first()?));
        }
        Some(self.solution(join, &legs))
    }
}
