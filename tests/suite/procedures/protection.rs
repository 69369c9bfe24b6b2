//! Diverse paths on networks whose answers can be seen by eye.

use serde_json::json;

use super::{Answer, compute, refusal};

const PROCEDURES: [&str; 4] = ["brpc", "drpc", "hpce", "flat"];

/// Three ways from S to T, over Ai in AS1 and Bi in AS2. The first is cheap and slow, and SRLG 7
/// holds S-A2 in AS1 and B1-T in AS2.
const THREE_WAYS: &str = "
domains:
  - id: AS1
    nodes: [S, A1, A2, A3]
    links:
      - {from: S, to: A1, metric: 1, delay: 30ms}
      - {from: S, to: A2, metric: 2, delay: 5ms, srlgs: [7]}
      - {from: S, to: A3, metric: 4, delay: 9ms}
  - id: AS2
    nodes: [B1, B2, B3, T]
    links: [{from: B1, to: T, srlgs: [7]}, {from: B2, to: T}, {from: B3, to: T}]
links: [{from: A1, to: B1}, {from: A2, to: B2}, {from: A3, to: B3}]
requests: [{from: S, to: T}]
";

/// Two links on either side of M, and then one bridge.
const NARROW: &str = "
domains:
  - id: AS1
    nodes: [S, M, X]
    links:
      - {id: a, from: S, to: M}
      - {id: b, from: S, to: M}
      - {id: c, from: M, to: X}
      - {id: d, from: M, to: X}
  - {id: AS2, nodes: [T]}
links: [{id: bridge, from: X, to: T, srlgs: [9]}]
requests: [{from: S, to: T}]
";

fn everywhere(topology: &str, flags: &str, check: impl Fn(&Answer)) {
    for procedure in PROCEDURES {
        let answer = compute(topology, &format!("--algo {procedure} {flags}"));
        assert!(answer.is_exact(), "{procedure} {flags}");
        check(&answer);
    }
}

fn costs_are(flags: &str, costs: &[u64]) {
    everywhere(THREE_WAYS, flags, |answer| assert_eq!(answer.costs(), costs, "{flags}"));
}

#[test]
fn each_kind_of_protection_gives_its_own_paths() {
    costs_are("--diverse node", &[3, 4]);
    costs_are("--diverse node -k 1", &[3, 4]);
    costs_are("--diverse node --max-delay 20ms", &[4, 6]);
    costs_are("--diverse node,srlg", &[3, 6]);
    costs_are("--diverse link -k 3", &[3, 4, 6]);
    let first = "--diverse-from S-A1 --diverse-from A1-B1 --diverse-from B1-T";
    costs_are(&format!("--diverse node {first}"), &[4]);
    costs_are(&format!("--diverse srlg {first}"), &[6]);
}

#[test]
fn the_nearest_bound_is_that_of_the_slower_path() {
    everywhere(THREE_WAYS, "--diverse node --max-delay 6ms", |answer| {
        assert!(answer.reason().contains("(9ms would do)"), "{}", answer.reason());
    });
}

#[test]
fn the_explanation_names_what_the_paths_would_share() {
    let shares = |topology, flags, key: &str, parts: serde_json::Value| {
        everywhere(topology, flags, |answer| {
            assert_eq!(answer.json["no_path"]["blockers"][0][key], parts, "{flags}");
            assert!(answer.reason().contains("would have to share"), "{}", answer.reason());
        });
    };
    shares(NARROW, "--diverse link", "must_share", json!([{"link": "bridge"}]));
    shares(NARROW, "--diverse node", "must_share", json!([{"node": "M"}, {"node": "X"}]));
    shares(NARROW, "--diverse srlg", "must_share", json!([{"link": "bridge"}, {"srlg": 9}]));
    let existing = "--diverse link --diverse-from a --diverse-from c --diverse-from bridge";
    shares(NARROW, existing, "must_share", json!([{"link": "bridge"}]));
    shares(THREE_WAYS, "--diverse srlg -k 3", "could_share", json!([{"srlg": 7}]));
}

