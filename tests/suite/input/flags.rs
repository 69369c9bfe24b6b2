//! Request keys as flags.

use serde_json::Value;

use super::EVERY_KEY;
use crate::support::in_process;

const ROWS: &str = include_str!("../../data/version-1/requests.jsonl");
const COMPUTE: [&str; 6] = ["compute", EVERY_KEY, "--algo=flat", "--format=json", "--show", "all"];

fn flags_of(row: &str) -> Vec<String> {
    let row: Value = serde_json::from_str(row).unwrap();
    let mut flags = Vec::new();
    for (key, value) in row.as_object().unwrap() {
        for item in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            let text = item.as_str().map_or_else(|| item.to_string(), str::to_owned);
            flags.push(format!("--{}={text}", key.replace('_', "-")));
        }
    }
    flags
}

#[test]
fn every_key_means_the_same_as_a_flag() {
    let listed = in_process(&COMPUTE, "").json_lines();
    assert_eq!(listed.len(), ROWS.lines().count());
    for (row, listed) in ROWS.lines().zip(listed) {
        let flags = flags_of(row);
        let arguments: Vec<_> =
            COMPUTE.into_iter().chain(flags.iter().map(String::as_str)).collect();
        assert_eq!(in_process(&arguments, "").json(), listed, "{flags:?}");
    }
}

#[test]
fn a_held_path_can_be_given_in_plain_flags() {
    let cost = |flags: &str| {
        let request = format!("--from S --to T --bandwidth 11G {flags}");
        let arguments: Vec<_> = COMPUTE.into_iter().chain(request.split_whitespace()).collect();
        in_process(&arguments, "").json()["paths"][0]["cost"].as_u64()
    };
    let held = "--reoptimize-links S-A --reoptimize-links peering-1 --reoptimize-bandwidth";
    assert_eq!(cost(&format!("{held} 1G")), Some(45));
    assert_ne!(cost(&format!("{held} 0.5G")), Some(45));
}
