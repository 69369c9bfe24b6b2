//! Paths across one domain between its boundary nodes and the end points that lie in it: FSPC's
//! special links, and the path lists of H-PCE (DS section 3.3).

use std::sync::Arc;

use super::machine::Turn;
use super::outbox::Client;
use super::{Purpose, Ted, TreeKind};
use crate::cspf::{Extender, Lens, Rules};
use crate::model::*;
use crate::pcep::*;

/// Some fans, in ascending order of their starts.
pub type Fans = Arc<[Fan]>;

pub struct Segments<'a> {
    ted: &'a Ted,
    request: &'a Request,
    lens: Lens<'a>,
    /// The destinations in the domain that are no boundary nodes.
    inner_destinations: Vec<NodeId>,
}

/// As a child PCE: everything that the parent may need of `domain`.
pub fn list_paths(turn: &mut Turn, client: Client, query: &Arc<Query>, domain: DomainId) {
    let (request, ted) = (&query.request, turn.pce.ted(domain));
    let segments = Segments::new(ted, request);
    let boundary = || ted.boundary.iter().map(|boundary| boundary.node).collect::<Vec<_>>();
    let mut fans = vec![
        segments.shared_mesh(turn).unwrap_or_else(|| segments.fans(turn, &boundary(), true, false)),
    ];
    if !segments.inner_destinations.is_empty() {
        fans.push(segments.fans(turn, &boundary(), false, true));
    }
    let mut sources = inner(ted, &request.sources, request);
    if !sources.is_empty() {
        sources.sort_unstable();
        fans.push(segments.fans(turn, &sources, true, true));
    }
    turn.out.compute();
    let paths = || fans.iter().flat_map(|fans| fans.iter()).flat_map(|fan| &fan.paths);
    turn.note_tree(TreeKind::PathList, domain, request, || {
        paths().cloned().map(Offer::single).collect()
    });
    let doubt = turn.applied(request).doubt;
    turn.reply(client, query, Content::PathList { domain, fans }, doubt, Purpose::PathList);
}

fn inner(ted: &Ted, endpoints: &[Endpoint], request: &Request) -> Vec<NodeId> {
    let mut nodes = ted.own(endpoints, &request.filter);
    nodes.retain(|&node| ted.boundary_index(node).is_none());
    nodes
}

impl<'a> Segments<'a> {
    pub fn new(ted: &'a Ted, request: &'a Request) -> Self {
        Self {
            ted,
            request,
            lens: ted.lens(request),
            inner_destinations: inner(ted, &request.destinations, request),
        }
    }

    /// The paths from `start` to every other boundary node and to the destinations, each fan as its
    /// group and its index there.
    pub fn from(&self, turn: &mut Turn, start: NodeId) -> [Option<(Fans, usize)>; 2] {
        match self
            .ted
            .boundary_index(start)
            .and_then(|index| Some((self.shared_mesh(turn)?, index)))
        {
            Some(fan) if self.inner_destinations.is_empty() => [Some(fan), None],
            Some(fan) => [Some(fan), Some((self.fans(turn, &[start], false, true), 0))],
            None => [Some((self.fans(turn, &[start], true, true), 0)), None],
        }
    }

    /// The paths among the boundary nodes, where they are the same for every request that has the
    /// same usable links. Path keys and bounds belong to one request.
    fn shared_mesh(&self, turn: &mut Turn) -> Option<Fans> {
        let shared = turn.pce.config.confidential == Confidentiality::None
            && !self.request.bounds.trade_off();
        let boundary =
            || self.ted.boundary.iter().map(|boundary| boundary.node).collect::<Vec<_>>();
        shared.then(|| self.lens.mesh(|| self.fans(turn, &boundary(), true, false)))
    }

    fn fans(
        &self,
        turn: &mut Turn,
        starts: &[NodeId],
        to_boundary: bool,
        to_destinations: bool,
    ) -> Fans {
        let boundary = self
            .ted
            .boundary
            .iter()
            .filter(|_| to_boundary)
            .map(|boundary| (boundary.gate, boundary.node));
        let destinations = self.inner_destinations.iter().filter(|_| to_destinations);
        let ends: Vec<_> =
            boundary.chain(destinations.map(|&node| (GateId::DESTINATION, node))).collect();
        starts.iter().map(|&start| self.fan(turn, start, &ends)).collect()
    }

    fn fan(&self, turn: &mut Turn, start: NodeId, ends: &[(GateId, NodeId)]) -> Fan {
        let (request, lens) = (self.request, &self.lens);
        let ends = ends.iter().copied().filter(|&(_, end)| end != start);
        let mut paths = Vec::new();
        if request.bounds.trade_off() {
            let (seeds, keep) = ([Path::at(start)], turn.applied(request).keep);
            let rules =
                Rules { direction: Direction::Forward, via: &[], bounds: request.bounds, keep };
            let mut extender = Extender::new(lens, &seeds, rules);
            for (gate, end) in ends {
                paths.extend(
                    extender
                        .reach(end, 0, &[], &mut turn.memory.budget)
                        .into_iter()
                        .map(|it| (gate, it.local)),
                );
            }
        } else if self.ted.boundary_index(start).is_none() && lens.keeps_all_trees() {
            paths.extend(ends.filter_map(|(gate, end)| Some((gate, lens.between(start, end)?))));
        } else if let Some(spread) = lens.spread(start, Direction::Forward) {
            paths.extend(ends.filter_map(|(gate, end)| Some((gate, spread.path(end)?))));
        }
        Fan::new(
            start,
            paths.into_iter().map(|(gate, path)| (gate, turn.conceal(path, self.ted, request))),
        )
    }
}
