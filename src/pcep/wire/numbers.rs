//! Code points and their names: those of IANA's "PCEP Numbers" registry, and those that stand in
//! for what the drafts left open. docs/protocol.md lists the latter.

use crate::model::{Choice, CodePoints};
use crate::pcep::{NoPathFlag, RpFlag, RpFlags};

/// The TCP port (RFC 5440 section 5).
pub const PORT: u16 = 4189;

/// The mask of a bit in a 32-bit field, where bit 0 is the most significant.
const fn bit(number: u32) -> u32 {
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
    pub const HPCE_CAPABILITY: u16 = 13;
    pub const DOMAIN_ID: u16 = 14;
    pub const HPCE_FLAG: u16 = 15;
    pub const STATEFUL_CAPABILITY: u16 = 16;
    pub const SYMBOLIC_NAME: u16 = 17;
    pub const IPV4_LSP_IDENTIFIERS: u16 = 18;
    pub const IPV6_LSP_IDENTIFIERS: u16 = 19;
    pub const SPEAKER_ENTITY_ID: u16 = 24;
    pub const SR_CAPABILITY: u16 = 26;
    pub const PATH_SETUP_TYPE: u16 = 28;
    pub const PATH_SETUP_CAPABILITY: u16 = 34;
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

/// The bits of the NO-PATH-VECTOR TLV that only a real client can be sent.
pub mod no_path_vector {
    pub const PCE_UNAVAILABLE: u32 = super::bit(31);
    pub const UNKNOWN_DESTINATION: u32 = super::bit(30);
    pub const UNKNOWN_SOURCE: u32 = super::bit(29);
}

/// The fields of the RP object's flags that only the wire has.
pub mod rp {
    pub const FRAGMENT: u32 = super::bit(18);
    pub const COMPRESSED: u32 = super::bit(20);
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
    svec { LINK = 1 "link", NODE = 2 "node", SRLG = 4 "srlg" }
}
flags! {
    /// The NO-PATH object itself.
    no_path { CONSTRAINTS_FOLLOW = 0x8000 "C" }
}
flags! {
    /// The LSPA object.
    lspa { LOCAL_PROTECTION = 1 "L" }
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
        SHARED_SRLGS = 0x100000 "shared-srlgs",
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
        (NoPathFlag::BrpcChainUnavailable, _) => 28,
        (NoPathFlag::DrpcChainUnavailable, CodePoints::Draft) => 23,
        (NoPathFlag::DrpcChainUnavailable, CodePoints::Safe) => 0,
        (NoPathFlag::ChildUnresponsive, _) => 21,
        (NoPathFlag::ExpansionFailed, _) => 27,
    })
}

/// The names of the bits set in `flags`. The first name for a bit wins; a bit without one is
/// shown as its mask.
pub fn flag_names(mut flags: u32, names: &[(u32, &str)]) -> Vec<String> {
    let mut set = Vec::new();
    for &(mask, name) in names {
        if flags & mask != 0 {
            set.push(name.to_owned());
            flags &= !mask;
        }
    }
    let unnamed = (0..32).map(bit).filter(|mask| flags & mask != 0);
    set.extend(unnamed.map(|mask| format!("{mask:#x}")));
    set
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

/// The RP object's flags, named as in a trace.
pub fn rp_flag_names(flags: u32, numbers: CodePoints) -> Vec<String> {
    let modelled = rp_flags(flags, numbers).iter();
    let mut names: Vec<_> = modelled.map(|flag| (rp_mask(flag, numbers), flag.name())).collect();
    names.extend([(rp::COMPRESSED, "E"), (rp::FRAGMENT, "FRAGMENT")]);
    names.extend([(bit(21), "M"), (bit(22), "D"), (bit(24), "S")]);
    flag_names(flags & !rp::PRIORITY, &names)
}

pub fn no_path_flag_names(flags: u32, numbers: CodePoints) -> Vec<String> {
    let modelled = NoPathFlag::ALL.iter().map(|&f| (no_path_mask(f, numbers), f.keyword()));
    let others = [
        (30, "unknown-destination"),
        (29, "unknown-source"),
        (26, "no-gco-migration-path"),
        (25, "no-gco-solution"),
        (24, "p2mp-reachability-problem"),
        (23, "no-rwa-constraints-met"),
        (22, "destination-domain-unknown"),
        (20, "no-resource-in-some-domain"),
        (19, "destination-not-in-domain"),
    ];
    let names: Vec<_> = modelled.chain(others.map(|(number, name)| (bit(number), name))).collect();
    flag_names(flags, &names)
}

/// The operational state in the flags of an LSP object, and the names of the other flags.
pub fn lsp_state_and_flags(flags: u16) -> (&'static str, Vec<String>) {
    const STATE: u16 = 0x70;
    const STATES: [&str; 5] = ["down", "up", "active", "going-down", "going-up"];
    let state = STATES.get(usize::from((flags & STATE) >> 4)).unwrap_or(&"reserved");
    (state, flag_names((flags & !STATE).into(), lsp::NAMES))
}

pub fn setup_name(setup: u8) -> Option<&'static str> {
    Some(match setup {
        setup::RSVP_TE => "rsvp-te",
        setup::SR => "sr",
        2 => "pcecc",
        3 => "srv6",
        _ => return None,
    })
}

