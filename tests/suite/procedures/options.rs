//! The tables of `docs/options.md`, held to the binary.

use crate::support::in_process;

const PAGE: &str = include_str!("../../../docs/options.md");

/// The keys that stand for each option, on `topologies/diversity-trap.yaml`.
const OPTIONS: [(&str, &str); 16] = [
    ("metric", "metric: hops"),
    ("bandwidth", "bandwidth: 1G"),
    ("colours", "include_any: [gold]"),
    ("exclusions", "exclude_links: [C-D]"),
    ("domains", "domains: [AS1, AS2]"),
    ("any-of", "from: [S, A]"),
    ("reoptimize", "reoptimize: {links: [S-A, A-C, C-T], bandwidth: 1G}"),
    ("bounds", "max_hops: 3"),
    ("bidirectional", "bidirectional: true"),
    ("via", "via: [C]"),
    ("k", "k: 2"),
    ("diverse", "diverse: link"),
    ("diverse: domain", "diverse: domain"),
    ("backup", "diverse: link, backup_from: B"),
    ("diverse_from", "diverse: link, diverse_from: [C-D]"),
    ("leaves", "leaves: [T, C]"),
];

/// The cells of the table under a heading, its header first.
fn table(heading: &str) -> Vec<Vec<String>> {
    let section = PAGE.split_once(&format!("## {heading}")).expect(heading).1;
    let is_row = |line: &&str| line.starts_with('|');
    let rows = section.lines().skip_while(|line| !is_row(line)).take_while(is_row);
    let cells = |row: &str| {
        row.trim_matches('|').split('|').map(|cell| cell.trim().replace('`', "")).collect()
    };
    rows.filter(|row| !row.starts_with("|--")).map(cells).collect()
}

/// What the binary does with a request of these keys, in the words of the page.
fn outcome(flags: &[&str], keys: &[&str]) -> &'static str {
    let mut keys = keys.join(", ");
    if !keys.replace("_from:", "").contains("from:") {
        keys += ", from: S";
    }
    if !keys.contains("leaves:") {
        keys += ", to: T";
    }
    let network = include_str!("../../../topologies/diversity-trap.yaml");
    let network = network.split_once("requests:").unwrap().0;
    let topology = format!("defaults: {{colors: [gold]}}\n{network}requests: [{{{keys}}}]");
    let run = in_process(&[&["compute", "-", "--format", "json"], flags].concat(), topology);
    match run.code {
        0 if run.json()["exact"] == true => "exact",
        0 => "not exact",
        2 if !run.stderr.is_empty() => "refused",
        _ => panic!("{keys}: {run:?}"),
    }
}

#[test]
fn every_option_alone_and_with_every_other_does_what_the_page_says() {
    let served = table("What each procedure serves");
    let listed = Vec::from_iter(served[1..].iter().map(|row| row[0].as_str()));
    assert_eq!(listed, OPTIONS.map(|(option, _)| option));
    assert_eq!(served[0][1..], ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"]);
    let conflicts = table("Options that do not combine");
    let forbids = |first: &str, second: &str, procedure: &str| {
        let lists = |cell: &str, item| cell.split(", ").any(|listed| listed == item);
        conflicts
            .iter()
            .any(|it| it[0] == first && lists(&it[1], second) && lists(&it[2], procedure))
    };

    let mut wrong = Vec::new();
    for (column, procedure) in served[0].iter().enumerate().skip(1) {
        for (row, (first, first_keys)) in OPTIONS.into_iter().enumerate() {
            let alone = served[row + 1][column].as_str();
            assert_eq!(
                outcome(&["--algo", procedure], &[first_keys]),
                alone,
                "{first}, {procedure}"
            );
            for (other_row, (second, second_keys)) in OPTIONS.into_iter().enumerate().take(row) {
                // A request has the key `diverse` only once.
                if first_keys.contains("diverse:") && second_keys.contains("diverse:") {
                    continue;
                }
                let refused = served[other_row + 1][column] == "refused"
                    || forbids(first, second, procedure)
                    || forbids(second, first, procedure);
                let got = outcome(&["--algo", procedure], &[first_keys, second_keys]);
                if got != if refused { "refused" } else { alone } {
                    wrong.push(format!("{first} with {second} in {procedure} is {got}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn without_a_procedure_named_every_option_is_served() {
    for (option, keys) in OPTIONS {
        assert_eq!(outcome(&[], &[keys]), "exact", "{option}");
    }
}

#[test]
fn a_flag_is_refused_wherever_the_page_does_not_list_it() {
    for row in &table("Flags that belong to a procedure")[1..] {
        for procedure in &table("What each procedure serves")[0][1..] {
            let flags = Vec::from_iter(["--algo", procedure].into_iter().chain(row[0].split(' ')));
            let is_served = |keys| outcome(&flags, &[keys]) != "refused";
            let listed = row[1].split(", ").any(|listed| listed == procedure);
            let (with, without) = match row[2].as_str() {
                "any" => ("metric: te", None),
                "without domains" => ("metric: te", Some("domains: [AS1, AS2]")),
                "bidirectional" => ("bidirectional: true", Some("metric: te")),
                other => panic!("no request stands for {other}"),
            };
            assert_eq!(is_served(with), listed, "{flags:?}");
            assert!(!without.is_some_and(is_served), "{flags:?}");
        }
    }
}
