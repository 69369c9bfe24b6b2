//! A request from a client. That may be a router, which names no procedure and no domain, and
//! knows none of pcepath's own objects.

use std::sync::Arc;

use super::service::Service;
use crate::model::Speaker;
use crate::pce::Verdict;
use crate::pcep::codec::{Codec, Unusable, metric_types};
use crate::pcep::wire::numbers::{self, class, message, metric, objective, sr_capability, tlv};
use crate::pcep::wire::{Body, Object, OwnList, Pdu, Tlv};
use crate::pcep::{ErrorCode, Message, NoPathFlag, PathRequest, PcErr, ReplyBody, RequestBody};

/// One request as its client has sent it, which decides the form of the answer.
pub struct Question(pub Pdu);

/// Why a request is not computed.
pub struct Rejection {
    pub reason: String,
    code: ErrorCode,
    /// A request that cannot be read gets a PCErr even if it is a router's.
    is_unreadable: bool,
}

impl From<String> for Rejection {
    fn from(reason: String) -> Self {
        Self { reason, code: ErrorCode::UNSUPPORTED_PARAMETER, is_unreadable: false }
    }
}

impl From<Unusable> for Rejection {
    fn from(why: Unusable) -> Self {
        let is_unreadable = !matches!(why, Unusable::Unknown(_) | Unusable::Unsupported(_));
        Self { reason: why.to_string(), code: why.code(), is_unreadable }
    }
}

/// The requests of a PCReq, each as a message of its own. Those that an SVEC object ties together
/// stay so (RFC 5440 section 6.4).
pub fn separate(pdu: Pdu) -> Vec<Pdu> {
    if pdu.kind != message::REQUEST || !pdu.objects.first().is_some_and(Object::is_rp) {
        return vec![pdu];
    }
    let requests = pdu.objects.chunk_by(|_, next| !next.is_rp());
    requests.map(|objects| Pdu { kind: pdu.kind, objects: objects.to_vec() }).collect()
}

/// The MSD among the TLVs of a client's Open, unless it has no limit (RFC 8664 section 4.1.2).
pub fn session_msd(open: &[Tlv]) -> Option<u32> {
    let mut tlvs = open.iter().flat_map(|tlv| match tlv {
        Tlv::PathSetupCapability { sub_tlvs, .. } => sub_tlvs,
        other => std::slice::from_ref(other),
    });
    tlvs.find_map(|tlv| match *tlv {
        Tlv::SrCapability { flags, msd } => {
            (u32::from(flags) & sr_capability::NO_MSD_LIMIT == 0 && msd > 0).then_some(msd.into())
        }
        _ => None,
    })
}

/// To a client every process is [`Speaker::Flat`], which serves no domain. So no request is read as
/// one for a part of a sequence, and a reply names every PCE that it blames.
fn codec(service: &dyn Service, from: Speaker) -> Codec<'_> {
    let to = if from == Speaker::Pcc { Speaker::Flat } else { Speaker::Pcc };
    let (directory, code_points) = (service.identity().directory, service.profile().code_points);
    Codec { directory, code_points, from, to }
}

impl Question {
    /// The request as the node is to get it. `msd` is that of the client's Open.
    pub fn read(&self, service: &dyn Service, msd: Option<u32>) -> Result<Message, Rejection> {
        let mut message = codec(service, Speaker::Pcc).decode(&self.0)?;
        // A client must not be able to join the job of another.
        message.set_job(None);
        let Message::Request(asked) = &mut message else { return Ok(message) };
        match asked.body {
            RequestBody::Path(_) => {}
            RequestBody::LooseSegment(_) => return Ok(message),
            _ => return Err(String::from("only another PCE may ask this").into()),
        }
        self.check_mandatory_objects(&asked.request)?;
        if let Some(sr) = &mut Arc::make_mut(&mut asked.request).sr {
            sr.msd = sr.msd.into_iter().chain(msd).min();
        }
        service.complete(asked)?;
        Ok(message)
    }

    /// Refuses what the P flag says must be heeded, if no procedure can (RFC 5440 section 7.2).
    fn check_mandatory_objects(&self, request: &PathRequest) -> Result<(), String> {
        let minimised = metric_types(request.metric).0;
        for object in self.0.objects.iter().filter(|object| object.required) {
            let what = match object.body {
                Body::Metric { kind, bound: true, .. }
                    if ![minimised, metric::HOPS, metric::DELAY, metric::SID_DEPTH]
                        .contains(&kind) =>
                {
                    format!("a bound on metric {kind}, which is not the one to minimise,")
                }
                Body::Metric { kind, bound: false, .. }
                    if ![minimised, metric::SID_DEPTH].contains(&kind) =>
                {
                    format!("minimising metric {kind}")
                }
                Body::ObjectiveFunction(code) if !objective::SUPPORTED.contains(&code) => {
                    format!("objective function {code}")
                }
                Body::Lspa { flags, .. }
                    if u32::from(flags) & numbers::lspa::LOCAL_PROTECTION != 0 =>
                {
                    "local protection".to_owned()
                }
                Body::Route { class: class::BNC, .. } => "a constraint on branch nodes".to_owned(),
                _ => continue,
            };
            return Err(format!("{what} is not supported"));
        }
        Ok(())
    }

