//! The keys that say what a real router can do, under every procedure and command.

use super::{compute, joined, refusal};
use crate::support::{Scratch, in_process, list, run};

const TOPOLOGY: &str = include_str!("../../data/real-routers.yaml");
const PROCEDURES: [&str; 6] = ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"];

/// Each request with its path and its labels, or with the reason that it has none.
const ANSWERS: [(&str, &str); 12] = [
    ("--from S --to X", "S N X"),
    ("--from S --to X --sr", "S U X 16003 16005"),
    ("--from S --to N --sr", "S N 15002"),
    ("--from N --to T --sr", "some have `sr: false`"),
    ("--from S --to X --exclude-nodes N", "S X"),
    ("--from S --to X --exclude-nodes U --sr", "S X 15005"),
    ("--from S --to X --exclude-nodes N --metric igp", "S W Y X"),
    // Without X-Y in the IGP of `inner`, Y's label alone would seem to lead by W.
    ("--from S --to 2001:db8::7 --sr", "S W Y T 16004 16006 30007"),
    ("--from 203.0.113.7 --to W --sr", "T Y W 20016 16004"),
    ("--from X --to T --sr --exclude-domains inner", "X Y T 20007"),
    ("--from U --to T --sr", "labels, but the msd is 1"),
    ("--from U --to S --sr --msd 9", "U S 16001"),
];

#[track_caller]
fn gives_the_answers(topology: &str, flags: &str) {
    for (request, expected) in ANSWERS {
        let json = compute(topology, &format!("{request} {flags}")).json;
        let Some(path) = list(&json["paths"]).first() else {
            assert!(json["no_path"].to_string().contains(expected), "{request} {flags}: {json}");
            continue;
        };
        let labels = path["labels"].as_array().into_iter().flatten().map(|it| format!(" {it}"));
        let found = joined(&path["nodes"], " ") + &String::from_iter(labels);
        assert_eq!(found, expected, "{request} {flags}");
    }
}

#[test]
fn every_procedure_heeds_them_on_the_wire() {
    for algo in PROCEDURES.into_iter().filter(|&algo| algo != "per-domain") {
        let best = if matches!(algo, "brpc" | "drpc") { "--sequence best" } else { "" };
        gives_the_answers(TOPOLOGY, &format!("--algo {algo} {best} --wire"));
    }
}

#[test]
fn per_domain_heeds_them_too() {
    let path =
        |flags| compute(TOPOLOGY, &format!("--from S --to X --algo per-domain {flags}")).paths();
    assert_eq!([path("--sr"), path("--exclude-nodes N")], [["S U X (4)"], ["S X (6)"]]);
}

#[test]
fn the_best_sequence_is_the_networks_best_under_a_sources_own_msd_too() {
    let searched = |from| {
        compute(TOPOLOGY, &format!("--from {from} --to S --sr --sequence best")).json["searched"]
            .take()
    };
    assert_eq!([searched("W"), searched("U")], ["network", "network"]);
}

#[test]
fn a_saved_topology_keeps_them() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved.yaml");
    let saving = run(&format!("compute - --from S --to X --reserve --save {saved}"), TOPOLOGY);
    assert_eq!(saving.code, 0, "{saving:?}");
    gives_the_answers(&std::fs::read_to_string(saved).unwrap(), "--algo flat");
}

#[test]
fn a_confidential_domain_heeds_them_behind_its_keys() {
    let hidden = format!("{TOPOLOGY}pces: [{{domains: [inner], confidential: path-key}}]");
    let path = compute(&hidden, "--from S --to T --sr --algo brpc --expand-keys").paths();
    assert_eq!(path, ["S W Y T (9)"]);
}

