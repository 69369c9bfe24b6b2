//! What the reader makes of good files. tests/suite/input has the errors, through the binary.

use std::collections::{BTreeSet, HashSet};
use std::net::{IpAddr, Ipv4Addr};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::input::write_topology;
use crate::model::{
    Advertise, ArcId, Bandwidth, Confidentiality, DataStructure, Health, Latency, LinkId, Micros,
    MplsLabel, PceId, Position, Procedure, Speaker, Support, Te,
};

const EVERY_KEY: &str = include_str!("../../../tests/data/version-1/topology.yaml");

/// The keys that came after the first release.
const ROUTER_KEYS: &str = "
domains:
  - id: X
    srgb: [20000, 20999]
    nodes:
      - {id: A, router_id: '2001:db8::', sid: 1, overload: true}
      - {id: B, sid: 2, srgb: 30000}
      - C
      - '2001:db8::4'
    links:
      - {from: A, to: B, to_address: '2001:db8:1::2', adj_sid: 15000, reverse: {adj_sid: 15001}}
    lans:
      - id: office
        delay: 1ms
        members:
          - {node: A, metric: 10, bandwidth: 1G, address: 192.0.2.1, adj_sid: {C: 15002}}
          - {node: B, metric: 20, igp_metric: 7, colors: [gold], srlgs: [4]}
          - {node: C, adj_sid: {A: 15003}}
      - {id: A-B, members: {C: 3, '2001:db8::4': 5}}
      - {id: lab, metric: 9, members: [C, B]}
";

/// `A` states the address that it would be assigned, and `B` takes that of `C`, which gets a spare.
const USUAL_ADDRESSES: &str =
    "domains: [{id: X, nodes: [{id: A, router_id: 10.1.0.1}, {id: B, router_id: 10.1.0.3}, C]}]";

