//! One file's network in its own terms, before names, metrics and domains are settled.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::IpAddr;

use super::names::numbers_in;
use super::notes::Notes;
use super::source::{Place, Result};
use crate::input::shown;
use crate::input::writer::NamedTags;
use crate::model::{Bandwidth, DomainId, Micros, MplsLabel, NodeSr, Position, Routing};

#[derive(Debug, Default)]
pub struct Graph {
    pub name: Option<String>,
    /// A file has one, but routers' databases may have several. It is empty until they are named.
    pub domains: Vec<Domain>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub lans: Vec<Lan>,
    pub demands: Vec<Demand>,
    pub notes: Notes,
    by_id: HashMap<String, usize>,
}

#[derive(Debug)]
pub struct Domain {
    pub name: String,
    /// Whether the user chose the name, which may then not be changed to make it unique.
    pub is_given: bool,
    pub asn: Option<u32>,
    pub area: Option<u32>,
}

#[derive(Debug, Default)]
pub struct Vertex {
    /// How the file's edges refer to it.
    pub id: String,
    /// What it is called, where the format has more than an id.
    pub label: Option<String>,
    pub router_id: Option<IpAddr>,
    /// All that it claims as its own. They may repeat, and include its router id.
    pub addresses: Vec<IpAddr>,
    pub position: Option<Position>,
    /// Its values of the attribute that `--split-by` names.
    pub groups: Vec<String>,
    /// Its places in the graph's `domains`. If this is empty, it is in the first.
    pub domains: Vec<usize>,
    pub owner: Owner,
    pub overload: bool,
    /// One for each of `domains`, or none.
    pub sr: Vec<NodeSr>,
    pub msd: Option<u32>,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    #[default]
    ThisNetwork,
    /// A border router of a neighbour, with that neighbour's AS number if it is known.
    Neighbour(Option<u32>),
}

#[derive(Debug, Default, Clone)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub directed: bool,
    pub metric: Option<f64>,
    pub igp_metric: Option<f64>,
    pub bandwidth: Option<Bandwidth>,
    /// What may be reserved in all, where a router says that less than this is left.
    pub capacity: Option<Bandwidth>,
    pub delay: Option<Micros>,
    pub km: Option<f64>,
    pub tags: NamedTags,
    /// The interfaces at `from` and at `to`, which tell parallel arcs apart.
    pub local: Option<IpAddr>,
    pub remote: Option<IpAddr>,
    pub adj_sid: Option<MplsLabel>,
    /// `None` is [`Routing::USUAL`]. It numbers domains as the graph does.
    pub routing: Option<Box<Routing>>,
    /// Its place in the graph's `domains`.
    pub domain: usize,
}

#[derive(Debug)]
pub struct Lan {
    pub name: String,
    pub members: Vec<LanMember>,
}

#[derive(Debug)]
pub struct LanMember {
    /// The way from the member to any other. Both its ends are the member.
    pub edge: Edge,
    /// Its label toward each other member that it has one for.
    pub adj_sids: Vec<(usize, MplsLabel)>,
}

#[derive(Debug)]
pub struct Demand {
    pub name: Option<String>,
    pub from: usize,
    pub to: usize,
    pub bandwidth: Bandwidth,
    pub max_hops: Option<u32>,
}

impl Domain {
    /// It has the AS number or the area that its name states.
    pub fn named(name: String, is_given: bool) -> Self {
        let (asn, area) = numbers_in(&name);
        Self { name, is_given, asn, area }
    }
}

impl Vertex {
    pub fn new(id: &str) -> Self {
        Self { id: id.to_owned(), ..Self::default() }
    }

    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }
}

impl Lan {
    /// Replaces each vertex `v` with `numbers[v]`.
    pub fn renumber(&mut self, numbers: &[usize]) {
        for member in &mut self.members {
            member.edge.renumber(numbers);
            member.adj_sids.iter_mut().for_each(|(to, _)| *to = numbers[*to]);
        }
    }
}

impl Edge {
    /// Replaces each vertex `v` with `numbers[v]`.
    pub fn renumber(&mut self, numbers: &[usize]) {
        (self.from, self.to) = (numbers[self.from], numbers[self.to]);
    }

    /// Gives the domains that it is also in their new numbers, and forgets those that have none.
    pub fn renumber_domains(&mut self, number: impl Fn(DomainId) -> Option<DomainId>) {
        if let Some(Routing { also_in, .. }) = self.routing.as_deref_mut() {
            *also_in =
                also_in.iter().filter_map(|&(it, metric)| Some((number(it)?, metric))).collect();
        }
    }

    /// Equal for two edges that a path computation could not tell apart.
    pub fn values(&self) -> impl Hash + Eq + use<> {
        let numbers = [self.metric, self.igp_metric, self.km].map(|value| value.map(f64::to_bits));
        (numbers, self.bandwidth, self.capacity, self.delay, self.tags.clone())
    }
}

impl Graph {
    pub fn add(&mut self, vertex: Vertex, place: Place) -> Result<usize> {
        let index = self.vertices.len();
        if self.by_id.insert(vertex.id.clone(), index).is_some() {
            return Err(place.error(format!("two nodes have the id {}", shown(&vertex.id))));
        }
        self.vertices.push(vertex);
        Ok(index)
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub fn find(&self, id: &str, place: Place) -> Result<usize> {
        self.get(id).ok_or_else(|| place.error(format!("no node has the id {}", shown(id))))
    }

    /// Drops every position: the file's coordinates are those of a drawing, not of the Earth.
    pub fn drop_positions(&mut self) {
        self.vertices.iter_mut().for_each(|vertex| vertex.position = None);
        self.notes.state("coordinates dropped, as they are not degrees on a map");
    }
}
