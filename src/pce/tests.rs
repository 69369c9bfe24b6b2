//! One PCE, fed by hand with bytes worked out from RFC 5440. The tests play both of its neighbours.

use super::node::{Action, ConnectionId, Identity, Input, Liveness, Peer};
use super::{Node, Pce, PceJob, PceKnowledge, SegmentStore};
use crate::input::{parse_hex, read_topology};
use crate::model::{CodePoints, Goal, Micros, Objective, PceId, Procedure, Router, Speaker};
use crate::pcep::codec::Codec;
use crate::pcep::wire::Pdu;
use crate::pcep::wire::numbers::{class, message};
use crate::pcep::{
    ErrorCode, JobTag, Message, NoPath, PathRequest, PcRep, ReplyBody, RequestBody, RequestId,
};
use crate::sim::Simulator;

const UPSTREAM: Speaker = Speaker::Pce(PceId(0));
const ME: Speaker = Speaker::Pce(PceId(1));
const DOWNSTREAM: Speaker = Speaker::Pce(PceId(2));
const BACKUP: Speaker = Speaker::Pce(PceId(3));

const PATIENCE: Micros = Micros::from_secs(10);
const DEAD_TIMER: Micros = Micros::from_secs(5);

/// Three ASes in a row. `keys` are those of the PCE in the middle.
fn three_ases(keys: &str) -> Simulator {
    let topology = format!(
        "domains:
  - {{id: A, asn: 1, nodes: [{{id: S, router_id: 10.0.0.1}}]}}
  - id: B
    asn: 2
    nodes: [{{id: E, router_id: 10.0.0.2}}, inner, X]
    links: [{{from: E, to: inner, metric: 10}}, {{from: inner, to: X, metric: 20}}]
  - id: C
    asn: 3
    nodes: [{{id: F, router_id: 10.0.0.6}}, {{id: T, router_id: 10.0.0.7}}]
    links: [{{from: F, to: T}}]
links: [{{from: S, to: E}}, {{from: X, to: F, metric: 100}}]
pces:
  - {{id: upstream, domains: A, address: 192.0.2.1}}
  - {{id: me, domains: B, address: 192.0.2.2, {keys}}}
  - {{id: downstream, domains: C}}
  - {{id: backup, domains: C}}"
    );
    Simulator::new(read_topology(topology.as_bytes(), "test").unwrap().network)
}

/// A message of objects, each given by its class and its body in hex, with the P flag.
fn bytes(kind: u8, objects: &[(u8, &str)]) -> Vec<u8> {
    let framed = |header: [u8; 2], body: Vec<u8>| {
        [&header, &(body.len() as u16 + 4).to_be_bytes(), &body[..]].concat()
    };
    let object = |&(class, hex): &(u8, &str)| framed([class, 0x12], parse_hex(hex).unwrap());
    framed([0x20, kind], objects.iter().flat_map(object).collect())
}

/// Request 7 with the VSPT flag, from S to T along the three ASes.
const REQUEST: [(u8, &str); 3] = [
    (class::RP, "00000040 00000007"),
    (class::END_POINTS, "0a000001 0a000007"),
    (class::IRO, "20040001 20040002 20040003"),
];

/// The VSPT for request 1: F to T at a TE cost of 4. The real cost is 1, which only C's PCE knows.
const VSPT: [(u8, &str); 3] = [
    (class::RP, "00000040 00000001"),
    (class::ERO, "01080a00 00062000 01080a00 00072000"),
    (class::METRIC, "00000202 40800000"),
];

struct Bench<'a> {
    node: Node<PceJob>,
    own: Identity<'a>,
    known: &'a PceKnowledge,
    hidden: SegmentStore,
    now: Micros,
    /// That of the sessions to be opened, and the one connection that all peers use.
    liveness: Liveness,
    connection: ConnectionId,
}

impl<'a> Bench<'a> {
    /// The PCE in the middle, with its upstream session up.
    fn new(simulator: &'a Simulator) -> Self {
        let known = &simulator.knowledge().pces[1];
        let mut bench = Self {
            node: Node::new(PATIENCE, 0),
            own: known.identity(&simulator.addresses().directory),
            known,
            hidden: SegmentStore::default(),
            now: Micros::ZERO,
            liveness: Liveness::Assumed,
            connection: ConnectionId(0),
        };
        bench.open(UPSTREAM);
        bench
    }

    /// Runs the jobs, and returns the messages that the PCE has sent, with their receivers.
    fn sent(&mut self) -> Vec<(Speaker, Message)> {
        while let Some(mut task) = self.node.next_task() {
            Pce::run(&mut task, self.known, self.own.directory, &mut self.hidden);
            self.node.resume(&self.own, self.now, task);
        }
        let sent = |action| match action {
            Action::Send { to, message, .. } => Some((to.speaker, message)),
            _ => None,
        };
        self.node.actions.drain(..).filter_map(sent).collect()
    }

