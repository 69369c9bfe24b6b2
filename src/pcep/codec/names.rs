//! How subobjects and TLVs name routers, interfaces, domains, PCEs, jobs and runs of DRPC.

use super::group::Tlvs;
use super::{Codec, Read, Unusable};
use crate::model::{
    DomainId, DomainNumber, Interface, InterfaceName, Router, RouterId, SegmentId, Sequence,
    Shared, Speaker, Srlg,
};
use crate::pcep::wire::numbers::inexact;
use crate::pcep::wire::{DomainLabel, Element, OwnNumber, Subobject, Tlv};
use crate::pcep::{AttemptId, Inexact, JobId, JobTag, Limit};

pub fn router(router: RouterId) -> Element {
    Element::host(router.address(), 0)
}

pub fn interface(interface: Interface) -> Element {
    match interface.name() {
        InterfaceName::Address(address) => Element::host(address, 0),
        InterfaceName::Unnumbered { router, id } => {
            Element::Unnumbered { router, interface: id, attribute: 0 }
        }
    }
}

pub fn read_router(subobject: &Subobject) -> Read<RouterId> {
    let address = subobject.element.host_address();
    address.map(RouterId::from).ok_or(Unusable::Unsupported("a router named by no host address"))
}

pub fn read_interface(subobject: &Subobject) -> Read<Interface> {
    let name = match subobject.element {
        Element::Unnumbered { router, interface, .. } => {
            InterfaceName::Unnumbered { router, id: interface }
        }
        _ => InterfaceName::Address(read_router(subobject)?.address()),
    };
    Ok(name.into())
}

/// As the subobjects of an XRO (RFC 5521 section 2.1.1). Only the parent counts domains, and it tells
/// no child of them.
pub fn shared(resources: &[Shared]) -> Vec<Subobject> {
    let element = |shared: &Shared| match *shared {
        Shared::Router(router) => Some(Element::host(router.address(), Element::NODE)),
        Shared::Srlg(srlg) => Some(Element::Srlg(srlg.0)),
        Shared::Link(link) => Some(interface(link)),
        Shared::Domain(_) => None,
    };
    resources.iter().filter_map(element).map(Element::strict).collect()
}

pub fn read_shared(subobject: &Subobject) -> Read<Shared> {
    match subobject.element {
        Element::Srlg(srlg) => Ok(Shared::Srlg(Srlg(srlg))),
        Element::Prefix { attribute: Element::NODE, .. } => {
            read_router(subobject).map(Shared::Router)
        }
        _ => read_interface(subobject).map(Shared::Link),
    }
}

/// The subobjects of RFC 7897 section 3.4, with the older AS subobject wherever it will do.
pub fn domain_label(label: DomainLabel) -> Element {
    match label {
        DomainLabel::As(asn) => u16::try_from(asn).map_or(Element::WideAs(asn), Element::As),
        DomainLabel::Area(area) => Element::Area(area),
    }
}

