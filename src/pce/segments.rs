//! Paths across one domain between its boundary nodes and the end points that lie in it: FSPC's
//! special links, and the path lists of H-PCE (DS section 3.3).

use std::sync::Arc;

use super::machine::Turn;
use super::outbox::Client;
use super::{Purpose, Ted, TreeKind};
use crate::cspf::{Extender, Lens, Rules};
use crate::model::*;
use crate::pcep::*;

/// As a child PCE: everything that the parent may need of `domain`.
pub fn list_paths(turn: &mut Turn, client: Client, query: &Arc<Query>, domain: DomainId) {
    let request = &query.request;
    let transit = transit(turn, request, domain);
    turn.out.compute();
    turn.note_tree(TreeKind::PathList, domain, request, || {
        transit.paths().cloned().map(Offer::single).collect()
    });
    let doubt = request.bounds.trade_off().then(|| turn.applied(request).doubt).flatten();
    turn.reply(client, query, Content::PathList { domain, transit }, doubt, Purpose::PathList);
}

pub fn transit(turn: &mut Turn, request: &Request, domain: DomainId) -> Transit {
    let ted = turn.pce.ted(domain);
    let lister = Lister { ted, request, lens: ted.lens(request) };
    // Path keys and bounds belong to one request; other paths hold for all with the same usable links.
    let mesh =
        if turn.pce.config.confidential == Confidentiality::None && !request.bounds.trade_off() {
            lister.lens.mesh(|| lister.mesh(turn))
        } else {
            Arc::new(lister.mesh(turn))
        };
    Transit { mesh, ends: lister.ends(turn).map(Arc::new) }
}

struct Lister<'a> {
    ted: &'a Ted,
    request: &'a Request,
    lens: Lens<'a>,
}

impl Lister<'_> {
    fn boundary(&self) -> Vec<(GateId, NodeId)> {
        self.ted.boundary.iter().map(|boundary| (boundary.gate, boundary.node)).collect()
    }

    fn inner(&self, endpoints: &[Endpoint]) -> Vec<NodeId> {
        let mut nodes = self.ted.own(endpoints, &self.request.filter);
        nodes.retain(|&node| self.ted.boundary_index(node).is_none());
        nodes
    }

    fn mesh(&self, turn: &mut Turn) -> PathList {
        let (mut list, boundary) = (PathList::default(), self.boundary());
        for &(_, start) in &boundary {
            self.add_paths(turn, &mut list, start, &boundary);
        }
        list
    }

    fn ends(&self, turn: &mut Turn) -> Option<PathList> {
        let (sources, destinations) =
            (self.inner(&self.request.sources), self.inner(&self.request.destinations));
        if sources.is_empty() && destinations.is_empty() {
            return None;
        }
        let destinations: Vec<_> =
            destinations.into_iter().map(|node| (GateId::DESTINATION, node)).collect();
        let (mut list, boundary) = (PathList::default(), self.boundary());
        let everywhere = [&boundary[..], &destinations].concat();
        let entries = boundary
            .iter()
            .filter(|_| !destinations.is_empty())
            .map(|&(_, node)| (node, &destinations));
        let mut starts: Vec<_> =
            entries.chain(sources.into_iter().map(|node| (node, &everywhere))).collect();
        starts.sort_by_key(|&(start, _)| start);
        for (start, ends) in starts {
            self.add_paths(turn, &mut list, start, ends);
        }
        Some(list)
    }

    fn add_paths(
        &self,
        turn: &mut Turn,
        list: &mut PathList,
        start: NodeId,
        ends: &[(GateId, NodeId)],
    ) {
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
        for (gate, path) in paths {
            list.push(gate, turn.conceal(path, self.ted, request));
        }
    }
}
