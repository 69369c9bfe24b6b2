//! Rules of the specifications that a round trip cannot check, since both ends could break them.
//! Every run here has `--wire`, so a receiver acts only on what the bytes say.

use serde_json::Value;

use super::items;
use crate::support::{Scratch, example, in_process};

/// B2 is the nearest way into `middle`, and a dead end. Two ways cross that domain from B.
const THREE_ASES: &str = "
domains:
  - id: left
    asn: 1
    nodes: [S, m, A]
    links: [{from: S, to: m}, {from: m, to: A}, {from: S, to: A, metric: 7}]
  - id: middle
    asn: 2
    nodes: [B, B2, upper, lower, C]
    links:
      - {from: B, to: upper}
      - {from: upper, to: C, metric: 8}
      - {from: B, to: lower}
      - {from: lower, to: C, metric: 9}
  - {id: right, asn: 3, nodes: [D, T, U], links: [{from: D, to: T}, {from: D, to: U}]}
links: [{from: A, to: B, metric: 2}, {from: A, to: B2}, {from: C, to: D}]
";

const ALONG: &str = "--from S --to T --domains left,middle,right";
const PATH_KEYS: &str = "pces: [{domains: middle, confidential: path-key}]";

struct Exchange {
    code: i32,
    answers: Vec<Value>,
    /// Each message as `decode` prints it, on one line and without its time and addresses.
    messages: Vec<String>,
}

fn exchange(topology: &str, flags: &str) -> Exchange {
    let scratch = Scratch::new();
    let capture = scratch.path("run.pcap");
    let fixed = ["compute", "-", "--wire", "--format=json", "--show=all", "--pcap", &capture];
    let run = in_process(&Vec::from_iter(fixed.into_iter().chain(flags.split(' '))), topology);
    assert_ne!(run.code, 2, "{flags}: {}", run.stderr);
    let mut messages: Vec<String> = Vec::new();
    for line in in_process(&["decode", &capture], "").stdout.lines() {
        match messages.last_mut().filter(|_| line.starts_with(' ')) {
            Some(message) => message.extend(line.split_whitespace().flat_map(|word| [" ", word])),
            None => messages.extend(line.split(',').next().map(str::to_owned)),
        }
    }
    Exchange { code: run.code, answers: run.json_lines(), messages }
}

fn three_ases(more: &str, flags: &str) -> Exchange {
    exchange(&format!("{THREE_ASES}{more}"), flags)
}

impl Exchange {
    fn cost(&self) -> &Value {
        &self.answers[0]["paths"][0]["cost"]
    }

    /// The messages that hold all of `parts`.
    fn with(&self, parts: &[&str]) -> Vec<&str> {
        let holds_all = |message: &&str| parts.iter().all(|part| message.contains(part));
        self.messages.iter().map(String::as_str).filter(holds_all).collect()
    }
}

/// Asserts that there are `count` requests, and that more than their ids tells them apart.
#[track_caller]
fn assert_distinct(requests: &[&str], count: usize) {
    let after_id = |text: &&str| text.split_once("[P]").unwrap().1.to_owned();
    let distinct = std::collections::BTreeSet::from_iter(requests.iter().map(after_id));
    assert_eq!((requests.len(), distinct.len()), (count, count), "{requests:#?}");
}

/// RFC 5520 section 4.
#[test]
fn hidden_hops_are_not_revealed_to_a_refused_peer() {
    for mode in ["path-key", "loose"] {
        let pces = format!("pces: [{{domains: middle, confidential: {mode}, refuses: [PCC]}}]");
        let run = three_ases(&pces, &format!("--algo brpc {ALONG} --expand-keys"));
        assert_eq!(run.code, 1);
        assert_eq!(run.answers[0]["no_path"]["flags"][0], "path-key-expansion-failed");
        assert!(!run.answers[0].to_string().contains("upper"), "{mode}");
    }
}

/// RFC 5520 section 2.1.
#[test]
fn a_key_names_one_segment_throughout_a_batch_and_stands_between_router_ids() {
    let requests = "requests: [{from: S, to: T}, {from: S, to: T, exclude_nodes: upper}]";
    let batch = |threads| {
        three_ases(&format!("{PATH_KEYS}\n{requests}"), &format!("--algo brpc --threads {threads}"))
    };
    let run = batch(1);
    assert_eq!(run.with(&["10.2.0.1 > key 1 of 172.16.0.2 > 10.2.0.5", "te 15,"]).len(), 1);
    assert_eq!(run.with(&["10.2.0.1 > key 2 of 172.16.0.2 > 10.2.0.5", "te 16,"]).len(), 1);
    assert_eq!(run.answers, batch(4).answers);
}

