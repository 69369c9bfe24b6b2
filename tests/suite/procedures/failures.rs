//! PCEs that are down, silent or unwilling, at every place in the chain.

use serde_json::json;

use super::*;

/// Each way of running a procedure, with its NO-PATH flag and its error for "not supported".
const PROCEDURES: [(&str, &str, &str); 11] = [
    ("brpc", "brpc-chain-unavailable", "13/1"),
    ("drpc", "drpc-chain-unavailable", "14/1"),
    ("drpc --trigger direct", "drpc-chain-unavailable", "14/1"),
    ("drpc --trigger parent", "drpc-chain-unavailable", "14/1"),
    ("drpc --stitch dynamic", "drpc-chain-unavailable", "14/1"),
    ("drpc --stitch dynamic --trigger direct", "drpc-chain-unavailable", "14/1"),
    ("drpc --select source --stitch AS3 --trigger parent", "drpc-chain-unavailable", "14/1"),
    ("fspc", "pce-unavailable", "2/0"),
    ("fspc --expand-domain", "pce-unavailable", "2/0"),
    ("hpce", "child-pce-unresponsive", "28/1"),
    ("per-domain", "pce-unavailable", "2/0"),
];

impl Answer {
    fn flags(&self) -> String {
        joined(&self.json["no_path"]["flags"], " ")
    }

    fn messages_of_type(&self, kind: &str) -> Vec<String> {
        self.messages().into_iter().filter(|message| message.ends_with(kind)).collect()
    }
}

#[test]
fn a_pce_that_is_down_breaks_the_chain_at_once() {
    for (procedure, flag, _) in PROCEDURES {
        for pce in ["PCE1", "PCE2", "PCE3", "PCE4"] {
            let answer = compute(&chain(4, &[]), &format!("--algo {procedure} --down {pce}"));
            assert_eq!(answer.reason(), format!("{pce} is down"), "{procedure}");
            assert_eq!(answer.flags(), flag, "{procedure}, {pce}");
            assert!(answer.time_us() < 100_000, "{procedure}, {pce}");
            assert!(!answer.messages().concat().contains(pce), "{:?}", answer.messages());
        }
    }
}

#[test]
fn a_forward_search_goes_round_a_silent_pce_as_it_does_round_one_that_is_down() {
    let paths = |fault| {
        let command =
            format!("compute example:mesh --algo fspc --format json --wire --{fault} PCE2");
        crate::support::run(&command, "").json()["paths"].clone()
    };
    assert!(paths("down")[0]["cost"] == 10 && paths("silent") == paths("down"));
}

#[test]
fn a_silent_pce_ends_in_a_timeout() {
    for (procedure, flag, _) in PROCEDURES {
        for pce in ["PCE1", "PCE2", "PCE3", "PCE4"] {
            let flags = format!("--algo {procedure} --silent {pce} --timeout 5s");
            let answer = compute(&chain(4, &[]), &flags);
            assert_eq!(
                answer.reason(),
                format!("{pce} stayed silent until the timeout"),
                "{flags}"
            );
            assert_eq!(answer.flags(), flag, "{flags}");
            assert!((5_000_000..5_100_000).contains(&answer.time_us()), "{flags}");
            assert!(answer.trace().iter().all(|event| event["from"] != pce), "{flags}");
        }
    }
}

#[test]
fn a_pce_that_is_slow_but_alive_is_waited_for() {
    for (procedure, ..) in PROCEDURES {
        let flags = format!("--algo {procedure} --timeout 5s");
        assert_eq!(compute(&chain(4, &[(3, "processing: 2s")]), &flags).costs(), [7], "{flags}");
    }
}

#[test]
fn an_unsupported_procedure_is_its_own_error_and_an_unrecognized_one_is_4_4() {
    for (procedure, _, unsupported) in PROCEDURES {
        for pce in ["PCE1", "PCE2", "PCE3", "PCE4"] {
            for (fault, error) in [("--unsupported", unsupported), ("--unrecognized", "4/4")] {
                let flags = format!("--algo {procedure} {fault} {pce}");
                let answer = compute(&chain(4, &[]), &flags);
                assert_eq!(answer.error(), format!("{error} from {pce}"), "{flags}");
                assert!(answer.sent("PCE1>PCC PCErr") && !answer.sent("PCE1>PCC PCRep"), "{flags}");
            }
        }
    }
}

