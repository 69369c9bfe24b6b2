//! A bad topology is refused with the file, the line and the cause.

use super::assert_refused;
use crate::support::{in_process, pcepath};

const GOOD: &str = "\
domains:
  - id: AS1
    asn: 1
    nodes: [S, Paris, {id: B, router_id: 192.0.2.1}]
    links:
      - {from: S, to: Paris}
  - id: AS2
    nodes: [T]
";

#[track_caller]
fn assert_fault(topology: &str, line: usize, cause: &str) {
    assert_refused(&in_process(&["check", "-"], topology), &format!("<stdin>:{line}:"), cause);
}

#[test]
fn a_bad_link() {
    for (link, cause) in [
        ("{from: S, to: B, metric: 1, metric: 50}", "the key `metric` is repeated"),
        ("{from: S, to: B, metric: 1, Metric: 50}", "the key `Metric` is repeated"),
        ("{from: S, to: B, metrc: 1}", "unknown key `metrc`; did you mean `metric`?"),
        ("{from: S, to: B, cost: 1}", "did you mean `metric`? The keys are from, to, metric, "),
        ("{from: S, to: B, owner: me}", "unknown key `owner`; the keys are from, to, metric, "),
        ("{from: S, to: B, adj_sid: 15}", "`15` is not an MPLS label from 16 to 1048575"),
        ("{from: S, to: B, reverse: {adj_sid: 1048576}}", "is not an MPLS label"),
        ("{from: S, to: B, from_address: '::'}", ":: is no address"),
        ("{from: S, to: paris}", "unknown node `paris`; did you mean `Paris`?"),
        ("{from: S}", "a link needs `to`"),
        ("{from: S, to: S}", "joins `S` to itself"),
        ("{from: S, to: T}", "`T` is not in domain `AS1`; a link between domains goes in"),
        ("{from: S, to: [B]}", "expected a single value, but found a list"),
        ("[S, B]", "expected a link as a map"),
        ("{from: S, to: B, metric: 4294967296}", "metric: `4294967296` is not a whole number"),
        ("{from: S, to: B, metric: 4.5}", "metric: `4.5` is not a whole number"),
        ("{from: S, to: B, metric: -1}", "metric: `-1` is not a whole number"),
        ("{from: S, to: B, delay: 5}", "delay: `5` is ambiguous without a unit"),
        ("{from: S, to: B, bandwidth: 1GB/s}", "means bytes"),
        ("{from: S, to: B, bandwidth: 2,5G}", "quote a value that holds a comma"),
        ("{from: S, to: B, srlgs: [duct]}", "srlgs: `duct` is not a whole number"),
        ("{from: S, to: B, oneway}", "`oneway` has no value"),
        ("{from: S, to: B, colors: 'red, blue'}", "in brackets"),
        ("{from: S, to: B, oneway: maybe}", "neither true nor false"),
        ("{from: S, to: B, oneway: true, reverse: {metric: 2}}", "has no `reverse`"),
        ("{from: S, to: B, reverse: {to: S}}", "in `reverse`: unknown key `to`"),
        ("{from: S, to: B, to_address: 10.1}", "not an address"),
        ("{<<: 5, from: S, to: B}", "expected a link as a map"),
        ("{from: S, to: !router B}", "tags are not supported"),
        ("{from: *s, to: B}", "unknown anchor"),
        ("{from: &a S, to: &a B}", "the anchor `&a` is defined twice"),
        ("{from: S, to: \u{1}}", "control character"),
    ] {
        assert_fault(&GOOD.replace("{from: S, to: Paris}", link), 6, cause);
    }
}

