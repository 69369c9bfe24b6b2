//! Which keys each domain, node, link and LAN is written with, whatever the syntax.

use super::{
    DomainEntry, LanEntry, LinkAttributes, LinkEntry, MemberEntry, NodeEntry, NodeIndex,
    ReverseDirection, TopologyFile,
};
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::{DomainKey, LanKey, LinkKey, MemberKey, NodeKey, ReverseKey};
use crate::model::{DomainId, NodeSr, Srgb};

/// The keys of a domain other than its lists of nodes, links and LANs.
pub fn domain(domain: &DomainEntry) -> Entries<'_> {
    let mut entries = Entries::default();
    entries.put(DomainKey::Id, &domain.name);
    entries.put_some(DomainKey::Asn, domain.asn);
    entries.put_some(DomainKey::Area, domain.area);
    entries.put_some(DomainKey::Srgb, domain.srgb);
    entries.0.extend(domain.policy.0.iter().cloned());
    entries
}

/// The nodes of the domain at `index`.
pub fn nodes(file: &TopologyFile, index: usize) -> impl Iterator<Item = Output<'_>> + Clone {
    let domain = &file.domains[index];
    let listing =
        move |&at: &NodeIndex| node(&file.nodes[at as usize], DomainId::new(index), domain);
    domain.nodes.iter().map(listing)
}

fn node<'a>(node: &'a NodeEntry, id: DomainId, domain: &DomainEntry) -> Output<'a> {
    let mut entries = Entries::default();
    entries.put(NodeKey::Id, &node.name);
    entries.put_some(NodeKey::RouterId, node.router_id);
    entries.put_list(NodeKey::Addresses, node.addresses.iter().copied());
    entries.put_some(NodeKey::Lat, node.position.map(|position| position.lat));
    entries.put_some(NodeKey::Lon, node.position.map(|position| position.lon));
    // A key that one listing has is written in all, as the others would otherwise inherit it.
    let any_has = |has: fn(&NodeSr) -> bool| node.sr.iter().any(|(_, sr)| has(sr));
    let NodeSr { is_enabled, sid, srgb } = node.sr_in(id);
    let srgb = srgb.or(domain.srgb).unwrap_or(Srgb::DEFAULT);
    entries.put_some(NodeKey::Sr, any_has(|sr| !sr.is_enabled).then_some(is_enabled));
    entries.put_some(NodeKey::Sid, any_has(|sr| sr.sid.is_some()).then(|| whole_or_none(sid)));
    entries.put_some(NodeKey::Srgb, any_has(|sr| sr.srgb.is_some()).then_some(srgb));
    entries.put_some(NodeKey::Msd, node.msd);
    entries.put_unless(NodeKey::Overload, node.overload, false);
    name_or_map(entries)
}

fn whole_or_none(number: Option<u32>) -> Output<'static> {
    number.map_or("none".into(), Output::from)
}

/// A node or a member with nothing but its name is written as that name.
fn name_or_map(mut entries: Entries) -> Output {
    if entries.0.len() == 1 { entries.0.remove(0).1 } else { entries.into() }
}

pub fn link<'a>(
    file: &'a TopologyFile,
    link: &'a LinkEntry,
    defaults: &LinkAttributes,
) -> Output<'a> {
    let forward = &link.forward;
    let reverse = match &link.reverse {
        ReverseDirection::Same => Some(forward),
        ReverseDirection::Different(reverse) => Some(&**reverse),
        ReverseDirection::Absent => None,
    };
    // An IGP metric that is not stated follows the TE metric of its own direction.
    let states_igp = has_own_igp_metric(forward) || reverse.is_some_and(has_own_igp_metric);

    let mut entries = Entries(Vec::with_capacity(8));
    entries.put_some(LinkKey::Id, link.id.as_deref());
    entries.put(LinkKey::From, file.name_of(link.from));
    entries.put(LinkKey::To, file.name_of(link.to));
    put_attributes(file, &mut entries, forward, defaults, states_igp);
    entries.put_some(LinkKey::AdjSid, link.adj_sids[0]);
    if let Some(reverse) = reverse {
        let mut different = Entries::default();
        let states_igp = states_igp && reverse.igp_metric() != forward.igp_metric();
        put_attributes(file, &mut different, reverse, forward, states_igp);
        different.put_some(ReverseKey::AdjSid, link.adj_sids[1]);
        entries.put_map(LinkKey::Reverse, different);
    } else {
        entries.put(LinkKey::Oneway, true);
    }
    entries.put_some(LinkKey::FromAddress, link.addresses[0]);
    entries.put_some(LinkKey::ToAddress, link.addresses[1]);
    entries.into()
}

