//! The best loop-free walk of one class, from the target inward to a branch.
//!
//! A partial walk remembers only the *watched* vertices, which an earlier try visited twice
//! (decremental state-space relaxation). Most searches need to watch none. That memory, and the
//! classes, set this A* search apart from the one for disjoint legs.
//!
//! Under a limit on labels a partial walk also has a cursor, which says how it is cut into segments.

use smallvec::{SmallVec, smallvec};

use super::depths::Depths;
use super::stages::{Stages, State};
use crate::cspf::budget::Budget;
use crate::cspf::graph::{EdgeId, Vertex};
use crate::cspf::labels::{Cursor, Segments};
use crate::cspf::lower_bounds::Measure;
use crate::cspf::queue::{Queue, Rank, cost_of, rank_of};
use crate::model::{Metrics, Route, RouterId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Move {
    Edge(EdgeId),
    /// Joining a branch, which ends the walk.
    Branch(u32),
}

pub struct Walk {
    /// From the target inward, to where `branch` is joined.
    pub edges: Vec<EdgeId>,
    pub branch: u32,
    /// The branch's metrics included.
    pub total: Metrics,
}

/// The walks that begin with `fixed` and go on with none of `barred`.
#[derive(Clone)]
pub struct Class {
    fixed: Vec<EdgeId>,
    barred: Vec<Move>,
    /// The state to which `fixed` leads, and the metrics of those edges.
    state: State,
    so_far: Metrics,
}

impl Class {
    pub fn everything(start: State) -> Self {
        Self { fixed: Vec::new(), barred: Vec::new(), state: start, so_far: Metrics::default() }
    }

    /// Disjoint classes that together hold every walk of this one but `walk`.
    pub fn without<'a>(
        mut self,
        walk: &'a Walk,
        stages: &'a Stages,
    ) -> impl Iterator<Item = Class> + 'a {
        let edges = walk.edges[self.fixed.len()..].iter().copied().map(Move::Edge);
        edges.chain([Move::Branch(walk.branch)]).map(move |step| {
            let mut part = self.clone();
            part.barred.push(step);
            if let Move::Edge(edge) = step {
                self.fixed.push(edge);
                self.barred.clear();
                self.state = stages.across(self.state, edge);
                self.so_far = self.so_far + stages.pruned.metrics(edge);
            }
            part
        })
    }

    pub fn lower_bound(&self, stages: &Stages) -> Option<Rank> {
        let open = |step| !self.barred.contains(&step);
        let onward = stages.inward(self.state).filter(|&(edge, _)| open(Move::Edge(edge)));
        let onward = onward.filter_map(|(edge, next)| {
            Some(stages.outlook(next, self.so_far + stages.pruned.metrics(edge))?.0)
        });
        let branches = stages.branches_at(self.state).iter().filter(|&&it| open(Move::Branch(it)));
        let joined = branches.map(|&branch| rank_of((self.so_far + stages.total(branch)).rank()));
        onward.chain(joined).min()
    }
}

/// One bit for each watched vertex.
type Visited = u128;

struct PartialWalk {
    state: State,
    so_far: Metrics,
    visited: Visited,
    cursor: Cursor,
    /// The partial walk that this one extends, and the move from it; `None` for a first one.
    came: Option<(u32, Move)>,
    /// The partial walk that was settled before this one at the same state.
    rival: Option<u32>,
}

/// Scratch space and the settings of the present target.
pub struct Search<'a> {
    start: State,
    /// By vertex: avoided, or already on the fixed part of the class.
    closed: Vec<bool>,
    /// By edge, for the present target. It is empty unless [`Self::best_walk`] is to do without some.
    pub closed_edges: Vec<bool>,
    avoided: Vec<Vertex>,
    /// By branch: whether it passes a router that is to be avoided.
    branch_avoided: Vec<bool>,
    watched: Vec<Vertex>,
    partials: Vec<PartialWalk>,
    /// By state: the partial walk that was settled there last.
    settled: Vec<Option<u32>>,
    queue: Queue,
    /// The most labels that a walk and its branch may have.
    max_labels: Option<u32>,
    /// Made when the labels are first limited.
    depths: Option<Depths<'a>>,
}

