//! One LSP, and the lines that print its TLVs in FRR's words or in Cisco's.

use std::net::IpAddr;

use super::link::{LinkList, read_link};
use crate::import::link_state::area::{PrefixSid, SidValue, host_of, lower_msd, msd_of, srgb};
use crate::import::link_state::te::{TeLink, is_numbered, starts_with_any};
use crate::import::link_state::terminal::{Line, first_word, word_after};
use crate::import::source::Result;
use crate::model::Srgb;

/// The starts of the keys of the lines that head a list, or that bear on no path.
const PASSED_OVER: &[&str] = &[
    "protocols supported",
    "nlpid",
    "auth",
    "instance",
    "digest offset",
    "subtlvs",
    "sr local block",
    "sr algorithm",
    "segment routing algorithms",
    "algorithm",
    "node msd",
    "link msd",
    "link maximum sid depth",
    "prefix attr",
    "source router id",
    "mt ipv6 prefx",
];

#[derive(Default)]
pub struct Lsp {
    pub line: usize,
    /// Which of the capturing router's IS-IS processes holds it, from 0.
    pub process: usize,
    /// The start of its router's host name, or else the system id.
    pub shown_as: String,
    /// The system id, once it is worked out. Cisco shows a host name in its place throughout.
    pub system: String,
    /// 0 for a router's own LSP; any other number is a LAN for which it is the DIS.
    pub circuit: u8,
    pub fragment: u8,
    pub sequence: u32,
    pub is_purged: bool,
    pub overload: bool,
    /// The IPv6 topology has an overload bit of its own (RFC 5120 section 7.1).
    pub ipv6_overload: bool,
    /// How many lines its TLVs take.
    pub length: usize,
    pub hostname: Option<String>,
    pub area_address: Option<String>,
    pub te_router_ids: Vec<IpAddr>,
    /// Addresses that stand for the router if it has no TE router id.
    pub other_ids: Vec<IpAddr>,
    /// The addresses to which it advertises a route as its own level's, each with its metric.
    pub host_routes: Vec<(IpAddr, u32)>,
    pub srgb: Option<Srgb>,
    pub msd: Option<u32>,
    pub prefix_sids: Vec<PrefixSid>,
    pub reachabilities: Vec<Reachability>,
    /// Its SRLG TLVs (RFC 5307 section 1.4), each with what names its link.
    pub risks: Vec<Reachability>,
    pub(super) tlv: Tlv,
    /// The topology that NX-OS has announced for the neighbours that follow.
    pub(super) topology: Option<ReachabilityKind>,
}

pub struct Reachability {
    pub kind: ReachabilityKind,
    pub system: String,
    pub circuit: u8,
    pub link: TeLink,
}

/// In the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReachabilityKind {
    /// TLV 22 (RFC 5305).
    Wide,
    /// TLV 2.
    Narrow,
    /// TLV 222 (RFC 5120), for the IPv6 topology or for another.
    Ipv6Topology,
    OtherTopology,
}

/// The TLV whose sub-TLVs the next lines give.
#[derive(Default, Clone, Copy)]
pub(super) enum Tlv {
    #[default]
    Other,
    Reachability(LinkList),
    Risk,
    /// The address, if it is a host's.
    Prefix(Option<IpAddr>),
}

/// Whether `text` has the form `0000.0000.0001`.
pub fn is_system_id(text: &str) -> bool {
    let is_group = |group: &str| group.len() == 4 && group.chars().all(|c| c.is_ascii_hexdigit());
    text.len() == 14 && text.split('.').all(is_group)
}

/// A system id in one letter case, or a host name as it is.
pub fn system_key(system: &str) -> String {
    if is_system_id(system) { system.to_ascii_lowercase() } else { system.to_owned() }
}

/// Splits `r1.04` into the system and the circuit.
pub fn node_id(text: &str) -> Option<(&str, u8)> {
    let (system, circuit) = text.rsplit_once('.').filter(|(_, circuit)| circuit.len() == 2)?;
    Some((system, u8::from_str_radix(circuit, 16).ok()?))
}

