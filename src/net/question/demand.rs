//! One request in standard objects, read into the requests that the node takes.
//!
//! The codec reads what needs no topology. This file takes out the rest beforehand, and adds it to
//! what the codec has made: the RRO, the IRO, and excluded domains.

use std::net::IpAddr;
use std::sync::Arc;

use super::answer::Rejection;
use super::asked::{codec, objective_of};
use super::inclusions::{Inclusions, Itinerary, as_of, domains_named};
use super::validity;
use crate::model::{
    Bandwidth, Constraints, Cost, DomainId, Domains, EndPoints, Followed, Goal, Metric,
    RecordedRoute, Router, Speaker,
};
use crate::net::limits;
use crate::net::service::{Service, View};
use crate::pcep::codec::{Unusable, metric_of_type, metric_types, whole_bandwidth};
use crate::pcep::wire::numbers::{class, lspa, message, metric, objective, setup, xro};
use crate::pcep::wire::{Body, Element, Object, Pdu, Subobject, Tlv};
use crate::pcep::{Message, PcReq, RequestBody, RpFlag};

/// Further wishes are granted or dropped together with the last of these.
const MOST_WISHES: u32 = 16;

#[derive(Clone)]
pub struct Demand {
    /// The RP object comes first. Objects that are to be ignored have been left out.
    pub objects: Vec<Object>,
    /// That of the session.
    pub(super) msd: Option<u32>,
    /// What other paths rule out, and the present path if no RRO gives it.
    pub beside: Constraints,
    /// Set where it stands for several requests, whose paths are computed as one.
    pub goal: Option<Goal>,
    /// The source and the destination of the second of those, if they are not its own.
    pub backup: Option<(IpAddr, IpAddr)>,
}

/// Which of a demand's wishes are to be met, one bit for each. A wish is a constraint without the P
/// flag (RFC 5440 section 7.2), or an exclusion with the X bit (RFC 5521 section 2.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Granted(pub u32);

/// One way of asking the node for a demand, and what the node cannot see to.
pub struct Reading {
    pub message: PcReq,
    pub itinerary: Itinerary,
    /// The bounds on metrics that are neither minimised nor carried by every path.
    pub further_bounds: Vec<(Metric, Cost)>,
}

pub fn only_for_pces() -> Rejection {
    "only another PCE may ask this".into()
}

/// `path` as a request names it, so that the `bandwidth` which it holds counts as free.
pub fn recorded_route(
    view: &dyn View,
    head: IpAddr,
    path: &Followed,
    bandwidth: Bandwidth,
) -> RecordedRoute {
    let mut interfaces = Vec::new();
    for &arc in path.arcs.iter().filter(|&&arc| !view.is_secret(arc)) {
        let crosses_lan = view.network().link(arc.link()).lan.is_some();
        interfaces.extend(crosses_lan.then(|| view.interface(arc.reversed())));
        interfaces.push(view.interface(arc));
    }
    interfaces.extend(&path.beyond);
    RecordedRoute { head_end: Some(head.into()), interfaces, bandwidth }
}

/// What `object` asks, if no procedure can honour it.
fn unsupported(object: &Object, is_sr: bool) -> Option<String> {
    Some(match object.body {
        Body::Metric { kind, .. }
            if kind == metric::SID_DEPTH || metric_of_type(kind).is_some() =>
        {
            return None;
        }
        Body::Metric { kind, bound: true, .. } => format!("a bound on metric {kind}"),
        Body::Metric { kind, .. } => format!("minimising metric {kind}"),
        Body::ObjectiveFunction(code) if !objective::SUPPORTED.contains(&code) => {
            format!("objective function {code}")
        }
        // Without the E flag the L flag is a wish (RFC 9488 section 5). The topology does not say
        // which links or SIDs are protected.
        Body::Lspa { flags, .. }
            if u32::from(flags) & lspa::ENFORCED != 0
                && (is_sr || u32::from(flags) & lspa::LOCAL_PROTECTION != 0) =>
        {
            "enforcing local protection or its absence".to_owned()
        }
        Body::Route { class: class::BNC, .. } => "a constraint on branch nodes".to_owned(),
        _ => return None,
    })
}

