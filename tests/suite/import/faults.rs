//! Malformed files, and files past a limit.

use std::fs;

use super::{refusal, run};
use crate::support::in_process;

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, message) in cases {
        let said = refusal(&["-"], text);
        assert!(said.contains(&format!("<stdin>{message}")), "{message:?} is not in {said:?}");
    }
}

#[test]
fn an_error_names_the_file_the_line_and_the_cause() {
    assert_refused(&[
        (" \n", ": the file is empty"),
        ("some prose\n", ": not a format that can be imported"),
        ("<svg/>", ": not a format that can be imported"),
        ("name: x\ndomains: []", ": this is a pcepath topology already"),
        ("graph [ ]", ": the network has no nodes"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", ":3: two nodes have the id `1`"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", ":2: no node has the id `2`"),
        ("graph [\nnode [ label \"a\" ] ]", ":2: this node has no id"),
        ("graph [\nnode [ id 1 label \"a ] ]", ":2: this string is never closed"),
        ("graph [\nnode [ id 1 ]\n", ":2: the file ends inside a list"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]", ":2: a second graph"),
        ("graph [\nnode [ id 1 lat north lon 1 ] ]", ":2: lat `north` is not a number"),
        ("<graphml>\n<graph></node></graphml>", ":2: malformed XML"),
        ("<graphml><graph>\n<node/></graph></graphml>", ":2: this <node> has no id"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", ":2: a link has two ends"),
        ("{\"nodes\": [\n{\"id\": 1},]}", ":2: malformed JSON"),
        ("{\"nodes\": [\n5], \"edges\": []}", ":2: a node must be a JSON object"),
        ("{\"nodes\": []}", ":1: there is no list of `edges` or `links`"),
        (
            "{\"ted\": {\"vertices\": [{\"vertex-id\": 1,\n\"router-id\": \"x\"}]}}",
            ":2: router-id `x`",
        ),
        ("a b 1\na", ":2: an edge needs two ends"),
        ("a b 1\nb a -2", ":2: weight `-2` is negative"),
        ("a b 1\nb a 5e9", ":2: weight `5e9` is too large"),
        ("a b 1\nb a ten", ":2: weight `ten` is not a number"),
        ("NODES 4000000000\na 0 0\nEDGES 0", ":1: NODES announces 4000000000 rows, and 1 follow"),
        ("NODES 1\na 0 0\nEDGES 0\ne 0 0 1 1 1", ":4: more rows than the count announces"),
        ("NODES 1\na 0 0\nEDGES 1\ne 0 1 1 1 1", ":4: no node has the id `1`"),
        ("DEMANDS 0", ": these are REPETITA demands"),
        ("NODES (\na ( 1 )\n)", ":2: expected `node ( longitude latitude )`"),
        ("NODES (\na\n", ":1: section `NODES` is never closed"),
        ("META (\nunit = CHANNELS\n)", ":2: unknown unit `CHANNELS`"),
    ]);
}

#[test]
fn limits_hold_for_depth_entities_and_attributes() {
    let attributes: String = (0..300).map(|n| format!(" a{n}=''")).collect();
    assert_refused(&[
        (&format!("graph [ {}", "a [ ".repeat(100_000)), ":1: nested more than 64 deep"),
        (&format!("graph [ node [ {}", "a [ ".repeat(100_000)), ":1: nested more than 64 deep"),
        (&format!("<graphml>{}", "<a b='/>'>".repeat(100_000)), ":1: nested more than 64 deep"),
        (&format!("{{\"nodes\": {}", "[".repeat(100_000)), ":1: nested more than 64 deep"),
        ("<!DOCTYPE g [\n<!ENTITY a 'bb'>]><graphml>&a;</graphml>", ":2: XML entity declarations"),
        (&format!("<graphml{attributes}/>"), ":1: more than 256 attributes"),
        (&format!("graph [ node [ {} ] ]", "a 1 ".repeat(100_001)), ":1: more than 100000 values"),
        (&format!("a b 1{}", "\n".repeat(6_000_001)), ": more than 6000000 lines"),
        (
            &format!("<graphml><key id='k'><default>{:x<1025}</default></key></graphml>", ""),
            ":1: a default of more than 1024 bytes",
        ),
    ]);
}

/// Each file is malformed from its start, so only a count made before parsing gives this message.
#[test]
fn records_are_counted_before_any_is_parsed() {
    assert_refused(&[
        (&format!("<graphml =>{}", "<edge/>".repeat(6_000_001)), ": more than 6000000 nodes"),
        (&format!("{{nodes[{}", "{}".repeat(6_000_001)), ": more than 6000000 nodes"),
    ]);
}

#[test]
fn a_file_cut_anywhere_is_refused_or_gives_a_sound_topology() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/import");
    let files = ["xml/triangle.xml", "gml/areas.gml", "json/inland.json", "sndlib/triangle.txt"];
    for file in files.into_iter().chain(["repetita/line.graph", "rocketfuel/64500/weights.intra"]) {
        let bytes = fs::read(format!("{samples}/{file}")).unwrap();
        for length in (0..bytes.len()).step_by(7) {
            let cut = run(&["-"], &bytes[..length]);
            match cut.code {
                0 => assert_eq!(in_process(&["check", "-"], &cut.stdout).code, 0, "{cut:?}"),
                code => assert!(code == 2 && cut.stderr.starts_with("error: <stdin>"), "{cut:?}"),
            }
        }
    }
}
