//! JSON, CSV and ERO, and that names stay text in every format.

use serde_json::json;

use super::*;

const AWKWARD: [&str; 6] =
    ["=1+1", "say \"hi\", twice", "two\nlines", "\x1b[31mred\u{9b}0m", "a > b", "(loose)\u{202e}"];

/// A chain of nodes with awkward names, over two domains that have them too.
fn awkward_topology() -> String {
    let [a, b, c, d, e, f] = AWKWARD;
    let link = |from, to| json!({"from": from, "to": to});
    let topology = json!({
        "domains": [
            {"id": "@sum\x1b[2J", "nodes": [a, b, c], "links": [link(a, b), link(b, c)]},
            {"id": "far,\raway", "nodes": [d, e, f], "links": [link(d, e), link(e, f)]},
        ],
        "links": [{"id": "-2\x07", "from": c, "to": d, "bandwidth": "1G"}],
        "requests": [
            {"name": "+cmd|\x1b]0;x", "from": a, "to": f, "bandwidth": "1G"},
            {"name": c, "from": d, "to": a, "bandwidth": "2G"},
        ],
    });
    topology.to_string()
}

#[test]
fn no_name_reaches_a_terminal_as_a_control_code() {
    let compute = ["text --algo fspc", "text --reserve", "json --show all", "csv", "ero"];
    let mut commands = compute.map(|format| format!("compute --format {format}")).to_vec();
    for format in ["text", "json", "csv"] {
        commands.push(format!("compare --format {format}"));
        commands.push(format!("whatif --fail link,node --format {format}"));
    }
    for command in commands {
        let run = run(&format!("{command} -"), &awkward_topology());
        assert_eq!(run.code, 1, "{run:?}");
        let steers = |c: char| c != '\n' && c.is_control() || c == '\u{202e}';
        assert!(!run.stdout.contains(steers) && !run.stderr.contains(steers), "{command}: {run:?}");
        assert!(run.stdout.contains("[31mred") || run.stdout.contains("[2J"), "{command}: {run:?}");
    }
}

#[test]
fn json_gives_names_back_as_they_were() {
    let run = run("compute --format json -", &awkward_topology());
    assert_eq!(run.json_lines()[0]["paths"][0]["nodes"], json!(AWKWARD));
}

#[test]
fn no_csv_cell_is_a_formula() {
    for command in ["compute", "compare", "whatif --fail link,node"] {
        let rows = csv_rows(&run(&format!("{command} --format csv -"), &awkward_topology()));
        assert!(
            rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])),
            "{rows:?}"
        );
        assert!(rows.iter().flatten().any(|cell| cell == "'=1+1"), "{rows:?}");
    }
}

#[test]
fn a_csv_list_can_be_taken_apart_again() {
    let rows = csv_rows(&run("compute --format csv -", &awkward_topology()));
    let nodes = "'=1+1 > say \"hi\", twice > two\nlines > \\u{1b}[31mred\\u{9b}0m > \"a > b\" > (loose)\\u{202e}";
    assert_eq!((rows[0][10].as_str(), rows[1][10].as_str()), ("nodes", nodes));
    assert_eq!(rows[2][0], "two\nlines");
}

#[test]
fn an_ero_is_one_line_whose_quoted_names_are_json() {
    let run = run("compute --format ero -", &awkward_topology());
    let words = serde_json::Deserializer::from_str(&run.stdout).into_iter::<String>();
    assert_eq!(words.map(Result::unwrap).collect::<Vec<_>>(), AWKWARD);
    assert_eq!((run.stdout.lines().count(), run.stderr.lines().count()), (1, 1));
}

#[test]
fn csv_has_a_row_for_each_path_and_one_for_each_failure() {
    let scratch = Scratch::new();
    let command =
        format!("compute --algo flat --format csv --requests - {}", scratch.write("net", LADDER));
    let run = run(&command, "name,from,to,k,bandwidth\nboth,S,T,2,\nbig,S,T,,11G\nbad,S,,,\n");
    let expected = "\
request,from,to,algo,status,exact,path,cost,hops,delay_us,nodes,links,domains,tree_cost,messages,time_us,pces,reason,searched,note,bandwidth
both,S,T,flat,ok,true,1,3,3,0,S > A > C > T,S-A > A-C > C-T,AS1 > AS2,,2,3000,1,,network,,0
both,S,T,flat,ok,true,2,6,3,0,S > B > D > T,S-B > B-D > D-T,AS1 > AS2,,2,3000,1,,network,,0
big,S,T,flat,no-path,true,,,,,,,,,2,3000,1,no path meets the constraints,network,,11000000000
bad,,,,invalid,false,,,,,,,,,,,,\"<stdin>:4: a request needs `to`, or `leaves` for a tree\",,,
";
    assert_eq!(run.stdout, expected);
}

