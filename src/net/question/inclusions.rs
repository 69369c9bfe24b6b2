//! A router's IRO (RFC 5440 section 7.12, RFC 7897 section 3.4): domains, routers and links, in order.

use std::net::IpAddr;
use std::sync::Arc;

use ipnet::IpNet;

use super::answer::Rejection;
use crate::model::{
    ArcId, Constraints, DomainId, Domains, InterfaceName, NodeId, PathSet, Route, Router, RouterId,
    sorted_set,
};
use crate::net::service::{Service, View};
use crate::pcep::codec::{Unusable, read_interface};
use crate::pcep::wire::numbers::class;
use crate::pcep::wire::{Body, DomainLabel, Element, Object, Subobject};
use crate::pcep::{PcReq, RequestBody};

/// How many ways of reading one IRO are tried.
const MOST_ITINERARIES: usize = 64;

#[derive(Default)]
pub struct Inclusions {
    /// For each domain that it names, those that may be meant. An AS stands for any of its areas.
    domains: Vec<Vec<DomainId>>,
    /// For each other subobject, what may be meant.
    stops: Vec<Vec<Stop>>,
    excluded_domains: Vec<DomainId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Router(RouterId),
    Link(ArcId),
}

/// One way of reading an IRO.
#[derive(Clone)]
pub struct Itinerary {
    domains: Vec<Vec<DomainId>>,
    stops: Vec<Stop>,
    excluded_domains: Vec<DomainId>,
}

/// The domains that `label` stands for. An area is one of the AS `current`, or of none (RFC 7897
/// section 3.4.3.2).
pub fn domains_named(
    service: &dyn Service,
    label: DomainLabel,
    current: Option<u32>,
) -> Vec<DomainId> {
    let directory = service.identity().directory;
    let is_meant = |&domain: &DomainId| {
        let number = directory.number(domain);
        match label {
            DomainLabel::As(asn) => number.asn == Some(asn),
            DomainLabel::Area(area) => {
                number.area == Some(area)
                    && number.asn.zip(current).is_none_or(|(own, it)| own == it)
            }
        }
    };
    directory.domains().filter(is_meant).collect()
}

/// The AS of the router that has `address`.
pub fn as_of(view: &dyn View, address: IpAddr) -> Option<u32> {
    let network = view.network();
    network.node(view.node(address)?).domains.iter().find_map(|&domain| network.domain(domain).asn)
}

impl Inclusions {
    /// Takes the IROs out of `objects`. What an EXRS excludes goes into an XRO, for the whole path.
    pub fn take(
        service: &dyn Service,
        view: &dyn View,
        ends: (IpAddr, IpAddr),
        objects: &mut Vec<Object>,
    ) -> Result<Self, Rejection> {
        let iros: Vec<_> = objects.extract_if(.., |it| it.class() == class::IRO).collect();
        let hops = iros
            .iter()
            .flat_map(|it| if let Body::Route { hops, .. } = &it.body { &hops[..] } else { &[] });
        let (mut read, mut excluded) = (Self::default(), Vec::new());
        let (mut current_as, mut follows_as) = (as_of(view, ends.0), false);
        for hop in hops {
            let label = hop.element.domain_label();
            match (&hop.element, label) {
                (_, Some(label)) => {
                    // An area narrows down the AS just before it.
                    if follows_as && matches!(label, DomainLabel::Area(_)) {
                        read.domains.pop();
                    }
                    current_as =
                        if let DomainLabel::As(asn) = label { Some(asn) } else { current_as };
                    let meant =
                        Some(domains_named(service, label, current_as)).filter(|it| !it.is_empty());
                    read.domains.push(meant.ok_or(Unusable::Unknown("a domain"))?);
                }
                (Element::Exrs(list), _) => {
                    for each in list {
                        match each.element.domain_label() {
                            Some(it) => {
                                read.excluded_domains.extend(domains_named(service, it, current_as))
                            }
                            None => excluded.push(each.clone()),
                        }
                    }
                }
                _ => read.stops.push(stops_meant(view, ends, hop)?),
            }
            follows_as = matches!(label, Some(DomainLabel::As(_)));
        }
        objects.extend((!excluded.is_empty()).then(|| Body::Xro { flags: 0, excluded }.required()));
        read.domains.dedup();
        // Both ends of one link may be named.
        read.stops.dedup_by(|next, last| match (&next[..], &last[..]) {
            ([Stop::Link(a), ..], [Stop::Link(b), ..]) if a.link() == b.link() => {
                *last = vec![next[0]];
                true
            }
            _ => false,
        });
        let count = |stops: &[Vec<Stop>]| stops.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if count(&read.stops) > MOST_ITINERARIES {
            let links = read.stops.iter_mut().filter(|it| matches!(it[0], Stop::Link(_)));
            links.for_each(|directions| directions.truncate(1));
        }
        match count(&read.stops) > MOST_ITINERARIES {
            true => {
                Err(format!("the prefixes of its IRO leave over {MOST_ITINERARIES} choices").into())
            }
            false => Ok(read),
        }
    }

