//! Capacities, and saved LSPs that are resized, released and replanned.

use std::fs;

use serde_json::{Value, json};

use super::{LADDER, assert_refused, column};
use crate::support::{Run, Scratch, list, run};

/// A file that each run reads and saves.
struct Plan {
    scratch: Scratch,
    file: String,
}

impl Plan {
    /// The ladder, after each of `placements`.
    fn of(placements: &[&str]) -> Self {
        let scratch = Scratch::new();
        let plan = Self { file: scratch.write("plan.yaml", LADDER), scratch };
        placements.iter().for_each(|flags| assert_eq!(plan.save(flags).code, 0, "{flags}"));
        plan
    }

    fn run(&self, command: &str) -> Run {
        run(&format!("{command} {}", self.file), "")
    }

    fn save(&self, flags: &str) -> Run {
        self.run(&format!("compute --reserve {flags} --save {}", self.file))
    }

    fn text(&self) -> String {
        fs::read_to_string(&self.file).unwrap()
    }

    fn edit(&self, old: &str, new: &str) {
        assert!(self.text().contains(old), "{old} not in {}", self.text());
        self.scratch.write("plan.yaml", &self.text().replace(old, new));
    }

    /// Each as `name 2 SACT`, in Gbit/s.
    fn lsps(&self) -> Vec<String> {
        let describe = |lsp: &Value| {
            let nodes = list(&lsp["paths"][0]).iter().map(|it| it.as_str().unwrap_or("?"));
            let (name, rate) = (lsp["name"].as_str().unwrap(), lsp["bandwidth"].as_f64().unwrap());
            format!("{name} {} {}", rate / 1e9, String::from_iter(nodes))
        };
        let summary = self.run("check --format json").json();
        summary["lsps"].as_array().into_iter().flatten().map(describe).collect()
    }
}

const TWO: &str = "--name two --from S --to T --bandwidth 2G";
const SIX: &str = "--name six --from S --to T --bandwidth 6G";

fn one_link(attributes: &str) -> String {
    format!("{{domains: [{{id: X, nodes: [P, Q]}}], links: [{{from: P, to: Q, {attributes}}}]}}")
}

#[test]
fn utilisation_is_against_capacity_and_counts_earlier_runs() {
    let plan = Plan::of(&[SIX]);
    let loads = plan.scratch.path("loads.csv");
    let later = format!("compute --reserve --from S --to B --bandwidth 500M --link-loads {loads}");
    assert!(plan.run(&later).stdout.contains("S > B           65%   6.5G  3.5G"));
    assert!(fs::read_to_string(loads).unwrap().contains("D-T,D,T,10000000000,6000000000"));
    assert!(plan.run("draw").stdout.contains("from 50%"));
}

#[test]
fn capacity_and_bandwidth_default_to_each_other() {
    let place = |attributes, ends| {
        run(&format!("compute --reserve {ends} --bandwidth 1G -"), &one_link(attributes))
    };
    let (out, back) = ("--from P --to Q", "--from Q --to P");
    assert!(place("capacity: 4G", out).stdout.contains("25%"));
    assert!(place("capacity: 4G, bandwidth: 2G", back).stdout.contains("75%"));
    assert!(
        place("capacity: 4G, bandwidth: 2G, reverse: {capacity: 5G}", back).stdout.contains("20%")
    );
    assert_refused(
        &place("capacity: 4G, bandwidth: 5G", out),
        &["<stdin>:1:", "more than the `capacity`"],
    );
    assert_refused(&place("capacity: unlimited, bandwidth: 5G", out), &["unlimited `capacity`"]);
}

#[test]
fn a_link_that_is_too_small_is_not_called_full() {
    let why = |rate| {
        let command = format!("compute --reserve --from P --to Q --bandwidth {rate} -");
        run(&command, &one_link("capacity: 4G, bandwidth: 1G")).stdout
    };
    assert!(
        why("5G").contains("P-Q is too small (4G in all")
            && why("4G").contains("P-Q is full (1G left")
    );
}