impl Reachability {
    fn to(kind: ReachabilityKind, line: &Line, id: &str) -> Result<Self> {
        let (system, circuit) = node_id(id).ok_or_else(|| line.expected("a neighbour's id", id))?;
        Ok(Self { kind, system: system_key(line.name(system)?), circuit, link: TeLink::default() })
    }
}

impl Lsp {
    /// Returns whether it knows the line.
    pub fn read(&mut self, line: &Line) -> Result<bool> {
        let (key, value) = line.field();
        self.length += 1;
        Ok(self.read_route(line, &key, value)?
            || self.read_router(line, &key, value)?
            || self.read_sub_tlv(line, &key, value)?
            || starts_with_any(&key, PASSED_OVER)
            // FRR lists the algorithms by number.
            || key.parse::<u8>().is_ok())
    }

    /// Reads a line that names a neighbour or a prefix, with its metric.
    fn read_route(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        use ReachabilityKind::{Ipv6Topology, Narrow, OtherTopology, Wide};
        let (subject, metric, kind) = if key.ends_with("reachability") {
            // FRR prints `Extended Reachability: 0000.0000.0005.00 (Metric: 8)`.
            let kind = match key {
                "extended reachability" => Some(Wide),
                "is reachability" => Some(Narrow),
                "mt reachability" if value.ends_with("ipv6-unicast") => Some(Ipv6Topology),
                "mt reachability" => Some(OtherTopology),
                _ => None,
            };
            (first_word(value), word_after(value, "Metric:").unwrap_or_default(), kind)
        } else if key == "metric" {
            // IOS and IOS XR print `Metric: 10  IS-Extended R2.00`.
            let (before, subject) = value.rsplit_once([' ', '\t']).unwrap_or_default();
            let kind = match before
                .split_whitespace()
                .find(|word| matches!(*word, "IS" | "IS-Extended"))
            {
                None => None,
                Some(_) if before.contains("MT-IPv6") || before.contains("IPv6 Unicast") => {
                    Some(Ipv6Topology)
                }
                Some(_) if before.contains("MT") => Some(OtherTopology),
                Some("IS") => Some(Narrow),
                Some(_) => Some(Wide),
            };
            (subject, value, kind)
        } else if let Some((before, metric)) = line.text.split_once(" Metric :") {
            // NX-OS prints `Extended IS : R2.00  Metric : 10`, and goes on with a list without the
            // key.
            let subject = before.split_whitespace().next_back().unwrap_or_default();
            let kind = match key {
                _ if subject.contains('/') => None,
                "extended is" => Some(Wide),
                "mtextend is" => self.topology.or(Some(OtherTopology)),
                _ if before.trim() == subject => self.reachabilities.last().map(|last| last.kind),
                _ => return Ok(false),
            };
            (subject, metric, kind)
        } else {
            return Ok(false);
        };
        if let Some(kind) = kind {
            let mut to = Reachability::to(kind, line, subject)?;
            to.link.igp_metric = Some(line.whole(metric)?);
            self.reachabilities.push(to);
            self.tlv = Tlv::Reachability(LinkList::None);
            return Ok(true);
        }
        let host = host_of(subject);
        if let Some(host) = host.filter(|_| !is_passed_on(&line.text)) {
            self.host_routes.push((host, line.whole(metric)?));
        }
        self.tlv = Tlv::Prefix(host);
        // A prefix of TLV 128 ends with its mask.
        Ok(subject.contains('/') || subject.parse::<IpAddr>().is_ok())
    }

