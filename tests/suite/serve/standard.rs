//! What routers send, object by object: each is honoured, or refused as its RFC says.

use std::io::{ErrorKind, Read};
use std::time::Duration;

use super::objects::{
    BY_A, BY_B, BY_C, BY_SECOND, CHAIN, CHAIN_FILE, INTERFACE, KITE, KITE_FILE, NODE, SR, SRLG,
    autonomous_system, end_points, gigabits, hop, hops, host, iro, metric, optional, prefix, rp,
    sr_capability, svec, top_bit, xro,
};
use super::router::{
    self, KEEPALIVE, NOTIFICATION, OPEN, REQUEST, Received, Router, bound, object, request,
};
use super::{FILE, Serving, split, start_all};
use crate::support::Scratch;

const A_FROM_S: [u8; 4] = [10, 0, 1, 2];
const NO_PATH: &str = "no path";

fn from_s_to_t(id: u8, more: &[u8]) -> Vec<u8> {
    request(id, host(1), host(4), more)
}

fn path(reply: &Received) -> String {
    reply.cost().map_or(NO_PATH.into(), |_| reply.routes().remove(0))
}

/// Asks each of `cases` from S to T of the kite, of one process and of a process for each PCE.
fn holds(cases: &[(Vec<u8>, &str)]) {
    let scratch = Scratch::new();
    let several = start_all(&split(&scratch, KITE), "");
    for pce in
        [&Serving::whole(KITE_FILE, ""), &Serving::whole(KITE_FILE, "--algo fspc"), &several[0]]
    {
        let mut router = Router::open(pce);
        for (id, (more, expected)) in (1..).zip(cases) {
            assert_eq!(path(&router.ask(&from_s_to_t(id, more))), *expected, "case {id}");
        }
    }
}

#[test]
fn exclusions_are_read_as_rfc_5521_says() {
    let node = |last| prefix(host(last), 32, NODE);
    let unnumbered_a = [&[4, 12, 0, NODE], &host(2)[..], &[0, 0, 0, 9]].concat();
    holds(&[
        (xro(&[prefix(A_FROM_S, 32, NODE)]), BY_B),
        (xro(&[unnumbered_a]), BY_B),
        (xro(&[prefix(A_FROM_S, 32, INTERFACE)]), BY_SECOND),
        (xro(&[prefix([10, 0, 0, 0], 22, INTERFACE)]), BY_C),
        (xro(&[prefix(host(2), 31, NODE)]), BY_C),
        (xro(&[prefix([203, 0, 113, 0], 24, NODE), autonomous_system(7)]), BY_A),
        (xro(&[autonomous_system(64_501)]), NO_PATH),
        // The link from B to T shares an SRLG with the first from S to A.
        (xro(&[prefix(A_FROM_S, 32, SRLG), prefix([10, 0, 5, 2], 32, INTERFACE)]), BY_C),
        // Only the first XRO counts.
        ([xro(&[node(2)]), xro(&[node(3), node(5)])].concat(), BY_B),
        (xro(&[]), BY_A),
        (xro(&vec![prefix([203, 0, 113, 0], 24, NODE); 257]), NO_PATH),
        // Of the desired ones, as many hold as can.
        (xro(&[top_bit(node(2))]), BY_B),
        (xro(&[top_bit(node(2)), top_bit(node(4)), top_bit(node(3))]), BY_C),
        (xro(&[node(2), node(5), top_bit(node(3))]), BY_B),
        (xro(&[top_bit(vec![99, 4, 0, 0]), top_bit(node(2))]), BY_B),
        (xro(&[vec![99, 4, 0, 0]]), NO_PATH),
        (iro(&[[vec![33, 12, 0, 0], node(2)].concat()]), BY_B),
        (iro(&[[vec![33, 12, 0, 0], top_bit(node(4))].concat()]), BY_A),
    ]);
}

#[test]
fn an_iro_names_routers_links_and_prefixes() {
    holds(&[
        (iro(&[hop([10, 0, 5, 2])]), BY_SECOND),
        (iro(&[hop([10, 0, 5, 1])]), BY_SECOND),
        (iro(&[hop([10, 0, 5, 1]), hop([10, 0, 5, 2])]), BY_SECOND),
        (iro(&[hop(host(2)), hop([10, 0, 5, 2])]), BY_SECOND),
        (iro(&[hop(host(3)), hop([10, 0, 4, 1])]), BY_B),
        (iro(&[hop([10, 0, 7, 2])]), BY_C),
        (iro(&[hop(host(1)), hop(host(3)), hop(host(4))]), BY_B),
        (iro(&[prefix(host(2), 31, 0)]), BY_A),
        ([iro(&[prefix(host(2), 31, 0)]), xro(&[prefix(host(2), 32, NODE)])].concat(), BY_B),
        ([iro(&[hop([10, 0, 5, 2])]), gigabits(1.0)].concat(), NO_PATH),
        (iro(&[hop([10, 0, 1, 2]), hop([10, 0, 5, 2])]), NO_PATH),
    ]);
}

