//! Colours as routers write them: `bit3`, or a mask such as `0x8` (RFC 3209 section 4.7.4).
//!
//! A colour's [`ColorId`] is its bit on the wire, counted from the least significant.

use super::limits;
use crate::model::ColorId;

/// The name that fixes a colour to a bit.
pub fn bit_name(bit: ColorId) -> String {
    format!("bit{}", bit.0)
}

/// The bits that `text` stands for, if it is `bitN` or a hexadecimal mask.
pub fn bits(text: &str) -> Option<Vec<ColorId>> {
    let text = text.trim().to_ascii_lowercase();
    let mut bits = Vec::new();
    if let Some(number) = text.strip_prefix("bit") {
        bits.push(number.parse().ok()?);
    } else {
        let digits = text.strip_prefix("0x").filter(|digits| !digits.is_empty())?;
        for (place, digit) in (0..).zip(digits.chars().rev()) {
            let digit = digit.to_digit(16)?;
            bits.extend((0..4).filter(|bit| digit >> bit & 1 == 1).map(|bit| 4 * place + bit));
        }
    }
    bits.into_iter().map(|bit| (bit < limits::COLOR_BITS).then_some(ColorId(bit))).collect()
}

/// The bit that `text` stands for, if it is exactly one.
pub fn single_bit(text: &str) -> Option<ColorId> {
    match bits(text)?[..] {
        [bit] => Some(bit),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_and_bit_names_give_their_bits() {
        let numbers = |text| bits(text).map(|bits| Vec::from_iter(bits.iter().map(|bit| bit.0)));
        assert_eq!(numbers("0x8"), Some(vec![3]));
        assert_eq!(numbers("0X0000010A"), Some(vec![1, 3, 8]));
        assert_eq!(numbers("0x10000000000000000"), Some(vec![64]));
        assert_eq!(numbers("0x0"), Some(vec![]));
        assert_eq!(numbers("bit40"), Some(vec![40]));
        for name in ["8", "0x", "0xg", "bit", "bitter", "bit4096", "bit99999999999"] {
            assert_eq!(numbers(name), None, "{name}");
        }
    }
}
