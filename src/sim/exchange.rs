//! The simulator as a driver of nodes: the event queue and the simulated clock.
//!
//! Real sessions are set up long before a request. So a session is set up here when it is first
//! needed, but on a clock of its own that runs before the request's. Keepalives between live
//! speakers are left out, and with them every timer that they would keep from expiring.

use std::collections::VecDeque;
use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::station::{Station, Status, Step};
use super::witness::Witness;
use super::{Computing, Event, Fate, PathKeys, Refusal, Simulator};
use crate::model::{Health, Micros, NodeId, Procedure, Settings, Speaker};
use crate::pce::node::{Action, ConnectionId, Input, Liveness, NEVER, Peer};
use crate::pce::{Observation, Pcc, Purpose, Verdict, ds_lists};
use crate::pcep::codec::Codec;
use crate::pcep::wire::{Pdu, Reassembly};
use crate::pcep::{DsList, JobId, Message};

/// One request of one client.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ticket {
    client: ConnectionId,
    job: JobId,
}

/// How a request has ended, and when.
pub struct Conclusion {
    pub ticket: Ticket,
    pub verdict: Verdict,
    pub at: Micros,
}

/// An input on its way to a speaker. Here each speaker is the same [`Peer`] to all the others.
struct Delivery {
    at: Micros,
    from: Peer,
    to: Peer,
    cargo: Cargo,
    /// The index in the trace of the message that it is, or else of the one that led to it.
    event: usize,
}

enum Cargo {
    /// With the computation that it belongs to.
    Input(Input, Option<JobId>),
    /// It is time for a client to send a request.
    Start,
    /// It wakes the speaker for its timers.
    Alarm,
    /// The speaker has done computing, and takes up what has waited.
    Free,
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

struct Seat {
    station: Station,
    /// When it is done with what it has taken up so far.
    busy_until: Micros,
    /// What has come meanwhile, if speakers keep pace.
    waiting: VecDeque<Delivery>,
    /// When the queue next wakes it.
    wakes_at: Micros,
    has_work: bool,
}

/// The speakers of one network, and the messages among them. They keep no hold on the `simulator`,
/// so one that is lent as `&mut` can be changed between two steps.
pub struct Exchange<'a, S, W> {
    pub simulator: S,
    settings: &'a Settings,
    pub keys: &'a mut PathKeys,
    /// How long a PCE gives a request. By default it has no deadline, as nothing is ever late on this
    /// clock unless a PCE is silent, and the DeadTimer finds that one.
    pub patience: Micros,
    /// A busy speaker is by default run ahead of the clock: it acts on an input as that arrives, and
    /// is told the later time at which it would get to it. Where the TEDs change over time it must
    /// keep pace instead, so that it computes on the TED of that later time.
    pub keeps_pace: bool,
    /// The PCEs by [`Speaker::index`], and then the clients. A PCE comes to life with its first input.
    seats: Vec<Option<Box<Seat>>>,
    /// By client: the router at which it stands.
    client_sites: Vec<NodeId>,
    /// The requests that have ended, for the caller to take.
    pub conclusions: Vec<Conclusion>,
    /// Set once a speaker has called another that no links lead to. The call finds no PCE there.
    pub refusal: Option<Refusal>,
    /// In order of time, and at equal times in the order sent; so each session keeps its order.
    queue: VecDeque<Delivery>,
    /// What is on its way on the sessions being set up, and the time on their clock.
    set_up: VecDeque<Delivery>,
    set_up_time: Micros,
    /// Empty lists of actions, kept to save an allocation for each message.
    spare: Vec<Vec<Action>>,
    pub witness: W,
}

impl Seat {
    fn new(station: Station) -> Box<Self> {
        let (busy_until, waiting) = (Micros::ZERO, VecDeque::new());
        Box::new(Self { station, busy_until, waiting, wakes_at: NEVER, has_work: false })
    }
}

fn pce(speaker: Speaker) -> Peer {
    Peer { speaker, connection: ConnectionId::default() }
}

