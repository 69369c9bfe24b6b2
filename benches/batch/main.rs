//! pcepath beside whole-network Dijkstra: `cargo bench --bench batch [-- PART...]`.
//!
//! The parts are `rate`, `threads`, `unkind`, `load`, `memory`, `scale` and `start`; without any,
//! all run. docs/performance.md has the method and the figures.

mod peers;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use support::{PCEPATH, json_lines, run};

const DOMAINS: usize = 100;
const NODES_IN_DOMAIN: usize = 1_000;
const REQUESTS: usize = 20_000;
/// How many of the requests the peers and `flat` get.
const SAMPLE: usize = 1_000;
/// Each figure is the best of this many runs.
const RUNS: usize = 3;

struct Workload<'a> {
    folder: &'a Path,
    requests: Vec<Value>,
}

fn main() {
    let parts = support::arguments();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| it == part);
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let workload = Workload::generate(scratch.path());
    let peers = if wanted("rate") || wanted("unkind") {
        peers::measure(workload.folder, &workload.requests[..SAMPLE])
    } else {
        Vec::new()
    };
    for peer in &peers {
        println!("{:<34}{:>10.2?} a request", peer.name, peer.per_request);
        assert!(peer.costs == peers[0].costs, "the peers disagree");
    }
    if let Some(fastest) = peers.iter().min_by_key(|peer| peer.per_request) {
        wanted("rate").then(|| workload.rate(fastest));
        wanted("unkind").then(|| workload.unkind(fastest));
    }
    wanted("threads").then(|| workload.threads());
    wanted("load").then(|| workload.load());
    wanted("memory").then(|| workload.memory());
    wanted("scale").then(|| workload.scale());
    wanted("start").then(|| start_up(workload.folder));
}

fn best_of(runs: usize, mut measure: impl FnMut() -> Duration) -> Duration {
    (0..runs).map(|_| measure()).min().unwrap_or_default()
}

fn generate(folder: &Path, domains: usize, format: &str, topology: &str) {
    let command = format!(
        "generate --shape grid --domains {domains} --nodes {NODES_IN_DOMAIN} --borders 4 --format {format} \
         --requests {REQUESTS} --requests-file generated.jsonl"
    );
    run(folder, &command.split(' ').collect::<Vec<_>>(), topology);
}

fn compute<'a>(
    topology: &'a str,
    algo: &'a str,
    requests: &'a str,
    threads: &'a str,
) -> [&'a str; 10] {
    [
        "compute",
        topology,
        "--algo",
        algo,
        "--requests",
        requests,
        "--threads",
        threads,
        "--format",
        "json",
    ]
}

impl<'a> Workload<'a> {
    fn generate(folder: &'a Path) -> Self {
        generate(folder, DOMAINS, "yaml", "topology.yaml");
        generate(folder, DOMAINS, "json", "topology.json");
        let workload = Self { folder, requests: json_lines(&folder.join("generated.jsonl")) };
        workload.save("all.jsonl", workload.requests.iter().cloned());
        workload.save("sample.jsonl", workload.requests[..SAMPLE].iter().cloned());
        workload.save("one.jsonl", workload.requests[..1].iter().cloned());
        workload
    }

    fn save(&self, file: &str, requests: impl Iterator<Item = Value>) {
        let text: String = requests.map(|request| format!("{request}\n")).collect();
        std::fs::write(self.folder.join(file), text).expect("a writable folder");
    }

    /// The time of the whole batch, less that of one request, over the size of the batch. Warming
    /// the caches is in it.
    fn per_request(&self, algo: &str, (file, count): (&str, usize), threads: &str) -> Duration {
        let time = |file| {
            best_of(RUNS, || {
                run(self.folder, &compute("topology.json", algo, file, threads), "answers")
            })
        };
        let one = time("one.jsonl");
        time(file).saturating_sub(one) / count as u32
    }

    fn costs(&self) -> Vec<Option<u64>> {
        let text = std::fs::read_to_string(self.folder.join("answers"))
            .expect("the answers were just written");
        let cost =
            |line| serde_json::from_str::<Value>(line).expect("JSON")["paths"][0]["cost"].as_u64();
        text.lines().map(cost).collect()
    }

    fn rate(&self, peer: &peers::Peer) {
        let (mut anywhere, mut along_sequence) = (None, None);
        for algo in ["hpce", "fspc", "brpc", "drpc", "flat"] {
            let batch =
                if algo == "flat" { ("sample.jsonl", SAMPLE) } else { ("all.jsonl", REQUESTS) };
            let (time, costs) = (self.per_request(algo, batch, "1"), self.costs());
            // Along the parent's sequence a path may cost more than the peers', but never less.
            let follows_sequence = matches!(algo, "brpc" | "drpc");
            let agrees = |(ours, theirs): (&Option<u64>, &Option<u64>)| {
                ours == theirs || follows_sequence && theirs.is_some() && ours > theirs
            };
            assert!(
                costs.iter().zip(&peer.costs).all(agrees),
                "{algo} disagrees with {}",
                peer.name
            );
            let twin = if follows_sequence { &mut along_sequence } else { &mut anywhere };
            assert!(
                twin.get_or_insert_with(|| costs.clone()).starts_with(&costs),
                "{algo} disagrees with its twin"
            );
            println!(
                "{algo:<34}{time:>10.2?} a request, {:.1} times {}; costs agree",
                peer.per_request.div_duration_f64(time),
                peer.name
            );
        }
    }

