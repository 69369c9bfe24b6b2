//! Single values from their text, the same in files and in flags.

use std::net::{IpAddr, Ipv4Addr};

use super::number::{Decimal, Unfit, is_infinity, leading_number};
use super::{Invalid, invalid, limits, shown, unknown};
use crate::model::{Bandwidth, Choice, Count, DataStructure, Latency, Micros};

/// An unsigned integer type that [`parse_whole`] can return.
pub trait Whole: TryFrom<u64> {
    const LARGEST: u64;
}

impl Whole for u16 {
    const LARGEST: u64 = u16::MAX as u64;
}

impl Whole for u32 {
    const LARGEST: u64 = u32::MAX as u64;
}

impl Whole for u64 {
    const LARGEST: u64 = u64::MAX;
}

/// A whole number: `4`, `4.0`, `4e3` or `0x10`.
pub fn parse_whole<T: Whole>(text: &str) -> Result<T, Invalid> {
    let hexadecimal = || u64::from_str_radix(text.trim().strip_prefix("0x")?, 16).ok();
    let value = match text.parse::<u64>().ok().or_else(hexadecimal) {
        Some(value) => Some(value),
        None => match leading_number(text, "a whole number of 0 or more")? {
            (number, "") => number.shifted(0).ok(),
            _ => None,
        },
    };
    let value = value.and_then(|value| T::try_from(value).ok());
    value.ok_or_else(|| invalid!("{} is not a whole number from 0 to {}", shown(text), T::LARGEST))
}

pub fn parse_positive<T: Whole + Default + PartialEq>(text: &str) -> Result<T, Invalid> {
    let number = parse_whole(text)?;
    if number == T::default() { Err(invalid!("it must be at least 1")) } else { Ok(number) }
}

pub(super) fn parse_whole_or_none(text: &str) -> Result<Option<u32>, Invalid> {
    if is_word(text, "none") { Ok(None) } else { parse_whole(text).map(Some) }
}

/// `10G`, `2.5 Gbps`, `100Mb/s`, or a plain number of bit/s.
pub fn parse_bandwidth(text: &str) -> Result<Bandwidth, Invalid> {
    parse_bits(text, Decimal::shifted)
}

/// The bandwidth that a request in a file asks for. Computed traffic seldom comes out whole, so a
/// fraction of a bit/s is rounded up.
pub(super) fn parse_demand(text: &str) -> Result<Bandwidth, Invalid> {
    parse_bits(text, Decimal::shifted_up)
}

fn parse_bits(
    text: &str,
    shift: fn(Decimal, i32) -> Result<u64, Unfit>,
) -> Result<Bandwidth, Invalid> {
    const EXPECTED: &str = "a bandwidth such as 10G, 2.5 Gbps, 100Mb/s or 1e9";
    const BITS: [&str; 14] = [
        "", "b", "bps", "b/s", "bit", "bits", "bit/s", "bits/s", "bitps", "b/sec", "bit/sec",
        "bits/sec", "e", "be",
    ];
    let (number, unit) = leading_number(text, EXPECTED)?;
    let (zeros, rest) = split_prefix(unit);
    if matches!(rest, "B" | "B/s" | "Bps" | "B/sec") || strip_word(rest, "byte").is_some() {
        return Err(invalid!(
            "{} is ambiguous: `B` means bytes, but bandwidth is in bits; write it like 10G or 10Gb/s",
            shown(text)
        ));
    }
    // `10GE` is Ethernet, but `10e` is half an exponent.
    let is_bits = BITS.iter().any(|bits| bits.eq_ignore_ascii_case(rest));
    if !is_bits || zeros == 0 && rest.ends_with(['e', 'E']) {
        return Err(invalid!("{} is not {EXPECTED}", shown(text)));
    }
    match shift(number, zeros).map(Bandwidth) {
        Ok(Bandwidth::UNLIMITED) | Err(Unfit::TooLarge) => {
            Err(invalid!("{} is more than any link has (18e18 bit/s)", shown(text)))
        }
        Ok(bandwidth) => Ok(bandwidth),
        Err(Unfit::Fraction) => {
            Err(invalid!("{} is not a whole number of bit/s; is a unit missing?", shown(text)))
        }
    }
}

/// The power of ten of the SI prefix that `unit` starts with, and the rest of the unit.
fn split_prefix(unit: &str) -> (i32, &str) {
    let (zeros, in_full): (_, &[&str]) = match unit.bytes().next().map(|it| it.to_ascii_lowercase())
    {
        Some(b'k') => (3, &["kilo"]),
        Some(b'm') => (6, &["mega"]),
        Some(b'g') => (9, &["giga", "gig"]),
        Some(b't') => (12, &["tera"]),
        Some(b'p') => (15, &["peta"]),
        _ => return (0, unit),
    };
    (zeros, in_full.iter().find_map(|word| strip_word(unit, word)).unwrap_or(&unit[1..]))
}

