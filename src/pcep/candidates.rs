//! FSPC's candidate node list and result path tree. The parent PCE searches with the same list.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::Doubt;
use crate::model::*;

dense_id! {
    /// One way of reaching a node. Under a hop or delay bound a node may have several.
    LabelId
}

#[derive(Debug, Clone)]
pub struct Label {
    pub gate: Option<GateId>,
    pub node: NodeId,
    /// From the source.
    pub metrics: Metrics,
    pub previous: Option<(LabelId, Arrival)>,
    pub added_by: DomainId,
    /// Where it is to be expanded, in that order.
    pub domains: Domains,
    /// In how many of `domains` it has been.
    expanded: u32,
    /// A better way to its node has since been found.
    superseded: bool,
    /// The label before it at the same gate.
    rival: Option<LabelId>,
}

/// The last step to a label's node.
#[derive(Debug, Clone, Copy)]
pub enum Arrival {
    /// An inter-domain link.
    Link(ArcId),
    /// A path across a domain, the draft's "special link".
    Segment { list: ListId, path: u32 },
}

dense_id! {
    /// A path list that the candidate list holds on to.
    ListId
}

/// A way to a node that may become a candidate.
#[derive(Debug, Clone, Copy)]
pub struct Proposal {
    /// `None` for a source that is no boundary node.
    pub gate: Option<GateId>,
    pub node: NodeId,
    pub metrics: Metrics,
    pub previous: Option<(LabelId, Arrival)>,
    pub added_by: DomainId,
}

#[derive(Debug, Clone, Copy)]
struct Gate {
    best: Cost,
    newest: Option<LabelId>,
}

/// The candidate node list and the result path tree, kept as one list (FSPC section 5.2).
#[derive(Debug, Clone)]
pub struct CandidateList {
    labels: Vec<Label>,
    /// By label: the domain that added it, and the nearest label before it that another domain
    /// added. It is the result path tree with each domain drawn together.
    lineage: Vec<(DomainId, Option<LabelId>)>,
    /// Cost, hops and label, packed so that they order in that way.
    queue: BinaryHeap<Reverse<u128>>,
    gates: Vec<Gate>,
    lists: Vec<Arc<PathList>>,
    destinations: Vec<NodeId>,
    bounds: Bounds,
    pub doubt: Option<Doubt>,
    /// The cheapest way into a domain whose PCE is down, and that PCE.
    pub shunned: Option<(Cost, PceId)>,
    /// The PCEs along the result path tree to the cheapest candidate. Each PCE could read this off
    /// the list; it is kept only to save them the trouble.
    pub trail: Vec<PceId>,
}

/// One node of the list, with what its ERO, METRIC and NODE-FLAGS objects say (FSPC section 7).
#[derive(Debug, Clone)]
pub struct ListedNode {
    pub node: NodeId,
    /// From the source.
    pub metrics: Metrics,
    /// From the previous node, which is its start; it has no hops for the source.
    pub segment: Path,
    pub is_source: bool,
    pub is_destination: bool,
    /// The T flag: it is on the result path tree, and no longer a candidate.
    pub on_tree: bool,
    /// The domain that added it, which is the one with the C flag. Its PCE is the PCE-ID.
    pub added_by: DomainId,
    /// The domains that it lies in, each with its V flag: whether it has been expanded there.
    pub domains: Vec<(DomainId, bool)>,
}

impl Label {
    /// The domain in which it is to be expanded next, while it is a candidate.
    pub fn next_domain(&self) -> Option<DomainId> {
        self.domains.get(self.expanded as usize).copied().filter(|_| !self.superseded)
    }

    /// Whether paths across `domain` from here could add anything. They cannot if the label was
    /// itself reached across it, as its predecessor has direct paths that are no worse.
    pub fn enters(&self, domain: DomainId) -> bool {
        self.added_by != domain || !matches!(self.previous, Some((_, Arrival::Segment { .. })))
    }
}

impl CandidateList {
    pub fn new(request: &Request) -> Self {
        Self {
            labels: Vec::new(),
            lineage: Vec::new(),
            queue: BinaryHeap::new(),
            gates: Vec::new(),
            lists: Vec::new(),
            destinations: request.destinations.iter().map(|endpoint| endpoint.node).collect(),
            bounds: request.bounds,
            doubt: None,
            shunned: None,
            trail: Vec::new(),
        }
    }

