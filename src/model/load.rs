//! How much of a link this run's reservations hold.

use std::cmp::Ordering;

use super::{ArcId, Bandwidth, Network};

/// The load on one direction of a link, or on one member of a LAN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Load {
    pub arc: ArcId,
    /// What is reserved and what is left, together.
    pub capacity: Bandwidth,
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

    /// `None` against a one-way link.
    pub fn load(&self, arc: ArcId) -> Option<Load> {
        let arc = self.bandwidth_holder(arc);
        let reserved = self.reserved.get(&arc).copied().unwrap_or_default();
        let capacity = Bandwidth(self.stated_te(arc)?.bandwidth.0.saturating_add(reserved.0));
        Some(Load { arc, capacity, reserved })
    }

    /// Whether an arc lies inside a confidential domain, so that reports must not name it.
    pub fn is_hidden(&self, arc: ArcId) -> bool {
        self.link(arc.link()).domain.is_some_and(|domain| self.is_confidential(domain))
    }

    /// The loads that have a share and are not hidden, the fullest first.
    pub fn fullest_links(&self) -> Vec<Load> {
        let arcs = self.reserved.keys().filter(|&&arc| !self.is_hidden(arc));
        let mut loads: Vec<_> = arcs.filter_map(|&arc| self.load(arc)).collect();
        loads.retain(Load::has_share);
        loads.sort_by(Load::fullest_first);
        loads
    }
}
