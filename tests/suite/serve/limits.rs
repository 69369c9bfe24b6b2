//! The limits of docs/serve.md: what happens at each, and that the PCE serves again afterwards.

use std::io::{ErrorKind, Read, Write};
use std::ops::RangeInclusive;
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use super::router::{
    CLOSE, ERROR, KEEPALIVE, OPEN, REPLY, REQUEST, Router, S, T, message, object, request,
};
use super::{FILE, GIVE_UP, Serving, TOPOLOGY, lines, split, start_all};
use crate::support::Scratch;

/// A router in the domain of S.
const NEAR: [u8; 4] = [10, 1, 0, 2];
/// Long enough for a PCE to do what it should not.
const A_WHILE: Duration = Duration::from_millis(300);

/// The type of the last message before the PCE hangs up, and its reason or error value.
fn last_words(router: &mut Router) -> (u8, u8) {
    let last = std::iter::from_fn(|| router.receive()).last().unwrap();
    (last.kind, last.objects[0].1[3])
}

fn requests(ids: RangeInclusive<u8>, to: [u8; 4]) -> Vec<u8> {
    ids.flat_map(|id| request(id, S, to, &[])).collect()
}

/// The PCEs, of which that of S is the first, and their parent.
fn pces_and_parent(scratch: &Scratch) -> (Vec<Serving>, Serving) {
    let mut pces = start_all(&split(scratch, TOPOLOGY), "");
    let parent = pces.pop().unwrap();
    (pces, parent)
}

/// The same, where every request for T waits for the parent, which has gone silent in mid-session.
fn pces_and_frozen_parent(scratch: &Scratch) -> (Vec<Serving>, Serving) {
    let (pces, parent) = pces_and_parent(scratch);
    assert_eq!(Router::open(&pces[0]).ask(&request(1, S, T, &[])).cost(), Some(26.0));
    parent.freeze();
    (pces, parent)
}

/// A request from S to its neighbour. Its IRO names their domain, so the parent is not needed.
fn local_request(id: u8) -> Vec<u8> {
    request(id, S, NEAR, &object(10, &[32, 4, 0xfd, 0xe9, 6, 8, 0, 0, 0, 0, 0, 1]))
}

#[test]
fn a_bad_peer_is_closed_and_holds_up_no_other() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", &format!("timing: {{timeout: 1s}}\n{TOPOLOGY}"));
    let pce = Serving::whole(&file, "");
    let (mut silent, mut halting) = (Router::connect(&pce), Router::connect(&pce));
    let mut only_open = Router::connect(&pce);
    only_open.send(OPEN, &object(1, &[0x20, 30, 120, 0]));
    // A DeadTimer of one second, a Keepalive, and a message that never ends.
    let start =
        [message(OPEN, &object(1, &[0x20, 1, 1, 0])), message(KEEPALIVE, &[]), vec![0x20, 3, 1, 0]];
    halting.0.write_all(&start.concat()).unwrap();
    let mut malformed = Router::open(&pce);
    malformed.0.write_all(b"GET / HTTP/1.1\r\n").unwrap();
    assert_eq!(Router::open(&pce).ask(&request(1, S, T, &[])).cost(), Some(26.0));

    let last = [&mut malformed, &mut silent, &mut only_open, &mut halting].map(last_words);
    assert_eq!(last, [(CLOSE, 3), (ERROR, 2), (ERROR, 7), (CLOSE, 2)]);
}

#[test]
fn the_513th_connection_is_closed_until_another_ends() {
    let pce = Serving::whole(FILE, "");
    let mut routers: Vec<_> = (0..512).map(|_| Router::open(&pce)).collect();
    assert!(Router::connect(&pce).receive().is_none());
    pce.says("512 sessions are open");
    assert_eq!(routers.pop().unwrap().ask(&request(1, S, T, &[])).cost(), Some(26.0));
    let deadline = Instant::now() + GIVE_UP;
    while Router::connect(&pce).receive().is_none() {
        assert!(Instant::now() < deadline, "the place never came free");
    }
}

