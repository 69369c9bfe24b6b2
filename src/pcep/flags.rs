//! The flags of the RP object (RFC 5440 section 7.4.1), by name.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RpFlag {
    Vspt,
    Drpc,
    Vspg,
    Fspc,
    Transfer,
    Ivspt,
    SupplyDs,
    Bidirectional,
    Reoptimize,
    Loose,
    PathKey,
    Multipoint,
    CoreTree,
}

impl RpFlag {
    /// In the order in which traces list them.
    pub const ALL: [Self; 13] = [
        Self::Vspt,
        Self::Drpc,
        Self::Vspg,
        Self::Fspc,
        Self::Transfer,
        Self::Ivspt,
        Self::SupplyDs,
        Self::Bidirectional,
        Self::Reoptimize,
        Self::Loose,
        Self::PathKey,
        Self::Multipoint,
        Self::CoreTree,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vspt => "VSPT",
            Self::Drpc => "DRPC",
            Self::Vspg => "VSPG",
            Self::Fspc => "F",
            Self::Transfer => "T",
            Self::Ivspt => "IVSPT",
            Self::SupplyDs => "DS",
            Self::Bidirectional => "B",
            Self::Reoptimize => "R",
            Self::Loose => "O",
            Self::PathKey => "P",
            Self::Multipoint => "N",
            Self::CoreTree => "C",
        }
    }
}

/// A set of them. Which bit each one has on the wire depends on the code points in use.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RpFlags(u16);

impl RpFlags {
    pub const NONE: Self = Self(0);

    /// These flags, and `flag` too if `is_set`.
    #[must_use]
    pub fn with(self, flag: RpFlag, is_set: bool) -> Self {
        Self(self.0 | u16::from(is_set) << flag as u16)
    }

    pub fn has(self, flag: RpFlag) -> bool {
        self.0 >> flag as u16 & 1 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = RpFlag> {
        RpFlag::ALL.into_iter().filter(move |&flag| self.has(flag))
    }

    /// Those of a request's flags that its reply repeats, whatever the reply holds.
    #[must_use]
    pub fn repeated_in_reply(self) -> Self {
        let repeated = [RpFlag::Fspc, RpFlag::Bidirectional, RpFlag::Multipoint, RpFlag::CoreTree];
        repeated.into_iter().fold(Self::NONE, |flags, flag| flags.with(flag, self.has(flag)))
    }
}
