//! The least that is still to come from each point of a graph. It steers an A* search, and shows
//! early that a path cannot keep within its bounds.

use super::queue::{Rank, UNREACHED, cost_of, rank_of};
use crate::model::{Bounds, Metrics, Micros};

/// What a table of distances minimises.
#[derive(Debug, Clone, Copy)]
pub enum Measure {
    Cost,
    Hops,
    Delay,
    Labels,
}

impl Measure {
    /// Cost, and whatever else is bounded.
    pub fn needed_for(bounds: Bounds) -> impl Iterator<Item = Self> {
        let bounded = [
            bounds.max_hops.map(|_| Self::Hops),
            bounds.max_delay.map(|_| Self::Delay),
            bounds.max_labels.map(|_| Self::Labels),
        ];
        std::iter::once(Self::Cost).chain(bounded.into_iter().flatten())
    }

    /// Hops break ties, so that every move weighs something.
    pub fn of(self, metrics: Metrics) -> Rank {
        let value = match self {
            Self::Cost => metrics.cost,
            Self::Hops => metrics.hops.into(),
            Self::Delay => metrics.delay.0,
            Self::Labels => metrics.labels.into(),
        };
        rank_of((value, metrics.hops))
    }
}

/// By measure, then by state. The table of a measure that no bound needs is empty.
#[derive(Debug, Default)]
pub struct LowerBounds([Vec<Rank>; 4]);

/// What every way from one state to the goal needs at least.
pub struct LowerBound {
    pub rank: Rank,
    /// Each metric is minimised on its own. All but the cost are 0 unless they are bounded.
    pub metrics: Metrics,
}

impl LowerBounds {
    /// `distances` gives each state's distance to the goal under one measure, or [`UNREACHED`].
    pub fn new(bounds: Bounds, distances: impl Fn(Measure) -> Vec<Rank>) -> Self {
        let mut tables = Self::default();
        Measure::needed_for(bounds).for_each(|it| tables.0[it as usize] = distances(it));
        tables
    }

    pub fn distance(&self, measure: Measure, state: usize) -> Option<Rank> {
        self.0[measure as usize].get(state).copied().filter(|&rank| rank != UNREACHED)
    }

    /// `None` if no way leads from `state` to the goal.
    pub fn at(&self, state: usize) -> Option<LowerBound> {
        let rank = self.distance(Measure::Cost, state)?;
        let least = |measure| self.distance(measure, state).map_or(0, cost_of);
        let (hops, delay) = (least(Measure::Hops) as u32, Micros(least(Measure::Delay)));
        let labels = least(Measure::Labels).try_into().unwrap_or(u32::MAX);
        Some(LowerBound { rank, metrics: Metrics { cost: cost_of(rank), hops, delay, labels } })
    }
}
