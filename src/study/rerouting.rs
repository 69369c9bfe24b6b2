//! What failures do to LSPs that compete for bandwidth.
//!
//! For one outage, all the paths that it hits give back their bandwidth. An LSP that has a diverse
//! path left keeps that, and the others are placed again in their order. Afterwards the ledger is
//! put back as it was.

use std::collections::BTreeMap;

use super::full_link;
use super::whatif::{Baseline, Effect, Impact, Loss, Outage, WhatIf};
use crate::model::{ArcId, Load, LspId, Network, sorted_set};
use crate::sim::Simulator;

/// How many of the fullest links are kept for each outage.
const FULLEST_KEPT: usize = 5;

/// How the load lies during one outage.
pub struct Rerouted {
    /// How many requests have found a new path.
    pub moved: usize,
    pub fullest: Vec<Load>,
}

/// The highest load that an outage puts on a link.
#[derive(Clone)]
pub struct Peak {
    pub load: Load,
    /// The first outage that brings it about; `None` if none adds to the link's load.
    pub outage: Option<Outage>,
}

pub struct Rerouting {
    /// By baseline.
    ids: Vec<LspId>,
    /// Before any outage, the fullest first.
    usual: Vec<Load>,
    /// For the arcs to which some outage adds load.
    pub peaks: BTreeMap<ArcId, Peak>,
}

impl Rerouting {
    /// `ids` are those of the baselines in the ledger of `network`.
    pub fn new(network: &Network, ids: Vec<LspId>) -> Self {
        Self { ids, usual: network.fullest_links(), peaks: BTreeMap::new() }
    }

    /// Moves the baselines `hit` off `outage`. Returns the harm done, and the load meanwhile.
    pub fn fail(
        &mut self,
        simulator: &mut Simulator,
        study: &WhatIf,
        baselines: &[Baseline],
        outage: &Outage,
        hit: &[usize],
    ) -> (Vec<Impact>, Rerouted) {
        let (mut impacts, mut changed, mut moved) = (Vec::new(), Vec::new(), 0);
        for &index in hit {
            changed.extend(baselines[index].lsp.holders(simulator.network()));
            let survivor = baselines[index].survivor(simulator.network(), outage);
            simulator.set_lsp(self.ids[index], survivor);
        }
        for &index in hit {
            let baseline = &baselines[index];
            let (mut impact, new) = study.suffer(simulator, index, baseline, outage);
            if let Effect::Lost(Loss::Failed(outcome)) = &mut impact.effect {
                let request = outage.excluded_from(&baseline.request, simulator.network());
                outcome.full_link = full_link::find(simulator, &request, &study.settings, outcome);
            }
            if let Some(new) = new {
                changed.extend(new.holders(simulator.network()));
                simulator.set_lsp(self.ids[index], Some(new));
                moved += 1;
            }
            impacts.extend(Some(impact).filter(Impact::is_listed));
        }
        let changed = sorted_set(changed);
        let loads: Vec<_> =
            changed.iter().filter_map(|&arc| simulator.network().load(arc)).collect();
        for &index in hit {
            simulator.set_lsp(self.ids[index], Some(baselines[index].lsp.clone()));
        }

        let network = simulator.network();
        for &load in &loads {
            let peak = self.peaks.get(&load.arc).map(|peak| peak.load.reserved);
            if Some(load.reserved)
                > peak.or_else(|| network.load(load.arc).map(|usual| usual.reserved))
            {
                self.peaks.insert(load.arc, Peak { load, outage: Some(outage.clone()) });
            }
        }
        let unchanged = self.usual.iter().filter(|it| changed.binary_search(&it.arc).is_err());
        // Background load cannot be moved, but a link that is down carries none.
        let is_shown = |load: &Load| {
            let arcs = network.arcs_sharing_bandwidth(load.arc);
            let is_up = arcs.into_iter().any(|arc| !outage.takes(network, arc));
            is_up && load.has_share() && !network.is_hidden(load.arc)
        };
        let unchanged = unchanged.copied().filter(is_shown).take(FULLEST_KEPT);
        let mut fullest: Vec<_> = loads.into_iter().filter(is_shown).chain(unchanged).collect();
        fullest.sort_by(Load::fullest_first);
        fullest.truncate(FULLEST_KEPT);
        (impacts, Rerouted { moved, fullest })
    }

    /// The peaks that have a share and are not hidden, the fullest first.
    pub fn fullest_peaks(&self, network: &Network) -> Vec<Peak> {
        let unraised = self.usual.iter().filter(|load| !self.peaks.contains_key(&load.arc));
        let unraised = unraised.map(|&load| Peak { load, outage: None });
        let mut peaks: Vec<_> = self.peaks.values().cloned().chain(unraised).collect();
        peaks.retain(|peak| peak.load.has_share() && !network.is_hidden(peak.load.arc));
        peaks.sort_by(|a, b| Load::fullest_first(&a.load, &b.load));
        peaks
    }
}
