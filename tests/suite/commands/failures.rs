//! Failures as a planner judges them: saved LSPs, protection, labels and lost bandwidth.

use serde_json::json;

use super::{LADDER, column, csv_rows};
use crate::support::{Scratch, run};

fn ladder_with(requests: &str) -> String {
    LADDER.replace("{name: lsp, from: S, to: T}", requests)
}

#[test]
fn saved_lsps_are_studied_on_their_saved_paths_and_the_most_bandwidth_comes_first() {
    let scratch = Scratch::new();
    let (plan, loads) = (scratch.path("plan.yaml"), scratch.path("loads.csv"));
    let topology = ladder_with(
        "{name: big, from: S, to: T, bandwidth: 9G},
         {name: a, from: S, to: T, bandwidth: 1.5G}, {name: b, from: S, to: T, bandwidth: 1.5G}",
    );
    assert_eq!(run(&format!("compute --reserve --save {plan} -"), &topology).code, 0);
    // A fresh placement would now put all three on the upper way.
    let whatif = |flags: &str| {
        run(
            &format!(
                "whatif --reserve --set A-C:capacity=11G --fail-link A-C --fail-link B-D {flags} {plan}"
            ),
            "",
        )
    };
    let study = whatif("--format json");
    assert_eq!((study.code, column(&study, "/name")), (1, json!(["B-D", "A-C"])));
    assert_eq!(column(&study, "/lost"), json!([1, 2]));
    assert_eq!(column(&study, "/lost_bandwidth"), json!([9_000_000_000u64, 3_000_000_000u64]));
    assert!(whatif("").stdout.contains("Worst: link B-D loses 9G"));
    let rows = csv_rows(&whatif("--format csv"));
    assert_eq!([&rows[0][11], &rows[1][11]], ["bandwidth", "9000000000"]);

    let upgraded = whatif(&format!("--release a --release b --link-loads {loads}"));
    let loads = std::fs::read_to_string(loads).unwrap();
    assert!(
        upgraded.code == 0
            && loads.starts_with("link,from,to,capacity,reserved,peak,peak_failure\n")
    );
    assert!(loads.contains("A-C,A,C,11000000000,0,9000000000,link B-D\n"), "{loads}");
    assert!(run(&format!("whatif {plan}"), "").stdout.contains("Not studied: 3 saved LSPs"));
}

#[test]
fn a_pair_survives_unprotected_while_one_path_does() {
    let topology = ladder_with("{name: pair, from: S, to: T, bandwidth: 1G, diverse: node}");
    for reserve in ["", "--reserve"] {
        let study = run(&format!("whatif {reserve} --format json -"), &topology);
        assert_eq!((study.code, column(&study, "/unprotected")), (0, json!(vec![1; 6])));
        assert_eq!(column(&study, "/lost"), json!(vec![0; 6]));
        assert_eq!(column(&study, "/requests/0/status"), json!(vec!["unprotected"; 6]));
        let both = run(&format!("whatif {reserve} --fail-srlg 7 --format json -"), &topology);
        assert_eq!((both.code, &both.json()["lost_bandwidth"]), (1, &json!(1_000_000_000)));
    }
}

#[test]
fn the_path_that_survives_keeps_its_bandwidth() {
    let topology = ladder_with(
        "{name: plain, from: S, to: T, bandwidth: 9G}, {name: pair, from: S, to: T, bandwidth: 2G, diverse: link}",
    );
    let flags = "--set A-C:capacity=20G --set S-A:capacity=20G --set C-T:capacity=20G";
    let study =
        run(&format!("whatif --reserve {flags} --fail-link A-C --format json -"), &topology);
    let harmed = &study.json()["requests"];
    assert_eq!([&harmed[0]["request"], &harmed[0]["status"]], ["plain", "no-path"]);
    assert_eq!([&harmed[1]["request"], &harmed[1]["status"]], ["pair", "unprotected"]);
}

/// The IGP prefers P-R-Z, so while that is up one label cannot force the cheaper P-Q-Z.
#[test]
fn labels_follow_the_igp_as_it_is_after_the_failure() {
    let topology = "
        domains: [{id: X, nodes: [P, Q, R, {id: Z, sid: 9}]}]
        links:
          - {from: P, to: Q, metric: 2, igp_metric: 7}
          - {from: Q, to: Z, metric: 2, igp_metric: 1}
          - {from: P, to: R, metric: 3, igp_metric: 5, srlgs: [4]}
          - {from: R, to: Z, metric: 3, igp_metric: 1}";
    for flags in ["", "--reserve", "--algo flat", "--algo brpc --wire"] {
        let failures = "--fail-link P-R --fail-node R --fail-srlg 4";
        let command = format!("whatif --from P --to Z --msd 1 {failures} {flags} --format json -");
        let study = run(&command, topology);
        assert_eq!((study.code, column(&study, "/requests/0/cost_after")), (0, json!([4, 4, 4])));
        assert_eq!(column(&study, "/requests/0/labels"), json!([[16009], [16009], [16009]]));
    }
}

#[test]
fn a_pair_that_loses_both_paths_takes_a_single_one_if_no_pair_is_left() {
    let topology = "
        domains: [{id: X, nodes: [P, Q]}]
        links: [{id: a, from: P, to: Q}, {id: b, from: P, to: Q}, {from: P, to: Q, metric: 5}]";
    for reserve in ["", "--reserve"] {
        let flags = "--from P --to Q --diverse link --fail-link a --fail-link b --together";
        let study = run(&format!("whatif {flags} {reserve} --format json -"), topology);
        let pair = &study.json()["requests"][0];
        assert_eq!((study.code, &pair["status"]), (0, &json!("unprotected")));
        assert_eq!(pair["cost_after"], 5);
    }
}