    fn input(&mut self, speaker: Speaker, input: Input) -> Vec<(Speaker, Message)> {
        self.node.handle(&self.own, self.now, Peer { speaker, connection: self.connection }, input);
        self.sent()
    }

    /// Lets the time pass until `end`, and wakes the PCE only when it asks to be.
    fn wait_until(&mut self, end: Micros) -> Vec<(Speaker, Message)> {
        let mut sent = Vec::new();
        while self.node.next_expiry() <= end {
            self.now = self.node.next_expiry();
            self.node.expire(&self.own, self.now);
            sent.extend(self.sent());
        }
        self.now = end;
        sent
    }

    fn feed(&mut self, from: Speaker, kind: u8, objects: &[(u8, &str)]) -> Vec<(Speaker, Message)> {
        let codec =
            Codec { directory: self.own.directory, code_points: CodePoints::Draft, from, to: ME };
        self.input(from, Input::decoded(&codec, &Pdu::decode(&bytes(kind, objects), 0).unwrap()))
    }

    /// Brings a session up. Returns the id that the PCE gave it, and what had been waiting for it.
    fn open(&mut self, peer: Speaker) -> (u8, Vec<(Speaker, Message)>) {
        let [(_, Message::Open(open))] = &self.input(peer, Input::Connected(self.liveness))[..]
        else {
            panic!("a session starts with an Open")
        };
        let accepted = self.feed(peer, message::OPEN, &[(class::OPEN, "201e7800")]);
        assert_eq!(accepted, [(peer, Message::Keepalive)]);
        (open.session_id, self.feed(peer, message::KEEPALIVE, &[]))
    }

    /// Has the PCE relay the request, and returns the id that it gave it.
    fn relay(&mut self, request: &[(u8, &str)]) -> RequestId {
        assert_eq!(self.feed(UPSTREAM, message::REQUEST, request), []);
        request_to(DOWNSTREAM, &self.open(DOWNSTREAM).1)
    }
}

#[track_caller]
fn request_to(peer: Speaker, sent: &[(Speaker, Message)]) -> RequestId {
    match sent {
        [(to, Message::Request(request))] if *to == peer => request.id,
        _ => panic!("not one request to {peer:?}: {sent:?}"),
    }
}

#[track_caller]
fn reply_upstream(sent: &[(Speaker, Message)]) -> &PcRep {
    match sent {
        [.., (UPSTREAM, Message::Reply(reply))] => reply,
        _ => panic!("no reply upstream: {sent:?}"),
    }
}

#[track_caller]
fn error(sent: &[(Speaker, Message)]) -> (Speaker, Option<RequestId>, ErrorCode) {
    match sent {
        [(to, Message::Error(error))] => (*to, error.id, error.code),
        _ => panic!("not one error: {sent:?}"),
    }
}

#[test]
fn a_transit_pce_extends_the_tree_that_it_is_told_and_answers_under_its_clients_id() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    assert_eq!(bench.relay(&REQUEST), RequestId(1));
    let sent = bench.feed(DOWNSTREAM, message::REPLY, &VSPT);
    let reply = reply_upstream(&sent);
    let costs: Vec<_> = reply.body.routes().map(|route| route.total.cost).collect();
    assert_eq!((reply.id, costs), (RequestId(7), vec![10 + 20 + 100 + 4]));
}

#[test]
fn requests_are_numbered_on_their_session_and_replies_may_come_in_any_order() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.relay(&REQUEST);
    let second = [(class::RP, "00000040 00000063"), REQUEST[1], REQUEST[2]];
    let sent = bench.feed(UPSTREAM, message::REQUEST, &second);
    assert_eq!(request_to(DOWNSTREAM, &sent), RequestId(2));
    let for_second = [(class::RP, "00000040 00000002"), VSPT[1], VSPT[2]];
    assert_eq!(reply_upstream(&bench.feed(DOWNSTREAM, message::REPLY, &for_second)).id.0, 0x63);
    assert_eq!(reply_upstream(&bench.feed(DOWNSTREAM, message::REPLY, &VSPT)).id.0, 7);
}

#[test]
fn a_reply_to_no_pending_request_is_an_error() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.relay(&REQUEST);
    let unknown = |peer| (peer, Some(RequestId(1)), ErrorCode::UNKNOWN_REQUEST);
    // The id is right, but the session is not.
    assert_eq!(error(&bench.feed(UPSTREAM, message::REPLY, &VSPT)), unknown(UPSTREAM));
    reply_upstream(&bench.feed(DOWNSTREAM, message::REPLY, &VSPT));
    assert_eq!(error(&bench.feed(DOWNSTREAM, message::REPLY, &VSPT)), unknown(DOWNSTREAM));
}

