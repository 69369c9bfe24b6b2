//! Wireshark's dissector, as a second reader of our captures.

use std::path::Path;
use std::process::Command;

use pcap_file::pcap::{PcapParser, PcapWriter};
use serde_json::Value;

use super::{RECORDINGS, items};
use crate::support::tool;

/// Where an Ethernet frame holds its two IPv4 addresses.
const ADDRESSES: std::ops::Range<usize> = 26..34;
const DRAFT_CLASSES: [u64; 4] = [248, 249, 250, 251];

/// A field of tshark, and what `decode` gives for it in one object.
type Field = (&'static str, fn(&Value) -> Vec<Value>);

const FIELDS: &[Field] = &[
    ("pcep.obj.rp.requested_id_number", |object| own(object, "RP", "id")),
    ("pcep.rp.flags.v", |object| flag(object, "VSPT")),
    ("pcep.rp.flags.f", |object| flag(object, "FRAGMENT")),
    ("pcep.rp.flags.n", |object| flag(object, "N")),
    ("pcep.rp.flags.p", |object| flag(object, "P")),
    ("pcep.rp.flags.b", |object| flag(object, "B")),
    ("pcep.rp.flags.r", |object| flag(object, "R")),
    ("pcep.rp.flags.o", |object| flag(object, "O")),
    ("pcep.obj.end_point.source_ipv4_address", |object| own(object, "END-POINTS", "source")),
    ("pcep.obj.metric.metric_value", |object| own(object, "METRIC", "value")),
    ("pcep.metric.flags.b", |object| own(object, "METRIC", "bound")),
    ("pcep.obj.lspa.include_any", |object| own(object, "LSPA", "include_any")),
    ("pcep.obj.svec.request_id_number", |object| items(&object["ids"]).cloned().collect()),
    ("pcep.obj.of.code", |object| own(object, "OF", "code")),
    ("pcep.error.type", |object| own(object, "PCEP-ERROR", "type")),
    ("pcep.error.value", |object| own(object, "PCEP-ERROR", "value")),
    ("pcep.obj.open.deadtime", |object| own(object, "OPEN", "dead_timer")),
    ("pcep.subobj.ipv4.ipv4", |object| of_subobjects(object, "address")),
    ("pcep.subobj.pksv4.path_key", |object| of_subobjects(object, "key")),
    ("pcep.subobj.pksv4.pce_id", |object| of_subobjects(object, "pce")),
    ("pcep.subobj.srlg.id", |object| of_subobjects(object, "srlg")),
    ("pcep.subobj.autonomous_sys_num.as_number", |object| {
        let ases = items(&object["subobjects"]).filter(|subobject| subobject["type"] == 32);
        ases.map(|subobject| subobject["asn"].clone()).collect()
    }),
    ("pcep.object", |object| vec![object["class"].clone()]),
];

fn own(object: &Value, name: &str, field: &str) -> Vec<Value> {
    (object["name"] == name).then(|| object[field].clone()).into_iter().collect()
}

fn flag(object: &Value, name: &str) -> Vec<Value> {
    let is_set = |flags: &Value| items(flags).any(|flag| flag == name).into();
    own(object, "RP", "flags").iter().map(is_set).collect()
}

fn of_subobjects(object: &Value, field: &str) -> Vec<Value> {
    let is_read = object["name"] != "CRO";
    let subobjects = items(&object["subobjects"]).filter(|_| is_read);
    subobjects.filter_map(|subobject| subobject.get(field).cloned()).collect()
}

/// A value as tshark prints it, with numbers in decimal and flags as 0 or 1.
fn normal(text: &str) -> String {
    match (text, text.strip_prefix("0x")) {
        ("true" | "True", _) => "1".into(),
        ("false" | "False", _) => "0".into(),
        (_, Some(hex)) => u64::from_str_radix(hex, 16).unwrap().to_string(),
        _ => text.trim_matches('"').into(),
    }
}

/// Joins every capture in one file, as tshark is slow to start. Adding a multiple of 65,535 to
/// the addresses keeps the runs' connections apart and leaves every checksum as it was.
fn merge(path: &Path) {
    let mut merged = PcapWriter::new(Vec::new()).unwrap();
    for (run, recording) in (0..).zip(RECORDINGS.iter()) {
        let (mut rest, parser) = PcapParser::new(&recording.capture).unwrap();
        while !rest.is_empty() {
            let mut packet;
            (rest, packet) = parser.next_raw_packet(rest).unwrap();
            for address in packet.data.to_mut()[ADDRESSES].as_chunks_mut().0 {
                *address = (u32::from_be_bytes(*address) + run * 65_535).to_be_bytes();
            }
            merged.write_raw_packet(&packet).unwrap();
        }
    }
    std::fs::write(path, merged.into_inner()).unwrap();
}

/// What tshark may remark on: the drafts' objects, and the subobjects of RFC 7897, which it lacks.
fn is_expected(remark: &str, objects: &Value) -> bool {
    let has_draft_object = items(objects).any(|it| DRAFT_CLASSES.iter().any(|c| it["class"] == *c));
    let is_about_draft =
        remark.starts_with("Unknown object") || remark.contains("BODY non defined");
    has_draft_object && is_about_draft
        || ["Non defined subobject (5)", "Non defined subobject (6)"].contains(&remark)
}

/// The other tests of captures hold `decode` to the trace, and this one holds tshark to `decode`.
#[test]
fn tshark_reads_the_same_messages_hops_and_metrics_with_nothing_malformed() {
    let Some(program) = tool(&["tshark"], "the check of captures") else { return };
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("all.pcap");
    merge(&file);
    let mut tshark = Command::new(program);
    tshark.args(["-n", "-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE"]);
    tshark.args(["-T", "fields", "-E", "aggregator=|", "-r"]).arg(&file);
    let general =
        ["_ws.malformed", "tcp.analysis.flags", "tcp.checksum.status", "ip.checksum.status"];
    let per_message = ["pcep.msg", "pcep.msg_length", "_ws.expert.message"];
    let names = general.iter().chain(&per_message).chain(FIELDS.iter().map(|(name, _)| name));
    let output = tshark.args(names.flat_map(|name| ["-e", name])).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let mut ours =
        RECORDINGS.iter().flat_map(|it| it.messages.iter().map(|each| (&it.command, each)));
    for packet in String::from_utf8(output.stdout).unwrap().lines() {
        let columns: Vec<_> = packet.split('\t').collect();
        let (soundness, columns) = columns.split_at(general.len());
        assert_eq!(soundness, ["", "", "1", "1"], "{general:?} of {packet}");
        let [kind, length, remarks, fields @ ..] = columns else { panic!("{packet}") };
        if kind.is_empty() {
            continue;
        }
        let (command, message) = ours.next().expect("tshark found more messages");
        assert_eq!(
            [*kind, length],
            ["code", "bytes"].map(|it| message[it].to_string()),
            "{command}"
        );
        for remark in remarks.split_terminator('|') {
            assert!(is_expected(remark, &message["objects"]), "{command}: {remark}");
        }
        for ((name, read), theirs) in FIELDS.iter().zip(fields) {
            let ours = items(&message["objects"]).flat_map(read).map(|it| normal(&it.to_string()));
            let theirs: Vec<_> = theirs.split_terminator('|').map(normal).collect();
            assert_eq!(theirs, ours.collect::<Vec<_>>(), "{command}: {name} of {packet}");
        }
    }
    assert_eq!(ours.next(), None, "tshark found fewer messages");
}
