//! The error for a name that nothing has, with the known names nearest to it.

use super::scalar::is_word;
use super::{Invalid, invalid, shown};
use crate::model::listed;

pub(super) const MOST_SUGGESTED: usize = 3;
const MOST_LISTED: usize = 12;
/// Among more names than this only single slips are looked for, as a batch may hold thousands
/// of bad rows and edit distances are slow.
pub(super) const MOST_MEASURED: usize = 5_000;
const LONGEST_MEASURED: usize = 100;

/// Says that there is no `kind` called `text`, and what was perhaps meant.
pub fn unknown<'a>(kind: &str, text: &str, known: impl Iterator<Item = &'a str>) -> Invalid {
    let known: Vec<&str> = known.collect();
    let near = nearest(text, &known);
    let name = shown(text);
    if !near.is_empty() {
        invalid!("unknown {kind} {name}; did you mean {}?", one_of(&near))
    } else if (1..=MOST_LISTED).contains(&known.len()) {
        invalid!("unknown {kind} {name}; expected {}", one_of(&known))
    } else {
        invalid!("unknown {kind} {name}")
    }
}

/// What other tools call some keys of the topology file.
const OTHER_WORDS: [(&str, &[&str]); 14] = [
    ("metric", &["cost", "weight", "te", "te_metric", "te_cost"]),
    ("igp_metric", &["igp_cost", "ospf_cost", "isis_metric"]),
    ("bandwidth", &["bw", "capacity", "speed", "rate"]),
    ("delay", &["latency"]),
    ("from", &["source", "src"]),
    ("to", &["target", "destination", "dest", "dst"]),
    ("colors", &["affinity", "affinities", "admin_group", "admin_groups", "groups"]),
    ("oneway", &["directed", "unidirectional"]),
    ("id", &["name", "label"]),
    ("node", &["id", "name", "router"]),
    ("nodes", &["routers"]),
    ("members", &["nodes", "routers"]),
    ("links", &["edges"]),
    ("router_id", &["loopback", "address", "ip"]),
];

/// Says that a map has no key `text`, which one was perhaps meant, and which keys it has.
pub(super) fn unknown_key(text: &str, keys: &[&str]) -> Invalid {
    let mut meant = nearest(text, keys);
    if meant.is_empty() {
        let is_other_word = |words: &[&str]| words.iter().any(|word| is_word(text, word));
        let same =
            OTHER_WORDS.iter().filter(|(key, words)| keys.contains(key) && is_other_word(words));
        meant.extend(same.map(|&(key, _)| key));
    }
    let (name, valid) = (shown(text), listed(keys.iter(), "and"));
    if meant.is_empty() {
        invalid!("unknown key {name}; the keys are {valid}")
    } else {
        invalid!("unknown key {name}; did you mean {}? The keys are {valid}", one_of(&meant))
    }
}

fn one_of(names: &[&str]) -> String {
    listed(names.iter().map(|name| shown(name)), "or")
}

fn nearest<'a>(text: &str, known: &[&'a str]) -> Vec<&'a str> {
    let measures = known.len() <= MOST_MEASURED && text.len() <= LONGEST_MEASURED;
    let lower = text.trim().to_lowercase();
    let distance = |name: &str| {
        if name.eq_ignore_ascii_case(text.trim()) {
            Some(0)
        } else if measures && name.len() <= LONGEST_MEASURED {
            edit_distance(&lower, &name.to_lowercase())
        } else {
            is_one_slip(text, name).then_some(1)
        }
    };
    let near: Vec<_> = known.iter().filter_map(|&name| Some((distance(name)?, name))).collect();
    let least = near.iter().map(|&(distance, _)| distance).min();
    let nearest = near.into_iter().filter(|&(distance, _)| Some(distance) == least);
    nearest.map(|(_, name)| name).take(MOST_SUGGESTED).collect()
}

/// `None` where the two are too unlike for one to be a slip for the other.
fn edit_distance(text: &str, name: &str) -> Option<usize> {
    let length = text.chars().count().max(name.chars().count());
    let distance = strsim::osa_distance(text, name);
    let is_part = |part: &str, whole: &str| part.len() >= 3 && whole.contains(part);
    let is_near = distance < length && distance <= length.div_ceil(3);
    (is_near || is_part(text, name) || is_part(name, text)).then_some(distance)
}

/// Whether one byte added, dropped or changed, or two swapped, turn `a` into `b`.
pub(super) fn is_one_slip(a: &str, b: &str) -> bool {
    if a.len().abs_diff(b.len()) > 1 {
        return false;
    }
    let head = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a.as_bytes()[head..], &b.as_bytes()[head..]);
    let tail = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    match (&a[..a.len() - tail], &b[..b.len() - tail]) {
        ([] | [_], [] | [_]) => true,
        ([a1, a2], [b1, b2]) => (a1, a2) == (b2, b1),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(text: &str, known: &[&str]) -> String {
        unknown("node", text, known.iter().copied()).0
    }

    #[test]
    fn the_nearest_names_are_offered() {
        assert_eq!(
            message("R1", &["R10", "R11", "Paris"]),
            "unknown node `R1`; did you mean `R10` or `R11`?"
        );
        assert!(message("paris", &["Pari", "Paris"]).ends_with("mean `Paris`?"));
        assert!(message("Lyon", &["AS1/Lyon", "AS1/Nice"]).ends_with("mean `AS1/Lyon`?"));
        assert_eq!(message("X", &["S", "T"]), "unknown node `X`; expected `S` or `T`");
    }

    #[test]
    fn a_slip_is_found_among_many_names() {
        let names: Vec<String> = (0..2 * MOST_MEASURED).map(|n| format!("router{n}")).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        assert!(message("ruoter9876", &names).ends_with("mean `router9876`?"));
        assert_eq!(message("switch", &names), "unknown node `switch`");
    }
}
