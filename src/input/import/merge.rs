//! The files' graphs as one set of nodes and domains. A router id names one node in all files.

use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;

use petgraph::unionfind::UnionFind;

use super::graph::{Edge, Graph, Owner, Vertex};
use super::names::make_unique;
use super::notes::{Notes, a_few};
use super::pairing::{Origin, Pair};
use super::source::{ImportError, Result};
use super::{Input, Options};
use crate::input::shown;
use crate::input::writer::{DemandEntry, DomainEntry, NodeEntry, NodeIndex, TopologyFile};

#[derive(Default)]
pub struct Merged {
    /// Everything but the links.
    pub topology: TopologyFile,
    /// Between the topology's nodes.
    pub edges: Vec<(Edge, Origin)>,
    /// The domains of each node; never none.
    pub homes: Vec<Vec<usize>>,
    /// Each node's name in its own file.
    pub own_names: Vec<String>,
    domain_by_name: HashMap<String, usize>,
    node_by_router_id: HashMap<Ipv4Addr, usize>,
    members: HashSet<(usize, usize)>,
}

pub fn merge(
    inputs: &[Input],
    graphs: Vec<Graph>,
    options: &Options,
    notes: &mut Notes,
) -> Result<Merged> {
    let mut merged = Merged::default();
    let names = domain_names(inputs, &graphs)?;
    merged.topology.name =
        options.name.clone().or_else(|| (names.len() == 1).then(|| names[0].clone()));
    // Each file's own routers first: only then is it known which neighbours are missing.
    let mut nodes = Vec::new();
    for (graph, name) in graphs.iter().zip(&names) {
        let own = |vertex: &Vertex| {
            (vertex.owner == Owner::ThisNetwork).then(|| merged.add_own(vertex, name, notes))
        };
        nodes.push(graph.vertices.iter().map(own).collect::<Vec<_>>());
    }
    for ((graph, name), nodes) in graphs.into_iter().zip(&names).zip(nodes) {
        let nodes = graph.vertices.iter().zip(nodes);
        let nodes: Vec<_> = nodes
            .map(|(vertex, node)| node.unwrap_or_else(|| merged.add_neighbour(vertex, notes)))
            .collect();
        let origin = Origin::File(merged.domain_by_name.get(name).copied());
        for edge in graph.edges {
            merged
                .edges
                .push((Edge { from: nodes[edge.from], to: nodes[edge.to], ..edge }, origin));
        }
        merged.topology.demands.extend(graph.demands.into_iter().map(|demand| DemandEntry {
            name: demand.name,
            from: nodes[demand.from] as NodeIndex,
            to: nodes[demand.to] as NodeIndex,
            bandwidth: demand.bandwidth,
            max_hops: demand.max_hops,
        }));
    }
    merged.check_shared_nodes()?;
    merged.settle_names(options.prefix, notes);
    Ok(merged)
}

fn domain_names(inputs: &[Input], graphs: &[Graph]) -> Result<Vec<String>> {
    let name = |(input, graph): (&Input, &Graph)| {
        let known = [&input.domain, &input.default_domain, &graph.name].into_iter().flatten();
        known.map(|name| name.trim()).find(|name| !name.is_empty()).unwrap_or("network").to_owned()
    };
    let mut names: Vec<_> = inputs.iter().zip(graphs).map(name).collect();
    let mut ordered: Vec<_> = names.iter_mut().zip(inputs).collect();
    ordered.sort_by_key(|(_, input)| input.domain.is_none());
    let (mut by_rank, inputs): (Vec<_>, Vec<_>) = ordered.into_iter().unzip();
    let renamed = make_unique(&mut by_rank);
    match renamed.iter().find_map(|&at| inputs[at].domain.as_ref()) {
        Some(twice) => Err(ImportError::Together(format!(
            "two files are given the domain {}; each file is a domain of its own",
            shown(twice)
        ))),
        None => Ok(names),
    }
}

impl Merged {
    fn add_own(&mut self, vertex: &Vertex, file_domain: &str, notes: &mut Notes) -> usize {
        let node = match self.known(vertex) {
            Some(node) => {
                notes.count_example("routers in several files, made ABRs", vertex.name());
                node
            }
            None => self.add_node(vertex),
        };
        if vertex.groups.is_empty() {
            self.put(node, file_domain);
        }
        for group in &vertex.groups {
            self.put(node, group);
        }
        node
    }

    fn add_neighbour(&mut self, vertex: &Vertex, notes: &mut Notes) -> usize {
        let asn = if let Owner::Neighbour(asn) = vertex.owner { asn } else { None };
        if let Some(node) = self.known(vertex) {
            for &home in &self.homes[node] {
                let domain = &mut self.topology.domains[home];
                domain.asn = domain.asn.or(asn.filter(|&asn| asn != 0));
            }
            notes.count_example("remote ASBRs found in another file", vertex.name());
            return node;
        }
        let node = self.add_node(vertex);
        self.put(node, &asn.map_or("external".to_owned(), |asn| format!("AS{asn}")));
        notes.count_example("remote ASBRs put in a domain for their AS", vertex.name());
        node
    }

