//! The path computation client: it asks, picks the best answer, and has hidden hops expanded.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::*;
use crate::model::*;
use crate::pcep::*;

/// The best of several answers to one request.
#[derive(Debug, Default)]
pub(super) struct Tally {
    offers: Vec<Offer>,
    failure: Option<NoPath>,
    doubt: Option<Doubt>,
}

impl Tally {
    pub fn add(&mut self, content: Content, doubt: Option<Doubt>, count: Count) {
        self.doubt = self.doubt.max(doubt);
        match content {
            Content::Paths(offers) if self.offers.is_empty() => self.offers = offers,
            Content::Paths(offers) => {
                // Through ABRs one path can follow several sequences.
                let known: FxHashSet<_> =
                    self.offers.iter().map(|offer| offer.paths.clone()).collect();
                self.offers
                    .extend(offers.into_iter().filter(|offer| !known.contains(&offer.paths)));
                self.offers.sort_by_key(Offer::rank);
                self.offers.truncate(count.among(self.offers.iter().map(|offer| offer.cost)));
            }
            Content::NoPath(why) => self.add_failure(why),
            _ => {}
        }
    }

    /// The first reason stands, unless a later one says that the search was incomplete.
    fn add_failure(&mut self, why: NoPath) {
        let doubt_in = |why| match why {
            NoPath::Unavailable { .. } => Some(Doubt::MissingPce),
            NoPath::GaveUp(limit) => Some(Doubt::Limit(limit)),
            _ => None,
        };
        self.doubt = self.doubt.max(doubt_in(why));
        if self.failure.is_none_or(|first| doubt_in(first).is_none() && doubt_in(why).is_some()) {
            self.failure = Some(why);
        }
    }

    pub fn result(self) -> (Content, Option<Doubt>) {
        let why = match (self.failure, self.doubt) {
            (Some(unavailable @ NoPath::Unavailable { .. }), _) => unavailable,
            (_, Some(Doubt::Limit(limit))) => NoPath::GaveUp(limit),
            (why, _) => why.unwrap_or(NoPath::Unsatisfied),
        };
        (Content::offers_or(self.offers, why), self.doubt)
    }
}

/// What the PCC is left with.
#[derive(Debug)]
pub struct Verdict {
    pub result: Result<Content, PcepError>,
    pub doubt: Option<Doubt>,
    pub structure: Option<DataStructure>,
    /// The paths as they arrived, if hidden hops were then expanded.
    pub unexpanded: Option<Vec<Offer>>,
}

#[derive(Debug)]
pub struct Pcc {
    query: Arc<Query>,
    /// The parts of the request that are still to be asked, last first.
    parts: Vec<Arc<Query>>,
    tally: Tally,
    structure: Option<DataStructure>,
    /// The expansions that are awaited.
    awaited: Vec<(RequestId, Hop)>,
    verdict: Option<Verdict>,
}

impl Pcc {
    pub fn start(query: Query, directory: &Directory, out: &mut Outbox) -> Self {
        let query = Arc::new(query);
        let parts = parts(&query);
        let mut pcc = Self {
            query,
            parts,
            tally: Tally::default(),
            structure: None,
            awaited: Vec::new(),
            verdict: None,
        };
        pcc.proceed(directory, out);
        pcc
    }

    pub fn is_done(&self) -> bool {
        self.verdict.is_some() && self.awaited.is_empty()
    }

    pub fn into_verdict(self) -> Option<Verdict> {
        self.verdict
    }

    pub fn handle(&mut self, input: Input, directory: &Directory, out: &mut Outbox) {
        match input {
            Input::Message { message: Message::Reply(reply), .. } if self.verdict.is_some() => {
                self.fill_in(&reply)
            }
            Input::Message { message: Message::Reply(reply), .. } => {
                self.structure = reply.structure.or(self.structure);
                self.tally.add(reply.content, reply.doubt, self.query.request.goal.count());
                self.proceed(directory, out);
            }
            Input::Message { message: Message::Error(error), .. } => {
                self.verdict = Some(Verdict {
                    result: Err(error.error),
                    doubt: None,
                    structure: None,
                    unexpanded: None,
                });
            }
            Input::Message { .. } => {}
            Input::Timeout { peer, .. } => {
                self.tally.add_failure(NoPath::Unavailable { pce: peer, timed_out: true });
                self.proceed(directory, out);
            }
        }
    }