impl Demand {
    pub fn new(mut objects: Vec<Object>, msd: Option<u32>) -> Self {
        // Of XROs, and of METRIC objects of one kind, only the first counts (RFC 5521 section 2.1.2,
        // RFC 5440 section 7.8).
        let (mut has_xro, mut metrics) = (false, [[false; 2]; 256]);
        objects.retain(|object| match object.body {
            Body::Xro { ref excluded, .. } if excluded.is_empty() && !has_xro => true,
            Body::Xro { .. } => !std::mem::replace(&mut has_xro, true),
            Body::Metric { kind, bound, .. } => {
                !std::mem::replace(&mut metrics[usize::from(kind)][usize::from(bound)], true)
            }
            Body::Opaque { .. } | Body::Lsp { .. } | Body::Association { .. } => false,
            _ => true,
        });
        Self { objects, msd, beside: Constraints::default(), goal: None, backup: None }
    }

    pub fn with_exclusions<'a>(mut self, xros: impl Iterator<Item = &'a Object>) -> Self {
        self.objects.extend(xros.cloned());
        self
    }

    /// The source and the destination, unless it is for a tree.
    pub fn ends(&self) -> Option<(IpAddr, IpAddr)> {
        self.objects.iter().find_map(|object| match object.body {
            Body::EndPoints { source, destination } => Some((source, destination)),
            _ => None,
        })
    }

    /// What it asks for, or with `existing` what its LSP holds now.
    pub fn bandwidth(&self, existing: bool) -> Option<Bandwidth> {
        self.objects.iter().find_map(|object| match object.body {
            Body::Bandwidth { existing: own, bytes_per_second } if own == existing => {
                whole_bandwidth(bytes_per_second).ok().map(Bandwidth)
            }
            _ => None,
        })
    }

    /// Every wish.
    pub fn wishes(&self) -> Granted {
        let mut count = 0;
        self.granting(|| {
            count += 1;
            true
        });
        Granted((1 << count.min(MOST_WISHES)) - 1)
    }

    /// Its objects, without each wish for which `grants` says no.
    fn granting(&self, mut grants: impl FnMut() -> bool) -> Vec<Object> {
        let mut objects = self.objects.clone();
        objects.retain_mut(|object| {
            let is_constraint = match object.body {
                // A router cannot push more labels than it says, whatever the flag.
                Body::Metric { kind, bound, .. } => bound && kind != metric::SID_DEPTH,
                Body::Bandwidth { existing, .. } => !existing,
                _ => matches!(object.class(), class::LSPA | class::IRO | class::XRO),
            };
            let is_kept = object.required || !is_constraint || grants();
            let mut sift = |list: &mut Vec<Subobject>| list.retain(|it| !it.loose || grants());
            match &mut object.body {
                Body::Xro { excluded, .. } => sift(excluded),
                Body::Route { class: class::IRO, hops } => {
                    for hop in hops {
                        if let Element::Exrs(excluded) = &mut hop.element {
                            sift(excluded);
                        }
                    }
                }
                _ => {}
            }
            is_kept
        });
        objects
    }

    /// The request for the hops behind a path key, if it is one.
    pub fn key_request(&self, service: &dyn Service) -> Option<Result<Message, Rejection>> {
        let pdu = || Pdu { kind: message::REQUEST, objects: self.objects.clone() };
        let is_for_key = validity::has_flag(&self.objects, RpFlag::PathKey);
        is_for_key.then(|| Ok(codec(service, Speaker::Pcc).decode(&pdu())?))
    }

    /// The ways of asking for it with the wishes `granted`. There is at least one, and the cheapest
    /// answer to any is the answer. `minimise` takes the place of its own metric.
    pub fn read(
        &self,
        service: &dyn Service,
        granted: Granted,
        minimise: Option<Metric>,
    ) -> Result<Vec<Reading>, Rejection> {
        let mut wishes = (0..).map(|wish: u32| granted.0 >> wish.min(MOST_WISHES - 1) & 1 != 0);
        let mut objects = self.granting(|| wishes.next() == Some(true));
        let is_sr = objects[0].tlvs.contains(&Tlv::PathSetupType(setup::SR));
        if let Some(what) =
            objects.iter().filter(|it| it.required).find_map(|it| unsupported(it, is_sr))
        {
            return Err(format!("{what} is not supported").into());
        }
        if objects.iter().map(|it| prefixes_in(subobjects(it))).sum::<usize>() > limits::PREFIXES {
            return Err(format!("it names over {} prefixes", limits::PREFIXES).into());
        }
        let objective = minimise.unwrap_or(objective_of(&objects));
        let first = Body::Metric {
            kind: metric_types(objective).0,
            bound: false,
            computed: true,
            value: 0.0,
        };
        objects.insert(1, first.required());
        let further_bounds = further_bounds(&objects, objective);

        let view = service.view();
        let mut beside = self.beside.clone();
        let mut inclusions = Inclusions::default();
        if let Some(ends) = self.ends() {
            inclusions = Inclusions::take(service, &*view, ends, &mut objects)?;
            beside.exclude_domains.extend(take_excluded_domains(
                service,
                &*view,
                ends.0,
                &mut objects,
            ));
            beside.reoptimize =
                beside.reoptimize.or(self.take_present_path(&*view, ends, &mut objects));
        }
        let pdu = Pdu { kind: message::REQUEST, objects };
        let Message::Request(mut message) = codec(service, Speaker::Pcc).decode(&pdu)? else {
            return Err(Unusable::Malformed("the request").into());
        };
        if !matches!(message.body, RequestBody::Path(_)) {
            return Err(only_for_pces());
        }
        // A client must not be able to join the job of another.
        message.job = None;
        let request = Arc::make_mut(&mut message.request);
        request.goal = self.goal.unwrap_or(request.goal);
        let router = |address: &IpAddr| Router { id: (*address).into(), domains: Domains::new() };
        request.backup =
            self.backup.map(|(source, destination)| EndPoints { source, destination }.map(router));
        request.constraints.add_exclusions(&beside);
        if !request.is_multipoint() {
            request.constraints.reoptimize = beside.reoptimize;
        }
        if let Some(sr) = &mut request.sr {
            sr.msd = sr.msd.into_iter().chain(self.msd).min();
        }
        let reading = |itinerary: Itinerary| {
            let mut message = PcReq::clone(&message);
            itinerary.impose(&*view, &mut message);
            Reading { message, itinerary, further_bounds: further_bounds.clone() }
        };
        Ok(inclusions.itineraries().into_iter().map(reading).collect())
    }

    /// The RRO counts with the R flag, and with the F flag of an XRO (RFC 5521 section 2.1.1).
    fn take_present_path(
        &self,
        view: &dyn View,
        (head, tail): (IpAddr, IpAddr),
        objects: &mut Vec<Object>,
    ) -> Option<RecordedRoute> {
        let has_failed = self.objects.iter().any(
            |it| matches!(it.body, Body::Xro { flags, .. } if u32::from(flags) & xro::FAILED_LSP != 0),
        );
        let rros: Vec<_> = objects.extract_if(.., |it| it.class() == class::RRO).collect();
        let Body::Route { hops, .. } = &rros.first()?.body else { return None };
        let held = self.bandwidth(true).or(self.bandwidth(false))?;
        (has_failed || validity::has_flag(objects, RpFlag::Reoptimize))
            .then(|| recorded_route(view, head, &view.follow(head, tail, hops), held))
    }
}

