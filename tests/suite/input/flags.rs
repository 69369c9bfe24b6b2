//! Request keys as flags.

use serde_json::{Value, json};

use super::EVERY_KEY;
use crate::support::{in_process, run};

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

/// For each key: a value, and the keys that it needs beside `from: S` and `to: T`.
fn samples() -> Value {
    json!({
        "name": ["video"], "from": ["A"], "to": ["D"], "domains": ["west,core,edge"],
        "sequence": ["all"], "metric": ["delay"], "bandwidth": ["11G"],
        "reoptimize": [{"links": ["S-A", "peering-1"]}, {"bandwidth": "11G"}],
        "include_any": ["gold"], "include_all": ["gold"], "exclude_any": ["gold"],
        "exclude_nodes": ["A"], "exclude_links": ["peering-1"], "exclude_srlgs": [7],
        "exclude_domains": ["core"], "via": ["B"], "bidirectional": [true],
        "max_cost": [1], "max_hops": [1], "max_delay": ["1ms"],
        "k": [2], "diverse": ["link"], "diverse_from": ["S-A", {"diverse": "link"}],
        "backup_from": ["A", {"diverse": "link"}], "backup_to": ["D", {"diverse": "link"}],
        "leaves": ["C", {"to": null}], "objective": ["mct", {"to": null, "leaves": "C"}],
        "sr": [true], "msd": [1],
        "ds": ["pareto-vspt"], "ds_required": [true, {"ds": "path-list"}], "supply_ds": [true],
    })
}

/// With `--wire`, a debug build also asserts that each message survives the codec.
#[test]
fn every_key_of_the_schema_is_documented_and_heeded_in_every_form() {
    let answer_by = |algo: &str, flags: &str, rows: &str| {
        let command = format!("compute {EVERY_KEY} --algo {algo} --wire --no-explain {flags}");
        let mut answer = run(&format!("{command} --format json --show all"), rows).json();
        answer.as_object_mut().unwrap().remove("line");
        answer
    };
    let (schema, samples) = (run("schema", "").stdout.parse::<Value>().unwrap(), samples());
    for key in schema["definitions"]["request"]["properties"].as_object().unwrap().keys() {
        let manual = include_str!("../../../docs/requests.md");
        assert!(manual.contains(&format!("`{key}`")), "docs/requests.md lacks `{key}`");
        let algo = if key.starts_with("backup_") { "hpce" } else { "brpc" };
        let answer = |flags: &str, rows: &str| answer_by(algo, flags, rows);
        let sample = samples.get(key).unwrap_or_else(|| panic!("`samples` lacks `{key}`"));
        let mut row = json!({"from": "S", "to": "T"}).as_object().unwrap().clone();
        row.extend(sample[1].as_object().cloned().unwrap_or_default());
        row.retain(|_, value| !value.is_null());
        let without = answer("--requests -", &json!(row).to_string());

        row.insert(key.clone(), sample[0].clone());
        let line = json!(row).to_string();
        let with = answer("--requests -", &line);
        assert!(with != without && with["status"] != "invalid", "{line} gives {with}");
        assert_eq!(answer(&flags_of(&line).join(" "), ""), with, "{line} as flags");
        let cell = |value: &Value| format!("\"{}\"", value.to_string().replace('"', ""));
        let (keys, cells): (Vec<_>, Vec<_>) = row.iter().map(|(k, v)| (&k[..], cell(v))).unzip();
        let csv = format!("{}\n{}", keys.join(","), cells.join(","));
        assert_eq!(answer("--requests -", &csv.replace("links:", "links: ")), with, "{csv}");
    }
}

#[test]
fn an_exponent_in_a_heading_is_no_unit_of_a_plain_number() {
    let run = run(&format!("check {EVERY_KEY} --requests -"), "from,to,max_cost_e3\nS,T,5\n");
    assert!(run.stderr.contains("unknown column `max_cost_e3`"), "{run:?}");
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
