//! The files' graphs as one set of nodes and domains. A router id names one node in all files.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use petgraph::unionfind::UnionFind;

use super::Options;
use super::graph::{Domain, Edge, Graph, Lan, Owner, Vertex};
use super::names::make_unique;
use super::notes::{Notes, a_few};
use super::pairing::{Origin, PendingLink};
use super::source::{ImportError, Result};
use crate::input::writer::{DemandEntry, DomainEntry, NodeEntry, NodeIndex, TopologyFile};
use crate::input::{limits, shown};
use crate::model::{self, DomainId, NodeSr, interface_index};

#[derive(Default)]
pub struct Merged {
    /// Everything but the links and LANs.
    pub topology: TopologyFile,
    /// Between the topology's nodes.
    pub edges: Vec<(Edge, Origin)>,
    /// Each with its domain.
    pub lans: Vec<(Lan, usize)>,
    /// The domains of each node; never none.
    pub homes: Vec<Vec<usize>>,
    /// Each node's name in its own file.
    pub own_names: Vec<String>,
    domain_by_name: HashMap<String, usize>,
    node_by_router_id: HashMap<IpAddr, usize>,
    members: HashSet<(usize, usize)>,
}

pub fn merge(mut graphs: Vec<Graph>, options: &Options, notes: &mut Notes) -> Result<Merged> {
    let mut merged = Merged::default();
    make_domain_names_unique(&mut graphs)?;
    // Each file's own routers first: only then is it known which neighbours are missing.
    let mut nodes = Vec::new();
    for graph in &graphs {
        if options.split_by.is_none() {
            graph.domains.iter().for_each(|domain| merged.add_domain(domain));
        }
        let own = |vertex: &Vertex| {
            let is_own = vertex.owner == Owner::ThisNetwork;
            is_own.then(|| merged.add_own(vertex, &graph.domains, notes))
        };
        nodes.push(graph.vertices.iter().map(own).collect::<Vec<_>>());
    }
    for (graph, nodes) in graphs.into_iter().zip(nodes) {
        let nodes = graph.vertices.iter().zip(nodes);
        let nodes: Vec<_> = nodes
            .map(|(vertex, node)| node.unwrap_or_else(|| merged.add_neighbour(vertex, notes)))
            .collect();
        let places = graph.domains.iter().map(|domain| merged.domain_by_name.get(&domain.name));
        let places: Vec<_> = places.map(Option::<&usize>::copied).collect();
        let place = |domain: DomainId| places[domain.index()].map(DomainId::new);
        for mut edge in graph.edges {
            edge.renumber(&nodes);
            edge.renumber_domains(place);
            let origin = Origin::File(places[edge.domain]);
            merged.edges.push((edge, origin));
        }
        for mut lan in graph.lans {
            lan.renumber(&nodes);
            lan.members.iter_mut().for_each(|member| member.edge.renumber_domains(place));
            let domain = merged.domain_of_lan(&lan, places[lan.members[0].edge.domain])?;
            merged.lans.push((lan, domain));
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
    merged.check_lan_sizes()?;
    merged.settle_addresses(notes);
    merged.settle_names(options.prefix, notes);
    Ok(merged)
}

fn make_domain_names_unique(graphs: &mut [Graph]) -> Result<()> {
    let mut domains: Vec<_> = graphs.iter_mut().flat_map(|graph| &mut graph.domains).collect();
    domains.sort_by_key(|domain| !domain.is_given);
    let mut given = HashSet::new();
    if let Some(twice) =
        domains.iter().find(|domain| domain.is_given && !given.insert(&domain.name))
    {
        return Err(ImportError::Together(format!(
            "two files are given the domain {}; each file is a domain of its own",
            shown(&twice.name)
        )));
    }
    make_unique(&mut domains.into_iter().map(|domain| &mut domain.name).collect::<Vec<_>>());
    Ok(())
}

/// Whether a topology can give `address` to a router, as it is written.
fn is_host(address: IpAddr) -> bool {
    !address.is_unspecified()
        && interface_index(address).is_none()
        && address.to_canonical() == address
}

impl Merged {
    fn add_domain(&mut self, domain: &Domain) {
        let Domain { name, asn, area, .. } = domain;
        let domains = &mut self.topology.domains;
        self.domain_by_name.insert(name.clone(), domains.len());
        domains.push(DomainEntry {
            name: name.clone(),
            asn: *asn,
            area: *area,
            ..DomainEntry::default()
        });
    }

    fn add_own(&mut self, vertex: &Vertex, domains: &[Domain], notes: &mut Notes) -> usize {
        let node = match self.known(vertex) {
            Some(node) => {
                notes.count_example("routers in several files, made ABRs", vertex.name());
                node
            }
            None => self.add_node(vertex),
        };
        let entry = &mut self.topology.nodes[node];
        entry.overload |= vertex.overload;
        entry.position = entry.position.or(vertex.position);
        entry.msd = entry.msd.or(vertex.msd);
        entry.addresses.extend(&vertex.addresses);
        match (&vertex.groups[..], &vertex.domains[..]) {
            ([], []) => self.put(node, &domains[0].name, None),
            ([], own) => {
                for (listing, &domain) in own.iter().enumerate() {
                    self.put(node, &domains[domain].name, vertex.sr.get(listing));
                }
            }
            (groups, _) => groups.iter().for_each(|it| self.put(node, it, vertex.sr.first())),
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
        self.put(node, &asn.map_or("external".to_owned(), |asn| format!("AS{asn}")), None);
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
            router_id: *router_id,
            position: *position,
            ..NodeEntry::default()
        });
        self.homes.push(Vec::new());
        node
    }

    fn put(&mut self, node: usize, name: &str, sr: Option<&NodeSr>) {
        if !self.domain_by_name.contains_key(name) {
            self.add_domain(&Domain::named(name.to_owned(), false));
        }
        let domain = self.domain_by_name[name];
        if self.members.insert((node, domain)) {
            self.homes[node].push(domain);
            self.topology.domains[domain].nodes.push(node as NodeIndex);
            self.topology.nodes[node].sr.extend(sr.map(|&sr| (DomainId::new(domain), sr)));
        }
    }

    /// Its own domain, or after `--split-by` one that holds all its members.
    fn domain_of_lan(&self, lan: &Lan, own: Option<usize>) -> Result<usize> {
        let holds_all = |&home: &usize| {
            lan.members.iter().all(|member| self.members.contains(&(member.edge.from, home)))
        };
        let homes = self.homes[lan.members[0].edge.from].iter().copied();
        own.into_iter().chain(homes).find(holds_all).ok_or_else(|| {
            let name = shown(&lan.name);
            ImportError::Together(format!(
                "--split-by parts the members of {name}; a LAN lies within one domain"
            ))
        })
    }

    fn check_lan_sizes(&self) -> Result<()> {
        let mut pairs = 0;
        for (Lan { name, members }, _) in &self.lans {
            pairs += model::Lan::pairs(members.len());
            if members.len() > limits::LAN_MEMBERS || pairs > limits::LAN_PAIRS {
                return Err(ImportError::Together(format!(
                    "{} has {} members; the limits are {} on a LAN, and {} pairs of members on all",
                    shown(name),
                    members.len(),
                    limits::LAN_MEMBERS,
                    limits::LAN_PAIRS
                )));
            }
        }
        Ok(())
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

    /// Leaves each node the further addresses that are its own alone, and that no link has.
    fn settle_addresses(&mut self, notes: &mut Notes) {
        let mut owners = HashMap::new();
        for (node, entry) in self.topology.nodes.iter_mut().enumerate() {
            let mut seen = HashSet::new();
            entry
                .addresses
                .retain(|&it| is_host(it) && Some(it) != entry.router_id && seen.insert(it));
            for &address in &entry.addresses {
                let owner = self.node_by_router_id.get(&address).copied().or(Some(node));
                owners.entry(address).or_insert(owner).take_if(|owner| *owner != node);
            }
        }
        if owners.is_empty() {
            return;
        }
        let members = self.lans.iter().flat_map(|(lan, _)| &lan.members).map(|it| &it.edge);
        for edge in self.edges.iter().map(|(edge, _)| edge).chain(members) {
            [edge.local, edge.remote].iter().flatten().for_each(|it| _ = owners.remove(it));
        }
        for entry in &mut self.topology.nodes {
            for address in entry.addresses.iter().filter(|it| owners.get(it) == Some(&None)) {
                let why = "addresses dropped, as several routers advertise them";
                notes.count_example(why, &address.to_string());
            }
            entry.addresses.retain(|address| matches!(owners.get(address), Some(Some(_))));
        }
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
        make_unique(&mut self.lans.iter_mut().map(|(lan, _)| &mut lan.name).collect::<Vec<_>>());
    }

    pub fn shared_domain(&self, first: usize, second: usize) -> Option<usize> {
        let mut ends = [first, second];
        ends.sort_by_key(|&end| self.homes[end].len());
        self.homes[ends[0]].iter().copied().find(|&home| self.members.contains(&(ends[1], home)))
    }

    /// The domain to list a link under: its own file's, if it can; `None` between domains.
    pub fn domain_of(&self, link: &PendingLink) -> Option<usize> {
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
        let links = self.topology.every_link().map(|link| (link.from, link.to));
        let lans = self.topology.every_lan().flat_map(|lan| lan.members.windows(2));
        let pairs = links.chain(lans.map(|pair| (pair[0].node, pair[1].node)));
        let joins = pairs.filter(|&(first, second)| nodes.union(first, second)).count();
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
