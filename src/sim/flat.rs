//! The reference: one PCE that sees the whole network and heeds no PCE's policy.

use std::borrow::Cow;

use super::{Simulator, knowledge};
use crate::cspf::{
    AskedLeg, Budget, DisjointLegs, Dominance, Extender, Labelling, Multipoint, PartitionedGraph,
    PrunedGraph, Rules, TeGraph,
};
use crate::model::{
    Confidentiality, Constraints, DataStructure, Direction, Diversity, DomainId, EndPoints, Goal,
    LinkId, NodeId, PathSet, Procedure, Route, RouteHop, Router, RouterId, Settings,
};
use crate::pce::node::{Event, Job, Requester, Task};
use crate::pce::{
    Purpose, Query, RunsOn, Segment, SegmentStore, Ted, disjoint_rules, overloaded_heads,
    structure_needed,
};
use crate::pcep::{Inexact, Limit, Message, NoPath, PathRequest, PcReq, ReplyBody};

pub struct Reference<'a> {
    simulator: &'a Simulator,
    /// Whether it shows confidential domains as loose hops.
    is_discreet: bool,
    hidden: SegmentStore,
}

impl<'a> Reference<'a> {
    pub fn new(simulator: &'a Simulator, settings: &Settings) -> Self {
        Self { simulator, is_discreet: settings.discreet_flat, hidden: SegmentStore::default() }
    }

    pub fn run(&mut self, Task { job, .. }: &mut Task<()>) {
        while let Some(event) = job.next_event() {
            if let Event::Message(client, Message::Request(request)) = event {
                self.answer(job, client, &request);
            }
        }
    }

    fn answer(&mut self, job: &mut Job<()>, client: Requester, message: &PcReq) {
        let request = &*message.request;
        let mut budget = Budget::new(request.options.work_limit);
        let (body, inexact) = self.compute(job, request, &mut budget);
        // With no tree to pass on, it keeps whatever the request needs.
        let needed = structure_needed(request.goal, request.bounds, Procedure::Flat);
        let applied = needed.map_or(DataStructure::VSPT, |needed| needed.structure);
        let policy = &self.simulator.network.parent.data_structures;
        let mut query = Query::of(client, message, policy);
        query.disclosed = request.supply_structure.then_some(applied);
        job.compute(RunsOn::Network);
        query.send(job, query.reply(body, inexact), Purpose::Answer);
    }

    fn compute(
        &mut self,
        job: &mut Job<()>,
        request: &PathRequest,
        budget: &mut Budget,
    ) -> (ReplyBody, Option<Inexact>) {
        let mut constraints = self.without_domains(&request.constraints);
        if self.simulator.addresses().has_unfit_links {
            constraints.to_mut().keep_off_unfit_links(request.sr.is_some(), request.metric);
        }
        let (sets, is_best) = match self.partitioned_for(request) {
            Some(network) => {
                let [sources, destinations] =
                    [&request.sources, &request.destinations].map(|ends| {
                        Vec::from_iter(
                            ends.iter().filter(|end| request.constraints.allows(end)).cloned(),
                        )
                    });
                let path = network.shortest(request.metric, &constraints, &sources, &destinations);
                (Vec::from_iter(path.map(PathSet::single)), true)
            }
            None => {
                let heads: Vec<_> = request.head_ends().cloned().collect();
                let pruned = self.whole().pruned(request.metric, &constraints, &heads);
                self.solve(&pruned.labelled(self.labelling(request)), request, budget)
            }
        };
        let answer = |set: PathSet<Route>| {
            let set = set.map(|route| self.label_and_conceal(job, route, request));
            if request.is_multipoint() {
                set.into_tree_answer()
            } else {
                set.map(Route::into_answer)
            }
        };
        let body = ReplyBody::paths_or(sets.into_iter().map(answer).collect(), NoPath::Unsatisfied);
        let cut_short = budget.is_exhausted().then_some(Inexact::Limit(Limit::Work));
        (body, cut_short.or((!is_best).then_some(Inexact::ManyLeaves)))
    }

