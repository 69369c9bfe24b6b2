//! A router's side of a session, byte by byte as RFC 5440 has it.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use super::{GIVE_UP, Serving};

pub const OPEN: u8 = 1;
pub const KEEPALIVE: u8 = 2;
pub const REQUEST: u8 = 3;
pub const REPLY: u8 = 4;
pub const NOTIFICATION: u8 = 5;
pub const ERROR: u8 = 6;
pub const CLOSE: u8 = 7;

/// The router ids that S and T of the tests' topology are given.
pub const S: [u8; 4] = [10, 1, 0, 1];
pub const T: [u8; 4] = [10, 4, 0, 3];

/// An object of type 1 with the P flag.
pub fn object(class: u8, body: &[u8]) -> Vec<u8> {
    [&[class, 0x12], &(4 + body.len() as u16).to_be_bytes(), body].concat()
}

pub fn message(kind: u8, objects: &[u8]) -> Vec<u8> {
    [&[0x20, kind], &(4 + objects.len() as u16).to_be_bytes(), objects].concat()
}

/// RP and END-POINTS, and then `more`.
pub fn request(id: u8, from: [u8; 4], to: [u8; 4], more: &[u8]) -> Vec<u8> {
    [&object(2, &[0, 0, 0, 0, 0, 0, 0, id]), &object(4, &[from, to].concat()), more].concat()
}

/// A METRIC object that is a bound.
pub fn bound(kind: u8, value: f32) -> Vec<u8> {
    object(6, &[[0, 0, 1, kind], value.to_be_bytes()].concat())
}

/// The type of a message, and the class and body of each of its objects.
#[derive(Debug)]
pub struct Received {
    pub kind: u8,
    pub objects: Vec<(u8, Vec<u8>)>,
}

impl Received {
    pub fn body(&self, class: u8) -> Option<&[u8]> {
        self.objects.iter().find(|(own, _)| *own == class).map(|(_, body)| &body[..])
    }

    pub fn bodies(&self, class: u8) -> impl Iterator<Item = &[u8]> {
        self.objects.iter().filter(move |(own, _)| *own == class).map(|(_, body)| &body[..])
    }

    /// The type and the value of a PCErr.
    pub fn error(&self) -> (u8, u8) {
        let body =
            self.body(13).filter(|_| self.kind == ERROR).unwrap_or_else(|| panic!("{self:?}"));
        (body[2], body[3])
    }

    /// The value of the first METRIC object of this type.
    pub fn metric(&self, kind: u8) -> Option<f32> {
        let body = self.bodies(6).find(|body| body[3] == kind)?;
        Some(f32::from_be_bytes(body[4..].try_into().unwrap()))
    }

    /// The hops of each ERO: addresses, labels, and other subobjects by their type.
    pub fn routes(&self) -> Vec<String> {
        let words = |mut rest: &[u8]| {
            let mut words = Vec::new();
            while let Some(hop) = rest.get(1).and_then(|&length| rest.split_off(..length.into())) {
                words.push(match hop[0] {
                    1 => Ipv4Addr::new(hop[2], hop[3], hop[4], hop[5]).to_string(),
                    0x81 => format!("loose:{}", Ipv4Addr::new(hop[2], hop[3], hop[4], hop[5])),
                    36 => (u32::from_be_bytes(hop[4..8].try_into().unwrap()) >> 12).to_string(),
                    other => format!("type:{other}"),
                });
            }
            words.join(" ")
        };
        self.bodies(7).map(words).collect()
    }

    /// The last byte of a reply's request id.
    pub fn id(&self) -> u8 {
        self.body(2).unwrap()[7]
    }

    /// Whether it is a NO-PATH with just the bit "PCE currently unavailable".
    pub fn says_unavailable(&self) -> bool {
        self.body(3).is_some_and(|no_path| no_path[4..] == [0, 1, 0, 4, 0, 0, 0, 1])
    }

    /// The cost of a reply's path; `None` for NO-PATH.
    pub fn cost(&self) -> Option<f32> {
        assert!(self.kind == REPLY && self.body(3).is_some() != self.body(7).is_some(), "{self:?}");
        self.body(6).map(|metric| f32::from_be_bytes(metric[4..].try_into().unwrap()))
    }
}

pub struct Router(pub TcpStream);

impl Router {
    /// A connection on which nothing has been said.
    pub fn connect(pce: &Serving) -> Self {
        let stream = TcpStream::connect(pce.address).unwrap();
        stream.set_read_timeout(Some(GIVE_UP)).unwrap();
        Self(stream)
    }

    /// A session that is up.
    pub fn open(pce: &Serving) -> Self {
        Self::open_with(pce, &[])
    }

    pub fn open_with(pce: &Serving, tlvs: &[u8]) -> Self {
        let mut router = Self::connect(pce);
        router.send(OPEN, &object(1, &[&[0x20, 30, 120, 0], tlvs].concat()));
        router.send(KEEPALIVE, &[]);
        assert_eq!(router.receive().unwrap().kind, OPEN);
        router
    }

    pub fn send(&mut self, kind: u8, objects: &[u8]) {
        self.0.write_all(&message(kind, objects)).unwrap();
    }

    /// The next message that is no Keepalive; `None` once the PCE has hung up.
    pub fn receive(&mut self) -> Option<Received> {
        let mut header = [0; 4];
        if let Err(error) = self.0.read_exact(&mut header) {
            assert_ne!(error.kind(), std::io::ErrorKind::WouldBlock, "the PCE hangs");
            return None;
        }
        let length = |header: &[u8]| usize::from(u16::from_be_bytes([header[2], header[3]]));
        let mut bytes = vec![0; length(&header) - 4];
        self.0.read_exact(&mut bytes).unwrap();
        let (mut objects, mut rest) = (Vec::new(), &bytes[..]);
        while !rest.is_empty() {
            objects.push((rest[0], rest[4..length(rest)].to_vec()));
            rest = &rest[length(rest)..];
        }
        if header[1] == KEEPALIVE {
            self.receive()
        } else {
            Some(Received { kind: header[1], objects })
        }
    }

    pub fn ask(&mut self, objects: &[u8]) -> Received {
        self.send(REQUEST, objects);
        self.receive().unwrap()
    }
}
