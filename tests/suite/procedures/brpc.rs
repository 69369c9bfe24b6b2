//! BRPC against RFC 5441, and against the slides on bidirectional inter-AS paths.

use serde_json::json;

use super::*;

#[test]
fn figure_2_has_the_vspt_of_the_rfc() {
    let answer = &example("rfc5441-figure2", "--algo brpc")[0];
    let vspt = ["ABR1 A B D (3)", "ABR2 D (1)", "ABR3 C D (2)"];
    assert_eq!(answer.tree("vspt-backward", "area2"), vspt);
    let extended = ["ABR4 ABR1 ABR2 D (3)", "ABR5 ABR3 C D (3)"];
    let tied = ["ABR4 ABR1 ABR2 D (3)", "ABR5 ABR3 ABR2 D (3)"];
    let area0 = answer.tree("vspt-backward", "area0");
    assert!(area0 == extended || area0 == tied, "{area0:?}");
    assert_eq!(answer.paths(), ["S ABR4 ABR1 ABR2 D (4)"]);
    assert_eq!((answer.code, answer.is_exact()), (0, true));
}

#[test]
fn the_request_goes_down_the_chain_and_the_tree_comes_back() {
    let answer = compute(&chain(3, &[]), "--algo brpc --latency 1ms --processing 10ms");
    let messages = [
        "PCC>PCE1 PCReq [VSPT]",
        "PCE1>PCE2 PCReq [VSPT]",
        "PCE2>PCE3 PCReq [VSPT]",
        "PCE3>PCE2 PCRep [VSPT]",
        "PCE2>PCE1 PCRep [VSPT]",
        "PCE1>PCC PCRep []",
    ];
    assert_eq!(answer.flagged_messages(), messages);
    let times = |key| Vec::from_iter(answer.trace().iter().map(|it| it[key].as_u64().unwrap()));
    assert_eq!(times("sent_us"), [0, 1000, 2000, 13_000, 24_000, 35_000]);
    assert_eq!(times("received_us"), [1000, 2000, 3000, 14_000, 25_000, 36_000]);
    assert_eq!((answer.time_us(), &answer.json["stats"]["messages"]), (36_000, &json!(6)));
}

#[test]
fn a_pce_takes_its_own_processing_time() {
    assert_eq!(compute(&chain(3, &[(2, "processing: 50ms")]), "--algo brpc").time_us(), 58_000);
}

#[test]
fn a_vspt_holds_only_the_entry_nodes_from_the_domain_before() {
    // AS2 has boundary nodes toward AS4 and AS5 too.
    let answer = &example("mesh", "--algo brpc --from S --to T --domains AS1,AS2,AS5")[0];
    assert_eq!(answer.tree("vspt-backward", "AS5"), ["I T (1)"]);
    assert_eq!(answer.tree("vspt-backward", "AS2"), ["C K D I T (18)"]);
}