impl Codec<'_> {
    /// The AS first, as an area belongs to the AS before it (RFC 7897 section 3.4.3.2).
    pub(super) fn labels(&self, domain: DomainId) -> impl Iterator<Item = DomainLabel> + use<> {
        let DomainNumber { asn, area } = self.directory.number(domain);
        asn.map(DomainLabel::As).into_iter().chain(area.map(DomainLabel::Area))
    }

    pub(super) fn write_domains(&self, domains: &[DomainId]) -> Vec<Subobject> {
        let labels = domains.iter().flat_map(|&domain| self.labels(domain));
        labels.map(|label| domain_label(label).strict()).collect()
    }

    /// The domain that the first one or two of `labels` name, and how many of them it took.
    pub(super) fn read_domain(&self, labels: &[DomainLabel]) -> Read<(DomainId, usize)> {
        DomainLabel::first_domain(labels.iter().copied(), |number| self.directory.domain(number))
            .ok_or(Unusable::Unknown("a domain"))
    }

    pub(super) fn read_labels(&self, mut labels: &[DomainLabel]) -> Read<Vec<DomainId>> {
        let mut domains = Vec::new();
        while !labels.is_empty() {
            let (domain, used) = self.read_domain(labels)?;
            domains.push(domain);
            labels = &labels[used..];
        }
        Ok(domains)
    }

    /// The domains that the strict ones of `subobjects` name, in order.
    pub(super) fn read_domains(&self, subobjects: &[Subobject]) -> Read<Vec<DomainId>> {
        let strict = subobjects.iter().filter(|subobject| !subobject.loose);
        self.read_labels(&strict.filter_map(|it| it.element.domain_label()).collect::<Vec<_>>())
    }

    /// The same where at least one must be named.
    pub(super) fn read_sequence(&self, subobjects: &[Subobject]) -> Read<Sequence> {
        let domains = Some(self.read_domains(subobjects)?).filter(|domains| !domains.is_empty());
        domains.map(Sequence::from).ok_or(Unusable::Malformed("a list of domains"))
    }

    /// A router id, and then its domains.
    pub(super) fn write_located(&self, located: &Router) -> Vec<Subobject> {
        [vec![router(located.id).strict()], self.write_domains(&located.domains)].concat()
    }

    pub(super) fn read_located(&self, subobjects: &[Subobject]) -> Read<Router> {
        let first = subobjects.first().ok_or(Unusable::Malformed("an end point"))?;
        Ok(Router { id: read_router(first)?, domains: self.read_domains(subobjects)?.into() })
    }

    pub(super) fn write_speaker(&self, speaker: Speaker) -> Subobject {
        Element::host(self.directory.address(speaker), 0).strict()
    }

    pub(super) fn speaker_at(&self, address: std::net::IpAddr) -> Read<Speaker> {
        self.directory.speaker(address).ok_or(Unusable::Unknown("a PCE"))
    }

    /// The speaker that the first of `subobjects` names.
    pub(super) fn read_speaker(&self, subobjects: &[Subobject]) -> Read<Speaker> {
        let address = subobjects.first().and_then(|first| first.element.host_address());
        self.speaker_at(address.ok_or(Unusable::Malformed("the address of a PCE"))?)
    }

    pub(super) fn write_segment(&self, segment: SegmentId) -> Subobject {
        let pce = self.directory.address(Speaker::Pce(segment.pce));
        Element::PathKey { key: segment.number as u16, pce }.strict()
    }

    pub(super) fn read_segment(&self, pce: std::net::IpAddr, number: u32) -> Read<SegmentId> {
        match self.speaker_at(pce)? {
            Speaker::Pce(pce) => Ok(SegmentId { pce, number }),
            _ => Err(Unusable::Unknown("the PCE of a hidden segment")),
        }
    }

    pub(super) fn write_job(&self, job: Option<JobTag>) -> Option<Tlv> {
        job.map(|JobTag { id, millis_left, hops }| Tlv::Job {
            number: id.number,
            millis_left: millis_left.unwrap_or(u32::MAX),
            hops,
            origin: self.directory.address(id.origin),
        })
    }

    pub(super) fn read_job(&self, tlvs: Tlvs) -> Read<Option<JobTag>> {
        let is_job = |tlv: &&Tlv| matches!(tlv, Tlv::Job { .. });
        let Some(&Tlv::Job { number, millis_left, hops, origin }) = tlvs.0.iter().find(is_job)
        else {
            return Ok(None);
        };
        let millis_left = Some(millis_left).filter(|&it| it <= JobTag::MOST_MILLIS);
        Ok(Some(JobTag {
            id: JobId { origin: self.speaker_at(origin)?, number },
            millis_left,
            hops,
        }))
    }

    pub(super) fn write_attempt(&self, attempt: AttemptId) -> Tlv {
        Tlv::Attempt { number: attempt.number, source: self.directory.address(attempt.source) }
    }

    pub(super) fn read_attempt(&self, tlvs: Tlvs) -> Read<Option<AttemptId>> {
        let attempt = tlvs.0.iter().find_map(|tlv| match *tlv {
            Tlv::Attempt { number, source } => Some((number, source)),
            _ => None,
        });
        let read = |(number, source)| Ok(AttemptId { source: self.speaker_at(source)?, number });
        attempt.map(read).transpose()
    }
}

const INEXACT_BITS: [(Inexact, u32); 8] = [
    (Inexact::Limit(Limit::Sequences), inexact::SEQUENCE_LIMIT),
    (Inexact::Limit(Limit::Work), inexact::WORK_LIMIT),
    (Inexact::MissingPce, inexact::MISSING_PCE),
    (Inexact::HiddenLoop, inexact::HIDDEN_LOOP),
    (Inexact::NoIvspt, inexact::NO_IVSPT),
    (Inexact::Structure, inexact::STRUCTURE),
    (Inexact::ManyLeaves, inexact::MANY_LEAVES),
    (Inexact::PerDomain, inexact::PER_DOMAIN),
];

pub fn write_inexact(why: Option<Inexact>) -> Option<Tlv> {
    let &(_, bit) = INEXACT_BITS.iter().find(|(known, _)| Some(*known) == why)?;
    Some(Tlv::Number(OwnNumber::Inexact, bit.into()))
}

pub fn read_inexact(tlvs: Tlvs) -> Option<Inexact> {
    let bits = tlvs.number(OwnNumber::Inexact)?;
    INEXACT_BITS.iter().find(|&&(_, bit)| bits & u64::from(bit) != 0).map(|&(why, _)| why)
}
