//! The typed API, used as another crate would use it.

use std::time::Duration;

use pcepath::{Error, Options, Procedure, Request, Topology};
use serde_json::{Value, json};

use crate::support::{Scratch, example, example_names, list, run};

/// ```text
///      +--1-- A --1-- C --1--+      A-C has 3G and takes 9 ms;
///      S                     T      every other link has 10G and takes 1 ms
///      +--2-- B --2-- D --2--+
///       AS1             AS2
/// ```
const LADDER: &str = "
defaults: {bandwidth: 10G, delay: 1ms}
domains:
  - {id: AS1, nodes: [S, A, B], links: [{from: S, to: A}, {from: S, to: B, metric: 2}]}
  - {id: AS2, nodes: [C, D, T], links: [{from: C, to: T}, {from: D, to: T, metric: 2}]}
links: [{from: A, to: C, bandwidth: 3G, delay: 9ms}, {from: B, to: D, metric: 2}]
";

const PROCEDURES: [Procedure; 6] = [
    Procedure::Brpc,
    Procedure::Drpc,
    Procedure::Fspc,
    Procedure::Hpce,
    Procedure::PerDomain,
    Procedure::Flat,
];

fn by(procedure: Procedure) -> Options {
    Options::default().procedure(procedure)
}

fn s_to_t() -> Request {
    Request::new("S", "T")
}

/// The nodes of each path on the ladder, or the error of either step.
fn routes(request: &Request) -> Result<Vec<String>, Error> {
    let topology = Topology::from_text(LADDER)?;
    let computation = topology.compute(request, &Options::default())?;
    Ok(computation.paths()?.iter().map(|path| path.nodes().concat()).collect())
}

#[test]
fn a_path_gives_its_names_and_measures() {
    let topology = Topology::from_path(Scratch::new().write("net.yaml", LADDER)).unwrap();
    let computation = topology.compute(&s_to_t(), &Options::default()).unwrap();
    assert_eq!(computation.procedure(), Procedure::Drpc);
    assert_eq!((computation.cost(), computation.is_exact()), (Some(3), true));
    let path = computation.paths().unwrap()[0];
    assert_eq!(path.nodes(), ["S", "A", "C", "T"]);
    assert_eq!(path.links(), ["S-A", "A-C", "C-T"]);
    assert_eq!(path.domains(), ["AS1", "AS2"]);
    assert_eq!((path.cost(), path.hops(), path.delay()), (3, 3, Duration::from_millis(11)));
}

#[test]
fn each_constraint_takes_effect() {
    let detours = [
        s_to_t().bandwidth(3_000_000_001),
        s_to_t().via("D"),
        s_to_t().exclude_node("C"),
        s_to_t().exclude_link("S-A"),
        s_to_t().max_delay(Duration::from_micros(10_999)),
    ];
    for request in detours {
        assert_eq!(routes(&request).unwrap(), ["SBDT"], "{request:?}");
    }
    let loose = s_to_t().bandwidth(3_000_000_000).max_cost(3).max_hops(3).max_delay(Duration::MAX);
    assert_eq!(routes(&loose.domains(["AS1", "AS2"])).unwrap(), ["SACT"]);
    for request in [s_to_t().max_cost(2), s_to_t().max_hops(2)] {
        assert!(matches!(routes(&request), Err(Error::NoPath { .. })), "{request:?}");
    }
}

#[test]
fn the_best_sequence_can_be_asked_for() {
    let topology = Topology::from_text(&example("mesh")).unwrap();
    let cost = |request| topology.compute(&request, &Options::default()).unwrap().cost();
    assert_eq!([s_to_t(), s_to_t().best_sequence()].map(cost), [Some(20), Some(10)]);
}

