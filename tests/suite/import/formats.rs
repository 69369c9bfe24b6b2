//! Each format, with what its real files hold.

use super::import;

const COAST: &str = r#"name: coast

domains:
  - id: coast
    nodes:
      - {id: Port, lat: 50, lon: 4}
      - {id: Port_2, lat: 49, lon: 4}
      - "2_2"
      - "Ebb & Flow, [#1]/a"
      - "2"
      - "5"
    links:
      - {from: Port, to: Port_2, bandwidth: 40G, delay: 556us}
      - {from: Port, to: Port_2, bandwidth: 2.5G, delay: 556us}
      - {from: Port_2, to: "2_2", bandwidth: 155.52M}
      - {from: "2_2", to: "Ebb & Flow, [#1]/a"}
      - {from: Port, to: "2", bandwidth: 1G}
"#;

#[test]
fn graphml_and_gml_keep_every_node_and_all_edges_but_loops() {
    for file in ["@xml/coast.graphml", "@gml/coast.gml"] {
        let imported = import(&[file], "");
        assert_eq!(imported.body(), COAST);
        imported
            .says("6 nodes, 6 edges")
            .says("self loops dropped: 1 (`Port_2`)")
            .says("repeated names numbered: 2")
            .says("nodes that stand for other networks, kept: 1")
            .says("labels that give no speed: 1 (`Mauve`)")
            .says("positions dropped, as they are not two numbers: 1")
            .says("node attributes dropped: `Country`")
            .says("links with neither delay nor length, given a delay of 0: 3")
            .says("parts with no link between them: 2");
    }
}

#[test]
fn the_header_holds_the_command_and_the_summary() {
    let imported = import(&["--bandwidth", "1e9", "My Net=-"], "a b 1");
    assert!(imported.yaml.starts_with("# Made with: pcepath import --bandwidth 1G 'My Net=-'\n"));
    assert!(imported.summary.lines().all(|line| imported.yaml.contains(&format!("# {line}\n"))));
}

#[test]
fn the_content_decides_the_format_in_any_encoding() {
    let text = include_str!("../../data/import/gml/coast.gml").replace('\n', "\r\n");
    let utf16 =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(import(&["coast=-"], utf16).body(), COAST);
    assert_eq!(import(&["coast=-"], format!("\u{feff}{text}\x1a")).body(), COAST);
}

#[test]
fn graphml_has_defaults_directions_nested_graphs_and_yed_labels() {
    let text = r#"<!DOCTYPE graphml SYSTEM "graphml.dtd">
        <graphml xmlns:y="urn:yed">
          <key id="w" for="edge" attr.name="weight"><default>7</default></key>
          <graph edgedefault="directed">
            <node id="a"><data key="g"><y:Shape><y:NodeLabel>Alpha</y:NodeLabel></y:Shape></data></node>
            <node id="b"><graph><node id="c"/></graph></node>
            <edge source="a" target="b"/>
            <edge source="b" target="c" directed="false"><data key="w">2</data></edge>
          </graph>
        </graphml>"#;
    let links = ["Alpha, to: b, metric: 7, oneway: true", "b, to: c, metric: 2"];
    assert_eq!(import(&["-"], text).links(), links);
}

#[test]
fn node_link_json_has_mixed_ids_longitude_first_and_demands() {
    let imported = import(&["@json/inland.json"], "");
    assert_eq!(
        imported.links(),
        ["Mill, to: hub, delay: 1ms", "hub, to: Port, bandwidth: 40G, delay: 2.002ms"]
    );
    imported
        .holds("{id: Mill, lat: 49, lon: 4.1}")
        .holds("requests:\n  - {from: Mill, to: hub, bandwidth: 2.5M}\n")
        .says("demands from a node to itself dropped: 1");
}

#[test]
fn node_link_ends_may_be_positions_or_tuples() {
    let by_position =
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}"#;
    assert_eq!(import(&["-"], by_position).says("read as positions").links(), ["b, to: a"]);
    let grid = r#"{"nodes": [{"id": [0, 1], "pos": [300, 9]}, {"id": [1, 1], "pos": [1, 2]}],
        "edges": [{"source": [0,1], "target": [ 1, 1 ]}]}"#;
    assert_eq!(
        import(&["-"], grid).says("coordinates dropped").links(),
        [r#""[0,1]", to: "[1,1]""#]
    );
}

#[test]
fn rocketfuel_finds_its_other_file_whichever_is_named() {
    let (weights, latencies) =
        ("@rocketfuel/64500/weights.intra", "@rocketfuel/64500/latencies.intra");
    for files in [&[weights][..], &[latencies], &[latencies, weights]] {
        let imported = import(files, "");
        imported.holds("- id: AS64500\n    asn: 64500\n").says("all are multiplied by 2");
        assert_eq!(
            imported.links(),
            [
                r#""Old+Town,+XY1", to: "Old+Town,+XY2", metric: 2, delay: 1ms"#,
                r#""Old+Town,+XY2", to: "Bay,+XY3", metric: 5, delay: 7ms, reverse: {metric: 6}"#,
                r#""Bay,+XY3", to: "Old+Town,+XY1", metric: 8, delay: 9ms, oneway: true"#,
            ]
        );
    }
}

