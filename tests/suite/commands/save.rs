//! `--save` loses nothing, and no request is counted twice without a word.

use std::fs;

use serde_json::Value;

use super::assert_refused;
use crate::support::{Run, Scratch, run};

const PAIR: &str = "\
# Leased until March.
domains:
  - id: AS1
    nodes: [S, T]
    links:
      - {from: S, to: T, bandwidth: 10G}  # circuit 42
requests:
  - {name: video, from: S, to: T, bandwidth: 2G}
";

const PAIR_AS_JSON: &str = r#"{
  "domains": [{"id": "AS1", "nodes": ["S", "T"], "links": [{"from": "S", "to": "T", "bandwidth": "10G"}]}],
  "requests": [{"name": "video", "from": "S", "to": "T", "bandwidth": "2G"}]
}"#;

fn read(file: &str) -> String {
    fs::read_to_string(file).unwrap()
}

fn save_in_place(file: &str, flags: &str, stdin: &str) -> Run {
    run(&format!("compute --reserve --format ero --save {file} {flags} {file}"), stdin)
}

/// What is unreserved from S to T.
fn left_in(file: &str) -> Value {
    let run = run(&format!("compute --from S --to T --bandwidth 1T --format json {file}"), "");
    run.json()["no_path"]["blockers"][0]["nearest"].clone()
}

fn is_json(file: &str) -> bool {
    serde_json::from_str::<Value>(&read(file)).is_ok()
}

#[test]
fn a_file_with_comments_is_backed_up_and_no_backup_is_overwritten() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", PAIR);
    let first = save_in_place(&file, "", "");
    assert!(first.stderr.contains(&format!("kept as {file}.bak,")), "{first:?}");
    assert_eq!(left_in(&file), "8G");

    let untouched = save_in_place(&file, "--from S --to T --bandwidth 1G", "");
    assert!(!untouched.stderr.contains(".bak"), "{untouched:?}");
    assert_eq!(scratch.count_files(), 2);

    let edited = format!("# A new remark.\n{}", read(&file));
    scratch.write("net.yaml", &edited);
    assert!(save_in_place(&file, "", "").stderr.contains("net.yaml.bak.2,"));
    assert_eq!(read(&scratch.path("net.yaml.bak")), PAIR);
    assert_eq!(read(&scratch.path("net.yaml.bak.2")), edited);
    assert_eq!(left_in(&file), "7G");
}

#[test]
fn any_other_file_in_the_way_is_backed_up_too_unless_it_is_empty() {
    let scratch = Scratch::new();
    for (name, text) in [("lsps.csv", "from,to\nS,T\n"), ("empty", "")] {
        let file = scratch.write(name, text);
        assert_eq!(run(&format!("compute --reserve --save {file} -"), PAIR).code, 0);
        assert_eq!(left_in(&file), "8G");
    }
    assert_eq!(read(&scratch.path("lsps.csv.bak")), "from,to\nS,T\n");
    assert_eq!(scratch.count_files(), 3);
}

#[test]
fn a_file_keeps_its_format_whatever_its_name() {
    let scratch = Scratch::new();
    for (name, text) in [("a.json", PAIR_AS_JSON), ("b.yaml", PAIR_AS_JSON), ("c.json", PAIR)] {
        let file = scratch.write(name, text);
        for _ in 0..2 {
            assert_eq!(save_in_place(&file, "", "").code, 0);
            assert_eq!((is_json(&file), left_in(&file)), (text == PAIR_AS_JSON, "8G".into()));
        }
    }
    assert_eq!(scratch.count_files(), 6);
}

#[test]
fn a_new_file_follows_its_extension_or_else_the_topology() {
    let scratch = Scratch::new();
    let cases = [
        ("a.JSON", PAIR, true),
        ("b.yml", PAIR_AS_JSON, false),
        ("c.out", PAIR_AS_JSON, true),
        ("d", PAIR, false),
    ];
    for (name, topology, json) in cases {
        let file = scratch.path(name);
        run(&format!("compute --reserve --save {file} -"), topology);
        assert_eq!((is_json(&file), left_in(&file)), (json, "8G".into()), "{name}");
    }
}

