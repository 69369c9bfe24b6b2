//! The PCE of one or more domains: which procedure gets each message, and what they all share.

use std::sync::Arc;

use super::ingress::sequence_search::Continuation::LastResort;
use super::ingress::{self, locate, reentry, sequence_search, shared_srlgs};
use super::node::{Event, Identity, Job, JobState, Recipient, Requester, Task, policy};
use super::procedure::{brpc, drpc, fspc, hpce, per_domain};
use super::{ErrorKind, Finding, Purpose, Query, Segment, SegmentStore, Ted, TreeKind, pcc};
use crate::model::{
    Confidentiality, Directory, DomainId, Goal, PathSet, PceConfig, PceId, Procedure, Route,
    RouterId, Sequence, Speaker, StructurePolicy, Support, reentered,
};
use crate::pcep::{
    ErrorCode, Inexact, Limit, Message, NoPath, PathRequest, PcErr, PcRep, PcReq, Position,
    Reentry, ReplyBody, RequestBody,
};

/// What a PCE knows before any message. Many jobs may use it at once.
#[derive(Debug)]
pub struct PceKnowledge {
    pub id: PceId,
    pub config: PceConfig,
    /// One for each domain that it serves, in ascending order of domain.
    pub teds: Vec<Ted>,
    /// The PCEs with which it keeps a standing session, in ascending order.
    pub neighbours: Vec<PceId>,
}

/// What the procedures keep of one computation.
#[derive(Debug, Default)]
pub struct PceJob {
    pub(super) drpc: drpc::State,
    pub(super) fspc: fspc::State,
    pub(super) multipoint: brpc::multipoint::State,
    pub(super) per_domain: per_domain::State,
}

/// A PCE at work on one job.
pub struct Pce<'a> {
    pub(super) known: &'a PceKnowledge,
    pub(super) directory: &'a Directory,
    pub(super) hidden: &'a mut SegmentStore,
    pub(super) job: &'a mut Job<Waiting>,
    pub(super) state: &'a mut PceJob,
}

/// A procedure that waits for an answer.
#[derive(Debug)]
pub struct Waiting {
    /// The request on whose behalf it has asked.
    pub(super) query: Query,
    pub(super) then: Continuation,
}

/// What to do with the answer.
#[derive(Debug)]
pub(super) enum Continuation {
    /// Pass it on to the requester.
    Relay,
    /// It says where this router lies, which this request has left out.
    Locate(RouterId, Box<PcReq>),
    Sequence(sequence_search::Continuation),
    Reentry(Box<reentry::Progress>),
    Brpc(brpc::VsptRequest),
    Multipoint(brpc::multipoint::Continuation),
    Drpc(drpc::Continuation),
    SharedSrlgs(Box<shared_srlgs::Progress>),
    /// FSPC: the same as `Relay`, unless this domain's PCEs cannot be reached.
    HandOver(DomainId),
    PerDomain(Box<per_domain::Choice>),
}

impl PceKnowledge {
    pub fn identity<'a>(&'a self, directory: &'a Directory) -> Identity<'a> {
        let supports_hpce = self.config.support(Procedure::Hpce) == Support::Supported
            && !self.has_per_domain_only();
        Identity { me: Speaker::Pce(self.id), directory, config: Some(&self.config), supports_hpce }
    }

    fn has_per_domain_only(&self) -> bool {
        self.teds.iter().any(|ted| ted.is_per_domain_only)
    }
}

impl JobState for PceJob {
    type Continuation = Waiting;

    fn is_waiting(&self) -> bool {
        self.drpc.is_waiting()
    }

    fn remembers(&self) -> bool {
        self.drpc.remembers() || self.fspc.remembers() || self.per_domain.remembers()
    }
}

impl<'a> Pce<'a> {
    /// Has the job of `task` act on what has come for it. `hidden` holds the PCE's path keys.
    pub fn run(
        task: &'a mut Task<PceJob>,
        known: &'a PceKnowledge,
        directory: &'a Directory,
        hidden: &'a mut SegmentStore,
    ) {
        let mut pce = Self { known, directory, hidden, job: &mut task.job, state: &mut task.state };
        while let Some(event) = pce.job.next_event() {
            pce.on_event(event);
        }
    }

