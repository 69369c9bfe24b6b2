//! The cheapest way to extend a disjoint pair of paths back to two given nodes.
//!
//! Each branch pair is looked at more closely only while it might be the best: first by distance
//! alone, then by a minimum-cost flow, which settles link and node diversity. What a flow cannot
//! express (SRLGs, LANs, or a ban on one path only) is settled by trying each path as the one that
//! gives way.

mod flow;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use flow::Flows;
use rustc_hash::FxHashSet;

use super::Budget;
use super::dijkstra::SearchTree;
use super::graph::{EdgeId, Vertex};
use super::pruned::{PrunedGraph, Rank, Step, rank_of};
use crate::model::{
    Direction, Diversity, Interface, Route, RouterId, Shared, Srlg, TeLink, sorted_set,
};

/// Something that a path may be barred from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Resource {
    Srlg(Srlg),
    Router(RouterId),
    /// By its identity if it is a link of the graph, and else by the interface that a route gives.
    Link(Interface),
}

/// What each of the two paths must avoid; both lists are sorted.
pub type Bans = [Vec<Resource>; 2];

#[derive(Debug, Clone, Copy)]
pub struct PairRules {
    pub diversity: Diversity,
    /// The source and the destination, which even node-diverse paths share.
    pub terminals: [RouterId; 2],
}

impl PairRules {
    /// Whether one path's use of `resource` bars the other from it.
    pub fn is_exclusive(&self, resource: Resource) -> bool {
        match resource {
            Resource::Link(_) => true,
            Resource::Router(node) => {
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

/// A branch pair that is disjoint and starts in the graph.
struct Branch<'a> {
    paths: &'a [Route; 2],
    starts: [Vertex; 2],
    rank: Rank,
    uses: Bans,
    /// What the extension of each path must avoid, so as to make no loop and stay disjoint.
    bans: Bans,
}

/// Which branch path each side joins.
type Pairing = [usize; 2];

const PAIRINGS: [Pairing; 2] = [[0, 1], [1, 0]];

/// How many conflicts are tried to find the one whose branches cost most.
const CONFLICTS_TRIED: usize = 16;

/// How many branches get a quick try once the budget has run out.
const LAST_TRIES: usize = 8;

#[derive(Clone)]
struct Attempt {
    pairing: Pairing,
    bans: Bans,
    locals: [Route; 2],
}

enum Stage {
    Estimated,
    Attempted(Box<Attempt>),
}

pub struct PairFinder<'a> {
    pruned: &'a PrunedGraph<'a>,
    rules: PairRules,
    branches: Vec<Branch<'a>>,
}

impl<'a> PairFinder<'a> {
    pub fn new(pruned: &'a PrunedGraph<'a>, branches: &'a [[Route; 2]], rules: PairRules) -> Self {
        let mut finder = Self { pruned, rules, branches: Vec::new() };
        finder.branches = branches.iter().filter_map(|paths| finder.branch(paths)).collect();
        finder
    }

    fn branch(&self, paths: &'a [Route; 2]) -> Option<Branch<'a>> {
        let graph = self.pruned.graph;
        let uses = paths.each_ref().map(|path| self.resources(path));
        let bans = [0, 1].map(|side| {
            let own = paths[side].routers().skip(1).map(Resource::Router);
            let others = uses[1 - side]
                .iter()
                .copied()
                .filter(|&resource| self.rules.is_exclusive(resource));
            sorted(own.chain(others).filter(|resource| match *resource {
                Resource::Router(node) => graph.contains(node),
                Resource::Srlg(_) => true,
                // A link lies in one domain only.
                Resource::Link(_) => false,
            }))
        });
        let starts = [graph.vertex(paths[0].start)?, graph.vertex(paths[1].start)?];
        let disjoint = self.rules.shared(&uses).next().is_none();
        disjoint.then(|| Branch { paths, starts, rank: rank_of_pair(paths), uses, bans })
    }

    fn resources(&self, path: &Route) -> Vec<Resource> {
        let mut used: Vec<_> = path.routers().map(Resource::Router).collect();
        for (from, hop) in path.steps() {
            let Some(remote) = hop.interface() else { continue };
            match from.and_then(|from| self.pruned.graph.link_of(from, remote)) {
                Some(link) => used.extend(resources_of(link)),
                None => used.push(Resource::Link(remote)),
            }
        }
        used.extend(path.shared.iter().filter_map(|shared| match *shared {
            Shared::Srlg(srlg) => Some(Resource::Srlg(srlg)),
            Shared::Router(_) => None,
        }));
        sorted_set(used)
    }

    /// The best pair from `starts`: for each side, its path in the graph and the branch path it joins.
    pub fn reach(
        &self,
        starts: [RouterId; 2],
        avoid: &Bans,
        budget: &mut Budget,
    ) -> Option<[(Route, &'a Route); 2]> {
        let roots = [self.pruned.graph.vertex(starts[0])?, self.pruned.graph.vertex(starts[1])?];
        if starts[0] == starts[1] && self.rules.is_exclusive(Resource::Router(starts[0])) {
            return None;
        }
        let estimates = self.estimates(starts, avoid)?;
        let mut search = PairSearch {
            finder: self,
            roots,
            avoid,
            flows: Flows::new(self.pruned, roots, self.rules),
            order: estimates
                .iter()
                .enumerate()
                .map(|(index, &(rank, _))| (Reverse(rank), index))
                .collect(),
            stages: estimates.iter().map(|&(_, branch)| Some((branch, Stage::Estimated))).collect(),
            tried: FxHashSet::default(),
        };
        budget.spend(estimates.len());
        let (branch, attempt) = search.best(budget).or_else(|| {
            let mut promising = estimates;
            promising.sort_unstable();
            promising.truncate(if budget.is_exhausted() { LAST_TRIES } else { 0 });
            promising
                .into_iter()
                .find_map(|(_, branch)| Some((branch, search.one_after_the_other(branch)?)))
        })?;
        let [first, second] = attempt.locals;
        let paths = self.branches[branch].paths;
        Some([(first, &paths[attempt.pairing[0]]), (second, &paths[attempt.pairing[1]])])
    }

    /// A lower bound for each branch that might be joined.
    fn estimates(&self, starts: [RouterId; 2], avoid: &Bans) -> Option<Vec<(Rank, usize)>> {
        let tree = |start| self.pruned.shortest_path_tree(start, Direction::Forward);
        let trees = [tree(starts[0])?, tree(starts[1])?];
        let estimates = self.branches.iter().enumerate().filter_map(|(index, branch)| {
            let cost = |pairing: Pairing| {
                let side = |side: usize| trees[side].cost(branch.paths[pairing[side]].start);
                Some(side(0)? + side(1)?)
            };
            Some((
                branch.rank + rank_of((branch.pairings(avoid).filter_map(cost).min()?, 0)),
                index,
            ))
        });
        Some(estimates.collect())
    }
}

impl Branch<'_> {
    fn pairings<'a>(&'a self, avoid: &'a Bans) -> impl Iterator<Item = Pairing> + 'a {
        let clear =
            |side: usize, path: usize| !avoid[side].iter().any(|&ban| holds(&self.uses[path], ban));
        PAIRINGS.into_iter().filter(move |pairing| clear(0, pairing[0]) && clear(1, pairing[1]))
    }
}

fn rank_of_pair(paths: &[Route; 2]) -> Rank {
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
                (branch, Stage::Attempted(attempt))
                    if self.conflicts(&attempt.locals).is_empty() =>
                {
                    return Some((branch, *attempt));
                }
                _ if budget.is_exhausted() => {}
                (branch, Stage::Attempted(attempt)) => self.split(branch, bound, &attempt, budget),
                (branch, Stage::Estimated) => self.refine(branch, budget),
            }
        }
        None
    }

