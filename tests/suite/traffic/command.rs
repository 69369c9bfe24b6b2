//! The flags, formats and messages of `simulate`.

use roxmltree::Document;

use super::*;
use crate::support::{Scratch, example};

const SHORT: &str = "--arrivals 100 --replications 3";

#[test]
fn the_output_depends_on_the_seed_and_not_on_the_threads() {
    let flags =
        "--all-pairs --bandwidth 4G --load 9,30 --algo drpc,hpce --arrivals 20 --warm-up 20";
    let output = |more| rows(&example("geant"), &format!("{flags} --replications 3 {more}"));
    let one = output("--threads 1");
    assert_eq!(one, output("--threads 5"));
    assert_ne!(one, output("--seed 2"));
}

#[test]
fn there_is_a_row_for_each_load_and_procedure_and_it_does_not_depend_on_the_others() {
    let all = rows(&one_link(2), &format!("--load 2..3,0.5,2 --algo flat,brpc {SHORT}"));
    let keys =
        all.iter().map(|row| format!("{} {}", number(row, "load"), row["algo"].as_str().unwrap()));
    assert_eq!(
        Vec::from_iter(keys),
        ["2 flat", "2 brpc", "3 flat", "3 brpc", "0.5 flat", "0.5 brpc"]
    );
    assert_eq!(all[3], row(&one_link(2), &format!("--load 3 --algo brpc {SHORT}")));
    let fields = ["arrivals", "replications", "warm_up"];
    assert_eq!(fields.map(|it| number(&all[3], it)), [100.0, 3.0, 15.0]);
}

#[test]
fn the_warm_up_is_not_counted() {
    // An empty link takes the first ten arrivals, and a full one at this load hardly any.
    let flags = "--load 200 --algo flat --arrivals 10 --replications 2";
    assert_eq!(number(&row(&one_link(10), &format!("{flags} --warm-up 0")), "blocking"), 0.0);
    assert!(number(&row(&one_link(10), flags), "blocking") > 0.8);
}

#[test]
fn csv_and_the_data_file_have_the_fields_of_json() {
    let topology = one_link(2) + "pces: [{id: '=slow, one', domains: [Y], processing: 9ms}]";
    let (scratch, flags) = (Scratch::new(), format!("--load 2 --algo brpc {SHORT}"));
    let file = scratch.path("data.csv");
    let json = row(&topology, &format!("{flags} --data {file}"));
    let text = run(&format!("simulate - {flags} --format csv"), &topology).stdout;
    assert_eq!(std::fs::read_to_string(file).unwrap(), text);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let (header, cells) =
        (reader.headers().unwrap().clone(), reader.records().next().unwrap().unwrap());
    assert_eq!(header.len(), json.as_object().unwrap().len());
    for (field, cell) in header.iter().zip(&cells) {
        match &json[field] {
            Value::Number(number) => assert_eq!(cell.parse().ok(), number.as_f64(), "{field}"),
            Value::String(name) if field == "busiest_pce" => assert_eq!(cell, format!("'{name}")),
            other => assert_eq!(cell, other.to_string().trim_matches('"'), "{field}"),
        }
    }
}

#[test]
fn one_replication_gives_no_interval() {
    let row = row(&one_link(2), "--load 2 --algo flat --arrivals 50 --replications 1");
    assert!(row["blocking_ci"].is_null() && row["setup_ci_us"].is_null(), "{row}");
}

#[test]
fn the_plot_has_a_marker_and_a_bar_for_each_row_that_is_not_saturated() {
    let flags = format!("--load 1,2,5000 --holding 1s --algo brpc,flat --warm-up 100 {SHORT}");
    let svg = run(&format!("simulate - {flags} --format svg"), &one_link(2)).stdout;
    let document = Document::parse(&svg).unwrap();
    let of_class =
        |class| document.descendants().filter(move |it| it.attribute("class") == Some(class));
    assert_eq!(of_class("marker").count(), 2 + 2 * 4, "two are the legend's");
    let bars = of_class("bars").map(|it| it.attribute("d").unwrap().matches('M').count());
    assert_eq!(Vec::from_iter(bars), [2; 4]);
    assert!(svg.contains("saturates") && !svg.contains("NaN"), "{svg}");
    let text = run(&format!("simulate - {flags}"), &one_link(2)).stdout;
    assert_eq!(
        text.matches(" saturated ").count() + text.matches(" saturated\n").count(),
        4,
        "{text}"
    );
}