    fn on_event(&mut self, event: Event<Waiting>) {
        match event {
            Event::Message(from, message) if message.is_request() => {
                let me = self.known;
                match self.hidden.expand(me.id, &me.config, from.peer.speaker, &message) {
                    Some(reply) => self.job.answer(from, reply.into(), Purpose::Expansion),
                    None if let Message::Request(it) = message => self.on_request(from, *it),
                    None => {}
                }
            }
            Event::Message(from, message) => drpc::on_message(self, from, message),
            Event::Answer(waiting, Message::Reply(reply)) => {
                self.on_reply(waiting, *reply, Purpose::RelayReply);
            }
            Event::Answer(waiting, Message::Error(error)) => self.on_error(waiting, &error),
            Event::Answer(waiting, given_back) => {
                fspc::on_transfer(self, waiting.query, given_back);
            }
            Event::Unreachable(waiting, why, unsent) => self.on_unreachable(waiting, why, unsent),
            Event::Resume(Waiting { then: Continuation::Drpc(then), .. }) => {
                drpc::resume(self, then)
            }
            Event::Resume(_) => {}
            Event::OutOfTime => drpc::on_out_of_time(self),
        }
    }

    fn on_request(&mut self, from: Requester, message: PcReq) {
        let query = Query::of(from, &message, self.policy_for(from));
        if let Some(router) = locate::sought(&message) {
            return self.say_where(&query, router);
        } else if let Some(router) = locate::unlocated(&message) {
            let then = Continuation::Locate(router, Box::new(message));
            let (parent, question) =
                (Recipient::Speaker(Speaker::Parent), locate::question(router));
            return self.job.ask(
                parent,
                question,
                Purpose::AskSequence,
                from,
                Waiting { query, then },
            );
        } else if let Some(ingress) = self.other_ingress(from, &message) {
            let ingress = Recipient::Domain(ingress);
            return self.ask(ingress, message.body, Purpose::Delegate, query, Continuation::Relay);
        }
        let verdict = self.admit(&query, message.body.sequence());
        let verdict = verdict.and_then(|()| self.check_serves(message.body.domain()));
        match (message.body, verdict) {
            // DRPC has its own way of raising errors.
            (RequestBody::Drpc { attempt, position }, verdict) => {
                drpc::on_request(self, drpc::Role { attempt, position, query }, verdict);
            }
            (_, Err(why)) => query.refuse(self.job, why),
            (body, Ok(())) => self.serve(query, body),
        }
    }

    fn serve(&mut self, query: Query, body: RequestBody) {
        match body {
            RequestBody::Path(sequence) => ingress::start(self, query, sequence),
            RequestBody::Vspt { position, ivspt } => {
                let asked = brpc::VsptRequest { position, ivspt };
                brpc::on_request(self, query, asked);
            }
            RequestBody::Subtrees { branches, domain } => {
                brpc::multipoint::on_request(self, query, branches, domain);
            }
            RequestBody::Search(search) => fspc::on_request(self, query, search),
            RequestBody::PathList(domain) => hpce::list_paths(self, &query, domain),
            RequestBody::Ways(asked) => hpce::ways::list(self, &query, &asked),
            RequestBody::Onward { position, entry, passed } => {
                per_domain::on_request(self, query, position, entry, passed);
            }
            _ => query.refuse(self.job, ErrorKind::NotAParent),
        }
    }

    /// A child speaks only for its own domains.
    fn say_where(&mut self, question: &Query, router: RouterId) {
        let may_ask = !self.refuses(question.requester.peer.speaker);
        let holders = self.known.teds.iter().filter(|ted| may_ask && ted.holds(router));
        locate::answer(self.job, question, holders.map(|ted| ted.domain).collect());
    }

