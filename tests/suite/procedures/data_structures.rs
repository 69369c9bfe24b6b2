//! The negotiation of data structures, against draft-dhody-pce-pcep-ds-02.

use super::*;

/// The hop-limit trap, where PCE2 finds cost 7 with a Pareto VSPT and 12 with a plain one.
fn trap(policy: &str, flags: &str) -> Answer {
    let topology = include_str!("../../../topologies/hop-limit-trap.yaml");
    let pces = format!("pces: [{{id: PCE2, domains: [AS2], data_structures: {{{policy}}}}}]");
    compute(&format!("{topology}\n{pces}"), flags)
}

/// Each policy that keeps a PCE from applying a Pareto VSPT, with its error (section 5.1.1).
const OBSTACLES: [(&str, &str); 4] = [
    ("object: unrecognized", "3/1"),
    ("object: unsupported", "4/1"),
    ("supported: [vspt]", "4/4"),
    ("allowed: [vspt]", "5/9"),
];

#[test]
fn a_required_structure_that_cannot_be_applied_is_an_error() {
    for procedure in ["brpc", "drpc", "drpc --trigger direct", "fspc", "hpce"] {
        for (policy, error) in OBSTACLES {
            let answer =
                trap(policy, &format!("--algo {procedure} --ds pareto-vspt --ds-required"));
            assert_eq!(answer.error(), format!("{error} from PCE2"), "{procedure}, {policy}");
        }
    }
}

#[test]
fn a_desired_structure_that_cannot_be_applied_gives_way_to_the_default() {
    for procedure in ["brpc", "drpc", "fspc", "hpce"] {
        for (policy, _) in OBSTACLES {
            // A bounded request desires the Pareto VSPT without being told to.
            for asked in ["", "--ds pareto-vspt"] {
                let answer = trap(policy, &format!("--algo {procedure} {asked}"));
                assert_eq!(
                    (answer.costs(), answer.is_exact()),
                    (vec![12], false),
                    "{procedure}, {policy}"
                );
            }
        }
    }
}

#[test]
fn a_structure_that_is_supported_and_allowed_is_applied() {
    let policy = "supported: [vspt, pareto-vspt], allowed: [vspt, pareto-vspt]";
    for procedure in ["brpc", "drpc", "fspc", "hpce"] {
        for required in ["", "--ds-required"] {
            let answer = trap(policy, &format!("--algo {procedure} --ds pareto-vspt {required}"));
            assert_eq!((answer.costs(), answer.is_exact()), (vec![7], true), "{procedure}");
        }
    }
}

#[test]
fn an_unknown_code_is_an_error_only_if_required() {
    assert_eq!(trap("", "--algo brpc --ds 999 --ds-required").error(), "3/4 from PCE-AS1");
    let answer = trap("", "--algo brpc --ds 999 --supply-ds");
    assert_eq!((answer.costs(), text(&answer.json["ds"])), (vec![12], "vspt"));
}

#[test]
fn the_default_structure_is_the_pces_own_choice() {
    let policy = "allowed: [pareto-vspt], default: pareto-vspt";
    let answer = trap(policy, "--algo brpc --ds vspt");
    assert_eq!(answer.tree("vspt-backward", "AS2"), ["B C D T (3)", "B T (5)", "E T (10)"]);
}

#[test]
fn pairs_and_minimum_cost_trees_require_their_structures() {
    let plain = "pces: [{id: PCE2, domains: [AS2], data_structures: {supported: [vspt]}}]";
    let pair = include_str!("../../../topologies/diversity-trap.yaml");
    assert_eq!(answers("-", &format!("{pair}\n{plain}"), "")[1].error(), "4/4 from PCE2");
    let tree = include_str!("../../../topologies/multipoint.yaml");
    let trees = answers("-", &format!("{tree}\n{plain}"), "");
    assert_eq!((trees[0].costs(), trees[1].error()), (vec![9, 9, 9], "4/4 from PCE2".into()));
}

