//! Code points: those of IANA's "PCEP Numbers" registry, and those that stand in for
//! what the drafts left open. docs/protocol.md lists the latter.

use crate::model::CodePoints;
use crate::pcep::{NoPathFlag, RpFlag, RpFlags};

/// The TCP port (RFC 5440 section 5).
pub const PORT: u16 = 4189;

/// The mask of a bit in a 32-bit field, where bit 0 is the most significant.
pub(super) const fn bit(number: u32) -> u32 {
    1 << (31 - number)
}

/// Message types.
pub mod message {
    pub const OPEN: u8 = 1;
    pub const KEEPALIVE: u8 = 2;
    pub const REQUEST: u8 = 3;
    pub const REPLY: u8 = 4;
    pub const NOTIFICATION: u8 = 5;
    pub const ERROR: u8 = 6;
    pub const CLOSE: u8 = 7;
    pub const REPORT: u8 = 10;
    pub const UPDATE: u8 = 11;
}

/// Object classes.
pub mod class {
    pub const OPEN: u8 = 1;
    pub const RP: u8 = 2;
    pub const NO_PATH: u8 = 3;
    pub const END_POINTS: u8 = 4;
    pub const BANDWIDTH: u8 = 5;
    pub const METRIC: u8 = 6;
    pub const ERO: u8 = 7;
    pub const RRO: u8 = 8;
    pub const LSPA: u8 = 9;
    pub const IRO: u8 = 10;
    pub const SVEC: u8 = 11;
    pub const NOTIFICATION: u8 = 12;
    pub const ERROR: u8 = 13;
    pub const CLOSE: u8 = 15;
    pub const PATH_KEY: u8 = 16;
    pub const XRO: u8 = 17;
    pub const OF: u8 = 21;
    pub const SERO: u8 = 29;
    pub const SRRO: u8 = 30;
    pub const BNC: u8 = 31;
    pub const LSP: u8 = 32;
    pub const SRP: u8 = 33;
    pub const ASSOCIATION: u8 = 40;
    /// The start of the experimental range (RFC 8356).
    pub const EXPERIMENTAL: u8 = 248;
    pub const DS: u8 = 248;
    pub const NODE_FLAGS: u8 = 249;
    pub const CRO: u8 = 250;
    /// pcepath's own: what an ERO leaves unsaid of its hops.
    pub const HOPS: u8 = 251;
    /// The classes whose body is only subobjects.
    pub const ROUTES: [u8; 8] = [ERO, RRO, IRO, PATH_KEY, SERO, SRRO, BNC, CRO];
}

/// TLV types.
pub mod tlv {
    pub const NO_PATH_VECTOR: u16 = 1;
    pub const REQ_MISSING: u16 = 3;
    pub const HPCE_CAPABILITY: u16 = 13;
    pub const DOMAIN_ID: u16 = 14;
    pub const HPCE_FLAG: u16 = 15;
    pub const STATEFUL_CAPABILITY: u16 = 16;
    pub const SYMBOLIC_NAME: u16 = 17;
    pub const IPV4_LSP_IDENTIFIERS: u16 = 18;
    pub const IPV6_LSP_IDENTIFIERS: u16 = 19;
    pub const LSP_ERROR_CODE: u16 = 20;
    pub const SPEAKER_ENTITY_ID: u16 = 24;
    pub const SR_CAPABILITY: u16 = 26;
    pub const PATH_SETUP_TYPE: u16 = 28;
    pub const GLOBAL_ASSOCIATION_SOURCE: u16 = 30;
    pub const EXTENDED_ASSOCIATION_ID: u16 = 31;
    pub const PATH_SETUP_CAPABILITY: u16 = 34;
    pub const ASSOCIATION_TYPES: u16 = 35;
    pub const DISJOINTNESS_CONFIGURATION: u16 = 46;
    pub const DISJOINTNESS_STATUS: u16 = 47;
    /// The start of the experimental range (RFC 8356).
    pub const EXPERIMENTAL: u16 = 65504;
    /// The draft asks for 4, which is OF-List and would be misread by every peer.
    pub const DS_LIST: u16 = 65520;
    pub const PREVIOUS_NODE: u16 = 65521;
    pub const NODE_DOMAIN: u16 = 65522;
    pub const PCE_ID: u16 = 65523;
    /// pcepath's own, beside those that hold one number or one list.
    pub const EXACT: u16 = 65504;
    pub const HOP: u16 = 65506;
    pub const ATTEMPT: u16 = 65533;
    /// The last type that was free. Its value starts with a subtype, so that it can stand for many.
    pub const EXTENDED: u16 = 65508;
    pub const JOB_SUBTYPE: u16 = 0;
}

/// Path setup types (RFC 8408, RFC 8664 section 8.7).
pub mod setup {
    pub const RSVP_TE: u8 = 0;
    pub const SR: u8 = 1;
}

