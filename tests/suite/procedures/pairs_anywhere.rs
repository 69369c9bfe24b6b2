//! Diverse paths that no one domain sequence holds, on networks whose answers can be seen by eye.

use serde_json::json;

use super::*;

const TWO_TRANSITS: &str = include_str!("../../../topologies/two-transits.yaml");

/// The answer of `hpce`, which `flat` must agree with.
fn anywhere(topology: &str, flags: &str) -> Answer {
    let [hpce, flat] =
        ["hpce --wire", "flat"].map(|algo| compute(topology, &format!("--algo {algo} {flags}")));
    assert_eq!(
        (hpce.costs(), hpce.is_exact(), flat.is_exact()),
        (flat.costs(), true, true),
        "{flags}"
    );
    hpce
}

fn run(command: &str, topology: &str) -> crate::support::Run {
    pcepath(&Vec::from_iter(command.split(' ')), topology)
}

#[test]
fn the_example_asks_more_with_each_request() {
    let answers = example("two-transits", "");
    let algos = Vec::from_iter(answers.iter().map(|it| text(&it.json["algo"])));
    assert_eq!(algos, ["brpc", "hpce", "hpce"]);
    let through_x = "PE1 W1 X1 X3 E1 PE3 (5)";
    assert_eq!(answers[0].paths(), [through_x, "PE1 PE2 W3 W2 X2 X4 E2 E3 PE4 PE3 (9)"]);
    assert_eq!(answers[1].paths(), [through_x, "PE1 PE2 W3 Y1 Y2 E3 PE4 PE3 (15)"]);
    assert_eq!(answers[2].paths(), [through_x, "PE2 W3 Y1 Y2 E3 PE4 (13)"]);
}

#[test]
fn hpce_finds_a_pair_with_one_path_through_each_provider() {
    let flags = "--from PE1 --to PE3 --diverse node --exclude-link X2-X4";
    assert_eq!(compute(TWO_TRANSITS, &format!("{flags} --algo brpc")).code, 1);
    assert_eq!(anywhere(TWO_TRANSITS, flags).costs(), [5, 15]);
    assert_eq!(anywhere(TWO_TRANSITS, &format!("{flags} --max-hops 6")).code, 1);
}

#[test]
fn the_path_between_from_and_to_comes_first_even_if_it_is_the_dearer() {
    let ends = "--from PE2 --to PE4 --backup-from PE1 --backup-to PE3";
    assert_eq!(anywhere(TWO_TRANSITS, &format!("{ends} --diverse domain,node")).costs(), [13, 5]);
    // Each end that is not given is the first path's.
    let answer = anywhere(TWO_TRANSITS, "--from PE2 --to PE3 --backup-from PE1 --diverse node");
    assert_eq!(answer.paths(), ["PE2 W3 W2 X2 X4 E2 E3 PE4 PE3 (8)", "PE1 W1 X1 X3 E1 PE3 (5)"]);
}

/// The best path from P1 to Q1 takes SRLG 5 in both domains, and one of them is on every other way.
const DUAL_HOMED: &str = "
domains:
  - id: AS1
    nodes: [P1, P2, A1, A2]
    links:
      - {from: P1, to: A1, srlgs: [5]}
      - {from: P2, to: A2, srlgs: [5]}
      - {from: P1, to: A2, metric: 3}
      - {from: P2, to: A1, metric: 3}
  - id: AS2
    nodes: [B1, B2, Q1, Q2]
    links:
      - {from: B1, to: Q1}
      - {from: B2, to: Q2}
      - {from: B1, to: Q2, metric: 2}
      - {from: B2, to: Q1, metric: 2}
links: [{from: A1, to: B1}, {from: A2, to: B2}]
";

#[test]
fn dual_homed_ends_have_a_pair_where_one_path_after_the_other_fails() {
    let first = "--diverse-from P1-A1 --diverse-from A1-B1 --diverse-from B1-Q1";
    assert_eq!(
        compute(DUAL_HOMED, &format!("--from P2 --to Q2 --diverse node,srlg {first}")).code,
        1
    );
    let pair = anywhere(
        DUAL_HOMED,
        "--from P1 --to Q1 --backup-from P2 --backup-to Q2 --diverse node,srlg",
    );
    assert_eq!(pair.paths(), ["P1 A2 B2 Q1 (6)", "P2 A1 B1 Q2 (6)"]);
}

#[test]
fn an_overloaded_router_starts_its_own_path_and_carries_no_other() {
    let topology = "
domains:
  - id: AS1
    nodes: [P1, {id: P2, overload: true}, A]
    links: [{from: P1, to: P2}, {from: P2, to: A}, {from: P2, to: A}, {from: P1, to: A, metric: 9}]
  - {id: AS2, nodes: [T]}
links: [{from: A, to: T}, {from: A, to: T}]
";
    assert_eq!(
        anywhere(topology, "--from P1 --backup-from P2 --to T --diverse link").costs(),
        [10, 2]
    );
}

