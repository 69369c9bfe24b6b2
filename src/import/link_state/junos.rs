//! The TE database as Junos prints it: `show ted database extensive`.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use super::area::{
    Adjacency, Area, Listing, Neighbour, PrefixSid, Pseudonode, Router, Scope, SidValue, host_of,
    join_listings, lower_msd, msd_of, newest, srgb,
};
use super::te::{
    AdjacencySid, NODE_FLAG, TeLink, backup_flag, is_own_node_sid, items, starts_with_any,
};
use super::terminal::{Line, first_word, lines, word_after};
use crate::import::Input;
use crate::import::notes::Notes;
use crate::import::source::Result;
use crate::input::scalar::{parse_area, parse_bandwidth};
use crate::model::{Bandwidth, Micros, MplsLabel};

pub const COMMANDS: &str = "`show ted database extensive`";

/// The starts of the keys of the lines that head a list, or that bear on no path.
const PASSED_OVER: &[&str] = &[
    "interface switching",
    "switching type",
    "encoding type",
    "[",
    "p2p adjacency sid",
    "lan adjacency sid",
    "prefix sid",
    "algo",
    "link msd",
    "node msd",
    "minimum delay",
    "maximum delay",
    "delay variation",
    "{",
];

/// What Junos calls the protocols of the links that it has exported or learnt by BGP.
const EXPORTED: [&str; 3] = ["OSPF", "ISIS-L1", "ISIS-L2"];

/// What one protocol says of a router or of a LAN.
pub struct TedNode {
    is_lan: bool,
    router: Router,
}

struct Parser<'a, 'n> {
    input: &'a Input,
    notes: &'n mut Notes,
    listings: Vec<Listing<'a, TedNode>>,
    /// For each scope, its place in `listings` for the command that is being read.
    listing_of: HashMap<Scope, usize>,
    /// What the `NodeID:` and `Type:` lines say, and how many links they still promise.
    node: Option<TedNode>,
    links_due: u32,
    /// The listing whose last record the lines belong to.
    current: Option<usize>,
    section: Section,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Node,
    Link,
    AvailableBandwidth,
    Prefix { address: Option<IpAddr>, flags: u32 },
}

pub fn parse<'a>(input: &'a Input, notes: &mut Notes) -> Result<Vec<Listing<'a, TedNode>>> {
    let mut parser = Parser {
        input,
        notes,
        listings: Vec::new(),
        listing_of: HashMap::new(),
        node: None,
        links_due: 0,
        current: None,
        section: Section::Node,
    };
    lines(&input.network).try_for_each(|line| parser.read(&line))?;
    parser.end_node();
    Ok(parser.listings)
}

impl Parser<'_, '_> {
    fn read(&mut self, line: &Line) -> Result<()> {
        let (key, value) = line.field();
        match key.as_str() {
            _ if line.is_prompt() || key == "ted database" => {
                self.end_node();
                self.listing_of.clear();
            }
            "nodeid" => {
                self.end_node();
                self.node = Some(TedNode { is_lan: false, router: named(line.name(value)?) });
            }
            "type" if value.contains("Age:") => {
                let Some(node) = &mut self.node else { return Ok(()) };
                node.is_lan = first_word(value) == "Net";
                self.links_due =
                    word_after(value, "LinkOut:").map_or(Ok(0), |due| line.whole(due))?;
            }
            "protocol" => self.start_protocol(value),
            _ => {
                self.links_due = self.links_due.saturating_sub((key == "to").into());
                if !self.read_advertised(line, &key, value)? && !starts_with_any(&key, PASSED_OVER)
                {
                    self.notes.count_unknown(&line.text);
                }
            }
        }
        Ok(())
    }

    fn end_node(&mut self) {
        if let Some(node) = self.node.take().filter(|_| self.links_due > 0) {
            let warning = "warning: costs may be wrong, as nodes show fewer links than they count";
            self.notes.count_example(warning, &node.router.name);
        }
        (self.current, self.links_due) = (None, 0);
    }

    fn start_protocol(&mut self, protocol: &str) {
        (self.current, self.section) = (None, Section::Node);
        let Some(node) = &self.node else { return };
        let Some(scope) = scope_of(protocol) else {
            let why = "advertisements dropped, as their protocol is neither OSPF nor IS-IS";
            return self.notes.count_example(why, protocol);
        };
        let listing = *self.listing_of.entry(scope).or_insert_with(|| {
            self.listings.push(Listing { input: self.input, scope, records: Vec::new() });
            self.listings.len() - 1
        });
        let record = TedNode { is_lan: node.is_lan, router: node.router.identity() };
        self.listings[listing].records.push(record);
        self.current = Some(listing);
    }

