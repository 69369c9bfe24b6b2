//! The parent PCE (RFC 6805). It sees the domain map and the inter-domain links, and nothing inside
//! a domain. It proposes domain sequences here; its parts in H-PCE and DRPC lie with those.

mod map;
mod proposals;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::hpce::parent::{Failure, Gathering, Question};
use super::{
    Accepted, Action, ErrorKind, Incoming, Input, Numbering, Observation, Participant, Peers,
    Purpose, StateMachine, drpc, hpce, policy,
};
use crate::model::{
    Directory, DomainId, PceConfig, Procedure, Sequence, SequenceSearch, Speaker, Support,
};
use crate::pcep::{
    AttemptId, Limit, Message, NoPath, PathRequest, PcErr, PcReq, ReplyBody, RequestBody,
};
pub use map::DomainMap;
use proposals::{Proposals, domain_tree};

#[derive(Debug)]
pub struct Parent<'a> {
    config: &'a PceConfig,
    pub(super) map: &'a DomainMap,
    pub(super) peers: Peers<'a, Continuation>,
    /// Kept only so that the next sequence need not be worked out from the first one on.
    last_proposal: Option<Proposing>,
    /// Where a parent that lives for one message finds that, and leaves it.
    recent: Option<&'a RecentProposals>,
    /// H-PCE: the requests that wait for the children; `None` for one that is answered.
    pub(super) gatherings: Vec<Option<Gathering>>,
    /// DRPC: the runs whose failure it has passed on.
    pub(super) failed_runs: FxHashSet<AttemptId>,
}

/// What to do once a message of the parent's has been answered, or has failed to arrive.
#[derive(Debug)]
pub enum Continuation {
    PathList { gathering: usize, question: Question },
    DestinationStarted(Accepted, AttemptId),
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

/// How far the parents of one process have got with the last few requests for sequences.
#[derive(Debug, Default)]
pub struct RecentProposals(Mutex<VecDeque<Proposing>>);

impl RecentProposals {
    const MOST: usize = 64;

    fn lock(&self) -> MutexGuard<'_, VecDeque<Proposing>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, child: Speaker, request: &PathRequest, nth: u32) -> Option<Proposing> {
        let mut recent = self.lock();
        let fits = |it: &Proposing| (it.child, it.next) == (child, nth) && *it.request == *request;
        let index = recent.iter().position(fits)?;
        recent.remove(index)
    }

    fn keep(&self, proposing: Option<Proposing>) {
        let mut recent = self.lock();
        proposing.into_iter().for_each(|it| recent.push_front(it));
        recent.truncate(Self::MOST);
    }
}

impl StateMachine for Parent<'_> {
    fn handle(&mut self, peer: Speaker, input: Input) {
        use Continuation::{DestinationStarted, PathList};

        self.peers.receive(peer, input);
        while let Some(incoming) = self.peers.next_incoming() {
            match incoming {
                Incoming::Request(from, request) => self.on_request(from, *request),
                Incoming::Reply(PathList { gathering, question }, reply) => {
                    hpce::parent::on_result(self, gathering, question, Ok(*reply));
                }
                Incoming::Error(PathList { gathering, question }, error) => {
                    hpce::parent::on_result(self, gathering, question, Err(Failure::Error(error)));
                }
                Incoming::Unreachable(PathList { gathering, question }, why, _) => {
                    hpce::parent::on_result(
                        self,
                        gathering,
                        question,
                        Err(Failure::Unreachable(why)),
                    );
                }
                Incoming::Unreachable(DestinationStarted(accepted, attempt), why, _) => {
                    drpc::parent::report_missing(self, &accepted, attempt, why);
                }
                Incoming::Drpc(_, Message::Error(error)) => drpc::parent::pass_on(self, error),
                _ => {}
            }
        }
    }

    fn actions(&mut self) -> &mut Vec<Action> {
        &mut self.peers.actions
    }
}

impl Participant for Parent<'_> {
    fn awaited(&self) -> Vec<Speaker> {
        self.peers.awaited()
    }

    fn is_done(&self) -> bool {
        self.peers.is_idle()
    }
}

impl<'a> Parent<'a> {
    /// The same parent as one of many in a process.
    pub fn sharing(mut self, numbering: &'a Numbering, recent: &'a RecentProposals) -> Self {
        (self.peers.numbering, self.recent) = (Some(numbering), Some(recent));
        self
    }