    fn push(&mut self, branch: usize, bound: Rank, attempt: Attempt) {
        let rank = self.finder.branches[branch].rank + rank_of_pair(&attempt.locals);
        self.order.push((Reverse(rank.max(bound)), self.stages.len()));
        self.stages.push(Some((branch, Stage::Attempted(Box::new(attempt)))));
    }

    fn bans(&self, branch: &Branch, pairing: Pairing) -> Bans {
        [0, 1]
            .map(|side| sorted(self.avoid[side].iter().chain(&branch.bans[pairing[side]]).copied()))
    }

    fn conflicts(&self, locals: &[Route; 2]) -> Vec<Resource> {
        self.finder
            .rules
            .shared(&locals.each_ref().map(|path| self.finder.resources(path)))
            .collect()
    }

    /// Replaces a branch's estimate by its flow, or by independent paths where the flow breaks a rule.
    fn refine(&mut self, index: usize, budget: &mut Budget) {
        let branch = &self.finder.branches[index];
        let common = |bans: &Bans| -> Vec<_> {
            bans[0].iter().copied().filter(|&ban| holds(&bans[1], ban)).collect()
        };
        let barred_to_both = sorted(common(self.avoid).into_iter().chain(common(&branch.bans)));
        let Some(locals) = self.flows.cheapest(barred_to_both, branch.starts, budget) else {
            return;
        };
        let bound = branch.rank + rank_of_pair(&locals);
        let options: Vec<_> = branch
            .pairings(self.avoid)
            .map(|pairing| (pairing, self.bans(branch, pairing)))
            .collect();
        let obeys = |(pairing, bans): &&(Pairing, Bans)| {
            (0..2).all(|side| {
                let clear = || {
                    !self
                        .finder
                        .resources(&locals[side])
                        .iter()
                        .any(|&used| holds(&bans[side], used))
                };
                locals[side].end() == branch.paths[pairing[side]].start
                    && (bans[side].is_empty() || clear())
            })
        };
        // A flow knows nothing of SRLGs, and takes each way across a LAN for a link of its own.
        let flow_is_enough =
            self.finder.rules.diversity != Diversity::Srlg && !self.finder.pruned.graph.has_lans;
        let is_disjoint = flow_is_enough || self.conflicts(&locals).is_empty();
        if is_disjoint && let Some((pairing, bans)) = options.iter().find(obeys).cloned() {
            return self.push(index, bound, Attempt { pairing, bans, locals });
        }
        for (pairing, bans) in options {
            budget.spend(2 * self.finder.pruned.graph.vertex_count());
            let route = |side: usize| self.route(side, branch.starts[pairing[side]], &bans[side]);
            if let (Some(first), Some(second)) = (route(0), route(1)) {
                self.push(index, bound, Attempt { pairing, bans, locals: [first, second] });
            }
        }
    }

