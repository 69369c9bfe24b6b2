//! The best paths among a graph's boundary nodes, each kept with the bandwidths that it serves.
//!
//! A path that is the best for some bandwidth stays the best for every larger one up to its own
//! bottleneck. Two nodes so have a short series of paths, each wider and dearer than the last,
//! however many different bandwidths the links and the requests have. The paths from one node to
//! all the others, which FSPC wants together, form such a series too. So do H-PCE's lists of all.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::model::{Bandwidth, PathList, PathRow, StoredRoute};

/// A series of paths, of rows or of lists that reaches its limit is emptied, and fills again.
const MAX_PATHS: usize = 48;
const MAX_ROWS: usize = 256;
const MAX_LISTS: usize = 8;

type Series<T> = Mutex<Vec<T>>;
pub(super) type Bandwidths = RangeInclusive<Bandwidth>;

#[derive(Debug)]
pub(super) struct KnownPaths {
    boundary_count: usize,
    /// By the boundary node at the start, then by the one at the end. Every series is in ascending
    /// order of bandwidth.
    paths: OnceLock<Box<[Series<Known>]>>,
    /// By the boundary node at the start.
    pub rows: Box<[Assembled<PathRow>]>,
    pub lists: Assembled<PathList>,
    /// How often the bandwidth of a link has changed.
    revision: u64,
}

/// Sets of kept paths, each with the bandwidths that all its paths serve.
#[derive(Debug)]
pub(super) struct Assembled<T> {
    series: Series<(Bandwidths, T)>,
    most: usize,
}

/// What a search between two boundary nodes has shown.
#[derive(Debug, Clone)]
pub(super) struct Known {
    /// `None` if there is no path.
    pub path: Option<Arc<StoredRoute>>,
    /// From the bandwidth that was searched for, up to the path's bottleneck.
    pub serves: Bandwidths,
    /// The [`KnownPaths::revision`] at which the bottleneck was last measured.
    revision: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl KnownPaths {
    pub fn new(boundary_count: usize) -> Self {
        let rows = (0..boundary_count).map(|_| Assembled::new(MAX_ROWS)).collect();
        let lists = Assembled::new(MAX_LISTS);
        Self { boundary_count, paths: OnceLock::new(), rows, lists, revision: 0 }
    }

    /// The best path for `bandwidth` between the boundary nodes at two places. `search` finds the
    /// best path for a bandwidth, and `bottleneck` measures a path as the links now stand.
    pub fn best(
        &self,
        from: usize,
        to: usize,
        bandwidth: Bandwidth,
        search: impl Fn(Bandwidth) -> Option<Arc<StoredRoute>>,
        bottleneck: impl Fn(&StoredRoute) -> Bandwidth,
    ) -> Known {
        let empty = || (0..self.boundary_count.pow(2)).map(|_| Mutex::default()).collect();
        let mut series = lock(&self.paths.get_or_init(empty)[from * self.boundary_count + to]);
        let measured = |least, path: Option<Arc<StoredRoute>>| Known {
            serves: least..=path.as_deref().map_or(Bandwidth::UNLIMITED, &bottleneck),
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
        if series.len() >= MAX_PATHS {
            series.clear();
            place = 0;
        }
        let mut learn = |least| {
            let known = measured(least, search(least));
            // Reservations may have narrowed the previous path until it serves no bandwidth.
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
        // Searching first for the least unknown bandwidth leaves no gap in the series.
        let next = learn(unknown_from);
        if next.serves.contains(&bandwidth) { next } else { learn(bandwidth) }
    }

    /// A link that goes from the bandwidth `before` to `after` matters only to the requests in
    /// between. If it has lost some, it can only narrow the paths over it, so each path is measured
    /// again when it is next wanted. If it has gained, it may open a better path for any pair.
    pub fn on_bandwidth_change(&mut self, before: Bandwidth, after: Bandwidth) {
        if before == after {
            return;
        } else if after > before {
            self.paths.take();
        }
        self.revision += 1;
        let affected = Bandwidth(before.min(after).0 + 1)..=before.max(after);
        self.rows.iter_mut().for_each(|rows| rows.forget(&affected));
        self.lists.forget(&affected);
    }
}

impl<T: Clone> Assembled<T> {
    fn new(most: usize) -> Self {
        Self { series: Mutex::default(), most }
    }

    /// The set for `bandwidth` with all the bandwidths that it serves, assembled if it is not kept.
    pub fn get(
        &self,
        bandwidth: Bandwidth,
        assemble: impl FnOnce() -> (Bandwidths, T),
    ) -> (Bandwidths, T) {
        let mut series = lock(&self.series);
        let mut place = series.partition_point(|(serves, _)| *serves.end() < bandwidth);
        if series.get(place).is_none_or(|(serves, _)| !serves.contains(&bandwidth)) {
            if series.len() >= self.most {
                series.clear();
            }
            let (serves, new) = assemble();
            place = series.partition_point(|(other, _)| other.end() < serves.end());
            series.insert(place, (serves, new));
        }
        series[place].clone()
    }

    fn forget(&mut self, affected: &Bandwidths) {
        let series = self.series.get_mut().unwrap_or_else(PoisonError::into_inner);
        series.retain_mut(|(serves, _)| {
            if serves.start() <= affected.end() && serves.end() >= affected.start() {
                *serves = *serves.start()..=Bandwidth(affected.start().0 - 1);
            }
            !serves.is_empty()
        });
    }
}

impl Known {
    fn has_path_of(&self, other: &Self) -> bool {
        match (&self.path, &other.path) {
            (Some(own), Some(other)) => own.links() == other.links(),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}
