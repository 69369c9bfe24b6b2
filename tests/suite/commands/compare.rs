//! The procedures side by side.

use serde_json::json;

use super::*;

#[test]
fn each_row_is_what_compute_gives_for_that_procedure() {
    let rows = run("compare --format json example:mesh", "").json_lines();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let algo = row["algo"].as_str().unwrap();
        let alone =
            run(&format!("compute --algo {algo} --format json --show all example:mesh"), "").json();
        assert_eq!((&row["paths"], &row["stats"]), (&alone["paths"], &alone["stats"]), "{algo}");
        assert_eq!(row["excess"], alone["paths"][0]["cost"].as_u64().unwrap() - 10, "{algo}");
    }
}

#[test]
fn excess_is_over_flat_even_when_flat_is_not_listed() {
    let run = run("compare --algo hpce,brpc --format json example:mesh", "");
    assert_eq!(column(&run, "/algo"), json!(["hpce", "brpc"]));
    assert_eq!(column(&run, "/excess"), json!([0, 10]));
}

#[test]
fn a_procedure_that_cannot_serve_a_request_does_not_fail_the_run() {
    let pair = run("compare --diverse node --format json -", LADDER);
    assert_eq!(column(&pair, "/status"), json!(["ok", "ok", "refused", "ok", "refused", "ok"]));
    assert_eq!((pair.code, pair.stderr.as_str()), (0, ""));
    assert_refused(&run("compare --algo per-domain,fspc --diverse node -", LADDER), &["brpc"]);
}

#[test]
fn a_flag_reaches_the_procedures_that_it_concerns() {
    let messages = |flags| {
        column(
            &run(&format!("compare --format json {flags} example:long-chain"), ""),
            "/stats/messages",
        )
    };
    let (usual, direct) = (messages(""), messages("--trigger direct"));
    let changed: Vec<_> = (0..6).map(|row| usual[row] != direct[row]).collect();
    assert_eq!(changed, [false, true, false, false, false, false]);
    assert_refused(&run("compare --algo brpc,flat --trigger direct -", LADDER), &["drpc"]);

    let unsupported =
        run("compare --format json --unsupported AS2 --algo brpc,drpc,flat -", LADDER);
    assert_eq!((unsupported.code, column(&unsupported, "/error/type")), (3, json!([13, 14, null])));
}

#[test]
fn the_summary_counts_each_request_alike() {
    // Per-domain pays 14 for 8 on the first request, and 8 on the second.
    let summary =
        run("compare --algo per-domain --summary --format json example:per-domain-loses", "")
            .json();
    let figures = [
        "requests",
        "ok",
        "optimal",
        "mean_excess_percent",
        "worst_excess_percent",
        "mean_messages",
    ];
    assert_eq!(json!(figures.map(|figure| &summary[figure])), json!([2, 2, 1, 37.5, 75.0, 7.0]));
}

#[test]
fn csv_has_a_row_for_each_request_and_procedure() {
    let rows = csv_rows(&run(
        "compare --format csv --requests - example:mesh",
        "from,to,k\nS,T,2\nS,Q,\n",
    ));
    let statuses: Vec<_> = rows.iter().map(|row| row[4].as_str()).collect();
    assert_eq!(statuses, ["status", "ok", "ok", "refused", "ok", "refused", "ok", "invalid"]);
    assert_eq!(rows[1][6..9], ["20", "10", "AS1 > AS2 > AS5"]);
}

#[test]
fn the_reference_keeps_a_confidential_domain_to_itself() {
    for format in ["json", "html"] {
        let shown = |flags| {
            run(&format!("compare --format {format} {flags}example:confidential"), "").stdout
        };
        assert!(!shown("").contains("core1"), "{format}");
        assert!(shown("--expand-keys ").contains("core1"), "{format}");
    }
    let rows = run("compare --format json example:confidential", "").json_lines();
    assert_eq!(
        json!([rows[5]["algo"], rows[5]["paths"][0]["cost"], rows[5]["paths"][0]["hops"]]),
        json!(["flat", 10, 8])
    );
}
