//! One process for a whole network, as routers and their operators meet it.

use nix::sys::signal::Signal;

use super::router::{REQUEST, Router, S, T, bound, object, request};
use super::{FILE, Serving, TOPOLOGY, captured, split, start_all};
use crate::support::{Scratch, run};

/// Through `transit` it costs 8, and over the direct link 26.
fn honours_what_a_router_asks(pce: &Serving) {
    let mut router = Router::open(pce);
    let without_gold = object(9, &[0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 7, 7, 0, 0]);
    let cases = [
        (Vec::new(), Some(8.0)),
        (object(5, &250e6_f32.to_be_bytes()), Some(26.0)),
        (without_gold, Some(26.0)),
        (bound(3, 4.0), Some(26.0)),
        (bound(2, 7.0), None),
        // An XRO of the router B1, and one of SRLG 7.
        (object(17, &[0, 0, 0, 0, 1, 8, 10, 3, 0, 1, 32, 1]), Some(26.0)),
        (object(17, &[0, 0, 0, 0, 34, 8, 0, 0, 0, 7, 0, 2]), Some(26.0)),
        // The hop count as the metric.
        (object(6, &[0, 0, 2, 3, 0, 0, 0, 0]), Some(4.0)),
        // A bound on the IGP metric, which is not the one to minimise.
        (bound(1, 7.0), None),
    ];
    for (id, (more, cost)) in (1..).zip(cases) {
        let reply = router.ask(&request(id, S, T, &more));
        assert_eq!((reply.cost(), reply.id()), (cost, id), "{reply:?}");
        assert!(reply.objects.iter().all(|&(class, _)| class < 248), "{reply:?}");
    }
    for (from, to, bit) in [(S, [203, 0, 113, 9], 2), ([203, 0, 113, 9], T, 4)] {
        let reply = router.ask(&request(20, from, to, &[]));
        assert_eq!(reply.body(3).unwrap()[4..], [0, 1, 0, 4, 0, 0, 0, bit]);
    }
}

#[test]
fn a_router_gets_what_it_asks_for_from_one_process_and_from_several() {
    let scratch = Scratch::new();
    let files = split(&scratch, TOPOLOGY);
    for flags in ["--sequence all", "--algo brpc --sequence all", "--algo fspc", "--algo hpce"] {
        honours_what_a_router_asks(&Serving::whole(FILE, flags));
        honours_what_a_router_asks(&start_all(&files, flags)[0]);
    }
}

#[test]
fn a_router_can_name_nodes_to_pass_and_ask_many_things_at_once() {
    let pce = Serving::whole(FILE, "--sequence all");
    let mut router = Router::open(&pce);
    let by_a2 = object(10, &[0x81, 8, 10, 2, 0, 2, 32, 0]);
    assert_eq!(router.ask(&request(1, S, T, &by_a2)).cost(), Some(26.0));
    // A state report gets no error, so the next message is a reply.
    router.send(10, &[object(32, &[0; 4]), object(7, &[])].concat());
    router.send(REQUEST, &Vec::from_iter((1..=200).flat_map(|id| request(id, S, T, &[]))));
    let mut ids: Vec<_> = (0..200).map(|_| router.receive().unwrap().id()).collect();
    ids.sort_unstable();
    assert_eq!(ids, Vec::from_iter(1..=200));
    let without_end_points = router.ask(&object(2, &[0, 0, 0, 0, 0, 0, 0, 1]));
    assert_eq!(without_end_points.body(13).unwrap()[2..], [6, 3]);
}

#[test]
fn what_the_pce_cannot_heed_is_refused_and_never_ignored() {
    let pce = Serving::whole(FILE, "--sequence all");
    let mut router = Router::open(&pce);
    let svec = object(11, &[0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2]);
    // Two links join C2 to T.
    let c2 = [10, 4, 0, 2];
    let pair =
        |more: &[u8], to| [&svec, more, &request(1, c2, T, &[]), &request(2, c2, to, &[])].concat();
    // The RP object has the N flag, and END-POINTS is of type 3.
    let tree = |leaf_type, more: &[u8]| {
        let leaves = [[4, 0x32, 0, 16], [0, 0, 0, leaf_type], S, T].concat();
        [&object(2, &[0, 0, 0x10, 0, 0, 0, 0, 1]), &leaves, more].concat()
    };
    for served in [pair(&[], T), tree(1, &[])] {
        assert!(router.ask(&served).cost().is_some());
    }
    for (asked, words) in [
        (request(1, S, T, &object(10, &[34, 8, 0, 0, 0, 7, 0, 0])), "kind of inclusion"),
        (tree(2, &[]), "type of leaves"),
        (tree(1, &object(31, &[1, 8, 10, 2, 0, 2, 32, 0])), "branch nodes"),
    ] {
        assert_eq!(router.ask(&asked).cost(), None, "{words}");
        pce.says(words);
    }
    let unknown_object = router.ask(&pair(&object(99, &[]), T));
    assert_eq!(unknown_object.body(13).unwrap()[2..], [3, 1]);
}