#[test]
fn text_reaches_the_keys_that_have_no_method() {
    let routes = |text| routes(&Request::from_text(text).unwrap()).unwrap();
    assert_eq!(routes("{from: S, to: T, diverse: node}"), ["SACT", "SBDT"]);
    assert_eq!(routes(r#"{"from": "S", "leaves": ["C", "B"]}"#), ["SAC", "SB"]);
}

#[test]
fn an_unreadable_file_and_bad_input_are_told_apart() {
    let missing = Topology::from_path(Scratch::new().path("none.yaml")).unwrap_err();
    assert!(
        matches!(missing, Error::Io { source, .. } if source.kind() == std::io::ErrorKind::NotFound)
    );
    let misspelt = Topology::from_text(&LADDER.replace("from: B", "from: X")).unwrap_err();
    assert!(matches!(misspelt, Error::Input { line: Some(6), .. }), "{misspelt:?}");
    for text in ["", "S", "{from: S, too: T}", "{k: 0}"] {
        let answer = Request::from_text(text).and_then(|request| routes(&request));
        assert!(matches!(answer, Err(Error::Input { .. })), "{text}");
    }
    for request in [Request::new("S", "X"), s_to_t().domains(["AS2", "AS1"])] {
        assert!(matches!(routes(&request), Err(Error::Input { line: None, .. })), "{request:?}");
    }
}

#[test]
fn a_refusal_names_its_procedure() {
    let topology = Topology::from_text(LADDER).unwrap();
    let pair = Request::from_text("{from: S, to: T, diverse: link}").unwrap();
    let refusal = topology.compute(&pair, &by(Procedure::PerDomain)).unwrap_err();
    assert!(matches!(refusal, Error::Refused { procedure: Procedure::PerDomain, .. }));
    assert!(refusal.to_string().contains("`diverse`"), "{refusal}");
}

#[test]
fn a_pcerr_has_its_code_and_leaves_a_trace() {
    let pces = "pces: [{id: old, domains: [AS2], procedures: {brpc: unsupported}}]";
    let topology = Topology::from_text(&format!("{LADDER}{pces}")).unwrap();
    let computation = topology.compute(&s_to_t(), &by(Procedure::Brpc)).unwrap();
    let error = computation.paths().unwrap_err();
    assert!(
        matches!(&error, Error::Pcep { error_type: 13, error_value: 1, pce, .. } if pce == "old")
    );
    let last = computation.trace().last().unwrap();
    assert_eq!((last.kind(), last.receiver(), computation.cost()), ("PCErr", "PCC", None));
}

#[test]
fn recording_and_explaining_can_be_turned_off() {
    let topology = Topology::from_text(LADDER).unwrap();
    let quiet = topology.compute(&s_to_t(), &Options::default().record(false)).unwrap();
    assert_eq!((quiet.cost(), quiet.trees().count(), quiet.trace().count()), (Some(3), 0, 0));
    let reason = |explain| {
        let (request, options) = (s_to_t().bandwidth(11_000_000_000), Options::default());
        topology
            .compute(&request, &options.explain(explain))
            .unwrap()
            .paths()
            .unwrap_err()
            .to_string()
    };
    assert!(reason(true).contains("10G"), "{}", reason(true));
    assert!(!reason(false).contains("10G"), "{}", reason(false));
}

#[test]
fn threads_share_a_topology() {
    let topology = &Topology::from_text(LADDER).unwrap();
    let costs = std::thread::scope(|scope| {
        let compute = |procedure| scope.spawn(move || topology.compute(&s_to_t(), &by(procedure)));
        PROCEDURES.map(compute).map(|thread| thread.join().unwrap().unwrap().cost())
    });
    assert_eq!(costs, [Some(3); 6]);
}

/// The values under `keys` of each object of a list.
fn pick(objects: &Value, keys: &[&str]) -> Vec<Value> {
    list(objects)
        .iter()
        .map(|object| keys.iter().map(|key| object[key].clone()).collect())
        .collect()
}

#[test]
fn paths_trees_and_trace_are_those_that_the_command_prints() {
    for name in example_names() {
        let topology = Topology::from_text(&example(&name)).unwrap();
        for procedure in PROCEDURES {
            let command =
                format!("compute --algo {procedure} --format json --show all example:{name}");
            let printed = run(&command, "").json_lines();
            assert_eq!(printed.len(), topology.requests().count(), "{command}");
            for (request, printed) in topology.requests().zip(&printed) {
                assert_eq!(request.name(), printed["request"].as_str());
                match topology.compute(&request, &by(procedure)) {
                    Ok(computation) => assert_same(&computation, printed),
                    Err(_) => assert_eq!(printed["status"], "invalid", "{command}"),
                }
            }
        }
    }
}

fn assert_same(computation: &pcepath::Computation, printed: &Value) {
    let paths = computation.paths().unwrap_or_default();
    let paths: Vec<_> = paths
        .iter()
        .map(|path| json!([path.cost(), path.nodes(), path.links(), path.domains()]))
        .collect();
    assert_eq!(paths, pick(&printed["paths"], &["cost", "nodes", "links", "domains"]));

    let trees: Vec<_> =
        computation.trees().map(|tree| json!([tree.kind(), tree.pce(), tree.domain()])).collect();
    assert_eq!(trees, pick(&printed["trees"], &["kind", "pce", "domain"]));
    for (tree, printed) in computation.trees().zip(list(&printed["trees"])) {
        let entry = |entry: &pcepath::TreeEntry| {
            json!([entry.cost(), entry.paths()[0].nodes(), entry.is_chosen().then_some(true)])
        };
        let entries: Vec<_> = tree.entries().iter().map(entry).collect();
        assert_eq!(entries, pick(&printed["entries"], &["cost", "nodes", "chosen"]));
    }

    let message = |it: pcepath::Message| {
        let (sent, received) = (it.sent().as_micros(), it.received().as_micros());
        json!([it.kind(), it.sender(), it.receiver(), sent, received, it.size(), it.description()])
    };
    let keys = ["type", "from", "to", "sent_us", "received_us", "bytes", "note"];
    assert_eq!(
        computation.trace().map(message).collect::<Vec<_>>(),
        pick(&printed["trace"], &keys)
    );
}
