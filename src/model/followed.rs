//! A route that a router has stated, as far as one process can follow it through its topology.

use super::{ArcId, Cost, Interface, Metric, Network};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Followed {
    /// In order. Unless it is whole, they may have gaps.
    pub arcs: Vec<ArcId>,
    /// The addresses on it that another process may know.
    pub beyond: Vec<Interface>,
    pub extent: Extent,
}

/// From the best to the worst.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// It leads from the head end to the tail end.
    #[default]
    Whole,
    /// It leaves what this process knows.
    Partial,
    /// It takes a link or a label that does not exist, or it ends elsewhere.
    Broken,
}

impl Followed {
    /// `None` unless all of it is known.
    pub fn cost(&self, network: &Network, metric: Metric) -> Option<Cost> {
        let costs = self.arcs.iter().map(|&arc| Some(network.te(arc)?.metrics(metric).cost));
        costs.sum::<Option<_>>().filter(|_| self.extent == Extent::Whole)
    }
}