    fn proceed(&mut self, directory: &Directory, out: &mut Outbox) {
        while let Some(part) = self.parts.pop() {
            let (pce, id) = (ingress(&part, directory), out.fresh_id());
            if directory.reaches(pce, out) {
                return out.request(pce, id, &part, Ask::Answer, Purpose::AskPath);
            }
            self.tally.add_failure(NoPath::Unavailable { pce, timed_out: false });
        }
        let (content, doubt) = std::mem::take(&mut self.tally).result();
        let mut unexpanded = None;
        if let (Content::Paths(offers), true) = (&content, self.query.settings.expand_keys) {
            for (from, &hop) in offers.iter().flat_map(|offer| &offer.paths).flat_map(Path::steps) {
                if let Some(hidden) =
                    hop.hidden().filter(|_| self.awaited.iter().all(|(_, asked)| *asked != hop))
                {
                    let (pce, id) = (directory.speaker(hidden.domain), out.fresh_id());
                    out.request(
                        pce,
                        id,
                        &self.query,
                        Ask::Expand { from, hop },
                        Purpose::AskExpansion,
                    );
                    self.awaited.push((id, hop));
                }
            }
            unexpanded = (!self.awaited.is_empty()).then(|| offers.clone());
        }
        self.verdict =
            Some(Verdict { result: Ok(content), doubt, structure: self.structure, unexpanded });
    }

    fn fill_in(&mut self, reply: &PcRep) {
        let Some(index) = self.awaited.iter().position(|&(id, _)| id == reply.id) else { return };
        let (_, hidden) = self.awaited.swap_remove(index);
        if let Some(Verdict { result: Ok(Content::Paths(offers)), .. }) = &mut self.verdict
            && let [segment] = reply.content.paths()[..]
        {
            for path in offers.iter_mut().flat_map(|offer| &mut offer.paths) {
                if let Some(at) = path.hops.iter().position(|hop| *hop == hidden) {
                    path.hops.splice(at..=at, segment.hops.iter().copied());
                }
            }
        }
    }
}

/// Splits "any of" lists where one computation cannot cover them: a sequence has one first and one
/// last domain, and a forward search one starting PCE.
fn parts(query: &Arc<Query>) -> Vec<Arc<Query>> {
    let request = &query.request;
    let seeks_sequence = query.procedure.follows_sequence()
        && request.sequence.is_none()
        && !matches!(request.goal, Goal::Tree(_));
    let splits_sources = seeks_sequence || query.procedure == Procedure::Fspc;
    if !splits_sources || request.sources.len() + request.destinations.len() == 2 {
        return vec![Arc::clone(query)];
    }
    let destinations = if seeks_sequence {
        by_domains(&request.destinations)
    } else {
        vec![request.destinations.clone()]
    };
    let mut parts = Vec::new();
    for sources in by_domains(&request.sources) {
        for destinations in &destinations {
            let request = Request {
                sources: sources.clone(),
                destinations: destinations.clone(),
                ..request.clone()
            };
            parts.push(Arc::new(Query { request, ..**query }));
        }
    }
    parts.reverse();
    parts
}

fn by_domains(endpoints: &[Endpoint]) -> Vec<Vec<Endpoint>> {
    let mut sorted = endpoints.to_vec();
    sorted.sort_by(|a, b| a.domains.cmp(&b.domains));
    sorted.chunk_by(|a, b| a.domains == b.domains).map(<[Endpoint]>::to_vec).collect()
}

/// The PCE to ask. A source that is an ABR prefers a domain that holds the destination too.
fn ingress(query: &Query, directory: &Directory) -> Speaker {
    let request = &query.request;
    match &request.sequence {
        _ if query.procedure == Procedure::Flat => Speaker::Flat,
        Some(sequence) => directory.speaker(sequence[0]),
        None => {
            let home = &request.sources[0].domains;
            let drawback = |domain: &&DomainId| {
                (
                    !request.filter.allows_domain(**domain),
                    !request.destinations[0].domains.contains(domain),
                )
            };
            directory.speaker(*home.iter().min_by_key(drawback).unwrap_or(&home[0]))
        }
    }
}
