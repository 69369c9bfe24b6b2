//! The bytes here are worked out from the figures of the specifications, since a round trip would
//! hide a mistake that both directions share.

use std::net::{IpAddr, Ipv4Addr};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::message::TooLong;
use super::numbers::{class, message, rp};
use super::*;
use crate::input::parse_hex;

fn ip(last: u8) -> Ipv4Addr {
    Ipv4Addr::new(192, 0, 2, last)
}

fn route(class: u8, hops: impl IntoIterator<Item = Subobject>) -> Body {
    Body::Route { class, hops: hops.into_iter().collect() }
}

fn metric(kind: u8, bound: bool, value: f32) -> Body {
    Body::Metric { kind, bound, computed: !bound, value }
}

fn vectors() -> Vec<(Pdu, Vec<u8>)> {
    let vector = |kind, objects, hex| (Pdu { kind, objects }, parse_hex(hex).unwrap());
    let host = |last| Element::host(ip(last).into(), 0);
    let lspa =
        Body::Lspa { exclude_any: 1, include_any: 6, include_all: 8, setup: 7, hold: 5, flags: 1 };
    let excluded = vec![
        Element::host(ip(3).into(), Element::NODE).strict(),
        Element::Srlg(7).loose(),
        Element::Unnumbered { router: ip(4), interface: 9, attribute: 1 }.strict(),
        Element::PaddedAs(65_001).strict(),
    ];
    let domains = [Element::As(65_001), Element::Area(1), Element::WideAs(70_000)];
    let ipv6: IpAddr = "2001:db8::1".parse().unwrap();
    let prefix = Element::Prefix { address: ipv6, length: 64, attribute: 0 };
    let key = Element::PathKey { key: 258, pce: ip(99).into() };
    let leaves = vec![ip(8).into(), ip(9).into()];
    vec![
        vector(message::KEEPALIVE, vec![], "20020004"),
        vector(
            message::OPEN,
            vec![
                Body::Open { version: 1, keepalive: 30, dead_timer: 120, session: 5 }
                    .optional()
                    .with_tlvs(vec![Tlv::DsList(vec![1, 2, 5]), Tlv::HpceCapability(1)]),
            ],
            "20010020 0110001c 201e7805  # RFC 5440 section 7.3
             fff00006 00010002 00050000  # DS section 4.1: the padding is not counted
             000d0004 00000001           # RFC 8685 section 3.2.1",
        ),
        vector(
            message::REQUEST,
            vec![
                Body::Svec { flags: 3, ids: vec![1, 2] }.required(),
                Body::Rp { flags: 0x40, id: 1 }
                    .required()
                    .with_tlvs(vec![Tlv::DomainId(DomainLabel::As(65_002))]),
                Body::EndPoints { source: ip(1).into(), destination: ip(2).into() }.required(),
                lspa.required(),
                Body::Bandwidth { existing: false, bytes_per_second: 125_000_000.0 }.required(),
                metric(2, false, 0.0).required(),
                metric(3, true, 10.0).required(),
                Body::DataStructure(3).optional(),
                route(class::RRO, [host(5).strict()]).required(),
                Body::Bandwidth { existing: true, bytes_per_second: 1.0 }.required(),
                route(class::IRO, domains.map(Element::strict)).required(),
                Body::Xro { flags: 1, excluded }.required(),
            ],
            "200300cc
             0b120010 00000003 00000001 00000002                    # RFC 5440 section 7.13.2
             02120018 00000040 00000001 000e0008 02000000 0000fdea  # 7.4.1; RFC 8685 3.2.2
             0412000c c0000201 c0000202                             # 7.6
             09120014 00000001 00000006 00000008 07050100           # 7.11
             05120008 4cee6b28                                      # 7.7: 1 Gbit/s
             0612000c 00000202 00000000 0612000c 00000103 41200000  # 7.8
             f8100008 00030000                                      # DS section 5.1
             0812000c 0108c000 02052000 05220008 3f800000           # 7.10, 7.7
             0a120018 2004fde9 06080000 00000001 05080000 00011170  # RFC 7897 section 3.4.1
             1112002c 00000001 0108c000 02032001 a2080000 00070002  # RFC 5521 section 2.1.1
             040c0001 c0000204 00000009 20080000 0000fde9",
        ),
        vector(
            message::REPLY,
            vec![
                Body::Rp { flags: 0x20, id: 7 }.required(),
                route(class::ERO, [host(1).strict(), key.clone().strict(), prefix.loose()])
                    .optional(),
                metric(2, false, 35.0).optional(),
            ],
            "20040044 0212000c 00000020 00000007
             07100028 0108c000 02012000                    # RFC 3209 section 4.3.3.2
             40080102 c0000263                             # RFC 5520 section 3.1.1
             82142001 0db80000 00000000 00000000 00014000  # RFC 3209 section 4.3.3.3
             0610000c 00000202 420c0000",
        ),
        vector(
            message::REPLY,
            vec![
                Body::Rp { flags: 0, id: 1 }.required(),
                Body::NoPath { nature: 1, flags: 0x8000 }.optional().with_tlvs(vec![
                    Tlv::NoPathVector(8),
                    Tlv::Number(OwnNumber::WorkLimit, 1 << 32),
                    Tlv::List(OwnList::Origin, vec![host(9).strict()]),
                ]),
            ],
            "20040038 0212000c 00000000 00000001
             03100028 01800000 00010004 00000008  # RFC 5440 section 7.5; RFC 5441 section 12
             ffe90008 00000001 00000000 fffa0008 0108c000 02092000",
        ),
        vector(
            message::REQUEST,
            vec![
                Body::Leaves { leaf_type: 1, source: ip(1).into(), leaves }.required(),
                Body::ObjectiveFunction(8).required(),
                route(class::PATH_KEY, [key.strict()]).required(),
                Body::NodeFlags(0x6000).required().with_tlvs(vec![
                    Tlv::PreviousNode(ip(1).into()),
                    Tlv::NodeDomain { domain: DomainLabel::Area(2), added: true, expanded: false },
                    Tlv::PceId(ip(99).into()),
                ]),
            ],
            "20030058
             04320014 00000001 c0000201 c0000208 c0000209  # RFC 8306 section 3.3.2
             15120008 00080000                             # RFC 5541 section 3.1
             1012000c 40080102 c0000263                    # RFC 5520 section 3.2.2
             f912002c 60000000 fff10008 00010000 c0000201  # FSPC section 7.2
             fff20008 01000002 00000002 fff30008 00010000 c0000263",
        ),
        vector(
            message::NOTIFICATION,
            vec![Body::Notification { kind: 2, value: 1 }.optional()],
            "2005000c 0c100008 00000201",
        ),
        vector(
            message::ERROR,
            vec![Body::Error { kind: 13, value: 1 }.optional()],
            "2006000c 0d100008 00000d01",
        ),
        vector(7, vec![Body::Close { reason: 2 }.optional()], "2007000c 0f100008 00000002"),
        vector(
            99,
            vec![
                Object {
                    ignored: true,
                    ..Body::Opaque { class: 77, object_type: 3, bytes: vec![1, 2, 3, 4] }.optional()
                },
                Body::Close { reason: 1 }
                    .optional()
                    .with_tlvs(vec![Tlv::Unknown { kind: 999, bytes: vec![0xaa] }]),
                route(class::ERO, [Element::Unknown { kind: 36, bytes: vec![5, 6] }.strict()])
                    .optional(),
            ],
            "20630024 4d310008 01020304 0f100010 00000001 03e70001 aa000000 07100008 24040506",
        ),
    ]
}

