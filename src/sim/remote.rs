//! Requests that come from another process, and answers that one has computed.

use std::net::IpAddr;
use std::sync::Arc;

use super::recorder::Recorder;
use super::witness::Witness;
use super::{Computing, Conclusion, Detail, Event, Outcome, PathKeys, Simulator};
use crate::model::{
    ArcId, DomainId, Endpoint, Filter, Interface, InterfaceName, Metrics, Micros, NodeId,
    Procedure, Reoptimize, Request, Route, RouteHop, Router, RouterId, SegmentId, Sequence,
    Settings, Speaker, Way, sorted_set,
};
use crate::pce::{Observation, Segment, Verdict};
use crate::pcep::{Message, PathRequest};

/// An answer that cannot be put into the topology's names.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "the PCE's answer has a hop at {0:?} that this topology lacks; do both have the same network?"
)]
pub struct UnknownHop(RouterId);

impl Simulator {
    /// The router that has `address` as its router id or a further address, or else on an
    /// interface.
    pub fn locate(&self, address: RouterId) -> Option<Router> {
        let (network, addresses) = (&self.network, self.addresses());
        let owner = || addresses.owner(network, InterfaceName::Address(address.address()).into());
        let node = addresses.node(address).or_else(owner)?;
        Some(Router {
            id: network.node(node).router_id.into(),
            domains: network.serving_domains(node),
        })
    }

    /// A request off the wire in the topology's terms, for checks and reports. What it excludes is
    /// left out if the topology lacks it, and an end point that it lacks becomes the first node.
    pub fn named(&self, asked: &PathRequest, sequence: Option<Sequence>) -> Request {
        let (addresses, constraints) = (self.addresses(), &asked.constraints);
        let endpoint = |router: &Router| Endpoint {
            node: addresses.node(router.id).unwrap_or(NodeId(0)),
            domains: router.domains.clone(),
        };
        let endpoints = |routers: &[Router]| routers.iter().map(endpoint).collect();
        let arcs = |ends: &[Interface]| -> Vec<_> {
            ends.iter().filter_map(|&it| self.arc_ending_at(it)).collect()
        };
        let excluded_nodes =
            constraints.exclude_routers.iter().filter_map(|&it| addresses.node(it));
        let excluded_links = arcs(&constraints.exclude_interfaces).into_iter().map(ArcId::link);
        Request {
            name: None,
            sources: endpoints(&asked.sources),
            destinations: endpoints(&asked.destinations),
            backup: asked.backup.as_ref().map(|ends| ends.map(endpoint)),
            via: endpoints(&asked.via),
            goal: asked.goal,
            sequence,
            sequence_search: None,
            metric: asked.metric,
            bounds: asked.bounds.at_any_depth(),
            sr: asked.sr,
            filter: Filter {
                bandwidth: constraints.bandwidth,
                rules: constraints.rules.clone(),
                exclude_nodes: sorted_set(excluded_nodes.collect()),
                exclude_links: sorted_set(excluded_links.collect()),
                exclude_srlgs: constraints.exclude_srlgs.clone(),
                exclude_domains: constraints.exclude_domains.clone(),
                bidirectional: constraints.bidirectional,
                diverse_from: None,
                reoptimize: constraints.reoptimize.as_ref().map(|lsp| Reoptimize {
                    arcs: arcs(&lsp.interfaces),
                    bandwidth: lsp.bandwidth,
                }),
            },
            structure: asked.structure.map(|it| it.structure),
            structure_required: asked.structure.is_some_and(|it| it.is_required),
            supply_structure: asked.supply_structure,
        }
    }

    pub(super) fn arc_ending_at(&self, interface: Interface) -> Option<ArcId> {
        let addresses = self.addresses();
        let arcs = addresses.arcs_from(addresses.owner(&self.network, interface)?).iter();
        arcs.map(|&(_, arc)| arc.reversed()).find(|&arc| addresses.interface(arc) == interface)
    }

    /// Runs a request off the wire, whose end points the topology has. `request` is what
    /// [`Self::named`] makes of it, and `keys` are the stores in which the PCEs hide segments.
    pub fn answer(
        &self,
        request: &Request,
        asked: PathRequest,
        settings: &Settings,
        detail: Detail,
        mut keys: PathKeys,
    ) -> (Verdict, Outcome) {
        // A router cannot be given a refusal. It hears instead that the PCE is unavailable.
        let (recorder, Conclusion { verdict, at, .. }, _) =
            self.exchange(request, asked, settings, detail, &mut keys);
        (verdict.clone(), recorder.finish(&self.network, request, verdict, at))
    }