    /// In any solution one path or the other does without a resource that both now use.
    fn split(&mut self, branch: usize, bound: Rank, attempt: &Attempt, budget: &mut Budget) {
        let give_way = |side: usize, resource| {
            let mut child = attempt.clone();
            child.bans[side] = sorted(child.bans[side].iter().copied().chain([resource]));
            let goal = self.finder.branches[branch].starts[attempt.pairing[side]];
            child.locals[side] = self.route(side, goal, &child.bans[side])?;
            Some(child)
        };
        let conflicts = self.conflicts(&attempt.locals);
        let splits = conflicts.iter().take(CONFLICTS_TRIED).map(|&resource| {
            budget.spend(2 * self.finder.pruned.graph.vertex_count());
            [give_way(0, resource), give_way(1, resource)]
        });
        let dearest = splits.max_by_key(|children| {
            let [a, b] = children
                .each_ref()
                .map(|child| child.as_ref().map_or(Rank::MAX, |it| rank_of_pair(&it.locals)));
            (a.min(b), a.max(b))
        });
        for child in dearest.into_iter().flatten().flatten() {
            if self.tried.insert((branch, child.pairing, child.bans.clone())) {
                self.push(branch, bound, child);
            }
        }
    }

    /// The best path for one side, and then the best that avoids it. It may miss a pair.
    fn one_after_the_other(&self, index: usize) -> Option<Attempt> {
        let branch = &self.finder.branches[index];
        branch.pairings(self.avoid).find_map(|pairing| {
            let mut bans = self.bans(branch, pairing);
            let first = self.route(0, branch.starts[pairing[0]], &bans[0])?;
            let taken = self
                .finder
                .resources(&first)
                .into_iter()
                .filter(|&used| self.finder.rules.is_exclusive(used));
            bans[1] = sorted(bans[1].iter().copied().chain(taken));
            let second = self.route(1, branch.starts[pairing[1]], &bans[1])?;
            Some(Attempt { pairing, bans, locals: [first, second] })
        })
    }

    fn route(&self, side: usize, goal: Vertex, bans: &[Resource]) -> Option<Route> {
        let (pruned, root) = (self.finder.pruned, self.roots[side]);
        if holds(bans, Resource::Router(pruned.graph.router(root))) {
            return None;
        }
        let allowed = |step: &Step| permits(pruned, bans, step);
        let tree = SearchTree::grow_within(
            pruned.adjacency(Direction::Forward),
            &[root],
            allowed,
            Some(goal),
        );
        tree.cost(goal)?;
        let mut edges: Vec<EdgeId> = tree.climb(goal).collect();
        edges.reverse();
        Some(pruned.path(root, &edges))
    }
}

/// Whether a forward step keeps clear of `bans`.
fn permits(pruned: &PrunedGraph, bans: &[Resource], step: &Step) -> bool {
    if bans.is_empty() {
        return true;
    }
    let mut used = resources_of(&pruned.graph.edge(step.edge).link);
    !holds(bans, Resource::Router(pruned.graph.router(step.to))) && !used.any(|it| holds(bans, it))
}

fn resources_of(link: &TeLink) -> impl Iterator<Item = Resource> + '_ {
    let srlgs = link.te.srlgs().iter().copied().map(Resource::Srlg);
    std::iter::once(Resource::Link(link.identity())).chain(srlgs)
}
