//! Routers' link-state databases: captures from the lab, and logs written for each rule.

mod isis;
mod junos;
mod ospf;
mod te_json;
mod terminals;

use serde_json::{Value, json};

use super::{Imported, import};
use crate::support::{Scratch, in_process, list, root};

fn sample(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/data/import/routers").join(name)).unwrap()
}

/// `text` with every `old` replaced, of which there must be one.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old:?} to replace");
    text.replace(old, new)
}

/// Imports each text as a file of its own. `AS1=` before a name gives its domain.
#[track_caller]
fn import_all(files: &[(&str, &str)]) -> Imported {
    let scratch = Scratch::new();
    let write = |&(name, text): &(&str, &str)| match name.split_once('=') {
        Some((domain, name)) => format!("{domain}={}", scratch.write(name, text)),
        None => scratch.write(name, text),
    };
    let paths: Vec<_> = files.iter().map(write).collect();
    import(&paths.iter().map(String::as_str).collect::<Vec<_>>(), "")
}

impl Imported {
    #[track_caller]
    fn has_no_path(&self, flags: &str) -> &Self {
        let command = format!("compute --algo flat - {flags}");
        let run = in_process(&command.split(' ').collect::<Vec<_>>(), &self.yaml);
        assert_eq!(run.code, 1, "{run:?}");
        self
    }

    /// Holds both costs of all 30 pairs to what the lab's routers were configured with.
    #[track_caller]
    fn has_the_labs_costs(&self) -> &Self {
        let expected: Value = serde_json::from_str(&sample("expected.json")).unwrap();
        let scratch = Scratch::new();
        let topology = scratch.write("lab.yaml", &self.yaml);
        for metric in ["igp", "te"] {
            let request = |pair: &Value| {
                format!("{}\n", json!({"from": pair["from"], "to": pair["to"], "metric": metric}))
            };
            let requests: String = list(&expected).iter().map(request).collect();
            let command =
                ["compute", "--algo", "flat", "--format", "json", "--requests", "-", &topology];
            let answers = in_process(&command, requests).json_lines();
            let found: Vec<_> = answers.iter().map(|answer| &answer["paths"][0]["cost"]).collect();
            let right: Vec<_> = list(&expected).iter().map(|pair| &pair[metric]).collect();
            assert_eq!((found.len(), found), (30, right), "{metric}\n{}", self.yaml);
        }
        self
    }
}

#[test]
fn any_captures_that_cover_the_lab_give_its_costs_and_each_link_once() {
    for (protocol, counts) in [
        ("ospf", "3 domains, 7 nodes, 6 links, 1 LAN"),
        ("isis", "2 domains, 6 nodes, 5 links, 1 LAN"),
    ] {
        for names in [
            &["r3.lsdb.txt"][..],
            &["r1.lsdb.txt", "r5.lsdb.txt"],
            &["r5.lsdb.txt", "r1.lsdb.txt", "r3.lsdb.txt"],
            &["r1.ted.json", "r3.lsdb.txt", "r5.ted.json"],
        ] {
            let paths: Vec<_> =
                names.iter().map(|name| format!("@routers/{protocol}/{name}")).collect();
            let paths: Vec<_> = paths.iter().map(String::as_str).collect();
            import(&paths, "").says(counts).has_the_labs_costs();
        }
    }
}

#[test]
fn a_given_domain_names_one_area_and_prefixes_several() {
    let one = import(&["core=@routers/ospf/r1.lsdb.txt"], "");
    one.holds("- id: core\n    area: 0\n").says("no capture shows their router's area: 1");
    import(&["AS65001=@routers/ospf/r1.lsdb.txt", "AS65001=@routers/ospf/r5.lsdb.txt"], "")
        .holds("- id: AS65001-area0\n    asn: 65001\n    area: 0\n")
        .holds("- id: AS65001-area1\n    asn: 65001\n    area: 1\n");
}

#[test]
fn sids_that_clash_are_dropped_so_that_the_topology_loads() {
    let capture = edited(&sample("isis/r5.lsdb.txt"), "Index: 4,", "Index: 3,");
    let capture = edited(&capture, "Index: 5,", "Index: 8000,");
    let capture = edited(&capture, "Adjacency-SID: 15002,", "Adjacency-SID: 15000,");
    let imported = import(&["-"], capture);
    imported.says("repeat or lie beyond the SRGB: 2").says("lead to several routers");
    imported
        .holds("{id: r3, router_id: 10.255.0.3, sid: 3}")
        .holds("{id: r4, router_id: 10.255.0.4}");
}
