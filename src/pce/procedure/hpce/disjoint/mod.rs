//! How the parent finds diverse paths, and the best path through via nodes. In both, parts of the
//! answer must keep clear of each other inside domains that the parent cannot see into.
//!
//! The path lists serve as lower bounds. The parent takes the best walks by what it knows
//! (`lockstep.rs`), asks each child for disjoint ways for the transits of its domain, and searches
//! again with the answers. What that search cannot see is settled by branching: where two paths want
//! the same thing, each in turn is banned from it. The cases are taken best first, until none can
//! beat the best paths found.

mod answers;
mod course;
mod lockstep;
mod outline;
mod room;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::answers::{Answers, Group, Part, Question, WaySet};
use self::course::{Ban, Course, Guide};
use self::lockstep::{Lockstep, Step};
use self::outline::{Outline, rank_of_all};
use super::Found;
use crate::cspf::{Budget, DisjointRules, Rank, UNREACHED};
use crate::model::{Bounds, Diversity, DomainId, EndPoints, PathList, Router, Shared, sorted_set};
use crate::pce::{DomainMap, disjoint_rules};
use crate::pcep::{PathRequest, ReplyBody, WaysAsked};

/// What a question to a child is charged to the work limit, so that the limit bounds messages too.
const STEPS_PER_QUESTION: usize = 1_000;
/// How many conflicts are tried to find the one whose alternatives cost most.
const CONFLICTS_TRIED: usize = 16;

/// By path, each in ascending order.
type Bans = Vec<Vec<Ban>>;
/// Bans of which every answer heeds at least one, each with its path.
type Split = Vec<(usize, Ban)>;

/// What stays the same while one request is worked on.
#[derive(Debug)]
struct Problem {
    paths: usize,
    /// One for all the paths, or one for each if their end points differ.
    courses: Vec<Course>,
    /// `None` for a single path.
    rules: Option<DisjointRules<'static>>,
    ends: [EndPoints<Router>; 2],
    bounds: Bounds,
    /// By domain: its place in the order in which the walks cross the domains.
    turns: Vec<usize>,
}

/// The answers that heed some bans, and cost in some domains at least so much more than their
/// transits do in the path lists.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Case {
    bans: Bans,
    /// In ascending order of domain.
    surcharges: Vec<(DomainId, Rank)>,
}

/// The parent's search for one request.
#[derive(Debug)]
pub struct DisjointSearch {
    problem: Problem,
    answers: Answers,
    /// By course and bans.
    guides: FxHashMap<(usize, Vec<Ban>), Arc<Guide>>,
    /// Lower bounds on rank, with indexes into `cases`. Among equals the newest goes first.
    agenda: BinaryHeap<(Reverse<Rank>, usize)>,
    cases: Vec<Case>,
    seen: FxHashSet<Case>,
    /// What the children have just been asked about, and in which case.
    asked_about: Option<(Outline, usize)>,
    best: Option<(Rank, Vec<Found>)>,
}

impl Problem {
    fn new(
        known: (&DomainMap, &[Option<PathList>]),
        request: &PathRequest,
        budget: &mut Budget,
    ) -> Self {
        let (diversity, ends) =
            (request.diversity(), [0, 1].map(|path| request.ends(path).map(|&it| it.clone())));
        let end_domains = diversity.filter(|it| it.domains).map(|_| request.end_domains());
        let mut course =
            |request: &PathRequest| Course::new(known, request, end_domains.as_deref(), budget);
        let courses =
            std::iter::once(request).chain(&request.second_request()).map(&mut course).collect();
        let rules = diversity.map(|it| disjoint_rules(request, it).with_every_srlg());
        let (paths, bounds) = (request.id_count() as usize, request.bounds);
        let mut problem = Self { paths, courses, rules, ends, bounds, turns: Vec::new() };
        problem.turns = problem.order_domains(known.0.domain_count());
        problem
    }

    /// The domains that come nearest to the end are crossed last.
    fn order_domains(&self, count: usize) -> Vec<usize> {
        let overlay = &self.courses[0].overlay;
        let (to_go, mut nearest) =
            (overlay.to_go(Bounds::default(), |_| true), vec![UNREACHED; count]);
        for edge in overlay.graph.raw_edges() {
            if let Some((transit, to_go)) =
                edge.weight.way.transit().zip(to_go.at(edge.source().index()))
            {
                nearest[transit.domain.index()] = nearest[transit.domain.index()].min(to_go.rank);
            }
        }
        let mut order = Vec::from_iter(0..count);
        order.sort_by_key(|&domain| Reverse(nearest[domain]));
        let mut turns = vec![0; count];
        order.into_iter().enumerate().for_each(|(turn, domain)| turns[domain] = turn);
        turns
    }