#[test]
fn show_picks_the_fields_of_json() {
    let fields = |flags| {
        let result = run(&format!("compute --format json {flags} -"), LADDER).json();
        ["paths", "trees", "trace", "stats"].map(|field| result.get(field).is_some())
    };
    assert_eq!(fields(""), [true, false, false, true]);
    assert_eq!(fields("--show trees,trace"), [false, true, true, false]);
    assert_eq!(fields("--show all"), [true; 4]);
}

#[test]
fn the_ero_lists_keys_and_loose_hops_in_order() {
    let result = run("compute --format json example:confidential", "").json();
    let kind =
        |entry: &Value| ["link", "loose", "key"].into_iter().find(|key| entry.get(key).is_some());
    let kinds: Vec<_> = result["paths"][0]["ero"].as_array().unwrap().iter().map(kind).collect();
    let (link, loose, key) = (Some("link"), Some("loose"), Some("key"));
    assert_eq!(kinds, [None, link, link, key, None, link, loose]);
    let number = &result["paths"][0]["ero"][3]["key"];
    let line = run("compute --format ero example:confidential", "").stdout;
    assert_eq!(line, format!("S A C (key:{number}@PCE2) F H (loose) T\n"));
}

#[test]
fn no_format_names_the_inside_of_a_confidential_domain() {
    let formats = ["text --full", "json --show all", "csv", "ero", "mermaid", "dot", "svg", "html"];
    let mut commands = formats.map(|format| format!("compute --format {format}")).to_vec();
    commands
        .extend(["compute --exclude-nodes core1 --exclude-links D-core2".into(), "compare".into()]);
    commands.extend(
        ["text", "json", "csv"].map(|form| format!("whatif --fail link,node --format {form}")),
    );
    let names_inside = |run: Run| {
        assert!(run.code < 2, "{run:?}");
        let printed = run.stdout + &run.stderr;
        ["core1", "core2", "edge1", "edge2"].iter().any(|name| printed.contains(name))
    };
    for command in commands {
        assert!(!names_inside(run(&format!("{command} example:confidential"), "")), "{command}");
    }
    assert!(names_inside(run("compute --expand-keys example:confidential", "")));
}

#[test]
fn each_tree_marks_exactly_the_entry_that_the_answer_was_made_from() {
    for flags in [
        "example:rfc5441-figure2",
        "--algo brpc example:rfc5441-figure2",
        "--expand-keys example:confidential",
        "--reverse-links ivspt example:inter-as-bidirectional",
        "example:inter-as-bidirectional",
    ] {
        let result = run(&format!("compute --format json --show trees {flags}"), "").json();
        let trees = result["trees"].as_array().unwrap();
        assert!(!trees.is_empty());
        for tree in trees {
            let chosen =
                tree["entries"].as_array().unwrap().iter().filter(|entry| entry["chosen"] == true);
            assert_eq!(chosen.count(), 1, "{flags}: {tree}");
        }
    }
}

#[test]
fn an_answer_that_is_not_exact_says_why() {
    let because = |flags| {
        run(&format!("compute --format json {flags} example:hop-limit-trap"), "").json()["inexact_because"].clone()
    };
    assert_eq!(because(""), Value::Null);
    assert!(because("--ds vspt").as_str().unwrap().contains("pareto-vspt"));
}

#[test]
fn a_pce_whose_open_is_refused_is_not_said_to_be_down() {
    let pces = "pces: [{id: PCE2, domains: [AS2], data_structures: {advertise: twice}}]";
    let result =
        run("compute --domains AS1,AS2 --format json -", &format!("{LADDER}{pces}")).json();
    assert_eq!(
        result["no_path"]["reason"],
        "no session with PCE2: its Open was refused (error 1/1)"
    );
}

#[test]
fn json_names_a_link_as_it_was_written_whichever_way_it_is_crossed() {
    let topology = "
domains:
  - {id: 'A\\1', nodes: [S, 'M\"'], links: [{from: 'M\"', to: S}]}
  - {id: B, nodes: [T, U], links: [{from: T, to: U, metric: 2}, {from: T, to: U}]}
links: [{from: 'M\"', to: T}]";
    let path = &run("compute --from S --to U --format json -", topology).json()["paths"][0];
    let links = json!(["M\"-S", "M\"-T", "T-U#2"]);
    assert_eq!((&path["links"], &path["domains"]), (&links, &json!(["A\\1", "B"])));
    assert_eq!(json!([1, 2, 3].map(|hop| &path["ero"][hop]["link"])), links);
    assert_eq!(path["ero"][0], json!({"node": "S", "address": "10.1.0.1"}));
}
