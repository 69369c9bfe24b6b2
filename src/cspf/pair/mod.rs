//! The cheapest way to extend a disjoint pair of paths back to two given nodes.
//!
//! Each seed pair is looked at more closely only while it might be the best: first by distance
//! alone, then by a minimum-cost flow, which settles link and node diversity. What a flow cannot
//! express (SRLGs, or a ban on one path only) is settled by branching on which path gives way.

mod flow;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use flow::Flows;
use rustc_hash::FxHashSet;

use super::Budget;
use super::dijkstra::ShortestTree;
use super::graph::{EdgeId, Vertex};
use super::view::{Lens, Rank, Step, rank_of};
use crate::model::*;

/// Something that a path may be barred from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Resource {
    Srlg(Srlg),
    Node(NodeId),
    Link(LinkId),
}

/// What each of the two paths must avoid; both lists are sorted.
pub type Bans = [Vec<Resource>; 2];

#[derive(Debug, Clone, Copy)]
pub struct PairRules {
    pub diversity: Diversity,
    /// The source and the destination, which even node-diverse paths share.
    pub terminals: [NodeId; 2],
}

impl PairRules {
    /// Whether one path's use of `resource` bars the other from it.
    fn is_exclusive(&self, resource: Resource) -> bool {
        match resource {
            Resource::Link(_) => true,
            Resource::Node(node) => {
                self.diversity == Diversity::Node && !self.terminals.contains(&node)
            }
            Resource::Srlg(_) => self.diversity == Diversity::Srlg,
        }
    }

    fn shared<'a>(&'a self, used: &'a Bans) -> impl Iterator<Item = Resource> + 'a {
        used[0]
            .iter()
            .copied()
            .filter(|&resource| self.is_exclusive(resource) && holds(&used[1], resource))
    }
}

fn holds(sorted: &[Resource], resource: Resource) -> bool {
    sorted.binary_search(&resource).is_ok()
}

fn sorted(resources: impl Iterator<Item = Resource>) -> Vec<Resource> {
    sorted_set(resources.collect())
}

/// A seed pair that is disjoint and starts in the graph.
struct Seed<'a> {
    paths: &'a [Path; 2],
    starts: [Vertex; 2],
    rank: Rank,
    uses: Bans,
    /// What the extension of each path must avoid, so as to make no loop and stay disjoint.
    bans: Bans,
}

/// Which seed path each side joins.
type Pairing = [usize; 2];

const PAIRINGS: [Pairing; 2] = [[0, 1], [1, 0]];

/// How many conflicts are tried to find the one whose branches cost most.
const CONFLICTS_TRIED: usize = 16;

/// How many seeds get a quick try once the budget has run out.
const LAST_TRIES: usize = 8;

#[derive(Clone)]
struct Attempt {
    pairing: Pairing,
    bans: Bans,
    locals: [Path; 2],
}

enum Stage {
    Estimated,
    Attempted(Box<Attempt>),
}

pub struct PairFinder<'a> {
    lens: &'a Lens<'a>,
    rules: PairRules,
    seeds: Vec<Seed<'a>>,
}

impl<'a> PairFinder<'a> {
    pub fn new(lens: &'a Lens<'a>, seeds: &'a [[Path; 2]], rules: PairRules) -> Self {
        let mut finder = Self { lens, rules, seeds: Vec::new() };
        finder.seeds = seeds.iter().filter_map(|paths| finder.seed(paths)).collect();
        finder
    }

