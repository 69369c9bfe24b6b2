//! Writes down the messages of one request as they are sent.

use super::*;
use crate::pce::{Purpose, session};
use crate::pcep::*;

pub struct Recorder {
    detail: Detail,
    /// Whether the per-peer counters of RFC 5441 section 14.4 apply.
    counts_peers: bool,
    messages: u64,
    trace: Vec<Event>,
    notes: Vec<Noted>,
    spells: Vec<Spell>,
    peers: Vec<PeerCounters>,
    /// In the order in which they were first needed, each with the side that needed it first.
    sessions: Vec<(Speaker, Speaker)>,
}

impl Recorder {
    pub fn new(procedure: Procedure, detail: Detail) -> Self {
        let counts_peers = matches!(procedure, Procedure::Brpc | Procedure::Drpc);
        Self {
            detail,
            counts_peers,
            messages: 0,
            trace: Vec::new(),
            notes: Vec::new(),
            spells: Vec::new(),
            peers: Vec::new(),
            sessions: Vec::new(),
        }
    }

    /// Returns the message's index in the trace.
    #[inline(always)]
    pub fn message(
        &mut self,
        (sent, received): (Micros, Micros),
        (from, to): (Speaker, Speaker),
        message: &Message,
        purpose: Purpose,
    ) -> usize {
        if self.counts_peers {
            self.count(from, to, message);
        }
        if self.detail.record {
            self.record(Event {
                sent,
                received,
                from,
                to,
                message: message.clone(),
                purpose,
                fate: Fate::Handled,
            });
        }
        self.messages += 1;
        self.messages as usize - 1
    }

    #[inline(never)]
    fn record(&mut self, event: Event) {
        self.wanted_session(event.from, event.to);
        self.trace.push(event);
    }

    pub fn note(&mut self, noted: Noted) {
        self.notes.push(noted);
    }

    pub fn spell(&mut self, spell: Spell) {
        if self.detail.record {
            self.spells.push(spell);
        }
    }

    pub fn set_fate(&mut self, event: usize, fate: Fate) {
        if let Some(event) = self.trace.get_mut(event) {
            event.fate = fate;
        }
    }

    pub fn wanted_session(&mut self, from: Speaker, to: Speaker) {
        if self.detail.sessions
            && !self.sessions.contains(&(from, to))
            && !self.sessions.contains(&(to, from))
        {
            self.sessions.push((from, to));
        }
    }

