//! Paths and path segments, as EROs carry them.

use std::ops::Add;

use smallvec::{SmallVec, smallvec};

use super::*;

/// The additive measures of a path. They order by cost and then by hops, so that of two equally
/// cheap walks the one without a zero-cost loop wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Metrics {
    pub cost: Cost,
    pub hops: u32,
    pub delay: Micros,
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
        }
    }
}

/// Which end of the LSP a tree or a search grows from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Over {
    Link(ArcId),
    /// One or more links of a confidential domain, shown as a loose hop.
    Loose(Hidden),
    /// The same, shown as a path key (RFC 5520).
    Key(Hidden),
}

/// Names a hidden segment to the PCE that hid it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hidden {
    pub domain: DomainId,
    /// From 1, or 0 for a hop that no PCE can expand. It fits 16 bits in a path key; a loose hop does not carry it on the wire.
    pub key: u32,
}

impl Hop {
    /// One hop that stands for `run`, which is not empty.
    pub fn spanning(run: &[Hop], over: Over) -> Self {
        let metrics = run.iter().fold(Metrics::default(), |sum, hop| sum + hop.metrics);
        Self { node: run[run.len() - 1].node, over, metrics }
    }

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

/// Something on a path segment that a domain still to be computed also holds, and so must know of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Claim {
    /// This ABR lies in that domain too.
    Node(NodeId, DomainId),
    Srlg(Srlg),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Path {
    pub start: NodeId,
    pub hops: Vec<Hop>,
    /// The sum over `hops`.
    pub total: Metrics,
    pub claims: Vec<Claim>,
}

impl Path {
    pub fn new(start: NodeId, hops: Vec<Hop>) -> Self {
        let total = hops.iter().fold(Metrics::default(), |sum, hop| sum + hop.metrics);
        Self { start, hops, total, claims: Vec::new() }
    }

    /// The path that stays at `node`.
    pub fn at(node: NodeId) -> Self {
        Self::new(node, Vec::new())
    }

    pub fn end(&self) -> NodeId {
        self.hops.last().map_or(self.start, |hop| hop.node)
    }

    /// The end at which the path grows.
    pub fn tip(&self, direction: Direction) -> NodeId {
        direction.order(self.end(), self.start).0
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

    /// This path and then `rest`, which starts where this one ends.
    pub fn joined(&self, rest: &Path) -> Path {
        debug_assert_eq!(self.end(), rest.start);
        Path {
            start: self.start,
            hops: [&self.hops[..], &rest.hops].concat(),
            total: self.total + rest.total,
            claims: [&self.claims[..], &rest.claims].concat(),
        }
    }
}

/// One entry of a VSPT, a VSPG or an answer: a path, a disjoint pair, or a tree as one path for
/// each leaf.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Offer {
    pub paths: SmallVec<[Path; 1]>,
    /// The path's cost, the pair's sum, or the tree's cost with each link counted once.
    pub cost: Cost,
    /// The sequence that an end-to-end answer followed, if its procedure follows one.
    pub sequence: Option<Sequence>,
}

impl Offer {
    pub fn single(path: Path) -> Self {
        Self { cost: path.total.cost, paths: smallvec![path], sequence: None }
    }

    pub fn pair(paths: [Path; 2]) -> Self {
        let cost = paths[0].total.cost + paths[1].total.cost;
        Self { cost, paths: paths.into_iter().collect(), sequence: None }
    }

    /// The same offer with its paths in ascending order of cost.
    pub fn cheapest_first(mut self) -> Self {
        self.paths.sort_by_key(|path| path.total);
        self
    }

    /// What orders offers: cost, then hops.
    pub fn rank(&self) -> (Cost, u32) {
        (self.cost, self.paths.iter().map(|path| path.total.hops).sum())
    }
}
