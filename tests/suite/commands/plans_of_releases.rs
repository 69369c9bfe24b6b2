//! Plans that earlier releases saved. Each placed `video`, of 4G, and the pair `gold`, of 1G. The
//! JSON one then shrank `video` to 3G.

use std::fs;

use serde_json::json;

use super::assert_refused;
use crate::support::{Scratch, list, root, run};

fn copy(scratch: &Scratch, name: &str) -> String {
    scratch.write(name, &fs::read_to_string(root().join("tests/data/saved").join(name)).unwrap())
}

/// What is unreserved on the way north from S to T.
fn left_in(file: &str) -> serde_json::Value {
    let flags = "--from S --to T --exclude-links south --bandwidth 1T --format json";
    run(&format!("compute {flags} {file}"), "").json()["no_path"]["blockers"][0]["nearest"].clone()
}

#[test]
fn they_open_whole_and_survive_another_save() {
    for (name, entries, before, after) in [
        ("3cff9e9.yaml", 0, "5G", "3G"),
        ("e08e6d7.yaml", 2, "5G", "3G"),
        ("e08e6d7.json", 3, "6G", "4G"),
    ] {
        let scratch = Scratch::new();
        let file = copy(&scratch, name);
        let summary = || run(&format!("check --format json {file}"), "").json();
        let old = summary();
        assert_eq!(
            (old["lsps"].as_array().map_or(0, Vec::len), left_in(&file)),
            (entries, json!(before))
        );

        let place = "compute --reserve --name new --from S --to T --bandwidth 2G";
        assert_eq!(run(&format!("{place} --save {file} {file}"), "").code, 0, "{name}");
        let new = summary();
        let (added, kept) = list(&new["lsps"]).split_last().unwrap();
        assert_eq!(kept, old["lsps"].as_array().map_or(&[][..], Vec::as_slice), "{name}");
        assert_eq!(
            (&added["paths"], left_in(&file)),
            (&json!([["S", "A", "C", "T"]]), json!(after))
        );
        for field in ["name", "requests", "by_domain"] {
            assert_eq!(new[field], old[field], "{name}");
        }
        assert_eq!(run(&format!("compute --release new --save {file} {file}"), "").code, 0);
        assert_eq!(left_in(&file), before);
    }
}

#[test]
fn a_command_that_cannot_study_or_free_an_entry_says_so() {
    let scratch = Scratch::new();
    let file = copy(&scratch, "e08e6d7.yaml");
    let study = run(&format!("whatif --reserve --fail-link north {file}"), "");
    assert!(study.stderr.contains("`video` and 1 more have no `paths`, so they cannot be studied"));
    assert!(study.stdout.contains("Not studied: 2") && !study.stdout.contains("none is harmed"));
    assert!(run(&format!("compute --replan {file}"), "").stderr.contains("cannot be replanned"));
    assert_refused(&run(&format!("compute --release video {file}"), ""), &["no `paths`"]);
    let blind =
        run(&format!("compute --reserve --name video --reoptimize --format ero {file}"), "");
    assert_refused(&blind, &["give its `links`"]);
}

#[test]
fn an_entry_without_paths_gives_back_what_it_holds_and_no_more() {
    let scratch = Scratch::new();
    let file = copy(&scratch, "e08e6d7.json");
    let links = "--reoptimize-links S-A --reoptimize-links north --reoptimize-links C-T";
    let resize = |bandwidth| {
        let lsp = format!("--name video --from S --to T --bandwidth {bandwidth} {links}");
        run(&format!("compute --reserve {lsp} --save {file} {file}"), "").code
    };
    assert_eq!((resize("10G"), left_in(&file)), (1, json!("6G")));
    assert_eq!((resize("2G"), left_in(&file)), (0, json!("7G")));
    let lsps = run(&format!("check --format json {file}"), "").json()["lsps"].clone();
    assert_eq!(Vec::from_iter(list(&lsps).iter().map(|it| &it["name"])), ["gold", "video"]);
    let again = run(&format!("compute --reserve {file}"), "").stdout;
    assert!(again.contains("Fullest links") && !again.contains("placed"), "{again}");
}