#[test]
fn a_clients_65th_request_waits_and_holds_up_no_other_client() {
    let scratch = Scratch::new();
    let (pces, parent) = pces_and_frozen_parent(&scratch);
    let pce = &pces[0];
    let mut router = Router::open(pce);
    assert_eq!(router.ask(&[requests(1..=63, T), local_request(100)].concat()).id(), 100);
    router.send(REQUEST, &[requests(64..=64, T), local_request(101)].concat());
    assert_eq!(Router::open(pce).ask(&local_request(1)).cost(), Some(2.0));
    std::thread::sleep(A_WHILE);
    drop(parent);
    let ids: Vec<_> = (0..65).map(|_| router.receive().unwrap().id()).collect();
    assert!(ids[1..].contains(&101), "{ids:?}");
}

#[test]
fn past_256_requests_in_progress_the_next_waits_until_one_ends() {
    let scratch = Scratch::new();
    let (pces, _parent) = pces_and_frozen_parent(&scratch);
    let mut routers = Vec::from_iter((0..5).map(|_| Router::open(&pces[0])));
    // The reply to the local request shows that the PCE has taken the 63 before it.
    for router in &mut routers[..4] {
        assert_eq!(router.ask(&[requests(1..=63, T), local_request(100)].concat()).id(), 100);
    }
    let mut last = routers.pop().unwrap();
    last.send(REQUEST, &[requests(1..=4, T), local_request(100)].concat());
    last.0.set_read_timeout(Some(A_WHILE)).unwrap();
    let mut early = Vec::new();
    assert_eq!(last.0.read_to_end(&mut early).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert!(early.chunks(4).all(|it| it == message(KEEPALIVE, &[])), "{early:?}");
    // A PCNtf that cancels requests frees their places.
    let rp = |id| object(2, &[0, 0, 0, 0, 0, 0, 0, id]);
    routers[0].send(5, &[rp(99), rp(1), object(12, &[0, 0, 1, 1])].concat());
    last.0.set_read_timeout(Some(GIVE_UP)).unwrap();
    assert_eq!(last.receive().unwrap().cost(), Some(2.0));
    assert_eq!(routers[0].ask(&local_request(101)).id(), 101);
}

#[test]
fn a_burst_waits_its_turn_and_needs_no_more_threads() {
    let scratch = Scratch::new();
    let most_threads = std::thread::available_parallelism().unwrap().get().max(4) + 3;
    for pces in [vec![Serving::whole(FILE, "")], start_all(&split(&scratch, TOPOLOGY), "")] {
        let mut routers = Vec::from_iter((0..100).map(|_| Router::open(&pces[0])));
        routers.iter_mut().for_each(|router| router.send(REQUEST, &requests(1..=64, T)));
        for router in &mut routers {
            assert!((0..64).all(|_| router.receive().unwrap().cost() == Some(26.0)));
            assert!(pces.iter().all(|pce| pce.threads() <= most_threads));
        }
    }
}

#[test]
fn output_that_cannot_be_written_is_reported_once_and_routers_are_still_answered() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let mut pce = Serving::start_writing_to(full.into(), FILE, "--listen 127.0.0.1:0");
    let mut router = Router::open(&pce);
    assert!((1..=3).all(|id| router.ask(&request(id, S, T, &[])).cost() == Some(26.0)));
    pce.says("warning: cannot write the output");
    drop(router);
    pce.signal(Signal::SIGTERM);
    pce.child.wait().unwrap();
    assert!(pce.stderr.iter().all(|line| !line.contains("warning")));
}