    /// The network cut at its domains' boundaries, if that can answer `request`. It is far quicker.
    fn partitioned_for(&self, request: &PathRequest) -> Option<&'a PartitionedGraph> {
        let is_plain =
            request.goal == Goal::BEST_PATH && request.via.is_empty() && request.bounds.is_empty();
        is_plain.then(|| self.partitioned()).flatten()
    }

    /// Builds now what it would otherwise build from the network when it is first needed.
    pub fn learn_network(&self) {
        self.partitioned();
        self.whole();
    }

    fn partitioned(&self) -> Option<&'a PartitionedGraph> {
        let simulator = self.simulator;
        let cut = || knowledge::partitioned(&simulator.network, simulator.addresses());
        simulator.partitioned_network.get_or_init(cut).as_ref()
    }

    fn whole(&self) -> &'a TeGraph {
        let Simulator { network, whole_network, .. } = self.simulator;
        whole_network.get_or_init(|| {
            let nodes = (0..network.nodes.len()).map(NodeId::new);
            let links = (0..network.links.len()).map(LinkId::new);
            let graph = knowledge::graph((network, self.simulator.addresses()), nodes, links);
            TeGraph::new(graph, Vec::new())
        })
    }

    /// The TED of the first PCE of `domain`.
    fn ted(&self, domain: DomainId) -> &'a Ted {
        let pce = self.simulator.network.domain(domain).pce;
        let teds = &self.simulator.knowledge().pces[pce.index()].teds;
        &teds[teds.partition_point(|ted| ted.domain < domain)]
    }

    /// How [`Self::label_and_conceal`] is going to label a path, if `request` bounds that.
    fn labelling(&self, request: &PathRequest) -> Option<Labelling<'a>> {
        let (network, sr) = (&self.simulator.network, request.sr_limits()?);
        let domains = (0..network.domains.len()).map(DomainId::new).map(|domain| {
            let hides = self.is_discreet && network.is_confidential(domain);
            self.ted(domain).for_labels(hides.then(Vec::new))
        });
        Some(Labelling {
            sr,
            domains: domains.collect(),
            owners: knowledge::domains_of_edges(network),
        })
    }

    /// Treats each run of links inside one domain as that domain's PCE would: gives it any labels
    /// asked for, and if this PCE is discreet, turns a confidential one into a loose hop.
    fn label_and_conceal(
        &mut self,
        job: &mut Job<()>,
        route: Route,
        request: &PathRequest,
    ) -> Route {
        if !self.is_discreet && request.sr.is_none() {
            return route;
        }
        let simulator = self.simulator;
        let (network, addresses) = (&simulator.network, simulator.addresses());
        let located = |(from, hop): (Option<RouterId>, &RouteHop)| {
            let mut arcs = addresses.arcs_from(addresses.node(from?)?).iter();
            let &(_, arc) = arcs.find(|&&(end, _)| Some(end) == hop.interface())?;
            let domain = network.link(arc.link()).domain;
            let sid =
                request.sr.filter(|_| domain.is_none()).map(|_| addresses.sids.adjacency(arc));
            Some((domain, RouteHop { sid, ..*hop }))
        };
        let steps: Vec<_> = route.steps().filter_map(located).collect();
        let (mut hops, mut start) = (Vec::new(), route.start);
        for run in steps.chunk_by(|a, b| a.0 == b.0) {
            let mut part = Route::new(start, run.iter().map(|&(_, hop)| hop).collect());
            start = part.end();
            let Some(domain) = run[0].0 else {
                hops.extend(part.hops);
                continue;
            };
            let pce = network.domain(domain).pce;
            if request.sr.is_some() {
                self.ted(domain).add_labels(&mut part);
            }
            if self.is_discreet && network.is_confidential(domain) {
                let segment = Segment { domain, metric: request.metric, route: part };
                hops.push(self.hidden.hide(job, segment, pce, Confidentiality::Loose));
            } else {
                hops.extend(part.hops);
            }
        }
        Route { hops, ..route }
    }

    /// The constraints with their excluded domains turned into those domains' routers and links.
    fn without_domains<'c>(&self, constraints: &'c Constraints) -> Cow<'c, Constraints> {
        let (network, addresses) = (&self.simulator.network, self.simulator.addresses());
        let mut spelt_out = Cow::Borrowed(constraints);
        for &domain in &constraints.exclude_domains {
            let Constraints { exclude_routers, exclude_interfaces, .. } = spelt_out.to_mut();
            for &id in &network.domain(domain).nodes {
                let node = network.node(id);
                if !node.domains.iter().any(|&domain| constraints.allows_domain(domain)) {
                    exclude_routers.push(node.router_id.into());
                }
                let arcs = addresses.arcs_from(id).iter();
                let own = arcs.filter(|(_, arc)| network.link(arc.link()).domain == Some(domain));
                exclude_interfaces.extend(own.map(|&(interface, _)| interface));
            }
            exclude_routers.sort_unstable();
            exclude_interfaces.sort_unstable();
        }
        spelt_out
    }

    /// The disjoint paths of least total cost.
    fn disjoint(
        &self,
        pruned: &PrunedGraph,
        request: &PathRequest,
        diversity: Diversity,
        budget: &mut Budget,
    ) -> Option<PathSet<Route>> {
        let (network, addresses) = (&self.simulator.network, self.simulator.addresses());
        let ends: Vec<_> = (0..diversity.paths).map(|path| request.ends(path)).collect();
        if !request.routers().all(|end| request.constraints.allows(end)) {
            return None;
        }
        let leg = |(ends, path): (&EndPoints<&Router>, u32)| {
            let ends = ends.map(|end| end.id);
            let avoid = overloaded_heads(pruned, request, ends).collect();
            AskedLeg { path, ends, avoid }
        };
        let legs: Vec<_> = ends.iter().zip(0..).map(leg).collect();
        let mut search = DisjointLegs::new(pruned, &legs, disjoint_rules(request, diversity));
        if diversity.domains {
            let own = request.end_domains();
            search.add_domains(|from, link| {
                let arcs = addresses.node(from).map_or(&[][..], |node| addresses.arcs_from(node));
                let arc = arcs.iter().find(|&&(end, _)| end == link.remote);
                arc.map(|&(_, arc)| network.transit_domains(arc, &own)).unwrap_or_default()
            });
        }
        let routes = search.solve(false, budget).pop()?;
        Some(request.in_order(PathSet::disjoint(routes)))
    }

    /// The answer, and whether it is the best but for the work limit.
    fn solve(
        &self,
        pruned: &PrunedGraph,
        request: &PathRequest,
        budget: &mut Budget,
    ) -> (Vec<PathSet<Route>>, bool) {
        let ids =
            |routers: &[Router]| -> Vec<_> { routers.iter().map(|router| router.id).collect() };
        let allowed = |routers: &[Router]| -> Vec<_> {
            routers.iter().filter(|it| request.constraints.allows(it)).map(|it| it.id).collect()
        };
        let (sources, destinations) = (allowed(&request.sources), allowed(&request.destinations));
        let (Some(&source), Some(_)) = (sources.first(), destinations.first()) else {
            return (Vec::new(), true);
        };
        let (via, roots) = (ids(&request.via), destinations.iter().copied().map(Route::at));
        let sets = match request.goal {
            Goal::BEST_PATH if via.is_empty() && request.bounds.is_empty() => {
                Vec::from_iter(pruned.shortest(&sources, &destinations).map(PathSet::single))
            }
            Goal::Paths(count) => {
                let (roots, dominance): (Vec<_>, _) = (roots.collect(), Dominance::cheapest(count));
                let rules = Rules {
                    direction: Direction::Backward,
                    via: &via,
                    bounds: request.bounds,
                    dominance,
                };
                let mut extender = Extender::new(pruned, &roots, rules);
                let found = sources
                    .iter()
                    .flat_map(|&source| extender.reach(source, via.len(), &[], budget));
                let mut routes = found.map(|extension| extension.local).collect();
                request.bounds.drop_too_deep(&mut routes, |route: &Route| route.total.labels);
                dominance.prune(&mut routes, budget);
                routes.into_iter().map(PathSet::single).collect()
            }
            Goal::Diverse(diversity) => {
                Vec::from_iter(self.disjoint(pruned, request, diversity, budget))
            }
            Goal::Tree(objective) => {
                let leaves: Vec<_> = roots.map(PathSet::single).collect();
                let search = Multipoint { pruned, branches: &leaves, objective };
                let (tree, is_best) = search.whole(source, &ids(&request.destinations), budget);
                return (Vec::from_iter(tree), is_best);
            }
        };
        (sets, true)
    }
}
