//! `compute`, `compare`, `whatif` and the smaller commands, as a user meets them.

mod batches;
mod compare;
mod failures;
mod flags;
mod formats;
mod lsps;
#[cfg(unix)]
mod output_files;
mod planning;
mod plans_of_releases;
mod plot;
mod reserve;
mod save;
mod searched;
mod set;
mod small_commands;
mod text;
mod whatif;

use serde_json::Value;

use crate::support::{Run, Scratch, example, example_names, run};

/// ```text
///      +--1-- A --1-- C --1--+      every link has 10G, but A-C only 3G
///      S                     T      S-A and S-B share SRLG 7
///      +--2-- B --2-- D --2--+
///       AS1             AS2
/// ```
const LADDER: &str = "
defaults: {bandwidth: 10G}
domains:
  - id: AS1
    nodes: [S, A, B]
    links: [{from: S, to: A, srlgs: [7]}, {from: S, to: B, metric: 2, srlgs: [7]}]
  - id: AS2
    nodes: [C, D, T]
    links: [{from: C, to: T, srlgs: [8]}, {from: D, to: T, metric: 2}]
links: [{from: A, to: C, bandwidth: 3G}, {from: B, to: D, metric: 2}]
requests: [{name: lsp, from: S, to: T}]
";

/// One field of every line of JSON, as an array.
fn column(run: &Run, pointer: &str) -> Value {
    run.json_lines().iter().map(|line| line.pointer(pointer).cloned().unwrap_or_default()).collect()
}

/// Standard output as CSV, its header included.
fn csv_rows(run: &Run) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(run.stdout.as_bytes());
    reader.into_deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn assert_refused(run: &Run, words: &[&str]) {
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{run:?}");
    assert!(words.iter().all(|word| run.stderr.contains(word)), "{words:?} not in {run:?}");
}
