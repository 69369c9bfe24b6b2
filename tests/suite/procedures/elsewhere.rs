//! A "no path" points to the answer that the network has, and the flag that it names finds that.

use serde_json::json;

use super::compute;
use crate::support::run;

/// The only link inside Home is thin, and there is a way round it through Away.
const DETOUR: &str = "
domains:
  - {id: Home, nodes: [S, T], links: [{from: S, to: T, bandwidth: 1G}]}
  - {id: Away, nodes: [X]}
links: [{from: S, to: X, metric: 3}, {from: X, to: T, metric: 4}]
requests: [{from: S, to: T}]
";

/// A path through each of two providers, neither of which can carry both.
const TWO_PROVIDERS: &str = "
domains:
  - {id: West, nodes: [S, w1, w2]}
  - {id: North, nodes: [n1, n2]}
  - {id: South, nodes: [s1, s2]}
  - {id: East, nodes: [e1, e2, T]}
links: [{from: S, to: w1}, {from: w1, to: n1}, {from: n1, to: n2}, {from: n2, to: e1}, {from: e1, to: T},
        {from: S, to: w2}, {from: w2, to: s1}, {from: s1, to: s2, metric: 2}, {from: s2, to: e2}, {from: e2, to: T}]
requests: [{from: S, to: T, diverse: node}]
";

const HINT: &str =
    "this search misses a path of cost 7 through Home > Away > Home; --sequence best finds it";

#[test]
fn a_path_that_leaves_its_domain_and_comes_back_is_pointed_out() {
    for (flags, flag) in [
        ("--algo drpc", "--sequence best"),
        ("--algo brpc", "--sequence best"),
        ("--algo per-domain", "--algo hpce"),
        ("--domains Home", "--algo hpce"),
    ] {
        let answer = compute(DETOUR, &format!("--bandwidth 5G {flags}"));
        let expected = json!({"cost": 7, "domains": ["Home", "Away", "Home"], "flag": flag});
        assert_eq!((answer.code, &answer.json["no_path"]["elsewhere"]), (1, &expected), "{flags}");
        assert_eq!(compute(DETOUR, &format!("--bandwidth 5G {flag}")).costs(), [7]);
    }
}

#[test]
fn every_format_says_it_first_unless_explanations_are_off() {
    let said = |command: &str| {
        let run = run(&format!("{command} - --bandwidth 5G"), DETOUR);
        let all = (run.stdout + &run.stderr).replace("&gt;", ">");
        Vec::from_iter(all.split_whitespace()).join(" ")
    };
    let text = format!("No path: {HINT} In this search, bandwidth 5G blocks in Home (1G would do)");
    assert!(said("compute").contains(&text), "{}", said("compute"));
    for format in ["json", "csv", "ero", "svg", "html", "dot"] {
        let said = said(&format!("compute --format {format}"));
        assert!(said.contains("this search misses a path of cost 7"), "{said}");
    }
    assert!(said("compare").contains(HINT));
    assert!(said("compute --reserve --explain").contains(HINT));
    assert!(!said("compute --no-explain").contains("misses"));
}

#[test]
fn a_pair_over_two_sequences_is_pointed_out_and_no_domain_is_blamed() {
    for algo in ["brpc", "drpc"] {
        let no_path = compute(TWO_PROVIDERS, &format!("--algo {algo}")).json["no_path"].take();
        let elsewhere = &no_path["elsewhere"];
        assert_eq!(elsewhere["domains"], json!(["West", "North", "East", "South"]));
        assert_eq!(no_path["blockers"], json!([{"constraint": "diverse"}]));
        assert_eq!(elsewhere["flag"], "--algo hpce");
        let costs = compute(TWO_PROVIDERS, "--algo hpce").costs();
        assert_eq!((&elsewhere["cost"], &costs[..]), (&json!(11), &[5, 6][..]));
        let through = "a pair of cost 11 through West > North > East and West > South > East";
        assert!(no_path["reason"].as_str().unwrap().contains(through), "{no_path}");
    }
}

#[test]
fn a_search_that_gives_up_names_the_flag_that_works_and_not_its_limit() {
    let flags = "--bandwidth 2G --max-sequences 1";
    let topology =
        TWO_PROVIDERS.replace(", diverse: node", "").replace("to: n2}", "to: n2, bandwidth: 1G}");
    let answer = compute(&topology, flags);
    assert_eq!(answer.json["no_path"]["elsewhere"]["flag"], "--sequence best");
    assert!(!answer.reason().contains("raise"), "{}", answer.reason());
    assert_eq!(compute(&topology, &format!("{flags} --sequence best")).costs(), [6]);
}

#[test]
fn flat_is_not_offered_against_a_fault_or_a_policy() {
    let closed = DETOUR.replace("nodes: [X]", "nodes: [X], exclude_boundary: [X]");
    for (topology, flags) in [(&closed[..], ""), (DETOUR, "--algo hpce --down Away")] {
        let answer = compute(topology, &format!("--bandwidth 5G {flags}"));
        assert!(
            answer.code == 1 && answer.json["no_path"]["elsewhere"].is_null(),
            "{}",
            answer.json
        );
    }
}

#[test]
fn whatif_says_it_of_a_lost_request() {
    let study = |flags: &str| run(&format!("whatif - --fail-link S-T {flags}"), DETOUR);
    let expected =
        json!({"cost": 7, "domains": ["Home", "Away", "Home"], "flag": "--sequence best"});
    for flags in ["", "--reserve --bandwidth 1G"] {
        let lost = study(&format!("--format json {flags}")).json()["requests"][0].take();
        assert_eq!((&lost["status"], &lost["elsewhere"]), (&json!("no-path"), &expected));
    }
    assert!(study("--format csv").stdout.contains(HINT));
    assert!(study("").stdout.contains("lost: this search misses a path of cost 7"));
    assert_eq!(study("--format json --sequence best").json()["requests"][0]["cost_after"], 7);
}
