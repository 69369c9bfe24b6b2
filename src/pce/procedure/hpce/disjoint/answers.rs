//! What the children have said of their domains, and what they must still be asked.

use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::course::{Ban, KnownBottleneck};
use super::{Bans, Problem};
use crate::model::{DomainId, Route, Shared, sorted_set};
use crate::pce::procedure::hpce::overlay::Transit;
use crate::pcep::{AskedTransit, ReplyBody, WaysAsked};

/// One edge of one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub path: usize,
    pub edge: EdgeIndex,
}

/// Transits of one domain that must keep clear of each other, in the order of a question.
#[derive(Debug, Clone)]
pub struct Group {
    pub domain: DomainId,
    pub parts: SmallVec<[Part; 2]>,
}

pub type Question = (DomainId, SmallVec<[AskedTransit; 2]>);

/// One way for each part of a group.
pub type WaySet = Vec<Route>;

/// What is known of a group.
pub struct Known<'a> {
    /// The best sets, cheapest first. While a question is `open`, they are only lower bounds.
    pub sets: Option<&'a [WaySet]>,
    pub open: Option<Question>,
}

#[derive(Debug, Default)]
pub struct Answers {
    sets: FxHashMap<Question, Vec<WaySet>>,
    pub bottlenecks: Vec<KnownBottleneck>,
}

impl Problem {
    fn transit(&self, part: Part) -> &Transit {
        self.course(part.path).transit(part.edge).expect("a group holds only transits")
    }

    /// `parts` are transits of `domain`, by path and then in the path's order.
    pub fn group(&self, domain: DomainId, mut parts: SmallVec<[Part; 2]>) -> Group {
        // Paths that are alike then put one question, whichever of them takes which transit.
        if self.are_alike() {
            let first = |path| parts.iter().find(|it| it.path == path).map(|&it| self.transit(it));
            let mut keyed: SmallVec<[_; 2]> =
                parts.iter().map(|&it| (first(it.path), it)).collect();
            keyed.sort_by_key(|&(first, part)| (first, part.path));
            parts = keyed.into_iter().map(|(_, part)| part).collect();
        }
        Group { domain, parts }
    }

    /// The question about `group` that names no ban but the other path's end points.
    fn first_question(&self, group: &Group) -> Question {
        let paths = group.parts.chunk_by(|a, b| a.path == b.path).zip(0..);
        let parts = paths.flat_map(|(parts, nth)| parts.iter().map(move |&part| (part, nth)));
        let asked = |(part, nth): (Part, u32)| {
            let taken = self.taken_ends(part.path).filter(|it| it.domains.contains(&group.domain));
            AskedTransit {
                stops: self.transit(part).stops.clone(),
                avoid: sorted_set(taken.map(|end| Shared::Router(end.id)).collect()),
                path: if self.are_alike() { nth } else { part.path as u32 },
            }
        };
        (group.domain, parts.map(asked).collect())
    }
}

fn forbids(bans: &[Ban], transit: &Transit, resource: Shared) -> bool {
    let has = |ban| bans.binary_search(&ban).is_ok();
    has(Ban::Use(resource))
        || matches!(resource, Shared::Router(router)
            if has(Ban::Pass(transit.domain, router)) && !transit.stops.contains(&router))
}

impl Answers {
    pub fn learn(&mut self, asked: WaysAsked, reply: ReplyBody) {
        let WaysAsked { domain, transits, .. } = asked;
        let routes: Vec<_> = reply.routes().cloned().collect();
        let fits =
            |(way, asked): (&Route, &AskedTransit)| [&way.start, &way.end()] == asked.ends().both();
        let sets = routes.chunks_exact(transits.len());
        let sets =
            sets.filter(|set| set.iter().zip(&transits).all(fits)).map(<[Route]>::to_vec).collect();
        self.sets.insert((domain, transits.into()), sets);
        if let ReplyBody::Bottleneck(bottleneck) = reply
            && !self
                .bottlenecks
                .iter()
                .any(|it| (it.domain, &it.bottleneck) == (domain, &bottleneck))
        {
            self.bottlenecks.push(KnownBottleneck { domain, bottleneck: *bottleneck });
        }
    }

    /// A ban goes into a question only once an answer has broken it, so that one answer serves
    /// under many sets of bans.
    pub fn about(&self, problem: &Problem, group: &Group, bans: &Bans) -> Known<'_> {
        let (mut question, mut lower_bounds) = (problem.first_question(group), None);
        while let Some(sets) = self.sets.get(&question) {
            let mut is_broken = false;
            for (index, (&part, asked)) in group.parts.iter().zip(&mut question.1).enumerate() {
                for &resource in sets.iter().flat_map(|set| &set[index].shared) {
                    if forbids(&bans[part.path], problem.transit(part), resource)
                        && let Err(place) = asked.avoid.binary_search(&resource)
                    {
                        asked.avoid.insert(place, resource);
                        is_broken = true;
                    }
                }
            }
            if !is_broken {
                return Known { sets: Some(sets), open: None };
            }
            lower_bounds = Some(&sets[..]);
        }
        Known { sets: lower_bounds, open: Some(question) }
    }

    /// If more paths of `group` leave a known bottleneck than it can carry: the ban on leaving it,
    /// and paths of which one must take that ban.
    pub fn overfull(
        &self,
        problem: &Problem,
        group: &Group,
        bans: &Bans,
    ) -> Option<(Ban, Vec<usize>)> {
        let own = self.bottlenecks.iter().enumerate().filter(|(_, it)| it.domain == group.domain);
        own.into_iter().find_map(|(index, known)| {
            let needs_it = |&&part: &&Part| {
                let (bans, avoid) = (&bans[part.path], &known.bottleneck.avoid);
                // The ban that follows holds for the whole path, so its premise must too.
                known.is_left_by(problem.transit(part))
                    && avoid.iter().all(|&it| bans.binary_search(&Ban::Use(it)).is_ok())
            };
            let mut paths: Vec<_> = group.parts.iter().filter(needs_it).map(|it| it.path).collect();
            paths.dedup();
            let too_many = known.bottleneck.capacity as usize + 1;
            Some((Ban::Leave(index), paths.get(..too_many)?.to_vec()))
        })
    }
}
