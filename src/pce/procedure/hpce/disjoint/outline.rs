//! The edges of each path, before the ways across the domains are filled in.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::answers::{Group, Part, WaySet};
use super::course::Ban;
use super::lockstep::Step;
use super::{Problem, Split};
use crate::cspf::{Budget, Rank, rank_of};
use crate::model::{DomainId, Metrics, Route, Shared};
use crate::pce::procedure::hpce::Found;

/// With more transits in a domain than this, their pairs are too many to ask about.
const MOST_TRANSITS_IN_PAIRS: usize = 6;

#[derive(Debug)]
pub struct Outline {
    /// By path: its edges in order, each with the metrics that the search charged for it.
    paths: Vec<Vec<(Part, Metrics)>>,
    /// All the transits of each domain that is crossed.
    pub groups: Vec<Group>,
}

/// A choice of ways for the first few groups.
struct Filling<'a> {
    sets: Vec<&'a WaySet>,
    /// By path.
    totals: SmallVec<[Metrics; 2]>,
}

pub fn rank_of_all(metrics: impl IntoIterator<Item = Metrics>) -> Rank {
    metrics.into_iter().map(|it| rank_of(it.rank())).sum()
}

impl Outline {
    pub fn new(problem: &Problem, steps: &[Step]) -> Self {
        let mut paths = vec![Vec::<(Part, Metrics)>::new(); problem.paths];
        let arrival = |part: Part| problem.course(part.path).overlay.arrival(part.edge);
        for &(part, metrics) in steps.iter().flatten() {
            // A walk may go round in a circle, only to cross a domain in another step.
            let path = &mut paths[part.path];
            match path.iter().position(|&(earlier, _)| arrival(earlier) == arrival(part)) {
                Some(first_visit) => path.truncate(first_visit + 1),
                None => path.push((part, metrics)),
            }
        }
        let mut by_domain = BTreeMap::<_, SmallVec<_>>::new();
        for &(part, _) in paths.iter().flatten() {
            if let Some(transit) = problem.course(part.path).transit(part.edge) {
                by_domain.entry(transit.domain).or_default().push(part);
            }
        }
        let groups = by_domain.into_iter().map(|(domain, parts)| problem.group(domain, parts));
        Self { groups: groups.collect(), paths }
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.paths.iter().flatten().map(|&(part, _)| part)
    }

    /// How much more the search charged for the transits of `domain` than the path list says.
    pub fn paid(&self, problem: &Problem, domain: DomainId) -> Rank {
        let crosses_it = |(part, _): &&(Part, Metrics)| {
            problem.course(part.path).transit(part.edge).is_some_and(|it| it.domain == domain)
        };
        let extra = |&(part, metrics): &(Part, Metrics)| {
            rank_of_all([metrics]).saturating_sub(problem.listed(&[part]))
        };
        self.paths.iter().flatten().filter(crosses_it).map(extra).sum()
    }

    /// Each two transits of a domain that has a few, and that some path crosses more than once.
    pub fn pairs(&self, problem: &Problem) -> Vec<Group> {
        let mut pairs = Vec::new();
        for Group { domain, parts } in &self.groups {
            let comes_back = parts.windows(2).any(|two| two[0].path == two[1].path);
            if comes_back && (3..=MOST_TRANSITS_IN_PAIRS).contains(&parts.len()) {
                for (index, &later) in parts.iter().enumerate() {
                    pairs.extend(parts[..index].iter().map(|&earlier| {
                        let mut two = SmallVec::from([earlier, later]);
                        two.sort_by_key(|part| part.path);
                        problem.group(*domain, two)
                    }));
                }
            }
        }
        pairs
    }

