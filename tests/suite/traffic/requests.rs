//! Every kind of request, fault and plan that `simulate` can meet.

use super::*;
use crate::support::{Scratch, example};

/// ```text
///      +-- A -- a -- C -- c --+
///      S                      T       AS1 holds S, A, a, B and b; every link has 2G
///      +-- B -- b -- D -- d --+
/// ```
const TWO_WAYS: &str = "
defaults: {bandwidth: 2G}
domains:
  - id: AS1
    nodes: [S, A, a, B, b]
    links: [{from: S, to: A}, {from: A, to: a}, {from: S, to: B}, {from: B, to: b}]
  - id: AS2
    nodes: [C, c, D, d, T]
    links: [{from: C, to: c}, {from: c, to: T}, {from: D, to: d}, {from: d, to: T, metric: 5}]
links: [{from: a, to: C}, {from: b, to: D}]
";
const QUICK: &str = "--load 3 --arrivals 60 --replications 2 --latency 0 --processing 0";

/// Where answers take no time, a network that has room for so many LSPs blocks exactly the
/// arrivals that one link with that room does.
#[track_caller]
fn assert_has_room_for(circuits: u32, topology: &str, flags: &str) -> usize {
    let expected = row(&one_link(circuits), &format!("{QUICK} --algo flat"));
    let rows = rows(topology, &format!("{QUICK} {flags}"));
    for row in &rows {
        assert_eq!(row["blocking"], expected["blocking"], "{flags}: {row}");
        assert_eq!(number(row, "stale"), 0.0, "{flags}: {row}");
    }
    rows.len()
}

#[test]
fn each_kind_of_lsp_takes_what_it_should_under_every_procedure_that_serves_it() {
    for (flags, circuits, procedures) in [
        ("--to T", 4, 6),
        ("--to T --wire", 4, 6),
        ("--to T --sr", 4, 6),
        ("--to T --bidirectional", 4, 4),
        ("--to T --via d", 2, 4),
        ("--to T --max-cost 5", 2, 5),
        ("--to T --exclude-nodes c", 2, 6),
        ("--to T --diverse node", 2, 4),
        ("--to c --diverse node --backup-from B --backup-to d", 2, 2),
        ("--to c --to d", 4, 6),
        ("--leaves C --leaves D --exclude-nodes T", 2, 2),
        ("--to T --scale 2", 2, 6),
        ("--to T --set a-C:bandwidth=1G", 3, 6),
        ("--to T --algo drpc --stitch AS1 --trigger parent --sequence best", 4, 1),
    ] {
        let count =
            assert_has_room_for(circuits, TWO_WAYS, &format!("--from S --bandwidth 1G {flags}"));
        assert!(count >= procedures, "{flags}: {count}");
    }
}

#[test]
fn hidden_hops_hold_their_bandwidth_too() {
    // The run outlasts the 40 minutes after which a path key's number is used again.
    for hiding in ["AS2", "AS2=loose --wire", "AS2 --confidential AS1 --expand-keys", "AS2 --sr"] {
        let narrow = "--from S --to T --bandwidth 1G --set c-T:bandwidth=1G";
        assert_has_room_for(
            3,
            TWO_WAYS,
            &format!("{narrow} --holding 600s --confidential {hiding}"),
        );
    }
}

#[test]
fn a_path_key_that_expires_on_its_way_sets_up_no_lsp() {
    let flags = "--from S --to T --bandwidth 1M --algo brpc --confidential AS2 --latency 700s";
    let command =
        format!("simulate - --load 1 --holding 100000s --arrivals 9 --format json {flags}");
    let run = run(&command, TWO_WAYS);
    assert!(number(&run.json(), "blocking") > 0.9 && run.stderr.contains("hidden hops"), "{run:?}");
}

#[test]
fn a_bidirectional_lsp_fills_the_way_back() {
    let scratch = Scratch::new();
    let blocking = |rows_of_file: &str| {
        let file = scratch.write("lsps.csv", &format!("from,to,bidirectional\n{rows_of_file}"));
        let flags = format!("{QUICK} --algo drpc --bandwidth 1G --requests {file}");
        number(&row(&one_link(2), &flags), "blocking")
    };
    assert_eq!(blocking("A,B,true\nB,A,true\n"), blocking("A,B,false\nA,B,false\n"));
    assert!(blocking("A,B,false\nB,A,false\n") < blocking("A,B,true\nB,A,true\n") - 0.1);
}

