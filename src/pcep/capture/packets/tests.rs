use std::time::Duration;

use etherparse::{IpNumber, PacketBuilder};
use pcap_file::DataLink;

use super::Segments;

const PORT: u16 = 4189;

fn tcp_packet() -> Vec<u8> {
    let tcp = PacketBuilder::ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64).tcp(5000, PORT, 1, 999);
    let mut packet = Vec::new();
    tcp.write(&mut packet, b"data").unwrap();
    packet
}

fn ethernet(from_type_on: &[u8], payload: &[u8]) -> Vec<u8> {
    [&[2; 12], from_type_on, payload].concat()
}

fn in_ip(protocol: IpNumber, header: &[u8], payload: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    let outer = PacketBuilder::ipv6([1; 16], [2; 16], 64);
    outer.write(&mut packet, protocol, &[header, payload].concat()).unwrap();
    packet
}

fn in_udp(port: u16, header: &[u8], payload: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    let outer = PacketBuilder::ipv4([1; 4], [2; 4], 64).udp(5000, port);
    outer.write(&mut packet, &[header, payload].concat()).unwrap();
    packet
}

/// A big-endian pcapng block.
fn block(kind: u32, parts: &[&[u8]]) -> Vec<u8> {
    let mut body = parts.concat();
    body.resize(body.len().next_multiple_of(4), 0);
    let length = (body.len() as u32 + 12).to_be_bytes();
    [&kind.to_be_bytes(), &length, &body[..], &length].concat()
}

/// One packet, 3 ticks after the epoch. Every block has the options.
fn pcapng(link: DataLink, frame: &[u8], options: &[u8]) -> Vec<u8> {
    let length = (frame.len() as u32).to_be_bytes();
    let padding = vec![0; frame.len().next_multiple_of(4) - frame.len()];
    let link = (u32::from(link) as u16).to_be_bytes();
    [
        block(0x0A0D_0D0A, &[&[0x1A, 0x2B, 0x3C, 0x4D, 0, 1, 0, 0], &[0xff; 8], options]),
        block(1, &[&link, &[0; 6], options]),
        block(0xBAD, &[b"a custom block"]),
        block(6, &[&[0; 11], &[3], &length, &length, frame, &padding, options]),
    ]
    .concat()
}

#[track_caller]
fn time_of_only_segment(file: &[u8]) -> Duration {
    let Segments { found, fault, .. } = Segments::read(file, PORT);
    assert_eq!((found.len(), fault), (1, None), "{file:02x?}");
    assert_eq!(found[0].data, b"data");
    assert_eq!(found[0].flow.to_string(), "10.0.0.1:5000 > 10.0.0.2:4189");
    found[0].time
}

#[test]
fn tcp_is_found_under_tags_labels_and_tunnels() {
    let ip = tcp_packet();
    let frame = ethernet(&[8, 0], &ip);
    let labels = [0, 1, 0, 64, 0, 2, 1, 64];
    let labelled = |payload: &[u8]| ethernet(&[0x88, 0x47], &[&labels, payload].concat());
    let on_ethernet = [
        labelled(&ip),
        labelled(&frame),
        labelled(&[&[0; 4], &frame[..]].concat()),
        ethernet(&[0x88, 0xa8, 0, 1, 0x81, 0, 0, 2, 0x88, 0x47, 0, 2, 1, 64], &ip),
        ethernet(&[0x91, 0, 0, 1, 0x81, 0, 0, 2, 0x81, 0, 0, 3, 0x81, 0, 0, 4, 8, 0], &ip),
        ethernet(&[0x88, 0xe5, 0, 0, 0, 0, 0, 1, 8, 0], &ip),
        ethernet(&[0x88, 0x64, 0x11, 0, 0, 1, 0, 46, 0, 0x21], &ip),
    ];
    let tunnelled = [
        in_ip(IpNumber::IPV4, &[], &ip),
        in_ip(IpNumber::GRE, &[0x20, 0, 8, 0, 0, 0, 0, 7], &ip),
        in_ip(IpNumber::GRE, &[&[0x10, 0, 0x88, 0xbe][..], &[0; 12]].concat(), &frame),
        in_ip(IpNumber::MPLS_IN_IP, &labels, &ip),
        in_udp(4789, &[8, 0, 0, 0, 0, 0, 1, 0], &frame),
        in_udp(6635, &labels, &ip),
    ];
    let serial = [
        (DataLink::PPP, [&[0xff, 3, 2, 0x81][..], &labels, &ip].concat()),
        (DataLink::C_HDLC, [&[0x0f, 0, 8, 0], &ip[..]].concat()),
    ];
    let frames = on_ethernet.map(|frame| (DataLink::ETHERNET, frame)).into_iter();
    for (link, frame) in frames.chain(tunnelled.map(|frame| (DataLink::RAW, frame))).chain(serial) {
        time_of_only_segment(&pcapng(link, &frame, &[]));
        for length in 0..frame.len() - b"data".len() {
            assert!(Segments::read(&pcapng(link, &frame[..length], &[]), PORT).found.is_empty());
        }
    }
}

#[test]
fn odd_options_cost_no_packet() {
    let latin1_comment = b"\0\x01\0\x04K\xf6ln";
    let short_address = b"\0\x04\0\x01x\0\0\0";
    let overlong = b"\0\x02\xff\xffeth0";
    for options in [&latin1_comment[..], short_address, overlong] {
        let time = time_of_only_segment(&pcapng(DataLink::RAW, &tcp_packet(), options));
        assert_eq!(time, Duration::from_micros(3));
    }
}

#[test]
fn an_interface_sets_the_unit_and_the_start_of_its_times() {
    let time =
        |options: &[u8]| time_of_only_segment(&pcapng(DataLink::RAW, &tcp_packet(), options));
    assert_eq!(time(b"\0\x01\0\x01\xf6\0\0\0\0\x09\0\x01\x09\0\0\0"), Duration::from_nanos(3));
    assert_eq!(
        time(b"\0\x09\0\x01\x81\0\0\0\0\x0e\0\x08\0\0\0\0\0\0\0\x0a"),
        Duration::from_millis(11_500)
    );
}
