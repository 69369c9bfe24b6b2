//! What is counted in a run of traffic. None of it grows with the number of arrivals.

use std::collections::BTreeMap;

use crate::model::{Bandwidth, Micros, Network, PceId, Speaker};
use crate::pce::{Observation, Purpose};
use crate::pcep::Message;
use crate::sim::witness::Witness;
use crate::sim::{Computing, Detail, Event};

/// For percentiles, a set-up time is rounded to four digits.
const LEAST_ROUNDED: u64 = 10_000;

/// What came of one arrival.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Placed,
    NoPath,
    /// It got a path, whose bandwidth had gone by then.
    Stale,
    SegmentLost,
}

/// The counted arrivals of one run, or of several.
#[derive(Debug, Default)]
pub struct Tally {
    /// Whether a PCE fell so far behind that the run was given up.
    pub is_cut_short: bool,
    pub placed: u64,
    /// All that got no LSP, and so also those of the next two fields.
    pub blocked: u64,
    pub stale: u64,
    /// A confidential PCE could not give back the hops that it had hidden.
    pub segments_lost: u64,
    /// Sums of bit/s.
    pub offered_bandwidth: u128,
    pub blocked_bandwidth: u128,
    /// The sum of the set-up times, in microseconds.
    pub set_up: u128,
    /// How often each set-up time has occurred.
    set_up_times: BTreeMap<Micros, u64>,
    /// What the PCEs did while those arrivals came.
    pub effort: Effort,
}

/// The work of the control plane over some time.
#[derive(Debug, Clone, Default)]
pub struct Effort {
    /// In microseconds, as is `computing`.
    time: u128,
    /// Without session set-up.
    pub messages: u64,
    computing: Vec<(Speaker, u128)>,
}

impl Tally {
    pub(super) fn cut_short(effort: Effort) -> Self {
        Self { is_cut_short: true, effort, ..Self::default() }
    }

    pub fn answered(&self) -> u64 {
        self.placed + self.blocked
    }

    pub(super) fn count(&mut self, fate: Fate, bandwidth: Bandwidth, set_up: Micros) {
        self.offered_bandwidth += u128::from(bandwidth.0);
        if fate == Fate::Placed {
            self.placed += 1;
        } else {
            self.blocked += 1;
            self.blocked_bandwidth += u128::from(bandwidth.0);
        }
        self.stale += u64::from(fate == Fate::Stale);
        self.segments_lost += u64::from(fate == Fate::SegmentLost);
        self.set_up += u128::from(set_up.0);
        let unit = 10u64.pow((set_up.0 / LEAST_ROUNDED).checked_ilog10().map_or(0, |it| it + 1));
        let rounded = set_up.0.saturating_add(unit / 2) / unit * unit;
        *self.set_up_times.entry(Micros(rounded)).or_default() += 1;
    }

    pub fn merge(&mut self, other: Self) {
        self.is_cut_short |= other.is_cut_short;
        self.placed += other.placed;
        self.blocked += other.blocked;
        self.stale += other.stale;
        self.segments_lost += other.segments_lost;
        self.offered_bandwidth += other.offered_bandwidth;
        self.blocked_bandwidth += other.blocked_bandwidth;
        self.set_up += other.set_up;
        for (time, count) in other.set_up_times {
            *self.set_up_times.entry(time).or_default() += count;
        }
        self.effort.merge(other.effort);
    }

    /// The least set-up time that `percent` of the arrivals do not exceed.
    pub fn set_up_percentile(&self, percent: u64) -> Option<Micros> {
        let mut left = (self.answered() * percent).div_ceil(100);
        let is_reached = |&(_, &count): &(&Micros, &u64)| {
            left = left.saturating_sub(count);
            left == 0
        };
        self.set_up_times.iter().find(is_reached).map(|(&time, _)| time)
    }
}

impl Effort {
    /// The PCE that computes the longest, with its share of the time. Of equals it is the first.
    pub fn busiest(&self) -> Option<(Speaker, f64)> {
        let &(pce, busy) = self.computing.iter().rev().max_by_key(|&&(_, busy)| busy)?;
        (busy > 0).then(|| (pce, busy as f64 / self.time as f64))
    }

    pub(super) fn since(mut self, earlier: &Self) -> Self {
        self.time -= earlier.time;
        self.messages -= earlier.messages;
        self.computing.iter_mut().zip(&earlier.computing).for_each(|(own, it)| own.1 -= it.1);
        self
    }

    fn merge(&mut self, mut other: Self) {
        other.time += self.time;
        other.messages += self.messages;
        other.computing.iter_mut().zip(&self.computing).for_each(|(own, it)| own.1 += it.1);
        *self = other;
    }
}

/// A witness that only adds up messages and computing time.
pub(super) struct Meter {
    messages: u64,
    /// By [`Speaker::index`].
    computing: Vec<(Speaker, Micros)>,
}

impl Meter {
    pub fn new(network: &Network) -> Self {
        let pces = (0..network.pces.len()).map(|it| Speaker::Pce(PceId::new(it)));
        let mut speakers: Vec<_> =
            pces.chain([Speaker::Pcc, Speaker::Parent, Speaker::Flat]).collect();
        speakers.sort_by_key(|speaker| speaker.index());
        Self { messages: 0, computing: speakers.into_iter().map(|it| (it, Micros::ZERO)).collect() }
    }

    /// From the start until `now`. A computation under way counts as far as it has got.
    pub fn effort(&self, now: Micros, busy_until: impl Fn(Speaker) -> Micros) -> Effort {
        let so_far =
            |&(pce, all): &(Speaker, Micros)| (pce, (all - (busy_until(pce) - now)).0.into());
        let computing = self.computing.iter().map(so_far).collect();
        Effort { time: now.0.into(), messages: self.messages, computing }
    }
}

impl Witness for Meter {
    fn detail(&self) -> Detail {
        Detail::default()
    }

    fn count(&mut self, _: Speaker, _: Speaker, _: &Message, purpose: Purpose) {
        self.messages += u64::from(purpose != Purpose::Session);
    }

    fn record(&mut self, _: bool, _: Purpose, _: impl FnOnce() -> Event) -> usize {
        0
    }

    fn computing(&mut self, Computing { pce, began, ended }: Computing) {
        self.computing[pce.index()].1 += ended - began;
    }

    fn observe(&mut self, _: &Network, _: Observation, _: Computing, _: usize, _: bool) {}
}