    fn course_index(&self, path: usize) -> usize {
        path.min(self.courses.len() - 1)
    }

    fn course(&self, path: usize) -> &Course {
        &self.courses[self.course_index(path)]
    }

    /// Whether any path could take the place of any other.
    fn are_alike(&self) -> bool {
        self.courses.len() == 1
    }

    /// What `parts` cost in the path lists.
    fn listed(&self, parts: &[Part]) -> Rank {
        rank_of_all(parts.iter().map(|part| self.course(part.path).edge(part.edge).total))
    }

    fn is_exclusive(&self, resource: Shared) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.is_exclusive(resource))
    }

    /// The end points of the other path that `path` may not pass.
    fn taken_ends(&self, path: usize) -> impl Iterator<Item = &Router> {
        let others = self.ends[usize::from(path == 0)].both();
        others.into_iter().filter(|end| self.is_exclusive(Shared::Router(end.id)))
    }

    fn diversity(&self) -> Option<Diversity> {
        self.rules.as_ref().map(|rules| Diversity { paths: 2, ..rules.diversity })
    }
}

impl Case {
    fn surcharge(&self, domain: DomainId) -> Option<Rank> {
        self.surcharges.iter().find(|(it, _)| *it == domain).map(|&(_, rank)| rank)
    }

    fn with_surcharge(mut self, domain: DomainId, rank: Rank) -> Self {
        self.surcharges.retain(|(it, _)| *it != domain);
        self.surcharges.push((domain, rank));
        self.surcharges.sort_unstable();
        self
    }

    fn with_ban(mut self, (path, ban): (usize, Ban)) -> Self {
        if let Err(place) = self.bans[path].binary_search(&ban) {
            self.bans[path].insert(place, ban);
        }
        self
    }
}

/// The split between the answers that lack one of `parts`.
fn without_one_of(parts: impl IntoIterator<Item = Part>) -> Split {
    parts.into_iter().map(|Part { path, edge }| (path, Ban::Take(edge))).collect()
}

impl DisjointSearch {
    /// `known` is the domain map, and the path list of each domain.
    pub fn new(
        known: (&DomainMap, &[Option<PathList>]),
        request: &PathRequest,
        budget: &mut Budget,
    ) -> Self {
        let problem = Problem::new(known, request, budget);
        let (answers, guides, agenda, cases, seen) = Default::default();
        let mut search =
            Self { problem, answers, guides, agenda, cases, seen, asked_about: None, best: None };
        search.start_again(request.bounds);
        search
    }

    /// Seeks the best paths within `bounds`, which limit the same metrics as the request's. What the
    /// children have said still holds.
    pub fn start_again(&mut self, bounds: Bounds) {
        self.problem.bounds = bounds;
        (self.agenda, self.cases, self.seen, self.asked_about, self.best) = Default::default();
        let problem = &self.problem;
        let ends =
            |path| problem.taken_ends(path).map(|end| Ban::Use(Shared::Router(end.id))).collect();
        let bans = (0..problem.paths).map(ends).map(sorted_set).collect();
        self.add(0, Case { bans, surcharges: Vec::new() });
    }

    pub fn learn(&mut self, asked: WaysAsked, reply: ReplyBody) {
        self.answers.learn(asked, reply);
    }

    /// The best paths so far.
    pub fn take_found(&mut self) -> Vec<Found> {
        self.best.take().map(|(_, found)| found).unwrap_or_default()
    }

    /// Searches on, and returns what the children must be asked. If that is nothing, it is done.
    pub fn advance(&mut self, budget: &mut Budget) -> Vec<WaysAsked> {
        // The walks that were asked about are often an answer, if not the best. It is kept even past
        // the work limit.
        if let Some((outline, case)) = self.asked_about.take() {
            self.try_to_fill(&outline, case, &mut Budget::new(STEPS_PER_QUESTION as u64));
        }
        let is_in_doubt = self.best.is_none() && self.problem.paths > 1;
        if is_in_doubt && !room::has_room(&self.problem, &self.answers.bottlenecks, budget) {
            return Vec::new();
        }
        while let Some((Reverse(at_least), case)) = self.agenda.pop() {
            if at_least >= self.best_rank() || budget.is_exhausted() {
                break;
            }
            let open = self.examine(case, at_least, budget);
            if !open.is_empty() {
                budget.spend(STEPS_PER_QUESTION * open.len());
                let diversity = self.problem.diversity();
                let asked = |(domain, transits): Question| WaysAsked {
                    domain,
                    transits: transits.into_vec(),
                    count: 1,
                    diversity,
                };
                return open.into_iter().map(asked).collect();
            }
        }
        Vec::new()
    }