#[test]
fn the_file_sets_the_same_faults_as_the_flags() {
    let faults = [
        ("up: false", "--down AS2"),
        ("silent: true", "--silent PCE2"),
        ("procedures: {brpc: unsupported}", "--unsupported AS2"),
        ("procedures: {brpc: unrecognized}", "--unrecognized PCE2"),
    ];
    for (keys, flag) in faults {
        let by_file = compute(&chain(3, &[(2, keys)]), "--algo brpc");
        let by_flag = compute(&chain(3, &[]), &format!("--algo brpc {flag}"));
        assert_ne!(by_file.code, 0);
        assert_eq!((by_file.code, by_file.json), (by_flag.code, by_flag.json));
    }
}

#[test]
fn a_pce_that_lacks_one_procedure_serves_the_others() {
    let topology = chain(3, &[(2, "procedures: {drpc: unsupported, fspc: unrecognized}")]);
    let codes = ["brpc", "drpc", "fspc", "hpce", "per-domain"]
        .map(|procedure| compute(&topology, &format!("--algo {procedure}")).code);
    assert_eq!(codes, [0, 3, 3, 0, 0]);
}

#[test]
fn a_fault_off_the_sequence_does_no_harm() {
    for procedure in ["brpc", "drpc", "per-domain"] {
        let flags = format!("--algo {procedure} --down PCE3 --unsupported PCE4");
        assert_eq!(example("mesh", &flags)[0].costs(), [20], "{procedure}");
    }
}

#[test]
fn a_brpc_error_is_relayed_upstream_pce_by_pce() {
    for fault in ["--unsupported", "--unrecognized"] {
        let answer = compute(&chain(4, &[]), &format!("--algo brpc {fault} PCE3"));
        assert_eq!(
            answer.messages()[3..],
            ["PCE3>PCE2 PCErr", "PCE2>PCE1 PCErr", "PCE1>PCC PCErr"]
        );
    }
}

#[test]
fn the_pce_before_a_missing_one_reports_the_broken_brpc_chain() {
    let answer = compute(&chain(4, &[]), "--algo brpc --down PCE3");
    let messages = ["PCC>PCE1 PCReq", "PCE1>PCE2 PCReq", "PCE2>PCE1 PCRep", "PCE1>PCC PCRep"];
    assert_eq!(answer.messages(), messages);
}

#[test]
fn a_pce_that_does_not_recognize_drpc_tells_the_parent_which_tells_the_others() {
    let answer = compute(&without_sequence(&chain(4, &[])), "--algo drpc --unrecognized PCE3");
    let errors = [
        "PCE3>PCE-parent PCErr",
        "PCE-parent>PCE1 PCErr",
        "PCE-parent>PCE2 PCErr",
        "PCE-parent>PCE4 PCErr",
        "PCE1>PCC PCErr",
    ];
    assert_eq!(answer.messages_of_type("PCErr"), errors);
    // Section 7: the request is then cancelled "without further notification".
    assert!(answer.messages_of_type("PCNtf").is_empty());
}

#[test]
fn a_broken_drpc_chain_is_cancelled_through_the_source() {
    let answer =
        compute(&chain(6, &[]), "--algo drpc --trigger direct --down PCE2 --processing 10ms");
    let cancelled = answer.messages_of_type("PCNtf");
    assert!(cancelled.contains(&"PCE1>PCE6 PCNtf".into()), "{cancelled:?}");
    assert!(cancelled.iter().all(|message| message.starts_with("PCE1>")), "{cancelled:?}");
    // The backward tree was under way, and goes no further than the cancellation lets it.
    assert!(!answer.sent("PCE4>PCE3 PCRep"), "{:?}", answer.messages());

    let answer = compute(&chain(4, &[]), "--algo drpc --down PCE4");
    assert_eq!(answer.messages_of_type("PCNtf"), ["PCE1>PCE2 PCNtf", "PCE1>PCE3 PCNtf"]);
}

#[test]
fn the_safe_profile_moves_only_the_drafts_error() {
    let error = |flags| compute(&chain(3, &[]), &format!("{flags} --unsupported PCE2")).error();
    assert_eq!(error("--algo drpc --codepoints draft"), "14/1 from PCE2");
    assert_eq!(error("--algo drpc --codepoints safe"), "252/1 from PCE2");
    assert_eq!(error("--algo brpc --codepoints safe"), "13/1 from PCE2");
}

