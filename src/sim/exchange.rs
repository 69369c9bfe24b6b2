//! One request from start to end: the speakers, the event queue and the simulated clock.
//!
//! Real sessions are set up long before a request. So a session is set up here when it is first
//! needed, but on a clock of its own that runs before the request's. Keepalives between live
//! speakers are left out, and with them every timer that they would keep from expiring.

use std::collections::VecDeque;

use super::flat::Reference;
use super::recorder::Recorder;
use super::{Computing, Detail, Event, Fate, Outcome, PathKeys, Simulator};
use crate::model::{Confidentiality, Health, Micros, PceId, Procedure, Request, Settings, Speaker};
use crate::pce::{
    Action, Input, Parent, Pcc, Pce, Purpose, StateMachine, Timer, Verdict, ds_lists,
};
use crate::pcep::codec::Codec;
use crate::pcep::wire::{Pdu, Reassembly};
use crate::pcep::{DsList, Message, PathRequest};

/// An input on its way to a speaker.
struct Delivery {
    at: Micros,
    from: Speaker,
    to: Speaker,
    input: Input,
    /// The index in the trace of the message that it is, or else of the one that led to it.
    event: usize,
}

/// Where a speaker has got to in acting on one delivery.
#[derive(Clone, Copy)]
struct Progress {
    now: Micros,
    /// When its last computation began.
    began: Micros,
    event: usize,
    /// Whether the delivery is that message of the trace itself.
    is_traced: bool,
}

struct Exchange<'a> {
    simulator: &'a Simulator,
    settings: &'a Settings,
    keys: &'a mut PathKeys,
    pcc: Pcc<'a>,
    /// Each of these comes to life with its first input.
    pces: Vec<Option<Box<Pce<'a>>>>,
    parent: Option<Parent<'a>>,
    reference: Option<Reference<'a>>,
    /// When each speaker is done with what it has been given so far, by [`Speaker::index`].
    busy_until: Vec<Micros>,
    /// In order of time, and at equal times in the order sent; so each session keeps its order.
    queue: VecDeque<Delivery>,
    /// What is on its way on the sessions being set up, and the time on their clock.
    set_up: VecDeque<Delivery>,
    set_up_time: Micros,
    /// Empty lists of actions, kept to save an allocation for each message.
    spare: Vec<Vec<Action>>,
    recorder: Recorder,
}

/// Runs a request until no message is left. `keys` holds the PCEs' path keys before and after.
pub fn run(
    simulator: &Simulator,
    (request, procedure): (&Request, Procedure),
    settings: &Settings,
    detail: Detail,
    keys: &mut PathKeys,
) -> Outcome {
    let asked = simulator.addresses().request(&simulator.network, (request, procedure), settings);
    let (recorder, verdict, time) = run_asked(simulator, (request, asked), settings, detail, keys);
    recorder.finish(&simulator.network, request, verdict, time)
}

/// The same for `request` as the PCC is given it. Returns the PCC's verdict, and when it came.
pub fn run_asked(
    simulator: &Simulator,
    (request, asked): (&Request, PathRequest),
    settings: &Settings,
    detail: Detail,
    keys: &mut PathKeys,
) -> (Recorder, Verdict, Micros) {
    let (network, addresses) = (&simulator.network, simulator.addresses());
    let procedure = asked.procedure;
    let expands = settings.expand_keys && procedure != Procedure::Flat;
    let mut exchange = Exchange {
        simulator,
        settings,
        keys,
        pcc: Pcc::start(asked, request.sequence.clone(), expands, &addresses.directory),
        pces: std::iter::repeat_with(|| None).take(network.pces.len()).collect(),
        parent: None,
        reference: None,
        busy_until: vec![Micros::ZERO; Speaker::count(network.pces.len())],
        queue: VecDeque::new(),
        set_up: VecDeque::new(),
        set_up_time: Micros::ZERO,
        spare: Vec::new(),
        recorder: Recorder::new(simulator, request, procedure, detail),
    };
    let first = std::mem::take(exchange.pcc.actions());
    exchange.perform(Speaker::Pcc, first, &mut Progress::at(Micros::ZERO, 0, false));
    let mut answered = exchange.pcc.take_verdict().map(|verdict| (verdict, Micros::ZERO));
    while let Some(delivery) = exchange.queue.pop_front() {
        let at = delivery.at;
        exchange.deliver(delivery);
        answered = answered.or_else(|| Some((exchange.pcc.take_verdict()?, at)));
    }
    for (pce, id) in exchange.pces.into_iter().zip((0..).map(PceId)) {
        let hides_by_key = |_: &_| network.pce(id).confidential == Confidentiality::PathKey;
        if let Some(mut pce) = pce.filter(hides_by_key) {
            pce.hidden.keep_only_keys();
            exchange.keys.insert(id, pce.hidden);
        }
    }
    let (verdict, time) = answered.expect("every request ends in a reply, an error or a timeout");
    (exchange.recorder, verdict, time)
}

