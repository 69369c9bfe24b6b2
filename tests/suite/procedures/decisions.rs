//! The sums that the PCEs note as they compare their candidates.

use serde_json::Value;

use crate::support::{list, run};

/// ```text
///     AS1             AS2
/// S -1- A ---4--- C -10- E        C -2- F -2- E
/// S -3- B ---1--- D --2- E
/// ```
const TOPOLOGY: &str = "
domains:
  - {id: AS1, nodes: [S, A, B], links: [{from: S, to: A}, {from: S, to: B, metric: 3}]}
  - id: AS2
    nodes: [C, D, E, F]
    links:
      - {from: C, to: E, metric: 10}
      - {from: C, to: F, metric: 2}
      - {from: F, to: E, metric: 2}
      - {from: D, to: E, metric: 2}
links: [{from: A, to: C, metric: 4}, {from: B, to: D}]
requests: [{from: S, to: E}]
";

/// Each sum as `PCE NODE BY TERMS STATUS`.
fn sums(flags: &str) -> Vec<String> {
    let result = run(&format!("compute --format json --show trees {flags} -"), TOPOLOGY).json();
    let of_node = |it: &Value| {
        let words = |sum: &Value| {
            let fields = [&it["pce"], &it["node"], &sum["by"], &sum["terms"], &sum["status"]];
            fields.map(Value::to_string).join(" ").replace('"', "")
        };
        list(&it["sums"]).iter().map(words).collect::<Vec<_>>()
    };
    list(&result["decisions"]).iter().flat_map(of_node).collect()
}

#[test]
fn brpc_adds_its_own_cost_and_the_link_to_each_branch_that_it_was_sent() {
    assert_eq!(
        sums("--algo brpc"),
        ["PCE-AS1 S [B,D] [3,1,2] kept", "PCE-AS1 S [A,C] [1,4,4] beaten"]
    );
    let text = run("compute --algo brpc -", TOPOLOGY).stdout;
    assert!(text.contains("by B and D: 3 + 1 + 2 = 6 (kept); by A and C: 1 + 4 + 4 = 9"), "{text}");
}

#[test]
fn a_cheaper_sum_that_loses_says_why() {
    assert_eq!(
        sums("--algo brpc --max-hops 3 --exclude-nodes D")[..],
        ["PCE-AS1 S [A,C] [1,4,4] breaks-bound", "PCE-AS1 S [A,C] [1,4,10] kept"]
    );
}

#[test]
fn a_confidential_pce_notes_no_cost_that_it_does_not_send() {
    assert_eq!(sums("--algo brpc --confidential AS1"), ["PCE-AS1 S [B,D] [3,1,2] kept"]);
}

#[test]
fn drpc_adds_its_two_trees_at_each_entry_node() {
    assert_eq!(sums("--algo drpc"), ["PCE-AS1 S [D] [4,2] kept", "PCE-AS1 S [C] [5,4] beaten"]);
}

#[test]
fn the_parent_lists_the_ways_to_each_node_in_the_order_of_its_search() {
    let sums = sums("--algo hpce");
    let kept = sums.iter().filter_map(|it| it.strip_prefix("PCE-parent ")?.strip_suffix(" kept"));
    assert_eq!(
        kept.collect::<Vec<_>>(),
        ["A [S] [0,1]", "B [S] [0,3]", "D [B] [3,1]", "C [A] [1,4]", "E [D] [4,2]"]
    );
    assert!(sums.contains(&"PCE-parent E [C] [5,4] beaten".into()), "{sums:?}");
}