#[test]
fn what_is_optional_is_met_if_it_can_be_and_never_costs_the_path() {
    let lspa = |include_all, flags| {
        object(9, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, include_all, 7, 7, flags, 0])
    };
    holds(&[
        (gigabits(30.0), BY_A),
        (gigabits(30.001), NO_PATH),
        (optional(gigabits(40.0)), BY_A),
        ([optional(gigabits(40.0)), optional(iro(&[hop(host(3))]))].concat(), BY_B),
        (optional(iro(&[hop(host(99))])), BY_A),
        (optional(bound(2, 5.0)), BY_A),
        (optional(bound(14, 0.0)), BY_A),
        (bound(14, 0.0), NO_PATH),
        (optional(lspa(1, 0)), BY_A),
        (lspa(1, 0), NO_PATH),
        // The L flag, and then the E flag too (RFC 9488).
        (lspa(0, 1), BY_A),
        (lspa(0, 3), NO_PATH),
        (optional(object(21, &[0, 3, 0, 0])), BY_A),
        (optional(object(14, &[0, 0, 0, 2, 0, 0, 0, 0])), BY_A),
    ]);
}

#[test]
fn one_metric_is_minimised_while_another_is_bounded_or_only_reported() {
    let least_igp = |more: Vec<u8>| [metric(1, 2, 0.0), more].concat();
    holds(&[
        (least_igp(bound(2, 40.0)), BY_B),
        (least_igp(bound(2, 39.0)), BY_A),
        (least_igp(bound(2, 19.0)), NO_PATH),
        (bound(1, 199.0), BY_B),
        ([bound(2, 100.0), bound(2, 1.0)].concat(), BY_A),
    ]);
    let pce = Serving::whole(KITE_FILE, "");
    let reply = Router::open(&pce).ask(&from_s_to_t(1, &least_igp(metric(2, 2, 0.0))));
    assert_eq!((reply.metric(1), reply.metric(2)), (Some(2.0), Some(40.0)));
    // The Supply OF flag (RFC 5541 section 3.3), and the depth of the stack.
    let reply =
        Router::open(&pce).ask(&[rp(1, 0x80, &SR), end_points(1, 4), metric(11, 3, 5.0)].concat());
    assert_eq!((reply.body(21), reply.body(2).unwrap()[3]), (Some(&[0, 1, 0, 0][..]), 0x80));
    assert_eq!((reply.routes(), reply.metric(11)), (vec!["16002 16004".to_owned()], Some(2.0)));
}

#[test]
fn an_rro_gives_back_its_bandwidth_however_it_names_the_path() {
    let scratch = Scratch::new();
    let pce = Serving::whole(&scratch.write("full.yaml", &KITE.replace("30G", "1G")), "");
    let mut router = Router::open(&pce);
    let label = vec![3, 8, 1, 1, 0, 0, 0, 16];
    let mut again = |flags, tlvs: &[u8], rro: &[u8], more: &[u8]| {
        router
            .ask(
                &[&rp(1, flags, tlvs), &end_points(1, 4), &gigabits(20.0), &object(8, rro), more]
                    .concat(),
            )
            .cost()
    };
    let with_labels = [hop(A_FROM_S), label.clone(), hop([10, 0, 2, 2]), label].concat();
    for rro in [hops(BY_A), with_labels, hops("10.0.1.1 10.0.2.1"), hops("192.0.2.2 192.0.2.4")] {
        assert_eq!(
            (again(8, &[], &rro, &[]), again(0, &[], &rro, &[])),
            (Some(20.0), None),
            "{rro:?}"
        );
    }
    assert_eq!(again(8, &SR, &hops("16002 15002"), &[]), Some(20.0));
    assert_eq!(again(8, &[], &hops("10.0.5.2 192.0.2.4"), &[]), Some(25.0));
    // An XRO with the F flag, in place of the R flag.
    let failed = object(17, &[vec![0, 0, 0, 1], prefix(host(3), 32, NODE)].concat());
    assert_eq!(again(0, &[], &hops(BY_A), &failed), Some(20.0));
}

