//! Objects and subobjects as their RFCs lay them out, and two topologies to send them about.

use super::router::object;

pub const KITE: &str = include_str!("../../data/kite.yaml");
pub const KITE_FILE: &str = "tests/data/kite.yaml";
pub const CHAIN: &str = include_str!("../../data/chain.yaml");
pub const CHAIN_FILE: &str = "tests/data/chain.yaml";

/// The EROs from S to T of the kite.
pub const BY_A: &str = "192.0.2.1 10.0.1.2 192.0.2.4";
pub const BY_SECOND: &str = "192.0.2.1 10.0.5.2 192.0.2.4";
pub const BY_B: &str = "192.0.2.1 10.0.3.2 192.0.2.4";
pub const BY_C: &str = "192.0.2.1 10.0.6.2 192.0.2.4";

/// The attributes of an exclusion (RFC 5521 section 2.1.1).
pub const INTERFACE: u8 = 0;
pub const NODE: u8 = 1;
pub const SRLG: u8 = 2;

/// The PATH-SETUP-TYPE TLV for segment routing (RFC 8408 section 4).
pub const SR: [u8; 8] = [0, 28, 0, 4, 0, 0, 0, 1];

pub fn host(last: u8) -> [u8; 4] {
    [192, 0, 2, last]
}

/// The same object without the P flag.
pub fn optional(mut object: Vec<u8>) -> Vec<u8> {
    object[1] &= !2;
    object
}

/// The same subobject with its top bit set: loose, or only desired.
pub fn top_bit(mut subobject: Vec<u8>) -> Vec<u8> {
    subobject[0] |= 0x80;
    subobject
}

pub fn rp(id: u8, flags: u8, tlvs: &[u8]) -> Vec<u8> {
    object(2, &[&[0, 0, 0, flags, 0, 0, 0, id], tlvs].concat())
}

pub fn end_points(from: u8, to: u8) -> Vec<u8> {
    object(4, &[host(from), host(to)].concat())
}

pub fn gigabits(count: f64) -> Vec<u8> {
    object(5, &((count * 1e9 / 8.0) as f32).to_be_bytes())
}

/// `flags` are 1 for B and 2 for C.
pub fn metric(kind: u8, flags: u8, value: f32) -> Vec<u8> {
    object(6, &[[0, 0, flags, kind], value.to_be_bytes()].concat())
}

pub fn prefix(address: [u8; 4], length: u8, attribute: u8) -> Vec<u8> {
    [&[1, 8], &address[..], &[length, attribute]].concat()
}

pub fn hop(address: [u8; 4]) -> Vec<u8> {
    prefix(address, 32, 0)
}

/// The hops of an ERO that [`super::router::Received::routes`] has put into words.
pub fn hops(words: &str) -> Vec<u8> {
    let one = |word: &str| match word.parse::<std::net::Ipv4Addr>() {
        Ok(address) => hop(address.octets()),
        Err(_) => segment(word.parse().unwrap()),
    };
    words.split_whitespace().flat_map(one).collect()
}

/// An SR subobject with a label and no NAI (RFC 8664 section 4.3.1).
pub fn segment(label: u32) -> Vec<u8> {
    [[36, 8, 0, 9], (label << 12).to_be_bytes()].concat()
}

pub fn autonomous_system(number: u16) -> Vec<u8> {
    [[32, 4], number.to_be_bytes()].concat()
}

pub fn iro(subobjects: &[Vec<u8>]) -> Vec<u8> {
    object(10, &subobjects.concat())
}

pub fn xro(subobjects: &[Vec<u8>]) -> Vec<u8> {
    object(17, &[vec![0; 4], subobjects.concat()].concat())
}

/// `flags` are 1 for link, 2 for node and 4 for SRLG diversity.
pub fn svec(flags: u8, ids: &[u8]) -> Vec<u8> {
    object(11, &Vec::from_iter([&[flags], ids].concat().into_iter().flat_map(|it| [0, 0, 0, it])))
}

/// The PATH-SETUP-TYPE-CAPABILITY TLV, for RSVP-TE and for so many labels (RFC 8664 section 4.1.2).
pub fn sr_capability(msd: u8) -> Vec<u8> {
    vec![0, 34, 0, 16, 0, 0, 0, 2, 0, 1, 0, 0, 0, 26, 0, 4, 0, 0, 0, msd]
}
