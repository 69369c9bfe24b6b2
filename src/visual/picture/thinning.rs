//! Chooses the part of a large network that is worth a picture.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::disclosure::{Disclosure, Role, end_points};
use super::routes::drawn_paths;
use crate::model::{ArcId, DomainId, LinkId, Network, NodeId, Path, PathSet};
use crate::pce::TreeKind;
use crate::report::Report;
use crate::sim::Note;

/// Up to this many nodes, a network is drawn whole: beside a result, alone, and by coordinates.
const WHOLE_IN_RESULT: usize = 72;
const WHOLE_ALONE: usize = 110;
const WHOLE_ON_MAP: usize = 360;
/// How many nodes the answers themselves may take; longer paths are drawn with gaps.
const MOST_ON_PATHS: usize = 80;
/// How many nodes show what the answers were chosen from.
const CONTEXT: usize = 16;
/// How many entries of each tree may add to them.
const RUNNERS_UP: usize = 4;
/// How many nodes stand for a large network drawn alone.
const OVERVIEW: usize = 48;
const MOST_LINKS: usize = 700;
const MOST_PARALLEL: usize = 6;

pub struct Selection {
    pub nodes: BTreeSet<NodeId>,
    pub links: BTreeSet<LinkId>,
}

pub fn fits_whole(network: &Network, reports: &[Report], disclosure: &Disclosure) -> bool {
    let count = disclosure.nodes().count();
    let placed = disclosure.nodes().filter(|&node| network.node(node).position.is_some()).count();
    let most = match reports {
        _ if placed * 2 > count => WHOLE_ON_MAP,
        [] => WHOLE_ALONE,
        _ => WHOLE_IN_RESULT,
    };
    count <= most
}

pub fn select(network: &Network, reports: &[Report], disclosure: &Disclosure) -> Selection {
    let mut chooser =
        Chooser { network, disclosure, nodes: BTreeSet::new(), wanted: Vec::new(), corridor: None };
    let paths: Vec<&Path> = reports.iter().flat_map(drawn_paths).collect();
    chooser.wanted.extend(paths.iter().flat_map(|path| path.arcs()).map(ArcId::link));
    if fits_whole(network, reports, disclosure) {
        chooser.nodes.extend(disclosure.nodes());
        return chooser.with_links(MOST_LINKS);
    }
    if reports.is_empty() {
        chooser.take_overview();
        chooser.nodes.retain(|&node| disclosure.shows_node(node));
    } else {
        chooser.take_answers(reports, &paths);
        chooser.corridor = corridor(network, &paths);
        let most = chooser.nodes.len() + CONTEXT;
        chooser.take_runners_up(reports, most);
        // Mere neighbours only fill a picture that would otherwise be bare.
        chooser.take_neighbours(most - CONTEXT / 2);
    }
    let most_links = chooser.nodes.len() * 4 / 3;
    chooser.with_links(most_links)
}

struct Chooser<'a> {
    network: &'a Network,
    disclosure: &'a Disclosure,
    nodes: BTreeSet<NodeId>,
    /// The links for whose sake nodes were taken.
    wanted: Vec<LinkId>,
    /// If set, the only links to add: those in or between domains that an answer crosses in turn.
    corridor: Option<BTreeSet<[DomainId; 2]>>,
}

/// The domains at the two ends of a link, the lesser first.
fn sides(network: &Network, link: LinkId) -> [DomainId; 2] {
    let link = network.link(link);
    let [a, b] =
        [link.from, link.to].map(|end| link.domain.unwrap_or(network.node(end).domains[0]));
    [a.min(b), a.max(b)]
}

fn corridor(network: &Network, paths: &[&Path]) -> Option<BTreeSet<[DomainId; 2]>> {
    let used = paths.iter().flat_map(|path| path.arcs()).map(|arc| sides(network, arc.link()));
    let corridor: BTreeSet<_> = used.flat_map(|[a, b]| [[a, a], [a, b], [b, b]]).collect();
    (!corridor.is_empty()).then_some(corridor)
}

