//! The graph to be drawn, before anything has a place.

use std::collections::{BTreeMap, BTreeSet};

use super::disclosure::{Disclosure, Role};
use super::lettering::shortened;
use super::routes::drawn_paths;
use super::thinning::{self, Crossing};
use crate::model::{
    ArcId, DomainId, Domains, LinkId, Metric, Network, NodeId, Over, Path, Position,
};
use crate::report::Report;
use crate::report::words::counted;

/// A large network of more domains than this, drawn alone, shows each as one box.
const MOST_REGIONS: usize = 12;
const MOST_DOMAIN_BOXES: usize = 150;
const LONGEST_NAME: usize = 24;

pub struct Vertex {
    /// `None` where the vertex stands for a whole domain.
    pub node: Option<NodeId>,
    pub label: String,
    /// What pointing at it shows.
    pub description: String,
    pub role: Role,
    pub domains: Domains,
    pub position: Option<Position>,
    /// Whether an answer passes it.
    pub is_on_path: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    Link(LinkId),
    /// Hops of an answer that are hidden or left out. Only the answer's own line shows it.
    Gap,
    /// Two domains, each drawn as one vertex, are adjacent.
    Adjacency,
}

pub struct Edge {
    /// For a link, its `from` and its `to`.
    pub ends: [usize; 2],
    pub tie: Tie,
}

impl Edge {
    pub fn link(&self) -> Option<LinkId> {
        if let Tie::Link(link) = self.tie { Some(link) } else { None }
    }
}

/// The part of a path between two vertices that follow each other on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DrawnLeg {
    pub from: usize,
    pub to: usize,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Span {
    /// The link that is this edge.
    Edge(usize),
    /// A loose hop or a path key.
    Hidden(Over),
    /// This many hops that the picture leaves out.
    Skipped(usize),
}

impl DrawnLeg {
    pub fn edge(self) -> Option<usize> {
        if let Span::Edge(edge) = self.span { Some(edge) } else { None }
    }
}

#[derive(Default)]
pub struct Sketch {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// The vertices of each domain that has any.
    pub members: BTreeMap<DomainId, Vec<usize>>,
    /// The source, which belongs on the left, and then what belongs on the right.
    pub poles: Vec<usize>,
    /// The vertices along the first answer.
    pub spine: Vec<usize>,
    /// A sentence on what was left out for the sake of legibility.
    pub omission: Option<String>,
    vertex_of: BTreeMap<NodeId, usize>,
    edge_of: BTreeMap<LinkId, usize>,
}

impl Sketch {
    pub fn new(network: &Network, reports: &[Report], disclosure: &Disclosure) -> Self {
        if reports.is_empty()
            && network.domains.len() > MOST_REGIONS
            && !thinning::fits_whole(network, reports, disclosure)
        {
            return Self::domain_map(network, disclosure);
        }
        let selection = thinning::select(network, reports, disclosure);
        let mut sketch = Self::default();
        for (index, &node) in selection.nodes.iter().enumerate() {
            sketch.vertex_of.insert(node, index);
            sketch.vertices.push(vertex(network, node, disclosure.role(node)));
            for &domain in &network.node(node).domains {
                sketch.members.entry(domain).or_default().push(index);
            }
        }
        for (index, &id) in selection.links.iter().enumerate() {
            let link = network.link(id);
            let ends = [link.from, link.to].map(|end| sketch.vertex_of[&end]);
            sketch.edge_of.insert(id, index);
            sketch.edges.push(Edge { ends, tie: Tie::Link(id) });
        }
        sketch.omission = sketch.omission(network, disclosure);
        sketch.add_gaps(reports);
        for node in reports.iter().flat_map(drawn_paths).flat_map(|path| path.nodes()) {
            if let Some(vertex) = sketch.vertex_of(node) {
                sketch.vertices[vertex].is_on_path = true;
            }
        }
        match reports.first() {
            Some(report) => sketch.follow(report),
            None if sketch.omission.is_none() => sketch.guess_poles(network),
            None => {}
        }
        sketch
    }

    pub fn vertex_of(&self, node: NodeId) -> Option<usize> {
        self.vertex_of.get(&node).copied()
    }

    pub fn edge_of(&self, link: LinkId) -> Option<usize> {
        self.edge_of.get(&link).copied()
    }

    /// As much of `path` as lies between vertices.
    pub fn legs(&self, path: &Path) -> Vec<DrawnLeg> {
        let mut legs = Vec::new();
        let (mut last, mut hops) = (self.vertex_of(path.start), 0);
        for hop in &path.hops {
            hops += 1;
            let Some(to) = self.vertex_of(hop.node) else { continue };
            let span = match hop.arc().map(|arc| self.edge_of(arc.link())) {
                Some(Some(edge)) => Span::Edge(edge),
                None if hops == 1 => Span::Hidden(hop.over),
                _ => Span::Skipped(hops),
            };
            legs.extend(last.map(|from| DrawnLeg { from, to, span }));
            (last, hops) = (Some(to), 0);
        }
        legs
    }

