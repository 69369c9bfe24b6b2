//! The simulator as a driver of nodes: the event queue and the simulated clock.
//!
//! Real sessions are set up long before a request. So a session is set up here when it is first
//! needed, but on a clock of its own that runs before the request's. Keepalives between live
//! speakers are left out, and with them every timer that they would keep from expiring.

use std::collections::VecDeque;

use super::recorder::Recorder;
use super::station::{self, Station, Status, Step};
use super::{Computing, Event, Fate, PathKeys, Simulator};
use crate::model::{Health, Micros, Settings, Speaker};
use crate::pce::node::{Action, ConnectionId, Input, Liveness, NEVER, Peer};
use crate::pce::{Observation, Pcc, Purpose, Verdict, ds_lists};
use crate::pcep::codec::Codec;
use crate::pcep::wire::{Pdu, Reassembly};
use crate::pcep::{DsList, Message};

/// An input on its way to a speaker. Here each speaker is the same [`Peer`] to all the others.
struct Delivery {
    at: Micros,
    from: Peer,
    to: Peer,
    /// `None` only wakes the speaker, for its timers or its first request.
    input: Option<Input>,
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

struct Seat<'a> {
    station: Box<dyn Station + 'a>,
    /// When it is done with what it has been given so far.
    busy_until: Micros,
    /// When the queue next wakes it.
    wakes_at: Micros,
    has_work: bool,
}

/// The speakers of one network, and the messages among them.
pub struct Exchange<'a> {
    simulator: &'a Simulator,
    settings: &'a Settings,
    keys: &'a mut PathKeys,
    /// How long a PCE gives a request. By default it has no deadline, as nothing is ever late on this
    /// clock unless a PCE is silent, and the DeadTimer finds that one.
    pub patience: Micros,
    /// The PCEs by [`Speaker::index`], and then the clients. A PCE comes to life with its first input.
    seats: Vec<Option<Seat<'a>>>,
    /// By client: its verdict, and when it came.
    verdicts: Vec<Option<(Verdict, Micros)>>,
    /// In order of time, and at equal times in the order sent; so each session keeps its order.
    queue: VecDeque<Delivery>,
    /// What is on its way on the sessions being set up, and the time on their clock.
    set_up: VecDeque<Delivery>,
    set_up_time: Micros,
    /// Empty lists of actions, kept to save an allocation for each message.
    spare: Vec<Vec<Action>>,
    pub recorder: Recorder,
}

fn pce(speaker: Speaker) -> Peer {
    Peer { speaker, connection: ConnectionId::default() }
}

impl<'a> Exchange<'a> {
    /// `keys` holds the PCEs' path keys before and after.
    pub fn new(
        simulator: &'a Simulator,
        settings: &'a Settings,
        keys: &'a mut PathKeys,
        recorder: Recorder,
    ) -> Self {
        let pces = Speaker::count(simulator.network.pces.len());
        let mut seats = Vec::with_capacity(pces + 1);
        seats.resize_with(pces, || None);
        Self {
            simulator,
            settings,
            keys,
            patience: NEVER,
            seats,
            verdicts: Vec::new(),
            queue: VecDeque::new(),
            set_up: VecDeque::new(),
            set_up_time: Micros::ZERO,
            spare: Vec::new(),
            recorder,
        }
    }

    /// Adds a client that sends its request `at` that time.
    pub fn add_client(&mut self, pcc: Pcc, at: Micros) {
        let connection = ConnectionId(self.verdicts.len() as u64);
        let (to, station) =
            (Peer { speaker: Speaker::Pcc, connection }, station::client(self.simulator, pcc));
        self.seats.push(Some(Seat { station, busy_until: at, wakes_at: at, has_work: false }));
        self.verdicts.push(None);
        self.schedule(Delivery { at, from: to, to, input: None, event: 0 });
    }

    /// Runs until no message is left. Returns each client's verdict, and when it came.
    pub fn run(&mut self) -> Vec<(Verdict, Micros)> {
        while let Some(delivery) = self.queue.pop_front() {
            self.deliver(delivery);
        }
        self.keys.values_mut().for_each(|store| store.keep_only_keys());
        let ended = "every request ends in a reply, an error or a timeout";
        self.verdicts.drain(..).map(|verdict| verdict.expect(ended)).collect()
    }

    #[cfg(test)]
    pub fn job_count(&self) -> usize {
        self.seats.iter().flatten().map(|seat| seat.station.job_count()).sum()
    }