impl Chooser<'_> {
    fn is_in_corridor(&self, link: LinkId) -> bool {
        self.corridor.as_ref().is_none_or(|it| it.contains(&sides(self.network, link)))
    }

    fn take_answers(&mut self, reports: &[Report], paths: &[&Path]) {
        let ends = paths.iter().flat_map(|path| [path.start, path.end()]);
        let named = reports.iter().flat_map(|report| end_points(report.request).take(CONTEXT));
        self.nodes.extend(ends.chain(named));
        let passed: Vec<NodeId> = paths.iter().flat_map(|path| path.nodes()).collect();
        if passed.iter().collect::<BTreeSet<_>>().len() <= MOST_ON_PATHS {
            return self.nodes.extend(passed);
        }
        // Too long to draw hop by hop: the boundary nodes say most, or else evenly spaced nodes.
        let is_boundary = |node: &NodeId| self.disclosure.role(*node) != Role::Inner;
        let boundary: Vec<NodeId> = passed.iter().copied().filter(is_boundary).collect();
        let (marks, most) =
            if boundary.is_empty() { (passed, CONTEXT / 2) } else { (boundary, MOST_ON_PATHS) };
        self.nodes.extend(marks.iter().step_by(marks.len().div_ceil(most)));
    }

    /// The other branches of the PCEs' trees, the best of each tree first.
    fn take_runners_up(&mut self, reports: &[Report], most: usize) {
        let mut ranked: Vec<(usize, &Path)> = Vec::new();
        for report in reports {
            ranked.extend(report.answer_paths().map(|(_, path)| (0, path)));
            let mut settled: BTreeMap<DomainId, usize> = BTreeMap::new();
            for noted in &report.outcome.notes {
                match &noted.note {
                    Note::Tree(tree) if tree.kind != TreeKind::PathList => {
                        let mut sets: Vec<&PathSet> = tree.entries.iter().collect();
                        sets.sort_by_key(|set| set.rank());
                        let best = sets.into_iter().flat_map(|set| &set.paths).take(RUNNERS_UP);
                        ranked.extend(best.enumerate());
                    }
                    Note::Expansion(expansion) if !self.nodes.contains(&expansion.node) => {
                        let rank = settled.entry(expansion.domain).or_default();
                        ranked.extend((*rank < RUNNERS_UP).then_some((*rank, &expansion.segment)));
                        *rank += 1;
                    }
                    _ => {}
                }
            }
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        for (_, path) in ranked {
            let new = path.nodes().filter(|node| !self.nodes.contains(node)).count();
            let is_attached = new <= path.hops.len();
            if is_attached
                && self.nodes.len() + new <= most
                && path.nodes().all(|node| self.disclosure.shows_node(node))
                && path.arcs().all(|arc| self.is_in_corridor(arc.link()))
            {
                self.nodes.extend(path.nodes());
                self.wanted.extend(path.arcs().map(ArcId::link));
            }
        }
    }

    /// Nodes next to those taken, in the same domains; first those that offer a detour.
    fn take_neighbours(&mut self, most: usize) {
        let mut beside: BTreeMap<NodeId, Vec<LinkId>> = BTreeMap::new();
        for id in self.disclosure.links() {
            let link = self.network.link(id);
            for (near, far) in [(link.from, link.to), (link.to, link.from)] {
                if link.domain.is_some()
                    && self.nodes.contains(&near)
                    && !self.nodes.contains(&far)
                    && self.is_in_corridor(id)
                {
                    beside.entry(far).or_default().push(id);
                }
            }
        }
        let mut beside: Vec<_> = beside.into_iter().collect();
        beside.sort_by_key(|(_, links)| links.len() != 2);
        let room = most.saturating_sub(self.nodes.len());
        for (node, links) in beside.into_iter().take(room) {
            self.nodes.insert(node);
            self.wanted.extend(links.into_iter().take(2));
        }
    }

    /// One crossing for each pair of adjacent domains, joined inside each domain to its best
    /// connected node, and then that node's surroundings.
    fn take_overview(&mut self) {
        let network = self.network;
        let mut inside: Vec<Vec<(NodeId, LinkId)>> = vec![Vec::new(); network.nodes.len()];
        for (index, link) in network.links.iter().enumerate() {
            if link.domain.is_some() {
                inside[link.from.index()].push((link.to, LinkId::new(index)));
                inside[link.to.index()].push((link.from, LinkId::new(index)));
            }
        }
        let reaches: Vec<Reach> = (0..network.domains.len())
            .map(|domain| Reach::from_hub(network, DomainId::new(domain), &inside))
            .collect();
        for crossing in nearest_crossings(network, &reaches) {
            self.wanted.extend(crossing.link);
            for (domain, mut node) in crossing.ends {
                self.nodes.insert(node);
                while let Some(&(_, Some((previous, link)))) =
                    reaches[domain.index()].found.get(&node)
                {
                    self.wanted.push(link);
                    self.nodes.insert(previous);
                    node = previous;
                }
            }
        }
        let share = OVERVIEW.div_ceil(reaches.len().max(1));
        for reach in &reaches {
            let mut taken = reach.order.iter().filter(|node| self.nodes.contains(node)).count();
            for &node in &reach.order {
                if taken < share && self.nodes.insert(node) {
                    taken += 1;
                    self.wanted.extend(reach.found[&node].1.map(|(_, link)| link));
                }
            }
        }
    }

    /// Adds the wanted links, and then others among the nodes taken until there are `most`.
    fn with_links(self, most: usize) -> Selection {
        let Self { network, disclosure, nodes, wanted, .. } = &self;
        let ends = |id: LinkId| {
            let link = network.link(id);
            (link.from.min(link.to), link.from.max(link.to))
        };
        let is_drawable = |id: &LinkId| {
            let (a, b) = ends(*id);
            disclosure.shows_link(*id) && nodes.contains(&a) && nodes.contains(&b)
        };
        let mut links: BTreeSet<LinkId> = wanted.iter().copied().filter(is_drawable).collect();
        let mut others: Vec<LinkId> = disclosure.links().filter(is_drawable).collect();
        others.retain(|&id| self.is_in_corridor(id));
        others.sort_by_key(|&id| network.link(id).domain.is_none());
        let mut parallel: FxHashMap<(NodeId, NodeId), usize> = FxHashMap::default();
        for id in others {
            let count = parallel.entry(ends(id)).or_default();
            *count += 1;
            if links.len() < most && *count <= MOST_PARALLEL {
                links.insert(id);
            }
        }
        Selection { nodes: self.nodes, links }
    }
}

