//! A path as PCEs pass it to each other: the addresses of its ERO, and its total metrics.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Direction, DomainId, Interface, Measured, Metrics, PathSet, PceId, RouterId, Sid, Srlg,
};

/// A path by its addresses. A PCE knows all about the hops that it has just computed, but of the
/// others only what a message has told it, which for most hops is one interface address.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Route {
    pub start: RouterId,
    /// The last one always names its router.
    pub hops: Vec<RouteHop>,
    pub total: Metrics,
    /// What the route uses that a domain still to be computed also holds.
    pub shared: Vec<Shared>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RouteHop {
    pub way: Way,
    /// The router at which the hop ends.
    pub router: Option<RouterId>,
    /// What the hop adds to the total.
    pub metrics: Option<Metrics>,
    /// Whether no other link joins the two routers, so that the router id is enough to name the
    /// hop. It is only ever set together with `router`.
    pub is_only_link: bool,
    /// In segment routing: the segment that starts with this hop, and runs up to the next that has one.
    pub sid: Option<Sid>,
}

/// How a hop gets to its router.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way {
    /// Over the link that ends at this interface.
    Link(Interface),
    /// Over the one link that leads there, which the ERO leaves unnamed (RFC 5441 section 6).
    OnlyLink,
    /// Over links of a confidential domain, shown as a loose hop.
    Loose(SegmentId),
    /// The same, shown as a path key (RFC 5520).
    Key(SegmentId),
}

/// Names a confidential path segment to the PCE that hid it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SegmentId {
    pub pce: PceId,
    /// From 1. In a path key it fits 16 bits.
    pub number: u32,
}

/// Something that more than one domain may hold: an ABR, an SRLG, or an ABR's inter-domain link. A
/// path must not pass such an ABR twice, and diverse paths must not share any of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shared {
    /// A transit domain of domain-diverse paths.
    Domain(DomainId),
    Router(RouterId),
    Srlg(Srlg),
    /// By [its identity](super::TeLink::identity).
    Link(Interface),
}

impl RouteHop {
    /// A hop of which only the interface is known.
    pub fn over(interface: Interface) -> Self {
        Self {
            way: Way::Link(interface),
            router: None,
            metrics: None,
            is_only_link: false,
            sid: None,
        }
    }

    /// A hop of which only the router is known.
    pub fn to(router: RouterId, way: Way) -> Self {
        Self {
            way,
            router: Some(router),
            metrics: None,
            is_only_link: way == Way::OnlyLink,
            sid: None,
        }
    }

    pub fn interface(&self) -> Option<Interface> {
        match self.way {
            Way::Link(interface) => Some(interface),
            Way::OnlyLink | Way::Loose(_) | Way::Key(_) => None,
        }
    }

    pub fn hidden(&self) -> Option<SegmentId> {
        match self.way {
            Way::Loose(segment) | Way::Key(segment) => Some(segment),
            Way::Link(_) | Way::OnlyLink => None,
        }
    }

    /// Whether a hop that another PCE has sent is a reverse link: the inter-AS link that method 1
    /// of bidirectional BRPC puts in front of a branch. [`Route::summarized`] takes the metrics
    /// from every other hop of a branch.
    pub fn is_reverse_link(&self) -> bool {
        self.metrics.is_some()
    }

    fn forget_interface(&mut self) {
        if self.is_only_link {
            self.way = Way::OnlyLink;
        }
    }
}

impl Route {
    /// A route whose hops all have their metrics.
    pub fn new(start: RouterId, hops: Vec<RouteHop>) -> Self {
        let total = hops.iter().filter_map(|hop| hop.metrics).sum();
        Self { start, hops, total, shared: Vec::new() }
    }

    /// The route that stays at `router`.
    pub fn at(router: RouterId) -> Self {
        Self::new(router, Vec::new())
    }

    pub fn end(&self) -> RouterId {
        self.hops.last().and_then(|hop| hop.router).unwrap_or(self.start)
    }

    /// The end at which a tree that grows in `direction` extends the route.
    pub fn tip(&self, direction: Direction) -> RouterId {
        direction.order(self.end(), self.start).0
    }