    /// One split for each thing that two paths use, or one path twice. `ways` are those of the first
    /// few groups.
    pub fn conflicts(&self, problem: &Problem, ways: &[&WaySet]) -> Vec<Split> {
        // Each use comes with the ban that would take away only that one, if it is of a router.
        let mut uses: Vec<(Shared, usize, Option<Ban>)> = Vec::new();
        for Part { path, edge } in self.parts() {
            let course = problem.course(path);
            let stop = course.overlay.arrival(edge).map(|(at, passed)| Ban::Stop(at, passed));
            uses.extend(course.uses(edge).iter().map(|&resource| (resource, path, stop)));
        }
        for (group, set) in self.groups.iter().zip(ways) {
            for (part, way) in group.parts.iter().zip(*set) {
                let pass = |resource| match resource {
                    Shared::Router(router) => Some(Ban::Pass(group.domain, router)),
                    _ => None,
                };
                uses.extend(way.shared.iter().map(|&it| (it, part.path, pass(it))));
            }
        }
        uses.sort_unstable();
        let split = |pair: &[(Shared, usize, Option<Ban>)]| match *pair {
            [(resource, ..), (other, ..)] if resource != other => None,
            [(Shared::Router(_), path, Some(one)), (_, same, Some(other))] if path == same => {
                Some(vec![(path, one), (path, other)])
            }
            [(resource, one, _), (_, other, _)]
                if one != other && problem.is_exclusive(resource) =>
            {
                Some(vec![(one, Ban::Use(resource)), (other, Ban::Use(resource))])
            }
            _ => None,
        };
        uses.windows(2).filter_map(split).collect()
    }

    /// The cheapest choice of one of its `options` for each group that keeps every path within the
    /// bounds, and its rank.
    pub fn cheapest_ways<'a>(
        &self,
        problem: &Problem,
        options: &[&'a [WaySet]],
        budget: &mut Budget,
    ) -> Option<(Rank, Vec<&'a WaySet>)> {
        let between_domains = |edges: &Vec<(Part, Metrics)>| {
            let is_link =
                |(part, _): &&(Part, _)| problem.course(part.path).transit(part.edge).is_none();
            edges.iter().filter(is_link).map(|&(_, metrics)| metrics).sum()
        };
        let totals = self.paths.iter().map(between_domains).collect();
        let (bounds, mut kept) = (problem.bounds, vec![Filling { sets: Vec::new(), totals }]);
        for (group, &options) in self.groups.iter().zip(options) {
            let mut longer = Vec::new();
            for (filling, set) in
                kept.iter().flat_map(|it| options.iter().map(move |set| (it, set)))
            {
                let mut totals = filling.totals.clone();
                for (part, way) in group.parts.iter().zip(set) {
                    totals[part.path] = totals[part.path] + way.total;
                }
                budget.spend(1 + filling.sets.len()).then_some(())?;
                if totals.iter().all(|&total| bounds.admit(total)) {
                    longer.push(Filling { sets: [&filling.sets[..], &[set]].concat(), totals });
                }
            }
            longer.sort_by_key(|filling| rank_of_all(filling.totals.iter().copied()));
            kept.clear();
            for new in longer {
                let beats = |old: &Filling| {
                    let mut totals = old.totals.iter().zip(&new.totals);
                    totals.all(|(&old, &new)| bounds.no_tighter_as_one_of_several(old, new))
                };
                budget.spend(kept.len() / 8).then_some(())?;
                if !kept.iter().any(beats) {
                    kept.push(new);
                }
            }
        }
        kept.into_iter().next().map(|best| (rank_of_all(best.totals), best.sets))
    }

    /// The whole paths, given one set of ways for each group.
    pub fn filled(&self, problem: &Problem, ways: &[&WaySet]) -> Vec<Found> {
        let groups = self.groups.iter().zip(ways);
        let across: Vec<(&Part, &Route)> =
            groups.flat_map(|(group, set)| group.parts.iter().zip(*set)).collect();
        let piece = |&(part, _): &(Part, Metrics)| {
            let edge = problem.course(part.path).edge(part.edge);
            let way = across.iter().find(|(it, _)| **it == part).map(|&(_, way)| way);
            Some((edge.visit, edge.way.route().or(way)?))
        };
        self.paths.iter().map(|edges| Found::joining(edges.iter().filter_map(piece))).collect()
    }
}
