//! The LSPs that FRR's `show isis database detail` prints, and the table of `show isis hostname`.

use std::collections::HashSet;
use std::net::IpAddr;

use crate::import::Input;
use crate::import::link_state::area::{Listing, PrefixSid, Scope, SidValue, host_of, srgb};
use crate::import::link_state::te::{AdjacencySid, TeLink};
use crate::import::link_state::terminal::{Line, first_word, lines, word_after};
use crate::import::source::Result;
use crate::model::{MplsLabel, Srgb};

/// What one file holds.
#[derive(Default)]
pub struct IsisCapture<'a> {
    pub listings: Vec<Listing<'a, Lsp>>,
    /// Host names with their system ids.
    pub hostnames: Vec<(String, String)>,
    /// Whether a listing stops before its count of LSPs.
    pub is_cut_short: bool,
}

#[derive(Default)]
pub struct Lsp {
    pub line: usize,
    /// The start of its router's host name, or else the system id.
    pub shown_as: String,
    /// The system id, once it is worked out.
    pub system: String,
    /// 0 for a router's own LSP; any other number is a LAN for which it is the DIS.
    pub circuit: u8,
    pub fragment: u8,
    pub sequence: u32,
    pub is_purged: bool,
    pub overload: bool,
    /// How many lines its TLVs take.
    pub length: usize,
    pub hostname: Option<String>,
    pub area_address: Option<String>,
    pub te_router_ids: Vec<IpAddr>,
    /// Addresses that stand for the router if it has no TE router id.
    pub other_ids: Vec<IpAddr>,
    pub srgb: Option<Srgb>,
    pub prefix_sids: Vec<PrefixSid>,
    pub reachabilities: Vec<Reachability>,
    tlv: Tlv,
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
enum Tlv {
    #[default]
    Other,
    Reachability,
    HostPrefix(IpAddr),
}

pub fn parse(input: &Input) -> Result<IsisCapture<'_>> {
    let mut capture = IsisCapture::default();
    // The listing that is being read, and those that never came to their end.
    let (mut open, mut unfinished) = (None, Vec::new());
    for line in lines(&input.network) {
        let words: Vec<_> = line.text.split_whitespace().take(8).collect();
        match (&words[..], &mut open) {
            (["IS-IS", level @ ("Level-1" | "Level-2"), "link-state", ..], _) => {
                let scope = if *level == "Level-1" { Scope::IsisLevel1 } else { Scope::IsisLevel2 };
                unfinished.extend(open.replace(Listing { input, scope, records: Vec::new() }));
            }
            _ if line.is_prompt() => unfinished.extend(open.take()),
            ([_, "LSPs"], _) => capture.listings.extend(open.take()),
            (["1" | "2" | "*", system, name], _) if is_system_id(system) => {
                capture.hostnames.push(((*name).to_owned(), system.to_ascii_lowercase()));
            }
            (_, Some(listing)) => match (header(&line, &words)?, listing.records.last_mut()) {
                (Some(lsp), _) => listing.records.push(lsp),
                (None, Some(lsp)) => lsp.read(&line)?,
                (None, None) => {}
            },
            (_, None) => {}
        }
    }
    // Without `detail`, the command lists the headers alone.
    let has_tlvs = |listing: &Listing<Lsp>| listing.records.iter().any(|lsp| lsp.length > 0);
    capture.listings.retain(has_tlvs);
    // A listing that was broken off at the pager is often followed by the same one in full.
    let start = |listing: &Listing<Lsp>| (listing.scope, listing.records[0].shown_as.clone());
    let finished: HashSet<_> = capture.listings.iter().map(start).collect();
    for listing in unfinished.into_iter().chain(open).filter(has_tlvs) {
        if !finished.contains(&start(&listing)) {
            capture.is_cut_short = true;
            capture.listings.push(listing);
        }
    }
    Ok(capture)
}

/// Whether `text` has the form `0000.0000.0001`.
pub fn is_system_id(text: &str) -> bool {
    let is_group = |group: &str| group.len() == 4 && group.chars().all(|c| c.is_ascii_hexdigit());
    text.len() == 14 && text.split('.').all(is_group)
}

/// Splits `r1.04` into the system and the circuit.
fn node_id(text: &str) -> Option<(&str, u8)> {
    let (system, circuit) = text.rsplit_once('.').filter(|(_, circuit)| circuit.len() == 2)?;
    Some((system, u8::from_str_radix(circuit, 16).ok()?))
}

/// Whether `text` ends with the attached, partition and overload bits, as an LSP's header does.
pub fn has_header_bits(text: &str) -> bool {
    matches!(text.as_bytes(), [.., b'/', b'0' | b'1', b'/', b'0' | b'1'])
}

