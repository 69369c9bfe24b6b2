//! The bodies of opaque LSAs: traffic engineering and segment routing.

use std::net::{IpAddr, Ipv4Addr};

use crate::import::link_state::area::{PrefixSid, SidValue, host_of, lower_msd, msd_of, srgb};
use crate::import::link_state::te::{
    AdjacencySid, NODE_FLAG, OSPF_BACKUP_FLAG, TeLink, is_numbered, starts_with_any,
};
use crate::import::link_state::terminal::{Line, first_word};
use crate::import::source::Result;
use crate::model::{MplsLabel, Srgb};

// The opaque types, from RFC 3630, 7770, 5392 and 7684.
const TRAFFIC_ENGINEERING: u32 = 1;
const ROUTER_INFORMATION: u32 = 4;
const INTER_AS: u32 = 6;
const EXTENDED_PREFIX: u32 = 7;
pub const EXTENDED_LINK: u32 = 8;

/// The G flag, which marks the SID of a set of adjacencies (RFC 8665 section 6.1).
const GROUP_FLAG: u32 = 0x10;

/// The starts of the keys of the lines of segment routing that bear on no path.
const PASSED_OVER: &[&str] = &[
    "router capabilities",
    "capabilities",
    "algorithm",
    "range size",
    "sid label",
    "label",
    "sub tlv type",
    "sid sub tlv",
    "address",
    "af",
    "flags",
    "mt id",
    "mtid",
    "weight",
    "link type",
    "link connected to",
    "neighbor address",
];

#[derive(Default)]
pub struct Opaque {
    pub opaque_type: u32,
    pub te_address: Option<Ipv4Addr>,
    pub links: Vec<OpaqueLink>,
    pub srgb: Option<Srgb>,
    pub msd: Option<u32>,
    pub prefix_sids: Vec<PrefixSid>,
    /// Whether the router said that it could not print an adjacency SID, as FRR 8 does.
    pub hides_adj_sids: bool,
    section: Section,
}

#[derive(Default)]
pub struct OpaqueLink {
    /// The same as the id of the link in the router LSA.
    pub id: Option<Ipv4Addr>,
    pub link: TeLink,
}

/// The TLV whose values the next lines give.
#[derive(Default)]
enum Section {
    #[default]
    None,
    LocalAddresses,
    RemoteAddresses,
    Srlgs,
    GlobalBlock {
        size: u32,
    },
    Prefix(Prefix),
    AdjacencySid {
        neighbour: Option<Ipv4Addr>,
        is_backup: bool,
        is_set: bool,
    },
}

#[derive(Default)]
struct Prefix {
    address: Option<IpAddr>,
    is_node: bool,
    /// An ABR passes on the prefixes of other areas, and a mapping server those of other routers.
    is_foreign: bool,
    is_in_sid: bool,
    has_other_algorithm: bool,
}

