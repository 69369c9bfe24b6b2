//! The totals of many comparisons, for each procedure.

use super::comparison::Comparison;
use crate::model::Procedure;
use crate::sim::{Outcome, Status};

#[derive(Debug, Default)]
pub struct Summary {
    /// In the order in which the procedures were compared.
    pub tallies: Vec<(Procedure, Tally)>,
}

/// The sums are whole numbers, so that they do not depend on how requests fall among threads.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub ok: u64,
    pub no_path: u64,
    pub error: u64,
    pub refused: u64,
    /// Answers that cost no more than `flat`'s.
    pub optimal: u64,
    /// Answers whose excess over `flat`'s is known as a share. Shares are summed rather than costs,
    /// because the requests may minimise different metrics.
    pub compared: u64,
    pub excess_ppm: i128,
    pub worst_excess_ppm: Option<i128>,
    pub messages: u128,
    pub bytes: u128,
    pub pces: u128,
    pub time_us: u128,
}

impl Summary {
    /// Adds one comparison. `bytes` gives the length of an outcome's messages on the wire.
    pub fn count(&mut self, comparison: &Comparison, bytes: impl Fn(&Outcome) -> usize) {
        for (procedure, outcome) in &comparison.outcomes {
            let tally = match outcome {
                Ok(outcome) => Tally::of(comparison, outcome, bytes(outcome)),
                Err(_) => Tally { refused: 1, ..Tally::default() },
            };
            self.add(*procedure, tally);
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (procedure, tally) in other.tallies {
            self.add(procedure, tally);
        }
    }

    pub fn requests(&self) -> u64 {
        self.tallies.first().map_or(0, |(_, tally)| tally.served() + tally.refused)
    }

    fn add(&mut self, procedure: Procedure, tally: Tally) {
        match self.tallies.iter_mut().find(|(known, _)| *known == procedure) {
            Some((_, sum)) => sum.add(tally),
            None => self.tallies.push((procedure, tally)),
        }
    }
}

impl Tally {
    /// How many requests the procedure ran, with or without success.
    pub fn served(&self) -> u64 {
        self.ok + self.no_path + self.error
    }

    fn of(comparison: &Comparison, outcome: &Outcome, bytes: usize) -> Self {
        let (status, share) = (outcome.status(), comparison.excess_ppm(outcome));
        Self {
            ok: (status == Status::Ok).into(),
            no_path: (status == Status::NoPath).into(),
            error: (status == Status::Error).into(),
            refused: 0,
            optimal: comparison.excess(outcome).is_some_and(|excess| excess <= 0).into(),
            compared: share.is_some().into(),
            excess_ppm: share.unwrap_or(0),
            worst_excess_ppm: share,
            messages: outcome.stats.messages.into(),
            bytes: bytes as u128,
            pces: outcome.stats.pces.into(),
            time_us: outcome.stats.time.0.into(),
        }
    }

    fn add(&mut self, other: Self) {
        self.ok += other.ok;
        self.no_path += other.no_path;
        self.error += other.error;
        self.refused += other.refused;
        self.optimal += other.optimal;
        self.compared += other.compared;
        self.excess_ppm += other.excess_ppm;
        self.worst_excess_ppm = self.worst_excess_ppm.max(other.worst_excess_ppm);
        self.messages += other.messages;
        self.bytes += other.bytes;
        self.pces += other.pces;
        self.time_us += other.time_us;
    }
}
