//! DOT and Mermaid, which other programs draw.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::*;

/// The graph as Graphviz has read it and laid it out.
fn by_graphviz(dot: &Path, graph: &str) -> Value {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(graph.as_bytes()).unwrap();
    let output = Command::new(dot).arg("-Tjson").arg(file.path()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}\n{graph}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn graphviz_accepts_the_dot_and_shows_hostile_names_as_text() {
    let Some(dot) = tool(&["dot"], "the check of DOT with Graphviz") else { return };
    for command in ["draw --format dot", "compute --format dot"] {
        let graph = by_graphviz(&dot, &printed(command, &hostile_topology()));
        let nodes =
            graph["objects"].as_array().unwrap().iter().filter(|it| it["shape"].is_string());
        let drawing = nodes.flat_map(|node| node["_ldraw_"].as_array().unwrap());
        let shown: Vec<&str> = drawing.filter_map(|step| step["text"].as_str()).collect();
        assert_eq!(shown, HOSTILE.map(|(_, shown)| shown), "{command}");
    }
    for (flags, name) in [("--k 3", "rfc5441-figure2"), ("", "confidential")] {
        let graph = printed(&format!("compute --format dot {flags}"), &example(name));
        assert!(by_graphviz(&dot, &graph)["edges"].as_array().unwrap().len() > 5);
    }
}

#[test]
fn the_dot_lights_the_links_of_the_path() {
    let topology = example("drpc-figure5");
    let answer: Value = printed("compute --format json", &topology).parse().unwrap();
    let graph = printed("compute --format dot", &topology);
    let lit: Vec<&str> = graph.lines().filter(|line| line.contains("penwidth")).collect();
    let links = answer["paths"][0]["links"].as_array().unwrap();
    assert_eq!(lit.len(), links.len());
    for link in links {
        assert!(lit.iter().any(|line| line.contains(&format!("tooltip={link}"))), "{link}");
    }
}

#[test]
fn mermaid_has_an_arrow_for_each_message_and_a_cross_for_the_discarded() {
    let (topology, flags) = (example("long-chain"), "compute --algo drpc --stitch dynamic");
    let answer: Value =
        printed(&format!("{flags} --format json --show all"), &topology).parse().unwrap();
    let diagram = printed(&format!("{flags} --format mermaid"), &topology);
    let lines = || diagram.lines().skip(1).map(str::trim);
    let name = |id: &str| {
        lines().find_map(|line| line.strip_prefix(&format!("participant {id} as "))).unwrap()
    };
    let arrow = |line: &str| {
        let (ends, words) = line.split_once(": ").unwrap();
        let (from, to) = ends.split_once('-').unwrap();
        let kind = words.split(' ').next().unwrap();
        json!([name(from), name(to.trim_start_matches(['-', '>', 'x'])), kind, ends.contains("-x")])
    };
    let is_arrow = |line: &&str| !line.starts_with("participant") && !line.starts_with("Note");
    let trace = answer["trace"].as_array().unwrap().iter();
    let expected: Vec<_> = trace
        .map(|it| json!([it["from"], it["to"], it["type"], it["discarded"] == true]))
        .collect();
    assert!(expected.iter().any(|event| event[3] == true));
    assert_eq!(lines().filter(is_arrow).map(arrow).collect::<Vec<_>>(), expected);
}

#[test]
fn hostile_names_stay_text_in_mermaid() {
    let diagram = printed("compute --format mermaid", &hostile_topology());
    assert!(diagram.contains("as #61;1#43;1#59;#35;x #37;#37;#123;y#125;\n"), "{diagram}");
    for line in diagram.lines().skip(1) {
        let (_, words) = line.split_once(": ").or(line.split_once(" as ")).unwrap();
        let words = words.replace("<br/>", "");
        assert!(!words.contains(['<', '"', '%', '&', '\\', '\u{1b}']), "{line}");
        assert_eq!(words.matches('#').count(), words.matches(';').count(), "{line}");
    }
}
