//! FSPC, H-PCE, per-domain and flat.

use super::*;

#[test]
fn fspc_sends_the_request_back_to_a_branch_point_with_the_t_bit() {
    let answer = &example("mesh", "--algo fspc")[0];
    let requests = [
        "PCC>PCE1 PCReq [F]",
        "PCE1>PCE2 PCReq [F]",
        "PCE2>PCE1 PCReq [F T]",
        "PCE1>PCE3 PCReq [F]",
        "PCE3>PCE4 PCReq [F]",
    ];
    assert_eq!(answer.flagged_messages()[..5], requests);
    assert_eq!(answer.paths(), ["S B E F G H J T (10)"]);
}

#[test]
fn the_fspc_reply_returns_the_way_the_request_came() {
    let answer = compute(&chain(3, &[]), "--algo fspc");
    let messages = [
        "PCC>PCE1 PCReq [F]",
        "PCE1>PCE2 PCReq [F]",
        "PCE2>PCE3 PCReq [F]",
        "PCE3>PCE2 PCRep [F]",
        "PCE2>PCE1 PCRep [F]",
        "PCE1>PCC PCRep [F]",
    ];
    assert_eq!(answer.flagged_messages(), messages);

    // In a mesh too, each reply goes against a request that was sent.
    let answer = &example("mesh", "--algo fspc")[0];
    let replies = Vec::from_iter(answer.trace().iter().filter(|event| event["type"] == "PCRep"));
    assert_eq!(replies[0]["from"], "PCE5");
    assert_eq!(replies[replies.len() - 1]["to"], "PCC");
    for reply in replies {
        let request = format!("{}>{} PCReq", text(&reply["to"]), text(&reply["from"]));
        assert!(answer.sent(&request), "{request} is not in {:?}", answer.messages());
    }
}

#[test]
fn a_listed_session_saves_fspc_the_transfer() {
    let mesh = include_str!("../../../topologies/mesh.yaml");
    let topology = mesh.replace("domains: [AS3]}", "domains: [AS3], sessions: [PCE2]}");
    let answer = compute(&topology, "--algo fspc");
    assert_eq!(answer.flagged_messages()[1..3], ["PCE1>PCE2 PCReq [F]", "PCE2>PCE3 PCReq [F]"]);
    assert_eq!(answer.costs(), [10]);
}

#[test]
fn expanding_a_whole_domain_saves_messages_and_keeps_the_cost() {
    let [stepwise, at_once] = ["", "--expand-domain"]
        .map(|flag| example("mesh", &format!("--algo fspc {flag}")).remove(0));
    assert_eq!((stepwise.costs(), at_once.costs()), (vec![10], vec![10]));
    assert!(at_once.messages().len() < stepwise.messages().len());
}

#[test]
fn the_parent_assembles_the_path_from_its_childrens_path_lists() {
    let answer = compute(&chain(3, &[]), "--algo hpce");
    let messages = answer.messages();
    assert_eq!(messages[..2], ["PCC>PCE1 PCReq", "PCE1>PCE-parent PCReq"]);
    assert_eq!(messages[messages.len() - 2..], ["PCE-parent>PCE1 PCRep", "PCE1>PCC PCRep"]);
    for child in ["PCE1", "PCE2", "PCE3"] {
        assert!(answer.sent(&format!("PCE-parent>{child} PCReq")));
        assert!(answer.sent(&format!("{child}>PCE-parent PCRep")));
    }
    assert_eq!(messages.len(), 10);
    assert!(answer.tree("path-list", "AS2").contains(&"A2 B2 (1)".into()));
    assert_eq!(answer.costs(), [5]);
}

#[test]
fn the_children_compute_at_the_same_time() {
    let time = |length| compute(&chain(length, &[]), "--algo hpce --processing 10ms").time_us();
    assert_eq!(time(12), time(3));
}

#[test]
fn per_domain_cranks_back_from_a_dead_end() {
    let answer = &example("per-domain-loses", "--algo per-domain")[1];
    let messages = [
        "PCC>PCE-AS1 PCReq",
        "PCE-AS1>PCE-AS2 PCReq",
        "PCE-AS2>PCE-AS1 PCRep",
        "PCE-AS1>PCE-AS2 PCReq",
        "PCE-AS2>PCE-AS3 PCReq",
        "PCE-AS3>PCE-AS2 PCRep",
        "PCE-AS2>PCE-AS1 PCRep",
        "PCE-AS1>PCC PCRep",
    ];
    assert_eq!(answer.messages(), messages);
    assert!(text(&answer.trace()[2]["note"]).contains("crankback"));
    assert_eq!((answer.paths(), answer.is_exact()), (vec!["S B D F H T (8)".into()], false));
}

#[test]
fn flat_is_one_pce_that_no_policy_or_fault_touches() {
    let keys = [(1, "up: false"), (2, "confidential: path-key"), (3, "silent: true")];
    let answer = compute(&chain(3, &keys), "--algo flat");
    assert_eq!(answer.messages(), ["PCC>PCE-flat PCReq", "PCE-flat>PCC PCRep"]);
    assert_eq!(answer.paths(), ["A1 B1 A2 B2 A3 B3 (5)"]);
}

#[test]
fn procedures_that_search_every_domain_ignore_the_sequence() {
    for procedure in ["fspc", "hpce", "flat"] {
        let flags = format!("--algo {procedure} --from S --to T --domains AS1,AS2,AS5");
        assert_eq!(example("mesh", &flags)[0].costs(), [10], "{procedure}");
    }
}

#[test]
fn a_router_with_the_overload_bit_is_an_end_but_never_a_transit_node() {
    let topology = "
domains:
  - {id: X, nodes: [S, busy, spare], links: [{from: S, to: busy}, {from: S, to: spare, metric: 5}]}
  - id: Y
    nodes: [{id: busy, overload: true}, spare, T]
    links: [{from: busy, to: T}, {from: spare, to: T}]";
    for algo in ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"] {
        for (ends, cost) in [("S --to T", 6), ("S --to busy", 1), ("busy --to T", 1)] {
            let answer = compute(topology, &format!("--algo {algo} --from {ends}"));
            assert_eq!(answer.json["paths"][0]["cost"], cost, "{algo} from {ends}");
        }
    }
}

#[test]
fn two_paths_across_one_lan_are_not_link_diverse() {
    let topology = "
domains:
  - id: X
    nodes: [S, A, B, C, D, T]
    lans: [{id: lan, members: [A, B, C, D]}]
    links: [{from: S, to: A}, {from: S, to: B}, {from: C, to: T}, {from: D, to: T}]";
    for algo in ["brpc", "flat"] {
        let flags = format!("--algo {algo} --from S --to T");
        assert_eq!(compute(topology, &flags).json["paths"][0]["cost"], 3);
        assert_eq!(compute(topology, &format!("{flags} --diverse link")).code, 1);
    }
}
