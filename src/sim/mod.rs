//! The simulator. It gives each PCE its own part of the network, carries their messages on a
//! simulated clock, and as their observer puts names to the addresses that they use.

mod abridgement;
mod addresses;
mod exchange;
mod explanation;
mod flat;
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

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use abridgement::MAX_TRACED_NODES;
pub use addresses::Addresses;
use exchange::Exchange;
pub use explanation::{CommonPart, Explanation, Nearest, Obstacle, Sharing, Site};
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
    ArcId, Confidentiality, Lsp, LspId, Micros, Network, PceId, Procedure, Request, Settings,
};
use crate::pce::{Pcc, SegmentStore, Verdict};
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
    /// All that a PCE remembers from one request to the next.
    path_keys: Mutex<PathKeys>,
}

impl Simulator {
    pub fn new(network: Network) -> Self {
        Self {
            network,
            addresses: OnceLock::new(),
            knowledge: OnceLock::new(),
            whole_network: OnceLock::new(),
            partitioned_network: OnceLock::new(),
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
            let (recorder, verdict, time) = self.exchange(request, asked, settings, detail, keys);
            recorder.finish(&self.network, request, verdict, time)
        };
        let outcome = match detail.keeps_keys && self.hands_out_keys() {
            true => run(&mut self.path_keys.lock().unwrap_or_else(PoisonError::into_inner)),
            false => run(&mut PathKeys::default()),
        };
        if procedure == Procedure::Drpc && matches!(outcome.answer, Answer::Paths(_)) {
            self.check_stitcher(settings.stitch, &outcome.stats.sequences)?;
        }
        Ok(outcome)
    }

    /// Has one client ask for `asked`, which is `request` as PCEs know it. Returns the record of
    /// that, the client's verdict, and when it came.
    fn exchange(
        &self,
        request: &Request,
        asked: PathRequest,
        settings: &Settings,
        detail: Detail,
        keys: &mut PathKeys,
    ) -> (Recorder, Verdict, Micros) {
        let recorder = Recorder::new(self, request, asked.procedure, detail);
        let mut exchange = Exchange::new(self, settings, keys, recorder);
        let expands = settings.expand_keys && asked.procedure != Procedure::Flat;
        exchange.add_client(Pcc::new(asked, request.sequence.clone(), expands), Micros::ZERO);
        let (verdict, time) = exchange.run().swap_remove(0);
        (exchange.recorder, verdict, time)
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

    fn advertise(&mut self, holders: &[ArcId]) {
        for &holder in holders {
            let arcs = self.network.arcs_sharing_bandwidth(holder);
            arcs.into_iter().for_each(|arc| self.update_teds(arc));
        }
    }

    /// Copies what is unreserved on one arc into the TEDs that hold it.
    fn update_teds(&mut self, arc: ArcId) {
        let Some(bandwidth) = self.network.stated_te(arc).map(|te| te.bandwidth) else { return };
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