#[test]
fn an_lsp_that_the_books_cannot_hold_is_refused_or_taken_on_trust() {
    let moved = |attributes| {
        let flags = "--from P --to Q --bandwidth 7G --reoptimize-links P-Q --format ero";
        run(&format!("compute --reserve {flags} -"), &one_link(attributes))
    };
    assert_refused(&moved("capacity: 5G"), &["cannot hold 7G on link `P-Q`"]);
    assert!(moved("bandwidth: 5G").stderr.starts_with("warning: link `P-Q` has no `capacity`"));
    assert!(moved("capacity: 8G, bandwidth: 0").stderr.starts_with("Reserved 7G"));
}

#[test]
fn a_resized_link_keeps_what_it_holds() {
    let plan = Plan::of(&[TWO, "--set A-C:capacity=40G"]);
    assert!(plan.text().contains("bandwidth: 38G, capacity: 40G, reverse: {bandwidth: 40G}"));
    assert_refused(
        &plan.save("--set A-C:capacity=1G"),
        &["`A-C`", "2G reserved", "capacity of 1G"],
    );
    assert_eq!(plan.save("--set A-C:capacity=1G --replan").code, 0);
    assert_eq!(plan.lsps(), ["two 2 SBDT"]);
}

#[test]
fn a_saved_lsp_is_resized_by_its_name_and_stays_if_it_does_not_fit() {
    let plan = Plan::of(&[TWO, SIX]);
    let resize = |rate| plan.save(&format!("--name two --reoptimize --bandwidth {rate}")).code;
    assert_eq!((resize("3G"), plan.lsps()), (0, vec!["two 3 SACT".into(), "six 6 SBDT".into()]));
    let before = plan.text();
    assert_eq!((resize("5G"), plan.text()), (1, before));
    assert_eq!((resize("4G"), &*plan.lsps()[0]), (0, "two 4 SBDT"));
    assert_refused(&plan.save("--name tow --reoptimize"), &["unknown LSP `tow`", "`two`"]);
    assert_refused(&plan.run("compute --name two --reoptimize --format ero"), &["--reserve"]);

    let stale = plan.save("--name six --reoptimize-links S-A --reoptimize-bandwidth 9G");
    assert!(
        stale.stderr.contains("holds 6G, and not the 9G") && stale.stderr.contains("saved path")
    );
    let rows = plan.scratch.write(
        "rows.csv",
        "name,from,to,bandwidth,reoptimize\nsix,S,T,1G,true\nnew,S,T,2G,false\n",
    );
    assert_eq!(plan.run(&format!("check --requests {rows}")).code, 0);
    assert_eq!(plan.save(&format!("--requests {rows}")).code, 0);
    assert_eq!(plan.lsps(), ["two 4 SBDT", "six 1 SACT", "new 2 SACT"]);
}

#[test]
fn a_released_lsp_gives_back_its_bandwidth() {
    let plan =
        Plan::of(&[TWO, SIX, "--release two", "--name three --from S --to T --bandwidth 3G"]);
    assert_eq!(plan.lsps(), ["six 6 SBDT", "three 3 SACT"]);
    assert_refused(&plan.save("--release two"), &["--release: unknown LSP `two`"]);
    assert_refused(
        &plan.save("--release six --max-hops 3"),
        &["--max-hops has no request to apply to"],
    );
}

#[test]
fn a_replan_that_would_lose_an_lsp_writes_no_file() {
    let plan = Plan::of(&[TWO, SIX]);
    let (before, files) = (plan.text(), plan.scratch.count_files());
    let loads = plan.scratch.path("loads.csv");
    let grown = plan.save(&format!("--replan --scale 1.6 --link-loads {loads}"));
    assert!(grown.code == 1 && grown.stderr.contains("1 saved LSP found no place"), "{grown:?}");
    assert_eq!((plan.text(), plan.scratch.count_files()), (before, files));
    assert!(
        plan.run(&format!("whatif --reserve --scale 2 {TWO}")).stderr.contains("--replan scales")
    );
    assert_eq!(plan.save("--replan --scale 1.1").code, 0);
    assert_eq!(plan.lsps(), ["two 2.2 SACT", "six 6.6 SBDT"]);
    assert_refused(&plan.run("whatif --reserve --release two --scale 2"), &["--scale", "--replan"]);
}

