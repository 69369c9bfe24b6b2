//! Follows a router's ERO or RRO through the topology, as its packets or its Path message would go.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{PathKeys, Simulator};
use crate::model::{
    ArcId, Cost, DomainId, Extent, Followed, Interface, InterfaceName, MplsLabel, NodeId, Route,
    RouterId, SegmentId, Speaker, Way,
};
use crate::pcep::codec::read_interface;
use crate::pcep::wire::{Element, Nai, SidField, SrHop, Subobject};

/// The cache starts afresh once it has this many segments.
const MOST_SEGMENTS: usize = 1 << 17;

/// Where each segment leads from each router. Bandwidth has no say in that.
#[derive(Default)]
pub struct SegmentCache(Mutex<FxHashMap<(NodeId, Segment), Option<Arcs>>>);

type Arcs = Arc<[ArcId]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Segment {
    Label(MplsLabel),
    Index(u32),
    /// The IGP's way to this router.
    To(NodeId),
}

/// One process's means of following routes.
#[derive(Clone, Copy)]
pub struct Follower<'a> {
    pub simulator: &'a Simulator,
    /// [`Speaker::Flat`] has the whole network.
    pub me: Speaker,
    pub keys: &'a PathKeys,
    pub cache: &'a SegmentCache,
}

struct Walk<'a> {
    follower: Follower<'a>,
    /// `None` where the route has been lost sight of.
    at: Option<NodeId>,
    tail: Option<NodeId>,
    followed: Followed,
}

impl Follower<'_> {
    /// The route that `hops` state from `head` to `tail`.
    pub fn follow(self, head: IpAddr, tail: IpAddr, hops: &[Subobject]) -> Followed {
        let mut walk = self.walk(head.into(), tail.into());
        for hop in hops.iter().filter(|hop| !hop.element.is_label()) {
            match (&hop.element, hop.element.sr_hop(), read_interface(hop)) {
                (_, Some(segment), _) => walk.take_segment(segment),
                (.., Ok(named)) => walk.reach(named, hop.loose),
                (&Element::PathKey { key, pce }, ..) => {
                    match self.simulator.addresses().directory.speaker(pce) {
                        Some(Speaker::Pce(pce)) => {
                            walk.expand(SegmentId { pce, number: key.into() })
                        }
                        _ => walk.lose_sight(),
                    }
                }
                _ => walk.lose_sight(),
            }
        }
        walk.finish()
    }

    /// The same for a route that a PCE has computed.
    pub fn follow_route(self, route: &Route) -> Followed {
        let mut walk = self.walk(route.start, route.end());
        walk.take_route(route);
        walk.finish()
    }

    /// Whether this process has all the links of `node`.
    pub fn knows_links_of(self, node: NodeId) -> bool {
        self.simulator.network.node(node).domains.iter().all(|&domain| self.serves(domain))
    }

    fn serves(self, domain: DomainId) -> bool {
        self.me == Speaker::Flat || self.simulator.addresses().directory.serves(self.me, domain)
    }

    fn node(self, address: RouterId) -> Option<NodeId> {
        let (network, addresses) = (&self.simulator.network, self.simulator.addresses());
        let owner = || addresses.owner(network, InterfaceName::Address(address.address()).into());
        addresses.node(address).or_else(owner)
    }

    fn segment(self, from: NodeId, segment: Segment) -> Option<Arcs> {
        let mut cache = self.cache.0.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.len() >= MOST_SEGMENTS {
            cache.clear();
        }
        let find = || self.find_segment(from, segment).map(Arc::from);
        cache.entry((from, segment)).or_insert_with(find).clone()
    }

    /// Of several shortest paths it takes one. An ABR takes the domain in which the way is shortest.
    fn find_segment(self, from: NodeId, segment: Segment) -> Option<Vec<ArcId>> {
        let (network, addresses) = (&self.simulator.network, self.simulator.addresses());
        let mut links = addresses.arcs_from(from).iter().map(|&(_, arc)| arc);
        if let Segment::Label(label) = segment
            && let Some(arc) = links.find(|&arc| network.adj_sid(arc) == Some(label))
        {
            return network.stated_te(arc).map(|_| vec![arc]);
        }
        let within = |&domain: &DomainId| -> Option<(Cost, Vec<ArcId>)> {
            let with_index = |index| {
                let mut nodes = network.domain(domain).nodes.iter().copied();
                nodes.find(|&node| network.sr(node, domain).sid == Some(index))
            };
            let to = match segment {
                Segment::To(node) => node,
                Segment::Index(index) => with_index(index)?,
                Segment::Label(label) => {
                    let srgb = Some(network.srgb(from, domain)).filter(|it| label <= it.last)?;
                    with_index(label.0.checked_sub(srgb.first.0)?)?
                }
            };
            let teds = &self.simulator.knowledge().pces[network.domain(domain).pce.index()].teds;
            let [from, to] = [from, to].map(|node| network.node(node).router_id.into());
            let route = teds.iter().find(|ted| ted.domain == domain)?.igp_route(from, to)?;
            Some((route.total.cost, self.follow_route(&route).arcs))
        };
        let domains = network.node(from).domains.iter().filter(|&&domain| self.serves(domain));
        domains.filter_map(within).min().map(|(_, arcs)| arcs)
    }
}