/// The steps of the work limit that a partial walk costs, so that the limit bounds memory too.
const STEPS_PER_PARTIAL_WALK: usize = 4;

impl<'a> Search<'a> {
    pub fn new(stages: &Stages) -> Self {
        Self {
            start: State { vertex: Vertex(0), passed: 0 },
            closed: vec![false; stages.pruned.graph.vertex_count()],
            closed_edges: Vec::new(),
            avoided: Vec::new(),
            branch_avoided: Vec::new(),
            watched: Vec::new(),
            partials: Vec::new(),
            settled: vec![None; stages.state_count()],
            queue: Queue::default(),
            max_labels: None,
            depths: None,
        }
    }

    /// Keeps the walks that [`Self::best_walk`] finds from now on within `most` labels, as far as
    /// [`Segments`] can tell.
    pub fn limit_labels(&mut self, stages: &Stages<'a>, most: Option<u32>, budget: &mut Budget) {
        self.max_labels = most;
        if let Some((most, labelling)) = most.zip(stages.pruned.labelling.as_deref()) {
            let depths = || Depths::new(Segments::new(stages.pruned.graph, labelling));
            // The round for `most` itself would take longest, and spare only the first segment.
            self.depths.get_or_insert_with(depths).prepare(stages, most, budget);
        }
    }

    /// Where a walk can be once it has gone from `at` over `edge`, with the labels that this adds.
    fn cursors(
        &mut self,
        stages: &Stages,
        at: Cursor,
        edge: EdgeId,
        budget: &mut Budget,
    ) -> SmallVec<[(Cursor, u32); 3]> {
        match self.max_labels.and(self.depths.as_mut()) {
            Some(it) => it.segments.step(at, edge, stages.rules.direction.opposite(), budget),
            None => smallvec![(at, 0)],
        }
    }

    /// Where a walk can be at the end of `edges`, each with the fewest labels that get it there.
    fn cursors_after(
        &mut self,
        stages: &Stages,
        edges: &[EdgeId],
        budget: &mut Budget,
    ) -> SmallVec<[(Cursor, u32); 3]> {
        let mut reached = smallvec![(Cursor::default(), 0)];
        let Some(most) = self.max_labels else { return reached };
        for &edge in edges {
            budget.spend(reached.len());
            for (at, so_far) in std::mem::take(&mut reached) {
                for (next, added) in self.cursors(stages, at, edge, budget) {
                    match reached.iter_mut().find(|(known, _)| *known == next) {
                        Some((_, labels)) => *labels = (so_far + added).min(*labels),
                        None if so_far + added <= most => reached.push((next, so_far + added)),
                        None => {}
                    }
                }
            }
        }
        reached
    }

    pub fn begin(&mut self, stages: &Stages, start: State, avoid: &[RouterId]) {
        self.start = start;
        self.watched.clear();
        self.closed_edges.clear();
        self.avoided = avoid.iter().filter_map(|&node| stages.pruned.graph.vertex(node)).collect();
        let touches = |branch: &Route| {
            !avoid.is_empty() && branch.routers().any(|node| avoid.contains(&node))
        };
        self.branch_avoided = stages.branches.iter().map(touches).collect();
    }

    /// The cheapest walk of all, if it happens to meet every rule. It costs no budget.
    pub fn obvious_walk(&self, stages: &Stages) -> Option<Walk> {
        self.descend(stages, Measure::Cost)
    }

    /// A walk that meets every rule, for when the budget has run out.
    pub fn any_walk(&self, stages: &Stages) -> Option<Walk> {
        Measure::needed_for(stages.rules.bounds).find_map(|measure| self.descend(stages, measure))
    }