impl<'a, S: Deref<Target = Simulator>, W: Witness> Exchange<'a, S, W> {
    /// `keys` holds the PCEs' path keys before and after.
    pub fn new(simulator: S, settings: &'a Settings, keys: &'a mut PathKeys, witness: W) -> Self {
        let pces = Speaker::count(simulator.network.pces.len());
        let mut seats = Vec::with_capacity(pces + 1);
        seats.resize_with(pces, || None);
        Self {
            simulator,
            settings,
            keys,
            patience: NEVER,
            keeps_pace: false,
            seats,
            client_sites: Vec::new(),
            conclusions: Vec::new(),
            refusal: None,
            queue: VecDeque::new(),
            set_up: VecDeque::new(),
            set_up_time: Micros::ZERO,
            spare: Vec::new(),
            witness,
        }
    }

    /// Adds a client that stands at `router`, for any number of requests by `procedure`.
    pub fn add_client(&mut self, router: NodeId, procedure: Procedure) -> ConnectionId {
        self.seats.push(Some(Seat::new(Station::client(&self.simulator, procedure))));
        self.client_sites.push(router);
        ConnectionId(self.client_sites.len() as u64 - 1)
    }

    /// Has `client` send the request of `pcc` at that time. Nothing else may reach it before then.
    pub fn ask(&mut self, client: ConnectionId, pcc: Pcc, at: Micros) -> Ticket {
        let to = Peer { speaker: Speaker::Pcc, connection: client };
        let (seat, simulator) = self.seat_in(to);
        let job = seat.station.begin(simulator, pcc, at);
        self.schedule(Delivery { at, from: to, to, cargo: Cargo::Start, event: 0 });
        Ticket { client, job }
    }

    /// When the next thing happens; `None` if no message is left, and no timer runs.
    pub fn next_time(&self) -> Option<Micros> {
        self.queue.front().map(|delivery| delivery.at)
    }

    /// Makes the next delivery, and says whether there was one.
    pub fn step(&mut self) -> bool {
        self.queue.pop_front().map(|delivery| self.deliver(delivery)).is_some()
    }

    /// Runs until no message is left.
    pub fn run(&mut self) {
        while self.step() {}
        self.keys.values_mut().for_each(|store| store.keep_only_keys());
    }

    /// Until when `pce` computes.
    pub fn busy_until(&self, pce: Speaker) -> Micros {
        self.seats[pce.index()].as_ref().map_or(Micros::ZERO, |seat| seat.busy_until)
    }

    /// The most inputs that wait at any one PCE.
    pub fn longest_backlog(&self) -> usize {
        let pces = &self.seats[..self.seats.len() - self.client_sites.len()];
        pces.iter().flatten().map(|seat| seat.waiting.len()).max().unwrap_or(0)
    }

    /// Has the PCEs drop what they remember of the computations that are over: those that have
    /// ended at the PCE that began them, and of which no message is still to be taken up.
    pub fn forget_what_is_over(&mut self) {
        let count = self.seats.len() - self.client_sites.len();
        let pces = self.seats[..count].iter().flatten();
        let unread = self.queue.iter().chain(pces.clone().flat_map(|seat| &seat.waiting));
        let spoken_of = unread.filter_map(|delivery| match delivery.cargo {
            Cargo::Input(_, job) => job,
            Cargo::Start | Cargo::Alarm | Cargo::Free => None,
        });
        let mut running: FxHashSet<_> = spoken_of.collect();
        pces.for_each(|seat| seat.station.add_own_jobs(&mut running));
        for seat in self.seats[..count].iter_mut().flatten() {
            seat.station.forget(|job| !running.contains(&job));
        }
    }

    #[cfg(test)]
    pub fn job_count(&self) -> usize {
        self.seats.iter().flatten().map(|seat| seat.station.job_count()).sum()
    }

    #[inline]
    fn seat(&mut self, peer: Peer) -> &mut Seat {
        self.seat_in(peer).0
    }

