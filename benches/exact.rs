//! How long the exact searches take: `cargo bench --bench exact [-- TOPOLOGY]`.
//!
//! Each request of the topology runs as a process of its own: with a delay bound, with k 10, and
//! node-diverse. The bound lies halfway between the least delay and that of the cheapest path, so
//! that it binds. Without a file, a mesh of six ASes of 150 routers is generated.

mod support;

use std::path::Path;
use std::time::Duration;

use serde_json::Value;
use support::{json_lines, run};

const MESH: &str = "generate --shape mesh --domains 6 --nodes 150 --borders 10 --requests 20";

fn main() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    if let Some(file) = support::arguments().first() {
        std::fs::copy(file, folder.join("topology")).expect("a readable topology");
    } else {
        run(folder, &MESH.split(' ').collect::<Vec<_>>(), "topology");
    }
    let text = std::fs::read_to_string(folder.join("topology")).expect("a text file");
    let topology: Value = serde_yaml::from_str(&text).expect("YAML");
    let requests = topology["requests"].as_array().expect("a topology with requests");

    println!(
        "{:<14}{:<7}{:>10}{:>10}{:>8}{:>8}",
        "request", "algo", "median", "slowest", "found", "exact"
    );
    for algo in ["brpc", "drpc", "fspc", "hpce", "flat"] {
        let bounded = |request: &Value| {
            answer(folder, request, algo, &["--max-delay", &binding_delay(folder, request, algo)])
        };
        report("delay bound", algo, requests.iter().map(bounded).collect());
    }
    for algo in ["brpc", "drpc", "flat"] {
        report(
            "k 10",
            algo,
            requests.iter().map(|request| answer(folder, request, algo, &["--k", "10"])).collect(),
        );
    }
    for algo in ["brpc", "flat"] {
        let diverse = |request| answer(folder, request, algo, &["--diverse", "node"]);
        report("node-diverse", algo, requests.iter().map(diverse).collect());
    }
}

fn answer(folder: &Path, request: &Value, algo: &str, flags: &[&str]) -> (Duration, Value) {
    std::fs::write(folder.join("request.jsonl"), format!("{request}\n"))
        .expect("a writable folder");
    let command =
        ["compute", "topology", "--requests", "request.jsonl", "--format", "json", "--algo", algo];
    let took = run(folder, &[&command, flags].concat(), "answer");
    (took, json_lines(&folder.join("answer")).remove(0))
}

fn binding_delay(folder: &Path, request: &Value, algo: &str) -> String {
    let delay = |flags| {
        answer(folder, request, algo, flags).1["paths"][0]["delay_us"].as_u64().unwrap_or(0)
    };
    format!("{}us", delay(&[]).midpoint(delay(&["--metric", "delay"])))
}

fn report(kind: &str, algo: &str, mut answers: Vec<(Duration, Value)>) {
    answers.sort_by_key(|(took, _)| *took);
    let share = |key: &str, value: Value| {
        format!(
            "{}/{}",
            answers.iter().filter(|(_, answer)| answer[key] == value).count(),
            answers.len()
        )
    };
    let (median, slowest) = (answers[answers.len() / 2].0, answers[answers.len() - 1].0);
    let (found, exact) = (share("status", "ok".into()), share("exact", true.into()));
    println!("{kind:<14}{algo:<7}{median:>10.0?}{slowest:>10.0?}{found:>8}{exact:>8}");
}
