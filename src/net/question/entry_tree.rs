//! A request with the VSPT flag from a PCE that knows only RFC 5441.
//!
//! It says neither where its end points lie nor where on the sequence it has got to. The tree that it
//! wants is the best path from each entry boundary node (section 4.2), so each of those is asked for
//! as a client would.

use std::net::IpAddr;

use super::answer::{Answer, Rejection};
use super::demand::Demand;
use super::errand::Asker;
use super::inclusions::domains_named;
use super::{solve, validity};
use crate::model::{DomainId, Network, NodeId, Procedure, Speaker, Support};
use crate::net::service::{Service, View};
use crate::pce::node::Identity;
use crate::pcep::wire::numbers::class;
use crate::pcep::wire::{Body, DomainLabel, Object, Subobject};
use crate::pcep::{ErrorCode, Message, NoPathFlag, RpFlag};

/// The tree for `demand`; `None` if it asks for none, or if its path starts in this process's domains.
pub async fn answer(asker: &Asker, demand: &Demand, caller: IpAddr) -> Option<Answer> {
    if !validity::has_flag(&demand.objects, RpFlag::Vspt) {
        return None;
    }
    let demands = match branch_demands(&*asker.service, demand, caller)? {
        Ok(demands) => demands,
        Err(why) => return Some(why.into()),
    };
    let (mut branches, mut tree) = (Vec::new(), None::<Answer>);
    for demand in &demands {
        let answer = solve::best(asker, demand).await;
        match &answer.result {
            // An error from downstream is relayed (section 9).
            Ok(Message::Error(error)) => {
                let reason = format!("{} refuses it", asker.service.name(error.raised_by));
                return Some(Rejection::error(error.code, reason).into());
            }
            _ if answer.is_outage() => {
                return Some(answer.flagged(NoPathFlag::BrpcChainUnavailable));
            }
            _ => branches.extend_from_slice(answer.sets()),
        }
        tree = tree.filter(Answer::has_path).or(Some(answer));
    }
    Some(match tree {
        Some(tree) if tree.has_path() => Answer { is_vspt: true, ..tree.with_sets(branches) },
        Some(failure) => failure,
        None => Rejection::from("no boundary node faces the domain that it comes from").into(),
    })
}

/// The PCE of the topology that has the address `caller`.
fn calling_pce(service: &dyn Service, network: &Network, caller: IpAddr) -> Option<Speaker> {
    let Identity { me, directory, .. } = service.identity();
    let listening = service.profile().listen.iter().filter(|(_, at)| at.ip() == caller);
    let stated = directory.speaker(caller).filter(|_| !network.is_made_up(caller));
    let mut known = stated.into_iter().chain(listening.map(|(&pce, _)| pce));
    known.find(|&pce| pce != me && matches!(pce, Speaker::Pce(_)))
}

