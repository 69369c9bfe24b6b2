//! The many legal ways in which graph tools write the same thing.

use super::{import, refusal};

/// An edge from `a` to `b` with these attributes, in each format that has attributes.
fn in_every_format(attributes: &[(&str, &str)]) -> [String; 4] {
    let each = |write: fn(&str, &str) -> String| -> String {
        attributes.iter().map(|(key, value)| write(key, value)).collect()
    };
    [
        format!(
            r#"graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 {} ] ]"#,
            each(|key, value| format!("{key} {value} "))
        ),
        format!(
            "<graphml><graph><node id='a'/><node id='b'/><edge source='a' target='b'>{}</edge></graph></graphml>",
            each(|key, value| format!("<data key='{key}'>{value}</data>"))
        ),
        format!(
            r#"{{"nodes": [{{"id": "a"}}, {{"id": "b"}}], "links": [{{"source": "a", "target": "b"{}}}]}}"#,
            each(|key, value| format!(", \"{key}\": {value}"))
        ),
        format!(
            "source,target{}\na,b{}\n",
            each(|key, _| format!(",{key}")),
            each(|_, value| format!(",{value}"))
        ),
    ]
}

#[test]
fn nan_is_missing_and_infinite_capacity_is_unlimited() {
    let attributes = [
        ("metric", "NaN"),
        ("weight", "3"),
        ("capacity", "Infinity"),
        ("delay", "NaN"),
        ("dist", "NaN"),
    ];
    for text in in_every_format(&attributes) {
        assert_eq!(
            import(&["--bandwidth", "1G", "-"], &text).links(),
            ["a, to: b, metric: 3"],
            "{text}"
        );
    }
    for text in in_every_format(&[("capacity", "NaN")]) {
        assert_eq!(import(&["--bandwidth", "1G", "-"], text).links(), ["a, to: b, bandwidth: 1G"]);
    }
    for text in [
        "NODES 2\na nan nan\nb 0 0\nEDGES 2\ne 0 1 3 inf nan\nf 1 0 3 inf nan",
        "NODES (\na ( NaN NaN )\nb\n)\nLINKS (\nL ( a b ) INF 0 3 0 ( )\n)\nDEMANDS (\nD ( a b ) 1 NaN UNLIMITED\n)",
        "graph [ node [ id a lat NAN lon -INF ] node [ id b ] edge [ source a target b cost 3 bw +INF ] ]",
    ] {
        let imported = import(&["--bandwidth", "1G", "-"], text);
        assert_eq!(imported.holds("nodes: [a, b]").links(), ["a, to: b, metric: 3"], "{text}");
    }
}

#[test]
fn an_infinite_metric_is_no_link_and_minus_infinity_is_an_error() {
    for text in in_every_format(&[("weight", "Infinity")]) {
        assert!(import(&["-"], text).says("infinite metric dropped: 1 (`a-b`)").links().is_empty());
    }
    for text in in_every_format(&[("capacity", "-Infinity")]) {
        assert!(refusal(&["-"], text).contains("is not a bandwidth"));
    }
}

#[test]
fn the_metric_is_value_or_whatever_the_flag_names() {
    for text in in_every_format(&[("value", "2.0"), ("ospf_cost", "40")]) {
        assert_eq!(import(&["-"], &text).says("read from `value`").cost("a", "b", "te"), 2);
        let named = import(&["--metric-attribute", "OSPF_cost", "-"], &text);
        assert_eq!(named.says("dropped: `value`").cost("a", "b", "te"), 40);
        let said = refusal(&["--metric-attribute", "isis", "-"], &text);
        assert!(
            said.contains("for `isis`; the attributes not in use are `ospf_cost`, `value`"),
            "{said}"
        );
    }
}

#[test]
fn two_way_keeps_what_opposite_arcs_say() {
    assert_eq!(
        import(&["--two-way", "-"], "a b 2\nb a 3\nb c 4").links(),
        ["a, to: b, metric: 2, reverse: {metric: 3}", "b, to: c, metric: 4"]
    );
}

