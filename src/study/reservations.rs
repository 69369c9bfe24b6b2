//! What came of placing requests, and which requests an earlier run has placed.

use rustc_hash::FxHashMap;

use super::has_searched_fully;
use crate::model::{ArcId, Bandwidth, Endpoint, Goal, NodeId, Request, choice, sorted_set};
use crate::sim::{Outcome, Refusal, Status};

/// How many requests that were not placed are kept, to be listed with their reasons.
const UNPLACED_KEPT: usize = 10;

/// What came of a series of reservations. The ledger records the load.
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
fn affects_links(request: &Request) -> bool {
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
    backup: Option<[NodeId; 2]>,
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
            backup: request.backup.as_ref().map(|ends| ends.both().map(|end| end.node)),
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

    pub fn record(&mut self, request: &Request, outcome: &Outcome) {
        let placement = Placement::of(outcome);
        match placement {
            Placement::Placed => self.placed.add(request),
            Placement::Blocked => self.blocked.add(request),
            Placement::GivenUp => self.given_up.add(request),
        }
        if placement != Placement::Placed && self.first_unplaced.len() < UNPLACED_KEPT {
            self.first_unplaced.push((request.clone(), outcome.clone()));
        }
    }
}

impl Demand {
    fn add(&mut self, request: &Request) {
        self.requests += 1;
        self.bandwidth = self.bandwidth.saturating_add(request.filter.bandwidth);
    }
}