    fn descend(&self, stages: &Stages, measure: Measure) -> Option<Walk> {
        let (mut state, mut edges, mut so_far) = (self.start, Vec::new(), Metrics::default());
        let branch = loop {
            let to_go = stages.to_go(measure, state)?;
            let fits = |&&branch: &&u32| measure.of(stages.total(branch)) == to_go;
            if let Some(&branch) = stages.branches_at(state).iter().find(fits) {
                break branch;
            }
            let (edge, next) = stages.inward(state).find(|&(edge, next)| {
                let weight = measure.of(stages.pruned.metrics(edge));
                stages.to_go(measure, next).is_some_and(|rest| rest + weight == to_go)
            })?;
            if self.avoided.contains(&next.vertex) {
                return None;
            }
            edges.push(edge);
            (state, so_far) = (next, so_far + stages.pruned.metrics(edge));
        };
        let walk = Walk { edges, branch, total: so_far + stages.total(branch) };
        let allowed =
            !self.branch_avoided[branch as usize] && stages.rules.bounds.admit(walk.total);
        (allowed && self.repeated_vertex(stages, &walk).is_none()).then_some(walk)
    }

    /// The cheapest loop-free walk of `class` that `rivals` do not beat.
    pub fn best_walk(
        &mut self,
        stages: &Stages,
        class: &Class,
        rivals: &[Metrics],
        budget: &mut Budget,
    ) -> Option<Walk> {
        let mut closed = self.vertices(stages, &class.fixed);
        closed.extend(&self.avoided);
        closed.iter().for_each(|vertex| self.closed[vertex.index()] = true);
        let found = loop {
            let Some(walk) = self.relaxed_walk(stages, class, rivals, budget) else { break None };
            let Some(vertex) = self.repeated_vertex(stages, &walk) else { break Some(walk) };
            if self.watched.len() == Visited::BITS as usize {
                budget.spend(usize::MAX);
                break None;
            }
            self.watched.push(vertex);
        };
        closed.iter().for_each(|vertex| self.closed[vertex.index()] = false);
        found
    }

    /// The start, and every vertex that `edges` lead to from it.
    fn vertices(&self, stages: &Stages, edges: &[EdgeId]) -> Vec<Vertex> {
        let states = edges.iter().scan(self.start, |state, &edge| {
            *state = stages.across(*state, edge);
            Some(state.vertex)
        });
        std::iter::once(self.start.vertex).chain(states).collect()
    }

    fn repeated_vertex(&self, stages: &Stages, walk: &Walk) -> Option<Vertex> {
        let mut vertices = self.vertices(stages, &walk.edges);
        vertices.extend(&stages.used[walk.branch as usize]);
        vertices.sort_unstable();
        vertices.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }

    fn bit(&self, vertex: Vertex) -> Visited {
        self.watched.iter().position(|&watched| watched == vertex).map_or(0, |index| 1 << index)
    }

    /// The cheapest walk of `class` that repeats no watched vertex, though it may repeat others.
    fn relaxed_walk(
        &mut self,
        stages: &Stages,
        class: &Class,
        rivals: &[Metrics],
        budget: &mut Budget,
    ) -> Option<Walk> {
        for partial in self.partials.drain(..) {
            self.settled[stages.index(partial.state)] = None;
        }
        self.queue.clear();
        let Class { state, so_far, .. } = *class;
        for (cursor, labels) in self.cursors_after(stages, &class.fixed, budget) {
            let so_far = Metrics { labels, ..so_far };
            let first = PartialWalk { state, so_far, visited: 0, cursor, came: None, rival: None };
            self.offer(stages, first, rivals, budget);
        }
        while let Some((_, order)) = self.queue.pop().filter(|_| budget.spend(1)) {
            let index = !(order as u32);
            let partial = &self.partials[index as usize];
            if let Some((before, Move::Branch(branch))) = partial.came {
                return Some(Walk {
                    edges: self.edges_to(before, class),
                    branch,
                    total: partial.so_far,
                });
            } else if self.is_dominated(stages, partial, budget) {
                continue;
            }
            let PartialWalk { state, so_far, visited, cursor, came, .. } = *partial;
            self.partials[index as usize].rival = self.settled[stages.index(state)].replace(index);
            let open = |step| came.is_some() || !class.barred.contains(&step);
            let longer = |step, state, added, visited, cursor| PartialWalk {
                state,
                so_far: so_far + added,
                visited,
                cursor,
                came: Some((index, step)),
                rival: None,
            };
            for (edge, next) in stages.inward(state) {
                let (step, bit) = (Move::Edge(edge), self.bit(next.vertex));
                let is_closed = self.closed[next.vertex.index()]
                    || self.closed_edges.get(edge.index()) == Some(&true);
                if !is_closed && visited & bit == 0 && open(step) {
                    for (cursor, labels) in self.cursors(stages, cursor, edge, budget) {
                        let added = Metrics { labels, ..stages.pruned.metrics(edge) };
                        let partial = longer(step, next, added, visited | bit, cursor);
                        self.offer(stages, partial, rivals, budget);
                    }
                }
            }
            for &branch in stages.branches_at(state).iter().filter(|_| cursor.is_complete()) {
                let clashes = |&vertex: &Vertex| {
                    self.closed[vertex.index()] || visited & self.bit(vertex) != 0
                };
                let free = !self.branch_avoided[branch as usize]
                    && !stages.used[branch as usize].iter().any(clashes);
                let (step, added) = (Move::Branch(branch), stages.total(branch));
                if free && open(step) {
                    self.offer(stages, longer(step, state, added, visited, cursor), rivals, budget);
                }
            }
        }
        None
    }

