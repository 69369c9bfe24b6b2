//! One shortest path, by searching from both ends until they meet.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Add, BitOr, Shl, Shr};

use super::graph::{EdgeId, Vertex};
use super::pruned::PrunedGraph;
use crate::model::Direction;

/// An integer that holds a cost, a hop count and a vertex side by side. The search spends its time
/// comparing and fetching these, so it uses the narrow one wherever that is wide enough.
trait Word:
    Copy
    + Ord
    + From<u64>
    + Add<Output = Self>
    + BitOr<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const UNREACHED: Self;

    fn low_bits(self) -> u32;
}

impl Word for u64 {
    const UNREACHED: Self = Self::MAX;

    fn low_bits(self) -> u32 {
        self as u32
    }
}

impl Word for u128 {
    const UNREACHED: Self = Self::MAX;

    fn low_bits(self) -> u32 {
        self as u32
    }
}

/// The state of both searches. It is reused, so that a short search in a large graph stays short.
#[derive(Default)]
struct Scratch<W> {
    /// By vertex, then by direction: cost and hops.
    ranks: Vec<[W; 2]>,
    reached_over: Vec<[EdgeId; 2]>,
    touched: Vec<Vertex>,
    queues: [BinaryHeap<Reverse<W>>; 2],
    /// The width of a vertex number, and of a hop count.
    bits: u32,
}

thread_local! {
    static NARROW: RefCell<Scratch<u64>> = RefCell::default();
    static WIDE: RefCell<Scratch<u128>> = RefCell::default();
}

/// The start and the edges of the best path from any of `ends[0]` to any of `ends[1]`.
pub(super) fn search(pruned: &PrunedGraph, ends: [&[Vertex]; 2]) -> Option<(Vertex, Vec<EdgeId>)> {
    if let Some(&both) = ends[0].iter().find(|vertex| ends[1].contains(vertex)) {
        return Some((both, Vec::new()));
    }
    // Two paths end to end have fewer hops than this.
    let bits = (2 * pruned.graph.vertex_count() + 1).ilog2() + 1;
    let cost_bits = (pruned.plane.adjacency(Direction::Forward).dearest | 1).ilog2() + 1 + bits;
    if cost_bits + 2 * bits <= u64::BITS {
        NARROW.with_borrow_mut(|scratch| scratch.search(pruned, ends, bits))
    } else {
        WIDE.with_borrow_mut(|scratch| scratch.search(pruned, ends, bits))
    }
}

impl<W: Word> Scratch<W> {
    fn search(
        &mut self,
        pruned: &PrunedGraph,
        ends: [&[Vertex]; 2],
        bits: u32,
    ) -> Option<(Vertex, Vec<EdgeId>)> {
        self.restart(pruned.graph.vertex_count(), ends, bits);
        let adjacency = [
            pruned.plane.adjacency(Direction::Forward),
            pruned.plane.adjacency(Direction::Backward),
        ];
        let (filter, mut best, mut meeting) = (pruned.filter(), W::UNREACHED, None);
        while let (Some(a), Some(b)) = (self.queues[0].peek(), self.queues[1].peek())
            && (a.0 >> bits) + (b.0 >> bits) < best
        {
            // Growing the smaller frontier keeps the two searches together smallest.
            let side = usize::from(self.queues[0].len() > self.queues[1].len());
            let Reverse(key) = self.queues[side].pop()?;
            let (rank, vertex) = (key >> bits, Vertex(key.low_bits() & ((1 << bits) - 1)));
            if rank > self.ranks[vertex.index()][side] {
                continue;
            }
            for step in adjacency[side].from(vertex).iter().filter(|step| filter.allows(step)) {
                let (reached, known) =
                    (rank + (W::from(step.cost) << bits | W::from(1)), self.ranks[step.to.index()]);
                if reached < known[side] {
                    self.reach(side, step.to, reached, step.edge);
                    if known[1 - side] != W::UNREACHED && reached + known[1 - side] < best {
                        (best, meeting) = (reached + known[1 - side], Some(step.to));
                    }
                }
            }
        }
        let mut edges = Vec::new();
        let start = self.retrace(pruned, Direction::Forward, meeting?, &mut edges);
        edges.reverse();
        self.retrace(pruned, Direction::Backward, meeting?, &mut edges);
        Some((start, edges))
    }

    fn restart(&mut self, vertex_count: usize, ends: [&[Vertex]; 2], bits: u32) {
        for vertex in self.touched.drain(..) {
            self.ranks[vertex.index()] = [W::UNREACHED; 2];
        }
        if self.ranks.len() < vertex_count {
            self.ranks.resize(vertex_count, [W::UNREACHED; 2]);
            self.reached_over.resize(vertex_count, [EdgeId(0); 2]);
        }
        self.bits = bits;
        for (side, roots) in ends.into_iter().enumerate() {
            self.queues[side].clear();
            roots.iter().for_each(|&root| self.reach(side, root, W::from(0), EdgeId(0)));
        }
    }

    #[inline]
    fn reach(&mut self, side: usize, vertex: Vertex, rank: W, edge: EdgeId) {
        self.ranks[vertex.index()][side] = rank;
        self.reached_over[vertex.index()][side] = edge;
        self.touched.push(vertex);
        self.queues[side].push(Reverse(rank << self.bits | W::from(vertex.0.into())));
    }

    /// Appends the edges from `vertex` back to a root, and returns that root.
    fn retrace(
        &self,
        pruned: &PrunedGraph,
        direction: Direction,
        mut vertex: Vertex,
        edges: &mut Vec<EdgeId>,
    ) -> Vertex {
        while self.ranks[vertex.index()][direction as usize] != W::from(0) {
            let edge = self.reached_over[vertex.index()][direction as usize];
            edges.push(edge);
            (vertex, _) =
                direction.order(pruned.graph.edge(edge).tail, pruned.graph.edge(edge).head);
        }
        vertex
    }
}
