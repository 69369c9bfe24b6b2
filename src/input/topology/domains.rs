//! Domains and their nodes.

use std::net::Ipv4Addr;

use super::Builder;
use super::addresses::UNASSIGNED;
use super::keys::{DomainKey, NodeKey};
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::*;
use crate::input::survey::boundary_flags;
use crate::input::{Invalid, invalid, shown};
use crate::model::*;

/// One entry of a domain's `nodes`.
struct Listing<'d> {
    name: &'d str,
    router_id: Option<Ipv4Addr>,
    position: Option<Position>,
}

impl<'d> Listing<'d> {
    fn read(node: Value<'d>) -> Result<Self, Misread> {
        if !node.is_map() {
            return Ok(Self { name: node.name()?, router_id: None, position: None });
        }
        let fields = node.fields::<NodeKey>("a node")?;
        let lat = fields.parse(NodeKey::Lat, |text| parse_degrees(text, 90.0))?;
        let lon = fields.parse(NodeKey::Lon, |text| parse_degrees(text, 180.0))?;
        if lat.is_some() != lon.is_some() {
            return Err(node.error(invalid!("a node needs both `lat` and `lon`, or neither")));
        }
        Ok(Self {
            name: fields.require(NodeKey::Id)?.name()?,
            router_id: fields.parse(NodeKey::RouterId, parse_address)?,
            position: lat.zip(lon).map(|(lat, lon)| Position { lat, lon }),
        })
    }
}

fn parse_scale(text: &str) -> Result<u32, Invalid> {
    match parse_whole(text) {
        Ok(scale @ 1..) => Ok(scale),
        _ => Err(invalid!("{} is not a whole number from 1 to {}", shown(text), u32::MAX)),
    }
}

impl Builder {
    pub(super) fn add_domain(&mut self, fields: &Fields<DomainKey>) -> Result<(), Misread> {
        let id = DomainId::new(self.network.domains.len());
        let name = fields.require(DomainKey::Id)?.name()?;
        if self.names.domains.insert(name.to_owned(), id).is_some() {
            let cause = invalid!("there is already a domain named {}", shown(name));
            return Err(fields.error(DomainKey::Id, cause));
        }
        let mut color_map = Vec::new();
        let pairs = fields.get(DomainKey::ColorMap).map(Value::pairs).transpose()?;
        for (asked, own) in pairs.unwrap_or_default() {
            color_map.push((self.color_named(asked), self.color_named(own.name()?)));
        }
        self.network.domains.push(Domain {
            name: name.to_owned(),
            asn: fields.parse(DomainKey::Asn, parse_asn)?,
            area: fields.parse(DomainKey::Area, parse_area)?,
            nodes: Vec::new(),
            // Set once the PCEs have been read.
            pce: PceId(0),
            metric_scale: fields.parse(DomainKey::MetricScale, parse_scale)?.unwrap_or(1),
            color_map,
            per_domain_only: fields.parse(DomainKey::PerDomainOnly, parse_bool)?.unwrap_or(false),
            exclude_boundary: Vec::new(),
        });
        for node in fields.items(DomainKey::Nodes) {
            self.add_node(&Listing::read(node)?, id).map_err(|cause| node.error(cause))?;
        }
        if self.network.domain(id).nodes.is_empty() {
            return Err(fields
                .map
                .error(invalid!("domain {} needs `nodes`, with at least one node", shown(name))));
        }
        Ok(())
    }

    fn add_node(&mut self, listing: &Listing, domain: DomainId) -> Result<(), Invalid> {
        let nodes = &mut self.network.nodes;
        let id = match self.names.find_node(nodes, listing.name) {
            Some(abr) => self.check_abr(abr, domain).map(|()| abr)?,
            None => {
                let (id, name) = (NodeId::new(nodes.len()), listing.name.into());
                let domains = Domains::new();
                nodes.push(Node { name, router_id: UNASSIGNED, position: None, domains });
                self.names.add_node(nodes, id);
                id
            }
        };
        if let Some(router_id) = listing.router_id {
            self.given.give_router_id(&mut self.network, id, router_id)?;
        }
        let node = &mut self.network.nodes[id.index()];
        if node.position.zip(listing.position).is_some_and(|(earlier, now)| earlier != now) {
            return Err(invalid!("node {} already has another `lat` and `lon`", shown(&node.name)));
        }
        node.position = node.position.or(listing.position);
        node.domains.push(domain);
        self.network.domains[domain.index()].nodes.push(id);
        Ok(())
    }

    /// Whether a node that is already known may lie in `domain` too.
    fn check_abr(&self, node: NodeId, domain: DomainId) -> Result<(), Invalid> {
        let (node, here) = (self.network.node(node), self.network.domain(domain));
        if node.domains.last() == Some(&domain) {
            let (node, domain) = (shown(&node.name), shown(&here.name));
            return Err(invalid!("node {node} is listed twice in domain {domain}"));
        }
        let Some(asn) = here.asn else {
            return Ok(());
        };
        let mut others = node.domains.iter().rev().map(|&other| self.network.domain(other));
        match others.find_map(|other| Some((other, other.asn?))) {
            Some((other, other_asn)) if other_asn != asn => Err(invalid!(
                "node {} is in {} (asn {other_asn}) and in {} (asn {asn}), but only areas of one \
                 AS share nodes; give the two routers different names and link them",
                shown(&node.name),
                shown(&other.name),
                shown(&here.name),
            )),
            _ => Ok(()),
        }
    }

    /// Reads each `exclude_boundary`, once the links have shown which nodes are on a boundary.
    pub(super) fn exclude_boundaries(
        &mut self,
        domains: &[Fields<DomainKey>],
    ) -> Result<(), Misread> {
        if domains.iter().all(|fields| fields.get(DomainKey::ExcludeBoundary).is_none()) {
            return Ok(());
        }
        let on_boundary = boundary_flags(&self.network);
        for (index, fields) in domains.iter().enumerate() {
            let domain = DomainId::new(index);
            for item in fields.items(DomainKey::ExcludeBoundary) {
                let node = self.node_named(item)?;
                if !on_boundary[node.index()] || !self.network.node(node).domains.contains(&domain)
                {
                    let (node, domain) = (item.name()?, &self.network.domain(domain).name);
                    let (node, domain) = (shown(node), shown(domain));
                    return Err(item.error(invalid!("{node} is not a boundary node of {domain}")));
                }
                self.network.domains[index].exclude_boundary.push(node);
            }
        }
        Ok(())
    }
}
