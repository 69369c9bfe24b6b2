//! Fails each link, node or SRLG in turn, or several together, and finds the requests that suffer.
//!
//! A study has three steps. Each request is first answered on the whole network
//! ([`WhatIf::baseline`]). It is then judged during each outage that hits its answer
//! ([`WhatIf::suffer`]). Last, the impacts are gathered by outage ([`WhatIf::findings`]). Unless the
//! requests compete for bandwidth, the calls within a step are independent of each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use smallvec::{SmallVec, smallvec};

use super::elsewhere;
use super::rerouting::Rerouted;
use crate::model::{
    ArcId, Bandwidth, Choice, Cost, DomainId, Endpoint, Goal, Link, Lsp, LspPath, Network, NodeId,
    PathElement, Procedure, Request, Settings, Sid, Srlg, Te, choice,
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
    pub lsp: Lsp,
    cost: Cost,
    /// The outages under study that hit its answer. No other can harm it.
    pub hit_by: BTreeSet<Outage>,
    procedure: Procedure,
}

/// The harm that one failure does to one request.
pub struct Impact {
    /// An index into the baselines.
    pub request: usize,
    pub bandwidth: Bandwidth,
    pub before: Cost,
    pub effect: Effect,
    pub exact: bool,
}

pub enum Effect {
    /// It has a new answer, with the labels of its first path if it asks for them.
    Moved {
        cost: Cost,
        labels: Vec<Sid>,
    },
    /// It has only so many of its diverse paths, old or new, which together cost this much.
    Unprotected {
        paths: usize,
        cost: Cost,
        /// Whether all its paths were cut, and the one that it has is a new one.
        is_new: bool,
    },
    Lost(Loss),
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

/// One outage, with the requests that lose their path or their protection or cost more, worst first.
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

    /// `lsp` answers `request` on the whole network, and `procedure` is to find it another way.
    pub fn baseline(
        &self,
        network: &Network,
        request: Request,
        lsp: Lsp,
        procedure: Procedure,
    ) -> Baseline {
        let mut uses: Vec<_> =
            lsp.paths.iter().flat_map(|path| elements(network, &lsp, path)).collect();
        let Scope { kinds, named, together } = &self.scope;
        uses.retain(|element| kinds.contains(&element.kind()) || named.contains(element));
        let hit_by = match together {
            true if !uses.is_empty() => self.named_outages().into_iter().collect(),
            _ => uses.into_iter().map(|element| Outage(smallvec![element])).collect(),
        };
        Baseline { cost: lsp.cost(network, &request), request, lsp, hit_by, procedure }
    }

    fn named_outages(&self) -> Vec<Outage> {
        let named = self.scope.named.iter().copied();
        match self.scope.together {
            true => vec![Outage(named.collect())],
            false => named.map(|element| Outage(smallvec![element])).collect(),
        }
    }

    /// What `outage` does to `baseline`, whose index is `index`, and its new LSP if it moves.
    pub fn suffer(
        &self,
        simulator: &Simulator,
        index: usize,
        baseline: &Baseline,
        outage: &Outage,
    ) -> (Impact, Option<Lsp>) {
        let (network, request) = (simulator.network(), &baseline.request);
        let (bandwidth, before) = (baseline.lsp.bandwidth, baseline.cost);
        let impact = |effect, exact| Impact { request: index, bandwidth, before, effect, exact };
        if let Some(left) = baseline.survivor(network, outage) {
            let (paths, cost) = (left.paths.len(), left.cost(network, request));
            return (impact(Effect::Unprotected { paths, cost, is_new: false }, true), None);
        }
        let needs_failed_node = |it: &Request| outage.0.iter().any(|down| down.is_required_by(it));
        let is_ruled_out = match request.goal {
            Goal::Diverse(_) => request.single_paths().all(|single| needs_failed_node(&single)),
            Goal::Paths(_) | Goal::Tree(_) => needs_failed_node(request),
        };
        if is_ruled_out {
            return (impact(Effect::Lost(Loss::NodeRequired), true), None);
        }
        let avoiding = outage.excluded_from(request, network);
        let run =
            |it: &Request| simulator.run(it, baseline.procedure, &self.settings, Detail::default());
        match run(&avoiding) {
            // With no room for all its paths, a protected LSP is better off with one than with none.
            Ok(outcome)
                if outcome.status() == Status::NoPath
                    && request.goal.diversity().is_some()
                    && let Some((lsp, outcome)) = avoiding.single_paths().find_map(|single| {
                        let outcome = run(&single).ok()?;
                        Some((outcome.lsp(network, request)?, outcome))
                    }) =>
            {
                let effect = Effect::Unprotected {
                    paths: 1,
                    cost: lsp.cost(network, request),
                    is_new: true,
                };
                (impact(effect, outcome.exact), Some(lsp))
            }
            Err(refusal) => (impact(Effect::Lost(Loss::Refused(refusal)), false), None),
            Ok(outcome) => {
                let (lsp, exact) = (outcome.lsp(network, request), outcome.exact);
                let effect = match &lsp {
                    Some(lsp) => {
                        let first =
                            outcome.answer_paths().take(1).flat_map(|(_, path)| path.segments());
                        Effect::Moved {
                            cost: lsp.cost(network, request),
                            labels: first.map(|it| it.sid).collect(),
                        }
                    }
                    None => {
                        let find =
                            |it: &Request| elsewhere::find(simulator, it, &self.settings, &outcome);
                        let unprotected = || {
                            request.goal.diversity()?;
                            avoiding.single_paths().find_map(|single| find(&single))
                        };
                        let elsewhere = find(&avoiding).or_else(unprotected);
                        Effect::Lost(Loss::Failed(Box::new(Outcome { elsewhere, ..outcome })))
                    }
                };
                (impact(effect, exact), lsp)
            }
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
            impacts.sort_by_key(|impact| {
                Reverse((impact.is_lost(), impact.is_unprotected(), impact.added_cost()))
            });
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
        failures.sort_by_cached_key(|failure| Reverse(failure.severity(|_| true)));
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

/// The elements whose failure breaks `path`, which is one of those of `lsp`. Some come twice.
fn elements<'a>(
    network: &'a Network,
    lsp: &'a Lsp,
    path: &'a LspPath,
) -> impl Iterator<Item = PathElement> + 'a {
    let back = path.arcs.iter().filter(|_| lsp.bidirectional).map(|arc| arc.reversed());
    let arcs = path.arcs.iter().copied().chain(back);
    arcs.flat_map(|arc| network.elements_of(arc)).chain([PathElement::Node(path.start)])
}

impl Baseline {
    /// The diverse paths that outlast `outage`, if it has any.
    pub fn survivor(&self, network: &Network, outage: &Outage) -> Option<Lsp> {
        self.request.goal.diversity()?;
        let mut left = self.lsp.clone();
        left.paths
            .retain(|path| !elements(network, &self.lsp, path).any(|it| outage.0.contains(&it)));
        (!left.paths.is_empty()).then_some(left)
    }
}

impl Outage {
    /// Whether `arc` is down.
    pub fn takes(&self, network: &Network, arc: ArcId) -> bool {
        network.elements_of(arc).any(|element| self.0.contains(&element))
    }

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
    pub fn is_harm(&self) -> bool {
        !matches!(self.effect, Effect::Moved { cost, .. } if cost <= self.before)
    }

