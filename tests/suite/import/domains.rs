//! Joining files into domains, and splitting one.

use super::{Imported, import, refusal};

const TWO: [&str; 2] = ["@gml/coast.gml", "@json/inland.json"];

fn joined(flags: &[&str], stdin: &str) -> Imported {
    import(&[flags, &TWO].concat(), stdin)
}

fn peerings(imported: &Imported) -> Vec<&str> {
    let lines = imported.yaml.lines().skip_while(|line| *line != "links:").skip(1);
    lines.map_while(|line| line.strip_prefix("  - ")).collect()
}

#[test]
fn only_names_that_clash_get_their_domain() {
    let imported = joined(&[], "");
    imported.holds("id: coast/Port,").holds("id: inland/Port,").holds("id: Mill,");
    imported.says("domains joined to no other (--peerings, --near): `coast`, `inland`");
    joined(&["--prefix"], "").holds("id: inland/Mill,");
}

#[test]
fn a_list_of_peerings_joins_domains() {
    let flags = ["--peerings", "@peerings/coast-inland.csv", "--peering-bandwidth", "1G"];
    assert_eq!(
        peerings(&joined(&flags, "")),
        [
            "{from: coast/Port, to: inland/Port, metric: 4, bandwidth: 100G, delay: 36us}",
            r#"{from: "Ebb & Flow, [#1]/a", to: hub, bandwidth: 1G}"#,
        ]
    );
}

#[test]
fn peerings_read_the_same_however_they_were_saved() {
    for list in [
        "Port_2,Mill,3,1G,2ms",
        "Port_2 ; Mill;3;1G;2ms\n;;;",
        "Port_2   Mill 3 1G 2ms # new",
        "sep=;\r\nPort_2;Mill;3,0;1,0 Gbps;2,0ms;\r\n",
        "from,to,metric,bandwidth,delay,\rPort_2,Mill,3,1G,2ms,\r",
        "Peerings from May to June\n\nSource,Dest,Cost,Capacity (Gbps),delay_ms,Remarks\nPort_2,Mill,3,1,2,\"two\nlines\"",
        "\tto\tfrom\tmetric\tbandwidth\tdelay\n0\tMill\tPort_2\t3\t1e9\t2ms",
        "# from,to,delay,bandwidth,metric\nPort_2,Mill,2ms,1G,3",
        "# from to\nPort_2,Mill,3,1G,2ms\n# Port_2,hub",
    ] {
        let link = "{from: Port_2, to: Mill, metric: 3, bandwidth: 1G, delay: 2ms}";
        assert_eq!(peerings(&joined(&["--peerings", "-"], list)), [link], "{list:?}");
    }
    let unknown =
        joined(&["--peerings", "-", "--peering-bandwidth", "1G"], "Port_2,Mill,NaN,inf,1ms");
    assert_eq!(peerings(&unknown), ["{from: Port_2, to: Mill, delay: 1ms}"]);
}

#[test]
fn a_header_without_peerings_gets_a_warning() {
    let empty = joined(&["--peerings", "-"], "from,to\n");
    assert!(peerings(empty.says("warning: <stdin> lists no peerings")).is_empty());
}

