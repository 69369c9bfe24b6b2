//! What PCE discovery (RFC 5088) and session set-up tell every speaker: which PCE serves which
//! domain, and with whom a session comes up.

use std::ops::Range;

use super::{Action, Outbox, session};
use crate::model::*;
use crate::pcep::Place;

#[derive(Debug)]
pub struct Directory {
    /// By domain.
    servers: Vec<PceId>,
    /// By PCE.
    sessions_up: Vec<bool>,
    parent_up: bool,
}

impl Directory {
    pub fn new(servers: Vec<PceId>, pces: &[PceConfig], parent: &PceConfig) -> Self {
        let sessions_up = pces.iter().map(session::comes_up).collect();
        Self { servers, sessions_up, parent_up: session::comes_up(parent) }
    }

    pub fn server(&self, domain: DomainId) -> PceId {
        self.servers[domain.index()]
    }

    pub fn speaker(&self, domain: DomainId) -> Speaker {
        Speaker::Pce(self.server(domain))
    }

    /// Whether a session with `peer` is up. If not, the outbox hears that it was wanted.
    pub(super) fn reaches(&self, peer: Speaker, out: &mut Outbox) -> bool {
        let up = match peer {
            Speaker::Pce(pce) => self.sessions_up[pce.index()],
            Speaker::Parent => self.parent_up,
            Speaker::Pcc | Speaker::Flat => true,
        };
        if !up {
            out.actions.push(Action::NoSession(peer));
        }
        up
    }

    /// The run of consecutive domains around `position` that one PCE serves (RFC 5441 section 4.2).
    pub fn leg(&self, sequence: &[DomainId], position: usize) -> Range<usize> {
        let same = |domain: &&DomainId| self.server(**domain) == self.server(sequence[position]);
        let before = sequence[..position].iter().rev().take_while(same).count();
        position - before..position + sequence[position..].iter().take_while(same).count()
    }

    /// The PCEs of a sequence in order, each once.
    pub(super) fn chain(&self, sequence: &[DomainId]) -> Vec<Speaker> {
        let mut chain = Vec::new();
        for pce in sequence.iter().map(|&domain| self.speaker(domain)) {
            if !chain.contains(&pce) {
                chain.push(pce);
            }
        }
        chain
    }

    /// Where the PCE that serves `positions` of `sequence` is to act, and that PCE.
    pub(super) fn place(&self, sequence: &Sequence, positions: Range<usize>) -> (Speaker, Place) {
        let server = self.server(sequence[positions.start]);
        let served = sequence.iter().filter(|&&domain| self.server(domain) == server).count();
        let place = Place {
            sequence: sequence.clone(),
            position: positions.start,
            ambiguous: served > positions.len(),
        };
        (Speaker::Pce(server), place)
    }

    /// The same for the whole leg around `position`.
    pub(super) fn leg_place(&self, sequence: &Sequence, position: usize) -> (Speaker, Place) {
        self.place(sequence, self.leg(sequence, position))
    }
}
