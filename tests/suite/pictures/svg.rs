//! The still picture, read back as XML.

use roxmltree::{Document, Node};
use serde_json::{Value, json};

use super::*;

fn has_class(node: Node, class: &str) -> bool {
    node.attribute("class").is_some_and(|all| all.split(' ').any(|it| it == class))
}

/// The first map, leaving the legend's samples aside.
fn map<'a>(document: &'a Document) -> Node<'a, 'a> {
    document.descendants().find(|&node| has_class(node, "map")).unwrap()
}

fn all<'a>(within: Node<'a, 'a>, class: &str) -> Vec<Node<'a, 'a>> {
    within.descendants().filter(|&node| has_class(node, class)).collect()
}

fn texts<'a>(within: Node<'a, 'a>) -> Vec<&'a str> {
    within.descendants().filter(|it| it.has_tag_name("text")).filter_map(|it| it.text()).collect()
}

/// Left, top, right and bottom of a rectangle or a polygon.
fn extent(shape: Node) -> [f64; 4] {
    let Some(data) = shape.attribute("d") else {
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|it| shape.attribute(it).unwrap().parse().unwrap());
        return [x, y, x + width, y + height];
    };
    let numbers: Vec<f64> = data.split(['M', 'L', 'Z', ' ']).flat_map(str::parse).collect();
    let bound = |axis: usize, pick: fn(f64, f64) -> f64| {
        numbers.iter().copied().skip(axis).step_by(2).reduce(pick).unwrap()
    };
    [bound(0, f64::min), bound(1, f64::min), bound(0, f64::max), bound(1, f64::max)]
}

fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

fn title<'a>(group: Node<'a, 'a>) -> &'a str {
    group.first_element_child().unwrap().text().unwrap()
}

fn body(map: Node, name: &str) -> [f64; 4] {
    let node = all(map, "node").into_iter().find(|&it| title(it).starts_with(&format!("{name} (")));
    extent(all(node.unwrap(), "body")[0])
}

fn assert_no_overlap(svg: &str, what: &str) {
    let document = Document::parse(svg).unwrap();
    for map in all(document.root(), "answered") {
        let shapes = [all(map, "plate"), all(map, "body")].concat();
        let extents: Vec<_> = shapes.iter().map(|&shape| extent(shape)).collect();
        assert!(shapes.len() > 5, "{what}");
        for (a, b) in (0..shapes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let words = |at: usize| texts(shapes[at].parent().unwrap());
            assert!(!overlap(extents[a], extents[b]), "{what}: {:?} on {:?}", words(a), words(b));
        }
    }
}

#[test]
fn no_label_lies_on_another_or_on_a_node_in_the_examples() {
    for name in example_names() {
        let svg = printed("compute --format svg", &example(&name));
        assert_no_overlap(&svg, &name);
        assert!(svg.contains("map answered specks") || !svg.contains("want of room"), "{name}");
    }
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    let pictures = [
        ("drpc", "compute --algo drpc example:drpc-figure5"),
        ("geant", "compute --from Bialystok --to Madrid --bandwidth 1G example:geant"),
        (
            "domains",
            "plot --vary domains=2,4,8,16,32 --algo brpc,drpc --processing 10ms --latency 100us",
        ),
    ];
    for (picture, command) in pictures {
        let drawn = run(&format!("{command} --format svg"), "").stdout;
        let file = root().join(format!("docs/{picture}.svg"));
        if std::env::var("UPDATE_DOCS").is_ok_and(|word| word == "1" || word == "pictures") {
            std::fs::write(&file, &drawn).unwrap();
        }
        let is_current = std::fs::read_to_string(&file).is_ok_and(|kept| kept == drawn);
        assert!(is_current, "docs/{picture}.svg is out of date; UPDATE_DOCS=1 redraws it");
    }
}

