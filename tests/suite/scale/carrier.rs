//! An ordinary carrier's network. The tests use it small, and the benchmarks with 1,000 routers.

use std::collections::BTreeSet;

use rand::{Rng, RngExt};
use serde_json::{Value, json};

const EDGE_ROUTERS: usize = 40;

/// A backbone of two ABRs in each city, and an area of 50 routers for each city. Each link is in
/// one SRLG, which it shares with about six others anywhere in the network.
pub fn carrier(cities: usize, random: &mut impl Rng) -> Value {
    let places: Vec<(f64, f64)> = (0..cities).map(|_| (random.random(), random.random())).collect();
    let distance = |a: usize, b: usize| {
        2 + (500.0 * (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1)) as u64
    };
    let mut link = |from: &str, to: &str, metric: u64, bandwidth: &str| {
        let srlg = random.random_range(1..=15 * cities);
        json!({"from": from, "to": to, "metric": metric, "bandwidth": bandwidth, "srlgs": [srlg]})
    };
    let (mut trunks, mut backbone, mut abrs, mut domains) =
        (BTreeSet::new(), Vec::new(), Vec::new(), Vec::new());
    for city in 0..cities {
        let mut others: Vec<_> = (0..cities).filter(|&it| it != city).collect();
        others.sort_by_key(|&other| distance(city, other));
        // A trunk to an earlier city keeps the backbone in one piece.
        let neighbours = others.iter().take(3).chain(others.iter().find(|&&it| it < city));
        trunks.extend(neighbours.map(|&other| (city.min(other), city.max(other))));
        let own = ["a", "b"].map(|side| format!("c{city}{side}"));
        let inner: Vec<_> = (0..8).map(|at| format!("g{city}x{at}")).collect();
        let edge: Vec<_> = (0..EDGE_ROUTERS).map(|at| format!("e{city}x{at}")).collect();
        let mut links = Vec::new();
        for router in &inner {
            links.extend(own.iter().map(|abr| link(router, abr, 10, "100G")));
        }
        for (at, router) in edge.iter().enumerate() {
            links.extend([0, 1].map(|side| link(router, &inner[at % 4 * 2 + side], 10, "10G")));
        }
        backbone.push(link(&own[0], &own[1], 1, "400G"));
        let nodes = [&own[..], &inner, &edge].concat();
        domains.push(json!({"id": format!("area{}", city + 1), "nodes": nodes, "links": links}));
        abrs.extend(own);
    }
    for (a, b) in trunks {
        backbone.extend(["a", "b"].map(|side| {
            link(&format!("c{a}{side}"), &format!("c{b}{side}"), distance(a, b), "400G")
        }));
    }
    domains.insert(0, json!({"id": "area0", "nodes": abrs, "links": backbone}));
    json!({"domains": domains})
}

/// Requests between its edge routers.
pub fn demands(cities: usize, count: usize, random: &mut impl Rng) -> Value {
    let name = |index: usize| format!("e{}x{}", index / EDGE_ROUTERS, index % EDGE_ROUTERS);
    let demand = |_| {
        let ends = rand::seq::index::sample(random, cities * EDGE_ROUTERS, 2);
        json!({"from": name(ends.index(0)), "to": name(ends.index(1)), "bandwidth": "100M"})
    };
    (0..count).map(demand).collect()
}
