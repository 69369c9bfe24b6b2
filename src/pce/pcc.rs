//! The path computation client (PCC): it asks, picks the best answer, and has hidden hops expanded.

use std::sync::Arc;

use super::best_answer::BestAnswer;
use super::peers::Recipient;
use super::{Action, Incoming, Input, Numbering, Peers, Purpose, StateMachine, structure_needed};
use crate::model::{
    Cost, DataStructure, Directory, DomainId, Domains, Metric, PathSet, Procedure, Route, Router,
    RouterId, SegmentId, Sequence, Speaker, Way,
};
use crate::pcep::{
    Inexact, Message, NoPath, Options, PathRequest, PcErr, PcRep, PcReq, RequestBody, RequestId,
};

/// What the PCC is left with.
#[derive(Debug, Clone)]
pub enum Verdict {
    Answered {
        result: Result<Vec<PathSet<Route>>, NoPath>,
        inexact: Option<Inexact>,
        /// The DS object of the answer.
        structure: Option<DataStructure>,
        /// The paths as they arrived, if hidden hops were then expanded.
        unexpanded: Option<Vec<PathSet<Route>>>,
    },
    Refused(Box<PcErr>),
}

#[derive(Debug)]
pub struct Pcc<'a> {
    peers: Peers<'a, Continuation>,
    request: Arc<PathRequest>,
    sequence: Option<Sequence>,
    expands_hidden_hops: bool,
    /// The parts of the request that are still to be asked, last first.
    parts: Vec<Arc<PathRequest>>,
    best: BestAnswer,
    structure: Option<DataStructure>,
    /// How many expansions are still awaited.
    expanding: usize,
    verdict: Option<Verdict>,
}

#[derive(Debug)]
enum Continuation {
    Part,
    Expansion(SegmentId),
}

impl StateMachine for Pcc<'_> {
    fn handle(&mut self, peer: Speaker, input: Input) {
        self.peers.receive(peer, input);
        while let Some(incoming) = self.peers.next_incoming() {
            match incoming {
                Incoming::Reply(Continuation::Part, reply) => {
                    self.structure = reply.structure.or(self.structure);
                    self.best.add(reply.body, reply.inexact, self.request.goal.count());
                    self.ask_next_part();
                }
                Incoming::Unreachable(Continuation::Part, why, _) => {
                    self.best.add_failure(why);
                    self.ask_next_part();
                }
                Incoming::Reply(Continuation::Expansion(id), reply) => self.fill_in(id, &reply),
                Incoming::Unreachable(Continuation::Expansion(_), why, _) => {
                    self.fail_expansion(why)
                }
                Incoming::Error(_, error) => {
                    (self.verdict, self.expanding) = (Some(Verdict::Refused(error)), 0);
                }
                Incoming::Request(..) | Incoming::KeyRequest(..) | Incoming::Drpc(..) => {}
            }
        }
    }

    fn actions(&mut self) -> &mut Vec<Action> {
        &mut self.peers.actions
    }
}

impl<'a> Pcc<'a> {
    /// A client that has just sent `request`, to be computed along `sequence` if there is one.
    pub fn start(
        request: PathRequest,
        sequence: Option<Sequence>,
        expands_hidden_hops: bool,
        directory: &'a Directory,
    ) -> Self {
        let sequence = sequence.filter(|_| request.procedure.follows_sequence());
        let request = Arc::new(as_sent(request, sequence.is_some()));
        let mut pcc = Self {
            peers: Peers::new(Speaker::Pcc, directory, None, request.procedure == Procedure::Hpce),
            parts: parts(&request, sequence.is_some()),
            request,
            sequence,
            expands_hidden_hops,
            best: BestAnswer::default(),
            structure: None,
            expanding: 0,
            verdict: None,
        };
        pcc.ask_next_part();
        pcc
    }

    /// The same client as one of many that take turns on a session. Its first request is numbered
    /// only once that session is up.
    pub fn sharing(mut self, numbering: &'a Numbering) -> Self {
        self.peers.numbering = Some(numbering);
        self
    }

    /// Its verdict, once it awaits nothing more.
    pub fn take_verdict(&mut self) -> Option<Verdict> {
        self.verdict.take_if(|_| self.expanding == 0)
    }

    fn ask_next_part(&mut self) {
        if let Some(request) = self.parts.pop() {
            let to = ingress(&request, self.sequence.as_ref());
            let body = RequestBody::Path(self.sequence.clone());
            let message =
                Message::Request(Box::new(PcReq { id: RequestId::UNASSIGNED, request, body }));
            return self.peers.ask(to, message, Purpose::AskPath, Continuation::Part);
        }
        let (result, inexact) = std::mem::take(&mut self.best).finish();
        if let Some(sets) = result.as_ref().ok().filter(|_| self.expands_hidden_hops) {
            self.ask_for_hidden_hops(sets);
        }
        let unexpanded = result.as_ref().ok().filter(|_| self.expanding > 0).cloned();
        self.verdict =
            Some(Verdict::Answered { result, inexact, structure: self.structure, unexpanded });
    }

    /// RFC 5520 section 4. A loose hop is asked for as a path between its two ends, with the number
    /// that tells it from the others between them.
    fn ask_for_hidden_hops(&mut self, sets: &[PathSet<Route>]) {
        let mut asked = Vec::new();
        for (from, hop) in sets.iter().flat_map(|set| &set.paths).flat_map(Route::steps) {
            let Some(segment) = hop.hidden().filter(|segment| !asked.contains(segment)) else {
                continue;
            };
            let id = RequestId::UNASSIGNED;
            let message = match (hop.way, from.zip(hop.router)) {
                (Way::Loose(_), Some(ends)) => {
                    let (request, body) =
                        (self.between(ends), RequestBody::LooseSegment(segment.number));
                    Message::Request(Box::new(PcReq { id, request, body }))
                }
                _ => Message::KeyRequest { id, key: segment },
            };
            let to = Recipient::Speaker(Speaker::Pce(segment.pce));
            self.peers.ask(to, message, Purpose::AskExpansion, Continuation::Expansion(segment));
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
            bounds: self.request.bounds,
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

fn ingress(request: &PathRequest, sequence: Option<&Sequence>) -> Recipient {
    first_domain(request, sequence).map_or(Recipient::Speaker(Speaker::Flat), Recipient::Domain)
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
