//! The parent PCE (RFC 6805). It sees the domain map and the inter-domain links, and nothing inside
//! a domain. It proposes domain sequences here; its parts in H-PCE and DRPC lie with those.

mod map;
mod proposals;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ingress::locate;
use super::node::{Event, Identity, Job, JobState, Recipient, Requester, Task, policy};
use super::procedure::hpce::parent::{Failure, Gathering, Question};
use super::procedure::{drpc, hpce};
use super::{ErrorKind, Observation, Purpose, Query, RunsOn};
use crate::model::{
    Directory, DomainId, Domains, PceConfig, Procedure, RouterId, Sequence, SequenceSearch,
    Speaker, Support,
};
use crate::pcep::{
    AttemptId, Limit, Message, NoPath, PathRequest, PcErr, PcRep, PcReq, ReplyBody, RequestBody,
};
pub use map::DomainMap;
use proposals::{Proposals, domain_tree};

/// The parent at work on one job.
pub struct Parent<'a> {
    config: &'a PceConfig,
    pub(super) map: &'a DomainMap,
    pub(super) directory: &'a Directory,
    pub(super) job: &'a mut Job<Continuation>,
    pub(super) state: &'a mut ParentJob,
}

/// What the parent keeps of one computation.
#[derive(Debug, Default)]
pub struct ParentJob {
    /// Kept only so that the next sequence need not be worked out from the first one on.
    last_proposal: Option<Box<Proposing>>,
    locating: Option<Box<Locating>>,
    /// H-PCE: the requests that wait for the children; `None` for one that is answered.
    pub(super) gatherings: Vec<Option<Gathering>>,
    /// DRPC: the runs whose failure it has passed on.
    pub(super) failed_runs: FxHashSet<AttemptId>,
}

/// What to do once a message of the parent's has been answered, or has failed to arrive.
#[derive(Debug)]
pub enum Continuation {
    PathList {
        gathering: usize,
        question: Question,
    },
    DestinationStarted(Query, AttemptId),
    /// A child has been asked whether it holds this router.
    Holds(RouterId, DomainId),
    /// A client has asked the parent itself, and has not said where this router lies.
    Locate(Query, RouterId, Box<PcReq>),
    Nothing,
}

/// The sequences for one request of one child.
#[derive(Debug)]
struct Proposing {
    child: Speaker,
    request: Arc<PathRequest>,
    /// The number of the one that `rest` gives next.
    next: u32,
    rest: Proposals,
}

/// A question for the domain of a router, while the children are asked.
#[derive(Debug)]
struct Locating {
    question: Query,
    router: RouterId,
    awaited: usize,
    /// The first child that could not be asked.
    failure: Option<NoPath>,
    /// The domains whose PCEs have not understood the question.
    undecided: Domains,
}

impl JobState for ParentJob {
    type Continuation = Continuation;

    /// Most computations need only the first sequence, and that one is soon found again.
    fn remembers(&self) -> bool {
        !self.failed_runs.is_empty() || self.last_proposal.as_ref().is_some_and(|it| it.next > 1)
    }
}

