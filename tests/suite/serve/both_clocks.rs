//! A PCE is the same in a process of its own as in the simulator.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rand::RngExt;
use serde_json::{Value, json};

use super::{GIVE_UP, Serving, captured, split};
use crate::oracle::{Query, any_world, compute, for_seeds, ordinary, pce_name, pick};
use crate::support::{Scratch, list};

/// A process for each PCE, each with a capture.
struct Network {
    /// By name. The one that is down is missing.
    pces: BTreeMap<String, Serving>,
    scratch: Scratch,
    /// How many messages of each capture have been compared.
    seen: BTreeMap<String, usize>,
}

impl Network {
    fn start(topology: &str, down: Option<&str>) -> Self {
        let (scratch, mut pces) = (Scratch::new(), BTreeMap::new());
        for file in split(&scratch, topology) {
            let name = std::path::Path::new(&file).file_stem().unwrap().to_str().unwrap();
            if down != Some(name) {
                let flags = format!("--pcap {}", scratch.path(name));
                pces.insert(name.to_owned(), Serving::start(&file, &flags));
            }
        }
        Self { pces, scratch, seen: BTreeMap::new() }
    }

    /// What the PCEs have sent each other since the last call, once that is at least `count` messages.
    fn sent(&mut self, count: usize) -> Vec<String> {
        let name_at = |address: &Value| {
            self.pces.iter().find(|(_, it)| *address == *it.address.ip().to_string()).map(|it| it.0)
        };
        let (mut sent, deadline) = (Vec::new(), Instant::now() + GIVE_UP);
        loop {
            for name in self.pces.keys() {
                let (messages, seen) = (
                    captured(&self.scratch.path(name)),
                    self.seen.entry(name.clone()).or_default(),
                );
                for message in &messages[std::mem::replace(seen, messages.len())..] {
                    let ends = name_at(&message["from"])
                        .filter(|&it| it == name)
                        .zip(name_at(&message["to"]));
                    sent.extend(ends.and_then(|(from, to)| described(from, to, message)));
                }
            }
            if sent.len() >= count || Instant::now() > deadline {
                sent.sort();
                return sent;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// All of a message but its numbers and its time, which go on from request to request in a process.
/// `None` for one that only concerns the session.
fn described(from: &str, to: &str, message: &Value) -> Option<String> {
    let mut objects = message["objects"].clone();
    for object in objects.as_array_mut().unwrap() {
        object.as_object_mut().unwrap().retain(|key, _| !["id", "ids"].contains(&&**key));
        for tlv in object["tlvs"].as_array_mut().into_iter().flatten() {
            match tlv["name"].as_str() {
                // A stitcher counts hops along the tree that reaches it first, which is a race.
                Some("JOB") if message["type"] == "PCRep" => *tlv = tlv["address"].clone(),
                Some("JOB") => *tlv = json!([tlv["address"], tlv["hops"]]),
                Some("RETURNS") => *tlv = json!("RETURNS"),
                _ => {}
            }
        }
    }
    let kind = message["type"].as_str().unwrap();
    kind.starts_with("PC").then(|| format!("{from} > {to} {kind} {objects}"))
}

/// Asks the simulator and the processes for the one request of `file`. Returns the simulator's answer.
fn compare(network: &mut Network, file: &str, command: &str, fault: &str) -> Result<Value, String> {
    let pcap = network.scratch.path("simulated.pcap");
    let flags = format!("{command} --codepoints safe --show path,trace");
    let simulated = compute(file, &format!("{flags} {fault} --pcap {pcap}")).json();
    let Some(ingress) = simulated["trace"][0]["to"].as_str() else { return Ok(simulated) };
    let mut expected = Vec::new();
    for (event, message) in list(&simulated["trace"]).iter().zip(captured(&pcap)) {
        let (from, to) = (event["from"].as_str().unwrap(), event["to"].as_str().unwrap());
        expected.extend(described(from, to, &message).filter(|_| from != "PCC" && to != "PCC"));
    }
    expected.sort();
    let answer = network.pces[ingress].ask(file, command).json();
    let sent = network.sent(expected.len());
    let result = |answer: &Value| ["status", "exact", "paths"].map(|key| answer[key].clone());
    if result(&answer) != result(&simulated) {
        return Err(format!("the answers differ:\n{answer}\n{simulated}"));
    }
    let lacking = |all: &[String], part: &[String]| {
        Vec::from_iter(all.iter().filter(|it| !part.contains(it)).cloned())
    };
    match sent == expected {
        true => Ok(simulated),
        false => Err(format!(
            "{} messages for {}\nonly simulated: {:#?}\nonly real: {:#?}",
            sent.len(),
            expected.len(),
            lacking(&expected, &sent),
            lacking(&sent, &expected)
        )),
    }
}

/// Dynamic stitching is a race, and so is left out. So is a PCE that is down under DRPC, where the
/// news of it races the trees.
#[test]
fn separate_processes_exchange_the_messages_of_the_simulator() {
    for_seeds(6, |random, trial| {
        let world = any_world(random);
        let down =
            random.random_ratio(1, 3).then(|| pce_name(random.random_range(0..world.pces.len())));
        let fault = down.as_ref().map_or(String::new(), |pce| format!("--down {pce}"));
        let mut network = Network::start(&world.file(&[]), down.as_deref());
        for index in 0..6 {
            let query = match index {
                0 => Query::pair(random, &world),
                1 => ordinary(random, &world).with_bounds(random, &world),
                2 => ordinary(random, &world).with_several_paths(random),
                _ => ordinary(random, &world),
            };
            let (query, best) = match random.random() {
                true => (query.without_sequence(), "brpc --sequence best"),
                false => (query, "brpc --ds extended-vspt"),
            };
            let file = world.file(&[query]);
            let (trigger, select) = (
                pick(random, &["relay", "direct", "parent"]),
                pick(random, &["stitcher", "source"]),
            );
            let drpc = format!("drpc --trigger {trigger} --select {select}");
            let drpc = down.is_none().then_some(&*drpc);
            for algo in ["brpc", best, "fspc", "hpce", "per-domain"].into_iter().chain(drpc) {
                let command = format!("--algo {algo}");
                match compare(&mut network, &file, &command, &fault) {
                    Ok(answer) if answer["status"] == "invalid" => {}
                    Ok(answer) => trial.answers.push(answer),
                    Err(detail) => {
                        let kind = "processes and simulator differ";
                        trial.fail(
                            &file,
                            &format!("{command} {fault}"),
                            &crate::oracle::Fault { kind, detail },
                        );
                    }
                }
            }
        }
    })
    .saw_variety()
    .saw(5, "are by per-domain", |answer| answer["algo"] == "per-domain");
}

/// A chain of ASes with four links between neighbours. The last link is too thin for the request.
pub fn dead_end(length: usize) -> String {
    let domain = |d: usize| {
        let spokes =
            ["i", "o"].into_iter().flat_map(|side| (0..4).map(move |k| format!("{side}{d}x{k}")));
        let ends = [(d == 0, "S"), (d == length - 1, "T")].into_iter().filter(|it| it.0);
        let spokes: Vec<_> = spokes.chain(ends.map(|it| it.1.to_owned())).collect();
        let link = |to: &String| json!({"from": format!("c{d}"), "to": to, "bandwidth": if to == "T" { "1G" } else { "100G" }});
        let links: Vec<_> = spokes.iter().map(link).collect();
        json!({"id": format!("d{d}"), "nodes": ([vec![format!("c{d}")], spokes].concat()), "links": links})
    };
    let between = |d: usize| {
        (0..4).map(move |k| json!({"from": format!("o{}x{k}", d - 1), "to": format!("i{d}x{k}")}))
    };
    let (domains, links) =
        (Vec::from_iter((0..length).map(domain)), Vec::from_iter((1..length).flat_map(between)));
    let sequence: Vec<_> = domains.iter().map(|domain| &domain["id"]).collect();
    let request = json!({"from": "S", "to": "T", "bandwidth": "5G", "domains": sequence});
    json!({"domains": domains, "links": links, "requests": [request]}).to_string()
}

#[test]
fn a_pce_remembers_where_crankback_has_failed() {
    let file = dead_end(9);
    let answer = compare(&mut Network::start(&file, None), &file, "--algo per-domain", "").unwrap();
    let is_last = |event: &&Value| event["to"] == "PCE-d8" && event["type"] == "PCReq";
    assert_eq!(list(&answer["trace"]).iter().filter(is_last).count(), 4);
    assert_eq!(answer["no_path"]["flags"], json!([]), "no PCE is blamed");
}

#[test]
fn the_pce_that_has_stopped_is_blamed_and_none_that_waits_for_it() {
    let file = dead_end(5).replacen('{', r#"{"timing": {"timeout": "3s"}, "#, 1);
    let network = Network::start(&file, None);
    let ask =
        |algo| network.pces["PCE-d0"].ask(&file, &format!("--bandwidth 1G --algo {algo}")).json();
    let procedures = ["brpc", "per-domain", "drpc", "fspc", "hpce"];
    assert!(procedures.iter().all(|algo| ask(algo)["status"] == "ok"));
    network.pces["PCE-d4"].freeze();
    let address = network.pces["PCE-d0"].address;
    std::thread::scope(|scope| {
        for algo in procedures {
            let (file, flags) =
                (&file, format!("--connect {address} --bandwidth 1G --algo {algo}"));
            scope.spawn(move || {
                let answer =
                    crate::support::run(&format!("compute - --format json {flags}"), file).json();
                assert_eq!(
                    answer["no_path"]["reason"], "PCE-d4 stayed silent until the timeout",
                    "{algo}"
                );
            });
        }
    });
}

#[test]
fn a_backup_takes_over_from_a_pce_that_has_stopped_in_mid_session() {
    let pces = r#"{"pces": [{"domains": "d1"}, {"id": "spare", "domains": "d1"}], "#;
    let file = dead_end(4).replacen('{', pces, 1);
    let network = Network::start(&file, None);
    let address = network.pces["PCE-d0"].address;
    let cost = |algo: &str| {
        let flags = format!("--connect {address} --bandwidth 1G --algo {algo}");
        crate::support::run(&format!("compute - --format json {flags}"), &file).json()["paths"][0]["cost"].as_u64()
    };
    let procedures = ["brpc", "drpc", "drpc --trigger direct", "fspc", "hpce", "per-domain"];
    let healthy = procedures.map(cost);
    network.pces["PCE-d1"].freeze();
    let with_backup = std::thread::scope(|scope| {
        procedures.map(|algo| scope.spawn(move || cost(algo))).map(|it| it.join().unwrap())
    });
    assert!(healthy[0].is_some() && with_backup == healthy, "{with_backup:?} for {healthy:?}");
    network.pces["PCE-d0"].says("the session with PCE-d1 is over: the peer stayed silent");
}
