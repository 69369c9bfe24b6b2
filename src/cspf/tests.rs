//! What a graph keeps never changes an answer, and spares most searches.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::search::searches_so_far;
use super::{Graph, TeGraph};
use crate::model::{
    Bandwidth, Constraints, Direction, Interface, InterfaceName, Metric, Micros, MplsLabel, Route,
    RouterId, Sid, SidKind, Srlg, Tags, Te, TeLink,
};

const NODES: u32 = 40;
const BOUNDARY: u32 = 5;

type Links = Vec<([RouterId; 2], TeLink)>;

fn router(number: u32) -> RouterId {
    IpAddr::from(Ipv4Addr::from_bits(number)).into()
}

fn interface(id: u32) -> Interface {
    InterfaceName::Unnumbered { router: Ipv4Addr::LOCALHOST, id }.into()
}

/// Every link has a bandwidth of its own, and the metrics are so few that most paths have ties.
fn random_links(random: &mut ChaCha8Rng) -> Links {
    let mut links = Vec::new();
    for link in 0..3 * NODES {
        let from = link % NODES;
        let to = (from + random.random_range(1..NODES)) % NODES;
        let tags = Arc::new(Tags { colors: Vec::new(), srlgs: vec![Srlg(link % 10)] });
        for (ends, local) in [([from, to], 2 * link), ([to, from], 2 * link + 1)] {
            let te = Te {
                metric: random.random_range(0..3),
                igp_metric: 1,
                delay: Micros::ZERO,
                bandwidth: Bandwidth(random.random_range(0..1_000)),
                tags: Some(Arc::clone(&tags)),
            };
            let link = TeLink {
                local: interface(local),
                remote: interface(local ^ 1),
                te,
                lan: None,
                is_only_link: false,
                leaves_overloaded_router: false,
                adj_sid: Sid {
                    label: MplsLabel::LOWEST,
                    kind: SidKind::Adjacency,
                    is_made_up: true,
                },
            };
            links.push((ends.map(router), link));
        }
    }
    links
}

fn te_graph(links: &Links) -> TeGraph {
    let graph = Graph::new((0..NODES).map(router).collect(), links.iter().cloned());
    TeGraph::new(graph, (0..BOUNDARY).map(router).collect())
}

fn boundary_paths(graph: &TeGraph, constraints: &Constraints) -> Vec<Route> {
    let list = graph.pruned(Metric::Te, constraints, &[]).boundary_paths();
    list.routes().cloned().collect()
}

/// The same paths by Dijkstra's algorithm, which neither keeps nor estimates anything.
fn searched_afresh(links: &Links, constraints: &Constraints) -> Vec<Route> {
    let graph = Graph::new((0..NODES).map(router).collect(), links.iter().cloned());
    let (graph, boundary) =
        (TeGraph::new(graph, Vec::new()), Vec::from_iter((0..BOUNDARY).map(router)));
    let pruned = graph.pruned(Metric::Te, constraints, &[]);
    let paths = boundary.iter().flat_map(|&it| pruned.paths_at(it, Direction::Forward, &boundary));
    paths.map(|path| path.to_route()).collect()
}

fn at_least(bandwidth: u64) -> Constraints {
    Constraints { bandwidth: Bandwidth(bandwidth), ..Constraints::default() }
}

#[test]
fn kept_paths_equal_new_ones_through_any_requests_and_reservations() {
    for seed in 0..5 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut links = random_links(random);
        let mut graph = te_graph(&links);
        for step in 0..150 {
            let mut constraints = at_least(random.random_range(0..700));
            constraints.bidirectional = random.random_bool(0.2);
            constraints.exclude_srlgs.extend(random.random_bool(0.3).then_some(Srlg(step % 10)));
            assert_eq!(boundary_paths(&graph, &constraints), searched_afresh(&links, &constraints));
            for _ in 0..step % 4 {
                let ([from, _], link) = &mut links[random.random_range(0..6 * NODES as usize)];
                let most = if step % 50 == 49 { 1_000 } else { link.te.bandwidth.0 };
                link.te.bandwidth = Bandwidth(random.random_range(0..=most));
                graph.set_bandwidth(*from, link.remote, link.te.bandwidth);
            }
        }
    }
}

#[test]
fn searches_are_as_many_as_the_different_paths_and_not_as_the_requests() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let graph = te_graph(&random_links(random));
    let (before, mut different) = (searches_so_far(), rustc_hash::FxHashSet::default());
    for _ in 0..2_000 {
        different.extend(boundary_paths(&graph, &at_least(random.random_range(0..1_000))));
    }
    let searches = searches_so_far() - before;
    assert!(searches <= 3 * different.len(), "{searches} for {} paths", different.len());
}

#[test]
fn an_exclusion_repeats_only_the_searches_whose_paths_it_breaks() {
    let links = random_links(&mut ChaCha8Rng::seed_from_u64(2));
    let graph = te_graph(&links);
    let paths = boundary_paths(&graph, &at_least(100));
    let excluded = paths[0].interfaces().next().unwrap();
    let name = |it: &([RouterId; 2], TeLink)| (it.1.remote == excluded).then_some(it.1.local);
    let ends = [excluded, links.iter().find_map(name).unwrap()];
    let broken = paths.iter().filter(|path| path.interfaces().any(|it| ends.contains(&it))).count();
    let constraints = Constraints { exclude_interfaces: vec![excluded], ..at_least(100) };
    let before = searches_so_far();
    boundary_paths(&graph, &constraints);
    assert_eq!(searches_so_far() - before, broken);
}
