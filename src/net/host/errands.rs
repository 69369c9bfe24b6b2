//! The errands of a host: it begins one for each question, has the node compute what that asks, and
//! sends the answers.

use std::sync::Arc;

use super::work::{Chore, Client, Computing, InProgress, Owner};
use super::{Host, INTERNAL, Link};
use crate::model::RouterId;
use crate::net::connection::{Ended, Turn};
use crate::net::limits;
use crate::net::question::{
    Answer, Asking, Errand, Form, Question, Step, error_pdu, separate, solve,
};
use crate::net::service::About;
use crate::net::stateful::Placing;
use crate::pce::node::{ConnectionId, Input, JobState, NEVER};
use crate::pcep::wire::numbers::{class, tlv};
use crate::pcep::wire::{Pdu, Tlv};
use crate::pcep::{ErrorCode, JobId, Message, NoPath, RequestBody, RequestId};

impl<S: JobState> Host<S> {
    /// Takes one of the parts into which [`separate`] cuts a PCReq.
    pub(super) fn on_request(&mut self, connection: ConnectionId, pdu: Pdu, turn: Option<Turn>) {
        let until = self.now + self.patience();
        let Some(link) = self.links.get_mut(&connection) else { return };
        let gathered = match pdu.objects.first().map(|it| (it.is_rp(), it.class())) {
            Some((true, _)) => link.sets.add(pdu),
            Some((_, class::SVEC)) => link.sets.announce(&pdu, until).map(|()| None),
            _ => {
                self.service.note("a request is not computed: the RP object is missing".into());
                self.send(connection, error_pdu(&*self.service, [], ErrorCode::RP_MISSING));
                Ok(None)
            }
        };
        match gathered {
            Ok(Some(question)) => self.on_question(connection, question, turn),
            Ok(None) => self.sets_expire = self.sets_expire.min(until),
            Err(_) => {
                let why = format!(
                    "its SVEC objects wait for over {} requests or {} bytes",
                    limits::SYNCHRONIZED,
                    limits::CLIENT_MESSAGE
                );
                return self.feed(connection, Input::Malformed, || Ended::Fault(why.clone()));
            }
        }
        self.feed(connection, Input::Alive, || Ended::Disconnected);
    }

    /// A PCE that is not pcepath may ask on the session that this one has opened. It is a client then.
    pub(super) fn on_foreign_request(&mut self, connection: ConnectionId, pdu: Pdu) {
        separate(pdu).into_iter().for_each(|part| self.on_request(connection, part, None));
    }

    fn on_question(&mut self, connection: ConnectionId, question: Question, turn: Option<Turn>) {
        let link = &self.links[&connection];
        let Link { remote, msd, is_stateful, .. } = *link;
        let asking = Asking { address: remote.ip().to_canonical(), msd, is_stateful };
        let (owed, question) = (question.ids().collect(), Arc::new(question));
        self.begin(Owner::Client(Client { connection, asking, question, owed, _turn: turn }));
    }

    pub(super) fn begin(&mut self, owner: Owner) {
        let service = Arc::clone(&self.service);
        let errand = match &owner {
            Owner::Client(Client { connection, asking, question, .. }) => {
                let lsps = self.lsps.as_ref().filter(|_| asking.is_stateful);
                let group = lsps.and_then(|it| it.together_for(&*service, *connection, question));
                Errand::new(service, |asker| Arc::clone(question).answer(asker, *asking, group))
            }
            Owner::Lsps(Placing { demands, together, .. }) => {
                let (demands, together) = (demands.clone(), together.clone());
                Errand::new(
                    service,
                    |asker| async move { solve(&asker, &demands, &together).await },
                )
            }
        };
        let (reading, version) = (self.reading, self.lsps.as_ref().map_or(0, |it| it.version));
        let key =
            self.errands.insert(InProgress { errand, owner, reading, version, computing: None });
        self.step(key, None);
    }

    /// Has an errand go on. It begins again if it needs more of a file that has changed since.
    pub(super) fn step(&mut self, key: usize, answer: Option<Answer>) {
        let progress = &mut self.errands[key];
        let answers = match progress.errand.step(answer) {
            Step::Ask(message) if progress.reading == self.reading => {
                return self.compute(key, message);
            }
            Step::Ask(_) => None,
            Step::Done(answers) => Some(answers),
        };
        let InProgress { owner, reading, version, .. } = self.errands.remove(key);
        match (owner, answers) {
            (owner @ Owner::Client(_), None) => self.begin(owner),
            // pcepath's own client sets up no LSP, so nothing is held for it.
            (Owner::Client(client), Some(answers))
                if self.lsps.is_none() || !client.question.is_from_router() =>
            {
                self.reply(&client, &answers, Form::Stateless);
            }
            (owner, answers) => {
                let answers = answers.unwrap_or_default();
                self.chores.push_back(Chore::Done { owner, answers, reading, version });
            }
        }
    }