/// The keys of a LAN other than `members`, and the members. Attributes that all members have
/// alike are written once, on the LAN.
pub fn lan<'a>(
    file: &'a TopologyFile,
    lan: &'a LanEntry,
    defaults: &LinkAttributes,
) -> (Entries<'a>, Vec<Output<'a>>) {
    let mut entries = Entries::default();
    entries.put(LanKey::Id, &lan.name);
    let shared = lan.members.first().map(|first| &first.attributes);
    let shared = shared.filter(|&first| lan.members.iter().all(|it| it.attributes == *first));
    if let Some(shared) = shared {
        put_attributes(file, &mut entries, shared, defaults, has_own_igp_metric(shared));
    }
    let own_defaults = shared.is_none().then_some(defaults);
    (entries, lan.members.iter().map(|it| member(file, it, own_defaults)).collect())
}

/// `defaults` is `None` where the LAN states the member's attributes.
fn member<'a>(
    file: &'a TopologyFile,
    member: &'a MemberEntry,
    defaults: Option<&LinkAttributes>,
) -> Output<'a> {
    let mut entries = Entries::default();
    entries.put(MemberKey::Node, file.name_of(member.node));
    if let Some(defaults) = defaults {
        let own = &member.attributes;
        put_attributes(file, &mut entries, own, defaults, has_own_igp_metric(own));
    }
    entries.put_some(MemberKey::Address, member.address);
    let labels = member.adj_sids.iter().map(|&(to, label)| (file.name_of(to).into(), label.into()));
    entries.put_map(MemberKey::AdjSid, Entries(labels.collect()));
    name_or_map(entries)
}

fn has_own_igp_metric(attributes: &LinkAttributes) -> bool {
    attributes.igp_metric() != Some(attributes.metric)
}

/// Adds the keys in which `own` departs from what it would inherit.
pub fn put_attributes<'a>(
    file: &'a TopologyFile,
    entries: &mut Entries<'a>,
    own: &'a LinkAttributes,
    inherited: &LinkAttributes,
    states_igp: bool,
) {
    entries.put_unless(LinkKey::Metric, own.metric, inherited.metric);
    entries.put_some(LinkKey::IgpMetric, states_igp.then(|| whole_or_none(own.igp_metric())));
    let capacity = own.capacity.or(inherited.capacity.map(|_| own.bandwidth));
    match capacity.filter(|_| capacity != inherited.capacity) {
        // A capacity on its own would describe an empty link.
        Some(capacity) => {
            entries.put(LinkKey::Bandwidth, own.bandwidth);
            entries.put(LinkKey::Capacity, capacity);
        }
        None => entries.put_unless(LinkKey::Bandwidth, own.bandwidth, inherited.bandwidth),
    }
    match inherited.delay {
        Some(usual) => entries.put_unless(LinkKey::Delay, own.delay.unwrap_or_default(), usual),
        None => entries.put_some(LinkKey::Delay, own.delay),
    }
    if own.colors() != inherited.colors() {
        entries.put(LinkKey::Colors, Output::list(own.colors()));
    }
    if own.srlgs() != inherited.srlgs() {
        entries.put(LinkKey::Srlgs, Output::list(own.srlgs().iter().copied()));
    }
    let (routing, inherited) = (own.routing(), inherited.routing());
    entries.put_unless(LinkKey::TeLink, routing.is_te_link, inherited.is_te_link);
    if routing.also_in != inherited.also_in {
        let name = |domain: DomainId| file.domains[domain.index()].name.as_str().into();
        let metrics = routing.also_in.iter().map(|&(domain, metric)| (name(domain), metric.into()));
        entries.put(LinkKey::AlsoIn, Entries(metrics.collect()));
    }
}
