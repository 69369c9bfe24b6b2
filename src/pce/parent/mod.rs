//! The parent PCE (RFC 6805). It sees the domain map and the inter-domain links, and nothing inside
//! a domain.

mod hpce;
mod map;
mod proposals;

use std::sync::Arc;

use hpce::Assembly;
pub use map::{Border, DomainMap};
use proposals::{Proposals, domain_tree};

use super::outbox::Client;
use super::{Directory, Input, Outbox, Purpose, admission};
use crate::model::*;
use crate::pcep::*;

#[derive(Debug)]
pub struct Parent {
    pub config: PceConfig,
    pub map: DomainMap,
}

/// What the parent remembers while one request of the PCC is under way.
#[derive(Debug, Default)]
pub struct ParentMemory {
    /// The request for which it is proposing sequences, those still to come, and how many it has given.
    proposing: Option<(Arc<Query>, Proposals, u32)>,
    assembly: Option<Assembly>,
    /// The DRPC attempts whose failure it has announced.
    announced: Vec<RequestId>,
}

struct Turn<'a> {
    parent: &'a Parent,
    memory: &'a mut ParentMemory,
    directory: &'a Directory,
    out: &'a mut Outbox,
}

impl Parent {
    pub fn handle(
        &self,
        input: Input,
        memory: &mut ParentMemory,
        directory: &Directory,
        out: &mut Outbox,
    ) {
        let mut turn = Turn { parent: self, memory, directory, out };
        match (input, &mut turn.memory.assembly) {
            (Input::Message { from, message: Message::Request(request) }, _) => {
                turn.on_request(from, *request)
            }
            (Input::Message { message: Message::Reply(reply), .. }, Some(assembly)) => {
                assembly.on_reply(*reply)
            }
            (Input::Message { message: Message::Error(error), .. }, Some(assembly)) => {
                assembly.on_failure(Err(error.error))
            }
            (Input::Message { message: Message::Error(error), .. }, None) => turn.announce(&error),
            (Input::Timeout { peer, .. }, Some(assembly)) => {
                assembly.on_failure(Ok(NoPath::Unavailable { pce: peer, timed_out: true }));
            }
            (Input::Timeout { peer, unanswered: Message::Request(request) }, None) => {
                if let Ask::Vspt { place, .. } = &request.ask {
                    turn.report_missing(request.id, &request.query, &place.sequence, (peer, true));
                }
            }
            _ => {}
        }
        if let Some(assembly) = memory.assembly.take_if(|assembly| assembly.is_complete()) {
            assembly.answer(self, out);
        }
    }
}

impl Turn<'_> {
    fn on_request(&mut self, from: Speaker, PcReq { id, query, ask }: PcReq) {
        let client = Client { speaker: from, id };
        if let Err(kind) = admission::admit(&self.parent.config, &query, Some(from)) {
            let kind = if let ErrorKind::ProcedureUnsupported(_) = kind {
                ErrorKind::NotAParent
            } else {
                kind
            };
            // With its sequence named, the source PCE knows that a DRPC attempt has failed.
            let sequence = if let Ask::Trigger(sequence) = ask { Some(sequence) } else { None };
            let error = PcErr {
                request: Some((id, query)),
                sequence,
                error: PcepError { kind, pce: Speaker::Parent },
            };
            return self.out.send(from, Message::Error(Box::new(error)), Purpose::RaiseError);
        }
        match ask {
            Ask::Sequence => self.propose(client, &query),
            Ask::Trigger(sequence) => self.trigger(id, &query, &sequence),
            _ => {
                self.memory.assembly =
                    Some(Assembly::start(&self.parent.map, client, query, self.directory, self.out))
            }
        }
    }

    fn propose(&mut self, client: Client, query: &Arc<Query>) {
        self.out.compute();
        let request = &query.request;
        let proposed = if let Goal::Tree(_) = request.goal {
            let is_root = |&domain: &DomainId| {
                self.directory.speaker(domain) == client.speaker
                    && request.filter.allows_domain(domain)
            };
            let root =
                request.sources[0].domains.iter().copied().find(is_root).ok_or(NoPath::NoSequence);
            root.and_then(|root| domain_tree(&self.parent.map, request, root))
        } else {
            self.next_sequence(client.speaker, query).map(|sequence| vec![sequence])
        };
        let starts_far_end =
            query.procedure == Procedure::Drpc && query.settings.trigger == Trigger::Parent;
        let to_trigger =
            proposed.as_ref().ok().filter(|_| starts_far_end).map(|sequences| sequences[0].clone());
        let reply = PcRep::new(
            client.id,
            query,
            proposed.map_or_else(Content::NoPath, Content::Sequences),
            None,
        );
        self.out.send(client.speaker, Message::Reply(reply), Purpose::ProposeSequence);
        if let Some(sequence) = to_trigger
            && self.directory.speaker(sequence[0]) == client.speaker
            && self.directory.leg(&sequence, 0).end < sequence.len()
        {
            self.trigger(client.id, query, &sequence);
        }
    }

    fn next_sequence(
        &mut self,
        requester: Speaker,
        query: &Arc<Query>,
    ) -> Result<Sequence, NoPath> {
        let (map, request) = (&self.parent.map, &query.request);
        self.memory.proposing.take_if(|(known, ..)| known.request != *request);
        let (_, proposals, given) = self
            .memory
            .proposing
            .get_or_insert_with(|| (Arc::clone(query), Proposals::new(map, request), 0));
        loop {
            let sequence = proposals.next(map, request)?;
            // A PCE tries its own domains before it asks.
            if sequence.len() > 1 || self.directory.speaker(sequence[0]) != requester {
                *given += 1;
                let within_limit = *given <= query.settings.max_sequences;
                return within_limit.then_some(sequence).ok_or(NoPath::GaveUp(Limit::Sequences));
            }
        }
    }

    /// DRPC section 4.3.1: the parent starts the destination PCE.
    fn trigger(&mut self, id: RequestId, query: &Arc<Query>, sequence: &Sequence) {
        let (destination, place) = self.directory.leg_place(sequence, sequence.len() - 1);
        if self.directory.reaches(destination, self.out) {
            self.out.request(
                destination,
                id,
                query,
                Ask::Vspt { place, srlgs: Vec::new() },
                Purpose::TriggerDestination,
            );
        } else {
            self.report_missing(id, query, sequence, (destination, false));
        }
    }

    fn report_missing(
        &mut self,
        id: RequestId,
        query: &Arc<Query>,
        sequence: &Sequence,
        (pce, timed_out): (Speaker, bool),
    ) {
        let (source, place) = self.directory.leg_place(sequence, 0);
        let mut reply =
            PcRep::new(id, query, Content::NoPath(NoPath::Unavailable { pce, timed_out }), None);
        reply.place = Some(place);
        self.out.send(source, Message::Reply(reply), Purpose::ChainBroken);
    }

    /// DRPC section 7: the parent passes a PCErr to the other PCEs of the chain.
    fn announce(&mut self, error: &PcErr) {
        let (Some((id, _)), Some(sequence)) = (&error.request, &error.sequence) else { return };
        if self.memory.announced.contains(id) {
            return self.out.actions.push(super::Action::DiscardStale);
        }
        self.memory.announced.push(*id);
        for pce in self.directory.chain(sequence) {
            if pce != error.error.pce && self.directory.reaches(pce, self.out) {
                self.out.send(pce, Message::Error(Box::new(error.clone())), Purpose::RelayError);
            }
        }
    }
}