#[test]
fn a_bad_peering_is_refused_with_its_line() {
    for (list, message) in [
        ("# note\nPort_2,Mil", "<stdin>:2: unknown node `Mil`; did you mean `Mill`?"),
        ("Port,Mill", "write one of `coast/Port`, `inland/Port`"),
        ("hub,Mill", "both ends are in `inland`"),
        ("from,to,metrik", "unknown column `metrik`; did you mean `metric`?"),
        ("from,to\nPort_2,Mill,5", "<stdin>:2: cell 3, `5`, has no column"),
        ("from;to;metric\rPort_2;Mill;2.000", "<stdin>:2: metric: `2.000` is ambiguous"),
        ("Port_2,Mill,\"2,000\"", "may group thousands"),
        ("Port_2,Mill\nfrom,to\nPort_2,hub", "<stdin>:2: unknown node `from`"),
        ("\n", "lists no peerings"),
        ("Port_2,Mill,1,1G,5", "delay: `5` is ambiguous"),
        ("Port_2", "needs `from` and `to`"),
    ] {
        let said = refusal(&[&["--peerings", "-"], &TWO[..]].concat(), list);
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn nearness_joins_the_closest_nodes_and_marks_them_assumed() {
    let closest = "{from: coast/Port, to: inland/Port, delay: 36us}  # assumed";
    let next = "{from: Port_2, to: Mill, delay: 36us}  # assumed";
    assert_eq!(peerings(&joined(&["--near", "500"], "")), [closest, next]);
    assert_eq!(peerings(&joined(&["--near", "500", "--near-links", "1"], "")), [closest]);
    assert_eq!(peerings(&joined(&["--near", "7.2"], "")), [closest]);
    joined(&["--near", "7"], "").says("joined to no other");
    // Domains that a list has joined are left alone.
    assert_eq!(peerings(&joined(&["--near", "500", "--peerings", "-"], "Port_2,hub")).len(), 1);
}

#[test]
fn a_remote_asbr_alone_gets_a_domain_for_its_as() {
    let imported = import(&["@json/ospf-west.json"], "");
    imported.holds("- id: AS64502\n    asn: 64502\n");
    assert!(peerings(&imported)[0].contains("metric: 20, oneway: true"));
}

#[test]
fn router_ids_join_areas_at_abrs_and_ases_by_their_links() {
    let files =
        ["area1=@json/isis.json", "area0=@json/ospf-west.json", "east=@json/ospf-east.json"];
    let imported = import(&files, "");
    assert_eq!(imported.yaml.matches("{id: cedar, router_id: 192.0.2.3}").count(), 2);
    imported.holds("id: area0\n    asn: 64501\n    area: 0\n").holds("id: east\n    asn: 64502\n");
    imported.says("3 domains, 6 nodes, 6 links");
    assert_eq!(imported.cost("ash", "192.0.2.6", "te"), 7 + 10 + 10 + 20 + 10);
    assert_eq!(imported.cost("192.0.2.6", "ash", "te"), 10 + 25 + 10 + 10 + 10);
}

#[test]
fn an_attribute_splits_a_network() {
    let imported = import(&["--split-by", "country", "@xml/coast.graphml"], "");
    imported.says("3 domains").says("put in a neighbour's domain: 2").says("the domain `other`: 1");
    imported.holds("- id: North\n    nodes:\n      - {id: Port, lat: 50, lon: 4}\n      - \"2\"\n");
    assert_eq!(peerings(&imported).len(), 2);
    import(&["--split-by", "city", "@rocketfuel/64500/weights.intra"], "").holds("id: Old Town XY");
}

#[test]
fn a_node_with_several_values_is_an_abr() {
    let imported = import(&["--split-by", "area", "@gml/areas.gml"], "");
    imported.holds("- id: area0\n    area: 0\n    nodes: [ABR, T]\n");
    assert_eq!((peerings(&imported).len(), imported.cost("S", "T", "te")), (0, 8));
}

#[test]
fn options_that_cannot_apply_are_refused() {
    for (arguments, message) in [
        (&["--split-by", "planet", TWO[0]][..], "no node has the attribute `planet`"),
        (&["--split-by", "Country", TWO[0], TWO[1]], "splits one network"),
        (&["--split-by", "Country", "A=@gml/coast.gml"], "names the domains itself"),
        (&["--near", "50", TWO[0]], "there is only one"),
        (&["--near", "50", "@gml/areas.gml", "@json/isis.json"], "--near needs coordinates"),
        (&["--peering-bandwidth", "1G", TWO[0]], "--peerings"),
        (&["A=@gml/coast.gml", "A=@json/inland.json"], "two files are given the domain `A`"),
        (&["AS1=@json/isis.json", "AS2=@json/ospf-west.json"], "different ASes"),
        (&["-", "--peerings", "-"], "only one file can be `-`"),
        (&["=@gml/coast.gml"], "is not DOMAIN=FILE"),
        (&["A=@missing.gml"], "missing.gml"),
    ] {
        let said = refusal(arguments, "");
        assert!(said.contains(message), "{arguments:?}: {said}");
    }
}
