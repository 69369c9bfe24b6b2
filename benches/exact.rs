//! How long the exact searches take: `cargo bench --bench exact [-- TOPOLOGY]`.
//!
//! Each request of the topology runs as a process of its own, in each of the ways below. Where there
//! is no answer, the time includes finding out why. Without a file, a mesh of six ASes is generated.

#[expect(dead_code, reason = "this benchmark does not measure memory")]
mod support;

use std::path::Path;
use std::time::Duration;

use serde_json::Value;

const MESH: &str = "generate --shape mesh --domains 6 --nodes 150 --borders 10 --requests 20";

/// One request under one procedure.
struct Case<'a> {
    folder: &'a Path,
    request: &'a Value,
    algo: &'a str,
}

/// A name, the procedures that serve it, and the flags that it adds to a request.
type Way = (&'static str, &'static [&'static str], fn(&Case) -> String);

const FOR_PAIRS: &[&str] = &["brpc", "drpc", "hpce", "flat"];

const WAYS: [Way; 6] = [
    ("delay bound", &["brpc", "drpc", "fspc", "hpce", "flat"], |case| {
        format!("--max-delay {}us", case.delay("").midpoint(case.delay("--metric delay")))
    }),
    ("k 10", &["brpc", "drpc", "hpce", "flat"], |_| "--k 10".into()),
    ("pair", FOR_PAIRS, |_| "--diverse node".into()),
    ("pair, loose bound", FOR_PAIRS, |case| bounded_pair(2 * case.delay("--diverse node"))),
    ("pair, just binding", FOR_PAIRS, |case| {
        bounded_pair(case.delay("--diverse node").saturating_sub(1))
    }),
    ("pair, tight bound", FOR_PAIRS, |case| {
        bounded_pair(case.delay("--diverse node --metric delay"))
    }),
];

fn bounded_pair(micros: u64) -> String {
    format!("--diverse node --max-delay {micros}us")
}

impl Case<'_> {
    fn answer(&self, flags: &str) -> (Duration, Value) {
        let Self { folder, request, algo } = self;
        support::write(folder, "request.jsonl", format!("{request}\n"));
        let command = "compute topology --requests request.jsonl --format json --explain";
        let usage = support::run(folder, &format!("{command} --algo {algo} {flags}"), "answer");
        (usage.cpu, support::json_lines(folder, "answer").next().expect("an answer"))
    }

    /// The delay of the answer's slowest path, in microseconds; one second if it has none.
    fn delay(&self, flags: &str) -> u64 {
        let (_, answer) = self.answer(flags);
        let paths = answer["paths"].as_array().into_iter().flatten();
        paths.filter_map(|path| path["delay_us"].as_u64()).max().unwrap_or(1_000_000)
    }
}

fn main() {
    let folder = &support::folder("exact");
    if let Some(file) = support::arguments().first() {
        std::fs::copy(file, folder.join("topology")).expect("a readable topology");
    } else {
        support::run(folder, MESH, "topology");
    }
    let text = std::fs::read_to_string(folder.join("topology")).expect("a text file");
    let topology: Value = serde_yaml::from_str(&text).expect("YAML");
    let requests = topology["requests"].as_array().expect("a topology with requests");

    println!("request             algo       median   slowest   found   exact");
    for (name, algos, flags) in WAYS {
        for algo in algos {
            let cases = requests.iter().map(|request| Case { folder, request, algo });
            report(name, algo, cases.map(|case| case.answer(&flags(&case))).collect());
        }
    }
}

fn report(name: &str, algo: &str, mut answers: Vec<(Duration, Value)>) {
    answers.sort_by_key(|(took, _)| *took);
    let share = |key: &str, value: Value| {
        let count = answers.iter().filter(|(_, answer)| answer[key] == value).count();
        format!("{count}/{}", answers.len())
    };
    let (median, slowest) = (answers[answers.len() / 2].0, answers[answers.len() - 1].0);
    let (found, exact) = (share("status", "ok".into()), share("exact", true.into()));
    println!("{name:<20}{algo:<7}{median:>10.0?}{slowest:>10.0?}{found:>8}{exact:>8}");
}
