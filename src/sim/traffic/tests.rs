//! What a run leaves behind, and single arrivals at chosen times. tests/suite/traffic has the theory.

use super::*;
use crate::input::{RequestSpec, Topology, read_topology};
use crate::model::{Choice, Confidentiality, Goal, Health, Network, Stitch, Support, Trigger};
use crate::sim::Detail;

const GIGABIT: Bandwidth = Bandwidth(1_000_000_000);

fn unreserved(network: &Network) -> Vec<Option<Bandwidth>> {
    network.arcs().flatten().map(|arc| Some(network.stated_te(arc)?.bandwidth)).collect()
}

/// The examples, with room on each link for three LSPs.
fn examples() -> Vec<Topology> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/topologies")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let read = |file| {
        let mut topology = read_topology(&std::fs::read(file).unwrap(), "test").unwrap();
        for arc in topology.network.arcs().flatten() {
            topology.network.set_capacity(arc, Bandwidth(3 * GIGABIT.0));
        }
        topology
    };
    files.iter().map(read).collect()
}

/// Each variant has its own fault, or none, and its own way of running DRPC.
fn vary(network: &mut Network, procedure: Procedure, variant: usize) -> Settings {
    let middle = network.pces.len() / 2;
    let pce = &mut network.pces[middle];
    match variant % 7 {
        0 => pce.health = Health::Down,
        1 => (pce.health, network.timing.timeout) = (Health::Silent, Micros(40_000)),
        2 => pce.procedures.push((procedure, Support::Unsupported)),
        3 => pce.confidential = Confidentiality::PathKey,
        4 => pce.confidential = Confidentiality::Loose,
        _ => {}
    }
    Settings {
        trigger: Trigger::ALL[variant / 7 % 3],
        stitch: [Stitch::Middle, Stitch::Dynamic][variant / 2 % 2],
        wire: variant.is_multiple_of(5),
        expand_keys: variant % 11 < 3,
        ..Settings::default()
    }
}

#[test]
fn a_run_leaves_every_link_empty_every_ted_current_and_no_job() {
    let (mut variant, mut total) = (0, Tally::default());
    for topology in examples() {
        for &procedure in Procedure::ALL.iter().chain(&[Procedure::Drpc; 2]) {
            variant += 1;
            let mut network = topology.network.clone();
            let settings = &vary(&mut network, procedure, variant);
            let (mut simulator, idle) = (Simulator::new(network.clone()), Simulator::new(network));
            let resolve = |spec: &RequestSpec| {
                let spec = RequestSpec { bandwidth: Some(GIGABIT), ..spec.clone() };
                spec.resolve(idle.network(), &topology.names).unwrap()
            };
            let mut requests: Vec<_> =
                topology.requests.iter().map(|it| resolve(&it.spec)).collect();
            requests.retain(|it| {
                it.goal.count() == Goal::BEST_PATH.count()
                    && idle.check(it, procedure, settings).is_ok()
            });
            if requests.is_empty() {
                continue;
            }
            let gap = idle.network.timing.processing.0 * 3;
            let arrivals =
                requests.iter().cycle().zip(0..).map(|(request, nth): (_, u64)| Arrival {
                    at: Micros(nth * gap + nth * nth % 7 * gap / 7),
                    holding: Micros((1 + nth % 11) * gap),
                    request: Cow::Borrowed(request),
                });
            let ted_delay = Micros(variant as u64 % 3 * gap);
            let traffic = Traffic { procedure, settings, ted_delay, warm_up: 0, counted: 30 };
            let mut keys = signalling::key_stores(&idle.network);
            let mut run = Run::new(&mut simulator, traffic, &mut keys);
            let tally = run.serve(arrivals, |_| {}).unwrap();
            run.exchange.forget_what_is_over();
            assert_eq!((tally.answered(), run.exchange.job_count()), (30, 0), "{variant}");
            assert_eq!(unreserved(&simulator.network), unreserved(&idle.network), "{variant}");
            for mut request in requests {
                // This fits only on links that the TEDs know to be empty.
                request.filter.bandwidth = Bandwidth(3 * GIGABIT.0);
                let [after, before] = [&simulator, &idle].map(|it| {
                    it.run(&request, procedure, settings, Detail::default()).unwrap().cost()
                });
                assert_eq!(after, before, "{variant}");
            }
            total.merge(tally);
        }
    }
    let Tally { placed, blocked, stale, segments_lost, .. } = total;
    assert!(placed > 500 && stale > 200 && blocked > stale + 200, "{placed} {blocked} {stale}");
    assert_eq!(segments_lost, 0);
}

/// Requests for the whole of one link, each with when it arrives and how long it holds, in ms. A
/// message takes 1ms, and a computation 10ms.
fn on_one_link(procedure: Procedure, ted_delay: u64, times: &[(u64, u64)]) -> Tally {
    let text = "{timing: {processing: 10ms}, requests: [{from: A, to: B, bandwidth: 1G}],
        domains: [{id: X, nodes: [A, B], links: [{from: A, to: B, bandwidth: 1G}]}]}";
    let Topology { network, names, requests, .. } = read_topology(text.as_bytes(), "test").unwrap();
    let request = requests[0].spec.resolve(&network, &names).unwrap();
    let arrivals = times.iter().chain(&[(1_000_000, 1)]).map(|&(at, holding)| Arrival {
        at: Micros(at * 1_000),
        holding: Micros(holding * 1_000),
        request: Cow::Borrowed(&request),
    });
    let (settings, ted_delay) = (&Settings::default(), Micros(ted_delay * 1_000));
    let traffic =
        Traffic { procedure, settings, ted_delay, warm_up: 0, counted: times.len() as u64 };
    Simulator::new(network).carry(traffic, arrivals, |_| {}).unwrap()
}

#[test]
fn a_computation_sees_the_ted_of_the_time_at_which_it_begins() {
    // The computations begin at 1, 11 and 21ms. The first LSP is up from 12ms on.
    let tally = on_one_link(Procedure::Flat, 0, &[(0, 500), (1, 500), (2, 500)]);
    assert_eq!((tally.placed, tally.blocked, tally.stale), (1, 2, 1));
    assert_eq!(tally.set_up, 12_000 + 21_000 + 30_000);
    assert_eq!([50, 99].map(|it| tally.set_up_percentile(it).unwrap().0), [21_000, 30_000]);
}

#[test]
fn a_late_ted_hears_late_of_bandwidth_that_is_taken_and_of_that_which_is_freed() {
    // The LSP is up from 12 to 512ms, and the PCE thinks so from 112 to 612ms.
    for procedure in [Procedure::Flat, Procedure::Drpc] {
        let second_at = |at| {
            let tally = on_one_link(procedure, 100, &[(0, 500), (at, 1)]);
            (tally.blocked, tally.stale)
        };
        assert_eq!([110, 111, 610, 611].map(second_at), [(1, 1), (1, 0), (1, 0), (0, 0)]);
    }
}