    /// Tells the operator that the request is not computed.
    pub fn note(&self, service: &dyn Service, why: &str) {
        let id = Codec::request_id(&self.0).map_or(String::new(), |id| format!(" {}", id.0));
        service.note(format!("request{id} is not computed: {why}"));
    }

    pub fn refusal(&self, service: &dyn Service, why: &Rejection) -> Vec<Pdu> {
        let id = Codec::request_id(&self.0);
        let error = PcErr { id, ..PcErr::new(why.code, Speaker::Flat) }.into();
        match why.is_unreadable {
            true => codec(service, Speaker::Flat).encode(&error),
            false => self.reply(service, &error),
        }
    }

    /// `message`, which ends the request, in the form that this client knows.
    pub fn reply(&self, service: &dyn Service, message: &Message) -> Vec<Pdu> {
        let codec = codec(service, Speaker::Flat);
        if !self.is_from_router() {
            return self.with_setup_type(codec.encode(message));
        }
        // FRR's pathd takes no PCErr as an answer, and would wait for ever.
        let Message::Reply(mut reply) = message.clone() else { return self.no_path(service, None) };
        if let ReplyBody::Paths(sets) = &mut reply.body {
            let mut routes = sets.iter_mut().flat_map(|set| &mut set.paths);
            if let Err(address) = routes.try_for_each(|route| service.name_for_router(route)) {
                service.note(format!(
                    "request {} gets no path, as a router cannot follow {address}; give that \
                     interface, router or PCE an address of its own in the topology",
                    reply.id.0
                ));
                return self.no_path(service, None);
            }
        }
        let mut fragments = codec.encode(&Message::Reply(reply));
        for fragment in &mut fragments {
            let is_standard = |it: &Object| {
                let (class, _) = it.body.class_and_type();
                class < class::EXPERIMENTAL && class != class::IRO
            };
            fragment.objects.retain(is_standard);
            for object in &mut fragment.objects {
                object.tlvs.retain(|tlv| tlv.kind() < tlv::EXPERIMENTAL);
            }
        }
        self.with_setup_type(fragments)
    }

    /// A NO-PATH for each request of the message, with this bit in its NO-PATH-VECTOR TLV.
    pub fn no_path(&self, service: &dyn Service, flag: Option<NoPathFlag>) -> Vec<Pdu> {
        let bit = flag.map(|flag| numbers::no_path_mask(flag, service.profile().code_points));
        let response = |id| {
            let vector = Vec::from_iter(bit.map(Tlv::NoPathVector));
            let no_path = Body::NoPath { nature: 0, flags: 0 }.optional().with_tlvs(vector);
            [Body::Rp { flags: 0, id }.required(), no_path]
        };
        let ids = self.0.objects.iter().filter_map(Object::request_id);
        let svec = self.0.objects.iter().filter(|it| matches!(it.body, Body::Svec { .. })).take(1);
        let objects = svec.cloned().chain(ids.flat_map(response)).collect();
        self.with_setup_type(Pdu { kind: message::REPLY, objects }.fragments())
    }

    /// A reply repeats its request's path setup type (RFC 8408 section 5).
    fn with_setup_type(&self, mut fragments: Vec<Pdu>) -> Vec<Pdu> {
        let is_setup_type = |tlv: &Tlv| matches!(tlv, Tlv::PathSetupType(_));
        let asked = self.rp_tlvs().find(|tlv| is_setup_type(tlv));
        for rp in fragments.iter_mut().flat_map(|it| &mut it.objects).filter(|it| it.is_rp()) {
            rp.tlvs.retain(|tlv| !is_setup_type(tlv));
            rp.tlvs.splice(..0, asked.cloned());
        }
        fragments
    }

    fn rp_tlvs(&self) -> impl Iterator<Item = &Tlv> {
        self.0.objects.iter().filter(|object| object.is_rp()).take(1).flat_map(|rp| &rp.tlvs)
    }

    /// pcepath's own client always says where the source lies.
    fn is_from_router(&self) -> bool {
        !self.rp_tlvs().any(|tlv| matches!(tlv, Tlv::List(OwnList::Source, _)))
    }
}

/// What a client is left with by `message`.
pub fn verdict_of(message: &Message) -> Option<Verdict> {
    match message {
        Message::Reply(reply) => Some(Verdict::Answered {
            result: reply.body.no_path().map_or_else(|| Ok(reply.body.path_sets().to_vec()), Err),
            inexact: reply.inexact,
            structure: reply.structure,
            unexpanded: None,
        }),
        Message::Error(error) => Some(Verdict::Refused(error.clone())),
        _ => None,
    }
}
