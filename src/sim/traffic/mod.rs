//! Traffic over time: requests arrive, the PCEs answer them, and each LSP holds its bandwidth for a
//! while. All queueing happens in the exchange; this module only changes the network between its steps.

mod signalling;
mod tally;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;

use super::exchange::{Conclusion, Exchange, Ticket};
use super::flat::Reference;
use super::{EVERY_REQUEST_ENDS, PathKeys, Refusal, Simulator, client_job};
use crate::model::{
    ArcId, Bandwidth, Lsp, LspId, Micros, NodeId, Procedure, Request, Settings, Speaker,
};
use crate::pce::node::{ConnectionId, NEVER};
use signalling::{Signalled, Signalling};
pub use tally::Tally;
use tally::{Effort, Fate, Meter};

/// A PCE is far behind once so many messages wait for it, and so many requests for their answers. A
/// queue that is busy 99% of the time has about 50.
const LONG_BACKLOG: usize = 1_000;
/// Bounds the memory of a run in which answers are slow for any other reason.
const MOST_UNANSWERED: usize = 20_000;
/// After so many arrivals, the PCEs are rid of old jobs and their backlogs are looked at.
const ROUND: u64 = 256;

/// One request, and the time for which its LSP would stay.
pub struct Arrival<'r> {
    pub at: Micros,
    pub holding: Micros,
    pub request: Cow<'r, Request>,
}

/// How one stream of arrivals is served and measured.
#[derive(Clone, Copy)]
pub struct Traffic<'a> {
    pub procedure: Procedure,
    pub settings: &'a Settings,
    /// How late the PCEs learn that a link's bandwidth has changed.
    pub ted_delay: Micros,
    /// How many arrivals come before the counted ones.
    pub warm_up: u64,
    pub counted: u64,
}

struct Run<'a, 'r> {
    traffic: Traffic<'a>,
    exchange: Exchange<'a, &'a mut Simulator, Meter>,
    signalling: Signalling,
    /// Each source has one client, which keeps its sessions.
    clients: FxHashMap<NodeId, ConnectionId>,
    /// Each with whether it is counted.
    unanswered: FxHashMap<Ticket, (Arrival<'r>, bool)>,
    departures: BinaryHeap<Reverse<(Micros, LspId)>>,
    /// What the TEDs have yet to learn, and when they will.
    advertisements: VecDeque<(Micros, ArcId, Bandwidth)>,
    /// If a PCE was far behind in the last round: its backlog then, and the effort until then.
    behind: Option<(usize, Effort)>,
    tally: Tally,
}

impl Simulator {
    /// Serves an endless stream of `arrivals` until the counted ones are answered, and then lets
    /// every LSP end. A run that a PCE cannot keep up with is cut short, and leaves its LSPs.
    ///
    /// The procedure must have passed [`Self::check`] for the requests. `progress` is told how many
    /// more of the warm-up and the counted arrivals have come.
    pub fn carry<'r>(
        &mut self,
        traffic: Traffic,
        arrivals: impl Iterator<Item = Arrival<'r>>,
        progress: impl FnMut(u64),
    ) -> Result<Tally, Refusal> {
        let mut keys = signalling::key_stores(&self.network);
        Run::new(self, traffic, &mut keys).serve(arrivals, progress)
    }
}

impl<'a, 'r> Run<'a, 'r> {
    fn new(simulator: &'a mut Simulator, traffic: Traffic<'a>, keys: &'a mut PathKeys) -> Self {
        // A TED that was built on first use would know of changes before their time.
        match traffic.procedure {
            _ if traffic.ted_delay == Micros::ZERO => {}
            Procedure::Flat => Reference::new(simulator, traffic.settings).learn_network(),
            _ => _ = simulator.knowledge(),
        }
        let (signalling, meter) = (Signalling::new(simulator), Meter::new(&simulator.network));
        let mut exchange = Exchange::new(simulator, traffic.settings, keys, meter);
        exchange.keeps_pace = true;
        Self {
            traffic,
            exchange,
            signalling,
            clients: FxHashMap::default(),
            unanswered: FxHashMap::default(),
            departures: BinaryHeap::new(),
            advertisements: VecDeque::new(),
            behind: None,
            tally: Tally::default(),
        }
    }

    fn serve(
        &mut self,
        arrivals: impl Iterator<Item = Arrival<'r>>,
        mut progress: impl FnMut(u64),
    ) -> Result<Tally, Refusal> {
        let Traffic { warm_up, counted, .. } = self.traffic;
        let (end, mut start, mut reported) = (warm_up + counted, self.effort(Micros::ZERO), 0);
        for (number, arrival) in (0..).zip(arrivals) {
            let now = arrival.at;
            self.run_until(now);
            if number == warm_up {
                start = self.effort(now);
            } else if number == end {
                self.tally.effort = self.effort(now).since(&start);
            }
            // Further arrivals keep up the load that the last counted ones meet.
            if number >= end && (self.tally.answered() == counted || number >= 2 * end) {
                break;
            }
            if number % ROUND == 0 {
                progress(number.min(end) - std::mem::replace(&mut reported, number.min(end)));
                if let Some(effort) = self.overload(now)? {
                    progress(end - reported);
                    return Ok(Tally::cut_short(effort));
                }
                self.exchange.forget_what_is_over();
            }
            self.ask(arrival, (warm_up..end).contains(&number));
        }
        self.run_until(NEVER);
        assert!(self.unanswered.is_empty(), "{EVERY_REQUEST_ENDS}");
        progress(end - reported);
        self.exchange.refusal.take().map_or_else(|| Ok(std::mem::take(&mut self.tally)), Err)
    }