impl Progress {
    fn at(now: Micros, event: usize, is_traced: bool) -> Self {
        Self { now, began: now, event, is_traced }
    }
}

impl Exchange<'_> {
    /// A speaker does one thing at a time, so it gets to its inputs in the order of their arrival.
    fn deliver(&mut self, Delivery { at, from, to, input, event }: Delivery) {
        let is_traced = from != to && matches!(input, Input::Message(_));
        let mut progress = Progress::at(at.max(self.busy_until[to.index()]), event, is_traced);
        self.hand_to(to, from, input, &mut progress);
        self.busy_until[to.index()] = progress.now;
    }

    fn hand_to(&mut self, speaker: Speaker, peer: Speaker, input: Input, progress: &mut Progress) {
        let mut actions = self.spare.pop().unwrap_or_default();
        let machine = self.machine(speaker);
        std::mem::swap(machine.actions(), &mut actions);
        machine.handle(peer, input);
        std::mem::swap(machine.actions(), &mut actions);
        self.perform(speaker, actions, progress);
    }

    fn machine(&mut self, speaker: Speaker) -> &mut dyn StateMachine {
        let (simulator, settings) = (self.simulator, self.settings);
        let directory = &simulator.addresses().directory;
        match speaker {
            Speaker::Pcc => &mut self.pcc,
            Speaker::Flat => {
                self.reference.get_or_insert_with(|| Reference::new(simulator, settings))
            }
            Speaker::Parent => self.parent.get_or_insert_with(|| {
                Parent::new(&simulator.network.parent, &simulator.knowledge().map, directory)
                    .reporting_findings(self.recorder.detail.record)
            }),
            Speaker::Pce(id) => &mut **self.pces[id.index()].get_or_insert_with(|| {
                let known = &simulator.knowledge().pces[id.index()];
                let mut pce = Box::new(Pce::new(known, directory, self.recorder.detail.record));
                pce.hidden = self.keys.remove(&id).unwrap_or_default();
                pce
            }),
        }
    }

    fn perform(&mut self, actor: Speaker, mut actions: Vec<Action>, progress: &mut Progress) {
        let network = &self.simulator.network;
        for action in actions.drain(..) {
            let Progress { now, event, .. } = *progress;
            match action {
                Action::Connect(peer) => self.connect(actor, peer, progress),
                Action::Send { to, message, .. } if to == actor => {
                    let input = Input::Message(message);
                    self.schedule(Delivery { at: Micros::ZERO, from: actor, to, input, event });
                }
                Action::Send { to, message, purpose } => {
                    self.post(now, (actor, to), message, purpose)
                }
                Action::StartTimer(peer, Timer::Dead) if self.health(peer) == Health::Silent => {
                    let (at, input) = (now + network.timing.timeout, Input::Expired(Timer::Dead));
                    self.schedule(Delivery { at, from: peer, to: actor, input, event });
                }
                Action::StartTimer(..) => {}
                Action::Disconnect(to) => {
                    let (at, input) = (now + network.timing.latency, Input::Disconnected);
                    self.schedule(Delivery { at, from: actor, to, input, event });
                }
                Action::Compute => {
                    let own = network.config(actor).and_then(|config| config.processing);
                    let ended = now + own.unwrap_or(network.timing.processing);
                    (progress.began, progress.now) = (now, ended);
                    self.recorder.computing(Computing { pce: actor, began: now, ended });
                }
                Action::Observe(observation) => {
                    let work = Computing { pce: actor, began: progress.began, ended: now };
                    self.recorder.observe(network, observation, work, (event, progress.is_traced));
                }
            }
        }
        self.spare.push(actions);
    }

    /// Sets up a session there and then, so that what `caller` has queued for it leaves on time. A
    /// PCE that is down accepts no connection.
    fn connect(&mut self, caller: Speaker, peer: Speaker, progress: &mut Progress) {
        if self.health(peer) == Health::Down {
            return self.hand_to(caller, peer, Input::Disconnected, progress);
        }
        if let Some((of_caller, of_peer)) =
            self.ds_list(caller, peer).zip(self.ds_list(peer, caller))
        {
            self.hand_to(peer, caller, Input::Established(of_caller), progress);
            return self.hand_to(caller, peer, Input::Established(of_peer), progress);
        }
        for (from, to) in [(peer, caller), (caller, peer)] {
            let input = Input::Connected;
            self.set_up.push_back(Delivery { at: Micros::ZERO, from, to, input, event: 0 });
        }
        while let Some(Delivery { at, from, to, input, .. }) = self.set_up.pop_front() {
            self.set_up_time = at;
            self.hand_to(to, from, input, progress);
        }
    }

    /// The DS-List of the Open that `speaker` would send to `peer`, if the set-up of their session
    /// can be skipped: nobody is to see its messages, and nothing on this side can go wrong.
    fn ds_list(&self, speaker: Speaker, peer: Speaker) -> Option<Option<DsList>> {
        let is_seen = self.settings.wire || self.recorder.detail.sessions;
        let mut lists = ds_lists(self.simulator.network.config(speaker), peer);
        let is_sure = lists.len() <= 1 && self.health(speaker) == Health::Up;
        (is_sure && !is_seen).then(|| lists.pop())
    }

    fn post(
        &mut self,
        now: Micros,
        (from, to): (Speaker, Speaker),
        message: Message,
        purpose: Purpose,
    ) {
        let is_set_up = purpose == Purpose::Session && !matches!(message, Message::Close(_));
        let is_ignored = !is_set_up && self.health(to) == Health::Silent;
        let sent = if is_set_up { self.set_up_time } else { now };
        let received = sent + self.simulator.network.timing.latency;
        self.recorder.count((from, to), &message, purpose);
        let index = self.recorder.record(is_set_up, purpose, || {
            let fate = if is_ignored { Fate::Ignored } else { Fate::Handled };
            let (message, error, left_out) = (message.clone(), None, None);
            Event { sent, received, from, to, message, purpose, fate, error, left_out }
        });
        if is_ignored {
            return;
        }
        let input = match self.settings.wire {
            true => self.through_the_wire(&message, from, to),
            false => Input::Message(message),
        };
        let delivery = Delivery { at: received, from, to, input, event: index };
        if is_set_up { self.set_up.push_back(delivery) } else { self.schedule(delivery) }
    }

    fn schedule(&mut self, delivery: Delivery) {
        if self.queue.back().is_none_or(|last| last.at <= delivery.at) {
            return self.queue.push_back(delivery);
        }
        self.queue.insert(self.queue.partition_point(|it| it.at <= delivery.at), delivery);
    }

    /// What the receiver makes of the bytes of `message`.
    fn through_the_wire(&self, message: &Message, from: Speaker, to: Speaker) -> Input {
        let directory = &self.simulator.addresses().directory;
        let codec = Codec { directory, code_points: self.settings.code_points, from, to };
        let (mut reassembly, mut whole) = (Reassembly::default(), None);
        for fragment in codec.encode(message) {
            let arrived = fragment.encode().ok().and_then(|bytes| Pdu::decode(&bytes, 0).ok());
            whole = arrived.and_then(|fragment| reassembly.add(fragment));
        }
        let input = whole.map_or(Input::Malformed, |pdu| Input::decoded(&codec, &pdu));
        debug_assert!(
            matches!(&input, Input::Message(decoded) if decoded == message),
            "a message holds more than its bytes:\n{message:?}\n{input:?}"
        );
        input
    }

    fn health(&self, speaker: Speaker) -> Health {
        self.simulator.network.config(speaker).map_or(Health::Up, |config| config.health)
    }
}
