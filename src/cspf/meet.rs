//! One shortest path, by searching from both ends until they meet.

use std::cell::RefCell;

use super::dijkstra::Queue;
use super::graph::{EdgeId, Vertex};
use super::view::{Lens, Rank, UNREACHED};
use crate::model::Direction;

/// One end's search. It is reused, so that a short search in a large graph stays short.
#[derive(Default)]
struct Half {
    ranks: Vec<Rank>,
    reached_over: Vec<EdgeId>,
    touched: Vec<Vertex>,
    queue: Queue,
}

thread_local! {
    static HALVES: RefCell<[Half; 2]> = RefCell::default();
}

impl Half {
    fn restart(&mut self, vertex_count: usize, roots: &[Vertex]) {
        for vertex in self.touched.drain(..) {
            self.ranks[vertex.index()] = UNREACHED;
        }
        if self.ranks.len() < vertex_count {
            self.ranks.resize(vertex_count, UNREACHED);
            self.reached_over.resize(vertex_count, EdgeId(0));
        }
        self.queue.clear();
        roots.iter().for_each(|&root| self.reach(root, 0, EdgeId(0)));
    }

    fn reach(&mut self, vertex: Vertex, rank: Rank, edge: EdgeId) {
        if std::mem::replace(&mut self.ranks[vertex.index()], rank) == UNREACHED {
            self.touched.push(vertex);
        }
        self.reached_over[vertex.index()] = edge;
        self.queue.push(rank, vertex.index());
    }

    /// Appends the edges from `vertex` back to a root, and returns that root.
    fn retrace(
        &self,
        lens: &Lens,
        direction: Direction,
        mut vertex: Vertex,
        edges: &mut Vec<EdgeId>,
    ) -> Vertex {
        while self.ranks[vertex.index()] != 0 {
            let edge = self.reached_over[vertex.index()];
            edges.push(edge);
            (vertex, _) = direction.order(lens.graph.edge(edge).tail, lens.graph.edge(edge).head);
        }
        vertex
    }
}

/// The start and the edges of the best path from any of `ends[0]` to any of `ends[1]`.
pub(super) fn search(lens: &Lens, ends: [&[Vertex]; 2]) -> Option<(Vertex, Vec<EdgeId>)> {
    if let Some(&both) = ends[0].iter().find(|vertex| ends[1].contains(vertex)) {
        return Some((both, Vec::new()));
    }
    let (out, into) = (lens.adjacency(Direction::Forward), lens.adjacency(Direction::Backward));
    HALVES.with_borrow_mut(|[forward, backward]| {
        forward.restart(out.vertex_count(), ends[0]);
        backward.restart(out.vertex_count(), ends[1]);
        let (mut best, mut meeting) = (UNREACHED, None);
        while let (Some(a), Some(b)) = (forward.queue.least(), backward.queue.least())
            && a + b < best
        {
            // Growing the smaller frontier keeps the two searches together smallest.
            let (half, other, adjacency) = if forward.queue.len() <= backward.queue.len() {
                (&mut *forward, &*backward, out)
            } else {
                (&mut *backward, &*forward, into)
            };
            let Some((rank, index)) =
                half.queue.pop().filter(|&(rank, index)| rank == half.ranks[index])
            else {
                continue;
            };
            for step in adjacency.from(Vertex::new(index)) {
                let reached = rank + step.rank();
                if reached < half.ranks[step.to.index()] {
                    half.reach(step.to, reached, step.edge);
                    let through = reached.saturating_add(other.ranks[step.to.index()]);
                    if through < best {
                        (best, meeting) = (through, Some(step.to));
                    }
                }
            }
        }
        let mut edges = Vec::new();
        let start = forward.retrace(lens, Direction::Forward, meeting?, &mut edges);
        edges.reverse();
        backward.retrace(lens, Direction::Backward, meeting?, &mut edges);
        Some((start, edges))
    })
}
