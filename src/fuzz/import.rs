//! The parsers of `pcepath import`. Whatever imports must be a topology that loads.

use crate::import::{FileKind, Input, MetricRule, Nearness, Options, Source, import};
use crate::input::{decode_text, read_topology};
use crate::model::Choice;

/// GraphML and SNDlib XML.
pub fn xml(bytes: &[u8]) {
    network(FileKind::Xml, bytes);
}

/// Node-link JSON and FRR's TE database.
pub fn json(bytes: &[u8]) {
    network(FileKind::Json, bytes);
}

/// GML.
pub fn gml(bytes: &[u8]) {
    network(FileKind::Gml, bytes);
}

/// SNDlib's native syntax.
pub fn sndlib(bytes: &[u8]) {
    network(FileKind::Sndlib, bytes);
}

/// A REPETITA graph and its demands.
pub fn repetita(bytes: &[u8]) {
    network(FileKind::RepetitaGraph, bytes);
}

/// Rocketfuel's weights and latencies.
pub fn rocketfuel(bytes: &[u8]) {
    network(FileKind::Rocketfuel, bytes);
}

/// An edge list, plain or under a header.
pub fn edge_list(bytes: &[u8]) {
    network(FileKind::EdgeList, bytes);
}

/// Terminal logs of OSPF, IS-IS and Junos databases. A form feed parts one file from the next.
pub fn captures(bytes: &[u8]) {
    let Ok(text) = decode_text(bytes) else { return };
    let mut inputs: Vec<_> =
        text.split('\x0c').take(4).map(|log| input("fuzz", log, None)).collect();
    if inputs.iter().all(|input| input.network.kind() == Some(FileKind::Capture)) {
        check(&inputs, &Options::default());
        inputs[0].domain = Some("AS64500".to_owned());
        let metric = MetricRule::ALL[bytes.len() % MetricRule::ALL.len()];
        check(&inputs, &Options { metric, ..Options::default() });
    }
}

/// The LSPs of an IS-IS database, under the heading of IOS, of IOS XR and of NX-OS.
pub fn cisco_isis(bytes: &[u8]) {
    const HEADINGS: [&str; 3] = [
        "Tag core:\nIS-IS Level-1 Link State Database:\n",
        "IS-IS core (Level-2) Link State Database\n",
        "IS-IS Process: core LSP database VRF: default\nIS-IS Level-2 Link State Database\n",
    ];
    captures(&[HEADINGS[bytes.len() % HEADINGS.len()].as_bytes(), bytes].concat());
}

/// A list of peerings between two small networks.
pub fn peerings(bytes: &[u8]) {
    let Ok(text) = decode_text(bytes) else { return };
    let inputs = ["a b 1\nb c 2", "c d 1.5\nd c 3"].map(|network| input("fuzz", network, None));
    check(
        &inputs,
        &Options { peerings: Some(Source::new("peerings", text)), ..Options::default() },
    );
}

/// A form feed parts the network from its companion file.
fn network(kind: FileKind, bytes: &[u8]) {
    let Ok(text) = decode_text(bytes) else { return };
    let mut files = text.split('\x0c');
    let (network, companion) = (files.next().unwrap_or_default(), files.next());
    // Only its name tells a Rocketfuel file from an edge list.
    let name = if kind == FileKind::Rocketfuel { "weights.intra" } else { "fuzz" };
    if Source::new(name, network).kind() != Some(kind) {
        return;
    }
    let inputs = [input(name, network, companion), input(name, network, None)];
    check(&inputs[..1], &Options::default());
    for attribute in ["city", "group"] {
        let split_by = Some(attribute.to_owned());
        check(&inputs[..1], &Options { split_by, two_way: true, ..Options::default() });
    }
    let metric = MetricRule::ALL[bytes.len() % MetricRule::ALL.len()];
    let near = bytes.len().is_multiple_of(3).then_some(Nearness { km: 500.0, links: 2 });
    check(&inputs, &Options { metric, near, ..Options::default() });
}

fn input(name: &str, network: &str, companion: Option<&str>) -> Input {
    let (network, companion) =
        (Source::new(name, network), companion.map(|text| Source::new("companion", text)));
    Input { domain: None, default_domain: None, network, companion }
}

fn check(inputs: &[Input], options: &Options) {
    let Ok(mut imported) = import(inputs, options) else { return };
    imported.topology.header = imported.summary;
    let mut yaml = Vec::new();
    imported.topology.write_yaml(&mut yaml).unwrap();
    let network = read_topology(&yaml, "imported").unwrap().network;
    assert_eq!(network.nodes.len(), imported.topology.nodes.len());
    assert_eq!(network.lans.len(), imported.topology.every_lan().count());
    assert_eq!(network.point_to_point_links().len(), imported.topology.every_link().count());
}
