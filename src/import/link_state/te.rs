//! What a router advertises about one direction of a link, and the lines of OSPF and IS-IS
//! databases that state it.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use super::terminal::{Line, first_word, word_after};
use crate::import::graph::Edge;
use crate::import::source::Result;
use crate::input::affinity::bit_name;
use crate::input::limits::COLOR_BITS;
use crate::input::writer::NamedTags;
use crate::input::{Invalid, invalid};
use crate::model::{Bandwidth, ColorId, Micros, MplsLabel};

const MOST_SRLGS: usize = 1024;

/// The N flag of an OSPF prefix (RFC 7684 section 2.1) or of an IS-IS prefix SID (RFC 8667).
pub const NODE_FLAG: u32 = 0x40;
/// The B flag of an adjacency SID (RFC 8665 section 6.1).
pub const OSPF_BACKUP_FLAG: u32 = 0x80;

/// IS-IS has the B flag in another place (RFC 8667).
pub fn backup_flag(is_ospf: bool) -> u32 {
    if is_ospf { OSPF_BACKUP_FLAG } else { 0x40 }
}

/// Whether an IS-IS prefix SID has the N flag, and not the R flag of one that is passed on.
pub fn is_own_node_sid(flags: u32) -> bool {
    flags & (NODE_FLAG | 0x80) == NODE_FLAG
}

#[derive(Debug, Clone, Default)]
pub struct TeLink {
    pub igp_metric: Option<u32>,
    pub te_metric: Option<u32>,
    pub max_bandwidth: Option<Bandwidth>,
    pub reservable: Option<Bandwidth>,
    /// The least over the eight priorities: what an LSP can have without pre-empting another.
    unreserved: Option<Bandwidth>,
    pub delay: Option<Micros>,
    /// The numbers of the bits that are set.
    groups: BTreeSet<u32>,
    /// What the capturing router calls its groups, if it says.
    pub group_names: Vec<String>,
    srlgs: Vec<u32>,
    pub local: Option<IpAddr>,
    pub remote: Option<IpAddr>,
    /// The far end of an inter-AS link (RFC 5392 section 3.3).
    pub remote_asbr: Option<IpAddr>,
    pub remote_as: Option<u32>,
    pub adj_sids: Vec<AdjacencySid>,
}

#[derive(Debug, Clone)]
pub struct AdjacencySid {
    pub label: MplsLabel,
    /// The key of the router that it leads to. Only a LAN needs to say.
    pub neighbour: Option<String>,
    /// Whether it is protected by fast reroute, and so may not keep to its link.
    pub is_backup: bool,
}

impl TeLink {
    pub fn add_unreserved(&mut self, bandwidth: Bandwidth) {
        self.unreserved = Some(self.unreserved.map_or(bandwidth, |least| least.min(bandwidth)));
    }

    /// Adds the groups of the 32-bit mask at position `word` (RFC 7308 section 2.1).
    pub fn add_groups(&mut self, word: u32, mask: u32) -> std::result::Result<(), Invalid> {
        let mut bits = (0..u32::BITS).filter(|bit| mask >> bit & 1 == 1);
        bits.try_for_each(|bit| self.add_group(word.saturating_mul(u32::BITS).saturating_add(bit)))
    }

    pub fn add_group(&mut self, bit: u32) -> std::result::Result<(), Invalid> {
        if bit >= COLOR_BITS {
            return Err(invalid!("administrative group {bit} is past the limit of {COLOR_BITS}"));
        }
        self.groups.insert(bit);
        Ok(())
    }

    pub fn add_srlg(&mut self, srlg: u32) -> std::result::Result<(), Invalid> {
        if self.srlgs.len() == MOST_SRLGS {
            return Err(invalid!("a link has more than {MOST_SRLGS} SRLGs, which is the limit"));
        }
        self.srlgs.push(srlg);
        Ok(())
    }