/// What a link has: a bandwidth, or `unlimited`.
pub fn parse_capacity(text: &str) -> Result<Bandwidth, Invalid> {
    if text.eq_ignore_ascii_case("unlimited") || is_infinity(text) {
        return Ok(Bandwidth::UNLIMITED);
    }
    parse_bandwidth(text)
}

/// A time, or `delay`.
pub fn parse_latency(text: &str) -> Result<Latency, Invalid> {
    match parse_duration(text) {
        Ok(time) => Ok(Latency::Fixed(time)),
        Err(_) if is_word(text, Latency::DELAY) => Ok(Latency::Delay),
        Err(_) if text.trim_start().starts_with(char::is_alphabetic) => {
            Err(invalid!("{} is neither a time such as 250us or 2.5ms, nor `delay`", shown(text)))
        }
        Err(cause) => Err(cause),
    }
}

/// A number and a unit of time. Only 0 needs no unit.
pub fn parse_duration(text: &str) -> Result<Micros, Invalid> {
    const EXPECTED: &str = "a time such as 250us, 2.5ms or 1s";
    // Each is so many times a power of ten, in microseconds. A bare `m` could be a slip for `ms`.
    const UNITS: [(u64, i32, &[&str]); 6] = [
        (1, 3, &["ms", "msec", "msecs", "millisecond", "milliseconds"]),
        (1, 0, &["us", "usec", "usecs", "microsecond", "microseconds"]),
        (1, 6, &["s", "sec", "secs", "second", "seconds"]),
        (1, -3, &["ns", "nsec", "nsecs", "nanosecond", "nanoseconds"]),
        (6, 7, &["min", "mins", "minute", "minutes"]),
        (36, 8, &["h", "hour", "hours"]),
    ];
    let (number, unit) = leading_number(text, EXPECTED)?;
    if unit.is_empty() {
        if number.is_zero() {
            return Ok(Micros::ZERO);
        }
        return Err(invalid!("{} is ambiguous without a unit; add us, ms or s", shown(text)));
    }
    // The micro sign, and the Greek letter in both cases.
    let respelt = unit.strip_prefix(['µ', 'μ', 'Μ']).map(|rest| format!("u{rest}"));
    let unit = respelt.as_deref().unwrap_or(unit);
    let is_unit = |name: &&str| name.eq_ignore_ascii_case(unit);
    let Some(&(times, zeros, _)) = UNITS.iter().find(|(.., names)| names.iter().any(is_unit))
    else {
        return Err(invalid!("{} is not {EXPECTED}", shown(text)));
    };
    match number.shifted(zeros).map(|it| it.saturating_mul(times)) {
        Ok(micros) if micros <= limits::DURATION_MICROS => Ok(Micros(micros)),
        Ok(_) | Err(Unfit::TooLarge) => Err(invalid!(
            "{} is longer than the limit of {}",
            shown(text),
            Micros(limits::DURATION_MICROS)
        )),
        Err(Unfit::Fraction) => {
            Err(invalid!("{} is not a whole number of microseconds; round it", shown(text)))
        }
    }
}

/// One of `C`'s keywords, in any letter case.
pub fn parse_choice<C: Choice>(text: &str) -> Result<C, Invalid> {
    match_keyword(text)
        .ok_or_else(|| unknown("value", text, C::ALL.iter().map(|choice| choice.keyword())))
}

/// `max_hops`, `Max Hops`, `max-hops` and `maxHops` are all the same word.
pub(super) fn match_keyword<C: Choice>(text: &str) -> Option<C> {
    let all = || C::ALL.iter().copied();
    all()
        .find(|choice| choice.keyword() == text)
        .or_else(|| all().find(|choice| is_word(text, choice.keyword())))
}

pub fn is_word(text: &str, word: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        let letters = text.chars().filter(|&c| c != '_' && c != '-' && !c.is_whitespace());
        letters.map(|c| c.to_ascii_lowercase())
    }
    letters(text).eq(letters(word))
}

/// What follows `word`, in any letter case, at the start of `text`.
fn strip_word<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    let (head, rest) = text.split_at_checked(word.len())?;
    head.eq_ignore_ascii_case(word).then_some(rest)
}

pub fn parse_bool(text: &str) -> Result<bool, Invalid> {
    let is_any = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(text.trim()));
    if is_any(["true", "yes", "on", "y", "t", "1"]) {
        Ok(true)
    } else if is_any(["false", "no", "off", "n", "f", "0"]) {
        Ok(false)
    } else {
        Err(invalid!("{} is neither true nor false", shown(text)))
    }
}

/// The value of `k`.
pub fn parse_count(text: &str) -> Result<Count, Invalid> {
    match parse_whole(text) {
        Ok(k @ 1..) => Ok(Count::Cheapest(k)),
        _ if is_word(text, "ecmp") => Ok(Count::EqualCost),
        _ => Err(invalid!("{} is neither a number of paths, from 1, nor `ecmp`", shown(text))),
    }
}