    fn seed(&self, paths: &'a [Path; 2]) -> Option<Seed<'a>> {
        let graph = self.lens.graph;
        let uses = paths.each_ref().map(|path| self.resources(path));
        let bans = [0, 1].map(|side| {
            let own = paths[side].hops.iter().map(|hop| Resource::Node(hop.node));
            let others = uses[1 - side]
                .iter()
                .copied()
                .filter(|&resource| self.rules.is_exclusive(resource));
            sorted(own.chain(others).filter(|resource| match *resource {
                Resource::Node(node) => graph.contains(node),
                Resource::Srlg(_) => true,
                // A link lies in one domain only.
                Resource::Link(_) => false,
            }))
        });
        let starts = [graph.vertex(paths[0].start)?, graph.vertex(paths[1].start)?];
        let disjoint = self.rules.shared(&uses).next().is_none();
        disjoint.then(|| Seed { paths, starts, rank: rank_of_pair(paths), uses, bans })
    }

    fn resources(&self, path: &Path) -> Vec<Resource> {
        let claimed = path.claims.iter().filter_map(|claim| match *claim {
            Claim::Srlg(srlg) => Some(srlg),
            Claim::Node(..) => None,
        });
        let own = path.arcs().flat_map(|arc| self.lens.graph.srlgs_of(arc)).copied();
        let links = path.arcs().map(|arc| Resource::Link(arc.link()));
        sorted(
            path.nodes()
                .map(Resource::Node)
                .chain(links)
                .chain(claimed.chain(own).map(Resource::Srlg)),
        )
    }

    /// The best pair from `starts`: for each side, its path in the graph and the seed path it joins.
    pub fn reach(
        &self,
        starts: [NodeId; 2],
        avoid: &Bans,
        budget: &mut Budget,
    ) -> Option<[(Path, &'a Path); 2]> {
        let roots = [self.lens.graph.vertex(starts[0])?, self.lens.graph.vertex(starts[1])?];
        if starts[0] == starts[1] && self.rules.is_exclusive(Resource::Node(starts[0])) {
            return None;
        }
        let estimates = self.estimates(starts, avoid)?;
        let mut search = PairSearch {
            finder: self,
            roots,
            avoid,
            flows: Flows::new(self.lens, roots, self.rules),
            order: estimates
                .iter()
                .enumerate()
                .map(|(index, &(rank, _))| (Reverse(rank), index))
                .collect(),
            stages: estimates.iter().map(|&(_, seed)| Some((seed, Stage::Estimated))).collect(),
            tried: FxHashSet::default(),
        };
        budget.spend(estimates.len());
        let (seed, attempt) = search.best(budget).or_else(|| {
            let mut promising = estimates;
            promising.sort_unstable();
            promising.truncate(if budget.is_exhausted() { LAST_TRIES } else { 0 });
            promising
                .into_iter()
                .find_map(|(_, seed)| Some((seed, search.one_after_the_other(seed)?)))
        })?;
        let [first, second] = attempt.locals;
        let paths = self.seeds[seed].paths;
        Some([(first, &paths[attempt.pairing[0]]), (second, &paths[attempt.pairing[1]])])
    }

    /// A lower bound for each seed that might be joined.
    fn estimates(&self, starts: [NodeId; 2], avoid: &Bans) -> Option<Vec<(Rank, usize)>> {
        let spread = |start| self.lens.spread(start, Direction::Forward);
        let spreads = [spread(starts[0])?, spread(starts[1])?];
        let estimates = self.seeds.iter().enumerate().filter_map(|(index, seed)| {
            let cost = |pairing: Pairing| {
                let side = |side: usize| spreads[side].cost(seed.paths[pairing[side]].start);
                Some(side(0)? + side(1)?)
            };
            Some((seed.rank + rank_of((seed.pairings(avoid).filter_map(cost).min()?, 0)), index))
        });
        Some(estimates.collect())
    }
}

impl Seed<'_> {
    fn pairings<'a>(&'a self, avoid: &'a Bans) -> impl Iterator<Item = Pairing> + 'a {
        let clear =
            |side: usize, path: usize| !avoid[side].iter().any(|&ban| holds(&self.uses[path], ban));
        PAIRINGS.into_iter().filter(move |pairing| clear(0, pairing[0]) && clear(1, pairing[1]))
    }
}

fn rank_of_pair(paths: &[Path; 2]) -> Rank {
    rank_of((paths[0].total + paths[1].total).rank())
}

/// The search for one pair of starts.
struct PairSearch<'a, 'b> {
    finder: &'b PairFinder<'a>,
    roots: [Vertex; 2],
    avoid: &'b Bans,
    flows: Flows<'a>,
    /// Lower bounds, with indexes into `stages`; among equals the newest goes first.
    order: BinaryHeap<(Reverse<Rank>, usize)>,
    stages: Vec<Option<(usize, Stage)>>,
    tried: FxHashSet<(usize, Pairing, Bans)>,
}

impl PairSearch<'_, '_> {
    fn best(&mut self, budget: &mut Budget) -> Option<(usize, Attempt)> {
        while let Some((Reverse(bound), index)) = self.order.pop() {
            match self.stages[index].take()? {
                (seed, Stage::Attempted(attempt)) if self.conflicts(&attempt.locals).is_empty() => {
                    return Some((seed, *attempt));
                }
                _ if budget.is_exhausted() => {}
                (seed, Stage::Attempted(attempt)) => self.branch(seed, bound, &attempt, budget),
                (seed, Stage::Estimated) => self.refine(seed, budget),
            }
        }
        None
    }

    fn push(&mut self, seed: usize, bound: Rank, attempt: Attempt) {
        let rank = self.finder.seeds[seed].rank + rank_of_pair(&attempt.locals);
        self.order.push((Reverse(rank.max(bound)), self.stages.len()));
        self.stages.push(Some((seed, Stage::Attempted(Box::new(attempt)))));
    }

    fn bans(&self, seed: &Seed, pairing: Pairing) -> Bans {
        [0, 1].map(|side| sorted(self.avoid[side].iter().chain(&seed.bans[pairing[side]]).copied()))
    }

    fn conflicts(&self, locals: &[Path; 2]) -> Vec<Resource> {
        self.finder
            .rules
            .shared(&locals.each_ref().map(|path| self.finder.resources(path)))
            .collect()
    }

