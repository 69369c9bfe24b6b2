//! Fails each link, node or SRLG in turn, or several together, and finds the requests that suffer.
//!
//! A study has three steps. Each request is first answered on the whole network
//! ([`WhatIf::baseline`]). It is then asked again during each outage that hits its answer
//! ([`WhatIf::rerun`]). Last, the impacts are gathered by outage ([`WhatIf::findings`]). Unless the
//! requests compete for bandwidth, the calls within a step are independent of each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use smallvec::{SmallVec, smallvec};

use super::rerouting::Rerouted;
use crate::model::{
    Choice, Cost, DomainId, Endpoint, Goal, Link, Network, NodeId, Objective, PathElement,
    Procedure, Request, Settings, Srlg, Te, choice,
};
use crate::sim::{Detail, Outcome, Refusal, Simulator, Status};

choice! {
    /// What can fail.
    ElementKind { Link = "link", Node = "node", Srlg = "srlg" }
}

/// The elements that are down at the same time. There is at least one.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outage(pub SmallVec<[PathElement; 1]>);

/// Which outages a study tries.
pub struct Scope {
    /// Every element of these kinds fails in turn, and so does each of `named`.
    pub kinds: Vec<ElementKind>,
    pub named: BTreeSet<PathElement>,
    /// Whether the named elements fail at once instead. There are then no `kinds`.
    pub together: bool,
}

/// A study of failures on one network.
pub struct WhatIf {
    pub settings: Settings,
    scope: Scope,
    /// Every SRLG, with a confidential domain that holds it if no public link is in it.
    srlgs: BTreeMap<Srlg, Option<DomainId>>,
}

/// A request that has a path before anything fails.
pub struct Baseline {
    pub request: Request,
    pub cost: Cost,
    /// The outages under study that hit its answer. No other can harm it.
    pub hit_by: BTreeSet<Outage>,
    procedure: Procedure,
}

/// The harm that one failure does to one request.
pub struct Impact {
    /// An index into the baselines.
    pub request: usize,
    pub before: Cost,
    /// The new cost, or why there is no path any more.
    pub after: Result<Cost, Loss>,
    pub exact: bool,
}

/// Why a request loses its path.
pub enum Loss {
    /// The failed node is an end point or a via node.
    NodeRequired,
    /// The procedure cannot serve the request with the element excluded.
    Refused(Refusal),
    /// The request, with the element excluded, ended in NO-PATH or a PCErr.
    Failed(Box<Outcome>),
}

/// One outage, with the requests that lose their path or cost more, worst first.
pub struct Failure {
    pub outage: Outage,
    /// The confidential domain inside which it lies. A report must then leave it unnamed.
    pub hidden_in: Option<DomainId>,
    pub impacts: Vec<Impact>,
    /// Only if the requests compete for bandwidth.
    pub rerouted: Option<Rerouted>,
}

/// The result of a study.
pub struct Findings {
    pub baselines: Vec<Baseline>,
    /// The failures that do harm, move a reservation or were named, worst first.
    pub failures: Vec<Failure>,
    /// How many failures were studied, harmless ones included.
    pub studied: usize,
}

impl WhatIf {
    pub fn new(network: &Network, settings: Settings, scope: Scope) -> Self {
        let mut srlgs = BTreeMap::new();
        for link in &network.links {
            let confidential = link.domain.filter(|&domain| network.is_confidential(domain));
            for &srlg in std::iter::once(&link.forward).chain(&link.reverse).flat_map(Te::srlgs) {
                let hidden_in = srlgs.entry(srlg).or_insert(confidential);
                if confidential.is_none() {
                    *hidden_in = None;
                }
            }
        }
        Self { settings, scope, srlgs }
    }

    /// Whether some link is in `srlg`.
    pub fn has_srlg(&self, srlg: Srlg) -> bool {
        self.srlgs.contains_key(&srlg)
    }

