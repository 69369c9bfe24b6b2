//! DRPC against its draft.

use super::*;

const FIGURE_5: [&str; 4] = [
    "S A B BNex1-1 BNen2-1 E F BNex2-1 BNen3-1 K L D (11)",
    "S C BNex1-2 BNen2-2 G H BNex2-2 BNen3-2 M D (9)",
    "S C BNex1-2 BNen2-2 G J BNex2-3 BNen3-3 N P D (10)",
    "S C BNex1-2 BNen2-2 G J BNex2-3 BNen3-4 Q P D (10)",
];

impl Answer {
    /// The one PCE that stitched.
    fn stitcher(&self) -> &str {
        let graphs = self.trees("vspg");
        assert_eq!(graphs.len(), 1, "{}", self.json["trees"]);
        text(&graphs[0]["pce"])
    }

    /// The messages that lost a race, as `PCE1>PCE2 PCRep 3`.
    fn lost_races(&self) -> Vec<String> {
        let discarded = self.trace().iter().filter(|event| event["discarded"] == true);
        discarded.map(|event| format!("{} {}", message_words(event), event["race"])).collect()
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

#[test]
fn figure_5_has_the_four_eros_of_the_draft() {
    let answer = &example("drpc-figure5", "--algo drpc --stitch area2")[0];
    assert_eq!(answer.tree("vspg", "area2"), FIGURE_5);
    let entries = list(&answer.trees("vspg")[0]["entries"]).iter();
    let chosen = Vec::from_iter(entries.filter(|it| it["chosen"] == true).map(path_words));
    assert_eq!(chosen, [FIGURE_5[1]]);
    assert_eq!(answer.paths(), [FIGURE_5[1]]);
}

#[test]
fn the_forward_tree_reaches_into_the_next_domain_and_the_backward_tree_does_not() {
    let answer = &example("drpc-figure5", "--algo drpc")[0];
    let forward = ["S A B BNex1-1 BNen2-1 (4)", "S C BNex1-2 BNen2-2 (3)"];
    assert_eq!(answer.tree("vspt-forward", "area1"), forward);
    let backward =
        ["BNen3-1 K L D (3)", "BNen3-2 M D (2)", "BNen3-3 N P D (3)", "BNen3-4 Q P D (3)"];
    assert_eq!(answer.tree("vspt-backward", "area3"), backward);
}

#[test]
fn figure_4_has_its_nine_messages_and_no_others() {
    let answer = &example("drpc-figure5", "--algo drpc")[0];
    let messages = [
        "PCC>PCE1 PCReq [VSPT DRPC]",        // (1)
        "PCE1>PCE-parent PCReq [VSPT DRPC]", // (1.1)
        "PCE-parent>PCE1 PCRep []",          // (1.2)
        "PCE1>PCE2 PCReq [VSPT DRPC]",       // (2a)
        "PCE1>PCE2 PCRep [VSPT]",            // (2b): bit 17 is clear on a forward tree
        "PCE2>PCE3 PCReq [VSPT DRPC]",       // (3a)
        "PCE3>PCE2 PCRep [VSPT DRPC]",       // (3b): and set on a backward one
        "PCE2>PCE1 PCRep []",                // (4)
        "PCE1>PCC PCRep []",                 // (5)
    ];
    assert_eq!(answer.flagged_messages(), messages);
    assert_eq!(answer.json["stats"]["messages"], 9);
}

#[test]
fn a_given_sequence_skips_the_parent() {
    let answer = compute(&chain(3, &[]), "--algo drpc");
    assert_eq!(answer.messages().len(), 7);
    assert!(!answer.messages().concat().contains("parent"));
}

#[test]
fn when_the_source_selects_the_vspg_travels_to_it_under_bit_16() {
    let answer = &example("drpc-figure5", "--algo drpc --select source")[0];
    let messages = answer.flagged_messages();
    assert_eq!(messages[3], "PCE1>PCE2 PCReq [VSPT DRPC VSPG]");
    assert_eq!(messages[7..], ["PCE2>PCE1 PCRep [VSPT DRPC VSPG]", "PCE1>PCC PCRep []"]);
    assert_eq!(answer.paths(), [FIGURE_5[1]]);

    let one_path = &example("drpc-figure5", "--algo drpc --select stitcher")[0];
    let bytes = |answer: &Answer| answer.trace()[7]["bytes"].as_u64().unwrap();
    assert!(bytes(answer) > 3 * bytes(one_path));
}

#[test]
fn each_trigger_starts_the_destination_its_own_way() {
    let requests = |trigger| {
        let answer = compute(&chain(4, &[]), &format!("--algo drpc --trigger {trigger}"));
        assert_eq!(answer.costs(), [7]);
        let mut messages = answer.messages();
        messages.retain(|message| message.ends_with("PCReq") && !message.starts_with("PCC"));
        messages
    };
    assert_eq!(requests("relay"), ["PCE1>PCE2 PCReq", "PCE2>PCE3 PCReq", "PCE3>PCE4 PCReq"]);
    assert_eq!(requests("direct"), ["PCE1>PCE4 PCReq"]);
    assert_eq!(requests("parent"), ["PCE1>PCE-parent PCReq", "PCE-parent>PCE4 PCReq"]);
}

#[test]
fn any_pce_but_the_last_can_be_designated_by_its_name_or_its_domain() {
    for (number, stitch) in [(1, "AS1"), (2, "PCE2"), (3, "AS3"), (4, "PCE4"), (3, "middle")] {
        let answer = compute(&chain(5, &[]), &format!("--algo drpc --stitch {stitch}"));
        assert_eq!((answer.stitcher(), answer.costs()), (&*format!("PCE{number}"), vec![9]));
        let growers = |kind| {
            let pces = answer.trees(kind).into_iter().map(|tree| text(&tree["pce"]).to_owned());
            sorted(pces.collect())
        };
        let pces = |from: usize, to| Vec::from_iter((from..=to).map(|it| format!("PCE{it}")));
        assert_eq!(growers("vspt-forward"), pces(1, number));
        assert_eq!(growers("vspt-backward"), pces(number + 1, 5));
        assert!(answer.lost_races().is_empty());
    }
}

#[test]
fn the_destination_and_a_pce_off_the_sequence_cannot_stitch() {
    assert!(refusal(&chain(3, &[]), "--algo drpc --stitch AS3").contains("AS3"));
    let off = "--algo drpc --from A1 --to B2 --domains AS1,AS2 --stitch PCE3";
    assert!(refusal(&chain(3, &[]), off).contains("PCE3"));
}

#[test]
fn within_one_domain_there_is_nothing_to_stitch() {
    for flags in ["", "--stitch dynamic", "--select source", "--trigger direct", "--trigger parent"]
    {
        let answer = compute(&chain(1, &[]), &format!("--algo drpc {flags}"));
        assert_eq!(answer.messages(), ["PCC>PCE1 PCReq", "PCE1>PCC PCRep"], "{flags}");
        assert_eq!((answer.paths(), answer.time_us()), (vec!["A1 B1 (1)".into()], 3000));
    }
}

#[test]
fn of_two_domains_the_source_stitches() {
    let answer = compute(&chain(2, &[]), "--algo drpc");
    let messages = ["PCC>PCE1 PCReq", "PCE1>PCE2 PCReq", "PCE2>PCE1 PCRep", "PCE1>PCC PCRep"];
    assert_eq!((answer.stitcher(), answer.messages()), ("PCE1", messages.map(Into::into).into()));
    assert_eq!(compute(&chain(2, &[]), "--algo drpc --stitch dynamic").stitcher(), "PCE1");
}

/// Four domains under the direct trigger with a latency of 1ms: PCE1 starts at 1ms and PCE4 at 2ms,
/// and each takes 1ms. So PCE2 starts the forward tree at 3ms, and PCE3 the backward tree at 4ms.
fn race(pce2_takes: &str, pce3_takes: &str) -> Answer {
    let keys = [pce2_takes, pce3_takes].map(|time| format!("processing: {time}"));
    let topology = chain(4, &[(2, &keys[0]), (3, &keys[1])]);
    let answer = compute(&topology, "--algo drpc --stitch dynamic --trigger direct");
    assert_eq!((answer.stitcher(), answer.costs()), ("PCE2", vec![7]));
    answer
}

#[test]
fn race_1_the_trees_cross_in_flight() {
    // Both are sent at 13ms, and arrive at 14ms.
    assert_eq!(race("10ms", "9ms").lost_races(), ["PCE2>PCE3 PCRep 1"]);
}

#[test]
fn race_2_the_backward_tree_arrives_while_the_forward_one_is_computed() {
    // It arrives at 6ms, and PCE2 is busy until 13ms.
    assert_eq!(race("10ms", "1ms").lost_races(), ["PCE2>PCE3 PCRep 2"]);
}

#[test]
fn race_3_the_forward_tree_arrives_while_the_backward_one_is_computed() {
    // It arrives at 6ms, and PCE3 is busy until 14ms.
    assert_eq!(race("2ms", "10ms").lost_races(), ["PCE2>PCE3 PCRep 3"]);
}

#[test]
fn dynamic_stitching_moves_toward_a_slow_pce() {
    let stitcher = |slow| {
        let topology = chain(6, &[(slow, "processing: 100ms")]);
        compute(&topology, "--algo drpc --stitch dynamic").stitcher().to_owned()
    };
    assert_eq!((stitcher(1), stitcher(6)), ("PCE1".into(), "PCE5".into()));
}

#[test]
fn on_forty_domains_drpc_takes_at_most_six_tenths_of_the_time_of_brpc() {
    let time = |flags| {
        let answer =
            compute(&chain(40, &[]), &format!("{flags} --processing 10ms --latency 100us"));
        assert_eq!(answer.costs(), [79]);
        answer.time_us()
    };
    let brpc = time("--algo brpc");
    assert_eq!(brpc, 40 * 10_000 + 80 * 100);
    for flags in ["--algo drpc --stitch middle", "--algo drpc --stitch dynamic"] {
        let drpc = time(flags);
        // Two ends cannot do better than half the computing.
        assert!((200_000..=brpc * 6 / 10).contains(&drpc), "{flags}: {drpc} against {brpc}");
    }
}