    /// Returns false for a line of an advertisement that it does not know.
    fn read_advertised(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        let Some(listing) = self.current.map(|index| &mut self.listings[index]) else {
            return Ok(true);
        };
        let is_ospf = matches!(listing.scope, Scope::OspfArea(_) | Scope::Exported("OSPF", _));
        let Some(TedNode { router, .. }) = listing.records.last_mut() else { return Ok(true) };
        match (key, &mut self.section) {
            ("to", section) => {
                *section = Section::Link;
                router.adjacencies.push(adjacency(line, value)?);
            }
            ("type", _) => lower_msd(&mut router.msd, msd_of(line)?),
            ("prefixes", section) => *section = Section::Prefix { address: None, flags: 0 },
            (_, section) if key.starts_with("spring") => *section = Section::Node,
            ("srgb block [start", _) => {
                let size = line.whole(word_after(value, "Range:").unwrap_or_default())?;
                router.srgb = router.srgb.or(srgb(line.whole(value)?, size));
            }
            ("flags", Section::Prefix { flags, .. }) => *flags = line.hex(value)?,
            ("sid", &mut Section::Prefix { address: Some(address), flags }) => {
                let sid_flags =
                    word_after(value, "Flags:").map_or(Ok(0), |flags| line.hex(flags))?;
                let is_node = match is_ospf {
                    true => flags & NODE_FLAG != 0,
                    false => is_own_node_sid(sid_flags),
                };
                if word_after(value, "Algo:").is_none_or(|algorithm| algorithm == "0") {
                    let value = SidValue::Index(line.whole(value)?);
                    router.prefix_sids.push(PrefixSid { address, value, is_node });
                    router.addresses.extend(is_node.then_some(address));
                    // OSPF prefers a router's own route to any that an ABR passes on.
                    router.host_routes.extend((!is_ospf).then_some(address));
                }
            }
            (_, section @ Section::Prefix { .. }) if first_word(&line.text).contains('/') => {
                *section = Section::Prefix { address: host_of(first_word(&line.text)), flags: 0 };
            }
            (_, Section::Node | Section::Prefix { .. }) => return Ok(key == "sid"),
            (_, section) => {
                let Some(Adjacency { link, .. }) = router.adjacencies.last_mut() else {
                    return Ok(false);
                };
                if *section == Section::AvailableBandwidth && key.starts_with('[') {
                    for priority in line.text.split(']').skip(1) {
                        link.add_unreserved(bandwidth(line, priority)?);
                    }
                } else if key.starts_with("available bw") {
                    *section = Section::AvailableBandwidth;
                } else if key.starts_with("maximum lsp bw") {
                    *section = Section::Link;
                } else if key == "srlg" {
                    add_srlgs(link, line, value, self.notes)?;
                } else {
                    return read_link(link, line, key, value, is_ospf);
                }
            }
        }
        Ok(true)
    }
}

/// Reads `OSPF(0.0.0.1)` or `IS-IS(2)`. The number in `Exported OSPF(2)` is no area.
fn scope_of(protocol: &str) -> Option<Scope> {
    if let Some((name, number)) =
        protocol.strip_prefix("Exported ").and_then(|it| it.split_once('('))
    {
        let name = EXPORTED.into_iter().find(|&known| known == name)?;
        return Some(Scope::Exported(name, first_word(number).parse().ok()?));
    }
    match (word_after(protocol, "OSPF("), word_after(protocol, "IS-IS(")) {
        (Some(area), _) => parse_area(area).ok().map(Scope::OspfArea),
        (_, Some("1")) => Some(Scope::IsisLevel1),
        (_, Some("2")) => Some(Scope::IsisLevel2),
        _ => None,
    }
}

/// Reads a node's id: `192.0.2.1` from OSPF, or `oslo.00(192.0.2.1)` from IS-IS.
fn named(text: &str) -> Router {
    let (key, ids) = text.split_once('(').unwrap_or((first_word(text), ""));
    let name = key.strip_suffix(".00").unwrap_or(key);
    let mut router = Router { key: key.to_owned(), name: name.to_owned(), ..Router::default() };
    router.system_id = (name != key).then(|| name.to_owned());
    for id in ids.split([',', ' ', '(', ')']).chain([key]).filter_map(|id| id.parse().ok()) {
        router.set_id(id);
    }
    router
}

