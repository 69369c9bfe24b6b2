//! What goes into a state machine, and what comes out.

use std::sync::Arc;

use super::{Note, Purpose};
use crate::model::*;
use crate::pcep::*;

#[derive(Debug)]
pub enum Input {
    Message {
        from: Speaker,
        message: Message,
    },
    /// The DeadTimer of the session with `peer` has run out since this message was sent on it.
    Timeout {
        peer: Speaker,
        unanswered: Message,
    },
}

/// Actions take effect in order, so what is sent before a computation does not wait for it.
#[derive(Debug)]
pub enum Action {
    /// A message to oneself is a local call: it takes no time and is no part of the trace.
    Send {
        to: Speaker,
        message: Message,
        purpose: Purpose,
    },
    /// One spell of processing time.
    Compute,
    Note(Box<Note>),
    /// The message in hand came too late.
    DiscardStale,
    /// The message in hand is a forward VSPT that has passed the backward one.
    DiscardLoser,
    /// A computation along this sequence begins.
    Attempt(Sequence),
    /// The session with this peer was needed and is not up.
    NoSession(Speaker),
}

#[derive(Debug)]
pub struct Outbox {
    pub actions: Vec<Action>,
    keeps_notes: bool,
    last_id: u32,
}

impl Outbox {
    pub fn new(keeps_notes: bool) -> Self {
        Self { actions: Vec::new(), keeps_notes, last_id: 0 }
    }

    /// Numbers come from one series, so that no two requesters pick the same.
    pub(super) fn fresh_id(&mut self) -> RequestId {
        self.last_id += 1;
        RequestId(self.last_id)
    }

    #[inline]
    pub fn send(&mut self, to: Speaker, message: Message, purpose: Purpose) {
        // Unlike `push`, this makes room first and builds the action in place.
        self.actions.extend(std::iter::once_with(|| Action::Send { to, message, purpose }));
    }

    pub(super) fn request(
        &mut self,
        to: Speaker,
        id: RequestId,
        query: &Arc<Query>,
        ask: Ask,
        purpose: Purpose,
    ) {
        self.send(
            to,
            Message::Request(Box::new(PcReq { id, query: Arc::clone(query), ask })),
            purpose,
        );
    }

    pub fn compute(&mut self) {
        self.actions.push(Action::Compute);
    }

    /// `note` is called only if someone is to read it.
    pub(super) fn note(&mut self, note: impl FnOnce() -> Note) {
        if self.keeps_notes {
            self.actions.push(Action::Note(Box::new(note())));
        }
    }
}

/// Who is owed a reply, and under which number.
#[derive(Debug, Clone, Copy)]
pub struct Client {
    pub speaker: Speaker,
    pub id: RequestId,
}

impl Client {
    /// Tells the client of an error.
    pub fn refuse(self, out: &mut Outbox, query: &Arc<Query>, error: PcepError, purpose: Purpose) {
        let error = PcErr { request: Some((self.id, Arc::clone(query))), sequence: None, error };
        out.send(self.speaker, Message::Error(Box::new(error)), purpose);
    }
}
