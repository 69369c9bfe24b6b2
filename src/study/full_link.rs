//! Which link is too full for a request that was blocked.

use super::reservations::Placement;
use crate::model::{ArcId, Bandwidth, Constraints, NodeId, Request, Settings};
use crate::sim::{Detail, FullLink, Outcome, Simulator};

/// Finds the path that `request` would get if it needed no bandwidth, and names a full link on it.
/// Of several it names the last that the source can reach, since there is a way round the earlier
/// ones. The result is `None` unless bandwidth is what blocks the request.
pub fn find(
    simulator: &Simulator,
    request: &Request,
    settings: &Settings,
    outcome: &Outcome,
) -> Option<FullLink> {
    if Placement::of(outcome) != Placement::Blocked || request.filter.bandwidth == Bandwidth::ZERO {
        return None;
    }
    let mut weightless = request.clone();
    weightless.filter.bandwidth = Bandwidth::ZERO;
    let detail = Detail { occupancy: true, ..Detail::default() };
    let wanted = simulator.run(&weightless, outcome.procedure, settings, detail).ok()?.occupied;

    let (network, addresses) = (simulator.network(), simulator.addresses());
    let constraints = addresses.constraints(network, &request.filter);
    let too_full = |arc: ArcId| {
        let back = request.filter.bidirectional.then(|| arc.reversed());
        std::iter::once(arc).chain(back).find_map(|arc| {
            let unreserved = constraints.available_on(&addresses.te_link(network, arc)?.1);
            (unreserved < request.filter.bandwidth).then_some(FullLink { arc, unreserved })
        })
    };
    let full: Vec<_> = wanted.iter().filter_map(|&arc| Some((arc, too_full(arc)?))).collect();
    if full.len() <= 1 {
        return full.first().map(|&(_, link)| link);
    }
    let sequence = request.sequence.as_ref().filter(|_| outcome.procedure.follows_sequence());
    // Most requests ask for nothing but bandwidth, which is far quicker to judge.
    let is_plain =
        constraints == Constraints { bandwidth: constraints.bandwidth, ..Default::default() };
    let is_usable = |arc| {
        let end = network.ends(arc).1;
        let domains = &network.node(end).domains;
        let passes = |(_, link)| constraints.check_link(&link).is_ok() && too_full(arc).is_none();
        sequence.is_none_or(|sequence| domains.iter().any(|it| sequence.contains(it)))
            && match is_plain {
                true => {
                    network.stated_te(arc).is_some_and(|te| te.bandwidth >= constraints.bandwidth)
                }
                false => {
                    constraints.allows(&network.router(end))
                        && addresses.te_link(network, arc).is_some_and(passes)
                }
            }
    };
    let is_reached = reachable(simulator, request, is_usable);
    let last_reached = full.iter().rfind(|&&(arc, _)| is_reached[network.ends(arc).0.index()]);
    last_reached.or(full.first()).map(|&(_, link)| link)
}

/// By node: whether usable arcs lead there from a source.
fn reachable(
    simulator: &Simulator,
    request: &Request,
    is_usable: impl Fn(ArcId) -> bool,
) -> Vec<bool> {
    let network = simulator.network();
    let mut is_reached = vec![false; network.nodes.len()];
    let mut waiting: Vec<NodeId> = request.sources.iter().map(|source| source.node).collect();
    waiting.iter().for_each(|source| is_reached[source.index()] = true);
    while let Some(node) = waiting.pop() {
        for &(_, arc) in simulator.addresses().arcs_from(node) {
            let (_, end) = network.ends(arc);
            if !is_reached[end.index()] && is_usable(arc) {
                is_reached[end.index()] = true;
                waiting.push(end);
            }
        }
    }
    is_reached
}
