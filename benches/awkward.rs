//! The time and memory that awkward inputs take: `cargo bench --bench awkward`.

#[path = "../tests/suite/scale/shapes.rs"]
mod shapes;
#[expect(dead_code, reason = "this benchmark takes no arguments")]
mod support;

use std::path::Path;

use serde_json::Value;
use support::Usage;

const S_TO_T: &str = "compute --from S --to T --format json";
/// One more than `import` takes.
const TOO_MANY_RECORDS: usize = 6_000_001;

fn main() {
    let folder = &support::folder("awkward");
    let generated = |flags: &str| {
        support::run(folder, &format!("generate --format json {flags}"), "topology");
        let text = std::fs::read_to_string(folder.join("topology")).expect("a file just written");
        serde_json::from_str::<Value>(&text).expect("JSON")
    };
    let runs = |title: &str, topology: Value, command: &str, variants: &[&str]| {
        support::write(folder, "topology", topology.to_string());
        for flags in variants {
            let usage = support::run(folder, &format!("{command} topology {flags}"), "answer");
            let result = if command.contains("json") { results(folder) } else { String::new() };
            report(title, flags, &usage, &result);
        }
    };
    let json = "compute --format json";
    let diverse = |kind| ["brpc", "drpc", "flat"].map(|it| format!("--diverse {kind} --algo {it}"));
    let [link_diverse, srlg_diverse] = ["link", "srlg"].map(diverse);
    let link_diverse = link_diverse.each_ref().map(String::as_str);

    for domains in [300, 800] {
        let title = format!("mesh of {domains} domains");
        let mesh = generated(&format!("--shape mesh --domains {domains}"));
        runs(&format!("{title}, compare"), mesh.clone(), "compare", &[""]);
        runs(&format!("{title}, as text"), mesh, "compute", &["--algo fspc"]);
    }
    let grid = generated("--shape grid --domains 100 --nodes 100 --requests 5000");
    runs("grid, 5000 requests", grid, json, &["--reserve", "--reserve --no-explain"]);
    runs("4 domains of 50", generated("--nodes 50"), json, &["-k 1000"]);
    let marked = shapes::with_srlgs(generated("--nodes 50 --borders 4"), 200);
    runs("200 SRLGs", marked, json, &srlg_diverse.each_ref().map(String::as_str));
    let via = format!("{json} --from d0n0 --to d0n1 {}", shapes::via_flags(50));
    runs("50 via nodes", generated("--domains 1 --nodes 400"), &via, &["--algo flat"]);
    let wide = ["--algo hpce", "--algo fspc", "--diverse link --work-limit 1000"];
    runs("2000 boundary nodes", shapes::wide_ring(2_000), S_TO_T, &[wide, link_diverse].concat());
    runs("3000 parallel links", shapes::parallel(3_000), S_TO_T, &link_diverse);
    let algos = ["--algo drpc", "--algo hpce", "--algo fspc"];
    runs("hub of 5000 domains", shapes::hub(5_000), S_TO_T, &algos);
    too_many_records(folder);
}

/// How many answers have paths, how many are exact, and how many paths there are in all.
fn results(folder: &Path) -> String {
    let (mut answers, mut found, mut exact, mut paths) = (0, 0, 0, 0);
    for answer in support::json_lines(folder, "answer") {
        answers += 1;
        found += usize::from(answer["status"] == "ok");
        exact += usize::from(answer["exact"] == true);
        paths += answer["paths"].as_array().map_or(0, Vec::len);
    }
    format!("{found}/{answers} found, {exact} exact, {paths} paths")
}

fn too_many_records(folder: &Path) {
    let edges = r#"<edge source="a" target="b"/>"#.repeat(TOO_MANY_RECORDS);
    let graph = format!(r#"<graphml><graph><node id="a"/><node id="b"/>{edges}</graph></graphml>"#);
    support::write(folder, "large.graphml", graph);
    let (usage, code) = support::try_run(folder, "import large.graphml", "answer");
    std::fs::remove_file(folder.join("large.graphml")).expect("a file just written");
    assert_eq!(code, Some(2), "the file is not refused");
    report("GraphML past the limit", "", &usage, "refused");
}

fn report(title: &str, flags: &str, usage: &Usage, result: &str) {
    let (seconds, megabytes) = (usage.cpu.as_secs_f64(), usage.megabytes);
    println!("{title:<31}{flags:<34}{seconds:>6.2} s{megabytes:>6} MB  {result}");
}