#[test]
fn a_pce_that_falls_silent_is_replaced_by_its_backup_and_then_the_chain_is_broken() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.liveness = Liveness::DeadTimer(DEAD_TIMER);
    bench.relay(&REQUEST);
    let sent = bench.wait_until(DEAD_TIMER);
    assert!(matches!(sent[..], [(DOWNSTREAM, Message::Close(_))]), "{sent:?}");
    assert_eq!(request_to(BACKUP, &bench.open(BACKUP).1), RequestId(1));
    let sent = bench.input(BACKUP, Input::Disconnected);
    let broken = NoPath::Unavailable { pce: BACKUP, timed_out: false };
    assert_eq!(reply_upstream(&sent).body, ReplyBody::NoPath(broken));
}

#[test]
fn an_error_from_downstream_goes_back_along_the_chain() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.relay(&REQUEST);
    let sent = bench.feed(DOWNSTREAM, message::ERROR, &[VSPT[0], (class::ERROR, "00000d01")]);
    assert_eq!(error(&sent), (UPSTREAM, Some(RequestId(7)), ErrorCode::BRPC_UNSUPPORTED));
}

#[test]
fn a_request_that_cannot_be_acted_on_gets_the_error_of_rfc_5440() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    let [rp, ends, sequence] = REQUEST;
    for (objects, code) in [
        (&[rp, sequence][..], ErrorCode::END_POINTS_MISSING),
        (&[ends, sequence], ErrorCode::RP_MISSING),
        (&[rp, ends, sequence, (200, "00000000")], ErrorCode::UNRECOGNIZED_CLASS),
    ] {
        assert_eq!(error(&bench.feed(UPSTREAM, message::REQUEST, objects)).2, code);
    }
}

#[test]
fn a_reopened_session_has_a_new_id() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    let first = bench.open(DOWNSTREAM).0;
    bench.input(DOWNSTREAM, Input::Disconnected);
    assert_eq!(bench.open(DOWNSTREAM).0, first + 1);
}

#[test]
fn a_key_is_expanded_only_if_it_was_given_out_and_the_peer_may_ask() {
    let simulator = three_ases("confidential: path-key, refuses: [downstream]");
    let mut bench = Bench::new(&simulator);
    bench.relay(&REQUEST);
    bench.feed(DOWNSTREAM, message::REPLY, &VSPT);
    let mut expansion = |peer, key| {
        let request = [(class::RP, "00000100 00000009"), (class::PATH_KEY, key)];
        match bench.feed(peer, message::REQUEST, &request).pop() {
            Some((_, Message::Reply(reply))) => reply.body,
            other => panic!("no reply: {other:?}"),
        }
    };
    let (given, never_given) = ("40080001 c0000202", "40080002 c0000202");
    let segment = expansion(UPSTREAM, given);
    assert_eq!(Vec::from_iter(segment.routes().map(|route| route.hops.len())), [2]);
    let refused = ReplyBody::NoPath(NoPath::CannotExpand(ME));
    assert_eq!(expansion(UPSTREAM, never_given), refused);
    assert_eq!(expansion(DOWNSTREAM, given), refused);
}

/// `REQUEST` with a JOB TLV: job 9 of the PCE upstream, with 4,000 ms left, passed on once.
const TAGGED: [(u8, &str); 3] = [
    (class::RP, "00000040 00000007 ffe40014 00000000 00000009 00000fa0 00000001 c0000201"),
    REQUEST[1],
    REQUEST[2],
];

/// A PCNtf that cancels request 7.
const CANCEL: [(u8, &str); 2] =
    [(class::RP, "0000000000000007"), (class::NOTIFICATION, "00000101")];

#[test]
fn a_job_keeps_its_id_and_its_deadline_shrinks() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.open(DOWNSTREAM);
    let mut passed_on = |request| {
        let JobTag { id, millis_left, hops } =
            bench.feed(UPSTREAM, message::REQUEST, request)[0].1.job().unwrap();
        (id.origin, id.number, millis_left, hops)
    };
    // The first PCE keeps an eighth of its time, and the second a twelfth.
    assert_eq!(passed_on(&REQUEST), (ME, 1, Some(8_750), 1));
    assert_eq!(passed_on(&TAGGED), (UPSTREAM, 9, Some(3_666), 2));
}

#[test]
fn a_pce_that_misses_the_deadline_leaves_time_for_its_backup_and_for_the_answer() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.open(BACKUP);
    bench.relay(&TAGGED);
    assert_eq!(bench.wait_until(Micros(3_666_667)), []);
    request_to(BACKUP, &bench.wait_until(Micros(3_900_000)));
    let broken = NoPath::Unavailable { pce: BACKUP, timed_out: true };
    assert_eq!(
        reply_upstream(&bench.wait_until(Micros(3_999_999))).body,
        ReplyBody::NoPath(broken)
    );
}

