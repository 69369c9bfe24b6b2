//! The PCE of one or more domains: which procedure gets each message, and what they all share.

use std::sync::Arc;

use super::peers::Recipient;
use super::sequence_search::Continuation::LastResort;
use super::{
    Accepted, Action, DepthSearch, ErrorKind, Finding, Incoming, Input, Numbering, Observation,
    Participant, Peers, Purpose, SegmentStore, StateMachine, Ted, TreeKind, brpc, drpc, fspc, hpce,
    pcc, per_domain, policy, reentry, sequence_search, sid_depth,
};
use crate::cspf::Budget;
use crate::model::{
    Confidentiality, Directory, DomainId, Goal, PathSet, PceConfig, PceId, Procedure, Route,
    SegmentId, Sequence, Speaker, Support, reentered, reenters,
};
use crate::pcep::{
    ErrorCode, Inexact, Limit, Message, NoPath, PathRequest, PcRep, PcReq, Position, Reentry,
    ReplyBody, RequestBody, RequestId,
};

/// What a PCE knows before any message. Many requests may use it at once.
#[derive(Debug)]
pub struct PceKnowledge {
    pub id: PceId,
    pub config: PceConfig,
    /// One for each domain that it serves, in ascending order of domain.
    pub teds: Vec<Ted>,
    /// The PCEs with which it keeps a standing session, in ascending order.
    pub neighbours: Vec<PceId>,
}

/// A PCE at work, with all that messages have told it.
#[derive(Debug)]
pub struct Pce<'a> {
    pub(super) known: &'a PceKnowledge,
    pub(super) peers: Peers<'a, Waiting>,
    pub hidden: SegmentStore,
    /// What is left of the work limit that the first request stated.
    budget: Option<Budget>,
    pub(super) drpc: drpc::State,
    pub(super) fspc: fspc::State,
    pub(super) multipoint: brpc::multipoint::State,
    pub(super) per_domain: per_domain::State,
}

/// What the table of pending requests holds for a request that this PCE has sent.
#[derive(Debug)]
pub(super) struct Waiting {
    /// The request on whose behalf it was sent.
    pub accepted: Accepted,
    pub then: Continuation,
}

/// What to do with the reply.
#[derive(Debug)]
pub(super) enum Continuation {
    /// Pass it on to the client.
    Relay,
    Sequence(sequence_search::Continuation),
    Reentry(Box<reentry::Progress>),
    Brpc(brpc::VsptRequest),
    Multipoint(brpc::multipoint::Continuation),
    Drpc(drpc::Continuation),
    SharedSrlgs(drpc::shared_srlgs::Survey),
    /// FSPC: the same as `Relay`, unless this domain's PCEs cannot be reached.
    HandOver(DomainId),
    PerDomain(Box<per_domain::Choice>),
    SidDepth(Box<DepthSearch>, Option<Sequence>),
}

impl PceKnowledge {
    fn has_per_domain_only(&self) -> bool {
        self.teds.iter().any(|ted| ted.is_per_domain_only)
    }
}

impl StateMachine for Pce<'_> {
    fn handle(&mut self, peer: Speaker, input: Input) {
        self.peers.receive(peer, input);
        while let Some(incoming) = self.peers.next_incoming() {
            match incoming {
                Incoming::Request(from, request) => self.on_request(from, *request),
                Incoming::KeyRequest(from, id, key) => self.expand((from, id), key, |_| true),
                Incoming::Reply(waiting, reply) => {
                    self.on_reply(waiting, *reply, Purpose::RelayReply)
                }
                Incoming::Error(
                    Waiting { then: Continuation::Multipoint(then), accepted },
                    error,
                ) => {
                    brpc::multipoint::on_error(self, &accepted, then, &error);
                }
                Incoming::Error(
                    Waiting { then: Continuation::Sequence(LastResort(progress)), accepted },
                    _,
                ) => sequence_search::on_last_resort_refused(self, accepted, progress),
                Incoming::Error(waiting, error) => {
                    waiting.accepted.relay_error(&mut self.peers, &error)
                }
                Incoming::Unreachable(waiting, why, unsent) => {
                    self.on_unreachable(waiting, why, unsent)
                }
                Incoming::Drpc(from, message) => drpc::on_message(self, from, message),
            }
        }
    }

    fn actions(&mut self) -> &mut Vec<Action> {
        &mut self.peers.actions
    }
}

