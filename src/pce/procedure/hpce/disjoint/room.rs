//! Whether the overlay has room for all the diverse paths, by a maximum flow. If it has not, the
//! search in lockstep would have to try every combination of walks to find that out.

use petgraph::algo::ford_fulkerson;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use super::course::KnownBottleneck;
use crate::cspf::Budget;
use crate::model::Shared;

/// Something that only so many paths can pass.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    Resource(Shared),
    Bottleneck(usize),
}

#[derive(Default)]
struct Gates {
    graph: DiGraph<(), usize>,
    /// The way into each, and the way out.
    sides: FxHashMap<Gate, [NodeIndex; 2]>,
    joined: FxHashSet<(NodeIndex, NodeIndex)>,
}

impl Gates {
    fn sides(&mut self, gate: Gate, capacity: usize) -> [NodeIndex; 2] {
        *self.sides.entry(gate).or_insert_with(|| {
            let sides = [(); 2].map(|()| self.graph.add_node(()));
            self.graph.add_edge(sides[0], sides[1], capacity);
            sides
        })
    }

    fn join(&mut self, from: NodeIndex, to: NodeIndex, capacity: usize) {
        if self.joined.insert((from, to)) {
            self.graph.add_edge(from, to, capacity);
        }
    }
}

/// It errs only toward yes: each edge passes one gate at most, and the paths may swap their ends.
pub fn has_room(problem: &Problem, bottlenecks: &[KnownBottleneck], budget: &mut Budget) -> bool {
    let (mut gates, all) = (Gates::default(), problem.paths);
    let capacity = |resource| if problem.is_exclusive(resource) { 1 } else { all };
    let resource = |gates: &mut Gates, it| gates.sides(Gate::Resource(it), capacity(it));
    for course in &problem.courses {
        budget.spend(course.overlay.graph.edge_count());
        for edge in course.overlay.graph.edge_indices() {
            let (Some(from), Some((to, _))) =
                (course.overlay.departure(edge), course.overlay.arrival(edge))
            else {
                continue;
            };
            let [from, to] = [from, to].map(|router| resource(&mut gates, Shared::Router(router)));
            let is_in_the_way = |known: &KnownBottleneck| {
                known.bottleneck.avoid.is_empty()
                    && course.transit(edge).is_some_and(|it| known.is_left_by(it))
            };
            let narrowest = (0..bottlenecks.len()).filter(|&it| is_in_the_way(&bottlenecks[it]));
            let gate = match narrowest.min_by_key(|&it| bottlenecks[it].bottleneck.capacity) {
                Some(it) => Some(
                    gates.sides(Gate::Bottleneck(it), bottlenecks[it].bottleneck.capacity as usize),
                ),
                // After the router at its end comes the link of an edge, or the domain of a transit.
                None => course.uses(edge).get(1).map(|&it| resource(&mut gates, it)),
            };
            if let Some([entrance, exit]) = gate {
                gates.join(from[1], entrance, all);
                gates.join(exit, to[0], all);
            } else {
                gates.join(from[1], to[0], all);
            }
        }
    }
    let [source, sink] = [(); 2].map(|()| gates.graph.add_node(()));
    for path in 0..all {
        let ends = problem.ends[path.min(1)].map(|end| Shared::Router(end.id));
        let [first, last] = ends.both().map(|&end| resource(&mut gates, end));
        gates.graph.add_edge(source, first[0], 1);
        gates.graph.add_edge(last[1], sink, 1);
    }
    ford_fulkerson(&gates.graph, source, sink).0 == all
}