#[test]
fn the_domains_of_an_iro_need_not_include_those_of_the_end_points() {
    let scratch = Scratch::new();
    let several = start_all(&split(&scratch, CHAIN), "--algo hpce");
    for pce in [&Serving::whole(CHAIN_FILE, ""), &several[0]] {
        let mut router = Router::open(pce);
        let mut cost = |more: Vec<u8>| router.ask(&request(1, host(1), host(22), &more)).cost();
        let through =
            |ases: &[u16]| iro(&Vec::from_iter(ases.iter().map(|&it| autonomous_system(it))));
        assert_eq!([cost(through(&[64_502, 64_503])), cost(through(&[64_502]))], [Some(8.0); 2]);
        assert_eq!([cost(through(&[64_503, 64_502])), cost(through(&[7]))], [None; 2]);
        // M lies in another process's domain.
        assert_eq!(cost(xro(&[prefix([10, 2, 1, 2], 32, NODE)])), Some(34.0));
        assert_eq!(cost(xro(&[prefix([10, 2, 2, 0], 24, INTERFACE)])), Some(34.0));
        assert_ne!(cost(xro(&[prefix([10, 2, 2, 2], 32, SRLG)])), Some(8.0));
        assert_eq!(cost(iro(&[hop([10, 9, 3, 2])])), Some(34.0));
    }
    // An AS of two areas stands for either, and an area is one of the AS before it.
    let pce = Serving::whole(FILE, "--sequence all");
    let mut asker = Router::open(&pce);
    let mut cost =
        |named: &[Vec<u8>]| asker.ask(&request(1, router::S, router::T, &iro(named))).cost();
    assert_eq!(cost(&[autonomous_system(65_001), autonomous_system(65_003)]), Some(26.0));
    assert_eq!(cost(&[vec![6, 8, 0, 0, 0, 0, 0, 0], autonomous_system(65_002)]), Some(8.0));
}

#[test]
fn a_confidential_pce_does_not_pass_on_what_an_excluded_prefix_holds() {
    let scratch = Scratch::new();
    let files = split(&scratch, &format!("{CHAIN}pces: [{{domains: [AS2], confidential: loose}}]"));
    let pcap = scratch.path("as3.pcap");
    let flags = |at| if at == 2 { format!("--pcap {pcap}") } else { "--algo brpc".to_owned() };
    let pces: Vec<_> =
        files.iter().enumerate().map(|(at, it)| Serving::start(it, &flags(at))).collect();
    let asked = [rp(1, 0x20, &[]), end_points(1, 22), xro(&[prefix([10, 2, 1, 2], 32, NODE)])];
    assert_eq!(Router::open(&pces[0]).ask(&asked.concat()).cost(), Some(34.0));
    let seen = serde_json::to_string(&super::captured(&pcap)).unwrap();
    assert!(seen.contains("10.2.1.2") && !seen.contains("192.0.2.12"), "{seen}");
}

#[test]
fn the_requests_of_an_svec_may_come_in_any_order_and_differ() {
    let pce = Serving::whole(KITE_FILE, "");
    let mut router = Router::open(&pce);
    let plain = |id| from_s_to_t(id, &[]);
    let reply = router.ask(&[svec(2, &[1, 3]), plain(3), plain(1)].concat());
    assert_eq!(
        (reply.routes(), Vec::from_iter(reply.bodies(2).map(|rp| rp[7]))),
        (vec![BY_A.into(), BY_B.into()], vec![3, 1])
    );
    // Another request is answered while the set waits for a second message.
    assert_eq!(router.ask(&[svec(6, &[4, 6]), plain(4), plain(5)].concat()).id(), 5);
    assert_eq!(router.ask(&plain(6)).routes(), [BY_SECOND, BY_B]);

    let mut routes = |flags, first: Vec<u8>, second: Vec<u8>| {
        router.ask(&[svec(flags, &[1, 2]), first, second].concat()).routes()
    };
    assert_eq!(routes(0, plain(1), plain(2)), [BY_A, BY_A]);
    assert_eq!(
        routes(0, from_s_to_t(1, &gigabits(25.0)), from_s_to_t(2, &gigabits(6.0))),
        [BY_A, BY_B]
    );
    assert_eq!(routes(1, plain(1), from_s_to_t(2, &gigabits(20.0))), [BY_B, BY_A]);
    assert_eq!(
        routes(2, plain(1), request(2, host(2), host(4), &[])),
        [BY_B, "192.0.2.2 192.0.2.4"]
    );
    assert!(routes(1, from_s_to_t(1, &gigabits(20.0)), from_s_to_t(2, &gigabits(20.0))).is_empty());
}