    /// Every request has constraints of its own, so that no cache can be met twice as it is.
    fn unkind(&self, peer: &peers::Peer) {
        let node = |domain: usize, index: usize| format!("d{domain}n{}", index % NODES_IN_DOMAIN);
        for (name, domains, count) in [("3 domains", 3, 100), ("every domain", DOMAINS, 15)] {
            let varied = self.requests[..count].iter().enumerate().map(|(index, request)| {
                let mut request = request.clone();
                request["exclude_nodes"] =
                    (0..domains).map(|nth| node((7 * index + nth) % DOMAINS, index)).collect();
                request
            });
            self.save("unkind.jsonl", varied);
            for algo in ["hpce", "fspc", "brpc", "drpc", "flat"] {
                let time = self.per_request(algo, ("unkind.jsonl", count), "1");
                let title = format!("{algo}, exclusions in {name}");
                println!(
                    "{title:<34}{time:>10.2?} a request, {:.2} times {}",
                    peer.per_request.div_duration_f64(time),
                    peer.name
                );
            }
        }
    }

    fn threads(&self) {
        for algo in ["hpce", "fspc", "drpc"] {
            let measure = |threads| {
                let time = self.per_request(algo, ("all.jsonl", REQUESTS), threads);
                (
                    time,
                    std::fs::read(self.folder.join("answers"))
                        .expect("the answers were just written"),
                )
            };
            let (one, two) = (measure("1"), measure("2"));
            assert!(one.1 == two.1, "two threads print other bytes than one");
            println!(
                "{:<34}{:>10.2} times one; same bytes",
                format!("{algo}, two threads"),
                one.0.div_duration_f64(two.0)
            );
        }
    }

    fn load(&self) {
        let yaml = |text: &[u8]| {
            Box::new(serde_yaml::from_slice::<serde_yaml::Value>(text).expect("YAML"))
                as Box<dyn std::any::Any>
        };
        let json = |text: &[u8]| {
            Box::new(serde_json::from_slice::<Value>(text).expect("JSON")) as Box<dyn std::any::Any>
        };
        for (file, reader, read) in [
            ("topology.yaml", "serde_yaml", &yaml as &dyn Fn(&[u8]) -> _),
            ("topology.json", "serde_json", &json),
        ] {
            let alone = best_of(RUNS, || {
                let start = Instant::now();
                let _value = read(
                    &std::fs::read(self.folder.join(file)).expect("the workload was just written"),
                );
                start.elapsed()
            });
            let ours = best_of(RUNS, || {
                run(self.folder, &compute(file, "drpc", "one.jsonl", "1"), "answers")
            });
            let title = format!("load and one answer, {file}");
            println!(
                "{title:<34}{ours:>10.2?}, {:.2} times {reader} alone ({alone:.2?})",
                ours.div_duration_f64(alone)
            );
        }
    }

    /// In megabytes, by GNU time.
    fn peak_memory(&self, arguments: &[&str]) -> Option<f64> {
        let mut command = Command::new("time");
        command
            .current_dir(self.folder)
            .args(["-f", "%M", PCEPATH])
            .args(arguments)
            .stdout(Stdio::null());
        let report = String::from_utf8(command.output().ok()?.stderr).ok()?;
        Some(report.lines().last()?.parse::<f64>().ok()? * 1024.0 / 1e6)
    }

    fn memory(&self) {
        self.save("long.jsonl", self.requests.iter().cycle().take(5 * REQUESTS).cloned());
        for algo in ["hpce", "drpc"] {
            let peak = |requests| self.peak_memory(&compute("topology.json", algo, requests, "1"));
            let (Some(batch), Some(longer)) = (peak("all.jsonl"), peak("long.jsonl")) else {
                return println!("Memory is left out: it needs GNU time.");
            };
            println!(
                "{:<34}{batch:>7.0} MB; {longer:.0} MB with five times the requests",
                format!("{algo}, peak memory")
            );
        }
    }

    fn scale(&self) {
        generate(self.folder, 10 * DOMAINS, "json", "large.json");
        let [small, large] = ["topology.json", "large.json"].map(|file| {
            let command = compute(file, "drpc", "one.jsonl", "1");
            (
                best_of(RUNS, || run(self.folder, &command, "answers")),
                self.peak_memory(&command).unwrap_or(f64::NAN),
            )
        });
        let (time, memory) = (large.0.div_duration_f64(small.0), large.1 / small.1);
        println!(
            "{:<34}{:>10.2?} and {:.0} MB: {time:.1} times the time, {memory:.1} the memory",
            "ten times the nodes", large.0, large.1
        );
    }
}

fn start_up(folder: &Path) {
    let time = |arguments: &[&str]| best_of(10 * RUNS, || run(folder, arguments, "answers"));
    let examples = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/topologies"))
        .expect("the examples");
    let timed = examples
        .flatten()
        .map(|file| (time(&["compute", &file.path().to_string_lossy()]), file.file_name()));
    let (slowest, name) = timed.max().expect("an example");
    println!(
        "{:<34}{:>10.2?} over --version ({})",
        "the slowest example",
        slowest.saturating_sub(time(&["--version"])),
        name.display()
    );
}
