//! Text for people. The manual's own test holds whole reports to what the binary prints.

use unicode_width::UnicodeWidthStr;

use super::*;
use crate::support::pcepath;

#[track_caller]
fn assert_fits(run: &Run) {
    assert!(!run.stdout.is_empty() || run.code == 2, "{run:?}");
    for line in run.stdout.lines() {
        assert!(line.width() <= 80 && line == line.trim_end(), "{line:?} in\n{}", run.stdout);
    }
}

#[test]
fn every_example_fits_80_columns() {
    for name in example_names() {
        for command in [
            "compute --sessions",
            "compute --algo fspc",
            "compute --algo hpce",
            "compare",
            "whatif",
        ] {
            assert_fits(&run(&format!("{command} example:{name}"), ""));
        }
    }
}

#[test]
fn long_names_fit_and_are_never_cut() {
    let names = [
        "Frankfurt am Main core router 1",
        "Frankfurt am Main edge",
        "東京 大手町 データセンター 第二",
        "Rio de Janeiro (Barra da Tijuca)",
    ];
    let [s, a, c, t] = names;
    let topology = format!(
        "domains:
           - {{id: Deutsches Forschungsnetz, nodes: [{s}, {a}], links: [{{from: {s}, to: {a}}}]}}
           - {{id: Rede Nacional de Pesquisa, nodes: [{c}, {t}], links: [{{from: {c}, to: {t}}}]}}
links: [{{id: the-long-way-across-the-ocean, from: {a}, to: {c}}}]
requests: [{{from: {s}, to: {t}}}]"
    );
    for command in ["compute", "compute --algo fspc", "compute --algo per-domain", "compare"] {
        let run = run(&format!("{command} -"), &topology);
        assert_fits(&run);
        let whole = |name: &str| run.stdout.matches(name).count();
        assert!(whole(s) > 0, "{run:?}");
        assert_eq!(whole("Frankfurt"), whole(s) + whole(a), "{}", run.stdout);
        assert_eq!((whole("東京"), whole("Rio")), (whole(c), whole(t)), "{}", run.stdout);
        assert_eq!(whole("Rede"), whole("Rede Nacional de Pesquisa"), "{}", run.stdout);
    }
}

#[test]
fn a_name_wider_than_any_page_is_printed_whole() {
    let name = "n".repeat(300);
    let topology = serde_json::json!({
        "domains": [{"id": "AS1", "nodes": ["S", name], "links": [{"from": "S", "to": name}]}],
        "requests": [{"from": "S", "to": name}],
    });
    let run = run("compute --show path -", &topology.to_string());
    assert_eq!((run.code, run.stdout.matches(&name).count()), (0, 2), "{}", run.stderr);
}

#[test]
fn the_path_comes_first_hop_by_hop() {
    let expected = "\
lsp: S to T by BRPC
  bandwidth 5G; domains AS1 > AS2

Path: cost 6, 3 hops, through AS1 > AS2
  Hop  Node  Domain  Address      Cost
  ------------------------------------
    0  S     AS1     10.1.0.1        0
    1  B     AS1     10.128.0.6      2
    2  D     AS2     10.128.0.22     4
    3  T     AS2     10.2.0.3        6

How the PCEs worked it out (* lies on the answer):

VSPT(2) of AS2, by PCE-AS2: backward, to the destination
     Cost  Path
  --------------
        1  C > T
  *     2  D > T
";
    let flags = "--algo brpc --bandwidth 5G --domains AS1,AS2 --show path,trees";
    let printed = run(&format!("compute {flags} -"), LADDER).stdout;
    assert!(printed.starts_with(expected), "{printed}");
}

#[test]
fn no_path_names_what_blocks_where_and_what_would_do() {
    let run = run("compute --bandwidth 4G --exclude-nodes B --show path -", LADDER);
    let expected = "\
No path: loosening any one of these would give a path:
  - bandwidth 4G blocks between AS1 and AS2 (3G would do)
  - exclude_nodes B blocks in AS1
";
    assert!(run.stdout.ends_with(expected), "{}", run.stdout);
}

#[test]
fn a_long_table_keeps_its_winner_and_says_what_it_left_out() {
    let entries = 1..=20;
    let nodes: Vec<_> = entries.clone().map(|n| format!("E{n}")).collect();
    let inner: Vec<_> =
        entries.clone().map(|n| format!("{{from: E{n}, to: T, metric: {}}}", 30 - n)).collect();
    let across: Vec<_> = entries.map(|n| format!("{{from: S, to: E{n}}}")).collect();
    let topology = format!(
        "domains: [{{id: AS1, nodes: [S]}}, {{id: AS2, nodes: [T, {}], links: [{}]}}]\nlinks: [{}]",
        nodes.join(", "),
        inner.join(", "),
        across.join(", ")
    );
    let trees = |flag| {
        run(&format!("compute --algo brpc --from S --to T --show trees {flag} -"), &topology).stdout
    };
    let (abridged, full) = (trees(""), trees("--full"));
    assert!(abridged.contains("*    10  E20 > T\n  (8 more rows; --full shows all)"), "{abridged}");
    assert!(
        !abridged.contains("E19 > T") && full.contains("E19 > T") && !full.contains("more rows")
    );
}

#[test]
fn colour_is_for_terminals_or_on_request_and_changes_no_text() {
    let on_terminal = |flags: &str, is_terminal| {
        let mut stdout = Vec::new();
        let mut streams = pcepath::Streams {
            stdin: &mut LADDER.as_bytes(),
            stdout: &mut stdout,
            stderr: &mut Vec::new(),
            stdout_is_terminal: is_terminal,
            stderr_is_terminal: false,
        };
        pcepath::run(format!("pcepath compute - {flags}").split_whitespace(), &mut streams);
        String::from_utf8(stdout).unwrap()
    };
    let (coloured, plain) = (on_terminal("--color always", false), on_terminal("", false));
    assert!(coloured.contains("\x1b[32m") && !plain.contains('\x1b'));
    let mut pieces = coloured.split('\x1b');
    let stripped =
        pieces.next().into_iter().chain(pieces.map(|piece| piece.split_once('m').unwrap().1));
    assert_eq!(stripped.collect::<String>(), plain);
    assert_eq!(on_terminal("--color never", true), plain);
    assert!(!on_terminal("--color always --format json", true).contains('\x1b'));
    assert_eq!(pcepath(&["compute", "-"], LADDER).stdout, plain);

    let variable = |name| std::env::var(name).unwrap_or_default();
    let is_wanted = variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
    assert_eq!(on_terminal("", true), if is_wanted { coloured } else { plain });
}
