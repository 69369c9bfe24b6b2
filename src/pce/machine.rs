//! One PCE: which procedure gets each message, and the book-keeping that they share.

use std::sync::Arc;

use smallvec::SmallVec;

use super::admission::{self, Applied};
use super::conceal::Vault;
use super::outbox::Client;
use super::*;
use crate::cspf::Budget;
use crate::model::*;
use crate::pcep::*;

/// What a PCE knows before any request. Many requests may use it at once.
#[derive(Debug)]
pub struct Pce {
    pub id: PceId,
    pub config: PceConfig,
    /// One for each domain that it serves, in ascending order of domain.
    pub teds: Vec<Ted>,
    /// Whether one of its domains is.
    pub is_per_domain_only: bool,
    /// The PCEs with which it keeps a standing session, in ascending order.
    pub neighbours: SmallVec<[PceId; 8]>,
}

/// What a PCE remembers while one request of the PCC is under way.
#[derive(Debug)]
pub struct Memory {
    pub(super) budget: Budget,
    pub(super) vault: Vault,
    pending: Vec<Pending>,
    pub(super) drpc: drpc::Attempts,
    pub(super) dead_ends: Vec<per_domain::DeadEnd>,
    /// FSPC: from whom it had the request, each time that it passed it on. One message is under way
    /// at a time, so whatever comes back answers the last.
    pub(super) way_back: Vec<Client>,
    /// FSPC: the special links of each of its domains, for each search.
    pub(super) transits: SmallVec<[((RequestId, DomainId), Transit); 1]>,
    pub(super) forks: Vec<Option<multipoint::Fork>>,
}

impl Memory {
    pub fn new(settings: &Settings) -> Self {
        Self {
            budget: Budget::new(settings.work_limit),
            vault: Vault::default(),
            pending: Vec::new(),
            drpc: drpc::Attempts::default(),
            dead_ends: Vec::new(),
            way_back: Vec::new(),
            transits: SmallVec::new(),
            forks: Vec::new(),
        }
    }

    /// The hops behind one that this PCE hid.
    pub fn reveal(&self, hidden: Hidden) -> Option<&[Hop]> {
        self.vault.reveal(hidden)
    }
}

/// A request that this PCE has sent and that is not yet answered.
#[derive(Debug)]
pub(super) struct Pending {
    pub peer: Speaker,
    pub id: RequestId,
    /// On whose behalf it was sent.
    pub client: Client,
    pub then: Then,
}

/// What to do with the reply.
#[derive(Debug)]
pub(super) enum Then {
    Relay,
    TrySequence(Box<sequences::Quest>),
    WeighAttempt(Box<sequences::Quest>),
    ExtendVspt(Box<brpc::Link>),
    JoinOrCrankBack(Box<per_domain::Choice>),
    GrowTree,
    /// By index in `Memory::forks`.
    Gather(usize),
}

/// A PCE in the act of handling one input.
pub(super) struct Turn<'a> {
    pub pce: &'a Pce,
    pub memory: &'a mut Memory,
    pub directory: &'a Directory,
    pub out: &'a mut Outbox,
}

impl Pce {
    #[inline(always)]
    pub fn handle(
        &self,
        input: Input,
        memory: &mut Memory,
        directory: &Directory,
        out: &mut Outbox,
    ) {
        let mut turn = Turn { pce: self, memory, directory, out };
        match input {
            // A forward search is thousands of these, so they take the shortest way.
            Input::Message { from, message: Message::Request(request) }
                if matches!(request.ask, Ask::Search { .. }) =>
            {
                fspc::on_request(&mut turn, from, request);
            }
            input => turn.on_input(input),
        }
    }

    /// The TED of a domain that it serves.
    pub(super) fn ted(&self, domain: DomainId) -> &Ted {
        &self.teds[self.teds.partition_point(|ted| ted.domain < domain)]
    }
}