    /// Queues `partial` unless it can lead to nothing worth keeping.
    fn offer(
        &mut self,
        stages: &Stages,
        partial: PartialWalk,
        rivals: &[Metrics],
        budget: &mut Budget,
    ) {
        budget.spend(1 + rivals.len() / 8);
        let outlook = match partial.came {
            Some((_, Move::Branch(_))) => Some((rank_of(partial.so_far.rank()), partial.so_far)),
            _ => self
                .outlook(stages, &partial)
                .filter(|_| !self.is_dominated(stages, &partial, budget)),
        };
        let fits = self.max_labels.is_none_or(|most| partial.so_far.labels <= most);
        let Some((rank, floor)) = outlook.filter(|_| fits) else { return };
        let beaten = || {
            stages.rules.dominance.beaten(rivals.iter().copied(), (floor.cost, rank as u32), floor)
        };
        if stages.rules.bounds.admit(floor) && !beaten() && budget.spend(STEPS_PER_PARTIAL_WALK) {
            // Among equals the newest goes first, which heads straight for a branch.
            self.queue.push(rank, !(self.partials.len() as u32) as usize);
            self.partials.push(partial);
        }
    }

    /// As [`Stages::outlook`], and dearer where `partial` has too few labels left for the best way.
    fn outlook(&self, stages: &Stages, partial: &PartialWalk) -> Option<(Rank, Metrics)> {
        let PartialWalk { state, so_far, cursor, .. } = *partial;
        let (rank, floor) = stages.outlook(state, so_far)?;
        let Some((most, depths)) = self.max_labels.zip(self.depths.as_ref()) else {
            return Some((rank, floor));
        };
        let rest = depths.least(stages.index(state), cursor, most.checked_sub(so_far.labels)?)?;
        let rank = rank.max(rank_of(so_far.rank()) + rest);
        Some((rank, Metrics { cost: cost_of(rank), ..floor }))
    }

    /// Whether a walk settled at the same state and cursor is no dearer, leaves as much room and has
    /// visited no other watched vertex.
    fn is_dominated(&self, stages: &Stages, partial: &PartialWalk, budget: &mut Budget) -> bool {
        let (mut next, mut compared) = (self.settled[stages.index(partial.state)], 0);
        while let Some(rival) = next.map(|index| &self.partials[index as usize]) {
            if stages.rules.bounds.no_tighter(rival.so_far, partial.so_far)
                && rival.visited & !partial.visited == 0
                && (rival.cursor == partial.cursor && rival.so_far.labels <= partial.so_far.labels)
                && rival.so_far.rank() <= partial.so_far.rank()
            {
                break;
            }
            (next, compared) = (rival.rival, compared + 1);
        }
        budget.spend(compared / 4);
        next.is_some()
    }

    fn edges_to(&self, mut index: u32, class: &Class) -> Vec<EdgeId> {
        let mut edges = Vec::new();
        while let Some((before, Move::Edge(edge))) = self.partials[index as usize].came {
            edges.push(edge);
            index = before;
        }
        class.fixed.iter().copied().chain(edges.into_iter().rev()).collect()
    }
}
