//! Objects (RFC 5440 section 7, unless another source is named).

use std::net::IpAddr;

use super::numbers::class;
use super::reader::{Decoded, Part, Reader, write_address, write_length};
use super::{Subobject, Tlv, display};

#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    /// The P flag: the PCE must take this object into account.
    pub required: bool,
    /// The I flag: the PCE ignored it.
    pub ignored: bool,
    pub body: Body,
    /// Only bodies of a fixed length can be followed by these.
    pub tlvs: Vec<Tlv>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Body {
    Open {
        version: u8,
        keepalive: u8,
        dead_timer: u8,
        session: u8,
    },
    Rp {
        flags: u32,
        id: u32,
    },
    NoPath {
        nature: u8,
        flags: u16,
    },
    EndPoints {
        source: IpAddr,
        destination: IpAddr,
    },
    /// The point-to-multipoint END-POINTS of RFC 8306 section 3.3.2.
    Leaves {
        leaf_type: u32,
        source: IpAddr,
        leaves: Vec<IpAddr>,
    },
    /// `existing` marks the bandwidth of an LSP that is being reoptimized.
    Bandwidth {
        existing: bool,
        bytes_per_second: f32,
    },
    Metric {
        kind: u8,
        bound: bool,
        computed: bool,
        value: f32,
    },
    /// Any object that is just subobjects: ERO, RRO, IRO, PATH-KEY, SERO, SRRO, BNC or CRO.
    Route {
        class: u8,
        hops: Vec<Subobject>,
    },
    Lspa {
        exclude_any: u32,
        include_any: u32,
        include_all: u32,
        setup: u8,
        hold: u8,
        flags: u8,
    },
    Svec {
        flags: u32,
        ids: Vec<u32>,
    },
    Notification {
        kind: u8,
        value: u8,
    },
    Error {
        kind: u8,
        value: u8,
    },
    Close {
        reason: u8,
    },
    /// RFC 5521 section 2.1.1.
    Xro {
        flags: u16,
        excluded: Vec<Subobject>,
    },
    /// RFC 5541 section 3.1.
    ObjectiveFunction(u16),
    /// RFC 8231 section 7.3. The PLSP-ID has 20 bits, and the flags have 12.
    Lsp {
        id: u32,
        flags: u16,
    },
    /// RFC 8231 section 7.2.
    Srp {
        flags: u32,
        id: u32,
    },
    /// RFC 8697 section 6.1.
    Association {
        flags: u16,
        kind: u16,
        id: u16,
        source: IpAddr,
    },
    /// DS section 5.1.
    DataStructure(u16),
    /// FSPC section 7.2.
    NodeFlags(u16),
    /// pcepath's own, which is nothing but HOP TLVs.
    Hops,
    /// An object whose layout is not modelled.
    Opaque {
        class: u8,
        object_type: u8,
        bytes: Vec<u8>,
    },
}

impl Object {
    pub fn with_tlvs(self, tlvs: Vec<Tlv>) -> Self {
        Self { tlvs, ..self }
    }

    /// The Request-ID-number, if it is an RP object.
    pub fn request_id(&self) -> Option<u32> {
        if let Body::Rp { id, .. } = self.body { Some(id) } else { None }
    }

    pub fn class(&self) -> u8 {
        self.body.class_and_type().0
    }

    pub fn is_rp(&self) -> bool {
        self.request_id().is_some()
    }

    /// `None` for a class that is unknown, or experimental and not laid out as the drafts say.
    pub fn name(&self) -> Option<&'static str> {
        match self.body {
            Body::Opaque { class: class::EXPERIMENTAL.., .. } => None,
            _ => display::class_name(self.body.class_and_type().0),
        }
    }

    pub(super) fn read(from: &mut Reader) -> Decoded<Self> {
        let [class, flags, high, low] = from.clone().array()?;
        let mut content =
            from.words(u16::from_be_bytes([high, low]).into(), Part::Object { class })?;
        content.skip(4)?;
        let object_type = flags >> 4;
        let (body, tlvs) = match read_content(class, object_type, content.clone()) {
            // Anyone may give an experimental class another layout.
            Err(_) if class >= class::EXPERIMENTAL => {
                (Body::Opaque { class, object_type, bytes: content.rest() }, Vec::new())
            }
            result => result?,
        };
        Ok(Self { required: flags & 2 != 0, ignored: flags & 1 != 0, body, tlvs })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let (class, object_type) = self.body.class_and_type();
        let flags = u8::from(self.required) << 1 | u8::from(self.ignored);
        out.extend([class, object_type << 4 | flags, 0, 0]);
        self.body.write(out);
        self.tlvs.iter().for_each(|tlv| tlv.write(out));
        let length = out.len() - start;
        write_length(out, start, length);
    }
}