#[test]
fn a_run_in_which_no_link_can_fill_up_says_so() {
    let warnings = |topology: &str| {
        let run = run(&format!("simulate - --load 1 --algo flat {SHORT}"), topology);
        assert_eq!(run.code, 0, "{run:?}");
        run.stderr
    };
    assert_eq!(warnings(&one_link(2)), "");
    assert!(warnings(&one_link(2).replace(", bandwidth: 1G", "")).contains("have no bandwidth"));
    assert!(
        warnings(&one_link(2).replace(", bandwidth: 2G", "")).contains("every link is unlimited")
    );
    assert!(
        warnings(&one_link(2).replace("1G}", "1G}, {from: B, to: A}"))
            .contains("1 of the 2 requests")
    );
}

#[test]
fn bad_numbers_are_refused_with_their_cause() {
    for (flags, words) in [
        ("", "--load"),
        ("--load 0", "offers no traffic"),
        ("--load 0..3", "offers no traffic"),
        ("--load -1", "offers no traffic"),
        ("--load 5,,6", "missing"),
        ("--load 9..5", "counts down"),
        ("--load 0.5..2", "not a number of Erlangs"),
        ("--load nan", "not a number of Erlangs"),
        ("--load 1..500", "at most 200"),
        ("--load 1e-12", "outlast"),
        ("--load 1e9", "less than 1us apart"),
        ("--load 1e6", "--warm-up"),
        ("--load 1 --holding 0", "at least 1ms"),
        ("--load 1 --holding 60", "without a unit"),
        ("--load 1 --arrivals 0", "at least 1"),
        ("--load 1 --replications 0", "at least 1"),
        ("--load 1 --replications 1000000", "at most"),
        ("--load 1 --data -", "needs a file"),
    ] {
        assert_refused(&run(&format!("simulate - {flags}"), &one_link(1)), words);
    }
}

#[test]
fn the_manual_names_every_flag_and_field() {
    let page = include_str!("../../../docs/traffic.md");
    let [own, shared] = ["simulate", "compare"].map(|it| run(&format!("{it} --help"), "").stdout);
    let flags = own.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next());
    let flags = flags.map(|it| format!("--{it}")).filter(|it| !shared.contains(&format!("  {it}")));
    let row = row(&one_link(1), "--load 1 --algo flat --arrivals 1");
    let names: Vec<_> = flags.chain(row.as_object().unwrap().keys().cloned()).collect();
    assert!(names.len() > 20);
    assert_eq!(names.iter().find(|name| !page.contains(&format!("`{name}"))), None);
}

#[test]
fn the_messages_of_an_arrival_do_not_depend_on_how_many_are_in_flight() {
    for holding in ["60s", "1ms"] {
        let flags = format!("--load 30 --holding {holding} --latency 50ms --processing 0 {SHORT}");
        assert_eq!(row(&one_link(999), &format!("{flags} --algo brpc"))["mean_messages"], 6.0);
    }
}

#[test]
fn a_row_tells_refusals_from_paths_and_faults_from_full_links() {
    let flags = format!("--load 5 --algo brpc {SHORT}");
    let busy = row(&one_link(2), &flags);
    assert!(number(&busy, "setup_us") < number(&busy, "placed_setup_us"), "{busy}");
    assert_eq!(busy["failed"], 0.0);
    let down = run(&format!("simulate - --format json --down Y {flags}"), &one_link(2));
    assert_eq!(
        (&down.json()["failed"], &down.json()["placed_setup_us"]),
        (&1.0.into(), &Value::Null)
    );
    assert!(down.stderr.contains("no LSP at all"), "{down:?}");
}

#[test]
fn a_procedure_that_does_not_keep_to_the_domains_is_pointed_out() {
    let run =
        run(&format!("simulate - --load 1 --domains X,Y --algo brpc,hpce {SHORT}"), &one_link(5));
    assert_eq!(run.stderr.matches("does not keep to `domains`").count(), 1, "{run:?}");
    assert!(run.stderr.contains("hpce does not"), "{run:?}");
}
