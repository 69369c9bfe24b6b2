//! TLVs (RFC 5440 section 7.1): IANA's, the drafts', and pcepath's own.

use std::net::IpAddr;

use super::numbers::{self, tlv};
use super::reader::{Decoded, Part, Reader, write_address, write_length};
use super::{Fault, HopDetail, Subobject, display};
use crate::model::DomainNumber;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tlv {
    NoPathVector(u32),
    /// RFC 8685 sections 3.2.1, 3.2.2 and 3.3.1.
    HpceCapability(u32),
    DomainId(DomainLabel),
    HpceFlag(u32),
    /// RFC 8231 sections 7.1.1, 7.3.2 and 7.3.1.
    StatefulCapability(u32),
    SymbolicName(Vec<u8>),
    LspIdentifiers(LspIdentifiers),
    /// RFC 8408 sections 4 and 3.
    PathSetupType(u8),
    PathSetupCapability {
        types: Vec<u8>,
        sub_tlvs: Vec<Tlv>,
    },
    /// RFC 8664 section 4.1.2. It is a sub-TLV of the one above, but early routers send it alone.
    SrCapability {
        flags: u8,
        msd: u8,
    },
    /// DS section 4.1.
    DsList(Vec<u16>),
    /// FSPC section 7.2.1.
    PreviousNode(IpAddr),
    /// FSPC's DOMAIN-ID, with its C and V flags (section 7.2.2).
    NodeDomain {
        domain: DomainLabel,
        added: bool,
        expanded: bool,
    },
    /// FSPC section 7.2.3.
    PceId(IpAddr),
    /// pcepath's own: the true value of the METRIC or BANDWIDTH object that comes `index`th after
    /// this RP object, counting only those two kinds, from 0.
    Exact {
        index: u32,
        value: u64,
    },
    /// pcepath's own: a computation, by the PCE that began it and that PCE's number for it; and
    /// its deadline, where `u32::MAX` is none.
    Job {
        number: u32,
        millis_left: u32,
        hops: u32,
        origin: IpAddr,
    },
    /// pcepath's own: a run of DRPC, by its source PCE and that PCE's number for it.
    Attempt {
        number: u32,
        source: IpAddr,
    },
    Hop(HopDetail),
    /// One of pcepath's own that holds a number: in 4 bytes, or in 8 if it needs them.
    Number(OwnNumber, u64),
    /// One of pcepath's own that holds route subobjects.
    List(OwnList, Vec<Subobject>),
    Unknown {
        kind: u16,
        bytes: Vec<u8>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DomainLabel {
    As(u32),
    Area(u32),
}

impl DomainLabel {
    /// What `find` has for the domain that the first one or two of `labels` name, and how many of
    /// them it took. An area belongs to the AS before it (RFC 7897 section 3.4.3.2).
    pub fn first_domain<T>(
        mut labels: impl Iterator<Item = Self>,
        find: impl Fn(DomainNumber) -> Option<T>,
    ) -> Option<(T, usize)> {
        let find = |asn, area, used| Some((find(DomainNumber { asn, area })?, used));
        match (labels.next()?, labels.next()) {
            (Self::As(asn), Some(Self::Area(area))) => {
                find(Some(asn), Some(area), 2).or_else(|| find(Some(asn), None, 1))
            }
            (Self::As(asn), _) => find(Some(asn), None, 1),
            (Self::Area(area), _) => find(None, Some(area), 1),
        }
    }
}

/// What names an LSP in RSVP-TE. The three addresses are of one family.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LspIdentifiers {
    pub sender: IpAddr,
    pub lsp_id: u16,
    pub tunnel_id: u16,
    pub extended_tunnel_id: IpAddr,
    pub endpoint: IpAddr,
}

macro_rules! own_tlvs {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $kind:literal $text:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $($variant = $kind),+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            fn from_kind(kind: u16) -> Option<Self> {
                Self::ALL.iter().copied().find(|&own| own as u16 == kind)
            }

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }
    };
}

