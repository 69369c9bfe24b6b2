//! The nodes and directed links of one domain, or of the whole network for `flat`.

use rustc_hash::FxHashMap;

use crate::model::*;

dense_id! {
    /// A node's number within one graph.
    Vertex
}
dense_id! {
    /// An arc's number within one graph.
    EdgeId
}

#[derive(Debug)]
pub struct Edge {
    pub arc: ArcId,
    pub tail: Vertex,
    pub head: Vertex,
    pub te: Te,
}

#[derive(Debug)]
pub struct Graph {
    nodes: Vec<NodeId>,
    vertices: FxHashMap<NodeId, Vertex>,
    /// In ascending order of arc, so a link's two directions are neighbours.
    pub(super) edges: Vec<Edge>,
}

impl Graph {
    /// `arcs` come in ascending order. Those with an end outside `nodes` are left out.
    pub fn new(
        nodes: Vec<NodeId>,
        arcs: impl Iterator<Item = (ArcId, (NodeId, NodeId), Te)>,
    ) -> Self {
        let vertices: FxHashMap<_, _> =
            nodes.iter().enumerate().map(|(index, &node)| (node, Vertex::new(index))).collect();
        let mut edges = Vec::with_capacity(arcs.size_hint().1.unwrap_or(0));
        edges.extend(arcs.filter_map(|(arc, (from, to), te)| {
            Some(Edge { arc, tail: *vertices.get(&from)?, head: *vertices.get(&to)?, te })
        }));
        Self { nodes, vertices, edges }
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.vertices.contains_key(&node)
    }

    /// Every SRLG that one of its links belongs to, with repeats.
    pub fn srlgs(&self) -> impl Iterator<Item = Srlg> + '_ {
        self.edges.iter().flat_map(|edge| edge.te.srlgs()).copied()
    }

    /// The SRLGs of `arc`, if it is one of this graph's.
    pub fn srlgs_of(&self, arc: ArcId) -> &[Srlg] {
        self.edge_of(arc).map_or(&[], |edge| self.edge(edge).te.srlgs())
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn vertex(&self, node: NodeId) -> Option<Vertex> {
        self.vertices.get(&node).copied()
    }

    pub(super) fn node(&self, vertex: Vertex) -> NodeId {
        self.nodes[vertex.index()]
    }

    pub(super) fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    pub(super) fn edge_of(&self, arc: ArcId) -> Option<EdgeId> {
        self.edges.binary_search_by_key(&arc, |edge| edge.arc).ok().map(EdgeId::new)
    }

    pub(super) fn holds_link(&self, link: LinkId) -> bool {
        self.edge_of(ArcId::forward(link)).is_some()
    }

    /// The other direction of the same link; `None` for a one-way link.
    pub(super) fn opposite(&self, edge: EdgeId) -> Option<EdgeId> {
        let arc = self.edge(edge).arc;
        let index = if arc.is_forward() { edge.index() + 1 } else { edge.index() - 1 };
        (self.edges.get(index)?.arc == arc.reversed()).then(|| EdgeId::new(index))
    }
}