#[test]
fn a_chain_reads_from_source_to_destination_and_an_abr_lies_in_both_its_areas() {
    for (from, to) in [("S", "D"), ("D", "S")] {
        let command = format!("compute --format svg --from {from} --to {to}");
        let svg = printed(&command, &example("rfc5441-figure2"));
        let document = Document::parse(&svg).unwrap();
        let map = map(&document);
        assert!(
            body(map, from)[2] < body(map, "ABR1")[0] && body(map, "ABR1")[2] < body(map, to)[0]
        );
        let regions_of = |name| {
            let holds = |region: &Node| overlap(extent(all(*region, "frame")[0]), body(map, name));
            all(map, "region").into_iter().filter(holds).map(title).collect::<Vec<_>>()
        };
        assert_eq!(regions_of("S"), ["area1"]);
        assert_eq!(regions_of("ABR4"), ["area1", "area0"]);
        assert_eq!(regions_of("ABR2"), ["area0", "area2"]);
    }
}

#[test]
fn each_of_k_paths_is_drawn_over_its_own_links_with_a_number() {
    let topology = example("drpc-figure5");
    let answer: Value = printed("compute --k 3 --format json", &topology).parse().unwrap();
    let svg = printed("compute --k 3 --format svg", &topology);
    let document = Document::parse(&svg).unwrap();
    let routes = all(map(&document), "route");
    assert_eq!(routes.len(), 3);
    for route in routes {
        let index: usize = route.attribute("data-route").unwrap().parse().unwrap();
        let links: Vec<_> =
            all(route, "hop").iter().map(|hop| hop.attribute("data-link")).collect();
        assert_eq!(json!(links), answer["paths"][index]["links"]);
        assert!(texts(map(&document)).contains(&&*format!("#{}", index + 1)));
    }
}

#[test]
fn parallel_one_way_and_asymmetric_links_are_told_apart() {
    let svg = printed(
        "draw",
        "domains: [{id: A, nodes: [S, M, T], links: [{from: S, to: M, metric: 3},
           {from: S, to: M, metric: 4, oneway: true}, {from: M, to: T, metric: 5, reverse: {metric: 7}}]}]",
    );
    let document = Document::parse(&svg).unwrap();
    let (map, links) = (map(&document), all(map(&document), "link"));
    let line = |at: usize| links[at].descendants().find_map(|it| it.attribute("d"));
    assert_ne!(line(0), line(1));
    assert_eq!(links.iter().map(|&link| all(link, "head").len()).collect::<Vec<_>>(), [0, 1, 0]);
    let both_ways = if body(map, "M")[0] < body(map, "T")[0] { "←7 5→" } else { "←5 7→" };
    assert_eq!(texts(all(map, "labels")[0])[2..], ["3", "4", both_ways]);
}

#[test]
fn a_lan_counts_as_one_link() {
    let svg = printed(
        "draw",
        "domains: [{id: X, nodes: [A, B, C], lans: [{id: L, members: [A, B, C]}]}]",
    );
    assert!(svg.contains("1 domain, 3 nodes and 1 link."), "{svg}");
}

#[test]
fn nodes_stand_by_their_coordinates_even_across_the_date_line() {
    let svg = printed(
        "draw",
        "domains: [{id: Pacific, nodes: [{id: Honolulu, lat: 21, lon: -158}, {id: Tokyo, lat: 36, lon: 140},
           {id: Tokyo2, lat: 36, lon: 140}, {id: Sydney, lat: -34, lon: 151}, Nowhere],
           links: [{from: Nowhere, to: Sydney}]}]",
    );
    assert_no_overlap(&svg, "the Pacific");
    let document = Document::parse(&svg).unwrap();
    let at = |name| body(map(&document), name);
    assert!(at("Tokyo")[0] < at("Honolulu")[0] && at("Honolulu")[1] < at("Sydney")[1]);
}

