//! LANs, each read into a full mesh of links.

use std::net::IpAddr;

use super::addresses::UNASSIGNED;
use super::keys::{DomainKey, LanKey, MemberKey};
use super::links::{Attributes, LinkReader, check_routing, routing_of};
use crate::input::document::{Fields, Misread, Value};
use crate::input::{Invalid, invalid, limits, parse_whole, shown};
use crate::model::{DomainId, Lan, LanId, LanMember, Link, LinkId, LinkName, NodeId, Te};

/// One entry of a LAN's `members`.
struct Member<'d> {
    place: Value<'d>,
    node: NodeId,
    attributes: Attributes,
    address: Option<IpAddr>,
    /// A map from other members to labels.
    adj_sids: Option<Value<'d>>,
}

impl<'d> LinkReader<'_, 'd> {
    pub(super) fn add_lans(&mut self, domains: &[Fields<'d, DomainKey>]) -> Result<(), Misread> {
        // The links grow with the square of the members, so none is made until all are counted.
        let (mut lans, mut pairs) = (Vec::new(), 0);
        for (index, domain) in domains.iter().enumerate() {
            for lan in domain.items(DomainKey::Lans) {
                let counted =
                    lan.fields::<LanKey>("a LAN").and_then(|it| Ok((count_members(&it)?, it)));
                let Some((members, fields)) = lan.recover(counted)? else {
                    self.builder.has_lost_links = true;
                    continue;
                };
                pairs += Lan::pairs(members);
                if pairs > limits::LAN_PAIRS {
                    let limit = limits::LAN_PAIRS;
                    let cause =
                        invalid!("the LANs have more pairs of members than the limit of {limit}");
                    return Err(lan.error(cause));
                }
                lans.push((DomainId::new(index), fields));
            }
        }
        self.builder.network.links.reserve_exact(pairs);
        for (domain, fields) in &lans {
            let added = fields.map.recover(self.add_lan(fields, *domain))?;
            self.builder.has_lost_links |= added.is_none();
        }
        Ok(())
    }

    fn add_lan(&mut self, fields: &Fields<'d, LanKey>, domain: DomainId) -> Result<(), Misread> {
        let name = self.new_name(fields.require(LanKey::Id)?)?;
        let shared = self.attributes(fields, self.defaults.clone())?;
        let members = self.members(fields.require(LanKey::Members)?, &shared)?;
        let tes: Vec<Te> = members.iter().map(|it| it.attributes.clone().into_te()).collect();
        for (position, member) in members.iter().enumerate() {
            let checked = self.check_member(member, &members[..position], domain);
            // A loop-free path leaves each member at most once.
            let checked =
                checked.and_then(|()| self.add_to_sums([&member.attributes], Some(domain)));
            member.place.recover(checked.map_err(|cause| member.place.error(cause)))?;
        }
        let delays = members.iter().map(|member| member.attributes.delay.is_some());
        self.builder.slips.note_delays(delays, || name.to_string());

        let network = &mut self.builder.network;
        let (id, first_link) = (LanId::new(network.lans.len()), LinkId::new(network.links.len()));
        for (position, later) in members.iter().enumerate() {
            network.links.extend(members[..position].iter().zip(&tes).map(|(earlier, te)| Link {
                name: LinkName::Given(name.clone()),
                from: earlier.node,
                to: later.node,
                domain: Some(domain),
                forward: te.clone(),
                reverse: Some(tes[position].clone()),
                capacities: [earlier.attributes.capacity, later.attributes.capacity],
                // They are copied from the members once each has one.
                addresses: [UNASSIGNED; 2],
                adj_sids: [None; 2],
                routing: routing_of(&earlier.attributes, &later.attributes),
                lan: Some(id),
            }));
        }
        let interfaces = members.iter().map(|member| LanMember {
            node: member.node,
            address: member.address.unwrap_or(UNASSIGNED),
        });
        network.lans.push(Lan { name, domain, members: interfaces.collect(), first_link });
        (0..members.len()).try_for_each(|from| self.add_adj_sids(id, &members, from))
    }

    /// Reads a list of members, or a map from each node to its metric.
    fn members(
        &mut self,
        members: Value<'d>,
        shared: &Attributes,
    ) -> Result<Vec<Member<'d>>, Misread> {
        let entries: Vec<_> = if members.is_map() {
            members.pairs()?.into_iter().map(|(node, metric)| (node, Some(metric))).collect()
        } else {
            members.items().map(|member| (member, None)).collect()
        };
        let (mut read, mut last_fault) = (Vec::new(), None);
        for (member, metric) in entries {
            let mut attributes = shared.clone();
            if let Some(metric) = metric {
                let parsed =
                    metric.parse(|text| parse_whole(text).map_err(|it| it.under("metric")));
                attributes.metric = metric.recover(parsed)?.unwrap_or_default();
            }
            match self.member(member, attributes) {
                Ok(member) => read.push(member),
                Err(fault) => member.note(last_fault.insert(fault).clone())?,
            }
        }
        last_fault.map_or(Ok(read), Err)
    }

    fn member(&mut self, place: Value<'d>, inherited: Attributes) -> Result<Member<'d>, Misread> {
        if !place.is_map() {
            let node = self.builder.node_named(place)?;
            return Ok(Member {
                place,
                node,
                attributes: inherited,
                address: None,
                adj_sids: None,
            });
        }
        let fields = place.fields::<MemberKey>("a member of a LAN")?;
        let attributes = self.attributes(&fields, inherited)?;
        let node = self.builder.node_named(fields.require(MemberKey::Node)?)?;
        Ok(Member {
            place,
            node,
            attributes,
            address: fields
                .parse(MemberKey::Address, |text| self.builder.given.interface(text, node))?,
            adj_sids: fields.get(MemberKey::AdjSid),
        })
    }

    fn check_member(
        &self,
        member: &Member,
        earlier: &[Member],
        domain: DomainId,
    ) -> Result<(), Invalid> {
        let network = &self.builder.network;
        let name = |member: &Member| shown(&network.node(member.node).name);
        if !network.node(member.node).domains.contains(&domain) {
            let (node, domain) = (name(member), shown(&network.domain(domain).name));
            return Err(invalid!(
                "node {node} is not in domain {domain}; a LAN lies within one domain"
            ));
        }
        if earlier.iter().any(|other| other.node == member.node) {
            return Err(invalid!("node {} is a member of this LAN twice", name(member)));
        }
        if let Some(address) = member.address
            && let Some(other) = earlier.iter().find(|other| other.address == member.address)
        {
            return Err(invalid!("{} already has the address {address} on this LAN", name(other)));
        }
        check_routing(network, &member.attributes.routing, &[member.node], Some(domain))
    }

    /// On a LAN a router has an adjacency SID for each neighbour (RFC 8665 section 6.2).
    fn add_adj_sids(&mut self, lan: LanId, members: &[Member], from: usize) -> Result<(), Misread> {
        let Some(labels) = members[from].adj_sids else { return Ok(()) };
        if !labels.is_map() {
            return Err(labels.expected("a label for each neighbour, such as {B: 15001, C: 15002}"));
        }
        for (name, label) in labels.pairs()? {
            let neighbor = self.builder.node_named(name)?;
            let to = members.iter().position(|member| member.node == neighbor);
            let Some(to) = to.filter(|&to| to != from) else {
                let cause = invalid!("{} is not another member of this LAN", shown(name.name()?));
                return Err(name.error(cause));
            };
            let label =
                label.parse(|text| self.builder.adj_sid(text, members[from].node, neighbor))?;
            let network = &mut self.builder.network;
            let arc = network.lan(lan).arc(from, to);
            network.links[arc.link().index()].adj_sids[usize::from(!arc.is_forward())] =
                Some(label);
        }
        Ok(())
    }
}

fn count_members(fields: &Fields<LanKey>) -> Result<usize, Misread> {
    let members = fields.require(LanKey::Members)?;
    let count = if members.is_map() { members.pairs()?.len() } else { members.items().count() };
    match count {
        0 | 1 => Err(members.error(invalid!("a LAN needs at least two members"))),
        2..=limits::LAN_MEMBERS => Ok(count),
        _ => Err(members.error(invalid!(
            "the LAN has {count} members, and the limit is {}",
            limits::LAN_MEMBERS
        ))),
    }
}
