//! `serve --stateful` when a router's signalling does not go smoothly.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use super::Serving;
use super::objects::{
    BY_A, BY_B, KITE, KITE_FILE, end_points, gigabits, hops, metric, optional, rp,
};
use super::pcc::{DELEGATE, Lsp, REMOVE, REPORT, UP, tlv, without};
use super::router::{CLOSE, Router, object};
use crate::support::{Scratch, in_process};

/// The most gigabits that are left by A, if that is `left`.
fn assert_left_by_a(pce: &Serving, left: u32) {
    let fits = |count: u32| pce.cost_of(KITE, &format!("{count}G")) == Some(20);
    assert_eq!((fits(left), fits(left + 1)), (true, false), "{left}G");
}

/// `lsp` is down, with the error "RSVP signalling error" and no attributes (section 7.3.3).
fn failure(lsp: &Lsp) -> Vec<u8> {
    let down = Lsp { flags: lsp.flags & DELEGATE, ..lsp.clone() };
    let tlvs = [lsp.identifiers(), tlv(20, &[0, 0, 0, 8])].concat();
    [down.object(&tlvs), optional(object(7, &hops(&lsp.path)))].concat()
}

/// The actual attributes and the RRO of section 6.1, and then the intended bandwidth.
fn signalled(actual: f64, recorded: &str, intended: f64) -> Vec<u8> {
    [gigabits(actual), object(8, &hops(recorded)), gigabits(intended)].map(optional).concat()
}

#[test]
fn a_path_that_fails_is_offered_again_with_its_bandwidth_after_ever_longer_pauses() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let (lsp, began) = (Lsp::new(1, DELEGATE, "", 25.0), Instant::now());
    let mut router = Router::synchronized(&pce, std::slice::from_ref(&lsp));
    for (instance, earliest) in [(1, 0), (2, 1), (3, 3)] {
        let update = router.update();
        assert!(began.elapsed() >= Duration::from_secs(earliest));
        assert_eq!(update.body(5), Some(&gigabits(25.0)[4..]));
        let (srp, path) = (update.body(33).unwrap()[7], update.routes().remove(0));
        let going_up = Lsp { srp, instance, path, ..lsp.clone().with(0x40) };
        router.report(&going_up);
        router.send(REPORT, &failure(&going_up));
    }
}

#[test]
fn an_update_that_is_not_answered_is_sent_again() {
    let pce = Serving::whole(KITE_FILE, "--stateful --hold-time 100ms");
    let mut router = Router::synchronized(&pce, &[Lsp::new(1, DELEGATE, "", 1.0)]);
    assert_eq!([router.update().routes(), router.update().routes()], [[BY_A]; 2]);
}

#[test]
fn a_router_may_round_its_bandwidth_and_repeat_the_number_of_its_last_update() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let attributes = signalled(1.001, BY_A, 1.0);
    let mut lsps = [Lsp { attributes, ..Lsp::new(1, DELEGATE | UP, BY_A, 0.0) }];
    let mut router = Router::synchronized(&pce, &lsps);
    router.obey(&mut lsps);
    router.report(&Lsp { instance: 9, ..lsps[0].clone() });
    router.settle();
    let attributes = signalled(1.001, BY_A, 15.0);
    router.report(&Lsp { srp: 1, instance: 9, attributes, ..lsps[0].clone() });
    assert_eq!(router.update().body(5), Some(&gigabits(15.0)[4..]));
}

#[test]
fn the_ero_counts_where_the_rro_names_interfaces_that_the_topology_lacks() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let attributes = signalled(8.0, "10.9.9.1 10.9.9.2", 8.0);
    let lsp = Lsp { attributes, ..Lsp::new(1, DELEGATE | UP, "192.0.2.2 192.0.2.4", 0.0) };
    let mut router = Router::synchronized(&pce, &[lsp]);
    router.settle();
    assert_left_by_a(&pce, 22);
}

#[test]
fn each_path_of_an_lsp_has_a_state_of_its_own() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let (live, unsignalled) = (Lsp::new(1, UP, BY_A, 8.0), Lsp::new(1, 0, BY_B, 8.0));
    let mut router = Router::synchronized(&pce, std::slice::from_ref(&live));
    for instance in [2, 0] {
        let other = Lsp { instance, ..unsignalled.clone() };
        router.send(REPORT, &failure(&other));
        router.settle();
        assert_left_by_a(&pce, 22);
        router.report(&other.with(REMOVE));
        router.settle();
        assert_left_by_a(&pce, 22);
    }
    // Break before make: the next path need not repeat the name (section 7.3.2).
    router.report(&live.clone().with(REMOVE));
    let next = Lsp { instance: 0, ..live.clone() };
    let rest = [object(7, &hops(BY_A)), gigabits(9.0)].map(optional).concat();
    router.send(REPORT, &[next.object(&next.identifiers()), rest].concat());
    router.settle();
    assert_left_by_a(&pce, 21);
    // LSP ID 0 only says that a path is not yet signalled (section 7.3.1).
    router.report(&Lsp { instance: 3, path: BY_B.into(), ..live });
    router.settle();
    assert_left_by_a(&pce, 30);
}