#[test]
fn a_bad_domain() {
    for (domain, cause) in [
        ("{id: AS1, nodes: [X]}", "already a domain named `AS1`"),
        ("{nodes: [X]}", "a domain needs `id`"),
        ("{id: AS3}", "domain `AS3` needs `nodes`"),
        ("{id: AS3, nodes: [X, X]}", "`X` is listed twice"),
        ("{id: AS3, nodes: ['']}", "expected a name"),
        ("{id: AS3, asn: 3, nodes: [S]}", "`S` is in `AS1` (asn 1) and in `AS3` (asn 3)"),
        ("{id: AS3, nodes: [{id: X, router_id: 192.0.2.1}]}", "already belongs to `B`"),
        ("{id: AS3, nodes: [{id: B, router_id: 192.0.2.2}]}", "already has router id"),
        ("{id: AS3, nodes: [{id: X, lat: 1}]}", "both `lat` and `lon`"),
        ("{id: AS3, nodes: [{id: X, lat: 91, lon: 0}]}", "lat: `91` is not a number from -90"),
        (
            "{id: AS3, nodes: [{id: X, router_id: '::1'}, {id: Y, router_id: '0::1'}]}",
            "belongs to `X`",
        ),
        ("{id: AS3, nodes: [{id: X, sid: 1}, {id: Y, sid: 1}]}", "sid 1 already belongs to `X`"),
        ("{id: AS3, srgb: 100-199, nodes: [{id: X, sid: 100}]}", "beyond the `srgb` of `X`"),
        ("{id: AS3, srgb: [200, 100], nodes: [X]}", "the first and the last"),
        ("{id: AS3, nodes: [X], metric_scale: 0}", "metric_scale: `0`"),
        ("{id: AS3, nodes: [X], color_map: {a: b, a: c}}", "the key `a` is repeated"),
        ("{id: AS3, nodes: [X, T], exclude_boundary: [X]}", "`X` is not a boundary node of `AS3`"),
        (
            "{id: AS3, nodes: [X, Y], metric_scale: 4e9, links: [{from: X, to: Y, metric: 4e9}]}",
            "a cost could overflow",
        ),
    ] {
        assert_fault(&format!("{GOOD}  - {domain}\n"), 9, cause);
    }
}

#[test]
fn a_bad_lan() {
    for (lans, cause) in [
        ("{members: [X, Y]}", "a LAN needs `id`"),
        ("{name: l, members: [X, Y]}", "did you mean `id`?"),
        ("{id: l, members: [X]}", "at least two members"),
        ("{id: l, members: [X, X]}", "`X` is a member of this LAN twice"),
        ("{id: l, members: [X, S]}", "`S` is not in domain `AS3`"),
        ("{id: l, members: {X: 1, Y: high}}", "metric: `high` is not a whole number"),
        ("{id: l, members: [X, Y]}, {id: l, members: [Y, Z]}", "already a link named `l`"),
        (
            "{id: l, members: [{node: X, address: 10.0.0.1}, {node: Y, address: 10.0.0.1}]}",
            "`X` already has",
        ),
        ("{id: l, members: [X, {node: Y, adj_sid: 99}]}", "a label for each neighbour"),
        ("{id: l, members: [X, {node: Y, adj_sid: {Z: 99}}]}", "`Z` is not another member"),
        (
            "{id: l, members: [X, Z, {node: Y, adj_sid: {X: 99, Z: 99}}]}",
            "uses label 99 toward `X`",
        ),
    ] {
        assert_fault(
            &format!("{GOOD}  - {{id: AS3, nodes: [X, Y, Z], lans: [{lans}]}}\n"),
            9,
            cause,
        );
    }
}

#[test]
fn lans_are_limited_before_their_links_are_made() {
    let with_lans = |count: usize, members: usize| {
        let nodes: Vec<_> = (0..members).map(|node| format!("r{node}")).collect();
        let lans = (0..count).map(|id| serde_json::json!({"id": id, "members": nodes}));
        let domain = serde_json::json!({"id": "X", "nodes": nodes, "lans": Vec::from_iter(lans)});
        serde_json::json!({"domains": [domain]}).to_string()
    };
    assert_fault(&with_lans(1, 1001), 1, "1001 members, and the limit is 1000");
    assert_fault(&with_lans(5, 1000), 1, "than the limit of 2000000");
}

