//! Routers' link-state databases: captures from the lab, and logs written for each rule.

mod cisco_isis;
mod isis;
mod junos;
mod labels;
mod ospf;
mod te_json;
mod terminals;

use serde_json::{Value, json};

use super::{Imported, import, refusal};
use crate::support::{Scratch, in_process, list, root, run};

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

    /// The label stack of the best path, top first.
    #[track_caller]
    fn labels(&self, flags: &str) -> String {
        let answer = run(&format!("compute - --sr --format json {flags}"), &self.yaml).json();
        Vec::from_iter(list(&answer["paths"][0]["labels"]).iter().map(Value::to_string)).join(" ")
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
fn each_kind_of_line_that_is_not_read_is_counted() {
    for (file, line) in [
        ("isis/r5.lsdb.txt", "    Traffic Engineering Metric"),
        ("ospf/r5.lsdb.txt", "  Traffic Engineering Metric"),
        ("junos.log", "      IGP metric"),
    ] {
        let log = sample(file);
        assert!(!import(&["-"], &log).summary.contains("`Protection"));
        let with_more = log.replacen(line, &format!("Protection Type: 1+1\n{line}"), 2);
        import(&["-"], with_more).says("lines not read, of the kind `Protection Type`: 2");
    }
    let kinds: String = (0..100).map(|kind| format!("Kind{kind}: 1\n")).collect();
    let log = sample("isis.log").replacen("  Hostname", &format!("{kinds}  Hostname"), 1);
    import(&["-"], log).says("lines not read, of further kinds: 60");
}

#[test]
fn a_dump_that_cannot_be_read_names_the_command_to_capture() {
    for (dump, command) in [
        (
            "me@mx> show ospf database\n    OSPF database, Area 0.0.0.0\n",
            "`show ted database extensive`",
        ),
        (
            "IS-IS level 2 link-state database:\nmx.00-00 Sequence: 0x5\n",
            "`show ted database extensive`",
        ),
        ("<rpc-reply><isis-database-information/></rpc-reply>", "`show ted database extensive`"),
        (r#"{"areas": [{"levels": [{"id": 2}]}]}"#, "`show isis database detail`"),
        (
            r#"{"routerId": "192.0.2.1", "areas": {"0": [{"lsaAge": 1}]}}"#,
            "`show ip ospf database router`",
        ),
        ("My_System_id: 0000.0000.0001.00 (isis level-2)\n", "`show isis database verbose`"),
        ("OSPFv3 Router with ID (192.0.2.1)\nRouter Link States (Area 0)\n", "OSPFv2"),
    ] {
        let said = refusal(&["-"], dump);
        assert!(said.contains("which cannot be imported") && said.contains(command), "{said}");
    }
}
