//! Places requests in order. Each answer takes its bandwidth from the network, as signalling would.

use rustc_hash::FxHashMap;

use super::has_searched_fully;
use crate::model::{
    ArcId, Bandwidth, Endpoint, Goal, Network, NodeId, Request, choice, sorted_set,
};
use crate::sim::{Outcome, Refusal, Simulator, Status};

/// How many requests that were not placed are kept, to be listed with their reasons.
const UNPLACED_KEPT: usize = 10;

/// What came of a series of reservations. The network itself records the load.
#[derive(Debug, Default)]
pub struct Reservations {
    pub placed: Demand,
    pub blocked: Demand,
    pub given_up: Demand,
    pub first_unplaced: Vec<(Request, Outcome)>,
}

choice! {
    /// What came of one request.
    Placement {
        Placed = "placed",
        Blocked = "blocked",
        /// A limit or a PCE's fault ended the search, so there may be room for it.
        GivenUp = "given up",
    }
}

impl Placement {
    pub fn of(outcome: &Outcome) -> Self {
        match outcome.status() {
            Status::Ok => Self::Placed,
            Status::NoPath if has_searched_fully(outcome) => Self::Blocked,
            _ => Self::GivenUp,
        }
    }
}

/// Some requests, and the bandwidth that they ask for in all.
#[derive(Debug, Default)]
pub struct Demand {
    pub requests: usize,
    pub bandwidth: Bandwidth,
}

/// The bandwidth that one LSP holds, and where.
#[derive(Debug, Default)]
pub struct Holding {
    /// Each is the [`Network::bandwidth_holder`] of an arc that the LSP uses, and none repeats.
    arcs: Vec<ArcId>,
    bandwidth: Bandwidth,
}

impl Holding {
    fn new(network: &Network, request: &Request, arcs: &[ArcId], bandwidth: Bandwidth) -> Self {
        let reverse =
            arcs.iter().filter(|_| request.filter.bidirectional).map(|arc| arc.reversed());
        let arcs = arcs.iter().copied().chain(reverse).filter(|_| bandwidth > Bandwidth::ZERO);
        Self {
            arcs: sorted_set(arcs.map(|arc| network.bandwidth_holder(arc)).collect()),
            bandwidth,
        }
    }

    /// `outcome` must have its occupied arcs recorded.
    pub fn of_answer(network: &Network, request: &Request, outcome: &Outcome) -> Self {
        Self::new(network, request, &outcome.occupied, request.filter.bandwidth)
    }

    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + '_ {
        self.arcs.iter().copied()
    }

    pub fn take(&self, simulator: &mut Simulator) {
        self.arcs().for_each(|arc| simulator.reserve(arc, self.bandwidth));
    }

    pub fn give_back(&self, simulator: &mut Simulator) {
        self.arcs().for_each(|arc| simulator.release(arc, self.bandwidth));
    }
}

/// Refuses a request whose answer would not be one thing to reserve.
pub fn check(request: &Request) -> Result<(), Refusal> {
    match request.goal {
        Goal::BEST_PATH | Goal::Diverse(_) | Goal::Tree(_) => Ok(()),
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
    pub fn count(&self) -> usize {
        self.placed.requests + self.blocked.requests + self.given_up.requests
    }

    /// Counts `request`, and reserves the path of `outcome` if it has one. The outcome must come
    /// from `simulator` as it now stands, with its occupied arcs recorded.
    pub fn place(
        &mut self,
        simulator: &mut Simulator,
        request: &Request,
        outcome: &Outcome,
    ) -> Option<Holding> {
        let placement = Placement::of(outcome);
        match placement {
            Placement::Placed => self.placed.add(request),
            Placement::Blocked => self.blocked.add(request),
            Placement::GivenUp => self.given_up.add(request),
        }
        if placement != Placement::Placed {
            if self.first_unplaced.len() < UNPLACED_KEPT {
                self.first_unplaced.push((request.clone(), outcome.clone()));
            }
            return None;
        }
        // An LSP that is reoptimized first gives back what it held (RFC 5441 section 11).
        if let Some(lsp) = &request.filter.reoptimize {
            Holding::new(simulator.network(), request, &lsp.arcs, lsp.bandwidth)
                .give_back(simulator);
        }
        let holding = Holding::of_answer(simulator.network(), request, outcome);
        holding.take(simulator);
        Some(holding)
    }
}

impl Demand {
    fn add(&mut self, request: &Request) {
        self.requests += 1;
        self.bandwidth.0 = self.bandwidth.0.saturating_add(request.filter.bandwidth.0);
    }
}
