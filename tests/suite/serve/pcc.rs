//! A stateful router, byte by byte as RFC 8231 has it.

use super::Serving;
use super::objects::{SR, end_points, gigabits, hops, host, optional, rp, sr_capability};
use super::router::{Received, Router, object};

pub const REPORT: u8 = 10;
pub const UPDATE: u8 = 11;

/// The flags of the LSP object (section 7.3).
pub const DELEGATE: u32 = 1;
pub const SYNC: u32 = 2;
pub const REMOVE: u32 = 4;
pub const UP: u32 = 0x18;

/// One state report.
#[derive(Clone)]
pub struct Lsp {
    pub id: u8,
    pub ends: (u8, u8),
    pub flags: u32,
    pub is_sr: bool,
    /// RSVP-TE's LSP ID.
    pub instance: u8,
    pub srp: u8,
    /// As [`hops`] takes it.
    pub path: String,
    pub association: Vec<u8>,
    pub attributes: Vec<u8>,
}

pub fn tlv(kind: u8, value: &[u8]) -> Vec<u8> {
    [
        &[0, kind, 0, value.len() as u8],
        value,
        &[0; 3][..value.len().next_multiple_of(4) - value.len()],
    ]
    .concat()
}

impl Lsp {
    /// An RSVP-TE LSP from S to T of the kite.
    pub fn new(id: u8, flags: u32, path: &str, gigabits_held: f64) -> Self {
        let (path, association, attributes) =
            (path.to_owned(), Vec::new(), optional(gigabits(gigabits_held)));
        Self {
            id,
            ends: (1, 4),
            flags,
            is_sr: false,
            instance: 1,
            srp: 0,
            path,
            association,
            attributes,
        }
    }

    pub fn sr(self) -> Self {
        Self { is_sr: true, instance: 0, ..self }
    }

    pub fn with(self, flags: u32) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    pub fn name(&self) -> Vec<u8> {
        tlv(17, format!("lsp{}", self.id).as_bytes())
    }

    pub fn identifiers(&self) -> Vec<u8> {
        let (from, to) = (host(self.ends.0), host(self.ends.1));
        tlv(18, &[from, [0, self.instance, 0, self.id], from, to].concat())
    }

    pub fn object(&self, tlvs: &[u8]) -> Vec<u8> {
        optional(object(
            32,
            &[&(u32::from(self.id) << 12 | self.flags).to_be_bytes(), tlvs].concat(),
        ))
    }

    pub fn bytes(&self) -> Vec<u8> {
        let setup_type = if self.is_sr { &SR[..] } else { &[] };
        let srp = optional(object(33, &[&[0, 0, 0, 0, 0, 0, 0, self.srp], setup_type].concat()));
        let lsp = self.object(&[self.name(), self.identifiers()].concat());
        [
            srp,
            lsp,
            self.association.clone(),
            optional(object(7, &hops(&self.path))),
            self.attributes.clone(),
        ]
        .concat()
    }
}

impl Received {
    pub fn plsp_id(&self) -> u8 {
        (u32::from_be_bytes(self.body(32).unwrap()[..4].try_into().unwrap()) >> 12) as u8
    }
}

impl Router {
    /// A session on which the router takes updates, before its synchronization.
    pub fn stateful(pce: &Serving) -> Self {
        Self::open_with(
            pce,
            &[tlv(16, &[0, 0, 0, 1]), sr_capability(10), tlv(35, &[0, 2])].concat(),
        )
    }

    pub fn synchronized(pce: &Serving, lsps: &[Lsp]) -> Self {
        let mut router = Self::stateful(pce);
        lsps.iter().for_each(|lsp| router.report(&lsp.clone().with(SYNC)));
        router.send(REPORT, &[object(32, &[0; 4]), object(7, &[])].map(optional).concat());
        router
    }

    pub fn report(&mut self, lsp: &Lsp) {
        self.send(REPORT, &lsp.bytes());
    }

    /// The next message, which must be an update.
    pub fn update(&mut self) -> Received {
        Some(self.receive().unwrap()).filter(|it| it.kind == UPDATE).expect("an update")
    }

    /// Sets up the path of the next update, which must be for one of `lsps`. Returns that path.
    pub fn obey(&mut self, lsps: &mut [Lsp]) -> String {
        let update = self.update();
        let lsp = lsps.iter_mut().find(|it| it.id == update.plsp_id()).unwrap();
        let old = lsp.clone().with(REMOVE);
        (lsp.path, lsp.instance) = (update.routes().remove(0), lsp.instance + u8::from(!lsp.is_sr));
        self.report(&Lsp { srp: update.body(33).unwrap()[7], ..lsp.clone().with(UP) });
        if !lsp.is_sr {
            self.report(&old);
        }
        lsp.path.clone()
    }

    /// Returns once the PCE has acted on all that was sent, and fails if it has sent anything.
    pub fn settle(&mut self) {
        // An LSP that was queued may be computed beside the first request, but not after it.
        for _ in 0..2 {
            assert!(self.ask(&[rp(200, 0, &[]), end_points(1, 2)].concat()).cost().is_some());
        }
    }
}

impl Serving {
    /// What a path from S to T of the kite costs now. pcepath's own client is held nothing for.
    pub fn cost_of(&self, topology: &str, bandwidth: &str) -> Option<u64> {
        self.ask(topology, &format!("--from S --to T --bandwidth {bandwidth}")).json()["paths"][0]["cost"].as_u64()
    }

    /// Waits until that cost is `cost`.
    pub fn comes_to_cost(&self, topology: &str, bandwidth: &str, cost: u64) {
        let deadline = std::time::Instant::now() + super::GIVE_UP;
        while self.cost_of(topology, bandwidth) != Some(cost) {
            assert!(std::time::Instant::now() < deadline, "{bandwidth} never cost {cost}");
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
    }
}

/// `topology` without the lines that hold `words`.
pub fn without(topology: &str, words: &str) -> String {
    assert!(topology.contains(words));
    topology.lines().filter(|line| !line.contains(words)).map(|line| format!("{line}\n")).collect()
}