    /// The routers that the route names, in order.
    pub fn routers(&self) -> impl Iterator<Item = RouterId> + '_ {
        std::iter::once(self.start).chain(self.hops.iter().filter_map(|hop| hop.router))
    }

    /// All that the route is known to use and that a path in another domain could use too.
    pub fn resources(&self) -> impl Iterator<Item = Shared> + '_ {
        self.routers().map(Shared::Router).chain(self.shared.iter().copied())
    }

    pub fn interfaces(&self) -> impl Iterator<Item = Interface> + '_ {
        self.hops.iter().filter_map(RouteHop::interface)
    }

    /// The label stack, top first.
    pub fn sids(&self) -> impl Iterator<Item = Sid> + '_ {
        self.hops.iter().filter_map(|hop| hop.sid)
    }

    /// Each hop, with the router that it leaves if that one is named.
    pub fn steps(&self) -> impl Iterator<Item = (Option<RouterId>, &RouteHop)> + '_ {
        let starts = self.hops.iter().map(|hop| hop.router);
        std::iter::once(Some(self.start)).chain(starts).zip(&self.hops)
    }

    /// This route and then `rest`, which starts where this one ends.
    pub fn joined(&self, rest: &Route) -> Route {
        debug_assert_eq!(self.end(), rest.start);
        Route {
            start: self.start,
            hops: [&self.hops[..], &rest.hops].concat(),
            total: self.total + rest.total,
            shared: [&self.shared[..], &rest.shared].concat(),
        }
    }

    /// Whether this route and then `rest` would pass one of their named routers twice.
    pub fn loops_with(&self, rest: &Route) -> bool {
        let (short, long) =
            if self.hops.len() <= rest.hops.len() { (self, rest) } else { (rest, self) };
        let mut others = short.routers().filter(|&router| router != rest.start);
        others.any(|router| long.routers().any(|other| other == router))
    }

    /// The first named router that it comes to a second time.
    pub fn repeated_router(&self) -> Option<RouterId> {
        let mut seen = FxHashSet::default();
        self.routers().find(|&router| !seen.insert(router))
    }

    /// Whether it comes back to the hidden hops of one PCE after it has left them.
    pub fn hides_twice(&self) -> bool {
        let hider = |hop: &RouteHop| hop.hidden().map(|segment| segment.pce);
        let (runs, mut seen) =
            (self.hops.chunk_by(|a, b| hider(a) == hider(b)), FxHashSet::default());
        !runs.filter_map(|run| hider(&run[0])).all(|pce| seen.insert(pce))
    }

    /// Whether every hop has its router and its metrics.
    pub fn is_detailed(&self) -> bool {
        self.hops.iter().all(|hop| hop.router.is_some() && hop.metrics.is_some())
    }

    /// Cuts the route down to what another PCE is told. No hop keeps its metrics. A hop keeps its
    /// router if it is the last, if a hidden segment starts or ends there, or if `is_needed`.
    pub fn summarized(mut self, is_needed: impl Fn(RouterId) -> bool) -> Self {
        let mut must_name_next = true;
        for hop in self.hops.iter_mut().rev() {
            let must_name = must_name_next || hop.interface().is_none();
            if !must_name && hop.router.is_some_and(|router| !is_needed(router)) {
                (hop.router, hop.is_only_link) = (None, false);
            }
            hop.metrics = None;
            must_name_next = hop.hidden().is_some();
        }
        self
    }

    /// Names the last hop by its router id alone where that is enough. Nothing can be appended to
    /// the route afterwards.
    pub fn forget_last_interface(&mut self) {
        if let Some(last) = self.hops.last_mut() {
            last.forget_interface();
        }
    }

    /// A whole path, with nothing but what its ERO needs. It keeps the SRLGs that it lists, until
    /// they have been held against those of the other paths.
    pub fn into_answer(self) -> Self {
        let mut route = self.summarized(|_| false);
        route.shared.retain(|shared| matches!(shared, Shared::Srlg(_)));
        route.forget_last_interface();
        for index in 1..route.hops.len() {
            if let Way::Key(_) = route.hops[index].way {
                route.hops[index - 1].forget_interface();
            }
        }
        route
    }
}

impl PathSet<Route> {
    /// Its routes without their labels, which differ with the ABR at which a sequence changes domain.
    pub fn unlabelled(&self) -> Vec<Route> {
        let mut routes = self.paths.to_vec();
        for route in &mut routes {
            route.total.labels = 0;
            route.hops.iter_mut().for_each(|hop| hop.sid = None);
        }
        routes
    }

    /// A tree as a PCC gets it. Its routes name only the leaves and the routers at which it
    /// branches.
    pub fn into_tree_answer(self) -> Self {
        let mut named: FxHashSet<_> = self.paths.iter().map(Route::end).collect();
        let mut first_ways_on = FxHashMap::default();
        for (from, hop) in self.paths.iter().flat_map(Route::steps) {
            if *first_ways_on.entry(from).or_insert(hop.way) != hop.way {
                named.extend(from);
            }
        }
        self.map(|route| route.summarized(|router| named.contains(&router)))
    }
}

impl Measured for Route {
    fn total(&self) -> Metrics {
        self.total
    }
}