/// The chain of four with the PCEs given.
fn chain_served_by(pces: &str) -> String {
    let line = |line: &str| if line.starts_with("pces:") { pces.into() } else { line.to_owned() };
    chain(4, &[]).lines().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn one_pce_computes_its_consecutive_domains_before_it_replies() {
    let answer =
        compute(&chain_served_by("pces: [{id: both, domains: [AS2, AS3]}]"), "--algo brpc");
    let messages = [
        "PCC>PCE-AS1 PCReq",
        "PCE-AS1>both PCReq",
        "both>PCE-AS4 PCReq",
        "PCE-AS4>both PCRep",
        "both>PCE-AS1 PCRep",
        "PCE-AS1>PCC PCRep",
    ];
    assert_eq!(answer.messages(), messages);
    assert_eq!(answer.tree("vspt-backward", "AS2"), ["A2 B2 A3 B3 A4 B4 (5)"]);
    assert_eq!(answer.costs(), [7]);
}

#[test]
fn a_pce_of_domains_that_lie_apart_is_asked_for_each() {
    let answer =
        compute(&chain_served_by("pces: [{id: both, domains: [AS2, AS4]}]"), "--algo brpc");
    let requests = ["PCC>PCE-AS1 PCReq", "PCE-AS1>both PCReq", "both>PCE-AS3 PCReq"];
    assert_eq!(answer.messages()[..3], requests);
    assert_eq!(answer.messages()[3..5], ["PCE-AS3>both PCReq", "both>PCE-AS3 PCRep"]);
    assert_eq!((answer.messages().len(), answer.costs()), (8, vec![7]));
}

#[test]
fn a_per_domain_only_domain_in_the_chain_forfeits_optimality() {
    // From C, AS2's nearest exit is E, but F lies nearer the destination.
    let topology = |only: bool| {
        format!(
            "domains:
               - {{id: AS1, nodes: [S]}}
               - id: AS2
                 per_domain_only: {only}
                 nodes: [C, E, F]
                 links: [{{from: C, to: E}}, {{from: C, to: F, metric: 2}}]
               - id: AS3
                 nodes: [G, H, T]
                 links: [{{from: G, to: T, metric: 10}}, {{from: H, to: T}}]
             links: [{{from: S, to: C}}, {{from: E, to: G}}, {{from: F, to: H}}]"
        )
        .replace("\n             ", "\n")
    };
    let flags = "--algo brpc --from S --to T --domains AS1,AS2,AS3";
    let (cooperative, alone) = (compute(&topology(false), flags), compute(&topology(true), flags));
    assert_eq!((cooperative.paths(), cooperative.is_exact()), (vec!["S C F H T (5)".into()], true));
    assert_eq!((alone.paths(), alone.is_exact()), (vec!["S C E G T (13)".into()], false));

    // Only BRPC and per-domain computation can take such a domain in.
    let flags = flags.replace("brpc", "drpc");
    assert_eq!(compute(&topology(true), &flags).error(), "14/1 from PCE-AS2");
}

#[test]
fn the_parent_proposes_the_next_sequence_when_one_has_no_path() {
    let answer = &example("mesh", "--algo brpc --exclude-links K-D")[0];
    let asked = answer.messages().iter().filter(|it| *it == "PCE1>PCE-parent PCReq").count();
    assert!(asked >= 2, "{:?}", answer.messages());
    assert_eq!(list(&answer.json["paths"][0]["domains"]).len(), 4);
}

#[test]
fn a_path_from_a_node_to_itself_costs_nothing() {
    for procedure in ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"] {
        let answer =
            &example("rfc5441-figure2", &format!("--algo {procedure} --from ABR1 --to ABR1"))[0];
        assert_eq!((answer.code, answer.paths()), (0, vec!["ABR1 (0)".into()]), "{procedure}");
    }
}

#[test]
fn method_1_extends_the_vspt_by_the_inter_as_links() {
    let answer = &example("inter-as-bidirectional", "--reverse-links vspt")[0];
    assert_eq!(answer.tree("vspt-backward", "AS2"), ["B D F G (3)", "C D F G (3)", "C E G (2)"]);
    assert!(answer.trees("ivspt").is_empty());
    assert_eq!(answer.paths(), ["A C E G (3)"]);
}

#[test]
fn method_2_carries_the_inter_as_links_apart() {
    let answer = &example("inter-as-bidirectional", "--reverse-links ivspt")[0];
    assert_eq!(answer.tree("vspt-backward", "AS2"), ["D F G (2)", "E G (1)"]);
    assert_eq!(answer.tree("ivspt", "AS2"), ["B D (1)", "C D (1)", "C E (1)"]);
    assert_eq!(answer.paths(), ["A C E G (3)"]);
}

#[test]
fn both_methods_set_the_ivspt_flag_between_pces_and_drop_the_thin_link() {
    for method in ["vspt", "ivspt"] {
        let answer = &example("inter-as-bidirectional", &format!("--reverse-links {method}"))[0];
        let between = ["PCE1>PCE2 PCReq [VSPT IVSPT B]", "PCE2>PCE1 PCRep [VSPT IVSPT B]"];
        assert_eq!(answer.flagged_messages()[1..3], between);

        // Only the link from B is left, and PCE1 knows it to be too thin.
        let flags = format!("--reverse-links {method} --exclude-nodes C");
        assert!(example("inter-as-bidirectional", &flags)[0].reason().contains("100M"));
    }
}

#[test]
fn a_link_too_thin_on_the_way_back_stops_only_a_bidirectional_path() {
    let back = "--algo brpc --from G --to A --bandwidth 1G --exclude-nodes C";
    assert_eq!(example("inter-as-bidirectional", back)[0].paths(), ["G F D B A (4)"]);
    assert_eq!(example("inter-as-bidirectional", &format!("{back} --bidirectional"))[0].code, 1);
}
