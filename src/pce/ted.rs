//! The traffic engineering database of one domain: all that its PCE knows of the network.

use smallvec::SmallVec;

use crate::cspf::{Lens, Topography};
use crate::model::*;
use crate::pcep::{Arrival, LabelId, Proposal};

#[derive(Debug)]
pub struct Ted {
    pub domain: DomainId,
    pub per_domain_only: bool,
    /// The domain's own nodes and links, with the boundary nodes as its hubs.
    pub topography: Topography,
    /// In ascending order of node.
    pub boundary: Vec<Boundary>,
    pub has_abrs: bool,
}

/// An ABR, or an end of an inter-domain link.
#[derive(Debug, Clone)]
pub struct Boundary {
    pub node: NodeId,
    pub gate: GateId,
    pub domains: Domains,
    pub exits: Exits,
    /// The domains from which a link arrives here. Its attributes are known only at its far end.
    pub inbound: Domains,
}

/// Most boundary nodes have one, which then lies in the node itself.
pub type Exits = SmallVec<[Exit; 1]>;

/// The outgoing direction of an inter-domain link (RFC 5441 section 7).
#[derive(Debug, Clone)]
pub struct Exit {
    pub arc: ArcId,
    pub te: Te,
    pub to: Endpoint,
    pub to_gate: GateId,
}

impl Exit {
    pub fn check(&self, filter: &Filter) -> Result<(), Rejection> {
        filter.check(self.arc, &self.te)?;
        filter.check_node(self.to.node, &self.to.domains)
    }

    /// The way over this link from a candidate at its near end.
    pub fn proposal(
        &self,
        metric: Metric,
        (from, so_far): (LabelId, Metrics),
        added_by: DomainId,
    ) -> Proposal {
        let (metrics, previous) =
            (so_far + self.te.metrics(metric), Some((from, Arrival::Link(self.arc))));
        Proposal { gate: Some(self.to_gate), node: self.to.node, metrics, previous, added_by }
    }

    pub fn hop(&self, metric: Metric) -> Hop {
        Hop { node: self.to.node, over: Over::Link(self.arc), metrics: self.te.metrics(metric) }
    }
}

impl Boundary {
    pub fn is_abr(&self) -> bool {
        self.domains.len() > 1
    }

    pub fn exits_to(&self, domain: DomainId) -> impl Iterator<Item = &Exit> {
        self.exits.iter().filter(move |exit| exit.to.domains.contains(&domain))
    }
}

impl Ted {
    pub fn lens(&self, request: &Request) -> Lens<'_> {
        self.topography.lens(request.metric, &request.filter)
    }

    /// Whether a path along `sequence`, which holds this domain, has to leave or reach it from an end
    /// point that can get to no boundary node.
    pub fn strands_end_point(&self, request: &Request, sequence: &[DomainId]) -> bool {
        let [first, .., last] = *sequence else { return false };
        first == self.domain && self.is_cut_off(request, &request.sources, Direction::Forward)
            || last == self.domain
                && self.is_cut_off(request, &request.destinations, Direction::Backward)
    }

    /// Whether no usable path joins any of `endpoints` here to any boundary node.
    fn is_cut_off(&self, request: &Request, endpoints: &[Endpoint], direction: Direction) -> bool {
        let own = self.own(endpoints, &request.filter);
        let boundary: Vec<_> =
            self.open_boundary(&request.filter).map(|boundary| boundary.node).collect();
        let (from, to) = direction.order(&own, &boundary);
        // An ABR may have other domains to go by.
        endpoints.iter().all(|endpoint| endpoint.domains.len() == 1)
            && self.lens(request).shortest(from, to).is_none()
    }

    pub fn boundary_index(&self, node: NodeId) -> Option<usize> {
        self.topography.hubs().binary_search(&node).ok()
    }

    pub fn boundary_node(&self, node: NodeId) -> Option<&Boundary> {
        self.boundary_index(node).map(|index| &self.boundary[index])
    }

    /// The boundary nodes that `filter` leaves.
    pub fn open_boundary<'a>(&'a self, filter: &'a Filter) -> impl Iterator<Item = &'a Boundary> {
        let allowed = filter.allows_domain(self.domain);
        self.boundary.iter().filter(move |boundary| allowed && !filter.excludes_node(boundary.node))
    }

    /// The entry boundary nodes for paths that come from `previous` (RFC 5441 section 2).
    pub fn entries(&self, previous: DomainId, filter: &Filter) -> Vec<NodeId> {
        let faces = |boundary: &&Boundary| {
            boundary.domains.contains(&previous) || boundary.inbound.contains(&previous)
        };
        self.open_boundary(filter).filter(faces).map(|boundary| boundary.node).collect()
    }

    /// The ways from this domain into `next`, each a path that ends at one of its entry nodes: a
    /// shared ABR on its own, or a usable inter-domain link.
    pub fn crossings(&self, next: DomainId, request: &Request) -> Vec<Path> {
        let mut crossings = Vec::new();
        for boundary in self.open_boundary(&request.filter) {
            if boundary.domains.contains(&next) {
                crossings.push(Path::at(boundary.node));
            }
            for exit in boundary.exits_to(next).filter(|exit| exit.check(&request.filter).is_ok()) {
                let mut crossing = Path::new(boundary.node, vec![exit.hop(request.metric)]);
                if request.goal == Goal::Pair(Diversity::Srlg) {
                    crossing.claims = exit.te.srlgs().iter().copied().map(Claim::Srlg).collect();
                }
                crossings.push(crossing);
            }
        }
        crossings
    }

    /// Those of `endpoints` that lie in this domain and that `filter` leaves.
    pub fn own(&self, endpoints: &[Endpoint], filter: &Filter) -> Vec<NodeId> {
        let usable = |endpoint: &&Endpoint| {
            endpoint.domains.contains(&self.domain)
                && filter.allows_domain(self.domain)
                && !filter.excludes_node(endpoint.node)
                && self.topography.graph().contains(endpoint.node)
        };
        endpoints.iter().filter(usable).map(|endpoint| endpoint.node).collect()
    }

    /// The SRLGs of its own links and of its exits, with repeats.
    pub fn srlgs(&self) -> impl Iterator<Item = Srlg> + '_ {
        let exits = self.boundary.iter().flat_map(|boundary| &boundary.exits);
        self.topography.graph().srlgs().chain(exits.flat_map(|exit| exit.te.srlgs()).copied())
    }

    pub fn set_bandwidth(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        self.topography.set_bandwidth(arc, bandwidth);
        let exits = self.boundary.iter_mut().flat_map(|boundary| &mut boundary.exits);
        exits.filter(|exit| exit.arc == arc).for_each(|exit| exit.te.bandwidth = bandwidth);
    }
}
