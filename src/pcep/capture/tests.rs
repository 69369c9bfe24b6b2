use std::net::Ipv4Addr;
use std::time::Duration;

use etherparse::PacketBuilder;
use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;

use super::reassembly::Sighting;
use super::*;
use crate::pcep::wire::numbers::PORT;
use crate::pcep::wire::{Body, Pdu};

/// Close messages of 12 bytes each, whose reasons count from 1.
fn closes(count: u8) -> Vec<u8> {
    let close = |reason| Pdu { kind: 7, objects: vec![Body::Close { reason }.optional()] };
    (1..=count).flat_map(|reason| close(reason).encode().unwrap()).collect()
}

/// An IPv4 packet to the PCEP port; a SYN if it has no data.
fn segment(sequence: u32, data: &[u8]) -> Vec<u8> {
    let tcp = PacketBuilder::ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64).tcp(5000, PORT, sequence, 999);
    let mut packet = Vec::new();
    if data.is_empty() { tcp.syn() } else { tcp }.write(&mut packet, data).unwrap();
    packet
}

fn pcap(datalink: DataLink, frames: &[Vec<u8>]) -> Vec<u8> {
    let header = PcapHeader { datalink, ..PcapHeader::default() };
    let mut file = PcapWriter::with_header(Vec::new(), header).unwrap();
    for frame in frames {
        let packet = PcapPacket::new(Duration::ZERO, frame.len() as u32, &frame[..]).unwrap();
        file.write_packet(&packet).unwrap();
    }
    file.into_inner()
}

fn pcapng(link: DataLink, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = PcapNgWriter::new(Vec::new()).unwrap();
    file.write_pcapng_block(InterfaceDescriptionBlock::new(link, 0)).unwrap();
    for frame in frames {
        let (original_len, data) = (frame.len() as u32, frame.into());
        let packet = EnhancedPacketBlock { original_len, data, ..Default::default() };
        file.write_pcapng_block(packet).unwrap();
    }
    file.into_inner()
}

/// Each Close as `reason@packet`, and each fault in its own words.
fn summary(file: &[u8]) -> Vec<String> {
    let (found, fault) = read_capture(file, PORT);
    let each = found.map(|found| match found.message.map(|it| it.objects[0].clone().body) {
        Ok(Body::Close { reason }) => format!("{reason}@{}", found.sighting.unwrap().packet),
        Ok(other) => panic!("{other:?}"),
        Err(error) => error.to_string(),
    });
    each.chain(fault.map(|fault| fault.to_string())).collect()
}

/// The summary of a capture with these ranges of `closes(4)`; an empty range is the SYN.
fn summary_of_ranges(first_sequence: u32, ranges: &[(u32, u32)]) -> Vec<String> {
    let frames = ranges.iter().map(|&(start, end)| {
        let sequence = first_sequence.wrapping_add(start).wrapping_sub(u32::from(start == end));
        segment(sequence, &closes(4)[start as usize..end as usize])
    });
    summary(&pcap(DataLink::RAW, &frames.collect::<Vec<_>>()))
}

#[test]
fn late_repeated_and_overlapping_segments_give_each_message_once() {
    let ranges = [(0, 0), (30, 48), (0, 14), (0, 0), (0, 14), (10, 26), (20, 33), (36, 48)];
    for first_sequence in [1, u32::MAX - 20] {
        assert_eq!(summary_of_ranges(first_sequence, &ranges), ["1@3", "2@6", "3@7", "4@7"]);
    }
}

#[test]
fn without_a_handshake_the_stream_starts_at_its_lowest_segment() {
    assert_eq!(summary_of_ranges(77, &[(12, 24), (0, 12)]), ["1@2", "2@2"]);
}

#[test]
fn reading_resumes_after_a_gap_or_a_start_inside_a_message() {
    let gap = summary_of_ranges(1, &[(0, 0), (0, 16), (30, 36), (36, 48)]);
    assert_eq!(gap, ["1@2", "at byte 16: the capture lacks the next 14 bytes", "4@4"]);
    let inside = summary_of_ranges(1, &[(4, 12), (12, 24)]);
    assert_eq!(inside, ["at byte 0: this is no PCEP message: its version is 0, not 1", "2@2"]);
}

#[test]
fn a_stream_that_ends_inside_a_message_says_so() {
    let cut = summary_of_ranges(1, &[(0, 20)]);
    assert_eq!(
        cut,
        ["1@1", "at byte 12: the message is cut short: it needs 12 bytes here and has 8"]
    );
    let mut clipped = segment(1, &closes(2));
    clipped.truncate(clipped.len() - 12);
    let clipped = summary(&pcap(DataLink::RAW, &[clipped]));
    assert_eq!(clipped, ["1@1", "at byte 12: the capture kept only the start of this packet"]);
}

