//! The reference: one PCE that sees the whole network and heeds no PCE's policy.

use std::borrow::Cow;

use super::{Simulator, cut};
use crate::cspf::{
    Budget, Extender, Keep, Lens, Multipoint, PairFinder, PairRules, Rules, Topography,
};
use crate::model::*;
use crate::pce::{Input, Outbox, Purpose, structure_needed};
use crate::pcep::*;

pub fn handle(simulator: &Simulator, input: Input, out: &mut Outbox) {
    let Input::Message { from, message: Message::Request(asked) } = input else { return };
    let (network, request) = (&simulator.network, &asked.query.request);
    let whole = simulator.whole.get_or_init(|| {
        let (nodes, links) = (0..network.nodes.len(), 0..network.links.len());
        Topography::new(
            cut::graph(network, nodes.map(NodeId::new).collect(), links.map(LinkId::new)),
            Vec::new(),
        )
    });
    let lens = whole.lens(request.metric, &spelt_out(network, &request.filter));
    let mut budget = Budget::new(asked.query.settings.work_limit);
    let (mut offers, exact) = solve(&lens, request, &mut budget);
    if asked.query.settings.discreet_flat {
        offers
            .iter_mut()
            .flat_map(|offer| &mut offer.paths)
            .for_each(|path| conceal(network, path));
    }
    let doubt = match budget.is_exhausted() {
        true => Some(Doubt::Limit(Limit::Work)),
        false => (!exact).then_some(Doubt::ManyLeaves),
    };
    let mut reply =
        PcRep::new(asked.id, &asked.query, Content::offers_or(offers, NoPath::Unsatisfied), doubt);
    // With no tree to pass on, it keeps whatever the request needs.
    let applied = structure_needed(request, Procedure::Flat)
        .map_or(DataStructure::VSPT, |(needed, _)| needed);
    reply.structure = request.supply_structure.then_some(applied);
    out.compute();
    out.send(from, Message::Reply(reply), Purpose::Answer);
}

/// Turns each run of links inside a confidential domain into one loose hop.
fn conceal(network: &Network, path: &mut Path) {
    let secret = |hop: &Hop| {
        network.link(hop.arc()?.link()).domain.filter(|&domain| network.is_confidential(domain))
    };
    let runs = path.hops.chunk_by(|a, b| secret(a).is_some() && secret(a) == secret(b));
    let shown = |run: &[Hop]| match secret(&run[0]) {
        Some(domain) => Hop::spanning(run, Over::Loose(Hidden { domain, key: 0 })),
        None => run[0],
    };
    path.hops = runs.map(shown).collect();
}

/// The filter with its excluded domains turned into their nodes and links.
fn spelt_out<'a>(network: &Network, filter: &'a Filter) -> Cow<'a, Filter> {
    if filter.exclude_domains.is_empty() {
        return Cow::Borrowed(filter);
    }
    let nodes = (0..network.nodes.len()).map(NodeId::new);
    let exclude_nodes = nodes
        .filter(|&node| filter.check_node(node, &network.node(node).domains).is_err())
        .collect();
    let is_excluded = |&link: &LinkId| {
        filter.exclude_links.binary_search(&link).is_ok()
            || network.link(link).domain.is_some_and(|domain| !filter.allows_domain(domain))
    };
    let exclude_links = (0..network.links.len()).map(LinkId::new).filter(is_excluded).collect();
    Cow::Owned(Filter { exclude_nodes, exclude_links, ..filter.clone() })
}

/// The answer, and whether it is the best but for the work limit.
fn solve(lens: &Lens, request: &Request, budget: &mut Budget) -> (Vec<Offer>, bool) {
    let nodes = |endpoints: &[Endpoint]| -> Vec<_> {
        endpoints.iter().map(|endpoint| endpoint.node).collect()
    };
    let usable = |endpoints: &[Endpoint]| -> Vec<_> {
        endpoints
            .iter()
            .filter(|endpoint| request.filter.allows(endpoint))
            .map(|endpoint| endpoint.node)
            .collect()
    };
    let (sources, destinations, via) =
        (usable(&request.sources), usable(&request.destinations), nodes(&request.via));
    let (Some(&source), Some(&destination)) = (sources.first(), destinations.first()) else {
        return (Vec::new(), true);
    };
    let seeds = destinations.iter().map(|&node| Path::at(node));
    let offers = match request.goal {
        Goal::BEST_PATH if via.is_empty() && request.bounds.is_empty() => {
            lens.shortest(&sources, &destinations).map(Offer::single).into_iter().collect()
        }
        Goal::Paths(count) => {
            let (seeds, keep): (Vec<_>, _) = (seeds.collect(), Keep::cheapest(count));
            let rules =
                Rules { direction: Direction::Backward, via: &via, bounds: request.bounds, keep };
            let mut extender = Extender::new(lens, &seeds, rules);
            let extensions =
                sources.iter().flat_map(|&source| extender.reach(source, via.len(), &[], budget));
            let mut paths = extensions.map(|extension| extension.local).collect();
            keep.thin(&mut paths, budget);
            paths.into_iter().map(Offer::single).collect()
        }
        Goal::Pair(diversity) => {
            let seeds = [[Path::at(destination), Path::at(destination)]];
            let finder = PairFinder::new(
                lens,
                &seeds,
                PairRules { diversity, terminals: [source, destination] },
            );
            let found = finder.reach([source; 2], &Default::default(), budget);
            let pair = found.map(|sides| Offer::pair(sides.map(|(path, _)| path)));
            pair.map(Offer::cheapest_first).into_iter().collect()
        }
        Goal::Tree(objective) => {
            let seeds: Vec<_> = seeds.map(Offer::single).collect();
            let (tree, exact) = Multipoint { lens, seeds: &seeds, objective }.whole(
                source,
                &nodes(&request.destinations),
                budget,
            );
            return (tree.into_iter().collect(), exact);
        }
    };
    (offers, true)
}
