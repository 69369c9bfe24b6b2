//! The sums that a PCE compares to pick a path. It notes them as it computes, from its own TED and
//! from the trees that it was sent, and only if someone is to read them.

use std::collections::BTreeMap;

use super::vspt::DomainOnPath;
use crate::cspf::Extension;
use crate::model::{
    Bounds, Confidentiality, Cost, Direction, DomainId, Metrics, PathSet, Route, RouterId,
    Sequence, choice,
};
use crate::pce::{Finding, Pce};
use crate::pcep::ReplyBody;

/// Past this many sums in one computation, a PCE notes only those that it keeps.
const MOST_SUMS: usize = 4096;
/// For one node, the parent notes this many of the cheapest sums.
const MOST_SUMS_IN_SEARCH: usize = 16;

choice! {
    /// The step of a procedure at which sums are compared.
    DecisionKind {
        /// A backward tree is extended across a domain.
        Backward = "backward",
        Forward = "forward",
        /// DRPC joins its two trees.
        Stitch = "stitch",
        /// H-PCE's parent searches over the costs that its children have reported.
        Search = "search",
    }
}

choice! {
    /// What became of a sum.
    SumStatus {
        Kept = "kept",
        /// Another is at least as good.
        Beaten = "beaten",
        BreaksBound = "breaks-bound",
        /// Its path would pass a router twice.
        Loops = "loops",
    }
}

/// What one computation compared. A node is `N`: an address to a PCE, and an id to the observer.
#[derive(Debug, Clone)]
pub struct Decision<N> {
    pub kind: DecisionKind,
    /// `None` for the parent.
    pub domain: Option<DomainId>,
    pub nodes: Vec<NodeSums<N>>,
}

/// The rival ways from or to one node, cheapest first.
#[derive(Debug, Clone)]
pub struct NodeSums<N> {
    pub node: N,
    pub sums: Vec<Sum<N>>,
}

#[derive(Debug, Clone)]
pub struct Sum<N> {
    /// Where the parts meet: one boundary node, or both ends of an inter-AS link.
    pub by: Vec<N>,
    /// The costs of the parts, in the order of the path.
    pub terms: Vec<Cost>,
    pub status: SumStatus,
}

impl<N> Sum<N> {
    pub fn total(&self) -> Cost {
        self.terms.iter().sum()
    }
}

impl<N> Decision<N> {
    fn new(kind: DecisionKind, domain: Option<DomainId>, mut nodes: Vec<NodeSums<N>>) -> Self {
        nodes.retain(|node| !node.sums.is_empty());
        for node in &mut nodes {
            node.sums.sort_by_key(|sum| (sum.total(), sum.status != SumStatus::Kept));
        }
        Self { kind, domain, nodes }
    }

    pub fn map<M>(self, convert: impl Fn(N) -> M) -> Decision<M> {
        let sum = |Sum { by, terms, status }| Sum {
            by: Vec::into_iter(by).map(&convert).collect(),
            terms,
            status,
        };
        let node = |NodeSums { node, sums }| NodeSums {
            node: convert(node),
            sums: sums.into_iter().map(sum).collect(),
        };
        let nodes = self.nodes.into_iter().map(node).collect();
        Decision { kind: self.kind, domain: self.domain, nodes }
    }
}

/// Why the path that is `first` and then `second` was not kept.
fn why_dropped(first: &Route, second: &Route, bounds: Bounds) -> SumStatus {
    if !bounds.admit(first.total + second.total) {
        SumStatus::BreaksBound
    } else if first.loops_with(second) {
        SumStatus::Loops
    } else {
        SumStatus::Beaten
    }
}

/// Notes, for each of `targets`, what each of `branches` costs once it is extended to that target.
/// `kept` are the extensions that the PCE has picked.
pub fn note_extension(
    pce: &mut Pce,
    domain: &DomainOnPath,
    branches: &[Route],
    targets: &[RouterId],
    kept: &[Extension],
) {
    // At the root of a tree there is nothing to add, and nothing to compare.
    if !pce.job.reports_findings || matches!(branches, [root] if root.hops.is_empty()) {
        return;
    }
    let (request, direction) = (domain.request, domain.direction);
    let pruned = domain.ted.pruned(request);
    // With via nodes, the shortest way to a branch need not be a candidate at all. A confidential
    // PCE keeps to itself the costs that none of its messages carries.
    let lists_rivals = request.via.is_empty()
        && pce.known.config.confidential == Confidentiality::None
        && domain.ted.te_graph.keeps_paths()
        && branches.len() * targets.len() <= MOST_SUMS;
    let mut kept_for = BTreeMap::<RouterId, Vec<&Extension>>::new();
    for extension in kept {
        kept_for.entry(extension.local.tip(direction)).or_default().push(extension);
    }
    let sums_for = |&target: &RouterId| {
        let own = kept_for.get(&target).map_or(&[][..], Vec::as_slice);
        let winner =
            |it: &&Extension| extended(domain, &it.local, &branches[it.branch], SumStatus::Kept);
        let mut sums: Vec<_> = own.iter().map(winner).collect();
        for (index, branch) in branches.iter().enumerate().take_while(|_| lists_rivals) {
            let (from, to) = direction.order(branch.tip(direction), target);
            let is_kept = |local: &Route| {
                own.iter().any(|it| it.branch == index && it.local.total.cost == local.total.cost)
            };
            if let Some(mut local) = pruned.between(from, to).filter(|local| !is_kept(local)) {
                if let Some(sr) = request.sr_limits() {
                    domain.ted.add_labels(&mut local);
                    local.total.labels = sr.depth(local.sids());
                }
                let (first, second) = direction.order(branch, &local);
                let status = why_dropped(first, second, request.bounds);
                sums.push(extended(domain, &local, branch, status));
            }
        }
        NodeSums { node: target, sums }
    };
    let kind = match direction {
        Direction::Backward => DecisionKind::Backward,
        Direction::Forward => DecisionKind::Forward,
    };
    let nodes = targets.iter().map(sums_for).collect();
    note(pce, Decision::new(kind, Some(domain.ted.domain), nodes), domain.sequence);
}

