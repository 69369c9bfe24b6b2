//! The whole network as the topology file describes it. No PCE ever sees this type.

use std::borrow::Cow;
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{
    ArcId, Bandwidth, ColorId, Confidentiality, Cost, DomainId, Domains, Endpoint, Grouped, Hop,
    InterfaceName, Lan, LanId, Ledger, LinkId, Metric, Metrics, Micros, MplsLabel, NodeId, NodeSr,
    Over, PceConfig, PceId, Router, Routing, Speaker, Srgb, Srlg, Timing, interface_index,
};

#[derive(Debug, Clone)]
pub struct Network {
    pub name: Option<String>,
    pub nodes: Vec<Node>,
    /// The point-to-point links come first, and then those of each LAN.
    pub links: Vec<Link>,
    pub lans: Vec<Lan>,
    pub domains: Vec<Domain>,
    /// Every domain is served by at least one of these.
    pub pces: Vec<PceConfig>,
    /// The parent PCE; it serves no domain.
    pub parent: PceConfig,
    /// Colour names, by [`ColorId`]. A bit that no colour of the file has is called `bitN`.
    pub colors: Vec<String>,
    pub timing: Timing,
    pub pcc_address: IpAddr,
    /// The addresses that the file states. pcepath has made up all others.
    pub stated_addresses: Arc<FxHashSet<IpAddr>>,
    /// In one PCE's part of a network, these ranges say instead which addresses are made up, in
    /// its own domains and in all others.
    pub made_up_ranges: Option<Vec<RangeInclusive<IpAddr>>>,
    /// Whether the file gives every link a delay, so that a delay of 0 is meant.
    pub states_all_delays: bool,
    /// The LSPs whose bandwidth the links have given up.
    pub ledger: Ledger,
    /// For each link, whether another joins the same two nodes; worked out when first needed.
    pub parallel: OnceLock<Vec<bool>>,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub name: Box<str>,
    pub router_id: IpAddr,
    /// Those that it answers to besides its router id, such as further loopbacks.
    pub addresses: Vec<IpAddr>,
    pub position: Option<Position>,
    pub domains: Domains,
    /// A path may start or end here but not pass through, as with the overload bit of IS-IS.
    pub overload: bool,
    /// One for each of `domains`, or none if the file says nothing of its segment routing.
    pub sr: Box<[NodeSr]>,
    /// The most labels that it can push.
    pub msd: Option<u32>,
}

/// Degrees north and east.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub lat: f64,
    pub lon: f64,
}

#[derive(Debug, Clone)]
pub struct Link {
    pub name: LinkName,
    pub from: NodeId,
    pub to: NodeId,
    /// `None` for a link between domains, whose two ends then share no domain.
    pub domain: Option<DomainId>,
    pub forward: Te,
    /// `None` for a one-way link.
    pub reverse: Option<Te>,
    /// Forward and in reverse, where they are stated. No PCE needs them.
    pub capacities: [Option<Bandwidth>; 2],
    /// The interfaces at `from` and at `to`.
    pub addresses: [IpAddr; 2],
    /// The adjacency SIDs that `from` and `to` give the link.
    pub adj_sids: [Option<MplsLabel>; 2],
    /// That of each direction; `None` if both are as usual, as most are.
    pub routing: Option<Box<[Routing; 2]>>,
    /// The LAN that this link crosses.
    pub lan: Option<LanId>,
}

#[derive(Debug, Clone)]
pub enum LinkName {
    /// Its `id`, or the name of its LAN.
    Given(Arc<str>),
    /// `FROM-TO` for ordinal 1, then `FROM-TO#2` and so on.
    Derived { ordinal: u32 },
}

/// The traffic engineering attributes of one direction of a link.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Te {
    pub metric: Cost,
    pub igp_metric: Cost,
    pub delay: Micros,
    /// What is still unreserved.
    pub bandwidth: Bandwidth,
    /// `None` where the link has neither colours nor SRLGs, as most have not.
    pub tags: Option<Arc<Tags>>,
}

/// Both lists are sorted.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Tags {
    pub colors: Vec<ColorId>,
    pub srlgs: Vec<Srlg>,
}

