//! An A* search for one walk for each path, all at once. Its result is a lower bound on the answer.
//!
//! The domains are put in an order, and a walk that is about to cross one waits for the walks in
//! earlier ones. The crossings that end a path come last of all. So paths that pass the same domain mostly cross it in the same step, which then
//! costs what the child has said of those transits together. This is the idea of Perl and Shiloach's
//! search for disjoint paths in a graph without cycles. Walks that meet in different steps go
//! unnoticed here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::answers::{Answers, Group, Part};
use super::course::{Choice, Crossing, Guide};
use super::{Case, Problem};
use crate::cspf::{Budget, Rank, rank_of};
use crate::model::Metrics;

/// The steps of the work limit that a choice costs, so that the limit bounds memory too.
const STEPS_PER_CHOICE: usize = 2;

type ByPath<T> = SmallVec<[T; 2]>;

/// The edges of one step, each with the metrics that it was charged.
pub type Step = ByPath<(Part, Metrics)>;

/// Where one walk is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Stand {
    node: NodeIndex,
    /// The crossing that it has chosen to make next.
    entering: Option<Crossing>,
}

/// One way for all the walks to get somewhere.
struct Point {
    stands: ByPath<Stand>,
    totals: ByPath<Metrics>,
    /// The point before, and the step from there.
    came: Option<(usize, Step)>,
}

/// A point, and the choices that the first few walks of its next step have made. The last of them is
/// on trial. With none, it is the point itself that waits in the queue.
struct Trial {
    point: usize,
    picks: ByPath<usize>,
}

pub struct Lockstep<'a> {
    problem: &'a Problem,
    answers: &'a Answers,
    case: &'a Case,
    guides: &'a [Arc<Guide>],
    points: Vec<Point>,
    trials: Vec<Trial>,
    /// Among equals the newest trial goes first, which heads straight for the end.
    queue: BinaryHeap<(Reverse<Rank>, usize)>,
    settled: FxHashMap<ByPath<Stand>, SmallVec<[usize; 1]>>,
}

impl<'a> Lockstep<'a> {
    /// `guides` are by path, under the bans of `case`.
    pub fn new(
        problem: &'a Problem,
        answers: &'a Answers,
        case: &'a Case,
        guides: &'a [Arc<Guide>],
    ) -> Self {
        let (points, trials, queue, settled) = Default::default();
        Self { problem, answers, case, guides, points, trials, queue, settled }
    }

    /// The steps of the best walks, and their rank, if that is less than `limit`.
    pub fn run(mut self, limit: Rank, budget: &mut Budget) -> Option<(Rank, Vec<Step>)> {
        let paths = 0..self.guides.len();
        let start = |path| Stand { node: self.problem.course(path).overlay.start, entering: None };
        let totals = paths.clone().map(|_| Metrics::default()).collect();
        self.offer_point(Point { stands: paths.map(start).collect(), totals, came: None });
        loop {
            let (Reverse(rank), index) = self.queue.pop()?;
            if rank >= limit || !budget.spend(STEPS_PER_CHOICE * self.guides.len()) {
                return None;
            }
            let (point, picks) = (self.trials[index].point, self.trials[index].picks.clone());
            if picks.is_empty() && !self.settle(point, budget) {
                continue;
            }
            let movers = self.movers(point);
            if movers.is_empty() {
                return Some((rank, self.steps_to(point)));
            }
            if let Some((&last, earlier)) = picks.split_last() {
                self.offer_choice(point, &movers, earlier, last + 1);
                if !self.is_possible(point, &movers, &picks) {
                    continue;
                }
            }
            match picks.len() < movers.len() {
                true => self.offer_choice(
                    point,
                    &movers,
                    &picks,
                    self.first_pick(point, &movers, &picks),
                ),
                false => self.take_step(point, &movers, &picks),
            }
        }
    }

