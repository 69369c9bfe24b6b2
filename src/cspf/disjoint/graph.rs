//! The usable links of a domain and its links into the next one, as one graph.
//!
//! Every arc points from the targets toward the tips, so one search serves forward and backward
//! trees alike. With the inter-domain links in the graph, no search has to list their combinations.

use rustc_hash::FxHashMap;

use super::rules::{DisjointRules, holds};
use crate::cspf::graph::{EdgeId, Graph, Vertex};
use crate::cspf::pruned::PrunedGraph;
use crate::cspf::queue::{Rank, rank_of};
use crate::model::{
    Direction, Domains, Grouped, Metric, Metrics, Route, RouterId, Shared, TeLink, sorted_set,
};

/// The number of a router. Those beyond the inter-domain links follow the domain's own.
pub type Place = usize;

/// A link from the graph into the next domain.
#[derive(Debug, Clone, Copy)]
pub struct InterDomainLink<'a> {
    pub from: RouterId,
    pub link: &'a TeLink,
    pub to: RouterId,
}

/// One path of an extended set. The routes run in the LSP's direction.
#[derive(Debug, Clone)]
pub struct ExtendedPath<'a> {
    pub branch: &'a Route,
    /// The new part inside the graph.
    pub inner: Route,
    /// What follows `inner`: one inter-domain link, or no hop at all.
    pub crossing: Route,
    /// The links of both.
    pub links: Vec<&'a TeLink>,
}

impl ExtendedPath<'_> {
    pub fn total(&self) -> Metrics {
        self.branch.total + self.inner.total + self.crossing.total
    }
}

#[derive(Debug)]
pub struct Leg {
    pub target: Place,
    pub tip: Place,
    /// From the target to the tip.
    pub arcs: Vec<usize>,
    pub metrics: Metrics,
    /// Its routers, links and SRLGs, in ascending order.
    pub uses: Vec<Shared>,
}

impl Leg {
    pub fn rank(&self) -> Rank {
        rank_of(self.metrics.rank())
    }
}

pub struct LegArc<'a> {
    pub tail: Place,
    pub head: Place,
    pub metrics: Metrics,
    link: &'a TeLink,
    /// `None` for an inter-domain link.
    pub edge: Option<EdgeId>,
    /// For domain-diverse paths: the transit domains that it uses.
    domains: Domains,
}

pub struct LegGraph<'a> {
    pub rules: DisjointRules<'a>,
    pub direction: Direction,
    pub arcs: Vec<LegArc<'a>>,
    pub pruned: &'a PrunedGraph<'a>,
    domain: &'a Graph,
    metric: Metric,
    routers: Vec<RouterId>,
    beyond: FxHashMap<RouterId, Place>,
    /// Indexes into `arcs`, by place.
    by_tail: Grouped<usize>,
    by_head: Grouped<usize>,
}

impl LegArc<'_> {
    pub fn rank(&self) -> Rank {
        rank_of(self.metrics.rank())
    }

    /// Its link, and that link's SRLGs and transit domains.
    pub fn resources(&self) -> impl Iterator<Item = Shared> + '_ {
        let srlgs = self.link.te.srlgs().iter().copied().map(Shared::Srlg);
        let domains = self.domains.iter().copied().map(Shared::Domain);
        std::iter::once(Shared::Link(self.link.identity())).chain(srlgs).chain(domains)
    }
}

