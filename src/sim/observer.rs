//! The observer has the whole topology, so it can put names and running costs to the addresses in a
//! message. No PCE can, and none ever hears what the observer works out.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Addresses, Candidate, DroppedLink, Expansion, Note, Tree};
use crate::model::{
    ArcId, Hidden, Hop, Interface, LspPath, Metric, Network, NodeId, Over, Path, PathSet, Route,
    RouteHop, RouterId, SegmentId, Sequence, Way,
};
use crate::pce::{Finding, Listed, Segment};
use crate::pcep::InterAsLink;

/// What it takes, beside the topology, to read the messages of one request.
#[derive(Debug, Clone)]
pub struct Observer {
    pub addresses: Arc<Addresses>,
    pub(super) metric: Metric,
    /// What lies behind the path keys and loose hops.
    pub(super) hidden: FxHashMap<SegmentId, Arc<Segment>>,
}

impl Observer {
    pub fn node(&self, router: RouterId) -> NodeId {
        self.addresses.node(router).expect("a simulated PCE names only routers of the topology")
    }

    pub fn path(&self, network: &Network, route: &Route) -> Path {
        let start = self.node(route.start);
        let mut at = start;
        let mut follow = |hop: &RouteHop| {
            let hop = self.hop(network, at, hop);
            at = hop.node;
            hop
        };
        Path { start, hops: route.hops.iter().map(&mut follow).collect(), total: route.total }
    }

    pub fn path_sets(&self, network: &Network, sets: Vec<PathSet<Route>>) -> Vec<PathSet> {
        sets.into_iter().map(|set| set.map(|route| self.path(network, &route))).collect()
    }

    /// A CRO as a path of one hop.
    pub fn inter_as_link(&self, network: &Network, link: &InterAsLink) -> Path {
        let hop = RouteHop { metrics: Some(link.metrics), ..RouteHop::over(link.remote) };
        self.path(network, &Route::new(link.from, vec![hop]))
    }

    /// `path` with its hidden hops filled in.
    pub(super) fn signalled(&self, network: &Network, path: &Path) -> LspPath {
        let mut arcs = Vec::with_capacity(path.hops.len());
        for hop in &path.hops {
            arcs.extend(hop.arc());
            if let Some(Hidden { pce, key: number, .. }) = hop.hidden() {
                arcs.extend(
                    self.path(network, &self.hidden[&SegmentId { pce, number }].route).arcs(),
                );
            }
        }
        LspPath { start: path.start, arcs }
    }

    /// The arcs that `sets` really use, hidden ones included, each once.
    pub(super) fn occupied(&self, network: &Network, sets: &[PathSet]) -> Vec<ArcId> {
        let paths = sets.iter().flat_map(|set| &set.paths);
        let mut arcs: Vec<_> = paths.flat_map(|path| self.signalled(network, path).arcs).collect();
        let mut seen = FxHashSet::default();
        arcs.retain(|&arc| seen.insert(arc));
        arcs
    }

    /// A finding in the topology's terms, and the domain sequence that it was made along.
    pub(super) fn note(&self, network: &Network, finding: Finding) -> (Note, Option<Sequence>) {
        match finding {
            Finding::Table { kind, domain, position, structure, entries } => {
                let entries = self.path_sets(network, entries);
                let (sequence, index) = position.map(|it| (it.sequence, it.index)).unzip();
                (Note::Tree(Tree { kind, domain, index, structure, entries }), sequence)
            }
            Finding::Decision { decision, sequence } => {
                (Note::Decision(decision.map(|router| self.node(router))), sequence)
            }
            Finding::DroppedLinks { sequence, links } => {
                let dropped = |(from, remote, reason)| DroppedLink {
                    arc: self.arc_to(self.node(from), remote),
                    reason,
                };
                (Note::DroppedLinks(links.into_iter().map(dropped).collect()), Some(sequence))
            }
            Finding::SharedSrlgs { sequence, srlgs } => (Note::SharedSrlgs(srlgs), Some(sequence)),
            Finding::Expansion { expanded, domain, candidates, candidate_count } => {
                let candidate = |listed: Listed| Candidate {
                    node: self.node(listed.router),
                    metrics: listed.metrics,
                    previous: listed.previous.map(|router| self.node(router)),
                    domain: listed.domain,
                    is_new: listed.is_new,
                };
                let expansion = Expansion {
                    node: self.node(expanded.router),
                    cost: expanded.metrics.cost,
                    domain,
                    segment: self.path(network, &expanded.last_link()),
                    candidates: candidates.into_iter().map(candidate).collect(),
                    candidate_count,
                };
                (Note::Expansion(expansion), None)
            }
        }
    }

    fn hop(&self, network: &Network, from: NodeId, hop: &RouteHop) -> Hop {
        let hidden = |id: SegmentId, over: fn(Hidden) -> Over| {
            let Segment { domain, ref route, .. } = *self.hidden[&id];
            let over = over(Hidden { domain, pce: id.pce, key: id.number });
            Hop { node: self.node(route.end()), over, metrics: route.total, sid: hop.sid }
        };
        let arc = match hop.way {
            Way::Loose(id) => return hidden(id, Over::Loose),
            Way::Key(id) => return hidden(id, Over::Key),
            Way::Link(interface) => self.arc_to(from, interface),
            Way::OnlyLink => {
                let to = hop.router.map(|router| self.node(router));
                self.arc_where(from, |_, arc| Some(network.ends(arc).1) == to)
            }
        };
        // Bidirectional BRPC states a link with the metrics of its other direction.
        let metrics = hop.metrics.or_else(|| Some(network.te(arc)?.metrics(self.metric)));
        Hop {
            node: network.ends(arc).1,
            over: Over::Link(arc),
            metrics: metrics.unwrap_or_default(),
            sid: hop.sid,
        }
    }

    fn arc_to(&self, from: NodeId, remote: Interface) -> ArcId {
        self.arc_where(from, |interface, _| interface == remote)
    }

    fn arc_where(&self, from: NodeId, is_wanted: impl Fn(Interface, ArcId) -> bool) -> ArcId {
        let found = self.addresses.arcs_from(from).iter().find(|&&(end, arc)| is_wanted(end, arc));
        found.expect("a simulated PCE names only links of the topology").1
    }
}
