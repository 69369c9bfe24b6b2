//! How long paths within an MSD take: `cargo bench --bench labels [-- FILE]`.
//!
//! The file is one network of the Internet Topology Zoo, whose TE metrics become its distances.
//! Without one, a domain of the size of Kdl is generated. The IGP metrics are drawn at random.

#[expect(dead_code, reason = "this benchmark does not measure memory")]
mod support;

use std::path::Path;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

const DOMAIN: &str = "generate --domains 1 --nodes 754 --chords 0.2";
const REQUESTS: usize = 25;

fn main() {
    let folder = &support::folder("labels");
    if let Some(file) = support::arguments().first() {
        std::fs::copy(file, folder.join("network")).expect("a readable file");
        support::run(folder, "import network --metric distance", "plain");
    } else {
        support::run(folder, DOMAIN, "plain");
    }
    let text = std::fs::read_to_string(folder.join("plain")).expect("a text file");
    let mut topology: Value = serde_yaml::from_str(&text).expect("YAML");
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for link in topology["domains"][0]["links"].as_array_mut().expect("a domain with links") {
        link["igp_metric"] = random.random_range(1..=100).into();
    }
    support::write(folder, "topology", topology.to_string());

    let nodes = topology["domains"][0]["nodes"].as_array().expect("a domain with nodes");
    let request = |index: usize| {
        let ends: Vec<_> =
            nodes.sample(&mut random, 2).map(|it| it.get("id").unwrap_or(it)).collect();
        format!("{}\n", json!({"from": ends[0], "to": ends[1], "msd": 2 + index % 2}))
    };
    let requests: Vec<_> = (0..REQUESTS).map(request).collect();

    println!("algo   one batch   one by one   found   exact");
    let mut reference = None;
    for algo in ["flat", "brpc", "drpc", "fspc", "hpce"] {
        let apart: Duration = requests.iter().map(|it| answer(folder, algo, it).0).sum();
        let (batch, answers) = answer(folder, algo, &requests.concat());
        let costs: Vec<_> = answers.iter().map(|it| it["paths"][0]["cost"].as_u64()).collect();
        assert_eq!(reference.get_or_insert_with(|| costs.clone()), &costs, "{algo}");
        let found = costs.iter().flatten().count();
        let exact = answers.iter().filter(|it| it["exact"] == true).count();
        println!("{algo:<6}{batch:>10.0?}{apart:>13.0?}{found:>8}{exact:>8}");
    }
}

/// What one process takes for `requests`, loading included, and its answers.
fn answer(folder: &Path, algo: &str, requests: &str) -> (Duration, Vec<Value>) {
    support::write(folder, "requests.jsonl", requests);
    let command = "compute topology --requests requests.jsonl --format json --threads 1 --explain";
    let usage = support::run(folder, &format!("{command} --algo {algo}"), "answers");
    (usage.cpu, support::json_lines(folder, "answers").collect())
}
