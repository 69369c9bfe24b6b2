//! A network back to a topology file that reads as the same network.

use std::net::IpAddr;

use super::{
    DomainEntry, LanEntry, LinkAttributes, LinkEntry, MemberEntry, NamedTags, NodeEntry,
    ReverseDirection, TopologyFile, pces, request,
};
use crate::input::output::Entries;
use crate::input::topology::VERSION;
use crate::input::topology::keys::{DomainKey, TopKey};
use crate::input::{ListedRequest, SavedLsp, Syntax};
use crate::model::{ArcId, ColorId, Domain, Lan, LinkId, LinkName, Micros, Network, Node};

/// The text of a topology file.
pub fn write_topology<'a>(
    network: &Network,
    requests: &[ListedRequest],
    reserved: impl IntoIterator<Item = &'a SavedLsp>,
    syntax: Syntax,
) -> String {
    let file = TopologyFile::of(network, requests, WrittenAddresses::Stated);
    let reserved = reserved.into_iter().map(|it| request::saved_lsp(network, it)).collect();
    TopologyFile { reserved, ..file }.to_text(syntax)
}

impl TopologyFile {
    pub(super) fn to_text(&self, syntax: Syntax) -> String {
        let mut out = Vec::new();
        let written = match syntax {
            Syntax::Yaml => self.write_yaml(&mut out),
            Syntax::Json => self.write_json(&mut out),
        };
        written.expect("memory takes any write");
        String::from_utf8(out).expect("the writer writes only text")
    }

    /// Whatever has its default value is left out, except a delay of 0 beside other delays.
    pub(super) fn of(
        network: &Network,
        requests: &[ListedRequest],
        addresses: WrittenAddresses,
    ) -> Self {
        let writer = EntryWriter { network, addresses };
        let mut listed_pces: Vec<_> = network.pces.iter().collect();
        listed_pces.sort_by_key(|pce| pce.place_in_file);
        let mut file = Self {
            name: network.name.clone(),
            nodes: network.nodes.iter().map(|it| writer.node(it)).collect(),
            domains: network.domains.iter().map(|it| writer.domain(it)).collect(),
            requests: requests.iter().map(|listed| listed.spec.clone()).collect(),
            pces: listed_pces
                .into_iter()
                .filter_map(|it| pces::pce(network, it, addresses))
                .collect(),
            ..Self::default()
        };
        file.settings.put(TopKey::Version, VERSION);
        file.settings.put_map(TopKey::Timing, pces::timing(network.timing));
        file.settings.put_map(TopKey::Parent, pces::parent(network, addresses));
        for (each, id) in network.point_to_point_links().iter().zip((0..).map(LinkId)) {
            let list = match each.domain {
                Some(domain) => &mut file.domains[domain.index()].links,
                None => &mut file.links,
            };
            list.push(writer.link(id));
        }
        for each in &network.lans {
            file.domains[each.domain.index()].lans.push(writer.lan(each));
        }
        file
    }
}

/// Which addresses are written.
#[derive(Clone, Copy)]
pub enum WrittenAddresses {
    /// Those that the file stated. The others are assigned again, and so still count as made up.
    Stated,
    All,
}

impl WrittenAddresses {
    pub fn get(self, network: &Network, address: IpAddr) -> Option<IpAddr> {
        (matches!(self, Self::All) || !network.is_made_up(address)).then_some(address)
    }
}

struct EntryWriter<'n> {
    network: &'n Network,
    addresses: WrittenAddresses,
}

impl EntryWriter<'_> {
    fn node(&self, node: &Node) -> NodeEntry {
        NodeEntry {
            name: node.name.to_string(),
            router_id: self.addresses.get(self.network, node.router_id),
            position: node.position,
            addresses: node.addresses.clone(),
            sr: node.domains.iter().copied().zip(node.sr.iter().copied()).collect(),
            msd: node.msd,
            overload: node.overload,
        }
    }

    /// A domain without its links and LANs.
    fn domain(&self, domain: &Domain) -> DomainEntry {
        let network = self.network;
        let color = |color: ColorId| network.color_name(color).to_owned();
        let color_map =
            domain.color_map.iter().map(|&(asked, own)| (color(asked).into(), color(own).into()));
        let excluded =
            domain.exclude_boundary.iter().map(|&node| network.node(node).name.to_string());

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

    fn link(&self, id: LinkId) -> LinkEntry {
        let link = self.network.link(id);
        let [forward, reverse] = ArcId::both(id).map(|arc| self.attributes(arc));
        LinkEntry {
            id: match &link.name {
                LinkName::Given(id) => Some(Box::from(&**id)),
                LinkName::Derived { .. } => None,
            },
            from: link.from.0,
            to: link.to.0,
            reverse: match reverse {
                None => ReverseDirection::Absent,
                _ if reverse == forward => ReverseDirection::Same,
                Some(reverse) => ReverseDirection::Different(Box::new(reverse)),
            },
            forward: forward.expect("every link has a forward direction"),
            addresses: link.addresses.map(|address| self.addresses.get(self.network, address)),
            adj_sids: link.adj_sids,
            remark: None,
        }
    }

    fn lan(&self, lan: &Lan) -> LanEntry {
        let network = self.network;
        let members = lan.members.iter().enumerate().map(|(position, member)| {
            let arcs = || lan.arcs_from(position);
            // Every arc from a member has that member's attributes.
            let attributes =
                arcs().find_map(|arc| self.attributes(arc)).expect("a LAN has two members");
            let adj_sids =
                arcs().filter_map(|arc| Some((network.ends(arc).1.0, network.adj_sid(arc)?)));
            MemberEntry {
                node: member.node.0,
                attributes,
                address: self.addresses.get(self.network, member.address),
                adj_sids: adj_sids.collect(),
            }
        });
        LanEntry { name: lan.name.to_string(), members: members.collect() }
    }

    /// `None` against a one-way link.
    fn attributes(&self, arc: ArcId) -> Option<LinkAttributes> {
        let te = self.network.stated_te(arc)?;
        let tags = te.tags.as_ref().map(|tags| {
            let colors = tags.colors.iter().map(|&color| self.network.color_name(color).to_owned());
            let mut colors: Vec<_> = colors.collect();
            colors.sort_unstable();
            Box::new(NamedTags { colors, srlgs: tags.srlgs.iter().map(|srlg| srlg.0).collect() })
        });
        let as_read =
            |metric| u32::try_from(metric).expect("a link's own metric was read as 32 bits");
        let mut attributes = LinkAttributes {
            metric: as_read(te.metric),
            igp_metric: as_read(te.igp_metric),
            bandwidth: te.bandwidth,
            capacity: self.network.capacity_to_save(arc),
            delay: Some(te.delay)
                .filter(|&it| it != Micros::ZERO || self.network.states_all_delays),
            tags,
            routing: None,
        };
        attributes.set_routing(self.network.routing(arc).clone());
        Some(attributes)
    }
}
