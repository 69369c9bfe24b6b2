//! `pcepath plot`.

use serde_json::Value;

use crate::support::{Scratch, example, in_process, run};

/// The cells of `columns`, for each row of the CSV that `command` prints.
fn rows(command: &str, columns: &[&str]) -> Vec<String> {
    let printed = run(&format!("plot --format csv {command}"), "");
    assert_eq!(printed.code, 0, "{printed:?}");
    let mut lines = printed.stdout.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let at = |column: &&str| header.iter().position(|it| it == column).unwrap();
    lines.map(|cells| Vec::from_iter(columns.iter().map(|it| cells[at(it)])).join(" ")).collect()
}

#[test]
fn brpc_computes_in_each_domain_in_turn_and_drpc_in_half_of_them() {
    // The parent computes once. Then come n domains in turn, or n/2 and the stitching.
    let command = "--vary domains=4,20 --algo brpc,drpc --latency 0 --processing 1ms";
    assert_eq!(
        rows(command, &["domains", "algo", "time_us"]),
        ["4 brpc 5000", "4 drpc 4000", "20 brpc 21000", "20 drpc 12000"]
    );
}

#[test]
fn each_point_is_what_compare_gives() {
    let figures = ["time_us", "messages", "bytes"];
    let compared = run("compare --latency 5ms --format json example:confidential", "").json_lines();
    let row = |it: &Value| figures.map(|figure| it["stats"][figure].to_string()).join(" ");
    let plotted = rows("--vary latency=5ms example:confidential", &figures);
    assert_eq!(plotted, compared.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn a_request_key_replaces_that_of_each_request() {
    let command = "--vary max-hops=1,9 --algo flat --from S --to T example:hop-limit-trap";
    assert_eq!(rows(command, &["max_hops", "ok"]), ["1 0", "9 1"]);
}

#[test]
fn the_plots_are_xml_with_a_marker_for_each_point_and_the_data_beside_them() {
    let scratch = Scratch::new();
    let data = scratch.path("data.csv");
    let arguments = ["plot", "--vary", "name=<b>,&", "--algo", "brpc", "--data", &data, "-"];
    let svg = in_process(&arguments, example("per-domain-loses")).stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let markers = document.descendants().filter(|it| it.attribute("class") == Some("marker"));
    assert_eq!(markers.count(), 4 * 2 + 1);
    assert!(document.descendants().any(|it| it.text() == Some("<b>")));
    assert_eq!(std::fs::read_to_string(data).unwrap().lines().count(), 3);
}

#[test]
fn flags_that_contradict_each_other_are_refused() {
    let cases = [
        ("--vary domains=2..4 example:mesh", "give no TOPOLOGY"),
        ("--vary latency=1ms --latency 2ms", "--latency would have no effect"),
        ("--vary max_hops=3 --max-hops 4", "--max-hops would have no effect"),
        ("--vary sequence=best --sequence all", "--sequence would have no effect"),
        ("--vary k=1..9999999999", "at most 200 values"),
        ("--vary bandwith=1G", "bandwidth"),
        ("--vary k=2 --seed 3 example:mesh", "cannot be used with"),
        ("--vary to=nowhere example:mesh", "at to=nowhere"),
    ];
    for (command, cause) in cases {
        let refused = run(&format!("plot {command}"), "");
        assert!(refused.code == 2 && refused.stderr.contains(cause), "{refused:?}");
    }
}