impl<'a> LegGraph<'a> {
    pub fn new(
        pruned: &'a PrunedGraph<'a>,
        exits: &[InterDomainLink<'a>],
        direction: Direction,
        rules: DisjointRules<'a>,
    ) -> Self {
        let (domain, metric) = (pruned.graph, pruned.weighted.key.metric);
        let arc = |from, to, link: &'a TeLink, edge: Option<EdgeId>| {
            let (head, tail) = direction.order(from, to);
            // Only a link between domains has a label that is all its own.
            let labelling = pruned.labelling.as_ref().filter(|_| edge.is_none());
            let labels = labelling.map_or(0, |it| it.sr.depth([link.adj_sid]));
            let metrics = Metrics { labels, ..link.te.metrics(metric) };
            LegArc { tail, head, metrics, link, edge, domains: Domains::new() }
        };
        let vertices = || (0..domain.vertex_count()).map(Vertex::new);
        let mut routers: Vec<_> = vertices().map(|vertex| domain.router(vertex)).collect();
        let (mut arcs, mut beyond) = (Vec::new(), FxHashMap::default());
        let leaving = pruned.adjacency(Direction::Forward);
        for from in vertices() {
            for step in leaving.from(from) {
                arcs.push(arc(
                    from.index(),
                    step.to.index(),
                    &domain.edge(step.edge).link,
                    Some(step.edge),
                ));
            }
        }
        for exit in exits {
            let Some(from) = domain.vertex(exit.from) else { continue };
            let to = *beyond.entry(exit.to).or_insert_with(|| {
                routers.push(exit.to);
                routers.len() - 1
            });
            arcs.push(arc(from.index(), to, exit.link, None));
        }
        let by_tail = Grouped::new(routers.len(), arcs.iter().map(|arc| arc.tail).zip(0..));
        let by_head = Grouped::new(routers.len(), arcs.iter().map(|arc| arc.head).zip(0..));
        Self { rules, direction, arcs, pruned, domain, metric, routers, beyond, by_tail, by_head }
    }

    /// `domains` gives the transit domains of a link, which starts at the router given with it.
    pub fn add_domains(&mut self, domains: impl Fn(RouterId, &TeLink) -> Domains) {
        for arc in &mut self.arcs {
            let (from, _) = self.direction.order(arc.head, arc.tail);
            arc.domains = domains(self.routers[from], arc.link);
        }
    }

    pub fn place_count(&self) -> usize {
        self.routers.len()
    }

    pub fn place(&self, router: RouterId) -> Option<Place> {
        let own = self.domain.vertex(router).map(|vertex| vertex.index());
        own.or_else(|| self.beyond.get(&router).copied())
    }

    pub fn resource(&self, place: Place) -> Shared {
        Shared::Router(self.routers[place])
    }

    pub fn leaving(&self, place: Place) -> &[usize] {
        &self.by_tail[place]
    }

    pub fn entering(&self, place: Place) -> &[usize] {
        &self.by_head[place]
    }

    /// Whether `arc` and the router at its head keep clear of `bans`.
    pub fn permits(&self, bans: &[Shared], arc: &LegArc) -> bool {
        bans.is_empty()
            || !holds(bans, self.resource(arc.head)) && !arc.resources().any(|it| holds(bans, it))
    }

    /// The leg that starts at `target` and follows `arcs`.
    pub fn leg(&self, target: Place, arcs: Vec<usize>) -> Leg {
        let (mut tip, mut metrics) = (target, Metrics::default());
        let mut uses = vec![self.resource(target)];
        for arc in arcs.iter().map(|&index| &self.arcs[index]) {
            (tip, metrics) = (arc.head, metrics + arc.metrics);
            uses.push(self.resource(arc.head));
            uses.extend(arc.resources());
        }
        if self.pruned.labelling.is_some() {
            let mut edges: Vec<_> =
                arcs.iter().filter_map(|&index| self.arcs[index].edge).collect();
            if self.direction == Direction::Forward {
                edges.reverse();
            }
            metrics.labels = metrics.labels.saturating_add(self.pruned.depth(&edges));
        }
        Leg { target, tip, arcs, metrics, uses: sorted_set(uses) }
    }

    /// `leg` in the LSP's direction, cut where it leaves the domain.
    pub fn extended(&self, branch: &'a Route, leg: &Leg) -> ExtendedPath<'a> {
        let mut arcs: Vec<_> = leg.arcs.iter().map(|&index| &self.arcs[index]).collect();
        if self.direction == Direction::Forward {
            arcs.reverse();
        }
        let (start, end) = self.direction.order(leg.tip, leg.target);
        let hop = |arc: &&LegArc| {
            let (_, to) = self.direction.order(arc.head, arc.tail);
            arc.link.hop(self.routers[to], self.metric)
        };
        let mut hops: Vec<_> = arcs.iter().map(hop).collect();
        let exit = hops.pop_if(|_| end >= self.domain.vertex_count());
        let mut inner = Route::new(self.routers[start], hops);
        let mut crossing = Route::new(inner.end(), Vec::from_iter(exit));
        crossing.total.labels = arcs.last().map_or(0, |arc| arc.metrics.labels);
        inner.total.labels = (leg.metrics - crossing.total).labels;
        ExtendedPath { branch, inner, crossing, links: arcs.iter().map(|arc| arc.link).collect() }
    }
}
