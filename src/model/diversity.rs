//! What disjoint paths may not have in common.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{ArcId, LinkId, Network, NodeId, Srlg, choice};

choice! {
    /// A value of the request key `diverse`. `Node` and `Srlg` imply `Link`.
    DiversityKind { Link = "link", Node = "node", Srlg = "srlg" }
}

/// What an SVEC object says (RFC 5440 section 7.13). The paths never share a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Diversity {
    /// How many paths there are: from 2 to [`Self::MAX_PATHS`].
    pub paths: u32,
    /// Whether they may share no node but the source and the destination.
    pub nodes: bool,
    /// Whether they may share no SRLG.
    pub srlgs: bool,
}

/// A part of the network that two paths could have in common, and that can fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PathElement {
    /// A LAN goes by the first of its links.
    Link(LinkId),
    Node(NodeId),
    Srlg(Srlg),
}

/// A path that is up already, and from which a new one must be disjoint.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ExistingPath {
    pub diversity: Diversity,
    /// In the path's order and direction.
    pub arcs: Vec<ArcId>,
    /// What the new path may not use.
    pub elements: Vec<PathElement>,
}

impl Diversity {
    pub const MAX_PATHS: u32 = 64;

    pub fn new(paths: u32, kinds: &[DiversityKind]) -> Self {
        let (nodes, srlgs) =
            (kinds.contains(&DiversityKind::Node), kinds.contains(&DiversityKind::Srlg));
        Self { paths, nodes, srlgs }
    }

    /// The diversities that ask less than this one, the stronger first.
    pub fn weaker(self) -> Vec<Self> {
        let link = Self { nodes: false, srlgs: false, ..self };
        match (self.nodes, self.srlgs) {
            (true, true) => vec![Self { nodes: true, ..link }, Self { srlgs: true, ..link }, link],
            (false, false) => Vec::new(),
            _ => vec![link],
        }
    }

    /// What the path over `arcs` denies to the other paths, each once: first its nodes other than
    /// `end_points`, then its links, then its SRLGs.
    pub fn elements(
        self,
        network: &Network,
        arcs: &[ArcId],
        end_points: &[NodeId],
    ) -> Vec<PathElement> {
        let mut elements = Vec::new();
        if self.nodes {
            let nodes = arcs.iter().flat_map(|&arc| <[NodeId; 2]>::from(network.ends(arc)));
            elements.extend(nodes.filter(|it| !end_points.contains(it)).map(PathElement::Node));
        }
        let links = arcs.iter().map(|arc| network.first_of_whole_link(arc.link()));
        elements.extend(links.map(PathElement::Link));
        if self.srlgs {
            let srlgs = arcs.iter().filter_map(|&arc| network.stated_te(arc));
            elements.extend(srlgs.flat_map(|te| te.srlgs()).copied().map(PathElement::Srlg));
        }
        let mut seen = FxHashSet::default();
        elements.retain(|&element| seen.insert(element));
        elements
    }
}

impl Network {
    /// The elements whose failure takes `arc` down.
    pub fn elements_of(&self, arc: ArcId) -> impl Iterator<Item = PathElement> + '_ {
        let nodes = <[NodeId; 2]>::from(self.ends(arc)).map(PathElement::Node);
        let srlgs = self.stated_te(arc).into_iter().flat_map(|te| te.srlgs());
        let link = PathElement::Link(self.first_of_whole_link(arc.link()));
        nodes.into_iter().chain([link]).chain(srlgs.copied().map(PathElement::Srlg))
    }
}

impl ExistingPath {
    /// The new path may share its own `end_points` with the one over `arcs`.
    pub fn new(
        network: &Network,
        arcs: Vec<ArcId>,
        diversity: Diversity,
        end_points: &[NodeId],
    ) -> Self {
        Self { diversity, elements: diversity.elements(network, &arcs, end_points), arcs }
    }
}

/// In the keywords of `diverse`.
impl fmt::Display for Diversity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match (self.nodes, self.srlgs) {
            (false, false) => "link",
            (true, false) => "node",
            (false, true) => "srlg",
            (true, true) => "node and srlg",
        })
    }
}
