//! PCRep messages (RFC 5440 section 6.5).

use super::*;
use crate::pcep::wire::OwnNumber;
use crate::pcep::wire::numbers::{cause, doubt, metric};

/// The Nature of Issue of a NO-PATH object.
const NO_PATH_FITS: u8 = 0;
const CHAIN_BROKEN: u8 = 1;

impl Lowering<'_> {
    pub(super) fn reply(&self, reply: &PcRep, flags: u32) -> Vec<Object> {
        let request = &reply.query.request;
        let mut ids = self.request_ids(reply.id, &reply.query);
        if matches!(&reply.content, Content::Paths(offers) if offers.iter().all(is_one_path)) {
            // Expanding a hidden hop of a pair took only one request.
            ids.truncate(1);
        }
        let mut objects = Vec::new();
        let mut structure = reply.structure.map(|code| Body::DataStructure(code.0).optional());
        if let (Goal::Pair(diversity), [_, _], Some(_)) = (request.goal, &ids[..], &structure) {
            // DS section 5.2: stated once, after the SVEC object.
            objects.push(request::svec_object(diversity, &ids).optional());
            objects.extend(structure.take());
        }
        for (member, id) in ids.into_iter().enumerate() {
            objects.push(Body::Rp { flags, id }.required().with_tlvs(self.reply_tlvs(reply)));
            objects.extend(self.no_path(reply));
            objects.extend(structure.take());
            if reply.echo {
                let sequence = reply.place.as_ref().map(|place| place.sequence.clone());
                let source = request.sources[0].node;
                objects.extend(self.constraints(request, source, sequence.as_slice(), &[]));
            }
            objects.extend(self.content(reply, member));
        }
        objects
    }

    fn reply_tlvs(&self, reply: &PcRep) -> Vec<Tlv> {
        let mut tlvs = if reply.echo { self.query_tlvs(&reply.query, 0) } else { Vec::new() };
        tlvs.extend(reply.doubt.map(inexact));
        tlvs.extend(reply.place.as_ref().and_then(request::position));
        if let Content::PathList { domain, .. } = reply.content {
            tlvs.push(self.scope(domain));
        }
        tlvs
    }

    fn no_path(&self, reply: &PcRep) -> Option<Object> {
        let why = match &reply.content {
            Content::NoPath(why) => *why,
            Content::Vspt(tree) => tree.no_path?,
            Content::PathList { .. } if reply.content.paths().is_empty() => NoPath::Unsatisfied,
            _ => return None,
        };
        let (cause, origin) = match why {
            NoPath::Unsatisfied => (None, Vec::new()),
            NoPath::Within(domain) => (Some(cause::WITHIN), self.domains(&[domain])),
            NoPath::Between(from, to) => (Some(cause::BETWEEN), self.domains(&[from, to])),
            NoPath::CutOff(domain) => (Some(cause::CUT_OFF), self.domains(&[domain])),
            NoPath::NoSequence => (Some(cause::NO_SEQUENCE), Vec::new()),
            NoPath::GaveUp(Limit::Work) => (Some(cause::WORK_LIMIT), Vec::new()),
            NoPath::GaveUp(Limit::Sequences) => (Some(cause::SEQUENCE_LIMIT), Vec::new()),
            NoPath::Unavailable { pce, timed_out } => {
                let cause = if timed_out { cause::TIMED_OUT } else { cause::DOWN };
                (Some(cause), vec![self.speaker(pce)])
            }
        };
        let flag = why.flag(reply.query.procedure);
        let tlvs = [
            flag.map(|flag| Tlv::NoPathVector(numbers::no_path_mask(flag, self.code_points))),
            cause.map(|cause| Tlv::Number(OwnNumber::Cause, cause.into())),
            (!origin.is_empty()).then_some(Tlv::List(OwnList::Origin, origin)),
        ];
        let nature = if flag.is_some() { CHAIN_BROKEN } else { NO_PATH_FITS };
        let tlvs = tlvs.into_iter().flatten().collect();
        Some(Body::NoPath { nature, flags: 0 }.optional().with_tlvs(tlvs))
    }

    /// The path list of one response. A pair has two, and the nth path of each is the nth pair
    /// (RFC 6007 section 6.2); `member` says which of the two this is.
    fn content(&self, reply: &PcRep, member: usize) -> Vec<Object> {
        let request = &reply.query.request;
        let mut objects = Vec::new();
        match &reply.content {
            Content::NoPath(_) => {}
            Content::Sequences(sequences) => {
                objects.extend(sequences.iter().map(|sequence| self.proposal(sequence)));
            }
            Content::PathList { .. } => {
                let paths = reply.content.paths().into_iter();
                objects.extend(paths.flat_map(|path| self.path(reply, path)));
            }
            Content::Paths(offers) | Content::Vspg(offers) | Content::Vspt(Vspt { offers, .. }) => {
                for offer in offers {
                    if let Goal::Tree(_) = request.goal {
                        objects.extend(self.tree(offer, request.metric));
                    } else if let Some(path) = offer.paths.get(member) {
                        objects.extend(self.path(reply, path));
                    }
                    // A requester that named no sequence learns which one the path follows.
                    if let (Some(followed), None) = (&offer.sequence, &request.sequence) {
                        let hops = self.domains(followed);
                        objects.push(Body::Route { class: class::IRO, hops }.optional());
                    }
                }
            }
        }
        if let Content::Vspt(tree) = &reply.content {
            for link in &tree.cros {
                objects.push(self.cro(link));
                objects.extend(route::metrics(request.metric, link.total));
            }
        }
        objects
    }

    fn path(&self, reply: &PcRep, path: &Path) -> Vec<Object> {
        let request = &reply.query.request;
        let mut objects = vec![self.ero(path)];
        objects.extend(route::metrics(request.metric, path.total));
        // In bidirectional method 1 the receiver swaps the first link's share for its own figures.
        if let (Content::Vspt(tree), Some(first)) = (&reply.content, path.hops.first())
            && request.filter.bidirectional
            && first.arc().is_some()
            && !self.book.lies_in(path.start, tree.domain)
        {
            let Metrics { cost, delay, .. } = first.metrics;
            objects.push(route::computed(metric::FIRST_LINK_COST, cost).optional());
            objects.push(route::computed(metric::FIRST_LINK_DELAY, delay.0).optional());
        }
        objects.extend(self.claims(path));
        objects
    }

    /// A domain sequence as an ERO (RFC 7897 section 3.7). Wireshark takes a four-byte AS in an
    /// ERO for a segment routing hop, so a sequence with one goes in an IRO.
    fn proposal(&self, sequence: &[DomainId]) -> Object {
        let hops = self.domains(sequence);
        let has_wide_as = hops.iter().any(|hop| matches!(hop.element, Element::WideAs(_)));
        Body::Route { class: if has_wide_as { class::IRO } else { class::ERO }, hops }.optional()
    }
}

pub(super) fn inexact(why: Doubt) -> Tlv {
    let flag = match why {
        Doubt::PerDomain => doubt::PER_DOMAIN,
        Doubt::ManyLeaves => doubt::MANY_LEAVES,
        Doubt::Structure => doubt::STRUCTURE,
        Doubt::MissingPce => doubt::MISSING_PCE,
        Doubt::Limit(Limit::Work) => doubt::WORK_LIMIT,
        Doubt::Limit(Limit::Sequences) => doubt::SEQUENCE_LIMIT,
    };
    Tlv::Number(OwnNumber::Inexact, flag.into())
}

fn is_one_path(offer: &Offer) -> bool {
    offer.paths.len() == 1
}