#[test]
fn a_cancelled_request_is_cancelled_downstream_and_gets_no_reply() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    let relayed = bench.relay(&REQUEST);
    let sent = bench.feed(UPSTREAM, message::NOTIFICATION, &CANCEL);
    assert!(
        matches!(sent[..], [(DOWNSTREAM, Message::Cancel { id, .. })] if id == relayed),
        "{sent:?}"
    );
    assert_eq!((bench.node.job_count(), bench.wait_until(PATIENCE + PATIENCE)), (0, Vec::new()));
}

#[test]
fn a_reply_is_never_sent_on_a_later_session_than_its_request_came_on() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.relay(&TAGGED);
    bench.input(UPSTREAM, Input::Disconnected);
    bench.connection = ConnectionId(1);
    bench.open(UPSTREAM);
    bench.connection = ConnectionId(0);
    assert_eq!(bench.feed(DOWNSTREAM, message::REPLY, &VSPT), []);
}

#[test]
fn after_100_000_requests_of_which_a_tenth_are_abandoned_no_job_is_left() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.open(DOWNSTREAM);
    bench.open(BACKUP);
    let codec = |from| Codec {
        directory: bench.own.directory,
        code_points: CodePoints::Draft,
        from,
        to: ME,
    };
    let read = |from, kind, objects| {
        codec(from).decode(&Pdu::decode(&bytes(kind, objects), 0).unwrap()).unwrap()
    };
    let (request, reply) =
        (read(UPSTREAM, message::REQUEST, &REQUEST), read(DOWNSTREAM, message::REPLY, &VSPT));
    let with_id = |message: &Message, id| {
        let mut message = message.clone();
        *message.id_mut().unwrap() = id;
        Input::Message(message)
    };
    let (mut answered, mut timed_out, mut most_jobs) = (0, 0, 0);
    let upstream =
        |sent: Vec<(Speaker, Message)>| sent.iter().filter(|it| it.0 == UPSTREAM).count();
    for number in 1..=100_000 {
        let (id, client) =
            (RequestId(number), if number % 30 == 0 { Speaker::Pcc } else { UPSTREAM });
        if client == Speaker::Pcc {
            bench.open(client);
        }
        let relayed = request_to(DOWNSTREAM, &bench.input(client, with_id(&request, id)));
        // The client leaves, or it cancels, or no reply ever comes.
        match number % 30 {
            0 => _ = bench.input(client, Input::Disconnected),
            10 => {
                _ = bench
                    .input(client, Input::Message(Message::Cancel { id, job: None, attempt: None }))
            }
            20 => {}
            _ => answered += upstream(bench.input(DOWNSTREAM, with_id(&reply, relayed))),
        }
        timed_out += upstream(bench.wait_until(bench.now + Micros(10_000)));
        most_jobs = most_jobs.max(bench.node.job_count());
    }
    timed_out += upstream(bench.wait_until(bench.now + PATIENCE));
    assert_eq!((answered, timed_out, bench.node.job_count()), (90_000, 3_333, 0));
    assert!((30..=40).contains(&most_jobs), "{most_jobs} jobs at once");
}

#[test]
fn a_tree_of_domains_with_a_cycle_is_refused() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    let own = simulator.knowledge().pces[1].teds[0].domain;
    let end = Router {
        id: simulator.network().nodes[1].router_id.into(),
        domains: [own].as_slice().into(),
    };
    let request = PathRequest {
        goal: Goal::Tree(Objective::Spt),
        ..PathRequest::between(end.clone(), end, Procedure::Brpc)
    };
    let body = RequestBody::Subtrees { branches: [[own, own].into()].into(), domain: own };
    let sent = bench.input(UPSTREAM, Input::Message(Message::request(request.into(), body)));
    assert_eq!(error(&sent).2, ErrorCode::MALFORMED_OBJECT);
}

#[test]
fn a_reply_that_cannot_be_read_ends_its_request_at_once() {
    let simulator = three_ases("");
    let mut bench = Bench::new(&simulator);
    bench.relay(&REQUEST);
    // The ERO names AS 9, which is no domain.
    let sent = bench.feed(DOWNSTREAM, message::REPLY, &[VSPT[0], (class::ERO, "20040009")]);
    let code = ErrorCode::UNRECOGNIZED_PARAMETER;
    assert_eq!(error(&sent[..1]), (DOWNSTREAM, Some(RequestId(1)), code));
    assert_eq!(error(&sent[1..]), (UPSTREAM, Some(RequestId(7)), code));
}