pub fn message_name(kind: u8) -> Option<&'static str> {
    Some(match kind {
        message::OPEN => "Open",
        message::KEEPALIVE => "Keepalive",
        message::REQUEST => "PCReq",
        message::REPLY => "PCRep",
        message::NOTIFICATION => "PCNtf",
        message::ERROR => "PCErr",
        message::CLOSE => "Close",
        8 => "PCMonReq",
        9 => "PCMonRep",
        10 => "PCRpt",
        11 => "PCUpd",
        12 => "PCInitiate",
        13 => "StartTLS",
        _ => return None,
    })
}

pub fn class_name(class: u8) -> Option<&'static str> {
    Some(match class {
        class::OPEN => "OPEN",
        class::RP => "RP",
        class::NO_PATH => "NO-PATH",
        class::END_POINTS => "END-POINTS",
        class::BANDWIDTH => "BANDWIDTH",
        class::METRIC => "METRIC",
        class::ERO => "ERO",
        class::RRO => "RRO",
        class::LSPA => "LSPA",
        class::IRO => "IRO",
        class::SVEC => "SVEC",
        class::NOTIFICATION => "NOTIFICATION",
        class::ERROR => "PCEP-ERROR",
        14 => "LOAD-BALANCING",
        class::CLOSE => "CLOSE",
        class::PATH_KEY => "PATH-KEY",
        class::XRO => "XRO",
        19 => "MONITORING",
        20 => "PCC-REQ-ID",
        class::OF => "OF",
        22 => "CLASSTYPE",
        24 => "GLOBAL-CONSTRAINTS",
        25 => "PCE-ID",
        26 => "PROC-TIME",
        27 => "OVERLOAD",
        28 => "UNREACH-DESTINATION",
        class::SERO => "SERO",
        class::SRRO => "SRRO",
        class::BNC => "BNC",
        class::LSP => "LSP",
        class::SRP => "SRP",
        34 => "VENDOR-INFORMATION",
        35 => "BU",
        40 => "ASSOCIATION",
        class::DS => "DS",
        class::NODE_FLAGS => "NODE-FLAGS",
        class::CRO => "CRO",
        class::HOPS => "HOPS",
        _ => return None,
    })
}

pub(super) fn tlv_name(kind: u16) -> Option<&'static str> {
    Some(match kind {
        tlv::NO_PATH_VECTOR => "NO-PATH-VECTOR",
        2 => "OVERLOADED-DURATION",
        3 => "REQ-MISSING",
        4 => "OF-LIST",
        5 => "ORDER",
        6 => "P2MP-CAPABLE",
        7 => "VENDOR-INFORMATION",
        tlv::HPCE_CAPABILITY => "H-PCE-CAPABILITY",
        tlv::DOMAIN_ID | tlv::NODE_DOMAIN => "DOMAIN-ID",
        tlv::HPCE_FLAG => "H-PCE-FLAG",
        tlv::STATEFUL_CAPABILITY => "STATEFUL-PCE-CAPABILITY",
        tlv::SYMBOLIC_NAME => "SYMBOLIC-PATH-NAME",
        tlv::IPV4_LSP_IDENTIFIERS => "IPV4-LSP-IDENTIFIERS",
        tlv::IPV6_LSP_IDENTIFIERS => "IPV6-LSP-IDENTIFIERS",
        tlv::SR_CAPABILITY => "SR-PCE-CAPABILITY",
        tlv::PATH_SETUP_TYPE => "PATH-SETUP-TYPE",
        tlv::PATH_SETUP_CAPABILITY => "PATH-SETUP-TYPE-CAPABILITY",
        tlv::DS_LIST => "DS-LIST",
        tlv::PREVIOUS_NODE => "PREVIOUS-NODE",
        tlv::PCE_ID => "PCE-ID",
        tlv::EXACT => "EXACT",
        tlv::HOP => "HOP",
        tlv::ATTEMPT => "ATTEMPT",
        _ => return None,
    })
}