#[test]
fn the_explanation_names_the_domain_or_node_that_both_paths_need() {
    let blocker = |flags: &str| {
        let mut answer = anywhere(TWO_TRANSITS, &format!("--from PE1 --to PE3 {flags}"));
        let blockers = list(&answer.json["no_path"]["blockers"]).to_vec();
        answer.json =
            blockers.into_iter().find(|it| it["constraint"] == "diverse").unwrap_or_default();
        answer.json
    };
    let by_domain = blocker("--diverse node,domain --exclude-domain TransitY");
    assert_eq!(by_domain["must_share"], json!([{"domain": "TransitX"}]));
    let narrow =
        "--diverse node --backup-from PE2 --backup-to PE4 --exclude-node Y1 --exclude-node X4";
    assert_eq!(
        blocker(narrow)["must_share"],
        json!([{"node": "X1"}, {"node": "X3"}, {"node": "E1"}])
    );
    // The backup has no path even alone, so `diverse` is not to blame.
    let alone = "--diverse link --backup-to PE4 --exclude-link E3-PE4 --exclude-link PE3-PE4";
    assert_eq!(blocker(alone), Value::Null);
}

#[test]
fn a_path_can_be_domain_diverse_from_an_existing_one() {
    let existing = ["PE1-W1", "W1-X1", "X1-X3", "X3-E1", "E1-PE3"].join(" --diverse-from ");
    let answer = compute(
        TWO_TRANSITS,
        &format!("--from PE1 --to PE3 --diverse domain --diverse-from {existing}"),
    );
    assert_eq!((answer.costs(), text(&answer.json["algo"])), (vec![15], "drpc"));
}

#[test]
fn a_dual_homed_service_is_saved_and_survives_the_loss_of_an_end() {
    let folder = tempfile::tempdir().unwrap();
    let plan = folder.path().join("plan.yaml");
    let request =
        "--name pair --from PE1 --to PE3 --backup-from PE2 --backup-to PE4 --diverse node,domain";
    let network = format!(
        "defaults: {{bandwidth: 10G}}\n{}",
        TWO_TRANSITS.split_once("requests:").unwrap().0
    );
    let saved = run(
        &format!("compute - {request} --bandwidth 1G --reserve --save {}", plan.display()),
        &network,
    );
    assert_eq!(saved.code, 0, "{saved:?}");
    let plan = std::fs::read_to_string(plan).unwrap();
    assert!(plan.contains("backup_from: PE2"), "{plan}");
    let study = run("whatif - --reserve --fail-node PE1", &plan);
    assert!(study.code == 0 && study.stdout.contains("unprotected"), "{study:?}");
    // With both paths broken, the backup's own ends still have a way.
    let study = run("whatif - --reserve --fail-node PE1 --fail-link Y1-Y2 --together", &plan);
    assert!(study.code == 0 && study.stdout.contains("unprotected"), "{study:?}");
}

#[test]
fn one_answer_shows_the_parent_that_a_single_homed_end_has_no_pair() {
    let spokes = |each: &dyn Fn(usize) -> String| Vec::from_iter((0..12).map(each)).join(", ");
    let topology = format!(
        "domains:\n  - {{id: AS1, nodes: [S, H, {}], links: [{{from: S, to: H}}, {}]}}\n  \
         - {{id: AS2, nodes: [T]}}\nlinks: [{}]\nrequests: [{{from: S, to: T, diverse: link}}]",
        spokes(&|it| format!("A{it}")),
        spokes(&|it| format!("{{from: H, to: A{it}}}")),
        spokes(&|it| format!("{{from: A{it}, to: T}}")),
    );
    let answer = anywhere(&topology, "");
    assert_eq!((answer.code, answer.trace().len()), (1, 10));
    assert!(answer.json["trace"].to_string().contains("room for 1 path"));
}

const BOTH_ENDS: &str = "--from PE1 --to PE3 --backup-from PE2 --backup-to PE4";

#[test]
fn a_pair_whose_sources_differ_in_their_msd_is_not_called_exact() {
    let topology = DUAL_HOMED.replace("[P1, P2,", "[{id: P1, msd: 9}, {id: P2, msd: 1},");
    let flags = "--from P1 --to Q1 --backup-from P2 --backup-to Q2 --diverse node";
    assert!(!compute(&topology, &format!("{flags} --sr")).is_exact());
    assert!(run(&format!("compute - {flags} --sr"), &topology).stdout.contains("the lower `msd`"));
    assert!(compute(&topology, &format!("{flags} --msd 1")).is_exact());
}

#[test]
fn slips_in_asking_for_dual_homed_ends_are_pointed_out() {
    for (flags, words) in [
        ("--from PE1 --from PE2 --to PE3", "`backup_from` and `backup_to`"),
        ("--from PE1 --to PE3 --backup-from PE3", "start and end at `PE3`"),
    ] {
        let refused = run(&format!("compute - --diverse node {flags}"), TWO_TRANSITS);
        assert!(refused.code == 2 && refused.stderr.contains(words), "{refused:?}");
    }
}

#[test]
fn tables_give_the_domains_of_each_path_and_say_when_all_paths_are_cut() {
    for command in ["compare - --algo hpce", "compute - --reserve"] {
        let table = run(&format!("{command} {BOTH_ENDS} --diverse domain"), TWO_TRANSITS).stdout;
        let words = Vec::from_iter(table.split_whitespace()).join(" ");
        assert!(words.contains("West > TransitX > East; West > TransitY > East"), "{table}");
    }
    let cut = "--fail-link X1-X3 --fail-link Y1-Y2 --together --format json";
    let study = run(&format!("whatif - {BOTH_ENDS} --diverse domain {cut}"), TWO_TRANSITS);
    assert!(study.stdout.contains("all its paths are cut"), "{study:?}");
}
