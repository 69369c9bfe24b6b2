//! A network back to a topology file that reads as the same network.

use std::fmt::{self, Display, Formatter};
use std::net::Ipv4Addr;

use rustc_hash::FxHashSet;

use super::addresses::UsualAddresses;
use super::keys::*;
use super::pces::{PARENT_NAME, usual_name};
use super::{ListedRequest, VERSION};
use crate::input::flow::{FlowMap, flow_list, flow_names, yaml_scalar};
use crate::model::*;

const LINE_WIDTH: usize = 100;

/// Whatever has its default value, or the address that it would be assigned, is left out.
pub fn write_topology(network: &Network, requests: &[ListedRequest]) -> String {
    let usual = UsualAddresses::of(network);
    let mut addresses = vec![(network.parent.address, usual.parent())];
    addresses.extend(network.pces.iter().enumerate().map(|(at, pce)| (pce.address, usual.pce(at))));
    for (index, node) in network.nodes.iter().enumerate() {
        addresses.push((node.router_id, usual.router_id(index)));
    }
    for (index, link) in network.links.iter().enumerate() {
        addresses.extend(link.addresses.into_iter().zip(usual.interfaces(index)));
    }
    let unusual = addresses.into_iter().filter(|(has, usual)| has != usual).map(|(has, _)| has);
    let named = network.nodes.iter().filter(|node| node.name.parse::<Ipv4Addr>().is_ok());
    let stated = unusual.chain(named.map(|node| node.router_id)).collect();
    Writer { network, requests, stated }.to_string()
}

struct Writer<'n> {
    network: &'n Network,
    requests: &'n [ListedRequest],
    /// The addresses that would not come back unless they are written.
    stated: FxHashSet<Ipv4Addr>,
}

impl Display for Writer<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let network = self.network;
        let mut head = FlowMap::default();
        head.put(TopKey::Version, VERSION);
        head.put_some(TopKey::Name, network.name.as_deref().map(yaml_scalar));
        head.put_map(TopKey::Timing, timing(network.timing));
        let mut parent = FlowMap::default();
        parent.put_unless(PceKey::Id, &*yaml_scalar(&network.parent.name), PARENT_NAME);
        self.put_policy(&mut parent, &network.parent);
        head.put_map(TopKey::Parent, parent);
        head.entries().iter().try_for_each(|entry| writeln!(f, "{entry}"))?;

        let mut inner = vec![Vec::new(); network.domains.len()];
        let mut between = Vec::new();
        for link in &network.links {
            link.domain.map_or(&mut between, |domain| &mut inner[domain.index()]).push(link);
        }
        writeln!(f, "\n{}:", TopKey::Domains)?;
        for (domain, links) in network.domains.iter().zip(inner) {
            self.write_domain(f, domain)?;
            write_list(f, "    ", DomainKey::Links, links.into_iter().map(|link| self.link(link)))?;
        }
        write_list(f, "", TopKey::Links, between.into_iter().map(|link| self.link(link)))?;
        write_list(f, "", TopKey::Pces, network.pces.iter().filter_map(|pce| self.pce(pce)))?;
        write_list(
            f,
            "",
            TopKey::Requests,
            self.requests.iter().map(|listed| listed.spec.to_flow()),
        )
    }
}

/// A list with one item a line; nothing if it is empty.
fn write_list(
    f: &mut Formatter,
    indent: &str,
    key: impl Display,
    items: impl Iterator<Item = impl Display>,
) -> fmt::Result {
    let mut items = items.peekable();
    if items.peek().is_some() {
        let lead = if indent.is_empty() { "\n" } else { indent };
        writeln!(f, "{lead}{key}:")?;
    }
    items.try_for_each(|item| writeln!(f, "{indent}  - {item}"))
}

fn timing(timing: Timing) -> FlowMap {
    let (mut map, usual) = (FlowMap::default(), Timing::default());
    map.put_unless(TimingKey::Latency, timing.latency, usual.latency);
    map.put_unless(TimingKey::Processing, timing.processing, usual.processing);
    map.put_unless(TimingKey::Timeout, timing.timeout, usual.timeout);
    map
}

fn structure_policy(policy: &StructurePolicy) -> FlowMap {
    let (mut map, usual) = (FlowMap::default(), StructurePolicy::default());
    let (supported, allowed) = (flow_list(&policy.supported), flow_list(&policy.allowed));
    map.put_unless(StructureKey::Object, policy.object, usual.object);
    map.put_unless(StructureKey::Supported, &supported, &flow_list(&usual.supported));
    map.put_unless(StructureKey::Allowed, &allowed, &supported);
    map.put_unless(StructureKey::Default, policy.default, usual.default);
    match &policy.advertise {
        Advertise::Supported => {}
        Advertise::Nothing => map.put(StructureKey::Advertise, false),
        Advertise::Twice => map.put(StructureKey::Advertise, "twice"),
        Advertise::Only(listed) => map.put(StructureKey::Advertise, flow_list(listed)),
    }
    map.put_unless(StructureKey::Disclose, policy.disclose, usual.disclose);
    map
}