/// Metric types.
pub mod metric {
    pub const IGP: u8 = 1;
    pub const TE: u8 = 2;
    pub const HOPS: u8 = 3;
    pub const TREE_IGP: u8 = 8;
    pub const TREE_TE: u8 = 9;
    pub const TREE_HOPS: u8 = 10;
    pub const SID_DEPTH: u8 = 11;
    pub const DELAY: u8 = 12;
    pub const TREE_DELAY: u8 = 15;
}

/// Objective function codes.
pub mod objective {
    pub const LEAST_COST: u16 = 1;
    pub const LEAST_TOTAL_COST: u16 = 6;
    pub const SHORTEST_PATH_TREE: u16 = 7;
    pub const LEAST_COST_TREE: u16 = 8;
    pub const SUPPORTED: [u16; 4] =
        [LEAST_COST, LEAST_TOTAL_COST, SHORTEST_PATH_TREE, LEAST_COST_TREE];
}

/// The association type of RFC 8800, and its bit in the NO-PATH-VECTOR TLV.
pub const DISJOINT_ASSOCIATION: u16 = 2;
pub const NO_DISJOINT_PATH: u32 = bit(11);

/// The flags of the two disjointness TLVs (RFC 8800 section 5.2).
pub mod disjointness {
    pub const LINK: u32 = 1;
    pub const NODE: u32 = 2;
    pub const SRLG: u32 = 4;
    pub const SHORTEST: u32 = 8;
    pub const STRICT: u32 = 16;
    pub const KINDS: u32 = LINK | NODE | SRLG;
}

/// The fields of the RP object's flags that only the wire has.
pub mod rp {
    pub const FRAGMENT: u32 = super::bit(18);
    pub const COMPRESSED: u32 = super::bit(20);
    /// RFC 5541 section 3.3.
    pub const SUPPLY_OF: u32 = super::bit(24);
    pub const PRIORITY: u32 = 0b111;
}

