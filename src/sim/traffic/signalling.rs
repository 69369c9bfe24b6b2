//! From an answer to the LSP that signalling it would set up.

use std::sync::Arc;
use std::time::Duration;

use crate::model::{Confidentiality, Lsp, Metric, Micros, Network, PceId, Request, Route};
use crate::pce::{SegmentStore, Verdict};
use crate::sim::{Observer, PathKeys, Simulator};

/// The PCEs' stores of hidden segments are told the time this often.
const TICK: Micros = Micros::from_secs(60);

pub enum Signalled {
    Lsp(Lsp),
    /// The answer is a NO-PATH or an error.
    NoPath,
    /// A PCE no longer has the hops that it hid (RFC 5520 section 4).
    SegmentLost,
}

pub struct Signalling {
    observer: Observer,
    next_tick: Micros,
}

/// A store for each confidential PCE, whose segments expire as those of a running PCE do.
pub fn key_stores(network: &Network) -> PathKeys {
    let pces = network.pces.iter().zip((0..).map(PceId));
    let confidential = pces.filter(|(config, _)| config.confidential != Confidentiality::None);
    confidential.map(|(_, id)| (id, SegmentStore::with_clock())).collect()
}

impl Signalling {
    pub fn new(simulator: &Simulator) -> Self {
        let addresses = Arc::clone(simulator.addresses());
        // An LSP is only its links, so the metric does not matter.
        let observer = Observer { addresses, metric: Metric::Te, hidden: Default::default() };
        Self { observer, next_tick: Micros::ZERO }
    }

    pub fn advance_to(&mut self, now: Micros, keys: &PathKeys) {
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            keys.values().for_each(|store| store.advance_to(Duration::from_micros(now.0)));
        }
    }

    pub fn lsp(
        &mut self,
        network: &Network,
        keys: &PathKeys,
        request: &Request,
        verdict: Verdict,
    ) -> Signalled {
        let Verdict::Answered { result: Ok(sets), .. } = verdict else { return Signalled::NoPath };
        let routes = sets.iter().flat_map(|set| &set.paths);
        self.observer.hidden.clear();
        if routes.clone().try_for_each(|route| self.expand(route, keys)).is_none() {
            return Signalled::SegmentLost;
        }
        let path = |route| self.observer.signalled(network, &self.observer.path(network, route));
        Signalled::Lsp(Lsp::new(request, routes.map(path).collect()))
    }

    /// Gets the hidden hops of `route` from their PCEs, as each domain's entry router would.
    fn expand(&mut self, route: &Route, keys: &PathKeys) -> Option<()> {
        for (from, hop) in route.steps() {
            let Some(id) = hop.hidden() else { continue };
            let segment = keys.get(&id.pce)?.get(id.number)?;
            // The number of a segment that expired long ago may by now be another's.
            let ends = [(from, segment.route.start), (hop.router, segment.route.end())];
            if ends.iter().any(|&(named, own)| named.is_some_and(|it| it != own)) {
                return None;
            }
            self.observer.hidden.insert(id, segment);
        }
        Some(())
    }
}
