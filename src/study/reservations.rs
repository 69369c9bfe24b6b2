//! Places requests in order. Each answer takes its bandwidth from the network, as signalling would.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::model::{
    ArcId, Bandwidth, Endpoint, Filter, Goal, Network, NodeId, Request, sorted_set,
};
use crate::sim::Status;
use crate::sim::{Outcome, Refusal, Simulator};

/// How many blocked requests are kept, to be listed with their reasons.
const BLOCKED_KEPT: usize = 10;

/// What a series of reservations has placed, what it has blocked, and which links it has changed.
#[derive(Debug, Default)]
pub struct Reservations {
    pub placed: Demand,
    pub blocked: Demand,
    pub first_blocked: Vec<(Request, Outcome)>,
    /// What was unreserved at the start, on each arc that has changed since.
    before: BTreeMap<ArcId, Bandwidth>,
}

/// Some requests, and the bandwidth that they ask for in all.
#[derive(Debug, Default)]
pub struct Demand {
    pub requests: usize,
    pub bandwidth: Bandwidth,
}

/// What the reservations took from one direction of a link, or from one member of a LAN.
#[derive(Debug, Clone, Copy)]
pub struct Load {
    pub arc: ArcId,
    pub taken: Bandwidth,
    pub before: Bandwidth,
}

/// Refuses a request whose answer would not be one thing to reserve.
pub fn check(request: &Request) -> Result<(), Refusal> {
    match request.goal {
        Goal::BEST_PATH | Goal::Pair(_) | Goal::Tree(_) => Ok(()),
        Goal::Paths(_) => Err(Refusal(
            "--reserve cannot tell which of `k` paths to take; leave out one of the two".into(),
        )),
    }
}

/// Whether placing `request` changes the bandwidth of any link.
pub fn affects_links(request: &Request) -> bool {
    request.filter.bandwidth != Bandwidth::ZERO || request.filter.reoptimize.is_some()
}

/// The requests that earlier runs placed on a network, so that they can be recognised.
#[derive(Debug, Clone, Default)]
pub struct AlreadyPlaced {
    counts: FxHashMap<Identity, usize>,
}

/// What makes two requests the same LSP: the end points, and the name or else the bandwidth.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Identity {
    name: Option<String>,
    bandwidth: Option<Bandwidth>,
    sources: Vec<NodeId>,
    destinations: Vec<NodeId>,
    /// Moving an LSP off this path is not the same as placing it.
    old_path: Option<Vec<ArcId>>,
}

impl Identity {
    fn of(request: &Request) -> Self {
        let nodes = |ends: &[Endpoint]| sorted_set(ends.iter().map(|end| end.node).collect());
        Self {
            name: request.name.clone(),
            bandwidth: request.name.is_none().then_some(request.filter.bandwidth),
            sources: nodes(&request.sources),
            destinations: nodes(&request.destinations),
            old_path: request.filter.reoptimize.as_ref().map(|lsp| lsp.arcs.clone()),
        }
    }
}

impl AlreadyPlaced {
    pub fn new(requests: impl Iterator<Item = Request>) -> Self {
        let mut counts = FxHashMap::default();
        for request in requests {
            *counts.entry(Identity::of(&request)).or_default() += 1;
        }
        Self { counts }
    }

    pub fn contains(&self, request: &Request) -> bool {
        !self.counts.is_empty()
            && affects_links(request)
            && self.counts.get(&Identity::of(request)).is_some_and(|&count| count > 0)
    }

    /// Strikes off one placed request that is the same as `request`, and says if there was one.
    pub fn remove(&mut self, request: &Request) -> bool {
        let is_placed = self.contains(request);
        if is_placed {
            self.counts.entry(Identity::of(request)).and_modify(|count| *count -= 1);
        }
        is_placed
    }
}

impl Reservations {
    pub fn is_empty(&self) -> bool {
        self.placed.requests + self.blocked.requests == 0
    }

    /// Reserves the path of `outcome`, or counts `request` as blocked if it has none. The outcome
    /// must come from `simulator` as it now stands, with its occupied arcs recorded.
    pub fn place(&mut self, simulator: &mut Simulator, request: &Request, outcome: &Outcome) {
        if outcome.status() == Status::Ok {
            self.placed.add(request);
            self.take_bandwidth(simulator, &request.filter, &outcome.occupied);
        } else {
            self.blocked.add(request);
            if self.first_blocked.len() < BLOCKED_KEPT {
                self.first_blocked.push((request.clone(), outcome.clone()));
            }
        }
    }

    /// An LSP that is reoptimized first gives back what it held (RFC 5441 section 11).
    fn take_bandwidth(&mut self, simulator: &mut Simulator, filter: &Filter, occupied: &[ArcId]) {
        let network = simulator.network();
        // On a LAN, one arc stands for all that draw on the same member's bandwidth.
        let directions = |arcs: &[ArcId]| -> BTreeSet<ArcId> {
            let reverse = arcs.iter().filter(|_| filter.bidirectional).map(|arc| arc.reversed());
            arcs.iter()
                .copied()
                .chain(reverse)
                .map(|arc| network.arcs_sharing_bandwidth(arc)[0])
                .collect()
        };
        let lsp = filter.reoptimize.as_ref();
        let (held, held_bandwidth) =
            lsp.map(|it| (directions(&it.arcs), it.bandwidth)).unwrap_or_default();
        let taken = directions(occupied);
        for &arc in held.union(&taken) {
            let unreserved = simulator.network().te(arc).map(|te| te.bandwidth);
            let Some(before) = unreserved.filter(|&before| before != Bandwidth::UNLIMITED) else {
                continue;
            };
            let mut left = before.0;
            if held.contains(&arc) {
                left = left.saturating_add(held_bandwidth.0);
            }
            if taken.contains(&arc) {
                left = left
                    .checked_sub(filter.bandwidth.0)
                    .expect("an answer uses only links with room for it");
            }
            if left != before.0 {
                self.before.entry(arc).or_insert(before);
                for arc in simulator.network().arcs_sharing_bandwidth(arc) {
                    simulator.set_bandwidth(arc, Bandwidth(left));
                }
            }
        }
    }

    /// The arcs that have less bandwidth than they started with, the fullest first.
    pub fn loads(&self, network: &Network) -> Vec<Load> {
        let load = |(&arc, &before): (&ArcId, &Bandwidth)| {
            let taken = before.0.saturating_sub(network.te(arc)?.bandwidth.0);
            (taken > 0).then_some(Load { arc, taken: Bandwidth(taken), before })
        };
        let mut loads: Vec<_> = self.before.iter().filter_map(load).collect();
        // Cross-multiplying compares the two shares exactly.
        let product = |a: &Load, b: &Load| u128::from(a.taken.0) * u128::from(b.before.0);
        loads.sort_by(|a, b| product(b, a).cmp(&product(a, b)));
        loads
    }
}

impl Demand {
    fn add(&mut self, request: &Request) {
        self.requests += 1;
        self.bandwidth.0 = self.bandwidth.0.saturating_add(request.filter.bandwidth.0);
    }
}
