//! Branching on exclusions: answers that stay right whatever the rest of the path turns out to use.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::budget::Budget;

/// Past the work limit this many more problems are tried, so that there is still something to
/// return. To try them all could mean tens of thousands.
const TRIES_PAST_THE_LIMIT: usize = 32;

/// For each of `problems` in turn: the best solutions for every set of contested resources that may
/// have to be avoided.
///
/// The rest of a path, computed later by another PCE, may use a shared ABR or SRLG and so rule out
/// the best solution here. `solve` gives the best solutions that avoid a set; `contested` lists
/// what a solution uses that the rest might. A resource need only be added to a set if one of that
/// set's solutions uses it, so few of the possible sets are ever solved.
///
/// All the problems get their small sets solved before any gets its larger ones. If the budget runs
/// out, each then has some alternatives.
pub fn with_alternatives<Problem, Solution: Clone + Eq + Hash, Resource: Copy + Ord + Hash>(
    budget: &mut Budget,
    problems: impl IntoIterator<Item = Problem>,
    mut solve: impl FnMut(&Problem, &[Resource], &mut Budget) -> Vec<Solution>,
    contested: impl Fn(&Solution) -> Vec<Resource>,
) -> Vec<Solution> {
    let (mut begun, mut all, mut known) = (Vec::new(), Vec::new(), FxHashSet::default());
    let (mut waiting, mut queued) = (VecDeque::new(), FxHashSet::default());
    let (mut problems, mut late_tries) = (problems.into_iter().fuse(), 0);
    loop {
        late_tries += usize::from(budget.is_exhausted());
        let (index, avoid) = match problems.next().filter(|_| late_tries <= TRIES_PAST_THE_LIMIT) {
            Some(problem) => {
                begun.push(problem);
                (begun.len() - 1, Vec::new())
            }
            None => match waiting.pop_front() {
                Some(next) if !budget.is_exhausted() => next,
                _ => break,
            },
        };
        for solution in solve(&begun[index], &avoid, budget) {
            for resource in contested(&solution) {
                if let Err(place) = avoid.binary_search(&resource) {
                    let mut more = avoid.clone();
                    more.insert(place, resource);
                    if budget.spend(8 + more.len()) && queued.insert((index, more.clone())) {
                        waiting.push_back((index, more));
                    }
                }
            }
            if known.insert(solution.clone()) {
                all.push((index, solution));
            }
        }
    }
    all.sort_by_key(|&(index, _)| index);
    all.into_iter().map(|(_, solution)| solution).collect()
}