#[test]
fn the_largest_is_placed_first_and_answered_in_its_turn() {
    let plan = Plan::of(&[]);
    let rows =
        plan.scratch.write("rows.csv", "name,from,to,bandwidth\na,S,T,4G\nb,S,T,9G\nc,S,T,1G\n");
    let place = |flags: &str| {
        plan.run(&format!("compute --reserve --requests {rows} --format json {flags}"))
    };
    assert_eq!(column(&place("--order file"), "/status"), json!(["ok", "no-path", "ok"]));
    let largest = place("--order largest");
    assert_eq!(column(&largest, "/request"), json!(["a", "b", "c"]));
    assert_eq!(column(&largest, "/status"), json!(["no-path", "ok", "ok"]));
    assert_refused(&plan.run("compute --order largest"), &["--reserve"]);
    for factor in ["0", "2G", "x"] {
        assert_refused(&place(&format!("--scale {factor}")), &["--scale", "a factor above 0"]);
    }
    let compared = plan.run("compare --algo flat --bandwidth 2G --scale 2 --format json");
    assert_eq!(compared.json()["cost"], 6);
}

#[test]
fn wrong_books_are_reported_and_a_replan_mends_them() {
    for (old, new, words) in [
        ("{from: A, to: C,", "{id: other, from: A, to: C,", "LSP `two`: its path takes link `A-C`"),
        (
            "bandwidth: 1G, capacity",
            "bandwidth: 3G, capacity",
            "link `A-C` from `A` does not balance",
        ),
        ("name: two, from: S, to: T", "name: two, from: S, to: C", "does not join its end points"),
    ] {
        let plan = Plan::of(&[TWO]);
        plan.edit(old, new);
        assert_refused(&plan.run("check"), &["plan.yaml", words]);
        assert_refused(&plan.run("whatif --reserve"), &[words, "--replan"]);
        assert_eq!((plan.run("compute").code, plan.save("--replan").code), (0, 0));
        assert!(plan.lsps()[0].starts_with("two 2 S") && plan.run("check").code == 0, "{words}");
    }
    let plan = Plan::of(&[TWO]);
    plan.edit("nodes: [S, A, C, T]", "nodes: [S, T]");
    assert_refused(&plan.run("check"), &["plan.yaml:", "2 nodes and 3 links"]);
}

#[test]
fn no_report_shows_a_saved_path_inside_a_confidential_domain() {
    let topology = "
        defaults: {bandwidth: 10G}
        domains: [{id: X, nodes: [S]}, {id: Y, nodes: [In, Secret, Out]}, {id: Z, nodes: [T]}]
        links: [{from: S, to: In}, {from: In, to: Secret}, {from: Secret, to: Out}, {from: Out, to: T}]
        pces: [{domains: [Y], confidential: path-key}]";
    let plan = Plan::of(&[]);
    plan.scratch.write("plan.yaml", topology);
    assert_eq!((plan.save(SIX).code, plan.lsps()), (0, vec!["six 6 SIn?OutT".into()]));
    assert!(plan.text().contains("links: [S-In, In-Secret, Secret-Out, Out-T]"));
    let resize = "compute --reserve --name six --reoptimize --wire --bandwidth";
    let mut commands =
        vec!["check".to_owned(), "compute --replan --show all".into(), format!("{resize} 11G")];
    commands.extend(
        ["json --show all", "csv", "svg", "dot", "html"]
            .map(|it| format!("{resize} 7G --format {it}")),
    );
    commands.extend(
        ["text", "json", "csv"]
            .map(|it| format!("whatif --reserve --fail link,node --format {it}")),
    );
    for command in commands {
        let Run { code, stdout, stderr } = plan.run(&command);
        assert!(code < 2 && !(stdout + &stderr).contains("Secret"), "{command}");
    }
    assert_eq!(plan.run("draw --format dot").stdout.matches("penwidth=3").count(), 2);
    plan.edit("{from: In, to: Secret,", "{id: other, from: In, to: Secret,");
    let refused = plan.run("whatif --reserve");
    assert!(refused.code == 2 && !refused.stderr.contains("Secret"), "{refused:?}");
}

#[test]
fn awkward_names_stay_text_in_a_saved_path() {
    let topology = json!({
        "domains": [{"id": "X", "nodes": ["null", "a, b", "1e3"]}],
        "links": [{"id": "[#]", "from": "null", "to": "a, b"}, {"from": "1e3", "to": "a, b"}],
        "requests": [{"name": "=x", "from": "null", "to": "1e3", "bandwidth": "1G"}],
    });
    let scratch = Scratch::new();
    for file in ["plan.yaml", "plan.json"].map(|name| scratch.path(name)) {
        assert_eq!(
            run(&format!("compute --reserve --save {file} -"), &topology.to_string()).code,
            0
        );
        let summary = run(&format!("check --format json {file}"), "").json();
        assert_eq!(summary["lsps"][0]["paths"], json!([["null", "a, b", "1e3"]]));
    }
}