impl<'a> Parent<'a> {
    pub fn identity(config: &'a PceConfig, directory: &'a Directory) -> Identity<'a> {
        // One that knows H-PCE says so even if it declines to be a parent, which is another error.
        let supports_hpce = config.support(Procedure::Hpce) != Support::Unrecognized;
        Identity { me: Speaker::Parent, directory, config: Some(config), supports_hpce }
    }

    /// Has the job of `task` act on what has come for it.
    pub fn run(
        Task { job, state }: &'a mut Task<ParentJob>,
        config: &'a PceConfig,
        map: &'a DomainMap,
        directory: &'a Directory,
    ) {
        let mut parent = Self { config, map, directory, job, state };
        while let Some(event) = parent.job.next_event() {
            match event {
                Event::Message(from, Message::Request(request)) => {
                    parent.on_request(from, *request)
                }
                Event::Message(from, Message::Error(error)) => {
                    drpc::parent::pass_on(&mut parent, from, error);
                }
                Event::Answer(then, Message::Reply(reply)) => parent.on_result(then, Ok(*reply)),
                Event::Answer(then, Message::Error(error)) => {
                    parent.on_result(then, Err(Failure::Error(error)));
                }
                Event::Unreachable(then, why, _) => {
                    parent.on_result(then, Err(Failure::Unreachable(why)));
                }
                _ => {}
            }
        }
    }

    fn on_result(&mut self, then: Continuation, result: Result<PcRep, Failure>) {
        match (then, result) {
            (Continuation::PathList { gathering, question }, result) => {
                hpce::parent::on_result(self, gathering, question, result);
            }
            (Continuation::DestinationStarted(query, attempt), Err(Failure::Unreachable(why))) => {
                drpc::parent::report_missing(self, &query, attempt, why);
            }
            (Continuation::Holds(router, domain), result) => self.on_claim(router, domain, result),
            (Continuation::Locate(query, router, message), Ok(reply)) => {
                let completed = locate::complete(self.job, &query, *message, router, reply.body);
                completed.into_iter().for_each(|it| self.on_request(query.requester, it));
            }
            _ => {}
        }
    }

    /// Answers a `question` for the domains of `router`, if need be by asking every child.
    fn find(&mut self, question: Query, router: RouterId) {
        let requester = question.requester;
        if self.config.refuses.contains(&requester.peer.speaker) {
            return locate::answer(self.job, &question, Domains::new());
        } else if let Some(node) = self.map.boundary_node(router) {
            return locate::answer(self.job, &question, node.router.domains.clone());
        }
        let (message, awaited) = (locate::question(router), self.map.domain_count());
        self.state.locating = Some(Box::new(Locating {
            question,
            router,
            awaited,
            failure: None,
            undecided: Domains::new(),
        }));
        for domain in self.directory.domains() {
            let (to, then) = (Recipient::Domain(domain), Continuation::Holds(router, domain));
            self.job.ask(to, message.clone(), Purpose::AskSequence, requester, then);
        }
    }

    /// A router that is no boundary node lies in one domain, so the first to claim it is enough.
    fn on_claim(&mut self, router: RouterId, domain: DomainId, result: Result<PcRep, Failure>) {
        let Some(mut locating) = self.state.locating.take_if(|it| it.router == router) else {
            return;
        };
        locating.awaited -= 1;
        match &result {
            Err(Failure::Unreachable(why)) => _ = locating.failure.get_or_insert(*why),
            Ok(reply) if reply.body.no_path() == Some(NoPath::NoSequence) => {}
            _ => locating.undecided.push(domain),
        }
        let body = match result.map(|reply| reply.body) {
            Ok(found @ ReplyBody::Sequences(_)) => found,
            _ if locating.awaited > 0 => return self.state.locating = Some(locating),
            _ if let (None, &[only]) = (locating.failure, &locating.undecided[..]) => {
                ReplyBody::Sequences(vec![Sequence::from([only])])
            }
            _ => ReplyBody::NoPath(locating.failure.unwrap_or(NoPath::Unsatisfied)),
        };
        let question = locating.question;
        question.send(self.job, question.reply(body, None), Purpose::ProposeSequence);
    }

    fn on_request(&mut self, from: Requester, message: PcReq) {
        let peer = from.peer.speaker;
        let query = Query::of(from, &message, self.config.structures_for(peer));
        if let Some(router) = locate::sought(&message) {
            return self.find(query, router);
        } else if let Some(router) = locate::unlocated(&message) {
            let then = Continuation::Locate(query.clone(), router, Box::new(message));
            let requester = self.job.call(from, then);
            return self.find(Query { requester, ..query }, router);
        }
        let verdict = policy::admit(self.config, &message.request, peer).map_err(|why| match why {
            ErrorKind::ProcedureUnsupported(_) => ErrorKind::NotAParent,
            other => other,
        });
        let request = &query.request;
        let wants_best =
            request.options.sequence_search == SequenceSearch::Best && !request.is_multipoint();
        match (message.body, verdict) {
            (RequestBody::Sequence { .. }, Ok(())) if wants_best => {
                hpce::parent::on_request(self, query);
            }
            (RequestBody::Sequence { nth, attempt }, Ok(())) => self.propose(query, nth, attempt),
            (RequestBody::Path(_), Ok(())) if query.request.procedure == Procedure::Hpce => {
                hpce::parent::on_request(self, query);
            }
            (RequestBody::StartDestination { attempt, sequence }, Ok(())) => {
                drpc::parent::start_destination(self, query, attempt, &sequence);
            }
            (RequestBody::StartDestination { attempt, sequence }, Err(why)) => {
                self.job.observe(Observation::Refusing(why));
                let error = query.error(why.code(), Speaker::Parent);
                let error = PcErr { attempt: Some((attempt, sequence)), ..error };
                self.job.tell_back(from, error.into(), Purpose::RaiseError);
            }
            (_, verdict) => {
                let unsupported = ErrorKind::ProcedureUnsupported(query.request.procedure);
                query.refuse(self.job, verdict.err().unwrap_or(unsupported));
            }
        }
    }

    /// Answers a request for a sequence (RFC 8685 section 3.3.1), or for a tree of domains.
    fn propose(&mut self, query: Query, nth: u32, attempt: Option<AttemptId>) {
        self.job.compute(RunsOn::DomainMap);
        let (request, child, directory) =
            (&query.request, query.requester.peer.speaker, self.directory);
        let proposed = if request.is_multipoint() {
            let is_root = |&it: &DomainId| {
                directory.serves(child, it) && request.constraints.allows_domain(it)
            };
            let root = request.sources[0].domains.iter().copied().find(is_root);
            root.ok_or(NoPath::NoSequence).and_then(|root| domain_tree(self.map, request, root))
        } else {
            self.nth_sequence(child, request, nth).map(|sequence| vec![sequence])
        };
        let first = proposed.as_ref().ok().map(|sequences| sequences[0].clone());
        let body = proposed.map_or_else(ReplyBody::NoPath, ReplyBody::Sequences);
        query.send(self.job, query.reply(body, None), Purpose::ProposeSequence);
        // A sequence that starts at another PCE is handed to that one, which asks for itself.
        if let (Some(attempt), Some(sequence)) =
            (attempt, first.filter(|it| directory.serves(child, it[0])))
        {
            drpc::parent::start_destination(self, query, attempt, &sequence);
        }
    }

    fn nth_sequence(
        &mut self,
        child: Speaker,
        request: &Arc<PathRequest>,
        nth: u32,
    ) -> Result<Sequence, NoPath> {
        let last_proposal = &mut self.state.last_proposal;
        last_proposal
            .take_if(|last| last.child != child || last.request != *request || last.next > nth);
        let proposing = last_proposal.get_or_insert_with(|| {
            Box::new(Proposing {
                child,
                request: Arc::clone(request),
                next: 0,
                rest: Proposals::new(self.map, request),
            })
        });
        loop {
            let sequence = proposing.rest.next(self.map, request)?;
            // A PCE tries each of its own domains alone before it asks.
            if sequence.len() == 1 && self.directory.serves(child, sequence[0]) {
                continue;
            }
            proposing.next += 1;
            if proposing.next > request.options.max_sequences {
                return Err(NoPath::GaveUp(Limit::Sequences));
            } else if proposing.next > nth {
                return Ok(sequence);
            }
        }
    }
}
