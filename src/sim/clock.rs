//! How long a message and a computation take, where that depends on the network.

use std::sync::{OnceLock, PoisonError, RwLock};

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, Reversed};
use rustc_hash::FxHashMap;

use crate::model::{ArcId, Direction, Latency, LinkId, Micros, Network, NodeId, Speaker};
use crate::pce::RunsOn;
use crate::pce::node::NEVER;

/// How many delays are kept, in all tables together. Past that they are worked out again.
const MOST_DELAYS: usize = 1 << 25;
/// What it costs to go against a one-way link. No sum of delays is as large, so a message does that
/// only where it has no other way.
const WRONG_WAY: u128 = 1 << 64;

/// Nothing here is built unless the topology's timing needs it.
#[derive(Default)]
pub struct Clock {
    graph: OnceLock<DiGraph<(), u128>>,
    /// The least delays from a router, or backward to it, by the other router; [`NEVER`] if no links
    /// join the two.
    delays: RwLock<FxHashMap<(NodeId, Direction), Vec<Micros>>>,
    sizes: OnceLock<Sizes>,
}

/// Numbers of links. A link counts once for both its directions, and so does a LAN.
struct Sizes {
    /// By domain: its own, and those that leave it.
    teds: Vec<u64>,
    between_domains: u64,
}

impl Clock {
    /// How long a message travels; `None` if it cannot arrive. `ends` gives its sender and its
    /// receiver, each with the router at which it stands.
    #[inline]
    pub fn latency(
        &self,
        network: &Network,
        ends: impl FnOnce() -> [(Speaker, NodeId); 2],
    ) -> Option<Micros> {
        match network.timing.latency {
            Latency::Fixed(time) => Some(time),
            Latency::Delay => Some(self.least_delay(network, ends())).filter(|&it| it != NEVER),
        }
    }

    /// How long `pce` takes for one computation.
    pub fn processing(&self, network: &Network, pce: Speaker, on: &RunsOn) -> Micros {
        let own = network.config(pce).and_then(|config| config.processing);
        let sizes = || self.sizes.get_or_init(|| Sizes::of(network));
        let per_link = network.timing.processing_per_link;
        let links = match on {
            _ if per_link == Micros::ZERO => 0,
            RunsOn::Teds(domains) => domains.iter().map(|it| sizes().teds[it.index()]).sum(),
            RunsOn::DomainMap => sizes().between_domains,
            RunsOn::Network => network.whole_link_count() as u64,
            RunsOn::Trees => 0,
        };
        own.unwrap_or(network.timing.processing) + Micros(per_link.0.saturating_mul(links))
    }

    fn least_delay(&self, network: &Network, [from, to]: [(Speaker, NodeId); 2]) -> Micros {
        // The tables are those of the speaker with more peers, so that few are needed.
        let is_to_hub = from.0 == Speaker::Pcc || to.0 == Speaker::Parent;
        let (key, other) = match is_to_hub {
            true => ((to.1, Direction::Backward), from.1),
            false => ((from.1, Direction::Forward), to.1),
        };
        if let Some(table) = self.delays.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return table[other.index()];
        }
        let table = self.table(network, key);
        let mut delays = self.delays.write().unwrap_or_else(PoisonError::into_inner);
        if delays.len() * table.len() >= MOST_DELAYS {
            delays.clear();
        }
        delays.entry(key).or_insert(table)[other.index()]
    }

    fn table(&self, network: &Network, (root, direction): (NodeId, Direction)) -> Vec<Micros> {
        let (graph, root) = (self.graph.get_or_init(|| graph(network)), NodeIndex::from(root.0));
        let reached = match direction {
            Direction::Forward => dijkstra(graph, root, None, |edge| *edge.weight()),
            Direction::Backward => dijkstra(Reversed(graph), root, None, |edge| *edge.weight()),
        };
        let mut table = vec![NEVER; network.nodes.len()];
        for (node, weight) in reached {
            table[node.index()] = Micros((weight % WRONG_WAY) as u64);
        }
        table
    }
}

fn graph(network: &Network) -> DiGraph<(), u128> {
    let mut graph = DiGraph::with_capacity(network.nodes.len(), 2 * network.links.len());
    network.nodes.iter().for_each(|_| _ = graph.add_node(()));
    for arc in network.arcs().flatten() {
        let (from, to) = network.ends(arc);
        let against = || WRONG_WAY + u128::from(network.link(arc.link()).forward.delay.0);
        let weight = network.stated_te(arc).map_or_else(against, |te| te.delay.0.into());
        graph.add_edge(from.0.into(), to.0.into(), weight);
    }
    graph
}

impl Sizes {
    fn of(network: &Network) -> Self {
        let mut sizes = Self { teds: vec![0; network.domains.len()], between_domains: 0 };
        let links = (0..network.links.len()).map(LinkId::new);
        for link in links.filter(|&link| network.first_of_whole_link(link) == link) {
            if let Some(domain) = network.link(link).domain {
                sizes.teds[domain.index()] += 1;
                continue;
            }
            sizes.between_domains += 1;
            let exits =
                ArcId::both(link).into_iter().filter(|&arc| network.stated_te(arc).is_some());
            for domain in exits.flat_map(|arc| &network.node(network.ends(arc).0).domains) {
                sizes.teds[domain.index()] += 1;
            }
        }
        sizes
    }
}
