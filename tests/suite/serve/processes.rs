//! A process for each PCE.

use rand::RngExt;

use super::router::{Router, S, T, request};
use super::{Serving, TOPOLOGY, captured, split, start_all};
use crate::oracle::{Case, Query, any_world, for_seeds, is_exact, ordinary, pick};
use crate::support::Scratch;

#[test]
fn separate_processes_find_what_brute_force_does() {
    for_seeds(6, |random, trial| {
        let (scratch, world) = (Scratch::new(), any_world(random));
        let mut query = |index| {
            let query = ordinary(random, &world);
            let query = if index % 3 == 0 { query.with_bounds(random, &world) } else { query };
            if index % 2 == 0 { query.without_sequence() } else { query }
        };
        let queries: Vec<Query> = (0..8).map(&mut query).collect();
        let file = world.file(&queries);
        let pces = start_all(&split(&scratch, &file), "");
        let mut drpc = |trigger| {
            let (stitch, select) =
                (pick(random, &["middle", "dynamic"]), pick(random, &["stitcher", "source"]));
            format!("--algo drpc --trigger {trigger} --stitch {stitch} --select {select}")
        };
        let commands = ["relay", "direct", "parent"].map(&mut drpc).into_iter();
        for command in commands.chain(
            ["--algo brpc", "--algo drpc --sequence best", "--algo fspc", "--algo hpce"]
                .map(String::from),
        ) {
            // Any PCE takes any request, and several are in progress at once.
            let pce = &pces[random.random_range(0..pces.len() - 1)];
            let run = pce.ask(&file, &format!("{command} --threads 4"));
            let answers = run.json_lines();
            assert_eq!(answers.len(), queries.len(), "{run:?}");
            for (query, answer) in queries.iter().zip(&answers) {
                if let Err(mut fault) = is_exact(&Case::new(&world, query), &command, answer) {
                    fault.detail += &format!("\n{answer}");
                    trial.fail(&file, &command, &fault);
                }
            }
            trial.answers.extend(answers);
        }
    })
    .saw_variety();
}

#[test]
fn killing_a_pce_in_mid_request_ends_it_in_no_path_until_the_pce_is_back() {
    let scratch = Scratch::new();
    let (files, pcap) = (split(&scratch, TOPOLOGY), scratch.path("pces.pcap"));
    for (algo, flag, asker) in [
        ("brpc", "brpc-chain-unavailable", 1),
        ("drpc", "drpc-chain-unavailable", 1),
        ("fspc", "pce-unavailable", 1),
        ("hpce", "child-pce-unresponsive", 4),
    ] {
        let flags = |index| if index == asker { format!("--pcap {pcap}") } else { String::new() };
        let mut pces: Vec<_> = (0..5).map(|it| Serving::start(&files[it], &flags(it))).collect();
        // Without `transit`, the PCE of `core` asks that of `east`.
        let ask = format!("--from S --to T --algo {algo} --exclude-domains transit");
        let first = pces.remove(0);
        assert_eq!(first.ask(TOPOLOGY, &ask).json()["paths"][0]["cost"], 26);

        let east = pces.remove(2);
        let address = east.address.ip().to_string();
        let sent_to_east = || {
            let is_for_east = |it: &&serde_json::Value| it["to"] == *address;
            captured(&pcap).iter().filter(is_for_east).filter(|it| it["type"] == "PCReq").count()
        };
        let before = sent_to_east();
        east.freeze();
        let client = first.address.to_string();
        let answer = std::thread::scope(|scope| {
            let command = format!("compute - --format json --connect {client} {ask}");
            let asking = scope.spawn(move || crate::support::run(&command, TOPOLOGY));
            while sent_to_east() == before && !asking.is_finished() {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            drop(east);
            asking.join().unwrap().json()
        });
        assert_eq!(answer["no_path"]["flags"][0], flag, "{answer}");
        assert_eq!(answer["no_path"]["reason"], "no session with PCE-east came up");
        assert_eq!(first.ask(TOPOLOGY, &ask).json()["status"], "no-path");

        let _east = Serving::start(&files[3], "");
        assert_eq!(first.ask(TOPOLOGY, &ask).json()["paths"][0]["cost"], 26);
    }
}

#[test]
fn a_silent_pce_is_gone_round_and_a_router_hears_of_a_missing_parent() {
    let scratch = Scratch::new();
    let topology = format!("timing: {{timeout: 3s}}\n{TOPOLOGY}");
    let mut pces = start_all(&split(&scratch, &topology), "--algo hpce");
    assert_eq!(pces[0].ask(&topology, "--from S --to T").json()["paths"][0]["cost"], 8);
    pces[2].freeze();
    let answer = pces[0].ask(&topology, "--from S --to T").json();
    assert_eq!((&answer["paths"][0]["cost"], &answer["exact"]), (&26.into(), &false.into()));

    pces.pop();
    let mut router = Router::open(&pces[0]);
    assert!(router.ask(&request(1, S, T, &[])).says_unavailable());
}

#[test]
fn the_work_limit_holds_for_each_request_and_not_for_all_together() {
    let scratch = Scratch::new();
    let pces = start_all(&split(&scratch, TOPOLOGY), "--work-limit 500");
    let rows = scratch.write("rows.csv", &format!("from,to,max_hops\n{}", "S,T,9\n".repeat(100)));
    let answers = pces[0].ask(TOPOLOGY, &format!("--algo fspc --requests {rows}")).json_lines();
    assert_eq!(answers.iter().filter(|answer| answer["exact"] == true).count(), 100);
}

#[test]
fn separate_processes_give_the_stated_labels_within_the_msd() {
    let (scratch, topology) = (Scratch::new(), crate::support::example("segment-routing"));
    let pces = start_all(&split(&scratch, &topology), "");
    for algo in ["brpc", "drpc", "fspc", "hpce"] {
        let answer = pces[0].ask(&topology, &format!("--algo {algo} --msd 5")).json();
        let labels = serde_json::json!([16004, 15012, 17013, 15023, 18022]);
        assert_eq!(answer["paths"][0]["labels"], labels, "{algo}");
    }
}

#[test]
fn the_keys_of_the_simulated_clock_change_no_answer_of_running_pces() {
    let topology = "
timing: {latency: delay, processing_per_link: 1s}
domains: [{id: X, nodes: [S, A], links: [{from: S, to: A, delay: 9s}]}, {id: Y, nodes: [T]}]
links: [{from: A, to: T, metric: 4, delay: 9s}]
pces: [{domains: [Y], at: S}]
parent: {at: T}
requests: [{from: S, to: T}]";
    let scratch = Scratch::new();
    let whole = Serving::whole(&scratch.write("whole.yaml", topology), "");
    for pce in [&whole, &start_all(&split(&scratch, topology), "")[0]] {
        assert_eq!(pce.ask(topology, "").json()["paths"][0]["cost"], 5);
    }
    for flag in ["--latency delay", "--processing-per-link 1us"] {
        let run = whole.ask(topology, flag);
        assert!(run.code == 2 && run.stderr.contains("--connect"), "{run:?}");
    }
}
