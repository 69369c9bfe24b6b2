//! What has come of a request, and the objects that say so to a client.

use std::sync::Arc;

use super::asked::{Question, codec, id_of, objective_of};
use crate::model::{Cost, Metric, PathSet, Procedure, Route, Speaker, Way};
use crate::net::service::{Outcome, Service};
use crate::pce::Verdict;
use crate::pcep::codec::{Unusable, metric_of_type, metric_types};
use crate::pcep::wire::numbers::{self, class, message, metric, objective, rp};
use crate::pcep::wire::{Body, Object, Pdu, Tlv};
use crate::pcep::{
    ErrorCode, Message, NoPath, NoPathFlag, PathRequest, PcErr, PcRep, ReplyBody, RequestId, RpFlag,
};

#[derive(Clone)]
pub struct Answer {
    /// What the node has computed; `None` if it was asked for no path.
    pub asked: Option<Arc<PathRequest>>,
    /// A PCRep or a PCErr of the node's.
    pub result: Result<Message, Rejection>,
    /// Why there is no path, where the reply does not say.
    pub cause: Option<String>,
    /// Whether its paths start at the entry boundary nodes, for a foreign PCE.
    pub is_vspt: bool,
}

/// Why a request is not computed.
#[derive(Clone)]
pub struct Rejection {
    pub reason: String,
    code: ErrorCode,
    /// Whether even a router gets a PCErr. FRR's pathd takes none as an answer and would wait for
    /// ever, so a request that is valid gets NO-PATH instead.
    is_error: bool,
}

/// Which METRIC objects follow a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The cost, the hop count and the delay, beside those that were asked for.
    Stateless,
    /// No more than needed. FRR's pathd lets each take the place of its own bound of that type in
    /// the reports of the LSP.
    Stateful,
}

impl Rejection {
    pub fn error(code: ErrorCode, reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), code, is_error: true }
    }

    pub fn code(&self) -> ErrorCode {
        self.code
    }
}

impl From<String> for Rejection {
    fn from(reason: String) -> Self {
        Self { reason, code: ErrorCode::UNSUPPORTED_PARAMETER, is_error: false }
    }
}

impl From<&str> for Rejection {
    fn from(reason: &str) -> Self {
        reason.to_owned().into()
    }
}

impl From<Unusable> for Rejection {
    fn from(why: Unusable) -> Self {
        let is_error = !matches!(why, Unusable::Unknown(_) | Unusable::Unsupported(_));
        Self { reason: why.to_string(), code: why.code(), is_error }
    }
}

impl From<Rejection> for Answer {
    fn from(why: Rejection) -> Self {
        Self { asked: None, result: Err(why), cause: None, is_vspt: false }
    }
}

/// A PCErr about the requests with these `ids`.
pub fn error_pdu(
    service: &dyn Service,
    ids: impl IntoIterator<Item = RequestId>,
    code: ErrorCode,
) -> Pdu {
    let (kind, value) = code.numbers(service.profile().code_points);
    let rps = ids.into_iter().map(|id| Body::Rp { flags: 0, id: id.0 }.optional());
    Pdu {
        kind: message::ERROR,
        objects: rps.chain([Body::Error { kind, value }.optional()]).collect(),
    }
}

impl Answer {
    /// For a job that a fault has ended before it has answered.
    pub fn lost(asked: Option<Arc<PathRequest>>) -> Self {
        let why = ReplyBody::NoPath(NoPath::Unavailable { pce: Speaker::Flat, timed_out: false });
        let reply = PcRep::new(RequestId::UNASSIGNED, why, Procedure::Flat, Metric::Te);
        Self {
            asked,
            result: Ok(reply.into()),
            is_vspt: false,
            cause: Some("its job ended without an answer".into()),
        }
    }

    pub fn reply(&self) -> Option<&PcRep> {
        if let Ok(Message::Reply(reply)) = &self.result { Some(reply) } else { None }
    }

