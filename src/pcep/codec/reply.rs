//! PCRep messages (RFC 5440 section 6.5).

use std::sync::Arc;

use super::constraints::{Particulars, read_structure, write_structure};
use super::group::{Group, GroupWriter, Item, MetricUse, Tlvs};
use super::request::{read_svec, write_svec};
use super::route::{lists_of, read_cost_metric, read_metrics, split_at_routes, write_metrics};
use super::{Codec, Read, Unusable, bits_if, names, ways};
use crate::model::{Choice, Direction, Diversity, Metric, PathList, PathSet, Route, Sequence};
use crate::pcep::wire::numbers::{self, cause, class, option};
use crate::pcep::wire::{Body, Element, Object, OwnList, OwnNumber, Subobject, Tlv};
use crate::pcep::{
    DrpcTarget, InterAsLink, Limit, NoPath, NoPathFlag, PcRep, ReplyBody, RouteForm, RpFlag,
    RpFlags, Vspt,
};

/// The Nature of Issue of a NO-PATH object.
const NO_PATH_FITS: u8 = 0;
const CHAIN_BROKEN: u8 = 1;

/// A reply that repeats its request cannot show these of the request's flags in its RP object,
/// where they would be its own. They go in the OPTIONS TLV.
const REPEATED_FLAGS: [(RpFlag, u32); 5] = [
    (RpFlag::Vspg, option::SOURCE_SELECTS),
    (RpFlag::SupplyDs, option::SUPPLY_DS),
    (RpFlag::Loose, option::ACCEPTS_LOOSE),
    (RpFlag::Reoptimize, option::REOPTIMIZES),
    (RpFlag::Bidirectional, option::BIDIRECTIONAL),
];

/// One response, cut into its parts.
struct Response<'a, 'b> {
    /// What comes before the first path: NO-PATH, DS, and a repeated request.
    head: &'a [Item<'b>],
    paths: Vec<&'a [Item<'b>]>,
    cros: Vec<&'a [Item<'b>]>,
}

impl<'a, 'b> Response<'a, 'b> {
    fn new(items: &'a [Item<'b>]) -> Self {
        let (head, parts) = split_at_routes(items);
        let (cros, paths) = parts.partition(|part| part[0].class() == class::CRO);
        Self { head, paths, cros }
    }
}

