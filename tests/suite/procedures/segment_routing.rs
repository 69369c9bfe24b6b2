//! Label stacks on networks small enough to check by hand.

use serde_json::{Value, json};

use super::{compute, example, refusal};
use crate::support::{Scratch, run};

const PROCEDURES: [&str; 6] = ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"];

fn first_path(name: &str, flags: &str) -> Value {
    example(name, flags).remove(0).json["paths"][0].take()
}

fn labels(topology: &str, flags: &str) -> Value {
    compute(topology, &format!("--from S --to T --sr {flags}")).json["paths"][0]["labels"].take()
}

/// S and T are joined through A and through B, and `b` holds further keys of B.
fn square(cost_via_b: u32, b: &str) -> String {
    format!(
        "domains: [{{id: D, nodes: [{{id: S, sid: 1}}, {{id: A, sid: 2}}, {{id: B, {b}}}, {{id: T, sid: 4}}],
          links: [{{from: S, to: A, metric: 2}}, {{from: A, to: T, metric: 2}},
                  {{from: S, to: B, metric: 1}}, {{from: B, to: T, metric: {}}}]}}]",
        cost_via_b - 1
    )
}

#[test]
fn every_procedure_takes_a_dearer_path_where_the_cheapest_is_too_deep() {
    for algo in PROCEDURES {
        let with = |flags| first_path("segment-routing", &format!("--algo {algo} {flags}"));
        assert_eq!(with("")["labels"], json!([16003, 16004, 15012, 17013, 15023, 18022]), "{algo}");
        let shallow = with("--msd 5 --wire");
        assert_eq!(shallow["labels"], json!([16004, 15012, 17013, 15023, 18022]), "{algo}");
        assert_eq!(shallow["cost"], 52);
        let none = example("segment-routing", &format!("--algo {algo} --msd 4 --wire")).remove(0);
        let reason = none.json["no_path"]["reason"].as_str().unwrap();
        assert_eq!(
            (none.code, reason),
            (1, "each path found needs at least 5 labels, but the msd is 4")
        );
    }
}

#[test]
fn an_msd_takes_no_second_run_whether_or_not_a_path_fits() {
    for algo in ["brpc", "drpc", "hpce", "flat"] {
        let messages = |flags| {
            let answer =
                example("segment-routing", &format!("--algo {algo} --domains AS1,AS2,AS3 {flags}"))
                    .remove(0);
            answer.json["stats"]["messages"].as_u64().unwrap()
        };
        assert_eq!([messages("--msd 5"), messages("--msd 4")], [messages("--sr"); 2], "{algo}");
    }
}

#[test]
fn the_trees_show_the_labels_of_each_branch_and_which_sum_is_too_deep() {
    let command = "compute example:segment-routing --msd 5 --algo brpc --show trees";
    let text = run(command, "").stdout;
    assert!(text.contains("Cost  Labels  Path") && text.contains("31       3  Y1 > C"), "{text}");
    let decisions = run(&format!("{command} --format json"), "").json()["decisions"].to_string();
    assert!(decisions.contains("breaks-bound"), "{decisions}");
}

/// In each of eight diamonds the cheaper side is not the IGP's. So of the 256 ways through them,
/// only the dearest takes a single label.
fn diamonds_before_a_border() -> String {
    let diamond = |at: u32| {
        let next = at + 1;
        format!(
            "{{from: N{at}, to: L{at}, metric: 1, igp_metric: 9}}, {{from: L{at}, to: N{next}}},
             {{from: N{at}, to: R{at}, metric: 2, igp_metric: 1}}, {{from: R{at}, to: N{next}}}"
        )
    };
    let nodes: Vec<_> = (0..8).map(|at| format!("N{at}, L{at}, R{at}")).collect();
    let (nodes, links) = (nodes.join(", "), Vec::from_iter((0..8).map(diamond)).join(", "));
    format!(
        "domains:
          - {{id: A, nodes: [S]}}
          - {{id: B, nodes: [{nodes}, N8], links: [{links}]}}
          - {{id: C, nodes: [T]}}
links: [{{from: S, to: N0}}, {{from: N8, to: T}}]"
    )
}

#[test]
fn a_shallow_path_is_found_however_many_cheaper_ones_are_too_deep() {
    let topology = diamonds_before_a_border();
    for algo in PROCEDURES {
        let ask = |msd| compute(&topology, &format!("--from S --to T --algo {algo} --msd {msd}"));
        let [cheapest, shallowest] = [99, 3].map(|msd| ask(msd).json["paths"][0].take());
        let added = shallowest["cost"].as_u64().unwrap() - cheapest["cost"].as_u64().unwrap();
        assert_eq!((added, shallowest["labels"].as_array().unwrap().len()), (8, 3), "{algo}");
        let reason = "each path found needs at least 3 labels, but the msd is 2";
        assert_eq!(ask(2).json["no_path"]["reason"], reason, "{algo}");
    }
}

#[test]
fn the_search_for_a_shallow_path_owns_up_to_the_work_limit() {
    let answer = example("segment-routing", "--msd 5 --work-limit 5").remove(0).json;
    assert_eq!((&answer["status"], &answer["exact"]), (&json!("no-path"), &json!(false)));
}

