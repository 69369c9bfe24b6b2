//! One shortest path, by searching from both ends until they meet. It serves ends that have no
//! distances to steer by, and has its own loop because it takes turns between two queues.

use std::cell::RefCell;

use super::graph::{EdgeId, Graph, Vertex};
use super::pruned::PrunedGraph;
use super::queue::{Queue, Rank, UNREACHED};
use crate::model::Direction;

/// The state of both searches. It is reused, so that a short search in a large graph stays short.
#[derive(Default)]
struct Scratch {
    /// Both are by vertex, then by direction.
    ranks: Vec<[Rank; 2]>,
    reached_over: Vec<[EdgeId; 2]>,
    touched: Vec<Vertex>,
    queues: [Queue; 2],
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// The start and the edges of the best path from any of `ends[0]` to any of `ends[1]`.
pub(super) fn search(pruned: &PrunedGraph, ends: [&[Vertex]; 2]) -> Option<(Vertex, Vec<EdgeId>)> {
    if let Some(&both) = ends[0].iter().find(|vertex| ends[1].contains(vertex)) {
        return Some((both, Vec::new()));
    }
    SCRATCH.with_borrow_mut(|scratch| {
        let meeting = scratch.meet(pruned, ends)?;
        let (start, mut edges) = scratch.retrace(pruned.graph, Direction::Forward, meeting);
        edges.reverse();
        edges.extend(scratch.retrace(pruned.graph, Direction::Backward, meeting).1);
        Some((start, edges))
    })
}

impl Scratch {
    /// The vertex of the best path at which the two searches meet.
    fn meet(&mut self, pruned: &PrunedGraph, ends: [&[Vertex]; 2]) -> Option<Vertex> {
        self.restart(pruned.graph.vertex_count(), ends);
        let adjacency =
            [Direction::Forward, Direction::Backward].map(|it| pruned.weighted.adjacency(it));
        let (filter, mut best, mut meeting) = (pruned.filter(), UNREACHED, None);
        while let [Some((forward, _)), Some((backward, _))] =
            self.queues.each_ref().map(Queue::peek)
            && forward + backward < best
        {
            // Growing the smaller frontier keeps the two searches together smallest.
            let side = usize::from(self.queues[0].len() > self.queues[1].len());
            let (rank, index) = self.queues[side].pop()?;
            if rank > self.ranks[index][side] {
                continue;
            }
            for step in
                adjacency[side].from(Vertex::new(index)).iter().filter(|it| filter.allows(it))
            {
                let (reached, known) = (rank + step.rank(), self.ranks[step.to.index()]);
                if reached < known[side] {
                    self.reach(side, step.to, reached, step.edge);
                    if reached.saturating_add(known[1 - side]) < best {
                        (best, meeting) = (reached + known[1 - side], Some(step.to));
                    }
                }
            }
        }
        meeting
    }

    fn restart(&mut self, vertex_count: usize, ends: [&[Vertex]; 2]) {
        for vertex in self.touched.drain(..) {
            self.ranks[vertex.index()] = [UNREACHED; 2];
        }
        if self.ranks.len() < vertex_count {
            self.ranks.resize(vertex_count, [UNREACHED; 2]);
            self.reached_over.resize(vertex_count, [EdgeId(0); 2]);
        }
        for (side, roots) in ends.into_iter().enumerate() {
            self.queues[side].clear();
            roots.iter().for_each(|&root| self.reach(side, root, 0, EdgeId(0)));
        }
    }

    fn reach(&mut self, side: usize, vertex: Vertex, rank: Rank, edge: EdgeId) {
        self.ranks[vertex.index()][side] = rank;
        self.reached_over[vertex.index()][side] = edge;
        self.touched.push(vertex);
        self.queues[side].push(rank, vertex.index());
    }

    /// The root from which the search in `side` came to `at`, and the edges back to it.
    fn retrace(&self, graph: &Graph, side: Direction, mut at: Vertex) -> (Vertex, Vec<EdgeId>) {
        let mut edges = Vec::new();
        while self.ranks[at.index()][side as usize] != 0 {
            let edge = self.reached_over[at.index()][side as usize];
            edges.push(edge);
            (at, _) = graph.edge(edge).ends(side);
        }
        (at, edges)
    }
}
