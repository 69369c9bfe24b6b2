//! A request from a client. That may be a router, which names no procedure and no domain, and
//! knows none of pcepath's own objects.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::computation::Computation;
use super::served::{Entry, Served};
use crate::model::{
    Domains, PceId, Procedure, Request, Router, Sequence, Settings, Speaker, sorted_set,
};
use crate::pce::{Accepted, Verdict, as_sent};
use crate::pcep::codec::{Codec, Unusable, metric_types};
use crate::pcep::wire::numbers::{
    self, class, message, metric, no_path_vector, objective, sr_capability, tlv,
};
use crate::pcep::wire::{Body, Object, OwnList, Pdu, Tlv};
use crate::pcep::{
    ErrorCode, Message, NoPath, Options, PathRequest, PcErr, PcRep, PcReq, ReplyBody, RequestBody,
};

/// One request, and the way back to its client.
pub struct ClientRequest<'a> {
    pub served: &'a Served,
    pub pdu: &'a Pdu,
    /// The TLVs of the client's Open.
    pub capabilities: &'a [Tlv],
    /// Sends one message, in its fragments.
    pub send: &'a dyn Fn(&[Pdu]),
    pub log: &'a dyn Fn(Entry),
}

/// Why a request is not computed.
enum Rejected {
    Unusable(Unusable),
    /// With the bit of the NO-PATH-VECTOR TLV that says so.
    UnknownRouter(Router, u32),
    Unsupported(String),
    /// The PCEs that know where an end point lies could not be asked.
    Unlocated(NoPath),
}

/// The requests of a PCReq, each as a message of its own. Those that an SVEC object ties together
/// stay so (RFC 5440 section 6.4).
pub fn separate(pdu: Pdu) -> Vec<Pdu> {
    if !pdu.objects.first().is_some_and(Object::is_rp) {
        return vec![pdu];
    }
    let requests = pdu.objects.chunk_by(|_, next| !next.is_rp());
    requests.map(|objects| Pdu { kind: pdu.kind, objects: objects.to_vec() }).collect()
}