#[test]
fn bytes_from_the_specifications_hold_in_both_directions() {
    for (message, bytes) in vectors() {
        assert_eq!(message.encode().unwrap(), bytes, "{message:?}");
        assert_eq!(Pdu::decode(&bytes, 0), Ok(message));
    }
}

#[test]
fn every_truncation_is_an_error() {
    for (_, bytes) in vectors() {
        for left in 0..bytes.len() {
            let error = Pdu::decode(&bytes[..left], 100).unwrap_err();
            assert_eq!(error.offset, 100);
            assert!(matches!(error.fault, Fault::CutShort { left: found, .. } if found == left));
        }
    }
}

#[test]
fn a_message_that_owns_up_to_being_cut_is_whole_only_between_objects() {
    for (message, bytes) in vectors() {
        let first = |count| Pdu { kind: message.kind, objects: message.objects[..count].to_vec() };
        for length in (4..bytes.len()).step_by(4) {
            let mut cut = bytes[..length].to_vec();
            cut[3] = length as u8;
            let whole = (0..).map(first).take(message.objects.len());
            let fitting = whole.take_while(|it| it.size() <= length).last().unwrap();
            match Pdu::decode(&cut, 0) {
                Ok(decoded) => assert_eq!((decoded.size(), decoded), (length, fitting)),
                Err(error) => assert!(error.offset == fitting.size() && error.offset < length),
            }
        }
    }
}

