//! Running PCEs on a topology that says what real routers can do.

use super::router::{Received, Router, object, request};
use super::{Serving, split, start_all};
use crate::support::Scratch;

const TOPOLOGY: &str = include_str!("../../data/real-routers.yaml");
const FILE: &str = "tests/data/real-routers.yaml";

fn host(last: u8) -> [u8; 4] {
    [192, 0, 2, last]
}

fn ipv4_hop(address: [u8; 4]) -> Vec<u8> {
    [&[1, 8], &address[..], &[32, 0]].concat()
}

fn ero(reply: &Received) -> &[u8] {
    reply.body(7).unwrap_or_else(|| panic!("{reply:?}"))
}

#[test]
fn a_router_is_sent_router_ids_in_place_of_made_up_addresses() {
    let pce = Serving::whole(FILE, "");
    let reply = Router::open(&pce).ask(&request(1, host(4), [203, 0, 113, 7], &[]));
    assert_eq!(ero(&reply), [4, 6, 7].map(host).map(ipv4_hop).concat());
    assert_eq!(pce.ask(TOPOLOGY, "--from W --to T").json()["paths"][0]["links"][0], "W-Y");
}

#[test]
fn a_router_is_excluded_by_any_of_its_addresses() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", &TOPOLOGY.replace("sr: false", "addresses: 203.0.113.2"));
    let xro = object(17, &[0, 0, 0, 0, 1, 8, 203, 0, 113, 2, 32, 1]);
    let reply = Router::open(&Serving::whole(&file, "")).ask(&request(1, host(1), host(5), &xro));
    assert_eq!(reply.cost(), Some(6.0));
}

#[test]
fn a_head_ends_own_msd_holds_though_it_does_not_say_so() {
    let scratch = Scratch::new();
    let (whole, several) = (Serving::whole(FILE, ""), start_all(&split(&scratch, TOPOLOGY), ""));
    let with_labels = |pce, from| {
        let rp = object(2, &[0, 0, 0, 0, 0, 0, 0, 1, 0, 28, 0, 4, 0, 0, 0, 1]);
        Router::open(pce).ask(&[rp, object(4, &[host(from), host(7)].concat())].concat()).cost()
    };
    for pce in [&whole, &several[0]] {
        assert_eq!((with_labels(pce, 4), with_labels(pce, 3)), (Some(5.0), None));
    }
}

#[test]
fn an_unnumbered_interface_is_named_by_its_own_index_by_one_process_and_by_several() {
    let unnumbered = TOPOLOGY.replace(
        "{from: W, to: Y,",
        "{from: W, to: Y, from_address: 0.0.0.9, to_address: 0.0.0.22,",
    );
    let scratch = Scratch::new();
    let several = start_all(&split(&scratch, &unnumbered), "");
    for pce in [&Serving::whole(&scratch.write("net.yaml", &unnumbered), ""), &several[0]] {
        let reply = Router::open(pce).ask(&request(1, host(4), host(7), &[]));
        let at_y = vec![4, 12, 0, 0, 192, 0, 2, 6, 0, 0, 0, 22];
        assert_eq!(ero(&reply), [ipv4_hop(host(4)), at_y, ipv4_hop(host(7))].concat());
    }
}

#[test]
fn separate_pces_give_the_same_labels_from_their_own_parts() {
    let scratch = Scratch::new();
    let files = split(&scratch, TOPOLOGY);
    let [inner, outer] = [0, 1].map(|at| std::fs::read_to_string(&files[at]).unwrap());
    assert!(inner.contains("also_in: {inner: 2}") && !inner.contains("igp_metric: 50"), "{inner}");
    assert!(!outer.contains("te_link"), "{outer}");
    let pces = start_all(&files, "");
    for algo in ["brpc", "drpc", "fspc", "hpce"] {
        let answer = pces[0].ask(TOPOLOGY, &format!("--from S --to T --sr --algo {algo}")).json();
        assert_eq!(answer["paths"][0]["labels"].to_string(), "[16004,16006,30007]", "{algo}");
    }
}

#[test]
fn a_router_gets_no_path_where_no_real_address_names_a_hop() {
    let scratch = Scratch::new();
    let parallel =
        TOPOLOGY.replace("- {from: Y, to: T}", "- {from: Y, to: T}\n      - {from: Y, to: T}");
    let nameless = TOPOLOGY.replace("{id: Y, router_id: 192.0.2.6,", "{id: Y,");
    let hidden = format!("{TOPOLOGY}pces: [{{domains: [outer], confidential: path-key}}]");
    for topology in [parallel, nameless, hidden] {
        let pce = Serving::whole(&scratch.write("net.yaml", &topology), "");
        assert_eq!(Router::open(&pce).ask(&request(1, host(4), host(7), &[])).cost(), None);
        pce.says("a router cannot follow");
        assert_eq!(pce.ask(&topology, "--from W --to T").json()["paths"][0]["cost"], 5);
    }
}

#[test]
fn a_separate_pce_knows_the_made_up_addresses_of_other_domains() {
    let scratch = Scratch::new();
    let pces = start_all(&split(&scratch, TOPOLOGY), "");
    let reply = Router::open(&pces[0]).ask(&request(1, host(4), host(7), &[]));
    assert_eq!(ero(&reply), [4, 6, 7].map(host).map(ipv4_hop).concat());
    assert_eq!(Router::open(&pces[1]).ask(&request(1, host(7), host(1), &[])).cost(), None);
    pces[1].says("a router cannot follow 10.128.");
}