    /// The effort of the last round, if a PCE that was far behind has not gained in it. One that only
    /// works off a burst, as a backup does after a timeout, does gain. Any other reason to stop is an
    /// error.
    fn overload(&mut self, now: Micros) -> Result<Option<Effort>, Refusal> {
        self.exchange.refusal.take().map_or(Ok(()), Err)?;
        let backlog = self.exchange.longest_backlog();
        if let Some((before, effort)) = self.behind.take()
            && backlog >= before
        {
            return Ok(Some(self.effort(now).since(&effort)));
        } else if backlog.min(self.unanswered.len()) >= LONG_BACKLOG {
            self.behind = Some((backlog, self.effort(now)));
        } else if self.unanswered.len() > MOST_UNANSWERED {
            return Err(Refusal(format!(
                "more than {MOST_UNANSWERED} requests wait for {} at once, though no PCE is behind; \
                 lengthen --holding, or shorten --latency or --timeout",
                self.traffic.procedure,
            )));
        }
        Ok(None)
    }

    /// What the PCEs have done from the start until `now`.
    fn effort(&self, now: Micros) -> Effort {
        self.exchange.witness.effort(now, |pce: Speaker| self.exchange.busy_until(pce))
    }

    fn ask(&mut self, arrival: Arrival<'r>, is_counted: bool) {
        let Traffic { procedure, settings, .. } = self.traffic;
        let (simulator, request) = (&self.exchange.simulator, &*arrival.request);
        let asked =
            simulator.addresses().request(&simulator.network, (request, procedure), settings);
        let source = request.sources[0].node;
        let client = self.clients.entry(source);
        let client = *client.or_insert_with(|| self.exchange.add_client(source, procedure));
        let ticket = self.exchange.ask(client, client_job(request, asked, settings), arrival.at);
        self.unanswered.insert(ticket, (arrival, is_counted));
    }

    /// Does all that is due by `end`. At one instant, LSPs end first, then the TEDs learn, and then
    /// messages are delivered.
    fn run_until(&mut self, end: Micros) {
        loop {
            let departure = self.departures.peek().map(|&Reverse((at, _))| at);
            let advertisement = self.advertisements.front().map(|&(at, ..)| at);
            let times = [departure, advertisement, self.exchange.next_time()];
            let Some(now) = times.into_iter().flatten().min().filter(|&it| it <= end) else {
                return;
            };
            if departure == Some(now)
                && let Some(Reverse((_, id))) = self.departures.pop()
            {
                self.set_lsp(now, id, None);
            } else if let Some((_, arc, bandwidth)) =
                self.advertisements.pop_front_if(|it| it.0 == now)
            {
                self.exchange.simulator.update_teds(arc, bandwidth);
            } else {
                self.signalling.advance_to(now, self.exchange.keys);
                self.exchange.step();
                for conclusion in std::mem::take(&mut self.exchange.conclusions) {
                    self.conclude(conclusion);
                }
            }
        }
    }

    /// An answer has reached its client, which sets up the LSP if its links still have room.
    fn conclude(&mut self, Conclusion { ticket, verdict, at }: Conclusion) {
        let Some((arrival, is_counted)) = self.unanswered.remove(&ticket) else { return };
        let network = &mut self.exchange.simulator.network;
        let fate = match self.signalling.lsp(network, self.exchange.keys, &arrival.request, verdict)
        {
            Signalled::Lsp(lsp) if network.has_room_for(&lsp) => {
                let id = network.ledger.new_id();
                self.set_lsp(at, id, Some(lsp));
                self.departures.push(Reverse((at + arrival.holding, id)));
                Fate::Placed
            }
            Signalled::Lsp(_) => Fate::Stale,
            Signalled::NoPath => Fate::NoPath,
            Signalled::SegmentLost => Fate::SegmentLost,
        };
        if is_counted {
            self.tally.count(fate, arrival.request.filter.bandwidth, at - arrival.at);
        }
    }

    /// Books or releases an LSP in the ledger. The TEDs learn of it in their own time.
    fn set_lsp(&mut self, now: Micros, id: LspId, new: Option<Lsp>) {
        let simulator = &mut *self.exchange.simulator;
        let lsp = new.as_ref().or(simulator.network.ledger.get(id));
        let holders = lsp.map(|lsp| lsp.holders(&simulator.network)).unwrap_or_default();
        simulator.network.set_lsp(id, new);
        let at = now + self.traffic.ted_delay;
        let changes = simulator.advertisements(&holders);
        self.advertisements.extend(changes.map(|(arc, bandwidth)| (at, arc, bandwidth)));
    }
}

#[cfg(test)]
mod tests;