    /// Replaces a seed's estimate by its flow, or by independent paths where the flow breaks a rule.
    fn refine(&mut self, index: usize, budget: &mut Budget) {
        let seed = &self.finder.seeds[index];
        let common = |bans: &Bans| -> Vec<_> {
            bans[0].iter().copied().filter(|&ban| holds(&bans[1], ban)).collect()
        };
        let barred_to_both = sorted(common(self.avoid).into_iter().chain(common(&seed.bans)));
        let Some(locals) = self.flows.cheapest(barred_to_both, seed.starts, budget) else { return };
        let bound = seed.rank + rank_of_pair(&locals);
        let options: Vec<_> =
            seed.pairings(self.avoid).map(|pairing| (pairing, self.bans(seed, pairing))).collect();
        let obeys = |(pairing, bans): &&(Pairing, Bans)| {
            (0..2).all(|side| {
                let clear = || {
                    !self
                        .finder
                        .resources(&locals[side])
                        .iter()
                        .any(|&used| holds(&bans[side], used))
                };
                locals[side].end() == seed.paths[pairing[side]].start
                    && (bans[side].is_empty() || clear())
            })
        };
        let risk_free =
            self.finder.rules.diversity != Diversity::Srlg || self.conflicts(&locals).is_empty();
        if risk_free && let Some((pairing, bans)) = options.iter().find(obeys).cloned() {
            return self.push(index, bound, Attempt { pairing, bans, locals });
        }
        for (pairing, bans) in options {
            budget.spend(2 * self.finder.lens.graph.vertex_count());
            let route = |side: usize| self.route(side, seed.starts[pairing[side]], &bans[side]);
            if let (Some(first), Some(second)) = (route(0), route(1)) {
                self.push(index, bound, Attempt { pairing, bans, locals: [first, second] });
            }
        }
    }

    /// In any solution one path or the other does without a resource that both now use.
    fn branch(&mut self, seed: usize, bound: Rank, attempt: &Attempt, budget: &mut Budget) {
        let give_way = |side: usize, resource| {
            let mut child = attempt.clone();
            child.bans[side] = sorted(child.bans[side].iter().copied().chain([resource]));
            let goal = self.finder.seeds[seed].starts[attempt.pairing[side]];
            child.locals[side] = self.route(side, goal, &child.bans[side])?;
            Some(child)
        };
        let conflicts = self.conflicts(&attempt.locals);
        let splits = conflicts.iter().take(CONFLICTS_TRIED).map(|&resource| {
            budget.spend(2 * self.finder.lens.graph.vertex_count());
            [give_way(0, resource), give_way(1, resource)]
        });
        let dearest = splits.max_by_key(|children| {
            let [a, b] = children
                .each_ref()
                .map(|child| child.as_ref().map_or(Rank::MAX, |it| rank_of_pair(&it.locals)));
            (a.min(b), a.max(b))
        });
        for child in dearest.into_iter().flatten().flatten() {
            if self.tried.insert((seed, child.pairing, child.bans.clone())) {
                self.push(seed, bound, child);
            }
        }
    }

    /// The best path for one side, and then the best that avoids it. It may miss a pair.
    fn one_after_the_other(&self, index: usize) -> Option<Attempt> {
        let seed = &self.finder.seeds[index];
        seed.pairings(self.avoid).find_map(|pairing| {
            let mut bans = self.bans(seed, pairing);
            let first = self.route(0, seed.starts[pairing[0]], &bans[0])?;
            let taken = self
                .finder
                .resources(&first)
                .into_iter()
                .filter(|&used| self.finder.rules.is_exclusive(used));
            bans[1] = sorted(bans[1].iter().copied().chain(taken));
            let second = self.route(1, seed.starts[pairing[1]], &bans[1])?;
            Some(Attempt { pairing, bans, locals: [first, second] })
        })
    }

    fn route(&self, side: usize, goal: Vertex, bans: &[Resource]) -> Option<Path> {
        let (lens, root) = (self.finder.lens, self.roots[side]);
        if holds(bans, Resource::Node(lens.graph.node(root))) {
            return None;
        }
        let allowed = |step: &Step| permits(lens, bans, step);
        let tree = ShortestTree::grow_within(
            lens.adjacency(Direction::Forward),
            &[root],
            allowed,
            Some(goal),
        );
        tree.cost(goal)?;
        let mut edges: Vec<EdgeId> = tree.climb(goal).collect();
        edges.reverse();
        Some(lens.path(root, &edges))
    }
}

/// Whether a forward step keeps clear of `bans`.
fn permits(lens: &Lens, bans: &[Resource], step: &Step) -> bool {
    bans.is_empty() || {
        let edge = lens.graph.edge(step.edge);
        let srlgs = edge.te.srlgs().iter().map(|&srlg| Resource::Srlg(srlg));
        let own = [Resource::Node(lens.graph.node(step.to)), Resource::Link(edge.arc.link())];
        !own.into_iter().chain(srlgs).any(|resource| holds(bans, resource))
    }
}