    /// Reads a line about the router itself.
    fn read_router(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        match key {
            "hostname" => {
                let name = value.split(" Length :").next().unwrap_or_default().trim();
                self.hostname = Some(line.name(name)?.to_owned()).filter(|name| !name.is_empty());
            }
            "area address" => {
                self.area_address.get_or_insert(line.name(first_word(value))?.to_owned());
            }
            "te router id" | "ipv6 te router id" | "router id" | "ipv6 router id" => {
                self.te_router_ids.push(line.address(value)?);
            }
            // With the S flag the TLV crosses levels, and so may be another router's (RFC 7981
            // section 2).
            "router capability" | "router cap" if value.contains("S:1") => {}
            "router capability"
            | "router cap"
            | "ipv4 interface address"
            | "global ipv6 interface address"
            | "ip address"
            | "ipv6 address" => self.other_ids.push(line.address(value)?),
            "segment routing" => {
                if let (Some(first), Some(size)) =
                    (word_after(value, "Base:"), word_after(value, "Range:"))
                {
                    self.srgb = self.srgb.or(srgb(line.whole(first)?, line.whole(size)?));
                }
            }
            "node maximum sid depth" if value.is_empty() => {}
            "node maximum sid depth" | "label imposition" | "msd" => {
                lower_msd(&mut self.msd, Some(line.whole(value)?));
            }
            "subtype" => lower_msd(&mut self.msd, msd_of(line)?),
            "topoid" if !value.contains("Att:") => {
                self.topology = (value == "2").then_some(ReachabilityKind::Ipv6Topology);
            }
            "mt router info" | "mt" | "mt topoid" | "topoid" | "topology" => {
                self.read_topology(&line.text)
            }
            _ if starts_with_any(key, &["ipv4 (0x", "ipv6 (0x"]) => self.read_topology(&line.text),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn read_topology(&mut self, text: &str) {
        let has_any = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
        self.ipv6_overload |= has_any(&["ipv6-unicast", "IPv6", "TopoId:2 "])
            && has_any(&["Overload", "/0/1", "(0x8", "(0xC", "Ol: 1"]);
    }

    fn read_sub_tlv(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        if matches!(key, "shared risk link group" | "mpls srlg" | "ipv6 srlg") {
            let id = value.split_whitespace().next_back().unwrap_or_default();
            self.risks.push(Reachability::to(ReachabilityKind::Wide, line, id)?);
            self.tlv = Tlv::Risk;
            return Ok(true);
        } else if starts_with_any(
            key,
            &["application specific srlg", "srv6 locator", "flex algo definition"],
        ) {
            self.tlv = Tlv::Other;
        }
        match (&mut self.tlv, self.reachabilities.last_mut(), self.risks.last_mut()) {
            (Tlv::Reachability(list), Some(last), _) => {
                read_link(&mut last.link, list, line, key, value)
            }
            (Tlv::Risk, _, Some(last)) if key.starts_with("srlg") || is_numbered(key, "[", "]") => {
                last.link.add_srlgs(line, value).map(|()| true)
            }
            (Tlv::Risk, _, Some(last)) => {
                Ok(key == "flags"
                    || read_link(&mut last.link, &mut LinkList::None, line, key, value)?)
            }
            (&mut Tlv::Prefix(host), ..) => self.read_prefix_sid(host, line, key, value),
            _ => Ok(false),
        }
    }

    /// Reads FRR's `SR Prefix-SID Index: 3, Algorithm: 0, Flags: NODE PHP`, or Cisco's
    /// `Prefix-SID Index: 3, Algorithm:SPF, R:0 N:1 P:0 E:0 V:0 L:0`.
    fn read_prefix_sid(
        &mut self,
        host: Option<IpAddr>,
        line: &Line,
        key: &str,
        text: &str,
    ) -> Result<bool> {
        let value = match key.trim_start_matches("sr ") {
            "prefix sid index" => SidValue::Index(line.whole(text)?),
            "prefix sid label" | "prefix sid value" => SidValue::Label(line.whole(text)?),
            _ => return Ok(false),
        };
        let is_own = matches!(word_after(text, "Algorithm:"), Some("0" | "SPF"))
            && !text.contains("READVERTISED")
            && !text.contains("R:1");
        let is_node = text.contains("NODE") || text.contains("N:1");
        self.prefix_sids.extend(host.filter(|_| is_own).map(|address| PrefixSid {
            address,
            value,
            is_node,
        }));
        Ok(true)
    }
}

/// Whether a prefix has the up/down bit or is external. Routers prefer any other route to it (RFC
/// 5302 section 3.2).
fn is_passed_on(text: &str) -> bool {
    ["Interarea", "InAr", "External", "Down", "(D"].iter().any(|mark| text.contains(mark))
}