#[test]
fn the_explanation_names_nothing_inside_a_confidential_domain() {
    let answer = compute(NARROW, "--diverse node --confidential AS1");
    assert!(answer.reason().ends_with("share something inside AS1"), "{}", answer.reason());
}

#[test]
fn a_lan_carries_only_one_of_the_paths() {
    let topology = "
domains:
  - id: AS1
    nodes: [S, A, B, C]
    lans: [{id: lan, members: [S, A, B]}]
    links: [{from: S, to: C, metric: 5}]
  - {id: AS2, nodes: [T]}
links: [{from: A, to: T}, {from: B, to: T}, {from: C, to: T}]
requests: [{from: S, to: T}]
";
    everywhere(topology, "--diverse link", |answer| assert_eq!(answer.costs(), [2, 6]));
    everywhere(topology, "--diverse link --diverse-from lan --diverse-from A-T", |answer| {
        assert_eq!(answer.costs(), [6]);
    });
}

#[test]
fn many_parallel_links_between_domains_stay_within_a_small_work_limit() {
    let link = |number| format!("{{id: l{number}, from: S, to: T, metric: {}}}", 400 - number);
    let links = Vec::from_iter((0..300).map(link)).join(", ");
    let topology = format!(
        "domains: [{{id: AS1, nodes: [S]}}, {{id: AS2, nodes: [T]}}]\nlinks: [{links}]\n\
         requests: [{{from: S, to: T}}]"
    );
    // The parent's limit also pays for its graph of all the links.
    for (procedure, limit) in PROCEDURES.into_iter().zip([1000, 1000, 10_000, 1000]) {
        let flags = format!("--algo {procedure} --diverse link -k 3 --work-limit {limit}");
        let answer = compute(&topology, &flags);
        assert_eq!((answer.costs(), answer.is_exact()), (vec![101, 102, 103], true), "{flags}");
    }
}

#[test]
fn a_sequence_is_computed_again_only_for_an_srlg_that_the_best_pair_shares() {
    for procedure in ["brpc", "drpc"] {
        let heeds = |flags: &str| {
            let answer = compute(THREE_WAYS, &format!("--algo {procedure} --diverse srlg {flags}"));
            answer.json["trace"].to_string().contains("heeding SRLG 7")
        };
        assert!(heeds("") && !heeds("--exclude-link S-A2"), "{procedure}");
        // Past the work limit, one last run still keeps the paths apart.
        let hurried =
            compute(THREE_WAYS, &format!("--algo {procedure} --diverse srlg --work-limit 5000"));
        assert_eq!((hurried.costs(), hurried.is_exact()), (vec![3, 6], false));
    }
}

#[test]
fn a_request_for_protection_that_makes_no_sense_is_refused() {
    for (flags, cause) in [
        ("--diverse-from S-A1", "`diverse_from` needs `diverse`"),
        ("--diverse link --diverse-from S-A1 -k 2", "`diverse_from` and `k` do not combine"),
        ("--diverse link --diverse-from S-A1 --diverse-from B2-T", "does not lead on from `A1`"),
        ("--diverse link --diverse-from S-T", "diverse_from"),
        ("--backup-from A1", "`backup_from` needs `diverse`"),
        ("--diverse node --backup-to B1 -k 3", "`backup_to` is for the second path of a pair"),
        ("--diverse node --backup-to B1 --backup-to B2", "`backup_to` takes one node"),
        (
            "--diverse node --backup-to B1 --diverse-from S-A1",
            "`backup_to` and `diverse_from` do not",
        ),
        ("--diverse node --backup-to Z9", "backup_to"),
        ("--diverse node --backup-to B1 --algo brpc", "use --algo hpce or --algo flat"),
        ("--diverse domain --algo drpc", "drpc cannot serve `diverse` domain"),
        ("--diverse link -k 65", "up to 64"),
    ] {
        let message = refusal(THREE_WAYS, flags);
        assert!(message.contains(cause), "{flags}: {message}");
    }
}