#[test]
fn a_pce_refuses_a_peer_by_policy() {
    let topology = chain(4, &[(3, "refuses: [PCE2]")]);
    for (procedure, error) in
        [("brpc", "13/1"), ("drpc", "14/1"), ("fspc", "2/0"), ("per-domain", "2/0")]
    {
        let answer = compute(&topology, &format!("--algo {procedure}"));
        assert_eq!(answer.error(), format!("{error} from PCE3"));
        assert!(text(&answer.json["error"]["message"]).contains("policy"));
        // The other way, PCE3 is asked by PCE4.
        let back = format!("--algo {procedure} --from B4 --to A1");
        assert_eq!(compute(&topology, &back).costs(), [7], "{procedure}");
    }
    assert_eq!(compute(&topology, "--algo hpce").costs(), [7]);
}

#[test]
fn without_its_parent_only_what_needs_none_works() {
    for fault in ["--down", "--silent"] {
        let run =
            |topology: &str, algo| compute(topology, &format!("--algo {algo} {fault} PCE-parent"));
        let (given, open) = (chain(3, &[]), without_sequence(&chain(3, &[])));
        for (topology, procedure) in [
            (&open, "brpc"),
            (&open, "drpc"),
            (&open, "per-domain"),
            (&given, "hpce"),
            (&given, "drpc --trigger parent"),
        ] {
            assert!(run(topology, procedure).reason().starts_with("PCE-parent"), "{procedure}");
        }
        for (topology, procedure) in [(&given, "brpc"), (&given, "drpc"), (&open, "fspc")] {
            assert_eq!(run(topology, procedure).costs(), [5], "{procedure}");
        }
    }
}

#[test]
fn a_parent_may_decline_to_act_as_one() {
    let answer = compute(&chain(3, &[]), "--algo hpce --unsupported PCE-parent");
    assert_eq!(answer.error(), "28/2 from PCE-parent");
}

#[test]
fn a_confidential_pce_will_not_branch_a_tree() {
    let answer = &example("multipoint", "--algo brpc --confidential AS2")[0];
    assert_eq!(answer.error(), "5/7 from PCE-AS2");
}

#[test]
fn counters_tell_completions_from_the_two_kinds_of_failure() {
    // A DRPC error comes by way of the parent, but counts against the peer that was asked.
    for procedure in ["brpc", "drpc"] {
        let counted = |fault: &str| {
            let answer = compute(&chain(3, &[]), &format!("--algo {procedure} {fault}"));
            let mut peers = list(&answer.json["stats"]["peers"]).iter();
            let row = peers.find(|row| row["pce"] == "PCE2" && row["peer"] == "PCE3").unwrap();
            json!([row["completed"], row["unrecognized"], row["unsupported"]])
        };
        assert_eq!(counted(""), json!([1, 0, 0]), "{procedure}");
        assert_eq!(counted("--unrecognized PCE3"), json!([0, 1, 0]), "{procedure}");
        assert_eq!(counted("--unsupported PCE3"), json!([0, 0, 1]), "{procedure}");
    }
}

#[test]
fn an_excluded_boundary_node_is_not_offered() {
    let open = include_str!("../../../topologies/per-domain-loses.yaml");
    let closed =
        |nodes| open.replace("asn: 65002", &format!("asn: 65002\n    exclude_boundary: [{nodes}]"));
    for procedure in ["brpc", "drpc", "fspc", "hpce", "per-domain"] {
        let flags = format!("--algo {procedure}");
        assert_eq!(compute(&closed("D"), &flags).paths(), ["S A C E G T (14)"], "{procedure}");
        assert_eq!(compute(&closed("C, F"), &flags).paths(), ["S B D F E G T (12)"], "{procedure}");
        assert_eq!(compute(&closed("C, D"), &flags).code, 1, "{procedure}");
    }
    assert_eq!(compute(&closed("D"), "--algo brpc").tree("vspt-backward", "AS2"), ["C E G T (12)"]);
}

#[test]
fn in_a_batch_an_error_outranks_a_missing_path() {
    let requests =
        "requests: [{from: A1, to: B1, max_hops: 0}, {from: A1, to: B3}, {from: A1, to: B2}]";
    let topology = chain(3, &[]);
    let topology = topology.split_once("requests:").unwrap().0.to_owned() + requests;
    let answers = answers("-", &topology, "--algo brpc --unsupported PCE3");
    let statuses = Vec::from_iter(answers.iter().map(|answer| text(&answer.json["status"])));
    assert_eq!((answers[0].code, statuses), (3, vec!["no-path", "error", "ok"]));
}