/// The sum for `branch` and the `local` path that extends it. An inter-AS link that the PCE has put
/// in front of a branch is a term of its own, so that the last term is the cost that it was sent.
fn extended(
    domain: &DomainOnPath,
    local: &Route,
    branch: &Route,
    status: SumStatus,
) -> Sum<RouterId> {
    let (own, received) = (local.total.cost, branch.total.cost);
    if domain.direction == Direction::Forward {
        return Sum { by: vec![branch.end()], terms: vec![received, own], status };
    }
    let exits = domain.ted.boundary_node(branch.start).into_iter().flat_map(|it| &it.exits);
    let mut crossings = exits.map(|exit| exit.hop(domain.request));
    let first_hop = branch.hops.first().map(|hop| hop.way);
    let crossing = crossings.find(|hop| Some(hop.way) == first_hop);
    match crossing.and_then(|hop| Some((hop.router?, hop.metrics?.cost))) {
        Some((entry, link)) => {
            Sum { by: vec![branch.start, entry], terms: vec![own, link, received - link], status }
        }
        None => Sum { by: vec![branch.start], terms: vec![own, received], status },
    }
}

/// Notes what each branch of the forward tree costs together with each branch of the backward tree
/// that it meets. `kept` is what the stitcher passes on.
pub fn note_stitching(
    pce: &mut Pce,
    on_path: &DomainOnPath,
    [forward, backward]: [&[PathSet<Route>]; 2],
    kept: &ReplyBody,
) {
    let DomainOnPath { request, sequence, ted, .. } = *on_path;
    let domain = ted.domain;
    if !pce.job.reports_findings || request.diversity().is_some() || !request.via.is_empty() {
        return;
    }
    let mut tails = BTreeMap::<RouterId, Vec<&Route>>::new();
    for tail in backward.iter().flat_map(|set| &set.paths) {
        tails.entry(tail.start).or_default().push(tail);
    }
    let heads = forward.iter().flat_map(|set| &set.paths);
    let pairs = heads.flat_map(|head| {
        tails.get(&head.end()).into_iter().flatten().map(move |&tail| (head, tail))
    });
    if pairs.clone().nth(MOST_SUMS).is_some() {
        return;
    }
    let mut by_source = BTreeMap::<RouterId, Vec<_>>::new();
    for (head, tail) in pairs {
        let whole = head.joined(tail).into_answer();
        let status = match kept.routes().any(|route| *route == whole) {
            true => SumStatus::Kept,
            false => why_dropped(head, tail, request.bounds),
        };
        let sum =
            Sum { by: vec![head.end()], terms: vec![head.total.cost, tail.total.cost], status };
        by_source.entry(head.start).or_default().push(sum);
    }
    let nodes = by_source.into_iter().map(|(node, sums)| NodeSums { node, sums }).collect();
    note(pce, Decision::new(DecisionKind::Stitch, Some(domain), nodes), sequence);
}

fn note(pce: &mut Pce, decision: Decision<RouterId>, sequence: &Sequence) {
    if !decision.nodes.is_empty() {
        pce.job.report(|| Finding::Decision { decision, sequence: Some(sequence.clone()) });
    }
}

/// The sums of the parent's search, gathered as it goes.
#[derive(Debug, Default)]
pub struct SearchSums {
    /// For each router, the ways to it that have come up since it was last settled.
    open: BTreeMap<RouterId, Vec<Sum<RouterId>>>,
    /// In the order in which the search settled them.
    settled: Vec<NodeSums<RouterId>>,
}

impl SearchSums {
    /// The search, which has reached `from` with the metrics `so_far`, tries a link on to `end`.
    pub fn try_link(
        &mut self,
        (from, so_far): (RouterId, Metrics),
        end: RouterId,
        link: Metrics,
        bounds: Bounds,
    ) {
        let (sums, total) = (self.open.entry(end).or_default(), so_far + link);
        let place = sums.partition_point(|other| other.total() <= total.cost);
        if place == MOST_SUMS_IN_SEARCH {
            return;
        }
        let status = if bounds.admit(total) { SumStatus::Beaten } else { SumStatus::BreaksBound };
        let terms = vec![so_far.cost, link.cost];
        sums.insert(place, Sum { by: vec![from], terms, status });
        sums.truncate(MOST_SUMS_IN_SEARCH);
    }

    /// The search takes the way by `from` to `node` as the cheapest that is left.
    pub fn settle(
        &mut self,
        (from, so_far): (RouterId, Metrics),
        (node, total): (RouterId, Metrics),
    ) {
        let terms = vec![so_far.cost, total.cost - so_far.cost];
        let kept = Sum { by: vec![from], terms, status: SumStatus::Kept };
        let mut sums = self.open.remove(&node).unwrap_or_default();
        sums.retain(|sum| (&sum.by, &sum.terms) != (&kept.by, &kept.terms));
        sums.push(kept);
        self.settled.push(NodeSums { node, sums });
    }

    pub fn into_finding(self) -> Finding {
        let decision = Decision::new(DecisionKind::Search, None, self.settled);
        Finding::Decision { decision, sequence: None }
    }
}
