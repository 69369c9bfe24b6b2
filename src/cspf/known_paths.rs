//! The best paths among a graph's boundary nodes, each kept with the bandwidths that it serves.
//!
//! A path that is the best for some bandwidth stays the best for every larger one up to its own
//! bottleneck. Two nodes so have a short series of paths, each wider and dearer than the last,
//! however many different bandwidths the links and the requests have.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::model::{Bandwidth, ListedPath, PathTable};

/// A series that reaches this length is begun again.
const MAX_SERIES: usize = 48;
const MAX_TABLES: usize = 8;

#[derive(Debug)]
pub(super) struct KnownPaths {
    boundary_count: usize,
    /// By the boundary node at the start, then by the one at the end; each in ascending order of
    /// bandwidth.
    series: OnceLock<Box<[Mutex<Vec<Known>>]>>,
    /// The paths of all pairs as they were put together for recent requests, the latest last.
    tables: Mutex<Vec<(RangeInclusive<Bandwidth>, Arc<PathTable>)>>,
    /// How often bandwidth has been taken from a link.
    revision: u64,
}

/// What a search between two boundary nodes has shown.
#[derive(Debug, Clone)]
pub(super) struct Known {
    /// `None` if there is no path.
    pub path: Option<ListedPath>,
    /// From the bandwidth that was searched for, up to the path's bottleneck.
    pub serves: RangeInclusive<Bandwidth>,
    /// When the bottleneck was last measured.
    revision: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl KnownPaths {
    pub fn new(boundary_count: usize) -> Self {
        Self { boundary_count, series: OnceLock::new(), tables: Mutex::default(), revision: 0 }
    }

    /// The best path for `bandwidth` between the boundary nodes at two places. `search` finds the
    /// best path for a bandwidth, and `bottleneck` measures a path as the links now stand.
    pub fn best(
        &self,
        (from, to): (usize, usize),
        bandwidth: Bandwidth,
        search: impl Fn(Bandwidth) -> Option<ListedPath>,
        bottleneck: impl Fn(&ListedPath) -> Bandwidth,
    ) -> Known {
        let empty = || (0..self.boundary_count.pow(2)).map(|_| Mutex::default()).collect();
        let mut series = lock(&self.series.get_or_init(empty)[from * self.boundary_count + to]);
        let measured = |least, path: Option<ListedPath>| Known {
            serves: least..=path.as_ref().map_or(Bandwidth(u64::MAX), &bottleneck),
            path,
            revision: self.revision,
        };
        let mut place = series.partition_point(|known| *known.serves.start() <= bandwidth);
        let mut unknown_from = Bandwidth::ZERO;
        if let Some(below) = series[..place].last_mut() {
            if below.revision != self.revision {
                *below = measured(*below.serves.start(), below.path.take());
            }
            if below.serves.contains(&bandwidth) {
                return below.clone();
            }
            unknown_from = Bandwidth(below.serves.end().0 + 1).max(*below.serves.start());
        }
        if series.len() >= MAX_SERIES {
            series.clear();
            place = 0;
        }
        let mut learn = |least| {
            let known = measured(least, search(least));
            // Reservations may have left the path before it with nothing to serve.
            if series[..place].last().is_some_and(|below| below.serves.is_empty()) {
                place -= 1;
                series.remove(place);
            }
            match series.get_mut(place).filter(|above| above.has_path_of(&known)) {
                Some(above) => *above = known.clone(),
                None => series.insert(place, known.clone()),
            }
            place += 1;
            known
        };
        // Beginning where the known bandwidths end leaves no gap that would need another search.
        let next = learn(unknown_from);
        if next.serves.contains(&bandwidth) { next } else { learn(bandwidth) }
    }

    /// The paths of all pairs for `bandwidth`. `assemble` gives them with the bandwidths that they
    /// all serve.
    pub fn table(
        &self,
        bandwidth: Bandwidth,
        assemble: impl FnOnce() -> (RangeInclusive<Bandwidth>, Arc<PathTable>),
    ) -> Arc<PathTable> {
        let mut tables = lock(&self.tables);
        let entry = match tables.iter().rposition(|(serves, _)| serves.contains(&bandwidth)) {
            Some(index) => tables.remove(index),
            None => assemble(),
        };
        if tables.len() == MAX_TABLES {
            tables.remove(0);
        }
        let table = Arc::clone(&entry.1);
        tables.push(entry);
        table
    }

    /// A link that loses bandwidth can only narrow the paths over it, so each is measured again
    /// when it is next wanted. One that gains may open a better path for any pair.
    pub fn on_bandwidth_change(&mut self, has_grown: bool) {
        self.revision += 1;
        self.tables = Mutex::default();
        if has_grown {
            self.series.take();
        }
    }
}

impl Known {
    fn has_path_of(&self, other: &Self) -> bool {
        match (&self.path, &other.path) {
            (Some(own), Some(other)) => own.route.links() == other.route.links(),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}
