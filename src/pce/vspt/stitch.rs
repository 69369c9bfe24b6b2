//! VSPG(m) = VSPT(0,m) + VSPT(1,m+1), joined at the entry nodes of domain m+1 (DRPC section 4.2).

use std::collections::BTreeMap;

use super::loops;
use crate::cspf::{Budget, Keep, vias_passed};
use crate::model::*;

/// For each entry node that both trees reach, the best whole paths through it.
pub fn stitch(
    request: &Request,
    forward: &[Offer],
    backward: &[Offer],
    budget: &mut Budget,
) -> Vec<Offer> {
    let via: Vec<_> = request.via.iter().map(|via| via.node).collect();
    let count = request.goal.count();
    let mut by_entry = BTreeMap::<NodeId, [Vec<&Path>; 2]>::new();
    for (side, offers, direction) in
        [(0, forward, Direction::Forward), (1, backward, Direction::Backward)]
    {
        for path in offers.iter().flat_map(|offer| &offer.paths) {
            by_entry.entry(path.tip(direction)).or_default()[side].push(path);
        }
    }
    let mut graph = Vec::new();
    for [heads, mut tails] in by_entry.into_values() {
        tails.sort_by_key(|tail| tail.total);
        let mut whole = Vec::new();
        for (nth_head, head) in heads.iter().enumerate() {
            let mut found: Vec<Path> = Vec::new();
            for (nth_tail, tail) in tails.iter().enumerate() {
                let costs = found
                    .iter()
                    .map(|path| path.total.cost)
                    .chain([head.total.cost + tail.total.cost]);
                let work = head.hops.len() + tail.hops.len() + found.len() / 8;
                // One pair for each entry node is no search, and is free.
                if count.among(costs) <= found.len()
                    || nth_head + nth_tail > 0 && !budget.spend(work)
                {
                    break;
                } else if request.bounds.admit(head.total + tail.total) && !loops(head, tail) {
                    let path = Path { claims: Vec::new(), ..head.joined(tail) };
                    found.extend(
                        (vias_passed(&path, &via, Direction::Forward) == Some(via.len()))
                            .then_some(path),
                    );
                }
            }
            whole.append(&mut found);
        }
        Keep::cheapest(count).thin(&mut whole, budget);
        graph.extend(whole.into_iter().map(Offer::single));
    }
    graph
}

/// The paths of a VSPG that make the answer.
pub fn select(mut graph: Vec<Offer>, request: &Request, sequence: &Sequence) -> Vec<Offer> {
    graph.sort_by_key(Offer::rank);
    graph.truncate(request.goal.count().among(graph.iter().map(|offer| offer.cost)));
    graph.iter_mut().for_each(|offer| offer.sequence = Some(sequence.clone()));
    graph
}
