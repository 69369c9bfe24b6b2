//! What several replications say together.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use crate::model::{Micros, Procedure, Speaker};
use crate::sim::traffic::Tally;

const CONFIDENCE: f64 = 0.95;
/// A PCE that computes for this share of the time is saturated: its queue either grows for ever, or
/// takes far longer to settle than a run lasts.
const SATURATION: f64 = 0.99;

/// The replications of one procedure at one load.
pub struct Series {
    pub procedure: Procedure,
    pub load: f64,
    pub total: Tally,
    /// The mean of each replication. Arrivals within one depend on each other, but these do not.
    blocking: Vec<f64>,
    set_up: Vec<f64>,
}

/// A mean, and half the width of its confidence interval. One replication gives no interval.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub mean: f64,
    pub margin: Option<f64>,
}

/// The figures that mean something only if every PCE keeps up. Times are in microseconds.
pub struct SteadyState {
    pub blocking: Estimate,
    /// `None` if no request asks for any.
    pub bandwidth_blocking: Option<f64>,
    pub stale: f64,
    pub set_up: Estimate,
    pub set_up_p99: Micros,
    pub messages: f64,
}

impl Series {
    pub fn new(procedure: Procedure, load: f64) -> Self {
        Self { procedure, load, total: Tally::default(), blocking: Vec::new(), set_up: Vec::new() }
    }

    pub fn add(&mut self, replication: Tally) {
        let arrivals = replication.answered() as f64;
        self.blocking.push(replication.blocked as f64 / arrivals);
        self.set_up.push(replication.set_up as f64 / arrivals);
        self.total.merge(replication);
    }

    /// The PCE that computes the longest, with its share of the time; `None` if none takes any.
    pub fn busiest(&self) -> Option<(Speaker, f64)> {
        self.total.effort.busiest()
    }

    /// `None` if the busiest PCE is saturated.
    pub fn steady_state(&self) -> Option<SteadyState> {
        let total = &self.total;
        if total.is_cut_short || self.busiest().is_some_and(|(_, share)| share >= SATURATION) {
            return None;
        }
        let (arrivals, offered) = (total.answered() as f64, total.offered_bandwidth as f64);
        Some(SteadyState {
            blocking: Estimate::of(&self.blocking),
            bandwidth_blocking: (offered > 0.0).then(|| total.blocked_bandwidth as f64 / offered),
            stale: total.stale as f64 / arrivals,
            set_up: Estimate::of(&self.set_up),
            set_up_p99: total.set_up_percentile(99)?,
            messages: total.effort.messages as f64 / arrivals,
        })
    }
}

impl Estimate {
    /// By Student's t, from independent `samples`.
    fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let quantile = |t: StudentsT| t.inverse_cdf((1.0 + CONFIDENCE) / 2.0);
        let t = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(quantile);
        Self { mean: samples.mean(), margin: t.map(|t| t * samples.std_dev() / count.sqrt()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_margin_is_that_of_the_tables() {
        // The standard errors are 1 and 1/sqrt(2), and t is 12.706 and 2.776.
        let margin = |samples: &[f64]| Estimate::of(samples).margin.map(|it| (it * 1e3).round());
        assert_eq!(margin(&[1.0, 3.0]), Some(12_706.0));
        assert_eq!(margin(&[1.0, 2.0, 3.0, 4.0, 5.0]), Some(1_963.0));
        assert_eq!(margin(&[1.0]), None);
    }
}