#[test]
fn a_bad_section() {
    for (section, cause) in [
        ("version: 2\nnew_key: 1", "version `2`, but this pcepath reads only version 1"),
        ("link: []", "did you mean `links`?"),
        ("domains: []", "the key `domains` is repeated"),
        ("\tname: x", "indent with spaces"),
        ("--- {name: other}", "a second YAML document"),
        ("defaults: {id: x}", "in `defaults`: unknown key `id`"),
        ("timing: {latency: 1}", "latency: `1` is ambiguous"),
        ("links: [{id: x, from: S, to: T}, {id: x, from: B, to: T}]", "already a link named `x`"),
        ("parent: {confidential: loose}", "`parent` cannot have `confidential`"),
        ("pces: [{id: P}]", "a PCE needs `domains`"),
        ("pces: [{id: PCC, domains: AS1}]", "the name `PCC` is taken"),
        ("pces: [{domains: [AS3]}]", "unknown domain `AS3`; did you mean `AS1` or `AS2`?"),
        ("pces: [{domains: [AS1, AS1]}]", "is listed twice"),
        ("pces: [{domains: AS1, up: false, silent: true}]", "a `silent` PCE is up"),
        ("pces: [{domains: AS1, sessions: [PCE-AS22]}]", "did you mean `PCE-AS2`?"),
        ("pces: [{domains: AS1, refuses: [AS1]}]", "this PCE itself"),
        ("pces: [{domains: AS1, confidential: path-keys}]", "did you mean `path-key`?"),
        ("pces: [{domains: AS1, procedures: {brcp: unsupported}}]", "did you mean `brpc`?"),
        ("pces: [{domains: AS1, data_structures: {supported: [path-list]}}]", "supports `vspt`"),
        ("pces: [{domains: AS1, data_structures: {allowed: []}}]", "at least one"),
        (
            "pces: [{domains: AS1, data_structures: {allowed: [vspt], default: path-list}}]",
            "`path-list` is not among the allowed",
        ),
        ("requests: [{from: S, to: T, max_hop: 2}]", "did you mean `max_hops`?"),
        ("requests: [{from: S, to: T, bidirectional}]", "`bidirectional` has no value"),
        ("requests: [{from: S, to: Pari}]", "to: unknown node `Pari`; did you mean `Paris`?"),
    ] {
        assert_fault(&format!("{GOOD}{section}\n"), 9, cause);
    }
}

#[test]
fn a_file_that_is_no_topology() {
    assert_fault("", 1, "the file is empty");
    assert_fault("```yaml\nname: x\n```", 1, "Markdown fence");
    assert_fault("name:\u{a0}x\ndomains: []", 2, "no-break space");
    assert_fault("name: x", 1, "needs `domains`");
    assert_fault("<graphml/>", 1, "`pcepath import` converts");
    assert_fault("{\"domains\": [\n{\"id\": \"X\"", 2, "not valid JSON: it ends before");
    assert_fault("{\"domains\": [\n{\"id\" \"X\"}]}", 2, "not valid JSON: expected `:`");
    assert_refused(&pcepath(&["check", "no-such.yaml"], ""), "cannot read no-such.yaml", "No such");
}

#[test]
fn the_place_counts_characters_in_yaml_and_json_with_any_line_ending() {
    let yaml = "domains:\n- id: é\n  nodes: [é, é]\n";
    let json = "{\"domains\": [\n{\"id\": \"é\", \"nodes\":\n[\"é\",       \"é\"]}]}";
    for text in [yaml, json] {
        for ending in ["\n", "\r\n", "\r"] {
            let run = in_process(&["check", "-"], text.replace('\n', ending));
            assert_refused(&run, "<stdin>:3:14: ", "listed twice");
        }
    }
}