own_tlvs! {
    /// Numbers that PCEs act on and no specification carries; docs/protocol.md says what each means.
    /// The experimental types are all taken, so a new one gets the next subtype of `tlv::EXTENDED`.
    OwnNumber {
        WayCount = 1 "WAY-COUNT",
        LooseHop = 2 "LOOSE-HOP",
        PreviousEntry = 3 "PREVIOUS-ENTRY",
        OfPath = 4 "OF-PATH",
        Diversity = 5 "DIVERSITY",
        Capacity = 6 "CAPACITY",
        Procedure = 65505 "PROCEDURE",
        SharedSrlg = 65507 "SHARED-SRLG",
        DepthNeeded = 65509 "DEPTH-NEEDED",
        Options = 65510 "OPTIONS",
        PathCount = 65511 "PATH-COUNT",
        MaxSequences = 65512 "MAX-SEQUENCES",
        WorkLimit = 65513 "WORK-LIMIT",
        Position = 65514 "POSITION",
        Cause = 65516 "CAUSE",
        ExcludeAny = 65517 "EXCLUDE-ANY",
        IncludeAny = 65518 "INCLUDE-ANY",
        IncludeAll = 65519 "INCLUDE-ALL",
        Returns = 65529 "RETURNS",
        Inexact = 65531 "INEXACT",
        Shunned = 65532 "SHUNNED",
        Reference = 65534 "REFERENCE",
    }
}

own_tlvs! {
    /// The same for nodes, domains and PCEs.
    OwnList {
        Avoid = 7 "AVOID",
        Source = 65524 "SOURCE",
        Destination = 65525 "DESTINATION",
        Via = 65526 "VIA",
        Stitcher = 65527 "STITCHER",
        Scope = 65528 "SCOPE",
        Origin = 65530 "ORIGIN",
        Passed = 65535 "PASSED",
    }
}

impl OwnNumber {
    /// The names of its bits, if it is a set of flags.
    pub fn flag_names(self) -> Option<&'static [(u32, &'static str)]> {
        match self {
            Self::Options => Some(numbers::option::NAMES),
            Self::Inexact => Some(numbers::inexact::NAMES),
            Self::Cause => Some(numbers::cause::NAMES),
            _ => None,
        }
    }
}

impl Tlv {
    pub fn kind(&self) -> u16 {
        match self {
            Self::NoPathVector(_) => tlv::NO_PATH_VECTOR,
            Self::HpceCapability(_) => tlv::HPCE_CAPABILITY,
            Self::DomainId(_) => tlv::DOMAIN_ID,
            Self::HpceFlag(_) => tlv::HPCE_FLAG,
            Self::StatefulCapability(_) => tlv::STATEFUL_CAPABILITY,
            Self::SymbolicName(_) => tlv::SYMBOLIC_NAME,
            Self::LspIdentifiers(lsp) if lsp.sender.is_ipv6() => tlv::IPV6_LSP_IDENTIFIERS,
            Self::LspIdentifiers(_) => tlv::IPV4_LSP_IDENTIFIERS,
            Self::PathSetupType(_) => tlv::PATH_SETUP_TYPE,
            Self::PathSetupCapability { .. } => tlv::PATH_SETUP_CAPABILITY,
            Self::SrCapability { .. } => tlv::SR_CAPABILITY,
            Self::DsList(_) => tlv::DS_LIST,
            Self::PreviousNode(_) => tlv::PREVIOUS_NODE,
            Self::NodeDomain { .. } => tlv::NODE_DOMAIN,
            Self::PceId(_) => tlv::PCE_ID,
            Self::Exact { .. } => tlv::EXACT,
            Self::Job { .. } => tlv::EXTENDED,
            Self::Attempt { .. } => tlv::ATTEMPT,
            Self::Hop(_) => tlv::HOP,
            Self::Number(..) | Self::List(..) if self.subtype().is_some() => tlv::EXTENDED,
            Self::Number(own, _) => *own as u16,
            Self::List(own, _) => *own as u16,
            Self::Unknown { kind, .. } => *kind,
        }
    }