#[test]
fn pairs_and_trees_and_failures_keep_to_the_links_that_they_may_use() {
    assert_eq!(compute(TOPOLOGY, "--from S --to X --diverse node").costs(), [2, 6]);
    assert_eq!(compute(TOPOLOGY, "--from S --to X --diverse node --sr").costs(), [4, 6]);
    assert_eq!(compute(TOPOLOGY, "--from U --leaves X --leaves W").costs(), [4, 6]);
    let study = run("whatif - --from S --to X --sr --fail-link S-U --format json", TOPOLOGY);
    assert!(study.stdout.contains(r#""cost_before":4,"cost_after":6"#), "{study:?}");
}

#[test]
fn an_igp_metric_that_is_set_puts_the_link_into_the_igp() {
    let answer = compute(TOPOLOGY, "--from S --to X --metric igp --set S-X:igp_metric=1");
    assert_eq!(answer.paths(), ["S X (1)"]);
}

#[test]
fn no_label_leaves_a_border_router_without_segment_routing() {
    let two_exits = "domains: [{id: A, nodes: [S, {id: E, sr: false}, F], links: [{from: S, to: E}, {from: S, to: F}]},
                               {id: B, nodes: [T]}]
links: [{from: E, to: T}, {from: F, to: T, metric: 5}]";
    for algo in PROCEDURES {
        assert_eq!(compute(two_exits, &format!("--from S --to T --sr --algo {algo}")).costs(), [6]);
    }
}

/// A reaches C at 2 by B, and at 1 over the LAN of `outer` if `c` makes that count in `inner`.
fn with_lan(c: &str) -> String {
    format!(
        "domains:
          - {{id: inner, nodes: [A, B, C], links: [{{from: A, to: B}}, {{from: B, to: C}}]}}
          - {{id: outer, nodes: [A, C, P], lans: [{{id: lan, metric: 9,
              members: [{{node: A, also_in: {{inner: 1}}}}, {{node: C, {c}}}, P]}}]}}"
    )
}

#[test]
fn a_way_across_a_lan_needs_both_members() {
    let depth =
        |c| list(&compute(&with_lan(c), "--from A --to C --sr").json["paths"][0]["labels"]).len();
    assert_eq!((depth("also_in: {inner: 1}"), depth("metric: 9")), (2, 1));
    assert_eq!(compute(&with_lan("te_link: false"), "--from P --to C --algo flat").costs(), [11]);
}

#[test]
fn every_format_shows_such_a_network() {
    for format in ["text", "csv", "ero", "dot", "svg", "html"] {
        let shown = run(&format!("compute - --from S --to T --sr --format {format}"), TOPOLOGY);
        assert!(shown.code == 0 && shown.stdout.contains('W'), "{format}: {shown:?}");
    }
    assert_eq!(in_process(&["check", "-"], TOPOLOGY).stderr, "");
}

#[test]
fn what_no_router_could_do_is_refused() {
    for (old, new, message) in [
        ("{inner: 2}", "{outer: 2}", "`outer` is the link's own domain"),
        ("{inner: 2}", "{iner: 2}", "did you mean `inner`?"),
        ("{inner: 2}", "inner", "an IGP metric for each domain"),
        ("to: T}", "to: T, also_in: {inner: 1}}", "node `T` is not in domain `inner`"),
        (
            "to: T}",
            "to: T}\nlinks: [{from: S, to: T, te_link: false}]",
            "no IGP runs between domains",
        ),
        ("203.0.113.7", "192.0.2.1", "the address 192.0.2.1 already belongs to `S`"),
        ("sid: 16,", "sid: 7,", "sid 7 already belongs to `Y` in domain `outer`"),
        ("{id: X, sid: none}", "{id: X, msd: 1}\n      - {id: U, msd: 2}", "another `msd`"),
    ] {
        let said = refusal(&TOPOLOGY.replace(old, new), "--from S --to T");
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn a_circuit_that_fails_leaves_the_igp_of_its_other_domain_too() {
    // With X-Y down, `inner` reaches Y by W alone, so one label does for what took two.
    let flags = "--from S --to Y --sr --algo flat --fail-link S-U --fail-link X-Y --together";
    let topology = TOPOLOGY.replace("metric: 5, igp", "metric: 1, igp");
    let study = run(&format!("whatif - {flags} --format json"), &topology).json();
    assert_eq!(study["requests"][0]["labels"].to_string(), "[16006]", "{study}");
}

#[test]
fn a_label_with_two_meanings_at_one_router_gets_a_warning() {
    for (old, new, warning) in [
        ("adj_sid: 15002", "adj_sid: 16004", "at `S` the label 16004 leads both to `N` and to `W`"),
        ("sid: 6, srgb: 16000", "sid: 6, srgb: 30003", "at `Y` the label 30007 leads both to `W`"),
    ] {
        let topology = TOPOLOGY.replace(old, new);
        assert!(run("check -", &topology).stderr.contains(warning), "{new}");
        assert!(run("compute - --from S --to X --sr", &topology).stderr.contains(warning));
        assert_eq!(run("compute - --from S --to X", &topology).stderr, "");
    }
}

#[test]
fn a_reason_says_which_links_were_left_out() {
    let reason = |flags| compute(TOPOLOGY, flags).json["no_path"]["reason"].to_string();
    assert!(reason("--from S --to T --sr --via N").contains("routers with `sr: false`"));
    assert!(reason("--from U --to X --exclude-nodes S").contains("links with `te_link: false`"));
}