#[test]
fn a_node_sid_is_not_used_where_the_igp_would_take_another_way_too() {
    assert_eq!(labels(&square(5, "sid: 3"), ""), json!([16004]));
    assert_eq!(labels(&square(4, "sid: 3"), "--exclude-nodes B"), json!([16002, 16004]));
    assert_eq!(labels(&square(2, "sid: 3"), "--exclude-nodes B"), json!([16002, 16004]));
    // The IGP does not route through an overloaded router.
    assert_eq!(labels(&square(2, "sid: 3, overload: true"), ""), json!([16004]));
}

#[test]
fn a_node_sid_needs_a_label_at_every_router_on_the_way() {
    let topology = square(2, "sid: 3, srgb: [20000, 20003]");
    let path = compute(&topology, "--from S --to T --sr").json["paths"][0].take();
    assert_eq!(path["labels"], json!([16003, 15001]));
    assert_eq!(path["segments"][1]["kind"], "adjacency");
}

#[test]
fn an_abr_that_policy_closes_still_draws_the_igp() {
    let topology = "domains:
      - {id: D, exclude_boundary: [B], nodes: [{id: S, sid: 1}, {id: A, sid: 2}, B, {id: T, sid: 4}],
         links: [{from: S, to: A, metric: 2}, {from: A, to: T, metric: 2},
                 {from: S, to: B, metric: 1}, {from: B, to: T, metric: 2}]}
      - {id: E, nodes: [B]}";
    assert_eq!(labels(topology, "--algo brpc"), json!([16002, 16004]));
}

#[test]
fn made_up_labels_and_addresses_are_marked_and_clash_with_no_stated_label() {
    let topology = "domains:
      - {id: D, nodes: [{id: S, sid: 1, router_id: 192.0.2.1}, A], links: [{from: S, to: A}]}
      - {id: E, nodes: [T, U]}
links: [{from: A, to: T}, {from: A, to: U, adj_sid: 15001}, {from: S, to: U, adj_sid: 16002}]";
    let path = compute(topology, "--from S --to T --sr --wire").json["paths"][0].take();
    let expected = json!([
        {"label": 16003, "kind": "node", "from": "S", "to": "A", "made_up": true},
        {"label": 15002, "kind": "adjacency", "from": "A", "to": "T", "link": "A-T", "made_up": true},
    ]);
    assert_eq!(path["segments"], expected);
    assert_eq!(
        (&path["ero"][0]["made_up"], &path["ero"][1]["made_up"]),
        (&json!(null), &json!(true))
    );
    let text = run("compute - --from S --to T --sr", topology).stdout;
    assert!(
        text.contains("Labels, top first: 16003* 15002*") && text.contains("* made up"),
        "{text}"
    );
    let csv = run("compute - --from S --to T --sr --format csv --show path", topology).stdout;
    assert!(
        csv.contains(",labels,made_up_labels,") && csv.contains(",16003 > 15002,16003 > 15002,")
    );
}

#[test]
fn a_confidential_domain_gives_one_label_for_its_stretch() {
    for flags in
        ["--confidential AS1", "--confidential AS1 --expand-keys", "--confidential AS1 --algo fspc"]
    {
        let path = first_path("segment-routing", &format!("{flags} --wire"));
        let first = &path["segments"][0];
        assert_eq!((&first["kind"], &first["to"]), (&json!("binding"), &json!("X1")), "{path}");
        assert_eq!((&first["made_up"], &path["labels"][1]), (&json!(true), &json!(15012)));
    }
    assert_eq!(first_path("segment-routing", "--confidential AS2 --wire")["labels"][3], 17013);
}

#[test]
fn the_labels_travel_as_an_sr_ero() {
    let scratch = Scratch::new();
    let capture = scratch.path("run.pcap");
    run(&format!("compute example:segment-routing --msd 6 --pcap {capture}"), "");
    let messages = run(&format!("decode --format json {capture}"), "").json_lines();
    let (request, reply) = (&messages[0]["objects"], &messages[messages.len() - 1]["objects"]);
    assert_eq!(
        (&request[0]["tlvs"][0]["setup"], &reply[0]["tlvs"][0]["setup"]),
        (&json!("sr"), &json!("sr"))
    );
    let is_msd =
        |it: &Value| it["metric"] == "sid-depth" && it["bound"] == true && it["value"] == 6;
    assert!(request.as_array().unwrap().iter().any(is_msd), "{request}");
    assert_eq!(reply[1]["subobjects"][0], json!({"type": 36, "loose": false, "label": 16003}));
}

#[test]
fn keys_that_contradict_segment_routing_are_refused() {
    let topology = square(5, "sid: 3");
    assert!(refusal(&topology, "--from S --leaves T --sr").contains("do not combine"));
    assert!(refusal(&topology, "--from S --to T --msd 3 --sr=false").contains("needs `sr`"));
    assert!(refusal(&topology, "--from S --to T --msd 0").contains("at least 1"));
}
