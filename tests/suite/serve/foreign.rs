//! BRPC with a PCE that knows only RFC 5441, upstream and downstream of pcepath's.

use std::net::TcpListener;

use super::objects::{
    CHAIN, CHAIN_FILE, SR, autonomous_system, end_points, hop, hops, host, iro, metric, optional,
    rp, top_bit,
};
use super::router::{ERROR, KEEPALIVE, OPEN, REPLY, REQUEST, Received, Router, object, request};
use super::{GIVE_UP, Serving, split, start_all};
use crate::support::Scratch;

const VSPT: u8 = 0x40;

fn sequence() -> Vec<u8> {
    iro(&[64_501, 64_502, 64_503].map(autonomous_system))
}

/// The first hop and the cost of each branch.
fn branches(reply: &Received) -> Vec<(String, f32)> {
    assert_eq!(reply.body(2).unwrap(), [0, 0, 0, VSPT, 0, 0, 0, 1], "{reply:?}");
    let costs = reply
        .bodies(6)
        .filter(|it| it[3] == 2)
        .map(|it| f32::from_be_bytes(it[4..].try_into().unwrap()));
    reply.routes().iter().map(|it| it.split(' ').next().unwrap().to_owned()).zip(costs).collect()
}

/// The PCE of AS1 asks from a source that nobody else knows.
fn asked_from_upstream(flags: u8, more: &[u8]) -> Vec<u8> {
    [&rp(1, VSPT | flags, &[]), &end_points(99, 22), more].concat()
}

#[test]
fn a_foreign_pce_upstream_gets_a_branch_from_each_entry_node() {
    let scratch = Scratch::new();
    let pces = start_all(&split(&scratch, CHAIN)[1..], "");
    let tree = [("192.0.2.11".to_owned(), 6.0), ("192.0.2.14".to_owned(), 32.0)];
    for pce in [&pces[0], &Serving::whole(CHAIN_FILE, "")] {
        let mut upstream = Router::open(pce);
        let reply = upstream.ask(&asked_from_upstream(0, &sequence()));
        assert_eq!(branches(&reply), tree);
        assert_eq!(reply.routes()[0], "192.0.2.11 10.2.1.2 10.2.2.2 10.9.2.2 192.0.2.22");
        let bounded = [sequence(), metric(2, 1, 10.0)].concat();
        assert_eq!(branches(&upstream.ask(&asked_from_upstream(0, &bounded))), tree[..1]);
    }
    // Without an IRO the source may say where the path comes from.
    let from_x1 = [rp(1, VSPT, &[]), end_points(2, 22)].concat();
    assert_eq!(branches(&Router::open(&pces[0]).ask(&from_x1)), tree);
    let last = Router::open(&pces[1]).ask(&asked_from_upstream(0, &[]));
    assert_eq!(branches(&last), [("192.0.2.21".to_owned(), 1.0)]);
}

#[test]
fn policy_holds_toward_a_foreign_pce() {
    let scratch = Scratch::new();
    let ask = |pces: &str, flags| {
        let pce = Serving::whole(&scratch.write("net.yaml", &format!("{CHAIN}pces: [{pces}]")), "");
        Router::open(&pce).ask(&asked_from_upstream(flags, &sequence()))
    };
    for (pces, error) in [
        ("{domains: [AS2], refuses: [PCC]}", (13, 1)),
        ("{domains: [AS3], procedures: {brpc: unsupported}}", (13, 1)),
        ("{domains: [AS2], procedures: {brpc: unrecognized}}", (4, 4)),
        ("{domains: [AS2], confidential: loose}", (5, 2)),
        (
            "{id: theirs, domains: [AS1], address: 127.0.0.1}, {domains: [AS2], refuses: [theirs]}",
            (13, 1),
        ),
    ] {
        assert_eq!(ask(pces, 0).error(), error, "{pces}");
    }
    let hidden = ask("{domains: [AS2], confidential: path-key, address: 192.0.2.200}", 0);
    assert_eq!(hidden.routes()[0], "192.0.2.11 type:64 192.0.2.13 10.9.2.2 192.0.2.22");
}