/// A breadth-first search of one domain from its best connected node.
struct Reach {
    order: Vec<NodeId>,
    /// Each node's distance in hops, and the step toward the hub.
    found: FxHashMap<NodeId, (usize, Option<(NodeId, LinkId)>)>,
}

impl Reach {
    /// Boundary nodes farther than this from the hub are drawn without the way there.
    const DEPTH: usize = 4;

    fn from_hub(network: &Network, domain: DomainId, inside: &[Vec<(NodeId, LinkId)>]) -> Self {
        let by_degree = |node: &NodeId| Reverse(inside[node.index()].len());
        let hub = network.domain(domain).nodes.iter().copied().min_by_key(by_degree);
        let mut reach = Self { order: Vec::new(), found: FxHashMap::default() };
        reach.found.extend(hub.map(|hub| (hub, (0, None))));
        let mut queue: VecDeque<NodeId> = hub.into_iter().collect();
        while let Some(node) = queue.pop_front() {
            reach.order.push(node);
            let depth = reach.found[&node].0;
            if depth >= Self::DEPTH && reach.order.len() > OVERVIEW {
                continue;
            }
            let mut steps = inside[node.index()].clone();
            steps.sort_by_key(|(next, _)| by_degree(next));
            for (next, link) in steps {
                if network.link(link).domain == Some(domain) && !reach.found.contains_key(&next) {
                    reach.found.insert(next, (depth + 1, Some((node, link))));
                    queue.push_back(next);
                }
            }
        }
        reach
    }
}

/// A way from one domain into another: over a link, or at an ABR.
pub struct Crossing {
    pub ends: [(DomainId, NodeId); 2],
    pub link: Option<LinkId>,
}

impl Crossing {
    pub fn all(network: &Network) -> Vec<Self> {
        let mut all = Vec::new();
        let mut add = |from: NodeId, to: NodeId, link| {
            for &a in &network.node(from).domains {
                for &b in network.node(to).domains.iter().filter(|&&b| from != to || a < b) {
                    let mut ends = [(a, from), (b, to)];
                    ends.sort_unstable();
                    all.push(Self { ends, link });
                }
            }
        };
        for node in (0..network.nodes.len()).map(NodeId::new) {
            add(node, node, None);
        }
        for (index, link) in network.links.iter().enumerate() {
            if link.domain.is_none() {
                add(link.from, link.to, Some(LinkId::new(index)));
            }
        }
        all
    }

    pub fn domains(&self) -> [DomainId; 2] {
        self.ends.map(|(domain, _)| domain)
    }
}

/// For each pair of adjacent domains, the crossing that lies nearest to their hubs.
fn nearest_crossings(network: &Network, reaches: &[Reach]) -> Vec<Crossing> {
    let depth = |&(domain, node): &(DomainId, NodeId)| {
        reaches[domain.index()].found.get(&node).map_or(OVERVIEW, |&(depth, _)| depth)
    };
    let mut all = Crossing::all(network);
    all.sort_by_cached_key(|it| (it.domains(), it.ends.iter().map(depth).sum::<usize>()));
    all.dedup_by_key(|crossing| crossing.domains());
    all
}
