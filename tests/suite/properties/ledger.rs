//! Random changes to a saved plan. After each, the books are counted again from the file alone.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{Scratch, list, run};

const MEGABIT: u64 = 1_000_000;
const NODES: [&str; 9] = ["a0", "a1", "a2", "b0", "b1", "b2", "c0", "c1", "c2"];
const LINKS: [&str; 11] = [
    "a0-a1", "a1-a2", "b0-b1", "b1-b2", "b0-b2", "c0-c1", "a0-b0", "a2-b2", "b0-c0", "b2-c2",
    "a1-c1",
];
const LANS: [&str; 2] = ["a", "c"];

/// By a link's name and the node that sends on it.
type Amounts = BTreeMap<(String, String), u64>;

/// Three domains of three nodes. Two have a LAN, and the one between them is confidential.
fn topology(random: &mut ChaCha8Rng) -> Value {
    let mut attributes = |mut entry: Value| {
        let capacity = random.random_range(40..100) * MEGABIT;
        entry["metric"] = random.random_range(1..5).into();
        entry["capacity"] = capacity.into();
        entry["bandwidth"] = (capacity - random.random_range(0..3) * 5 * MEGABIT).into();
        entry
    };
    let links = LINKS.map(|id| attributes(json!({"id": id, "from": id[..2], "to": id[3..]})));
    let domains = [("a", 0), ("b", 3), ("c", 6)].map(|(id, first)| {
        let nodes = &NODES[first..first + 3];
        let lans = LANS.contains(&id).then(|| [attributes(json!({"id": id, "members": nodes}))]);
        json!({"id": id, "nodes": nodes, "lans": lans})
    });
    let hiding = ["loose", "path-key"].choose(random);
    json!({"domains": domains, "links": links, "pces": [{"domains": ["b"], "confidential": hiding}]})
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn bits(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| match text(value).strip_suffix('M') {
        Some(megabits) => megabits.parse::<u64>().unwrap() * MEGABIT,
        None => text(value).parse().unwrap(),
    })
}

/// What the file gives each direction under `key`.
fn stated(plan: &Value, key: &str) -> Amounts {
    let mut amounts = Amounts::new();
    for owner in items(&plan["domains"]).chain([plan]) {
        for link in items(&owner["links"]) {
            let back = link["reverse"].get(key).unwrap_or(&link[key]);
            amounts.insert((text(&link["id"]), text(&link["from"])), bits(&link[key]));
            amounts.insert((text(&link["id"]), text(&link["to"])), bits(back));
        }
        for lan in items(&owner["lans"]) {
            for member in list(&lan["members"]) {
                let node = text(member.get("node").unwrap_or(member));
                amounts
                    .insert((text(&lan["id"]), node), bits(member.get(key).unwrap_or(&lan[key])));
            }
        }
    }
    amounts
}

/// Where an entry holds its bandwidth.
fn directions(entry: &Value) -> BTreeSet<(String, String)> {
    let mut directions = BTreeSet::new();
    for path in list(&entry["paths"]) {
        for (link, ends) in items(&path["links"]).zip(list(&path["nodes"]).windows(2)) {
            let senders = &ends[..if entry["bidirectional"] == true { 2 } else { 1 }];
            directions.extend(senders.iter().map(|node| (text(link), text(node))));
        }
    }
    directions
}

fn random_request(random: &mut ChaCha8Rng) -> String {
    let ends: Vec<_> = NODES.sample(random, 3).collect();
    let (from, to, other) = (ends[0], ends[1], ends[2]);
    match random.random_range(0..5) {
        0 => format!("--from {from} --leaves {to} --leaves {other}"),
        1 => format!("--from {from} --to {to} --diverse link"),
        2 => format!("--from {from} --to {to} --bidirectional"),
        _ => {
            let algo =
                ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"].choose(random).unwrap();
            format!("--from {from} --to {to} --algo {algo}")
        }
    }
}

#[test]
fn the_books_balance_after_every_change() {
    let mut seen = BTreeMap::new();
    for seed in 0..10 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (scratch, start) = (Scratch::new(), topology(random));
        let file = scratch.write("plan.json", &start.to_string());
        let mut capacities = stated(&start, "capacity");
        let mut background = capacities.clone();
        stated(&start, "bandwidth")
            .iter()
            .for_each(|(at, left)| *background.get_mut(at).unwrap() -= left);
        let mut lsps: BTreeMap<String, u64> = BTreeMap::new();
        for step in 0..40 {
            let rate = random.random_range(1..40) * MEGABIT;
            let saved = lsps.keys().choose(random).cloned();
            let (name, link) =
                (format!("n{step}"), *LINKS.iter().chain(&LANS).choose(random).unwrap());
            let (kind, flags) = match (random.random_range(0..10), &saved) {
                (0 | 1, Some(old)) => {
                    ("resize", format!("--name {old} --reoptimize --bandwidth {rate}"))
                }
                (2, Some(old)) => ("release", format!("--release {old}")),
                (3, Some(_)) => ("replan", "--replan --order largest".to_owned()),
                (4, Some(_)) => ("link", format!("--replan --set {link}:capacity={}", 3 * rate)),
                _ => (
                    "place",
                    format!("--name {name} --bandwidth {rate} {}", random_request(random)),
                ),
            };
            let changed = run(&format!("compute --reserve {flags} --save {file} {file}"), "");
            let case = format!("seed {seed}, step {step}: {flags}: {changed:?}");
            // A link cannot shrink below its background load.
            let is_too_small = kind == "link" && changed.stderr.contains("does not balance");
            assert!(changed.code != 2 || is_too_small, "{case}");
            *seen.entry(format!("{kind} {}", changed.code)).or_insert(0) += 1;
            match (changed.code, kind, saved) {
                (0, "place", _) => _ = lsps.insert(name, rate),
                (0, "resize", Some(old)) => _ = lsps.insert(old, rate),
                (0, "release", Some(old)) => _ = lsps.remove(&old),
                (0, "link", _) => capacities
                    .iter_mut()
                    .filter(|(at, _)| at.0 == link)
                    .for_each(|(_, it)| *it = 3 * rate),
                _ => {}
            }

            let plan: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
            let listed =
                items(&plan["reserved"]).map(|it| (text(&it["name"]), bits(&it["bandwidth"])));
            let mut listed = Vec::from_iter(listed);
            listed.sort();
            assert_eq!(listed, Vec::from_iter(lsps.clone()), "{case}");
            let mut total = stated(&plan, "bandwidth");
            background.iter().for_each(|(at, load)| *total.get_mut(at).unwrap() += load);
            for entry in items(&plan["reserved"]) {
                for at in directions(entry) {
                    *total.get_mut(&at).unwrap() += bits(&entry["bandwidth"]);
                }
                let keys = ["leaves", "diverse", "bidirectional"].into_iter();
                keys.filter(|&key| entry.get(key).is_some())
                    .for_each(|key| *seen.entry(key.to_owned()).or_insert(0) += 1);
            }
            // Nothing is negative, so a sum that equals the capacity also has no part above it.
            assert_eq!((&total, &stated(&plan, "capacity")), (&capacities, &capacities), "{case}");
            assert_eq!(run(&format!("check {file}"), "").code, 0, "{case}");
        }
    }
    let kinds =
        ["place 0", "place 1", "resize 0", "resize 1", "release 0", "replan 0", "link 0", "link 1"];
    for kind in kinds.into_iter().chain(["leaves", "diverse", "bidirectional"]) {
        assert!(seen.contains_key(kind), "no {kind} in {seen:?}");
    }
}
