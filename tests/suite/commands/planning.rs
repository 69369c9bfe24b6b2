//! Planning: the table of placements, link loads, and failures under load.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{LADDER, assert_refused, column};
use crate::support::{Run, Scratch, list, run};

const GIGABIT: u64 = 1_000_000_000;

/// Runs `command` on the ladder with one request from S to T for each of `bandwidths`.
fn plan(command: &str, bandwidths: &[&str]) -> Run {
    let lsp = |(index, it)| format!("{{name: r{index}, from: S, to: T, bandwidth: {it}}}");
    let requests: Vec<_> = bandwidths.iter().enumerate().map(lsp).collect();
    let topology = LADDER.replace("{name: lsp, from: S, to: T}", &requests.join(", "));
    run(&format!("{command} -"), &topology)
}

/// Each line with its runs of spaces cut to one.
fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn text_is_one_row_for_each_request_and_the_summary() {
    let run = plan("compute --reserve", &["3G", "8G", "4G"]);
    let expected = [
        "r0: S to T 3G placed 3 AS1 > AS2",
        "r1: S to T 8G placed 6 AS1 > AS2",
        "r2: S to T 4G blocked link A-C is too small (3G in all, A > C)",
        "",
        "Reserved 11G for 2 of 3 requests; 1 blocked, wanting 4G",
    ];
    assert_eq!(lines(&run.stdout)[2..7], expected);
    assert!(plan("compute --reserve --show all", &["3G"]).stdout.contains("VSPT"));
}

#[test]
fn the_full_link_is_one_that_there_is_no_way_round() {
    let topology = "
        domains: [{id: X, nodes: [S, A, B, T]}]
        links:
          - {from: S, to: B, bandwidth: 1G}
          - {from: S, to: A}
          - {from: A, to: B}
          - {from: B, to: T, bandwidth: 10G, reverse: {bandwidth: 2G}}";
    let full = |flags| {
        let command = format!("compute --reserve --from S --to T {flags} --format json -");
        run(&command, topology).json()["no_path"]["full_link"].clone()
    };
    let link = |from, to, left| json!({"link": "B-T", "from": from, "to": to, "unreserved": left});
    assert_eq!(full("--bandwidth 11G"), link("B", "T", 10 * GIGABIT));
    assert_eq!(full("--bandwidth 3G --bidirectional"), link("T", "B", 2 * GIGABIT));
    assert_eq!(full("--bandwidth 3G --exclude-links B-T"), Value::Null);
    assert_eq!(full("--bandwidth 11G --confidential X"), Value::Null);
}

#[test]
fn a_request_that_was_given_up_on_is_not_called_blocked() {
    let run = plan("compute --reserve --down AS2", &["1G"]);
    assert!(run.stdout.contains("1 given up") && !run.stdout.contains("blocked"), "{run:?}");
}

#[test]
fn link_loads_has_every_direction_of_every_link() {
    let scratch = Scratch::new();
    let written = |name| {
        let flags = format!("--set B-D:bandwidth=unlimited --link-loads {}", scratch.path(name));
        assert_eq!(plan(&format!("compute --reserve {flags}"), &["2G", "5G"]).code, 0);
        std::fs::read_to_string(scratch.path(name)).unwrap()
    };
    let csv = written("loads.csv");
    let rows: Vec<_> = csv.lines().collect();
    assert_eq!((rows[0], rows.len()), ("link,from,to,capacity,reserved", 13));
    for row in ["A-C,A,C,3000000000,2000000000", "A-C,C,A,3000000000,0", "B-D,B,D,,5000000000"] {
        assert!(rows.contains(&row), "{row} not in {csv}");
    }
    let loads: Value = serde_json::from_str(&written("loads.JSON")).unwrap();
    let first = json!({"link": "S-A", "from": "S", "to": "A", "capacity": 10 * GIGABIT, "reserved": 2 * GIGABIT});
    assert_eq!((&loads[0], list(&loads).len()), (&first, 12));

    // Only a file that holds something else is copied first.
    written("loads.csv");
    scratch.write("other.csv", "from,to\n");
    written("other.csv");
    assert_eq!(scratch.count_files(), 4);
    let to_text = format!("compute --reserve --link-loads {}", scratch.path("loads.txt"));
    assert_refused(&plan(&to_text, &["1G"]), &[".csv or .json"]);
    assert_refused(&plan("compute --link-loads loads.csv", &["1G"]), &["--reserve"]);
}

