//! The labels of segment routing over MPLS (RFC 8660).

use super::choice;

/// A 20-bit MPLS label.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MplsLabel(pub u32);

impl MplsLabel {
    /// Lower labels are reserved (RFC 3032 section 2.1).
    pub const LOWEST: Self = Self(16);
    pub const HIGHEST: Self = Self((1 << 20) - 1);
}

/// A segment routing global block: the labels that a router uses for prefix SIDs, by index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Srgb {
    pub first: MplsLabel,
    pub last: MplsLabel,
}

impl Srgb {
    pub const DEFAULT: Self = Self::starting_at(MplsLabel(16_000));

    /// A block whose end is not stated.
    pub const fn starting_at(first: MplsLabel) -> Self {
        Self { first, last: MplsLabel::HIGHEST }
    }

    /// The label of a SID index, unless the block is too small for it (RFC 8660 section 2.4).
    pub fn label(self, index: u32) -> Option<MplsLabel> {
        self.first.0.checked_add(index).map(MplsLabel).filter(|&label| label <= self.last)
    }
}

choice! {
    /// Where a segment takes a packet (RFC 8402).
    SidKind {
        /// To one router, along the shortest paths of the IGP.
        Node = "node",
        /// Over one link.
        Adjacency = "adjacency",
        /// Along a stack of labels that a confidential domain keeps to itself.
        Binding = "binding",
    }
}

/// A segment identifier, as the label that the router at the segment's start expects.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sid {
    pub label: MplsLabel,
    pub kind: SidKind,
    /// Whether pcepath chose it because the topology states none. No real router knows it.
    pub is_made_up: bool,
}

/// What a request asks of its paths' label stacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SrRequest {
    /// The maximum SID depth: how many labels the head end can push.
    pub msd: Option<u32>,
    /// Only pcepath's own clients say that they do, so no router is ever sent a made-up label.
    pub accepts_made_up: bool,
}

impl SrRequest {
    /// Any stack will do.
    pub const ANY: Self = Self { msd: None, accepts_made_up: true };
}