#[test]
fn a_clients_message_may_have_256_kib_in_1024_fragments() {
    let pce = Serving::whole(FILE, "");
    let last = message(REQUEST, &request(1, S, T, &[]));
    // An RP object with the F flag, and an optional object of an unknown class to fill it up.
    let fragment = |bytes: usize| {
        let mut filling = object(99, &vec![0; bytes - 20]);
        filling[1] = 0x10;
        message(REQUEST, &[object(2, &[0, 0, 0x20, 0, 0, 0, 0, 1]), filling].concat())
    };
    let long = |extra| [fragment(1 << 15).repeat(7), fragment((1 << 15) - last.len() + extra)];
    let many = |count: usize| fragment(20).repeat(count - 1);
    for (fits, too_much) in [(long(0).concat(), long(4).concat()), (many(1_024), many(1_025))] {
        let mut router = Router::open(&pce);
        router.0.write_all(&[fits, last.clone()].concat()).unwrap();
        assert_eq!(router.receive().unwrap().cost(), Some(26.0));
        router.0.write_all(&[too_much, last.clone()].concat()).unwrap();
        assert_eq!(last_words(&mut router), (CLOSE, 3));
    }
}

#[test]
fn a_client_that_does_not_read_is_not_read_from_and_loses_no_reply() {
    let pce = Serving::whole(FILE, "");
    let mut router = Router::open(&pce);
    // The reply repeats the SVEC object, and so is as long.
    let svec = object(11, &[0, 0, 0, 1].repeat(4_000));
    let long = message(REQUEST, &[svec, request(1, S, T, &[])].concat());
    router.0.set_write_timeout(Some(A_WHILE)).unwrap();
    let mut attempts = (0..4_000).map(|sent| router.0.write_all(&long).map_err(|it| (sent, it)));
    let (sent, error) = attempts.find_map(Result::err).expect("the PCE read all 64 MB");
    assert_eq!(error.kind(), ErrorKind::WouldBlock);
    assert_eq!(Router::open(&pce).ask(&request(1, S, T, &[])).cost(), Some(26.0));
    assert!((0..sent).all(|_| router.receive().unwrap().kind == REPLY));
}

#[test]
fn a_pce_that_does_not_answer_a_call_is_left_alone() {
    let scratch = Scratch::new();
    let (pces, parent) = pces_and_parent(&scratch);
    let pce = &pces[0];
    let mut router = Router::open(pce);
    parent.freeze();
    assert!(router.ask(&request(1, S, T, &[])).says_unavailable());
    pce.says("no session with PCE-parent: the peer stayed silent");
    parent.signal(Signal::SIGCONT);
    assert!(router.ask(&request(1, S, T, &[])).says_unavailable());
    pce.says("PCE-parent could not be asked");
}

/// A PCE whose output has filled its pipe, and a client that it has answered so many `hundreds` of times.
fn with_unread_output(hundreds: usize) -> (Serving, Router) {
    let pce = Serving::start_unread(FILE, "--listen 127.0.0.1:0 --algo flat --format json");
    let mut router = Router::open(&pce);
    for _ in 0..hundreds {
        router.send(REQUEST, &requests(1..=100, NEAR));
        assert!((0..100).all(|_| router.receive().unwrap().cost() == Some(2.0)));
    }
    (pce, router)
}

#[test]
fn answers_that_cannot_be_printed_are_sent_and_counted() {
    let (mut pce, mut router) = with_unread_output(50);
    pce.signal(Signal::SIGTERM);
    assert_eq!(last_words(&mut router), (CLOSE, 1));
    drop(router);
    let printed = lines(pce.child.stdout.take().unwrap()).iter().count();
    let count = |line: String| line.split(' ').find_map(|word| word.parse::<usize>().ok()).unwrap();
    let left_out: usize = pce.stderr.iter().map(count).sum();
    assert!(left_out > 0 && printed + left_out == 5_000, "{printed} and {left_out}");
    assert_eq!(pce.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_second_signal_ends_a_pce_whose_output_is_not_read() {
    let (mut pce, mut router) = with_unread_output(5);
    pce.signal(Signal::SIGINT);
    assert_eq!(last_words(&mut router), (CLOSE, 1));
    drop(router);
    pce.signal(Signal::SIGTERM);
    assert_eq!(pce.child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
}
