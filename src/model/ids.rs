//! Dense identifiers. Names become ids at load, and names again in reports.

use std::sync::Arc;

use smallvec::SmallVec;

macro_rules! dense_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The limits on input keep every count far below `u32::MAX`.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use dense_id;

dense_id! {
    /// A router.
    NodeId
}
dense_id! {
    /// A link, in both its directions.
    LinkId
}
dense_id! {
    /// A broadcast network that joins several routers.
    LanId
}
dense_id! {
    /// An IGP area or an AS.
    DomainId
}
dense_id! {
    /// A PCE that serves one or more domains.
    PceId
}
dense_id! {
    /// A link colour (an administrative group of RFC 3209).
    ColorId
}

/// A shared risk link group, by its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Srlg(pub u32);

/// One direction of a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArcId(u32);

impl ArcId {
    /// The direction from the link's `from` to its `to`.
    pub fn forward(link: LinkId) -> Self {
        Self(link.0 * 2)
    }

    /// The forward direction, and then the other.
    pub fn both(link: LinkId) -> [Self; 2] {
        [Self::forward(link), Self::forward(link).reversed()]
    }

    pub fn link(self) -> LinkId {
        LinkId(self.0 / 2)
    }

    pub fn is_forward(self) -> bool {
        self.0.is_multiple_of(2)
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The domains that a node lies in, in ascending order; more than one makes it an ABR.
pub type Domains = SmallVec<[DomainId; 2]>;

/// Domains in the order in which a path crosses them.
pub type Sequence = Arc<[DomainId]>;

/// The domains that `sequence` enters again after it has left them.
pub fn reentered(sequence: &[DomainId]) -> impl Iterator<Item = DomainId> + '_ {
    let again = sequence.iter().enumerate().filter(|(at, domain)| sequence[..*at].contains(domain));
    again.map(|(_, &domain)| domain)
}

pub fn reenters(sequence: &[DomainId]) -> bool {
    reentered(sequence).next().is_some()
}

/// One end of a PCEP session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Speaker {
    /// The client that asks for the path.
    Pcc,
    Pce(PceId),
    /// The parent PCE of RFC 6805.
    Parent,
    /// The one all-seeing PCE of the `flat` reference.
    Flat,
}

impl Speaker {
    /// How many speakers a network with so many domain PCEs has.
    pub fn count(pces: usize) -> usize {
        3 + pces
    }

    /// This speaker's number, from 0 up to but not including [`Self::count`].
    pub fn index(self) -> usize {
        match self {
            Self::Pcc => 0,
            Self::Parent => 1,
            Self::Flat => 2,
            Self::Pce(pce) => 3 + pce.index(),
        }
    }
}

/// `items` in ascending order, each once: the form in which lists of ids are searched.
pub fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