    pub fn label(&self, id: LabelId) -> &Label {
        &self.labels[id.index()]
    }

    pub fn is_destination(&self, id: LabelId) -> bool {
        self.destinations.contains(&self.label(id).node)
    }

    /// The cheapest candidate and its next domain. It is current once [`Self::tidy`] has run.
    pub fn cheapest(&self) -> Option<(LabelId, DomainId)> {
        let id = LabelId(self.queue.peek()?.0 as u32);
        Some((id, self.label(id).next_domain()?))
    }

    /// Drops from the head of the list what is no longer a candidate.
    pub fn tidy(&mut self) {
        while self.cheapest().is_none() && self.queue.pop().is_some() {}
    }

    /// Every candidate with its next domain, cheapest first.
    pub fn candidates(&self) -> Vec<(LabelId, DomainId)> {
        let mut keys: Vec<_> = self.queue.iter().map(|key| key.0).collect();
        keys.sort_unstable();
        // A label that was replaced has left its old key behind.
        keys.retain(|&key| {
            key == queue_key(LabelId(key as u32), self.label(LabelId(key as u32)).metrics)
        });
        keys.dedup();
        let ids = keys.into_iter().map(|key| LabelId(key as u32));
        ids.filter_map(|id| Some((id, self.label(id).next_domain()?))).collect()
    }

    /// Sets the V flag of its next domain. After the last, the label is on the result path tree.
    pub fn mark_expanded(&mut self, id: LabelId) {
        self.labels[id.index()].expanded += 1;
    }

    /// Merges the paths of `transit`, across `domain`, that start at the label `from`.
    ///
    /// A way is kept beside a cheaper one if it leaves more `room`. `domains_of` gives the domains
    /// of a path's end. Returns the work done.
    pub fn merge_transit(
        &mut self,
        (from, domain): (LabelId, DomainId),
        transit: &Transit,
        room: Bounds,
        mut domains_of: impl FnMut(&Proposal) -> Domains,
    ) -> usize {
        let (start, so_far, mut work) = (self.label(from).node, self.label(from).metrics, 0);
        for list in transit.lists() {
            let (id, before) = (ListId::new(self.lists.len()), self.queue.len());
            for index in list.starting_at(start) {
                let tip = list.tips[index];
                let hopeless = self
                    .gates
                    .get(tip.gate.index())
                    .is_some_and(|gate| gate.best < so_far.cost + tip.cost);
                if room.trade_off() || !hopeless {
                    let (node, delay) = list.ends[index];
                    let proposal = Proposal {
                        gate: Some(tip.gate),
                        node,
                        metrics: so_far + Metrics { cost: tip.cost, hops: tip.hops, delay },
                        previous: Some((from, Arrival::Segment { list: id, path: index as u32 })),
                        added_by: domain,
                    };
                    work += self.merge(proposal, room, &mut domains_of);
                }
            }
            if self.queue.len() > before {
                self.lists.push(Arc::clone(list));
            }
        }
        work
    }

    /// Adds a candidate unless a known way to its node is as good, or it has no domain to be
    /// expanded in. Returns the work done.
    #[inline(always)]
    pub fn merge(
        &mut self,
        proposal: Proposal,
        room: Bounds,
        domains_of: impl FnOnce(&Proposal) -> Domains,
    ) -> usize {
        let Proposal { gate, node, metrics, previous, added_by } = proposal;
        let beats = |a: Metrics, b: Metrics| a.rank() <= b.rank() && room.no_tighter(a, b);
        let newest = gate.and_then(|gate| self.gates.get(gate.index())?.newest);
        let (mut work, mut rival) = (1, newest);
        while let Some(label) = rival.map(|id| self.label(id)) {
            if beats(label.metrics, metrics) {
                return work;
            }
            (work, rival) = (work + 1, label.rival);
        }
        if !self.bounds.admit(metrics) {
            return work;
        }
        let mut domains = domains_of(&proposal);
        match domains.iter().position(|&domain| domain == added_by) {
            // The PCE that adds an ABR can expand it at once, and saves a message by going first.
            Some(own) => domains[..=own].rotate_right(1),
            None if domains.is_empty() => return work,
            None => {}
        }
        let rival = self.supersede(newest, |old| beats(metrics, old));
        // Nothing hangs on a label that was never expanded, so a better one can take its place.
        let vacant =
            newest.filter(|&old| self.label(old).superseded && self.label(old).expanded == 0);
        let id = vacant.unwrap_or(LabelId::new(self.labels.len()));
        if let Some(gate) = gate {
            if self.gates.len() <= gate.index() {
                self.gates.resize(2 * gate.index() + 1, Gate { best: Cost::MAX, newest: None });
            }
            let gate = &mut self.gates[gate.index()];
            *gate = Gate { best: gate.best.min(metrics.cost), newest: Some(id) };
        }
        self.queue.push(Reverse(queue_key(id, metrics)));
        let earlier = previous.and_then(|(before, _)| match self.lineage[before.index()] {
            (domain, earlier) if domain == added_by => earlier,
            _ => Some(before),
        });
        let label = Label {
            gate,
            node,
            metrics,
            previous,
            added_by,
            domains,
            expanded: 0,
            superseded: false,
            rival,
        };
        if vacant.is_some() {
            (self.labels[id.index()], self.lineage[id.index()]) = (label, (added_by, earlier));
        } else {
            self.labels.push(label);
            self.lineage.push((added_by, earlier));
        }
        work + LABEL_WORK
    }

