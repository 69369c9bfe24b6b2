//! What the code points are called, in the output of `decode` and in errors.

use super::numbers::{
    bit, class, lsp, message, metric, no_path_mask, rp, rp_flags, rp_mask, setup, tlv,
};
use crate::model::{Choice, CodePoints};
use crate::pcep::NoPathFlag;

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

/// The RP object's flags, named as in a trace.
pub fn rp_flag_names(flags: u32, numbers: CodePoints) -> Vec<String> {
    let modelled = rp_flags(flags, numbers).iter();
    let mut names: Vec<_> = modelled.map(|flag| (rp_mask(flag, numbers), flag.name())).collect();
    names.extend([(rp::COMPRESSED, "E"), (rp::FRAGMENT, "FRAGMENT")]);
    names.extend([(bit(21), "M"), (bit(22), "D"), (rp::SUPPLY_OF, "S")]);
    flag_names(flags & !rp::PRIORITY, &names)
}

pub fn no_path_flag_names(flags: u32, numbers: CodePoints) -> Vec<String> {
    let modelled = NoPathFlag::ALL.iter().map(|&f| (no_path_mask(f, numbers), f.keyword()));
    let others = [
        (26, "no-gco-migration-path"),
        (25, "no-gco-solution"),
        (24, "p2mp-reachability-problem"),
        (23, "no-rwa-constraints-met"),
        (22, "destination-domain-unknown"),
        (20, "no-resource-in-some-domain"),
        (19, "destination-not-in-domain"),
        (11, "no-disjoint-path"),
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
        message::REPORT => "PCRpt",
        message::UPDATE => "PCUpd",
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
        class::ASSOCIATION => "ASSOCIATION",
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
        tlv::REQ_MISSING => "REQ-MISSING",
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
        tlv::SPEAKER_ENTITY_ID => "SPEAKER-ENTITY-ID",
        tlv::SR_CAPABILITY => "SR-PCE-CAPABILITY",
        tlv::PATH_SETUP_TYPE => "PATH-SETUP-TYPE",
        tlv::PATH_SETUP_CAPABILITY => "PATH-SETUP-TYPE-CAPABILITY",
        tlv::LSP_ERROR_CODE => "LSP-ERROR-CODE",
        tlv::ASSOCIATION_TYPES => "ASSOC-TYPE-LIST",
        tlv::DISJOINTNESS_CONFIGURATION => "DISJOINTNESS-CONFIGURATION",
        tlv::DISJOINTNESS_STATUS => "DISJOINTNESS-STATUS",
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
        (4, 1) => "the PCC has more LSPs than the PCE keeps",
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
        (11, ..) => "unrecognized EXRS subobject",
        (13, 1, _) => "BRPC not supported along the domain path",
        (14, 1, true) | (252, 1, false) => "DRPC not supported along the domain path",
        (16, ..) => "multipoint capability error",
        (19, ..) => "invalid operation",
        (20, ..) => "state synchronization error",
        (21, 1, _) => "unsupported path setup type",
        (21, 2, _) => "mismatched path setup type",
        (26, ..) => "association error",
        (28, 1, _) => "H-PCE capability not advertised",
        (28, 2, _) => "cannot act as a parent PCE",
        _ => return None,
    })
}