impl Turn<'_> {
    pub fn me(&self) -> Speaker {
        Speaker::Pce(self.pce.id)
    }

    #[inline(never)]
    fn on_input(&mut self, input: Input) {
        match input {
            Input::Message { from, message } => match message {
                Message::Request(request) => self.on_request(from, *request),
                Message::Reply(reply) if reply.place.is_some() => {
                    drpc::on_reply(self, from, *reply)
                }
                Message::Reply(reply) => self.on_reply(from, reply),
                Message::Error(error) if error.sequence.is_some() => {
                    drpc::on_error(self, from, &error)
                }
                Message::Error(error) => self.on_error(from, &error),
                Message::Cancel(id) => self.memory.drpc.close(id),
                Message::Open { .. } | Message::Keepalive => {}
            },
            Input::Timeout { peer, unanswered } => self.on_timeout(peer, unanswered),
        }
    }

    fn on_request(&mut self, from: Speaker, request: PcReq) {
        let client = Client { speaker: from, id: request.id };
        if let Ask::Expand { from, hop } = request.ask {
            return self.expand(client, &request.query, from, hop);
        } else if request.query.procedure == Procedure::Drpc
            && let Ask::Vspt { place, .. } = &request.ask
        {
            return drpc::on_request(self, from, request.id, &request.query, place);
        } else if !self.accepts(client, &request.query) {
            return;
        }
        let PcReq { query, ask, .. } = request;
        match ask {
            Ask::Answer => self.start(client, &query),
            Ask::AnswerAlong(sequence) => self.start_along(client, &query, sequence),
            Ask::Vspt { place, srlgs } => brpc::on_request(self, client, &query, place, srlgs),
            Ask::Onward { place, entry, avoid } => {
                per_domain::enter(self, client, &query, place, &[entry], avoid)
            }
            Ask::PathList(domain) => segments::list_paths(self, client, &query, domain),
            Ask::Subtrees { branches, domain } => {
                multipoint::on_request(self, client, &query, branches, domain)
            }
            Ask::Sequence | Ask::Trigger(_) | Ask::Search { .. } | Ask::Expand { .. } => {
                let error = PcepError { kind: ErrorKind::NotAParent, pce: self.me() };
                client.refuse(self.out, &query, error, Purpose::RaiseError);
            }
        }
    }

    /// Sends the client its PCErr if the request is not to be served.
    #[inline]
    pub fn accepts(&mut self, client: Client, query: &Arc<Query>) -> bool {
        let Err(kind) = self.admit(query, Some(client.speaker)) else { return true };
        let error = PcepError { kind, pce: self.me() };
        client.refuse(self.out, query, error, Purpose::RaiseError);
        false
    }

    #[inline]
    pub fn admit(&self, query: &Query, from: Option<Speaker>) -> Result<(), ErrorKind> {
        let request = &query.request;
        admission::admit(&self.pce.config, query, from)?;
        let picks_exits_alone = matches!(query.procedure, Procedure::Brpc | Procedure::PerDomain)
            && matches!(request.goal, Goal::Paths(_))
            && request.via.is_empty();
        if !picks_exits_alone && self.pce.is_per_domain_only {
            Err(ErrorKind::ProcedureUnsupported(query.procedure))
        } else if matches!(request.goal, Goal::Tree(_))
            && self.pce.config.confidential != Confidentiality::None
        {
            Err(ErrorKind::MultipointNotAllowed)
        } else {
            Ok(())
        }
    }

    /// As the ingress PCE.
    fn start(&mut self, client: Client, query: &Arc<Query>) {
        match (query.procedure, &query.request.sequence) {
            (Procedure::Fspc, _) => fspc::start(self, client, query),
            (Procedure::Hpce, _) => {
                let pending =
                    Pending { peer: Speaker::Parent, id: client.id, client, then: Then::Relay };
                self.ask(pending, query, Ask::Answer, Purpose::AskParent);
            }
            _ if matches!(query.request.goal, Goal::Tree(_)) => {
                multipoint::start(self, client, query)
            }
            (_, Some(sequence)) => self.start_along(client, query, sequence.clone()),
            (_, None) => sequences::start(self, client, query),
        }
    }

    /// As the first PCE of `sequence`.
    fn start_along(&mut self, client: Client, query: &Arc<Query>, sequence: Sequence) {
        self.out.actions.push(Action::Attempt(sequence.clone()));
        let alone = self.directory.leg(&sequence, 0).end == sequence.len();
        let (_, place) = self.directory.leg_place(&sequence, 0);
        match query.procedure {
            Procedure::PerDomain => {
                let sources =
                    self.pce.ted(sequence[0]).own(&query.request.sources, &query.request.filter);
                per_domain::enter(self, client, query, place, &sources, Vec::new());
            }
            Procedure::Drpc if !alone => drpc::start(self, client, query, &place),
            _ => brpc::on_request(self, client, query, place, Vec::new()),
        }
    }

    fn expand(&mut self, client: Client, query: &Arc<Query>, from: NodeId, hop: Hop) {
        let segment = hop.hidden().and_then(|hidden| self.memory.reveal(hidden));
        let offers =
            segment.map(|hops| Offer::single(Path::new(from, hops.to_vec()))).into_iter().collect();
        let reply =
            PcRep::new(client.id, query, Content::offers_or(offers, NoPath::Unsatisfied), None);
        self.out.send(client.speaker, Message::Reply(reply), Purpose::Expansion);
    }

    /// Sends a request whose reply `pending.then` is to handle. With no session, the reply is at
    /// once that the peer is unavailable.
    pub fn ask(&mut self, pending: Pending, query: &Arc<Query>, ask: Ask, purpose: Purpose) {
        if self.directory.reaches(pending.peer, self.out) {
            self.out.request(pending.peer, pending.id, query, ask, purpose);
            self.memory.pending.push(pending);
        } else {
            self.give_up_on(pending, query, false);
        }
    }

    /// A chain may pass one session twice, and then the later request is answered first.
    fn take_pending(&mut self, peer: Speaker, id: RequestId) -> Option<Pending> {
        if let Some(client) = self.memory.way_back.pop_if(|client| client.id == id) {
            return Some(Pending { peer, id, client, then: Then::Relay });
        }
        let index = self
            .memory
            .pending
            .iter()
            .rposition(|pending| pending.peer == peer && pending.id == id)?;
        Some(self.memory.pending.remove(index))
    }

    fn give_up_on(&mut self, pending: Pending, query: &Arc<Query>, timed_out: bool) {
        let content = Content::NoPath(NoPath::Unavailable { pce: pending.peer, timed_out });
        let reply = PcRep::new(pending.id, query, content, None);
        self.resume(pending, reply, Purpose::ChainBroken);
    }

    fn on_reply(&mut self, from: Speaker, reply: Box<PcRep>) {
        match self.take_pending(from, reply.id) {
            Some(pending) => self.resume(pending, reply, Purpose::RelayReply),
            None => self.out.actions.push(Action::DiscardStale),
        }
    }

    /// `passing_on` is the purpose of the reply if all that this PCE does is to pass it on.
    fn resume(&mut self, pending: Pending, mut reply: Box<PcRep>, passing_on: Purpose) {
        let client = pending.client;
        let broken = matches!(reply.content, Content::NoPath(NoPath::Unavailable { .. }));
        match pending.then {
            Then::TrySequence(quest) => sequences::on_proposal(self, client, quest, *reply),
            Then::WeighAttempt(quest) => sequences::on_attempt(self, client, quest, *reply),
            Then::Gather(fork) => multipoint::on_subtrees(self, fork, *reply),
            Then::ExtendVspt(link) if !broken => brpc::on_reply(self, client, &link, *reply),
            Then::JoinOrCrankBack(choice) if !broken => {
                per_domain::on_reply(self, client, choice, *reply)
            }
            Then::GrowTree if !broken => multipoint::on_domain_tree(self, client, *reply),
            Then::Relay | Then::ExtendVspt(_) | Then::JoinOrCrankBack(_) | Then::GrowTree => {
                reply.id = client.id;
                let purpose =
                    if client.speaker == Speaker::Pcc { Purpose::Answer } else { passing_on };
                self.out.send(client.speaker, Message::Reply(reply), purpose);
            }
        }
    }

    /// RFC 5441 section 9: a PCErr is relayed to the PCC.
    fn on_error(&mut self, from: Speaker, error: &PcErr) {
        let Some((id, query)) = &error.request else { return };
        let awaited = self.take_pending(from, *id).filter(|pending| match pending.then {
            Then::Gather(fork) => self.memory.forks[fork].take().is_some(),
            _ => true,
        });
        match awaited {
            Some(pending) => {
                let purpose = if error.error.pce == self.me() {
                    Purpose::RaiseError
                } else {
                    Purpose::RelayError
                };
                pending.client.refuse(self.out, query, error.error, purpose);
            }
            None => self.out.actions.push(Action::DiscardStale),
        }
    }

    fn on_timeout(&mut self, peer: Speaker, unanswered: Message) {
        if let Message::Request(request) = &unanswered
            && !(request.query.procedure == Procedure::Drpc
                && matches!(request.ask, Ask::Vspt { .. } | Ask::Trigger(_)))
        {
            if let Some(pending) = self.take_pending(peer, request.id) {
                self.give_up_on(pending, &request.query, true);
            }
        } else {
            drpc::on_timeout(self, peer, unanswered);
        }
    }

    pub fn applied(&self, request: &Request) -> Applied {
        Applied::new(&self.pce.config, request)
    }

    /// A reply of this PCE's own, which owns up to the work limit if it was reached.
    pub fn compose(
        &self,
        id: RequestId,
        query: &Arc<Query>,
        content: Content,
        doubt: Option<Doubt>,
    ) -> Box<PcRep> {
        let cut_short = self.memory.budget.is_exhausted().then_some(Doubt::Limit(Limit::Work));
        let mut reply = PcRep::new(id, query, content, doubt.max(cut_short));
        reply.structure = admission::disclosed(&self.pce.config, &query.request);
        reply
    }

    pub fn reply(
        &mut self,
        client: Client,
        query: &Arc<Query>,
        content: Content,
        doubt: Option<Doubt>,
        purpose: Purpose,
    ) {
        let purpose = if client.speaker == Speaker::Pcc { Purpose::Answer } else { purpose };
        let reply = self.compose(client.id, query, content, doubt);
        self.out.send(client.speaker, Message::Reply(reply), purpose);
    }

    /// Hides what policy says of `path`, which lies within `ted`.
    pub fn conceal(&mut self, path: Path, ted: &Ted, request: &Request) -> Path {
        self.memory.vault.conceal(path, self.pce.config.confidential, ted, request)
    }

    pub fn note_tree(
        &mut self,
        kind: TreeKind,
        domain: DomainId,
        request: &Request,
        offers: impl FnOnce() -> Vec<Offer>,
    ) {
        let config = &self.pce.config;
        self.out.note(|| {
            Note::Tree(Tree {
                kind,
                domain,
                structure: Applied::new(config, request).structure,
                offers: offers(),
            })
        });
    }
}