/// Reads `oslo.00(192.0.2.1), Local: 10.0.0.1, Remote: 10.0.0.2`. Whether the neighbour is a LAN
/// is known only once all nodes are read.
fn adjacency(line: &Line, value: &str) -> Result<Adjacency> {
    let address = |label| -> Result<Option<IpAddr>> {
        let address: Option<IpAddr> =
            word_after(value, label).map(|word| line.address(word)).transpose()?;
        Ok(address.filter(|address| !address.is_unspecified()))
    };
    let mut link = TeLink::default();
    (link.local, link.remote) = (address("Local:")?, address("Remote:")?);
    Ok(Adjacency { neighbour: Neighbour::Router(named(first_word(value)).key), link })
}

fn read_link(
    link: &mut TeLink,
    line: &Line,
    key: &str,
    value: &str,
    is_ospf: bool,
) -> Result<bool> {
    match key {
        "local interface index" => {
            link.local_index = Some(line.whole(value)?);
            link.remote_index = word_after(value, "index:").map(|it| line.whole(it)).transpose()?;
        }
        "metric" => link.te_metric = Some(line.whole(value)?),
        "igp metric" => link.igp_metric = Some(line.whole(value)?),
        "average delay" => link.delay = Some(Micros(line.whole(value)?.into())),
        "static bw" => link.max_bandwidth = Some(bandwidth(line, value)?),
        "reservable bw" => link.reservable = Some(bandwidth(line, value)?),
        "color" => {
            link.add_groups(0, line.hex(value)?).map_err(|cause| line.error(cause))?;
            let names = items(value).skip(1).filter(|name| name.starts_with(char::is_alphabetic));
            link.group_names = names.take(u32::BITS as usize).map(str::to_owned).collect();
        }
        _ if key.starts_with("ipv") && key.ends_with("sid") => {
            let flags = word_after(value, "Flags:").map_or(Ok(0), |flags| line.hex(flags))?;
            link.adj_sids.push(AdjacencySid {
                label: MplsLabel(line.whole(value)?),
                neighbour: word_after(value, "Neighbor:").map(|id| named(id).key),
                is_backup: flags & backup_flag(is_ospf) != 0,
            });
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn add_srlgs(link: &mut TeLink, line: &Line, list: &str, notes: &mut Notes) -> Result<()> {
    for srlg in items(list) {
        let number = srlg.parse().unwrap_or_else(|_| {
            notes.count_example("SRLG names, each given a number of its own", srlg);
            srlg_number(srlg)
        });
        link.add_srlg(number).map_err(|cause| line.error(cause))?;
    }
    Ok(())
}

/// Junos shows an SRLG by its name if it has one. The name's FNV-1a hash gives it the same number
/// in every file, and the top bit keeps that apart from the small numbers that people choose.
fn srlg_number(name: &str) -> u32 {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    name.bytes().fold(0x811c_9dc5, step) | 1 << 31
}

fn bandwidth(line: &Line, text: &str) -> Result<Bandwidth> {
    let rate = first_word(text);
    parse_bandwidth(rate).map_err(|_| line.expected("a bandwidth", rate))
}

/// The database has no sequence numbers, so of two captures of a node the later one counts.
pub fn areas<'a>(listings: Vec<Listing<'a, TedNode>>, notes: &mut Notes) -> Vec<Area<'a>> {
    let listings =
        join_listings(listings, |node| Some((node.router.key.clone(), node.router.router_id)));
    listings.into_iter().map(|listing| assemble(listing, notes)).collect()
}

fn assemble<'a>(listing: Listing<'a, TedNode>, notes: &mut Notes) -> Area<'a> {
    let mut area = Area::new(listing.input, listing.scope);
    if matches!(area.scope, Scope::IsisLevel1 | Scope::IsisLevel2) {
        notes.state("warning: the overload bit is not read from Junos; add `overload: true` where it is set");
    }
    if let Scope::Exported(..) = area.scope {
        notes.state(
            "Junos shows no area for what it has exported, so that gets a domain of its own",
        );
    }
    for TedNode { is_lan, router } in
        newest(listing.records, |node| node.router.key.clone(), |_| ())
    {
        if is_lan {
            let members =
                router.adjacencies.iter().map(|to| to.neighbour.key().to_owned()).collect();
            area.pseudonodes.push(Pseudonode {
                key: router.key,
                name: router.name,
                members,
                designated: None,
            });
        } else {
            area.routers.push(router);
        }
    }
    let lans: HashSet<_> = area.pseudonodes.iter().map(|lan| lan.key.as_str()).collect();
    for Adjacency { neighbour, link } in
        area.routers.iter_mut().flat_map(|router| &mut router.adjacencies)
    {
        if lans.contains(neighbour.key()) {
            *neighbour = Neighbour::Lan(neighbour.key().to_owned());
        }
        if link.igp_metric.is_none() {
            notes.count("adjacencies without an IGP metric, given their TE metric");
        }
    }
    area
}