/// Reads a line such as `r3.00-00  *  227  0x00000003  0x5a6b  1096  1/0/0`.
fn header(line: &Line, words: &[&str]) -> Result<Option<Lsp>> {
    let [id, .., sequence, _checksum, holdtime, bits] = words else { return Ok(None) };
    let id = id.trim_end_matches('*').rsplit_once('-').filter(|_| has_header_bits(&line.text));
    let Some((node, fragment)) = id else { return Ok(None) };
    let (Some((system, circuit)), Ok(fragment)) = (node_id(node), u8::from_str_radix(fragment, 16))
    else {
        return Ok(None);
    };
    Ok(Some(Lsp {
        line: line.number,
        shown_as: line.name(system)?.to_owned(),
        circuit,
        fragment,
        sequence: line.hex(sequence)?,
        // A purged LSP shows, in brackets, how long it will still be remembered.
        is_purged: holdtime.starts_with('(') || *holdtime == "0",
        overload: bits.ends_with("/1"),
        ..Lsp::default()
    }))
}

impl Lsp {
    fn read(&mut self, line: &Line) -> Result<()> {
        let (key, value) = line.field();
        self.length += 1;
        match key.as_str() {
            "hostname" => {
                self.hostname = Some(line.name(value)?.to_owned()).filter(|name| !name.is_empty())
            }
            "area address" => {
                self.area_address.get_or_insert(line.name(first_word(value))?.to_owned());
            }
            "te router id" | "ipv6 te router id" => self.te_router_ids.push(line.address(value)?),
            "router capability" | "ipv4 interface address" => {
                self.other_ids.push(line.address(value)?);
            }
            "segment routing" => {
                if let (Some(first), Some(size)) =
                    (word_after(value, "Base:"), word_after(value, "Range:"))
                {
                    self.srgb = self.srgb.or(srgb(line.whole(first)?, line.whole(size)?));
                }
            }
            "extended reachability" => {
                self.add_reachability(ReachabilityKind::Wide, line, value)?
            }
            "is reachability" => self.add_reachability(ReachabilityKind::Narrow, line, value)?,
            "mt reachability" if value.ends_with("ipv6-unicast") => {
                self.add_reachability(ReachabilityKind::Ipv6Topology, line, value)?;
            }
            "mt reachability" => {
                self.add_reachability(ReachabilityKind::OtherTopology, line, value)?
            }
            // FRR lists the attributes of single applications (RFC 8919) after the link's own.
            "application specific link attributes" => self.tlv = Tlv::Other,
            prefix if prefix.ends_with("reachability") => {
                self.tlv = host_of(first_word(value)).map_or(Tlv::Other, Tlv::HostPrefix);
            }
            _ => match (self.tlv, self.reachabilities.last_mut()) {
                (Tlv::Reachability, Some(last)) => read_link(&mut last.link, line, &key, value)?,
                (Tlv::HostPrefix(address), _) => {
                    self.prefix_sids.extend(prefix_sid(address, line, &key, value)?);
                }
                _ => {}
            },
        }
        Ok(())
    }

    /// Reads `0000.0000.0005.00 (Metric: 8)`.
    fn add_reachability(&mut self, kind: ReachabilityKind, line: &Line, value: &str) -> Result<()> {
        let id = first_word(value);
        let (system, circuit) = node_id(id).ok_or_else(|| line.expected("a neighbour's id", id))?;
        let system =
            if is_system_id(system) { system.to_ascii_lowercase() } else { system.to_owned() };
        let mut link = TeLink::default();
        link.igp_metric = Some(line.whole(word_after(value, "Metric:").unwrap_or_default())?);
        self.reachabilities.push(Reachability { kind, system, circuit, link });
        self.tlv = Tlv::Reachability;
        Ok(())
    }
}

fn read_link(link: &mut TeLink, line: &Line, key: &str, value: &str) -> Result<()> {
    match key {
        "local interface ip address(es)" => link.local = Some(line.address(value)?),
        "remote interface ip address(es)" => link.remote = Some(line.address(value)?),
        "local interface ipv6 address(es)" => {
            link.local = link.local.or(Some(line.address(value)?))
        }
        "remote interface ipv6 address(es)" => {
            link.remote = link.remote.or(Some(line.address(value)?));
        }
        // With V:0 the number is an index, which cannot stand in a label stack as it is.
        "adjacency sid" | "lan adjacency sid" if !value.contains("V:0") => {
            let (label, is_backup) = (MplsLabel(line.whole(value)?), value.contains("B:1"));
            link.adj_sids.push(AdjacencySid { label, neighbour: None, is_backup });
        }
        "neighbor id" => {
            if let Some(sid) = link.adj_sids.last_mut() {
                sid.neighbour.get_or_insert_with(|| first_word(value).to_ascii_lowercase());
            }
        }
        _ => link.read(line, key, value)?,
    }
    Ok(())
}

/// Reads `SR Prefix-SID Index: 3, Algorithm: 0, Flags: NODE PHP`.
fn prefix_sid(address: IpAddr, line: &Line, key: &str, text: &str) -> Result<Option<PrefixSid>> {
    let value = match key {
        "sr prefix sid index" => SidValue::Index(line.whole(text)?),
        "sr prefix sid label" => SidValue::Label(line.whole(text)?),
        _ => return Ok(None),
    };
    let is_own = word_after(text, "Algorithm:") == Some("0") && !text.contains("READVERTISED");
    Ok(is_own.then_some(PrefixSid { address, value, is_node: text.contains("NODE") }))
}
