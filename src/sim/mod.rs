//! The simulator. It gives each PCE its own part of the network, carries their messages on a
//! simulated clock, and as their observer puts names to the addresses that they use.

mod abridgement;
mod addresses;
mod clock;
mod exchange;
mod excluded_sets;
mod explanation;
mod flat;
mod follow;
mod igp;
mod knowledge;
mod observer;
mod outcome;
#[cfg(test)]
mod overlap_tests;
mod recorder;
mod remote;
mod sids;
mod station;
mod support;
#[cfg(test)]
mod tests;
pub mod traffic;
mod witness;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use abridgement::MAX_TRACED_NODES;
pub use addresses::Addresses;
use clock::Clock;
use exchange::{Conclusion, Exchange};
pub use explanation::{CommonPart, Explanation, Nearest, Obstacle, Sharing, Site};
pub use follow::{Follower, SegmentCache};
use knowledge::Knowledge;
pub use observer::Observer;
pub use outcome::{
    Answer, Candidate, Computing, Detail, DroppedLink, Event, Expansion, Fate, FullLink, LeftOut,
    Note, Noted, Outcome, PcepError, PeerCounters, Race, Searched, Stats, Status, Tree,
    WiderAnswer,
};
use recorder::Recorder;
use rustc_hash::FxHashMap;
pub use support::Refusal;

use crate::cspf::{PartitionedGraph, TeGraph};
use crate::model::{
    ArcId, Bandwidth, Confidentiality, Lsp, LspId, Micros, Network, PceId, Procedure, Request,
    Settings,
};
use crate::pce::{Pcc, SegmentStore};
use crate::pcep::PathRequest;

/// The segments that each PCE has hidden behind path keys.
pub type PathKeys = FxHashMap<PceId, SegmentStore>;

/// The PCEs of one network, ready for requests from any number of threads.
pub struct Simulator {
    network: Network,
    /// These four are built on first use. The last two are for `flat`.
    addresses: OnceLock<Arc<Addresses>>,
    knowledge: OnceLock<Knowledge>,
    whole_network: OnceLock<TeGraph>,
    partitioned_network: OnceLock<Option<PartitionedGraph>>,
    clock: Clock,
    /// All that a PCE remembers from one request to the next.
    path_keys: Mutex<PathKeys>,
}

const EVERY_REQUEST_ENDS: &str = "every request ends in a reply, an error or a timeout";

/// What a client has to do to get `asked`, which is `request` as PCEs know it.
fn client_job(request: &Request, asked: PathRequest, settings: &Settings) -> Pcc {
    let expands = settings.expand_keys && asked.procedure != Procedure::Flat;
    Pcc::new(asked, request.sequence.clone(), expands)
}