#[test]
fn a_part_has_capacities_but_no_lsps() {
    let plan = Plan::of(&[TWO]);
    assert_eq!(run(&format!("split {} {}", plan.file, plan.scratch.path("parts")), "").code, 0);
    let part = plan.scratch.path("parts/PCE-AS1.yaml");
    let text = fs::read_to_string(&part).unwrap();
    assert!(text.contains("capacity: 3G") && !text.contains("reserved"), "{text}");
    let checked = run(&format!("check {part}"), "");
    assert!(checked.code == 0 && checked.stderr.is_empty(), "{checked:?}");
}

#[test]
fn a_slip_in_a_flag_is_reported_once_for_a_whole_batch() {
    let plan = Plan::of(&[]);
    let rows = plan.scratch.write("rows.csv", &format!("from,to\n{}", "S,T\n".repeat(9)));
    for flag in ["-k ecmp", "-k 2", "--exclude-nodes Nowhere", "--via Nowhere"] {
        let refused = plan.run(&format!("compute --reserve --requests {rows} {flag}"));
        assert_eq!((refused.code, refused.stderr.lines().count()), (2, 1), "{refused:?}");
    }
}

#[test]
fn a_bad_cell_in_the_first_row_of_a_matrix_is_named() {
    let plan = Plan::of(&[]);
    for first in ["S,0,n/a,5", "S,-,n/a,n/a"] {
        let rows = plan.scratch.write("matrix.csv", &format!("Gbit/s,S,T,A\n{first}\nT,1,0,1\n"));
        assert_refused(
            &plan.run(&format!("check --requests {rows}")),
            &["csv:2: column `T`", "n/a"],
        );
    }
}

#[test]
fn a_change_that_would_quietly_damage_a_plan_is_refused_or_named() {
    let plan = Plan::of(&[&format!("{TWO} --diverse link"), SIX]);
    for flags in ["--replan --name two --bandwidth 1G", "--replan --to C"] {
        assert_refused(&plan.save(flags), &["every saved LSP", "--reoptimize"]);
    }
    let resized = plan.save("--name two --reoptimize --bandwidth 1G");
    assert!(resized.stderr.is_empty() && plan.text().contains("diverse: link"), "{resized:?}");
    assert!(plan.save(&format!("{TWO} --reoptimize")).stderr.contains("`two` loses its `diverse`"));
    let grown = plan.run("compute --reserve --set B-D:bandwidth=40G --from S --to B");
    assert!(grown.stderr.contains("`B-D` grows from 10G to 46G"), "{grown:?}");
    assert!(plan.run("compute --release six").stderr.contains("the file stays as it is"));

    plan.edit("capacity: 3G", "capacity: 5G");
    let checked = plan.run("check").stdout;
    let listed = Vec::from_iter(checked.split_whitespace()).join(" ");
    assert!(listed.contains("the most is 2G, on A > C"), "{listed}");
}

#[test]
fn a_released_lsp_that_the_topology_still_asks_for_is_named() {
    let plan = Plan::of(&["--bandwidth 1G"]);
    assert!(plan.save("--release lsp").stderr.contains("also among the topology's `requests`"));
}

#[test]
fn a_study_does_not_hide_what_it_could_not_place_or_serve() {
    let plan = Plan::of(&[&format!("{TWO} --bidirectional"), SIX]);
    let grown = plan.run("whatif --replan --scale 2");
    assert!(grown.stdout.contains("Not placed even before a failure: 1 request, wanting 12G"));
    assert_refused(&plan.run("whatif --reserve --algo fspc"), &["the saved LSP `two`"]);
}

#[test]
fn a_name_is_found_however_its_accent_is_encoded() {
    let plan = Plan::of(&["--name caf\u{e9} --from S --to T --bandwidth 1G"]);
    assert_eq!((plan.save("--release cafe\u{301}").code, plan.lsps().len()), (0, 0));
}