#[test]
fn malformed_bytes_are_refused_where_they_go_wrong() {
    let cases = [
        ("40020004", "at byte 0: this is no PCEP message: its version is 2, not 1"),
        ("20020000", "at byte 0: the message states a length of 0,"),
        ("20020006 0000", "at byte 0: the message states a length of 6,"),
        ("20030008 02100000", "at byte 4: the RP object states a length of 0,"),
        ("2003000c 02100008 00000000", "at byte 12: the RP object is cut short: it needs 4"),
        ("20030010 0510000c 00000000 00000000", "at byte 12: the BANDWIDTH object has 4 bytes too"),
        ("2004000c 07100008 01000000", "at byte 8: the subobject states a length of 0,"),
        ("2004000c 07100008 0108c000", "at byte 8: the subobject is cut short: it needs 8"),
        ("2004000c 07100008 0104c000", "at byte 10: the subobject is cut short: it needs 4"),
        ("20070010 0f10000c 00000001 00630008", "at byte 12: the TLV is cut short: it needs 12"),
    ];
    for (hex, expected) in cases {
        let error = Pdu::decode(&parse_hex(hex).unwrap(), 0).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{hex}: {error}");
    }
}

#[test]
fn another_use_of_an_experimental_number_is_kept_as_bytes() {
    let bytes =
        parse_hex("2003001c f8100004 0f100014 00000001 fff10008 00070000 01020304").unwrap();
    let message = Pdu::decode(&bytes, 0).unwrap();
    assert_eq!((message.objects[0].name(), message.objects[1].tlvs[0].name()), (None, None));
    assert_eq!(message.encode().unwrap(), bytes);
}

fn rp_of(id: u32) -> Object {
    Body::Rp { flags: 0x40, id }.required()
}

fn hops(count: u32) -> Vec<Subobject> {
    (0..count).map(|number| Element::host(Ipv4Addr::from_bits(number).into(), 0).strict()).collect()
}

/// The fragments of a reply, checked to fit, and for each its RP objects as (id, F flag).
fn fragments_of(objects: Vec<Object>) -> (Vec<Pdu>, Vec<Vec<(u32, bool)>>) {
    let fragments = Pdu { kind: message::REPLY, objects }.fragments();
    let rps = fragments.iter().map(|fragment| {
        assert_eq!(Pdu::decode(&fragment.encode().unwrap(), 0).as_ref(), Ok(fragment));
        let rps = fragment.objects.iter().filter_map(|object| match object.body {
            Body::Rp { flags, id } => Some((id, flags == 0x40 | rp::FRAGMENT)),
            _ => None,
        });
        rps.collect()
    });
    let rps = rps.collect();
    (fragments, rps)
}

#[test]
fn the_longest_message_is_left_whole() {
    let sized = |count| vec![rp_of(1), route(class::ERO, hops(count)).optional()];
    let (fragments, rps) = fragments_of(sized(8189));
    assert_eq!((fragments[0].size(), rps), (65_532, vec![vec![(1, false)]]));
    assert_eq!(Pdu { kind: 4, objects: sized(8190) }.encode(), Err(TooLong(65_540)));
}

#[test]
fn fragments_keep_each_route_with_its_metrics() {
    let path = [route(class::ERO, hops(10)).optional(), metric(2, false, 1.0).optional()];
    let paths: Vec<_> = path.iter().cycle().take(2 * 1000).cloned().collect();
    let objects = [vec![rp_of(1)], paths.clone(), vec![rp_of(2)], paths.clone()].concat();
    let (fragments, rps) = fragments_of(objects);
    assert_eq!(rps, [vec![(1, true)], vec![(1, false), (2, true)], vec![(2, false)]]);
    assert!(fragments.iter().all(|fragment| fragment.objects[1..3] == path));
    let carried = fragments.into_iter().flat_map(|fragment| fragment.objects);
    let carried: Vec<_> = carried.filter(|it| !matches!(it.body, Body::Rp { .. })).collect();
    assert_eq!(carried, [paths.clone(), paths].concat());
}