    /// The new IGP may let a request's labels reach a cheaper path. That is no harm, but is news.
    pub fn is_listed(&self) -> bool {
        self.is_harm() || !self.labels().is_empty() && self.after() < Some(self.before)
    }

    pub fn labels(&self) -> &[Sid] {
        if let Effect::Moved { labels, .. } = &self.effect { labels } else { &[] }
    }

    pub fn is_lost(&self) -> bool {
        matches!(self.effect, Effect::Lost(_))
    }

    pub fn is_unprotected(&self) -> bool {
        matches!(self.effect, Effect::Unprotected { .. })
    }

    /// Whether the request has lost a node of its own, which no network could make up for.
    pub fn is_own_node(&self) -> bool {
        matches!(self.effect, Effect::Lost(Loss::NodeRequired))
    }

    pub fn after(&self) -> Option<Cost> {
        match self.effect {
            Effect::Moved { cost, .. } | Effect::Unprotected { cost, .. } => Some(cost),
            Effect::Lost(_) => None,
        }
    }

    pub fn added_cost(&self) -> Cost {
        self.after().map_or(0, |after| after.saturating_sub(self.before))
    }

    pub fn status(&self) -> Status {
        match &self.effect {
            Effect::Moved { .. } | Effect::Unprotected { .. } => Status::Ok,
            Effect::Lost(Loss::NodeRequired) => Status::NoPath,
            Effect::Lost(Loss::Refused(_)) => Status::Invalid,
            Effect::Lost(Loss::Failed(outcome)) => outcome.status(),
        }
    }
}

/// The sums of some impacts.
#[derive(Default)]
pub struct Harm {
    pub lost: usize,
    pub lost_bandwidth: Bandwidth,
    pub unprotected: usize,
    pub dearer: usize,
    pub added_cost: u128,
}

impl Failure {
    /// The sums of the impacts that are `counted`.
    pub fn harm(&self, counted: impl Fn(&Impact) -> bool) -> Harm {
        let mut harm = Harm::default();
        for impact in self.impacts.iter().filter(|impact| counted(impact)) {
            harm.added_cost += u128::from(impact.added_cost());
            match impact.effect {
                Effect::Moved { .. } => harm.dearer += usize::from(impact.is_harm()),
                Effect::Unprotected { .. } => harm.unprotected += 1,
                Effect::Lost(_) => {
                    harm.lost += 1;
                    harm.lost_bandwidth = harm.lost_bandwidth.saturating_add(impact.bandwidth);
                }
            }
        }
        harm
    }

    /// What ranks failures. Bandwidth counts only where the requests compete for it.
    pub fn severity<F: Fn(&Impact) -> bool>(&self, counted: F) -> impl Ord + use<F> {
        let Harm { lost, lost_bandwidth, unprotected, added_cost, .. } = self.harm(counted);
        (self.rerouted.as_ref().map(|_| lost_bandwidth), lost, unprotected, added_cost)
    }
}
