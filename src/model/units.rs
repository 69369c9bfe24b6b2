//! Quantities, all exact integers.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};

/// A sum of the metric being minimised. Loading checks that no sum can overflow.
pub type Cost = u64;

/// Bits a second.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bandwidth(pub u64);

impl Bandwidth {
    pub const ZERO: Self = Self(0);
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    pub fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// A link delay, or a span or instant of simulated time, in microseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Micros(pub u64);

impl Micros {
    pub const ZERO: Self = Self(0);

    pub const fn from_secs(seconds: u64) -> Self {
        Self(seconds * 1_000_000)
    }
}

impl Add for Micros {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Micros {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Micros {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Writes `value` exactly, in the largest of `units` (each a power of ten) that it reaches.
fn write_scaled(f: &mut fmt::Formatter, value: u64, units: &[(u32, &str)]) -> fmt::Result {
    let reached = units.iter().find(|(zeros, _)| value >= 10u64.pow(*zeros));
    let Some(&(zeros, unit)) = reached else {
        return f.pad("0");
    };
    let (whole, rest) = (value / 10u64.pow(zeros), value % 10u64.pow(zeros));
    let digits = format!("{whole}.{rest:0width$}", width = zeros as usize);
    let (whole, fraction) = digits.split_once('.').unwrap_or_default();
    match fraction.trim_end_matches('0') {
        "" => f.pad(&format!("{whole}{unit}")),
        fraction => f.pad(&format!("{whole}.{fraction}{unit}")),
    }
}

impl fmt::Display for Bandwidth {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self == Self::UNLIMITED {
            return f.pad("unlimited");
        }
        write_scaled(f, self.0, &[(12, "T"), (9, "G"), (6, "M"), (3, "k"), (0, "")])
    }
}

impl fmt::Display for Micros {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_scaled(f, self.0, &[(6, "s"), (3, "ms"), (0, "us")])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_print_without_rounding() {
        assert_eq!(Bandwidth(2_500_000_000).to_string(), "2.5G");
        assert_eq!(Bandwidth(1_000_000_001).to_string(), "1.000000001G");
        assert_eq!(Bandwidth(900).to_string(), "900");
        assert_eq!(Micros(10_100).to_string(), "10.1ms");
        assert_eq!(Micros(0).to_string(), "0");
    }
}