impl Writer<'_> {
    fn stated(&self, address: Ipv4Addr) -> Option<Ipv4Addr> {
        self.stated.contains(&address).then_some(address)
    }

    fn write_domain(&self, f: &mut Formatter, domain: &Domain) -> fmt::Result {
        let color = |color: ColorId| yaml_scalar(&self.network.colors[color.index()]);
        let mut color_map = FlowMap::default();
        domain.color_map.iter().for_each(|&(asked, own)| color_map.put(color(asked), color(own)));
        let excluded = domain.exclude_boundary.iter().map(|&node| &*self.network.node(node).name);

        let mut map = FlowMap::default();
        map.put_some(DomainKey::Asn, domain.asn);
        map.put_some(DomainKey::Area, domain.area);
        map.put_unless(DomainKey::MetricScale, domain.metric_scale, 1);
        map.put_map(DomainKey::ColorMap, color_map);
        map.put_unless(DomainKey::PerDomainOnly, domain.per_domain_only, false);
        map.put_unless(DomainKey::ExcludeBoundary, &*flow_names(excluded), "[]");
        writeln!(f, "  - {}: {}", DomainKey::Id, yaml_scalar(&domain.name))?;
        map.entries().iter().try_for_each(|entry| writeln!(f, "    {entry}"))?;

        let nodes: Vec<_> =
            domain.nodes.iter().map(|&id| self.node(self.network.node(id))).collect();
        let one_line = format!("    {}: {}", DomainKey::Nodes, flow_list(&nodes));
        if one_line.len() <= LINE_WIDTH {
            writeln!(f, "{one_line}")
        } else {
            write_list(f, "    ", DomainKey::Nodes, nodes.iter())
        }
    }

    fn node(&self, node: &Node) -> String {
        let mut map = FlowMap::default();
        map.put(NodeKey::Id, yaml_scalar(&node.name));
        map.put_some(NodeKey::RouterId, self.stated(node.router_id));
        map.put_some(NodeKey::Lat, node.position.map(|position| position.lat));
        map.put_some(NodeKey::Lon, node.position.map(|position| position.lon));
        if map.entries().len() == 1 { yaml_scalar(&node.name).into() } else { map.to_string() }
    }

    fn link(&self, link: &Link) -> FlowMap {
        let unstated = Te {
            metric: 1,
            igp_metric: 1,
            delay: Micros::ZERO,
            bandwidth: Bandwidth::UNLIMITED,
            tags: None,
        };
        let mut map = FlowMap::default();
        if let LinkName::Given(id) = &link.name {
            map.put(LinkKey::Id, yaml_scalar(id));
        }
        map.put(LinkKey::From, yaml_scalar(&self.network.node(link.from).name));
        map.put(LinkKey::To, yaml_scalar(&self.network.node(link.to).name));
        self.put_attributes(&mut map, &link.forward, &unstated);
        match &link.reverse {
            None => map.put(LinkKey::Oneway, true),
            Some(te) if *te == link.forward => {}
            Some(te) => {
                let mut reverse = FlowMap::default();
                self.put_attributes(&mut reverse, te, &link.forward);
                map.put(LinkKey::Reverse, reverse);
            }
        }
        map.put_some(LinkKey::FromAddress, self.stated(link.addresses[0]));
        map.put_some(LinkKey::ToAddress, self.stated(link.addresses[1]));
        map
    }

    /// Puts the attributes in which `te` differs from what it would inherit from `base`.
    fn put_attributes(&self, map: &mut FlowMap, te: &Te, base: &Te) {
        let inherited_igp =
            if base.igp_metric == base.metric { te.metric } else { base.igp_metric };
        map.put_unless(LinkKey::Metric, te.metric, base.metric);
        map.put_unless(LinkKey::IgpMetric, te.igp_metric, inherited_igp);
        map.put_unless(LinkKey::Bandwidth, te.bandwidth, base.bandwidth);
        map.put_unless(LinkKey::Delay, te.delay, base.delay);
        if te.colors() != base.colors() {
            let colors = te.colors().iter().map(|color| &*self.network.colors[color.index()]);
            let mut colors: Vec<_> = colors.collect();
            colors.sort_unstable();
            map.put(LinkKey::Colors, flow_names(colors));
        }
        if te.srlgs() != base.srlgs() {
            map.put(LinkKey::Srlgs, flow_list(te.srlgs().iter().map(|srlg| srlg.0)));
        }
    }

    /// `None` for the PCE that a domain gets when none is listed.
    fn pce(&self, pce: &PceConfig) -> Option<FlowMap> {
        let network = self.network;
        let domains = pce.domains.iter().map(|&domain| &*network.domain(domain).name);
        let mut map = FlowMap::default();
        map.put(PceKey::Id, yaml_scalar(&pce.name));
        map.put(PceKey::Domains, flow_names(domains));
        self.put_policy(&mut map, pce);
        let is_usual =
            matches!(pce.domains[..], [only] if pce.name == usual_name(network.domain(only)));
        (!is_usual || map.entries().len() > 2).then_some(map)
    }

    fn put_policy(&self, map: &mut FlowMap, pce: &PceConfig) {
        let mut procedures = FlowMap::default();
        for &procedure in Procedure::ALL.iter().filter(|&&it| it != Procedure::Flat) {
            procedures.put_unless(procedure, pce.support(procedure), Support::Supported);
        }
        let sessions = pce.sessions.iter().map(|&peer| &*self.network.pce(peer).name);
        let refuses = pce.refuses.iter().map(|&peer| self.network.speaker_name(peer));
        map.put_some(PceKey::Address, self.stated(pce.address));
        map.put_unless(PceKey::Up, pce.health != Health::Down, true);
        map.put_unless(PceKey::Silent, pce.health == Health::Silent, false);
        map.put_some(PceKey::Processing, pce.processing);
        map.put_map(PceKey::Procedures, procedures);
        map.put_unless(PceKey::Confidential, pce.confidential, Confidentiality::None);
        map.put_map(PceKey::DataStructures, structure_policy(&pce.data_structures));
        map.put_unless(PceKey::Sessions, &*flow_names(sessions), "[]");
        map.put_unless(PceKey::Refuses, &*flow_names(refuses), "[]");
    }
}
