//! A walk through the via nodes, one leg after another, for when the exact search has run out of
//! budget. It need not be the best, and it may miss one.

use super::stages::{Stages, State, vias_passed};
use super::walks::Walk;
use crate::cspf::adjacency::Step;
use crate::cspf::dijkstra::SearchTree;
use crate::cspf::graph::{EdgeId, Vertex};
use crate::model::{Cost, Metrics, RouterId, sorted_set};

/// How many branches are tried, and for how many rounds the legs negotiate on each.
const BRANCHES_TRIED: usize = 4;
const ROUNDS: u64 = 64;

/// A loop-free walk from `start` inward to a branch that meets every rule and none of `avoid`.
pub fn leg_by_leg(stages: &Stages, start: State, avoid: &[RouterId]) -> Option<Walk> {
    let (graph, rules) = (stages.pruned.graph, &stages.rules);
    if rules.via.is_empty() {
        return None;
    }
    let stops_to = |index: usize| {
        let branch = &stages.branches[index];
        let passed = vias_passed(branch, rules.via, rules.direction)?;
        let via =
            |turn: usize| rules.via[rules.direction.order(turn, rules.via.len() - 1 - turn).0];
        let between = (passed..start.passed as usize).rev().map(via);
        let stops = between.chain([branch.tip(rules.direction)]).map(|node| graph.vertex(node));
        let mut stops: Vec<_> =
            [Some(start.vertex)].into_iter().chain(stops).collect::<Option<_>>()?;
        stops.dedup();
        let is_allowed = !branch.routers().any(|node| avoid.contains(&node));
        // To stop twice at one router, such as an ABR at both ends, would be a loop.
        let is_loop_free = sorted_set(stops.clone()).len() == stops.len();
        (is_allowed && is_loop_free && passed <= start.passed as usize).then_some((index, stops))
    };
    let mut branches: Vec<_> = (0..stages.branches.len()).filter_map(stops_to).collect();
    branches.sort_by_key(|&(index, _)| stages.branches[index].total);
    branches.into_iter().take(BRANCHES_TRIED).find_map(|(index, stops)| {
        let used = &stages.used[index];
        if stops.iter().any(|stop| used.contains(stop) || avoid.contains(&graph.router(*stop))) {
            return None;
        }
        let mut closed = vec![false; graph.vertex_count()];
        let named = avoid.iter().chain(rules.via).filter_map(|&node| graph.vertex(node));
        named.chain(used.iter().chain(&stops).copied()).for_each(|it| closed[it.index()] = true);
        let edges = route_legs(stages, &stops, &closed)?;
        let total = edges.iter().map(|&edge| stages.pruned.metrics(edge)).sum::<Metrics>()
            + stages.branches[index].total;
        rules.bounds.admit(total).then_some(Walk { edges, branch: index as u32, total })
    })
}

/// The edges through `stops`. The legs negotiate for the routers, as wires do in McMurchie and
/// Ebeling's PathFinder: one that several want grows dearer until all but one go elsewhere.
fn route_legs(stages: &Stages, stops: &[Vertex], closed: &[bool]) -> Option<Vec<EdgeId>> {
    let (pruned, direction) = (stages.pruned, stages.rules.direction.opposite());
    let inward = pruned.adjacency(direction);
    // The router from which a leg, going inward, takes `edge`.
    let passed = |&edge: &EdgeId| pruned.graph.edge(edge).ends(direction).0.index();
    let mut legs = vec![Vec::new(); stops.len() - 1];
    // By router: how many legs pass it, and what its past rounds of being shared add to its price.
    let (mut users, mut surcharges) = (vec![0_u64; closed.len()], vec![0; closed.len()]);
    for round in 0..ROUNDS {
        for (leg, ends) in legs.iter_mut().zip(stops.windows(2)) {
            if round > 0 && leg.iter().all(|edge| users[passed(edge)] == 1) {
                continue;
            }
            leg.iter().for_each(|edge| users[passed(edge)] -= 1);
            let price = |step: &Step| {
                let (to, cost) = (step.to.index(), step.cost.clamp(1, u32::MAX.into()));
                let price = (cost + surcharges[to]).saturating_mul(1 + users[to] * (1 + round));
                (step.to == ends[1] || !closed[to]).then_some(price)
            };
            let tree = SearchTree::grow_priced(inward, &ends[..1], price, Some(ends[1]));
            tree.cost(ends[1])?;
            *leg = tree.climb(ends[1]).collect();
            leg.reverse();
            leg.iter().for_each(|edge| users[passed(edge)] += 1);
        }
        let edges = legs.concat();
        let shared: Vec<_> = edges.iter().map(passed).filter(|&it| users[it] > 1).collect();
        if shared.is_empty() {
            return Some(edges);
        }
        let total: Cost =
            edges.iter().map(|&it| pruned.metrics(it).cost.min(u32::MAX.into())).sum();
        shared.into_iter().for_each(|router| surcharges[router] += 1 + total / edges.len() as Cost);
    }
    None
}