impl Simulator {
    pub fn new(network: Network) -> Self {
        Self {
            network,
            addresses: OnceLock::new(),
            knowledge: OnceLock::new(),
            whole_network: OnceLock::new(),
            partitioned_network: OnceLock::new(),
            clock: Clock::default(),
            path_keys: Mutex::default(),
        }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn addresses(&self) -> &Arc<Addresses> {
        self.addresses.get_or_init(|| Arc::new(Addresses::new(&self.network)))
    }

    pub fn knowledge(&self) -> &Knowledge {
        self.knowledge.get_or_init(|| Knowledge::new(&self.network, self.addresses()))
    }

    /// Whether the answer to a request depends on those before it, by the path keys that they have
    /// used up. The requests of a batch must then run in order.
    pub fn hands_out_keys(&self) -> bool {
        self.network.pces.iter().any(|pce| pce.confidential == Confidentiality::PathKey)
    }

    /// Checks the request, then runs it.
    pub fn run(
        &self,
        request: &Request,
        procedure: Procedure,
        settings: &Settings,
        detail: Detail,
    ) -> Result<Outcome, Refusal> {
        self.check(request, procedure, settings)?;
        let run = |keys: &mut _| {
            let asked = self.addresses().request(&self.network, (request, procedure), settings);
            let (recorder, Conclusion { verdict, at, .. }, refusal) =
                self.exchange(request, asked, settings, detail, keys);
            refusal.map_or_else(|| Ok(recorder.finish(&self.network, request, verdict, at)), Err)
        };
        let outcome = match detail.keeps_keys && self.hands_out_keys() {
            true => run(&mut self.path_keys.lock().unwrap_or_else(PoisonError::into_inner)),
            false => run(&mut PathKeys::default()),
        }?;
        if procedure == Procedure::Drpc && matches!(outcome.answer, Answer::Paths(_)) {
            self.check_stitcher(settings.stitch, &outcome.stats.sequences)?;
        }
        Ok(outcome)
    }

    /// Has one client ask for `asked`, which is `request` as PCEs know it. Returns the record of
    /// that, how it ended, and any reason to refuse it.
    fn exchange(
        &self,
        request: &Request,
        asked: PathRequest,
        settings: &Settings,
        detail: Detail,
        keys: &mut PathKeys,
    ) -> (Recorder, Conclusion, Option<Refusal>) {
        let recorder = Recorder::new(self, request, asked.procedure, detail);
        let mut exchange = Exchange::new(self, settings, keys, recorder);
        let client = exchange.add_client(request.sources[0].node, asked.procedure);
        exchange.ask(client, client_job(request, asked, settings), Micros::ZERO);
        exchange.run();
        let conclusion = exchange.conclusions.pop().expect(EVERY_REQUEST_ENDS);
        (exchange.witness, conclusion, exchange.refusal)
    }

    pub fn new_lsp_id(&mut self) -> LspId {
        self.network.ledger.new_id()
    }

    /// Enters a new LSP in the ledger. Its links must have room for it.
    pub fn book(&mut self, lsp: Lsp) -> LspId {
        let id = self.network.ledger.new_id();
        self.set_lsp(id, Some(lsp));
        id
    }

    /// As [`Network::set_lsp`], and the PCEs learn of it.
    pub fn set_lsp(&mut self, id: LspId, new: Option<Lsp>) -> Option<Lsp> {
        let taken = new.as_ref().map(|lsp| lsp.holders(&self.network));
        let old = self.network.set_lsp(id, new);
        let freed = old.as_ref().map(|lsp| lsp.holders(&self.network));
        taken.into_iter().chain(freed).for_each(|holders| self.advertise(&holders));
        old
    }

    /// As [`Network::release_background`], and the PCEs learn of it.
    pub fn release_background(&mut self, lsp: &Lsp) {
        self.network.release_background(lsp);
        self.advertise(&lsp.holders(&self.network));
    }

    /// As [`Network::shed_background`], and the PCEs learn of it.
    pub fn shed_background(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        self.network.shed_background(arc, bandwidth);
        self.advertise(&[arc]);
    }

    fn advertise(&mut self, holders: &[ArcId]) {
        for (arc, bandwidth) in Vec::from_iter(self.advertisements(holders)) {
            self.update_teds(arc, bandwidth);
        }
    }

    /// What is now unreserved on each arc that draws on the bandwidth of `holders`.
    fn advertisements(&self, holders: &[ArcId]) -> impl Iterator<Item = (ArcId, Bandwidth)> {
        let arcs = holders.iter().flat_map(|&holder| self.network.arcs_sharing_bandwidth(holder));
        arcs.filter_map(|arc| Some((arc, self.network.stated_te(arc)?.bandwidth)))
    }

    /// Tells the TEDs that hold an arc what is unreserved on it.
    fn update_teds(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        let remote = self.addresses().interface(arc);
        let from = self.network.node(self.network.ends(arc).0);
        if let Some(knowledge) = self.knowledge.get_mut() {
            knowledge.set_bandwidth(&self.network, from, remote, bandwidth);
        }
        if let Some(Some(partitioned)) = self.partitioned_network.get_mut() {
            let domain = self.network.link(arc.link()).domain;
            partitioned.set_bandwidth(domain, from.router_id.into(), remote, bandwidth);
        }
        if let Some(whole) = self.whole_network.get_mut() {
            whole.set_bandwidth(from.router_id.into(), remote, bandwidth);
        }
    }
}