#[test]
fn a_large_network_is_thinned_to_its_path_and_says_so() {
    let topology = in_process(&["generate", "--domains", "3", "--nodes", "400"], "").stdout;
    let answer: Value = printed("compute --format json", &topology).parse().unwrap();
    let svg = printed("compute --format svg", &topology);
    assert_no_overlap(&svg, "a thinned network");
    let document = Document::parse(&svg).unwrap();
    let links: Vec<_> =
        all(map(&document), "hop").iter().map(|it| it.attribute("data-link")).collect();
    assert_eq!(json!(links), answer["paths"][0]["links"]);
    let drawn = all(map(&document), "node").len();
    assert!(drawn < 60 && svg.contains(&format!("{} of 1200 nodes", 1200 - drawn)), "{drawn}");
}

#[test]
fn the_loads_of_a_large_network_are_drawn_without_the_inside_of_a_confidential_domain() {
    let inner = (0..200).map(|index| format!("n{index}"));
    let links: Vec<_> = inner.clone().map(|node| json!({"from": "B", "to": node})).collect();
    let topology = json!({
        "domains": [
            {"id": "open", "nodes": inner.chain(["B".into()]).collect::<Vec<_>>(), "links": links},
            {"id": "shut", "nodes": ["secret", "T"], "links": [{"from": "secret", "to": "T"}]},
        ],
        "links": [{"from": "B", "to": "T"}],
    });
    let command =
        "compute --reserve --from B --to T --bandwidth 1G --confidential shut --format svg";
    let svg = printed(command, &topology.to_string());
    assert!(svg.contains("Link loads") && !svg.contains("secret"));
}

#[test]
fn a_path_of_thousands_of_hops_is_drawn_with_gaps_that_add_up() {
    let nodes: Vec<String> = (0..3000).map(|index| format!("n{index}")).collect();
    let links: Vec<_> = nodes.windows(2).map(|it| json!({"from": it[0], "to": it[1]})).collect();
    let topology = json!({"domains": [{"id": "A", "nodes": nodes, "links": links}]}).to_string();
    let svg = printed("compute --from n0 --to n2999 --format svg", &topology);
    let document = Document::parse(&svg).unwrap();
    let gaps = texts(map(&document)).into_iter().filter_map(|it| it.strip_suffix(" hops"));
    let skipped: usize = gaps.map(|hops| hops.parse::<usize>().unwrap()).sum();
    let drawn =
        all(map(&document), "hop").iter().filter(|it| it.has_attribute("data-link")).count();
    assert!(skipped > 2900 && skipped + drawn == 2999, "{skipped} and {drawn}");
}

#[test]
fn hostile_names_stay_text_in_svg() {
    for command in ["draw", "compute --format svg"] {
        let svg = printed(command, &hostile_topology());
        let document = Document::parse(&svg).unwrap();
        for (_, shown) in HOSTILE {
            assert!(texts(map(&document)).contains(&shown), "{command}: {shown}");
        }
    }
}

#[test]
fn the_inside_of_a_confidential_domain_is_in_no_picture_of_a_result() {
    let topology = example("confidential");
    let inner = |text: String| ["core1", "core2", "edge1", "edge2"].map(|it| text.contains(it));
    for format in ["svg", "html", "dot", "mermaid"] {
        for algo in ["brpc", "drpc", "fspc", "hpce", "per-domain"] {
            let text = printed(&format!("compute --algo {algo} --format {format}"), &topology);
            assert_eq!(inner(text), [false; 4], "{algo} as {format}");
        }
    }
    for format in ["svg", "html", "dot"] {
        let with = |words| inner(printed(&format!("{words} --format {format}"), &topology));
        assert_eq!(with("compute --expand-keys"), [true, true, false, true], "{format}");
        assert_eq!(with("compute --from S --to core2"), [false, true, false, false], "{format}");
        assert_eq!(with("compute --reserve --bandwidth 1M"), [false; 4], "{format}");
        assert_eq!(with("compute --algo flat"), [true; 4], "{format}");
        assert_eq!(with("draw"), [true; 4], "{format}");
    }
    let svg = printed("compute --format svg", &topology);
    assert_eq!(all(map(&Document::parse(&svg).unwrap()), "gap").len(), 2);
}
