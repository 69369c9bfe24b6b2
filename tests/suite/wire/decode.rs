//! `pcepath decode` on bytes from elsewhere.

use serde_json::json;

use crate::support::{in_process, pcepath};

const OPEN: &[u8] = b"\x20\x01\x00\x0c\x01\x10\x00\x08\x20\x1e\x78\x01";
const KEEPALIVE: &[u8] = b"\x20\x02\x00\x04";

#[test]
fn raw_bytes_and_hex_in_any_encoding_read_the_same() {
    let hex = "2001000c 01100008 201e7801\r\n20020004\r\n";
    let utf16 = [0xfeff].into_iter().chain(hex.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let expected = "\
Open, 12 bytes, at byte 0
  OPEN          version 1, keepalive 30s, dead timer 120s, session 1
Keepalive, 4 bytes, at byte 12
";
    for input in [[OPEN, KEEPALIVE].concat(), hex.into(), format!("\u{feff}{hex}").into(), utf16] {
        let run = pcepath(&["decode", "-"], input);
        assert_eq!((run.code, run.stdout.as_str(), run.stderr.as_str()), (0, expected, ""));
    }
}

#[test]
fn what_is_not_modelled_is_named_or_numbered() {
    let report = "200a0018 23100008 00001009 4d120004 07100008 24040001";
    let run = pcepath(&["decode", "-"], format!("{report} 20630004"));
    let expected = "\
PCRpt, 24 bytes, at byte 0
  BU            type 1, bytes 00001009
  class 77      type 1, bytes none [P]
  ERO           subobject 36 (bytes 0001)
type 99, 4 bytes, at byte 24
";
    assert_eq!((run.code, run.stdout.as_str()), (0, expected));
    let first = &pcepath(&["decode", "--format", "json", "-"], report).json()["objects"][0];
    let fields = json!({
        "name": "BU", "class": 35, "object_type": 1, "p": false, "i": false, "hex": "00001009",
    });
    assert_eq!(*first, fields);
}

#[test]
fn a_routers_capabilities_are_read() {
    let open = "20010028 01100024 201e7800 00100004 00000005
                00220010 00000002 00010000 001a0004 00000206";
    let expected = "\
Open, 40 bytes, at byte 0
  OPEN          version 1, keepalive 30s, dead timer 120s, session 0
                TLV STATEFUL-PCE-CAPABILITY update instantiation
                TLV PATH-SETUP-TYPE-CAPABILITY rsvp-te, sr; SR-PCE-CAPABILITY
                MSD 6, flags resolves-nai
";
    assert_eq!(in_process(&["decode", "-"], open).stdout, expected);
    let message = in_process(&["decode", "--format=json", "-"], open).json();
    let setup = &message["objects"][0]["tlvs"][1];
    assert_eq!((&setup["codes"], &setup["tlvs"][0]["msd"]), (&json!([0, 1]), &json!(6)));
}

#[test]
fn a_state_report_is_read_with_every_kind_of_segment() {
    let report = "200a007c
        21100014 00000001 00000007 001c0004 00000001
        20100024 0002a0a9 00110003 611b6200 00120010 0a000001 00020003 0a000001 0a000009
        07100040 24080009 03e85000
                 240c1000 00000007 0a000007
                 24103003 05dc11ff 0a010001 0a010002
                 24145004 0a000008 00000001 0a000009 00000002
                 24041001";
    let expected = r#"PCRpt, 124 bytes, at byte 0
  SRP           request 7, flags remove
                TLV PATH-SETUP-TYPE sr
  LSP           PLSP-ID 42, active, flags delegate administrative create
                TLV SYMBOLIC-PATH-NAME "a\u001bb"
                TLV IPV4-LSP-IDENTIFIERS 10.0.0.1 to 10.0.0.9, LSP 2, tunnel 3
                of 10.0.0.1
  ERO           label 16005 > SID index 7 (node 10.0.0.7) > label 24001 (link
                10.1.0.1 to 10.1.0.2) > no SID (link 10.0.0.8#1 to 10.0.0.9#2) >
                subobject 36 (bytes 1001)
"#;
    assert_eq!(in_process(&["decode", "-"], report).stdout, expected);
    let message = in_process(&["decode", "--format=json", "-"], report).json();
    let hops = &message["objects"][2]["subobjects"];
    assert_eq!(hops[0], json!({"type": 36, "loose": false, "label": 16005}));
    assert_eq!((&hops[1]["index"], &hops[1]["node"]), (&json!(7), &json!("10.0.0.7")));
    assert_eq!((&hops[2]["label"], &hops[3]["remote_interface"]), (&json!(24001), &json!(2)));
    assert_eq!(message["objects"][1]["plsp_id"], 42);
}

#[test]
fn the_code_points_decide_what_a_bit_means() {
    let flags = |numbers, bits| {
        let message = format!("20030010 0212000c {bits} 00000001");
        let run = in_process(&["decode", "--format=json", "--codepoints", numbers, "-"], message);
        run.json()["flags"].clone()
    };
    assert_eq!(flags("draft", "0000c040"), json!(["VSPT", "DRPC", "VSPG"]));
    assert_eq!(flags("safe", "c0000040"), json!(["VSPT", "DRPC", "VSPG"]));
    assert_eq!(flags("safe", "0000c040"), json!(["VSPT", "C", "0x8000"]));
    assert_eq!(flags("draft", "00005040"), json!(["VSPT", "N", "C"]));
}

#[test]
fn a_malformed_message_is_an_error_with_its_offset_and_the_rest_are_still_shown() {
    let run = pcepath(&["decode", "--format=json", "-"], "20020004 20030008 02100006 20020004");
    assert_eq!((run.code, run.json_lines().len()), (2, 2));
    let cause = "the RP object states a length of 6, which is not a positive multiple of 4";
    assert_eq!(run.stderr, format!("error: <stdin>: at byte 8: {cause}\n"));
}

#[test]
fn every_truncation_of_a_file_is_bad_input() {
    for length in 0..OPEN.len() {
        let run = in_process(&["decode", "-"], &OPEN[..length]);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.starts_with("error: <stdin>: at byte 0: "), "{run:?}");
    }
}

#[test]
fn other_bad_input_names_its_cause() {
    let capture = &super::record("rfc5441-figure2", "").capture;
    let cases: [(&[&str], &[u8], &str); 4] = [
        (&[], b"20 02\nhello", "line 2: `hello` is not hexadecimal"),
        (&["--port", "1"], OPEN, "--port applies to pcap and pcapng"),
        (&["--port", "1"], capture, "no packet in the capture carries TCP data on port 1"),
        (&[], &capture[..30], "at byte 24: the capture's packet is cut short"),
    ];
    for (flags, input, cause) in cases {
        let run = in_process(&[&["decode", "-"], flags].concat(), input);
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn an_association_and_the_drafts_segment_subobject_are_read() {
    let report = "200a0030 20100008 00001009 28100010 00000000 00020007 c0000201
                  07100014 050c1001 03e82000 c0000202 0504000c";
    let expected = "\
PCRpt, 48 bytes, at byte 0
  LSP           PLSP-ID 1, down, flags delegate administrative
  ASSOCIATION   type 2, group 7 of 192.0.2.1
";
    let text = in_process(&["decode", "-"], report).stdout;
    assert!(text.starts_with(expected) && text.contains("subobject 5 (bytes 000c)"), "{text}");
    let hop = &in_process(&["decode", "--format=json", "-"], report).json()["objects"][2]["subobjects"]
        [0];
    assert_eq!(*hop, json!({"type": 5, "loose": false, "label": 16_002, "node": "192.0.2.2"}));
}
