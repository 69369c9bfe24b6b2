//! Dijkstra's algorithm over the whole network, from public libraries. Each gets the graph already
//! pruned to the request's bandwidth, outside the timing, and stops at the destination.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use serde_json::Value;

pub struct Peer {
    pub name: String,
    pub per_request: Duration,
    /// By request; `None` for no path.
    pub costs: Vec<Option<u64>>,
}

/// What the topology format gives a link that states none.
const DEFAULT_METRIC: u64 = 1;

/// An arc, or a request, whose metric is then unused.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    from: usize,
    to: usize,
    metric: u64,
    gigabits: u64,
}

/// petgraph always; Boost Graph and LEMON too where they compile.
pub fn measure(folder: &Path, requests: &[Value]) -> Vec<Peer> {
    let text = std::fs::read(folder.join("topology.json")).expect("the workload was just written");
    let topology: Value = serde_json::from_slice(&text).expect("JSON");
    let domains = items(&topology["domains"]);
    let nodes = domains.iter().flat_map(|domain| items(&domain["nodes"]));
    let numbers: HashMap<&Value, usize> = nodes.zip(0..).collect();
    let row = |entry: &Value, from: &str, to: &str| Row {
        from: numbers[&entry[from]],
        to: numbers[&entry[to]],
        metric: entry["metric"].as_u64().unwrap_or(DEFAULT_METRIC),
        gigabits: entry["bandwidth"]
            .as_str()
            .and_then(|rate| rate.strip_suffix('G')?.parse().ok())
            .expect("whole Gbit/s"),
    };
    let links = domains.iter().chain([&topology]).flat_map(|owner| items(&owner["links"]));
    let mut arcs: Vec<_> =
        links.flat_map(|link| [row(link, "from", "to"), row(link, "to", "from")]).collect();
    arcs.sort_unstable();
    let requests: Vec<_> = requests.iter().map(|request| row(request, "from", "to")).collect();

    let mut peers = vec![petgraph(numbers.len(), &arcs, &requests)];
    match boost_and_lemon(folder, numbers.len(), &arcs, &requests) {
        Some(more) => peers.extend(more),
        None => println!(
            "Boost and LEMON are left out: they need g++, libboost-graph-dev and liblemon-dev."
        ),
    }
    peers
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn petgraph(nodes: usize, arcs: &[Row], requests: &[Row]) -> Peer {
    let (mut costs, mut spent) = (vec![None; requests.len()], Duration::ZERO);
    for gigabits in requests.iter().map(|request| request.gigabits).collect::<BTreeSet<_>>() {
        let mut graph = DiGraph::<(), u64>::new();
        (0..nodes).for_each(|_| _ = graph.add_node(()));
        for arc in arcs.iter().filter(|arc| arc.gigabits >= gigabits) {
            graph.add_edge(NodeIndex::new(arc.from), NodeIndex::new(arc.to), arc.metric);
        }
        let start = Instant::now();
        for (request, cost) in
            requests.iter().zip(&mut costs).filter(|(request, _)| request.gigabits == gigabits)
        {
            let (from, to) = (NodeIndex::new(request.from), NodeIndex::new(request.to));
            *cost = dijkstra(&graph, from, Some(to), |edge| *edge.weight()).get(&to).copied();
        }
        spent += start.elapsed();
    }
    Peer { name: "petgraph".into(), per_request: spent / requests.len() as u32, costs }
}

fn boost_and_lemon(
    folder: &Path,
    nodes: usize,
    arcs: &[Row],
    requests: &[Row],
) -> Option<Vec<Peer>> {
    let (program, input) = (folder.join("peers"), folder.join("peers.txt"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/batch/peers.cpp");
    let built = Command::new("g++")
        .args(["-O3", "-march=native", "-DNDEBUG", source, "-o"])
        .arg(&program)
        .output();
    built.ok().filter(|built| built.status.success())?;
    let mut text = format!("{nodes} {} {}\n", arcs.len(), requests.len());
    arcs.iter()
        .try_for_each(|arc| {
            writeln!(text, "{} {} {} {}", arc.from, arc.to, arc.metric, arc.gigabits)
        })
        .ok()?;
    requests
        .iter()
        .try_for_each(|it| writeln!(text, "{} {} {}", it.from, it.to, it.gigabits))
        .ok()?;
    std::fs::write(&input, text).ok()?;
    let printed =
        Command::new(program).stdin(std::fs::File::open(input).ok()?).output().ok()?.stdout;
    let peer = |line: &str| {
        let mut words = line.split(' ');
        let (name, micros) = (words.next()?.to_owned(), words.next()?.parse::<f64>().ok()?);
        Some(Peer {
            name,
            per_request: Duration::from_secs_f64(micros / 1e6),
            costs: words.map(|cost| cost.parse().ok()).collect(),
        })
    };
    String::from_utf8(printed).ok()?.lines().map(peer).collect()
}