#[test]
fn the_supply_flag_brings_back_the_structure_that_was_applied() {
    let answer = trap("", "--algo brpc --supply-ds");
    assert_eq!(answer.json["ds"], "pareto-vspt");
    assert!(answer.flagged_messages().iter().all(|message| message.contains("DS")));
    assert!(trap("", "--algo brpc").json["ds"].is_null());

    let structure = |flags| {
        let answer = &example("diversity-trap", &format!("--from S --to T --supply-ds {flags}"))[0];
        text(&answer.json["ds"]).to_owned()
    };
    assert_eq!(structure(""), "vspt");
    assert_eq!(structure("--k 2"), "extended-vspt");
    assert_eq!(structure("--diverse link"), "disjoint-vspt");
    assert_eq!(structure("--algo hpce"), "path-list");
}

#[test]
fn a_pce_may_refuse_to_say_which_structure_it_applied() {
    for procedure in ["brpc", "drpc", "fspc", "hpce"] {
        let answer = trap("disclose: false", &format!("--algo {procedure} --supply-ds"));
        assert_eq!(answer.error(), "5/10 from PCE2", "{procedure}");
    }
    assert_eq!(trap("disclose: false", "").costs(), [7]);
}

#[test]
fn the_safe_profile_moves_the_two_policy_errors() {
    let required = "--ds pareto-vspt --ds-required --codepoints safe";
    assert_eq!(trap("allowed: [vspt]", required).error(), "253/1 from PCE2");
    assert_eq!(trap("disclose: false", "--supply-ds --codepoints safe").error(), "253/2 from PCE2");
}

#[test]
fn sessions_are_shown_on_request_and_not_counted() {
    let (plain, shown) = (trap("", "--algo brpc"), trap("", "--algo brpc --sessions"));
    let set_up = shown.messages().len() - plain.messages().len();
    assert_eq!(shown.messages()[set_up..], plain.messages());
    for (one, other) in [("PCC", "PCE-AS1"), ("PCE-AS1", "PCE2")] {
        for kind in ["Open", "Keepalive"] {
            assert!(shown.sent(&format!("{one}>{other} {kind}")));
            assert!(shown.sent(&format!("{other}>{one} {kind}")));
        }
    }
    assert_eq!((set_up, shown.time_us()), (8, plain.time_us()));
    assert_eq!(shown.json["stats"]["messages"], 4);
}

#[test]
fn the_open_advertises_what_the_policy_says() {
    let advertised = |policy| {
        let answer = trap(policy, "--sessions");
        let open = answer.trace().iter().find(|it| it["from"] == "PCE2" && it["type"] == "Open");
        text(&open.unwrap()["note"]).strip_prefix("offers ").map(str::to_owned)
    };
    assert_eq!(advertised("supported: [vspt, pareto-vspt]").unwrap(), "vspt and pareto-vspt");
    assert_eq!(advertised("advertise: [vspt]").unwrap(), "vspt");
    assert_eq!(advertised("advertise: false"), None);
    // Section 4.2: no list is no information, and the structure can still be asked for.
    assert_eq!(trap("advertise: false", "").costs(), [7]);
}

#[test]
fn a_repeated_ds_list_is_refused_with_1_1_and_leaves_no_session() {
    for procedure in ["brpc", "drpc", "fspc"] {
        let answer = trap("advertise: twice", &format!("--algo {procedure} --sessions"));
        let refusal = answer.trace().iter().find(|event| event["type"] == "PCErr").unwrap();
        assert_eq!(message_words(refusal), "PCE-AS1>PCE2 PCErr");
        assert!(text(&refusal["note"]).contains("1/1"));
        assert!(!answer.sent("PCE-AS1>PCE2 Keepalive") && !answer.sent("PCE-AS1>PCE2 PCReq"));

        let unseen = trap("advertise: twice", &format!("--algo {procedure}"));
        assert!(["PCE2", "1/1"].iter().all(|it| unseen.reason().contains(it)), "{}", unseen.json);
    }
}
