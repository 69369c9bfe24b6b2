//! How much of a link is reserved.

use std::cmp::Ordering;

use super::{ArcId, Bandwidth, DomainId, Lan, LinkId, Network};

/// The load on one direction of a link, or on one member of a LAN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Load {
    pub arc: ArcId,
    pub capacity: Bandwidth,
    /// By the ledger's LSPs and by the background load.
    pub reserved: Bandwidth,
}

impl Load {
    /// Rounded down, so that 100 means full. It is `None` if the capacity is zero or unlimited.
    pub fn percent(&self) -> Option<u128> {
        let capacity = Some(self.capacity).filter(|&it| it != Bandwidth::UNLIMITED)?;
        (100 * u128::from(self.reserved.0)).checked_div(capacity.0.into())
    }

    /// Whether something is reserved and the capacity is limited, so that a percentage makes sense.
    pub fn has_share(&self) -> bool {
        self.reserved > Bandwidth::ZERO && self.capacity != Bandwidth::UNLIMITED
    }

    /// Orders loads that have a share. Cross-multiplying compares two shares exactly.
    pub fn fullest_first(a: &Self, b: &Self) -> Ordering {
        let product = |a: &Self, b: &Self| u128::from(a.reserved.0) * u128::from(b.capacity.0);
        product(b, a).cmp(&product(a, b)).then(a.arc.cmp(&b.arc))
    }
}

impl Network {
    /// The one arc that stands for all of [`Self::arcs_sharing_bandwidth`].
    pub fn bandwidth_holder(&self, arc: ArcId) -> ArcId {
        match self.link(arc.link()).lan {
            Some(_) => self.arcs_sharing_bandwidth(arc)[0],
            None => arc,
        }
    }

    /// That of each direction of each link, and then of each member of each LAN.
    pub fn loads(&self) -> impl Iterator<Item = Load> + '_ {
        let links = (0..self.point_to_point_links().len()).map(LinkId::new).flat_map(ArcId::both);
        let members = self.lans.iter().flat_map(Lan::bandwidth_holders);
        links.chain(members).filter_map(|arc| self.load(arc))
    }

    /// Whether an arc lies inside a confidential domain, so that reports must not name it.
    pub fn is_hidden(&self, arc: ArcId) -> bool {
        self.hidden_in(arc).is_some()
    }

    /// That domain.
    pub fn hidden_in(&self, arc: ArcId) -> Option<DomainId> {
        self.link(arc.link()).domain.filter(|&domain| self.is_confidential(domain))
    }

    /// The loads that have a share and are not hidden, the fullest first.
    pub fn fullest_links(&self) -> Vec<Load> {
        let is_listed = |load: &Load| load.has_share() && !self.is_hidden(load.arc);
        let mut loads: Vec<_> = self.loads().filter(is_listed).collect();
        loads.sort_by(Load::fullest_first);
        loads
    }
}