/// RFC 5440 section 7.4.2.
#[test]
fn loose_hops_answer_only_a_request_with_the_o_flag() {
    let loose = "pces: [{domains: middle, confidential: loose}]";
    let run = three_ases(loose, &format!("--algo brpc {ALONG}"));
    assert_eq!(run.with(&["PCReq", "flags VSPT O"]).len(), 3);
    let strict = three_ases(loose, &format!("--algo brpc {ALONG} --strict"));
    let error = &strict.answers[0]["error"];
    assert_eq!((strict.code, &error["type"], &error["value"]), (3, &5.into(), &2.into()));
}

#[test]
fn requests_that_get_different_answers_are_different() {
    let loose = "pces: [{domains: middle, confidential: loose}]";
    let run = three_ases(loose, &format!("--algo brpc {ALONG} -k 2 --expand-keys"));
    assert_distinct(&run.with(&["PCReq", "END-POINTS 10.2.0.1 to 10.2.0.5"]), 2);

    let run = exchange(&example("mesh"), "--algo brpc --sequence all");
    assert_distinct(&run.with(&["PCReq", "sequence-only"]), 5);

    // With a direct trigger, the forward tree is all that the stitcher hears of the request.
    let first_reply = |selector| {
        let run = three_ases("", &format!("{ALONG} --trigger direct --select {selector}"));
        run.with(&["PCRep"])[0].to_owned()
    };
    assert_ne!(first_reply("source"), first_reply("stitcher"));
}

#[test]
fn the_parent_is_told_the_domain_of_the_source() {
    let run = three_ases("pces: [{domains: [left, middle]}]", "--algo brpc --from B --to T");
    assert_eq!(run.with(&["sequence-only", "SOURCE 10.2.0.1, AS 2"]).len(), 1);
}

#[test]
fn a_candidate_says_which_of_two_entries_for_one_node_it_follows() {
    let run = three_ases("", "--algo fspc --from S --to T --max-hops 9");
    assert!(!run.with(&["PREVIOUS-NODE 10.1.0.3", "TLV PREVIOUS-ENTRY"]).is_empty());
    assert_eq!(three_ases("", "--algo fspc --from S --to T --max-hops 6").cost(), 20);
}

/// RFC 5440 section 7.4.1.
#[test]
fn a_closed_boundary_node_is_found_by_trying_and_each_try_has_a_new_id() {
    let closed = THREE_ASES
        .replace("asn: 2", "asn: 2\n    exclude_boundary: B2")
        .replace("- {from: B, to: upper}", "- {from: B, to: upper}\n      - {from: B2, to: C}");
    let run = exchange(&closed, &format!("--algo per-domain {ALONG}"));
    assert_eq!(run.cost(), 15);
    assert_eq!(run.with(&["PCReq RP request 1 ", "END-POINTS 10.2.0.2"]).len(), 1);
    assert_eq!(run.with(&["PCReq RP request 2 ", "END-POINTS 10.2.0.1"]).len(), 1);
}

/// RFC 7897 section 3.5.1.2.
#[test]
fn an_area_of_another_as_is_excluded_by_an_exrs() {
    let flags = "--algo hpce --exclude-domains east-0 --from S --to WASBR1";
    let run = exchange(&example("areas-in-ases"), flags);
    assert_eq!(run.code, 0);
    assert!(run.messages[0].contains("(EXRS area 0.0.0.0)") && !run.messages[0].contains("XRO"));
}

/// RFC 5440 section 7.8.
#[test]
fn of_two_bounds_on_one_metric_the_lesser_is_sent() {
    for bounds in ["--max-cost 10 --max-hops 6", "--max-cost 6 --max-hops 10"] {
        let request = &three_ases("", &format!("{ALONG} --metric hops {bounds}")).messages[0];
        assert!(request.matches("at most").count() == 1 && request.contains("hops at most 6"));
    }
}

/// RFC 8685 section 3.2.1.
#[test]
fn a_pce_advertises_hpce_only_if_it_serves_it() {
    let children = |flags| {
        three_ases("", &format!("--algo hpce --from S --to T --sessions{flags}"))
            .with(&["wants-parent"])
            .len()
    };
    assert_eq!((children(""), children(" --unsupported middle")), (3, 2));
}

/// DS section 5.3.1, RFC 8306 section 3.9 and RFC 7334 section 7.5.1.
#[test]
fn the_parent_supplies_its_structure_and_trees_have_their_own_forms() {
    let run = three_ases("", "--algo brpc --from S --to T --supply-ds");
    assert_eq!(run.with(&["PCRep", "DS vspt ERO AS 1"]).len(), 1);
    let tree = "--algo brpc --from S --leaves T --leaves U --objective mct --reoptimize-links S-m";
    let run = three_ases("", tree);
    assert!(run.messages[0].contains("(leaf type 3) [P] RRO"));
    assert_eq!(run.with(&["PCRep", "flags VSPT N C E"]).len(), 2);
}

