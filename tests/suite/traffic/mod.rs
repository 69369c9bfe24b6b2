//! `simulate`, and the clock that knows distance and size.

mod clock;
mod command;
mod requests;
mod theory;

use serde_json::Value;

use crate::support::{Run, run};

/// The rows of `simulate` on `topology`.
#[track_caller]
fn rows(topology: &str, flags: &str) -> Vec<Value> {
    let run = run(&format!("simulate - --format json {flags}"), topology);
    assert_eq!(run.code, 0, "{flags}: {run:?}");
    run.json_lines()
}

#[track_caller]
fn row(topology: &str, flags: &str) -> Value {
    let mut rows = rows(topology, flags);
    assert_eq!(rows.len(), 1, "{rows:?}");
    rows.remove(0)
}

#[track_caller]
fn number(row: &Value, field: &str) -> f64 {
    row[field].as_f64().unwrap_or_else(|| panic!("no {field} in {row}"))
}

/// Two domains, and one link between them with room for so many LSPs of the one request.
fn one_link(circuits: u32) -> String {
    format!(
        "
domains: [{{id: X, nodes: [A]}}, {{id: Y, nodes: [B]}}]
links: [{{from: A, to: B, bandwidth: {circuits}G}}]
requests: [{{from: A, to: B, bandwidth: 1G}}]
"
    )
}

/// Erlang's loss formula, by its recurrence.
fn erlang_b(circuits: u32, load: f64) -> f64 {
    (1..=circuits).fold(1.0, |fewer, count| load * fewer / (f64::from(count) + load * fewer))
}

/// The blocking of `row` is `expected` to within twice its own margin, which is itself small.
#[track_caller]
fn assert_blocking(row: &Value, expected: f64) {
    let (blocking, margin) = (number(row, "blocking"), number(row, "blocking_ci"));
    assert!((blocking - expected).abs() < 2.0 * margin, "{expected} for {row}");
    assert!(margin < expected / 6.0, "{row}");
}

#[track_caller]
fn assert_refused(run: &Run, words: &str) {
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{run:?}");
    assert!(run.stderr.contains(words), "{words} not in {run:?}");
}
