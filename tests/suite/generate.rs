//! `pcepath generate`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{self, Run, Scratch, in_process, list};

fn run(flags: &str) -> Run {
    support::run(&format!("generate {flags}"), "")
}

fn topology(flags: &str) -> Value {
    serde_json::from_str(&run(&format!("--format json {flags}")).stdout).unwrap()
}

fn neighbours(flags: &str) -> Vec<String> {
    let domain = |node: &Value| node.as_str().unwrap().split('n').next().unwrap().to_owned();
    let pair = |link: &Value| domain(&link["from"]) + &domain(&link["to"]);
    list(&topology(&format!("--borders 1 {flags}"))["links"]).iter().map(pair).collect()
}

/// Published seeds must keep their topologies, on every platform and in every release.
#[test]
fn a_seed_fixes_every_byte() {
    let flags = "--domains 2 --nodes 2 --chords 0 --borders 1";
    let yaml = run(&format!("{flags} --seed 7")).stdout;
    let pinned = "\
domains:
  - id: d0
    asn: 64512
    nodes: [d0n0, d0n1]
    links:
      - {from: d0n0, to: d0n1, metric: 36, bandwidth: 1G, delay: 8ms}

  - id: d1
    asn: 64513
    nodes: [d1n0, d1n1]
    links:
      - {from: d1n0, to: d1n1, metric: 37, bandwidth: 400G, delay: 2ms}

links:
  - {from: d0n0, to: d1n0, metric: 71, bandwidth: 100G, delay: 6ms}

requests:
  - {name: r1, from: d0n0, to: d1n1, bandwidth: 1G}
";
    assert_eq!(yaml.split_once("\n\n").unwrap().1, pinned);
    assert_ne!(topology(&format!("{flags} --seed 7")), topology(&format!("{flags} --seed 8")));
}

#[test]
fn the_header_makes_the_same_file_again() {
    let yaml =
        run("--shape mesh --kind areas --chords 0.5 --link-bandwidths 1G,2G --seed 3").stdout;
    let command = yaml.split_once("pcepath generate").unwrap().1.replace("\\\n#", "");
    assert_eq!(run(command.lines().next().unwrap()).stdout, yaml);
}

#[test]
fn shapes_join_the_right_domains() {
    assert_eq!(neighbours("--domains 3"), ["d0d1", "d1d2"]);
    assert_eq!(neighbours("--shape grid --domains 5"), ["d0d1", "d0d3", "d1d2", "d1d4", "d3d4"]);
    assert_eq!(BTreeSet::from_iter(neighbours("--shape mesh --domains 12")).len(), 21);
}

#[test]
fn every_shape_and_size_loads_and_its_first_request_has_a_path() {
    for shape in ["chain", "grid", "mesh"] {
        for kind in ["ases", "areas"] {
            for (domains, nodes) in [(1, 2), (2, 1), (3, 2), (7, 5)] {
                let flags =
                    format!("--shape {shape} --kind {kind} --domains {domains} --nodes {nodes}");
                let yaml = run(&format!("{flags} --request-bandwidths 1G")).stdout;
                let computed = in_process(&["compute", "--algo", "flat", "-"], yaml);
                assert_eq!(computed.code, 0, "{flags}: {computed:?}");
            }
        }
    }
}

#[test]
fn neighbouring_areas_share_their_abrs() {
    let areas = topology("--kind areas --domains 3 --nodes 4 --borders 3");
    let nodes = |area: usize| {
        BTreeSet::from_iter(list(&areas["domains"][area]["nodes"]).iter().map(Value::as_str))
    };
    let shared = |first, second| nodes(first).intersection(&nodes(second)).count();
    assert_eq!([shared(0, 1), shared(1, 2), shared(0, 2), nodes(1).len()], [3, 3, 0, 10]);
    assert!(list(&areas["links"]).is_empty());
}

#[test]
fn links_are_a_ring_and_chords_with_values_over_their_whole_range() {
    let network = topology("--domains 1 --nodes 1000");
    let links = list(&network["domains"][0]["links"]);
    assert_eq!(
        (links.len(), &links[999]["from"], &links[999]["to"]),
        (2500, &"d0n999".into(), &"d0n0".into())
    );
    let metrics =
        BTreeSet::from_iter(links.iter().map(|link| link["metric"].as_u64().unwrap_or(1)));
    assert!(metrics.into_iter().eq(1..=100));
    let delays = BTreeSet::from_iter(links.iter().map(|link| link["delay"].as_str().unwrap()));
    assert!(delays.into_iter().eq((1..=9).map(|ms| format!("{ms}ms"))));
    let fastest = links.iter().filter(|link| link["bandwidth"] == "400G").count();
    assert!((550..700).contains(&fastest), "{fastest} is not about a quarter");
}

#[test]
fn yaml_and_json_hold_the_same_and_requests_can_go_to_a_file() {
    let mut whole = topology("--requests 5");
    assert_eq!(serde_yaml::from_str::<Value>(&run("--requests 5").stdout).unwrap(), whole);

    let scratch = Scratch::new();
    let path = scratch.path("requests.jsonl");
    let flags = ["generate", "--format", "json", "--requests", "5", "--requests-file"];
    let apart = in_process(&[&flags[..], &[path.as_str()]].concat(), "");
    let lines = std::fs::read_to_string(path).unwrap();
    let requests: Value = lines.lines().map(|line| line.parse::<Value>().unwrap()).collect();
    assert_eq!(whole.as_object_mut().unwrap().remove("requests"), Some(requests));
    assert_eq!(apart.stdout.parse::<Value>().unwrap(), whole);
}

#[test]
fn what_cannot_be_made_is_refused() {
    for (flags, message) in [
        ("--domains 0", "--domains"),
        ("--domains 4000000000 --nodes 4000000000", "nodes, and the limit is"),
        ("--kind areas --borders 4000000000", "nodes, and the limit is"),
        ("--chords 1e30", "links, and the limit is"),
        ("--chords NaN", "--chords must be a number"),
        ("--domains 1 --nodes 1", "a request needs two nodes"),
        ("--requests-file -", "needs a file"),
    ] {
        let refused = run(flags);
        assert_eq!((refused.code, refused.stdout.as_str()), (2, ""), "{flags}");
        assert!(refused.stderr.contains(message), "{flags}: {}", refused.stderr);
    }
}