#[test]
fn a_removal_or_a_faulty_report_revokes_a_delegation_too() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", KITE);
    let pce = Serving::whole(&file, "--stateful");
    let lsps = [1, 2, 3].map(|id| Lsp::new(id, DELEGATE | UP, BY_A, 1.0));
    let mut router = Router::synchronized(&pce, &lsps);
    router.report(&Lsp { instance: 2, ..lsps[0].clone() });
    router.report(&Lsp::new(1, REMOVE, BY_A, 1.0));
    router.send(REPORT, &Lsp::new(2, UP, "", 1.0).object(&[]));
    assert_eq!(router.receive().unwrap().error(), (6, 9));
    pce.reload(&file, &without(KITE, "from: A, to: T"));
    assert_eq!(router.update().plsp_id(), 3);
    router.settle();
}

#[test]
fn an_lsp_that_was_lost_for_want_of_room_is_told_when_its_link_goes() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", KITE);
    let pce = Serving::whole(&file, "--stateful");
    let mut router = Router::synchronized(&pce, &[Lsp::new(1, DELEGATE | UP, BY_A, 25.0)]);
    router.settle();
    pce.reload(&file, &KITE.replace("30G", "20G"));
    assert!(pce.prints("lost S/lsp1").ends_with("no way has 25G left"));
    pce.says("S/lsp1 stays on its present path");
    router.settle();
    pce.reload(&file, &without(KITE, "from: A, to: T"));
    assert_eq!(router.update().routes(), [""]);
}

#[test]
fn a_new_session_leaves_nothing_of_the_old_one_to_count_twice() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let mut old = Router::synchronized(&pce, &[Lsp::new(1, UP, BY_A, 5.0)]);
    let given = old.ask(&[rp(1, 0, &[]), end_points(1, 4), gigabits(8.0)].concat());
    assert_eq!(given.routes(), [BY_A]);
    let mut new = Router::synchronized(&pce, &[Lsp::new(2, UP, BY_A, 8.0)]);
    new.settle();
    old.send(CLOSE, &object(15, &[0, 0, 0, 1]));
    assert!(old.receive().is_none());
    new.settle();
    assert_left_by_a(&pce, 22);
}

#[test]
fn a_plan_stays_valid_and_lists_the_lsps_that_are_broken_or_lack_room() {
    let scratch = Scratch::new();
    let (file, plan) = (scratch.write("net.yaml", KITE), scratch.path("live.yaml"));
    let mut pce = Serving::whole(&file, "--stateful --format json");
    let _router = Router::synchronized(&pce, &[Lsp::new(1, DELEGATE, "", 1.0)]);
    assert!(pce.stdout.recv().unwrap().starts_with(r#"{"event":"update","lsp":"S/lsp1""#));

    pce = Serving::whole(&file, &format!("--stateful --save {plan} --state-timeout 1h"));
    let lsps = [(1, BY_A), (2, BY_A), (3, BY_B)].map(|(id, path)| Lsp::new(id, UP, path, 8.0));
    let mut router = Router::synchronized(&pce, &lsps);
    pce.says("has synchronized; LSPs: 3");
    // No file can state so much bandwidth, so long a delay or so few labels.
    let attributes =
        [gigabits(1e20), metric(12, 1, 1e19), metric(11, 1, 0.0)].map(optional).concat();
    router.report(&Lsp { attributes, ..Lsp::new(4, UP, "", 0.0).sr() });
    router.settle();
    pce.reload(&file, &without(&KITE.replace("30G", "10G"), "from: B, to: T"));
    drop(router);
    pce.says("its LSPs are kept for 3600s");
    pce.signal(Signal::SIGTERM);
    pce.child.wait().unwrap();
    let check = in_process(&["check", &plan], "");
    assert!(
        check.code == 0 && (1..=4).all(|it| check.stdout.contains(&format!("S/lsp{it}"))),
        "{check:?}"
    );
    assert_eq!(std::fs::read_to_string(&plan).unwrap().matches("paths:").count(), 1);
}
