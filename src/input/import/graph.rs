//! One file's network in its own terms, before names, metrics and domains are settled.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::{IpAddr, Ipv4Addr};

use super::notes::Notes;
use super::source::{Place, Result};
use crate::input::shown;
use crate::input::writer::NamedTags;
use crate::model::{Bandwidth, Micros, Position};

#[derive(Debug, Default)]
pub struct Graph {
    pub name: Option<String>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub demands: Vec<Demand>,
    pub notes: Notes,
    by_id: HashMap<String, usize>,
}

#[derive(Debug, Default)]
pub struct Vertex {
    /// How the file's edges refer to it.
    pub id: String,
    /// What it is called, where the format has more than an id.
    pub label: Option<String>,
    pub router_id: Option<Ipv4Addr>,
    pub position: Option<Position>,
    /// Its values of the attribute that `--split-by` names.
    pub groups: Vec<String>,
    pub owner: Owner,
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
    pub delay: Option<Micros>,
    pub km: Option<f64>,
    pub tags: NamedTags,
    /// The interfaces at `from` and at `to`, which tell parallel arcs apart.
    pub local: Option<IpAddr>,
    pub remote: Option<IpAddr>,
}

#[derive(Debug)]
pub struct Demand {
    pub name: Option<String>,
    pub from: usize,
    pub to: usize,
    pub bandwidth: Bandwidth,
    pub max_hops: Option<u32>,
}

impl Vertex {
    pub fn new(id: &str) -> Self {
        Self { id: id.to_owned(), ..Self::default() }
    }

    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }
}

impl Edge {
    /// Equal for two edges that a path computation could not tell apart.
    pub fn values(&self) -> impl Hash + Eq + use<> {
        let numbers = [self.metric, self.igp_metric, self.km].map(|value| value.map(f64::to_bits));
        (numbers, self.bandwidth, self.delay, self.tags.clone())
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
