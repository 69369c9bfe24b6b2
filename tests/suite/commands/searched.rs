//! What each format says of how far a run looked.

use serde_json::json;

use super::{assert_refused, column, csv_rows};
use crate::support::run;

const CHEAPER: &str = "Cheaper: cost 10 through AS1 > AS3 > AS4 > AS5; --sequence best finds it";

#[test]
fn a_cheaper_path_is_named_with_the_flag_that_finds_it() {
    assert!(run("compute example:mesh", "").stdout.lines().any(|line| line == CHEAPER));
    assert!(!run("compute --no-explain example:mesh", "").stdout.contains("Cheaper"));
    let answer = run("compute --format json example:mesh", "").json();
    let domains = ["AS1", "AS3", "AS4", "AS5"];
    assert_eq!(
        answer["cheaper"],
        json!({"cost": 10, "domains": domains, "flag": "--sequence best"})
    );
    assert_eq!((&answer["searched"], &answer["exact"]), (&json!("sequence"), &json!(true)));
    let rows = csv_rows(&run("compute --format csv example:mesh", ""));
    assert!(rows[0].ends_with(&["searched".into(), "note".into(), "bandwidth".into()]));
    assert!(rows[1].ends_with(&["sequence".into(), CHEAPER.into(), "0".into()]));

    let given = run("compute --domains AS1,AS2,AS5 --format json example:mesh", "").json();
    assert_eq!(given["cheaper"]["flag"], "--algo hpce");
    let best = run("compute --sequence best --format json example:mesh", "").json();
    assert_eq!((&best["paths"][0]["cost"], &best["searched"]), (&json!(10), &json!("network")));
    assert!(best["cheaper"].is_null());
}

#[test]
fn every_format_says_that_domains_is_not_kept_to() {
    let output = |format| {
        run(
            &format!("compute --algo fspc --domains AS1,AS2,AS5 --format {format} example:mesh"),
            "",
        )
    };
    assert_eq!(output("json").json()["domains_ignored"], true);
    for format in ["text", "csv", "mermaid", "dot", "svg", "html"] {
        assert!(output(format).stdout.contains("searches every"), "{format}");
    }
    assert!(output("ero").stderr.contains("does not keep to `domains`"));
    let whatif = run("whatif --algo fspc --domains AS1,AS2,AS5 --format csv example:mesh", "");
    assert!(whatif.stderr.contains("does not keep to `domains`"));
}

#[test]
fn ero_reports_an_inexact_answer_on_standard_error() {
    let run = run("compute --algo per-domain --no-explain --format ero example:mesh", "");
    assert_eq!(run.stderr, "across: S to T: not exact: a domain picked its exit on its own\n");
}

#[test]
fn sequence_is_a_request_key_that_the_flag_overrides() {
    let costs = |flags| {
        let command = format!("compute --requests - {flags} --format json example:mesh");
        column(&run(&command, "from,to,sequence\nS,T,best\nS,T,\n"), "/paths/0/cost")
    };
    assert_eq!(costs(""), json!([10, 20]));
    assert_eq!(costs("--sequence parent"), json!([20, 20]));
    let both = r#"{"from": "S", "to": "T", "sequence": "best", "domains": ["AS1", "AS2", "AS5"]}"#;
    assert_refused(&run("compute --requests - --format ero example:mesh", both), &["keep one"]);
}

#[test]
fn what_a_sequence_cannot_do_is_refused() {
    let on_mesh = |flags| run(&format!("compute --format ero --from S {flags} example:mesh"), "");
    assert_refused(&on_mesh("--to T --sequence best --algo per-domain"), &["--algo brpc"]);
    assert_refused(&on_mesh("--leaves T --sequence best"), &["tree"]);
    assert_refused(&on_mesh("--to A --domains AS1,AS1"), &["twice in a row"]);
    assert_refused(&on_mesh("--to A --domains AS1,AS2,AS1 --diverse link"), &["once"]);
    let hidden = on_mesh("--to A --domains AS1,AS2,AS1 --confidential AS1");
    assert!(hidden.code == 3 && hidden.stderr.contains("confidential"), "{hidden:?}");
}

#[test]
fn a_second_visit_is_shown_to_be_best_even_without_its_alternatives() {
    let along = |flags| {
        let command =
            format!("compute --domains AS1,AS2,AS1,AS3 {flags} --format json example:re-entry");
        let answer = run(&command, "").json();
        json!([answer["paths"][0]["cost"], answer["exact"], answer["stats"]["sequences"]])
    };
    assert_eq!(along(""), json!([7, true, 1]));
    assert_eq!(along("--work-limit 50"), json!([7, true, 2]));
}

#[test]
fn hpce_learns_of_a_via_node_in_a_dead_end_from_the_path_list() {
    let topology = "
        domains:
          - {id: X, nodes: [S]}
          - {id: Y, nodes: [A, B, V]}
          - {id: Z, nodes: [T]}
        links: [{from: S, to: A}, {from: A, to: B}, {from: B, to: V}, {from: B, to: T}]";
    let answer =
        run("compute --algo hpce --from S --to T --via V --format json -", topology).json();
    // Two messages each for the PCC, the referral to the parent, and the three lists.
    let result = json!([answer["status"], answer["exact"], answer["stats"]["messages"]]);
    assert_eq!(result, json!(["no-path", true, 10]));
}
