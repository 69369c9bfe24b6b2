//! Paths across one domain, arranged for a search that treats each of them as one link.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::{Cost, Interface, Metrics, Micros, Route, RouteHop, RouterId};

/// A list of every pair grows with the square of its starts, so past this it may hold chains.
const MOST_STARTS_OF_EVERY_PAIR: usize = 256;

/// The paths across one domain that one request may use: the path list of an H-PCE child (DS
/// section 3.3).
#[derive(Debug, Clone)]
pub struct PathList {
    rows: Arc<[PathRow]>,
    /// The places in `rows`, in ascending order of start; `None` where there are only a few.
    index: Option<Arc<[usize]>>,
    coverage: Coverage,
}

/// Which best paths a [`PathList`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// Those between every two of its routers.
    EveryPair,
    /// Perhaps only those that pass no third boundary node. The reader must join them into chains.
    Chains,
}

impl Coverage {
    /// No TLV states the coverage, so the child and the parent both tell it from the number of
    /// routers at which the list's paths start.
    pub fn for_starts(count: usize) -> Self {
        if count > MOST_STARTS_OF_EVERY_PAIR { Self::Chains } else { Self::EveryPair }
    }
}

/// One row of a path list: paths that all begin at one router. Many requests may share a row.
#[derive(Debug, Clone)]
pub struct PathRow {
    pub start: RouterId,
    /// The routers that `entries` refer to, which the rows of one domain may have in common.
    ends: Arc<[RouterId]>,
    entries: Arc<[RowEntry]>,
    /// Whether its paths count their labels. Few do, so an entry has no room for that number.
    counts_labels: bool,
}

/// A path of a row, with a copy of its end and its metrics. A search compares those for every path,
/// and to follow the pointer for them would mostly mean waiting for main memory.
#[derive(Debug)]
struct RowEntry {
    cost: Cost,
    delay: Micros,
    hops: u32,
    /// A place in [`PathRow::ends`].
    end: u32,
    path: Arc<StoredRoute>,
}

/// One path of a row. It points to the row, so taking it does not fetch the path from memory.
#[derive(Debug, Clone)]
pub struct ListedPath {
    entries: Arc<[RowEntry]>,
    place: u32,
}

/// A route that is kept to be sent to another PCE. A search reads the hops of very few of them.
#[derive(Debug)]
pub struct StoredRoute {
    pub end: RouterId,
    pub total: Metrics,
    pub start: RouterId,
    packed: Option<PackedHops>,
    /// The route in full. A packed route gets it only when it is first needed.
    whole: OnceLock<Box<Route>>,
}

/// The hops of a [summarized](Route::summarized) route, in four bytes each.
#[derive(Debug)]
pub struct PackedHops {
    pub interfaces: Arc<[Interface]>,
    /// For each hop, the index in `interfaces` of the one at which it ends.
    pub links: Box<[u32]>,
    pub ends_on_only_link: bool,
}

impl StoredRoute {
    pub fn packed(start: RouterId, end: RouterId, total: Metrics, hops: PackedHops) -> Self {
        Self { start, end, total, packed: Some(hops), whole: OnceLock::new() }
    }

    /// The links of a packed route, by their numbers in its graph. Any other route has none.
    pub fn links(&self) -> &[u32] {
        self.packed.as_ref().map_or(&[], |packed| &packed.links)
    }

    /// The route in full, which is then kept. [`Self::to_route`] makes a copy and keeps nothing.
    pub fn as_route(&self) -> &Route {
        self.whole.get_or_init(|| Box::new(self.to_route()))
    }

    pub fn to_route(&self) -> Route {
        let Some(packed) = &self.packed else { return self.as_route().clone() };
        let hop = |&link: &u32| RouteHop::over(packed.interfaces[link as usize]);
        let mut hops: Vec<_> = packed.links.iter().map(hop).collect();
        if let Some(last) = hops.last_mut() {
            (last.router, last.is_only_link) = (Some(self.end), packed.ends_on_only_link);
        }
        Route { start: self.start, hops, total: self.total, shared: Vec::new() }
    }
}

impl Route {
    pub fn stored(self) -> Arc<StoredRoute> {
        let (start, end, total) = (self.start, self.end(), self.total);
        Arc::new(StoredRoute { start, end, total, packed: None, whole: Box::new(self).into() })
    }
}