    #[inline(never)]
    fn count(&mut self, from: Speaker, to: Speaker, message: &Message) {
        match message {
            Message::Request(_) if to != Speaker::Parent => _ = self.counters(from, to),
            Message::Reply(reply) if from != Speaker::Parent && completes(reply) => {
                self.counters(to, from).completed += 1
            }
            Message::Error(error) => {
                // DRPC's errors come by way of the parent, also to PCEs that asked the culprit nothing.
                let peer = if from == Speaker::Parent { error.error.pce } else { from };
                let asked = self
                    .peers
                    .iter_mut()
                    .find(|counters| (counters.pce, counters.peer) == (to, peer));
                match (asked, error.error.kind) {
                    (Some(counters), ErrorKind::ProcedureUnrecognized(_)) => {
                        counters.unrecognized += 1
                    }
                    (
                        Some(counters),
                        ErrorKind::ProcedureUnsupported(_) | ErrorKind::PeerRefused(_),
                    ) => counters.unsupported += 1,
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn counters(&mut self, pce: Speaker, peer: Speaker) -> &mut PeerCounters {
        let known =
            self.peers.iter().position(|counters| (counters.pce, counters.peer) == (pce, peer));
        let index = known.unwrap_or_else(|| {
            self.peers.push(PeerCounters {
                pce,
                peer,
                completed: 0,
                unrecognized: 0,
                unsupported: 0,
            });
            self.peers.len() - 1
        });
        &mut self.peers[index]
    }

    /// The trace, notes and spells in order of time, the number of messages, and the counters.
    pub fn finish(
        mut self,
        network: &Network,
    ) -> (Vec<Event>, Vec<Noted>, Vec<Spell>, u64, Vec<PeerCounters>) {
        self.peers.retain(|counters| {
            counters.completed + counters.unrecognized + counters.unsupported > 0
        });
        self.peers.sort_by_key(|counters| (counters.pce, counters.peer));
        self.name_races();
        let mut trace = handshakes(network, &self.sessions);
        let shift = trace.iter().map(|event| event.received).max().unwrap_or_default();
        let mut events: Vec<_> = self.trace.into_iter().enumerate().collect();
        events.sort_by_key(|(_, event)| event.sent);
        let mut moved_to = vec![0; events.len()];
        for (index, event) in events {
            moved_to[index] = trace.len();
            trace.push(Event {
                sent: event.sent + shift,
                received: event.received + shift,
                ..event
            });
        }
        for noted in &mut self.notes {
            (noted.cause, noted.began, noted.ended) =
                (moved_to[noted.cause], noted.began + shift, noted.ended + shift);
        }
        self.notes.sort_by_key(|noted| noted.ended);
        for spell in &mut self.spells {
            (spell.began, spell.ended) = (spell.began + shift, spell.ended + shift);
        }
        self.spells.sort_by_key(|spell| spell.ended);
        (trace, self.notes, self.spells, self.messages, self.peers)
    }

    /// Which scenario of DRPC section 4.3.2 a lost race was. Neither PCE can tell, as each sees only
    /// its own side; the times of the two messages can.
    fn name_races(&mut self) {
        let tree = |event: &Event| match &event.message {
            Message::Reply(reply) if matches!(reply.content, Content::Vspt(_)) => Some(reply.id),
            _ => None,
        };
        for index in 0..self.trace.len() {
            let forward = &self.trace[index];
            let crosses = |other: &&Event| {
                other.purpose == Purpose::BackwardTree
                    && (other.from, other.to, tree(other))
                        == (forward.to, forward.from, tree(forward))
            };
            if let Fate::LostRace(_) = forward.fate
                && let Some(backward) = self.trace.iter().rfind(crosses)
            {
                self.trace[index].fate = Fate::LostRace(if backward.received <= forward.sent {
                    Race::BackwardEarly
                } else if forward.received <= backward.sent {
                    Race::ForwardEarly
                } else {
                    Race::Crossed
                });
            }
        }
    }
}

/// Whether a reply shows that the procedure ran its course at its sender, even to no path.
fn completes(reply: &PcRep) -> bool {
    match &reply.content {
        Content::Vspt(tree) => tree.direction == Direction::Backward,
        Content::NoPath(why) => !matches!(why, NoPath::Unavailable { .. }),
        // The hops behind a path key follow no sequence.
        Content::Paths(offers) => {
            offers[0].sequence.is_some() || matches!(reply.query.request.goal, Goal::Tree(_))
        }
        Content::Vspg(_) => true,
        Content::Sequences(_) | Content::PathList { .. } => false,
    }
}

/// The set-up of `sessions`, all at once from time 0. A PCE that is down accepts no connection.
fn handshakes(network: &Network, sessions: &[(Speaker, Speaker)]) -> Vec<Event> {
    let is_down =
        |speaker| network.config(speaker).is_some_and(|config| config.health == Health::Down);
    let connected = sessions.iter().filter(|&&(_, peer)| !is_down(peer));
    let latency = network.timing.latency;
    let event = |sent: Micros, from, to, message| Event {
        sent,
        received: sent + latency,
        from,
        to,
        message,
        purpose: Purpose::SessionSetUp,
        fate: Fate::Handled,
    };
    let ends = connected.flat_map(|&(a, b)| [(a, b), (b, a)]);
    let opens: Vec<_> = ends
        .map(|(from, to)| event(Micros::ZERO, from, to, session::open(network.config(from))))
        .collect();
    let answers = opens.iter().map(|open| {
        event(open.received, open.to, open.from, session::answer(open.to, &open.message))
    });
    let answers: Vec<_> = answers.collect();
    [opens, answers].concat()
}
