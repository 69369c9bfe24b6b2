//! A bad request is refused with its line and the cause, and the others are still read.

use super::{EVERY_KEY, assert_refused};
use crate::support::{Run, in_process};

fn check(rows: &str) -> Run {
    in_process(&["check", EVERY_KEY, "--requests", "-"], rows)
}

#[test]
fn a_request_that_contradicts_itself_or_the_topology() {
    for (keys, cause) in [
        (r#""to": null"#, "needs `to`, or `leaves`"),
        (r#""to": "T", "to": "A""#, "the key `to` is repeated"),
        (r#""to": "T", "leaves": ["A"]"#, "`leaves` and `to` do not combine"),
        (r#""to": "T", "objective": "mct""#, "`objective` is for a tree"),
        (r#""to": "T", "k": 0"#, "k: `0` is neither"),
        (r#""to": "T", "k": "ecmp", "diverse": "link""#, "`k` must be a number of paths up to 64"),
        (r#""leaves": "T", "diverse": "link""#, "`leaves` and `diverse` do not combine"),
        (r#""to": "T", "ds_required": true"#, "`ds_required` needs `ds`"),
        (r#""to": "T", "ds": 65536"#, "from 0 to 65535"),
        (r#""to": "T", "via": "A,C""#, "repeat the flag"),
        (r#""to": "T", "metric": "hop""#, "did you mean `hops`?"),
        (r#""to": "T", "via": ["B", "192.0.2.3"]"#, "via: `B` is named twice"),
        (r#""to": "T", "domains": ["core", "edge"]"#, "starts in `core`, but `S` is in `west`"),
        (r#""to": "T", "domains": ["west", "core"]"#, "ends in `core`, but `T` is in `edge`"),
        (r#""to": "A", "domains": ["west", "west"]"#, "`west` is named twice"),
        (r#""leaves": ["C", "T"], "domains": ["west", "core"]"#, "every leaf, but `T` is in"),
        (r#""to": "T", "include_any": "glod""#, "include_any: unknown colour `glod`"),
        (r#""to": "T", "exclude_any": "glod""#, "did you mean `gold`?"),
        (r#""to": "T", "exclude_any": "gold plain""#, "unknown colour `gold plain`"),
        (r#""to": "T", "domains": "west, core""#, "ends in `core`"),
        (r#""to": "T", "exclude_links": "C-B""#, "unknown link `C-B`; did you mean `B-C`?"),
        (r#""to": "T", "exclude_domains": "labs""#, "did you mean `lab`?"),
        (r#""to": "T", "reoptimize": {"bandwidth": 1}"#, "`reoptimize` needs `links`"),
        (r#""to": "T", "reoptimize": {"links": ["S-A", "C-D"]}"#, "does not lead on from `A`"),
        (r#""to": "T", "reoptimize": {"links": ["S-A", "A-C", "B-C"]}"#, "not lead on from `C`"),
        (r#""to": "T", "reoptimize": {"links": ["S-A", "S-A"]}"#, "returns to `S`"),
    ] {
        assert_refused(&check(&format!("\n{{\"from\": \"S\", {keys}}}")), "<stdin>:2: ", cause);
    }
}

#[test]
fn a_mistyped_name_never_matches_another() {
    let topology =
        "domains: [{id: X, nodes: [S, T, R10, R11]}]\nrequests: [{from: S, to: T, via: R1}]";
    let cause = "via: unknown node `R1`; did you mean `R10` or `R11`?";
    assert_refused(&in_process(&["check", "-"], topology), "<stdin>:2: ", cause);
}

#[test]
fn a_guessed_encoding_earns_one_warning() {
    for command in ["check", "compute"] {
        let rows = b"name,from,to\nplain,S,T\nvid\xe9o,S,T\ncaf\xe9,S,T\n";
        let run = in_process(&[command, EVERY_KEY, "--requests", "-"], rows);
        let warning = "warning: <stdin>: not UTF-8, so read as Windows-1252; if `vidéo` looks";
        assert!(run.stderr.contains(warning) && !run.stderr.contains("café"), "{run:?}");
    }
}

#[test]
fn every_bad_row_is_reported() {
    for (rows, lines) in [
        ("oops\n{\"from\": \"S\", \"to\": \"T\"}\n{\"from\": \"S\",\n[1]\n", ["1", "3", "4"]),
        ("from,to\r\nS,X\r\nS,T\r\n\r\nS\r\nS,T,1\r\n", ["2", "5", "6"]),
    ] {
        let run = check(rows);
        let reported: Vec<_> =
            run.stderr.lines().filter_map(|line| line.split(':').nth(2)).collect();
        assert_eq!((run.code, reported), (2, lines.to_vec()), "{run:?}");
    }
}

#[test]
fn what_is_ambiguous_or_unreadable_names_the_cause() {
    for (rows, line, cause) in [
        ("from,to,bandwith\nS,T,1G", 1, "unknown column `bandwith`; did you mean `bandwidth`?"),
        ("from,to,TO\nS,T,A", 1, "the column `TO` is repeated"),
        ("S,T\nS,A", 1, "neither a CSV header"),
        ("[{\"from\": \"S\"}]", 1, "jq -c '.[]'"),
        ("{\n  \"from\": \"S\"\n}", 1, "jq -c ."),
        ("from,to,bandwidth\nS,T,2,5G", 2, "cell 4, `5G`, has no column"),
        ("from,to,bandwidth\nS,T,\"1,500M\"", 2, "may group thousands"),
        ("from;to;max_cost\nS;T;1.000", 2, "may group thousands"),
        ("from,source,to\nS,S,T", 1, "`source` is repeated: it means `from`"),
        ("1,2,100\n2,1,50", 1, "nor a demand matrix"),
        (",S,T\nS,0,lots", 2, "column `T`: `lots` is not a bandwidth"),
        (",from,tto\n0,1,2", 1, "unknown column `tto`"),
        (";S;T\nS;0;2.000", 2, "may group thousands"),
        (",S,T\nS,0,1G,2G", 2, "cell 4, `2G`, has no node above it"),
        ("MB/s,S,T\nS,0,1", 2, "`B` means bytes"),
        ("from,to\n\"S\"x,T", 2, "text follows a closing quote"),
    ] {
        assert_refused(&check(rows), &format!("<stdin>:{line}: "), cause);
    }
}