impl Codec<'_> {
    /// Diverse paths have one response each, and the nth paths of all make the nth set (RFC 6007
    /// section 6.2).
    pub(super) fn write_reply(&self, reply: &PcRep, flags: u32) -> Vec<Object> {
        let mut objects = Vec::new();
        let mut structure = reply.structure.map(|it| Body::DataStructure(it.0).optional());
        if let Some(diversity) = reply.diversity {
            // DS section 5.2: for diverse paths it is stated once, after the SVEC object.
            objects.push(write_svec(diversity, reply.id).optional());
            objects.extend(structure.take());
        }
        for (member, id) in reply.id.and_following(reply.id_count()).enumerate() {
            let mut out = GroupWriter::default();
            out.form = reply.form;
            if reply.form != RouteForm::Addresses {
                out.set_segment_routing();
            }
            let no_path =
                reply.body.no_path().map(|why| self.write_no_path(why, reply.no_path_flag));
            no_path.into_iter().chain(structure.take()).for_each(|object| out.push(object));
            if let Some(target) = &reply.drpc {
                self.write_target(&mut out, target);
            }
            out.tlvs.extend(names::write_inexact(reply.inexact));
            self.write_body(&mut out, reply, member);
            out.tlvs.extend(self.write_job(reply.job));
            objects.extend(out.finish(flags, id));
        }
        objects
    }

    pub(super) fn read_reply(&self, objects: &[Object]) -> Read<PcRep> {
        let (svec_list, groups) = Group::split(objects);
        let first = groups.first().ok_or(Unusable::NoRp)?;
        let (flags, diversity) = (self.read_flags(first.flags), read_svec(svec_list, &groups)?);
        let items = groups.iter().map(Group::items).collect::<Read<Vec<_>>>()?;
        let responses: Vec<_> = items.iter().map(|items| Response::new(items)).collect();
        let Response { head, paths, cros } = &responses[0];
        let is_end_points = |item: &Item| item.class() == class::END_POINTS;
        let (own, repeated) =
            head.split_at(head.iter().take_while(|it| !is_end_points(it)).count());
        let no_path = own.iter().find(|item| item.class() == class::NO_PATH);
        let no_path = no_path.map(|item| self.read_no_path(Tlvs(&item.object.tlvs))).transpose()?;
        let mut own_objects = svec_list.iter().chain(own.iter().map(|item| item.object));
        let mut reply = PcRep {
            id: first.id,
            job: self.read_job(first.tlvs)?,
            repeated_flags: flags.repeated_in_reply(),
            diversity,
            metric: paths.iter().chain(cros).find_map(|part| read_cost_metric(part)),
            no_path_flag: no_path.and_then(|(_, flag)| flag),
            structure: own_objects.find_map(read_structure).map(|it| it.structure),
            inexact: names::read_inexact(first.tlvs),
            drpc: self.read_target(first.tlvs, repeated, diversity)?,
            form: match first.tlvs.is_segment_routing()? {
                true => RouteForm::LabelsAndAddresses,
                false => RouteForm::Addresses,
            },
            body: ReplyBody::NoPath(no_path.map_or(NoPath::Unsatisfied, |(why, _)| why)),
        };
        reply.body = self.read_body_of(&reply, (flags, first.tlvs), &responses)?;
        Ok(reply)
    }

    fn write_target(&self, out: &mut GroupWriter, target: &DrpcTarget) {
        if let Some((request, sequence)) = &target.request {
            let flags = request.flags();
            let particulars = Particulars {
                start: request.sources[0].id,
                sequences: std::slice::from_ref(sequence),
                options: bits_if(REPEATED_FLAGS.map(|(flag, bit)| (bit, flags.has(flag)))),
            };
            self.write_path_request(out, request, &particulars);
            // The DS object after the SVEC object is the reply's own, so the request's goes here.
            if let Some(structure) = request.structure.filter(|_| request.diversity().is_some()) {
                out.push(write_structure(structure));
            }
        }
        out.tlvs.push(self.write_attempt(target.attempt));
        out.tlvs.push(Tlv::Number(OwnNumber::Position, target.index as u64));
    }

    fn read_target(
        &self,
        tlvs: Tlvs,
        repeated: &[Item],
        diversity: Option<Diversity>,
    ) -> Read<Option<DrpcTarget>> {
        let Some(attempt) = self.read_attempt(tlvs)? else { return Ok(None) };
        let index = tlvs.small_number(OwnNumber::Position)?.unwrap_or(0) as usize;
        if repeated.is_empty() {
            return Ok(Some(DrpcTarget { attempt, index, request: None }));
        }
        let options = tlvs.small_number(OwnNumber::Options)?.unwrap_or(0);
        let mut flags = RpFlags::NONE.with(RpFlag::Drpc, true);
        for (flag, bit) in REPEATED_FLAGS {
            flags = flags.with(flag, options & bit != 0);
        }
        let request =
            Arc::new(self.read_path_request((flags, tlvs), repeated, (diversity, None))?);
        let sequence = self.read_inclusions(repeated)?.pop().filter(|it| index < it.len());
        let sequence = sequence.ok_or(Unusable::Malformed("the repeated request"))?;
        Ok(Some(DrpcTarget { attempt, index, request: Some((request, sequence)) }))
    }

    fn write_body(&self, out: &mut GroupWriter, reply: &PcRep, member: usize) {
        let metric = reply.metric.unwrap_or(Metric::Te);
        for set in reply.body.path_sets() {
            if reply.repeated_flags.has(RpFlag::Multipoint) {
                self.write_tree(out, set, metric);
            } else if let Some(route) = set.paths.get(member) {
                self.write_route(out, class::ERO, route, metric);
            }
            // A requester that named no sequence learns which one the path follows.
            if let Some(followed) = set.sequence.as_ref().filter(|_| out.form != RouteForm::Labels)
            {
                let hops = self.write_domains(followed);
                out.push(Body::Route { class: class::IRO, hops }.optional());
            }
        }
        match &reply.body {
            ReplyBody::Paths(_) | ReplyBody::Vspg(_) | ReplyBody::NoPath(_) => {}
            ReplyBody::Sequences(sequences) => self.write_sequences(out, sequences),
            ReplyBody::Bottleneck(it) => ways::write_bottleneck(&mut out.tlvs, it),
            ReplyBody::PathList(domain, list) => {
                out.tlvs.push(Tlv::List(OwnList::Scope, self.write_domains(&[*domain])));
                list.routes().for_each(|route| self.write_route(out, class::ERO, route, metric));
            }
            ReplyBody::Vspt(tree) => tree.links.iter().for_each(|it| write_cro(out, it, metric)),
        }
    }

    /// `reply` has all but its body, which so far is the reason for a NO-PATH.
    fn read_body_of(
        &self,
        reply: &PcRep,
        (flags, tlvs): (RpFlags, Tlvs),
        responses: &[Response],
    ) -> Read<ReplyBody> {
        let Response { head, paths, cros } = &responses[0];
        let metric = reply.metric.unwrap_or(Metric::Te);
        let why = reply.body.no_path().unwrap_or(NoPath::Unsatisfied);
        if let Some(bottleneck) = ways::read_bottleneck(tlvs)? {
            return Ok(ReplyBody::Bottleneck(Box::new(bottleneck)));
        }
        if reply.drpc.is_none() {
            let eros = paths.iter().flat_map(|part| lists_of(&part[..1], class::ERO));
            let lists = lists_of(head, class::IRO).into_iter().chain(eros);
            let lists = lists.filter(|list| list.first().is_some_and(is_domain));
            let sequences = lists.map(|list| self.read_sequence(list)).collect::<Read<Vec<_>>>()?;
            if !sequences.is_empty() {
                return Ok(ReplyBody::Sequences(sequences));
            }
        }
        let sets = self.read_path_sets(responses, flags.has(RpFlag::Multipoint), metric)?;
        Ok(if let Some(scope) = tlvs.list(OwnList::Scope) {
            let list = PathList::of_routes(sets.into_iter().flat_map(|set| set.paths));
            ReplyBody::PathList(self.read_sequence(scope)?[0], list)
        } else if flags.has(RpFlag::Vspg) {
            ReplyBody::Vspg(sets)
        } else if flags.has(RpFlag::Vspt) {
            let is_forward = reply.drpc.is_some() && !flags.has(RpFlag::Drpc);
            let direction = if is_forward { Direction::Forward } else { Direction::Backward };
            let links = cros.iter().map(|part| read_cro(part, metric)).collect::<Read<_>>()?;
            let ivspt = flags.has(RpFlag::Ivspt);
            ReplyBody::Vspt(Vspt { ivspt, links, ..Vspt::new(direction, sets, || why) })
        } else {
            ReplyBody::paths_or(sets, why)
        })
    }

    fn read_path_sets(
        &self,
        responses: &[Response],
        is_multipoint: bool,
        by: Metric,
    ) -> Read<Vec<PathSet<Route>>> {
        let paths = &responses[0].paths;
        if responses.iter().any(|response| response.paths.len() != paths.len()) {
            return Err(Unusable::Malformed("the reply for diverse paths"));
        }
        let mut sets = Vec::new();
        for parts in paths.chunk_by(|_, next| is_multipoint && next[0].class() == class::SERO) {
            let mut set = if is_multipoint {
                self.read_tree(parts, by)?
            } else {
                let nth = responses.iter().map(|it| self.read_route(it.paths[sets.len()], by));
                PathSet::disjoint(nth.collect::<Read<Vec<_>>>()?)
            };
            set.sequence = self.read_inclusions(parts[parts.len() - 1])?.pop();
            sets.push(set);
        }
        Ok(sets)
    }

    /// Each domain sequence is an ERO (RFC 7897 section 3.7). Wireshark takes a four-byte AS in an
    /// ERO for a segment routing hop, so sequences with one go in IROs.
    fn write_sequences(&self, out: &mut GroupWriter, sequences: &[Sequence]) {
        let lists: Vec<_> = sequences.iter().map(|sequence| self.write_domains(sequence)).collect();
        let has_wide_as = lists.iter().flatten().any(|it| matches!(it.element, Element::WideAs(_)));
        let class = if has_wide_as { class::IRO } else { class::ERO };
        lists.into_iter().for_each(|hops| out.push(Body::Route { class, hops }.optional()));
    }

    fn write_no_path(&self, why: NoPath, flag: Option<NoPathFlag>) -> Object {
        let (cause, origin) = match why {
            NoPath::Unsatisfied | NoPath::CannotExpand(_) => (0, Vec::new()),
            NoPath::Within(domain) => (cause::WITHIN, self.write_domains(&[domain])),
            NoPath::Between(from, to) => (cause::BETWEEN, self.write_domains(&[from, to])),
            NoPath::CutOff(domain) => (cause::CUT_OFF, self.write_domains(&[domain])),
            NoPath::TooDeep(_) => (cause::TOO_DEEP, Vec::new()),
            NoPath::NoLabels => (cause::NO_LABELS, Vec::new()),
            NoPath::NoSequence => (cause::NO_SEQUENCE, Vec::new()),
            NoPath::GaveUp(Limit::Work) => (cause::WORK_LIMIT, Vec::new()),
            NoPath::GaveUp(Limit::Sequences) => (cause::SEQUENCE_LIMIT, Vec::new()),
            NoPath::Unavailable { pce, timed_out } => {
                let cause = if timed_out { cause::TIMED_OUT } else { cause::DOWN };
                (cause, vec![self.write_speaker(pce)])
            }
        };
        let depth = if let NoPath::TooDeep(depth) = why { Some(depth) } else { None };
        let tlvs = [
            flag.map(|flag| Tlv::NoPathVector(numbers::no_path_mask(flag, self.code_points))),
            (cause != 0).then_some(Tlv::Number(OwnNumber::Cause, cause.into())),
            (!origin.is_empty()).then_some(Tlv::List(OwnList::Origin, origin)),
            depth.map(|depth| Tlv::Number(OwnNumber::DepthNeeded, depth.into())),
        ];
        let is_broken = matches!(why, NoPath::Unavailable { .. });
        let nature = if is_broken { CHAIN_BROKEN } else { NO_PATH_FITS };
        Body::NoPath { nature, flags: 0 }.optional().with_tlvs(tlvs.into_iter().flatten().collect())
    }

    fn read_no_path(&self, tlvs: Tlvs) -> Read<(NoPath, Option<NoPathFlag>)> {
        let is_set = |&flag: &NoPathFlag| {
            let mask = numbers::no_path_mask(flag, self.code_points);
            tlvs.0.iter().any(|tlv| matches!(tlv, Tlv::NoPathVector(bits) if bits & mask != 0))
        };
        let flag = NoPathFlag::ALL.iter().copied().find(is_set);
        let origin = tlvs.list(OwnList::Origin).unwrap_or_default();
        let cause = tlvs.small_number(OwnNumber::Cause)?.unwrap_or(0);
        let why = match (cause, &self.read_domains(origin)?[..]) {
            _ if flag == Some(NoPathFlag::ExpansionFailed) => NoPath::CannotExpand(self.from),
            (cause::WITHIN, &[domain]) => NoPath::Within(domain),
            (cause::BETWEEN, &[from, to]) => NoPath::Between(from, to),
            (cause::CUT_OFF, &[domain]) => NoPath::CutOff(domain),
            (cause::TOO_DEEP, _) => {
                NoPath::TooDeep(tlvs.small_number(OwnNumber::DepthNeeded)?.unwrap_or(u32::MAX))
            }
            (cause::NO_LABELS, _) => NoPath::NoLabels,
            (cause::NO_SEQUENCE, _) => NoPath::NoSequence,
            (cause::WORK_LIMIT, _) => NoPath::GaveUp(Limit::Work),
            (cause::SEQUENCE_LIMIT, _) => NoPath::GaveUp(Limit::Sequences),
            (cause::DOWN | cause::TIMED_OUT, _) => {
                let timed_out = cause == cause::TIMED_OUT;
                NoPath::Unavailable { pce: self.read_speaker(origin)?, timed_out }
            }
            _ => NoPath::Unsatisfied,
        };
        Ok((why, flag))
    }
}

fn is_domain(subobject: &Subobject) -> bool {
    subobject.element.domain_label().is_some()
}

/// As on the inter-AS slides: the downstream interface, then the upstream router id.
fn write_cro(out: &mut GroupWriter, link: &InterAsLink, by: Metric) {
    let hops = vec![names::interface(link.remote).strict(), names::router(link.from).strict()];
    out.push(Body::Route { class: class::CRO, hops }.optional());
    write_metrics(out, by, link.metrics, MetricUse::Computed);
}

fn read_cro(part: &[Item], by: Metric) -> Read<InterAsLink> {
    let [[remote, from]] = lists_of(part, class::CRO)[..] else {
        return Err(Unusable::Malformed("a CRO"));
    };
    Ok(InterAsLink {
        from: names::read_router(from)?,
        remote: names::read_interface(remote)?,
        metrics: read_metrics(part, by)?,
    })
}