fn read_content(class: u8, object_type: u8, mut from: Reader) -> Decoded<(Body, Vec<Tlv>)> {
    let body = Body::read(class, object_type, &mut from)?;
    let tlvs = if body.takes_tlvs() { from.all(Tlv::read)? } else { Vec::new() };
    from.end((body, tlvs))
}

impl Body {
    /// An object with the P flag.
    pub fn required(self) -> Object {
        Object { required: true, ..self.optional() }
    }

    pub fn optional(self) -> Object {
        Object { required: false, ignored: false, body: self, tlvs: Vec::new() }
    }

    pub fn class_and_type(&self) -> (u8, u8) {
        match self {
            Self::Open { .. } => (class::OPEN, 1),
            Self::Rp { .. } => (class::RP, 1),
            Self::NoPath { .. } => (class::NO_PATH, 1),
            Self::EndPoints { source, .. } => (class::END_POINTS, 1 + u8::from(source.is_ipv6())),
            Self::Leaves { source, .. } => (class::END_POINTS, 3 + u8::from(source.is_ipv6())),
            Self::Bandwidth { existing, .. } => (class::BANDWIDTH, 1 + u8::from(*existing)),
            Self::Metric { .. } => (class::METRIC, 1),
            Self::Route { class, .. } => (*class, 1),
            Self::Lspa { .. } => (class::LSPA, 1),
            Self::Svec { .. } => (class::SVEC, 1),
            Self::Notification { .. } => (class::NOTIFICATION, 1),
            Self::Error { .. } => (class::ERROR, 1),
            Self::Close { .. } => (class::CLOSE, 1),
            Self::Xro { .. } => (class::XRO, 1),
            Self::ObjectiveFunction(_) => (class::OF, 1),
            Self::Lsp { .. } => (class::LSP, 1),
            Self::Srp { .. } => (class::SRP, 1),
            Self::Association { source, .. } => {
                (class::ASSOCIATION, 1 + u8::from(source.is_ipv6()))
            }
            Self::DataStructure(_) => (class::DS, 1),
            Self::NodeFlags(_) => (class::NODE_FLAGS, 1),
            Self::Hops => (class::HOPS, 1),
            Self::Opaque { class, object_type, .. } => (*class, *object_type),
        }
    }

    pub(super) fn takes_tlvs(&self) -> bool {
        matches!(
            self,
            Self::Open { .. }
                | Self::Rp { .. }
                | Self::NoPath { .. }
                | Self::Lspa { .. }
                | Self::Notification { .. }
                | Self::Error { .. }
                | Self::Close { .. }
                | Self::ObjectiveFunction(_)
                | Self::Lsp { .. }
                | Self::Srp { .. }
                | Self::Association { .. }
                | Self::DataStructure(_)
                | Self::NodeFlags(_)
                | Self::Hops
        )
    }

