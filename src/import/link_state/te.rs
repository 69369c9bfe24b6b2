//! What a router advertises about one direction of a link, and the lines of OSPF and IS-IS
//! databases that state it.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

use super::terminal::{Line, first_word, word_after};
use crate::import::graph::Edge;
use crate::import::source::Result;
use crate::input::affinity::bit_name;
use crate::input::limits::COLOR_BITS;
use crate::input::writer::NamedTags;
use crate::input::{Invalid, invalid};
use crate::model::{Bandwidth, ColorId, Micros, MplsLabel, Routing, interface_index};

const MOST_SRLGS: usize = 1024;

/// The N flag of an OSPF prefix (RFC 7684 section 2.1) or of an IS-IS prefix SID (RFC 8667).
pub const NODE_FLAG: u32 = 0x40;
/// The B flag of an adjacency SID (RFC 8665 section 6.1).
pub const OSPF_BACKUP_FLAG: u32 = 0x80;

/// IS-IS leaves a link of this metric out of its shortest paths, but traffic engineering may still
/// use it (RFC 5305 section 3). No OSPF cost is this high.
pub const MAX_LINK_METRIC: u32 = 0x00ff_ffff;
/// OSPF's highest cost. A link that has it stays usable (RFC 6987 section 2).
pub const MAX_OSPF_COST: u32 = 0xffff;

/// The starts of the keys of a link's lines that head a list, or that bear on no path.
const PASSED_OVER: &[&str] = &[
    "unreserved bandwidth",
    "number of priority",
    "extended administrative group",
    "normal min/max link delay",
    "anomalous min/max link delay",
    "delay variation",
    "link min/max delay",
    "link delay variation",
    "uni link delay(min/max)",
    "uni link delay(var.)",
];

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
    /// Whether it is known not to be a TE link.
    pub is_igp_only: bool,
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
    pub srlgs: Vec<u32>,
    pub local: Option<IpAddr>,
    pub remote: Option<IpAddr>,
    /// The indexes of the two interfaces, which name a link that has no addresses (RFC 3477).
    pub local_index: Option<u32>,
    pub remote_index: Option<u32>,
    /// How many of its adjacency SIDs are flagged as those of a set of links, and so were not kept.
    pub sids_of_sets: usize,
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
    /// Returns whether it knows the line.
    pub fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        let over_limit = |cause| line.error(cause);
        match key {
            "traffic engineering metric" | "admin metric" | "admin. weight" | "te metric" => {
                self.te_metric = Some(line.whole(value)?);
            }
            "maximum bandwidth" | "physical bw" | "physical link bw" => {
                self.max_bandwidth = Some(read_bandwidth(line, value)?)
            }
            "maximum reservable bandwidth"
            | "maximum reservable bandwidth global"
            | "reservable global pool bw"
            | "reservable bw" => {
                self.reservable = Some(read_bandwidth(line, value)?);
            }
            _ if is_numbered(key, "[", "]") || is_numbered(key, "priority ", "") => {
                for value in line.text.split(':').skip(1) {
                    self.add_unreserved(read_bandwidth(line, value)?);
                }
            }
            "normal average link delay"
            | "anomalous average link delay"
            | "link average delay"
            | "unidir link avg delay" => self.delay = Some(Micros(line.whole(value)?.into())),
            _ if key.starts_with("uni link delay(avg.)") => {
                let micros = line.whole(word_after(value, "Value:").unwrap_or_default())?;
                self.delay = Some(Micros(micros.into()));
            }
            "resource class/color" | "administrative group" | "affinity bit" | "affinity" => {
                self.add_groups(0, line.hex(value)?).map_err(over_limit)?;
            }
            "extended affinity" => _ = self.add_masks(0, line, value)?,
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
            _ => return Ok(starts_with_any(key, PASSED_OVER)),
        }
        Ok(true)
    }

    /// Adds the groups of a list of masks, the first at position `word`. Returns the next position.
    pub fn add_masks(&mut self, mut word: u32, line: &Line, masks: &str) -> Result<u32> {
        for mask in masks.split_whitespace().filter(|&mask| mask != "0x") {
            self.add_groups(word, line.hex(mask)?).map_err(|cause| line.error(cause))?;
            word = word.saturating_add(1);
        }
        Ok(word)
    }

    /// Adds the SRLGs of a list such as `70 71` or `[0]: 70, [1]: 71`.
    pub fn add_srlgs(&mut self, line: &Line, list: &str) -> Result<()> {
        for srlg in items(list).filter(|item| !item.starts_with('[')) {
            self.add_srlg(line.whole(srlg)?).map_err(|cause| line.error(cause))?;
        }
        Ok(())
    }

    /// Whether it has what only traffic engineering advertises. Segment routing alone makes a
    /// router advertise addresses, the link's speed and its delay too.
    pub fn has_te_attributes(&self) -> bool {
        self.te_metric.is_some() || self.unreserved.or(self.reservable).is_some()
    }

    /// Its own interface's address and index, the latter as the topology writes it.
    pub fn local_names(&self) -> impl Iterator<Item = IpAddr> + use<> {
        self.local.into_iter().chain(self.local_index.and_then(index_address))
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
        let (is_te_link, is_in_igp) = (!self.is_igp_only, self.igp_metric != Some(MAX_LINK_METRIC));
        let routing = Routing { is_te_link, is_in_igp, ..Routing::USUAL };
        let remote_index = self.remote_index.filter(|_| self.local.is_none());
        Edge {
            routing: (routing != Routing::USUAL).then(|| Box::new(routing)),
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
            local: self.local_names().next(),
            remote: self.remote.or(remote_index.and_then(index_address)),
            ..Edge::default()
        }
    }
}

/// `None` for 0, which stands for an index that is not known, and for one too large to be written.
fn index_address(index: u32) -> Option<IpAddr> {
    Some(Ipv4Addr::from_bits(index).into()).filter(|&it| index > 0 && interface_index(it).is_some())
}

pub fn starts_with_any(key: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| key.starts_with(start))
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

/// Cisco's IS-IS prints kbit/s, and every other database bytes a second.
fn read_bandwidth(line: &Line, value: &str) -> Result<Bandwidth> {
    if value.contains("kbits") {
        let kbits: u64 = line.parse("a number of kbit/s", value)?;
        return Ok(Bandwidth(kbits.saturating_mul(1_000)));
    }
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
