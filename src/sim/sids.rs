//! A SID for every router and link: the one that the topology states, or else a made-up one that
//! clashes with no other.

use rustc_hash::FxHashSet;

use crate::cspf::PrefixSid;
use crate::model::{ArcId, DomainId, MplsLabel, Network, Node, NodeId, Sid, SidKind, Srgb};

/// Each router's made-up adjacency SIDs count from here, where many routers' local block starts.
const FIRST_ADJACENCY: u32 = 15_000;

#[derive(Debug)]
pub struct Sids {
    /// By node: its index where it states none. That is unique in the whole network, so it also
    /// suits an ABR.
    indexes: Vec<u32>,
    /// By link: those that its `from` and its `to` give it.
    adjacencies: Vec<[Sid; 2]>,
}

impl Sids {
    pub fn new(network: &Network) -> Self {
        let stated = |arc| Some((network.ends(arc).0, network.adj_sid(arc)?));
        let stated: FxHashSet<_> = network.arcs().flatten().filter_map(stated).collect();
        let indexes = assign_indexes(network, &stated);
        let highest_index =
            indexes.iter().copied().chain(stated_indexes(network)).max().unwrap_or(0);
        let is_taken = |node, label| {
            // Of a block without an end, only the part that the indexes reach is in use.
            let holds = |srgb: Srgb| match index_of(label, srgb) {
                Some(index) => srgb.last < MplsLabel::HIGHEST || index <= highest_index,
                None => false,
            };
            stated.contains(&(node, label)) || blocks(network, node).any(holds)
        };
        let mut next = vec![FIRST_ADJACENCY; network.nodes.len()];
        let mut adjacency = |arc| {
            let (node, stated) = (network.ends(arc).0, network.adj_sid(arc));
            let stated = stated.filter(|_| network.reads_labels(arc));
            let label = stated.unwrap_or_else(|| {
                let next = &mut next[node.index()];
                let mut labels = (*next..=MplsLabel::HIGHEST.0).map(MplsLabel);
                let label = labels.find(|&it| !is_taken(node, it)).unwrap_or(MplsLabel::HIGHEST);
                *next = label.0 + 1;
                label
            });
            Sid { label, kind: SidKind::Adjacency, is_made_up: stated.is_none() }
        };
        Self { adjacencies: network.arcs().map(|both| both.map(&mut adjacency)).collect(), indexes }
    }

    pub fn adjacency(&self, arc: ArcId) -> Sid {
        self.adjacencies[arc.link().index()][usize::from(!arc.is_forward())]
    }

    /// What `node` advertises in `domain`; `None` if it runs no segment routing there.
    pub fn prefix(&self, network: &Network, node: NodeId, domain: DomainId) -> Option<PrefixSid> {
        let sr = network.sr(node, domain);
        sr.is_enabled.then(|| PrefixSid {
            router: network.node(node).router_id.into(),
            index: sr.sid.unwrap_or(self.indexes[node.index()]),
            is_made_up: sr.sid.is_none(),
            srgb: network.srgb(node, domain),
        })
    }
}

fn stated_indexes(network: &Network) -> impl Iterator<Item = u32> + '_ {
    network.nodes.iter().flat_map(|node| &node.sr).filter_map(|sr| sr.sid)
}

fn blocks(network: &Network, node: NodeId) -> impl Iterator<Item = Srgb> + '_ {
    network.node(node).domains.iter().map(move |&domain| network.srgb(node, domain))
}

fn index_of(label: MplsLabel, srgb: Srgb) -> Option<u32> {
    (srgb.first..=srgb.last).contains(&label).then(|| label.0 - srgb.first.0)
}

/// Nodes without a `sid` get the free indexes from 1, in the file's order. An index is not free if
/// its label is one of the stated `adjacencies` at some router.
fn assign_indexes(network: &Network, adjacencies: &FxHashSet<(NodeId, MplsLabel)>) -> Vec<u32> {
    let mut taken: FxHashSet<_> = stated_indexes(network).collect();
    for &(node, label) in adjacencies {
        taken.extend(blocks(network, node).filter_map(|srgb| index_of(label, srgb)));
    }
    let mut free = (1..).filter(|index| !taken.contains(index));
    let index = |node: &Node| {
        let in_every_domain = node.sr.iter().map(|sr| sr.sid).min().flatten();
        in_every_domain.or_else(|| free.next())
    };
    network.nodes.iter().filter_map(index).collect()
}
