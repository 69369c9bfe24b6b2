//! Help for whoever types a topology: every error at once, a flat list of links, and warnings.

use serde_json::json;

use super::assert_refused;
use crate::support::{in_process, run};

fn with_links(links: &str) -> String {
    format!("domains: [{{id: X, nodes: [A, B]}}, {{id: Y, nodes: [C]}}]\nlinks: [{links}]")
}

/// The line of each error that `check` gives, and the start of its cause.
#[track_caller]
fn assert_errors(topology: &str, expected: &[(usize, &str)]) {
    let run = run("check -", topology);
    assert_eq!((run.code, run.stderr.lines().count()), (2, expected.len()), "{}", run.stderr);
    for (error, (line, cause)) in run.stderr.lines().zip(expected) {
        assert!(error.starts_with(&format!("error: <stdin>:{line}:")), "{error}");
        assert!(error.contains(cause), "{error}");
    }
}

/// `check` gives the warning, and so does a run with each of `misled`, but none with `safe`.
#[track_caller]
fn assert_warns(topology: &str, warning: &str, misled: &[&str], safe: &str) {
    let checked = run("check -", topology);
    assert_eq!((checked.code, checked.stderr.lines().count()), (0, 1), "{checked:?}");
    assert!(checked.stderr.contains(warning), "{checked:?}");
    let stderr = |command: &str| {
        let run = run(&format!("{command} - --from A --to C --format json"), topology);
        assert!(!run.stdout.contains("warning") && run.code < 2, "{run:?}");
        run.stderr.lines().filter(|line| line.starts_with("warning")).collect::<String>()
    };
    misled.iter().for_each(|command| assert_eq!(stderr(command), checked.stderr.trim_end()));
    assert_eq!(stderr(safe), "");
}

#[track_caller]
fn assert_no_warning(topology: &str) {
    let run = run("check -", topology);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
}

#[test]
fn check_reports_every_error_in_one_run() {
    let topology = "\
timing: {latency: 1}
domains:
  - {id: X, asn: one, nodes: [A, B, B, {id: C, lat: 99, lon: 0}]}
  - {id: X, nodes: [D], lans: [{id: l, members: [E, F]}]}
links:
  - {from: A, to: Q, cost: 5, delay: 3}
  - {from: A, to: C, srlgs: [x, 1, y]}
pces: [{domains: [Z]}, {domains: [X], up: perhaps}]
requests:
  - {from: A, to: R}
  - {from: A, to: B, max_hops: few}
";
    let expected = [
        (1, "latency"),
        (3, "asn"),
        (3, "`B` is listed twice"),
        (3, "lat"),
        (4, "already a domain"),
        (4, "unknown node `E`"),
        (4, "unknown node `F`"),
        (6, "unknown node `Q`"),
        (6, "unknown key `cost`"),
        (6, "delay"),
        (7, "`x`"),
        (7, "`y`"),
        (8, "unknown domain `Z`"),
        (8, "`perhaps`"),
        (10, "unknown node `R`"),
        (11, "max_hops"),
    ];
    assert_errors(topology, &expected);
}

#[test]
fn one_slip_is_one_error() {
    let lost_nodes =
        "domains: [{id: X, node: [A, B]}]\nlinks: [{from: A, to: B}]\nrequests: {from: A, to: B}";
    assert_errors(lost_nodes, &[(1, "did you mean `nodes`?")]);
    assert_errors(&with_links("{from: A, too: B}"), &[(2, "did you mean `to`?")]);
    let names_lost_link = "\nrequests: {from: A, to: B, diverse: link, diverse_from: A-B}";
    assert_errors(&(with_links("{from: A, too: B}") + names_lost_link), &[(2, "`too`")]);
    assert_errors("domain: [{id: X, nodes: [A]}]", &[(1, "did you mean `domains`?")]);
    let aliased = with_links("&l {from: A, to: B, metric: x}, *l");
    assert_errors(&aliased, &[(2, "metric")]);
}

#[test]
fn the_list_of_errors_ends_somewhere() {
    let run = run("check -", &with_links(&"{from: A, to: Q}, ".repeat(500)));
    assert_eq!((run.code, run.stderr.lines().count()), (2, 101));
    assert!(run.stderr.ends_with("error: <stdin>: reading stopped after 100 errors\n"));
}

#[test]
fn a_flat_list_of_links_reads_as_the_nested_lists_do() {
    let flat = "domains: [{id: X, metric_scale: 2, nodes: [A, B]}, {id: Y, nodes: [C, D]}]
links: [{from: C, to: D, metric: 3}, {from: B, to: C, metric: 5}, {from: A, to: B, metric: 7}]";
    let nested = "domains:
- {id: X, metric_scale: 2, nodes: [A, B], links: [{from: A, to: B, metric: 7}]}
- {id: Y, nodes: [C, D], links: [{from: C, to: D, metric: 3}]}
links: [{from: B, to: C, metric: 5}]";
    let answer = |topology| run("compute - --from A --to D --format json", topology).json();
    assert_eq!(answer(flat)["paths"][0]["cost"], 22);
    assert_eq!(answer(flat), answer(nested));

    let two_abrs =
        "domains: [{id: X, nodes: [A, B]}, {id: Y, nodes: [A, B]}]\nlinks: {from: A, to: B}";
    assert_refused(&run("check -", two_abrs), "<stdin>:2:", "list their link under one of them");
}