    pub fn new(config: &'a PceConfig, map: &'a DomainMap, directory: &'a Directory) -> Self {
        // One that knows H-PCE says so even if it declines to be a parent, which is another error.
        let knows_hpce = config.support(Procedure::Hpce) != Support::Unrecognized;
        Self {
            config,
            map,
            peers: Peers::new(Speaker::Parent, directory, Some(config), knows_hpce),
            last_proposal: None,
            recent: None,
            gatherings: Vec::new(),
            failed_runs: FxHashSet::default(),
        }
    }

    /// Whether it tells the observer what it works out.
    pub fn reporting_findings(mut self, reports_findings: bool) -> Self {
        self.peers.reports_findings = reports_findings;
        self
    }

    fn on_request(&mut self, from: Speaker, message: PcReq) {
        let accepted = Accepted::new(from, &message, self.config.structures_for(from));
        let verdict = policy::admit(self.config, &message.request, from).map_err(|why| match why {
            ErrorKind::ProcedureUnsupported(_) => ErrorKind::NotAParent,
            other => other,
        });
        let request = &accepted.request;
        let wants_best =
            request.options.sequence_search == SequenceSearch::Best && !request.is_multipoint();
        match (message.body, verdict) {
            (RequestBody::Sequence { .. }, Ok(())) if wants_best => {
                hpce::parent::on_request(self, accepted);
            }
            (RequestBody::Sequence { nth, attempt }, Ok(())) => {
                self.propose(accepted, nth, attempt)
            }
            (RequestBody::Path(_), Ok(())) if accepted.request.procedure == Procedure::Hpce => {
                hpce::parent::on_request(self, accepted);
            }
            (RequestBody::StartDestination { attempt, sequence }, Ok(())) => {
                drpc::parent::start_destination(self, accepted, attempt, &sequence);
            }
            (RequestBody::StartDestination { attempt, sequence }, Err(why)) => {
                self.peers.observe(Observation::Refusing(why));
                let error = accepted.error(why.code(), Speaker::Parent);
                let error = Box::new(PcErr { attempt: Some((attempt, sequence)), ..error });
                self.peers.tell(from, Message::Error(error), Purpose::RaiseError);
            }
            (_, verdict) => {
                let unsupported = ErrorKind::ProcedureUnsupported(accepted.request.procedure);
                accepted.refuse(&mut self.peers, verdict.err().unwrap_or(unsupported));
            }
        }
    }

    /// Answers a request for a sequence (RFC 8685 section 3.3.1), or for a tree of domains.
    fn propose(&mut self, accepted: Accepted, nth: u32, attempt: Option<AttemptId>) {
        self.peers.compute();
        let (request, child, directory) =
            (&accepted.request, accepted.client, self.peers.directory);
        let proposed = if request.is_multipoint() {
            let is_root = |&it: &DomainId| {
                directory.serves(child, it) && request.constraints.allows_domain(it)
            };
            let root = request.sources[0].domains.iter().copied().find(is_root);
            root.ok_or(NoPath::NoSequence).and_then(|root| domain_tree(self.map, request, root))
        } else if let Some(recent) = self.recent {
            self.last_proposal = recent.take(child, request, nth);
            let proposed = self.nth_sequence(child, request, nth);
            recent.keep(self.last_proposal.take());
            proposed.map(|sequence| vec![sequence])
        } else {
            self.nth_sequence(child, request, nth).map(|sequence| vec![sequence])
        };
        let first = proposed.as_ref().ok().map(|sequences| sequences[0].clone());
        let body = proposed.map_or_else(ReplyBody::NoPath, ReplyBody::Sequences);
        accepted.send(&mut self.peers, accepted.reply(body, None), Purpose::ProposeSequence);
        // A sequence that starts at another PCE is handed to that one, which asks for itself.
        if let (Some(attempt), Some(sequence)) =
            (attempt, first.filter(|it| directory.serves(child, it[0])))
        {
            drpc::parent::start_destination(self, accepted, attempt, &sequence);
        }
    }

    fn nth_sequence(
        &mut self,
        child: Speaker,
        request: &Arc<PathRequest>,
        nth: u32,
    ) -> Result<Sequence, NoPath> {
        self.last_proposal
            .take_if(|last| last.child != child || last.request != *request || last.next > nth);
        let proposing = self.last_proposal.get_or_insert_with(|| Proposing {
            child,
            request: Arc::clone(request),
            next: 0,
            rest: Proposals::new(self.map, request),
        });
        loop {
            let sequence = proposing.rest.next(self.map, request)?;
            // A PCE tries each of its own domains alone before it asks.
            if sequence.len() == 1 && self.peers.directory.serves(child, sequence[0]) {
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