#[test]
fn a_router_gets_labels_within_the_depth_of_its_open() {
    let pce = Serving::whole(FILE, "");
    // RP with the path setup type of segment routing, and END-POINTS from S to A1.
    let rp = object(2, &[0, 0, 0, 0, 0, 0, 0, 1, 0, 28, 0, 4, 0, 0, 0, 1]);
    let asked = [rp, object(4, &[S, [10, 2, 0, 1]].concat())].concat();
    for (msd, labels) in [(2, Some(vec![16_003, 16_004])), (1, None)] {
        let capability = [0, 34, 0, 16, 0, 0, 0, 1, 1, 0, 0, 0, 0, 26, 0, 4, 0, 0, 0, msd];
        let reply = Router::open_with(&pce, &capability).ask(&asked);
        let label = |hop: &[u8]| u32::from_be_bytes(hop[4..].try_into().unwrap()) >> 12;
        assert_eq!(reply.body(7).map(|ero| Vec::from_iter(ero.chunks(8).map(label))), labels);
        assert_eq!(reply.body(2).unwrap()[8..], [0, 28, 0, 4, 0, 0, 0, 1]);
    }
}

#[test]
fn server_and_client_print_what_compute_does() {
    let pce = Serving::whole(FILE, "--algo fspc --format json");
    let simulated = run("compute - --algo fspc --from S --to T --format json", TOPOLOGY);
    let asked = pce.ask(TOPOLOGY, "--from S --to T").json();
    assert_eq!((&asked["algo"], &asked["paths"]), (&"fspc".into(), &simulated.json()["paths"]));
    assert_eq!(pce.stdout.recv().unwrap(), simulated.stdout.trim_end());

    assert!(pce.ask(TOPOLOGY, "--algo flat").stderr.contains("serve --algo flat"));
    assert!(pce.ask(TOPOLOGY, "--down west").stderr.contains("cannot be used with"));
    let other = TOPOLOGY.replace("{from: B2, to: C1,", "{from: B2, to: C1, to_address: 192.0.2.1,");
    let mismatched = pce.ask(&other, "--from S --to T");
    assert!(mismatched.code == 2 && mismatched.stderr.contains("same network?"), "{mismatched:?}");
}

#[test]
fn sighup_reloads_a_good_file_and_sigterm_closes_the_sessions() {
    let scratch = Scratch::new();
    let (file, pcap) = (scratch.write("net.yaml", TOPOLOGY), scratch.path("out.pcap"));
    let mut pce = Serving::whole(&file, &format!("--pcap {pcap}"));
    let mut router = Router::open(&pce);
    let mut cost_with = |text: &str, words| {
        scratch.write("net.yaml", text);
        pce.signal(Signal::SIGHUP);
        pce.says(words);
        router.ask(&request(1, S, T, &[])).cost()
    };
    assert_eq!(cost_with(&TOPOLOGY.replace("metric: 20", "metric: 30"), "reloaded"), Some(36.0));
    assert_eq!(cost_with("domains: 7", "kept the old"), Some(36.0));
    pce.signal(Signal::SIGTERM);
    assert_eq!(router.receive().unwrap().body(15).unwrap()[3], 1);
    assert!(router.receive().is_none());
    drop(router);
    assert_eq!(pce.child.wait().unwrap().code(), Some(0));
    let mut kinds: Vec<_> = captured(&pcap).iter().map(|it| it["type"].to_string()).collect();
    kinds.retain(|kind| !kind.contains("Keepalive"));
    assert_eq!(kinds.join(" ").replace('"', ""), "Open Open PCReq PCRep PCReq PCRep Close");
}

#[test]
fn only_allowed_peers_get_a_session() {
    // This is refused before any socket is made.
    let open_to_all = run("serve - --listen 0.0.0.0:0", TOPOLOGY);
    assert!(open_to_all.code == 2 && open_to_all.stderr.contains("--allow"), "{open_to_all:?}");
    let strict = Serving::whole(FILE, "--allow 127.0.0.2/31");
    assert!(Router::connect(&strict).receive().is_none());
    strict.says("refused 127.0.0.1");
    Router::open(&Serving::whole(FILE, "--allow 127.0.0.2/31 --allow 127.0.0.1"));
}

#[test]
fn a_key_is_expanded_for_a_peer_that_may_ask_and_for_no_other() {
    let scratch = Scratch::new();
    let flags = "--from S --to T --algo hpce --expand-keys";
    let refusing =
        TOPOLOGY.replace("confidential: path-key", "confidential: path-key, refuses: [PCC]");
    let loose = TOPOLOGY.replace("path-key", "loose");
    for (topology, may_ask) in [(TOPOLOGY, true), (&loose, true), (&refusing, false)] {
        let whole = Serving::whole(&scratch.write("net.yaml", topology), "");
        let run = whole.ask(topology, flags);
        assert_eq!(run.stdout.contains("secret"), may_ask, "{run:?}");
        assert_eq!(run.stdout.contains("path-key-expansion-failed"), !may_ask, "{run:?}");
    }
    let pces = start_all(&split(&scratch, TOPOLOGY), "");
    assert!(pces[2].ask(TOPOLOGY, flags).stdout.contains("secret"));
    assert!(pces[0].ask(TOPOLOGY, flags).stdout.contains("path-key-expansion-failed"));
}