impl Te {
    pub fn colors(&self) -> &[ColorId] {
        self.tags.as_ref().map_or(&[], |tags| &tags.colors)
    }

    pub fn srlgs(&self) -> &[Srlg] {
        self.tags.as_ref().map_or(&[], |tags| &tags.srlgs)
    }

    /// What one hop over this link adds to a path that minimises `metric`.
    pub fn metrics(&self, metric: Metric) -> Metrics {
        let cost = match metric {
            Metric::Te => self.metric,
            Metric::Igp => self.igp_metric,
            Metric::Delay => self.delay.0,
            Metric::Hops => 1,
        };
        Metrics { cost, hops: 1, delay: self.delay, labels: 0 }
    }
}

#[derive(Debug, Clone)]
pub struct Domain {
    pub name: String,
    pub asn: Option<u32>,
    pub area: Option<u32>,
    /// `None` takes [`Srgb::DEFAULT`].
    pub srgb: Option<Srgb>,
    /// In the file's order.
    pub nodes: Vec<NodeId>,
    pub pce: PceId,
    /// The PCEs that are tried, in this order, when `pce` cannot be reached (RFC 5441 section 4.2).
    pub backup_pces: Vec<PceId>,
    /// Multiplies the TE and IGP metrics of the domain's own links (RFC 5441 section 13).
    pub metric_scale: u32,
    /// A request's colour, and this domain's own name for it.
    pub color_map: Vec<(ColorId, ColorId)>,
    /// Its entry nodes pick their own exits (RFC 5441 section 8).
    pub per_domain_only: bool,
    /// Boundary nodes through which no path may enter or leave it (RFC 5441 section 4.2).
    pub exclude_boundary: Vec<NodeId>,
}

impl Domain {
    /// Its PCEs, in the order in which they are tried.
    pub fn pces(&self) -> impl Iterator<Item = PceId> + '_ {
        std::iter::once(self.pce).chain(self.backup_pces.iter().copied())
    }

    /// One of the domain's own links as a request sees it: metrics scaled, colours translated.
    pub fn normalized(&self, te: &Te) -> Te {
        let scale = Cost::from(self.metric_scale);
        let mut seen =
            Te { metric: te.metric * scale, igp_metric: te.igp_metric * scale, ..te.clone() };
        if !self.color_map.is_empty() && !te.colors().is_empty() {
            let is_mapped = |color| self.color_map.iter().any(|&(asked, _)| asked == color);
            let unmapped = te.colors().iter().copied().filter(|&color| !is_mapped(color));
            let mapped = self.color_map.iter().filter(|(_, own)| te.colors().contains(own));
            let mut colors: Vec<_> = unmapped.chain(mapped.map(|&(asked, _)| asked)).collect();
            colors.sort_unstable();
            seen.tags = Some(Arc::new(Tags { colors, srlgs: te.srlgs().to_vec() }));
        }
        seen
    }
}

impl Network {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn link(&self, id: LinkId) -> &Link {
        &self.links[id.index()]
    }

    pub fn domain(&self, id: DomainId) -> &Domain {
        &self.domains[id.index()]
    }

    pub fn pce(&self, id: PceId) -> &PceConfig {
        &self.pces[id.index()]
    }

    pub fn lan(&self, id: LanId) -> &Lan {
        &self.lans[id.index()]
    }

    /// Both directions of each link, and so also the one that a one-way link lacks.
    pub fn arcs(&self) -> impl Iterator<Item = [ArcId; 2]> + Clone + use<> {
        (0..self.links.len()).map(|link| ArcId::both(LinkId::new(link)))
    }

    /// The links that are not part of a LAN. They have the lowest ids.
    pub fn point_to_point_links(&self) -> &[Link] {
        &self.links[..self.lans.first().map_or(self.links.len(), |lan| lan.first_link.index())]
    }

    /// The links that are one with `id` for exclusion, diversity and failure: all those of its
    /// LAN, or else `id` alone.
    pub fn whole_link(&self, id: LinkId) -> impl Iterator<Item = LinkId> + use<> {
        let (first, count) = match self.link(id).lan.map(|lan| self.lan(lan)) {
            Some(lan) => (lan.first_link.index(), Lan::pairs(lan.members.len())),
            None => (id.index(), 1),
        };
        (first..first + count).map(LinkId::new)
    }

