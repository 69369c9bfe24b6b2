//! The labels of segment routing over MPLS (RFC 8660).

use super::{ArcId, DomainId, Network, NodeId, Request, choice};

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

/// A router's segment routing in one of its domains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NodeSr {
    /// Without it the router can neither push nor read a label, though the IGP routes through it.
    pub is_enabled: bool,
    /// The index of its prefix SID.
    pub sid: Option<u32>,
    /// `None` takes the domain's.
    pub srgb: Option<Srgb>,
}

impl Default for NodeSr {
    fn default() -> Self {
        Self { is_enabled: true, sid: None, srgb: None }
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

    /// No stack that a head end takes is deeper.
    pub const DEEPEST: u32 = u16::MAX as u32;

    /// The bound on a path's [`Self::depth`]; `None` if any stack will do.
    pub fn max_labels(self) -> Option<u32> {
        (self != Self::ANY).then(|| self.msd.unwrap_or(u32::MAX).min(Self::DEEPEST))
    }

    /// How many labels `stack` counts as. One that the head end does not take counts as more than
    /// any can push, so that the one bound keeps it out too.
    pub fn depth(self, stack: impl IntoIterator<Item = Sid>) -> u32 {
        let is_taken = |sid: Sid| self.accepts_made_up || !sid.is_made_up;
        let counts = stack.into_iter().map(|sid| if is_taken(sid) { 1 } else { Self::DEEPEST + 1 });
        counts.fold(0, u32::saturating_add)
    }
}

impl Network {
    pub fn sr(&self, node: NodeId, domain: DomainId) -> NodeSr {
        let node = self.node(node);
        let listing = node.domains.binary_search(&domain).ok();
        listing.and_then(|listing| node.sr.get(listing)).copied().unwrap_or_default()
    }

    /// The block from which `node` takes the labels of the prefix SIDs of `domain`.
    pub fn srgb(&self, node: NodeId, domain: DomainId) -> Srgb {
        self.sr(node, domain).srgb.or(self.domain(domain).srgb).unwrap_or(Srgb::DEFAULT)
    }

    /// Whether the router at an arc's start runs segment routing in the arc's domain. For a link
    /// between domains, any of the router's will do.
    pub fn reads_labels(&self, arc: ArcId) -> bool {
        let (from, _) = self.ends(arc);
        let is_enabled = |&domain: &DomainId| self.sr(from, domain).is_enabled;
        let own = self.link(arc.link()).domain;
        self.node(from).sr.is_empty()
            || own
                .as_ref()
                .map_or_else(|| self.node(from).domains.iter().any(is_enabled), is_enabled)
    }

    /// The adjacency SID that the router at an arc's start gives it.
    pub fn adj_sid(&self, arc: ArcId) -> Option<MplsLabel> {
        self.link(arc.link()).adj_sids[usize::from(!arc.is_forward())]
    }

    /// `asked`, with no more labels than each of the `heads` can push.
    pub fn within_msd(&self, asked: SrRequest, heads: impl Iterator<Item = NodeId>) -> SrRequest {
        let own = heads.filter_map(|head| self.node(head).msd);
        SrRequest { msd: own.chain(asked.msd).min(), ..asked }
    }

    /// What `request` asks of its labels, and what its sources can push.
    pub fn sr_limits(&self, request: &Request) -> Option<SrRequest> {
        request.sr.map(|sr| self.within_msd(sr, request.head_ends()))
    }

    /// Whether one source of a dual-homed pair could push more labels than its path may have.
    pub fn has_spare_msd(&self, request: &Request) -> bool {
        let own = |head| request.sr.map(|sr| self.within_msd(sr, std::iter::once(head)));
        request.backup.is_some() && request.head_ends().any(|it| own(it) != self.sr_limits(request))
    }
}
