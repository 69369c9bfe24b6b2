//! What the readers make of good requests. tests/suite/input has the errors, through the binary.

use std::io::{self, Read};

use super::*;
use crate::input::{Topology, read_topology};
use crate::model::{ArcId, Bandwidth, Endpoint, LinkId, NodeId, Reoptimize, Request, Srlg};

const TOPOLOGY: &[u8] = include_bytes!("../../../tests/data/version-1/topology.yaml");
const JSON_LINES: &[u8] = include_bytes!("../../../tests/data/version-1/requests.jsonl");
const CSV: &[u8] = include_bytes!("../../../tests/data/version-1/requests.csv");

/// Gives one byte at a time, as the slowest pipe would.
struct Trickle<'b>(&'b [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// A pipe whose writer has paused.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("waited for input that was not needed");
    }
}

fn specs(bytes: &[u8]) -> Vec<RequestSpec> {
    let parse = |reader: &mut dyn Read| -> Vec<_> {
        RequestRows::new(reader, "rows").map(|row| row.unwrap().parse().unwrap()).collect()
    };
    let at_once = parse(&mut &*bytes);
    assert_eq!(parse(&mut Trickle(bytes)), at_once);
    at_once
}

fn resolve(json: &str) -> Request {
    let Topology { network, names, .. } = read_topology(TOPOLOGY, "net.yaml").unwrap();
    specs(json.as_bytes())[0].resolve(&network, &names).unwrap()
}

#[test]
fn yaml_json_lines_and_csv_say_the_same() {
    let listed = read_topology(TOPOLOGY, "net.yaml").unwrap().requests;
    let listed: Vec<_> = listed.into_iter().map(|listed| listed.spec).collect();
    assert_eq!(specs(JSON_LINES), listed);
    assert_eq!(specs(CSV), listed);
}

