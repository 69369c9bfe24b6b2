//! `check` and `schema` on good files.

use serde_json::{Value, json};

use super::EVERY_KEY;
use crate::support::{in_process, pcepath};

fn warnings(topology: &str) -> Value {
    let run = in_process(&["check", "--format", "json", "-"], topology);
    assert_eq!(run.code, 0, "{run:?}");
    run.json()["warnings"].clone()
}

#[test]
fn the_files_of_version_1_are_still_read() {
    for rows in ["tests/data/version-1/requests.jsonl", "tests/data/version-1/requests.csv"] {
        let run = pcepath(&["check", "--format", "json", EVERY_KEY, "--requests", rows], "");
        let warning = "exclude_any: no link has the colour `bronze`, so it excludes nothing";
        assert_eq!((run.code, &run.stderr), (0, &format!("warning: {warning}\n")));
        let summary = run.json();
        let counts =
            ["domains", "nodes", "links", "inter_domain_links", "abrs", "pces", "requests"];
        assert_eq!(counts.map(|key| summary[key].as_u64().unwrap()), [4, 7, 8, 4, 1, 3, 18]);
        assert_eq!(
            summary["by_domain"][1],
            json!({"id": "core", "asn": 65002, "area": "0.0.0.0", "pce": "PCE2", "nodes": 2,
                   "links": 1, "boundary_nodes": 2, "neighbors": ["west", "edge"]})
        );
    }
}

#[test]
fn what_is_disconnected_gets_a_warning() {
    assert_eq!(
        warnings(
            "domains: [{id: X, nodes: [A, B, C], links: [{from: B, to: C}]}, {id: Y, nodes: D}]"
        ),
        json!([
            "the network is in 3 parts: nothing joins `A` to `B`",
            "the domain map is in 2 parts: no sequence joins `Y` to `X`",
            "domain `X` is in 2 parts: its links do not join `A` to `B`",
        ])
    );
    assert_eq!(
        warnings("domains: [{id: X, nodes: [A, B], links: [{from: A, to: B, oneway: true}]}]"),
        json!(["one-way links leave no route from `B` to `A`"])
    );
    assert_eq!(
        warnings("domains: [{id: X, nodes: [A], color_map: {gold: premum}}]"),
        json!(["the `color_map` of `X` leads to `premum`, which none of its links has"])
    );
}

#[test]
fn names_stay_text_in_the_summary_and_in_errors() {
    for nodes in ["[A, \"\\e[2J\"]", "[\"\\e[2J\", \"\\e[2J\"]"] {
        let topology = format!("name: \"\\e[31m\"\ndomains: [{{id: \"\\e]0;\", nodes: {nodes}}}]");
        let run = in_process(&["check", "-"], topology);
        let printed = run.stdout + &run.stderr;
        assert!(printed.contains("[2J") && !printed.contains('\x1b'), "{printed}");
    }
}

#[test]
fn the_schema_is_json() {
    let schema: Value = serde_json::from_str(&in_process(&["schema"], "").stdout).unwrap();
    assert_eq!(schema["required"], json!(["domains"]));
}
