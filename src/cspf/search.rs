//! The search for plain paths: A*, which without estimates is Dijkstra's algorithm. It has a loop
//! of its own because it reuses its memory, and because of the way it settles ties.
//!
//! Of the paths with the least cost and then the fewest hops, it finds the one that enters each
//! vertex over the lowest-numbered edge. That rule does not depend on the estimates or on which
//! other links there are, so a path that is kept equals the one that a new search would find.

use std::cell::RefCell;

use smallvec::{SmallVec, smallvec};

use super::adjacency::{Adjacency, LinkFilter};
use super::graph::{EdgeId, Vertex};
use super::queue::{Queue, rank_of};
use crate::model::Cost;

/// The best way to one vertex so far.
#[derive(Clone, Copy)]
struct Reached {
    cost: Cost,
    hops: u32,
    over: EdgeId,
    previous: Vertex,
    /// The number of the search that wrote it, so that what earlier ones wrote needs no clearing.
    round: u32,
}

/// The memory of a search. It is reused, so that a short search in a large graph stays short.
#[derive(Default)]
struct Scratch {
    by_vertex: Vec<Reached>,
    round: u32,
    /// The vertices, by their estimated cost and then their hops.
    queue: Queue,
}

/// What a search has found. Dropping it leaves its memory to the thread's next search.
pub(super) struct Found(Scratch);

impl Drop for Found {
    fn drop(&mut self) {
        SCRATCH.set(std::mem::take(&mut self.0));
    }
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// What a search does after it has settled a vertex.
#[derive(PartialEq)]
pub(super) enum Then {
    Expand,
    /// It goes on, but no path leads through this vertex.
    Skip,
    Stop,
}

impl Then {
    pub fn stop_if(is_done: bool) -> Self {
        if is_done { Self::Stop } else { Self::Expand }
    }
}

/// Settles vertices from `root` outward, and tells `settle` of each. `estimate` must be a
/// consistent lower bound on the cost still to come, or `None` where no way leads on.
pub(super) fn run(
    adjacency: &Adjacency,
    filter: LinkFilter,
    root: Vertex,
    estimate: impl Fn(Vertex) -> Option<Cost>,
    mut settle: impl FnMut(Vertex) -> Then,
) -> Found {
    let mut scratch = SCRATCH.take();
    scratch.restart(adjacency.vertex_count());
    let Scratch { ref mut by_vertex, round, ref mut queue } = scratch;
    by_vertex[root.index()] = Reached { cost: 0, hops: 0, over: EdgeId(0), previous: root, round };
    estimate(root).into_iter().for_each(|rest| queue.push(rank_of((rest, 0)), root.index()));
    while let Some((rank, index)) = queue.pop() {
        let (vertex, Reached { cost, hops, .. }) = (Vertex::new(index), by_vertex[index]);
        if estimate(vertex).is_none_or(|rest| rank_of((cost + rest, hops)) != rank) {
            continue;
        }
        match settle(vertex) {
            Then::Expand => {}
            Then::Skip => continue,
            Then::Stop => break,
        }
        for step in adjacency.from(vertex).iter().filter(|step| filter.allows(step)) {
            let (cost, hops) = (cost + step.cost, hops + 1);
            let known = &mut by_vertex[step.to.index()];
            if known.round != round || (cost, hops) < (known.cost, known.hops) {
                let Some(rest) = estimate(step.to) else { continue };
                *known = Reached { cost, hops, over: step.edge, previous: vertex, round };
                queue.push(rank_of((cost + rest, hops)), step.to.index());
            } else if (cost, hops) == (known.cost, known.hops) && step.edge < known.over {
                (known.over, known.previous) = (step.edge, vertex);
            }
        }
    }
    Found(scratch)
}

impl Scratch {
    fn restart(&mut self, vertex_count: usize) {
        if self.round == u32::MAX {
            *self = Self::default();
        }
        self.round += 1;
        self.queue.clear();
        if self.by_vertex.len() < vertex_count {
            let blank =
                Reached { cost: 0, hops: 0, over: EdgeId(0), previous: Vertex(0), round: 0 };
            self.by_vertex.resize(vertex_count, blank);
        }
    }
}

impl Found {
    /// The edges from the root to `vertex`, which must be settled if it was reached at all.
    pub fn edges_to(&self, vertex: Vertex) -> Option<Vec<EdgeId>> {
        let Scratch { by_vertex, round, .. } = &self.0;
        let mut reached = Some(by_vertex[vertex.index()]).filter(|it| it.round == *round)?;
        let mut edges = vec![EdgeId(0); reached.hops as usize];
        for edge in edges.iter_mut().rev() {
            *edge = reached.over;
            reached = by_vertex[reached.previous.index()];
        }
        Some(edges)
    }
}

/// Whether the usable links from `vertex` lead to only a few others, and not to `outsider`. A
/// search toward such a vertex would settle the whole graph before it gave up.
pub(super) fn is_cut_off(
    adjacency: &Adjacency,
    filter: LinkFilter,
    vertex: Vertex,
    outsider: Vertex,
) -> bool {
    const FEW: usize = 16;
    let (mut reached, mut next): (SmallVec<[Vertex; FEW]>, _) = (smallvec![vertex], 0);
    while let Some(&from) = reached.get(next) {
        for step in adjacency.from(from).iter().filter(|step| filter.allows(step)) {
            if !reached.contains(&step.to) {
                if reached.len() == FEW {
                    return false;
                }
                reached.push(step.to);
            }
        }
        next += 1;
    }
    !reached.contains(&outsider)
}

/// How many searches this thread has run.
#[cfg(test)]
pub(super) fn searches_so_far() -> usize {
    SCRATCH.with_borrow(|scratch| scratch.round as usize)
}