#[test]
fn an_svec_whose_request_never_comes_ends_by_its_timer_or_by_a_cancellation() {
    let scratch = Scratch::new();
    let pce =
        Serving::whole(&scratch.write("net.yaml", &format!("timing: {{timeout: 1s}}\n{KITE}")), "");
    let mut router = Router::open(&pce);
    let cancel = |id| [rp(id, 0, &[]), object(12, &[0, 0, 1, 1])].concat();
    router.send(REQUEST, &[svec(1, &[1, 2]), from_s_to_t(1, &[])].concat());
    router.send(NOTIFICATION, &cancel(1));
    router.send(REQUEST, &[svec(1, &[3, 4]), from_s_to_t(3, &[])].concat());
    router.send(NOTIFICATION, &cancel(4));
    assert_eq!(router.receive().unwrap().id(), 3);
    let error = router.ask(&[svec(1, &[5, 6]), from_s_to_t(5, &[])].concat());
    assert_eq!((error.error(), error.id()), ((7, 0), 5));
    assert_eq!(error.body(13).unwrap()[4..], [0, 3, 0, 4, 0, 0, 0, 6], "the REQ-MISSING TLV");
    // A faulty request takes the other with it.
    let faulty = router.ask(&[svec(1, &[7, 8]), rp(7, 0, &[]), from_s_to_t(8, &[])].concat());
    assert_eq!([faulty.error(), router.receive().unwrap().error()], [(6, 3), (7, 0)]);

    let too_many = Vec::from_iter((0..=1_025u32).flat_map(u32::to_be_bytes));
    assert_eq!(router.ask(&object(11, &too_many)).body(15).unwrap()[3], 3);
}

#[test]
fn a_faulty_request_gets_the_error_that_its_rfc_names() {
    let pce = Serving::whole(KITE_FILE, "");
    let mut router = Router::open_with(&pce, &sr_capability(4));
    let (rp_only, ends) = (rp(1, 0, &[]), end_points(1, 4));
    let recorded = |rro: Vec<u8>| [rp(1, 8, &SR), ends.clone(), object(8, &rro)].concat();
    let cases = [
        ([rp(1, 8, &[]), ends.clone(), gigabits(1.0)].concat(), (6, 2)),
        (ends.clone(), (6, 1)),
        ([optional(rp_only.clone()), ends.clone()].concat(), (10, 1)),
        ([rp_only.clone(), optional(ends.clone())].concat(), (10, 1)),
        ([rp(1, 0, &SR), ends.clone(), bound(11, 5.0)].concat(), (10, 9)),
        (from_s_to_t(1, &[5, 0x92, 0, 8, 0, 0, 0, 0]), (3, 2)),
        (from_s_to_t(1, &object(14, &[0, 0, 0, 2, 0, 0, 0, 0])), (4, 1)),
        ([object(19, &[0; 8]), from_s_to_t(1, &[])].concat(), (4, 1)),
        (from_s_to_t(1, &iro(&[vec![33, 8, 0, 0, 99, 4, 0, 0]])), (11, 99)),
        (recorded(vec![36, 4, 0, 0x0c]), (10, 7)),
        (recorded(hops("16002 10.0.2.2")), (10, 10)),
        (recorded([hops("16002"), vec![36, 8, 0, 8, 0, 0, 0, 4]].concat()), (10, 20)),
    ];
    for (asked, error) in cases {
        assert_eq!(router.ask(&asked).error(), error, "{asked:?}");
    }
    assert_eq!(router.ask(&[rp(1, 8, &[]), ends].concat()).cost(), Some(20.0));

    for (tlv, error) in
        [(sr_capability(0), (10, 21)), (vec![0, 34, 0, 5, 0, 0, 0, 1, 1, 0, 0, 0], (10, 12))]
    {
        let mut router = Router::open_with(&pce, &tlv);
        assert_eq!(router.receive().unwrap().error(), error);
        assert!(router.receive().is_none());
    }
}

#[test]
fn a_router_may_propose_other_timers_and_may_send_no_keepalives() {
    let scratch = Scratch::new();
    let pce =
        Serving::whole(&scratch.write("net.yaml", &format!("timing: {{timeout: 1s}}\n{KITE}")), "");
    let mut router = Router::connect(&pce);
    router.send(OPEN, &object(1, &[0x20, 0, 1, 0]));
    assert_eq!(router.receive().unwrap().body(1).unwrap()[1], 1);
    router
        .send(router::ERROR, &[object(13, &[0, 0, 1, 4]), object(1, &[0x20, 30, 120, 0])].concat());
    assert_eq!(router.receive().unwrap().body(1).unwrap()[1..3], [30, 120]);
    router.send(KEEPALIVE, &[]);

    let mut silent = Router::connect(&pce);
    silent.send(OPEN, &object(1, &[0x20, 0, 1, 0]));
    silent.send(KEEPALIVE, &[]);
    // Longer than any DeadTimer that this PCE would apply, and than its first Keepalive interval.
    router.0.set_read_timeout(Some(Duration::from_millis(3_500))).unwrap();
    assert_eq!(router.0.read(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(silent.receive().unwrap().kind, OPEN);
    for mut peer in [router, silent] {
        assert_eq!(peer.ask(&from_s_to_t(1, &[])).cost(), Some(20.0));
    }
}
