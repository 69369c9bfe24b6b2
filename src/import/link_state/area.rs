//! The link-state model that every kind of capture is read into: areas of routers, each with the
//! adjacencies that it advertises.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use petgraph::unionfind::UnionFind;

use super::te::TeLink;
use super::terminal::{Line, word_after};
use crate::import::Input;
use crate::import::graph::Owner;
use crate::import::source::Result;
use crate::model::{MplsLabel, Srgb};

/// How far a set of advertisements is flooded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    OspfArea(u32),
    IsisLevel1,
    IsisLevel2,
    /// What Junos holds of another network, by the protocol and the number that it shows.
    Exported(&'static str, u32),
    /// FRR's TE database does not keep areas apart, and may lack a direction of a link.
    TeDatabase,
    /// The links to other ASes. Their routers are not members of an area on their account.
    InterAs,
}

/// The records of one scope, as one command listed them.
pub struct Listing<'a, R> {
    pub input: &'a Input,
    pub scope: Scope,
    pub records: Vec<R>,
}

/// One area or level, from all the captures that show it.
pub struct Area<'a> {
    /// The capture that gives it its name.
    pub input: &'a Input,
    pub scope: Scope,
    /// The area address of a level-1 area, such as `49.0001`.
    pub address: Option<String>,
    pub routers: Vec<Router>,
    pub pseudonodes: Vec<Pseudonode>,
}

#[derive(Debug, Clone, Default)]
pub struct Router {
    /// How the adjacencies of its area refer to it.
    pub key: String,
    pub name: String,
    pub router_id: Option<Ipv4Addr>,
    pub router_id_v6: Option<Ipv6Addr>,
    /// OSPF's TE router address, which need not be the router id.
    pub te_address: Option<Ipv4Addr>,
    /// The other addresses that are its own.
    pub addresses: Vec<IpAddr>,
    /// Every address to which it advertises a host route, unless it marks that as another area's.
    pub host_routes: Vec<IpAddr>,
    pub system_id: Option<String>,
    pub owner: Owner,
    pub overload: bool,
    pub srgb: Option<Srgb>,
    pub msd: Option<u32>,
    pub prefix_sids: Vec<PrefixSid>,
    pub adjacencies: Vec<Adjacency>,
    /// Its value of the attribute that `--split-by` names.
    pub group: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Adjacency {
    pub neighbour: Neighbour,
    pub link: TeLink,
}

/// The key of a router or of a pseudonode.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Neighbour {
    Router(String),
    Lan(String),
}

/// A LAN as its designated router advertises it.
#[derive(Debug, Clone)]
pub struct Pseudonode {
    pub key: String,
    pub name: String,
    /// The keys of its routers.
    pub members: Vec<String>,
    /// The router to which an adjacency SID leads if it names no neighbour (RFC 8665 section 7.4.2).
    pub designated: Option<String>,
}

/// A SID for plain shortest paths to a prefix.
#[derive(Debug, Clone, Copy)]
pub struct PrefixSid {
    pub address: IpAddr,
    pub value: SidValue,
    /// Whether the router says that the prefix identifies it.
    pub is_node: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum SidValue {
    Index(u32),
    Label(u32),
}

impl<'a> Area<'a> {
    pub fn new(input: &'a Input, scope: Scope) -> Self {
        Self { input, scope, address: None, routers: Vec::new(), pseudonodes: Vec::new() }
    }

    /// The one inter-AS link that `link` describes, if it names a remote ASBR.
    pub fn inter_as(input: &'a Input, router: &Router, link: &TeLink) -> Option<Self> {
        let remote = Router {
            key: "remote".to_owned(),
            owner: Owner::Neighbour(link.remote_as),
            ..Router::with_id(link.remote_asbr?)
        };
        let neighbour = Neighbour::Router(remote.key.clone());
        let local = Router {
            adjacencies: vec![Adjacency { neighbour, link: link.clone() }],
            ..router.identity()
        };
        Some(Self { routers: vec![local, remote], ..Self::new(input, Scope::InterAs) })
    }
}

impl Neighbour {
    pub fn key(&self) -> &str {
        match self {
            Self::Router(key) | Self::Lan(key) => key,
        }
    }
}

impl Router {
    /// A router that is known by its id alone.
    pub fn with_id(id: IpAddr) -> Self {
        let mut router = Self { key: id.to_string(), name: id.to_string(), ..Self::default() };
        router.set_id(id);
        router
    }

    /// The first address of each family becomes its id.
    pub fn set_id(&mut self, id: IpAddr) {
        match id {
            _ if id.is_unspecified() => {}
            IpAddr::V4(id) if self.router_id.is_none() => self.router_id = Some(id),
            IpAddr::V6(id) if self.router_id_v6.is_none() => self.router_id_v6 = Some(id),
            _ => self.addresses.push(id),
        }
    }

    /// Its router ids. The TE router address comes first, as explicit routes name a router by it
    /// and it is the same in OSPF and IS-IS (RFC 3630 section 2.4.1).
    pub fn ids(&self) -> impl Iterator<Item = IpAddr> + use<> {
        let ipv4 = self.te_address.into_iter().chain(self.router_id).map(IpAddr::V4);
        ipv4.chain(self.router_id_v6.map(IpAddr::V6))
    }

