//! `serve --save`: the live LSPs as a plan, which `check` lists and `whatif` studies.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::served::{AnswerOptions, Served};
use crate::input::{ListedRequest, RequestSpec, SavedLsp, Syntax, limits, write_topology};
use crate::model::{Bandwidth, ColorId, Endpoint, Metric, Network, Request};
use crate::net::Snapshot;

/// A router's floats can state more than a file can.
const WIDEST: Bandwidth = Bandwidth(Bandwidth::UNLIMITED.0 - 1);

/// What a topology file has beside its network.
#[derive(Default)]
pub struct Listings {
    pub requests: Vec<ListedRequest>,
    pub reserved: Vec<SavedLsp>,
}

/// The file for `snapshot`. An entry of `listings` that a live LSP has replaced is left out.
pub fn write(snapshot: Snapshot, listings: &Listings, syntax: Syntax) -> String {
    let Snapshot { network, lsps } = snapshot;
    // A reading of its own, so that the running PCE never waits for this.
    let served = Served::new(network, None, AnswerOptions::default(), Arc::new(|_| {}));
    let simulator = served.simulator();
    let network = simulator.network();
    let live = lsps.into_iter().filter_map(|(title, id, read_request)| {
        let lsp = id.and_then(|id| network.ledger.get(id));
        let asked = read_request(&served);
        let request = asked.map(|it| simulator.named(&it.request, it.body.sequence().cloned()));
        let (from, to, bandwidth) = match (lsp, &request) {
            (Some(lsp), _) => {
                (lsp.paths[0].start, lsp.paths[0].nodes(network).last()?, lsp.bandwidth)
            }
            (None, Some(it)) => (it.sources[0].node, it.destinations[0].node, it.filter.bandwidth),
            (None, None) => return None,
        };
        let name = |node| vec![network.node(node).name.to_string()];
        let spec = RequestSpec {
            name: Some(title),
            from: name(from),
            to: name(to),
            bandwidth: Some(bandwidth.min(WIDEST)).filter(|&it| it > Bandwidth::ZERO),
            ..request.map(|it| constraints(network, &it)).unwrap_or_default()
        };
        Some(SavedLsp { line: None, spec, id, fault: None })
    });
    let live: Vec<_> = live.collect();
    let names: FxHashSet<_> = live.iter().map(|it| &it.spec.name).collect();
    let kept = listings.reserved.iter().filter(|it| !names.contains(&it.spec.name));
    let kept = kept.filter(|it| it.id.is_none() || it.lsp(network).is_some());
    write_topology(network, &listings.requests, kept.chain(&live), syntax)
}

fn constraints(network: &Network, request: &Request) -> RequestSpec {
    let filter = &request.filter;
    // A colour that no link has cannot be named in a file.
    let colors = |list: &[ColorId]| {
        list.iter().filter_map(|it| network.colors.get(it.index()).cloned()).collect()
    };
    let domains = |list: &[_]| list.iter().map(|&it| network.domain(it).name.clone()).collect();
    let node = |it| network.node(it).name.to_string();
    RequestSpec {
        domains: domains(request.sequence.as_deref().unwrap_or_default()),
        metric: Some(request.metric).filter(|&it| it != Metric::Te),
        include_any: colors(&filter.rules.include_any),
        include_all: colors(&filter.rules.include_all),
        exclude_any: colors(&filter.rules.exclude_any),
        exclude_nodes: filter.exclude_nodes.iter().copied().map(node).collect(),
        exclude_links: filter
            .exclude_links
            .iter()
            .map(|&it| network.link_name(it).into_owned())
            .collect(),
        exclude_srlgs: filter.exclude_srlgs.iter().map(|it| it.0).collect(),
        exclude_domains: domains(&filter.exclude_domains),
        via: request.via.iter().map(|it: &Endpoint| node(it.node)).collect(),
        max_cost: request.bounds.max_cost,
        max_hops: request.bounds.max_hops,
        max_delay: request.bounds.max_delay.filter(|it| it.0 <= limits::DURATION_MICROS),
        sr: request.sr.map(|_| true),
        msd: request.sr.and_then(|sr| sr.msd).filter(|&msd| msd > 0),
        ..RequestSpec::default()
    }
}
