//! Captures and `decode`: what travels is what the trace says.

mod captures;
mod conformance;
mod decode;
mod objects;
mod tshark;

use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Scratch, example, in_process};

/// Every kind of constraint, a four-byte AS, areas of an AS, a domain without a number, parallel
/// links, a PCE that serves two stretches, and more colours than a mask holds.
const EVERYTHING: &str = "
domains:
  - id: west
    asn: 4200000001
    nodes: [S, S2, A, B, X]
    links:
      - {from: S, to: A, colors: [gold, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11, c12, c13,
          c14, c15, c16, c17, c18, c19, c20, c21, c22, c23, c24, c25, c26, c27, c28, c29, c30, late]}
      - {from: S, to: B, metric: 2, colors: [gold], srlgs: [7]}
      - {from: S2, to: B, metric: 9}
      - {from: S, to: X}
  - id: core
    asn: 65002
    area: 0
    nodes: [C, D, R1, R2]
    links:
      - {from: C, to: R1, delay: 2ms, colors: [gold]}
      - {from: D, to: R2, delay: 3ms, colors: [gold]}
  - id: edge
    asn: 65002
    area: 1
    nodes: [R1, R2, E, F]
    links:
      - {from: R1, to: E, colors: [gold]}
      - {from: R2, to: F, colors: [gold]}
  - id: east
    nodes: [G, H, T, T2]
    links:
      - {from: G, to: T, colors: [gold], srlgs: [7]}
      - {id: spare, from: G, to: T, metric: 5}
      - {from: H, to: T, colors: [gold]}
      - {from: H, to: T2, metric: 4}
  - {id: aside, asn: 65009, nodes: [Y]}
  - {id: stub, asn: 65002, area: 9, nodes: [Z]}
links:
  - {from: A, to: C, colors: [gold]}
  - {from: B, to: D, colors: [gold]}
  - {from: E, to: G, colors: [gold]}
  - {from: F, to: H, colors: [gold]}
  - {from: X, to: Y}
  - {from: X, to: Z}
pces:
  - {id: PCE-ends, domains: [west, east]}
requests:
  - {from: S, to: T}
";

const CONSTRAINED: &str = "--bandwidth 1G --include-any gold --include-all gold --exclude-any late \
    --exclude-nodes X --exclude-links spare --exclude-srlgs 9 --exclude-domains aside \
    --exclude-domains stub --max-cost 99 --max-hops 9 --max-delay 5ms";

/// A topology and the flags of `compute`, for every procedure and everything that it may send.
const RUNS: &[(&str, &str)] = &[
    ("rfc5441-figure2", "--algo brpc"),
    ("rfc5441-figure2", "--algo flat --metric igp"),
    ("areas-in-ases", "--algo brpc --sessions"),
    ("areas-in-ases", "--algo fspc --metric hops"),
    ("areas-in-ases", "--algo hpce --metric delay"),
    ("areas-in-ases", "--algo per-domain"),
    ("drpc-figure5", "--algo drpc"),
    ("drpc-figure5", "--algo drpc --codepoints safe --select source"),
    ("drpc-figure5", "--algo drpc --select source --trigger parent"),
    ("drpc-figure5", "--algo drpc --stitch dynamic --trigger direct"),
    ("mesh", "--algo brpc --sequence all"),
    ("mesh", "--algo fspc --expand-domain"),
    ("mesh", "--algo hpce --sessions"),
    ("per-domain-loses", "--algo per-domain"),
    ("inter-as-bidirectional", "--algo brpc"),
    ("inter-as-bidirectional", "--algo brpc --reverse-links ivspt"),
    ("diversity-trap", "--algo brpc --supply-ds"),
    ("multipoint", "--algo brpc"),
    ("multipoint", "--algo flat"),
    ("hop-limit-trap", "--algo brpc --ds vspt --supply-ds"),
    ("confidential", "--algo brpc"),
    ("confidential", "--algo drpc --expand-keys"),
    ("confidential", "--algo fspc"),
    ("confidential", "--algo hpce"),
    ("confidential", "--algo brpc --unsupported PCE3"),
    ("confidential", "--algo brpc --down PCE3"),
    ("confidential", "--algo brpc --ds 77 --ds-required"),
    ("confidential", "--algo drpc --unrecognized PCE3"),
    ("confidential", "--algo drpc --down PCE3"),
    ("confidential", "--algo drpc --silent PCE2 --codepoints safe"),
    ("confidential", "--algo drpc --unsupported PCE2 --codepoints safe"),
    ("confidential", "--algo hpce --silent PCE2"),
    ("confidential", "--algo fspc --down PCE2"),
    ("everything", CONSTRAINED),
    ("everything", "--algo brpc --k 3 --via R1"),
    ("everything", "--algo brpc --diverse srlg"),
    ("everything", "--algo drpc --from S --from S2 --to T --to T2 --stitch core"),
    ("everything", "--algo brpc --exclude-nodes G --exclude-nodes H"),
    ("everything", "--algo brpc --from S --to X --from S2 --metric delay"),
    ("everything", "--algo brpc --bandwidth 2G --reoptimize-links S-A --reoptimize-links A-C"),
    ("long-line", "--algo flat"),
];

/// One run of `compute`, with its capture.
struct Recording {
    command: String,
    results: Vec<Value>,
    capture: Vec<u8>,
    /// What `decode --format json` makes of the capture.
    messages: Vec<Value>,
}

static RECORDINGS: LazyLock<Vec<Recording>> =
    LazyLock::new(|| RUNS.iter().map(|(name, flags)| record(name, flags)).collect());

fn topology(name: &str) -> String {
    match name {
        "everything" => EVERYTHING.to_owned(),
        "long-line" => long_line(),
        _ => example(name),
    }
}

/// A path whose ERO does not fit one message.
fn long_line() -> String {
    let hops = 8300;
    let nodes: Vec<_> = (0..=hops).map(|node| format!("n{node}")).collect();
    let links = nodes.windows(2).map(|ends| serde_json::json!({"from": ends[0], "to": ends[1]}));
    let domain =
        serde_json::json!({"id": "line", "nodes": nodes, "links": links.collect::<Value>()});
    let request = serde_json::json!({"from": nodes[0], "to": nodes[hops]});
    serde_json::json!({"domains": [domain], "requests": [request]}).to_string()
}

fn record(name: &str, flags: &str) -> Recording {
    let scratch = Scratch::new();
    let file = scratch.path("run.pcap");
    let mut arguments = vec!["compute", "-", "--format", "json", "--show", "all"];
    arguments.extend(["--pcap", file.as_str()]);
    arguments.extend(flags.split_whitespace());
    let run = in_process(&arguments, topology(name));
    let command = format!("compute {flags} {name}");
    assert_ne!(run.code, 2, "{command}: {}", run.stderr);
    let capture = std::fs::read(file).unwrap();
    let numbers = if flags.contains("--codepoints safe") { "safe" } else { "draft" };
    let decoded = in_process(&["decode", "--format=json", "--codepoints", numbers, "-"], &capture);
    assert_eq!((decoded.code, decoded.stderr.as_str()), (0, ""), "{command}");
    Recording { command, results: run.json_lines(), capture, messages: decoded.json_lines() }
}

/// The items of a JSON array; none if the field is absent.
fn items(array: &Value) -> impl Iterator<Item = &Value> + Clone {
    array.as_array().into_iter().flatten()
}
