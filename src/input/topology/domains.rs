//! Domains and their nodes.

use std::net::IpAddr;

use super::Builder;
use super::addresses::UNASSIGNED;
use super::keys::{DomainKey, NodeKey};
use super::segment_routing::{ListedSr, read_srgb};
use crate::input::document::{Fields, Misread, Value};
use crate::input::names::any_form;
use crate::input::scalar::{
    parse_area, parse_asn, parse_bool, parse_degrees, parse_ip_address, parse_whole,
};
use crate::input::summary::boundary_flags;
use crate::input::{Invalid, invalid, shown};
use crate::model::{ColorId, Domain, DomainId, Domains, Node, NodeId, PceId, Position};

/// One entry of a domain's `nodes`. An ABR has one in each of its domains.
#[derive(Default)]
struct ListedNode<'d> {
    name: &'d str,
    router_id: Option<IpAddr>,
    addresses: Vec<IpAddr>,
    position: Option<Position>,
    sr: ListedSr,
    msd: Option<u32>,
    overload: bool,
}

impl<'d> ListedNode<'d> {
    fn read(node: Value<'d>) -> Result<Self, Misread> {
        if !node.is_map() {
            return Ok(Self { name: node.name()?, ..Self::default() });
        }
        let fields = node.fields::<NodeKey>("a node")?;
        let lat = fields.parse(NodeKey::Lat, |text| parse_degrees(text, 90.0))?;
        let lon = fields.parse(NodeKey::Lon, |text| parse_degrees(text, 180.0))?;
        if fields.get(NodeKey::Lat).is_some() != fields.get(NodeKey::Lon).is_some() {
            node.note(fields.missing(invalid!("a node needs both `lat` and `lon`, or neither")))?;
        }
        Ok(Self {
            name: fields.require(NodeKey::Id)?.name()?,
            router_id: fields.parse(NodeKey::RouterId, parse_ip_address)?,
            position: lat.zip(lon).map(|(lat, lon)| Position { lat, lon }),
            addresses: fields.parse_list(NodeKey::Addresses, parse_ip_address)?.unwrap_or_default(),
            sr: ListedSr::read(&fields)?,
            msd: fields.parse(NodeKey::Msd, parse_whole)?,
            overload: fields.parse(NodeKey::Overload, parse_bool)?.unwrap_or(false),
        })
    }
}

/// Takes a value from a further listing of a node, which must not contradict an earlier one.
fn agree<T: PartialEq>(
    known: &mut Option<T>,
    stated: Option<T>,
    node: &str,
    what: &str,
) -> Result<(), Invalid> {
    if known.is_none() {
        *known = stated;
    } else if stated.is_some() && stated != *known {
        return Err(invalid!("node {} already has another {what}", shown(node)));
    }
    Ok(())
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
        let name = fields.map.recover(fields.require(DomainKey::Id).and_then(Value::name))?;
        if let Some(name) = name
            && self.names.domains.insert(name.to_owned(), id).is_some()
        {
            let cause = invalid!("there is already a domain named {}", shown(name));
            fields.map.note(fields.error(DomainKey::Id, cause))?;
        }
        let name = name.unwrap_or_default();
        let color_map = fields.map.recover(self.read_color_map(fields))?.unwrap_or_default();
        self.network.domains.push(Domain {
            name: name.to_owned(),
            asn: fields.parse(DomainKey::Asn, parse_asn)?,
            area: fields.parse(DomainKey::Area, parse_area)?,
            srgb: read_srgb(fields.get(DomainKey::Srgb))?,
            nodes: Vec::new(),
            // Set once the PCEs have been read.
            pce: PceId(0),
            backup_pces: Vec::new(),
            metric_scale: fields.parse(DomainKey::MetricScale, parse_scale)?.unwrap_or(1),
            color_map,
            per_domain_only: fields.parse(DomainKey::PerDomainOnly, parse_bool)?.unwrap_or(false),
            exclude_boundary: Vec::new(),
        });
        if fields.items(DomainKey::Nodes).next().is_none() && !self.is_part {
            let cause = invalid!("domain {} needs `nodes`, with at least one node", shown(name));
            self.lose_nodes(fields.map, fields.missing(cause))?;
        }
        for node in fields.items(DomainKey::Nodes) {
            match ListedNode::read(node) {
                Ok(listing) => self.add_listing(&listing, id, node)?,
                Err(fault) => self.lose_nodes(node, fault)?,
            }
        }
        Ok(())
    }

    fn lose_nodes(&mut self, place: Value, fault: Misread) -> Result<(), Misread> {
        self.lost_nodes = Some(fault.clone());
        place.note(fault)
    }

    fn read_color_map(
        &mut self,
        fields: &Fields<DomainKey>,
    ) -> Result<Vec<(ColorId, ColorId)>, Misread> {
        let pairs = fields.get(DomainKey::ColorMap).map(Value::pairs).transpose()?;
        let colors = |(asked, own): (Value, Value)| {
            Ok((self.color_named(asked.name()?), self.color_named(own.name()?)))
        };
        pairs.unwrap_or_default().into_iter().map(colors).collect()
    }

    fn add_listing(
        &mut self,
        listing: &ListedNode,
        domain: DomainId,
        place: Value,
    ) -> Result<(), Misread> {
        let nodes = &mut self.network.nodes;
        let id = match any_form(listing.name, |name| self.names.find_node(nodes, name)) {
            Some(abr) => {
                place.recover(self.check_abr(abr, domain).map_err(|cause| place.error(cause)))?;
                abr
            }
            None => {
                let id = NodeId::new(nodes.len());
                nodes.push(Node {
                    name: listing.name.into(),
                    router_id: UNASSIGNED,
                    position: None,
                    domains: Domains::new(),
                    overload: false,
                    addresses: Vec::new(),
                    sr: Box::default(),
                    msd: None,
                });
                self.names.add_node(nodes, id);
                id
            }
        };
        let domains = &mut self.network.nodes[id.index()].domains;
        if domains.last() != Some(&domain) {
            domains.push(domain);
            self.network.domains[domain.index()].nodes.push(id);
        }
        self.sids.list(id, domain, listing.sr, place.offset());
        place.recover(self.take_keys(listing, id).map_err(|cause| place.error(cause))).map(drop)
    }

    fn take_keys(&mut self, listing: &ListedNode, id: NodeId) -> Result<(), Invalid> {
        if let Some(router_id) = listing.router_id {
            self.given.give_router_id(&mut self.network, id, router_id)?;
        }
        for &address in &listing.addresses {
            self.given.give_address(&mut self.network, id, address)?;
        }
        let node = &mut self.network.nodes[id.index()];
        node.overload |= listing.overload;
        agree(&mut node.position, listing.position, listing.name, "`lat` and `lon`")?;
        agree(&mut node.msd, listing.msd, listing.name, "`msd`")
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
                let Some(node) = item.recover(self.node_named(item))? else { continue };
                let may_be_on_boundary = on_boundary[node.index()] || self.has_lost_links;
                if !may_be_on_boundary || !self.network.node(node).domains.contains(&domain) {
                    let (node, domain) = (item.name()?, &self.network.domain(domain).name);
                    let (node, domain) = (shown(node), shown(domain));
                    item.note(item.error(invalid!("{node} is not a boundary node of {domain}")))?;
                }
                self.network.domains[index].exclude_boundary.push(node);
            }
        }
        Ok(())
    }
}
