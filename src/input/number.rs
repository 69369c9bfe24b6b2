//! Decimal numbers as people write them, read exactly.

use super::{Invalid, invalid, shown};

/// `digits` times ten to the power `exponent`.
#[derive(Debug, Clone, Copy)]
pub struct Decimal {
    digits: u128,
    exponent: i32,
}

/// Why a [`Decimal`] is no `u64`.
pub enum Unfit {
    Fraction,
    TooLarge,
}

impl Decimal {
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// The number times ten to the power `shift`.
    #[inline]
    pub fn shifted(self, shift: i32) -> Result<u64, Unfit> {
        if self.is_zero() {
            return Ok(0);
        }
        let exponent = self.exponent.saturating_add(shift);
        let power = 10u128.checked_pow(exponent.unsigned_abs());
        let value = if exponent >= 0 {
            power.and_then(|power| self.digits.checked_mul(power)).ok_or(Unfit::TooLarge)?
        } else {
            let divides = |power: &u128| self.digits.is_multiple_of(*power);
            self.digits / power.filter(divides).ok_or(Unfit::Fraction)?
        };
        u64::try_from(value).map_err(|_| Unfit::TooLarge)
    }

    /// The same, with any fraction rounded up.
    pub fn shifted_up(self, shift: i32) -> Result<u64, Unfit> {
        match self.shifted(shift) {
            Err(Unfit::Fraction) => {
                let power = 10u128.checked_pow(self.exponent.saturating_add(shift).unsigned_abs());
                let value = power.map_or(1, |power| self.digits.div_ceil(power));
                u64::try_from(value).map_err(|_| Unfit::TooLarge)
            }
            whole => whole,
        }
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

/// Whether `text` is NaN as C, Python, Java or YAML write it.
pub fn is_nan(text: &str) -> bool {
    text.trim().trim_start_matches(['+', '-', '.']).eq_ignore_ascii_case("nan")
}

/// Whether `text` is positive infinity as C, Python, Java or YAML write it.
pub fn is_infinity(text: &str) -> bool {
    let word = text.trim().trim_start_matches(['+', '.']);
    ["inf", "infinity", "∞"].iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// Splits `text` into the number it starts with and the unit after it. `expected` says what
/// should have been there, for the error.
pub fn leading_number<'t>(text: &'t str, expected: &str) -> Result<(Decimal, &'t str), Invalid> {
    let text = text.trim();
    // Most numbers are a few digits, perhaps with a unit right behind them.
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    if rest.bytes().all(|byte| byte.is_ascii_alphabetic())
        && let Ok(digits) = digits.parse::<u64>()
    {
        return Ok((Decimal { digits: digits.into(), exponent: 0 }, rest));
    }

    let malformed = || invalid!("{} is not {expected}", shown(text));
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    let in_mantissa = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || is_spacer(c);
    let rest = unsigned.trim_start_matches(in_mantissa);
    let mantissa = unsigned[..unsigned.len() - rest.len()].trim_end();
    if could_be_thousands(mantissa, ',') {
        return Err(ambiguous_mark(text, ','));
    }
    let mut number = read_mantissa(mantissa).ok_or_else(malformed)?;
    let (exponent, unit) = split_exponent(rest);
    number.exponent = number.exponent.saturating_add(exponent);
    Ok((number, unit.trim_start()))
}

/// Whether the only mark in `number` could as well group thousands as start the decimals.
pub fn could_be_thousands(number: &str, mark: char) -> bool {
    let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    number.split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && all_digits(before)
            && all_digits(after)
    })
}

pub fn ambiguous_mark(text: &str, mark: char) -> Invalid {
    invalid!(
        "{} is ambiguous: `{mark}` may group thousands or start the decimals; \
         drop it, or give two or four decimals",
        shown(text)
    )
}

/// Marks that only ever group digits.
fn is_spacer(c: char) -> bool {
    matches!(c, '_' | '\'' | '’' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

fn read_mantissa(text: &str) -> Option<Decimal> {
    // The last point or comma starts the decimals, unless it is one of several alike.
    let last_mark = text.rfind(['.', ',']);
    let point = last_mark.filter(|&at| !text[..at].contains(&text[at..=at]));
    let (whole, fraction) = point.map_or((text, ""), |at| (&text[..at], &text[at + 1..]));
    let mut groups = whole.split(|c| c == '.' || c == ',' || is_spacer(c));
    let first = groups.next()?;
    let is_grouped = first.len() < whole.len();
    if is_grouped && (!(1..=3).contains(&first.len()) || groups.any(|group| group.len() != 3))
        || !fraction.bytes().all(|byte| byte.is_ascii_digit())
        || whole.is_empty() && fraction.is_empty()
    {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let mut digits = whole.chars().chain(fraction.chars()).filter_map(|c| c.to_digit(10));
    let digits =
        digits.try_fold(0u128, |sum, digit| sum.checked_mul(10)?.checked_add(digit.into()));
    Some(Decimal { digits: digits?, exponent: -i32::try_from(fraction.len()).ok()? })
}

fn split_exponent(text: &str) -> (i32, &str) {
    let exponent = text.strip_prefix(['e', 'E']).and_then(|signed| {
        let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        let unit = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        Some((signed[..signed.len() - unit.len()].parse().ok()?, unit))
    });
    exponent.unwrap_or((0, text))
}
