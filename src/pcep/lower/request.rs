//! PCReq messages, and the TLVs that say how a request is to be computed.

use super::*;
use crate::pcep::wire::OwnNumber;
use crate::pcep::wire::numbers::{hpce, node, objective, option, svec};

impl Lowering<'_> {
    pub(super) fn request(&self, message: &PcReq, flags: u32) -> Vec<Object> {
        let (query, ask) = (&*message.query, &message.ask);
        let ids = self.request_ids(message.id, query);
        if let Ask::Expand { from, hop } = ask {
            let rp = Body::Rp { flags, id: ids[0] }.required();
            return [vec![rp], self.expansion(&query.request, *from, hop)].concat();
        }
        let mut objects = self.synchronization(&query.request, &ids);
        for id in ids {
            objects.push(Body::Rp { flags, id }.required().with_tlvs(self.ask_tlvs(query, ask)));
            objects.extend(self.ask_objects(&query.request, ask));
        }
        objects
    }

    /// The SVEC list of a pair; its DS object belongs here (DS section 5.2).
    fn synchronization(&self, request: &Request, ids: &[u32]) -> Vec<Object> {
        let Goal::Pair(diversity) = request.goal else {
            return Vec::new();
        };
        let svec = svec_object(diversity, ids).required();
        let objective = Body::ObjectiveFunction(objective::LEAST_TOTAL_COST).required();
        [svec, objective].into_iter().chain(constraints::structure(request)).collect()
    }

    /// RFC 5520 section 3.2.3 for a key. A loose hop is asked for as a path between its two ends.
    fn expansion(&self, request: &Request, from: NodeId, hop: &Hop) -> Vec<Object> {
        if let Over::Key(hidden) = hop.over {
            let hops = vec![self.path_key(hidden)];
            return vec![Body::Route { class: class::PATH_KEY, hops }.required()];
        }
        let mut objects = vec![self.point_to_point(from, hop.node)];
        objects.extend(constraints::link_attributes(&request.filter));
        objects.extend(constraints::wanted_metrics(request.metric));
        objects.extend(self.exclusions(&request.filter, &[]));
        objects
    }

    fn ask_objects(&self, request: &Request, ask: &Ask) -> Vec<Object> {
        let sequences = match ask {
            Ask::Answer => request.sequence.as_slice(),
            Ask::AnswerAlong(sequence) | Ask::Trigger(sequence) => std::slice::from_ref(sequence),
            Ask::Vspt { place, .. } | Ask::Onward { place, .. } => {
                std::slice::from_ref(&place.sequence)
            }
            Ask::Subtrees { branches, .. } => branches,
            Ask::Sequence | Ask::Search { .. } | Ask::PathList(_) | Ask::Expand { .. } => &[],
        };
        let (source, avoid) = match ask {
            Ask::Onward { entry, avoid, .. } => (*entry, &avoid[..]),
            _ => (request.sources[0].node, &[][..]),
        };
        let mut objects = self.constraints(request, source, sequences, avoid);
        if let Ask::Search { list, .. } = ask {
            for listed in list.listed() {
                objects.push(self.ero(&listed.segment));
                objects.extend(route::metrics(request.metric, listed.metrics));
                objects.push(self.node_flags(&listed));
            }
        }
        objects
    }

    /// FSPC section 7.2.
    fn node_flags(&self, listed: &ListedNode) -> Object {
        let mut tlvs = Vec::new();
        if !listed.segment.hops.is_empty() {
            tlvs.push(Tlv::PreviousNode(self.book.router_id(listed.segment.start)));
        }
        // A node reached over an inter-domain link does not lie in the domain that added it.
        let is_own = listed.domains.iter().any(|&(domain, _)| domain == listed.added_by);
        let foreign = (!is_own).then_some((listed.added_by, false));
        for (id, expanded) in listed.domains.iter().copied().chain(foreign) {
            let added = id == listed.added_by;
            let labels = self.book.domain_number(id).labels();
            tlvs.extend(labels.map(|domain| Tlv::NodeDomain { domain, added, expanded }));
        }
        let pce = Speaker::Pce(self.book.pce_of(listed.added_by));
        tlvs.push(Tlv::PceId(self.book.speaker(pce).into()));
        let flags = flags_if([
            (node::DESTINATION, listed.is_destination),
            (node::SOURCE, listed.is_source),
            (node::ON_TREE, listed.on_tree),
        ]);
        Body::NodeFlags(flags as u16).required().with_tlvs(tlvs)
    }

    fn ask_tlvs(&self, query: &Query, ask: &Ask) -> Vec<Tlv> {
        let mut tlvs = Vec::new();
        if matches!(ask, Ask::Sequence) {
            tlvs.push(Tlv::HpceFlag(hpce::SEQUENCE_ONLY));
        } else if query.procedure == Procedure::Hpce {
            tlvs.push(Tlv::HpceFlag(0));
        }
        let options = flags_if([(option::START_DESTINATION, matches!(ask, Ask::Trigger(_)))]);
        tlvs.extend(self.query_tlvs(query, options));
        match ask {
            Ask::Vspt { place, srlgs } => {
                tlvs.extend(position(place));
                let held = |srlg: &Srlg| Tlv::Number(OwnNumber::UpstreamSrlg, srlg.0.into());
                tlvs.extend(srlgs.iter().map(held));
            }
            Ask::Onward { place, .. } => tlvs.extend(position(place)),
            Ask::Search { list, .. } => {
                tlvs.extend(list.doubt.map(reply::inexact));
                if let Some((cost, pce)) = list.shunned {
                    tlvs.push(Tlv::Number(OwnNumber::Shunned, cost));
                    tlvs.push(Tlv::List(OwnList::Origin, vec![self.speaker(Speaker::Pce(pce))]));
                }
            }
            Ask::PathList(domain) | Ask::Subtrees { domain, .. } => tlvs.push(self.scope(*domain)),
            _ => {}
        }
        tlvs
    }

    /// What the RP object says of a query: its domains, and each setting that bears on the
    /// procedure and is not the default. `options` are those of the message itself.
    pub(super) fn query_tlvs(&self, query: &Query, options: u32) -> Vec<Tlv> {
        let (request, settings, usual) = (&query.request, &query.settings, Settings::default());
        let mut tlvs = self.end_point_tlvs(request);
        let is_drpc = query.procedure == Procedure::Drpc;
        let seeks_sequence = query.procedure.follows_sequence() && request.sequence.is_none();
        let has_reverse_links = query.procedure == Procedure::Brpc && request.filter.bidirectional;
        let all_sequences = settings.sequence_search == SequenceSearch::All;
        let as_cros = settings.reverse_links == ReverseLinks::Ivspt;
        let chosen = flags_if([
            (option::ALL_SEQUENCES, seeks_sequence && all_sequences),
            (option::DYNAMIC_STITCH, is_drpc && settings.stitch == Stitch::Dynamic),
            (option::DIRECT_TRIGGER, is_drpc && settings.trigger == Trigger::Direct),
            (option::PARENT_TRIGGER, is_drpc && settings.trigger == Trigger::Parent),
            (option::EXPAND_DOMAIN, query.procedure == Procedure::Fspc && settings.expand_domain),
            (option::LINKS_AS_CROS, has_reverse_links && as_cros),
        ]);
        let count = match request.goal {
            Goal::Paths(Count::Cheapest(k)) => k,
            Goal::Paths(Count::EqualCost) => 0,
            Goal::Pair(_) | Goal::Tree(_) => 1,
        };
        let max_sequences = if seeks_sequence { settings } else { &usual }.max_sequences;
        let numbers = [
            (OwnNumber::Options, u64::from(options | chosen), 0),
            (OwnNumber::PathCount, count.into(), 1),
            (OwnNumber::MaxSequences, max_sequences.into(), usual.max_sequences.into()),
            (OwnNumber::WorkLimit, settings.work_limit, usual.work_limit),
        ];
        let unusual = numbers.into_iter().filter(|(_, value, default)| value != default);
        tlvs.extend(unusual.map(|(own, value, _)| Tlv::Number(own, value)));

        let stitcher = match settings.stitch {
            Stitch::Domain(domain) if is_drpc => Some(self.domains(&[domain])),
            Stitch::Pce(pce) if is_drpc => Some(vec![self.speaker(Speaker::Pce(pce))]),
            _ => None,
        };
        tlvs.extend(stitcher.map(|stitcher| Tlv::List(OwnList::Stitcher, stitcher)));
        for &domain in &request.filter.exclude_domains {
            // An XRO cannot say which AS an area belongs to without excluding all of the AS.
            if self.book.domain_number(domain).labels().count() > 1 {
                tlvs.push(Tlv::List(OwnList::ExcludedArea, self.domains(&[domain])));
            }
        }
        tlvs
    }

    /// The Domain-ID TLV names the destination's domain (RFC 8685 section 3.3.2). A lone source
    /// that is no ABR lies where the request starts. Any other named node gets a TLV of its own.
    fn end_point_tlvs(&self, request: &Request) -> Vec<Tlv> {
        let mut tlvs = Vec::new();
        let located = |own, end: &Endpoint| {
            Tlv::List(
                own,
                [vec![self.router(end.node).strict()], self.domains(&end.domains)].concat(),
            )
        };
        match &request.destinations[..] {
            [only] => {
                let numbers = only.domains.iter().map(|&domain| self.book.domain_number(domain));
                tlvs.extend(numbers.flat_map(DomainNumber::labels).map(Tlv::DomainId));
            }
            several => tlvs.extend(several.iter().map(|end| located(OwnList::Destination, end))),
        }
        if !matches!(&request.sources[..], [only] if only.domains.len() == 1) {
            tlvs.extend(request.sources.iter().map(|end| located(OwnList::Source, end)));
        }
        tlvs.extend(request.via.iter().map(|end| located(OwnList::Via, end)));
        tlvs
    }

    /// Names the domain that a message is about.
    pub(super) fn scope(&self, domain: DomainId) -> Tlv {
        Tlv::List(OwnList::Scope, self.domains(&[domain]))
    }
}

pub(super) fn position(place: &Place) -> Option<Tlv> {
    place.ambiguous.then_some(Tlv::Number(OwnNumber::Position, place.position as u64))
}

pub(super) fn svec_object(diversity: Diversity, ids: &[u32]) -> Body {
    let flags = match diversity {
        Diversity::Link => svec::LINK,
        Diversity::Node => svec::LINK | svec::NODE,
        Diversity::Srlg => svec::LINK | svec::SRLG,
    };
    Body::Svec { flags, ids: ids.to_vec() }
}
