//! Domain sequences in order of length, and the tree of domains for a multipoint request.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::DomainMap;
use crate::model::{Constraints, DomainId, Router, Sequence};
use crate::pcep::{Limit, NoPath, PathRequest};

/// Via nodes can lead the search through many walks that name a domain twice. It gives up after
/// this many in a row.
const MAX_FALSE_STARTS: usize = 2_000;

/// The sequences that begin with the first `fixed` domains of `best` and do not go on with one of
/// `barred`, where `None` stands for stopping; and the shortest of them (Lawler's method).
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    length: usize,
    best: Vec<DomainId>,
    fixed: usize,
    barred: Vec<Option<DomainId>>,
}

#[derive(Debug)]
pub struct Proposals {
    classes: BinaryHeap<Reverse<Class>>,
    /// The class last taken. It is split only if another sequence is wanted, which is rare.
    taken: Option<Class>,
}

impl Proposals {
    pub fn new(map: &DomainMap, request: &PathRequest) -> Self {
        Self {
            classes: shortest(map, request, &[], Vec::new()).map(Reverse).into_iter().collect(),
            taken: None,
        }
    }

    pub fn next(&mut self, map: &DomainMap, request: &PathRequest) -> Result<Sequence, NoPath> {
        for _ in 0..MAX_FALSE_STARTS {
            if let Some(class) = self.taken.take() {
                for fixed in class.fixed..=loop_free_length(&class.best) {
                    let mut barred =
                        if fixed == class.fixed { class.barred.clone() } else { Vec::new() };
                    barred.push(class.best.get(fixed).copied());
                    self.classes
                        .extend(shortest(map, request, &class.best[..fixed], barred).map(Reverse));
                }
            }
            let Reverse(class) = self.classes.pop().ok_or(NoPath::NoSequence)?;
            let best = &self.taken.insert(class).best;
            if loop_free_length(best) == best.len() {
                return Ok(best[..].into());
            }
        }
        Err(NoPath::GaveUp(Limit::Sequences))
    }
}

fn loop_free_length(walk: &[DomainId]) -> usize {
    (0..walk.len()).find(|&index| walk[..index].contains(&walk[index])).unwrap_or(walk.len())
}

fn usable_domains<'a>(
    endpoints: &'a [Router],
    constraints: &'a Constraints,
) -> impl Iterator<Item = DomainId> + 'a {
    let usable = endpoints.iter().filter(|endpoint| constraints.allows(endpoint));
    usable
        .flat_map(|endpoint| &endpoint.domains)
        .copied()
        .filter(|&domain| constraints.allows_domain(domain))
}

/// A breadth-first search over domains, each paired with the number of via nodes passed by then.
fn shortest(
    map: &DomainMap,
    request: &PathRequest,
    prefix: &[DomainId],
    barred: Vec<Option<DomainId>>,
) -> Option<Class> {
    let (via, constraints, count) = (&request.via, &request.constraints, map.domain_count());
    let passed_in = |passed: usize, domain: &DomainId| {
        passed + via[passed..].iter().take_while(|via| via.domains.contains(domain)).count()
    };
    let is_goal = |domain, passed| {
        passed == via.len()
            && usable_domains(&request.destinations, constraints).any(|it| it == domain)
    };
    let class = |best: Vec<DomainId>, barred| {
        Some(Class { length: best.len(), best, fixed: prefix.len(), barred })
    };
    let passed = prefix.iter().fold(0, passed_in);
    let firsts = match prefix.last() {
        Some(&last) if is_goal(last, passed) && !barred.contains(&None) => {
            return class(prefix.to_vec(), barred);
        }
        Some(&last) => map.neighbours(last, request, |next| !prefix.contains(&next)),
        None => usable_domains(&request.sources, constraints).collect(),
    };
    let state = |domain: DomainId, passed| passed_in(passed, &domain) * count + domain.index();
    // The state from which each state was reached; the first ones name themselves.
    let mut came_from = vec![None; count * (via.len() + 1)];
    let mut queue: VecDeque<_> = firsts
        .into_iter()
        .filter(|&it| !barred.contains(&Some(it)))
        .map(|it| state(it, passed))
        .collect();
    queue.iter().for_each(|&first| came_from[first] = Some(first));
    while let Some(here) = queue.pop_front() {
        let (domain, passed) = (DomainId::new(here % count), here / count);
        if is_goal(domain, passed) {
            let back = std::iter::successors(Some(here), |&at| {
                came_from[at].filter(|&before| before != at)
            });
            let mut walk: Vec<_> = back
                .map(|at| DomainId::new(at % count))
                .chain(prefix.iter().rev().copied())
                .collect();
            walk.reverse();
            return class(walk, barred);
        }
        for next in map.neighbours(domain, request, |next| {
            came_from[state(next, passed)].is_none() && !prefix.contains(&next)
        }) {
            came_from[state(next, passed)] = Some(here);
            queue.push_back(state(next, passed));
        }
    }
    None
}

/// For each leaf, the fewest domains from `root` to it. Together they form a tree.
pub fn domain_tree(
    map: &DomainMap,
    request: &PathRequest,
    root: DomainId,
) -> Result<Vec<Sequence>, NoPath> {
    let mut branches: Vec<Option<Sequence>> = vec![None; map.domain_count()];
    branches[root.index()] = Some([root].into());
    let mut queue = VecDeque::from([root]);
    while let Some(domain) = queue.pop_front() {
        for next in map.neighbours(domain, request, |next| branches[next.index()].is_none()) {
            branches[next.index()] = branches[domain.index()]
                .as_ref()
                .map(|it| it.iter().copied().chain([next]).collect());
            queue.push_back(next);
        }
    }
    let nearest = |leaf: &Router| {
        leaf.domains
            .iter()
            .filter_map(|domain| branches[domain.index()].clone())
            .min_by_key(|it| it.len())
    };
    let mut tree = request
        .destinations
        .iter()
        .map(nearest)
        .collect::<Option<Vec<_>>>()
        .ok_or(NoPath::NoSequence)?;
    tree.sort_unstable();
    tree.dedup();
    Ok(tree)
}
