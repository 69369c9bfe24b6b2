//! The path computation client (PCC): it asks, picks the best answer, and has hidden hops expanded.

use std::sync::Arc;

use super::ingress::best_answer::BestAnswer;
use super::node::{Awaits, Envelope, Event, Identity, Job, JobState, Recipient, Task};
use super::{Observation, Purpose, Verdict, structure_needed};
use crate::model::{
    Cost, DataStructure, Directory, DomainId, Domains, Metric, PathSet, Procedure, Route, Router,
    RouterId, SegmentId, Sequence, Speaker, Way,
};
use crate::pcep::{Inexact, Message, NoPath, Options, PathRequest, PcRep, RequestBody, RequestId};

/// The client's job: one request, until its [`Verdict`].
#[derive(Debug)]
pub struct Pcc {
    request: Arc<PathRequest>,
    sequence: Option<Sequence>,
    expands_hidden_hops: bool,
    /// Whether every request goes to one process, which passes on those that are meant for another.
    /// To the client that process is [`Speaker::Flat`].
    pub knows_one_process: bool,
    /// The parts of the request that are still to be asked, last first.
    parts: Vec<Arc<PathRequest>>,
    best: BestAnswer,
    structure: Option<DataStructure>,
    /// How many expansions are still awaited.
    expanding: usize,
    verdict: Option<Verdict>,
}

#[derive(Debug)]
pub enum Continuation {
    Start,
    /// A part of the request has been sent, and is meant for this PCE or its backup.
    Part(Speaker),
    Expansion(SegmentId),
}

impl JobState for Option<Pcc> {
    type Continuation = Continuation;
}

impl Pcc {
    pub const START: Continuation = Continuation::Start;

    /// A client for `request`, which is to be computed along `sequence` if there is one.
    pub fn new(
        request: PathRequest,
        sequence: Option<Sequence>,
        expands_hidden_hops: bool,
    ) -> Self {
        let sequence = sequence.filter(|_| request.procedure.follows_sequence());
        let request = Arc::new(as_sent(request, sequence.is_some()));
        Self {
            parts: parts(&request, sequence.is_some()),
            request,
            sequence,
            expands_hidden_hops,
            knows_one_process: false,
            best: BestAnswer::default(),
            structure: None,
            expanding: 0,
            verdict: None,
        }
    }

