//! No flag is silently ignored.

use serde_json::json;

use super::*;
use crate::support::pcepath;

#[test]
fn a_flag_that_the_run_cannot_heed_is_refused_with_what_works() {
    for (flags, advice) in [
        ("--algo brpc --stitch dynamic", "--algo drpc"),
        ("--algo fspc --select source", "--algo drpc"),
        ("--algo flat --trigger direct", "--algo drpc"),
        ("--stitch dynamic --diverse link", "--algo drpc"),
        ("--expand-domain", "--algo fspc"),
        ("--reverse-links ivspt", "--bidirectional"),
        ("--algo hpce --bidirectional --reverse-links ivspt", "--algo brpc"),
        ("--algo hpce --sequence all", "brpc, drpc or per-domain"),
        ("--domains AS1,AS2 --sequence all", "without `domains`"),
        ("--domains AS1,AS2 --max-sequences 3", "without `domains`"),
        ("--algo flat --down AS2", "but flat"),
        ("--algo flat --confidential AS2", "but flat"),
        ("--format csv --show trace", "text and json"),
        ("--format ero --show stats", "text and json"),
        ("--format svg --show path", "text and json"),
        ("--format json --full", "--format text"),
        ("--format json --sessions", "--show trace"),
        ("--save left.yaml", "--reserve"),
        ("--pcap -", "needs a file"),
        ("--requests -", "cannot both be standard input"),
        ("--threads 0", "at least 1"),
        ("--timeout 0", "longer than 0"),
        ("--stitch AS3", "dynamic"),
        ("--stitch PCE-parent", "name a domain"),
        ("--down PCE-AS3", "`PCE-AS1`"),
        ("--confidential AS2=lose", "`loose`"),
        ("--confidential PCE-parent", "name a domain"),
    ] {
        assert_refused(&run(&format!("compute {flags} -"), LADDER), &[advice]);
    }
}

#[test]
fn a_flag_that_a_whole_stream_left_unheeded_fails_the_run() {
    let command = "compute --format ero --reverse-links ivspt --requests - example:mesh";
    let unheeded = run(command, "from,to\nS,A\n");
    assert_eq!((unheeded.code, unheeded.stdout.as_str()), (2, "S A\n"));
    assert!(unheeded.stderr.contains("--reverse-links"), "{unheeded:?}");
    assert_eq!(run(command, "from,to,bidirectional\nS,A,false\nS,T,true\n").code, 0);
}

#[test]
fn a_topology_without_requests_says_how_to_give_one() {
    let run = run("compute -", "domains: [{id: AS1, nodes: [S]}]");
    assert_refused(&run, &["--from", "--requests"]);
}

#[test]
fn a_refused_request_of_the_topology_is_named_by_its_line_and_the_others_are_answered() {
    let run = run("compute --algo fspc --format json example:diversity-trap", "");
    assert_eq!((run.code, column(&run, "/status")), (2, json!(["ok", "invalid"])));
    let place = format!("error: example:diversity-trap:{}: ", run.json_lines()[1]["line"]);
    assert!(run.stderr.starts_with(&place) && run.stderr.contains("brpc"), "{run:?}");
}

#[test]
fn the_default_procedure_is_chosen_for_each_request() {
    let run = run("compute --format json example:diversity-trap", "");
    assert_eq!(column(&run, "/algo"), json!(["drpc", "brpc"]));
}

#[test]
fn timing_flags_set_the_clock() {
    // Four messages and two computations, one after the other.
    let run = run(
        "compute --algo brpc --domains AS1,AS2 --latency 7us --processing 1s --format json -",
        LADDER,
    );
    assert_eq!(run.json()["stats"]["time_us"], 2_000_028);
}

#[test]
fn keywords_take_any_letter_case() {
    let run = run("compute --algo Per_Domain --format ERO --show Path -", LADDER);
    assert_eq!((run.code, run.stdout.as_str()), (0, "S A C T\n"));
}

#[test]
fn an_unknown_flag_is_bad_usage() {
    let run = pcepath(&["--no-such-flag"], "");
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("--no-such-flag"));
}

#[test]
fn a_flag_at_its_default_suits_a_request_that_has_no_use_for_it() {
    let flags = "--algo brpc --sequence parent --reverse-links vspt --objective spt --ds-required";
    assert_eq!(
        run(&format!("compute example:hop-limit-trap --format ero {flags}"), "").stdout,
        "S A B T\n"
    );
    for shown in ["mermaid --show trace", "html --show all"] {
        assert_eq!(
            run(&format!("compute example:hop-limit-trap --format {shown}"), "").code,
            0,
            "{shown}"
        );
    }
}

#[test]
fn one_end_alone_replaces_that_end_in_the_files_requests() {
    assert_eq!(run("compute example:hop-limit-trap --to C --format ero", "").stdout, "S A B C\n");
}

#[test]
fn a_request_within_one_domain_has_nothing_to_stitch() {
    let flags = "--from S --to A --stitch AS2 --format ero";
    assert_eq!(run(&format!("compute example:hop-limit-trap {flags}"), "").stdout, "S A\n");
}
