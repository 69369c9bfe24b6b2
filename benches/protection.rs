//! How long a node-diverse pair with a delay bound takes:
//! `cargo bench --bench protection [-- TOPOLOGY]`.
//!
//! Each request of the topology runs as a process of its own, under three bounds. Where there is no
//! pair, the time includes finding out why. Without a file, a mesh of six ASes is generated.

mod support;

use std::path::Path;
use std::time::Duration;

use serde_json::Value;
use support::{json_lines, run};

const MESH: &str = "generate --shape mesh --domains 6 --nodes 150 --borders 10 --requests 20";

/// In the order of [`bounds`].
const BOUNDS: [&str; 3] = ["loose", "just binding", "tight"];

/// Linux counts processor time in hundredths of a second.
const TICK: Duration = Duration::from_millis(10);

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

    let clock = if children_cpu_time().is_some() { "processor" } else { "wall-clock" };
    println!("Times are {clock} times.");
    println!(
        "{:<14}{:<7}{:>10}{:>10}{:>8}{:>8}",
        "bound", "algo", "median", "slowest", "found", "exact"
    );
    for algo in ["brpc", "drpc", "flat"] {
        let bounds: Vec<_> = requests.iter().map(|request| bounds(folder, request, algo)).collect();
        for (index, name) in BOUNDS.into_iter().enumerate() {
            let bounded = |(request, bounds): (&Value, &[u64; 3])| {
                let bound = format!("{}us", bounds[index]);
                pair(folder, request, algo, &["--explain", "--max-delay", &bound])
            };
            report(name, algo, requests.iter().zip(&bounds).map(bounded).collect());
        }
    }
}

/// In microseconds: twice the delay of the cheapest pair's slower path, just under that delay, and
/// the delay of the quickest pair's slower path. A request without any pair gets one second.
fn bounds(folder: &Path, request: &Value, algo: &str) -> [u64; 3] {
    let slower_delay = |flags| {
        let (_, answer) = pair(folder, request, algo, flags);
        let paths = answer["paths"].as_array().into_iter().flatten();
        paths.filter_map(|path| path["delay_us"].as_u64()).max().unwrap_or(1_000_000)
    };
    let cheapest = slower_delay(&[]);
    [2 * cheapest, cheapest.saturating_sub(1), slower_delay(&["--metric", "delay"])]
}

fn pair(folder: &Path, request: &Value, algo: &str, flags: &[&str]) -> (Duration, Value) {
    std::fs::write(folder.join("request.jsonl"), format!("{request}\n"))
        .expect("a writable folder");
    let command = "compute topology --requests request.jsonl --format json --diverse node --algo";
    let arguments: Vec<_> = command.split(' ').chain([algo]).chain(flags.iter().copied()).collect();
    let before = children_cpu_time();
    let wall_clock = run(folder, &arguments, "answer");
    let took = children_cpu_time().zip(before).map_or(wall_clock, |(after, before)| after - before);
    (took, json_lines(&folder.join("answer")).remove(0))
}

/// The user and system time of all finished child processes, where the system tells it.
fn children_cpu_time() -> Option<Duration> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    // They are the 16th and 17th fields, and the second ends with the last parenthesis.
    let mut fields = status.rsplit_once(')')?.1.split_whitespace().skip(13);
    let mut ticks = || fields.next()?.parse::<u32>().ok();
    Some(TICK * (ticks()? + ticks()?))
}

fn report(bound: &str, algo: &str, mut answers: Vec<(Duration, Value)>) {
    answers.sort_by_key(|(took, _)| *took);
    let share = |key: &str, value: Value| {
        let count = answers.iter().filter(|(_, answer)| answer[key] == value).count();
        format!("{count}/{}", answers.len())
    };
    let (median, slowest) = (answers[answers.len() / 2].0, answers[answers.len() - 1].0);
    let (found, exact) = (share("status", "ok".into()), share("exact", true.into()));
    println!("{bound:<14}{algo:<7}{median:>10.0?}{slowest:>10.0?}{found:>8}{exact:>8}");
}