#[test]
fn a_link_can_be_named_from_either_end() {
    let links = "{from: A, to: B}, {from: A, to: B, metric: 2}, {from: A, to: B, metric: 3}, \
                 {from: B, to: C, oneway: true}";
    let excluding = |flags: &str| {
        run(&format!("compute - --from A --to B --format json {flags}"), &with_links(links))
    };
    let path = |flags| excluding(flags).json()["paths"][0]["links"].clone();
    assert_eq!(path("--exclude-links B-A"), json!(["A-B#2"]));
    assert_eq!(path("--exclude-links B-A --exclude-links B-A#2"), json!(["A-B#3"]));
    assert_refused(&excluding("--exclude-links C-B"), "", "did you mean `B-C`?");
}

#[test]
fn a_link_listed_again_in_reverse_gets_a_warning() {
    let twice = with_links("{from: A, to: B}, {from: B, to: C}, {from: C, to: B}");
    let misled = ["compute --diverse link", "compute -k 2", "compute --reserve", "whatif"];
    assert_warns(&twice, "`B-C` and `C-B` count as two parallel links", &misled, "compute");

    let unequal = twice.replace("to: B}]", "to: B, metric: 9}]");
    assert!(run("compute - --from C --to A", &unequal).stderr.contains("listed again in reverse"));
    for second in ["{from: B, to: C}", "{id: spare, from: C, to: B}"] {
        assert_no_warning(&twice.replace("{from: C, to: B}", second));
    }
    assert_no_warning(&with_links(
        "{from: A, to: B, oneway: true}, {from: B, to: A, oneway: true}, {from: B, to: C}",
    ));
}

#[test]
fn a_missing_delay_gets_a_warning() {
    let topology = with_links("{from: A, to: B, delay: 2ms}, {from: B, to: C}");
    let misled = ["compute --metric delay", "compare --max-delay 5ms"];
    assert_warns(&topology, "no `delay` is given for `B-C`", &misled, "compute");
    assert_no_warning(&topology.replace("to: C}", "to: C, delay: 0}"));
}

#[test]
fn a_tiny_bandwidth_without_a_unit_gets_a_warning() {
    let topology = with_links("{from: A, to: B, bandwidth: 100}, {from: B, to: C, bandwidth: 1e9}");
    assert_warns(&topology, "write 100M or 100G", &["compute --bandwidth 50M"], "compute");
    assert_no_warning(&topology.replace("100", "64k"));

    let asked = run("compute - --from A --to C --bandwidth 500", &topology.replace("100", "1G"));
    assert!(asked.stderr.contains("is a unit missing"), "{asked:?}");
}

#[test]
fn an_address_of_two_routers_gets_a_warning() {
    let links = "{from: A, to: B, to_address: 10.0.0.1}, {from: B, to: C, to_address: 10.0.0.1}";
    assert_warns(&with_links(links), "`B` and `C` both have the address 10.0.0.1", &[], "compute");
    assert_no_warning(&with_links(&links.replace("to: C, to_", "to: C, from_")));
}

#[test]
fn colours_that_differ_only_in_case_get_a_warning() {
    let topology = with_links("{from: A, to: B, colors: gold}, {from: B, to: C, colors: Gold}");
    assert_warns(
        &topology,
        "`gold` and `Gold` count as two",
        &["compute --exclude-any gold"],
        "compute",
    );
}

#[test]
fn a_run_does_not_name_what_a_confidential_domain_hides() {
    let links = with_links("{id: secret, from: A, to: B}, {from: B, to: C, delay: 1ms}");
    let topology = format!("{links}\npces: [{{domains: X, confidential: path-key}}]");
    let warning = run("compute - --from A --to C --metric delay", &topology).stderr;
    assert!(warning.contains("no `delay`") && !warning.contains("secret"), "{warning}");
}

#[test]
fn a_guessed_encoding_gets_a_warning() {
    let run = in_process(&["check", "-"], b"domains: [{id: X, nodes: [K\xf6ln]}]");
    assert!(run.code == 0 && run.stderr.contains("if `Köln` looks wrong"), "{run:?}");
}

#[test]
fn comments_in_json_are_not_read_as_names() {
    let commented = r#"// Two routers.
{"domains": [{"id": "a//b", "nodes": ["A", // the source
"B"]}], /* one link */ "links": [{"from": "A", "to": "B", "metric": 4}]}"#;
    let answer = run("compute - --from A --to B --format json", commented).json();
    assert_eq!(answer["paths"][0]["cost"], 4);
    assert_eq!(run("check -", &commented.replace('4', "NaN")).code, 2);
}

#[test]
fn generated_topologies_earn_no_warning() {
    for kind in ["ases", "areas"] {
        assert_no_warning(&run(&format!("generate --kind {kind} --nodes 6 --chords 3"), "").stdout);
    }
}

#[test]
fn the_topology_in_the_help_works() {
    let help = run("--help", "").stdout;
    let topology = &help[help.find("  domains:").unwrap()..];
    let answer = run("compute - --from A --to D --format json", topology).json();
    assert_eq!(answer["paths"][0]["cost"], 12);
}
