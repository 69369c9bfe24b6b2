//! Blocking and set-up time under Poisson traffic, by independent replications.

mod demand;
mod estimate;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

use crate::model::{Micros, Network, Procedure, Settings};
use crate::sim::traffic::{Arrival, Tally, Traffic};
use crate::sim::{Refusal, Simulator};
pub use demand::Demand;
pub use estimate::{Series, SteadyState};

/// After so many mean holding times, an empty network has filled to within 1% of its steady state.
const WARM_UP_HOLDINGS: f64 = 5.0;
/// The warm-up is also at least this fraction of the counted arrivals, for the PCEs' queues.
const WARM_UP_SHARE: u64 = 10;

/// What all the replications of an experiment have in common.
#[derive(Debug, Clone, Copy)]
pub struct Design {
    /// The mean time for which an LSP stays.
    pub holding: Micros,
    pub ted_delay: Micros,
    /// How many are counted in each replication.
    pub arrivals: u64,
    /// How many come before those; `None` for as many as the load calls for.
    pub warm_up: Option<u64>,
    pub replications: u32,
    pub seed: u64,
}

impl Design {
    /// The mean time between two arrivals at `load` Erlangs, in microseconds.
    pub fn gap(&self, load: f64) -> f64 {
        self.holding.0 as f64 / load
    }

    pub fn warm_up(&self, load: f64) -> u64 {
        let to_fill = WARM_UP_HOLDINGS * load + self.ted_delay.0 as f64 / self.gap(load);
        self.warm_up.unwrap_or((to_fill.ceil() as u64).max(self.arrivals / WARM_UP_SHARE))
    }
}

pub struct Experiment<'a> {
    pub network: &'a Network,
    pub settings: &'a Settings,
    pub demand: Demand<'a>,
    pub design: Design,
}

impl Experiment<'_> {
    /// Runs the replication of that `number`, on a copy of the network. Its random numbers depend on
    /// nothing else but the seed, so every procedure meets the same arrivals, and every load the
    /// same ones at another pace.
    pub fn replicate(
        &self,
        procedure: Procedure,
        load: f64,
        number: u32,
        progress: impl FnMut(u64),
    ) -> Result<Tally, Refusal> {
        let Self { network, settings, design, .. } = *self;
        let mut random = ChaCha8Rng::seed_from_u64(design.seed);
        random.set_stream(number.into());
        let mut clock = 0.0;
        let arrivals = std::iter::repeat_with(|| {
            clock += design.gap(load) * random.sample::<f64, _>(Exp1);
            let holding = design.holding.0 as f64 * random.sample::<f64, _>(Exp1);
            let [at, holding] = [clock, holding].map(|time| Micros(time.round() as u64));
            Arrival { at, holding, request: self.demand.draw(&mut random) }
        });
        let Design { ted_delay, arrivals: counted, .. } = design;
        let traffic =
            Traffic { procedure, settings, ted_delay, warm_up: design.warm_up(load), counted };
        Simulator::new(network.clone()).carry(traffic, arrivals, progress)
    }
}
