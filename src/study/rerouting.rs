//! What failures do to requests that compete for bandwidth.
//!
//! The requests have been placed. For one outage, all those that it hits give back their bandwidth,
//! and are then placed again in their order. The others stay where they are. Afterwards the network
//! is put back as it was.

use std::collections::{BTreeMap, BTreeSet};

use super::full_link;
use super::reservations::Holding;
use super::whatif::{Baseline, Impact, Loss, Outage, WhatIf};
use crate::model::{ArcId, Bandwidth, Load, Network};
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
pub struct Peak {
    pub load: Load,
    /// The first outage that brings it about; `None` if none adds to the link's load.
    pub outage: Option<Outage>,
}

pub struct Rerouting {
    /// By baseline.
    holdings: Vec<Holding>,
    /// Before any outage, the fullest first.
    usual: Vec<Load>,
    /// For the arcs to which some outage adds load.
    peaks: BTreeMap<ArcId, Peak>,
}

impl Rerouting {
    /// `holdings` are what the baselines hold in `network`.
    pub fn new(network: &Network, holdings: Vec<Holding>) -> Self {
        Self { holdings, usual: network.fullest_links(), peaks: BTreeMap::new() }
    }

    /// Moves the baselines `hit` off `outage`. Returns the harm done, and the load meanwhile.
    pub fn fail(
        &mut self,
        simulator: &mut Simulator,
        study: &WhatIf,
        baselines: &[Baseline],
        (outage, hit): (&Outage, &[usize]),
    ) -> (Vec<Impact>, Rerouted) {
        let old = || hit.iter().map(|&index| &self.holdings[index]);
        old().for_each(|holding| holding.give_back(simulator));
        let (mut impacts, mut new) = (Vec::new(), Vec::new());
        for &index in hit {
            let baseline = &baselines[index];
            let request = outage.excluded_from(&baseline.request, simulator.network());
            let mut result = study.rerun(simulator, baseline, outage);
            match &mut result {
                Ok(outcome) => {
                    let holding = Holding::of_answer(simulator.network(), &request, outcome);
                    holding.take(simulator);
                    new.push(holding);
                }
                Err(Loss::Failed(outcome)) => {
                    outcome.full_link =
                        full_link::find(simulator, &request, &study.settings, outcome);
                }
                Err(Loss::NodeRequired | Loss::Refused(_)) => {}
            }
            impacts.extend(Impact::of(index, baseline, result));
        }
        let changed: BTreeSet<ArcId> = old().chain(&new).flat_map(Holding::arcs).collect();
        let loads: Vec<_> =
            changed.iter().filter_map(|&arc| simulator.network().load(arc)).collect();
        new.iter().for_each(|holding| holding.give_back(simulator));
        old().for_each(|holding| holding.take(simulator));

        let network = simulator.network();
        for &load in &loads {
            let peak = self.peaks.get(&load.arc).map(|peak| peak.load.reserved);
            if Some(load.reserved)
                > peak.or_else(|| network.load(load.arc).map(|usual| usual.reserved))
            {
                self.peaks.insert(load.arc, Peak { load, outage: Some(outage.clone()) });
            }
        }
        let unchanged = self.usual.iter().copied().filter(|load| !changed.contains(&load.arc));
        let shown = loads.into_iter().filter(|it| it.has_share() && !network.is_hidden(it.arc));
        let mut fullest: Vec<_> = shown.chain(unchanged.take(FULLEST_KEPT)).collect();
        fullest.sort_by(Load::fullest_first);
        fullest.truncate(FULLEST_KEPT);
        (impacts, Rerouted { moved: new.len(), fullest })
    }

    /// The most that any outage reserves on each arc to which one adds load.
    pub fn peak_bandwidths(&self) -> BTreeMap<ArcId, Bandwidth> {
        self.peaks.iter().map(|(&arc, peak)| (arc, peak.load.reserved)).collect()
    }

    /// The peaks that have a share and are not hidden, the fullest first.
    pub fn into_peaks(mut self, network: &Network) -> Vec<Peak> {
        for load in self.usual {
            self.peaks.entry(load.arc).or_insert(Peak { load, outage: None });
        }
        let mut peaks: Vec<_> = self.peaks.into_values().collect();
        peaks.retain(|peak| peak.load.has_share() && !network.is_hidden(peak.load.arc));
        peaks.sort_by(|a, b| Load::fullest_first(&a.load, &b.load));
        peaks
    }
}
