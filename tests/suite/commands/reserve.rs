//! Requests placed in order.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::*;

/// The first path's nodes for each row, or `-`, with `rows` placed on the ladder.
fn placed(rows: &[Value]) -> Vec<String> {
    let scratch = Scratch::new();
    let rows: String = rows.iter().map(|row| format!("{row}\n")).collect();
    let run = run(
        &format!("compute --reserve --format json --requests - {}", scratch.write("net", LADDER)),
        &rows,
    );
    let letters = |nodes: &Value| match nodes.as_array() {
        Some(nodes) => nodes.iter().map(|node| node.as_str().unwrap()).collect(),
        None => "-".to_owned(),
    };
    column(&run, "/paths/0/nodes").as_array().unwrap().iter().map(letters).collect()
}

fn lsp(from: &str, to: &str, bandwidth: &str) -> Value {
    json!({"from": from, "to": to, "bandwidth": bandwidth})
}

#[test]
fn each_request_takes_its_bandwidth_in_its_own_direction() {
    let rows = [lsp("S", "T", "3G"), lsp("S", "T", "10G"), lsp("S", "T", "1"), lsp("T", "S", "3G")];
    assert_eq!(placed(&rows), ["SACT", "SBDT", "-", "TCAS"]);
}

#[test]
fn a_bidirectional_request_takes_both_directions() {
    let both = json!({"from": "S", "to": "T", "bandwidth": "3G", "bidirectional": true});
    assert_eq!(placed(&[both, lsp("T", "S", "1G")]), ["SACT", "TDBS"]);
}

#[test]
fn a_pair_takes_both_paths_and_a_tree_each_link_once() {
    let pair = json!({"from": "S", "to": "T", "bandwidth": "3G", "diverse": "node"});
    assert_eq!(placed(&[pair, lsp("S", "T", "8G"), lsp("S", "T", "7G")])[1..], ["-", "SBDT"]);
    let tree = json!({"from": "S", "leaves": ["C", "T"], "bandwidth": "2G"});
    assert_eq!(placed(&[tree, lsp("S", "T", "1G"), lsp("S", "T", "1G")])[1..], ["SACT", "SBDT"]);
}

#[test]
fn a_reoptimized_lsp_gives_back_its_old_path_only_if_it_moves() {
    let again = |bandwidth| {
        let old = json!({"links": ["S-A", "A-C", "C-T"], "bandwidth": "3G"});
        json!({"from": "S", "to": "T", "bandwidth": bandwidth, "reoptimize": old})
    };
    let after = |bandwidth| placed(&[lsp("S", "T", "3G"), again(bandwidth), lsp("S", "T", "2G")]);
    assert_eq!(after("4G"), ["SACT", "SBDT", "SACT"]);
    assert_eq!(after("3G"), ["SACT", "SACT", "SBDT"]);
    assert_eq!(after("1G"), ["SACT", "SACT", "SACT"]);
    assert_eq!(after("11G"), ["SACT", "-", "SBDT"]);
}

#[test]
fn k_paths_cannot_be_reserved() {
    assert_refused(&run("compute --reserve --k 2 -", LADDER), &["--reserve", "`k`"]);
}

#[test]
fn hidden_hops_are_reserved_but_never_named() {
    let rows = "requests: [{from: S, to: T, bandwidth: 6G}, {from: D, to: T, bandwidth: 6G}]";
    let topology = LADDER.replace("requests: [{name: lsp, from: S, to: T}]", rows);
    let run = run("compute --reserve --confidential AS2 --format json -", &topology);
    assert_eq!(column(&run, "/status"), json!(["ok", "no-path"]));
    assert!(run.stderr.starts_with("Reserved 6G for 1 of 2 requests; 1 blocked"), "{run:?}");
    assert!(run.stderr.contains("B > D") && !run.stderr.contains("D > T"), "{run:?}");
}

#[test]
fn the_saved_network_carries_on_where_the_run_stopped_without_its_faults() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", LADDER);
    let place = |flags| {
        run(
            &format!("compute --reserve --bandwidth 3G --save {file} --format ero {flags} {file}"),
            "",
        )
    };
    assert_eq!(place("--down AS2").code, 1);
    let paths = [(); 5].map(|()| place("").stdout);
    assert_eq!(paths, ["S A C T\n", "S B D T\n", "S B D T\n", "S B D T\n", ""]);
}

#[test]
fn no_link_is_ever_overbooked() {
    let mut blocked = 0;
    for seed in 0..18 {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let kind = ["ases", "areas"].choose(&mut random).unwrap();
        let shape =
            format!("--shape mesh --kind {kind} --domains 3 --nodes 3 --chords 0 --seed {seed}");
        let generated =
            run(&format!("generate {shape} --link-bandwidths 10G --requests 25 --format json"), "");
        let mut topology: Value = serde_json::from_str(&generated.stdout).unwrap();
        let requests = topology["requests"].as_array_mut().unwrap();
        for request in requests.iter_mut() {
            let (from, to) = (request["from"].clone(), request["to"].clone());
            *request = match random.random_range(0..4) {
                0 => json!({"from": from, "to": to, "bidirectional": true}),
                1 => json!({"from": from, "to": to, "diverse": "link"}),
                _ => json!({"from": from, "to": to}),
            };
            request["bandwidth"] = random.random_range(1..=7_000_000_000u64).into();
        }
        let requests = requests.clone();
        let algo = ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"][seed as usize % 6];
        let run = run(
            &format!("compute --reserve --algo {algo} --no-explain --format json -"),
            &topology.to_string(),
        );
        let answers = run.json_lines();
        assert_eq!(answers.len(), requests.len(), "{run:?}");
        let mut booked: BTreeMap<_, u64> = BTreeMap::new();
        for (request, answer) in requests.iter().zip(&answers) {
            blocked += usize::from(answer["status"] == "no-path");
            for path in answer["paths"].as_array().unwrap() {
                for (hop, link) in path["links"].as_array().unwrap().iter().enumerate() {
                    let directions = if request["bidirectional"] == true { 2 } else { 1 };
                    for start in hop..hop + directions {
                        let direction = (link.to_string(), path["nodes"][start].to_string());
                        *booked.entry(direction).or_default() +=
                            request["bandwidth"].as_u64().unwrap();
                    }
                }
            }
        }
        assert!(booked.values().all(|&taken| taken <= 10_000_000_000), "seed {seed}: {booked:?}");
    }
    assert!(blocked > 50, "only {blocked} requests met a full link");
}