fn load(text: &str) -> Topology {
    read_topology(text.as_bytes(), "net.yaml").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The network in full, for comparing two.
fn dump(text: &str) -> String {
    format!("{:?}", load(text).network)
}

fn node_names(text: &str) -> Vec<String> {
    load(text).network.nodes.iter().map(|node| node.name.to_string()).collect()
}

fn link_names(text: &str) -> Vec<String> {
    let network = load(text).network;
    (0..network.links.len()).map(|link| network.link_name(LinkId::new(link)).into()).collect()
}

fn addresses(network: &Network) -> Vec<IpAddr> {
    let routers = network.nodes.iter().map(|node| node.router_id);
    let interfaces = network.links.iter().flat_map(|link| link.addresses);
    let pces = network.pces.iter().chain([&network.parent]).map(|pce| pce.address);
    routers.chain(interfaces).chain(pces).chain([network.pcc_address]).collect()
}

#[test]
fn every_key_of_a_link_reaches_the_model() {
    let Topology { network, names, .. } = load(EVERY_KEY);
    let link = |name| network.link(names.link(&network, name).unwrap());
    let brief = |te: &Te| {
        let colors: Vec<_> = te.colors().iter().map(|it| &network.colors[it.index()]).collect();
        let Te { metric, igp_metric, bandwidth, delay, .. } = te;
        format!("{metric} {igp_metric} {bandwidth} {delay} {colors:?} {:?}", te.srlgs())
    };
    assert_eq!(brief(&link("S-A").forward), r#"5 6 10G 2ms ["gold"] [Srlg(7)]"#);
    assert_eq!(brief(&link("S-B").forward), r#"10 7 100G 1ms ["plain"] [Srlg(1)]"#);
    assert_eq!(link("S-B").reverse.as_ref(), Some(&link("S-B").forward));
    assert_eq!(brief(link("peering-1").reverse.as_ref().unwrap()), "11 12 1G 13us [] [Srlg(14)]");
    assert_eq!(link("D-T").forward.bandwidth, Bandwidth::UNLIMITED);
    assert_eq!((&link("B-C").reverse, link("B-C").domain), (&None, None));
    assert_eq!(link("C-D").addresses.map(|it| it.to_string()), ["198.51.100.1", "198.51.100.2"]);
    let scaled = network.te(ArcId::forward(names.link(&network, "C-D").unwrap())).unwrap();
    assert_eq!(brief(&scaled), r#"20 14 100G 1ms ["gold", "premium"] [Srlg(1)]"#);
}

#[test]
fn every_key_of_a_domain_and_a_pce_reaches_the_model() {
    let Topology { network, names, requests, .. } = load(EVERY_KEY);
    let b = names.node(&network, "192.0.2.3").unwrap();
    assert_eq!(network.node(b).position, Some(Position { lat: 48.9, lon: -2.4 }));
    assert_eq!(network.domains[0].exclude_boundary, [b]);
    assert_eq!((network.domains[2].asn, network.domains[2].area), (Some(65002), Some(1)));
    assert!(network.domains[3].per_domain_only);
    let Timing { latency, processing, timeout, .. } = network.timing;
    assert_eq!(latency, Latency::Fixed(Micros(2_000)));
    assert_eq!([processing.0, timeout.0], [3_000, 4_000_000]);
    assert_eq!((&*network.parent.name, network.parent.processing), ("Root", Some(Micros(6_000))));

    let [west, both, lab] = &network.pces[..] else { panic!("{:?}", network.pces) };
    assert_eq!([&west.name, &both.name, &lab.name], ["PCE-west", "PCE2", "PCE-lab"]);
    assert_eq!(network.domains.iter().map(|it| it.pce.0).collect::<Vec<_>>(), [0, 1, 1, 2]);
    assert_eq!(both.support(Procedure::Hpce), Support::Unrecognized);
    assert_eq!(both.data_structures.allowed, [DataStructure::VSPT, DataStructure::PARETO_VSPT]);
    assert_eq!(both.data_structures.advertise, Advertise::Only(vec![DataStructure::VSPT]));
    assert_eq!((lab.health, lab.confidential), (Health::Silent, Confidentiality::PathKey));
    assert_eq!(lab.sessions, [PceId(0)]);
    assert_eq!(lab.refuses, [Speaker::Pce(PceId(1)), Speaker::Parent]);
    let first = EVERY_KEY.lines().position(|line| line == "requests:").unwrap() + 2;
    assert!(requests.iter().map(|listed| listed.line).eq(first..first + 9));
}

#[test]
fn the_igp_metric_follows_the_metric_of_its_own_direction() {
    let text = "domains: [{id: X, nodes: [A, B], links: [{from: A, to: B, metric: 4, reverse: {metric: 9}}]}]";
    let link = &load(text).network.links[0];
    assert_eq!((link.forward.igp_metric, link.reverse.as_ref().unwrap().igp_metric), (4, 9));
}

#[test]
fn names_are_kept_as_typed() {
    let names = ["NO", "010", "8", "10", "1e3", "1000", "1.50", "0x10", "+5", "null", "~", "True"];
    let list = names.join(", ");
    let yaml = format!(
        "domains: [{{id: 1.0, nodes: [{list}, {{id: 2.0}}], links: [{{from: ~, to: 1e3}}]}}]\n\
         requests: [{{from: null, to: [0x10, 1.50], domains: 1.0}}]"
    );
    assert_eq!(node_names(&yaml), [&names[..], &["2.0"]].concat());
    assert_eq!(link_names(&yaml), ["~-1e3"]);
    let spec = &load(&yaml).requests[0].spec;
    assert_eq!([&spec.from[..], &spec.to, &spec.domains].concat(), ["null", "0x10", "1.50", "1.0"]);

    let json =
        r#"{"domains": [{"id": 1, "nodes": [1e3, 1000, 1.50, true, "a\u00e9\"", {"id": -0}]}]}"#;
    assert_eq!(node_names(json), ["1e3", "1000", "1.50", "true", "aé\"", "-0"]);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "domains:\n- id: X\n  nodes: [Köln, B]\n  links:\n  \
                 - {from: Köln, to: B, metric: 4, igp_metric: 2, bandwidth: 1G}\n  \
                 - {from: Köln, to: B, metric: 5, igp_metric: 2, bandwidth: 1G}\n";
    let merged = "domains:\n- id: X\n  nodes: [&k Köln, B]\n  links:\n  \
                  - &l {from: *k, to: B, metric: 4, igp_metric: 2, bandwidth: 1G}\n  \
                  - {<<: [{igp_metric: 2, bandwidth: 1e9}, {igp_metric: 3}, *l], metric: 5}\n";
    let json = serde_json::json!({"$schema": "x", "links": null, "domains": [{
        "id": "X", "nodes": ["Köln", "B"], "links": [
            {"from": "Köln", "to": "B", "metric": 4.0, "igp_metric": "2", "bandwidth": 1e9},
            {"from": "Köln", "to": "B", "metric": 5, "igp_metric": 2, "bandwidth": "1G", "id": null},
        ]
    }]});
    for saved in [
        merged.to_owned(),
        format!("{json:#}"),
        format!("{json} # JSON with a comment is YAML"),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        clean.replace("from: Köln", "from: Ko\u{308}ln"),
        format!("%YAML 1.2\n---\n{clean}...\n"),
        format!("---\n{clean}links:\npces: ~\n---\n"),
        clean.replace("metric: 4", "Metric: 4.0").replace("igp_metric", "IGP-Metric"),
        clean.replace("1G", "'1000 Mbit/s'").replace("id: X", "id: !!str \"\\x58\""),
    ] {
        assert_eq!(dump(&saved), dump(clean), "{saved}");
    }
}

#[test]
fn an_abr_is_one_node_however_its_accents_are_spelt() {
    let text = "domains: [{id: X, nodes: [Köln]}, {id: Y, nodes: [Ko\u{308}ln]}]";
    assert_eq!(node_names(text), ["Köln"]);
}

#[test]
fn derived_link_names_never_clash() {
    let with_links = |links: &str| {
        link_names(&format!("domains: [{{id: X, nodes: [A, B, C, A-B, B-C], links: [{links}]}}]"))
    };
    let (ab, ba) = ("{from: A, to: B}", "{from: B, to: A}");
    assert_eq!(with_links(&format!("{ab}, {ba}, {ab}")), ["A-B", "B-A", "A-B#2"]);
    assert_eq!(with_links(&format!("{ab}, {{id: A-B, from: A, to: C}}")), ["A-B#2", "A-B"]);
    assert_eq!(with_links("{from: A-B, to: C}, {from: A, to: B-C}"), ["A-B-C", "A-B-C#2"]);
    let area = |id| format!("{{id: {id}, nodes: [A, B], links: [{ab}]}}");
    assert_eq!(link_names(&format!("domains: [{}, {}]", area("X"), area("Y"))), ["A-B", "A-B#2"]);
}

#[test]
fn assigned_addresses_avoid_the_given_ones() {
    let with_nodes = |nodes: &str| {
        load(&format!("domains: [{{id: X, nodes: [A, B{nodes}], links: [{{from: A, to: B}}]}}]"))
    };
    // Give away every address that would otherwise be assigned, and the first spare one.
    let mut given = addresses(&with_nodes("").network);
    given.push(Ipv4Addr::new(100, 64, 0, 1).into());
    let nodes: String =
        given.iter().map(|it| format!(", {{id: n{it}, router_id: {it}}}")).collect();
    let all = addresses(&with_nodes(&nodes).network);
    assert_eq!(all[2..2 + given.len()], given);
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), all.len());

    let named = with_nodes(", 10.1.0.1").network;
    assert_eq!(named.nodes[2].router_id, Ipv4Addr::new(10, 1, 0, 1));
    assert_ne!(named.nodes[0].router_id, named.nodes[2].router_id);
}

#[test]
fn addresses_stay_distinct_when_domains_outgrow_their_blocks() {
    let domain = |id, size| {
        let nodes: Vec<_> = (0..size).map(|node| format!("{id}.{node}")).collect();
        serde_json::json!({"id": id, "nodes": nodes})
    };
    let domains: Vec<_> = (0..300).map(|id| domain(id, if id == 0 { 66_000 } else { 2 })).collect();
    let all = addresses(&load(&serde_json::json!({"domains": domains}).to_string()).network);
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), all.len());
}