#[test]
fn saved_lsps_keep_their_bandwidth() {
    let scratch = Scratch::new();
    let plan = scratch.path("plan.yaml");
    let placed =
        run(&format!("compute - --reserve --name old --bandwidth 3G --save {plan}"), &one_link(5));
    assert_eq!(placed.code, 0);
    assert_has_room_for(2, &std::fs::read_to_string(plan).unwrap(), "");
}

#[test]
fn without_requests_every_pair_of_routers_in_different_domains_is_as_likely() {
    // Of the ten ordered pairs, two have a path. Within X no pair has one.
    let topology = "
domains: [{id: X, nodes: [A, B]}, {id: Y, nodes: [C]}, {id: Z, nodes: [D]}]
links: [{from: A, to: C, bandwidth: 1T}]";
    let flags = "--load 1 --bandwidth 1M --algo flat --arrivals 400";
    assert_blocking(&row(topology, flags), 0.8);
    assert_blocking(&row(topology, &format!("{flags} --from C")), 2.0 / 3.0);
    assert_blocking(&row(topology, &format!("{flags} --to A")), 0.5);
    assert_blocking(&row(topology, &format!("{flags} --domains X,Y")), 0.5);
    let with_request = format!("{topology}\nrequests: [{{from: A, to: C}}]");
    assert_eq!(number(&row(&with_request, flags), "blocking"), 0.0);
    assert_eq!(row(&with_request, &format!("{flags} --all-pairs")), row(topology, flags));
}

#[test]
fn on_an_idle_network_an_arrival_takes_the_time_and_the_messages_of_compute() {
    let geant = example("geant");
    let ends = "--from Bialystok --to Madrid --bandwidth 1k";
    for flags in [
        "",
        "--latency delay --processing-per-link 10us",
        "--down RedIRIS",
        "--silent GEANT --timeout 2s",
        "--unsupported GEANT",
        "--confidential GEANT --expand-keys",
    ] {
        let compared = run(&format!("compare - --format json {ends} {flags}"), &geant).json_lines();
        let idle = "--load 0.0001 --arrivals 3 --replications 1";
        let rows = rows(&geant, &format!("{idle} {ends} {flags}"));
        assert_eq!(rows.len(), compared.len());
        for (row, alone) in rows.iter().zip(compared) {
            let [time, messages] = ["time_us", "messages"].map(|it| number(&alone["stats"], it));
            let expected = [time, messages, f64::from(alone["status"] != "ok")];
            let fields = ["setup_us", "mean_messages", "blocking"];
            assert_eq!(fields.map(|it| number(row, it)), expected, "{flags}: {row}");
        }
    }
}

#[test]
fn a_backup_carries_the_traffic_of_a_pce_that_is_down() {
    let topology = one_link(2) + "pces: [{id: first, domains: [Y]}, {id: second, domains: [Y]}]";
    assert_has_room_for(2, &topology, "--down first");
}

#[test]
fn what_cannot_arrive_again_and_again_is_refused() {
    let lone = "domains: [{id: X, nodes: [A, B], links: [{from: A, to: B}]}]";
    for (topology, flags, words) in [
        (TWO_WAYS, "-k 2", "which of `k` paths"),
        (TWO_WAYS, "--from S --to A --reoptimize-links S-A", "none to `reoptimize`"),
        (TWO_WAYS, "--bidirectional --algo drpc,fspc", "fspc cannot serve `bidirectional`"),
        (TWO_WAYS, "--bidirectional --expand-domain", "--algo fspc"),
        (TWO_WAYS, "--reverse-links ivspt", "--bidirectional"),
        (TWO_WAYS, "--algo flat --down AS1", "but flat"),
        (TWO_WAYS, "--stitch AS1", "middle or dynamic"),
        (TWO_WAYS, "--from S --to T --algo drpc --stitch AS2", "never stitches"),
        (TWO_WAYS, "--from S --to T --all-pairs", "both ends"),
        (TWO_WAYS, "--via nowhere", "unknown node"),
        (lone, "", "no two routers lie in different domains"),
    ] {
        assert_refused(&run(&format!("simulate - --load 1 {flags}"), topology), words);
    }
    let batch = |text| run("simulate example:mesh --load 1 --requests -", text);
    assert_refused(&batch("from,to\nS,T\nS,nowhere\n"), ":3: ");
    assert_refused(&batch("from,to\n"), "holds no request");
}

#[test]
fn a_procedure_that_nobody_named_is_left_out_with_its_reason() {
    let run = run(&format!("simulate - {QUICK} --format json --bidirectional"), &one_link(1));
    assert!(run.json_lines().iter().all(|row| row["algo"] != "fspc"));
    assert!(run.stderr.contains("warning: fspc is left out: fspc cannot serve"), "{run:?}");
}
