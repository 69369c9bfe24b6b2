//! Single legs within a number of labels. The search for one path finds their parts inside the domain.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::{Leg, LegGraph, Place};
use super::rules::holds;
use crate::cspf::budget::Budget;
use crate::cspf::dominance::Dominance;
use crate::cspf::extend::{Extender, Rules};
use crate::cspf::graph::{EdgeId, Vertex};
use crate::model::{Count, Route, Shared};

/// Applying a leg's bans costs one step of the work limit for this many links.
const LINKS_PER_STEP: usize = 16;

/// By the vertex at which legs end. Each keeps its lower bounds, which hold under any bans.
#[derive(Default)]
pub struct ShallowLegs<'a>(FxHashMap<Place, Extender<'a>>);

impl<'a> ShallowLegs<'a> {
    /// The legs of at most `most` labels that are worth keeping under the other bounds, and perhaps
    /// some more, in no order.
    pub fn find(
        &mut self,
        graph: &LegGraph<'a>,
        [target, tip]: [Place; 2],
        bans: &[Shared],
        most: u32,
        budget: &mut Budget,
    ) -> Vec<Rc<Leg>> {
        let domain = graph.pruned.graph;
        let mut legs = Vec::new();
        for (from, to, exit) in inner_parts(graph, target, tip, bans) {
            let Some(most) = most.checked_sub(exit.map_or(0, |it| graph.arcs[it].metrics.labels))
            else {
                continue;
            };
            if !budget.spend(1 + graph.arcs.len() / LINKS_PER_STEP) {
                break;
            }
            let mut closed = vec![false; if bans.is_empty() { 0 } else { domain.edges.len() }];
            let banned = graph.arcs.iter().filter(|arc| !graph.permits(bans, arc));
            banned.filter_map(|arc| arc.edge).for_each(|edge| closed[edge.index()] = true);
            let extender = self.0.entry(to).or_insert_with(|| {
                let (bounds, direction) = (graph.rules.bounds, graph.direction);
                let dominance = Dominance { count: Count::ONE, bounds };
                let root = vec![Route::at(domain.router(Vertex::new(to)))];
                Extender::new(graph.pruned, root, Rules { direction, via: &[], bounds, dominance })
            });
            for edges in extender.within_labels(Vertex::new(from), most, closed, budget) {
                let mut arcs: Vec<_> =
                    edges.into_iter().filter_map(|it| arc_of(graph, it)).collect();
                if let Some(exit) = exit {
                    arcs.insert(if from == target { arcs.len() } else { 0 }, exit);
                }
                legs.push(Rc::new(graph.leg(target, arcs)));
            }
        }
        legs
    }
}

/// Where the part of a leg inside the domain can begin and end, with the inter-domain link that then
/// completes it.
fn inner_parts(
    graph: &LegGraph,
    target: Place,
    tip: Place,
    bans: &[Shared],
) -> Vec<(Place, Place, Option<usize>)> {
    let is_beyond = |place| place >= graph.pruned.graph.vertex_count();
    let is_open = |&&index: &&usize| graph.permits(bans, &graph.arcs[index]);
    if holds(bans, graph.resource(target)) {
        Vec::new()
    } else if is_beyond(target) {
        let exits = graph.leaving(target).iter().filter(is_open);
        exits.map(|&exit| (graph.arcs[exit].head, tip, Some(exit))).collect()
    } else if is_beyond(tip) {
        let exits = graph.entering(tip).iter().filter(is_open);
        exits.map(|&exit| (target, graph.arcs[exit].tail, Some(exit))).collect()
    } else {
        vec![(target, tip, None)]
    }
}

fn arc_of(graph: &LegGraph, edge: EdgeId) -> Option<usize> {
    let (_, tail) = graph.pruned.graph.edge(edge).ends(graph.direction);
    graph.leaving(tail.index()).iter().copied().find(|&it| graph.arcs[it].edge == Some(edge))
}
