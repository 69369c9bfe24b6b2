//! `latency: delay`, `at` and `processing_per_link`, in each command.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::*;
use crate::support::{Scratch, list};

/// ```text
///   A --1ms-- S --2ms-- B ==10ms== C --4ms-- T --8ms-- D      C-T takes 7ms on the way back
///          X                            Y
/// ```
const LINE: &str = "
domains:
  - {id: X, nodes: [A, S, B], links: [{from: A, to: S, delay: 1ms}, {from: S, to: B, delay: 2ms}]}
  - id: Y
    nodes: [C, T, D]
    links: [{from: C, to: T, delay: 4ms, reverse: {delay: 7ms}}, {from: T, to: D, delay: 8ms}]
links: [{from: B, to: C, delay: 10ms}]
requests: [{from: S, to: T, domains: [X, Y]}]
";
const PLACED: &str = "
timing: {latency: delay, processing: 0, processing_per_link: 1us}
pces: [{domains: [X], at: B}, {domains: [Y], at: T}]
parent: {at: D}
";
/// By BRPC with `PLACED`: from S to B and back, from B to T and back, and two TEDs of three links.
const PLACED_TIME: u64 = 4_000 + 14_000 + 17_000 + 6;

#[track_caller]
fn time(topology: &str, flags: &str) -> u64 {
    let run = run(&format!("compute - --format json {flags}"), topology);
    run.json()["stats"]["time_us"].as_u64().unwrap_or_else(|| panic!("{run:?}"))
}

#[test]
fn a_pce_stands_at_the_first_router_of_its_domain_unless_it_says_where() {
    let flags = "--latency Delay --processing 0";
    assert_eq!(time(LINE, &format!("--algo brpc {flags}")), 2 * (1_000 + 13_000));
    assert_eq!(time(LINE, &format!("--algo flat {flags}")), 2 * 1_000);
    let placed = format!("{LINE}{PLACED}");
    assert_eq!(time(&placed, "--algo brpc"), PLACED_TIME);
    assert_eq!(time(&placed, "--algo brpc --wire --sessions --show stats,trace"), PLACED_TIME);
    assert_eq!(time(&placed, "--algo brpc --set B-C:delay=11ms"), PLACED_TIME + 2_000);
    assert_eq!(time(&placed, "--algo flat"), 24_000 + 27_000 + 5);
    assert_eq!(time(&placed, "--algo brpc --latency 1ms --processing-per-link 0"), 4_000);
}

#[test]
fn a_computation_takes_time_for_each_link_of_its_own_ted() {
    // Each TED has two links of its own and one that leaves it, and the parent's map has one.
    let flags = "--latency 0 --processing 1ms --processing-per-link 10us";
    for (algo, expected) in [
        ("brpc", 2 * 1_030),
        ("per-domain", 2 * 1_030),
        ("fspc", 2 * 1_030),
        ("drpc", 1_030 + 1_000),
        ("hpce", 1_030 + 1_010),
        ("flat", 1_050),
    ] {
        assert_eq!(time(LINE, &format!("--algo {algo} {flags}")), expected, "{algo}");
    }
    let tree = LINE.replace("to: T, domains: [X, Y]", "leaves: [T, D]");
    assert_eq!(time(&tree, &format!("--algo brpc {flags}")), 1_010 + 2 * 1_030);
    let shared = format!("{LINE}pces: [{{domains: [X, Y], processing: 5ms}}]");
    assert_eq!(time(&shared, &format!("--algo brpc {flags}")), 5_060);
    assert_eq!(time(&shared, &format!("--algo brpc {flags} --to B --domains X")), 5_030);
    let lan = "domains: [{id: X, nodes: [A, B, C], lans: [{id: L, members: [A, B, C]}]}]";
    assert_eq!(time(lan, &format!("--from A --to C {flags}")), 1_010);
}

