//! The procedures, and the settings that choose among their variants.

use super::{DomainId, PceId, Request, choice};

choice! {
    /// A way of computing a path across domains.
    Procedure {
        Brpc = "brpc",
        Drpc = "drpc",
        Fspc = "fspc",
        Hpce = "hpce",
        PerDomain = "per-domain",
        Flat = "flat",
    }
}

impl Procedure {
    /// Whether it keeps to a domain sequence; the others search every domain.
    pub fn follows_sequence(self) -> bool {
        matches!(self, Self::Brpc | Self::Drpc | Self::PerDomain)
    }
}

choice! {
    /// Which sequences are tried when a request names none (RFC 5441 section 4.1).
    SequenceSearch {
        /// Fewest domains first, until one has a path.
        Parent = "parent",
        /// Every sequence that names each domain once.
        All = "all",
        /// The cheapest, which the parent works out from its children's path lists.
        Best = "best",
    }
}

/// Which PCE joins DRPC's two trees (section 4.3 of its draft).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stitch {
    Middle,
    Domain(DomainId),
    Pce(PceId),
    /// Wherever the trees meet.
    Dynamic,
}

choice! {
    /// Who picks the path from the VSPG (DRPC section 4.2).
    Selector { Stitcher = "stitcher", Source = "source" }
}

choice! {
    /// How the destination PCE is started (DRPC section 4.3.1).
    Trigger { Relay = "relay", Direct = "direct", Parent = "parent" }
}

choice! {
    /// How bidirectional BRPC carries the reverse direction of inter-AS links.
    ReverseLinks {
        /// Method 1: the VSPT is extended by them.
        Vspt = "vspt",
        /// Method 2: they travel apart, as CROs.
        Ivspt = "ivspt",
    }
}

choice! {
    /// Which numbers the drafts' extensions get.
    CodePoints {
        /// The numbers that the drafts ask for, even where IANA has since given them away.
        Draft = "draft",
        /// Numbers that collide with no assignment.
        Safe = "safe",
    }
}

/// What holds for every request of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    /// If set, it replaces the sequence search that each request names.
    pub sequence_search: Option<SequenceSearch>,
    /// How many sequences the parent proposes before the search gives up.
    pub max_sequences: u32,
    pub stitch: Stitch,
    pub selector: Selector,
    pub trigger: Trigger,
    /// Whether an FSPC PCE expands all of a domain's candidates before it moves on (section 8).
    pub expand_domain: bool,
    pub reverse_links: ReverseLinks,
    /// Whether the PCC asks for the hops behind path keys and loose hops.
    pub expand_keys: bool,
    /// Whether `flat` shows confidential domains as loose hops, as it must beside other procedures.
    pub discreet_flat: bool,
    /// Steps that one PCE may spend, for one request, on searches that can blow up.
    pub work_limit: u64,
    /// Whether the PCC leaves the O flag clear, and so accepts no loose hop.
    pub strict: bool,
    /// Whether every message is encoded, so that its receiver gets only what it decodes.
    pub wire: bool,
    pub code_points: CodePoints,
}

impl Settings {
    /// How `request` gets its sequence, if it names none.
    pub fn sequence_search_for(&self, request: &Request) -> SequenceSearch {
        self.sequence_search.or(request.sequence_search).unwrap_or(SequenceSearch::Parent)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sequence_search: None,
            max_sequences: 1_000,
            stitch: Stitch::Middle,
            selector: Selector::Stitcher,
            trigger: Trigger::Relay,
            expand_domain: false,
            reverse_links: ReverseLinks::Vspt,
            expand_keys: false,
            discreet_flat: false,
            work_limit: 10_000_000,
            strict: false,
            wire: false,
            code_points: CodePoints::Draft,
        }
    }
}
