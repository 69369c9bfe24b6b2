//! Fails each link, node or SRLG in turn, and finds the requests that suffer.
//!
//! A study has three steps. Each request is first answered on the whole network
//! ([`WhatIf::baseline`]). It is then asked again without each element that its answer uses
//! ([`WhatIf::impact`]). Last, the impacts are gathered by element ([`WhatIf::findings`]). Within a
//! step, the calls are independent of each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::model::{
    Choice, Cost, DomainId, Endpoint, Goal, Link, LinkId, Network, NodeId, Objective, Procedure,
    Request, Settings, Srlg, Te, choice,
};
use crate::sim::Status;
use crate::sim::{Detail, Outcome, Refusal, Simulator};

choice! {
    /// What can fail.
    ElementKind { Link = "link", Node = "node", Srlg = "srlg" }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// For a LAN, the first of its links.
    Link(LinkId),
    Node(NodeId),
    Srlg(Srlg),
}

/// A study of single failures on one network.
pub struct WhatIf<'a> {
    simulator: &'a Simulator,
    settings: &'a Settings,
    /// Every element of these kinds fails in turn, and so does each of `named`.
    kinds: Vec<ElementKind>,
    named: BTreeSet<Element>,
    /// Every SRLG, with a confidential domain that holds it if no public link is in it.
    srlgs: BTreeMap<Srlg, Option<DomainId>>,
}

/// A request that has a path before anything fails.
pub struct Baseline {
    pub request: Request,
    pub cost: Cost,
    /// The elements under study that its answer uses. No other failure can harm it.
    pub uses: BTreeSet<Element>,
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

/// One failed element, with the requests that lose their path or cost more, worst first.
pub struct Failure {
    pub element: Element,
    /// The confidential domain inside which it lies. A report must then leave it unnamed.
    pub hidden_in: Option<DomainId>,
    pub impacts: Vec<Impact>,
}

/// The result of a study.
pub struct Findings {
    pub baselines: Vec<Baseline>,
    /// The failures that do harm or were named, worst first.
    pub failures: Vec<Failure>,
    /// How many failures were studied, harmless ones included.
    pub studied: usize,
}

impl<'a> WhatIf<'a> {
    pub fn new(
        simulator: &'a Simulator,
        settings: &'a Settings,
        kinds: Vec<ElementKind>,
        named: BTreeSet<Element>,
    ) -> Self {
        let network = simulator.network();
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
        Self { simulator, settings, kinds, named, srlgs }
    }

    /// Whether some link is in `srlg`.
    pub fn has_srlg(&self, srlg: Srlg) -> bool {
        self.srlgs.contains_key(&srlg)
    }

    /// `outcome` answers `request` on the whole network, with its occupied arcs recorded. The
    /// result is `None` if there is no path to lose.
    pub fn baseline(&self, request: Request, outcome: &Outcome) -> Option<Baseline> {
        let network = self.simulator.network();
        let cost = minimised_cost(&request, outcome)?;
        let mut uses: BTreeSet<_> =
            outcome.answer_paths().map(|(_, path)| Element::Node(path.start)).collect();
        for &arc in &outcome.occupied {
            let link = network.first_of_whole_link(arc.link());
            uses.extend([Element::Link(link), Element::Node(network.ends(arc).1)]);
            let back = request.filter.bidirectional.then(|| arc.reversed());
            for te in std::iter::once(arc).chain(back).filter_map(|arc| network.te(arc)) {
                uses.extend(te.srlgs().iter().copied().map(Element::Srlg));
            }
        }
        uses.retain(|element| self.kinds.contains(&element.kind()) || self.named.contains(element));
        Some(Baseline { request, cost, uses, procedure: outcome.procedure })
    }