    fn best_rank(&self) -> Rank {
        self.best.as_ref().map_or(UNREACHED, |&(rank, _)| rank)
    }

    fn add(&mut self, at_least: Rank, mut case: Case) {
        if self.problem.are_alike() {
            case.bans.sort_unstable();
        }
        if self.seen.insert(case.clone()) {
            self.agenda.push((Reverse(at_least), self.cases.len()));
            self.cases.push(case);
        }
    }

    fn split(&mut self, case: usize, at_least: Rank, split: Split, budget: &mut Budget) {
        for ban in split {
            let stricter = self.cases[case].clone().with_ban(ban);
            budget.spend(stricter.bans.iter().map(|bans| 4 + bans.len()).sum());
            self.add(at_least, stricter);
        }
    }

    fn guide(&mut self, path: usize, bans: Vec<Ban>, budget: &mut Budget) -> Arc<Guide> {
        let Self { problem, answers, guides, .. } = self;
        let guide =
            guides.entry((problem.course_index(path), bans)).or_insert_with_key(|(_, bans)| {
                let course = problem.course(path);
                Arc::new(Guide::new(course, (bans, &answers.bottlenecks), problem.bounds, budget))
            });
        Arc::clone(guide)
    }

    /// Finds the best walks of a case. They end it, or split it, or leave it to wait for the answers
    /// to the questions that are returned.
    fn examine(&mut self, index: usize, at_least: Rank, budget: &mut Budget) -> BTreeSet<Question> {
        let case = self.cases[index].clone();
        let guides: Vec<_> = case
            .bans
            .iter()
            .enumerate()
            .map(|(path, bans)| self.guide(path, bans.clone(), budget))
            .collect();
        let surcharges: Rank = case.surcharges.iter().map(|&(_, rank)| rank).sum();
        let lockstep = Lockstep::new(&self.problem, &self.answers, &case, &guides);
        let Some((rank, steps)) = lockstep.run(self.best_rank().saturating_sub(surcharges), budget)
        else {
            return BTreeSet::new();
        };
        let at_least = at_least.max(rank + surcharges);
        if self.agenda.peek().is_some_and(|&(Reverse(next), _)| next < at_least) {
            self.agenda.push((Reverse(at_least), index));
            return BTreeSet::new();
        }
        let outline = Outline::new(&self.problem, &steps);
        if let Some(split) = self.dearest(self.objections(&outline, index), index, budget) {
            self.split(index, at_least, split, budget);
            return BTreeSet::new();
        }
        // Where a path comes back to a domain, two transits mostly make the trouble. They are a far
        // easier question than all together, and make a narrower split.
        let pairs = outline.pairs(&self.problem);
        let first = if pairs.is_empty() { &outline.groups } else { &pairs };
        let mut open =
            self.open_questions(&[&self.crossings(&case, &steps)[..], first].concat(), &case);
        if open.is_empty() {
            if self.charge(&pairs, &outline, (index, at_least), budget) {
                return open;
            }
            open = self.open_questions(&outline.groups, &case);
        }
        if open.is_empty() {
            self.conclude(&outline, index, at_least, budget);
        } else {
            self.agenda.push((Reverse(at_least), index));
            self.asked_about = Some((outline, index));
        }
        open
    }

    /// What is wrong with `outline` that needs no question to be seen.
    fn objections(&self, outline: &Outline, case: usize) -> Vec<Split> {
        let overfull = outline.groups.iter().filter_map(|group| {
            let (ban, paths) =
                self.answers.overfull(&self.problem, group, &self.cases[case].bans)?;
            Some(paths.into_iter().map(|path| (path, ban)).collect())
        });
        overfull.chain(outline.conflicts(&self.problem, &[])).collect()
    }

    /// The least that a side of `split` adds to the best walk of its path.
    fn least_detour(&mut self, split: &Split, case: usize, budget: &mut Budget) -> Rank {
        let detour = |&(path, ban): &(usize, Ban)| {
            let (start, bans) =
                (self.problem.course(path).overlay.start, self.cases[case].bans[path].clone());
            let after =
                self.guide(path, sorted_set([&bans[..], &[ban]].concat()), budget).distance(start);
            let before = self.guide(path, bans, budget).distance(start);
            after.zip(before).map_or(UNREACHED, |(after, before)| after - before)
        };
        split.iter().map(detour).min().unwrap_or(UNREACHED)
    }

