//! From a question to its answers, and from those to messages.

use std::sync::Arc;

use super::answer::{Answer, Form, Rejection, error_pdu};
use super::asked::{Asking, Question, codec, id_of, is_own};
use super::demand::{self, Demand};
use super::errand::Asker;
use super::solve::{Together, solve};
use super::{entry_tree, validity};
use crate::model::{Diversity, Speaker};
use crate::net::service::Service;
use crate::pcep::codec::read_svec_flags;
use crate::pcep::wire::numbers::{message, svec};
use crate::pcep::wire::{Body, Object, Pdu};
use crate::pcep::{ErrorCode, Message, RequestBody, RequestId, RpFlag};

/// Whether a PCReq asks for a path, and is not pcepath's.
pub fn is_foreign(pdu: &Pdu) -> bool {
    let rp = pdu.objects.iter().position(Object::is_rp).map(|at| &pdu.objects[at..]);
    rp.is_some_and(|request| !is_own(&request[0]) && !validity::has_flag(request, RpFlag::PathKey))
}

impl Question {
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
