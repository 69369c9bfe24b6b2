//! yEd's drawings: arrowheads, labels and groups.

use super::{import, refusal};

fn node(id: &str, label: &str) -> String {
    format!(
        "<node id='{id}'><data key='n'><y:NodeLabel/><y:NodeLabel>{label}</y:NodeLabel></data></node>"
    )
}

fn group(id: &str, label: &str, members: &[String]) -> String {
    format!(
        "<node id='{id}' yfiles.foldertype='group'><data key='n'><y:NodeLabel>{label}</y:NodeLabel></data>\
         <graph edgedefault='directed'>{}</graph></node>",
        members.concat()
    )
}

fn edge([from, to]: [&str; 2], [tail, head]: [&str; 2], labels: &[&str]) -> String {
    let labels =
        labels.iter().map(|text| format!("<y:EdgeLabel>{text}<y:LabelModel/></y:EdgeLabel>"));
    format!(
        "<edge source='{from}' target='{to}'><data key='e'><y:PolyLineEdge>\
         <y:Arrows source='{tail}' target='{head}'/>{}</y:PolyLineEdge></data></edge>",
        labels.collect::<String>()
    )
}

fn drawing(parts: &[String]) -> String {
    format!(
        "<graphml xmlns:y='http://www.yworks.com/xml/graphml'>\
         <key id='n' for='node' yfiles.type='nodegraphics'/><key id='e' for='edge' yfiles.type='edgegraphics'/>\
         <graph edgedefault='directed'>{}</graph></graphml>",
        parts.concat()
    )
}

const PLAIN: [&str; 2] = ["none", "none"];

#[test]
fn arrowheads_give_the_direction_unless_all_links_are_two_way() {
    let heads = [PLAIN, ["standard", "delta"], ["none", "standard"], ["standard", "none"]];
    let ids = ["b", "c", "d", "e"];
    let mut parts = vec![node("a", "a")];
    for (id, heads) in ids.into_iter().zip(heads) {
        parts.extend([node(id, id), edge(["a", id], heads, &[])]);
    }
    assert_eq!(
        import(&["-"], drawing(&parts)).says("kept one-way (--two-way): 2").links(),
        ["a, to: b", "a, to: c", "a, to: d, oneway: true", "e, to: a, oneway: true"]
    );
    assert_eq!(
        import(&["--two-way", "-"], drawing(&parts)).links(),
        ["a, to: b", "a, to: c", "a, to: d", "e, to: a"]
    );
}

#[test]
fn labels_give_the_metric_the_speed_and_the_delay() {
    let link = |labels: &[&str]| {
        import(&["-"], drawing(&[node("a", "a"), node("b", "b"), edge(["a", "b"], PLAIN, labels)]))
    };
    assert_eq!(
        link(&["ge-0/0/1", " 30 ", "10.0.0.1"]).says("dropped: 2").links(),
        ["a, to: b, metric: 30"]
    );
    assert_eq!(
        link(&["7\n40 Gbps", "3ms"]).links(),
        ["a, to: b, metric: 7, bandwidth: 40G, delay: 3ms"]
    );
    assert_eq!(link(&["4", "9"]).says("several numbers").links(), ["a, to: b"]);
}

#[test]
fn a_group_is_a_domain_or_nothing() {
    let text = drawing(&[
        group("g", "North", &[node("a", "Oslo"), group("h", "Coast", &[node("b", "Bergen")])]),
        group("i", "South", &[node("c", "Rome")]),
        edge(["a", "b"], PLAIN, &["4"]),
        edge(["c", "b"], PLAIN, &["5"]),
    ]);
    let flat = import(&["-"], &text);
    flat.holds("nodes: [Oslo, Bergen, Rome]").says("(--split-by group): 3");
    assert_eq!(flat.cost("Oslo", "Rome", "te"), 9);
    import(&["--split-by", "group", "-"], &text)
        .holds("id: North\n    nodes: [Oslo]")
        .holds("id: Coast\n    nodes: [Bergen]")
        .holds("id: South\n    nodes: [Rome]");
}

#[test]
fn yed_says_the_same_in_gml() {
    let text = r##"Creator "yFiles" Version "2.18" graph [ hierarchic 1 directed 1
        node [ id 0 label "Oslo" gid 3 ] node [ id 1 label "Bergen" gid 3 ] node [ id 2 label "Rome" gid 4 ]
        node [ id 3 label "North" isGroup 1 ] node [ id 4 label "South" isGroup 1 ]
        edge [ source 0 target 1 label "4" graphics [ fill "#000000" ] LabelGraphics [ text "4" ] ]
        edge [ source 1 target 2 label "5" graphics [ Line [ point [ x 1 ] ] sourceArrow "standard" ] ] ]"##;
    let links = ["Oslo, to: Bergen, metric: 4", "Rome, to: Bergen, metric: 5, oneway: true"];
    assert_eq!(import(&["-"], text).holds("nodes: [Oslo, Bergen, Rome]").links(), links);
    import(&["--split-by", "group", "-"], text).holds("id: North\n    nodes: [Oslo, Bergen]");
    assert!(refusal(&["--metric-attribute", "ospf", "-"], text).contains("no edge has a value"));
}
