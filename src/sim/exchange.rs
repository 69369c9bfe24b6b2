//! One request from start to end: the event queue and the simulated clock.

use std::collections::VecDeque;

use super::recorder::Recorder;
use super::*;
use crate::pce::{Action, Input, Memory, Outbox, ParentMemory, Pcc, Purpose};
use crate::pcep::*;

/// An input on its way to a speaker.
struct Delivery {
    at: Micros,
    to: Speaker,
    input: Input,
    /// The index in the trace of the message that it is, or that it is the timeout of.
    event: usize,
}

/// What the simulator keeps of one speaker.
#[derive(Clone, Copy)]
pub struct Seat {
    busy_until: Micros,
    involved: bool,
    is_silent: bool,
}

struct Exchange<'a> {
    simulator: &'a Simulator,
    settings: Settings,
    /// In order of time, and at equal times in the order sent; so each session keeps its order.
    queue: VecDeque<Delivery>,
    /// The PCC's, the parent's, the reference's, and then each PCE's.
    seats: Vec<Seat>,
    memories: Vec<Option<Box<Memory>>>,
    parent_memory: ParentMemory,
    outbox: Outbox,
    /// The outbox's other buffer, kept to save an allocation for each message.
    spare: Vec<Action>,
    recorder: Recorder,
    tried: Vec<Sequence>,
}

/// Runs a request until no message is left, and also returns the sequences that were tried.
pub fn run(simulator: &Simulator, query: Query, detail: Detail) -> (Outcome, Vec<Sequence>) {
    let (procedure, pce_count) = (query.procedure, simulator.network.pces.len());
    let mut exchange = Exchange {
        simulator,
        settings: query.settings,
        queue: VecDeque::new(),
        seats: simulator.seats.clone(),
        memories: std::iter::repeat_with(|| None).take(pce_count).collect(),
        parent_memory: ParentMemory::default(),
        outbox: Outbox::new(detail.record),
        spare: Vec::new(),
        recorder: Recorder::new(procedure, detail),
        tried: Vec::new(),
    };
    let mut pcc = Pcc::start(query, &simulator.directory, &mut exchange.outbox);
    let mut answered_at = pcc.is_done().then_some(Micros::ZERO);
    exchange.carry_out(Speaker::Pcc, Micros::ZERO, 0);
    while let Some(delivery) = exchange.queue.pop_front() {
        let at = delivery.at;
        exchange.deliver(delivery, &mut pcc);
        if answered_at.is_none() && pcc.is_done() {
            answered_at = Some(at);
        }
    }
    // Every procedure answers its client; if one ever failed to, the PCC would time out.
    let unanswered = NoPath::Unavailable { pce: Speaker::Parent, timed_out: true };
    let verdict = pcc.into_verdict();
    debug_assert!(verdict.is_some(), "the PCC got no answer");
    let (result, doubt, structure, unexpanded) = match verdict {
        Some(verdict) => (verdict.result, verdict.doubt, verdict.structure, verdict.unexpanded),
        None => (Ok(Content::NoPath(unanswered)), Some(Doubt::MissingPce), None, None),
    };
    let answer = match result {
        Ok(Content::Paths(offers)) => Answer::Paths(offers),
        Ok(Content::NoPath(why)) => Answer::NoPath(why),
        Ok(_) => Answer::NoPath(NoPath::Unsatisfied),
        Err(error) => Answer::Error(error),
    };
    let occupied = if detail.occupancy { exchange.occupied(&answer) } else { Vec::new() };
    let (trace, notes, spells, messages, peers) = exchange.recorder.finish(&simulator.network);
    let stats = Stats {
        messages,
        time: answered_at.unwrap_or(simulator.network.timing.timeout),
        pces: exchange.seats[1..].iter().filter(|seat| seat.involved).count() as u32,
        sequences: exchange.tried.len() as u32,
        peers,
    };
    let exact = doubt.is_none() && !matches!(answer, Answer::Error(_));
    let outcome = Outcome {
        procedure,
        answer,
        exact,
        doubt,
        unexpanded,
        structure,
        stats,
        trace,
        notes,
        spells,
        explanation: None,
        occupied,
    };
    (outcome, exchange.tried)
}

const FIRST_PCE_SEAT: usize = 3;

/// Every seat as it is when a request begins.
pub fn seats(network: &Network) -> Vec<Seat> {
    let pces = (0..network.pces.len()).map(|index| Speaker::Pce(PceId::new(index)));
    let seat = |speaker| {
        let is_silent =
            network.config(speaker).is_some_and(|config| config.health == Health::Silent);
        Seat { busy_until: Micros::ZERO, involved: false, is_silent }
    };
    [Speaker::Pcc, Speaker::Parent, Speaker::Flat].into_iter().chain(pces).map(seat).collect()
}

fn seat(speaker: Speaker) -> usize {
    match speaker {
        Speaker::Pcc => 0,
        Speaker::Parent => 1,
        Speaker::Flat => 2,
        Speaker::Pce(pce) => FIRST_PCE_SEAT + pce.index(),
    }
}

