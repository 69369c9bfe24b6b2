//! What the simulator gives each PCE, and how it keeps time.

use super::{Detail, Outcome, Simulator};
use crate::input::read_topology;
use crate::model::{Micros, PceId, Procedure, Settings, Speaker};
use crate::pcep::Message;

const TWO_ASES: &str = "
domains:
  - {id: A, nodes: [S, X], links: [{from: S, to: X}]}
  - {id: B, nodes: [E, inner, T], links: [{from: E, to: inner}, {from: inner, to: T}]}
links: [{from: X, to: E, metric: 3, reverse: {metric: 9}}]
timing: {latency: 10us, processing: 100us, timeout: 1s}
requests: [{from: S, to: T, domains: [A, B]}]
";

/// BRPC on the two ASes, with these `pces`.
fn run(pces: &str, wire: bool) -> (Simulator, Outcome) {
    let topology = read_topology(format!("{TWO_ASES}pces: [{pces}]").as_bytes(), "test").unwrap();
    let request = topology.requests[0].spec.resolve(&topology.network, &topology.names).unwrap();
    let simulator = Simulator::new(topology.network);
    let settings = Settings { wire, ..Settings::default() };
    let detail = Detail { record: true, ..Detail::default() };
    let outcome = simulator.run(&request, Procedure::Brpc, &settings, detail).unwrap();
    (simulator, outcome)
}

#[test]
fn a_pce_is_given_only_the_outgoing_direction_of_an_inter_as_link() {
    let (simulator, _) = run("", false);
    let exit_metrics = |pce: usize| {
        let boundary = simulator.knowledge().pces[pce].teds.iter().flat_map(|ted| ted.boundary());
        Vec::from_iter(boundary.flat_map(|node| &node.exits).map(|exit| exit.link.te.metric))
    };
    assert_eq!((exit_metrics(0), exit_metrics(1)), (vec![3], vec![9]));
}

#[test]
fn a_message_takes_the_latency_and_a_computation_the_processing_time() {
    for wire in [false, true] {
        let (_, outcome) = run("", wire);
        let sent = Vec::from_iter(outcome.trace.iter().map(|event| event.sent.0));
        assert_eq!((sent, outcome.stats.time), (vec![0, 10, 120, 230], Micros(240)));
    }
}

#[test]
fn a_pce_that_is_down_is_noticed_at_once_and_a_silent_one_by_its_dead_timer() {
    let time = |pces| run(pces, true).1.stats.time;
    assert_eq!(time("{domains: B, up: false}"), Micros(20));
    assert_eq!(time("{domains: B, silent: true}"), Micros(1_000_020));
}

#[test]
fn a_backup_hears_of_a_request_only_if_the_first_pce_is_down() {
    let asked = |pces| {
        let trace = run(pces, true).1.trace;
        let requests = trace.iter().filter(|event| matches!(event.message, Message::Request(_)));
        Vec::from_iter(requests.map(|event| event.to))
    };
    let pces = |ids: [u32; 2]| ids.map(|id| Speaker::Pce(PceId(id)));
    assert_eq!(asked("{domains: A}, {domains: B}, {id: spare, domains: B}"), pces([0, 1]));
    let first_is_down = "{domains: A}, {domains: B, up: false}, {id: spare, domains: B}";
    assert_eq!(asked(first_is_down), pces([0, 2]));
}