/// A data structure by name, or by its code in the DS object.
pub fn parse_structure(text: &str) -> Result<DataStructure, Invalid> {
    if text.trim().starts_with(|c: char| c.is_ascii_digit()) {
        return parse_whole(text).map(DataStructure);
    }
    let known = DataStructure::KNOWN;
    let found = known.iter().find(|(_, name)| is_word(text, name)).map(|&(structure, _)| structure);
    found.ok_or_else(|| unknown("data structure", text, known.iter().map(|&(_, name)| name)))
}

pub(super) fn parse_ip_address(text: &str) -> Result<IpAddr, Invalid> {
    let address = text.trim().parse().map(|address: IpAddr| address.to_canonical());
    address
        .map_err(|_| invalid!("{} is not an address such as 192.0.2.1 or 2001:db8::1", shown(text)))
}

/// `65001` or `AS65001`.
pub(super) fn parse_asn(text: &str) -> Result<u32, Invalid> {
    parse_whole(strip_word(text, "AS").unwrap_or(text))
}

/// An OSPF area, as a number or a dotted quad.
pub fn parse_area(text: &str) -> Result<u32, Invalid> {
    let area = text.trim().parse().map(Ipv4Addr::to_bits).or_else(|_| parse_whole(text));
    area.map_err(|_| invalid!("{} is not an area such as 1 or 0.0.0.1", shown(text)))
}

/// An angle of at most `limit` degrees either way.
pub(super) fn parse_degrees(text: &str, limit: f64) -> Result<f64, Invalid> {
    let degrees = text.trim().replace(',', ".").replace('−', "-").parse::<f64>().ok();
    let degrees = degrees.filter(|degrees| degrees.abs() <= limit);
    degrees.ok_or_else(|| invalid!("{} is not a number from -{limit} to {limit}", shown(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bandwidths_in_every_usual_spelling() {
        let spellings = [
            "2.5G",
            "2.5 Gbps",
            "2,5g",
            "2500Mb/s",
            "2500 MBIT/S",
            "2.5 GBPS",
            "2.5e9",
            "2.5E+09",
            "2500000000",
            "2500000000.0",
            "2,500,000,000",
            "2.500.000.000",
            "2 500 000 kbit/s",
            "2_500M",
            "0.0025T",
            "2.5GbE",
            "2.5 gigabits",
            " +2.5\u{a0}G ",
            "2,500.0M",
        ];
        for text in spellings {
            assert_eq!(parse_bandwidth(text), Ok(Bandwidth(2_500_000_000)), "{text}");
        }
        assert_eq!(parse_bandwidth("9007199254740993"), Ok(Bandwidth(9_007_199_254_740_993)));
    }

    #[test]
    fn doubtful_bandwidths_are_refused_with_the_cause() {
        for (text, cause) in [
            ("10GB/s", "bytes"),
            ("1,500M", "ambiguous"),
            ("2.5", "unit"),
            ("1e30", "more than"),
            ("1e99999999999", "not a bandwidth"),
            ("-1G", "not a bandwidth"),
            ("1 2G", "not a bandwidth"),
            ("1.2.3G", "not a bandwidth"),
            ("10Gi", "not a bandwidth"),
            ("10e", "not a bandwidth"),
            ("G", "not a bandwidth"),
            ("", "not a bandwidth"),
        ] {
            let error = parse_bandwidth(text).unwrap_err();
            assert!(error.0.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn durations_need_a_unit_and_are_never_rounded() {
        for text in ["1500us", "1500 µs", "1500μs", "1.5MS", "1,5 msec", "0.0015s", "1500000ns"] {
            assert_eq!(parse_duration(text), Ok(Micros(1500)), "{text}");
        }
        assert_eq!(parse_duration("0"), Ok(Micros::ZERO));
        for text in ["30min", "0.5 h"] {
            assert_eq!(parse_duration(text), Ok(Micros::from_secs(1_800)), "{text}");
        }
        for (text, cause) in
            [("5", "unit"), ("0.5us", "round"), ("5m", "not a time"), ("1e12s", "limit")]
        {
            assert!(parse_duration(text).unwrap_err().0.contains(cause), "{text}");
        }
    }

    #[test]
    fn whole_numbers_are_whole_and_in_range() {
        for text in ["10", "010", "10.0", "10,0", "1e1", "0xa", " 10 "] {
            assert_eq!(parse_whole::<u32>(text), Ok(10), "{text}");
        }
        for text in ["4.5", "-1", "4294967296", "1e10", "ten", "10k", "1,000"] {
            assert!(parse_whole::<u32>(text).is_err(), "{text}");
        }
        assert_eq!(parse_area("0.0.1.0"), parse_area("256"));
    }
}
