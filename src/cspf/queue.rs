//! The order in which the searches take their paths: by cost, and then by hops.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Cost;

/// Cost and hops in one number that orders as `Metrics::rank` does, and adds.
pub type Rank = u128;

pub const UNREACHED: Rank = Rank::MAX;

pub fn rank_of((cost, hops): (Cost, u32)) -> Rank {
    Rank::from(cost) << 32 | Rank::from(hops)
}

pub(super) fn cost_of(rank: Rank) -> Cost {
    (rank >> 32) as Cost
}

/// A priority queue of small integers by rank. Ties go to the lower integer, on every run.
#[derive(Debug, Clone, Default)]
pub struct Queue {
    /// A key that is less than all in the heap. A well-steered search mostly pops what it has just
    /// pushed, and that key then never enters the heap.
    least: Option<u128>,
    heap: BinaryHeap<Reverse<u128>>,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, rank: Rank, item: usize) {
        let key = rank << 32 | item as u128;
        let is_least = self.least_key().is_none_or(|least| key < least);
        let other = if is_least { self.least.replace(key) } else { Some(key) };
        if let Some(other) = other {
            self.heap.push(Reverse(other));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(Rank, usize)> {
        self.least.take().or_else(|| Some(self.heap.pop()?.0)).map(unpacked)
    }

    pub fn clear(&mut self) {
        self.least = None;
        self.heap.clear();
    }

    pub(super) fn peek(&self) -> Option<(Rank, usize)> {
        self.least_key().map(unpacked)
    }

    pub(super) fn len(&self) -> usize {
        usize::from(self.least.is_some()) + self.heap.len()
    }

    fn least_key(&self) -> Option<u128> {
        self.least.or_else(|| Some(self.heap.peek()?.0))
    }
}

fn unpacked(key: u128) -> (Rank, usize) {
    (key >> 32, key as u32 as usize)
}