#[test]
fn every_message_takes_the_least_delay_and_no_cost_changes() {
    const ROUTERS: usize = 12;
    let mut checked = 0;
    for seed in 0..8 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut least = [[u64::MAX / 2; ROUTERS]; ROUTERS];
        let mut links = Vec::new();
        for nth in 0..ROUTERS + 5 {
            let from = nth % ROUTERS;
            let step = if nth < ROUTERS { 1 } else { random.random_range(2..5) };
            let to = (from + step) % ROUTERS;
            let [there, back, metric] = [5_000, 5_000, 9].map(|most| random.random_range(1..most));
            least[from][to] = least[from][to].min(there);
            least[to][from] = least[to][from].min(back);
            links
                .push(json!({"from": format!("r{from}"), "to": format!("r{to}"), "metric": metric,
                "delay": format!("{there}us"), "reverse": {"delay": format!("{back}us")}}));
        }
        // Floyd and Warshall's algorithm.
        for via in 0..ROUTERS {
            least[via][via] = 0;
            for (from, to) in (0..ROUTERS * ROUTERS).map(|it| (it / ROUTERS, it % ROUTERS)) {
                least[from][to] = least[from][to].min(least[from][via] + least[via][to]);
            }
        }
        let sites: [usize; 5] = std::array::from_fn(|_| random.random_range(..ROUTERS));
        let domain = |it: usize| json!({"id": format!("D{it}"), "nodes": ([0, 1, 2].map(|nth| format!("r{}", 3 * it + nth)))});
        let pce = |it: usize| json!({"id": it.to_string(), "domains": [format!("D{it}")], "at": format!("r{}", sites[it])});
        let topology = json!({"domains": ([0, 1, 2, 3].map(domain)), "links": links,
            "pces": ([0, 1, 2, 3].map(pce)), "parent": {"id": "4", "at": format!("r{}", sites[4])}});
        let site = |speaker: &Value| match speaker.as_str().unwrap() {
            "PCC" => 1,
            "PCE-flat" => sites[4],
            number => sites[number.parse::<usize>().unwrap()],
        };
        let drpc =
            ["relay", "direct", "parent"].map(|it| format!("drpc --stitch dynamic --trigger {it}"));
        let others = ["brpc", "drpc --trigger parent", "fspc", "hpce", "per-domain", "flat"];
        for algo in drpc.iter().map(String::as_str).chain(others) {
            let command =
                format!("compute - --from r1 --to r7 --format json --show all --algo {algo}");
            let [fixed, timed] = ["1ms", "delay"]
                .map(|it| run(&format!("{command} --latency {it}"), &topology.to_string()).json());
            assert_eq!(timed["paths"][0]["cost"], fixed["paths"][0]["cost"], "{seed} {algo}");
            for event in list(&timed["trace"]) {
                let took = number(event, "received_us") - number(event, "sent_us");
                assert_eq!(took as u64, least[site(&event["from"])][site(&event["to"])], "{event}");
                checked += 1;
            }
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn a_message_goes_against_a_one_way_link_only_if_it_must() {
    let one_way = "
timing: {latency: delay, processing: 0}
domains: [{id: X, nodes: [A, S]}]
requests: [{from: S, to: A}]
links:
  - {from: S, to: A, delay: 1ms, oneway: true}
";
    assert_eq!(time(one_way, ""), 2_000);
    assert_eq!(
        time(&format!("{one_way}  - {{from: A, to: S, delay: 9ms, oneway: true}}"), ""),
        10_000
    );
}

#[test]
fn speakers_that_no_links_join_are_named() {
    let apart = LINE.replace("[C, T, D]", "[island, C, T, D]");
    for command in ["compute", "whatif", "compare --algo brpc", "simulate --load 1 --algo brpc"] {
        let run = run(&format!("{command} - --latency delay"), &apart);
        assert_eq!(run.code, 2, "{run:?}");
        assert!(run.stderr.contains("no links join PCE-X at A and PCE-Y at island"), "{run:?}");
    }
}

#[test]
fn missing_delays_earn_a_warning() {
    let stderr = |topology: &str| run("compute - --latency delay", topology).stderr;
    assert_eq!(stderr(LINE), "");
    assert!(stderr(&LINE.replace(", delay: 8ms", "")).contains("no `delay` is given for `T-D`"));
    assert!(stderr(&one_link(1)).contains("no link has one"));
}

#[test]
fn bad_values_are_refused() {
    assert_refused(&run("compute - --latency dleay", LINE), "nor `delay`");
    assert_refused(&run("compute - --processing-per-link 5", LINE), "without a unit");
    assert_refused(
        &run("check -", &format!("{LINE}parent: {{at: nowhere}}")),
        "unknown node `nowhere`",
    );
    let both = "plot - --vary processing_per_link=1us --processing-per-link 2us";
    assert_refused(&run(both, LINE), "--processing-per-link would have no effect");
}

#[test]
fn compare_plot_and_the_library_keep_the_same_clock() {
    let placed = format!("{LINE}{PLACED}");
    assert_eq!(
        run("compare - --algo brpc --format json", &placed).json()["stats"]["time_us"],
        PLACED_TIME
    );
    let plotted = |vary: &str| -> Vec<u64> {
        let csv = run(&format!("plot - --algo brpc --format csv --vary {vary}"), &placed).stdout;
        csv.lines().skip(1).map(|line| line.split(',').nth(6).unwrap().parse().unwrap()).collect()
    };
    assert_eq!(plotted("latency=1ms,delay"), [4_006, PLACED_TIME]);
    assert_eq!(plotted("processing-per-link=1us,2us"), [PLACED_TIME, PLACED_TIME + 6]);
    assert!(run("plot - --vary latency=1ms,delay", &placed).stdout.contains(">delay</text>"));

    let topology = pcepath::Topology::from_text(&placed).unwrap();
    let options = pcepath::Options::default().procedure(pcepath::Procedure::Brpc);
    let computation = topology.compute(&topology.requests().next().unwrap(), &options).unwrap();
    assert_eq!(computation.trace().last().unwrap().received().as_micros(), PLACED_TIME.into());
}

#[test]
fn whatif_finds_the_same_on_any_clock() {
    let [plain, timed] = ["", "--latency delay --processing-per-link 1ms"].map(|flags| {
        run(&format!("whatif example:geant --fail-link PL-DE --format json {flags}"), "")
    });
    assert!(plain.code < 2 && !plain.stdout.is_empty(), "{plain:?}");
    assert_eq!((plain.stdout, plain.stderr), (timed.stdout, timed.stderr));
}

#[test]
fn a_saved_topology_keeps_the_clock_and_the_parts_of_split_leave_it_out() {
    let (scratch, placed) = (Scratch::new(), format!("{LINE}{PLACED}"));
    for name in ["saved.yaml", "saved.json"] {
        let file = scratch.path(name);
        assert_eq!(
            run(&format!("compute - --reserve --latency 3ms --save {file}"), &placed).code,
            0
        );
        let saved = std::fs::read_to_string(file).unwrap();
        assert_eq!(time(&saved, "--algo brpc"), PLACED_TIME);
        assert_eq!(time(&saved, "--algo flat"), time(&placed, "--algo flat"));
    }
    let folder = scratch.path("parts");
    assert_eq!(run(&format!("split - {folder}"), &placed).code, 0);
    let parts =
        std::fs::read_dir(folder).unwrap().map(|it| std::fs::read_to_string(it.unwrap().path()));
    let has_clock = |part: String| [" at:", "{at:", "timing"].iter().any(|it| part.contains(it));
    assert_eq!(Vec::from_iter(parts.map(Result::unwrap).map(has_clock)), [false; 3]);
}