impl<'a> Follower<'a> {
    fn walk(self, head: RouterId, tail: RouterId) -> Walk<'a> {
        let (at, tail, followed) = (self.node(head), self.node(tail), Followed::default());
        let mut walk = Walk { follower: self, at, tail, followed };
        if at.is_none() {
            walk.miss();
        }
        walk
    }
}

impl Walk<'_> {
    fn take(&mut self, arc: ArcId) {
        let network = &self.follower.simulator.network;
        let (from, to) = network.ends(arc);
        let serves = |&domain: &DomainId| self.follower.serves(domain);
        let is_own = match network.link(arc.link()).domain {
            Some(domain) => serves(&domain),
            None => network.node(from).domains.iter().any(serves),
        };
        match is_own {
            true => self.followed.arcs.push(arc),
            false => self.lose_sight(),
        }
        self.at = Some(to);
    }

    fn lose_sight(&mut self) {
        (self.at, self.followed.extent) = (None, self.followed.extent.max(Extent::Partial));
    }

    /// The next hop cannot be found. That is a fault only if this process would have to know it.
    fn miss(&mut self) {
        let follower = self.follower;
        let is_lost = self.followed.extent != Extent::Whole;
        if self
            .at
            .map_or(follower.me == Speaker::Flat && !is_lost, |at| follower.knows_links_of(at))
        {
            self.followed.extent = Extent::Broken;
        }
        self.lose_sight();
    }

    fn take_route(&mut self, route: &Route) {
        for hop in &route.hops {
            match hop.way {
                Way::Link(interface) => self.reach(interface, false),
                Way::Loose(segment) | Way::Key(segment) => self.expand(segment),
                Way::OnlyLink => {}
            }
            if let Some(router) = hop.router.filter(|_| hop.interface().is_none()) {
                self.reach(InterfaceName::Address(router.address()).into(), false);
            }
        }
    }

    fn expand(&mut self, id: SegmentId) {
        match self.follower.keys.get(&id.pce).and_then(|store| store.get(id.number)) {
            Some(segment) => self.take_route(&segment.route),
            None => self.lose_sight(),
        }
    }

    /// Goes on to a router id or an interface. Routers name a link by either of its ends, or by both.
    fn reach(&mut self, named: Interface, is_loose: bool) {
        let simulator = self.follower.simulator;
        let (network, addresses) = (&simulator.network, simulator.addresses());
        let by_id = match named.name() {
            InterfaceName::Address(address) => addresses.node(address.into()),
            InterfaceName::Unnumbered { .. } => None,
        };
        let Some(node) = by_id.or_else(|| addresses.owner(network, named)) else {
            self.followed.beyond.push(named);
            return self.miss();
        };
        let Some(at) = self.at else {
            let is_plain = |arc: &ArcId| network.link(arc.link()).lan.is_none();
            simulator
                .arc_ending_at(named)
                .filter(is_plain)
                .into_iter()
                .for_each(|it| self.take(it));
            return self.at = Some(node);
        };
        let out =
            addresses.arcs_from(at).iter().filter(|(_, arc)| network.stated_te(*arc).is_some());
        let mut out = out.map(|&(_, arc)| arc);
        if node == at {
            let came_by_it =
                self.followed.arcs.last().is_some_and(|&it| addresses.interface(it) == named);
            let leaves_by_it = |arc: &ArcId| {
                network.link(arc.link()).lan.is_none()
                    && addresses.interface(arc.reversed()) == named
            };
            if !came_by_it && self.tail != Some(at) {
                out.find(leaves_by_it).into_iter().for_each(|arc| self.take(arc));
            }
            return;
        }
        let direct = out.filter(|&arc| network.ends(arc).1 == node).min_by_key(|&arc| {
            (addresses.interface(arc) != named, network.stated_te(arc).map(|te| te.metric))
        });
        let routed = is_loose.then(|| self.follower.segment(at, Segment::To(node))).flatten();
        match (routed, direct) {
            (Some(arcs), _) => arcs.iter().for_each(|&arc| self.take(arc)),
            (None, Some(arc)) => self.take(arc),
            // Each domain on the way fills in its part of a loose hop.
            (None, None) if is_loose => self.lose_sight(),
            (None, None) => self.miss(),
        }
        self.at = Some(node);
    }

    fn take_segment(&mut self, SrHop { sid, nai }: SrHop) {
        let segment = sid.map(|sid| match sid {
            SidField::Index(index) => Segment::Index(index),
            _ => Segment::Label(MplsLabel(sid.label().unwrap_or_default())),
        });
        let arcs = self.at.zip(segment).and_then(|(at, it)| self.follower.segment(at, it));
        match (arcs, nai) {
            (Some(arcs), _) => arcs.iter().for_each(|&arc| self.take(arc)),
            (None, Some(Nai::Node(node))) => self.reach(InterfaceName::Address(node).into(), true),
            (None, Some(Nai::Adjacency { remote, .. })) => {
                self.reach(InterfaceName::Address(remote).into(), false);
            }
            (None, Some(Nai::Unnumbered { remote: (IpAddr::V4(router), id), .. })) => {
                self.reach(InterfaceName::Unnumbered { router, id }.into(), false);
            }
            (None, _) => self.miss(),
        }
    }

    fn finish(mut self) -> Followed {
        if self.at != self.tail || self.at.is_none() {
            self.miss();
        }
        self.followed
    }
}
