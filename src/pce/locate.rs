//! Finds the domain of a router that a request names without one (RFC 6805 section 4.5).
//!
//! The PCE asks its parent. The parent knows the boundary nodes, and for any other router it asks
//! every child. The question is an ordinary request for the domain sequences from that router to
//! itself, and each sequence of the reply is one of its domains.

use std::sync::Arc;

use super::peers::Recipient;
use super::{Action, Incoming, Input, Numbering, Participant, Peers, Purpose, StateMachine};
use crate::model::{Directory, Domains, Metric, Procedure, Router, RouterId, Sequence, Speaker};
use crate::pcep::{Message, NoPath, PathRequest, PcRep, PcReq, ReplyBody, RequestBody, RequestId};

/// One search for a router, by a PCE or by the parent.
#[derive(Debug)]
pub struct Locator<'a> {
    peers: Peers<'a, ()>,
    /// Until it is found: `Unsatisfied`, or which PCE could not be asked.
    pub result: Result<Domains, NoPath>,
}

impl<'a> Locator<'a> {
    /// `me` has just asked where `router` lies.
    pub fn start(
        me: Speaker,
        router: RouterId,
        directory: &'a Directory,
        numbering: &'a Numbering,
    ) -> Self {
        let mut peers = Peers::new(me, directory, None, true);
        peers.numbering = Some(numbering);
        let asked: Vec<_> = match me {
            Speaker::Parent => directory.domains().map(Recipient::Domain).collect(),
            _ => vec![Recipient::Speaker(Speaker::Parent)],
        };
        let end = Router { id: router, domains: Domains::new() };
        let question = PcReq {
            id: RequestId::UNASSIGNED,
            request: Arc::new(PathRequest::between(end.clone(), end, Procedure::Hpce)),
            body: RequestBody::Sequence { nth: 0, attempt: None },
        };
        for to in asked {
            peers.ask(to, Message::Request(Box::new(question.clone())), Purpose::AskSequence, ());
        }
        Self { peers, result: Err(NoPath::Unsatisfied) }
    }

    fn note_failure(&mut self, why: NoPath) {
        if self.result == Err(NoPath::Unsatisfied) {
            self.result = Err(why);
        }
    }
}

impl StateMachine for Locator<'_> {
    fn handle(&mut self, peer: Speaker, input: Input) {
        self.peers.receive(peer, input);
        while let Some(incoming) = self.peers.next_incoming() {
            match incoming {
                Incoming::Reply((), reply) => match reply.body {
                    ReplyBody::Sequences(found) => {
                        self.result = Ok(found.iter().map(|sequence| sequence[0]).collect());
                    }
                    other => self.note_failure(other.no_path().unwrap_or(NoPath::Unsatisfied)),
                },
                Incoming::Unreachable((), why, _) => self.note_failure(why),
                _ => {}
            }
        }
    }

    fn actions(&mut self) -> &mut Vec<Action> {
        &mut self.peers.actions
    }
}

impl Participant for Locator<'_> {
    fn awaited(&self) -> Vec<Speaker> {
        self.peers.awaited()
    }

    /// A router that is no boundary node lies in one domain, so the first to claim it is enough.
    fn is_done(&self) -> bool {
        self.result.is_ok() || self.peers.is_idle()
    }
}

/// The router whose domains `message` asks for, if it is such a question.
pub fn sought(message: &PcReq) -> Option<RouterId> {
    let router = &message.request.destinations[0];
    let asks_for_domains = matches!(message.body, RequestBody::Sequence { .. });
    (asks_for_domains && router.domains.is_empty()).then_some(router.id)
}

/// The reply to such a question.
pub fn located(id: RequestId, result: Result<Domains, NoPath>) -> Message {
    let alone = |domains: Domains| domains.into_iter().map(|it| Sequence::from([it])).collect();
    let body = result.map(alone).map_or_else(ReplyBody::NoPath, ReplyBody::Sequences);
    Message::Reply(Box::new(PcRep::new(id, body, Procedure::Hpce, Metric::Te)))
}