#[test]
fn pictures_colour_links_by_load() {
    let picture =
        |format| plan(&format!("compute --reserve --format {format}"), &["3G", "6G"]).stdout;
    let svg = picture("svg");
    let class_of = |link: &str| {
        let line = svg.lines().find(|line| line.contains(&format!("<title>Link {link};"))).unwrap();
        line.split('"').nth(1).unwrap().split(' ').next_back().unwrap().to_owned()
    };
    assert_eq!(["S-A", "S-B", "A-C"].map(class_of), ["load0", "load1", "load3"]);
    assert!(picture("dot").contains("#a01a9e") && picture("html").contains("between load3"));
    assert!(!plan("compute --format svg", &["3G"]).stdout.contains("Link loads"));
}

#[test]
fn a_failure_moves_the_requests_that_it_hits_into_what_is_left() {
    let demands = ["2G", "1G", "8G"];
    let failure =
        |flags| plan(&format!("whatif {flags} --fail-link C-T --format json"), &demands).json();
    assert_eq!(failure("")["lost"], 0);
    let loaded = failure("--reserve");
    assert_eq!((&loaded["moved"], &loaded["lost"]), (&json!(1), &json!(1)));
    let lost = &loaded["requests"][0];
    assert_eq!(lost["request"], "r1");
    assert!(lost["reason"].as_str().unwrap().contains("S-B is full"), "{lost}");
    assert_eq!(loaded["fullest"][0]["reserved"], 10 * GIGABIT);

    let text = lines(&plan("whatif --reserve --fail-link C-T", &demands).stdout);
    assert!(text.contains(&"S > B 80% 100% link C-T".to_owned()), "{text:#?}");
}

#[test]
fn each_failure_starts_from_the_same_placement() {
    let shape = "--shape mesh --domains 3 --nodes 4 --link-bandwidths 10G --requests 14";
    let topology = run(&format!("generate {shape}"), "").stdout;
    let scratch = Scratch::new();
    let whatif = |flags: &str| {
        let loads = scratch.path("loads.json");
        let flags = format!("--reserve --algo hpce --bandwidth 6G --link-loads {loads} {flags}");
        let failures = run(&format!("whatif {flags} --format json -"), &topology).json_lines();
        (failures, serde_json::from_slice::<Value>(&std::fs::read(loads).unwrap()).unwrap())
    };
    let (all, loads) = whatif("");
    assert!(all.len() > 8 && all.iter().any(|failure| failure["lost"] != 0));
    let mut peaks = BTreeMap::new();
    for failure in &all {
        let (alone, loads) = whatif(&format!("--fail-link {}", failure["name"].as_str().unwrap()));
        assert_eq!(&alone[0], failure);
        for (index, load) in list(&loads).iter().enumerate() {
            let peak = peaks.entry(index).or_insert(0);
            *peak = load["peak"].as_u64().unwrap().max(*peak);
        }
    }
    for (index, load) in list(&loads).iter().enumerate() {
        assert_eq!(load["peak"], peaks[&index]);
        assert!(load["peak"].as_u64() <= load["capacity"].as_u64());
    }
}

#[test]
fn together_fails_the_named_elements_at_once() {
    let whatif = |flags| run(&format!("whatif --fail-link A-C --fail-node D {flags} -"), LADDER);
    assert_eq!(column(&whatif("--format json"), "/lost"), json!([0, 0]));
    let together = whatif("--together --format json").json();
    assert_eq!(together["name"], "link A-C and node D");
    assert_eq!((&together["failure"], &together["lost"]), (&json!("together"), &json!(1)));
    assert!(whatif("--together").stdout.starts_with("1 failure against 1 request: 1 losing"));
    assert_refused(&whatif("--together --fail link"), &["--together"]);
    assert_refused(&run("whatif --together -", LADDER), &["--together", "--fail-link"]);
}

#[test]
fn text_lists_a_lost_end_point_apart_from_the_single_points_of_failure() {
    let text = run("whatif --fail node --exclude-links B-D -", LADDER).stdout;
    let (real, own) = text.split_once("Lost with their own end point").unwrap();
    assert!(real.contains("2 losing a path") && real.contains("node A") && real.contains("node C"));
    assert!(!real.contains("node S") && own.contains("node S") && own.contains("node T"), "{text}");
}
