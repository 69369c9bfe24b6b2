//! Dijkstra's algorithm, and whole shortest-path trees.

use super::adjacency::{Adjacency, Step};
use super::graph::{EdgeId, Vertex};
use super::queue::{Queue, Rank, UNREACHED, rank_of};
use crate::model::Cost;

/// Lowers `ranks` to the least that can be reached from the entries that are already finite.
///
/// `follow` calls its second argument with each state next to the given one, the weight of the move
/// and a name for it; `improved` hears of every move that lowers a rank.
pub(super) fn relax_all<Move>(
    ranks: &mut [Rank],
    mut follow: impl FnMut(usize, &mut dyn FnMut(usize, Rank, Move)),
    mut improved: impl FnMut(usize, Move),
) {
    let mut queue = Queue::default();
    for (state, &rank) in ranks.iter().enumerate().filter(|(_, rank)| **rank != UNREACHED) {
        queue.push(rank, state);
    }
    while let Some((rank, state)) = queue.pop() {
        if rank > ranks[state] {
            continue;
        }
        follow(state, &mut |next, weight, how| {
            if rank + weight < ranks[next] {
                ranks[next] = rank + weight;
                queue.push(rank + weight, next);
                improved(next, how);
            }
        });
    }
}

/// The best way between every vertex and the nearest of some roots.
#[derive(Debug)]
pub(super) struct SearchTree {
    root: Vertex,
    /// By vertex.
    toward_root: Vec<Parent>,
}

/// A vertex's cost, and its step toward the root. A root steps to itself.
#[derive(Debug, Clone, Copy)]
struct Parent {
    to: Vertex,
    edge: EdgeId,
    cost: Cost,
}

impl SearchTree {
    pub fn grow(adjacency: &Adjacency, roots: &[Vertex]) -> Self {
        Self::grow_priced(adjacency, roots, |step| Some(step.cost), None)
    }

    /// Uses only the steps that have a `price`, and is complete only as far as `goal`.
    pub fn grow_priced(
        adjacency: &Adjacency,
        roots: &[Vertex],
        price: impl Fn(&Step) -> Option<Cost>,
        goal: Option<Vertex>,
    ) -> Self {
        let count = adjacency.vertex_count();
        let mut toward_root =
            vec![Parent { to: Vertex(0), edge: EdgeId(0), cost: Cost::MAX }; count];
        let mut ranks = vec![UNREACHED; count];
        let mut queue = Queue::default();
        for &root in roots {
            ranks[root.index()] = 0;
            toward_root[root.index()] = Parent { to: root, edge: EdgeId(0), cost: 0 };
            queue.push(0, root.index());
        }
        while let Some((rank, index)) = queue.pop() {
            let vertex = Vertex::new(index);
            if rank > ranks[index] {
                continue;
            } else if goal == Some(vertex) {
                break;
            }
            for step in adjacency.from(vertex) {
                let Some(price) = price(step) else { continue };
                let (next, reached) = (step.to.index(), rank + rank_of((price, 1)));
                if reached < ranks[next] {
                    ranks[next] = reached;
                    toward_root[next] =
                        Parent { to: vertex, edge: step.edge, cost: (reached >> 32) as Cost };
                    queue.push(reached, next);
                }
            }
        }
        Self { root: roots.first().copied().unwrap_or(Vertex(0)), toward_root }
    }

    /// The first of its roots.
    pub fn root(&self) -> Vertex {
        self.root
    }

    pub fn cost(&self, vertex: Vertex) -> Option<Cost> {
        Some(self.toward_root[vertex.index()].cost).filter(|&cost| cost != Cost::MAX)
    }

    /// The edges from `vertex` to its root.
    pub fn climb(&self, mut vertex: Vertex) -> impl Iterator<Item = EdgeId> + '_ {
        std::iter::from_fn(move || {
            let step = self.toward_root[vertex.index()];
            let climbs = step.cost != Cost::MAX && step.to != vertex;
            vertex = step.to;
            climbs.then_some(step.edge)
        })
    }
}