    pub fn itineraries(self) -> Vec<Itinerary> {
        let Self { domains, stops, excluded_domains } = self;
        let mut all = vec![Itinerary { domains, stops: Vec::new(), excluded_domains }];
        for choices in stops {
            let longer = |known: &Itinerary, &stop| {
                let mut longer = known.clone();
                longer.stops.push(stop);
                longer
            };
            all = all
                .iter()
                .flat_map(|it| choices.iter().map(move |stop| longer(it, stop)))
                .collect();
        }
        all
    }
}

/// What one subobject may stand for. An interface stands for its link, and the direction that ends
/// there comes first, as in an ERO.
fn stops_meant(
    view: &dyn View,
    ends: (IpAddr, IpAddr),
    hop: &Subobject,
) -> Result<Vec<Stop>, Rejection> {
    let network = view.network();
    let at = |node: NodeId| Stop::Router(network.node(node).router_id.into());
    if let (&Element::Prefix { address, length, .. }, None) =
        (&hop.element, hop.element.host_address())
    {
        let prefix = IpNet::new(address, length).or(Err(Unusable::Malformed("a prefix")))?;
        let interfaces =
            network.arcs().flatten().map(|arc| (network.interface(arc), network.ends(arc).1));
        let within =
            network.router_addresses().chain(interfaces).filter(|(it, _)| prefix.contains(it));
        let nodes = sorted_set(within.map(|(_, node)| node).collect());
        // Every path passes its own end points.
        let end = [ends.0, ends.1]
            .into_iter()
            .filter_map(|it| view.node(it))
            .find(|it| nodes.contains(it));
        return match (end, &nodes[..]) {
            (Some(end), _) => Ok(vec![at(end)]),
            (None, []) => Err(format!("no router is known in {prefix}").into()),
            (None, _) => Ok(nodes.into_iter().map(at).collect()),
        };
    }
    let interface = read_interface(hop).or(Err(Unusable::Unsupported("this kind of inclusion")))?;
    match (interface.name(), view.owner(interface)) {
        (InterfaceName::Address(address), None) => Ok(vec![Stop::Router(address.into())]),
        (InterfaceName::Address(address), _) if let Some(node) = view.node(address) => {
            Ok(vec![at(node)])
        }
        (InterfaceName::Unnumbered { .. }, None) => {
            Err(format!("no link is known at {interface:?}").into())
        }
        (_, Some(owner)) => {
            let mut inward = view.arcs_from(owner).into_iter().map(ArcId::reversed);
            match inward.find(|&arc| view.interface(arc) == interface) {
                Some(arc) if view.is_secret(arc) => {
                    Err(format!("{interface:?} is confidential").into())
                }
                Some(arc) if network.link(arc.link()).lan.is_none() => {
                    Ok(vec![Stop::Link(arc), Stop::Link(arc.reversed())])
                }
                _ => Ok(vec![at(owner)]),
            }
        }
    }
}

