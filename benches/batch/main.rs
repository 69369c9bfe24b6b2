//! pcepath beside whole-network searches: `cargo bench --bench batch [-- PART...]`.
//!
//! The parts are the loads `classes`, `live` and `avoid`, and then `threads` and `loading`; without
//! any, all run. docs/performance.md has the method and the figures.

mod peers;
#[path = "../support/mod.rs"]
mod support;
mod workload;

use std::path::Path;

use peers::Peer;
use support::Usage;
use workload::{Load, Shape};

const DOMAINS: usize = 100;
/// How many of the requests the peers get.
const SAMPLE: usize = 500;

fn main() {
    let parts = support::arguments();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| it == part);
    let loads = [("classes", Load::Classes), ("live", Load::Live), ("avoid", Load::Avoid)];
    for (load_name, load) in loads.into_iter().filter(|(name, _)| wanted(name)) {
        for (shape_name, shape) in [("random", Shape::Random), ("planar", Shape::Planar)] {
            println!("{load_name}, {shape_name} domains");
            let folder = &support::folder(&format!("{load_name}-{shape_name}"));
            workload::write(folder, load, shape, DOMAINS);
            rates(folder, load);
        }
    }
    wanted("threads").then(|| threads(&support::folder("threads")));
    wanted("loading").then(|| loading(&support::folder("loading")));
}

/// Answers the first `count` requests into the file `answers`.
fn compute(folder: &Path, count: usize, flags: &str) -> Usage {
    let all = std::fs::read_to_string(folder.join("requests.jsonl")).expect("the workload");
    support::write(folder, "batch.jsonl", String::from_iter(all.split_inclusive('\n').take(count)));
    let command = format!("compute topology.json --requests batch.jsonl --format json {flags}");
    support::run(folder, &command, "answers")
}

/// The least of three runs with one request.
fn one_answer(folder: &Path) -> Usage {
    let runs = (0..3).map(|_| compute(folder, 1, "--algo drpc --threads 1"));
    runs.min_by_key(|usage| usage.cpu).expect("three runs")
}

fn costs(folder: &Path) -> Vec<Option<u64>> {
    let answers = support::json_lines(folder, "answers");
    answers.map(|answer| answer["paths"][0]["cost"].as_u64()).collect()
}

fn rates(folder: &Path, load: Load) {
    let peers = peers::measure(folder, SAMPLE);
    for peer in &peers {
        println!("  {:<16}{:>10.2?} a request", peer.name, peer.per_request);
    }
    let fastest = peers.iter().min_by_key(|peer| peer.per_request).expect("two peers");
    // Loading is the same for every procedure, and nothing else is left out of a batch's time.
    let loading = one_answer(folder).cpu;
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
        let is_slow = load == Load::Avoid && matches!(algo, "hpce" | "fspc");
        let count = if is_slow { 3_000 } else { 10_000 };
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
        let best = one_answer(folder);
        println!(
            "loading {domains} domains, and one answer: {:.2?}, {} MB",
            best.cpu, best.megabytes
        );
        best.cpu
    });
    println!("ten times the nodes take {:.1} times as long", large.div_duration_f64(small));
}
