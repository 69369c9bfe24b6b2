//! The routers and directed links of one domain, or of the whole network for `flat`.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::{Direction, Interface, Route, RouterId, Srlg, TeLink, dense_id};

dense_id! {
    /// A router's number within one graph.
    Vertex
}
dense_id! {
    /// The number of one direction of a link within one graph.
    EdgeId
}

#[derive(Debug)]
pub struct Edge {
    pub tail: Vertex,
    pub head: Vertex,
    pub link: TeLink,
}

impl Edge {
    /// Its two ends, in the order in which a search in `direction` meets them.
    pub fn ends(&self, direction: Direction) -> (Vertex, Vertex) {
        direction.order(self.tail, self.head)
    }
}

#[derive(Debug)]
pub struct Graph {
    routers: Vec<RouterId>,
    vertices: FxHashMap<RouterId, Vertex>,
    /// The two directions of a link stand next to each other.
    pub(super) edges: Vec<Edge>,
    /// The edges that start or end at each interface. It is built on first use.
    by_interface: OnceLock<FxHashMap<Interface, SmallVec<[EdgeId; 2]>>>,
    by_srlg: OnceLock<FxHashMap<Srlg, Vec<EdgeId>>>,
    remote_interfaces: OnceLock<Arc<[Interface]>>,
    overloaded: FxHashSet<RouterId>,
}

impl Graph {
    /// Each of `links` comes with the routers at its start and its end, and the two directions of a
    /// link follow each other. A link with an end outside `routers` is left out.
    pub fn new(
        routers: Vec<RouterId>,
        links: impl Iterator<Item = ([RouterId; 2], TeLink)>,
    ) -> Self {
        let vertices: FxHashMap<_, _> = routers.iter().copied().zip((0..).map(Vertex)).collect();
        let mut edges = Vec::with_capacity(links.size_hint().1.unwrap_or(0));
        edges.extend(links.filter_map(|([from, to], link)| {
            Some(Edge { tail: *vertices.get(&from)?, head: *vertices.get(&to)?, link })
        }));
        let leaving_overloaded = edges.iter().filter(|edge| edge.link.leaves_overloaded_router);
        Self {
            overloaded: leaving_overloaded.map(|edge| routers[edge.tail.index()]).collect(),
            routers,
            vertices,
            edges,
            by_interface: OnceLock::new(),
            by_srlg: OnceLock::new(),
            remote_interfaces: OnceLock::new(),
        }
    }

    pub fn contains(&self, router: RouterId) -> bool {
        self.vertices.contains_key(&router)
    }

    /// The links of `route` that are this graph's own.
    pub fn links_along<'a>(&'a self, route: &'a Route) -> impl Iterator<Item = &'a TeLink> {
        let edges = route.steps().filter_map(|(from, hop)| self.edge_to(from?, hop.interface()?));
        edges.map(|edge| &self.edge(edge).link)
    }

    /// The edge that leads from `router` to the interface `remote`.
    pub(super) fn edge_to(&self, router: RouterId, remote: Interface) -> Option<EdgeId> {
        let tail = self.vertex(router)?;
        let leads_there = |id: &EdgeId| {
            let edge = self.edge(*id);
            edge.tail == tail && edge.link.remote == remote
        };
        self.edges_at(remote).iter().copied().find(leads_there)
    }

    pub(super) fn is_overloaded(&self, router: RouterId) -> bool {
        self.overloaded.contains(&router)
    }

    /// By edge: the interface at which it ends.
    pub(super) fn remote_interfaces(&self) -> &Arc<[Interface]> {
        self.remote_interfaces.get_or_init(|| self.edges.iter().map(|it| it.link.remote).collect())
    }

    pub(super) fn edges_in(&self, srlg: Srlg) -> &[EdgeId] {
        let index = self.by_srlg.get_or_init(|| {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            for (edge, id) in self.edges.iter().zip((0..).map(EdgeId)) {
                edge.link.te.srlgs().iter().for_each(|&it| index.entry(it).or_default().push(id));
            }
            index
        });
        index.get(&srlg).map_or(&[], |edges| edges)
    }

    pub(super) fn edges_at(&self, interface: Interface) -> &[EdgeId] {
        let index = self.by_interface.get_or_init(|| {
            let mut index = FxHashMap::<_, SmallVec<_>>::default();
            for (edge, id) in self.edges.iter().zip((0..).map(EdgeId)) {
                index.entry(edge.link.local).or_default().push(id);
                index.entry(edge.link.remote).or_default().push(id);
            }
            index
        });
        index.get(&interface).map_or(&[], |edges| edges)
    }

    pub fn vertex_count(&self) -> usize {
        self.routers.len()
    }

    pub(super) fn vertex(&self, router: RouterId) -> Option<Vertex> {
        self.vertices.get(&router).copied()
    }

    pub(super) fn router(&self, vertex: Vertex) -> RouterId {
        self.routers[vertex.index()]
    }

    pub(super) fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    /// The other direction of the same link; `None` for a one-way link.
    pub(super) fn opposite(&self, edge: EdgeId) -> Option<EdgeId> {
        let link = &self.edge(edge).link;
        let is_opposite = |&index: &usize| {
            let other = self.edges.get(index).map(|other| &other.link);
            other.is_some_and(|other| (other.local, other.remote) == (link.remote, link.local))
        };
        [edge.index() + 1, edge.index().wrapping_sub(1)]
            .into_iter()
            .find(is_opposite)
            .map(EdgeId::new)
    }
}