#[test]
fn a_second_connection_between_the_same_ports_is_another_stream() {
    let frames =
        [segment(900, &[]), segment(901, &closes(1)), segment(5, &[]), segment(6, &closes(1))];
    assert_eq!(summary(&pcap(DataLink::RAW, &frames)), ["1@2", "1@4"]);
}

#[test]
fn every_link_type_is_read_from_both_formats_and_both_ip_versions() {
    let mut ipv6 = Vec::new();
    let tcp = PacketBuilder::ipv6([1; 16], [2; 16], 64).tcp(PORT, 5000, 1, 999);
    tcp.write(&mut ipv6, &closes(1)).unwrap();
    for (packet, ether_type) in [(segment(1, &closes(1)), [8, 0]), (ipv6, [0x86, 0xdd])] {
        let headers = [
            (DataLink::RAW, vec![]),
            (DataLink::NULL, vec![2, 0, 0, 0]),
            (DataLink::ETHERNET, [&[2; 12][..], &ether_type].concat()),
            (DataLink::ETHERNET, [&[2; 12][..], &[0x81, 0, 0, 7], &ether_type].concat()),
            (DataLink::LINUX_SLL, [&[0; 14][..], &ether_type].concat()),
            (DataLink::LINUX_SLL2, [&ether_type[..], &[0; 18]].concat()),
        ];
        for (link, header) in headers {
            // The padding of a short frame is no part of the stream.
            let frames = [[header, packet.clone(), vec![0; 6]].concat()];
            assert_eq!(summary(&pcap(link, &frames)), ["1@1"], "{link:?}");
            assert_eq!(summary(&pcapng(link, &frames)), ["1@1"], "{link:?}");
        }
    }
}

#[test]
fn a_capture_with_nothing_to_read_says_why() {
    let frames = [segment(1, &closes(1))];
    let fault = |link, port| read_capture(&pcap(link, &frames), port).1;
    assert_eq!(fault(DataLink::RAW, 179), Some(CaptureError::NoData(179)));
    assert_eq!(fault(DataLink::IEEE802_11, PORT), Some(CaptureError::LinkType(105)));
}

#[test]
fn a_file_cut_anywhere_keeps_its_whole_packets_and_names_the_rest() {
    let frames = [segment(1, &closes(1)), segment(13, &closes(1))];
    for write in [pcap, pcapng] {
        let file = write(DataLink::RAW, &frames);
        let second = write(DataLink::RAW, &frames[..1]).len();
        for length in 0..file.len() {
            let (found, fault) = read_capture(&file[..length], PORT);
            assert_eq!(found.count(), usize::from(length >= second));
            if length > second {
                assert!(
                    matches!(fault, Some(CaptureError::Damaged { offset, .. }) if offset == second)
                );
            }
        }
    }
}

#[test]
fn what_is_written_is_read_back_at_its_times() {
    let (a, b) = (Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 2));
    let long = Body::Opaque { class: 99, object_type: 1, bytes: vec![7; 4000] }.optional();
    let long = Pdu { kind: 4, objects: vec![long] };
    let sent = [(a, b, 0), (b, a, 0), (b, a, 5), (a, b, 9)];
    let mut writer = CaptureWriter::new(Vec::new()).unwrap();
    for (from, to, millis) in sent {
        let sent = Duration::from_millis(millis);
        if millis == 9 {
            writer.disconnect(sent).unwrap();
        }
        let transit = Transit {
            from: from.into(),
            to: to.into(),
            sent,
            received: sent + Duration::from_millis(1),
        };
        writer.send(transit, &long.encode().unwrap()).unwrap();
    }
    let (found, fault) = read_capture(&writer.finish().unwrap(), PORT);
    let found: Vec<_> = found.collect();
    assert!(fault.is_none() && found.iter().all(|found| found.message.as_ref() == Ok(&long)));
    let seen = found.iter().map(|found| {
        let Sighting { time, flow, .. } = found.sighting.unwrap();
        format!("{time:?} {flow} {}", found.offset)
    });
    let expected = [
        "0ns 10.0.0.1:49152 > 10.0.0.2:4189 0",
        "0ns 10.0.0.2:4189 > 10.0.0.1:49152 0",
        "5ms 10.0.0.2:4189 > 10.0.0.1:49152 4008",
        "9ms 10.0.0.1:49153 > 10.0.0.2:4189 0",
    ];
    assert_eq!(seen.collect::<Vec<_>>(), expected);
}