    pub fn identity(procedure: Procedure, directory: &Directory) -> Identity<'_> {
        let supports_hpce = procedure == Procedure::Hpce;
        Identity { me: Speaker::Pcc, directory, config: None, supports_hpce }
    }

    /// Has the job of `task` act on what has come for it.
    pub fn run(Task { job, state }: &mut Task<Option<Self>>, directory: &Directory) {
        while let Some(event) = job.next_event() {
            let Some(pcc) = state else { continue };
            pcc.on_event(job, directory, event);
            if let Some(verdict) = pcc.verdict.take_if(|_| pcc.expanding == 0) {
                job.observe(Observation::Concluded(Box::new(verdict)));
                *state = None;
            }
        }
    }

    fn on_event(
        &mut self,
        job: &mut Job<Continuation>,
        directory: &Directory,
        event: Event<Continuation>,
    ) {
        match event {
            Event::Resume(_) => self.ask_next_part(job, directory),
            Event::Answer(_, Message::Error(error)) => {
                (self.verdict, self.expanding) = (Some(Verdict::Refused(error)), 0);
            }
            Event::Answer(Continuation::Part(_), Message::Reply(reply)) => {
                self.structure = reply.structure.or(self.structure);
                self.best.add(reply.body, reply.inexact, self.request.goal.count());
                self.ask_next_part(job, directory);
            }
            Event::Unreachable(Continuation::Part(meant), why, _) => {
                self.best.add_failure(self.blaming(meant, why));
                self.ask_next_part(job, directory);
            }
            Event::Answer(Continuation::Expansion(id), Message::Reply(reply)) => {
                self.fill_in(id, &reply)
            }
            Event::Unreachable(Continuation::Expansion(id), why, _) => {
                self.fail_expansion(self.blaming(Speaker::Pce(id.pce), why));
            }
            _ => {}
        }
    }

    /// `why`, in which the one process that this client knows goes by the name of the `meant` PCE.
    fn blaming(&self, meant: Speaker, why: NoPath) -> NoPath {
        match why {
            NoPath::Unavailable { timed_out, .. } if self.knows_one_process => {
                NoPath::Unavailable { pce: meant, timed_out }
            }
            why => why,
        }
    }

    fn ask(
        &self,
        job: &mut Job<Continuation>,
        mut to: Recipient,
        message: Message,
        then: Continuation,
    ) {
        let (meant, purpose) = match then {
            Continuation::Expansion(id) => (Speaker::Pce(id.pce), Purpose::AskExpansion),
            Continuation::Part(meant) => (meant, Purpose::AskPath),
            Continuation::Start => return,
        };
        if self.knows_one_process {
            job.observe(Observation::Addressing(meant));
            to = Recipient::Speaker(Speaker::Flat);
        }
        let awaits = Some((Awaits::Reply, then));
        job.send(message, Envelope { to, purpose, on_behalf_of: None, awaits });
    }

    fn ask_next_part(&mut self, job: &mut Job<Continuation>, directory: &Directory) {
        if let Some(request) = self.parts.pop() {
            let (to, meant) = match first_domain(&request, self.sequence.as_ref()) {
                Some(domain) => {
                    (Recipient::Domain(domain), Speaker::Pce(directory.pces_of(domain)[0]))
                }
                None => (Recipient::Speaker(Speaker::Flat), Speaker::Flat),
            };
            let message = Message::request(request, RequestBody::Path(self.sequence.clone()));
            return self.ask(job, to, message, Continuation::Part(meant));
        }
        let (result, inexact) = std::mem::take(&mut self.best).finish();
        if let Some(sets) = result.as_ref().ok().filter(|_| self.expands_hidden_hops) {
            self.ask_for_hidden_hops(job, sets);
        }
        let unexpanded = result.as_ref().ok().filter(|_| self.expanding > 0).cloned();
        self.verdict =
            Some(Verdict::Answered { result, inexact, structure: self.structure, unexpanded });
    }

    /// RFC 5520 section 4. A loose hop is asked for as a path between its two ends, with the number
    /// that tells it from the others between them.
    fn ask_for_hidden_hops(&mut self, job: &mut Job<Continuation>, sets: &[PathSet<Route>]) {
        let mut asked = Vec::new();
        for (from, hop) in sets.iter().flat_map(|set| &set.paths).flat_map(Route::steps) {
            let Some(segment) = hop.hidden().filter(|segment| !asked.contains(segment)) else {
                continue;
            };
            let message = match (hop.way, from.zip(hop.router)) {
                (Way::Loose(_), Some(ends)) => {
                    Message::request(self.between(ends), RequestBody::LooseSegment(segment.number))
                }
                _ => Message::KeyRequest { id: RequestId::UNASSIGNED, key: segment },
            };
            let to = Recipient::Speaker(Speaker::Pce(segment.pce));
            self.ask(job, to, message, Continuation::Expansion(segment));
            asked.push(segment);
        }
        self.expanding = asked.len();
    }

    /// An ordinary request for one path between two routers, under the same constraints.
    fn between(&self, (from, to): (RouterId, RouterId)) -> Arc<PathRequest> {
        let end = |id| Router { id, domains: Domains::new() };
        Arc::new(PathRequest {
            metric: self.request.metric,
            constraints: self.request.constraints.clone(),
            bounds: self.request.bounds.at_any_depth(),
            ..PathRequest::between(end(from), end(to), Procedure::Flat)
        })
    }

    fn fill_in(&mut self, segment: SegmentId, reply: &PcRep) {
        let Some(revealed) = reply.body.routes().next() else {
            return self.fail_expansion(reply.body.no_path().unwrap_or(NoPath::Unsatisfied));
        };
        self.expanding = self.expanding.saturating_sub(1);
        if let Some(Verdict::Answered { result: Ok(sets), .. }) = &mut self.verdict {
            for route in sets.iter_mut().flat_map(|set| &mut set.paths) {
                if let Some(at) = route.hops.iter().position(|hop| hop.hidden() == Some(segment)) {
                    // The head end still pushes the one label that it was given for the segment.
                    let mut hops = revealed.hops.clone();
                    hops.iter_mut().take(1).for_each(|first| first.sid = route.hops[at].sid);
                    route.hops.splice(at..=at, hops);
                }
            }
        }
    }

    /// RFC 5520 section 4: an LSP whose hidden hops cannot be had is not set up.
    fn fail_expansion(&mut self, why: NoPath) {
        self.expanding = self.expanding.saturating_sub(1);
        if let Some(Verdict::Answered { result: result @ Ok(_), inexact, .. }) = &mut self.verdict {
            // A path round that PCE's domain may exist.
            (*result, *inexact) = (Err(why), Some(Inexact::MissingPce));
        }
    }
}