    /// The one link that stands for all of [`Self::whole_link`].
    pub fn first_of_whole_link(&self, id: LinkId) -> LinkId {
        self.link(id).lan.map_or(id, |lan| self.lan(lan).first_link)
    }

    /// How many links there are, if a LAN counts as one.
    pub fn whole_link_count(&self) -> usize {
        self.point_to_point_links().len() + self.lans.len()
    }

    /// The arcs that draw on the same bandwidth as `arc`, itself included: on a LAN those from
    /// the same member. They come in the same order whichever of them is given.
    pub fn arcs_sharing_bandwidth(&self, arc: ArcId) -> Vec<ArcId> {
        let lan = self.link(arc.link()).lan.map(|lan| self.lan(lan));
        let member = lan.and_then(|lan| lan.position(self.ends(arc).0));
        lan.zip(member).map_or_else(|| vec![arc], |(lan, member)| lan.arcs_from(member).collect())
    }

    pub fn color_name(&self, color: ColorId) -> &str {
        &self.colors[color.index()]
    }

    pub fn link_name(&self, id: LinkId) -> Cow<'_, str> {
        let link = self.link(id);
        let (from, to) = (&self.node(link.from).name, &self.node(link.to).name);
        match &link.name {
            LinkName::Given(name) => Cow::Borrowed(name),
            LinkName::Derived { ordinal: 1 } => Cow::Owned(format!("{from}-{to}")),
            LinkName::Derived { ordinal } => Cow::Owned(format!("{from}-{to}#{ordinal}")),
        }
    }

    /// `None` for the PCC and the reference, which have no configuration.
    pub fn config(&self, speaker: Speaker) -> Option<&PceConfig> {
        match speaker {
            Speaker::Pce(pce) => Some(self.pce(pce)),
            Speaker::Parent => Some(&self.parent),
            Speaker::Pcc | Speaker::Flat => None,
        }
    }

    pub fn speaker_name(&self, speaker: Speaker) -> &str {
        match speaker {
            Speaker::Pcc => "PCC",
            Speaker::Pce(pce) => &self.pce(pce).name,
            Speaker::Parent => &self.parent.name,
            Speaker::Flat => "PCE-flat",
        }
    }

    pub fn speaker_address(&self, speaker: Speaker) -> IpAddr {
        match speaker {
            Speaker::Pcc => self.pcc_address,
            Speaker::Pce(pce) => self.pce(pce).address,
            // The parent and the reference never serve the same request, so they share an address.
            Speaker::Parent | Speaker::Flat => self.parent.address,
        }
    }

    /// The router at which a PCE stands. The reference stands where the parent does.
    pub fn site(&self, pce: Speaker) -> NodeId {
        let config = self.config(pce).unwrap_or(&self.parent);
        let domain = config.domains.first().copied().unwrap_or(DomainId(0));
        config.at.unwrap_or_else(|| self.domain(domain).nodes[0])
    }

    /// Where an arc starts and where it ends.
    pub fn ends(&self, arc: ArcId) -> (NodeId, NodeId) {
        let link = self.link(arc.link());
        if arc.is_forward() { (link.from, link.to) } else { (link.to, link.from) }
    }

    /// The interface at which an arc ends.
    pub fn interface(&self, arc: ArcId) -> IpAddr {
        self.link(arc.link()).addresses[usize::from(arc.is_forward())]
    }

    /// How a message names the interface of `node` that has `address`. The name of an unnumbered
    /// one has room for a 32-bit router id only (RFC 3477 section 4).
    pub fn interface_name(&self, node: NodeId, address: IpAddr) -> InterfaceName {
        match interface_index(address).map(|id| (self.node(node).router_id, id)) {
            Some((IpAddr::V4(router), id)) => InterfaceName::Unnumbered { router, id },
            _ => InterfaceName::Address(address),
        }
    }

    /// The address by which an ERO names `hops[index]`. It is the interface at which the link ends
    /// (RFC 5441 section 6). It is the router id for a hidden hop, and unless parallel links lead
    /// there, also for the last hop and for the one before a path key (RFC 5520 section 2.1).
    /// An unnumbered interface goes by its router's id too.
    pub fn hop_address(&self, hops: &[Hop], index: usize) -> IpAddr {
        let names_router = hops.get(index + 1).is_none_or(|next| matches!(next.over, Over::Key(_)));
        match hops[index].arc().filter(|&arc| interface_index(self.interface(arc)).is_none()) {
            Some(arc) if !names_router || self.has_parallel(arc.link()) => self.interface(arc),
            _ => self.node(hops[index].node).router_id,
        }
    }

    /// Every router id and further address, with its node.
    pub fn router_addresses(&self) -> impl Iterator<Item = (IpAddr, NodeId)> + '_ {
        let nodes = self.nodes.iter().zip((0..).map(NodeId));
        let further =
            nodes.clone().flat_map(|(it, id)| it.addresses.iter().map(move |&at| (at, id)));
        nodes.map(|(node, id)| (node.router_id, id)).chain(further)
    }

    pub fn is_made_up(&self, address: IpAddr) -> bool {
        match &self.made_up_ranges {
            Some(ranges) => ranges.iter().any(|range| range.contains(&address)),
            None => !self.stated_addresses.contains(&address),
        }
    }

    pub fn joins_abrs(&self, id: LinkId) -> bool {
        [self.link(id).from, self.link(id).to].iter().all(|&end| self.node(end).domains.len() > 1)
    }

    /// Whether another link joins the same two nodes.
    pub fn has_parallel(&self, id: LinkId) -> bool {
        let find_all = || {
            // Node by node, since one table of all pairs would outgrow the processor's cache.
            let entry = |(index, link): (usize, &Link)| {
                (link.from.min(link.to).index(), (link.from.max(link.to), LinkId::new(index)))
            };
            let by_lower_end =
                Grouped::new(self.nodes.len(), self.links.iter().enumerate().map(entry));
            let (mut has_parallel, mut links) = (vec![false; self.links.len()], Vec::new());
            for node in 0..self.nodes.len() {
                by_lower_end[node].clone_into(&mut links);
                links.sort_unstable();
                for parallel in links.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
                    parallel.iter().for_each(|(_, link)| has_parallel[link.index()] = true);
                }
            }
            has_parallel
        };
        self.parallel.get_or_init(find_all)[id.index()]
    }

    /// An arc's attributes as a request sees them; `None` against a one-way link.
    pub fn te(&self, arc: ArcId) -> Option<Te> {
        let (te, domain) = (self.stated_te(arc)?, self.link(arc.link()).domain);
        Some(domain.map_or_else(|| te.clone(), |domain| self.domain(domain).normalized(te)))
    }

    /// An arc's attributes as the file states them, before `metric_scale` and `color_map`.
    pub fn stated_te(&self, arc: ArcId) -> Option<&Te> {
        let link = self.link(arc.link());
        if arc.is_forward() { Some(&link.forward) } else { link.reverse.as_ref() }
    }

    pub fn stated_te_mut(&mut self, arc: ArcId) -> Option<&mut Te> {
        let link = &mut self.links[arc.link().index()];
        if arc.is_forward() { Some(&mut link.forward) } else { link.reverse.as_mut() }
    }

    pub fn endpoint(&self, node: NodeId) -> Endpoint {
        Endpoint { node, domains: self.node(node).domains.clone() }
    }

    pub fn router(&self, id: NodeId) -> Router {
        let node = self.node(id);
        Router { id: node.router_id.into(), domains: node.domains.clone() }
    }

    /// The domains that let paths enter and leave by `node`.
    pub fn open_domains(&self, node: NodeId) -> Domains {
        let is_open = |&domain: &DomainId| !self.domain(domain).exclude_boundary.contains(&node);
        self.node(node).domains.iter().copied().filter(is_open).collect()
    }

    /// The domains in which a path can start or end at `node`: those open there, if any is.
    pub fn serving_domains(&self, node: NodeId) -> Domains {
        let open = self.open_domains(node);
        if open.is_empty() { self.node(node).domains.clone() } else { open }
    }

    pub fn is_confidential(&self, domain: DomainId) -> bool {
        self.domain(domain).pces().any(|pce| self.pce(pce).confidential != Confidentiality::None)
    }
}