/// The PCEs of AS1 and AS3 and the parent, and the socket of AS2's.
fn around_a_foreign_pce(scratch: &Scratch) -> (Vec<Serving>, TcpListener) {
    let mut files = split(scratch, CHAIN);
    let text = std::fs::read_to_string(files.remove(1)).unwrap();
    let address = text.split("PCE-AS2: ").nth(1).unwrap().split([',', '}', '\n']).next().unwrap();
    (
        start_all(&files, "--algo brpc"),
        TcpListener::bind(address.trim_matches(['"', '\''])).unwrap(),
    )
}

fn accept(socket: &TcpListener) -> Router {
    let mut session = Router(socket.accept().unwrap().0);
    session.0.set_read_timeout(Some(GIVE_UP)).unwrap();
    session.send(OPEN, &object(1, &[0x20, 30, 120, 0]));
    session.send(KEEPALIVE, &[]);
    assert_eq!(session.receive().unwrap().kind, OPEN);
    session
}

/// Answers the next request with an RP object without flags, and then `rest`.
fn answer(session: &mut Router, kind: u8, rest: &[u8]) -> Received {
    let asked = session.receive().unwrap();
    assert_eq!(asked.kind, REQUEST);
    session.send(kind, &[&rp(asked.id(), 0, &[]), rest].concat());
    asked
}

#[test]
fn the_tree_of_a_foreign_pce_downstream_is_extended_to_the_source() {
    let scratch = Scratch::new();
    let (pces, socket) = around_a_foreign_pce(&scratch);
    let mut router = Router::open(&pces[0]);
    // The parent asks every child where T lies, which this one does not understand.
    router.send(REQUEST, &request(1, host(1), host(22), &sequence()));
    let mut with_parent = accept(&socket);
    answer(&mut with_parent, ERROR, &object(13, &[0, 0, 2, 0]));
    let mut downstream = accept(&socket);

    // It names one entry node by an interface, hides hops, and gives the hop count first.
    let branch = |hops: Vec<u8>, cost| {
        [object(7, &hops), metric(3, 0, 4.0), metric(2, 0, cost)].map(optional).concat()
    };
    let hidden = [hop([10, 9, 3, 2]), top_bit(hop(host(21))), hop(host(22))].concat();
    let tree =
        [branch(hops("192.0.2.11 10.2.1.2 192.0.2.22"), 50.0), branch(hidden, 40.0)].concat();
    let asked = answer(&mut downstream, REPLY, &tree);
    assert!(
        asked.body(2).unwrap()[3] == VSPT && asked.objects.iter().all(|&(class, _)| class < 248)
    );
    let reply = router.receive().unwrap();
    assert_eq!((reply.cost(), reply.metric(3)), (Some(42.0), Some(6.0)));
    assert_eq!(reply.routes(), ["192.0.2.1 10.1.0.2 10.9.3.2 loose:192.0.2.21 192.0.2.22"]);

    // A router that the others disown is taken to be the foreign PCE's.
    let unknown = |tlvs: &[u8]| [rp(2, 0, tlvs), end_points(1, 77)].concat();
    let to_it = object(7, &hops("192.0.2.11 192.0.2.77"));
    let no_path = object(3, &[0; 4]);
    let priced = [to_it.clone(), metric(2, 0, 5.0)].concat();
    for (tlvs, tree, cost) in [
        (&[][..], &priced, Some(7.0)),
        (&[], &no_path, None),
        (&[], &to_it, None),
        (&SR, &priced, None),
    ] {
        router.send(REQUEST, &unknown(tlvs));
        answer(&mut with_parent, REPLY, &no_path);
        answer(&mut downstream, REPLY, tree);
        assert_eq!(router.receive().unwrap().cost(), cost);
    }

    // It may ask on the session that pcepath has opened.
    let back = downstream.ask(
        &[rp(1, VSPT, &[]), end_points(11, 1), iro(&[64_502, 64_501].map(autonomous_system))]
            .concat(),
    );
    assert_eq!(branches(&back), [("192.0.2.2".to_owned(), 1.0)]);
}
