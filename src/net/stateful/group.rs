//! Disjointness associations (RFC 8697, RFC 8800).

use std::net::IpAddr;

use crate::model::{Diversity, Followed, Network, NodeId, PathElement};
use crate::net::question::Rejection;
use crate::pcep::ErrorCode;
use crate::pcep::wire::numbers::{DISJOINT_ASSOCIATION, association, disjointness, tlv};
use crate::pcep::wire::{Body, Object, Tlv};

/// What names a group (RFC 8697 section 6.1.3).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct GroupId {
    number: u16,
    source: IpAddr,
    /// The Global Association Source and Extended Association ID TLVs.
    extensions: Vec<(u16, Vec<u8>)>,
}

/// What an ASSOCIATION object says of one LSP.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Membership {
    pub group: GroupId,
    /// The DISJOINTNESS-CONFIGURATION TLV.
    flags: u32,
    pub is_ending: bool,
}

impl Membership {
    /// `None` for any other object.
    pub fn read(object: &Object) -> Option<Result<Self, Rejection>> {
        let Body::Association { flags, kind, id: number, source } = object.body else {
            return None;
        };
        if kind != DISJOINT_ASSOCIATION {
            let reason = format!("associations of type {kind} are not supported");
            return Some(Err(Rejection::error(ErrorCode::UNSUPPORTED_ASSOCIATION, reason)));
        }
        let (mut extensions, mut configured) = (Vec::new(), None);
        for each in &object.tlvs {
            match each {
                Tlv::Unknown { kind: tlv::DISJOINTNESS_CONFIGURATION, bytes } => {
                    configured = bytes[..].try_into().ok().map(u32::from_be_bytes);
                }
                Tlv::Unknown {
                    kind: kind @ (tlv::GLOBAL_ASSOCIATION_SOURCE | tlv::EXTENDED_ASSOCIATION_ID),
                    bytes,
                } => {
                    extensions.push((*kind, bytes.clone()));
                }
                _ => {}
            }
        }
        let (group, is_ending) =
            (GroupId { number, source, extensions }, u32::from(flags) & association::REMOVE != 0);
        let lack = || {
            Rejection::error(
                ErrorCode::DISJOINTNESS_MISSING,
                "its association does not say how disjoint",
            )
        };
        Some(
            configured
                .or(is_ending.then_some(0))
                .map(|flags| Self { group, flags, is_ending })
                .ok_or_else(lack),
        )
    }

    /// Whether it ends the LSP's membership of `own`. The number 0xffff stands for every group.
    pub fn ends(&self, own: &Self) -> bool {
        self.is_ending && (self.group == own.group || self.group.number == u16::MAX)
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.flags ^ other.flags) & (disjointness::KINDS | disjointness::STRICT) == 0
    }

    pub fn diversity(&self) -> Option<Diversity> {
        let (nodes, srlgs) =
            (self.flags & disjointness::NODE != 0, self.flags & disjointness::SRLG != 0);
        (self.flags & disjointness::KINDS != 0).then_some(Diversity {
            paths: 2,
            nodes,
            srlgs,
            domains: false,
        })
    }

    pub fn is_strict(&self) -> bool {
        self.flags & disjointness::STRICT != 0
    }

    /// Whether the LSP is to have its best path, whatever the others need.
    pub fn leads(&self) -> bool {
        self.flags & disjointness::SHORTEST != 0
    }

    /// Which of the kinds of disjointness that it asks for hold between `one` and each of `others`, as
    /// far as this process sees them.
    pub fn kept<'a>(
        &self,
        network: &Network,
        one: &Followed,
        others: impl Iterator<Item = &'a Followed>,
    ) -> u32 {
        let every_kind = Diversity { paths: 2, nodes: true, srlgs: true, domains: false };
        let ends = |path: &Followed| -> Vec<NodeId> {
            let (first, last) = (path.arcs.first(), path.arcs.last());
            first
                .map(|&it| network.ends(it).0)
                .into_iter()
                .chain(last.map(|&it| network.ends(it).1))
                .collect()
        };
        let mut kept = self.flags & disjointness::KINDS;
        for other in others {
            let common: Vec<_> =
                ends(one).into_iter().filter(|it| ends(other).contains(it)).collect();
            let theirs = every_kind.elements(network, &other.arcs, &common);
            for element in every_kind.elements(network, &one.arcs, &common) {
                kept &= !match element {
                    _ if !theirs.contains(&element) => 0,
                    PathElement::Link(_) => disjointness::KINDS,
                    PathElement::Node(_) => disjointness::NODE,
                    PathElement::Srlg(_) => disjointness::SRLG,
                };
            }
        }
        kept
    }

    pub fn is_met_by(&self, kept: u32) -> bool {
        kept == self.flags & disjointness::KINDS
    }

    /// The object for an update, with the kinds of disjointness that are `kept` if they are known.
    pub fn object(&self, kept: Option<u32>) -> Object {
        let GroupId { number: id, source, ref extensions } = self.group;
        let status =
            kept.map(|it| (tlv::DISJOINTNESS_STATUS, it | self.flags & disjointness::SHORTEST));
        let flags = [(tlv::DISJOINTNESS_CONFIGURATION, self.flags)].into_iter().chain(status);
        let tlvs = extensions
            .iter()
            .cloned()
            .chain(flags.map(|(kind, it)| (kind, it.to_be_bytes().into())));
        let body = Body::Association { flags: 0, kind: DISJOINT_ASSOCIATION, id, source };
        body.optional().with_tlvs(tlvs.map(|(kind, bytes)| Tlv::Unknown { kind, bytes }).collect())
    }
}
