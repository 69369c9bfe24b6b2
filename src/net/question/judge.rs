//! Whether a path that an LSP already has meets what a demand must have. Its bandwidth is for the
//! ledger to judge.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::demand::{Demand, Granted, Reading};
use crate::model::{Bandwidth, Extent, Followed, Metrics, NodeId, RouterId, UnfitFor};
use crate::net::service::{Service, View};
use crate::pcep::{PathRequest, PcReq};

impl Demand {
    /// Of a path that leaves this process's sight, only the part in sight counts.
    pub fn admits(&self, service: &dyn Service, path: &Followed) -> bool {
        // No other path would be found for a demand that cannot be read.
        let Ok(readings) = self.read(service, Granted(0), None) else { return true };
        readings.into_iter().any(|mut reading| {
            let request = Arc::make_mut(&mut reading.message.request);
            request.constraints.bandwidth = Bandwidth::ZERO;
            service.localize(request);
            meets(&*service.view(), &reading, path)
        })
    }

    /// What it must have, as a request for the node; `None` if none can be made of it.
    pub fn request(&self, service: &dyn Service) -> Option<PcReq> {
        let mut message = self.read(service, Granted(0), None).ok()?.swap_remove(0).message;
        service.complete(&mut message, true).ok().map(|()| message)
    }
}

fn meets(view: &dyn View, reading: &Reading, path: &Followed) -> bool {
    let (network, request) = (view.network(), &*reading.message.request);
    let PathRequest { constraints, metric, bounds, .. } = request;
    let mut total = Metrics::default();
    for (index, &arc) in path.arcs.iter().enumerate() {
        let Some(link) = view.te_link(arc) else { return false };
        let mut barred = UnfitFor::colors_barred(request.sr.is_some(), *metric);
        let domain = network.link(arc.link()).domain;
        let sequence = reading.message.body.sequence();
        if constraints.check_link(&link).is_err()
            || barred.any(|color| link.te.colors().contains(&color))
            || index > 0 && link.leaves_overloaded_router
            || !constraints.allows(&network.router(network.ends(arc).1))
            || domain.is_some_and(|it| !constraints.allows_domain(it))
            || domain.zip(sequence).is_some_and(|(it, all)| all.len() > 2 && !all.contains(&it))
        {
            return false;
        }
        total = total + link.te.metrics(*metric);
    }
    if path.extent != Extent::Whole {
        return bounds.admit(total);
    }
    let head = path.arcs.first().map(|&arc| network.ends(arc).0);
    let nodes: Vec<NodeId> =
        head.into_iter().chain(path.arcs.iter().map(|&arc| network.ends(arc).1)).collect();
    let mut passed = nodes.iter().map(|&node| RouterId::from(network.node(node).router_id));
    bounds.admit(total)
        && FxHashSet::from_iter(&nodes).len() == nodes.len()
        && request.via.iter().all(|via| passed.any(|it| it == via.id))
        && reading.further_bounds.iter().all(|&(it, most)| path.cost(network, it) <= Some(most))
}