    /// Reads one line of a TE LSA, or of a reachability TLV of IS-IS, in FRR's words or Cisco's.
    /// A line that states nothing of use is passed over.
    pub fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<()> {
        let over_limit = |cause| line.error(cause);
        match key {
            "traffic engineering metric" | "admin metric" | "te metric" => {
                self.te_metric = Some(line.whole(value)?);
            }
            "maximum bandwidth" => self.max_bandwidth = Some(read_bytes(line, value)?),
            "maximum reservable bandwidth" | "maximum reservable bandwidth global" => {
                self.reservable = Some(read_bytes(line, value)?);
            }
            _ if is_numbered(key, "[", "]") || is_numbered(key, "priority ", "") => {
                for value in line.text.split(':').skip(1) {
                    self.add_unreserved(read_bytes(line, value)?);
                }
            }
            "normal average link delay"
            | "anomalous average link delay"
            | "unidir link avg delay" => self.delay = Some(Micros(line.whole(value)?.into())),
            "resource class/color" | "administrative group" | "affinity bit" => {
                self.add_groups(0, line.hex(value)?).map_err(over_limit)?;
            }
            "extended affinity" => {
                let masks = value.split_whitespace().filter(|&word| word != "0x");
                for (mask, word) in masks.zip(0..) {
                    self.add_groups(word, line.hex(mask)?).map_err(over_limit)?;
                }
            }
            _ if is_numbered(key, "eag[", "]") => {
                let word = line.whole(word_after(key, "[").unwrap_or_default())?;
                self.add_groups(word, line.hex(value)?).map_err(over_limit)?;
            }
            "bit positions" => {
                for bit in items(value) {
                    self.add_group(line.whole(bit)?).map_err(over_limit)?;
                }
            }
            "inter as te remote as number" | "remote as number" => {
                self.remote_as = Some(line.whole(value)?);
            }
            "inter as te remote asbr ip address" | "remote asbr id" => {
                self.remote_asbr = Some(line.address(value)?);
            }
            _ => {}
        }
        Ok(())
    }

    /// The label toward `neighbour`, on a link that leads to no other router.
    pub fn adj_sid(&self, neighbour: &str) -> Option<MplsLabel> {
        self.lan_adj_sids(Some(neighbour)).get(neighbour).copied()
    }

    /// The label toward each neighbour; one that names none leads to `designated`. An unprotected
    /// label is preferred, as it forces the link.
    pub fn lan_adj_sids<'k>(&'k self, designated: Option<&'k str>) -> BTreeMap<&'k str, MplsLabel> {
        let (backups, primaries): (Vec<_>, Vec<_>) =
            self.adj_sids.iter().partition(|sid| sid.is_backup);
        let mut labels = BTreeMap::new();
        for sid in primaries.into_iter().chain(backups) {
            if let Some(neighbour) = sid.neighbour.as_deref().or(designated) {
                labels.entry(neighbour).or_insert(sid.label);
            }
        }
        labels
    }

    /// Groups have no names on the wire, so bit 5 becomes the colour `bit5`.
    pub fn edge(&self, from: usize, to: usize) -> Edge {
        let bits = self.groups.iter().map(|&bit| bit_name(ColorId(bit)));
        let colors = bits.chain(self.group_names.iter().cloned()).collect();
        Edge {
            from,
            to,
            directed: true,
            metric: self.te_metric.map(f64::from),
            igp_metric: self.igp_metric.map(f64::from),
            bandwidth: self.unreserved.or(self.reservable).or(self.max_bandwidth),
            capacity: (self.reservable.or(self.max_bandwidth))
                .filter(|&all| self.unreserved.is_some_and(|left| left < all)),
            delay: self.delay,
            tags: NamedTags { colors, srlgs: self.srlgs.clone() },
            local: self.local,
            remote: self.remote,
            ..Edge::default()
        }
    }
}

/// Whether `key` is a number between `start` and `end`, as `[3]` is.
pub fn is_numbered(key: &str, start: &str, end: &str) -> bool {
    let number = key.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The items of a list with commas or spaces.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ' ', '\t']).filter(|item| !item.is_empty())
}

fn read_bytes(line: &Line, value: &str) -> Result<Bandwidth> {
    let bytes = first_word(value);
    from_bytes_a_second(bytes).ok_or_else(|| line.expected("a number of bytes a second", bytes))
}

/// The IGP carries bytes a second as a 32-bit float (RFC 3630 section 2.5.6). The shortest decimal
/// that gives the same float is what was configured: 99999997952 stands for 100000000000.
pub fn from_bytes_a_second(text: &str) -> Option<Bandwidth> {
    let mut bytes: f64 = text.parse().ok().filter(|bytes| (0.0..=1e17).contains(bytes))?;
    if f64::from(bytes as f32) == bytes {
        bytes = (bytes as f32).to_string().parse().ok()?;
    }
    Some(Bandwidth((bytes * 8.0).round() as u64))
}
