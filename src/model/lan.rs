//! A LAN, which the searches see as a full mesh of ordinary links.

use std::net::IpAddr;
use std::sync::Arc;

use super::{ArcId, DomainId, LinkId, NodeId};

/// Each pair of members has one link. Its direction from A to B has A's attributes, and ends at
/// B's interface on the LAN.
#[derive(Debug, Clone)]
pub struct Lan {
    pub name: Arc<str>,
    pub domain: DomainId,
    /// There are at least two, in the file's order.
    pub members: Vec<LanMember>,
    /// Its links are numbered from here on: members 0 and 1, 0 and 2, 1 and 2, 0 and 3, and so on.
    pub first_link: LinkId,
}

#[derive(Debug, Clone)]
pub struct LanMember {
    pub node: NodeId,
    pub address: IpAddr,
}

impl Lan {
    /// How many links a LAN of so many members has.
    pub fn pairs(members: usize) -> usize {
        members * members.saturating_sub(1) / 2
    }

    /// Where `node` stands in `members`.
    pub fn position(&self, node: NodeId) -> Option<usize> {
        self.members.iter().position(|member| member.node == node)
    }

    /// The arc between two different members, given by their positions in `members`.
    pub fn arc(&self, from: usize, to: usize) -> ArcId {
        let (earlier, later) = (from.min(to), from.max(to));
        let link = LinkId::new(self.first_link.index() + Self::pairs(later) + earlier);
        if from < to { ArcId::forward(link) } else { ArcId::forward(link).reversed() }
    }

    /// One arc from each member, which stands for that member's bandwidth.
    pub fn bandwidth_holders(&self) -> impl Iterator<Item = ArcId> + '_ {
        (0..self.members.len()).filter_map(|member| self.arcs_from(member).next())
    }

    /// The arcs from the member at position `from` to each of the others.
    pub fn arcs_from(&self, from: usize) -> impl Iterator<Item = ArcId> + '_ {
        (0..self.members.len()).filter(move |&to| to != from).map(move |to| self.arc(from, to))
    }
}