impl ClientRequest<'_> {
    /// Sends exactly one reply or error, whatever happens.
    pub fn answer_or_give_up(&self, computation: &mut Computation) {
        let has_answered = std::cell::Cell::new(false);
        let send = |fragments: &[Pdu]| {
            if !has_answered.replace(true) {
                (self.send)(fragments);
            }
        };
        let once = ClientRequest { send: &send, ..*self };
        // A panic has already said so on standard error.
        let _ = catch_unwind(AssertUnwindSafe(|| once.answer(computation)));
        if !has_answered.get() {
            self.give_up("the other PCEs did not finish it in time");
        }
    }

    /// Replies that this PCE is unavailable.
    pub fn give_up(&self, why: &str) {
        self.note(why);
        self.send_no_path(no_path_vector::PCE_UNAVAILABLE);
    }

    /// Sends nothing if other PCEs keep it waiting for too long.
    pub fn answer(&self, computation: &mut Computation) {
        let answered = match self.codec(Speaker::Pcc).decode(self.pdu) {
            Ok(Message::Request(request)) => self.on_request(*request, computation),
            Ok(message @ Message::KeyRequest { key, .. }) => {
                self.expand(Some(key.pce), message, computation);
                Ok(())
            }
            Ok(_) => Err(Rejected::Unusable(Unusable::MessageType(self.pdu.kind))),
            Err(why) => Err(Rejected::Unusable(why)),
        };
        answered.unwrap_or_else(|why| self.reject(why));
    }

    /// To a client this process is [`Speaker::Flat`], which serves no domain. So no request is read
    /// as one for a part of a sequence, and a reply names every PCE that it blames.
    fn codec(&self, from: Speaker) -> Codec<'_> {
        self.served.codec(from, if from == Speaker::Pcc { Speaker::Flat } else { Speaker::Pcc })
    }

    fn rp_tlvs(&self) -> impl Iterator<Item = &Tlv> {
        self.pdu.objects.iter().filter(|object| object.is_rp()).take(1).flat_map(|rp| &rp.tlvs)
    }

    /// pcepath's own client always says where the source lies.
    fn is_from_router(&self) -> bool {
        !self.rp_tlvs().any(|tlv| matches!(tlv, Tlv::List(OwnList::Source, _)))
    }

    fn on_request(&self, message: PcReq, computation: &mut Computation) -> Result<(), Rejected> {
        let served = self.served;
        let sequence = match &message.body {
            RequestBody::Path(sequence) => sequence.clone(),
            &RequestBody::LooseSegment(number) => {
                let ends = (message.request.sources[0].id, message.request.destinations[0].id);
                let hider = served.keys.iter().find(|(_, store)| store.holds(number, ends));
                let hider = hider.map(|(&pce, _)| pce);
                self.expand(hider, Message::Request(Box::new(message)), computation);
                return Ok(());
            }
            _ => return Err(Rejected::Unsupported("only another PCE may ask this".into())),
        };
        self.check_mandatory_objects(&message.request)?;
        let (request, asked, settings) = self.complete(&message, sequence, computation)?;
        if served.process.is_none() {
            let message = PcReq { request: Arc::new(asked.clone()), ..message };
            let policy = &served.network().parent.data_structures;
            let accepted = Accepted::new(Speaker::Pcc, &message, policy);
            let (detail, keys) = (served.options.detail, served.keys.clone());
            let (verdict, outcome) =
                served.simulator.answer((&request, asked), &settings, detail, keys);
            (self.log)(Entry::Computed {
                served,
                request: &request,
                settings: &settings,
                outcome: &outcome,
            });
            self.reply(&reply_with(verdict, &accepted));
            return Ok(());
        }
        let body =
            RequestBody::Path(request.sequence.filter(|_| asked.procedure.follows_sequence()));
        let asked = Arc::new(asked);
        let message =
            Message::Request(Box::new(PcReq { request: Arc::clone(&asked), body, ..message }));
        computation.serve(served.me(), (Speaker::Pcc, message), &mut |reply| {
            if let Some(verdict) = verdict_of(&reply) {
                (self.log)(Entry::Answered { served, asked: &asked, verdict: &verdict });
            }
            self.reply(&reply);
        });
        Ok(())
    }

    /// RFC 5520 section 4. The PCE that hid the segment applies its own policy.
    fn expand(&self, hider: Option<PceId>, message: Message, computation: &mut Computation) {
        let pce = match self.served.me() {
            Speaker::Flat => Speaker::Pce(hider.unwrap_or(PceId(0))),
            me => me,
        };
        computation.serve(pce, (Speaker::Pcc, message), &mut |reply| self.reply(&reply));
    }

    /// Refuses what the P flag says must be heeded, if no procedure can (RFC 5440 section 7.2).
    fn check_mandatory_objects(&self, request: &PathRequest) -> Result<(), Rejected> {
        let minimised = metric_types(request.metric).0;
        for object in self.pdu.objects.iter().filter(|object| object.required) {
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
            return Err(Rejected::Unsupported(format!("{what} is not supported")));
        }
        Ok(())
    }

    /// The MSD in the client's Open, unless it has no limit (RFC 8664 section 4.1.2).
    fn session_msd(&self) -> Option<u32> {
        let mut tlvs = self.capabilities.iter().flat_map(|tlv| match tlv {
            Tlv::PathSetupCapability { sub_tlvs, .. } => sub_tlvs,
            other => std::slice::from_ref(other),
        });
        tlvs.find_map(|tlv| match *tlv {
            Tlv::SrCapability { flags, msd } => {
                (u32::from(flags) & sr_capability::NO_MSD_LIMIT == 0 && msd > 0)
                    .then_some(msd.into())
            }
            _ => None,
        })
    }

    /// Adds what a router leaves out. Returns the request in the topology's terms and as the PCEs
    /// get it, and the settings that it runs under.
    fn complete(
        &self,
        message: &PcReq,
        sequence: Option<Sequence>,
        computation: &mut Computation,
    ) -> Result<(Request, PathRequest, Settings), Rejected> {
        let (served, mut asked) = (self.served, PathRequest::clone(&message.request));
        let ends = [
            (&mut asked.sources, no_path_vector::UNKNOWN_SOURCE),
            (&mut asked.destinations, no_path_vector::UNKNOWN_DESTINATION),
            (&mut asked.via, 0),
        ];
        for (routers, bit) in ends {
            for router in routers.iter_mut() {
                *router = self.locate(router, bit, computation)?;
            }
            if has_repeats(routers.iter().map(|router| router.id).collect()) {
                return Err(Rejected::Unsupported("it names a router twice".into()));
            }
        }
        if sequence.as_ref().is_some_and(|domains| domains.windows(2).any(|it| it[0] == it[1])) {
            return Err(Rejected::Unsupported("its sequence names a domain twice in a row".into()));
        }
        if let Some(sr) = &mut asked.sr {
            sr.msd = sr.msd.into_iter().chain(self.session_msd()).min();
        }
        let (request, own) = (served.simulator.named(&asked, sequence), &served.options.settings);
        if asked.procedure == Procedure::Flat {
            let chosen = served.options.procedure;
            asked.procedure =
                chosen.unwrap_or_else(|| served.simulator.default_procedure(&request));
            asked.options = Options::of(own, own.sequence_search_for(&request));
        }
        served.limit_work(&mut asked);
        let has_sequence = request.sequence.is_some() && asked.procedure.follows_sequence();
        let asked = as_sent(asked, has_sequence);
        let Options { work_limit, max_sequences, stitch, selector, trigger, .. } = asked.options;
        let sequence_search = Some(asked.options.sequence_search);
        let settings = Settings {
            sequence_search,
            work_limit,
            max_sequences,
            stitch,
            selector,
            trigger,
            ..*own
        };
        let check = served.simulator.check(&request, asked.procedure, &settings);
        check.map_err(|refusal| Rejected::Unsupported(refusal.0))?;
        Ok((request, asked, settings))
    }

    /// `router` with its domains. `bit` is the one that says that it is unknown.
    fn locate(
        &self,
        router: &Router,
        bit: u32,
        computation: &mut Computation,
    ) -> Result<Router, Rejected> {
        let (simulator, is_whole) = (&self.served.simulator, self.served.process.is_none());
        let domains = match simulator.locate(router.id) {
            _ if !is_whole && !router.domains.is_empty() => Ok(router.domains.clone()),
            Some(known) => return Ok(known),
            None if is_whole => Err(NoPath::Unsatisfied),
            None => computation.locate_elsewhere(router.id),
        };
        match domains.map(|domains| Domains::from_vec(sorted_set(domains.to_vec()))) {
            Ok(domains) => Ok(Router { id: router.id, domains }),
            Err(NoPath::Unsatisfied) => Err(Rejected::UnknownRouter(router.clone(), bit)),
            Err(why) => Err(Rejected::Unlocated(why)),
        }
    }

    fn note(&self, why: &str) {
        let id = Codec::request_id(self.pdu).map_or(String::new(), |id| format!(" {}", id.0));
        (self.log)(Entry::Note(format!("request{id} is not computed: {why}")));
    }

    fn reject(&self, why: Rejected) {
        let id = Codec::request_id(self.pdu);
        let error =
            |code| Message::Error(Box::new(PcErr { id, ..PcErr::new(code, Speaker::Flat) }));
        match why {
            Rejected::UnknownRouter(router, bit) => {
                self.note(&format!("no domain has the router {:?}", router.id));
                self.send_no_path(bit);
            }
            Rejected::Unlocated(NoPath::Unavailable { pce, .. }) => {
                let name = self.served.network().speaker_name(pce);
                self.give_up(&format!("{name} could not be asked where an end point lies"));
            }
            Rejected::Unlocated(_) => self.give_up("no PCE says where an end point lies"),
            Rejected::Unsupported(what) => {
                self.note(&what);
                self.reply(&error(ErrorCode::UNSUPPORTED_PARAMETER));
            }
            Rejected::Unusable(why) => {
                self.note(&why.to_string());
                match why {
                    Unusable::Unknown(_) | Unusable::Unsupported(_) => {
                        self.reply(&error(why.code()))
                    }
                    // A request that cannot be read gets a PCErr even if it is a router's.
                    _ => (self.send)(&self.codec(Speaker::Flat).encode(&error(why.code()))),
                }
            }
        }
    }

    fn reply(&self, message: &Message) {
        let mut fragments = self.codec(Speaker::Flat).encode(message);
        if self.is_from_router() {
            // FRR's pathd takes no PCErr as an answer, and would wait for ever.
            if let Message::Error(_) = message {
                return self.send_no_path(0);
            }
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
        }
        self.send_reply(fragments);
    }

    /// A NO-PATH for each request of the message, with these bits in its NO-PATH-VECTOR TLV.
    fn send_no_path(&self, bits: u32) {
        let response = |id| {
            let vector = Vec::from_iter((bits != 0).then_some(Tlv::NoPathVector(bits)));
            let no_path = Body::NoPath { nature: 0, flags: 0 }.optional().with_tlvs(vector);
            [Body::Rp { flags: 0, id }.required(), no_path]
        };
        let ids = self.pdu.objects.iter().filter_map(Object::request_id);
        let svec =
            self.pdu.objects.iter().filter(|it| matches!(it.body, Body::Svec { .. })).take(1);
        let objects = svec.cloned().chain(ids.flat_map(response)).collect();
        self.send_reply(Pdu { kind: message::REPLY, objects }.fragments());
    }

    /// A reply repeats its request's path setup type (RFC 8408 section 5).
    fn send_reply(&self, mut fragments: Vec<Pdu>) {
        let is_setup_type = |tlv: &Tlv| matches!(tlv, Tlv::PathSetupType(_));
        let asked = self.rp_tlvs().find(|tlv| is_setup_type(tlv));
        for rp in fragments.iter_mut().flat_map(|it| &mut it.objects).filter(|it| it.is_rp()) {
            rp.tlvs.retain(|tlv| !is_setup_type(tlv));
            rp.tlvs.splice(..0, asked.cloned());
        }
        (self.send)(&fragments);
    }
}

fn has_repeats<T: Ord>(items: Vec<T>) -> bool {
    items.len() > sorted_set(items).len()
}

/// The simulated client's verdict, as the message that gives it to the real one.
fn reply_with(verdict: Verdict, accepted: &Accepted) -> Message {
    match verdict {
        Verdict::Answered { result, inexact, structure, .. } => {
            let body = result.map_or_else(ReplyBody::NoPath, ReplyBody::Paths);
            Message::Reply(Box::new(PcRep { structure, ..accepted.reply(body, inexact) }))
        }
        Verdict::Refused(error) => {
            Message::Error(Box::new(accepted.error(error.code, error.raised_by)))
        }
    }
}

fn verdict_of(message: &Message) -> Option<Verdict> {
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
