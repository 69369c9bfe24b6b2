//! A factor by which the bandwidth of requests grows or shrinks.

use std::str::FromStr;

use super::number::leading_number;
use super::{Invalid, RequestSpec, invalid, shown};
use crate::model::Bandwidth;

/// The factor is kept to so many decimals, and so 10G times 1.1 is exactly 11G.
const DECIMALS: u32 = 9;

#[derive(Debug, Clone, Copy)]
pub struct Scale(u64);

impl FromStr for Scale {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        const EXPECTED: &str = "a factor above 0 and up to 1e10, such as 1.5";
        let (number, unit) = leading_number(text, EXPECTED)?;
        let factor =
            number.shifted_up(DECIMALS as i32).ok().filter(|&it| it > 0 && unit.is_empty());
        factor.map(Self).ok_or_else(|| invalid!("{} is not {EXPECTED}", shown(text)))
    }
}

impl Scale {
    /// Changes what `spec` asks for, rounding up to a whole bit/s.
    pub fn apply(self, spec: &mut RequestSpec) -> Result<(), Invalid> {
        let Some(asked) = spec.bandwidth else { return Ok(()) };
        // What an LSP holds now does not grow.
        if let Some(present) = spec.reoptimize.as_mut().filter(|it| !it.links.is_empty()) {
            present.bandwidth.get_or_insert(asked);
        }
        let scaled = (u128::from(asked.0) * u128::from(self.0)).div_ceil(10u128.pow(DECIMALS));
        let scaled =
            u64::try_from(scaled).ok().map(Bandwidth).filter(|&it| it < Bandwidth::UNLIMITED);
        spec.bandwidth = Some(scaled.ok_or_else(|| invalid!("--scale makes {asked} too large"))?);
        Ok(())
    }
}