    #[inline]
    fn seat(&mut self, peer: Peer) -> &mut Seat<'a> {
        let index = match peer.speaker {
            Speaker::Pcc => {
                Speaker::count(self.simulator.network.pces.len()) + peer.connection.0 as usize
            }
            pce => pce.index(),
        };
        let Self { simulator, settings, patience, .. } = *self;
        self.seats[index].get_or_insert_with(|| {
            let reports_findings = self.recorder.detail.record;
            let setup = station::Setup { simulator, settings, patience, reports_findings };
            let station = setup.pce(peer.speaker, self.keys);
            Seat { station, busy_until: Micros::ZERO, wakes_at: NEVER, has_work: false }
        })
    }

    /// A speaker does one thing at a time, so it gets to its inputs in the order of their arrival.
    fn deliver(&mut self, Delivery { at, from, to, input, event }: Delivery) {
        let (seat, is_traced) = (self.seat(to), matches!(input, Some(Input::Message(_))));
        let now = at.max(seat.busy_until);
        let progress = &mut Progress { now, began: now, event, is_traced };
        let step = match input {
            Some(input) => Step::Deliver(from, input),
            None if seat.wakes_at != at => return,
            None => {
                seat.wakes_at = NEVER;
                Step::Expire
            }
        };
        self.act(to, step, progress);
        while self.seat(to).has_work {
            self.act(to, Step::Work, progress);
        }
        self.seat(to).busy_until = progress.now;
    }

    fn hand_to(&mut self, speaker: Peer, from: Peer, input: Input, progress: &mut Progress) {
        self.act(speaker, Step::SetUp(from, input), progress);
    }

    /// Has `actor` take one `step`, and does what it asks.
    fn act(&mut self, actor: Peer, step: Step, progress: &mut Progress) {
        let mut actions = self.spare.pop().unwrap_or_default();
        let seat = self.seat(actor);
        let Status { has_work, next_expiry: at } =
            seat.station.take(step, progress.now, &mut actions);
        seat.has_work = has_work;
        if at < seat.wakes_at {
            seat.wakes_at = at;
            self.schedule(Delivery {
                at,
                from: actor,
                to: actor,
                input: None,
                event: progress.event,
            });
        }
        actions.drain(..).for_each(|action| self.perform(actor, action, progress));
        self.spare.push(actions);
    }

    fn perform(&mut self, actor: Peer, action: Action, progress: &mut Progress) {
        let (network, Progress { now, event, .. }) = (&self.simulator.network, *progress);
        match action {
            Action::Connect(peer) => self.connect(actor, pce(peer), progress),
            Action::Send { to, message, purpose, .. } => {
                self.post(now, actor, to, message, purpose)
            }
            // The peer has been told by a Close or a PCErr, unless it is silent.
            Action::Disconnect(_) | Action::Ended(_) => {}
            Action::Compute => {
                let own = network.config(actor.speaker).and_then(|config| config.processing);
                let ended = now + own.unwrap_or(network.timing.processing);
                (progress.began, progress.now) = (now, ended);
                self.recorder.computing(Computing { pce: actor.speaker, began: now, ended });
            }
            Action::Observe(_, Observation::Concluded(verdict)) => {
                self.verdicts[actor.connection.0 as usize] = Some((*verdict, now));
            }
            Action::Observe(_, observation) => {
                let work = Computing { pce: actor.speaker, began: progress.began, ended: now };
                self.recorder.observe(network, observation, work, event, progress.is_traced);
            }
        }
    }

    /// Sets up a session there and then, so that what `caller` has queued for it leaves on time. A
    /// PCE that is down accepts no connection.
    fn connect(&mut self, caller: Peer, peer: Peer, progress: &mut Progress) {
        if self.health(peer) == Health::Down {
            return self.hand_to(caller, peer, Input::Unanswered { timed_out: false }, progress);
        }
        if let Some((of_caller, of_peer)) =
            self.ds_list(caller, peer).zip(self.ds_list(peer, caller))
        {
            self.hand_to(peer, caller, Input::Established(of_caller), progress);
            return self.hand_to(caller, peer, Input::Established(of_peer), progress);
        }
        for (from, to) in [(peer, caller), (caller, peer)] {
            let input = Some(Input::Connected(match self.health(from) {
                Health::Silent => Liveness::DeadTimer(self.simulator.network.timing.timeout),
                _ => Liveness::Assumed,
            }));
            self.set_up.push_back(Delivery { at: Micros::ZERO, from, to, input, event: 0 });
        }
        while let Some(Delivery { at, from, to, input, .. }) = self.set_up.pop_front() {
            self.set_up_time = at;
            input.into_iter().for_each(|input| self.hand_to(to, from, input, progress));
        }
    }

    /// The DS-List of the Open that `speaker` would send to `peer`, if the set-up of their session
    /// can be skipped: nobody is to see its messages, and nothing on this side can go wrong.
    fn ds_list(&self, speaker: Peer, peer: Peer) -> Option<Option<DsList>> {
        let is_seen = self.settings.wire || self.recorder.detail.sessions;
        let mut lists = ds_lists(self.simulator.network.config(speaker.speaker), peer.speaker);
        let is_sure = lists.len() <= 1 && self.health(speaker) == Health::Up;
        (is_sure && !is_seen).then(|| lists.pop())
    }

    fn post(
        &mut self,
        now: Micros,
        sender: Peer,
        receiver: Peer,
        message: Message,
        purpose: Purpose,
    ) {
        let (from, to) = (sender.speaker, receiver.speaker);
        let is_set_up = purpose == Purpose::Session && !matches!(message, Message::Close(_));
        let is_ignored = !is_set_up && self.health(receiver) == Health::Silent;
        let sent = if is_set_up { self.set_up_time } else { now };
        let received = sent + self.simulator.network.timing.latency;
        self.recorder.count(from, to, &message, purpose);
        let event = self.recorder.record(is_set_up, purpose, || {
            let fate = if is_ignored { Fate::Ignored } else { Fate::Handled };
            let (message, error, left_out) = (message.clone(), None, None);
            Event { sent, received, from, to, message, purpose, fate, error, left_out }
        });
        if is_ignored {
            return;
        }
        let input = Some(match self.settings.wire {
            true => self.through_the_wire(&message, from, to),
            false => Input::Message(message),
        });
        let delivery = Delivery { at: received, from: sender, to: receiver, input, event };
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

    fn health(&self, peer: Peer) -> Health {
        self.simulator.network.config(peer.speaker).map_or(Health::Up, |config| config.health)
    }
}
