//! Stitching two disjoint VSPTs. The draft inherits diverse paths from RFC 5441 section 10.1.

use std::collections::BTreeMap;

use crate::cspf::{Budget, DisjointRules, fitting_or_shallowest};
use crate::model::{Bounds, Direction, PathSet, Route, RouterId};

type Sets<'a> = Vec<&'a PathSet<Route>>;

/// VSPG(m): for each list of entry boundary nodes of domain(m+1) that both trees reach, the cheapest
/// set of whole disjoint paths through them.
pub fn stitch(
    rules: &DisjointRules,
    forward: &[PathSet<Route>],
    backward: &[PathSet<Route>],
    budget: &mut Budget,
) -> Vec<PathSet<Route>> {
    let mut by_entries = BTreeMap::<Vec<RouterId>, (Sets, Sets)>::new();
    for heads in forward {
        by_entries.entry(entries(heads, Direction::Forward)).or_default().0.push(heads);
    }
    for tails in backward {
        by_entries.entry(entries(tails, Direction::Backward)).or_default().1.push(tails);
    }
    let mut within = |max_labels: Option<u32>| {
        let rules =
            DisjointRules { bounds: Bounds { max_labels, ..rules.bounds }, ..rules.clone() };
        let best = |(forward, backward)| cheapest(&rules, forward, backward, budget);
        by_entries.values().cloned().filter_map(best).collect()
    };
    let mut vspg = match rules.bounds.max_labels {
        None => within(None),
        Some(most) => fitting_or_shallowest(most, within, PathSet::depth),
    };
    rules.bounds.drop_too_deep(&mut vspg, PathSet::depth);
    vspg
}

fn entries(set: &PathSet<Route>, direction: Direction) -> Vec<RouterId> {
    let mut entries: Vec<_> = set.paths.iter().map(|path| path.tip(direction)).collect();
    entries.sort_unstable();
    entries
}

/// The best that one of `forward` and one of `backward` make together.
fn cheapest(
    rules: &DisjointRules,
    mut forward: Sets,
    mut backward: Sets,
    budget: &mut Budget,
) -> Option<PathSet<Route>> {
    forward.sort_by_key(|set| set.rank());
    backward.sort_by_key(|set| set.rank());
    let (mut best, mut is_first_try) = (None::<PathSet<Route>>, true);
    for heads in forward {
        for tails in &backward {
            let ((head_cost, head_hops), (tail_cost, tail_hops)) = (heads.rank(), tails.rank());
            let rank = (head_cost.saturating_add(tail_cost), head_hops + tail_hops);
            if best.as_ref().is_some_and(|best| best.rank() <= rank) {
                break;
            }
            // The first try is no search, so it is made even past the work limit.
            if !budget.spend(heads.paths.len()) && !is_first_try {
                return best;
            }
            is_first_try = false;
            let mut tails: Vec<_> = tails.paths.iter().collect();
            if arrange(rules, &heads.paths, &mut tails, 0, budget) {
                let whole = heads.paths.iter().zip(tails).map(|(head, tail)| head.joined(tail));
                best = Some(PathSet::disjoint(whole.map(Route::into_answer)).cheapest_first());
            }
        }
    }
    best
}

/// Reorders `tails`, of which the first `done` are settled, so that each continues the head at its
/// index within the bounds, without a loop, and clear of the other heads. Says whether it can.
fn arrange(
    rules: &DisjointRules,
    heads: &[Route],
    tails: &mut [&Route],
    done: usize,
    budget: &mut Budget,
) -> bool {
    let Some(head) = heads.get(done) else { return true };
    for index in done..tails.len() {
        let tail = tails[index];
        let mut others = heads.iter().enumerate().filter(|&(other, _)| other != done);
        let fits = head.end() == tail.start
            && rules.bounds.admit(head.total + tail.total)
            && !head.loops_with(tail)
            && others.all(|(_, other)| rules.are_disjoint(other, tail));
        if !fits {
            continue;
        }
        tails.swap(done, index);
        if arrange(rules, heads, tails, done + 1, budget) {
            return true;
        }
        tails.swap(done, index);
        if !budget.spend(heads.len() * tail.hops.len().max(1)) {
            break;
        }
    }
    false
}