    /// Says whether a point is worth going on from, as none before it is as good.
    fn settle(&mut self, index: usize, budget: &mut Budget) -> bool {
        let (point, bounds) = (&self.points[index], self.problem.bounds);
        let earlier = self.settled.entry(point.stands.clone()).or_default();
        let beats = |&other: &usize| {
            let mut totals = self.points[other].totals.iter().zip(&point.totals);
            totals.all(|(&old, &new)| bounds.no_tighter_as_one_of_several(old, new))
        };
        budget.spend(earlier.len() / 4);
        let is_new = !earlier.iter().any(beats);
        earlier.extend(is_new.then_some(index));
        is_new
    }

    /// The paths that take the next step: all that are between domains, or else those that cross the
    /// earliest domain. There are none at the end.
    fn movers(&self, point: usize) -> ByPath<usize> {
        let stands = &self.points[point].stands;
        let turn = |&path: &usize| {
            stands[path].entering.map(|it| (it.is_last, self.problem.turns[it.domain.index()]))
        };
        let is_on_its_way =
            |&path: &usize| stands[path].node != self.problem.course(path).overlay.end;
        let waiting = (0..stands.len()).filter(is_on_its_way);
        let earliest = waiting.clone().map(|path| turn(&path)).min();
        waiting.filter(|path| Some(turn(path)) == earliest).collect()
    }