#[test]
fn a_domain_may_be_called_parent() {
    let network = load("domains: [{id: parent, nodes: [A]}]").network;
    assert_eq!([&network.pces[0].name, &network.parent.name], ["PCE-parent#2", "PCE-parent"]);
}

#[test]
fn a_lan_is_a_mesh_with_the_attributes_of_the_member_that_sends() {
    let Topology { network, names, .. } = load(ROUTER_KEYS);
    assert_eq!(link_names(ROUTER_KEYS), ["A-B#2", "office", "office", "office", "A-B", "lab"]);
    assert_eq!(network.whole_link(names.link(&network, "office").unwrap()).count(), 3);
    let crossing = |lan: usize, from, to| {
        let arc = network.lans[lan].arc(from, to);
        let Te { metric, igp_metric, bandwidth, delay, .. } = network.te(arc).unwrap();
        let (address, label) = (network.interface(arc), network.adj_sid(arc).map(|it| it.0));
        format!("{metric} {igp_metric} {bandwidth} {delay} {address} {label:?}")
    };
    assert_eq!(crossing(0, 0, 1), "10 10 1G 1ms 10.128.0.6 None");
    assert_eq!(crossing(0, 0, 2), "10 10 1G 1ms 10.128.0.7 Some(15002)");
    assert_eq!(crossing(0, 1, 2), "20 7 unlimited 1ms 10.128.0.7 None");
    assert_eq!(crossing(0, 2, 0), "1 1 unlimited 1ms 192.0.2.1 Some(15003)");
    assert_eq!(crossing(1, 1, 0), "5 5 unlimited 0 10.128.0.8 None");
    assert_eq!(crossing(2, 0, 1), "9 9 unlimited 0 10.128.0.11 None");
}

