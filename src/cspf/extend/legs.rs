//! A walk through the via nodes, one leg after another, for when the exact search has run out of
//! budget. It need not be the best, and it may miss one.

use super::labels::{Move, Walk};
use super::stages::{Stages, State};
use super::vias_passed;
use crate::cspf::dijkstra::SearchTree;
use crate::cspf::graph::{EdgeId, Vertex};
use crate::cspf::pruned::Step;
use crate::model::{Metrics, RouterId, sorted_set};

/// How many branches are tried, and how many orders of the legs for each.
const BRANCHES_TRIED: usize = 4;
const ORDERS_TRIED: usize = 16;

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
        let mut closed = vec![false; graph.vertex_count()];
        let named = avoid.iter().chain(rules.via).filter_map(|&node| graph.vertex(node));
        named.chain(stages.used[index].iter().copied()).for_each(|it| closed[it.index()] = true);
        if stops
            .iter()
            .any(|stop| stages.used[index].contains(stop) || avoid.contains(&graph.router(*stop)))
        {
            return None;
        }
        for stop in &stops {
            closed[stop.index()] = true;
        }
        let edges = route_legs(stages, &stops, &closed)?;
        let total = edges.iter().map(|&edge| stages.pruned.metrics(edge)).sum::<Metrics>()
            + stages.branches[index].total;
        let moves = edges.into_iter().map(Move::Edge).chain([Move::Branch(index as u32)]);
        rules.bounds.admit(total).then(|| Walk { moves: moves.collect(), total })
    })
}

/// The edges through `stops`. A leg that finds its way blocked by the others goes first next time.
fn route_legs(stages: &Stages, stops: &[Vertex], closed: &[bool]) -> Option<Vec<EdgeId>> {
    let graph = stages.pruned.graph;
    let inward = stages.pruned.adjacency(stages.rules.direction.opposite());
    let mut order: Vec<_> = (0..stops.len() - 1).collect();
    for _ in 0..ORDERS_TRIED {
        let (mut closed, mut legs) = (closed.to_vec(), vec![Vec::new(); order.len()]);
        let blocked = order.iter().position(|&leg| {
            let goal = stops[leg + 1];
            let is_open = |step: &Step| step.to == goal || !closed[step.to.index()];
            let tree = SearchTree::grow_within(inward, &[stops[leg]], is_open, Some(goal));
            legs[leg] = tree.climb(goal).collect();
            legs[leg].reverse();
            for edge in legs[leg].iter().map(|&edge| graph.edge(edge)) {
                (closed[edge.tail.index()], closed[edge.head.index()]) = (true, true);
            }
            tree.cost(goal).is_none()
        });
        match blocked {
            None => return Some(legs.concat()),
            Some(0) => return None,
            Some(place) => order[..=place].rotate_right(1),
        }
    }
    None
}
