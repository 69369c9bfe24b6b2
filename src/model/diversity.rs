//! What disjoint paths may not have in common.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{ArcId, DomainId, Domains, LinkId, Network, NodeId, Srlg, choice, listed, sorted_set};

choice! {
    /// A value of the request key `diverse`. Each implies `Link`.
    DiversityKind { Link = "link", Node = "node", Srlg = "srlg", Domain = "domain" }
}

/// What an SVEC object says (RFC 5440 section 7.13). The paths never share a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Diversity {
    /// How many paths there are: from 2 to [`Self::MAX_PATHS`].
    pub paths: u32,
    /// Whether they may share no node but an end point that both have.
    pub nodes: bool,
    /// Whether they may share no SRLG.
    pub srlgs: bool,
    /// Whether they may share no domain but those of their end points (RFC 8685 section 3.6).
    pub domains: bool,
}

/// Where one path starts and ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EndPoints<T> {
    pub source: T,
    pub destination: T,
}

impl<T> EndPoints<T> {
    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> EndPoints<U> {
        EndPoints { source: change(&self.source), destination: change(&self.destination) }
    }

    pub fn both(&self) -> [&T; 2] {
        [&self.source, &self.destination]
    }
}

/// The transit domains that a path uses by taking a link of `domain`, or else a link between domains
/// to a router that lies in `arrives_in`. The end points' `own` domains are no transit domains, and
/// a router in one of them counts for no other.
pub fn transit_domains(
    domain: Option<DomainId>,
    arrives_in: &[DomainId],
    own: &[DomainId],
) -> Domains {
    let domains = if domain.is_some() { domain.as_slice() } else { arrives_in };
    if domains.iter().any(|it| own.contains(it)) { Domains::new() } else { domains.into() }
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
    pub domains: Vec<DomainId>,
}

impl Diversity {
    pub const MAX_PATHS: u32 = 64;

    pub fn new(paths: u32, kinds: &[DiversityKind]) -> Self {
        let has = |kind| kinds.contains(&kind);
        use DiversityKind::{Domain, Node, Srlg};
        Self { paths, nodes: has(Node), srlgs: has(Srlg), domains: has(Domain) }
    }

    /// What it asks, in the keywords of `diverse`. `Link` is there only if no other is.
    pub fn kinds(self) -> Vec<DiversityKind> {
        use DiversityKind::{Domain, Link, Node, Srlg};
        let asked = [(Node, self.nodes), (Srlg, self.srlgs), (Domain, self.domains)];
        let kinds: Vec<_> = asked.into_iter().filter(|it| it.1).map(|it| it.0).collect();
        if kinds.is_empty() { vec![Link] } else { kinds }
    }

    /// The diversities that ask less than this one, the stronger first.
    pub fn weaker(self) -> Vec<Self> {
        let mut subsets = vec![Vec::new()];
        for kind in self.kinds().into_iter().rev() {
            let with_it = subsets.iter().map(|others| [&[kind][..], others].concat());
            subsets = with_it.chain(subsets.iter().cloned()).collect();
        }
        subsets.sort_by_key(|kinds| std::cmp::Reverse(kinds.len()));
        let all = subsets.iter().map(|kinds| Self::new(self.paths, kinds));
        all.filter(|&other| other != self).collect()
    }

    /// The domains that the path over `arcs` denies to the other paths, in ascending order.
    pub fn domains(
        self,
        network: &Network,
        arcs: &[ArcId],
        end_points: &[NodeId],
    ) -> Vec<DomainId> {
        let own: Vec<_> =
            end_points.iter().flat_map(|&end| network.node(end).domains.clone()).collect();
        let arcs = arcs.iter().filter(|_| self.domains);
        sorted_set(arcs.flat_map(|&arc| network.transit_domains(arc, &own)).collect())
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
    /// See [`transit_domains`].
    pub fn transit_domains(&self, arc: ArcId, own: &[DomainId]) -> Domains {
        transit_domains(self.link(arc.link()).domain, &self.node(self.ends(arc).1).domains, own)
    }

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
        let elements = diversity.elements(network, &arcs, end_points);
        let ends = arcs
            .first()
            .zip(arcs.last())
            .map(|(&first, &last)| [network.ends(first).0, network.ends(last).1]);
        let of_both: Vec<_> =
            end_points.iter().copied().chain(ends.into_iter().flatten()).collect();
        Self { diversity, elements, domains: diversity.domains(network, &arcs, &of_both), arcs }
    }
}

/// In the keywords of `diverse`.
impl fmt::Display for Diversity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&listed(self.kinds(), "and"))
    }
}
