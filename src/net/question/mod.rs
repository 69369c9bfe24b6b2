//! A request from a client. That may be a router or a foreign PCE, which names no procedure and no
//! domain, and knows none of pcepath's own objects.
//!
//! Whatever it asks becomes ordinary requests for the node. Mostly one is enough. It takes more
//! where a constraint is only a wish, where an address can be read in two ways, and where several
//! paths belong together.

mod answer;
mod demand;
mod entry_tree;
mod errand;
mod inclusions;
mod judge;
mod sets;
mod solve;
mod validity;

use std::net::IpAddr;
use std::sync::Arc;

pub use answer::{Answer, Form, Rejection, error_pdu};
pub use demand::{Demand, objective_of, recorded_route};
pub use errand::{Asker, Errand, Step};
pub use sets::{Sets, separate};
pub use solve::{Together, solve};
pub use validity::{check_rro, sr_capability};

use super::service::Service;
use crate::model::{Diversity, Speaker};
use crate::pcep::codec::{Codec, read_svec_flags};
use crate::pcep::wire::numbers::{message, svec};
use crate::pcep::wire::{Body, Object, OwnList, Pdu, Tlv};
use crate::pcep::{ErrorCode, Message, RequestBody, RequestId, RpFlag};

/// One request, or those that SVEC objects tie together, as the client has sent them.
#[derive(Clone)]
pub struct Question {
    /// The SVEC objects, each with those that follow it.
    pub head: Vec<Object>,
    /// Each starts with its RP object.
    pub requests: Vec<Vec<Object>>,
}

/// Who asks.
#[derive(Debug, Clone, Copy)]
pub struct Asking {
    pub address: IpAddr,
    /// From its Open.
    pub msd: Option<u32>,
    /// Whether it reports its LSPs, and so may name their associations.
    pub is_stateful: bool,
}

/// To a client every process is [`Speaker::Flat`], which serves no domain. So no request is read as
/// one for a part of a sequence, and a reply names every PCE that it blames.
fn codec(service: &dyn Service, from: Speaker) -> Codec<'_> {
    let to = if from == Speaker::Pcc { Speaker::Flat } else { Speaker::Pcc };
    let (directory, code_points) = (service.identity().directory, service.profile().code_points);
    Codec { directory, code_points, from, to }
}

fn id_of(request: &[Object]) -> RequestId {
    RequestId(request.first().and_then(Object::request_id).unwrap_or_default())
}

/// pcepath always says where the source lies.
fn is_own(rp: &Object) -> bool {
    rp.tlvs.iter().any(|tlv| matches!(tlv, Tlv::List(OwnList::Source, _)))
}

/// Whether a PCReq asks for a path, and is not pcepath's.
pub fn is_foreign(pdu: &Pdu) -> bool {
    let rp = pdu.objects.iter().position(Object::is_rp).map(|at| &pdu.objects[at..]);
    rp.is_some_and(|request| !is_own(&request[0]) && !validity::has_flag(request, RpFlag::PathKey))
}

