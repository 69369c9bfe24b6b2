//! Paths as an observer who has the whole topology sees them, and the metrics of any path.

use std::iter::Sum;
use std::ops::{Add, Sub};

use smallvec::{SmallVec, smallvec};

use super::{ArcId, Cost, DomainId, Micros, NodeId, PceId, Sequence, Sid};

/// The additive measures of a path. They order by cost and then by hops, so that of two equally
/// cheap walks the one without a zero-cost loop wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Metrics {
    pub cost: Cost,
    pub hops: u32,
    pub delay: Micros,
    /// The [depth](super::SrRequest::depth) of its label stack. It stays 0 unless it is bounded.
    pub labels: u32,
}

impl Metrics {
    /// What searches minimise.
    pub fn rank(self) -> (Cost, u32) {
        (self.cost, self.hops)
    }
}

impl Add for Metrics {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            cost: self.cost.saturating_add(other.cost),
            hops: self.hops.saturating_add(other.hops),
            delay: self.delay + other.delay,
            labels: self.labels.saturating_add(other.labels),
        }
    }
}

impl Sub for Metrics {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            cost: self.cost.saturating_sub(other.cost),
            hops: self.hops.saturating_sub(other.hops),
            delay: self.delay - other.delay,
            labels: self.labels.saturating_sub(other.labels),
        }
    }
}

impl Sum for Metrics {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// Which end of the LSP a tree or a search grows from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From the source.
    Forward,
    /// From the destination.
    Backward,
}

impl Direction {
    pub fn opposite(self) -> Self {
        self.order(Self::Backward, Self::Forward).0
    }

    /// Two things given in the LSP's order, in the order in which this direction meets them.
    pub fn order<T>(self, upstream: T, downstream: T) -> (T, T) {
        match self {
            Self::Forward => (upstream, downstream),
            Self::Backward => (downstream, upstream),
        }
    }
}

/// One step of a path, in the LSP's direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hop {
    /// Where the step ends.
    pub node: NodeId,
    pub over: Over,
    /// What the step adds.
    pub metrics: Metrics,
    /// In segment routing: the segment that starts with this step.
    pub sid: Option<Sid>,
}

/// The part of a path that one label stands for.
#[derive(Debug, Clone, Copy)]
pub struct SrSegment {
    pub sid: Sid,
    pub from: NodeId,
    pub to: NodeId,
    pub first_hop: Hop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Over {
    Link(ArcId),
    /// One or more links of a confidential domain, shown as a loose hop.
    Loose(Hidden),
    /// The same, shown as a path key (RFC 5520).
    Key(Hidden),
}

/// Where a hidden segment lies, who hid it, and under which number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hidden {
    pub domain: DomainId,
    pub pce: PceId,
    pub key: u32,
}

impl Hop {
    pub fn arc(&self) -> Option<ArcId> {
        match self.over {
            Over::Link(arc) => Some(arc),
            Over::Loose(_) | Over::Key(_) => None,
        }
    }

    pub fn hidden(&self) -> Option<Hidden> {
        match self.over {
            Over::Link(_) => None,
            Over::Loose(hidden) | Over::Key(hidden) => Some(hidden),
        }
    }
}

/// A [`Route`](super::Route) with its addresses looked up in the topology.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Path {
    pub start: NodeId,
    pub hops: Vec<Hop>,
    /// As the message stated it.
    pub total: Metrics,
}

impl Path {
    pub fn end(&self) -> NodeId {
        self.hops.last().map_or(self.start, |hop| hop.node)
    }

    /// The nodes that are not hidden.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::once(self.start).chain(self.hops.iter().map(|hop| hop.node))
    }

    /// The arcs that are not hidden.
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + '_ {
        self.hops.iter().filter_map(Hop::arc)
    }

    /// Each hop with the node that it leaves.
    pub fn steps(&self) -> impl Iterator<Item = (NodeId, &Hop)> + '_ {
        self.nodes().zip(&self.hops)
    }

    /// The label stack, top first. It is empty unless segment routing was asked for.
    pub fn segments(&self) -> impl Iterator<Item = SrSegment> + '_ {
        let mut at = self.start;
        self.hops.chunk_by(|_, next| next.sid.is_none()).filter_map(move |hops| {
            let (first_hop, to) = (hops[0], hops[hops.len() - 1].node);
            let from = std::mem::replace(&mut at, to);
            Some(SrSegment { sid: first_hop.sid?, from, to, first_hop })
        })
    }
}

/// A path in either form.
pub trait Measured {
    fn total(&self) -> Metrics;
}

impl Measured for Path {
    fn total(&self) -> Metrics {
        self.total
    }
}

/// Paths that only count together: one path, disjoint paths, or a tree as one path for each leaf.
/// An answer, a VSPT and a VSPG are each a list of these.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathSet<P = Path> {
    pub paths: SmallVec<[P; 1]>,
    /// The path's cost, the sum of the disjoint paths, or the tree's cost with each link counted once.
    pub cost: Cost,
    /// The domain sequence that an end-to-end answer followed, if its procedure follows one.
    pub sequence: Option<Sequence>,
}

impl<P: Measured> PathSet<P> {
    pub fn single(path: P) -> Self {
        Self { cost: path.total().cost, paths: smallvec![path], sequence: None }
    }

    /// Paths that share no link, so that their costs add up.
    pub fn disjoint(paths: impl IntoIterator<Item = P>) -> Self {
        let paths: SmallVec<_> = paths.into_iter().collect();
        Self { cost: paths.iter().map(P::total).sum::<Metrics>().cost, paths, sequence: None }
    }

    /// The same set with its paths in ascending order of cost.
    pub fn cheapest_first(mut self) -> Self {
        self.paths.sort_by_key(P::total);
        self
    }

    /// The labels of its deepest path.
    pub fn depth(&self) -> u32 {
        self.paths.iter().map(|path| path.total().labels).max().unwrap_or(0)
    }

    /// What orders sets: cost, then hops.
    pub fn rank(&self) -> (Cost, u32) {
        (self.cost, self.paths.iter().map(P::total).sum::<Metrics>().hops)
    }

    /// The same set with each path changed in a way that keeps its cost.
    pub fn map<Q>(self, change: impl FnMut(P) -> Q) -> PathSet<Q> {
        let paths = self.paths.into_iter().map(change).collect();
        PathSet { paths, cost: self.cost, sequence: self.sequence }
    }
}