    /// The same router, without what it advertises.
    pub fn identity(&self) -> Self {
        Self {
            key: self.key.clone(),
            name: self.name.clone(),
            router_id: self.router_id,
            router_id_v6: self.router_id_v6,
            system_id: self.system_id.clone(),
            owner: self.owner,
            group: self.group.clone(),
            ..Self::default()
        }
    }

    /// The SIDs that lead to it: first those of its router ids, and then those of other prefixes.
    pub fn node_sids(&self) -> impl Iterator<Item = &PrefixSid> {
        let of_ids =
            self.ids().filter_map(|id| self.prefix_sids.iter().find(|it| it.address == id));
        of_ids.chain(self.prefix_sids.iter().filter(|sid| sid.is_node))
    }

    pub fn index_of(&self, sid: &PrefixSid) -> Option<u32> {
        match sid.value {
            SidValue::Index(index) => Some(index),
            SidValue::Label(label) => label.checked_sub(self.srgb?.first.0),
        }
    }
}

/// Keeps the least of the depths that a router advertises for itself and for its links, since a
/// path may leave by any link (RFC 8491 sections 2 and 4).
pub fn lower_msd(known: &mut Option<u32>, advertised: Option<u32>) {
    *known = known.iter().copied().chain(advertised).min();
}

/// The value of a line such as `Type: 1, Value: 10`. Type 1 counts the labels that a router can
/// push (RFC 8491 section 5), and the others are for other uses.
pub fn msd_of(line: &Line) -> Result<Option<u32>> {
    let value = word_after(&line.text, "Value:").or(word_after(&line.text, "Value "));
    let is_base = word_after(&line.text, "ype:").is_some_and(|it| matches!(it, "1" | "Node"));
    value.filter(|_| is_base).map(|value| line.whole(value)).transpose()
}

/// The address of a prefix that holds no other, such as `192.0.2.1/32`.
pub fn host_of(prefix: &str) -> Option<IpAddr> {
    match prefix.split_once('/')? {
        (address, "32") => address.parse().ok().map(IpAddr::V4),
        (address, "128") => address.parse().ok().map(IpAddr::V6),
        _ => None,
    }
}

/// The block of `size` labels from `first`, if they are all labels.
pub fn srgb(first: u32, size: u32) -> Option<Srgb> {
    let (first, last) = (MplsLabel(first), MplsLabel(first.checked_add(size.checked_sub(1)?)?));
    (first >= MplsLabel::LOWEST && last <= MplsLabel::HIGHEST).then_some(Srgb { first, last })
}

/// Joins the listings of each area. Two ASes each have an area 0, and one AS has many level-1
/// areas, so listings are of one area only if they also share a router.
pub fn join_listings<'a, R, K: Hash + Eq>(
    mut listings: Vec<Listing<'a, R>>,
    router_of: impl Fn(&R) -> Option<K>,
) -> Vec<Listing<'a, R>> {
    listings.retain(|listing| !listing.records.is_empty());
    let keys = |Listing { input, scope, records }: &Listing<'a, R>| {
        records
            .iter()
            .filter_map(&router_of)
            .map(|router| (&input.domain, *scope, router))
            .collect()
    };
    let join = |mut joined: Listing<'a, R>, listing: Listing<'a, R>| {
        joined.records.extend(listing.records);
        joined
    };
    let groups = overlapping(listings, keys);
    groups.into_iter().filter_map(|group| group.into_iter().reduce(join)).collect()
}

/// Groups the items that share a key, directly or through others. Their order is kept.
pub fn overlapping<T, K: Hash + Eq>(items: Vec<T>, keys: impl Fn(&T) -> Vec<K>) -> Vec<Vec<T>> {
    let (mut sets, mut holders) = (UnionFind::new(items.len()), HashMap::new());
    for (index, item) in items.iter().enumerate() {
        for key in keys(item) {
            sets.union(index, *holders.entry(key).or_insert(index));
        }
    }
    let (mut groups, mut group_of_set) = (Vec::new(), HashMap::new());
    for (item, set) in items.into_iter().zip(sets.into_labeling()) {
        let group = *group_of_set.entry(set).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[group].push(item);
    }
    groups
}

/// One record for each key: that of the highest version, and among equals the last.
pub fn newest<R, K: Hash + Eq, V: Ord>(
    records: impl IntoIterator<Item = R>,
    key: impl Fn(&R) -> K,
    version: impl Fn(&R) -> V,
) -> Vec<R> {
    let (mut kept, mut positions) = (Vec::new(), HashMap::new());
    for record in records {
        match positions.entry(key(&record)) {
            Entry::Vacant(position) => {
                position.insert(kept.len());
                kept.push(record);
            }
            Entry::Occupied(position) if version(&record) >= version(&kept[*position.get()]) => {
                kept[*position.get()] = record;
            }
            Entry::Occupied(_) => {}
        }
    }
    kept
}