    fn choices(&self, point: usize, path: usize) -> &'a [Choice] {
        self.guides[path].choices(self.problem.course(path), self.points[point].stands[path].node)
    }

    /// The least rank that is still to come for a walk.
    fn to_go(&self, path: usize, stand: Stand) -> Option<Rank> {
        let guide = &self.guides[path];
        if stand.entering.is_none() {
            return guide.distance(stand.node);
        }
        let choices = guide.choices(self.problem.course(path), stand.node);
        choices.iter().find(|it| it.crosses == stand.entering).map(|it| it.to_go)
    }

    /// The least rank of whole walks through `point`, if the first of `movers` take `picks`.
    fn least(&self, point: usize, movers: &[usize], picks: &[usize]) -> Option<Rank> {
        let Point { stands, totals, .. } = &self.points[point];
        let least = |path: usize| {
            let to_go = match movers.iter().zip(picks).find(|(mover, _)| **mover == path) {
                Some((_, &pick)) => self.choices(point, path)[pick].to_go,
                None => self.to_go(path, stands[path])?,
            };
            Some(rank_of(totals[path].rank()) + to_go)
        };
        (0..stands.len()).map(least).sum()
    }

    fn offer_point(&mut self, point: Point) {
        self.points.push(point);
        self.offer(self.points.len() - 1, &[], ByPath::new());
    }

    fn offer(&mut self, point: usize, movers: &[usize], picks: ByPath<usize>) {
        if let Some(least) = self.least(point, movers, &picks) {
            self.queue.push((Reverse(least), self.trials.len()));
            self.trials.push(Trial { point, picks });
        }
    }

    /// Two walks that nothing tells apart take their choices in ascending order.
    fn first_pick(&self, point: usize, movers: &[usize], earlier: &[usize]) -> usize {
        let Point { stands, totals, .. } = &self.points[point];
        let state = |path: usize| (stands[path], totals[path], Arc::as_ptr(&self.guides[path]));
        let is_twin = |_: &usize| state(movers[earlier.len() - 1]) == state(movers[earlier.len()]);
        earlier.last().copied().filter(is_twin).unwrap_or(0)
    }

    /// Queues the best choice of the next mover, from its choice `from` on.
    fn offer_choice(&mut self, point: usize, movers: &[usize], earlier: &[usize], from: usize) {
        let path = movers[earlier.len()];
        let is_open = |choice: &Choice| match self.points[point].stands[path].entering {
            // The best transit of a domain stands for entering it.
            None => !choice.is_further,
            entering => choice.crosses == entering,
        };
        if let Some(skipped) = self.choices(point, path).iter().skip(from).position(is_open) {
            self.offer(point, movers, earlier.iter().copied().chain([from + skipped]).collect());
        }
    }

    /// The choice, unless it is only to enter a domain.
    fn taken(&self, point: usize, path: usize, pick: usize) -> Option<Choice> {
        let choice = self.choices(point, path)[pick];
        (choice.crosses == self.points[point].stands[path].entering).then_some(choice)
    }

    /// Whether the last of `picks` keeps within the bounds, and clear of the other walks.
    fn is_possible(&self, point: usize, movers: &[usize], picks: &[usize]) -> bool {
        let (problem, last) = (self.problem, picks.len() - 1);
        let path = movers[last];
        let Some(choice) = self.taken(point, path, picks[last]) else { return true };
        let (course, Point { stands, totals, .. }) = (problem.course(path), &self.points[point]);
        let mut exclusive = course.uses(choice.edge).iter().filter(|&&it| problem.is_exclusive(it));
        let is_taken = |resource| {
            let is_picked = |(&other, &pick): (&usize, &usize)| {
                let uses = |it: Choice| problem.course(other).uses(it.edge).contains(resource);
                self.taken(point, other, pick).is_some_and(uses)
            };
            let stands_there = |(other, stand): (usize, &Stand)| {
                other != path && problem.course(other).overlay.holds(stand.node, *resource)
            };
            movers[..last].iter().zip(picks).any(is_picked)
                || stands.iter().enumerate().any(stands_there)
        };
        self.fits(path, totals[path] + course.edge(choice.edge).total, choice.target)
            && !exclusive.any(is_taken)
    }

    /// Whether a walk that has come to `node` with `total` can end within the bounds.
    fn fits(&self, path: usize, total: Metrics, node: NodeIndex) -> bool {
        let to_go = self.guides[path].to_go.at(node.index());
        to_go.is_some_and(|to_go| self.problem.bounds.admit(total + to_go.metrics))
    }

    fn take_step(&mut self, point: usize, movers: &[usize], picks: &[usize]) {
        let (problem, mut stands) = (self.problem, self.points[point].stands.clone());
        let (crossed, mut parts) = (stands[movers[0]].entering, ByPath::new());
        for (&path, &pick) in movers.iter().zip(picks) {
            match self.taken(point, path, pick) {
                Some(Choice { edge, target, .. }) => {
                    stands[path] = Stand { node: target, entering: None };
                    parts.push(Part { path, edge });
                }
                None => stands[path].entering = self.choices(point, path)[pick].crosses,
            }
        }
        if let Some(Crossing { domain, .. }) = crossed {
            let group = problem.group(domain, parts);
            if self.answers.overfull(problem, &group, &self.case.bans).is_some() {
                return;
            } else if let Some(steps) = self.known_steps(&group) {
                return steps.into_iter().for_each(|step| self.arrive(point, stands.clone(), step));
            }
            parts = group.parts;
        }
        let listed = |part: Part| (part, problem.course(part.path).edge(part.edge).total);
        self.arrive(point, stands, parts.into_iter().map(listed).collect());
    }

    /// The ways for `group` to cross, if its child has said more than its path list does.
    fn known_steps(&self, group: &Group) -> Option<Vec<Step>> {
        if self.case.surcharge(group.domain).is_some() {
            return None;
        }
        let sets = self.answers.about(self.problem, group, &self.case.bans).sets?;
        let parts = || group.parts.iter().copied();
        Some(
            sets.iter().map(|set| parts().zip(set.iter().map(|way| way.total)).collect()).collect(),
        )
    }

    fn arrive(&mut self, from: usize, stands: ByPath<Stand>, step: Step) {
        let mut totals = self.points[from].totals.clone();
        for &(Part { path, .. }, metrics) in &step {
            totals[path] = totals[path] + metrics;
            if !self.fits(path, totals[path], stands[path].node) {
                return;
            }
        }
        self.offer_point(Point { stands, totals, came: Some((from, step)) });
    }

    fn steps_to(&self, point: usize) -> Vec<Step> {
        let came = |point: usize| self.points[point].came.as_ref();
        let back = std::iter::successors(came(point), |(before, _)| came(*before));
        let mut steps: Vec<_> = back.map(|(_, step)| step.clone()).collect();
        steps.reverse();
        steps
    }
}