impl Itinerary {
    /// Has `message` keep to it.
    pub fn impose(&self, view: &dyn View, message: &mut PcReq) {
        let (network, request) = (view.network(), Arc::make_mut(&mut message.request));
        let id = |node: NodeId| RouterId::from(network.node(node).router_id);
        let own_id = |router: RouterId| view.node(router.address()).map_or(router, id);
        let mut barred = Constraints {
            exclude_domains: self.excluded_domains.clone(),
            ..Constraints::default()
        };
        let mut via = Vec::new();
        for &stop in &self.stops {
            match stop {
                Stop::Router(router) => via.push(own_id(router)),
                // A link is taken if its ends are passed, and nothing else leaves one or enters the other.
                Stop::Link(arc) => {
                    let (from, to) = network.ends(arc);
                    via.extend([id(from), id(to)]);
                    let leaving = view
                        .arcs_from(from)
                        .into_iter()
                        .filter(|it| network.link(it.link()).lan.is_none());
                    let others = leaving.chain(view.arcs_from(to).into_iter().map(ArcId::reversed));
                    let others = others.filter(|&other| other != arc && !view.is_secret(other));
                    barred.exclude_arrivals.extend(others.map(|other| view.interface(other)));
                }
            }
        }
        let ends = [request.sources[0].id, request.destinations[0].id].map(own_id);
        via.retain(|router| !ends.contains(router));
        via.dedup();
        request.via.extend(via.into_iter().map(|id| Router { id, domains: Domains::new() }));

        if self.domains.iter().all(|meant| meant.len() == 1) {
            if !self.domains.is_empty() {
                message.body = RequestBody::Path(Some(self.domains.concat().into()));
            }
        } else if let [Some(source), Some(destination)] = ends.map(|it| view.node(it.address())) {
            // Which areas of an AS are crossed is left to the search, which may use no other AS.
            let own = [source, destination].map(|node| network.node(node).domains.iter());
            let ases: Vec<_> =
                own.into_iter().flatten().filter_map(|&it| network.domain(it).asn).collect();
            let is_named = |domain: &DomainId| {
                self.domains.iter().any(|meant| meant.contains(domain))
                    || network.domain(*domain).asn.is_some_and(|asn| ases.contains(&asn))
                    || [source, destination]
                        .iter()
                        .any(|&it| network.node(it).domains.contains(domain))
            };
            let all = (0..network.domains.len()).map(DomainId::new);
            barred.exclude_domains.extend(all.filter(|domain| !is_named(domain)));
        }
        request.constraints.add_exclusions(&barred);
    }

    /// Whether the paths of `set` keep to what [`Self::impose`] cannot ensure.
    pub fn is_kept_by(&self, view: &dyn View, set: &PathSet<Route>) -> bool {
        let links = self
            .stops
            .iter()
            .filter_map(|it| if let Stop::Link(arc) = *it { Some(arc) } else { None });
        let is_open = self.domains.iter().any(|meant| meant.len() > 1);
        if links.clone().next().is_none() && !is_open {
            return true;
        }
        set.paths.iter().all(|route| {
            let arcs = view.follow_route(route).arcs;
            let network = view.network();
            let passed = arcs.iter().flat_map(|&arc| <[NodeId; 2]>::from(network.ends(arc)));
            let passed = passed.flat_map(|node| network.node(node).domains.clone());
            let mut crossed = set
                .sequence
                .as_ref()
                .map_or_else(|| passed.collect(), |it| it.to_vec())
                .into_iter();
            links.clone().all(|link| arcs.contains(&link))
                && (!is_open
                    || self.domains.iter().all(|meant| crossed.any(|it| meant.contains(&it))))
        })
    }
}