    fn add_gaps(&mut self, reports: &[Report]) {
        let legs = reports.iter().flat_map(drawn_paths).flat_map(|path| self.legs(path));
        let gaps: BTreeSet<[usize; 2]> = legs
            .filter(|leg| !matches!(leg.span, Span::Edge(_)))
            .map(|leg| [leg.from.min(leg.to), leg.from.max(leg.to)])
            .collect();
        self.edges.extend(gaps.into_iter().map(|ends| Edge { ends, tie: Tie::Gap }));
    }

    fn follow(&mut self, report: &Report) {
        let (request, paths) = (report.request, drawn_paths(report));
        let ends = request.sources[..1].iter().chain(&request.destinations);
        self.poles = ends.filter_map(|end| self.vertex_of(end.node)).collect();
        let nodes = paths.iter().take(1).flat_map(|path| path.nodes());
        self.spine = nodes.filter_map(|node| self.vertex_of(node)).collect();
    }

    /// Files tend to start where their paths do, and to end likewise.
    fn guess_poles(&mut self, network: &Network) {
        let listed = network.domains.iter().flat_map(|domain| &domain.nodes);
        let listed: Vec<usize> = listed.filter_map(|&node| self.vertex_of(node)).collect();
        let inner = || listed.iter().filter(|&&it| self.vertices[it].role == Role::Inner);
        if let Some((&first, &last)) = inner().next().zip(inner().next_back())
            && self.vertices[first].domains != self.vertices[last].domains
        {
            self.poles = vec![first, last];
        }
    }

    /// What a confidential domain withholds is not counted, as its size is its own affair.
    fn omission(&self, network: &Network, disclosure: &Disclosure) -> Option<String> {
        let peopled = network.domains.iter().filter(|domain| !domain.nodes.is_empty());
        // A LAN counts as one link, which is left out unless all its lines are drawn.
        let links: Vec<_> =
            disclosure.links().filter(|&it| network.first_of_whole_link(it) == it).collect();
        let is_drawn =
            |&link: &LinkId| network.whole_link(link).all(|it| self.edge_of(it).is_some());
        left_out([
            (self.vertices.len(), disclosure.nodes().count(), "node"),
            (links.iter().copied().filter(is_drawn).count(), links.len(), "link"),
            (self.members.len(), peopled.count(), "domain"),
        ])
    }

    fn domain_map(network: &Network, disclosure: &Disclosure) -> Self {
        let shown = network.domains.len().min(MOST_DOMAIN_BOXES);
        let vertices = network.domains[..shown].iter().enumerate().map(|(index, domain)| Vertex {
            node: None,
            label: shortened(&domain.name, LONGEST_NAME),
            description: match disclosure.is_closed(DomainId::new(index)) {
                true => format!("{}: confidential", domain.name),
                false => format!("{}: {}", domain.name, counted(domain.nodes.len(), "node")),
            },
            role: Role::Inner,
            domains: Domains::new(),
            position: None,
            is_on_path: false,
        });
        let adjacent: BTreeSet<[usize; 2]> = (Crossing::all(network).iter())
            .map(|crossing| crossing.domains().map(DomainId::index))
            .filter(|&[_, last]| last < shown)
            .collect();
        let edges = adjacent.iter().take(4 * MOST_DOMAIN_BOXES);
        let edges: Vec<Edge> = edges.map(|&ends| Edge { ends, tie: Tie::Adjacency }).collect();
        let rest = left_out([
            (shown, network.domains.len(), "domain"),
            (edges.len(), adjacent.len(), "line"),
        ]);
        let omission = format!(
            "Too large to show nodes: each mark is a domain, and a line joins adjacent ones. {}",
            rest.unwrap_or_default()
        );
        Self { vertices: vertices.collect(), edges, omission: Some(omission), ..Self::default() }
    }
}

/// Each count is how many are drawn, how many there are, and of what.
fn left_out<const N: usize>(counts: [(usize, usize, &str); N]) -> Option<String> {
    let parts: Vec<String> = (counts.iter().filter(|(drawn, all, _)| drawn < all))
        .map(|&(drawn, all, noun)| format!("{} of {}", all - drawn, counted(all, noun)))
        .collect();
    (!parts.is_empty()).then(|| format!("Left out for legibility: {}.", parts.join(", ")))
}

fn vertex(network: &Network, id: NodeId, role: Role) -> Vertex {
    let node = network.node(id);
    let domains: Vec<&str> = node.domains.iter().map(|&it| &*network.domain(it).name).collect();
    // The region already says `AS1`, so `AS1/Paris` is labelled `Paris`.
    let local = match domains[..] {
        [domain] => node.name.strip_prefix(domain).and_then(|rest| rest.strip_prefix('/')),
        _ => None,
    };
    Vertex {
        node: Some(id),
        label: shortened(local.filter(|it| !it.is_empty()).unwrap_or(&node.name), LONGEST_NAME),
        description: format!("{} ({}) in {}", node.name, node.router_id, domains.join(" and ")),
        role,
        domains: node.domains.clone(),
        position: node.position,
        is_on_path: false,
    }
}

/// The number on a link, for each direction that it has.
pub fn weights(network: &Network, link: LinkId, metric: Metric) -> [Option<String>; 2] {
    let forward = ArcId::forward(link);
    [forward, forward.reversed()].map(|arc| {
        network.te(arc).map(|te| match metric {
            Metric::Delay => te.delay.to_string(),
            _ => te.metrics(metric).cost.to_string(),
        })
    })
}