    fn subtype(&self) -> Option<u16> {
        match *self {
            Self::Job { .. } => Some(tlv::JOB_SUBTYPE),
            Self::Number(own, _) => Some(own as u16).filter(|&code| code < tlv::EXPERIMENTAL),
            Self::List(own, _) => Some(own as u16).filter(|&code| code < tlv::EXPERIMENTAL),
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&'static str> {
        match self {
            Self::Job { .. } => Some("JOB"),
            Self::Number(own, _) => Some(own.name()),
            Self::List(own, _) => Some(own.name()),
            Self::Unknown { kind: tlv::EXPERIMENTAL.., .. } => None,
            _ => display::tlv_name(self.kind()),
        }
    }

    pub(super) fn read(from: &mut Reader) -> Decoded<Self> {
        let (kind, mut value) = read_header(from)?;
        // Anyone may give an experimental type another layout, and the drafts of stateful PCEP and
        // segment routing had others that routers still send.
        let may_differ = kind >= tlv::STATEFUL_CAPABILITY;
        match Self::read_value(kind, value.clone()) {
            Err(_) if may_differ => Ok(Self::Unknown { kind, bytes: value.rest() }),
            result => result,
        }
    }

    /// Sub-TLVs have numbers of their own, and hold no further ones.
    fn read_sub_tlv(from: &mut Reader) -> Decoded<Self> {
        match read_header(from)? {
            (tlv::SR_CAPABILITY, value) => Self::read_value(tlv::SR_CAPABILITY, value),
            (kind, mut value) => Ok(Self::Unknown { kind, bytes: value.rest() }),
        }
    }

    fn read_value(kind: u16, mut value: Reader) -> Decoded<Self> {
        let tlv = match (kind, value.clone().u8()) {
            (tlv::NO_PATH_VECTOR, _) => Self::NoPathVector(value.u32()?),
            (tlv::HPCE_CAPABILITY, _) => Self::HpceCapability(value.u32()?),
            (tlv::HPCE_FLAG, _) => Self::HpceFlag(value.u32()?),
            (tlv::DOMAIN_ID, Ok(2)) => Self::DomainId(DomainLabel::As(value.skip(4)?.u32()?)),
            (tlv::DOMAIN_ID, Ok(3)) => Self::DomainId(DomainLabel::Area(value.skip(4)?.u32()?)),
            (tlv::STATEFUL_CAPABILITY, _) => Self::StatefulCapability(value.u32()?),
            (tlv::SYMBOLIC_NAME, _) => Self::SymbolicName(value.rest()),
            (tlv::IPV4_LSP_IDENTIFIERS | tlv::IPV6_LSP_IDENTIFIERS, _) => {
                let ipv6 = kind == tlv::IPV6_LSP_IDENTIFIERS;
                Self::LspIdentifiers(LspIdentifiers {
                    sender: value.address(ipv6)?,
                    lsp_id: value.u16()?,
                    tunnel_id: value.u16()?,
                    extended_tunnel_id: value.address(ipv6)?,
                    endpoint: value.address(ipv6)?,
                })
            }
            (tlv::PATH_SETUP_TYPE, _) => Self::PathSetupType(value.skip(3)?.u8()?),
            (tlv::PATH_SETUP_CAPABILITY, _) => {
                let count = usize::from(value.skip(3)?.u8()?);
                let types = value.part(count, Part::Tlv)?.rest();
                // Without sub-TLVs the length leaves the list's padding out.
                let padding = (count.next_multiple_of(4) - count).min(value.left());
                let sub_tlvs = value.skip(padding)?.all(Self::read_sub_tlv)?;
                Self::PathSetupCapability { types, sub_tlvs }
            }
            (tlv::SR_CAPABILITY, _) => {
                Self::SrCapability { flags: value.skip(2)?.u8()?, msd: value.u8()? }
            }
            (tlv::DS_LIST, _) => Self::DsList(value.all(Reader::u16)?),
            (tlv::PREVIOUS_NODE, _) => Self::PreviousNode(read_typed_address(&mut value)?),
            (tlv::PCE_ID, _) => Self::PceId(read_typed_address(&mut value)?),
            (tlv::EXACT, _) => Self::Exact { index: value.u32()?, value: value.u64()? },
            (tlv::EXTENDED, _) => Self::read_extended(&mut value)?,
            (tlv::ATTEMPT, _) => {
                Self::Attempt { number: value.u32()?, source: value.address(value.left() > 4)? }
            }
            (tlv::HOP, _) => Self::Hop(HopDetail::read(&mut value)?),
            (tlv::NODE_DOMAIN, Ok(domain_type @ (1 | 2))) => {
                let (flags, id) = (value.u32()?, value.u32()?);
                let domain =
                    if domain_type == 1 { DomainLabel::Area(id) } else { DomainLabel::As(id) };
                Self::NodeDomain { domain, added: flags & 2 != 0, expanded: flags & 1 != 0 }
            }
            _ => match (OwnNumber::from_kind(kind), OwnList::from_kind(kind)) {
                (Some(own), _) if kind >= tlv::EXPERIMENTAL => Self::read_number(own, &mut value)?,
                (_, Some(own)) if kind >= tlv::EXPERIMENTAL => {
                    Self::List(own, value.all(Subobject::read)?)
                }
                _ => Self::Unknown { kind, bytes: value.rest() },
            },
        };
        value.end(tlv)
    }

    fn read_extended(value: &mut Reader) -> Decoded<Self> {
        let mut whole = value.clone();
        let subtype = u16::try_from(value.u32()?).ok().filter(|&it| it < tlv::EXPERIMENTAL);
        Ok(match subtype {
            Some(tlv::JOB_SUBTYPE) => Self::Job {
                number: value.u32()?,
                millis_left: value.u32()?,
                hops: value.u32()?,
                origin: value.address(value.left() > 4)?,
            },
            _ if let Some(own) = subtype.and_then(OwnNumber::from_kind) => {
                Self::read_number(own, value)?
            }
            _ if let Some(own) = subtype.and_then(OwnList::from_kind) => {
                Self::List(own, value.all(Subobject::read)?)
            }
            _ => {
                value.rest();
                Self::Unknown { kind: tlv::EXTENDED, bytes: whole.rest() }
            }
        })
    }

    fn read_number(own: OwnNumber, value: &mut Reader) -> Decoded<Self> {
        Ok(Self::Number(own, if value.left() == 4 { value.u32()?.into() } else { value.u64()? }))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(self.kind().to_be_bytes());
        out.extend([0, 0]);
        out.extend(self.subtype().into_iter().flat_map(|subtype| u32::from(subtype).to_be_bytes()));
        match self {
            Self::NoPathVector(flags)
            | Self::HpceCapability(flags)
            | Self::HpceFlag(flags)
            | Self::StatefulCapability(flags) => out.extend(flags.to_be_bytes()),
            Self::LspIdentifiers(lsp) => {
                write_address(out, lsp.sender);
                out.extend([lsp.lsp_id, lsp.tunnel_id].into_iter().flat_map(u16::to_be_bytes));
                write_address(out, lsp.extended_tunnel_id);
                write_address(out, lsp.endpoint);
            }
            Self::PathSetupType(setup) => out.extend([0, 0, 0, *setup]),
            Self::PathSetupCapability { types, sub_tlvs } => {
                out.extend([0, 0, 0, types.len() as u8]);
                out.extend(types);
                if !sub_tlvs.is_empty() {
                    out.resize(start + 8 + types.len().next_multiple_of(4), 0);
                }
                sub_tlvs.iter().for_each(|sub_tlv| sub_tlv.write(out));
            }
            Self::SrCapability { flags, msd } => out.extend([0, 0, *flags, *msd]),
            Self::DomainId(domain) => {
                let (domain_type, id) = match domain {
                    DomainLabel::As(id) => (2, id),
                    DomainLabel::Area(id) => (3, id),
                };
                out.extend([domain_type, 0, 0, 0]);
                out.extend(id.to_be_bytes());
            }
            Self::DsList(codes) => out.extend(codes.iter().flat_map(|code| code.to_be_bytes())),
            Self::PreviousNode(address) | Self::PceId(address) => {
                out.extend([0, 1 + u8::from(address.is_ipv6()), 0, 0]);
                write_address(out, *address);
            }
            Self::NodeDomain { domain, added, expanded } => {
                let (domain_type, id) = match domain {
                    DomainLabel::Area(id) => (1, id),
                    DomainLabel::As(id) => (2, id),
                };
                out.extend([domain_type, 0, 0, u8::from(*added) << 1 | u8::from(*expanded)]);
                out.extend(id.to_be_bytes());
            }
            Self::Exact { index, value } => {
                out.extend(index.to_be_bytes());
                out.extend(value.to_be_bytes());
            }
            Self::Job { number, millis_left, hops, origin } => {
                out.extend([number, millis_left, hops].into_iter().flat_map(|it| it.to_be_bytes()));
                write_address(out, *origin);
            }
            Self::Attempt { number, source } => {
                out.extend(number.to_be_bytes());
                write_address(out, *source);
            }
            Self::Hop(detail) => detail.write(out),
            Self::Number(_, number) => match u32::try_from(*number) {
                Ok(short) => out.extend(short.to_be_bytes()),
                Err(_) => out.extend(number.to_be_bytes()),
            },
            Self::List(_, subobjects) => subobjects.iter().for_each(|each| each.write(out)),
            Self::SymbolicName(bytes) | Self::Unknown { bytes, .. } => out.extend(bytes),
        }
        let length = out.len() - start - 4;
        write_length(out, start, length);
        out.resize(start + 4 + length.next_multiple_of(4), 0);
    }
}

/// Takes one TLV with its padding, and returns its type and its value.
fn read_header<'a>(from: &mut Reader<'a>) -> Decoded<(u16, Reader<'a>)> {
    let mut header = from.clone();
    let (kind, length) = (header.u16()?, usize::from(header.u16()?));
    let mut padded = from.part(4 + length.next_multiple_of(4), Part::Tlv)?;
    Ok((kind, padded.skip(4)?.part(length, Part::Tlv)?))
}

fn read_typed_address(value: &mut Reader) -> Decoded<IpAddr> {
    match value.clone().u16()? {
        address_type @ (1 | 2) => value.skip(4)?.address(address_type == 2),
        other => Err(value.error(Fault::AddressType(other))),
    }
}
