//! Why there is no path, as `study::explain` finds it out.

use crate::model::{
    ArcId, Bandwidth, Constraint, Cost, Diversity, DomainId, Micros, Network, PathElement, Sequence,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Explanation {
    /// There is none even without constraints.
    NotConnected,
    /// Every path enters some domain twice, which no domain sequence allows.
    NeedsReentry,
    /// Every path needs a boundary node that a domain excludes by policy.
    ClosedBoundary,
    /// Loosening any one of these would give a path.
    AnyOf(Vec<Obstacle>),
    /// No one constraint is to blame: all of these must be loosened.
    AllOf(Vec<Obstacle>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Obstacle {
    pub constraint: Constraint,
    /// Where it blocks. For an end-to-end bound, where the best path uses it up.
    pub site: Option<Site>,
    /// The nearest value that would work, unless a confidential domain would be disclosing it.
    pub nearest: Option<Nearest>,
    /// For `diverse`: what the paths would have in common.
    pub sharing: Option<Sharing>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sharing {
    /// Whether every path uses each of `parts`. If not, they are one choice that gives enough paths.
    pub is_unavoidable: bool,
    /// Never empty.
    pub parts: Vec<CommonPart>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CommonPart {
    Named(PathElement),
    /// A transit domain of domain-diverse paths.
    Domain(DomainId),
    /// Something that this confidential domain does not disclose.
    Inside(DomainId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Domain(DomainId),
    /// In the LSP's order.
    Boundary(DomainId, DomainId),
}

impl Site {
    pub fn of(network: &Network, arc: ArcId) -> Self {
        let ((from, to), home) = (network.ends(arc), |node| network.serving_domains(node)[0]);
        let between = || Self::Boundary(home(from), home(to));
        network.link(arc.link()).domain.map_or_else(between, Self::Domain)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Nearest {
    Bandwidth(Bandwidth),
    Cost(Cost),
    Hops(u32),
    Delay(Micros),
    Labels(u32),
    Diversity(Diversity),
    Sequence(Sequence),
}