#[test]
fn ipv6_and_segment_routing_reach_the_model() {
    let Topology { network, names, .. } = load(ROUTER_KEYS);
    let [a, b, c] = ["2001:DB8:0::", "B", "C"].map(|it| names.node(&network, it).unwrap());
    assert_eq!(network.nodes[3].router_id.to_string(), "2001:db8::4");
    assert_eq!([a, b].map(|it| network.node(it).overload), [true, false]);
    assert_eq!([a, b, c].map(|it| network.sr(it, DomainId(0)).sid), [Some(1), Some(2), None]);
    let label = |node, index| network.srgb(node, DomainId(0)).label(index).map(|it| it.0);
    assert_eq!([label(a, 999), label(a, 1000), label(b, 1000)], [Some(20999), None, Some(31000)]);
    assert_eq!(network.links[0].adj_sids, [Some(MplsLabel(15000)), Some(MplsLabel(15001))]);
    assert_eq!(network.links[0].addresses[1].to_string(), "2001:db8:1::2");
    assert_eq!(load(EVERY_KEY).network.srgb(NodeId(0), DomainId(0)).first, MplsLabel(16000));
}

#[test]
fn a_written_topology_reads_back_whole() {
    for text in [EVERY_KEY, ROUTER_KEYS, USUAL_ADDRESSES] {
        let original = load(text);
        let write = |syntax| write_topology(&original.network, &original.requests, &[], syntax);
        serde_json::from_str::<serde_json::Value>(&write(Syntax::Json)).unwrap();
        assert_reads_back(&original, &write(Syntax::Json));
        assert_reads_back(&original, &write(Syntax::Yaml));
    }
}

fn assert_reads_back(original: &Topology, written: &str) {
    let again = load(written);
    // A supported procedure need not be listed.
    let settled = |topology: &Topology| {
        let mut network = topology.network.clone();
        for pce in network.pces.iter_mut().chain([&mut network.parent]) {
            pce.procedures.retain(|&(_, support)| support != Support::Supported);
        }
        let stated = std::mem::take(&mut network.stated_addresses);
        let stated = BTreeSet::from_iter(stated.iter());
        let specs: Vec<_> = topology.requests.iter().map(|listed| &listed.spec).collect();
        format!("{network:#?} {stated:?} {specs:#?}")
    };
    assert_eq!(original.network.colors, again.network.colors);
    assert_eq!(settled(&again), settled(original), "{written}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_name_survives_writing(name in prop_oneof![".{1,6}", "[-a #:,'\"\\\\\\[{&*!|>%@`~<\n\t\u{85}\u{2028}\u{feff}]{1,4}"]) {
        let json = serde_json::json!({
            "name": name,
            "domains": [{
                "id": name,
                "color_map": {format!("{name} asked"): name},
                "nodes": [name, "the other"],
                "links": [{"id": name, "from": name, "to": "the other", "colors": [name]}],
            }],
        }).to_string();
        let written = write_topology(&load(&json).network, &[], &[], Syntax::Yaml);
        prop_assert_eq!(dump(&written), dump(&json));
    }
}