#[test]
fn an_object_too_long_for_any_message_goes_on_in_the_next_fragment() {
    let leaves: Vec<IpAddr> = (0..20_000).map(|it| Ipv4Addr::from_bits(it).into()).collect();
    let tlvs: Vec<_> = (0..10_000).map(|it| Tlv::Number(OwnNumber::SharedSrlg, it)).collect();
    let (fragments, rps) = fragments_of(vec![
        rp_of(1).with_tlvs(tlvs.clone()),
        Body::Leaves { leaf_type: 1, source: ip(1).into(), leaves: leaves.clone() }.required(),
        route(class::ERO, hops(10_000)).optional(),
        Body::Xro { flags: 0, excluded: hops(10_000) }.required(),
    ]);
    let (last, others) = rps.split_last().unwrap();
    assert!(others.iter().all(|rps| *rps == [(1, true)]) && *last == [(1, false)]);
    let mut joined = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for object in fragments.into_iter().flat_map(|fragment| fragment.objects) {
        joined.0.extend(object.tlvs);
        match object.body {
            Body::Leaves { leaves, .. } => joined.1.extend(leaves),
            Body::Route { hops, .. } => joined.2.extend(hops),
            Body::Xro { excluded, .. } => joined.3.extend(excluded),
            _ => {}
        }
    }
    assert!(joined == (tlvs, leaves, hops(10_000), hops(10_000)));
}

fn any_subobjects() -> impl Strategy<Value = Vec<Subobject>> {
    let element = prop_oneof![
        any::<(IpAddr, u8, u8)>().prop_map(|(address, length, attribute)| Element::Prefix {
            address,
            length,
            attribute
        }),
        any::<(Ipv4Addr, u32, u8)>().prop_map(|(router, interface, attribute)| {
            Element::Unnumbered { router, interface, attribute }
        }),
        any::<u16>().prop_map(Element::As),
        any::<u32>().prop_map(Element::PaddedAs),
        any::<u32>().prop_map(Element::WideAs),
        any::<u32>().prop_map(Element::Area),
        any::<u32>().prop_map(Element::Srlg),
        any::<(u16, IpAddr)>().prop_map(|(key, pce)| Element::PathKey { key, pce }),
        any_sr_hop().prop_map(Element::Sr),
        (66..128u8, vec(any::<u8>(), 6)).prop_map(|(kind, bytes)| Element::Unknown { kind, bytes }),
    ];
    vec((any::<bool>(), element).prop_map(|(loose, element)| Subobject { loose, element }), 0..4)
}

fn any_sr_hop() -> impl Strategy<Value = SrHop> {
    let sid = prop_oneof![
        (0..1u32 << 20).prop_map(SidField::Label),
        any::<u32>().prop_map(SidField::StackEntry),
        any::<u32>().prop_map(SidField::Index),
    ];
    let nai = (any::<IpAddr>(), any::<u32>(), 0..4).prop_map(|(end, id, kind)| match kind {
        0 => None,
        1 => Some(Nai::Node(end)),
        2 => Some(Nai::Adjacency { local: end, remote: end }),
        _ => Some(Nai::Unnumbered { local: (end, id), remote: (end, !id) }),
    });
    (sid, nai, any::<bool>()).prop_map(|(sid, nai, has_sid)| SrHop {
        sid: (has_sid || nai.is_none()).then_some(sid),
        nai,
    })
}

fn any_tlv() -> impl Strategy<Value = Tlv> {
    let label = || {
        prop_oneof![
            any::<u32>().prop_map(DomainLabel::As),
            any::<u32>().prop_map(DomainLabel::Area)
        ]
    };
    prop_oneof![
        any::<u32>().prop_map(Tlv::NoPathVector),
        any::<u32>().prop_map(Tlv::HpceCapability),
        any::<u32>().prop_map(Tlv::HpceFlag),
        any::<u32>().prop_map(Tlv::StatefulCapability),
        any::<u8>().prop_map(Tlv::PathSetupType),
        vec(any::<u8>(), 0..9).prop_map(Tlv::SymbolicName),
        (vec(any::<u8>(), 0..6), vec(any::<[u8; 2]>(), 0..2)).prop_map(|(types, sr)| {
            let sub_tlvs = sr.iter().map(|&[flags, msd]| Tlv::SrCapability { flags, msd });
            Tlv::PathSetupCapability { types, sub_tlvs: sub_tlvs.collect() }
        }),
        label().prop_map(Tlv::DomainId),
        vec(any::<u16>(), 0..6).prop_map(Tlv::DsList),
        any::<IpAddr>().prop_map(Tlv::PreviousNode),
        any::<IpAddr>().prop_map(Tlv::PceId),
        (label(), any::<[bool; 2]>()).prop_map(|(domain, [added, expanded])| Tlv::NodeDomain {
            domain,
            added,
            expanded
        }),
        (select(OwnNumber::ALL), 0..1u64 << 33).prop_map(|(own, value)| Tlv::Number(own, value)),
        any::<([u32; 3], IpAddr)>().prop_map(|([number, millis_left, hops], origin)| {
            Tlv::Job { number, millis_left, hops, origin }
        }),
        (select(OwnList::ALL), any_subobjects()).prop_map(|(own, list)| Tlv::List(own, list)),
        (35..65_504u16, vec(any::<u8>(), 0..9))
            .prop_map(|(kind, bytes)| Tlv::Unknown { kind, bytes }),
    ]
}

