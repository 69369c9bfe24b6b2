//! From the typed messages of the simulator to the objects that travel.

mod constraints;
mod reply;
mod request;
mod route;

use std::net::{IpAddr, Ipv4Addr};

use super::wire::numbers::{self, class, hpce_capability, message, rp};
use super::wire::{Body, DomainLabel, Element, Object, OwnList, Pdu, Subobject, Tlv};
use super::*;
use crate::model::*;

/// How the wire names what the model knows by id.
pub trait AddressBook {
    fn router_id(&self, node: NodeId) -> IpAddr;
    /// The interface at which an arc ends.
    fn interface(&self, arc: ArcId) -> IpAddr;
    /// Where an arc starts.
    fn tail(&self, arc: ArcId) -> NodeId;
    /// The address by which an ERO names a hop.
    fn hop_address(&self, hop: &Hop, is_last: bool) -> IpAddr;
    fn lies_in(&self, node: NodeId, domain: DomainId) -> bool;
    fn domain_number(&self, domain: DomainId) -> DomainNumber;
    fn pce_of(&self, domain: DomainId) -> PceId;
    fn speaker(&self, speaker: Speaker) -> Ipv4Addr;
}

/// What tells one domain from every other: at least one of the two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DomainNumber {
    pub asn: Option<u32>,
    pub area: Option<u32>,
}

impl DomainNumber {
    /// The AS first, as an area belongs to the AS before it (RFC 7897 section 3.4.3.2).
    fn labels(self) -> impl Iterator<Item = DomainLabel> {
        self.asn.map(DomainLabel::As).into_iter().chain(self.area.map(DomainLabel::Area))
    }
}

/// Turns the messages of one request into wire messages.
pub struct Lowering<'a> {
    pub book: &'a dyn AddressBook,
    pub code_points: CodePoints,
    /// How long speakers wait for a silent peer.
    pub timeout: Micros,
    /// How many request ids earlier requests have used on the same sessions.
    pub ids_used: u32,
}

impl Lowering<'_> {
    /// One wire message, or its fragments.
    pub fn lower(&self, message: &Message, from: Speaker, to: Speaker) -> Vec<Pdu> {
        let flags = self.rp_flags(message);
        let (kind, objects) = match message {
            Message::Open { ds_lists } => (message::OPEN, vec![self.open(ds_lists, from, to)]),
            Message::Keepalive => (message::KEEPALIVE, Vec::new()),
            Message::Request(request) => (message::REQUEST, self.request(request, flags)),
            Message::Reply(reply) => (message::REPLY, self.reply(reply, flags)),
            Message::Error(error) => (message::ERROR, self.error(error, flags, from)),
            Message::Cancel(id) => {
                let rp = Body::Rp { flags, id: self.ids_used.wrapping_add(id.0) };
                let cancelled = Body::Notification { kind: 1, value: 1 };
                (message::NOTIFICATION, vec![rp.optional(), cancelled.optional()])
            }
        };
        Pdu { kind, objects }.fragments()
    }

    fn rp_flags(&self, message: &Message) -> u32 {
        let flags = message.flags();
        // Trees always travel as an ERO and SEROs (RFC 8306 section 3.5).
        let compressed = if flags.contains(&RpFlag::Multipoint) { rp::COMPRESSED } else { 0 };
        flags.iter().fold(compressed, |all, &flag| all | numbers::rp_mask(flag, self.code_points))
    }

    /// The Request-ID-numbers that stand for `id`: a pair is two synchronized requests.
    fn request_ids(&self, id: RequestId, query: &Query) -> Vec<u32> {
        let ids = match query.request.goal {
            Goal::Pair(_) => vec![id.0.wrapping_mul(2).wrapping_sub(1), id.0.wrapping_mul(2)],
            Goal::Paths(_) | Goal::Tree(_) => vec![id.0],
        };
        ids.into_iter().map(|id| self.ids_used.wrapping_add(id)).collect()
    }

    fn open(&self, ds_lists: &[Vec<DataStructure>], from: Speaker, to: Speaker) -> Object {
        // The field holds whole seconds, and 0 would mean that the peer never gives up.
        let dead_timer = self.timeout.0.div_ceil(1_000_000).clamp(1, 255) as u8;
        // RFC 5440 section 7.3 recommends a DeadTimer of four Keepalive periods.
        let keepalive = (dead_timer / 4).max(1);
        let codes = |list: &Vec<DataStructure>| list.iter().map(|structure| structure.0).collect();
        let mut tlvs: Vec<_> = ds_lists.iter().map(|list| Tlv::DsList(codes(list))).collect();
        match (from, to) {
            (Speaker::Parent, _) => tlvs.push(Tlv::HpceCapability(0)),
            (_, Speaker::Parent) => tlvs.push(Tlv::HpceCapability(hpce_capability::WANTS_PARENT)),
            _ => {}
        }
        Body::Open { version: 1, keepalive, dead_timer, session: 0 }.optional().with_tlvs(tlvs)
    }

    fn error(&self, message: &PcErr, flags: u32, from: Speaker) -> Vec<Object> {
        let ids = message.request.iter().flat_map(|(id, query)| self.request_ids(*id, query));
        let mut objects: Vec<_> = ids.map(|id| Body::Rp { flags, id }.optional()).collect();
        let (kind, value) = message.error.kind.code(self.code_points);
        let mut error = Body::Error { kind, value }.optional();
        if message.error.pce != from {
            error.tlvs.push(Tlv::List(OwnList::Origin, vec![self.speaker(message.error.pce)]));
        }
        objects.push(error);
        if let Some(sequence) = &message.sequence {
            objects
                .push(Body::Route { class: class::IRO, hops: self.domains(sequence) }.optional());
        }
        objects
    }

    fn speaker(&self, speaker: Speaker) -> Subobject {
        Element::host(self.book.speaker(speaker), 0).strict()
    }

    fn router(&self, node: NodeId) -> Element {
        Element::host(self.book.router_id(node), 0)
    }

    /// The subobjects of RFC 7897 section 3.4, with the older AS subobject wherever it will do.
    fn domains(&self, domains: &[DomainId]) -> Vec<Subobject> {
        let labels = domains.iter().flat_map(|&domain| self.book.domain_number(domain).labels());
        let element = |label| match label {
            DomainLabel::As(asn) => u16::try_from(asn).map_or(Element::WideAs(asn), Element::As),
            DomainLabel::Area(area) => Element::Area(area),
        };
        labels.map(|label| element(label).strict()).collect()
    }
}

/// The masks whose condition holds, together.
fn flags_if<const N: usize>(flags: [(u32, bool); N]) -> u32 {
    flags.into_iter().filter(|&(_, set)| set).fold(0, |all, (mask, _)| all | mask)
}
