//! Damaged files are read or refused, never a panic. .fuzz/ does the same at length.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::EVERY_KEY;
use crate::support::in_process;

const TOPOLOGIES: [&str; 2] = [
    include_str!("../../data/version-1/topology.yaml"),
    r#"{"domains": [{"id": 1, "nodes": ["é\n", 2e0], "links": [{"from": "é\n", "to": 2e0}]}]}"#,
];
const ROWS: [&str; 2] = [
    include_str!("../../data/version-1/requests.csv"),
    include_str!("../../data/version-1/requests.jsonl"),
];
const SCRAPS: [&str; 24] = [
    "", "\"", "'", "\\", "[", "]", "{", "}", ",", ": ", "- ", "? ", "\n", "\r", "\t", "|", "&a ",
    "*a", "<<: ", "é", "\u{2028}", "\0", "9e99", ".",
];

/// One of `samples`, with a few stretches replaced by scraps of syntax.
fn damaged(samples: [&'static str; 2]) -> impl Strategy<Value = Vec<u8>> {
    let edit = (any::<Index>(), 0..4usize, select(SCRAPS.to_vec()));
    (select(samples.to_vec()), prop::collection::vec(edit, 1..4)).prop_map(|(sample, edits)| {
        let mut bytes = sample.as_bytes().to_vec();
        for (place, length, scrap) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), scrap.bytes());
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_topology_is_read_or_refused_with_its_place(bytes in damaged(TOPOLOGIES)) {
        let run = in_process(&["check", "-"], bytes);
        prop_assert!(run.code == 0 || run.stderr.starts_with("error: <stdin>:"), "{run:?}");
    }

    #[test]
    fn damaged_rows_are_read_or_refused_with_their_place(bytes in damaged(ROWS)) {
        let run = in_process(&["check", EVERY_KEY, "--requests", "-"], bytes);
        prop_assert!(run.code == 0 || run.stderr.starts_with("error: <stdin>:"), "{run:?}");
    }
}
