//! Computations that overlap in time, at the same long-lived PCEs.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::exchange::{Conclusion, Exchange};
use super::recorder::Recorder;
use super::{Detail, PathKeys, Simulator};
use crate::input::generate::{Kind, Recipe, Shape, generate};
use crate::input::{Topology, read_topology};
use crate::model::{
    Bandwidth, Choice, Count, Goal, Micros, Procedure, Request, Selector, SequenceSearch, Settings,
    Stitch, Trigger,
};
use crate::pce::{Pcc, Verdict};

struct Client {
    request: Request,
    procedure: Procedure,
    settings: Settings,
    start: Micros,
}

/// The examples, which have every kind of request, and then networks too thin for some requests.
fn topologies() -> Vec<Topology> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/topologies")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut texts: Vec<_> = files.iter().map(|file| std::fs::read(file).unwrap()).collect();
    for seed in 0..12 {
        let recipe = Recipe {
            shape: Shape::ALL[seed % 3],
            kind: Kind::ALL[seed % 2],
            domains: 6,
            nodes: 5,
            chords: 0.5,
            borders: 2,
            link_bandwidths: [1, 10, 10].map(Bandwidth).to_vec(),
            requests: 12,
            request_bandwidths: [1, 5].map(Bandwidth).to_vec(),
            seed: seed as u64,
        };
        let mut text = Vec::new();
        generate(&recipe).unwrap().write_yaml(&mut text).unwrap();
        texts.push(text);
    }
    texts.iter().map(|text| read_topology(text, "test").unwrap()).collect()
}

fn any_client(random: &mut ChaCha8Rng, topology: &Topology) -> Client {
    let listed = topology.requests.choose(random).unwrap();
    let mut request = listed.spec.resolve(&topology.network, &topology.names).unwrap();
    if request.goal == Goal::BEST_PATH && random.random_ratio(1, 4) {
        request.goal = Goal::Paths(Count::Cheapest(3));
    }
    let settings = Settings {
        sequence_search: SequenceSearch::ALL.choose(random).copied(),
        stitch: *[Stitch::Middle, Stitch::Dynamic].choose(random).unwrap(),
        selector: *Selector::ALL.choose(random).unwrap(),
        trigger: *Trigger::ALL.choose(random).unwrap(),
        max_sequences: 6,
        // The small limit would soon be spent if jobs shared it.
        work_limit: *[300, 1_000_000].choose(random).unwrap(),
        ..Settings::default()
    };
    // Where two trees meet depends on the time, and with that how the work limit is spent.
    let stitch = if settings.work_limit == 300 { Stitch::Middle } else { settings.stitch };
    let (procedure, start) =
        (*Procedure::ALL.choose(random).unwrap(), Micros(random.random_range(0..8_000)));
    Client { request, procedure, settings: Settings { stitch, ..settings }, start }
}

/// What each client is told, and how long it waits for that.
fn run(simulator: &Simulator, clients: &[Client], wire: bool) -> Vec<(String, Micros)> {
    let recorder =
        Recorder::new(simulator, &clients[0].request, Procedure::Flat, Detail::default());
    let (settings, mut keys) = (Settings { wire, ..Settings::default() }, PathKeys::default());
    let mut exchange = Exchange::new(simulator, &settings, &mut keys, recorder);
    exchange.patience = Micros::from_secs(600);
    let mut tickets = Vec::new();
    for Client { request, procedure, settings, start } in clients {
        let asked =
            simulator.addresses().request(simulator.network(), (request, *procedure), settings);
        let client = exchange.add_client(request.sources[0].node, *procedure);
        tickets.push(exchange.ask(client, Pcc::new(asked, request.sequence.clone(), true), *start));
    }
    exchange.run();
    assert_eq!(exchange.conclusions.len(), clients.len());
    exchange.conclusions.sort_by_key(|it| tickets.iter().position(|&ticket| ticket == it.ticket));
    assert_eq!(exchange.job_count(), 0, "a job has outlived its deadline");
    let told = |(Conclusion { verdict, at, .. }, client): (Conclusion, &Client)| {
        let words = match verdict {
            // The number of a hidden segment depends on those before it, so the expanded hops count.
            Verdict::Answered { result, inexact, .. }
                if client.settings.stitch == Stitch::Middle =>
            {
                format!("{result:?} {inexact:?}")
            }
            // Another stitcher may pick another path of the same cost, or blame another domain.
            Verdict::Answered { result, .. } => {
                format!(
                    "{:?}",
                    result.ok().map(|sets| Vec::from_iter(sets.iter().map(|it| it.cost)))
                )
            }
            Verdict::Refused(error) => format!("{:?} {:?}", error.code, error.raised_by),
        };
        (words, at - client.start)
    };
    exchange.conclusions.into_iter().zip(clients).map(told).collect()
}

#[test]
fn each_of_many_computations_at_once_gets_the_answer_that_it_gets_alone() {
    let (mut delayed, mut cut_short, mut without_path) = (0, 0, 0);
    for (seed, topology) in (0..).zip(topologies()) {
        let (random, simulator) =
            (&mut ChaCha8Rng::seed_from_u64(seed), Simulator::new(topology.network.clone()));
        let clients = std::iter::repeat_with(|| any_client(random, &topology));
        let is_served =
            |it: &Client| simulator.check(&it.request, it.procedure, &it.settings).is_ok();
        let clients: Vec<_> = clients.filter(is_served).take(30).collect();
        let together = run(&simulator, &clients, seed % 2 == 0);
        for (client, (answer, wait)) in clients.chunks(1).zip(together) {
            let (alone, wait_alone) = run(&simulator, client, false).remove(0);
            assert_eq!(
                answer, alone,
                "seed {seed}: {} {:?}",
                client[0].procedure, client[0].settings
            );
            delayed += usize::from(wait > wait_alone);
            cut_short += usize::from(answer.contains("Limit(Work)"));
            without_path += usize::from(answer.starts_with("Err"));
        }
    }
    assert!(
        delayed > 400 && cut_short > 10 && without_path > 10,
        "{delayed} {cut_short} {without_path}"
    );
}
