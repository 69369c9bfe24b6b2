//! Making names unique, and reading numbers from them.

use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;

/// Keeps the first of each name and numbers the rest `name_2`, `name_3`, skipping names in use.
/// Returns the positions that changed.
pub fn make_unique(names: &mut [&mut String]) -> Vec<usize> {
    let mut taken = HashSet::new();
    let repeats: Vec<_> = (0..names.len()).filter(|&at| !taken.insert(names[at].clone())).collect();
    let mut last_numbers: HashMap<String, usize> = HashMap::new();
    for &at in &repeats {
        let number = last_numbers.entry(names[at].clone()).or_insert(1);
        *names[at] = loop {
            *number += 1;
            let numbered = format!("{}_{number}", names[at]);
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
    repeats
}

/// The AS number of a domain called `AS65001`, and the area of one called `area0` or `area0.0.0.1`.
pub fn numbers_in(name: &str) -> (Option<u32>, Option<u32>) {
    let lower = name.to_ascii_lowercase();
    let after = |word| Some(lower.strip_prefix(word)?.trim_start_matches(['-', '_', ' ']));
    let asn = after("as").and_then(|number| number.parse().ok()).filter(|&asn| asn != 0);
    let area = after("area").and_then(|number| {
        number.parse().ok().or_else(|| number.parse().ok().map(Ipv4Addr::to_bits))
    });
    (asn, area)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_never_takes_another_name() {
        let mut names = ["A", "A", "A_2", "A", "B"].map(String::from);
        assert_eq!(make_unique(&mut names.each_mut()), [1, 3]);
        assert_eq!(names, ["A", "A_3", "A_2", "A_4", "B"]);
    }
}
