//! A network back to a topology file that reads as the same network.

use std::net::IpAddr;

use rustc_hash::FxHashSet;

use super::value::Entries;
use super::{
    DomainEntry, LanEntry, LinkAttributes, LinkEntry, MemberEntry, NamedTags, NodeEntry,
    ReverseDirection, TopologyFile, pces,
};
use crate::input::topology::keys::{DomainKey, TopKey};
use crate::input::topology::{UsualAddresses, VERSION};
use crate::input::{ListedRequest, RequestSpec, Syntax};
use crate::model::{ColorId, Domain, Lan, Link, LinkName, Network, Node, Te};

/// The text of a topology file.
pub fn write_topology(
    network: &Network,
    requests: &[ListedRequest],
    reserved: &[RequestSpec],
    syntax: Syntax,
) -> String {
    let file = TopologyFile { reserved: reserved.to_vec(), ..TopologyFile::of(network, requests) };
    let mut out = Vec::new();
    let written = match syntax {
        Syntax::Yaml => file.write_yaml(&mut out),
        Syntax::Json => file.write_json(&mut out),
    };
    written.expect("memory takes any write");
    String::from_utf8(out).expect("the writer writes only text")
}

impl TopologyFile {
    /// Whatever has its default value, or the address that it would be assigned, is left out.
    pub fn of(network: &Network, requests: &[ListedRequest]) -> Self {
        Self::stating(network, requests, StatedAddresses::of(network))
    }

    pub(super) fn stating(
        network: &Network,
        requests: &[ListedRequest],
        stated: StatedAddresses,
    ) -> Self {
        let mut listed_pces: Vec<_> = network.pces.iter().collect();
        listed_pces.sort_by_key(|pce| pce.place_in_file);
        let mut file = Self {
            name: network.name.clone(),
            nodes: network.nodes.iter().map(|it| node(it, &stated)).collect(),
            domains: network.domains.iter().map(|it| domain(network, it)).collect(),
            requests: requests.iter().map(|listed| listed.spec.clone()).collect(),
            pces: listed_pces
                .into_iter()
                .filter_map(|it| pces::pce(network, it, &stated))
                .collect(),
            ..Self::default()
        };
        file.settings.put(TopKey::Version, VERSION);
        file.settings.put_map(TopKey::Timing, pces::timing(network.timing));
        file.settings.put_map(TopKey::Parent, pces::parent(network, &stated));
        for each in network.point_to_point_links() {
            let list = match each.domain {
                Some(domain) => &mut file.domains[domain.index()].links,
                None => &mut file.links,
            };
            list.push(link(network, each, &stated));
        }
        for each in &network.lans {
            file.domains[each.domain.index()].lans.push(lan(network, each, &stated));
        }
        file
    }
}

/// The addresses that would not come back unless they are written.
pub enum StatedAddresses {
    All,
    Only(FxHashSet<IpAddr>),
}

impl StatedAddresses {
    fn of(network: &Network) -> Self {
        let usual = UsualAddresses::of(network);
        let mut stated = FxHashSet::default();
        let mut compare = |actual: IpAddr, usual: IpAddr| {
            if actual != usual {
                stated.insert(actual);
            }
        };
        compare(network.parent.address, usual.parent());
        for (index, pce) in network.pces.iter().enumerate() {
            compare(pce.address, usual.pce(index));
        }
        for (index, node) in network.nodes.iter().enumerate() {
            compare(node.router_id, usual.router_id(index));
        }
        for (index, link) in network.point_to_point_links().iter().enumerate() {
            for (actual, usual) in link.addresses.into_iter().zip(usual.interfaces(index)) {
                compare(actual, usual);
            }
        }
        for (index, member) in network.lans.iter().flat_map(|lan| &lan.members).enumerate() {
            compare(member.address, usual.lan_interface(index));
        }
        // Left unstated, such a router would be given the address that is its name.
        let is_address = |it: IpAddr| !it.to_canonical().is_unspecified();
        let named = network.nodes.iter().filter(|node| node.name.parse().is_ok_and(is_address));
        stated.extend(named.map(|node| node.router_id));
        Self::Only(stated)
    }

