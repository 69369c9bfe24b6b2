//! Link speeds as the legends of network maps give them: `OC-192c`, `2x10Gb/s`, `1-20Gbps`.

use crate::model::Bandwidth;

/// The SONET base rate; STM-1 is three of them (ITU-T G.707).
const OC_1: f64 = 51.84e6;

#[derive(Debug, PartialEq)]
pub struct Speed {
    /// Of the first circuit named, without its multiplier.
    pub circuit: Bandwidth,
    pub total: Bandwidth,
    /// False for a range, read as its low end, and for a bound, read as the bound.
    pub exact: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    Number(f64),
    Word(&'a str),
    Times,
    Sign(char),
}
use Token::{Number, Sign, Times, Word};

/// Circuits joined by `+` add up; of circuits listed in any other way the first counts.
pub fn read_label(label: &str) -> Option<Speed> {
    let label = label.to_ascii_lowercase();
    let tokens = tokens(&label);
    let is_vague = |token: &Token| matches!(token, Sign('<' | '>') | Word("below" | "less"));
    let mut exact = !tokens.iter().any(is_vague);
    let (mut first, mut total) = (None, 0.0);
    for part in tokens.split(|token| *token == Sign('+')) {
        let found = (0..part.len()).find_map(|start| Some((start, circuit(&part[start..])?)));
        let Some((start, (rate, length, is_range))) = found else { continue };
        let (before, after) = (&part[..start], &part[start + length..]);
        let count = match (before, after) {
            ([.., Number(count), Times], _) | (_, [Times, Number(count), ..]) => *count,
            _ => 1.0,
        };
        exact &= !is_range && !matches!(after, [Sign('-'), Number(_), ..]);
        first.get_or_insert(rate);
        total += count * rate;
    }
    let bits = |rate: f64| (1.0..=1e18).contains(&rate).then(|| Bandwidth(rate.round() as u64));
    Some(Speed { circuit: bits(first?)?, total: bits(total)?, exact })
}

/// The circuit that `tokens` begin with: its rate, its number of tokens, and whether it is a range.
fn circuit(tokens: &[Token]) -> Option<(f64, usize, bool)> {
    match *tokens {
        [Number(low), Sign('-'), Number(_), Word(unit), ..] => Some((low * bits(unit)?, 4, true)),
        [Number(count), Word(unit), ..] => Some((count * bits(unit)?, 2, false)),
        [Word("ge" | "gbe" | "gige"), ..] => Some((1e9, 1, false)),
        [Word("fe"), ..] => Some((1e8, 1, false)),
        [Word(family), Sign('-'), Number(level), ..] => Some((carrier(family, level)?, 3, false)),
        [Word(family), Number(level), ..] => Some((carrier(family, level)?, 2, false)),
        _ => None,
    }
}

/// Legends write `MB/s` and `Mbs` for bits too.
pub fn bits(unit: &str) -> Option<f64> {
    if matches!(unit, "bit" | "bps") {
        return Some(1.0);
    }
    let (prefix, rest) = unit.split_at_checked(1)?;
    let power = ["k", "m", "g", "t"].iter().position(|known| *known == prefix)?;
    matches!(rest, "" | "b" | "bs" | "bps" | "bit" | "bits" | "e" | "be" | "ige")
        .then(|| 1000u64.pow(power as u32 + 1) as f64)
}

fn carrier(family: &str, level: f64) -> Option<f64> {
    match (family, level) {
        ("oc", _) => Some(level * OC_1),
        ("stm", _) => Some(level * 3.0 * OC_1),
        ("t" | "ds", 1.0) => Some(1.544e6),
        ("t" | "ds", 3.0) => Some(44.736e6),
        ("e", 1.0) => Some(2.048e6),
        ("e", 3.0) => Some(34.368e6),
        _ => None,
    }
}

fn tokens(label: &str) -> Vec<Token<'_>> {
    /// No speed lies deeper in a label than this.
    const MOST_TOKENS: usize = 64;
    let (mut tokens, mut rest) = (Vec::new(), label.trim_start());
    while let Some(first) = rest.chars().next().filter(|_| tokens.len() < MOST_TOKENS) {
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let length = match first {
            '0'..='9' => run(|c| c.is_ascii_digit() || c == '.'),
            'a'..='z' => run(|c| c.is_ascii_lowercase()),
            _ => first.len_utf8(),
        };
        let (text, after) = rest.split_at(length);
        match first {
            '0'..='9' => tokens.extend(text.parse().map(Number)),
            '*' | '×' => tokens.push(Times),
            'a'..='z' => match text.strip_suffix('x') {
                Some("") => tokens.push(Times),
                Some(word) => tokens.extend([Word(word), Times]),
                None => tokens.push(Word(text)),
            },
            _ => tokens.push(Sign(first)),
        }
        rest = after.trim_start();
    }
    // The `/s` of `Gb/s` would stand between a unit and its multiplier.
    while let Some(at) = tokens.windows(2).position(|pair| pair == [Sign('/'), Word("s")]) {
        tokens.drain(at..at + 2);
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(label: &str) -> Option<(String, bool)> {
        read_label(label).map(|speed| (speed.total.to_string(), speed.exact))
    }

    #[test]
    fn labels_give_their_speed() {
        for (label, speed) in [
            ("OC-192c", "9.95328G"),
            ("POS OC48/STM16", "2.48832G"),
            ("STM-64x2", "19.90656G"),
            ("10GEx24", "240G"),
            ("2x10Gb/s", "20G"),
            ("10Gb/s x 3", "30G"),
            ("8*GbE", "8G"),
            ("4x1 Gbps + 2x STM-1", "4.31104G"),
            ("45 Mbps DS-3", "45M"),
            ("backbone T3", "44.736M"),
            ("E1", "2.048M"),
            ("9600 bit/s", "9.6k"),
        ] {
            assert_eq!(read(label), Some((speed.to_owned(), true)), "{label}");
        }
    }

    #[test]
    fn ranges_and_bounds_are_not_exact() {
        for (label, speed) in [("1-20Gbps", "1G"), ("300M-1Gb/s", "300M"), ("< 2.5 Gbps", "2.5G")] {
            assert_eq!(read(label), Some((speed.to_owned(), false)), "{label}");
        }
    }

    #[test]
    fn other_labels_give_none() {
        for label in ["Yellow", "1Q 2003", "TAT-14", "72 Lambda", "Completion 2007-2008", "", "0G"]
        {
            assert_eq!(read(label), None, "{label}");
        }
    }
}
