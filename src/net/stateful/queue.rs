//! The delegated LSPs that wait to be computed.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::report::PlspId;
use crate::net::question::{Demand, Together};
use crate::pce::node::ConnectionId;

/// How many LSPs or groups are computed at once. With more, more would find their room taken.
const AT_ONCE: usize = 64;

/// One LSP, for as long as its session lasts.
pub type Key = (ConnectionId, PlspId);

/// One LSP or the delegated ones of a group, on their way to new paths.
pub struct Placing {
    /// Each with its revision.
    pub(super) members: Vec<(Key, u32)>,
    pub(super) need: Need,
    pub demands: Vec<Demand>,
    pub together: Together,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// It moves only if its path does not do. These come first.
    Repair,
    /// It also moves to a cheaper path.
    Review,
}

#[derive(Default)]
pub struct Queue {
    /// By [`Need`]. An LSP that `needs` no longer has is passed over.
    lines: [VecDeque<Key>; 2],
    /// With whether it stands in the first line.
    needs: FxHashMap<Key, (Need, bool)>,
    computing: FxHashSet<Key>,
    placings: usize,
    /// Those whose turn came while they or their group were being computed.
    overtaken: Vec<(Key, Need)>,
    /// Those that try again when there may be more room, or when a PCE may be back.
    stranded: BTreeSet<(Key, Need)>,
}

impl Queue {
    pub fn add(&mut self, key: Key, need: Need) {
        let is_urgent = need == Need::Repair;
        let known = self.needs.get(&key).copied();
        if known.is_none_or(|(_, was_urgent)| is_urgent && !was_urgent) {
            self.lines[need as usize].push_back(key);
        }
        let (earlier, was_urgent) = known.unwrap_or((need, false));
        self.needs.insert(key, (earlier.max(need), is_urgent || was_urgent));
    }

    pub fn forget(&mut self, key: Key) {
        self.needs.remove(&key);
        [Need::Repair, Need::Review]
            .iter()
            .for_each(|&need| _ = self.stranded.remove(&(key, need)));
    }

    pub fn retry(&mut self) {
        std::mem::take(&mut self.stranded).into_iter().for_each(|(key, need)| self.add(key, need));
    }

    /// The next in line, unless enough are being computed.
    pub fn pop(&mut self) -> Option<(Key, Need)> {
        if self.placings >= AT_ONCE {
            return None;
        }
        let [urgent, routine] = &mut self.lines;
        let mut keys = std::iter::from_fn(|| urgent.pop_front().or_else(|| routine.pop_front()));
        keys.find_map(|key| Some((key, self.needs.remove(&key)?.0)))
    }

    /// Says whether `key` must wait, because one of its `group` is being computed.
    pub fn puts_off(&mut self, key: Key, need: Need, group: &[Key]) -> bool {
        let is_busy = group.iter().any(|it| self.computing.contains(it));
        self.overtaken.extend(is_busy.then_some((key, need)));
        is_busy
    }

    /// `group` is being computed. Returns the most that one of them needs.
    pub fn begin(&mut self, need: Need, group: &[Key]) -> Need {
        self.placings += 1;
        self.computing.extend(group);
        group
            .iter()
            .filter_map(|it| self.needs.remove(it))
            .fold(need, |most, (its, _)| most.max(its))
    }

    pub fn end(&mut self, group: impl Iterator<Item = Key>) {
        self.placings -= 1;
        group.for_each(|key| _ = self.computing.remove(&key));
        std::mem::take(&mut self.overtaken).into_iter().for_each(|(key, need)| self.add(key, need));
    }

    /// Keeps `key` for the next [`Self::retry`].
    pub fn strand(&mut self, key: Key, need: Need) {
        self.stranded.insert((key, need));
    }
}