#[test]
fn rows_read_the_same_however_they_were_saved() {
    let json = r#"{"from": "Köln, DE", "to": ["A", "B"], "bandwidth": "2.5G", "max_hops": 4}"#;
    let csv = "from,to,bandwidth,max_hops\n\"Köln, DE\",A|B,2.5G,4\n";
    let marked = format!("\u{feff}{}", csv.replace('\n', "\r\n"));
    let texts = [
        csv,
        &marked,
        &csv.replace('\n', "\r"),
        csv.trim_end(),
        &format!("# {csv}"),
        &format!("# source, destination, traffic\n{csv}"),
        "sep=;\nDemands, Q3;;;\n\nFrom;TO;Bandwidth;Max Hops;\n;;;;\nKöln, DE;A | B;2,5 Gbps;4,0;\n\n",
        "from\tto\tvia\tbandwidth\tmax-hops\nKöln, DE\t[A, B]\t\t2.5E+09\t4\n",
        " from , to , bandwidth , maxHops \n \"Köln, DE\" , \"[\"\"A\"\", \"\"B\"\"]\" , \"2,5G\" , 4 \n",
        "Notes,from,to,bandwidth,max_hops,#owner\nnew,\"Köln, DE\",A|B,2.5G,4,ops\n",
        ",from,to,bandwidth,max_hops\n0,\"Köln, DE\",A|B,2500000000.0,4.0\n",
        "Source\nsource,dest,traffic,max_hops\n\"Köln, DE\",A|B,2499999999.01,4\n",
        "src;target;Traffic (Gbit/s);max_hops;max_cost;max_delay\nKöln, DE;A|B;2,5;4;NaN;inf\n",
        &format!("// a comment\n{}", json.replace('}', ", \"k\": NaN, \"max_cost\": Infinity}")),
        &format!("# a comment\n\n {} \r\n\r\n", json.replace("\"from", "\"via\": null, \"FROM")),
    ];
    let mut saved: Vec<Vec<u8>> = texts.iter().map(|text| text.as_bytes().to_vec()).collect();
    saved.push(marked.encode_utf16().flat_map(u16::to_le_bytes).collect());
    saved.push(json.encode_utf16().flat_map(u16::to_be_bytes).collect());
    saved.push(encoding_rs::WINDOWS_1252.encode(csv).0.into_owned());
    for bytes in saved {
        assert_eq!(specs(&bytes), specs(json.as_bytes()), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_matrix_is_a_request_for_each_cell_with_traffic() {
    let listed = specs(b"from,to,bandwidth\nS,T,2.5M\nT,S,1M\nT,U,3M\n");
    for matrix in [
        ",S,T,U,Remarks\nS,0,2.5M,0,new\nT,1M,9M,3M\nU,,,\n",
        "source,S,T,U,\r\nS,-,2499999.5,NaN,\r\n\r\nT,1e6,-,3e6,\r\n",
        "Busy hour, in Mbit/s\n\nfrom/to;S;T;U\nS;;2,5\n# U is new\nT;1;;3000k",
        "Mbps\tS\tT\tU\rS\t0\t2.5\t0\rT\t1\t0\t3",
        "to\\from,S,T\nT,2.5M,0\nS,0,1M\nU,0,3M",
    ] {
        assert_eq!(specs(matrix.as_bytes()), listed, "{matrix:?}");
    }
    let names: Vec<_> = (0..30).map(|at| at.to_string()).collect();
    let rows: String = names.iter().map(|name| format!("{name}{}\n", ",1G".repeat(30))).collect();
    assert_eq!(specs(format!(",{}\n{rows}", names.join(",")).as_bytes()).len(), 30 * 29);
}

#[test]
fn a_title_that_looks_like_a_matrix_is_still_a_title() {
    assert_eq!(specs(b",Year\nPlan,2031\nfrom,to\nS,T"), specs(b"from,to\nS,T"));
}

#[test]
fn a_row_is_yielded_without_waiting_for_the_next() {
    for (arrived, line) in [
        ("{\"from\": \"S\"}\n\n{\"fr", 1),
        ("from,to\r\nS,T\r", 2),
        ("name,from\n\"two\nlines\",S\n,\n\"open\n", 2),
    ] {
        let mut rows = RequestRows::new(arrived.as_bytes().chain(Stalled), "pipe");
        let row = rows.next().unwrap().unwrap();
        assert_eq!((row.line, row.parse().unwrap().from), (line, vec!["S".to_owned()]));
        assert!(!rows.is_ready());
    }
}

#[test]
fn a_stray_quote_spoils_only_its_own_row() {
    let csv = "name,from\n\"a,S\nb,S\n\"c\nd\",S\n\"e,S\nf,S";
    let rows = RequestRows::new(csv.as_bytes(), "rows").map(Result::unwrap);
    let read: Vec<_> = rows.map(|row| (row.line, row.parse().ok().and(row.name()))).collect();
    let good = |name: &str| Some(name.to_owned());
    assert_eq!(read, [(2, None), (3, good("b")), (4, good("c\nd")), (6, None), (7, good("f"))]);
}

#[test]
fn flags_override_each_key_and_leave_the_rest() {
    let all = specs(JSON_LINES);
    for spec in &all {
        assert_eq!(RequestSpec::default().overridden_by(spec), *spec);
        assert_eq!(spec.clone().overridden_by(&RequestSpec::default()), *spec);
    }
    let flags =
        RequestSpec { bidirectional: Some(false), to: vec!["A".into()], ..Default::default() };
    let overridden = all[4].clone().overridden_by(&flags);
    assert_eq!((overridden.bidirectional, overridden.to), (Some(false), flags.to));
}

#[test]
fn lists_are_sorted_or_kept_in_order_as_the_model_needs() {
    let request = resolve(
        r#"{"from": ["B", "S", "192.0.2.3"], "to": "T", "via": ["D", "A"], "exclude_nodes": ["L", "C", "L"], "exclude_srlgs": [9, 2], "exclude_any": ["maintenance"]}"#,
    );
    let nodes = |ends: &[Endpoint]| ends.iter().map(|end| end.node.0).collect::<Vec<_>>();
    assert_eq!((nodes(&request.sources), nodes(&request.via)), (vec![2, 0], vec![4, 1]));
    assert_eq!(request.filter.exclude_nodes, [NodeId(3), NodeId(6)]);
    assert_eq!(request.filter.exclude_srlgs, [Srlg(2), Srlg(9)]);
    assert_eq!(request.filter.rules.exclude_any, []);
}

#[test]
fn reoptimized_links_become_arcs_in_the_direction_of_the_lsp() {
    let request = resolve(
        r#"{"from": ["A", "C"], "to": "S", "bandwidth": 5, "reoptimize": {"links": ["peering-1", "S-A"]}}"#,
    );
    let arcs = [LinkId(4), LinkId(0)].map(|link| ArcId::forward(link).reversed()).to_vec();
    assert_eq!(request.filter.reoptimize, Some(Reoptimize { arcs, bandwidth: Bandwidth(5) }));
}