    /// A real client may know of one PCE only, and so ask it for a path that starts in another's
    /// domain. This is that domain.
    fn other_ingress(&self, from: Requester, message: &PcReq) -> Option<DomainId> {
        match &message.body {
            RequestBody::Path(sequence) if from.is_client() && !self.refuses(Speaker::Pcc) => {
                let first = pcc::first_domain(&message.request, sequence.as_ref());
                first.filter(|&domain| !self.serves(domain))
            }
            _ => None,
        }
    }

    /// `passing_on` is the purpose of the reply if all that this PCE does is to pass it on.
    fn on_reply(&mut self, Waiting { query, then }: Waiting, reply: PcRep, passing_on: Purpose) {
        let is_broken = matches!(reply.body, ReplyBody::NoPath(NoPath::Unavailable { .. }));
        match then {
            Continuation::Locate(router, message) => {
                let completed = locate::complete(self.job, &query, *message, router, reply.body);
                completed.into_iter().for_each(|it| self.on_request(query.requester, it));
            }
            Continuation::Sequence(then) => sequence_search::on_reply(self, query, then, reply),
            Continuation::Reentry(progress) => reentry::on_reply(self, query, progress, reply),
            Continuation::Multipoint(then) => {
                brpc::multipoint::on_reply(self, query, then, reply);
            }
            Continuation::Brpc(stage)
                if matches!(reply.body, ReplyBody::Vspt(_) | ReplyBody::Paths(_)) =>
            {
                brpc::on_vspt(self, &query, &stage, reply);
            }
            Continuation::SharedSrlgs(progress) => {
                shared_srlgs::on_reply(self, query, progress, reply);
            }
            Continuation::PerDomain(choice) if !is_broken => {
                per_domain::on_reply(self, query, choice, reply);
            }
            _ => {
                let relayed = query.reply(reply.body, reply.inexact);
                let relayed = PcRep { structure: reply.structure, ..relayed };
                query.send(self.job, relayed, passing_on);
            }
        }
    }

    fn on_error(&mut self, Waiting { query, then }: Waiting, error: &PcErr) {
        match then {
            Continuation::Multipoint(then) => brpc::multipoint::on_error(self, &query, then, error),
            Continuation::Sequence(LastResort(progress)) => {
                sequence_search::on_last_resort_refused(self, query, progress);
            }
            _ => query.relay_error(self.job, error),
        }
    }

    /// Unless the procedure knows better, this is as if the peer had replied that it is unavailable.
    fn on_unreachable(&mut self, waiting: Waiting, why: NoPath, unsent: Option<Message>) {
        match (waiting.then, unsent) {
            (Continuation::Drpc(then), _) => drpc::on_unreachable(self, then, why),
            (Continuation::HandOver(domain), Some(unsent)) => {
                fspc::skip_unavailable_domain(self, waiting.query, domain, why, unsent);
            }
            (then, _) => {
                let reply = waiting.query.reply(ReplyBody::NoPath(why), None);
                self.on_reply(Waiting { then, ..waiting }, reply, Purpose::ChainBroken);
            }
        }
    }

