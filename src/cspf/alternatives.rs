//! Branching on exclusions: answers that stay right whatever the rest of the path turns out to use.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::Budget;

/// Collects the best solutions for every set of contested resources that may have to be avoided.
///
/// The rest of a path, computed later by another PCE, may use a shared ABR or SRLG and so rule out
/// the best solution here. `solve` gives the best solutions that avoid a set; `contested` lists
/// what a solution uses that the rest might. A resource need only be added to a set if one of that
/// set's solutions uses it, so few of the possible sets are ever solved.
pub fn with_alternatives<Solution: Clone + Eq + Hash, Resource: Copy + Ord + Hash>(
    budget: &mut Budget,
    mut solve: impl FnMut(&[Resource], &mut Budget) -> Vec<Solution>,
    contested: impl Fn(&Solution) -> Vec<Resource>,
) -> Vec<Solution> {
    let (mut all, mut known) = (Vec::new(), FxHashSet::default());
    let (mut waiting, mut queued) = (VecDeque::from([Vec::new()]), FxHashSet::default());
    while let Some(avoid) = waiting.pop_front() {
        for solution in solve(&avoid, budget) {
            for resource in contested(&solution) {
                if let Err(place) = avoid.binary_search(&resource) {
                    let mut more = avoid.clone();
                    more.insert(place, resource);
                    if budget.spend(8 + more.len()) && queued.insert(more.clone()) {
                        waiting.push_back(more);
                    }
                }
            }
            if known.insert(solution.clone()) {
                all.push(solution);
            }
        }
        if budget.is_exhausted() {
            break;
        }
    }
    all
}