pub fn metric_name(kind: u8) -> Option<&'static str> {
    Some(match kind {
        metric::IGP => "igp",
        metric::TE => "te",
        metric::HOPS => "hops",
        4 => "aggregate-bandwidth",
        5 => "peak-load",
        6 => "cumulative-igp",
        7 => "cumulative-te",
        metric::TREE_IGP => "tree-igp",
        metric::TREE_TE => "tree-te",
        metric::TREE_HOPS => "tree-hops",
        metric::SID_DEPTH => "sid-depth",
        metric::DELAY => "delay",
        13 => "delay-variation",
        14 => "loss",
        metric::TREE_DELAY => "tree-delay",
        20 => "domains",
        21 => "border-nodes",
        _ => return None,
    })
}

pub fn objective_name(code: u16) -> Option<&'static str> {
    const NAMES: [&str; 17] = [
        "mcp", "mlp", "mbp", "mbc", "mll", "mcc", "spt", "mct", "mplp", "mup", "mrup", "mtd",
        "mbn", "mctd", "msl", "mss", "msn",
    ];
    NAMES.get(usize::from(code).checked_sub(1)?).copied()
}

pub fn notification_meaning(kind: u8, value: u8) -> Option<&'static str> {
    Some(match (kind, value) {
        (1, 1) => "the requester cancels its request",
        (1, 2) => "the PCE cancels the request",
        (2, 1) => "the PCE is overloaded",
        (2, 2) => "the PCE is no longer overloaded",
        _ => return None,
    })
}

pub fn close_meaning(reason: u8) -> Option<&'static str> {
    Some(match reason {
        1 => "no explanation",
        2 => "the DeadTimer expired",
        3 => "a malformed message",
        4 => "too many unknown requests or replies",
        5 => "too many unrecognized messages",
        _ => return None,
    })
}

pub fn error_meaning(kind: u8, value: u8, numbers: CodePoints) -> Option<&'static str> {
    let draft = numbers == CodePoints::Draft;
    Some(match (kind, value, draft) {
        (1, 1, _) => "invalid Open",
        (1, ..) => "session set-up failed",
        (2, ..) => "capability not supported",
        (3, 1, _) => "unrecognized object class",
        (3, 2, _) => "unrecognized object type",
        (3, 4, _) => "unrecognized parameter",
        (3, ..) => "unknown object",
        (4, 1, _) => "unsupported object class",
        (4, 2, _) => "unsupported object type",
        (4, 4, _) => "unsupported parameter",
        (4, ..) => "unsupported object",
        (5, 2, _) => "the O flag is clear",
        (5, 7, _) => "multipoint computation not allowed",
        (5, 9, true) | (253, 1, false) => "data structure not allowed",
        (5, 10, true) | (253, 2, false) => "data structure indication not allowed",
        (5, ..) => "policy violation",
        (6, ..) => "mandatory object missing",
        (7, ..) => "synchronized request missing",
        (8, ..) => "unknown request",
        (9, ..) => "second session",
        (10, 2, _) => "bad label value",
        (10, 3, _) => "too many SR-ERO subobjects",
        (10, 9, _) => "the MSD exceeds that of the session",
        (10, 12, _) => "the SR-PCE-CAPABILITY sub-TLV is missing",
        (10, 21, _) => "the MSD must not be zero",
        (10, ..) => "invalid object",
        (13, 1, _) => "BRPC not supported along the domain path",
        (14, 1, true) | (252, 1, false) => "DRPC not supported along the domain path",
        (16, ..) => "multipoint capability error",
        (19, ..) => "invalid operation",
        (21, 1, _) => "unsupported path setup type",
        (21, 2, _) => "mismatched path setup type",
        (28, 1, _) => "H-PCE capability not advertised",
        (28, 2, _) => "cannot act as a parent PCE",
        _ => return None,
    })
}