#[test]
fn repetita_demands_become_requests() {
    let (graph, demands) = ("@repetita/line.graph", "@repetita/line.0000.demands");
    for files in [&[graph][..], &[demands], &[demands, graph]] {
        let imported = import(files, "");
        assert_eq!(
            imported.links(),
            [
                "west, to: middle, metric: 10, bandwidth: 2.4G, delay: 250us",
                "middle, to: east, metric: 20, bandwidth: 1G, delay: 300us, reverse: {metric: 25}",
            ]
        );
        assert!(
            imported
                .yaml
                .ends_with("requests:\n  - {name: d1, from: west, to: east, bandwidth: 1.5M}\n")
        );
        imported.holds("      - middle\n").says("demands of 0 dropped: 1");
    }
    assert!(!import(&["--no-demands", graph], "").body().contains("requests"));
}

#[test]
fn repetita_graphs_made_from_rocketfuel_count_milliseconds() {
    let graph = "NODES 2\nOld,+XY1 0 0\nBay,+XY2 0 0\nEDGES 1\ne 0 1 1 1000 7\n";
    import(&["-"], graph).holds("delay: 7ms").says("read as ms");
    import(&["--delay-unit", "us", "-"], graph).holds("delay: 7us");
}

#[test]
fn both_sndlib_syntaxes_give_the_same_topology() {
    let native = import(&["@sndlib/triangle.txt"], "");
    assert_eq!(native.body(), import(&["@xml/triangle.xml"], "").body());
    assert_eq!(
        native.links(),
        [
            "Süd, to: Nord, metric: 259, bandwidth: 2.5G, delay: 1.112ms",
            "Nord, to: Ost, metric: 100"
        ]
    );
    native
        .holds("{id: Süd, lat: 47, lon: 8}")
        .holds("{name: D1, from: Süd, to: Ost, bandwidth: 500M, max_hops: 3}")
        .says("admissible paths are dropped");
}

#[test]
fn sndlib_without_a_unit_or_costs_gets_megabits_and_hops() {
    let text = "NODES (\na\nb\n)\nLINKS (\nL ( a b ) 155 0 0 0 ( )\n)\n";
    assert_eq!(import(&["-"], text).says("read as Mbit/s").links(), ["a, to: b, bandwidth: 155M"]);
    import(&["--bandwidth-unit", "Gbps", "-"], text).holds("bandwidth: 155G");
}

#[test]
fn frr_edges_pair_by_address_and_dual_stack_links_count_once() {
    let imported = import(&["@json/isis.json"], "");
    assert_eq!(
        imported.links(),
        [
            "ash, to: birch, metric: 7, igp_metric: 10, bandwidth: 100G, delay: 1.5ms, \
             reverse: {metric: 10, bandwidth: 10M, delay: 0}, \
             from_address: 10.1.0.1, to_address: 10.1.0.9",
            "ash, to: birch, metric: 30, igp_metric: 10, bandwidth: 1M, reverse: {metric: 31}, \
             from_address: 10.1.0.2, to_address: 10.1.0.3",
            "birch, to: cedar, metric: 10, colors: [bit0, bit2, bit40], srlgs: [9], \
             reverse: {colors: [], srlgs: []}, from_address: \"2001:db8:1::2\", to_address: \"2001:db8:1::3\"",
        ]
    );
    imported.says("IPv4 twin: 2").says("one end is not in the database: 1 (`10.9.0.1`)");
    assert_eq!(imported.cost("192.0.2.1", "192.0.2.3", "te"), 17);
    assert_eq!(imported.cost("192.0.2.1", "192.0.2.3", "igp"), 20);
    assert_eq!(imported.cost("192.0.2.3", "192.0.2.1", "te"), 20);
}

#[test]
fn names_stay_text_whatever_they_hold() {
    let names = [
        "NO",
        "010",
        "1e3",
        "~",
        "a: b",
        "a #b",
        "*x",
        "\"'\\",
        "a\nb",
        "\u{1b}[2J",
        "\u{85}x\u{2028}y",
    ];
    let nodes: Vec<_> =
        names.iter().map(|name| serde_json::json!({"id": name, *name: 1})).collect();
    let graph = serde_json::json!({"graph": {"name": "a\nb: c"}, "nodes": nodes, "edges": []});
    let imported = import(&["-"], graph.to_string());
    let read: serde_yaml::Value = serde_yaml::from_str(&imported.yaml).unwrap();
    let read = read["domains"][0]["nodes"].as_sequence().unwrap();
    let read: Vec<_> = read.iter().map(|name| name.as_str().unwrap()).collect();
    assert_eq!(read, names.map(str::trim));
    assert!(!imported.yaml.contains('\u{1b}') && !imported.summary.contains('\u{1b}'));
}