impl Participant for Pce<'_> {
    fn awaited(&self) -> Vec<Speaker> {
        self.peers.awaited()
    }

    fn is_done(&self) -> bool {
        self.peers.is_idle() && self.drpc.is_done()
    }
}

impl<'a> Pce<'a> {
    /// The same PCE as one of many in a process, which share their numbers and their path keys.
    pub fn sharing(mut self, numbering: &'a Numbering, hidden: SegmentStore) -> Self {
        (self.peers.numbering, self.hidden) = (Some(numbering), hidden);
        self
    }

    pub fn new(known: &'a PceKnowledge, directory: &'a Directory, reports_findings: bool) -> Self {
        let supports_hpce = known.config.support(Procedure::Hpce) == Support::Supported
            && !known.has_per_domain_only();
        let mut peers =
            Peers::new(Speaker::Pce(known.id), directory, Some(&known.config), supports_hpce);
        peers.reports_findings = reports_findings;
        Self {
            known,
            peers,
            hidden: SegmentStore::default(),
            budget: None,
            drpc: drpc::State::default(),
            fspc: fspc::State::default(),
            multipoint: brpc::multipoint::State::default(),
            per_domain: per_domain::State::default(),
        }
    }

    fn on_request(&mut self, from: Speaker, message: PcReq) {
        // These are not judged as new requests: they ask for no computation, or give one back, or
        // have their own way of raising errors.
        match message.body {
            RequestBody::LooseSegment(number) => {
                let ends = (message.request.sources[0].id, message.request.destinations[0].id);
                let wanted = SegmentId { pce: self.known.id, number };
                return self.expand((from, message.id), wanted, |it| (it.start, it.end()) == ends);
            }
            RequestBody::Search(search) if search.returns.is_some() => {
                return fspc::on_transfer(self, from, search);
            }
            RequestBody::Drpc { .. } => return drpc::on_request(self, from, &message),
            _ => {}
        }
        let (accepted, verdict) = self.judge(from, &message);
        if let Some(ingress) = self.other_ingress(from, &message) {
            let asking = (message.body, Purpose::Delegate);
            return self.ask(Recipient::Domain(ingress), asking, accepted, Continuation::Relay);
        }
        if let Err(why) = verdict {
            return accepted.refuse(&mut self.peers, why);
        }
        match message.body {
            RequestBody::Path(sequence) => self.start(accepted, sequence),
            RequestBody::Vspt { position, upstream_srlgs, ivspt } => {
                brpc::on_request(
                    self,
                    accepted,
                    brpc::VsptRequest { position, upstream_srlgs, ivspt },
                );
            }
            RequestBody::SharedSrlgs { position, upstream_srlgs } => {
                drpc::shared_srlgs::on_request(self, accepted, position, upstream_srlgs);
            }
            RequestBody::Subtrees { branches, domain } => {
                brpc::multipoint::on_request(self, accepted, branches, domain);
            }
            RequestBody::Search(search) => fspc::on_request(self, accepted, search),
            RequestBody::PathList(domain) => hpce::list_paths(self, &accepted, domain),
            RequestBody::Ways { domain, stops, count } => {
                hpce::list_ways(self, &accepted, domain, &stops, count);
            }
            RequestBody::Onward { position, entry, passed } => {
                per_domain::on_request(self, accepted, position, entry, passed);
            }
            _ => accepted.refuse(&mut self.peers, ErrorKind::NotAParent),
        }
    }

    /// A real client may know of one PCE only, and so ask it for a path that starts in another's
    /// domain. This is that domain.
    fn other_ingress(&self, from: Speaker, message: &PcReq) -> Option<DomainId> {
        let is_served = from == Speaker::Pcc && !self.known.config.refuses.contains(&from);
        match &message.body {
            RequestBody::Path(sequence) if is_served => {
                let first = pcc::first_domain(&message.request, sequence.as_ref());
                first.filter(|&domain| !self.serves(domain))
            }
            _ => None,
        }
    }

