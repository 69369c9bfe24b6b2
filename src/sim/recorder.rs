//! Writes down what happens in one request, as it happens.

use std::sync::Arc;

use super::abridgement::Abridgement;
use super::witness::Witness;
use super::{
    Answer, Computing, Detail, Event, Fate, Noted, Observer, Outcome, PcepError, PeerCounters,
    Race, Simulator, Stats,
};
use crate::model::{CodePoints, Direction, Goal, Micros, Network, Procedure, Request, Speaker};
use crate::pce::{Discard, ErrorKind, Observation, Purpose, Verdict};
use crate::pcep::codec::Codec;
use crate::pcep::{Inexact, Message, NoPath, PcErr, PcRep, ReplyBody};

pub struct Recorder {
    detail: Detail,
    procedure: Procedure,
    observer: Observer,
    stats: Stats,
    /// By [`Speaker::index`]: whether it has been sent a message.
    is_involved: Vec<bool>,
    /// The reason for each PCErr so far.
    refusals: Vec<PcepError>,
    /// The messages that set up sessions, on their own clock.
    set_up: Vec<Event>,
    trace: Vec<Event>,
    abridgement: Abridgement,
    notes: Vec<Noted>,
    computing: Vec<Computing>,
}

impl Witness for Recorder {
    fn detail(&self) -> Detail {
        self.detail
    }

    fn count(&mut self, from: Speaker, to: Speaker, message: &Message, purpose: Purpose) {
        if purpose != Purpose::Session {
            self.stats.messages += 1;
            self.is_involved[to.index()] = true;
            if matches!(self.procedure, Procedure::Brpc | Procedure::Drpc) {
                self.count_for_peers(from, to, message, purpose);
            }
        }
    }

    fn record(
        &mut self,
        is_set_up: bool,
        purpose: Purpose,
        event: impl FnOnce() -> Event,
    ) -> usize {
        let index = self.trace.len();
        if self.detail.record && (self.detail.sessions || purpose != Purpose::Session) {
            let (mut event, directory) = (event(), &self.observer.addresses.directory);
            if let Message::Error(error) = &event.message {
                event.error = Some(self.reason_for(error));
            }
            // A message is as long under either set of code points.
            let code_points = CodePoints::Safe;
            let codec = Codec { directory, code_points, from: event.from, to: event.to };
            self.abridgement.apply(&mut event, codec);
            if is_set_up { &mut self.set_up } else { &mut self.trace }.push(event);
        }
        index
    }

    fn computing(&mut self, computing: Computing) {
        if self.detail.record {
            self.computing.push(computing);
        }
    }

    fn observe(
        &mut self,
        network: &Network,
        observation: Observation,
        work: Computing,
        cause: usize,
        is_in_hand: bool,
    ) {
        match observation {
            Observation::Found(finding) => {
                let (note, sequence) = self.observer.note(network, *finding);
                let Computing { pce, began, ended } = work;
                self.notes.push(Noted { pce, cause, began, ended, sequence, note });
            }
            Observation::Hid(id, segment) => _ = self.observer.hidden.insert(id, segment),
            Observation::Trying(sequence) => self.stats.sequences.push(sequence),
            Observation::Refusing(kind) => self.refusals.push(PcepError { kind, pce: work.pce }),
            Observation::Discarding(why) => {
                if let Some(event) = self.trace.get_mut(cause).filter(|_| is_in_hand) {
                    event.fate = match why {
                        Discard::TooLate => Fate::Stale,
                        Discard::LostRace => Fate::LostRace(Race::Crossed),
                    };
                }
            }
            Observation::Unlocated(..) | Observation::Addressing(_) | Observation::Concluded(_) => {
            }
        }
    }
}

impl Recorder {
    pub fn new(
        simulator: &Simulator,
        request: &Request,
        procedure: Procedure,
        detail: Detail,
    ) -> Self {
        let addresses = Arc::clone(simulator.addresses());
        Self {
            detail,
            procedure,
            observer: Observer { addresses, metric: request.metric, hidden: Default::default() },
            stats: Stats::default(),
            is_involved: vec![false; Speaker::count(simulator.network.pces.len())],
            refusals: Vec::new(),
            set_up: Vec::new(),
            trace: Vec::new(),
            abridgement: Abridgement::default(),
            notes: Vec::new(),
            computing: Vec::new(),
        }
    }