    /// Of the first few `splits`, the one that raises the lower bound furthest, and so leaves the
    /// least to search.
    fn dearest(&mut self, splits: Vec<Split>, case: usize, budget: &mut Budget) -> Option<Split> {
        if splits.len() <= 1 {
            return splits.into_iter().next();
        }
        let tried = splits.into_iter().take(CONFLICTS_TRIED).rev();
        tried.max_by_key(|split| self.least_detour(split, case, budget))
    }

    /// The transits that cross together in the `steps` of a search, where their cost has counted.
    fn crossings(&self, case: &Case, steps: &[Step]) -> Vec<Group> {
        let problem = &self.problem;
        let crossing = |step: &Step| {
            let &(first, _) = step.first()?;
            let domain = problem.course(first.path).transit(first.edge)?.domain;
            let mut parts: SmallVec<[Part; 2]> = step.iter().map(|&(part, _)| part).collect();
            parts.sort_by_key(|part| part.path);
            case.surcharge(domain).is_none().then(|| problem.group(domain, parts))
        };
        steps.iter().filter_map(crossing).collect()
    }

    fn open_questions(&self, groups: &[Group], case: &Case) -> BTreeSet<Question> {
        groups
            .iter()
            .filter_map(|it| self.answers.about(&self.problem, it, &case.bans).open)
            .collect()
    }

    /// The sets of ways for each group of `outline`; `None` while some are still to be asked for.
    fn options(&self, outline: &Outline, case: usize) -> Option<Vec<&[WaySet]>> {
        let known = outline
            .groups
            .iter()
            .map(|it| self.answers.about(&self.problem, it, &self.cases[case].bans));
        known.map(|known| known.sets.filter(|_| known.open.is_none())).collect()
    }

    /// Keeps the best paths that follow `outline`, if they beat all so far. If they meet each other,
    /// returns the splits that would part them.
    fn try_to_fill(&mut self, outline: &Outline, case: usize, budget: &mut Budget) -> Vec<Split> {
        let options = self.options(outline, case);
        let ways = options.and_then(|it| outline.cheapest_ways(&self.problem, &it, budget));
        let Some((rank, ways)) = ways else { return Vec::new() };
        let conflicts = outline.conflicts(&self.problem, &ways);
        if conflicts.is_empty() && rank < self.best_rank() {
            self.best = Some((rank, outline.filled(&self.problem, &ways)));
        }
        conflicts
    }

    /// Deals with an outline of which everything is known.
    fn conclude(&mut self, outline: &Outline, index: usize, at_least: Rank, budget: &mut Budget) {
        let conflicts = self.try_to_fill(outline, index, budget);
        if self.best_rank() > at_least
            && !self.charge(&outline.groups, outline, (index, at_least), budget)
        {
            // With no conflict, a bound has made the paths dearer, and this outline is done with.
            let split = self.dearest(conflicts, index, budget);
            self.split(
                index,
                at_least,
                split.unwrap_or_else(|| without_one_of(outline.parts())),
                budget,
            );
        }
    }

    /// Splits a case on the one of `groups` whose cost the search has underrated most, if there is
    /// such a group. An answer lacks one of its transits, or pays what they cost together.
    fn charge(
        &mut self,
        groups: &[Group],
        outline: &Outline,
        (index, at_least): (usize, Rank),
        budget: &mut Budget,
    ) -> bool {
        let (problem, case) = (&self.problem, &self.cases[index]);
        let rated = groups.iter().filter_map(|group| {
            let sets = self.answers.about(problem, group, &case.bans).sets?;
            let cost = sets.iter().map(|set| rank_of_all(set.iter().map(|way| way.total))).min();
            let surcharge = cost.map(|cost| cost.saturating_sub(problem.listed(&group.parts)));
            let paid =
                case.surcharge(group.domain).unwrap_or_else(|| outline.paid(problem, group.domain));
            Some((surcharge.unwrap_or(UNREACHED).checked_sub(paid + 1)?, group, surcharge))
        });
        let Some((_, group, surcharge)) = rated.max_by_key(|&(excess, ..)| excess) else {
            return false;
        };
        if let Some(dearer) = surcharge.map(|it| case.clone().with_surcharge(group.domain, it)) {
            self.add(at_least, dearer);
        }
        self.split(index, at_least, without_one_of(group.parts.iter().copied()), budget);
        true
    }
}