    pub fn reply_mut(&mut self) -> Option<&mut PcRep> {
        if let Ok(Message::Reply(reply)) = &mut self.result { Some(reply) } else { None }
    }

    pub fn sets(&self) -> &[PathSet<Route>] {
        self.reply().map_or(&[], |reply| reply.body.path_sets())
    }

    /// Its first path.
    pub fn route(&self) -> Option<&Route> {
        self.sets().first()?.paths.first()
    }

    pub fn has_path(&self) -> bool {
        self.route().is_some()
    }

    pub fn cost(&self) -> Option<Cost> {
        self.sets().first().map(|set| set.cost)
    }

    /// Whether a PCE could not be reached. Asking in another way would only wait for it again.
    pub fn is_outage(&self) -> bool {
        self.reply().is_some_and(|it| matches!(it.body.no_path(), Some(NoPath::Unavailable { .. })))
    }

    /// The same answer with `sets` for its paths.
    pub fn with_sets(mut self, sets: Vec<PathSet<Route>>) -> Self {
        if let Some(reply) = self.reply_mut() {
            (reply.body, reply.diversity) = (ReplyBody::paths_or(sets, NoPath::Unsatisfied), None);
        }
        self
    }

    /// The error that a router is sent in place of a reply.
    pub fn error_code(&self) -> Option<ErrorCode> {
        self.result.as_ref().err().filter(|why| why.is_error).map(|why| why.code)
    }

    /// What the client is left with, or else why nothing was computed for it.
    pub fn verdict(&self) -> Outcome<'_> {
        let verdict = match (&self.result, &self.cause) {
            (Err(why), _) => return Err(&why.reason),
            (_, Some(cause)) => return Err(cause),
            (Ok(Message::Reply(reply)), _) => Verdict::Answered {
                result: reply.body.no_path().map_or_else(|| Ok(self.sets().to_vec()), Err),
                inexact: reply.inexact,
                structure: reply.structure,
                unexpanded: None,
            },
            (Ok(Message::Error(error)), _) => Verdict::Refused(error.clone()),
            (Ok(_), _) => return Ok(None),
        };
        Ok(self.asked.as_deref().map(|asked| (asked, verdict)))
    }

    pub(super) fn for_own_client(&self, service: &dyn Service, question: &Question) -> Pdu {
        let id = question.ids().next();
        let mut message = match &self.result {
            Ok(message) => message.clone(),
            Err(why) => PcErr { id, ..PcErr::new(why.code, Speaker::Flat) }.into(),
        };
        message.id_mut().into_iter().zip(id).for_each(|(own, asked)| *own = asked);
        let mut pdu = codec(service, Speaker::Flat).unfragmented(&message);
        let rps = pdu.objects.iter_mut().filter(|it| it.is_rp());
        rps.for_each(|rp| repeat_setup_type(rp, &question.requests[0]));
        pdu
    }

    /// The response to a router's `request`, in standard objects only.
    pub fn response(&self, service: &dyn Service, request: &[Object], form: Form) -> Vec<Object> {
        let id = id_of(request);
        let mut objects = match self.reply() {
            Some(reply) => {
                let reply = PcRep { id, diversity: None, ..reply.clone() };
                codec(service, Speaker::Flat).unfragmented(&reply.into()).objects
            }
            None => {
                let no_path = Body::NoPath { nature: 0, flags: 0 }.optional();
                vec![Body::Rp { flags: 0, id: id.0 }.required(), no_path]
            }
        };
        objects.retain(|it| it.class() < class::EXPERIMENTAL && it.class() != class::IRO);
        objects
            .iter_mut()
            .for_each(|it| it.tlvs.retain(|it| it.kind() < numbers::tlv::EXPERIMENTAL));
        repeat_setup_type(&mut objects[0], request);

        let asked = if let Body::Rp { flags, .. } = request[0].body { flags } else { 0 };
        let code_points = service.profile().code_points;
        let is_tree = asked & numbers::rp_mask(RpFlag::Multipoint, code_points) != 0;
        let supplies_objective = asked & rp::SUPPLY_OF != 0 && self.has_path() && !is_tree;
        if let Body::Rp { flags, .. } = &mut objects[0].body {
            *flags |= asked & numbers::rp_mask(RpFlag::Vspt, code_points);
            *flags |= if supplies_objective { rp::SUPPLY_OF } else { 0 };
        }
        if is_tree || self.asked.is_none() || !self.has_path() {
            return objects;
        }
        let mut routes = self.sets().iter().flat_map(|set| &set.paths);
        let mut response = Vec::new();
        for object in objects.into_iter().filter(|it| it.class() != class::METRIC) {
            let route = (object.class() == class::ERO).then(|| routes.next()).flatten();
            response.push(object);
            let Some(route) = route else { continue };
            let least_cost = Body::ObjectiveFunction(objective::LEAST_COST).optional();
            response.extend(supplies_objective.then_some(least_cost));
            for kind in metrics_to_give(request, form) {
                response.extend(self.measure(service, route, kind).map(|value| {
                    Body::Metric { kind, bound: false, computed: true, value: value as f32 }
                        .optional()
                }));
            }
        }
        response
    }

    /// The value of one of its routes in the metric of this type, if this process can know it.
    pub fn measure(&self, service: &dyn Service, route: &Route, kind: u8) -> Option<Cost> {
        if kind == metric::SID_DEPTH {
            return Some(route.sids().count() as Cost);
        }
        match metric_of_type(kind)? {
            metric if Some(metric) == self.reply()?.metric => Some(route.total.cost),
            Metric::Hops => Some(route.total.hops.into()),
            Metric::Delay => Some(route.total.delay.0),
            // A loose hop leaves the way to the routers, so no value would be sure.
            _ if route.hops.iter().any(|hop| matches!(hop.way, Way::Loose(_))) => None,
            metric => {
                let view = service.view();
                view.follow_route(route).cost(view.network(), metric)
            }
        }
    }

    /// Sets a bit of the NO-PATH-VECTOR TLV.
    pub fn flagged(mut self, flag: NoPathFlag) -> Self {
        self.reply_mut().into_iter().for_each(|reply| reply.no_path_flag = Some(flag));
        self
    }
}