fn any_body() -> impl Strategy<Value = Body> {
    let addresses = || {
        let ipv4 = vec(any::<[u8; 4]>().prop_map(IpAddr::from), 2..5);
        prop_oneof![ipv4, vec(any::<[u8; 16]>().prop_map(IpAddr::from), 2..5)]
    };
    prop_oneof![
        (0..8u8, any::<[u8; 3]>()).prop_map(|(version, [keepalive, dead_timer, session])| {
            Body::Open { version, keepalive, dead_timer, session }
        }),
        any::<(u32, u32)>().prop_map(|(flags, id)| Body::Rp { flags, id }),
        any::<(u8, u16)>().prop_map(|(nature, flags)| Body::NoPath { nature, flags }),
        addresses().prop_map(|all| Body::EndPoints { source: all[0], destination: all[1] }),
        (any::<u32>(), addresses()).prop_map(|(leaf_type, leaves)| Body::Leaves {
            leaf_type,
            source: leaves[0],
            leaves
        }),
        any::<(bool, f32)>().prop_map(|(existing, bytes_per_second)| Body::Bandwidth {
            existing,
            bytes_per_second
        }),
        any::<(u8, bool, bool, f32)>().prop_map(|(kind, bound, computed, value)| Body::Metric {
            kind,
            bound,
            computed,
            value
        }),
        (select(&class::ROUTES), any_subobjects()).prop_map(|(class, hops)| route(class, hops)),
        any::<([u32; 3], [u8; 3])>().prop_map(|(masks, [setup, hold, flags])| {
            let [exclude_any, include_any, include_all] = masks;
            Body::Lspa { exclude_any, include_any, include_all, setup, hold, flags }
        }),
        (any::<u32>(), vec(any::<u32>(), 0..4)).prop_map(|(flags, ids)| Body::Svec { flags, ids }),
        any::<(u8, u8)>().prop_map(|(kind, value)| Body::Notification { kind, value }),
        any::<(u8, u8)>().prop_map(|(kind, value)| Body::Error { kind, value }),
        any::<u8>().prop_map(|reason| Body::Close { reason }),
        (any::<u16>(), any_subobjects())
            .prop_map(|(flags, excluded)| Body::Xro { flags, excluded }),
        any::<u16>().prop_map(Body::ObjectiveFunction),
        (0..1u32 << 20, 0..1u16 << 12).prop_map(|(id, flags)| Body::Lsp { id, flags }),
        any::<(u32, u32)>().prop_map(|(flags, id)| Body::Srp { flags, id }),
        any::<u16>().prop_map(Body::DataStructure),
        any::<u16>().prop_map(Body::NodeFlags),
        (34..248u8, 0..16u8, vec(any::<u8>(), 8))
            .prop_map(|(class, object_type, bytes)| Body::Opaque { class, object_type, bytes }),
    ]
}

fn any_message() -> impl Strategy<Value = Pdu> {
    let object = (any::<[bool; 2]>(), any_body(), vec(any_tlv(), 0..3)).prop_map(
        |([required, ignored], body, tlvs)| {
            let tlvs = if body.takes_tlvs() { tlvs } else { Vec::new() };
            Object { required, ignored, body, tlvs }
        },
    );
    (any::<u8>(), vec(object, 0..6)).prop_map(|(kind, objects)| Pdu { kind, objects })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4189),
        failure_persistence: None,
        ..ProptestConfig::with_cases(500)
    })]

    #[test]
    fn any_message_survives_a_round_trip(message in any_message()) {
        prop_assert_eq!(Pdu::decode(&message.encode().unwrap(), 0), Ok(message));
    }

    #[test]
    fn a_damaged_message_decodes_or_fails_within_its_bytes(
        message in any_message(),
        damage in vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut bytes = message.encode().unwrap();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        match Pdu::decode(&bytes, 0) {
            Ok(decoded) => prop_assert!(decoded.size() <= bytes.len()),
            Err(error) => prop_assert!(error.offset <= bytes.len()),
        }
    }
}
