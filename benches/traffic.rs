//! What an arrival of `simulate` costs beside a request of `--reserve`: `cargo bench --bench traffic`.

#[expect(dead_code, reason = "this benchmark takes no arguments")]
mod support;

use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_yaml::Value;

const GEANT: &str = include_str!("../topologies/geant.yaml");
const BATCH: usize = 200_000;
/// So small that the whole batch is placed. A full network would make each request dearer.
const BATCH_BANDWIDTH: &str = "1k";
/// Each demand with the load at which DRPC blocks about 5% of it.
const DEMANDS: [(&str, &str); 2] =
    [("all pairs", "--all-pairs --bandwidth 1G --load 115"), ("listed", "--load 23")];

fn main() {
    let folder = &support::folder("traffic");
    let topology: Value = serde_yaml::from_str(GEANT).expect("YAML");
    for (title, flags) in DEMANDS {
        support::write(folder, "batch.csv", batch(&topology, title == "listed"));
        let reserve = format!(
            "compute example:geant --algo drpc --reserve --format ero --requests batch.csv \
             --bandwidth {BATCH_BANDWIDTH}"
        );
        let request = support::run(folder, &reserve, "placed").cpu / BATCH as u32;
        println!("{title}: {request:.1?} for a request of --reserve");
        for arrivals in [10_000, 100_000, 1_000_000] {
            simulate(folder, &format!("--algo drpc {flags}"), arrivals, request.as_secs_f64());
        }
    }
}

fn simulate(folder: &Path, flags: &str, arrivals: u32, request: f64) {
    let command = format!(
        "simulate example:geant {flags} --arrivals {arrivals} --replications 1 --format json"
    );
    let usage = support::run(folder, &command, "row");
    let row = support::json_lines(folder, "row").next().expect("one row");
    let number = |field: &str| row[field].as_f64().expect("a number");
    let arrival = usage.cpu.div_f64(number("arrivals") + number("warm_up"));
    println!(
        "  {arrivals:>7} arrivals, {:.1}% blocked: {arrival:.1?} each, {:.2} times as much, {} MB",
        100.0 * number("blocking"),
        arrival.as_secs_f64() / request,
        usage.megabytes,
    );
}

/// Requests that are drawn as `simulate` draws them.
fn batch(topology: &Value, is_listed: bool) -> String {
    let list = |value: &Value| value.as_sequence().expect("a list").clone();
    let name = |node: &Value| node.get("id").unwrap_or(node).as_str().expect("a name").to_owned();
    let (mut routers, listed) = (Vec::new(), list(&topology["requests"]));
    for (index, domain) in list(&topology["domains"]).iter().enumerate() {
        routers.extend(list(&domain["nodes"]).iter().map(|node| (index, name(node))));
    }
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let draws = std::iter::repeat_with(|| {
        if is_listed {
            let request = listed.choose(&mut random)?;
            return Some(format!("{},{}\n", name(&request["from"]), name(&request["to"])));
        }
        let [from, to] = [(); 2].map(|()| &routers[random.random_range(..routers.len())]);
        (from.0 != to.0).then(|| format!("\"{}\",\"{}\"\n", from.1, to.1))
    });
    std::iter::once("from,to\n".to_owned()).chain(draws.flatten().take(BATCH)).collect()
}