    /// Rewrites `route` for a real router, which cannot follow an address that pcepath made up. The
    /// error is one that remains.
    pub fn without_made_up_addresses(&self, route: &mut Route) -> Result<(), IpAddr> {
        let (network, addresses) = (&self.network, self.addresses());
        // Labels are sent without addresses, and no real router has a made-up id.
        if route.sids().next().is_some() || network.is_made_up(route.start.address()) {
            return Ok(());
        }
        let mut at = addresses.node(route.start);
        for hop in &mut route.hops {
            let mut arcs = at.map_or(&[][..], |node| addresses.arcs_from(node)).iter();
            let arc = arcs.find(|&&(end, _)| Some(end) == hop.interface()).map(|&(_, arc)| arc);
            at = arc.map(|arc| network.ends(arc).1).or_else(|| addresses.node(hop.router?));
            // Of another process's domain, only what the hop itself says is known.
            let router = at.map(|node| network.node(node).router_id.into()).or(hop.router);
            let is_only_link =
                arc.map_or(hop.is_only_link, |arc| !network.has_parallel(arc.link()));
            let made_up = match hop.interface().map(Interface::name) {
                Some(InterfaceName::Address(address)) => {
                    network.is_made_up(address).then_some(address)
                }
                Some(InterfaceName::Unnumbered { router, .. }) => {
                    let is_made_up = arc.is_some_and(|arc| addresses.has_made_up_id(network, arc));
                    (is_made_up || network.is_made_up(router.into())).then_some(router.into())
                }
                None => None,
            };
            if let Some(address) = made_up {
                // The router id will do where no other link leads there (RFC 3209 section 4.3.3).
                *hop = RouteHop::to(router.filter(|_| is_only_link).ok_or(address)?, Way::OnlyLink);
            }
            let hider =
                if let Way::Key(key) = hop.way { Some(network.pce(key.pce).address) } else { None };
            let mut sent = hop.router.map(RouterId::address).into_iter().chain(hider);
            sent.find(|&address| network.is_made_up(address)).map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    /// The outcome of a request that another process has answered. `trace` is what this one sent and
    /// received, and `time` is when it came to its `verdict`.
    pub fn observe_remote(
        &self,
        request: &Request,
        procedure: Procedure,
        detail: Detail,
        trace: Vec<Event>,
        verdict: Verdict,
        time: Micros,
    ) -> Result<Outcome, UnknownHop> {
        let mut recorder = Recorder::new(self, request, procedure, detail);
        let no_work = Computing { pce: Speaker::Pcc, began: time, ended: time };
        let replies = trace.iter().filter_map(|event| match &event.message {
            Message::Reply(reply) => Some(&reply.body),
            _ => None,
        });
        for route in replies.flat_map(|body| body.routes()) {
            for (id, domain, route) in self.hidden_segments(route, request)? {
                let segment = Arc::new(Segment { domain, metric: request.metric, route });
                recorder.observe(&self.network, Observation::Hid(id, segment), no_work, 0, false);
            }
        }
        if let Verdict::Answered { result: Ok(sets), .. } = &verdict {
            // Expanded hops have been spliced in, and must fit where they now stand.
            let mut routes = sets.iter().flat_map(|set| &set.paths);
            routes.try_for_each(|route| self.hidden_segments(route, request).map(drop))?;
        }
        for event in trace {
            recorder.count(event.from, event.to, &event.message, event.purpose);
            recorder.record(false, event.purpose, || event);
        }
        let mut outcome = recorder.finish(&self.network, request, verdict, time);
        outcome.stats.is_real_time = true;
        Ok(outcome)
    }

    /// Follows `route` through the topology, and returns what a client can tell of its hidden
    /// segments. It knows only their sum, so the last is given all that the open hops leave over.
    fn hidden_segments(
        &self,
        route: &Route,
        request: &Request,
    ) -> Result<Vec<(SegmentId, DomainId, Route)>, UnknownHop> {
        let (network, addresses) = (&self.network, self.addresses());
        let mut at = addresses.node(route.start).ok_or(UnknownHop(route.start))?;
        let (mut hidden, mut open) = (Vec::new(), Metrics::default());
        for hop in &route.hops {
            let here = RouterId::from(network.node(at).router_id);
            let to = hop.router.and_then(|router| addresses.node(router));
            if let Some(id) = hop.hidden() {
                at = to.ok_or(UnknownHop(here))?;
                let mut served = network.pce(id.pce).domains.iter();
                let domain = served.find(|it| network.node(at).domains.contains(it));
                let segment = Route::new(here, vec![*hop]);
                hidden.push((id, *domain.ok_or(UnknownHop(here))?, segment));
                continue;
            }
            let fits = |&&(end, arc): &&(Interface, ArcId)| match hop.way {
                Way::Link(interface) => end == interface,
                _ => Some(network.ends(arc).1) == to,
            };
            let &(_, arc) = addresses.arcs_from(at).iter().find(fits).ok_or(UnknownHop(here))?;
            open = open + network.te(arc).map(|te| te.metrics(request.metric)).unwrap_or_default();
            at = network.ends(arc).1;
        }
        if let Some((_, _, last)) = hidden.last_mut() {
            last.total = route.total - open;
        }
        Ok(hidden)
    }
}
