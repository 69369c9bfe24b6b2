//! The best path over a graph of boundary nodes, with the listed paths across each domain as
//! further links. Vertex `v` of the graph is gate `v + 1`.

use super::Lens;
use super::dijkstra::Queue;
use super::graph::{EdgeId, Vertex};
use super::view::{Adjacency, Rank, UNREACHED, rank_of};
use crate::model::*;

/// What is known of the domains behind the boundary nodes.
pub trait Interiors {
    fn domains(&self, gate: GateId) -> &[DomainId];

    /// `None` for a domain that is not to be used.
    fn transit(&self, domain: DomainId) -> Option<&Transit>;
}

#[derive(Clone, Copy)]
enum Came<'a> {
    Source,
    Link(EdgeId),
    /// From this gate, or from a source that is none.
    Across(Option<GateId>, &'a Path),
}

struct Search<'a, I> {
    lens: &'a Lens<'a>,
    links: &'a Adjacency,
    interiors: &'a I,
    /// The destinations that are boundary nodes.
    goals: Vec<GateId>,
    /// Both by gate.
    ranks: Vec<Rank>,
    came: Vec<Came<'a>>,
    queue: Queue,
}

fn gate_of(vertex: Vertex) -> GateId {
    GateId(vertex.0 + 1)
}

fn vertex_of(gate: GateId) -> Vertex {
    Vertex(gate.0 - 1)
}

impl Lens<'_> {
    pub fn through(
        &self,
        interiors: &impl Interiors,
        sources: &[&Endpoint],
        destinations: &[&Endpoint],
    ) -> Option<Path> {
        if let Some(both) = sources.iter().find(|source| destinations.contains(source)) {
            return Some(Path::at(both.node));
        }
        let (gate, count) = (
            |end: &Endpoint| self.graph.vertex(end.node).map(gate_of),
            self.graph.vertex_count() + 1,
        );
        let mut search = Search {
            lens: self,
            links: self.adjacency(Direction::Forward),
            interiors,
            goals: destinations.iter().filter_map(|end| gate(end)).collect(),
            ranks: vec![UNREACHED; count],
            came: vec![Came::Source; count],
            queue: Queue::default(),
        };
        for source in sources {
            match gate(source) {
                Some(gate) => search.enqueue(gate, 0, Came::Source),
                None => search.cross(None, source.node, &source.domains, 0),
            }
        }
        search.run()
    }
}

impl<'a, I: Interiors> Search<'a, I> {
    fn run(&mut self) -> Option<Path> {
        loop {
            let (rank, index) = self.queue.pop()?;
            let (gate, interiors) = (GateId::new(index), self.interiors);
            if rank > self.ranks[index] {
                continue;
            } else if self.is_goal(gate) {
                return Some(self.path_to(gate));
            }
            let domains = interiors.domains(gate);
            if domains.iter().any(|&domain| interiors.transit(domain).is_some()) {
                self.cross(Some(gate), self.lens.graph.node(vertex_of(gate)), domains, rank);
                self.follow_links(gate, rank);
            }
        }
    }

    fn is_goal(&self, gate: GateId) -> bool {
        gate == GateId::DESTINATION || self.goals.contains(&gate)
    }

    fn enqueue(&mut self, gate: GateId, rank: Rank, came: Came<'a>) {
        (self.ranks[gate.index()], self.came[gate.index()]) = (rank, came);
        self.queue.push(rank, gate.index());
    }

    fn cross(&mut self, from: Option<GateId>, node: NodeId, domains: &[DomainId], rank: Rank) {
        let interiors = self.interiors;
        for list in
            domains.iter().filter_map(|&domain| interiors.transit(domain)).flat_map(Transit::lists)
        {
            for index in list.starting_at(node) {
                let tip = list.tips[index];
                let reached = rank + rank_of((tip.cost, tip.hops));
                if reached >= self.ranks[tip.gate.index()] {
                    continue;
                }
                let came = Came::Across(from, &list.paths[index]);
                if self.is_goal(tip.gate) || interiors.domains(tip.gate).len() > 1 {
                    self.enqueue(tip.gate, reached, came);
                } else {
                    // Crossing the same domain again gains nothing, so an ASBR needs no turn in the queue.
                    (self.ranks[tip.gate.index()], self.came[tip.gate.index()]) = (reached, came);
                    self.follow_links(tip.gate, reached);
                }
            }
        }
    }

    fn follow_links(&mut self, from: GateId, rank: Rank) {
        for step in self.links.from(vertex_of(from)) {
            if rank + step.rank() < self.ranks[gate_of(step.to).index()] {
                self.enqueue(gate_of(step.to), rank + step.rank(), Came::Link(step.edge));
            }
        }
    }

    fn path_to(&self, goal: GateId) -> Path {
        let (mut at, mut hops, mut start) = (Some(goal), Vec::new(), NodeId(0));
        while let Some(gate) = at {
            (at, start) = match self.came[gate.index()] {
                Came::Source => (None, self.lens.graph.node(vertex_of(gate))),
                Came::Link(edge) => {
                    hops.push(self.lens.hop(edge));
                    (Some(gate_of(self.lens.graph.edge(edge).tail)), start)
                }
                Came::Across(from, path) => {
                    hops.extend(path.hops.iter().rev());
                    (from, path.start)
                }
            };
        }
        hops.reverse();
        Path::new(start, hops)
    }
}
