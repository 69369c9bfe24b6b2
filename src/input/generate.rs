//! Seeded synthetic topologies: rings with chords, joined in a chain, a grid or a mesh.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use super::writer::{
    DemandEntry, DomainEntry, LinkAttributes, LinkEntry, NodeEntry, NodeIndex, TopologyFile,
};
use crate::model::{Bandwidth, Micros, choice};

const MOST_NODES: u64 = 2_000_000;
const MOST_LINKS: u64 = 6_000_000;
const MOST_REQUESTS: u64 = 10_000_000;
const HIGHEST_METRIC: u32 = 100;
const LONGEST_DELAY_MS: u32 = 9;

choice! {
    /// Which domains are neighbours.
    Shape { Chain = "chain", Grid = "grid", Mesh = "mesh" }
}

choice! {
    /// What a domain is, and so how it meets its neighbours.
    Kind { Ases = "ases", Areas = "areas" }
}

/// Everything that decides the output. The counts of domains and nodes are at least 1, and
/// neither list is empty.
#[derive(Debug)]
pub struct Recipe {
    pub shape: Shape,
    pub kind: Kind,
    pub domains: u32,
    /// In each domain, without its ABRs.
    pub nodes: u32,
    /// Links beyond the ring, for each node.
    pub chords: f64,
    /// The links, or the ABRs, that join two neighbours.
    pub borders: u32,
    pub link_bandwidths: Vec<Bandwidth>,
    pub requests: u32,
    pub request_bandwidths: Vec<Bandwidth>,
    pub seed: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum GenerateError {
    #[error("that makes {count} {what}, and the limit is {limit}")]
    TooLarge { what: &'static str, count: u64, limit: u64 },
    #[error("a request needs two nodes and there is only one; add nodes or give --requests 0")]
    OneNode,
}

pub fn generate(recipe: &Recipe) -> Result<TopologyFile, GenerateError> {
    let own_nodes = u64::from(recipe.domains) * u64::from(recipe.nodes);
    within("nodes", own_nodes, MOST_NODES)?;
    within("requests", recipe.requests.into(), MOST_REQUESTS)?;
    if own_nodes == 1 && recipe.requests > 0 {
        return Err(GenerateError::OneNode);
    }
    let dice = Dice(ChaCha8Rng::seed_from_u64(recipe.seed));
    let mut generator = Generator { recipe, dice, topology: TopologyFile::default() };
    let neighbours = generator.neighbours();
    let borders = neighbours.len() as u64 * u64::from(recipe.borders);
    let (abrs, peerings) = if recipe.kind == Kind::Areas { (borders, 0) } else { (0, borders) };
    within("nodes", own_nodes + abrs, MOST_NODES)?;
    let inner_links = (own_nodes + 2 * abrs) as f64 * (1.0 + recipe.chords);
    within("links", peerings.saturating_add(inner_links as u64), MOST_LINKS)?;

    generator.add_domains();
    for &(first, second) in &neighbours {
        generator.join(first, second);
    }
    for domain in 0..generator.topology.domains.len() {
        generator.add_inner_links(domain);
    }
    generator.add_requests();
    name_opposite_links(&mut generator.topology);
    Ok(generator.topology)
}

/// Chance may join two nodes once from each end. An `id`, which is the name that the link would
/// have anyway, shows that this is not one link listed twice.
fn name_opposite_links(topology: &mut TopologyFile) {
    let TopologyFile { nodes, domains, links, .. } = topology;
    let mut counts: FxHashMap<_, u32> = FxHashMap::default();
    for link in domains.iter_mut().flat_map(|domain| &mut domain.links).chain(links) {
        let is_opposite = counts.contains_key(&(link.to, link.from));
        let count = counts.entry((link.from, link.to)).or_default();
        *count += 1;
        if is_opposite {
            let [from, to] = [link.from, link.to].map(|end| &nodes[end as usize].name);
            let ordinal = if *count == 1 { String::new() } else { format!("#{count}") };
            link.id = Some(format!("{from}-{to}{ordinal}").into());
        }
    }
}

fn within(what: &'static str, count: u64, limit: u64) -> Result<(), GenerateError> {
    if count > limit { Err(GenerateError::TooLarge { what, count, limit }) } else { Ok(()) }
}

struct Generator<'a> {
    recipe: &'a Recipe,
    dice: Dice,
    topology: TopologyFile,
}

impl Generator<'_> {
    fn neighbours(&mut self) -> BTreeSet<(u32, u32)> {
        let count = self.recipe.domains;
        let chain = (1..count).map(|next| (next - 1, next));
        match self.recipe.shape {
            Shape::Chain => chain.collect(),
            Shape::Grid => {
                let side = (count - 1).isqrt() + 1;
                let across = chain.filter(|(_, next)| next % side != 0);
                across.chain((side..count).map(|below| (below - side, below))).collect()
            }
            Shape::Mesh => {
                // A random tree keeps it connected; further pairs bring the mean to 3.5 neighbours.
                let mut pairs: BTreeSet<_> =
                    (1..count).map(|next| (self.dice.below(next), next)).collect();
                let count_wide = u64::from(count);
                let wanted = (count_wide * 7 / 4).min(count_wide * (count_wide - 1) / 2);
                while (pairs.len() as u64) < wanted {
                    let (first, second) = self.dice.two_below(count);
                    pairs.insert((first.min(second), first.max(second)));
                }
                pairs
            }
        }
    }

