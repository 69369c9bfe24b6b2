//! A LAN is one hop to cross, and one link to name, count, fail and fill.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, run};

/// ```text
///   A     B     C --1-- T        A also has a link of its own to C, at 50.
///   |10   |20   |30
///   +-----+-----+  office
/// ```
const OFFICE: &str = "
domains:
  - id: X
    nodes: [A, B, C]
    links: [{from: A, to: C, metric: 50}]
    lans:
      - id: office
        bandwidth: 10G
        members:
          - {node: A, metric: 10}
          - {node: B, metric: 20, address: '2001:db8::b'}
          - {node: C, metric: 30, address: 192.0.2.3}
  - {id: Y, nodes: [T]}
links: [{from: C, to: T}]
";

fn compute(flags: &str, topology: &str) -> Run {
    run(&format!("compute - --format json {flags}"), topology)
}

/// The cost and the links of the path.
fn route(flags: &str, topology: &str) -> Value {
    let path = &compute(flags, topology).json()["paths"][0];
    json!([path["cost"], path["links"]])
}

#[test]
fn crossing_costs_what_the_sender_pays_and_is_one_hop() {
    for algo in ["brpc", "drpc", "fspc", "hpce", "flat"] {
        let route = |ends| route(&format!("--algo {algo} --max-hops 2 {ends}"), OFFICE);
        assert_eq!(route("--from A --to T"), json!([11, ["office", "C-T"]]));
        assert_eq!(route("--from T --to B"), json!([31, ["C-T", "office"]]));
    }
}

#[test]
fn its_name_or_an_address_on_it_excludes_all_of_it() {
    for name in ["office", "2001:db8::b"] {
        let flags = format!("--from A --to T --exclude-links {name}");
        assert_eq!(route(&flags, OFFICE), json!([51, ["A-C", "C-T"]]));
    }
    let blocked = run("compute - --from B --to T --exclude-links office", OFFICE);
    assert_eq!(blocked.code, 1);
    assert!(!blocked.stdout.contains("office, office"), "{blocked:?}");
}

#[test]
fn it_counts_and_fails_as_one_link() {
    let summary = run("check - --format json", OFFICE).json();
    assert_eq!([&summary["links"], &summary["lans"], &summary["by_domain"][0]["links"]], [3, 1, 2]);

    let requests = format!("{OFFICE}requests: [{{from: A, to: C}}, {{from: B, to: C}}]");
    for flags in ["", "--fail-link office"] {
        let failure = run(&format!("whatif - --format json {flags}"), &requests).json();
        assert_eq!([&failure["lost"], &failure["added_cost"]], [1, 40], "{failure}");
    }
}

#[test]
fn a_reservation_uses_up_the_senders_bandwidth_toward_every_member() {
    let scratch = Scratch::new();
    let saved = scratch.path("left.yaml");
    let flags = format!("--from A --to B --bandwidth 6G --reserve --save {saved}");
    assert_eq!(route(&flags, OFFICE), json!([10, ["office"]]));
    let left = std::fs::read_to_string(saved).unwrap();
    assert!(left.contains("{node: A, metric: 10, bandwidth: 4G, capacity: 10G}"), "{left}");
    assert_eq!(route("--from A --to C --bandwidth 5G", &left), json!([50, ["A-C"]]));
    assert_eq!(route("--from C --to B --bandwidth 10G", &left), json!([30, ["office"]]));

    let requests = "requests: [{from: A, to: B}, {from: A, to: C}]";
    let answers = compute("--bandwidth 6G --reserve", &format!("{OFFICE}{requests}")).json_lines();
    assert_eq!(answers[1]["paths"][0]["cost"], 50);
}

#[test]
fn an_lsp_that_crosses_it_can_be_reoptimized() {
    let with_route = |links: &str| {
        let lsp = format!("{{links: [{links}], bandwidth: 1G}}");
        format!("{OFFICE}requests: [{{from: A, to: T, bandwidth: 11G, reoptimize: {lsp}}}]")
    };
    for links in ["office, C-T", "192.0.2.3, T-C"] {
        assert_eq!(route("", &with_route(links)), json!([11, ["office", "C-T"]]));
    }
    let unclear = compute("", &with_route("office, office, C-T"));
    assert!(unclear.stderr.contains("at which member the path leaves LAN `office`"), "{unclear:?}");
}

#[test]
fn pictures_tell_it_from_point_to_point_links() {
    let dot = run("draw - --format dot", OFFICE).stdout;
    assert_eq!((dot.matches("LAN office").count(), dot.matches("-> lan").count()), (1, 3), "{dot}");
    assert!(dot.contains("n2 -> lan2 [label=\"30\""), "{dot}");
    let svg = run("draw - --format svg", OFFICE).stdout;
    assert_eq!(svg.matches("<title>LAN office").count(), 3);
    assert!(svg.contains("across a LAN"));
}