fn subobjects(object: &Object) -> &[Subobject] {
    match &object.body {
        Body::Route { class: class::IRO, hops: list } | Body::Xro { excluded: list, .. } => list,
        _ => &[],
    }
}

/// The SRLGs of an address count as a prefix too.
fn prefixes_in(list: &[Subobject]) -> usize {
    let count = |it: &Subobject| match &it.element {
        Element::Exrs(excluded) => prefixes_in(excluded),
        Element::Prefix { attribute, .. } => {
            usize::from(*attribute == Element::SRLG || it.element.host_address().is_none())
        }
        _ => 0,
    };
    list.iter().map(count).sum()
}

fn further_bounds(objects: &[Object], objective: Metric) -> Vec<(Metric, Cost)> {
    let bound = |object: &Object| match object.body {
        Body::Metric { kind, bound: true, value, .. } => {
            Some((metric_of_type(kind)?, value as Cost))
        }
        _ => None,
    };
    let is_further = |&(metric, _): &(Metric, Cost)| {
        metric != objective && matches!(metric, Metric::Te | Metric::Igp)
    };
    objects.iter().filter_map(bound).filter(is_further).collect()
}

/// A domain that the topology lacks is on no path, so excluding it changes nothing.
fn take_excluded_domains(
    service: &dyn Service,
    view: &dyn View,
    source: IpAddr,
    objects: &mut [Object],
) -> Vec<DomainId> {
    let mut domains = Vec::new();
    for object in objects {
        let Body::Xro { excluded, .. } = &mut object.body else { continue };
        let taken = excluded.extract_if(.., |it| it.element.domain_label().is_some());
        for label in taken.filter_map(|it| it.element.domain_label()) {
            domains.extend(domains_named(service, label, as_of(view, source)));
        }
    }
    domains
}