    /// As the PCE that is asked for the whole answer.
    fn start(&mut self, accepted: Accepted, sequence: Option<Sequence>) {
        let procedure = accepted.request.procedure;
        // The depth is searched along each sequence in turn, so the sequence must come first.
        if (sequence.is_some() || !procedure.follows_sequence())
            && let Some(search) = DepthSearch::new(&accepted.request)
        {
            return sid_depth::run(self, accepted, Box::new(search), sequence);
        }
        let sequence = match (procedure, sequence) {
            (Procedure::Fspc, _) => return fspc::start(self, accepted),
            (Procedure::Hpce, _) => return hpce::refer_to_parent(self, accepted),
            (_, sequence) if accepted.request.is_multipoint() => {
                return brpc::multipoint::start(self, accepted, sequence);
            }
            (_, None) => return sequence_search::start(self, accepted),
            (Procedure::Brpc | Procedure::Drpc, Some(sequence))
                if accepted.request.options.reentry == Reentry::Undecided
                    && reenters(&sequence) =>
            {
                return reentry::start(self, accepted, sequence);
            }
            (_, Some(sequence)) => sequence,
        };
        if !sid_depth::is_further_run(self, &accepted) {
            self.peers.observe(Observation::Trying(sequence.clone()));
        }
        let position = Position { sequence, index: 0 };
        match procedure {
            Procedure::PerDomain => per_domain::start(self, accepted, position),
            // A PCE that serves the whole sequence has no other to share the work with.
            Procedure::Drpc if self.next_position(&position).is_some() => {
                drpc::start(self, accepted, position);
            }
            _ => brpc::on_request(self, accepted, brpc::VsptRequest::plain(position)),
        }
    }

    /// `passing_on` is the purpose of the reply if all that this PCE does is to pass it on.
    fn on_reply(&mut self, Waiting { accepted, then }: Waiting, reply: PcRep, passing_on: Purpose) {
        let is_broken = matches!(reply.body, ReplyBody::NoPath(NoPath::Unavailable { .. }));
        match then {
            Continuation::Sequence(then) => sequence_search::on_reply(self, accepted, then, reply),
            Continuation::Reentry(progress) => reentry::on_reply(self, accepted, progress, reply),
            Continuation::Multipoint(then) => {
                brpc::multipoint::on_reply(self, accepted, then, reply)
            }
            Continuation::SidDepth(search, sequence) => {
                sid_depth::on_reply(self, accepted, (search, sequence), reply);
            }
            Continuation::Brpc(stage) if matches!(reply.body, ReplyBody::Vspt(_)) => {
                brpc::on_vspt(self, &accepted, &stage, reply);
            }
            Continuation::SharedSrlgs(survey)
                if matches!(reply.body, ReplyBody::SharedSrlgs(_)) =>
            {
                drpc::shared_srlgs::on_reply(self, accepted, survey, reply.body);
            }
            Continuation::PerDomain(choice) if !is_broken => {
                per_domain::on_reply(self, accepted, choice, reply);
            }
            _ => {
                let relayed = accepted.reply(reply.body, reply.inexact);
                let relayed = PcRep { structure: reply.structure, ..relayed };
                accepted.send(&mut self.peers, relayed, passing_on);
            }
        }
    }

    /// Unless the procedure knows better, this is as if the peer had replied that it is unavailable.
    fn on_unreachable(&mut self, waiting: Waiting, why: NoPath, unsent: Option<Box<Message>>) {
        match (waiting.then, unsent) {
            (Continuation::Drpc(then), _) => drpc::on_unreachable(self, then, why),
            (Continuation::HandOver(domain), Some(unsent)) => {
                fspc::skip_unavailable_domain(self, waiting.accepted, domain, why, *unsent);
            }
            (then, _) => {
                let reply = waiting.accepted.reply(ReplyBody::NoPath(why), None);
                self.on_reply(Waiting { then, ..waiting }, reply, Purpose::ChainBroken);
            }
        }
    }

    /// Applies this PCE's policy to a request. The first result is needed even to refuse it.
    pub(super) fn judge(
        &self,
        from: Speaker,
        message: &PcReq,
    ) -> (Accepted, Result<(), ErrorKind>) {
        // What a PCE asks of itself falls under its policy for the peer that it is working for.
        let own_request = (from == self.peers.me).then(|| self.peers.own_request(message.id));
        let peer = own_request.flatten().map_or(from, |waiting| waiting.accepted.client);
        let (config, request) = (&self.known.config, &*message.request);
        let accepted = Accepted::new(from, message, config.structures_for(peer));
        (accepted, policy::admit(config, request, peer).and_then(|()| self.can_serve(message)))
    }