    #[inline]
    fn seat_in(&mut self, peer: Peer) -> (&mut Seat, &Simulator) {
        let simulator = &*self.simulator;
        let index = match peer.speaker {
            Speaker::Pcc => {
                Speaker::count(simulator.network.pces.len()) + peer.connection.0 as usize
            }
            pce => pce.index(),
        };
        let seat = self.seats[index].get_or_insert_with(|| {
            let (keys, reports_findings) = (&mut *self.keys, self.witness.detail().record);
            Seat::new(Station::pce(simulator, peer.speaker, keys, self.patience, reports_findings))
        });
        (seat, simulator)
    }

    /// A speaker does one thing at a time, so it gets to its inputs in the order of their arrival.
    fn deliver(&mut self, delivery: Delivery) {
        if !self.keeps_pace {
            return self.take_up(delivery.at, delivery);
        }
        let (now, speaker) = (delivery.at, delivery.to);
        let seat = self.seat(speaker);
        if !matches!(delivery.cargo, Cargo::Free) {
            seat.waiting.push_back(delivery);
            if seat.waiting.len() > 1 {
                // The first to wait has seen to it that the speaker is called again.
                return;
            }
        }
        loop {
            let seat = self.seat(speaker);
            let at = seat.busy_until;
            match seat.waiting.pop_front_if(|_| at <= now) {
                Some(next) => self.take_up(now, next),
                None if seat.waiting.is_empty() => return,
                None => {
                    let (from, to, cargo) = (speaker, speaker, Cargo::Free);
                    return self.schedule(Delivery { at, from, to, cargo, event: 0 });
                }
            }
        }
    }

