//! How a PCE is configured: what it supports, what it discloses and how it fails.

use std::net::IpAddr;

use super::{DomainId, Micros, NodeId, PceId, Procedure, Speaker, choice};

#[derive(Debug, Clone)]
pub struct PceConfig {
    pub name: String,
    pub address: IpAddr,
    pub domains: Vec<DomainId>,
    /// Where the file lists it, which decides the order in which a domain's PCEs are tried.
    pub place_in_file: usize,
    pub health: Health,
    /// Procedures not listed are supported.
    pub procedures: Vec<(Procedure, Support)>,
    pub confidential: Confidentiality,
    pub data_structures: StructurePolicy,
    /// Policies that replace `data_structures` on the sessions with some peers (DS section 8.1).
    pub peer_structures: Vec<(Vec<Speaker>, StructurePolicy)>,
    /// Whether it knows the IVSPT flag of bidirectional BRPC.
    pub ivspt: bool,
    /// `None` takes the topology's `timing.processing`.
    pub processing: Option<Micros>,
    /// The router at which it stands; `None` for the first of its first domain.
    pub at: Option<NodeId>,
    /// PCEs beyond its neighbours with which it keeps a session. Either side may list the other.
    pub sessions: Vec<PceId>,
    /// Peers whose requests it refuses (RFC 5441 section 14.1).
    pub refuses: Vec<Speaker>,
}

impl PceConfig {
    /// A healthy PCE that supports and discloses everything.
    pub fn new(name: String, address: IpAddr, domains: Vec<DomainId>) -> Self {
        Self {
            name,
            address,
            domains,
            place_in_file: 0,
            health: Health::Up,
            procedures: Vec::new(),
            confidential: Confidentiality::None,
            data_structures: StructurePolicy::default(),
            peer_structures: Vec::new(),
            ivspt: true,
            processing: None,
            at: None,
            sessions: Vec::new(),
            refuses: Vec::new(),
        }
    }

    /// The policy on data structures that holds on its session with `peer`.
    pub fn structures_for(&self, peer: Speaker) -> &StructurePolicy {
        let own = self.peer_structures.iter().find(|(peers, _)| peers.contains(&peer));
        own.map_or(&self.data_structures, |(_, policy)| policy)
    }

    /// The last entry wins, so that a flag can override the file by appending.
    pub fn support(&self, procedure: Procedure) -> Support {
        let listed = self.procedures.iter().rfind(|(listed, _)| *listed == procedure);
        listed.map_or(Support::Supported, |&(_, support)| support)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Up,
    /// No session with it comes up, so its peers know at once.
    Down,
    /// Its sessions are up but it never answers, so its peers time out.
    Silent,
}

choice! {
    /// Whether a PCE supports a procedure or an object, only recognizes it, or does not know it.
    Support { Supported = "supported", Unsupported = "unsupported", Unrecognized = "unrecognized" }
}

choice! {
    /// How a PCE hides the hops inside its domains.
    Confidentiality { None = "none", Loose = "loose", PathKey = "path-key" }
}

/// The shape in which a PCE returns paths, by its code in the DS object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DataStructure(pub u16);

impl DataStructure {
    pub const VSPT: Self = Self(1);
    pub const EXTENDED_VSPT: Self = Self(2);
    pub const PARETO_VSPT: Self = Self(3);
    pub const DISJOINT_VSPT: Self = Self(4);
    pub const PATH_LIST: Self = Self(5);

    pub const KNOWN: [(Self, &'static str); 5] = [
        (Self::VSPT, "vspt"),
        (Self::EXTENDED_VSPT, "extended-vspt"),
        (Self::PARETO_VSPT, "pareto-vspt"),
        (Self::DISJOINT_VSPT, "disjoint-vspt"),
        (Self::PATH_LIST, "path-list"),
    ];

    /// `None` for a code that no PCE knows.
    pub fn name(self) -> Option<&'static str> {
        Self::KNOWN.iter().find(|(known, _)| *known == self).map(|&(_, name)| name)
    }
}

impl std::fmt::Display for DataStructure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => self.0.fmt(f),
        }
    }
}

/// The settings of the DS draft, section 8.1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StructurePolicy {
    /// Whether the PCE handles the DS object at all (section 5.1.1, first branch).
    pub object: Support,
    /// Always holds `vspt` (section 4.2).
    pub supported: Vec<DataStructure>,
    /// A subset of `supported`.
    pub allowed: Vec<DataStructure>,
    /// One of `allowed`.
    pub default: DataStructure,
    pub advertise: Advertise,
    /// Whether it says which structure it applied (section 5.3.1).
    pub disclose: bool,
}

impl Default for StructurePolicy {
    fn default() -> Self {
        let all: Vec<_> = DataStructure::KNOWN.iter().map(|&(known, _)| known).collect();
        Self {
            object: Support::Supported,
            supported: all.clone(),
            allowed: all,
            default: DataStructure::VSPT,
            advertise: Advertise::Supported,
            disclose: true,
        }
    }
}

/// What a PCE puts in the DS-List TLV of its Open.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Advertise {
    Nothing,
    Supported,
    Only(Vec<DataStructure>),
    /// A fault: the TLV twice, which every peer must refuse (section 4.2).
    Twice,
}