    /// Takes the `beaten` out of a gate's chain of labels, and returns what is left of the chain.
    fn supersede(
        &mut self,
        mut next: Option<LabelId>,
        beaten: impl Fn(Metrics) -> bool,
    ) -> Option<LabelId> {
        let mut kept = None;
        while let Some(id) = next {
            let label = &mut self.labels[id.index()];
            next = label.rival;
            label.superseded = beaten(label.metrics);
            if !label.superseded {
                label.rival = kept.replace(id);
            }
        }
        kept
    }

    /// The domains that added the label and those before it, back to the source's.
    pub fn domains_back(&self, id: LabelId) -> impl Iterator<Item = DomainId> + '_ {
        let entry = |id: LabelId| self.lineage[id.index()];
        std::iter::successors(Some(entry(id)), move |(_, earlier)| earlier.map(entry))
            .map(|(domain, _)| domain)
    }

    /// From the previous node to the label's.
    pub fn segment(&self, id: LabelId) -> Path {
        let label = self.label(id);
        match label.previous {
            None => Path::at(label.node),
            Some((_, Arrival::Segment { list, path })) => {
                self.lists[list.index()].paths[path as usize].clone()
            }
            Some((before, Arrival::Link(arc))) => {
                let (before, after) = (self.label(before), label.metrics);
                let (cost, delay) =
                    (after.cost - before.metrics.cost, after.delay - before.metrics.delay);
                let hop = Hop {
                    node: label.node,
                    over: Over::Link(arc),
                    metrics: Metrics { cost, hops: 1, delay },
                };
                Path::new(before.node, vec![hop])
            }
        }
    }

    /// From the source to the label's node.
    pub fn path(&self, id: LabelId) -> Path {
        let ancestry = std::iter::successors(Some(id), |&id| {
            self.label(id).previous.map(|(before, _)| before)
        });
        let segments: Vec<_> = ancestry.map(|id| self.segment(id)).collect();
        let hops = segments.iter().rev().flat_map(|segment| &segment.hops).copied().collect();
        Path::new(segments[segments.len() - 1].start, hops)
    }

    /// The result path tree, then the candidates, each cheapest first.
    pub fn listed(&self) -> Vec<ListedNode> {
        let current =
            (0..self.labels.len()).map(LabelId::new).filter(|&id| !self.label(id).superseded);
        let mut listed: Vec<_> = current.map(|id| self.listed_node(id)).collect();
        listed.sort_by_key(|node| (!node.on_tree, node.metrics.rank()));
        listed
    }

    fn listed_node(&self, id: LabelId) -> ListedNode {
        let label = self.label(id);
        ListedNode {
            node: label.node,
            metrics: label.metrics,
            segment: self.segment(id),
            is_source: label.previous.is_none(),
            is_destination: self.is_destination(id),
            on_tree: label.next_domain().is_none(),
            added_by: label.added_by,
            domains: (0..)
                .zip(&label.domains)
                .map(|(turn, &domain)| (domain, turn < label.expanded))
                .collect(),
        }
    }
}

fn queue_key(id: LabelId, metrics: Metrics) -> u128 {
    u128::from(metrics.cost) << 64 | u128::from(metrics.hops) << 32 | u128::from(id.0)
}

/// What a new label counts as, against a work limit that is to bound memory too.
const LABEL_WORK: usize = 32;
