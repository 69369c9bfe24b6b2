//! The labels of segment routing over MPLS (RFC 8660).

/// A 20-bit MPLS label.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MplsLabel(pub u32);

impl MplsLabel {
    /// Lower labels are reserved (RFC 3032 section 2.1).
    pub const LOWEST: Self = Self(16);
    pub const HIGHEST: Self = Self((1 << 20) - 1);
}

/// A segment routing global block: the labels that a router uses for prefix SIDs, by index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Srgb {
    pub first: MplsLabel,
    pub last: MplsLabel,
}

impl Srgb {
    pub const DEFAULT: Self = Self::starting_at(MplsLabel(16_000));

    /// A block whose end is not stated.
    pub const fn starting_at(first: MplsLabel) -> Self {
        Self { first, last: MplsLabel::HIGHEST }
    }

    /// The label of a SID index, unless the block is too small for it (RFC 8660 section 2.4).
    pub fn label(self, index: u32) -> Option<MplsLabel> {
        self.first.0.checked_add(index).map(MplsLabel).filter(|&label| label <= self.last)
    }
}