    /// `outcome` answers `request` on the whole network, with its occupied arcs recorded. The
    /// result is `None` if there is no path to lose.
    pub fn baseline(
        &self,
        network: &Network,
        request: Request,
        outcome: &Outcome,
    ) -> Option<Baseline> {
        let cost = minimised_cost(&request, outcome)?;
        let mut uses: BTreeSet<_> =
            outcome.answer_paths().map(|(_, path)| PathElement::Node(path.start)).collect();
        for &arc in &outcome.occupied {
            let link = network.first_of_whole_link(arc.link());
            uses.extend([PathElement::Link(link), PathElement::Node(network.ends(arc).1)]);
            let back = request.filter.bidirectional.then(|| arc.reversed());
            for te in std::iter::once(arc).chain(back).filter_map(|arc| network.te(arc)) {
                uses.extend(te.srlgs().iter().copied().map(PathElement::Srlg));
            }
        }
        let Scope { kinds, named, together } = &self.scope;
        uses.retain(|element| kinds.contains(&element.kind()) || named.contains(element));
        let hit_by = match together {
            true if !uses.is_empty() => self.named_outages().into_iter().collect(),
            _ => uses.into_iter().map(|element| Outage(smallvec![element])).collect(),
        };
        Some(Baseline { request, cost, hit_by, procedure: outcome.procedure })
    }

    fn named_outages(&self) -> Vec<Outage> {
        let named = self.scope.named.iter().copied();
        match self.scope.together {
            true => vec![Outage(named.collect())],
            false => named.map(|element| Outage(smallvec![element])).collect(),
        }
    }

    /// The answer to `baseline`'s request during `outage`, with its occupied arcs recorded.
    pub fn rerun(
        &self,
        simulator: &Simulator,
        baseline: &Baseline,
        outage: &Outage,
    ) -> Result<Outcome, Loss> {
        if outage.0.iter().any(|element| element.is_required_by(&baseline.request)) {
            return Err(Loss::NodeRequired);
        }
        let request = outage.excluded_from(&baseline.request, simulator.network());
        let detail = Detail { occupancy: true, ..Detail::default() };
        let outcome = simulator.run(&request, baseline.procedure, &self.settings, detail);
        let outcome = outcome.map_err(Loss::Refused)?;
        if outcome.status() == Status::Ok {
            Ok(outcome)
        } else {
            Err(Loss::Failed(Box::new(outcome)))
        }
    }

    /// Groups `impacts` by outage, and ranks them.
    pub fn findings(
        &self,
        network: &Network,
        baselines: Vec<Baseline>,
        impacts: Vec<(Outage, Impact)>,
        mut rerouted: BTreeMap<Outage, Rerouted>,
    ) -> Findings {
        let listed = self.named_outages().into_iter().chain(rerouted.keys().cloned());
        let mut by_outage: BTreeMap<_, _> = listed.map(|outage| (outage, Vec::new())).collect();
        for (outage, impact) in impacts {
            by_outage.entry(outage).or_default().push(impact);
        }
        let failure = |(outage, mut impacts): (Outage, Vec<Impact>)| {
            impacts.sort_by_key(|impact| (impact.after.is_ok(), Reverse(impact.added_cost())));
            // The user already knows a node that a request names, and sees every hop under `flat`
            // or once path keys are expanded.
            let reveals = |impact: &Impact| {
                impact.is_own_node() || baselines[impact.request].procedure == Procedure::Flat
            };
            let is_known = self.settings.expand_keys
                || self.scope.named.contains(&outage.0[0])
                || impacts.iter().any(reveals);
            let hidden_in = if is_known { None } else { self.hidden_in(network, outage.0[0]) };
            Failure { rerouted: rerouted.remove(&outage), outage, hidden_in, impacts }
        };
        let mut failures: Vec<_> = by_outage.into_iter().map(failure).collect();
        failures.sort_by_cached_key(|failure| Reverse((failure.lost(), failure.added_cost())));
        Findings { baselines, failures, studied: self.outages_studied(network) }
    }

    /// Each outage that hits a baseline or was named, with the indexes of the baselines that it hits.
    pub fn hits(&self, baselines: &[Baseline]) -> BTreeMap<Outage, Vec<usize>> {
        let named = self.named_outages().into_iter();
        let mut hits: BTreeMap<_, _> = named.map(|outage| (outage, Vec::new())).collect();
        for (index, baseline) in baselines.iter().enumerate() {
            for outage in &baseline.hit_by {
                hits.entry(outage.clone()).or_default().push(index);
            }
        }
        hits
    }

    fn outages_studied(&self, network: &Network) -> usize {
        let Scope { kinds, named, together } = &self.scope;
        let count = |&kind| match kind {
            _ if !kinds.contains(&kind) => named.iter().filter(|each| each.kind() == kind).count(),
            ElementKind::Link => network.whole_link_count(),
            ElementKind::Node => network.nodes.len(),
            ElementKind::Srlg => self.srlgs.len(),
        };
        if *together { 1 } else { ElementKind::ALL.iter().map(count).sum() }
    }