/// The request as it goes on the wire: with the data structure that it needs, one bound for each
/// metric, and only the options that bear on its procedure.
pub fn as_sent(mut request: PathRequest, has_sequence: bool) -> PathRequest {
    request.bounds.max_labels = request.sr.and_then(|sr| sr.max_labels());
    if let Some(needed) = structure_needed(request.goal, request.bounds, request.procedure) {
        request.structure.get_or_insert(needed).is_required |= needed.is_required;
    }
    // A receiver heeds only the first bound of a type (RFC 5440 section 7.8).
    let bounds = &mut request.bounds;
    let on_cost = match request.metric {
        Metric::Hops => bounds.max_hops.take().map(Cost::from),
        Metric::Delay => bounds.max_delay.take().map(|delay| delay.0),
        Metric::Te | Metric::Igp => None,
    };
    bounds.max_cost = bounds.max_cost.into_iter().chain(on_cost).min();

    let (given, procedure) = (request.options, request.procedure);
    let mut options = Options { work_limit: given.work_limit, ..Options::default() };
    if procedure.follows_sequence() && !has_sequence {
        (options.sequence_search, options.max_sequences) =
            (given.sequence_search, given.max_sequences);
    }
    match procedure {
        Procedure::Drpc => {
            (options.stitch, options.selector, options.trigger) =
                (given.stitch, given.selector, given.trigger);
        }
        Procedure::Fspc => options.expand_domain = given.expand_domain,
        _ => {}
    }
    if request.constraints.bidirectional && matches!(procedure, Procedure::Brpc | Procedure::Drpc) {
        options.reverse_links = given.reverse_links;
    }
    PathRequest { options, ..request }
}

/// Splits "any of" lists where one computation cannot cover them: a sequence has one first and one
/// last domain, and a forward search one starting PCE.
fn parts(request: &Arc<PathRequest>, has_sequence: bool) -> Vec<Arc<PathRequest>> {
    let seeks_sequence =
        request.procedure.follows_sequence() && !has_sequence && !request.is_multipoint();
    let splits_sources = seeks_sequence || request.procedure == Procedure::Fspc;
    if !splits_sources || request.sources.len() + request.destinations.len() == 2 {
        return vec![Arc::clone(request)];
    }
    let destinations = match seeks_sequence {
        true => by_domains(&request.destinations),
        false => vec![request.destinations.clone()],
    };
    let mut parts = Vec::new();
    for sources in by_domains(&request.sources) {
        for destinations in &destinations {
            let (sources, destinations) = (sources.clone(), destinations.clone());
            parts.push(Arc::new(PathRequest {
                sources,
                destinations,
                ..PathRequest::clone(request)
            }));
        }
    }
    parts.reverse();
    parts
}

fn by_domains(routers: &[Router]) -> Vec<Vec<Router>> {
    let mut sorted = routers.to_vec();
    sorted.sort_by(|a, b| a.domains.cmp(&b.domains));
    sorted.chunk_by(|a, b| a.domains == b.domains).map(<[Router]>::to_vec).collect()
}

/// The domain whose PCE is to be asked; `None` for the reference. A source that is an ABR prefers a
/// domain that holds the destination too.
pub(super) fn first_domain(request: &PathRequest, sequence: Option<&Sequence>) -> Option<DomainId> {
    let drawbacks = |domain: &DomainId| {
        let is_excluded = !request.constraints.allows_domain(*domain);
        (is_excluded, !request.destinations[0].domains.contains(domain))
    };
    match sequence {
        _ if request.procedure == Procedure::Flat => None,
        Some(sequence) => Some(sequence[0]),
        None => request.sources[0].domains.iter().copied().min_by_key(drawbacks),
    }
}