#[test]
fn lists_and_absent_values_as_networkx_and_igraph_write_them() {
    for (attributes, link) in [
        (
            r#"colors "_networkx_list_start" colors "red" srlgs "_networkx_list_start" srlgs 4"#,
            ", colors: [red], srlgs: [4]",
        ),
        (r#"colors "[]" srlgs "()""#, ""),
        (r#"colors "None" srlgs "None" weight "None""#, ""),
        (r#"colors "['red', 'blue']" srlgs "[4, 5]""#, ", colors: [red, blue], srlgs: [4, 5]"),
        ("temetric 5 igpmetric 7", ", metric: 5, igp_metric: 7"),
        ("directed 1", ", oneway: true"),
    ] {
        let text = format!(
            r#"Graph [ node [ id a routerid "None" ] Node [ id b ] Edge [ source a target b {attributes} ] ]"#
        );
        assert_eq!(import(&["-"], text).links(), [format!("a, to: b{link}")]);
    }
}

#[test]
fn comments_and_entities_do_not_cut_a_value_short() {
    let graphml = "<graphml><graph><node id='a'><data key='label'>R<!-- x -->&amp;<![CDATA[D]]></data></node>\
        <node id='b'/><edge source='a' target='b'><data key='weight'><!-- was 5 -->1<?pi?>&#50;</data></edge></graph></graphml>";
    assert_eq!(import(&["-"], graphml).cost("R&D", "b", "te"), 12);
    let gml = "graph [ # a comment\r node [ id 0 label \"K&ouml;ln &#38; AT&T\" ]\n node [ id 1 label \"Nan\" ] edge [ source 0 target 1 ] ]";
    assert_eq!(import(&["-"], gml).cost("Köln & AT&T", "Nan", "te"), 1);
    let json = "// made by hand\n{\"nodes\": [{\"id\": \"a//b\"}, /* two */ {\"id\": \"NaN\"}],\n\"edges\": [{\"from\": \"a//b\", \"to\": \"NaN\"}]}";
    assert_eq!(import(&["-"], json).cost("a//b", "NaN", "te"), 1);
}

#[test]
fn ends_are_ids_names_or_positions_whichever_fits_them_all() {
    let graph = |nodes: &str, ends: [&str; 4]| {
        let [a, b, c, d] = ends;
        format!(
            "{{\"nodes\": [{nodes}], \"links\": [{{\"source\": {a}, \"target\": {b}}},\n{{\"source\": {c}, \"target\": {d}}}]}}"
        )
    };
    let named = r#"{"name": "x"}, {"name": "m"}, {"name": "z"}"#;
    let numbered = r#"{"id": 1, "name": "x"}, {"id": 2, "name": "m"}, {"id": 3, "name": "z"}"#;
    let by_name = [r#""x""#, r#""m""#, r#""m""#, r#""z""#];
    for text in [
        graph(named, by_name),
        graph(named, ["0", "1", "1", "2"]),
        graph(numbered, by_name),
        graph(numbered, ["1", "2", "2", "3"]),
        graph(numbered, ["0", "1", "1", "2"]),
        graph(numbered, [r#"{"id": 1, "x": 5}"#, r#"{"id": 2}"#, r#"{"id": 2}"#, r#"{"id": 3}"#]),
    ] {
        assert_eq!(import(&["-"], &text).links(), ["x, to: m", "m, to: z"], "{text}");
    }
    let slip = graph(named, [r#""x""#, r#""m""#, r#""m""#, r#""w""#]);
    assert!(refusal(&["-"], slip).contains(":2: no node has the name `w`"));
    let twice = graph(&format!(r#"{named}, {{"name": "z"}}"#), by_name);
    assert!(refusal(&["-"], twice).contains("several nodes have the name `z`"));
}

#[test]
fn an_edge_list_has_two_way_links_however_it_is_written() {
    for text in [
        "a b 2\nb c 3\n",
        "# made by hand\ra\tb 2.0 # the backup\rb  c\t3\r",
        "a,b,2\r\nb,c,3,\r\n",
        "a;b;2,0\n\"b\";c;3",
        "a b {'weight': 2, 'kind': None}\nb c {'weight': 3, 'colors': []}\n",
        "Our links 2031\n\nSource,Target,Type,Id,Weight\na,b,Undirected,0,2\nb,c,Undirected,1,3\n",
        "\tsource\ttarget\tcost\n0\ta\tb\t2\n1\tb\tc\t3\n",
        "# weight from to\n2 a b\n3 b c\n",
    ] {
        let imported = import(&["-"], text);
        let links = ["a, to: b, metric: 2", "b, to: c, metric: 3"];
        assert_eq!(imported.says("edge list, 3 nodes").links(), links, "{text:?}");
    }
    assert_eq!(
        import(&["--directed", "-"], "a b 2").links(),
        ["a, to: b, metric: 2, oneway: true"]
    );
    let units = "from,to,Capacity (Gbps),delay_us\nNew York,b,2.5,40";
    assert_eq!(import(&["-"], units).links(), ["New York, to: b, bandwidth: 2.5G, delay: 40us"]);
    for (text, cause) in [
        ("a;b;2.000", ":1: weight: `2.000` is ambiguous"),
        ("a b 1\nb c 1 5", ":2: cell 4, `5`, has no column"),
        ("a b\nb c", "needs the header `from to`"),
    ] {
        assert!(refusal(&["-"], text).contains(cause), "{text}");
    }
}

#[test]
fn every_line_based_format_takes_any_line_ending() {
    for text in [
        include_str!("../../data/import/sndlib/triangle.txt"),
        include_str!("../../data/import/repetita/line.graph"),
    ] {
        for ending in ["\r", "\r\n"] {
            assert_eq!(
                import(&["-"], text.replace('\n', ending)).body(),
                import(&["-"], text).body()
            );
        }
    }
    assert!(refusal(&["-"], "a b 1\rb c -1\r").contains("<stdin>:2:"));
}

#[test]
fn a_guessed_encoding_is_reported_and_a_declared_one_is_not() {
    import(&["-"], b"K\xf6ln b 1").holds("Köln").says("warning: <stdin>: not UTF-8");
    let declared = b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3\xf3d\xbc'/></graph></graphml>";
    assert!(!import(&["-"], declared).holds("Łódź").summary.contains("warning"));
}

#[test]
fn a_fraction_of_a_bit_in_a_demand_is_rounded_up() {
    let text = "NODES (\na\nb\n)\nDEMANDS (\nD ( a b ) 1 0.0000002 UNLIMITED\nE ( a b ) 1 0.07 UNLIMITED\n)";
    import(&["-"], text).holds("to: b, bandwidth: 1}").holds("to: b, bandwidth: 70k}");
}