impl Opaque {
    /// Returns whether it knows the line.
    pub fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        let is_read = match self.opaque_type {
            TRAFFIC_ENGINEERING | INTER_AS => return self.read_te(line, key, value),
            ROUTER_INFORMATION => self.read_router_information(line, key, value)?,
            EXTENDED_PREFIX => self.read_extended_prefix(line, key, value)?,
            EXTENDED_LINK => self.read_extended_link(line, key, value)?,
            _ => return Ok(false),
        };
        Ok(is_read || starts_with_any(key, PASSED_OVER))
    }

    fn read_te(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        if matches!(key, "router address" | "mpls te router id") {
            self.te_address =
                Some(line.address(value)?).filter(|it: &Ipv4Addr| !it.is_unspecified());
            return Ok(true);
        } else if key == "link" || key.starts_with("link connected to") {
            self.links.push(OpaqueLink::default());
            return Ok(true);
        }
        let Some(OpaqueLink { id, link }) = self.links.last_mut() else { return Ok(false) };
        // NX-OS repeats some keys, as in `Link-ID : Link ID : 192.0.2.1`.
        let address = value.rsplit(':').next().unwrap_or_default();
        match (key, &self.section) {
            ("link type", _) => {}
            ("link id", _) => *id = Some(line.address(address)?),
            ("interface address", _) | ("#0", Section::LocalAddresses) => {
                link.local = link.local.or(Some(line.address(address)?));
            }
            ("neighbor address", _) | ("#0", Section::RemoteAddresses) => {
                link.remote = link.remote.or(Some(line.address(address)?));
            }
            ("local interface ip address(es)", _) => self.section = Section::LocalAddresses,
            ("remote interface ip address(es)", _) => self.section = Section::RemoteAddresses,
            _ if key.starts_with("number of srlgs") => self.section = Section::Srlgs,
            _ if key.contains("shared risk") || key.starts_with("srlg") => {
                self.section = Section::Srlgs;
                if value.starts_with(|c: char| c.is_ascii_digit()) {
                    link.add_srlgs(line, value)?;
                }
            }
            (_, Section::Srlgs) if is_numbered(key, "[", "]") => link.add_srlgs(line, value)?,
            _ if key.starts_with("unreserved") => self.section = Section::None,
            _ => return link.read(line, key, value),
        }
        Ok(true)
    }

    /// A block may have several ranges. The first has the lowest indices, and is the one kept.
    fn read_router_information(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        let text = &line.text;
        match (key, &mut self.section) {
            ("range size", Section::GlobalBlock { size }) => *size = line.whole(value)?,
            ("sid label" | "label", Section::GlobalBlock { size }) => {
                self.srgb = self.srgb.or(srgb(line.whole(value)?, *size));
            }
            _ if text.contains("Routing Global Range") || text.contains("Routing Range") => {
                self.section = Section::GlobalBlock { size: 0 };
            }
            _ if text.contains("Segment Routing") || text.contains("MSD") => {
                self.section = Section::None
            }
            ("node maximum stack depth", _) => self.msd = Some(line.whole(value)?),
            ("type" | "sub type", _) => lower_msd(&mut self.msd, msd_of(line)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn read_extended_prefix(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        if line.text.contains("Extended Prefix") {
            self.section = Section::Prefix(Prefix::default());
            return Ok(true);
        }
        let Section::Prefix(prefix) = &mut self.section else { return Ok(false) };
        match key {
            _ if key.contains("sub tlv") => {
                (prefix.is_in_sid, prefix.has_other_algorithm) = (true, false);
            }
            "address" | "prefix" => prefix.address = host_of(first_word(value)),
            "route type" => prefix.is_foreign |= !matches!(first_word(value), "0" | "1" | "Intra"),
            "range size" => prefix.is_foreign = true,
            "flags" if !prefix.is_in_sid => {
                prefix.is_node = has_flag(line, value, NODE_FLAG, "N-bit")?
            }
            "algorithm" | "algo" => {
                prefix.has_other_algorithm = !matches!(first_word(value), "0" | "SPF")
            }
            "index" | "sid" | "sid index" | "label" => {
                let number = line.whole(value)?;
                let value =
                    if key == "label" { SidValue::Label(number) } else { SidValue::Index(number) };
                let address =
                    prefix.address.filter(|_| !prefix.is_foreign && !prefix.has_other_algorithm);
                let is_node = prefix.is_node;
                self.prefix_sids.extend(address.map(|address| PrefixSid {
                    address,
                    value,
                    is_node,
                }));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn read_extended_link(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        if key == "extended link tlv" || value == "Extended Link" {
            self.links.push(OpaqueLink::default());
            return Ok(true);
        }
        let Some(OpaqueLink { id, link }) = self.links.last_mut() else { return Ok(false) };
        match (key, &mut self.section) {
            _ if key.starts_with("wrong") => self.hides_adj_sids = true,
            _ if key.contains("sub tlv") && line.text.contains("Adj") => {
                self.section =
                    Section::AdjacencySid { neighbour: None, is_backup: false, is_set: false };
            }
            _ if key.contains("sub tlv") => self.section = Section::None,
            _ if key == "link id" || key.starts_with("(link id)") => {
                *id = Some(line.address(value)?)
            }
            _ if key == "link data" || key.starts_with("(link data)") => {
                link.local = Some(line.address(value)?);
            }
            ("flags", Section::AdjacencySid { is_backup, is_set, .. }) => {
                *is_set = has_flag(line, value, GROUP_FLAG, "G-bit")?;
                *is_backup = has_flag(line, value, OSPF_BACKUP_FLAG, "B-bit")?;
            }
            ("neighbor id", Section::AdjacencySid { neighbour, .. }) => {
                *neighbour = Some(line.address(value)?);
            }
            ("label", Section::AdjacencySid { is_set: true, .. }) => link.sids_of_sets += 1,
            ("label", Section::AdjacencySid { neighbour, is_backup, .. }) => {
                link.adj_sids.push(AdjacencySid {
                    label: MplsLabel(line.whole(value)?),
                    neighbour: neighbour.map(|id| id.to_string()),
                    is_backup: *is_backup,
                });
            }
            ("type" | "sub type", _) => lower_msd(&mut self.msd, msd_of(line)?),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// IOS names the flags that are set, and the others print a number.
fn has_flag(line: &Line, flags: &str, bit: u32, name: &str) -> Result<bool> {
    Ok(if flags.starts_with("0x") { line.hex(flags)? & bit != 0 } else { flags.contains(name) })
}
