//! The ways to cut a walk into segments, one link at a time and in either direction.
//!
//! Every stack that `stack.rs` can make is among those ways. So are a few that it never makes, such
//! as a node SID beyond the SRGB of a router on the way. The count of labels is therefore a lower
//! bound, and a search checks the path that it finds.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::labelling::Labelling;
use super::sole_paths::SoleTree;
use crate::cspf::budget::Budget;
use crate::cspf::graph::{EdgeId, Graph, Vertex};
use crate::model::Direction;

/// A tree costs one step of the work limit for this many links, whether or not it is kept already.
const LINKS_PER_STEP: usize = 16;

/// How far a walk has got with its labels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cursor {
    /// The domain of the present stretch.
    domain: Option<u32>,
    /// Inside a node segment: where the walk entered it, as a vertex of the IGP's graph.
    root: Option<Vertex>,
    made_up: MadeUp,
}

/// A stretch gets made-up labels only if the stated ones cannot force it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum MadeUp {
    #[default]
    Unused,
    /// It has one, though a stated label could force each of its links.
    Needless,
    /// It has a link that no stated label forces on its own.
    Allowed,
}

impl Cursor {
    /// Whether the walk may end here.
    pub fn is_complete(self) -> bool {
        self.root.is_none() && self.made_up != MadeUp::Needless
    }

    fn using(self, is_made_up: bool) -> Self {
        let is_first = is_made_up && self.made_up == MadeUp::Unused;
        if is_first { Self { made_up: MadeUp::Needless, ..self } } else { self }
    }
}

/// The labels that can take a packet over one edge. A label is `Some` if it is usable, and then
/// `true` if it is made up.
#[derive(Clone, Copy)]
struct EdgeLabels {
    domain: Option<u32>,
    /// The same edge in the graph of that domain's IGP.
    in_igp: Option<EdgeId>,
    adjacency: Option<bool>,
    /// The node SID of the router at its head.
    head: Option<bool>,
}

/// The sole shortest paths that a segment can follow from where it has begun.
pub struct OpenSegment {
    domain: Option<u32>,
    tree: SoleTree,
}

pub struct Segments<'a> {
    graph: &'a Graph,
    labelling: &'a Labelling<'a>,
    /// By edge.
    edges: Vec<EdgeLabels>,
    /// By domain, root and direction: the trees that the work limit has been charged for.
    trees: FxHashMap<(u32, Vertex, usize), SoleTree>,
}

impl<'a> Segments<'a> {
    pub fn new(graph: &'a Graph, labelling: &'a Labelling<'a>) -> Self {
        let ids = || (0..graph.edges.len()).map(EdgeId::new);
        // Where every link has a stated adjacency SID, no label is ever made up.
        let mut makes_up = vec![false; labelling.domains.len()];
        for id in ids().filter(|&id| graph.edge(id).link.adj_sid.is_made_up) {
            labelling.owner(id).into_iter().for_each(|owner| makes_up[owner] = true);
        }
        let labels = |id| {
            let (edge, owner) = (graph.edge(id), labelling.owner(id));
            let may_make_up = labelling.sr.accepts_made_up && owner.is_none_or(|it| makes_up[it]);
            let is_usable = |&is_made_up: &bool| may_make_up || !is_made_up;
            let domain = owner.map(|it| &labelling.domains[it]);
            let in_igp = domain.and_then(|it| match it.sids.igp(it.graph) {
                igp if std::ptr::eq(igp, graph) => Some(id),
                igp => igp.edge_to(graph.router(edge.tail), edge.link.remote),
            });
            let head = domain.and_then(|it| it.sids.node_sid(&[graph.router(edge.head)]));
            EdgeLabels {
                domain: owner.map(|it| it as u32),
                in_igp,
                adjacency: Some(edge.link.adj_sid.is_made_up).filter(is_usable),
                head: head.map(|sid| sid.is_made_up).filter(is_usable),
            }
        };
        Self { graph, labelling, edges: ids().map(labels).collect(), trees: FxHashMap::default() }
    }

    pub fn has_adjacency_sid(&self, edge: EdgeId) -> bool {
        self.edges[edge.index()].adjacency.is_some()
    }

    /// Whether a node segment can end with `edge`.
    pub fn has_node_sid(&self, edge: EdgeId) -> bool {
        self.edges[edge.index()].head.is_some()
    }

    /// Whether one binding SID stands for any stretch that holds `edge`.
    pub fn has_binding_sid(&self, edge: EdgeId) -> bool {
        self.binds(self.edges[edge.index()].domain)
    }