    fn can_serve(&self, PcReq { request, body, .. }: &PcReq) -> Result<(), ErrorKind> {
        let confidential = self.known.config.confidential;
        let gives_loose_hops = confidential == Confidentiality::Loose
            || confidential == Confidentiality::PathKey && !self.hidden.has_keys_left();
        let suits_per_domain = matches!(request.procedure, Procedure::Brpc | Procedure::PerDomain)
            && matches!(request.goal, Goal::Paths(_))
            && request.via.is_empty();
        let may_hide_a_loop = confidential != Confidentiality::None
            && request.options.reentry != Reentry::AllowLoops
            && body.sequence().is_some_and(|it| reentered(it).any(|domain| self.serves(domain)));
        if request.procedure == Procedure::Flat
            || !suits_per_domain && self.known.has_per_domain_only()
        {
            Err(ErrorKind::ProcedureUnsupported(request.procedure))
        } else if request.is_multipoint()
            && (confidential != Confidentiality::None || request.sr.is_some())
        {
            Err(ErrorKind::MultipointNotAllowed)
        } else if may_hide_a_loop {
            Err(ErrorKind::ReentryNotAllowed)
        } else if gives_loose_hops && !request.accepts_loose_hops && request.sr.is_none() {
            Err(ErrorKind::LooseHopsRefused)
        } else if body.domain().is_some_and(|domain| !self.serves(domain)) {
            Err(ErrorKind::Other(ErrorCode::UNRECOGNIZED_PARAMETER))
        } else {
            Ok(())
        }
    }

    pub(super) fn serves(&self, domain: DomainId) -> bool {
        self.peers.directory.serves(self.peers.me, domain)
    }

    /// The TED of a domain that it serves.
    pub(super) fn ted(&self, domain: DomainId) -> &'a Ted {
        &self.known.teds[self.known.teds.partition_point(|ted| ted.domain < domain)]
    }

    /// Where the next PCE downstream takes over from this one; `None` at the destination's PCE.
    pub(super) fn next_position(&self, own: &Position) -> Option<Position> {
        let end = self.peers.directory.consecutive_domains(&own.sequence, own.index).end;
        (end < own.sequence.len()).then(|| own.at(end))
    }

    pub(super) fn budget(&mut self, request: &PathRequest) -> &mut Budget {
        self.budget.get_or_insert(Budget::new(request.options.work_limit))
    }

    /// Sends a PCReq on behalf of `accepted`, and enters it in the table of pending requests.
    pub(super) fn ask(
        &mut self,
        to: Recipient,
        (body, purpose): (RequestBody, Purpose),
        accepted: Accepted,
        then: Continuation,
    ) {
        let request =
            PcReq { id: RequestId::UNASSIGNED, request: Arc::clone(&accepted.request), body };
        self.peers.ask(
            to,
            Message::Request(Box::new(request)),
            purpose,
            Waiting { accepted, then },
        );
    }

    /// A reply of this PCE's own, which owns up to the work limit if it was reached.
    pub(super) fn compose(
        &self,
        to: &Accepted,
        body: ReplyBody,
        inexact: Option<Inexact>,
    ) -> PcRep {
        let was_cut_short = self.budget.is_some_and(|budget| budget.is_exhausted());
        to.reply(body, inexact.max(was_cut_short.then_some(Inexact::Limit(Limit::Work))))
    }

    pub(super) fn reply(
        &mut self,
        to: &Accepted,
        body: ReplyBody,
        inexact: Option<Inexact>,
        purpose: Purpose,
    ) {
        let reply = self.compose(to, body, inexact);
        to.send(&mut self.peers, reply, purpose);
    }

    /// Shows the observer a table of paths that this PCE has made for `domain`.
    pub(super) fn report_table(
        &mut self,
        (kind, domain): (TreeKind, DomainId),
        accepted: &Accepted,
        position: Option<&Position>,
        entries: impl FnOnce() -> Vec<PathSet<Route>>,
    ) {
        self.peers.report(|| Finding::Table {
            kind,
            domain,
            position: position.cloned(),
            structure: accepted.applied.structure,
            entries: entries(),
        });
    }
}
