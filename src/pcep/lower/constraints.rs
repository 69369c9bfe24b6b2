//! The objects that state what a path must be like (RFC 5440 section 6.4).

use super::*;
use crate::pcep::wire::OwnNumber;
use crate::pcep::wire::numbers::{metric, objective};

/// The lowest set-up and holding priority: simulated LSPs pre-empt nothing.
const PRIORITY: u8 = 7;
/// Leaves to add (RFC 8306 section 3.3.2).
const NEW_LEAVES: u32 = 1;

impl Lowering<'_> {
    /// Everything after the RP object, with one IRO for each of `sequences`.
    pub(super) fn constraints(
        &self,
        request: &Request,
        source: NodeId,
        sequences: &[Sequence],
        avoid: &[NodeId],
    ) -> Vec<Object> {
        let mut objects = Vec::new();
        if let Goal::Tree(goal) = request.goal {
            let address = |node| self.book.router_id(node);
            let leaves = request.destinations.iter().map(|leaf| address(leaf.node)).collect();
            let code = match goal {
                Objective::Spt => objective::SHORTEST_PATH_TREE,
                Objective::Mct => objective::LEAST_COST_TREE,
            };
            let source = address(source);
            objects.push(Body::Leaves { leaf_type: NEW_LEAVES, source, leaves }.required());
            objects.push(Body::ObjectiveFunction(code).required());
        } else {
            objects.push(self.point_to_point(source, request.destinations[0].node));
        }
        objects.extend(link_attributes(&request.filter));
        objects.extend(wanted_metrics(request.metric));
        if let Goal::Tree(_) = request.goal {
            objects.push(route::computed(route::tree_metric_type(request.metric), 0).optional());
        }
        objects.extend(bounds(request));
        if !matches!(request.goal, Goal::Pair(_)) {
            objects.extend(structure(request));
        }
        if let Some(lsp) = &request.filter.reoptimize {
            objects.push(self.recorded_route(&lsp.arcs));
            objects.push(bandwidth(lsp.bandwidth, true));
        }
        objects.extend(sequences.iter().map(|sequence| self.inclusions(sequence, &request.via)));
        if sequences.is_empty() && !request.via.is_empty() {
            objects.push(self.inclusions(&[], &request.via));
        }
        objects.extend(self.exclusions(&request.filter, avoid));
        objects
    }

    pub(super) fn point_to_point(&self, source: NodeId, destination: NodeId) -> Object {
        let address = |node| self.book.router_id(node);
        Body::EndPoints { source: address(source), destination: address(destination) }.required()
    }

    fn recorded_route(&self, arcs: &[ArcId]) -> Object {
        let head = arcs.first().map(|&arc| self.router(self.book.tail(arc)));
        let interfaces = arcs.iter().map(|&arc| Element::host(self.book.interface(arc), 0));
        let hops = head.into_iter().chain(interfaces).map(Element::strict).collect();
        Body::Route { class: class::RRO, hops }.required()
    }

    /// An IRO is ordered (RFC 7896), so each node to pass follows its domain, as a loose hop.
    fn inclusions(&self, sequence: &[DomainId], via: &[Endpoint]) -> Object {
        let (mut hops, mut via) = (Vec::new(), via.iter().peekable());
        for domain in sequence {
            hops.extend(self.domains(&[*domain]));
            while let Some(stop) = via.next_if(|stop| stop.domains.contains(domain)) {
                hops.push(self.router(stop.node).loose());
            }
        }
        hops.extend(via.map(|stop| self.router(stop.node).loose()));
        Body::Route { class: class::IRO, hops }.required()
    }

    /// The XRO, unless it would be empty (RFC 5521 section 2.1.1).
    pub(super) fn exclusions(&self, filter: &Filter, avoid: &[NodeId]) -> Option<Object> {
        let nodes = filter.exclude_nodes.iter().chain(avoid).map(|&node| self.excluded_node(node));
        let arcs = filter.exclude_links.iter().map(|&link| ArcId::forward(link));
        let interfaces = arcs
            .flat_map(|arc| [arc.reversed(), arc])
            .map(|arc| Element::host(self.book.interface(arc), Element::INTERFACE));
        let srlgs = filter.exclude_srlgs.iter().map(|srlg| Element::Srlg(srlg.0));
        let domains = filter.exclude_domains.iter().filter_map(|&domain| {
            let number = self.book.domain_number(domain);
            number.area.map(Element::Area).or(number.asn.map(Element::PaddedAs))
        });
        xro(nodes.chain(interfaces).chain(srlgs).chain(domains)).map(Body::required)
    }

    pub(super) fn excluded_node(&self, node: NodeId) -> Element {
        Element::host(self.book.router_id(node), Element::NODE)
    }
}

pub(super) fn xro(excluded: impl Iterator<Item = Element>) -> Option<Body> {
    let excluded: Vec<_> = excluded.map(Element::strict).collect();
    (!excluded.is_empty()).then_some(Body::Xro { flags: 0, excluded })
}

/// LSPA and BANDWIDTH, where the filter needs them.
pub(super) fn link_attributes(filter: &Filter) -> Vec<Object> {
    let mut objects = Vec::new();
    let rules = [
        (OwnNumber::ExcludeAny, &filter.exclude_any),
        (OwnNumber::IncludeAny, &filter.include_any),
        (OwnNumber::IncludeAll, &filter.include_all),
    ];
    if rules.iter().any(|(_, colors)| !colors.is_empty()) {
        let mut beyond_the_mask = Vec::new();
        let [exclude_any, include_any, include_all] = rules.map(|(rule, colors)| {
            let mut mask = 0;
            for color in colors {
                match 1u32.checked_shl(color.0) {
                    Some(bit) => mask |= bit,
                    None => beyond_the_mask.push(Tlv::Number(rule, color.0.into())),
                }
            }
            mask
        });
        let (setup, hold) = (PRIORITY, PRIORITY);
        let lspa = Body::Lspa { exclude_any, include_any, include_all, setup, hold, flags: 0 };
        objects.push(lspa.required().with_tlvs(beyond_the_mask));
    }
    if filter.bandwidth != Bandwidth::ZERO {
        objects.push(bandwidth(filter.bandwidth, false));
    }
    objects
}

fn bandwidth(bandwidth: Bandwidth, existing: bool) -> Object {
    Body::Bandwidth { existing, bytes_per_second: bandwidth.0 as f32 / 8.0 }.required()
}

/// The metric to minimise, which alone has the P flag, then the others to be returned.
pub(super) fn wanted_metrics(objective: Metric) -> Vec<Object> {
    let mut objects = route::metrics(objective, Metrics::default());
    objects[0].required = true;
    objects
}

fn bounds(request: &Request) -> impl Iterator<Item = Object> {
    let limits = [
        (route::metric_type(request.metric), request.bounds.max_cost),
        (metric::HOPS, request.bounds.max_hops.map(u64::from)),
        (metric::DELAY, request.bounds.max_delay.map(|delay| delay.0)),
    ];
    limits.into_iter().filter_map(|(kind, limit)| {
        Some(Body::Metric { kind, bound: true, computed: false, value: limit? as f32 }.required())
    })
}

pub(super) fn structure(request: &Request) -> Option<Object> {
    let object = Body::DataStructure(request.structure?.0).optional();
    Some(Object { required: request.structure_required, ..object })
}