/// RFC 5440 section 6.7 and RFC 5441 section 9.
#[test]
fn an_error_holds_no_route_and_no_flag_that_was_not_understood() {
    let run = three_ases("", &format!("--algo drpc {ALONG} --unsupported right"));
    assert!(run.code == 3 && run.with(&["PCErr", "IRO"]).is_empty());
    let run = three_ases("", &format!("--algo brpc {ALONG} --unrecognized right"));
    assert_eq!(run.with(&["PCErr RP request 1 PCEP-ERROR 4/4"]).len(), 3);
}

#[test]
fn refusing_an_idle_backup_changes_nothing_and_that_backup_never_gets_a_tree() {
    let pces = "pces: [{id: first, domains: middle}, {id: spare, domains: middle},
        {domains: right, refuses: [spare]}]";
    for trigger in ["relay", "direct", "parent"] {
        let flags = format!("{ALONG} --trigger {trigger}");
        assert_eq!(three_ases(pces, &flags).cost(), 15, "{trigger}");
        let run = three_ases(pces, &format!("{flags} --down first"));
        assert!(run.code != 0 && run.with(&["ERO 10.3.0.1"]).is_empty(), "{trigger}");
    }
}

/// DS section 4.
#[test]
fn a_pce_asks_for_a_structure_that_its_peer_lists() {
    let pces = "pces: [{domains: middle, data_structures: {supported: [vspt, extended-vspt]}}]";
    let run = three_ases(pces, &format!("--algo brpc {ALONG} --max-hops 9"));
    assert!(run.messages[0].contains("DS pareto-vspt") && run.messages[1].contains("DS extended"));
    assert_eq!(run.answers[0]["exact"], true);
}

/// DS section 8.1.
#[test]
fn a_policy_for_one_peer_binds_only_that_peer() {
    let policy = "{per_peer: [{peers: [left], allowed: [vspt]}]}";
    let pces = format!("pces: [{{domains: middle, data_structures: {policy}}}]");
    let from = |source| {
        let flags = format!("--algo brpc --from {source} --to C --ds extended-vspt --ds-required");
        three_ases(&pces, &flags).answers[0]["error"]["value"].clone()
    };
    assert_eq!((from("S"), from("T")), (9.into(), Value::Null));
}

#[test]
fn a_pce_without_ivspt_vouches_for_no_link_and_the_answer_says_so() {
    let pces = "pces: [{domains: middle, ivspt: false}]";
    let run = three_ases(pces, &format!("--algo brpc {ALONG} --bidirectional"));
    assert_eq!((run.code, &run.answers[0]["exact"]), (1, &false.into()));
    assert!(run.with(&["PCRep", "IVSPT"]).is_empty());
    assert_eq!(three_ases(pces, &format!("--algo brpc {ALONG}")).cost(), 15);
}

#[test]
fn values_that_a_float_would_round_arrive_exactly() {
    let large = "{from: C, to: D, metric: 16777217, bandwidth: 100000000001}";
    let topology = THREE_ASES.replace("{from: C, to: D}", large);
    for algo in ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"] {
        let run = |need| exchange(&topology, &format!("--algo {algo} --from S --to T {need}"));
        assert_eq!(run("--bandwidth 100000000001").cost(), 16_777_231, "{algo}");
        assert_eq!(run("--bandwidth 100000000002").code, 1, "{algo}");
    }
}

#[test]
fn routers_and_pces_may_have_ipv6_addresses() {
    let topology = THREE_ASES
        .replace("[S, m,", "[{id: S, router_id: '2001:db8::1'}, m,")
        .replace("[D, T,", "[D, {id: T, router_id: '2001:db8::9'},")
        + "pces: [{domains: middle, address: '2001:db8:f::2', confidential: path-key}]";
    for algo in ["brpc", "drpc", "fspc", "hpce", "per-domain"] {
        let run = exchange(&topology, &format!("--algo {algo} --from S --to T --expand-keys"));
        assert_eq!(
            (run.cost(), items(&run.answers[0]["paths"][0]["nodes"]).count()),
            (&15.into(), 8)
        );
        assert!(run.messages[0].contains("END-POINTS 2001:db8::1 to 2001:db8::9"), "{algo}");
        assert!(!run.with(&["of 2001:db8:f::2"]).is_empty(), "{algo}");
    }
}