    fn read(class: u8, object_type: u8, from: &mut Reader) -> Decoded<Self> {
        let ipv6 = object_type.is_multiple_of(2);
        Ok(match (class, object_type) {
            (class::OPEN, 1) => {
                let [first, keepalive, dead_timer, session] = from.array()?;
                Self::Open { version: first >> 5, keepalive, dead_timer, session }
            }
            (class::RP, 1) => Self::Rp { flags: from.u32()?, id: from.u32()? },
            (class::NO_PATH, 1) => {
                let [nature, high, low, _] = from.array()?;
                Self::NoPath { nature, flags: u16::from_be_bytes([high, low]) }
            }
            (class::END_POINTS, 1 | 2) => {
                Self::EndPoints { source: from.address(ipv6)?, destination: from.address(ipv6)? }
            }
            (class::END_POINTS, 3 | 4) => Self::Leaves {
                leaf_type: from.u32()?,
                source: from.address(ipv6)?,
                leaves: from.all(|from| from.address(ipv6))?,
            },
            (class::BANDWIDTH, 1 | 2) => {
                Self::Bandwidth { existing: object_type == 2, bytes_per_second: from.f32()? }
            }
            (class::METRIC, 1) => {
                let [_, _, flags, kind] = from.array()?;
                let (bound, computed) = (flags & 1 != 0, flags & 2 != 0);
                Self::Metric { kind, bound, computed, value: from.f32()? }
            }
            (class, 1) if class::ROUTES.contains(&class) => {
                Self::Route { class, hops: from.all(Subobject::read)? }
            }
            (class::LSPA, 1) => {
                let [exclude_any, include_any, include_all] =
                    [from.u32()?, from.u32()?, from.u32()?];
                let [setup, hold, flags, _] = from.array()?;
                Self::Lspa { exclude_any, include_any, include_all, setup, hold, flags }
            }
            (class::SVEC, 1) => Self::Svec { flags: from.u32()?, ids: from.all(Reader::u32)? },
            (class::NOTIFICATION, 1) => {
                Self::Notification { kind: from.skip(2)?.u8()?, value: from.u8()? }
            }
            (class::ERROR, 1) => Self::Error { kind: from.skip(2)?.u8()?, value: from.u8()? },
            (class::CLOSE, 1) => Self::Close { reason: from.skip(3)?.u8()? },
            (class::XRO, 1) => {
                Self::Xro { flags: from.skip(2)?.u16()?, excluded: from.all(Subobject::read)? }
            }
            (class::OF, 1) => Self::ObjectiveFunction(read_code(from)?),
            (class::LSP, 1) => {
                let word = from.u32()?;
                Self::Lsp { id: word >> 12, flags: word as u16 & 0xfff }
            }
            (class::SRP, 1) => Self::Srp { flags: from.u32()?, id: from.u32()? },
            (class::ASSOCIATION, 1 | 2) => Self::Association {
                flags: from.skip(2)?.u16()?,
                kind: from.u16()?,
                id: from.u16()?,
                source: from.address(ipv6)?,
            },
            (class::DS, 1) => Self::DataStructure(read_code(from)?),
            (class::NODE_FLAGS, 1) => Self::NodeFlags(read_code(from)?),
            (class::HOPS, 1) => Self::Hops,
            _ => Self::Opaque { class, object_type, bytes: from.rest() },
        })
    }

    fn write(&self, out: &mut Vec<u8>) {
        let words = |out: &mut Vec<u8>, words: &[u32]| {
            out.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        };
        match *self {
            Self::Open { version, keepalive, dead_timer, session } => {
                out.extend([version << 5, keepalive, dead_timer, session]);
            }
            Self::Rp { flags, id } | Self::Srp { flags, id } => words(out, &[flags, id]),
            Self::Lsp { id, flags } => words(out, &[id << 12 | u32::from(flags)]),
            Self::Association { flags, kind, id, source } => {
                words(out, &[flags.into(), u32::from(kind) << 16 | u32::from(id)]);
                write_address(out, source);
            }
            Self::NoPath { nature, flags } => {
                let [high, low] = flags.to_be_bytes();
                out.extend([nature, high, low, 0]);
            }
            Self::EndPoints { source, destination } => {
                write_address(out, source);
                write_address(out, destination);
            }
            Self::Leaves { leaf_type, source, ref leaves } => {
                words(out, &[leaf_type]);
                write_address(out, source);
                leaves.iter().for_each(|&leaf| write_address(out, leaf));
            }
            Self::Bandwidth { bytes_per_second, .. } => out.extend(bytes_per_second.to_be_bytes()),
            Self::Metric { kind, bound, computed, value } => {
                out.extend([0, 0, u8::from(computed) << 1 | u8::from(bound), kind]);
                out.extend(value.to_be_bytes());
            }
            Self::Route { ref hops, .. } => hops.iter().for_each(|hop| hop.write(out)),
            Self::Lspa { exclude_any, include_any, include_all, setup, hold, flags } => {
                words(out, &[exclude_any, include_any, include_all]);
                out.extend([setup, hold, flags, 0]);
            }
            Self::Svec { flags, ref ids } => {
                words(out, &[flags]);
                words(out, ids);
            }
            Self::Notification { kind, value } | Self::Error { kind, value } => {
                out.extend([0, 0, kind, value]);
            }
            Self::Close { reason } => out.extend([0, 0, 0, reason]),
            Self::Xro { flags, ref excluded } => {
                words(out, &[flags.into()]);
                excluded.iter().for_each(|each| each.write(out));
            }
            Self::ObjectiveFunction(code) | Self::DataStructure(code) | Self::NodeFlags(code) => {
                words(out, &[u32::from(code) << 16]);
            }
            Self::Hops => {}
            Self::Opaque { ref bytes, .. } => out.extend(bytes),
        }
    }
}

/// Sixteen bits, and as many reserved ones.
fn read_code(from: &mut Reader) -> Decoded<u16> {
    let [high, low, _, _] = from.array()?;
    Ok(u16::from_be_bytes([high, low]))
}