    /// The confidential domain inside which `element` lies. A boundary node is never hidden.
    fn hidden_in(&self, network: &Network, element: PathElement) -> Option<DomainId> {
        let is_confidential = |&domain: &DomainId| network.is_confidential(domain);
        match element {
            PathElement::Link(link) => network.link(link).domain.filter(is_confidential),
            PathElement::Srlg(srlg) => self.srlgs[&srlg],
            PathElement::Node(node) => match network.node(node).domains[..] {
                [only] if is_confidential(&only) && !is_asbr(network, node) => Some(only),
                _ => None,
            },
        }
    }
}

fn is_asbr(network: &Network, node: NodeId) -> bool {
    let leads_out = |link: &Link| link.domain.is_none() && [link.from, link.to].contains(&node);
    network.links.iter().any(leads_out)
}

/// The cost that the request minimises, which no failure can lower. For a shortest-path tree that
/// is the sum over its leaves, as the cost of the tree itself may fall when a branch moves.
fn minimised_cost(request: &Request, outcome: &Outcome) -> Option<Cost> {
    match request.goal {
        Goal::Tree(Objective::Spt) => {
            outcome.answer_paths().map(|(_, path)| path.total.cost).reduce(Cost::saturating_add)
        }
        _ => outcome.cost(),
    }
}

impl Outage {
    /// `request` with the failed elements added to its exclusions.
    pub fn excluded_from(&self, request: &Request, network: &Network) -> Request {
        Request { filter: request.filter.excluding(network, &self.0), ..request.clone() }
    }
}

impl PathElement {
    pub fn kind(self) -> ElementKind {
        match self {
            Self::Link(_) => ElementKind::Link,
            Self::Node(_) => ElementKind::Node,
            Self::Srlg(_) => ElementKind::Srlg,
        }
    }

    /// Whether this is a via node, a leaf, or the only source or destination of `request`.
    fn is_required_by(self, request: &Request) -> bool {
        let Self::Node(node) = self else {
            return false;
        };
        let is_among = |ends: &[Endpoint]| ends.iter().any(|end| end.node == node);
        let is_only = |ends: &[Endpoint]| ends.len() == 1 && is_among(ends);
        let is_destination = match request.goal {
            Goal::Tree(_) => is_among(&request.destinations),
            Goal::Paths(_) | Goal::Diverse(_) => is_only(&request.destinations),
        };
        is_only(&request.sources) || is_destination || is_among(&request.via)
    }
}

impl Impact {
    /// The harm that `result` means to `baseline`, whose index is `request`; `None` if it is none.
    pub fn of(request: usize, baseline: &Baseline, result: Result<Outcome, Loss>) -> Option<Self> {
        let exact = match &result {
            Ok(outcome) => outcome.exact,
            Err(Loss::Failed(outcome)) => outcome.exact,
            Err(Loss::NodeRequired) => true,
            Err(Loss::Refused(_)) => false,
        };
        let before = baseline.cost;
        let after =
            result.map(|outcome| minimised_cost(&baseline.request, &outcome).unwrap_or(before));
        after.as_ref().map_or(true, |&after| after > before).then_some(Self {
            request,
            before,
            after,
            exact,
        })
    }

    /// Whether the request has lost a node of its own, which no network could make up for.
    pub fn is_own_node(&self) -> bool {
        matches!(self.after, Err(Loss::NodeRequired))
    }

    pub fn added_cost(&self) -> Cost {
        self.after.as_ref().map_or(0, |after| after.saturating_sub(self.before))
    }

    pub fn status(&self) -> Status {
        match &self.after {
            Ok(_) => Status::Ok,
            Err(Loss::NodeRequired) => Status::NoPath,
            Err(Loss::Refused(_)) => Status::Invalid,
            Err(Loss::Failed(outcome)) => outcome.status(),
        }
    }
}

impl Failure {
    /// How many requests lose their path.
    pub fn lost(&self) -> usize {
        self.impacts.iter().filter(|impact| impact.after.is_err()).count()
    }

    pub fn added_cost(&self) -> u128 {
        self.impacts.iter().map(|impact| u128::from(impact.added_cost())).sum()
    }
}