    /// Whether the label that a walk has last taken may carry it further.
    pub fn runs_on(&self, at: Cursor) -> bool {
        at.root.is_some() || self.binds(at.domain)
    }

    fn hides(&self, domain: Option<u32>) -> bool {
        domain.is_some_and(|it| self.labelling.domains[it as usize].in_sight.is_some())
    }

    fn binds(&self, domain: Option<u32>) -> bool {
        self.labelling.sr.accepts_made_up && self.hides(domain)
    }

    /// The node segment that a walk in `direction` enters by `edge`, if it can.
    pub fn open(
        &mut self,
        edge: EdgeId,
        direction: Direction,
        budget: &mut Budget,
    ) -> Option<OpenSegment> {
        let root = self.root(edge, direction)?;
        self.tree(edge, root, direction, budget)
    }

    pub fn follows(&self, segment: &OpenSegment, edge: EdgeId) -> bool {
        let EdgeLabels { domain, in_igp, .. } = self.edges[edge.index()];
        domain == segment.domain && in_igp.is_some_and(|it| segment.tree.holds(it))
    }

    fn root(&self, edge: EdgeId, direction: Direction) -> Option<Vertex> {
        let EdgeLabels { domain, in_igp, head, .. } = self.edges[edge.index()];
        let domain = &self.labelling.domains[domain? as usize];
        let (root, _) = domain.sids.igp(domain.graph).edge(in_igp?).ends(direction);
        (direction == Direction::Forward || head.is_some()).then_some(root)
    }

    /// The tree of `root`, if it holds `edge`.
    fn tree(
        &mut self,
        edge: EdgeId,
        root: Vertex,
        direction: Direction,
        budget: &mut Budget,
    ) -> Option<OpenSegment> {
        let EdgeLabels { domain, in_igp, .. } = self.edges[edge.index()];
        let own = &self.labelling.domains[domain? as usize];
        let tree = self.trees.entry((domain?, root, direction as usize)).or_insert_with(|| {
            budget.spend(1 + own.graph.edges.len() / LINKS_PER_STEP);
            own.sids.sole_tree(own.graph, root, direction)
        });
        tree.holds(in_igp?).then(|| OpenSegment { domain, tree: tree.clone() })
    }

    /// Where a walk in `direction` can be once it has gone from `at` over `edge`, each with the
    /// number of labels that this adds.
    pub fn step(
        &mut self,
        mut at: Cursor,
        edge: EdgeId,
        direction: Direction,
        budget: &mut Budget,
    ) -> SmallVec<[(Cursor, u32); 3]> {
        let EdgeLabels { domain, adjacency, head, .. } = self.edges[edge.index()];
        let router = self.graph.router(self.graph.edge(edge).ends(direction).0);
        let [before, after] = [at.domain, domain].map(|it| it.map(|it| it as usize));
        let is_new_stretch = !self.labelling.joins(before, router, after);
        if is_new_stretch && !at.is_complete() {
            return SmallVec::new();
        } else if is_new_stretch {
            at = Cursor { domain, ..Cursor::default() };
        }
        if domain.is_none() {
            return adjacency.map(|_| (at, 1)).into_iter().collect();
        } else if self.binds(domain) {
            return smallvec![(at, u32::from(is_new_stretch))];
        } else if self.hides(domain) && !is_new_stretch && at.root.is_none() {
            // A second label would take a binding SID, which is made up.
            return SmallVec::new();
        }
        if at.made_up != MadeUp::Allowed
            && adjacency == Some(true)
            && (head != Some(false) || self.open(edge, Direction::Backward, budget).is_none())
        {
            at.made_up = MadeUp::Allowed;
        }

        let (mut next, is_new_segment) = (SmallVec::new(), at.root.is_none());
        next.extend(adjacency.filter(|_| is_new_segment).map(|it| (at.using(it), 1)));
        if let Some(root) = at.root.or_else(|| self.root(edge, direction))
            && self.tree(edge, root, direction, budget).is_some()
        {
            // A node SID is that of the segment's last router, which a backward walk meets first.
            let (inside, ended) = match direction {
                Direction::Forward => (at, head.map(|it| at.using(it))),
                Direction::Backward => {
                    let inside = at.using(is_new_segment && head == Some(true));
                    (inside, Some(inside))
                }
            };
            let added = u32::from(is_new_segment);
            let ended = ended.map(|it| (Cursor { root: None, ..it }, added));
            next.extend(ended.filter(|ended| !next.contains(ended)));
            next.push((Cursor { root: Some(root), ..inside }, added));
        }
        next
    }
}
