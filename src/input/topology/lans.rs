//! LANs, each read into a full mesh of links.

use std::net::IpAddr;

use super::addresses::UNASSIGNED;
use super::keys::{DomainKey, LanKey, MemberKey};
use super::links::{Attributes, LinkReader};
use crate::input::document::{Fields, Misread, Value};
use crate::input::{Invalid, invalid, limits, parse_whole, shown};
use crate::model::{DomainId, Lan, LanId, LanMember, Link, LinkId, LinkName, NodeId, Te};

/// One entry of a LAN's `members`.
struct Member<'d> {
    place: Value<'d>,
    node: NodeId,
    te: Te,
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
                let fields = lan.fields::<LanKey>("a LAN")?;
                pairs += Lan::pairs(count_members(&fields)?);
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
        lans.iter().try_for_each(|(domain, fields)| self.add_lan(fields, *domain))
    }

    fn add_lan(&mut self, fields: &Fields<'d, LanKey>, domain: DomainId) -> Result<(), Misread> {
        let name = self.new_name(fields.require(LanKey::Id)?)?;
        let shared = self.attributes(fields, self.defaults.clone())?;
        let members = self.members(fields.require(LanKey::Members)?, &shared)?;
        for (position, member) in members.iter().enumerate() {
            self.check_member(member, &members[..position], domain)
                // A loop-free path leaves each member at most once.
                .and_then(|()| self.add_to_sums([&member.te], Some(domain)))
                .map_err(|cause| member.place.error(cause))?;
        }

        let network = &mut self.builder.network;
        let (id, first_link) = (LanId::new(network.lans.len()), LinkId::new(network.links.len()));
        for (position, later) in members.iter().enumerate() {
            network.links.extend(members[..position].iter().map(|earlier| Link {
                name: LinkName::Given(name.clone()),
                from: earlier.node,
                to: later.node,
                domain: Some(domain),
                forward: earlier.te.clone(),
                reverse: Some(later.te.clone()),
                // They are copied from the members once each has one.
                addresses: [UNASSIGNED.into(); 2],
                adj_sids: [None; 2],
                lan: Some(id),
            }));
        }
        let interfaces = members.iter().map(|member| LanMember {
            node: member.node,
            address: member.address.unwrap_or(UNASSIGNED.into()),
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
        if !members.is_map() {
            return members.items().map(|member| self.member(member, shared.clone())).collect();
        }
        let with_metric = |(node, metric): (Value<'d>, Value<'d>)| {
            let mut attributes = shared.clone();
            attributes.metric =
                metric.parse(|text| parse_whole(text).map_err(|it| it.under("metric")))?;
            self.member(node, attributes)
        };
        members.pairs()?.into_iter().map(with_metric).collect()
    }

    fn member(&mut self, place: Value<'d>, inherited: Attributes) -> Result<Member<'d>, Misread> {
        if !place.is_map() {
            let node = self.builder.node_named(place)?;
            return Ok(Member {
                place,
                node,
                te: inherited.into_te(),
                address: None,
                adj_sids: None,
            });
        }
        let fields = place.fields::<MemberKey>("a member of a LAN")?;
        Ok(Member {
            place,
            node: self.builder.node_named(fields.require(MemberKey::Node)?)?,
            te: self.attributes(&fields, inherited)?.into_te(),
            address: fields.parse(MemberKey::Address, |text| self.builder.given.interface(text))?,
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
        Ok(())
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
