//! `--set` changes a link for one run.

use serde_json::json;

use super::{LADDER, assert_refused};
use crate::support::{in_process, run};

/// The nodes and the cost of the ladder's path.
fn path(flags: &str) -> (String, u64) {
    let answer = run(&format!("compute --format json {flags} -"), LADDER).json();
    let path = &answer["paths"][0];
    let nodes = path["nodes"].as_array().into_iter().flatten().map(|it| it.as_str().unwrap());
    (nodes.collect(), path["cost"].as_u64().unwrap_or(0))
}

#[test]
fn each_attribute_can_be_set() {
    for (flags, nodes, cost) in [
        ("--set A-C:metric=3", "SACT", 5),
        ("--set C-A:metric=9", "SBDT", 6),
        ("--set A-C:metric=9 --set A-C:metric=2", "SACT", 4),
        ("--set A-C:metric=9 --metric igp", "SBDT", 6),
        ("--set A-C:igp_metric=1 --set A-C:metric=9 --metric igp", "SACT", 3),
        ("--set A-C:bandwidth=unlimited --bandwidth 5G", "SACT", 3),
        ("--set S-A:bandwidth=0 --bandwidth 1M", "SBDT", 6),
        ("--set A-C:delay=5ms --max-delay 4ms", "SBDT", 6),
        ("--set C-T:colors=red,works --exclude-any works", "SBDT", 6),
        ("--set C-T:colors=bit3 --exclude-any 0x8", "SBDT", 6),
        ("--set C-T:colors=red --exclude-srlgs 8", "SBDT", 6),
        ("--set C-T:srlgs= --exclude-srlgs 8", "SACT", 3),
        ("--set A-C:srlgs=[4,5] --exclude-srlgs 5", "SBDT", 6),
    ] {
        assert_eq!(path(flags), (nodes.into(), cost), "{flags}");
    }
}

#[test]
fn a_direction_is_that_of_the_name_as_it_is_typed() {
    for (change, there, back) in
        [("A-C:forward", 5, 3), ("A-C:reverse", 3, 5), ("C-A:forward", 3, 5), ("C-A:reverse", 5, 3)]
    {
        let cost = |ends| path(&format!("--set {change}.metric=3 {ends}")).1;
        assert_eq!((cost(""), cost("--from T --to S")), (there, back), "{change}");
    }
}

#[test]
fn odd_names_lans_and_one_way_links() {
    let topology = "
        domains:
          - id: X
            nodes: [A, B, C, D]
            links: [{from: C, to: D, id: 'a:b=c', oneway: true}]
            lans: [{id: lan, members: [A, B, C]}]
        requests: [{from: B, to: D}]";
    let set = |change| in_process(&["compute", "--format", "json", "--set", change, "-"], topology);
    assert_eq!(set("a:b=c:metric=5").json()["paths"][0]["cost"], json!(6));
    assert_eq!(set("lan:metric=7").json()["paths"][0]["cost"], json!(8));
    assert_refused(&set("lan:reverse.metric=7"), &["--set", "LAN"]);
    assert_refused(&set("a:b=c:reverse.metric=7"), &["--set", "one-way"]);
}

#[test]
fn every_command_that_reads_a_topology_takes_it() {
    for command in ["compute", "compare", "whatif", "draw"] {
        let output = |flags| run(&format!("{command} {flags} -"), LADDER).stdout;
        let edited = LADDER.replace("to: C, bandwidth", "to: C, metric: 9, bandwidth");
        assert_eq!(output("--set A-C:metric=9"), run(&format!("{command} -"), &edited).stdout);
        assert_ne!(output("--set A-C:metric=9"), output(""));
    }
    assert_eq!(run("check --set A-C:metric=9 -", LADDER).code, 0);
    assert_refused(&run("check --set A-D:metric=9 -", LADDER), &["--set", "unknown link"]);
}

#[test]
fn a_bad_change_is_refused() {
    for (change, words) in [
        ("A-C", "LINK:KEY=VALUE"),
        ("A-C:cost=3", "did you mean `metric`"),
        ("A-C:metric=-1", "metric: "),
        ("A-C:delay=3", "unit"),
        ("A-X:metric=3", "unknown link `A-X`"),
    ] {
        assert_refused(&run(&format!("compute --set {change} -"), LADDER), &["--set", words]);
    }
    let scaled = LADDER.replace("id: AS1", "id: AS1\n    metric_scale: 4000000000");
    assert_refused(&run("compute --set S-A:metric=4000000000 -", &scaled), &["2^60"]);
}