/// A set of flags, each with its mask and name.
macro_rules! flags {
    ($(#[$doc:meta])* $set:ident { $($flag:ident = $mask:literal $name:literal),+ $(,)? }) => {
        $(#[$doc])*
        pub mod $set {
            $(pub const $flag: u32 = $mask;)+
            pub const NAMES: &[(u32, &str)] = &[$(($flag, $name)),+];
        }
    };
}

flags! {
    /// What the requests of an SVEC object may not share.
    svec { LINK = 1 "link", NODE = 2 "node", SRLG = 4 "srlg", DOMAIN = 0x20 "domain" }
}
flags! {
    /// The NO-PATH object itself.
    no_path { CONSTRAINTS_FOLLOW = 0x8000 "C" }
}
flags! {
    /// The LSPA object.
    lspa { LOCAL_PROTECTION = 1 "L", ENFORCED = 2 "E" }
}
flags! {
    /// The XRO.
    xro { FAILED_LSP = 1 "F" }
}
flags! {
    /// The NODE-FLAGS object.
    node { DESTINATION = 0x8000 "D", SOURCE = 0x4000 "S", ON_TREE = 0x2000 "T" }
}
flags! {
    /// The H-PCE-FLAG TLV.
    hpce { SEQUENCE_ONLY = 1 "sequence-only", NO_REENTRY = 2 "no-re-entry" }
}
flags! {
    /// The H-PCE-CAPABILITY TLV.
    hpce_capability { WANTS_PARENT = 1 "wants-parent" }
}
flags! {
    /// The STATEFUL-PCE-CAPABILITY TLV (RFC 8231, RFC 8232, RFC 8281).
    stateful_capability {
        UPDATE = 0x01 "update",
        DB_VERSION = 0x02 "include-db-version",
        INSTANTIATION = 0x04 "instantiation",
        TRIGGERED_RESYNC = 0x08 "triggered-resync",
        DELTA_SYNC = 0x10 "delta-sync",
        TRIGGERED_INITIAL_SYNC = 0x20 "triggered-initial-sync",
    }
}
flags! {
    /// The SR-PCE-CAPABILITY sub-TLV: its X and N flags.
    sr_capability { NO_MSD_LIMIT = 1 "no-msd-limit", RESOLVES_NAI = 2 "resolves-nai" }
}
flags! {
    /// The LSP object (RFC 8231, RFC 8281). Its operational state lies among these.
    lsp {
        DELEGATE = 0x01 "delegate",
        SYNC = 0x02 "sync",
        REMOVE = 0x04 "remove",
        ADMINISTRATIVE = 0x08 "administrative",
        CREATE = 0x80 "create",
    }
}
flags! {
    /// The SRP object (RFC 8281).
    srp { REMOVE = 1 "remove" }
}
flags! {
    /// The ASSOCIATION object (RFC 8697 section 6.1).
    association { REMOVE = 1 "remove" }
}
flags! {
    /// pcepath's OPTIONS TLV.
    option {
        ALL_SEQUENCES = 0x01 "all-sequences",
        DYNAMIC_STITCH = 0x02 "dynamic-stitch",
        DIRECT_TRIGGER = 0x04 "direct-trigger",
        PARENT_TRIGGER = 0x08 "parent-trigger",
        START_DESTINATION = 0x10 "start-destination",
        EXPAND_DOMAIN = 0x20 "expand-domain",
        LINKS_AS_CROS = 0x40 "links-as-cros",
        PER_DOMAIN = 0x80 "per-domain",
        SOURCE_SELECTS = 0x100 "source-selects",
        SUPPLY_DS = 0x200 "supply-ds",
        ACCEPTS_LOOSE = 0x400 "accepts-loose",
        REOPTIMIZES = 0x800 "reoptimizes",
        MADE_UP_LABELS = 0x1000 "made-up-labels",
        BEST_SEQUENCE = 0x2000 "best-sequence",
        AVOID_LOOPS = 0x4000 "avoid-loops",
        ALLOW_LOOPS = 0x8000 "allow-loops",
        ALL_SRLGS = 0x10000 "all-srlgs",
        BIDIRECTIONAL = 0x200000 "bidirectional",
    }
}
flags! {
    /// pcepath's INEXACT TLV.
    inexact {
        PER_DOMAIN = 0x01 "per-domain",
        MANY_LEAVES = 0x02 "many-leaves",
        STRUCTURE = 0x04 "data-structure",
        MISSING_PCE = 0x08 "missing-pce",
        WORK_LIMIT = 0x10 "work-limit",
        SEQUENCE_LIMIT = 0x20 "sequence-limit",
        NO_IVSPT = 0x40 "no-ivspt",
        // Only earlier releases set this one.
        SID_DEPTH = 0x80 "sid-depth",
        HIDDEN_LOOP = 0x100 "hidden-loop",
    }
}
flags! {
    /// pcepath's CAUSE TLV.
    cause {
        WITHIN = 0x01 "within-domain",
        BETWEEN = 0x02 "between-domains",
        CUT_OFF = 0x04 "cut-off",
        NO_SEQUENCE = 0x08 "no-sequence",
        WORK_LIMIT = 0x10 "work-limit",
        SEQUENCE_LIMIT = 0x20 "sequence-limit",
        DOWN = 0x40 "pce-down",
        TIMED_OUT = 0x80 "pce-timed-out",
        TOO_DEEP = 0x100 "too-deep",
        NO_LABELS = 0x200 "no-labels",
    }
}

pub fn rp_mask(flag: RpFlag, numbers: CodePoints) -> u32 {
    bit(match (flag, numbers) {
        (RpFlag::Vspg, CodePoints::Draft) => 16,
        (RpFlag::Drpc, CodePoints::Draft) => 17,
        (RpFlag::Vspg, CodePoints::Safe) => 0,
        (RpFlag::Drpc, CodePoints::Safe) => 1,
        (RpFlag::SupplyDs, _) => 2,
        (RpFlag::Fspc, _) => 3,
        (RpFlag::Transfer, _) => 4,
        (RpFlag::Ivspt, _) => 5,
        (RpFlag::CoreTree, _) => 17,
        (RpFlag::Multipoint, _) => 19,
        (RpFlag::PathKey, _) => 23,
        (RpFlag::Vspt, _) => 25,
        (RpFlag::Loose, _) => 26,
        (RpFlag::Bidirectional, _) => 27,
        (RpFlag::Reoptimize, _) => 28,
    })
}

pub fn no_path_mask(flag: NoPathFlag, numbers: CodePoints) -> u32 {
    bit(match (flag, numbers) {
        (NoPathFlag::PceUnavailable, _) => 31,
        (NoPathFlag::UnknownDestination, _) => 30,
        (NoPathFlag::UnknownSource, _) => 29,
        (NoPathFlag::BrpcChainUnavailable, _) => 28,
        (NoPathFlag::DrpcChainUnavailable, CodePoints::Draft) => 23,
        (NoPathFlag::DrpcChainUnavailable, CodePoints::Safe) => 0,
        (NoPathFlag::ChildUnresponsive, _) => 21,
        (NoPathFlag::ExpansionFailed, _) => 27,
    })
}

/// The modelled flags among the `bits` of an RP object.
pub fn rp_flags(bits: u32, numbers: CodePoints) -> RpFlags {
    let is_set = |flag| bits & rp_mask(flag, numbers) != 0;
    // The draft's DRPC bit is the core tree bit of RFC 7334, which only multipoint requests set.
    let is_drpc = is_set(RpFlag::Drpc) && !is_set(RpFlag::Multipoint);
    let applies = |flag| match flag {
        RpFlag::Drpc | RpFlag::Vspg => is_drpc,
        RpFlag::CoreTree => !is_drpc || numbers == CodePoints::Safe,
        _ => true,
    };
    RpFlag::ALL.into_iter().fold(RpFlags::NONE, |all, it| all.with(it, is_set(it) && applies(it)))
}