#[test]
fn a_delay_of_0_stays_stated_and_a_missing_one_stays_missing() {
    let scratch = Scratch::new();
    for (name, first) in [("a.yaml", ", delay: 0"), ("a.json", ", delay: 0"), ("b.yaml", "")] {
        let links = &format!("10G{first}}}\n      - {{from: S, to: T, delay: 2ms}}");
        let file = scratch.path(name);
        run(&format!("compute --reserve --save {file} -"), &PAIR.replace("10G}", links));
        let checked = run(&format!("check {file}"), "");
        assert_eq!(
            (checked.code, checked.stderr.contains("`delay`")),
            (0, first.is_empty()),
            "{name}"
        );
    }
}

#[test]
fn a_second_run_places_only_the_requests_that_are_new() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", PAIR);
    save_in_place(&file, "", "");
    let saved = read(&file);
    let again = save_in_place(&file, "", "");
    assert_eq!((again.code, again.stdout.as_str(), read(&file)), (0, "", saved.clone()));
    assert_eq!(again.stderr, "note: video: S to T is already reserved, and is not placed again\n");

    let voice = "requests:\n  - {name: voice, from: S, to: T, bandwidth: 2G}\n";
    scratch.write("net.yaml", &saved.replace("requests:\n", voice));
    assert_eq!(save_in_place(&file, "", "").stdout, "S T\n");
    assert_eq!(left_in(&file), "6G");
}

#[test]
fn of_two_equal_requests_the_one_that_was_blocked_is_tried_again() {
    let scratch = Scratch::new();
    let twins = "  - {from: S, to: T, bandwidth: 5G}\n".repeat(2);
    let file = scratch.write("net.yaml", &format!("{PAIR}{twins}"));
    assert_eq!(save_in_place(&file, "", "").code, 1);
    let again = save_in_place(&file, "--set S-T:capacity=16G", "");
    assert_eq!((again.code, again.stdout.as_str(), left_in(&file)), (0, "S T\n", "4G".into()));
}

#[test]
fn a_batch_that_is_placed_again_gets_a_warning_for_each_row_that_was_placed() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", PAIR);
    let rows = "name,from,to,bandwidth\na,S,T,1G\n,S,T,2G\nblocked,S,T,20G\nfree,S,T,\n";
    let warnings = |rows| -> Vec<String> {
        let run = save_in_place(&file, "--requests -", rows);
        let lines = run.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
        lines.map(|line| line.split(" is already reserved").next().unwrap().to_owned()).collect()
    };
    assert!(warnings(rows).is_empty());
    assert_eq!(warnings(rows), ["a: S to T", "S to T"]);
    assert!(warnings("name,from,to,bandwidth\nb,S,T,1G\n,S,T,1G\na,T,S,1G\n").is_empty());
    assert_eq!(left_in(&file), "2G");
}

#[test]
fn every_command_warns_that_a_reserved_request_counts_twice() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", PAIR);
    save_in_place(&file, "", "");
    for command in ["whatif", "compute", "compare"] {
        let stderr = |flags| run(&format!("{command} {flags} {file}"), "").stderr;
        assert!(stderr("").starts_with("warning: video: S to T is already reserved"), "{command}");
        assert_eq!(stderr("--name other"), "", "{command}");
    }
}

#[test]
fn an_lsp_is_reoptimized_only_once() {
    let scratch = Scratch::new();
    let shrink = "bandwidth: 2G, reoptimize: {links: [S-T], bandwidth: 5G}";
    let file = scratch.write("net.yaml", &PAIR.replace("bandwidth: 2G", shrink));
    for _ in 0..2 {
        save_in_place(&file, "", "");
        assert_eq!(left_in(&file), "13G");
    }
}

#[test]
fn a_run_that_is_refused_saves_nothing() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", PAIR);
    assert_refused(&save_in_place(&file, "--down nobody", ""), &["nobody"]);
    let unheeded = "--algo brpc --reverse-links ivspt --requests -";
    assert_eq!(save_in_place(&file, unheeded, "from,to,bandwidth\nS,T,1G\n").code, 2);
    assert_eq!((read(&file).as_str(), scratch.count_files()), (PAIR, 1));
}