impl RowEntry {
    fn new(end: usize, path: Arc<StoredRoute>) -> Self {
        let Metrics { cost, hops, delay, labels: _ } = path.total;
        Self { cost, delay, hops, end: end as u32, path }
    }
}

impl PathRow {
    pub fn new(start: RouterId, paths: &[Arc<StoredRoute>]) -> Self {
        let ends = paths.iter().map(|path| path.end).collect();
        Self::to_places(start, ends, paths.iter().cloned().enumerate())
    }

    /// Each of `paths` comes with the place of its end in `ends`.
    pub fn to_places(
        start: RouterId,
        ends: Arc<[RouterId]>,
        paths: impl Iterator<Item = (usize, Arc<StoredRoute>)>,
    ) -> Self {
        let entries: Arc<[_]> = paths.map(|(end, path)| RowEntry::new(end, path)).collect();
        let counts_labels = entries.iter().any(|entry| entry.path.total.labels > 0);
        Self { start, ends, entries, counts_labels }
    }

    /// One row for each run of `paths` with the same start.
    pub fn runs_of(paths: &[Arc<StoredRoute>]) -> impl Iterator<Item = Self> + '_ {
        paths.chunk_by(|a, b| a.start == b.start).map(|run| Self::new(run[0].start, run))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Arc<StoredRoute>> {
        self.entries.iter().map(|entry| &entry.path)
    }

    /// The end and the metrics of each path.
    pub fn totals(&self) -> impl Iterator<Item = (RouterId, Metrics)> + '_ {
        let total = |&RowEntry { cost, delay, hops, end, ref path }| {
            let labels = if self.counts_labels { path.total.labels } else { 0 };
            (self.ends[end as usize], Metrics { cost, hops, delay, labels })
        };
        self.entries.iter().map(total)
    }

    pub fn path(&self, place: usize) -> ListedPath {
        ListedPath { entries: Arc::clone(&self.entries), place: place as u32 }
    }
}

impl From<Route> for ListedPath {
    fn from(route: Route) -> Self {
        Self { entries: [RowEntry::new(0, route.stored())].into(), place: 0 }
    }
}

impl Deref for ListedPath {
    type Target = StoredRoute;

    fn deref(&self) -> &StoredRoute {
        &self.entries[self.place as usize].path
    }
}

impl PartialEq for ListedPath {
    fn eq(&self, other: &Self) -> bool {
        self.to_route() == other.to_route()
    }
}

impl PathList {
    pub fn new(mut rows: Vec<PathRow>) -> Self {
        rows.retain(|row| !row.entries.is_empty());
        let (mut index, mut coverage) = (None, Coverage::EveryPair);
        // Most lists have too few rows to need an index, or a count of their starts.
        if rows.len() > MOST_STARTS_OF_EVERY_PAIR {
            let mut places = Vec::from_iter(0..rows.len());
            places.sort_by_key(|&place| rows[place].start);
            let starts = places.chunk_by(|&a, &b| rows[a].start == rows[b].start).count();
            (index, coverage) = (Some(places.into()), Coverage::for_starts(starts));
        }
        Self { rows: rows.into(), index, coverage }
    }

    pub fn of_routes(routes: impl IntoIterator<Item = Route>) -> Self {
        let paths: Vec<_> = routes.into_iter().map(Route::stored).collect();
        Self::new(PathRow::runs_of(&paths).collect())
    }

    pub fn coverage(&self) -> Coverage {
        self.coverage
    }

    pub fn rows(&self) -> &[PathRow] {
        &self.rows
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.rows.iter().flat_map(PathRow::paths).map(|path| path.as_route())
    }

    pub fn starting_at(&self, start: RouterId) -> impl Iterator<Item = &PathRow> {
        let (unindexed, places) = match &self.index {
            None => (&self.rows[..], &[][..]),
            Some(index) => {
                let first = index.partition_point(|&place| self.rows[place].start < start);
                (&[][..], &index[first..])
            }
        };
        let indexed = places.iter().map(|&place| &self.rows[place]);
        let is_wanted = move |row: &&PathRow| row.start == start;
        unindexed.iter().filter(is_wanted).chain(indexed.take_while(is_wanted))
    }
}

impl PartialEq for PathList {
    fn eq(&self, other: &Self) -> bool {
        self.routes().eq(other.routes())
    }
}
