//! Paths across one domain, arranged for a search that treats each of them as one link.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Interface, Metrics, Route, RouteHop, RouterId, sorted_set};

/// The paths across one domain that one request may use: FSPC's special links, and the path list
/// of an H-PCE child (DS section 3.3).
#[derive(Debug, Clone)]
pub struct PathList {
    /// The paths among the boundary nodes, which many requests may share.
    shared: Arc<PathTable>,
    /// The paths from the sources and to the destinations that lie inside the domain.
    own: Option<Arc<PathTable>>,
    is_chained: bool,
}

/// Some paths, with an index by their starts.
#[derive(Debug, Default)]
pub struct PathTable {
    paths: Vec<ListedPath>,
    /// Each run of paths with one start, in the order of `paths`.
    runs: Vec<(RouterId, Range<usize>)>,
    /// The same runs, in ascending order of start.
    index: Vec<(RouterId, Range<usize>)>,
}

/// A path, with copies of what a search compares, so that the search need not follow the pointer.
#[derive(Debug, Clone)]
pub struct ListedPath {
    pub end: RouterId,
    pub total: Metrics,
    pub route: Arc<StoredRoute>,
}

/// A route that is kept to be sent to another PCE. A search reads the hops of very few of them.
#[derive(Debug)]
pub enum StoredRoute {
    Whole(Route),
    Packed(PackedRoute),
}

/// A [summarized](Route::summarized) route in four bytes a hop.
#[derive(Debug)]
pub struct PackedRoute {
    ends: [RouterId; 2],
    total: Metrics,
    interfaces: Arc<[Interface]>,
    /// For each hop, the index in `interfaces` of the one at which it ends.
    links: Box<[u32]>,
    ends_on_only_link: bool,
    unpacked: OnceLock<Box<Route>>,
}

impl PackedRoute {
    pub fn new(
        ends: [RouterId; 2],
        total: Metrics,
        (interfaces, links): (Arc<[Interface]>, Box<[u32]>),
        ends_on_only_link: bool,
    ) -> Self {
        Self { ends, total, interfaces, links, ends_on_only_link, unpacked: OnceLock::new() }
    }

    fn unpack(&self) -> Route {
        let hop = |&link: &u32| RouteHop::over(self.interfaces[link as usize]);
        let mut hops: Vec<_> = self.links.iter().map(hop).collect();
        if let Some(last) = hops.last_mut() {
            (last.router, last.is_only_link) = (Some(self.ends[1]), self.ends_on_only_link);
        }
        Route { start: self.ends[0], hops, total: self.total, shared: Vec::new() }
    }
}

impl StoredRoute {
    pub fn start(&self) -> RouterId {
        match self {
            Self::Whole(route) => route.start,
            Self::Packed(packed) => packed.ends[0],
        }
    }

    pub fn total(&self) -> Metrics {
        match self {
            Self::Whole(route) => route.total,
            Self::Packed(packed) => packed.total,
        }
    }

    /// The numbers that a packed route has for its links; none for a whole one.
    pub fn links(&self) -> &[u32] {
        match self {
            Self::Whole(_) => &[],
            Self::Packed(packed) => &packed.links,
        }
    }

    /// A packed route stays unpacked after this, which [`Self::to_route`] avoids.
    pub fn as_route(&self) -> &Route {
        match self {
            Self::Whole(route) => route,
            Self::Packed(packed) => packed.unpacked.get_or_init(|| Box::new(packed.unpack())),
        }
    }

    pub fn to_route(&self) -> Route {
        match self {
            Self::Whole(route) => route.clone(),
            Self::Packed(packed) => packed.unpack(),
        }
    }
}

impl From<Route> for StoredRoute {
    fn from(route: Route) -> Self {
        Self::Whole(route)
    }
}

impl PartialEq for StoredRoute {
    fn eq(&self, other: &Self) -> bool {
        self.to_route() == other.to_route()
    }
}

impl From<Route> for ListedPath {
    fn from(route: Route) -> Self {
        Self { end: route.end(), total: route.total, route: Arc::new(route.into()) }
    }
}

impl PathTable {
    pub fn new(paths: Vec<impl Into<ListedPath>>) -> Self {
        let mut table = Self::with_capacity(paths.len());
        for path in paths.into_iter().map(Into::<ListedPath>::into) {
            table.push(path.route.start(), path);
        }
        table.indexed()
    }

    /// A table to be filled with [`Self::push`] and then [`Self::indexed`].
    pub fn with_capacity(count: usize) -> Self {
        Self { paths: Vec::with_capacity(count), ..Self::default() }
    }

    pub fn push(&mut self, start: RouterId, path: ListedPath) {
        match self.runs.last_mut() {
            Some((last, run)) if *last == start => run.end += 1,
            _ => self.runs.push((start, self.paths.len()..self.paths.len() + 1)),
        }
        self.paths.push(path);
    }

    pub fn indexed(mut self) -> Self {
        self.index = self.runs.clone();
        self.index.sort_by_key(|&(start, _)| start);
        self
    }

    pub fn len(&self) -> usize {
        self.paths.len()
    }

    /// Each path with its start.
    pub fn paths(&self) -> impl Iterator<Item = (RouterId, &ListedPath)> {
        let runs = self.runs.iter();
        runs.flat_map(|(start, run)| self.paths[run.clone()].iter().map(move |path| (*start, path)))
    }

    fn starting_at(&self, start: RouterId) -> impl Iterator<Item = &ListedPath> {
        let first = self.index.partition_point(|&(other, _)| other < start);
        let runs = self.index[first..].iter().take_while(move |(other, _)| *other == start);
        runs.flat_map(|(_, run)| &self.paths[run.clone()])
    }
}

impl PathList {
    /// A list whose paths start at more routers than this may leave out those that are chains of
    /// others.
    pub const MOST_UNCHAINED_STARTS: usize = 256;

    pub fn new(shared: Arc<PathTable>, own: Vec<ListedPath>) -> Self {
        let own = (!own.is_empty()).then(|| Arc::new(PathTable::new(own)));
        let runs = || std::iter::once(&shared).chain(&own).map(|table| &table.runs);
        let starts = || sorted_set(runs().flatten().map(|&(start, _)| start).collect());
        let is_chained = runs().map(Vec::len).sum::<usize>() > Self::MOST_UNCHAINED_STARTS
            && starts().len() > Self::MOST_UNCHAINED_STARTS;
        Self { shared, own, is_chained }
    }

    /// Whether the best way between two of its routers may be several of its paths in a row.
    pub fn is_chained(&self) -> bool {
        self.is_chained
    }

    pub fn is_empty(&self) -> bool {
        self.tables().all(|table| table.paths.is_empty())
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.tables().flat_map(|table| &table.paths).map(|path| path.route.as_route())
    }

    pub fn starting_at(&self, start: RouterId) -> impl Iterator<Item = &ListedPath> {
        self.tables().flat_map(move |table| table.starting_at(start))
    }

    fn tables(&self) -> impl Iterator<Item = &Arc<PathTable>> {
        std::iter::once(&self.shared).chain(&self.own)
    }
}

impl PartialEq for PathList {
    fn eq(&self, other: &Self) -> bool {
        self.routes().eq(other.routes())
    }
}