    pub(super) fn policy_for(&self, requester: Requester) -> &'a StructurePolicy {
        self.known.config.structures_for(requester.peer.speaker)
    }

    /// Whether this PCE's policy lets it serve a request, along `sequence` if there is one.
    pub(super) fn admit(
        &self,
        query: &Query,
        sequence: Option<&Sequence>,
    ) -> Result<(), ErrorKind> {
        let request = &*query.request;
        policy::admit(&self.known.config, request, query.requester.peer.speaker)?;
        let confidential = self.known.config.confidential;
        let gives_loose_hops = confidential == Confidentiality::Loose
            || confidential == Confidentiality::PathKey && !self.hidden.has_keys_left();
        let suits_per_domain = matches!(request.procedure, Procedure::Brpc | Procedure::PerDomain)
            && matches!(request.goal, Goal::Paths(_))
            && request.via.is_empty();
        let may_hide_a_loop = confidential != Confidentiality::None
            && request.options.reentry != Reentry::AllowLoops
            && sequence.is_some_and(|it| reentered(it).any(|domain| self.serves(domain)));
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
        } else {
            Ok(())
        }
    }

    /// A request may name a `domain` in which this PCE is to compute.
    pub(super) fn check_serves(&self, domain: Option<DomainId>) -> Result<(), ErrorKind> {
        let is_served = domain.is_none_or(|domain| self.serves(domain));
        is_served.then_some(()).ok_or(ErrorKind::Other(ErrorCode::UNRECOGNIZED_PARAMETER))
    }

    pub(super) fn refuses(&self, peer: Speaker) -> bool {
        self.known.config.refuses.contains(&peer)
    }

    pub(super) fn serves(&self, domain: DomainId) -> bool {
        self.directory.serves(self.job.me, domain)
    }

    /// The TED of a domain that it serves.
    pub(super) fn ted(&self, domain: DomainId) -> &'a Ted {
        &self.known.teds[self.known.teds.partition_point(|ted| ted.domain < domain)]
    }

    /// Where the next PCE downstream takes over from this one; `None` at the destination's PCE.
    pub(super) fn next_position(&self, own: &Position) -> Option<Position> {
        let end = self.directory.consecutive_domains(&own.sequence, own.index).end;
        (end < own.sequence.len()).then(|| own.at(end))
    }

    /// Sends a PCReq on behalf of `query`. What comes of it comes with `then`.
    pub(super) fn ask(
        &mut self,
        to: Recipient,
        body: RequestBody,
        purpose: Purpose,
        query: Query,
        then: Continuation,
    ) {
        let message = Message::request(Arc::clone(&query.request), body);
        self.job.ask(to, message, purpose, query.requester, Waiting { query, then });
    }

    /// A reply of this PCE's own, which owns up to the work limit if it was reached.
    pub(super) fn compose(&self, to: &Query, body: ReplyBody, inexact: Option<Inexact>) -> PcRep {
        let was_cut_short = self.job.is_cut_short();
        to.reply(body, inexact.max(was_cut_short.then_some(Inexact::Limit(Limit::Work))))
    }

    pub(super) fn reply(
        &mut self,
        to: &Query,
        body: ReplyBody,
        inexact: Option<Inexact>,
        purpose: Purpose,
    ) {
        let reply = self.compose(to, body, inexact);
        to.send(self.job, reply, purpose);
    }

    /// Gives `route`, which lies within `ted`, any labels asked for, and hides what policy says.
    pub(super) fn conceal(&mut self, route: Route, ted: &Ted, request: &PathRequest) -> Route {
        let how = self.known.config.confidential;
        let labelled = |mut route: Route| {
            if request.sr.is_some() {
                ted.add_labels(&mut route);
            }
            route
        };
        let counted = |mut route: Route| {
            route.total.labels = request.sr_limits().map_or(0, |sr| sr.depth(route.sids()));
            route
        };
        if how == Confidentiality::None {
            return counted(labelled(route));
        }
        let in_sight = ted.in_sight(request);
        let stays_visible = |router| in_sight.binary_search(&router).is_ok();
        let (mut hops, mut start) = (Vec::new(), route.start);
        for run in route.hops.split_inclusive(|hop| hop.router.is_some_and(stays_visible)) {
            let route = labelled(Route::new(start, run.to_vec()));
            start = route.end();
            let segment = Segment { domain: ted.domain, metric: request.metric, route };
            hops.push(self.hidden.hide(self.job, segment, self.known.id, how));
        }
        counted(Route { hops, ..route })
    }

    /// Shows the observer a table of paths that this PCE has made for `domain`.
    pub(super) fn report_table(
        &mut self,
        kind: TreeKind,
        domain: DomainId,
        query: &Query,
        position: Option<&Position>,
        entries: impl FnOnce() -> Vec<PathSet<Route>>,
    ) {
        self.job.report(|| Finding::Table {
            kind,
            domain,
            position: position.cloned(),
            structure: query.applied.structure,
            entries: entries(),
        });
    }
}
