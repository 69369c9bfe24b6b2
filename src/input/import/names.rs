//! Making names unique.

use std::collections::{HashMap, HashSet};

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