/// One demand for each entry boundary node.
fn branch_demands(
    service: &dyn Service,
    demand: &Demand,
    caller: IpAddr,
) -> Option<Result<Vec<Demand>, Rejection>> {
    let (view, Identity { me, directory, .. }) = (service.view(), service.identity());
    let (network, (source, destination)) = (view.network(), demand.ends()?);
    let peer = calling_pce(service, network, caller);
    let domains_at =
        |address| view.node(address).map_or(&[][..], |it| &network.node(it).domains[..]);
    let of_peer = peer.and_then(|peer| network.config(peer)).map_or(&[][..], |it| &it.domains);
    let is_own = |domain: &DomainId| match me {
        Speaker::Flat => !of_peer.contains(domain),
        _ => directory.serves(me, *domain),
    };
    if domains_at(source).iter().any(is_own) && (me != Speaker::Flat || peer.is_none()) {
        return None;
    }

    // The sequence up to here is of no more use, but for the domain that the path comes from.
    let mut objects = demand.objects.clone();
    let named = named_domains(service, &objects);
    let is_upstream = |meant: &[DomainId]| meant.iter().any(|it| of_peer.contains(it));
    let after_peer = named.iter().rposition(|(_, meant)| is_upstream(meant)).map_or(0, |at| at + 1);
    let skipped = after_peer.max(usize::from(me == Speaker::Flat && named.len() > 1));
    let own = (skipped..named.len()).find(|&at| named[at].1.iter().any(is_own));
    let stated = own.and_then(|own| named[..own].last()).map(|(_, meant)| &meant[..]);
    let upstream = [stated.unwrap_or_default(), of_peer, domains_at(source)];
    let previous = upstream.into_iter().find(|it| !it.is_empty()).unwrap_or_default();
    if let Some((own, hops)) = own.zip(objects.iter_mut().find_map(iro_of)) {
        hops.drain(..named[own].0);
    }
    let is_entered = |domain: &DomainId| match (own, me) {
        (Some(own), _) => named[own].1.contains(domain),
        (None, Speaker::Flat) if previous.is_empty() => domains_at(destination).contains(domain),
        (None, _) => is_own(domain) && !previous.contains(domain),
    };

    let mut demands = Vec::new();
    for (node, domain) in entry_nodes(&*view, previous, is_entered) {
        let config = network.config(me).unwrap_or(network.pce(network.domain(domain).pce));
        if config.support(Procedure::Brpc) == Support::Supported
            && peer.is_some_and(|it| config.refuses.contains(&it))
        {
            let reason = format!("{} refuses the PCE that asks", config.name);
            return Some(Err(Rejection::error(ErrorCode::BRPC_UNSUPPORTED, reason)));
        }
        let mut branch = Demand::clone(demand);
        branch.objects.clone_from(&objects);
        for object in &mut branch.objects {
            if let Body::EndPoints { source, .. } = &mut object.body {
                *source = network.node(node).router_id;
            }
        }
        // An ABR lies in the previous domain too, whose links the branch may not take.
        let behind = named[..own.unwrap_or(0)].iter().flat_map(|(_, meant)| meant).chain(previous);
        branch.beside.exclude_domains.extend(behind.filter(|it| !is_entered(it)));
        demands.push(branch);
    }
    Some(Ok(demands))
}

fn iro_of(object: &mut Object) -> Option<&mut Vec<Subobject>> {
    if let Body::Route { class: class::IRO, hops } = &mut object.body { Some(hops) } else { None }
}

/// For each domain of the first IRO: where its subobjects start, and the domains that it may be.
fn named_domains(service: &dyn Service, objects: &[Object]) -> Vec<(usize, Vec<DomainId>)> {
    let iro = objects.iter().find(|it| it.class() == class::IRO).map(|it| &it.body);
    let Some(Body::Route { hops, .. }) = iro else { return Vec::new() };
    let (mut named, mut current) = (Vec::<(usize, _)>::new(), None);
    for (at, label) in
        hops.iter().enumerate().filter_map(|(at, it)| Some((at, it.element.domain_label()?)))
    {
        let start = match (label, current) {
            (DomainLabel::Area(_), Some((before, _))) if before + 1 == at => {
                named.pop().map_or(at, |it| it.0)
            }
            _ => at,
        };
        if let DomainLabel::As(asn) = label {
            current = Some((at, asn));
        }
        named.push((start, domains_named(service, label, current.map(|(_, asn)| asn))));
    }
    named
}

/// BN-en(i), each with its domain. If the `previous` domain is not known, every boundary node counts.
fn entry_nodes(
    view: &dyn View,
    previous: &[DomainId],
    is_entered: impl Fn(&DomainId) -> bool,
) -> Vec<(NodeId, DomainId)> {
    let network = view.network();
    let mut entries = Vec::new();
    for domain in (0..network.domains.len()).map(DomainId::new).filter(&is_entered) {
        let is_outside = |it: &DomainId| {
            if previous.is_empty() { !is_entered(it) } else { previous.contains(it) }
        };
        let lies_outside = |node: NodeId| {
            network.node(node).domains.iter().any(|it| *it != domain && is_outside(it))
        };
        for &node in &network.domain(domain).nodes {
            let is_reached = view.arcs_from(node).into_iter().any(|arc| {
                network.link(arc.link()).domain.is_none()
                    && network.stated_te(arc.reversed()).is_some()
                    && lies_outside(network.ends(arc).1)
            });
            let is_open =
                network.open_domains(node).contains(&domain) && !network.node(node).overload;
            if is_open
                && (is_reached || lies_outside(node))
                && entries.iter().all(|&(it, _)| it != node)
            {
                entries.push((node, domain));
            }
        }
    }
    entries
}
