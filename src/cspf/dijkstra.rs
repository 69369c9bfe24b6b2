//! Dijkstra's algorithm, and whole shortest-path trees.

use super::adjacency::{Adjacency, Step};
use super::graph::{EdgeId, Vertex};
use super::queue::{Queue, Rank, UNREACHED, cost_of, rank_of};
use crate::model::Cost;

/// Dijkstra's algorithm over numbered states. The caller offers the roots, and then the neighbours
/// of each state that is settled, so it can search any graph and stop where it likes.
pub struct Dijkstra {
    /// By state: the least rank offered so far, or [`UNREACHED`].
    pub ranks: Vec<Rank>,
    queue: Queue,
}

impl Dijkstra {
    pub fn new(state_count: usize) -> Self {
        Self { ranks: vec![UNREACHED; state_count], queue: Queue::default() }
    }

    /// Offers a way to `state`, and says whether it is the best so far.
    #[inline]
    pub fn offer(&mut self, state: usize, rank: Rank) -> bool {
        let is_better = rank < self.ranks[state];
        if is_better {
            self.ranks[state] = rank;
            self.queue.push(rank, state);
        }
        is_better
    }

    /// The nearest state that is not yet settled, with its final rank.
    #[inline]
    pub fn settle(&mut self) -> Option<(Rank, usize)> {
        std::iter::from_fn(|| self.queue.pop()).find(|&(rank, state)| rank <= self.ranks[state])
    }
}

/// The best way between every vertex and the nearest of some roots.
pub(super) struct SearchTree {
    /// Both are by vertex. A root has no step toward a root.
    ranks: Vec<Rank>,
    toward_root: Vec<Option<(Vertex, EdgeId)>>,
}

impl SearchTree {
    pub fn grow(adjacency: &Adjacency, roots: &[Vertex]) -> Self {
        Self::grow_priced(adjacency, roots, |step| Some(step.cost), None)
    }

    /// Uses only the steps that have a `price`, and stops once it has the best way to `goal`.
    pub fn grow_priced(
        adjacency: &Adjacency,
        roots: &[Vertex],
        price: impl Fn(&Step) -> Option<Cost>,
        goal: Option<Vertex>,
    ) -> Self {
        let mut search = Dijkstra::new(adjacency.vertex_count());
        let mut toward_root = vec![None; adjacency.vertex_count()];
        roots.iter().for_each(|root| _ = search.offer(root.index(), 0));
        while let Some((rank, index)) = search.settle()
            && goal != Some(Vertex::new(index))
        {
            for step in adjacency.from(Vertex::new(index)) {
                if price(step)
                    .is_some_and(|it| search.offer(step.to.index(), rank + rank_of((it, 1))))
                {
                    toward_root[step.to.index()] = Some((Vertex::new(index), step.edge));
                }
            }
        }
        Self { ranks: search.ranks, toward_root }
    }

    pub fn cost(&self, vertex: Vertex) -> Option<Cost> {
        Some(self.ranks[vertex.index()]).filter(|&rank| rank != UNREACHED).map(cost_of)
    }

    /// The edges from `vertex` to its root.
    pub fn climb(&self, vertex: Vertex) -> impl Iterator<Item = EdgeId> + '_ {
        let step = |vertex: Vertex| self.toward_root[vertex.index()];
        std::iter::successors(step(vertex), move |&(next, _)| step(next)).map(|(_, edge)| edge)
    }
}