impl Exchange<'_> {
    /// A speaker does one thing at a time, so it gets to its inputs in the order of their arrival.
    fn deliver(&mut self, Delivery { at, to, input, event }: Delivery, pcc: &mut Pcc) {
        let simulator = self.simulator;
        let (directory, out) = (&simulator.directory, &mut self.outbox);
        match to {
            Speaker::Pcc => pcc.handle(input, directory, out),
            Speaker::Parent => {
                simulator.speakers().parent.handle(input, &mut self.parent_memory, directory, out)
            }
            Speaker::Flat => flat::handle(simulator, input, out),
            Speaker::Pce(pce) => self.hand_to(pce, input),
        }
        let (mut actor, mut now, mut event) = (to, at.max(self.seats[seat(to)].busy_until), event);
        // A lone message with nothing else in flight is the next event, so it need not queue. A
        // forward search is thousands of these.
        while let [Action::Send { to: next @ Speaker::Pce(pce), purpose, .. }] =
            self.outbox.actions[..]
            && self.queue.is_empty()
            && next != actor
            && !self.seats[seat(next)].is_silent
            && let Some(Action::Send { message, .. }) = self.outbox.actions.pop()
        {
            let received = now + simulator.network.timing.latency;
            event = self.recorder.message((now, received), (actor, next), &message, purpose);
            self.seats[seat(actor)].busy_until = now;
            self.seats[seat(next)].involved = true;
            self.hand_to(pce, Input::Message { from: actor, message });
            (actor, now) = (next, received.max(self.seats[seat(next)].busy_until));
        }
        self.carry_out(actor, now, event);
    }

    #[inline(always)]
    fn hand_to(&mut self, pce: PceId, input: Input) {
        let memory =
            self.memories[pce.index()].get_or_insert_with(|| Box::new(Memory::new(&self.settings)));
        self.simulator.speakers().pces[pce.index()].handle(
            input,
            memory,
            &self.simulator.directory,
            &mut self.outbox,
        );
    }

    /// Performs what `actor` left in the outbox, from time `now` on.
    fn carry_out(&mut self, actor: Speaker, mut now: Micros, cause: usize) {
        let network = &self.simulator.network;
        let mut actions =
            std::mem::replace(&mut self.outbox.actions, std::mem::take(&mut self.spare));
        let (mut began, mut calls) = (now, 0);
        for action in actions.drain(..) {
            match action {
                Action::Send { to, message, .. } if to == actor => {
                    let input = Input::Message { from: actor, message };
                    self.queue
                        .insert(calls, Delivery { at: Micros::ZERO, to, input, event: cause });
                    calls += 1;
                }
                Action::Send { to, message, purpose } => {
                    self.post(now, (actor, to), message, purpose)
                }
                Action::Compute => {
                    let own = network.config(actor).and_then(|config| config.processing);
                    (began, now) = (now, now + own.unwrap_or(network.timing.processing));
                    self.recorder.spell(Spell { pce: actor, began, ended: now });
                }
                Action::Note(note) => {
                    self.recorder.note(Noted { pce: actor, cause, began, ended: now, note: *note })
                }
                Action::DiscardStale => self.recorder.set_fate(cause, Fate::Stale),
                Action::DiscardLoser => {
                    self.recorder.set_fate(cause, Fate::LostRace(Race::Crossed))
                }
                Action::Attempt(sequence) => self.tried.push(sequence),
                Action::NoSession(peer) => self.recorder.wanted_session(actor, peer),
            }
        }
        self.seats[seat(actor)].busy_until = now;
        self.spare = actions;
    }

    #[inline]
    fn post(
        &mut self,
        sent: Micros,
        (from, to): (Speaker, Speaker),
        message: Message,
        purpose: Purpose,
    ) {
        let network = &self.simulator.network;
        let received = sent + network.timing.latency;
        let event = self.recorder.message((sent, received), (from, to), &message, purpose);
        self.seats[seat(to)].involved = true;
        let delivery = if self.seats[seat(to)].is_silent {
            self.recorder.set_fate(event, Fate::Ignored);
            let input = Input::Timeout { peer: to, unanswered: message };
            Delivery { at: sent + network.timing.timeout, to: from, input, event }
        } else {
            Delivery { at: received, to, input: Input::Message { from, message }, event }
        };
        if self.queue.back().is_none_or(|last| last.at <= delivery.at) {
            self.queue.push_back(delivery);
        } else {
            self.queue
                .insert(self.queue.partition_point(|other| other.at <= delivery.at), delivery);
        }
    }

    fn occupied(&self, answer: &Answer) -> Vec<ArcId> {
        let Answer::Paths(offers) = answer else { return Vec::new() };
        let behind = |hidden: Hidden| {
            self.memories[self.simulator.directory.server(hidden.domain).index()]
                .as_ref()?
                .reveal(hidden)
        };
        let hops = offers.iter().flat_map(|offer| &offer.paths).flat_map(|path| &path.hops);
        let hops =
            hops.flat_map(|hop| hop.hidden().and_then(behind).unwrap_or(std::slice::from_ref(hop)));
        let mut seen = rustc_hash::FxHashSet::default();
        hops.filter_map(Hop::arc).filter(|&arc| seen.insert(arc)).collect()
    }
}