    fn compute(&mut self, key: usize, mut message: Message) {
        // A set of diverse paths takes several ids, which must not wrap round.
        self.last_request = self.last_request % (u32::MAX / 2) + 1;
        let id = RequestId(self.last_request);
        message.id_mut().into_iter().for_each(|own| *own = id);
        let asked = match &message {
            Message::Request(it) if let RequestBody::Path(_) = it.body => {
                Some(Arc::clone(&it.request))
            }
            _ => None,
        };
        match self.node.handle(
            &self.service.identity(),
            self.now,
            INTERNAL,
            Input::Message(message),
        ) {
            Some(job) => {
                self.jobs.insert(job, key);
                self.errands[key].computing = Some(Computing { id, job, asked, cause: None });
            }
            None => _ = self.errands.remove(key),
        }
    }

    /// The node has ended `job` with `message`, or else without any.
    pub(super) fn on_computed(&mut self, job: JobId, message: Option<Message>) {
        let Some(key) = self.jobs.remove(&job) else { return };
        let Some(Computing { asked, cause, .. }) = self.errands[key].computing.take() else {
            return;
        };
        let answer = match message {
            Some(message) => Answer { asked, result: Ok(message), cause, is_vspt: false },
            None => Answer::lost(asked),
        };
        self.computed.push_back((key, answer));
    }

    pub(super) fn on_unlocated(&mut self, job: JobId, router: RouterId, why: NoPath) {
        let computing = self.jobs.get(&job).and_then(|&key| self.errands[key].computing.as_mut());
        let Some(computing) = computing else { return };
        computing.cause = Some(match why {
            NoPath::Unavailable { pce, .. } => {
                format!("{} could not be asked where an end point lies", self.service.name(pce))
            }
            _ => format!("no domain has the router {router:?}"),
        });
    }

    pub(super) fn reply(&mut self, owner: &Client, answers: &[Answer], form: Form) {
        let (service, is_owed) = (Arc::clone(&self.service), |id| owner.owed.contains(&id));
        for (id, answer) in owner.question.ids().zip(answers).filter(|&(id, _)| is_owed(id)) {
            service.answered(About::Request(id), answer.verdict());
        }
        for pdu in owner.question.replies(&*service, answers, form, is_owed) {
            self.send(owner.connection, pdu);
        }
    }

    pub(super) fn cancel(&mut self, connection: ConnectionId, id: RequestId) {
        let computing = self.errands.iter_mut().map(|(_, it)| &mut it.owner);
        let done = self
            .chores
            .iter_mut()
            .filter_map(|it| if let Chore::Done { owner, .. } = it { Some(owner) } else { None });
        for owner in computing.chain(done) {
            if let Owner::Client(owner) = owner
                && owner.connection == connection
                && owner.owed.contains(&id)
            {
                // pcepath's own client cancels a set by its first id.
                owner.owed.retain(|&other| other != id && owner.question.is_from_router());
            }
        }
        self.drop_errands(|owner| owner.owed.is_empty());
        if let Some(whole) = self.links.get_mut(&connection).and_then(|link| link.sets.cancel(id)) {
            self.on_question(connection, whole, None);
        }
    }

    pub(super) fn drop_errands_of(&mut self, connection: ConnectionId) {
        self.drop_errands(|owner| owner.connection == connection);
    }

    fn drop_errands(&mut self, is_unwanted: impl Fn(&Client) -> bool) {
        let is_unwanted = |owner: &Owner| matches!(owner, Owner::Client(it) if is_unwanted(it));
        self.chores.retain(|it| !matches!(it, Chore::Done { owner, .. } if is_unwanted(owner)));
        let unwanted = self.errands.iter().filter(|(_, it)| is_unwanted(&it.owner));
        for key in Vec::from_iter(unwanted.map(|(key, _)| key)) {
            self.computed.retain(|&(other, _)| other != key);
            if let Some(Computing { id, job, .. }) = self.errands.remove(key).computing {
                self.jobs.remove(&job);
                let cancel = Input::Message(Message::Cancel { id, job: None, attempt: None });
                self.node.handle(&self.service.identity(), self.now, INTERNAL, cancel);
            }
        }
    }

    /// Refuses the sets whose SyncTimer has expired (RFC 5440 sections 7.13.3 and 7.15).
    pub(super) fn expire_sets(&mut self) {
        let clients = self.links.iter_mut();
        let expired = clients
            .flat_map(|(&id, link)| link.sets.expire(self.now).into_iter().map(move |it| (id, it)));
        for (connection, set) in Vec::from_iter(expired) {
            let (service, missing) = (&*self.service, set.missing[0]);
            service.note(format!("an SVEC is not computed: its request {missing} has not come"));
            let mut error =
                error_pdu(service, set.question.ids(), ErrorCode::SYNCHRONIZED_REQUEST_MISSING);
            let named =
                |id: &u32| Tlv::Unknown { kind: tlv::REQ_MISSING, bytes: id.to_be_bytes().into() };
            error
                .objects
                .last_mut()
                .into_iter()
                .for_each(|it| it.tlvs.extend(set.missing.iter().map(named)));
            self.send(connection, error);
        }
        let waiting = self.links.values().filter_map(|link| link.sets.next_expiry());
        self.sets_expire = waiting.min().unwrap_or(NEVER);
    }
}