    fn known(&self, vertex: &Vertex) -> Option<usize> {
        self.node_by_router_id.get(&vertex.router_id?).copied()
    }

    fn add_node(&mut self, vertex: &Vertex) -> usize {
        let (node, Vertex { router_id, position, .. }) = (self.topology.nodes.len(), vertex);
        let name = vertex.name().to_owned();
        self.node_by_router_id.extend(router_id.map(|id| (id, node)));
        self.own_names.push(name.clone());
        self.topology.nodes.push(NodeEntry {
            name,
            router_id: router_id.map(Into::into),
            position: *position,
            ..NodeEntry::default()
        });
        self.homes.push(Vec::new());
        node
    }

    fn put(&mut self, node: usize, name: &str) {
        let domains = &mut self.topology.domains;
        let domain = *self.domain_by_name.entry(name.to_owned()).or_insert_with(|| {
            domains.push(numbered_domain(name));
            domains.len() - 1
        });
        if self.members.insert((node, domain)) {
            self.homes[node].push(domain);
            domains[domain].nodes.push(node as NodeIndex);
        }
    }

    fn check_shared_nodes(&self) -> Result<()> {
        for (node, homes) in self.topology.nodes.iter().zip(&self.homes) {
            let domains = homes.iter().map(|&home| &self.topology.domains[home]);
            let mut ases = domains.filter(|domain| domain.asn.is_some());
            if let Some(first) = ases.next()
                && let Some(second) = ases.find(|domain| domain.asn != first.asn)
            {
                let [node, first, second] =
                    [&node.name, &first.name, &second.name].map(|n| shown(n));
                return Err(ImportError::Together(format!(
                    "node {node} is in both {first} and {second}, which are different ASes; \
                     only the areas of one AS share nodes"
                )));
            }
        }
        Ok(())
    }

    fn settle_names(&mut self, prefix_all: bool, notes: &mut Notes) {
        let mut uses: HashMap<&str, usize> = HashMap::new();
        for name in &self.own_names {
            *uses.entry(name).or_default() += 1;
        }
        for (node, homes) in self.topology.nodes.iter_mut().zip(&self.homes) {
            if prefix_all || uses[&*node.name] > 1 {
                node.name = format!("{}/{}", self.topology.domains[homes[0]].name, node.name);
                if !prefix_all {
                    notes.count_example("names in several files, given their domain", &node.name);
                }
            }
        }
        let mut names: Vec<_> = self.topology.nodes.iter_mut().map(|node| &mut node.name).collect();
        for renamed in make_unique(&mut names) {
            notes.count_example("repeated names numbered", names[renamed]);
        }
    }

    pub fn shared_domain(&self, first: usize, second: usize) -> Option<usize> {
        let mut ends = [first, second];
        ends.sort_by_key(|&end| self.homes[end].len());
        self.homes[ends[0]].iter().copied().find(|&home| self.members.contains(&(ends[1], home)))
    }

    /// The domain to list a link under: its own file's, if it can; `None` between domains.
    pub fn domain_of(&self, link: &Pair) -> Option<usize> {
        let (from, to) = (link.forward.from, link.forward.to);
        let holds =
            |home| self.members.contains(&(from, home)) && self.members.contains(&(to, home));
        match link.origin {
            Origin::File(Some(own)) if holds(own) => Some(own),
            _ => self.shared_domain(from, to),
        }
    }

    /// Says so if some nodes or domains can never reach the others.
    pub fn note_separate_parts(&self, notes: &mut Notes) {
        let mut nodes = UnionFind::new(self.topology.nodes.len());
        let joins =
            self.topology.every_link().filter(|link| nodes.union(link.from, link.to)).count();
        if let parts @ 2.. = self.topology.nodes.len() - joins {
            notes.state(&format!("parts with no link between them: {parts}"));
        }
        let ends = self.topology.links.iter().flat_map(|link| [link.from, link.to]);
        let borders = ends.map(|node| &self.homes[node as usize]);
        let abrs = self.homes.iter().filter(|homes| homes.len() > 1);
        let joined: HashSet<_> = borders.chain(abrs).flatten().collect();
        let domains = self.topology.domains.iter().enumerate();
        let alone: Vec<_> = domains.filter(|(index, _)| !joined.contains(index)).collect();
        if self.topology.domains.len() > 1 && !alone.is_empty() {
            let names = a_few(alone.iter().map(|(_, domain)| &*domain.name));
            notes.state(&format!("domains joined to no other (--peerings, --near): {names}"));
        }
    }
}

/// A domain called `AS65001`, `area0` or `area0.0.0.1` has that number.
fn numbered_domain(name: &str) -> DomainEntry {
    let lower = name.to_ascii_lowercase();
    let after = |word| Some(lower.strip_prefix(word)?.trim_start_matches(['-', '_', ' ']));
    let asn = after("as").and_then(|number| number.parse().ok()).filter(|&asn| asn != 0);
    let area = after("area").and_then(|number| {
        number.parse().ok().or_else(|| number.parse().ok().map(Ipv4Addr::to_bits))
    });
    DomainEntry { name: name.to_owned(), asn, area, ..DomainEntry::default() }
}