    pub fn get(&self, address: IpAddr) -> Option<IpAddr> {
        match self {
            Self::All => Some(address),
            Self::Only(stated) => stated.contains(&address).then_some(address),
        }
    }
}

fn node(node: &Node, stated: &StatedAddresses) -> NodeEntry {
    NodeEntry {
        name: node.name.to_string(),
        router_id: stated.get(node.router_id),
        position: node.position,
        sid: node.sid,
        srgb: node.srgb,
        overload: node.overload,
    }
}

/// A domain without its links and LANs.
fn domain(network: &Network, domain: &Domain) -> DomainEntry {
    let color = |color: ColorId| network.color_name(color).to_owned();
    let color_map =
        domain.color_map.iter().map(|&(asked, own)| (color(asked).into(), color(own).into()));
    let excluded = domain.exclude_boundary.iter().map(|&node| network.node(node).name.to_string());

    let mut policy = Entries::default();
    policy.put_unless(DomainKey::MetricScale, domain.metric_scale, 1);
    policy.put_map(DomainKey::ColorMap, Entries(color_map.collect()));
    policy.put_unless(DomainKey::PerDomainOnly, domain.per_domain_only, false);
    policy.put_list(DomainKey::ExcludeBoundary, excluded);
    DomainEntry {
        name: domain.name.clone(),
        asn: domain.asn,
        area: domain.area,
        srgb: domain.srgb,
        policy,
        nodes: domain.nodes.iter().map(|node| node.0).collect(),
        ..DomainEntry::default()
    }
}

fn link(network: &Network, link: &Link, stated: &StatedAddresses) -> LinkEntry {
    LinkEntry {
        id: match &link.name {
            LinkName::Given(id) => Some(Box::from(&**id)),
            LinkName::Derived { .. } => None,
        },
        from: link.from.0,
        to: link.to.0,
        forward: attributes(network, &link.forward),
        reverse: match &link.reverse {
            None => ReverseDirection::Absent,
            Some(te) if *te == link.forward => ReverseDirection::Same,
            Some(te) => ReverseDirection::Different(Box::new(attributes(network, te))),
        },
        addresses: link.addresses.map(|address| stated.get(address)),
        adj_sids: link.adj_sids,
        remark: None,
    }
}

fn lan(network: &Network, lan: &Lan, stated: &StatedAddresses) -> LanEntry {
    let members = lan.members.iter().enumerate().map(|(position, member)| {
        let arcs = || lan.arcs_from(position);
        // Every arc from a member has that member's attributes.
        let te = arcs().find_map(|arc| network.stated_te(arc)).expect("a LAN has two members");
        let adj_sids =
            arcs().filter_map(|arc| Some((network.ends(arc).1.0, network.adj_sid(arc)?)));
        MemberEntry {
            node: member.node.0,
            attributes: attributes(network, te),
            address: stated.get(member.address),
            adj_sids: adj_sids.collect(),
        }
    });
    LanEntry { name: lan.name.to_string(), members: members.collect() }
}

fn attributes(network: &Network, te: &Te) -> LinkAttributes {
    let tags = te.tags.as_ref().map(|tags| {
        let colors = tags.colors.iter().map(|&color| network.color_name(color).to_owned());
        let mut colors: Vec<_> = colors.collect();
        colors.sort_unstable();
        Box::new(NamedTags { colors, srlgs: tags.srlgs.iter().map(|srlg| srlg.0).collect() })
    });
    let as_read = |metric| u32::try_from(metric).expect("a link's own metric was read as 32 bits");
    LinkAttributes {
        metric: as_read(te.metric),
        igp_metric: as_read(te.igp_metric),
        bandwidth: te.bandwidth,
        delay: te.delay,
        tags,
    }
}