    /// What the failure of `element` does to `baselines[index]`; `None` if it does no harm.
    pub fn impact(&self, baselines: &[Baseline], index: usize, element: Element) -> Option<Impact> {
        let baseline = &baselines[index];
        let harmed =
            |after, exact| Some(Impact { request: index, before: baseline.cost, after, exact });
        if element.is_required_by(&baseline.request) {
            return harmed(Err(Loss::NodeRequired), true);
        }
        let request = element.excluded_from(&baseline.request, self.simulator.network());
        let outcome = match super::run_and_explain(
            self.simulator,
            &request,
            baseline.procedure,
            self.settings,
            Detail::default(),
        ) {
            Ok(outcome) => outcome,
            Err(refusal) => return harmed(Err(Loss::Refused(refusal)), false),
        };
        let exact = outcome.exact;
        match minimised_cost(&request, &outcome) {
            Some(cost) if cost <= baseline.cost => None,
            Some(cost) => harmed(Ok(cost), exact),
            None => harmed(Err(Loss::Failed(Box::new(outcome))), exact),
        }
    }

    /// Groups `impacts` by the element that failed, and ranks them.
    pub fn findings(&self, baselines: Vec<Baseline>, impacts: Vec<(Element, Impact)>) -> Findings {
        let mut by_element: BTreeMap<_, _> =
            self.named.iter().map(|&element| (element, Vec::new())).collect();
        for (element, impact) in impacts {
            by_element.entry(element).or_default().push(impact);
        }
        let failure = |(element, mut impacts): (Element, Vec<Impact>)| {
            impacts.sort_by_key(|impact| (impact.after.is_ok(), Reverse(impact.added_cost())));
            // The user already knows a node that a request names, and sees every hop under `flat`
            // or once path keys are expanded.
            let reveals = |impact: &Impact| {
                matches!(impact.after, Err(Loss::NodeRequired))
                    || baselines[impact.request].procedure == Procedure::Flat
            };
            let is_known = self.settings.expand_keys
                || self.named.contains(&element)
                || impacts.iter().any(reveals);
            let hidden_in = if is_known { None } else { self.hidden_in(element) };
            Failure { element, hidden_in, impacts }
        };
        let mut failures: Vec<_> = by_element.into_iter().map(failure).collect();
        failures.sort_by_cached_key(|failure| Reverse((failure.lost(), failure.added_cost())));
        Findings { baselines, failures, studied: self.elements_studied() }
    }

    fn elements_studied(&self) -> usize {
        let network = self.simulator.network();
        let count = |&kind| match kind {
            _ if !self.kinds.contains(&kind) => {
                self.named.iter().filter(|each| each.kind() == kind).count()
            }
            ElementKind::Link => network.whole_link_count(),
            ElementKind::Node => network.nodes.len(),
            ElementKind::Srlg => self.srlgs.len(),
        };
        ElementKind::ALL.iter().map(count).sum()
    }

    /// The confidential domain inside which `element` lies. A boundary node is never hidden.
    fn hidden_in(&self, element: Element) -> Option<DomainId> {
        let network = self.simulator.network();
        let is_confidential = |&domain: &DomainId| network.is_confidential(domain);
        match element {
            Element::Link(link) => network.link(link).domain.filter(is_confidential),
            Element::Srlg(srlg) => self.srlgs[&srlg],
            Element::Node(node) => match network.node(node).domains[..] {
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

impl Element {
    pub fn kind(self) -> ElementKind {
        match self {
            Self::Link(_) => ElementKind::Link,
            Self::Node(_) => ElementKind::Node,
            Self::Srlg(_) => ElementKind::Srlg,
        }
    }

    /// `request` with this element added to its exclusions.
    pub fn excluded_from(self, request: &Request, network: &Network) -> Request {
        fn add<T: Ord>(sorted: &mut Vec<T>, item: T) {
            if let Err(position) = sorted.binary_search(&item) {
                sorted.insert(position, item);
            }
        }
        let mut request = request.clone();
        match self {
            Self::Link(link) => {
                network.whole_link(link).for_each(|it| add(&mut request.filter.exclude_links, it))
            }
            Self::Node(node) => add(&mut request.filter.exclude_nodes, node),
            Self::Srlg(srlg) => add(&mut request.filter.exclude_srlgs, srlg),
        }
        request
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
            Goal::Paths(_) | Goal::Pair(_) => is_only(&request.destinations),
        };
        is_only(&request.sources) || is_destination || is_among(&request.via)
    }
}

impl Impact {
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