impl Question {
    pub fn ids(&self) -> impl Iterator<Item = RequestId> + '_ {
        self.requests.iter().map(|request| id_of(request))
    }

    pub fn is_from_router(&self) -> bool {
        !is_own(&self.requests[0][0])
    }

    /// What a router's requests demand.
    pub fn demands(&self, client: Asking) -> Vec<Demand> {
        // An XRO after an SVEC object holds for all its requests (RFC 5557 section 5.2).
        let shared = self.head.iter().filter(|it| matches!(it.body, Body::Xro { .. }));
        let demand =
            |own: &Vec<_>| Demand::new(own.clone(), client.msd).with_exclusions(shared.clone());
        self.requests.iter().map(demand).collect()
    }

    /// What its SVEC objects forbid the paths to share.
    fn diversity(&self) -> Option<Diversity> {
        let flags = self.head.iter().fold(0, |all, object| match object.body {
            Body::Svec { flags, .. } => all | flags,
            _ => all,
        });
        let paths = self.requests.len() as u32;
        let is_diverse = flags & (svec::LINK | svec::NODE | svec::SRLG | svec::DOMAIN) != 0;
        (paths > 1 && is_diverse).then(|| read_svec_flags(flags, paths))
    }

    /// One answer for each of a router's requests, or the one for pcepath's own client. `group`
    /// is what the association of a request asks.
    pub async fn answer(
        self: Arc<Self>,
        asker: Asker,
        client: Asking,
        group: Option<Together>,
    ) -> Vec<Answer> {
        let service = &*asker.service;
        if !self.is_from_router() {
            return vec![match self.read_own(service, client) {
                Ok(message) => asker.ask(message).await,
                Err(why) => why.into(),
            }];
        }
        let check = |request: &Vec<_>| validity::check(&self.head, request, client).err();
        let faults: Vec<_> = self.requests.iter().map(check).collect();
        if faults.iter().any(Option::is_some) {
            // One faulty request takes its whole set with it (RFC 5440 section 7.13.3).
            let code = ErrorCode::SYNCHRONIZED_REQUEST_MISSING;
            let orphan = || Rejection::error(code, "another request of its SVEC is refused");
            return faults.into_iter().map(|it| it.unwrap_or_else(orphan).into()).collect();
        }
        let demands = self.demands(client);
        if let [only] = &demands[..]
            && let Some(tree) = entry_tree::answer(&asker, only, client.address).await
        {
            return vec![tree];
        }
        let together =
            group.unwrap_or(Together { diversity: self.diversity(), ..Together::default() });
        let mut answers = solve(&asker, &demands, &together).await;
        let failure = answers.iter().find(|it| !it.has_path() && together.diversity.is_some());
        if let Some(failure) = failure.cloned() {
            answers.fill(failure);
        }
        answers
    }

    /// The request of pcepath's own client, as the node is to get it.
    fn read_own(&self, service: &dyn Service, client: Asking) -> Result<Message, Rejection> {
        let objects = [self.head.clone(), self.requests.concat()].concat();
        let pdu = Pdu { kind: message::REQUEST, objects };
        let mut message = codec(service, Speaker::Pcc).decode(&pdu)?;
        // A client must not be able to join the job of another.
        message.set_job(None);
        let Message::Request(asked) = &mut message else { return Ok(message) };
        match asked.body {
            RequestBody::Path(_) => {}
            RequestBody::LooseSegment(_) => return Ok(message),
            _ => return Err(demand::only_for_pces()),
        }
        if let Some(sr) = &mut Arc::make_mut(&mut asked.request).sr {
            sr.msd = sr.msd.into_iter().chain(client.msd).min();
        }
        service.complete(asked, false)?;
        Ok(message)
    }

    /// The messages that end the requests which `is_owed`, in the form that this client knows.
    pub fn replies(
        &self,
        service: &dyn Service,
        answers: &[Answer],
        form: Form,
        is_owed: impl Fn(RequestId) -> bool,
    ) -> Vec<Pdu> {
        if !self.is_from_router() {
            return answers.iter().map(|answer| answer.for_own_client(service, self)).collect();
        }
        let (mut messages, mut responses) = (Vec::new(), Vec::new());
        for (request, answer) in self.requests.iter().zip(answers) {
            match answer.error_code() {
                _ if !is_owed(id_of(request)) => {}
                Some(code) => messages.push(error_pdu(service, [id_of(request)], code)),
                None => responses.extend(answer.response(service, request, form)),
            }
        }
        if !responses.is_empty() {
            let svecs = self.head.iter().filter(|it| matches!(it.body, Body::Svec { .. }));
            let objects = svecs.cloned().chain(responses).collect();
            messages.push(Pdu { kind: message::REPLY, objects });
        }
        messages
    }
}