    fn add_domains(&mut self) {
        // The private AS numbers of RFC 6996: two bytes while they last, else four.
        let first_asn = if self.recipe.domains <= 1023 { 64_512 } else { 4_200_000_000 };
        for index in 0..self.recipe.domains {
            let (asn, area) = match self.recipe.kind {
                Kind::Ases => (first_asn + index, None),
                Kind::Areas => (first_asn, Some(index)),
            };
            let nodes = (0..self.recipe.nodes).map(|n| self.add_node(format!("d{index}n{n}")));
            let (name, nodes) = (format!("d{index}"), nodes.collect());
            self.topology.domains.push(DomainEntry {
                name,
                asn: Some(asn),
                area,
                nodes,
                ..DomainEntry::default()
            });
        }
    }

    fn add_node(&mut self, name: String) -> NodeIndex {
        self.topology.nodes.push(NodeEntry { name, ..NodeEntry::default() });
        self.topology.nodes.len() as NodeIndex - 1
    }

    fn join(&mut self, first: u32, second: u32) {
        for border in 0..self.recipe.borders {
            match self.recipe.kind {
                Kind::Ases => {
                    let (from, to) = (self.node_in(first), self.node_in(second));
                    let link = self.link(from, to);
                    self.topology.links.push(link);
                }
                Kind::Areas => {
                    let abr = self.add_node(format!("d{first}d{second}b{border}"));
                    self.topology.domains[first as usize].nodes.push(abr);
                    self.topology.domains[second as usize].nodes.push(abr);
                }
            }
        }
    }

    fn add_inner_links(&mut self, domain: usize) {
        let mut ring = self.topology.domains[domain].nodes.clone();
        let size = ring.len() as u32;
        if size < 2 {
            return;
        }
        // ABRs come last in the list; spread them round the ring.
        for abr in self.recipe.nodes..size {
            ring.swap(abr as usize, self.dice.below(abr + 1) as usize);
        }
        let sides = if size == 2 { 1 } else { ring.len() };
        let chords = (f64::from(size) * self.recipe.chords) as usize;
        let mut links = Vec::with_capacity(sides + chords);
        for side in 0..sides {
            links.push(self.link(ring[side], ring[(side + 1) % ring.len()]));
        }
        for _ in 0..chords {
            let (from, to) = self.dice.two_below(size);
            links.push(self.link(ring[from as usize], ring[to as usize]));
        }
        self.topology.domains[domain].links = links;
    }

    fn add_requests(&mut self) {
        let Recipe { domains, nodes, requests, ref request_bandwidths, .. } = *self.recipe;
        for index in 0..requests {
            // The first crosses from end to end and asks for least, so it is the one to look at.
            let ((from, to), bandwidth) = match request_bandwidths.iter().min() {
                Some(&least) if index == 0 && domains > 1 => {
                    ((self.node_in(0), self.node_in(domains - 1)), least)
                }
                _ => (self.dice.two_below(domains * nodes), self.dice.pick(request_bandwidths)),
            };
            let name = Some(format!("r{}", index + 1));
            self.topology.demands.push(DemandEntry { name, from, to, bandwidth, max_hops: None });
        }
    }

    fn node_in(&mut self, domain: u32) -> NodeIndex {
        domain * self.recipe.nodes + self.dice.below(self.recipe.nodes)
    }

    fn link(&mut self, from: NodeIndex, to: NodeIndex) -> LinkEntry {
        let metric = 1 + self.dice.below(HIGHEST_METRIC);
        let bandwidth = self.dice.pick(&self.recipe.link_bandwidths);
        let delay = Some(Micros(1_000 * u64::from(1 + self.dice.below(LONGEST_DELAY_MS))));
        let attributes = LinkAttributes {
            metric,
            igp_metric: metric,
            bandwidth,
            capacity: None,
            delay,
            tags: None,
        };
        LinkEntry::two_way(from, to, attributes)
    }
}

/// Draws from the raw ChaCha stream, which is fixed; a library's sampling may change with its
/// version, and with it every seed's topology.
struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, bound: u32) -> u32 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u32
    }

    fn two_below(&mut self, bound: u32) -> (u32, u32) {
        let (first, second) = (self.below(bound), self.below(bound - 1));
        (first, second + u32::from(second >= first))
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len() as u32) as usize]
    }
}
