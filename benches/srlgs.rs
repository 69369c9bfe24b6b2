//! How long SRLG-diverse pairs take on a carrier's network: `cargo bench --bench srlgs [-- TOPOLOGY]`.
//!
//! Without a file, a carrier of 1,000 routers is generated, with 20 requests.

#[path = "../tests/suite/scale/carrier.rs"]
mod carrier;
mod support;

use rand::SeedableRng;
use serde_json::Value;

const CITIES: usize = 20;

fn main() {
    let folder = &support::folder("srlgs");
    if let Some(file) = support::arguments().first() {
        std::fs::copy(file, folder.join("topology")).expect("a readable topology");
    } else {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut topology = carrier::carrier(CITIES, random);
        topology["requests"] = carrier::demands(CITIES, 20, random);
        support::write(folder, "topology", topology.to_string());
    }

    println!("algo     in all   memory   found   exact   total cost");
    for algo in ["flat", "brpc", "drpc", "hpce"] {
        let command = "compute topology --diverse srlg --format json --threads 1 --explain";
        let usage = support::run(folder, &format!("{command} --algo {algo}"), "answers");
        let answers: Vec<Value> = support::json_lines(folder, "answers").collect();
        let count = |key: &str, value: Value| answers.iter().filter(|it| it[key] == value).count();
        let paths = answers.iter().filter_map(|it| it["paths"].as_array()).flatten();
        let cost: u64 = paths.filter_map(|path| path["cost"].as_u64()).sum();
        let (found, exact) = (count("status", "ok".into()), count("exact", true.into()));
        let (cpu, megabytes) = (usage.cpu, usage.megabytes);
        println!("{algo:<6}{cpu:>9.0?}{megabytes:>6} MB{found:>8}{exact:>8}{cost:>13}");
    }
}