    /// Has the receiver of a delivery act on it, `now` or as soon as it is free.
    fn take_up(&mut self, now: Micros, Delivery { at, from, to, cargo, event }: Delivery) {
        let (seat, is_traced) =
            (self.seat(to), matches!(cargo, Cargo::Input(Input::Message(_), _)));
        let now = now.max(seat.busy_until);
        let progress = &mut Progress { now, began: now, event, is_traced };
        let step = match cargo {
            Cargo::Input(input, _) => Step::Deliver(from, input),
            Cargo::Start => Step::Work,
            Cargo::Alarm if seat.wakes_at == at => {
                seat.wakes_at = NEVER;
                Step::Expire
            }
            Cargo::Alarm | Cargo::Free => return,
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
        let settings = self.settings;
        let (seat, simulator) = self.seat_in(actor);
        let Status { has_work, next_expiry: at } =
            seat.station.take((simulator, settings), step, progress.now, &mut actions);
        seat.has_work = has_work;
        if at < seat.wakes_at {
            seat.wakes_at = at;
            let (cargo, event) = (Cargo::Alarm, progress.event);
            self.schedule(Delivery { at, from: actor, to: actor, cargo, event });
        }
        actions.drain(..).for_each(|action| self.perform(actor, action, progress));
        self.spare.push(actions);
    }

    fn perform(&mut self, actor: Peer, action: Action, progress: &mut Progress) {
        let (network, Progress { now, event, .. }) = (&self.simulator.network, *progress);
        match action {
            Action::Connect(peer) => self.connect(actor, pce(peer), progress),
            Action::Send { to, message, purpose, job } => {
                self.post(now, [actor, to], message, purpose, job)
            }
            // The peer has been told by a Close or a PCErr, unless it is silent.
            Action::Disconnect(_) | Action::Ended(_) => {}
            Action::Compute(on) => {
                let ended = now + self.simulator.clock.processing(network, actor.speaker, &on);
                (progress.began, progress.now) = (now, ended);
                self.witness.computing(Computing { pce: actor.speaker, began: now, ended });
            }
            Action::Observe(Some(job), Observation::Concluded(verdict)) => {
                let ticket = Ticket { client: actor.connection, job };
                self.conclusions.push(Conclusion { ticket, verdict: *verdict, at: now });
            }
            Action::Observe(_, observation) => {
                let work = Computing { pce: actor.speaker, began: progress.began, ended: now };
                self.witness.observe(network, observation, work, event, progress.is_traced);
            }
        }
    }

    /// Sets up a session there and then, so that what `caller` has queued for it leaves on time. A
    /// PCE that is down accepts no connection.
    fn connect(&mut self, caller: Peer, peer: Peer, progress: &mut Progress) {
        if self.health(peer) == Health::Down || !self.are_joined(caller, peer) {
            return self.hand_to(caller, peer, Input::Unanswered { timed_out: false }, progress);
        }
        if let Some((of_caller, of_peer)) =
            self.ds_list(caller, peer).zip(self.ds_list(peer, caller))
        {
            self.hand_to(peer, caller, Input::Established(of_caller), progress);
            return self.hand_to(caller, peer, Input::Established(of_peer), progress);
        }
        for (from, to) in [(peer, caller), (caller, peer)] {
            let input = Input::Connected(match self.health(from) {
                Health::Silent => Liveness::DeadTimer(self.simulator.network.timing.timeout),
                _ => Liveness::Assumed,
            });
            let cargo = Cargo::Input(input, None);
            self.set_up.push_back(Delivery { at: Micros::ZERO, from, to, cargo, event: 0 });
        }
        while let Some(Delivery { at, from, to, cargo: Cargo::Input(input, _), .. }) =
            self.set_up.pop_front()
        {
            self.set_up_time = at;
            self.hand_to(to, from, input, progress);
        }
    }

    /// Whether messages can pass between two speakers. If not, the run earns a refusal.
    fn are_joined(&mut self, caller: Peer, peer: Peer) -> bool {
        if self.latency(caller, peer).is_some() {
            return true;
        }
        let network = &self.simulator.network;
        let [caller, peer] = [caller, peer].map(|it| {
            format!("{} at {}", network.speaker_name(it.speaker), network.node(self.site(it)).name)
        });
        self.refusal.get_or_insert(Refusal(format!(
            "the latency is `delay`, but no links join {caller} and {peer}; \
             put the PCE `at` another router, or give the latency as a time"
        )));
        false
    }

    #[inline]
    fn latency(&self, from: Peer, to: Peer) -> Option<Micros> {
        let Simulator { clock, network, .. } = &*self.simulator;
        clock.latency(network, || [from, to].map(|it| (it.speaker, self.site(it))))
    }

    fn site(&self, peer: Peer) -> NodeId {
        match peer.speaker {
            Speaker::Pcc => self.client_sites[peer.connection.0 as usize],
            pce => self.simulator.network.site(pce),
        }
    }

    /// The DS-List of the Open that `speaker` would send to `peer`, if the set-up of their session
    /// can be skipped: nobody is to see its messages, and nothing on this side can go wrong.
    fn ds_list(&self, speaker: Peer, peer: Peer) -> Option<Option<DsList>> {
        let is_seen = self.settings.wire || self.witness.detail().sessions;
        let mut lists = ds_lists(self.simulator.network.config(speaker.speaker), peer.speaker);
        let is_sure = lists.len() <= 1 && self.health(speaker) == Health::Up;
        (is_sure && !is_seen).then(|| lists.pop())
    }

    fn post(
        &mut self,
        now: Micros,
        [sender, receiver]: [Peer; 2],
        message: Message,
        purpose: Purpose,
        job: Option<JobId>,
    ) {
        let (from, to) = (sender.speaker, receiver.speaker);
        let is_set_up = purpose == Purpose::Session && !matches!(message, Message::Close(_));
        let is_ignored = !is_set_up && self.health(receiver) == Health::Silent;
        let sent = if is_set_up { self.set_up_time } else { now };
        let received = sent + self.latency(sender, receiver).expect("their session has come up");
        self.witness.count(from, to, &message, purpose);
        let event = self.witness.record(is_set_up, purpose, || {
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
        let cargo = Cargo::Input(input, job);
        let delivery = Delivery { at: received, from: sender, to: receiver, cargo, event };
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
