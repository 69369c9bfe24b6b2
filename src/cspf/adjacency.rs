//! The edges at each vertex as a search reads them, and which of them it may use.

use super::graph::{EdgeId, Vertex};
use super::queue::{Rank, rank_of};
use crate::model::{Bandwidth, Cost, Grouped};

/// An edge, seen from one of its ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub to: Vertex,
    pub edge: EdgeId,
    pub cost: Cost,
    pub bandwidth: Bandwidth,
}

impl Step {
    pub fn rank(&self) -> Rank {
        rank_of((self.cost, 1))
    }
}

/// The steps from every vertex.
#[derive(Debug)]
pub(super) struct Adjacency(Grouped<Step>);

impl Adjacency {
    /// Each of `steps` comes with the vertex that it leaves.
    pub fn new(vertex_count: usize, steps: impl Iterator<Item = (Vertex, Step)>) -> Self {
        let steps: Vec<_> = steps.map(|(from, step)| (from.index(), step)).collect();
        Self(Grouped::new(vertex_count, steps.iter().copied()))
    }

    pub fn from(&self, vertex: Vertex) -> &[Step] {
        &self.0[vertex.index()]
    }

    pub fn vertex_count(&self) -> usize {
        self.0.group_count()
    }

    pub fn set_bandwidth(&mut self, from: Vertex, edge: EdgeId, bandwidth: Bandwidth) {
        if let Some(step) = self.0[from.index()].iter_mut().find(|step| step.edge == edge) {
            step.bandwidth = bandwidth;
        }
    }

    pub fn filtered(&self, filter: LinkFilter) -> Self {
        Self(self.0.filtered(|step| filter.allows(step)))
    }
}

/// Which links of a weighted graph a search may use.
#[derive(Debug, Clone, Copy)]
pub(super) struct LinkFilter<'a> {
    pub bandwidth: Bandwidth,
    /// By edge: whether it is excluded. The slice is empty if no edge is.
    pub excluded: &'a [bool],
}

impl LinkFilter<'_> {
    pub fn at_least(bandwidth: Bandwidth) -> Self {
        Self { bandwidth, excluded: &[] }
    }

    pub fn excludes(&self, edge: EdgeId) -> bool {
        self.excluded.get(edge.index()) == Some(&true)
    }

    pub fn allows(&self, step: &Step) -> bool {
        step.bandwidth >= self.bandwidth && !self.excludes(step.edge)
    }
}
