//! The overlay of each path, and what a path may be told to do without.

use std::sync::OnceLock;

use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use crate::cspf::{Bottleneck, Budget, LowerBounds, Measure, Rank, rank_of};
use crate::model::{Bounds, DomainId, PathList, RouterId, Shared, transit_domains};
use crate::pce::DomainMap;
use crate::pce::procedure::hpce::overlay::{Overlay, OverlayEdge, Transit};
use crate::pcep::PathRequest;

/// Something that one path may not do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ban {
    /// To use this anywhere.
    Use(Shared),
    /// To end an edge at this router, with so many via nodes behind it.
    Stop(RouterId, usize),
    /// To pass this router in the middle of a way across this domain.
    Pass(DomainId, RouterId),
    Take(EdgeIndex),
    /// To get out from behind the bottleneck that has this index.
    Leave(usize),
}

/// A bottleneck that the child of `domain` has told of.
#[derive(Debug)]
pub struct KnownBottleneck {
    pub domain: DomainId,
    pub bottleneck: Bottleneck,
}

impl KnownBottleneck {
    pub fn is_left_by(&self, transit: &Transit) -> bool {
        let is_behind = |stop| self.bottleneck.behind.binary_search(stop).is_ok();
        transit.domain == self.domain
            && is_behind(&transit.stops[0])
            && !is_behind(&transit.stops[transit.stops.len() - 1])
    }
}

/// Where one path can go.
#[derive(Debug)]
pub struct Course {
    pub overlay: Overlay<'static>,
    /// By edge: what the parent can see that it uses. The router at its end comes first, and the
    /// one at its start is left out.
    uses: Vec<SmallVec<[Shared; 2]>>,
}

impl Course {
    /// `request` is for this one path. `end_domains` are given if the paths are domain-diverse.
    pub fn new(
        (map, lists): (&DomainMap, &[Option<PathList>]),
        request: &PathRequest,
        end_domains: Option<&[DomainId]>,
        budget: &mut Budget,
    ) -> Self {
        let overlay = Overlay::new(map, request, lists, None, budget);
        let domains = |domain, arrives_in: &[DomainId]| {
            let used = end_domains.map(|own| transit_domains(domain, arrives_in, own));
            used.into_iter().flatten().map(Shared::Domain)
        };
        let uses = |edge: EdgeIndex| {
            let OverlayEdge { visit, way, .. } = &overlay.graph[edge];
            let mut uses = SmallVec::new();
            uses.extend(overlay.arrival(edge).map(|(router, _)| Shared::Router(router)));
            uses.extend(way.transit().into_iter().flat_map(|_| domains(Some(visit.domain), &[])));
            if let Some(exit) = way.route().and_then(|route| map.exit_along(route)) {
                uses.push(Shared::Link(exit.link.identity()));
                uses.extend(exit.link.te.srlgs().iter().copied().map(Shared::Srlg));
                uses.extend(domains(None, &exit.to.domains));
            }
            uses
        };
        Self { uses: overlay.graph.edge_indices().map(uses).collect(), overlay }
    }

    pub fn edge(&self, edge: EdgeIndex) -> &OverlayEdge<'static> {
        &self.overlay.graph[edge]
    }

    pub fn transit(&self, edge: EdgeIndex) -> Option<&Transit> {
        self.edge(edge).way.transit()
    }

    pub fn uses(&self, edge: EdgeIndex) -> &[Shared] {
        &self.uses[edge.index()]
    }

    /// `bans` are in ascending order.
    fn allows(&self, edge: EdgeIndex, bans: &[Ban], bottlenecks: &[KnownBottleneck]) -> bool {
        let has = |ban| bans.binary_search(&ban).is_ok();
        let leaves = |ban: &Ban| match (*ban, self.transit(edge)) {
            (Ban::Leave(index), Some(transit)) => bottlenecks[index].is_left_by(transit),
            _ => false,
        };
        !(has(Ban::Take(edge))
            || self.uses(edge).iter().any(|&it| has(Ban::Use(it)))
            || self.overlay.arrival(edge).is_some_and(|(at, passed)| has(Ban::Stop(at, passed)))
            || bans.iter().rev().take_while(|ban| matches!(ban, Ban::Leave(_))).any(leaves))
    }
}

/// A course under some bans: what is left of it, and how far each node is from the end.
#[derive(Debug)]
pub struct Guide {
    pub to_go: LowerBounds,
    is_allowed: Vec<bool>,
    /// By node. A search looks at few of them.
    choices: Vec<OnceLock<Vec<Choice>>>,
}

/// What the transits that walks take in one step have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Crossing {
    pub domain: DomainId,
    /// Whether they end at a destination.
    pub is_last: bool,
}

/// An edge by which a walk can go on.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub edge: EdgeIndex,
    pub target: NodeIndex,
    /// The least rank from the edge's start to the end of the path, by way of it.
    pub to_go: Rank,
    /// `None` unless it is a transit.
    pub crosses: Option<Crossing>,
    /// Whether it is a transit, and a better choice makes the same crossing.
    pub is_further: bool,
}

impl Guide {
    pub fn new(
        course: &Course,
        (bans, bottlenecks): (&[Ban], &[KnownBottleneck]),
        bounds: Bounds,
        budget: &mut Budget,
    ) -> Self {
        let graph = &course.overlay.graph;
        budget.spend(graph.edge_count());
        let is_allowed: Vec<_> =
            graph.edge_indices().map(|edge| course.allows(edge, bans, bottlenecks)).collect();
        let to_go = course.overlay.to_go(bounds, |edge| is_allowed[edge.index()]);
        Self { to_go, is_allowed, choices: vec![OnceLock::new(); graph.node_count()] }
    }

    pub fn distance(&self, node: NodeIndex) -> Option<Rank> {
        self.to_go.distance(Measure::Cost, node.index())
    }

    /// The edges from `node` that lead to the end, best first.
    pub fn choices(&self, course: &Course, node: NodeIndex) -> &[Choice] {
        self.choices[node.index()].get_or_init(|| {
            let edges = course.overlay.graph.edges(node);
            let choices = edges.filter(|it| self.is_allowed[it.id().index()]).filter_map(|it| {
                Some(Choice {
                    edge: it.id(),
                    target: it.target(),
                    to_go: rank_of(it.weight().total.rank()) + self.distance(it.target())?,
                    crosses: it.weight().way.transit().map(|transit| Crossing {
                        domain: transit.domain,
                        is_last: course
                            .overlay
                            .graph
                            .contains_edge(it.target(), course.overlay.end),
                    }),
                    is_further: false,
                })
            });
            let (mut choices, mut entered) = (Vec::from_iter(choices), Vec::new());
            choices.sort_unstable_by_key(|choice| (choice.to_go, choice.edge));
            for choice in &mut choices {
                choice.is_further = choice.crosses.is_some_and(|it| entered.contains(&it));
                entered.extend(choice.crosses.filter(|_| !choice.is_further));
            }
            choices
        })
    }
}
