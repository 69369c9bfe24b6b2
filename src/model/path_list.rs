//! Paths across one domain, arranged for a search that treats each of them as one link.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Metrics, Route, RouterId};

/// The paths across one domain that one request may use: FSPC's special links, and the path list
/// of an H-PCE child (DS section 3.3).
#[derive(Debug, Clone)]
pub struct PathList {
    /// Requests with the same usable links share the paths among the boundary nodes.
    shared: Arc<PathTable>,
    /// The paths from the sources and to the destinations that lie inside the domain.
    own: Option<Arc<PathTable>>,
}

/// Some paths, with an index by their starts.
#[derive(Debug)]
pub struct PathTable {
    routes: Vec<Arc<Route>>,
    by_start: FxHashMap<RouterId, Vec<ListedPath>>,
}

/// A path, with copies of what a search compares, so that the search need not follow the pointer.
#[derive(Debug)]
pub struct ListedPath {
    pub end: RouterId,
    pub total: Metrics,
    pub route: Arc<Route>,
}

impl PathTable {
    pub fn new(routes: Vec<Route>) -> Self {
        let routes: Vec<_> = routes.into_iter().map(Arc::new).collect();
        let mut by_start = FxHashMap::<_, Vec<_>>::default();
        for route in &routes {
            let listed = ListedPath { end: route.end(), total: route.total, route: route.clone() };
            by_start.entry(route.start).or_default().push(listed);
        }
        Self { routes, by_start }
    }
}

impl PathList {
    pub fn new(shared: Arc<PathTable>, own: Vec<Route>) -> Self {
        Self { shared, own: (!own.is_empty()).then(|| Arc::new(PathTable::new(own))) }
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.tables().flat_map(|table| &table.routes).map(|route| &**route)
    }

    pub fn starting_at(&self, start: RouterId) -> impl Iterator<Item = &ListedPath> {
        self.tables().filter_map(move |table| table.by_start.get(&start)).flatten()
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
