//! pcepath beside whole-network searches: `cargo bench --bench batch [-- PART...]`.
//!
//! The parts are the loads `classes`, `live` and `avoid`, and then `threads` and `loading`; without
//! any, all run. docs/performance.md has the method and the figures.

mod peers;
#[path = "../support/mod.rs"]
#[expect(dead_code, reason = "this benchmark measures CPU time, not the time on the clock")]
mod support;
mod workload;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use peers::Peer;
use serde_json::Value;
use support::PCEPATH;
use workload::{Load, Shape};

const DOMAINS: usize = 100;
/// How many of the requests the peers get.
const SAMPLE: usize = 500;

/// What one run of pcepath took.
struct Usage {
    cpu: Duration,
    megabytes: u64,
}

fn main() {
    let parts = support::arguments();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| it == part);
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    let loads = [("classes", Load::Classes), ("live", Load::Live), ("avoid", Load::Avoid)];
    let loads: Vec<_> = loads.into_iter().filter(|(name, _)| wanted(name)).collect();
    if !loads.is_empty() {
        peers::build(folder);
    }
    for (load_name, load) in loads {
        for (shape_name, shape) in [("random", Shape::Random), ("planar", Shape::Planar)] {
            println!("{load_name}, {shape_name} domains");
            workload::write(folder, load, shape, DOMAINS);
            rates(folder, load);
        }
    }
    wanted("threads").then(|| threads(folder));
    wanted("loading").then(|| loading(folder));
}

/// Answers the first `count` requests into the file `answers`, under GNU time.
fn compute(folder: &Path, count: usize, flags: &str) -> Usage {
    let all = std::fs::read_to_string(folder.join("requests.jsonl")).expect("the workload");
    let batch: String = all.split_inclusive('\n').take(count).collect();
    std::fs::write(folder.join("batch.jsonl"), batch).expect("a writable folder");
    let command = format!("compute topology.json --requests batch.jsonl --format json {flags}");
    let output = Command::new("time")
        .current_dir(folder)
        .args(["-f", "%U %S %M", PCEPATH])
        .args(command.split(' '))
        .stdout(File::create(folder.join("answers")).expect("a writable folder"))
        .output()
        .expect("GNU time is installed");
    let report = String::from_utf8_lossy(&output.stderr);
    // Exit code 1 only says that some request has no path.
    assert!(matches!(output.status.code(), Some(0 | 1)), "{command} failed: {report}");
    let figures = report.lines().last().unwrap_or_default().split(' ');
    let figures: Vec<f64> = figures.map(|word| word.parse().expect("a number")).collect();
    Usage {
        cpu: Duration::from_secs_f64(figures[0] + figures[1]),
        megabytes: (figures[2] * 1024.0 / 1e6) as u64,
    }
}

fn costs(folder: &Path) -> Vec<Option<u64>> {
    let answers = BufReader::new(File::open(folder.join("answers")).expect("the answers"));
    let cost = |line: String| {
        serde_json::from_str::<Value>(&line).expect("JSON")["paths"][0]["cost"].as_u64()
    };
    answers.lines().map_while(Result::ok).map(cost).collect()
}

fn rates(folder: &Path, load: Load) {
    let peers = peers::measure(folder, SAMPLE);
    for peer in &peers {
        println!("  {:<16}{:>10.2?} a request", peer.name, peer.per_request);
    }
    let fastest = peers.iter().min_by_key(|peer| peer.per_request).expect("two peers");
    // Loading is the same for every procedure, and nothing else is left out of a batch's time.
    let loading = compute(folder, 1, "--algo drpc --threads 1").cpu;
    let measure = |title: &str, count: usize, flags: &str| {
        let usage = compute(folder, count, flags);
        let each = usage.cpu.saturating_sub(loading) / count as u32;
        let rate = fastest.per_request.div_duration_f64(each);
        println!(
            "  {title:<16}{each:>10.2?} a request, {rate:>5.2} times {}, {} MB, {count} requests",
            fastest.name, usage.megabytes
        );
    };
    let (mut anywhere, mut along_sequence) = (None, None);
    for algo in ["drpc", "brpc", "flat", "hpce", "fspc"] {
        let count = match (algo, load) {
            ("hpce" | "fspc", Load::Avoid) => 1_000,
            ("fspc", _) => 4_000,
            _ => 10_000,
        };
        measure(algo, count, &format!("--algo {algo} --threads 1"));
        let (costs, follows_sequence) = (costs(folder), matches!(algo, "brpc" | "drpc"));
        assert!(agrees(&costs, fastest, follows_sequence), "{algo} disagrees with the peers");
        let twin = if follows_sequence { &mut along_sequence } else { &mut anywhere };
        let twin: &Vec<_> = twin.get_or_insert_with(|| costs.clone());
        assert!(twin.starts_with(&costs), "{algo} disagrees with another procedure");
    }
    if load == Load::Live {
        measure("drpc --reserve", 3_000, "--algo drpc --reserve");
    }
}

/// Along the parent's sequence a path may cost more than the peers', but never less.
fn agrees(costs: &[Option<u64>], peer: &Peer, follows_sequence: bool) -> bool {
    let is_right = |(ours, theirs): (&Option<u64>, &Option<u64>)| {
        ours == theirs || follows_sequence && theirs.is_some() && ours > theirs
    };
    costs.len() >= peer.costs.len() && costs.iter().zip(&peer.costs).all(is_right)
}

/// Threads fill the kept paths in another order, which must change nothing in the output.
fn threads(folder: &Path) {
    workload::write(folder, Load::Live, Shape::Planar, DOMAINS);
    for algo in ["drpc", "hpce", "fspc", "flat"] {
        let [one, four] = [1, 4].map(|threads| {
            compute(folder, SAMPLE, &format!("--algo {algo} --threads {threads}"));
            std::fs::read(folder.join("answers")).expect("the answers")
        });
        assert!(one == four, "{algo}: four threads print other bytes than one");
        println!("{algo}: four threads print the same bytes as one");
    }
}

fn loading(folder: &Path) {
    let [small, large] = [DOMAINS, 10 * DOMAINS].map(|domains| {
        workload::write(folder, Load::Live, Shape::Random, domains);
        let runs = (0..3).map(|_| compute(folder, 1, "--algo drpc --threads 1"));
        let best = runs.min_by_key(|usage| usage.cpu).expect("three runs");
        println!(
            "loading {domains} domains, and one answer: {:.2?}, {} MB",
            best.cpu, best.megabytes
        );
        best.cpu
    });
    println!("ten times the nodes take {:.1} times as long", large.div_duration_f64(small));
}