    /// `time` is when the PCC came to its `verdict`.
    pub fn finish(
        mut self,
        network: &Network,
        request: &Request,
        verdict: Verdict,
        time: Micros,
    ) -> Outcome {
        let given = request.sequence.as_ref().filter(|_| {
            self.procedure.follows_sequence() && !matches!(request.goal, Goal::Tree(_))
        });
        let named = |sets| {
            let mut sets = self.observer.path_sets(network, sets);
            sets.iter_mut().for_each(|set| set.sequence = set.sequence.take().or(given.cloned()));
            sets
        };
        let (answer, inexact, structure, unexpanded) = match verdict {
            Verdict::Answered { result, inexact, structure, unexpanded } => {
                let answer = result.map(named).map_or_else(Answer::NoPath, Answer::Paths);
                let lower_msd = network.has_spare_msd(request).then_some(Inexact::LowerMsd);
                (answer, inexact.or(lower_msd), structure, unexpanded.map(named))
            }
            Verdict::Refused(error) => (Answer::Error(self.reason_for(&error)), None, None, None),
        };
        let occupied = match &answer {
            Answer::Paths(sets) if self.detail.occupancy => self.observer.occupied(network, sets),
            _ => Vec::new(),
        };
        self.is_involved[Speaker::Pcc.index()] = false;
        let pces = self.is_involved.iter().filter(|&&is_involved| is_involved).count() as u32;
        self.stats.peers.retain(|it| it.completed + it.unrecognized + it.unsupported > 0);
        self.stats.peers.sort_by_key(|counters| (counters.pce, counters.peer));
        self.name_races();
        self.put_in_order_of_time();
        Outcome {
            procedure: self.procedure,
            exact: inexact.is_none() && !matches!(answer, Answer::Error(_)),
            answer,
            inexact,
            unexpanded,
            structure,
            stats: Stats { time, pces, ..self.stats },
            trace: self.trace,
            notes: self.notes,
            computing: self.computing,
            explanation: None,
            cheaper: None,
            elsewhere: None,
            full_link: None,
            occupied,
            observer: self.observer,
        }
    }

    /// Why an error was raised, as the PCE that raised it has told the observer.
    fn reason_for(&self, error: &PcErr) -> PcepError {
        let fits = |it: &&PcepError| it.pce == error.raised_by && it.kind.code() == error.code;
        let unexplained = PcepError { kind: ErrorKind::Other(error.code), pce: error.raised_by };
        self.refusals.iter().rfind(fits).copied().unwrap_or(unexplained)
    }

    /// The counters of RFC 5441 section 14.4.
    fn count_for_peers(&mut self, from: Speaker, to: Speaker, message: &Message, purpose: Purpose) {
        let error = if let Message::Error(it) = message { Some(self.reason_for(it)) } else { None };
        let peers = &mut self.stats.peers;
        let find =
            |peers: &[PeerCounters], pair| peers.iter().position(|it| (it.pce, it.peer) == pair);
        let counters = |peers: &mut Vec<_>, (pce, peer)| {
            find(peers, (pce, peer)).unwrap_or_else(|| {
                peers.push(PeerCounters {
                    pce,
                    peer,
                    completed: 0,
                    unrecognized: 0,
                    unsupported: 0,
                });
                peers.len() - 1
            })
        };
        match (message, error) {
            (Message::Request(_), _) if to != Speaker::Parent => _ = counters(peers, (from, to)),
            (Message::Reply(reply), _) if from != Speaker::Parent && completes(reply, purpose) => {
                let index = counters(peers, (to, from));
                peers[index].completed += 1;
            }
            (_, Some(error)) => {
                // DRPC's errors come by way of the parent, also to PCEs that asked the culprit nothing.
                let peer = if from == Speaker::Parent { error.pce } else { from };
                match (find(peers, (to, peer)), error.kind) {
                    (Some(index), ErrorKind::ProcedureUnrecognized(_)) => {
                        peers[index].unrecognized += 1
                    }
                    (
                        Some(index),
                        ErrorKind::ProcedureUnsupported(_) | ErrorKind::PeerRefused(_),
                    ) => {
                        peers[index].unsupported += 1;
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// Which scenario of DRPC section 4.3.2 a lost race was. Neither PCE can tell, as each sees only
    /// its own side; the times of the two messages can.
    fn name_races(&mut self) {
        let run = |it: &Event| (it.message.job().map(|job| job.id), it.message.attempt());
        for index in 0..self.trace.len() {
            let forward = &self.trace[index];
            let crosses = |other: &&Event| {
                matches!(other.purpose, Purpose::BackwardTree(_))
                    && (other.from, other.to) == (forward.to, forward.from)
                    && run(other) == run(forward)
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

    /// Sorts everything by time, and puts the set-up of the sessions first.
    fn put_in_order_of_time(&mut self) {
        let mut trace = std::mem::take(&mut self.set_up);
        trace.sort_by_key(|event| event.sent);
        let shift = trace.iter().map(|event| event.received).max().unwrap_or_default();
        let mut events: Vec<_> = self.trace.drain(..).enumerate().collect();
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
        self.trace = trace;
        for noted in &mut self.notes {
            noted.cause = moved_to[noted.cause];
            (noted.began, noted.ended) = (noted.began + shift, noted.ended + shift);
        }
        self.notes.sort_by_key(|noted| noted.ended);
        for computing in &mut self.computing {
            (computing.began, computing.ended) = (computing.began + shift, computing.ended + shift);
        }
        self.computing.sort_by_key(|computing| computing.ended);
    }
}

/// Whether a reply shows that the procedure ran its course at its sender, even to no path.
fn completes(reply: &PcRep, purpose: Purpose) -> bool {
    match &reply.body {
        _ if purpose == Purpose::Expansion => false,
        ReplyBody::Vspt(tree) => tree.direction == Direction::Backward,
        ReplyBody::NoPath(why) => !matches!(why, NoPath::Unavailable { .. }),
        ReplyBody::Paths(_) | ReplyBody::Vspg(_) => true,
        ReplyBody::Sequences(_) | ReplyBody::Bottleneck(_) | ReplyBody::PathList(..) => false,
    }
}