/// The types of the METRIC objects after each path: the one that is minimised, and then those with
/// the C flag (RFC 5440 section 7.8).
fn metrics_to_give(request: &[Object], form: Form) -> Vec<u8> {
    let metrics = request.iter().filter_map(|object| match object.body {
        Body::Metric { kind, bound, computed, .. } => Some((kind, bound, computed)),
        _ => None,
    });
    let minimised = metric_types(objective_of(request)).0;
    let is_bounded = metrics.clone().any(|(kind, bound, _)| kind == minimised && bound);
    let usual: &[u8] = match form {
        Form::Stateless => &[minimised, metric::HOPS, metric::DELAY],
        Form::Stateful if is_bounded => &[],
        Form::Stateful => &[minimised],
    };
    let mut kinds = usual.to_vec();
    kinds.extend(metrics.filter(|&(.., computed)| computed).map(|(kind, ..)| kind));
    let mut seen = [false; 256];
    kinds.retain(|&kind| !std::mem::replace(&mut seen[usize::from(kind)], true));
    kinds
}

/// A reply repeats its request's path setup type (RFC 8408 section 5).
fn repeat_setup_type(rp: &mut Object, request: &[Object]) {
    let is_setup_type = |tlv: &Tlv| matches!(tlv, Tlv::PathSetupType(_));
    rp.tlvs.retain(|tlv| !is_setup_type(tlv));
    rp.tlvs.splice(..0, request[0].tlvs.iter().find(|tlv| is_setup_type(tlv)).cloned());
}
