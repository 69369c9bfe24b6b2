//! A [`PathRequest`] as objects and TLVs (RFC 5440 section 6.4).

use std::net::IpAddr;

use ipnet::IpNet;

use super::group::{GroupWriter, Item, MetricUse, Tlvs, small};
use super::route::{lists_of, metric_types, read_metric, read_objective, write_metrics};
use super::{Codec, Read, Unusable, bits_if, names};
use crate::model::{
    Bandwidth, Bounds, ColorId, Constraints, Count, DataStructure, Diversity, DomainId,
    DomainNumber, Domains, ExcludedSet, Goal, Interface, LinkRules, Metric, Metrics, Micros,
    Objective, Procedure, RecordedRoute, ReverseLinks, Router, RouterId, Selector, Sequence,
    SequenceSearch, Speaker, SrRequest, Srlg, Stitch, Trigger, as_ipv6, sorted_set,
};
use crate::pcep::wire::numbers::{class, metric, objective, option};
use crate::pcep::wire::{Body, DomainLabel, Element, Object, OwnList, OwnNumber, Subobject, Tlv};
use crate::pcep::{Options, PathRequest, Reentry, RpFlag, RpFlags, SharedSrlgs, StructureRequest};

const UNKNOWN_EXCLUSION: Unusable = Unusable::Unsupported("this kind of exclusion");
/// The lowest set-up and holding priority: simulated LSPs pre-empt nothing.
const PRIORITY: u8 = 7;
/// Leaf types (RFC 8306 section 3.3.2).
const NEW_LEAVES: u32 = 1;
const LEAVES_TO_REOPTIMIZE: u32 = 3;
/// In the order of the LSPA object's masks.
const COLOR_RULES: [OwnNumber; 3] =
    [OwnNumber::ExcludeAny, OwnNumber::IncludeAny, OwnNumber::IncludeAll];

/// The parts of a request's objects that differ from one PCReq of a computation to the next.
pub struct Particulars<'a> {
    /// What END-POINTS gives as the source.
    pub start: RouterId,
    /// One IRO for each.
    pub sequences: &'a [Sequence],
    /// Further bits of the OPTIONS TLV.
    pub options: u32,
}

impl Codec<'_> {
    pub(super) fn write_path_request(
        &self,
        out: &mut GroupWriter,
        request: &PathRequest,
        particulars: &Particulars,
    ) {
        self.write_end_point_tlvs(&mut out.tlvs, request);
        self.write_options(&mut out.tlvs, request, particulars.options);
        out.push_srlgs(OwnNumber::SharedSrlg, &request.shared_srlgs.contested);
        let constraints = &request.constraints;
        write_end_points(out, request, particulars.start);
        write_link_attributes(out, constraints);
        write_metrics(out, request.metric, Metrics::default(), MetricUse::Objective);
        if request.is_multipoint() {
            out.push_metric(metric_types(request.metric).1, 0, MetricUse::Computed);
        }
        write_bounds(out, request);
        if request.sr.is_some() {
            out.set_segment_routing();
        }
        // For diverse paths the DS object follows the SVEC object instead (DS section 5.2).
        if let Some(structure) = request.structure.filter(|_| request.diversity().is_none()) {
            out.push(write_structure(structure));
        }
        if let Some(lsp) = &constraints.reoptimize {
            if !request.is_multipoint() {
                out.push(write_recorded_route(lsp));
            }
            out.push_bandwidth(lsp.bandwidth, true);
        }
        let first = particulars.sequences.first().map_or(&[][..], |sequence| sequence);
        let others = particulars.sequences.iter().skip(1).map(|it| self.write_domains(it));
        for hops in std::iter::once(self.inclusions(first, request)).chain(others) {
            if !hops.is_empty() {
                out.push(Body::Route { class: class::IRO, hops }.required());
            }
        }
        let excluded = self.exclusions(constraints);
        if !excluded.is_empty() {
            out.push(Body::Xro { flags: 0, excluded }.required());
        }
    }

    /// `diversity` and `set_structure` are what the SVEC list says.
    pub(super) fn read_path_request(
        &self,
        (flags, tlvs): (RpFlags, Tlvs),
        items: &[Item],
        (diversity, set_structure): (Option<Diversity>, Option<StructureRequest>),
    ) -> Read<PathRequest> {
        let (source, destinations) = read_end_points(items)?;
        let located = |kind| tlvs.lists(kind).map(|it| self.read_located(it)).collect();
        let (sources, listed): (Read<Vec<_>>, Read<Vec<_>>) =
            (located(OwnList::Source), located(OwnList::Destination));
        let (mut sources, mut listed) = (sources?, listed?);
        if sources.is_empty() {
            sources.push(Router { id: source, domains: Domains::new() });
        }
        if listed.is_empty() {
            let domains: Domains = self.read_domain_ids(tlvs)?.into();
            listed.extend(destinations.iter().map(|&id| Router { id, domains: domains.clone() }));
        }
        let mut via: Vec<_> = located(OwnList::Via)?;
        if via.is_empty() {
            via = read_included_routers(items)?;
        }
        let metric = read_objective(items).unwrap_or(Metric::Te);
        let option_bits = tlvs.small_number(OwnNumber::Options)?.unwrap_or(0);
        let sr = tlvs.is_segment_routing()?.then(|| SrRequest {
            msd: read_metric(items, metric::SID_DEPTH, true)
                .map(|msd| msd.try_into().unwrap_or(u32::MAX)),
            accepts_made_up: option_bits & option::MADE_UP_LABELS != 0,
        });
        Ok(PathRequest {
            procedure: read_procedure(flags, tlvs, option_bits),
            sources,
            destinations: listed,
            backup: None,
            via,
            goal: read_goal(flags, tlvs, items, diversity)?,
            metric,
            constraints: self.read_constraints(flags, items)?,
            bounds: read_bounds(items, metric, sr),
            shared_srlgs: SharedSrlgs {
                contested: tlvs.srlgs(OwnNumber::SharedSrlg)?,
                heeds_all: option_bits & option::ALL_SRLGS != 0,
            },
            structure: set_structure.or(items.iter().find_map(|it| read_structure(it.object))),
            supply_structure: flags.has(RpFlag::SupplyDs),
            accepts_loose_hops: flags.has(RpFlag::Loose),
            sr,
            options: self.read_options(flags, tlvs, option_bits)?,
        })
    }

    /// The Domain-ID TLV names the destination's domain (RFC 8685 section 3.3.2). Every other node
    /// that the request names gets a TLV of pcepath's own.
    fn write_end_point_tlvs(&self, tlvs: &mut Vec<Tlv>, request: &PathRequest) {
        let located = |kind, router| Tlv::List(kind, self.write_located(router));
        match &request.destinations[..] {
            [only] => {
                tlvs.extend(only.domains.iter().flat_map(|&it| self.labels(it)).map(Tlv::DomainId));
            }
            several => tlvs.extend(several.iter().map(|it| located(OwnList::Destination, it))),
        }
        tlvs.extend(request.sources.iter().map(|source| located(OwnList::Source, source)));
        tlvs.extend(request.via.iter().map(|via| located(OwnList::Via, via)));
    }

    fn read_domain_ids(&self, tlvs: Tlvs) -> Read<Vec<DomainId>> {
        let label = |tlv: &Tlv| if let Tlv::DomainId(label) = *tlv { Some(label) } else { None };
        self.read_labels(&tlvs.0.iter().filter_map(label).collect::<Vec<_>>())
    }

    /// Each choice that is not the default.
    fn write_options(&self, tlvs: &mut Vec<Tlv>, request: &PathRequest, further_bits: u32) {
        let (options, usual) = (&request.options, Options::default());
        let bits = bits_if([
            (option::ALL_SEQUENCES, options.sequence_search == SequenceSearch::All),
            (option::BEST_SEQUENCE, options.sequence_search == SequenceSearch::Best),
            (option::AVOID_LOOPS, options.reentry == Reentry::AvoidLoops),
            (option::ALLOW_LOOPS, options.reentry == Reentry::AllowLoops),
            (option::DYNAMIC_STITCH, options.stitch == Stitch::Dynamic),
            (option::DIRECT_TRIGGER, options.trigger == Trigger::Direct),
            (option::PARENT_TRIGGER, options.trigger == Trigger::Parent),
            (option::EXPAND_DOMAIN, options.expand_domain),
            (option::LINKS_AS_CROS, options.reverse_links == ReverseLinks::Ivspt),
            (option::PER_DOMAIN, request.procedure == Procedure::PerDomain),
            (option::ALL_SRLGS, request.shared_srlgs.heeds_all),
            (option::MADE_UP_LABELS, request.sr.is_some_and(|sr| sr.accepts_made_up)),
        ]);
        let count = match request.goal.count() {
            Count::Cheapest(k) => k,
            Count::EqualCost => 0,
        };
        let numbers = [
            (OwnNumber::Options, u64::from(bits | further_bits), 0),
            (OwnNumber::PathCount, count.into(), 1),
            (OwnNumber::MaxSequences, options.max_sequences.into(), usual.max_sequences.into()),
            (OwnNumber::WorkLimit, options.work_limit, usual.work_limit),
        ];
        let unusual = numbers.into_iter().filter(|(_, value, default)| value != default);
        tlvs.extend(unusual.map(|(kind, value, _)| Tlv::Number(kind, value)));
        let stitcher = match options.stitch {
            Stitch::Domain(domain) => self.write_domains(&[domain]),
            Stitch::Pce(pce) => vec![self.write_speaker(Speaker::Pce(pce))],
            Stitch::Middle | Stitch::Dynamic => return,
        };
        tlvs.push(Tlv::List(OwnList::Stitcher, stitcher));
    }

    fn read_options(&self, flags: RpFlags, tlvs: Tlvs, bits: u32) -> Read<Options> {
        let has = |bit: u32| bits & bit != 0;
        let mut options =
            Options { expand_domain: has(option::EXPAND_DOMAIN), ..Options::default() };
        if has(option::ALL_SEQUENCES) {
            options.sequence_search = SequenceSearch::All;
        } else if has(option::BEST_SEQUENCE) {
            options.sequence_search = SequenceSearch::Best;
        }
        if has(option::AVOID_LOOPS) {
            options.reentry = Reentry::AvoidLoops;
        } else if has(option::ALLOW_LOOPS) {
            options.reentry = Reentry::AllowLoops;
        }
        if has(option::DIRECT_TRIGGER) {
            options.trigger = Trigger::Direct;
        } else if has(option::PARENT_TRIGGER) {
            options.trigger = Trigger::Parent;
        }
        if has(option::LINKS_AS_CROS) {
            options.reverse_links = ReverseLinks::Ivspt;
        }
        if flags.has(RpFlag::Vspg) {
            options.selector = Selector::Source;
        }
        options.stitch = match tlvs.list(OwnList::Stitcher) {
            _ if has(option::DYNAMIC_STITCH) => Stitch::Dynamic,
            None => Stitch::Middle,
            Some(named) => match self.read_speaker(named) {
                Ok(Speaker::Pce(pce)) => Stitch::Pce(pce),
                _ => Stitch::Domain(self.read_sequence(named)?[0]),
            },
        };
        let max_sequences = tlvs.small_number(OwnNumber::MaxSequences)?;
        options.max_sequences = max_sequences.unwrap_or(options.max_sequences);
        options.work_limit = tlvs.number(OwnNumber::WorkLimit).unwrap_or(options.work_limit);
        Ok(options)
    }

    /// The IRO. It is ordered (RFC 7896), so each via node follows its domain, as a loose hop.
    ///
    /// An area in an XRO is one of the current AS, so an excluded area of a named AS goes here
    /// instead, in an EXRS after that AS (RFC 7897 section 3.5.1.2). An AS that is not on the
    /// sequence is named for that purpose alone, as a loose hop.
    fn inclusions(&self, sequence: &[DomainId], request: &PathRequest) -> Vec<Subobject> {
        let numbers =
            request.constraints.exclude_domains.iter().map(|&it| self.directory.number(it));
        let mut areas: Vec<_> = numbers.filter_map(|it| it.asn.zip(it.area)).collect();
        let exrs = |area| Element::Exrs(vec![Element::Area(area).strict()]).strict();
        let (mut hops, mut via) = (Vec::new(), request.via.iter().peekable());
        for &domain in sequence {
            hops.extend(self.write_domains(&[domain]));
            let current = self.directory.number(domain).asn;
            let here = areas.extract_if(.., |(asn, _)| Some(*asn) == current);
            hops.extend(here.map(|(_, area)| exrs(area)));
            while let Some(stop) = via.next_if(|stop| stop.domains.contains(&domain)) {
                hops.push(names::router(stop.id).loose());
            }
        }
        hops.extend(via.map(|stop| names::router(stop.id).loose()));
        let elsewhere =
            |(asn, area)| [names::domain_label(DomainLabel::As(asn)).loose(), exrs(area)];
        areas.into_iter().flat_map(elsewhere).chain(hops).collect()
    }

    /// The XRO (RFC 5521 section 2.1.1).
    fn exclusions(&self, constraints: &Constraints) -> Vec<Subobject> {
        let routers = constraints.exclude_routers.iter();
        let routers = routers.map(|router| Element::host(router.address(), Element::NODE));
        let interfaces = constraints.exclude_interfaces.iter().copied().map(names::interface);
        let srlgs = constraints.exclude_srlgs.iter().map(|srlg| Element::Srlg(srlg.0));
        let numbers = constraints.exclude_domains.iter().map(|&it| self.directory.number(it));
        let domains = numbers.filter_map(|number| match (number.asn, number.area) {
            (Some(asn), None) => Some(Element::PaddedAs(asn)),
            (None, Some(area)) => Some(Element::Area(area)),
            _ => None,
        });
        let arrivals = constraints.exclude_arrivals.iter();
        let arrivals = arrivals.map(|&it| interface_with(it, Element::ARRIVAL));
        let sets = constraints.exclude_sets.iter().copied().map(write_set);
        let elements = routers.chain(interfaces).chain(arrivals).chain(sets);
        elements.chain(srlgs).chain(domains).map(Element::strict).collect()
    }

    fn read_constraints(&self, flags: RpFlags, items: &[Item]) -> Read<Constraints> {
        let bandwidth = |wanted| {
            items.iter().find_map(|item| match item.object.body {
                Body::Bandwidth { existing, .. } if existing == wanted => {
                    Some(Bandwidth(item.value))
                }
                _ => None,
            })
        };
        let mut constraints = Constraints {
            bandwidth: bandwidth(false).unwrap_or_default(),
            rules: read_link_rules(items)?,
            bidirectional: flags.has(RpFlag::Bidirectional),
            ..Constraints::default()
        };
        if flags.has(RpFlag::Reoptimize) {
            let mut recorded = lists_of(items, class::RRO).into_iter().flatten();
            constraints.reoptimize = Some(RecordedRoute {
                head_end: recorded.next().map(names::read_router).transpose()?,
                interfaces: recorded.map(names::read_interface).collect::<Read<_>>()?,
                bandwidth: bandwidth(true).unwrap_or(constraints.bandwidth),
            });
        }
        for excluded in lists_of(items, class::XRO).into_iter().flatten() {
            self.read_exclusion(&mut constraints, excluded, None)?;
        }
        let mut current_as = None;
        for included in lists_of(items, class::IRO).into_iter().flatten() {
            if let Some(DomainLabel::As(asn)) = included.element.domain_label() {
                current_as = Some(asn);
            } else if let Element::Exrs(excluded) = &included.element {
                let mut excluded = excluded.iter();
                excluded
                    .try_for_each(|it| self.read_exclusion(&mut constraints, it, current_as))?;
            }
        }
        constraints.add_exclusions(&Constraints::default());
        Ok(constraints)
    }

    fn read_exclusion(
        &self,
        constraints: &mut Constraints,
        excluded: &Subobject,
        current_as: Option<u32>,
    ) -> Read<()> {
        match (&excluded.element, excluded.element.domain_label()) {
            (_, Some(label)) => {
                let number = match label {
                    DomainLabel::As(asn) => DomainNumber { asn: Some(asn), area: None },
                    DomainLabel::Area(area) => DomainNumber { asn: current_as, area: Some(area) },
                };
                let domain = self.directory.domain(number).ok_or(Unusable::Unknown("a domain"))?;
                constraints.exclude_domains.push(domain);
            }
            (Element::Srlg(srlg), _) => constraints.exclude_srlgs.push(Srlg(*srlg)),
            (&Element::Unnumbered { router, attribute: Element::NODE, .. }, _) => {
                constraints.exclude_routers.push(IpAddr::from(router).into());
            }
            (&Element::Unnumbered { attribute: Element::SRLG, .. }, _) => {
                let interface = names::read_interface(excluded)?;
                constraints.exclude_sets.push(ExcludedSet::SrlgsOf(interface));
            }
            (&Element::Prefix { address, length, attribute }, _)
                if attribute == Element::SRLG || excluded.element.host_address().is_none() =>
            {
                let prefix =
                    IpNet::new(address, length).or(Err(Unusable::Malformed("a prefix")))?;
                constraints.exclude_sets.push(match attribute {
                    Element::INTERFACE => ExcludedSet::Interfaces(prefix),
                    Element::NODE => ExcludedSet::Routers(prefix),
                    Element::SRLG => ExcludedSet::SrlgsIn(prefix),
                    _ => return Err(UNKNOWN_EXCLUSION),
                });
            }
            (&Element::Prefix { attribute, .. } | &Element::Unnumbered { attribute, .. }, _) => {
                let interface = names::read_interface(excluded)?;
                match attribute {
                    Element::INTERFACE => constraints.exclude_interfaces.push(interface),
                    Element::ARRIVAL => constraints.exclude_arrivals.push(interface),
                    Element::NODE => {
                        constraints.exclude_routers.push(names::read_router(excluded)?)
                    }
                    _ => return Err(UNKNOWN_EXCLUSION),
                }
            }
            _ => return Err(UNKNOWN_EXCLUSION),
        }
        Ok(())
    }
}

/// An interface in an XRO, with the attribute that says what of it is excluded.
fn interface_with(interface: Interface, meant: u8) -> Element {
    let mut element = names::interface(interface);
    if let Element::Prefix { attribute, .. } | Element::Unnumbered { attribute, .. } = &mut element
    {
        *attribute = meant;
    }
    element
}

fn write_set(set: ExcludedSet) -> Element {
    let (prefix, attribute) = match set {
        ExcludedSet::Routers(prefix) => (prefix, Element::NODE),
        ExcludedSet::Interfaces(prefix) => (prefix, Element::INTERFACE),
        ExcludedSet::SrlgsIn(prefix) => (prefix, Element::SRLG),
        ExcludedSet::SrlgsOf(interface) => return interface_with(interface, Element::SRLG),
    };
    Element::Prefix { address: prefix.addr(), length: prefix.prefix_len(), attribute }
}

/// END-POINTS, and for a tree the objects that must follow it (RFC 8306 section 3.9).
fn write_end_points(out: &mut GroupWriter, request: &PathRequest, start: RouterId) {
    let count = if request.is_multipoint() { request.destinations.len() } else { 1 };
    let ends = || request.destinations[..count].iter().map(|end| end.id).chain([start]);
    // One object holds one address family, so where the two mix, IPv4 goes as IPv4-mapped.
    let has_ipv6 = ends().any(|end| end.address().is_ipv6());
    let address = |end: RouterId| -> IpAddr {
        if has_ipv6 { as_ipv6(end.address()).into() } else { end.address() }
    };
    let source = address(start);
    let Goal::Tree(goal) = request.goal else {
        let destination = address(request.destinations[0].id);
        return out.push(Body::EndPoints { source, destination }.required());
    };
    let present = request.constraints.reoptimize.as_ref();
    let leaf_type = if present.is_some() { LEAVES_TO_REOPTIMIZE } else { NEW_LEAVES };
    let leaves = ends().take(count).map(address).collect();
    out.push(Body::Leaves { leaf_type, source, leaves }.required());
    if let Some(lsp) = present {
        out.push(write_recorded_route(lsp));
    }
    let code = match goal {
        Objective::Spt => objective::SHORTEST_PATH_TREE,
        Objective::Mct => objective::LEAST_COST_TREE,
    };
    out.push(Body::ObjectiveFunction(code).required());
}

/// The source, and the destination or the leaves.
pub fn read_end_points(items: &[Item]) -> Read<(RouterId, Vec<RouterId>)> {
    let (mut start, mut ends) = (None, Vec::new());
    for item in items {
        match item.object.body {
            Body::EndPoints { source, destination } => {
                return Ok((source.into(), vec![destination.into()]));
            }
            Body::Leaves { leaf_type: NEW_LEAVES | LEAVES_TO_REOPTIMIZE, source, ref leaves } => {
                start = Some(source.into());
                ends.extend(leaves.iter().copied().map(RouterId::from));
            }
            Body::Leaves { .. } => return Err(Unusable::Unsupported("this type of leaves")),
            _ => {}
        }
    }
    start.zip(Some(ends).filter(|ends| !ends.is_empty())).ok_or(Unusable::NoEndPoints)
}

/// A router names the nodes to be passed in its IRO alone (RFC 5440 section 7.12).
fn read_included_routers(items: &[Item]) -> Read<Vec<Router>> {
    let mut routers = Vec::new();
    for Item { object, .. } in items {
        let Body::Route { class: class::IRO, hops } = &object.body else { continue };
        for Subobject { element, .. } in hops {
            let is_read_elsewhere =
                element.domain_label().is_some() || matches!(element, Element::Exrs(_));
            if let Some(host) = element.host_address() {
                routers.push(Router { id: host.into(), domains: Domains::new() });
            } else if object.required && !is_read_elsewhere {
                return Err(Unusable::Unsupported("this kind of inclusion"));
            }
        }
    }
    Ok(routers)
}

fn read_procedure(flags: RpFlags, tlvs: Tlvs, option_bits: u32) -> Procedure {
    if flags.has(RpFlag::Drpc) {
        Procedure::Drpc
    } else if flags.has(RpFlag::Vspt) {
        Procedure::Brpc
    } else if flags.has(RpFlag::Fspc) {
        Procedure::Fspc
    } else if option_bits & option::PER_DOMAIN != 0 {
        Procedure::PerDomain
    } else if tlvs.0.iter().any(|tlv| matches!(tlv, Tlv::HpceFlag(_))) {
        Procedure::Hpce
    } else {
        Procedure::Flat
    }
}

fn read_goal(
    flags: RpFlags,
    tlvs: Tlvs,
    items: &[Item],
    diversity: Option<Diversity>,
) -> Read<Goal> {
    let least_cost = Body::ObjectiveFunction(objective::LEAST_COST_TREE);
    Ok(match (diversity, tlvs.small_number(OwnNumber::PathCount)?) {
        (Some(diversity), _) => Goal::Diverse(diversity),
        _ if flags.has(RpFlag::Multipoint) => {
            let is_least_cost = items.iter().any(|item| item.object.body == least_cost);
            Goal::Tree(if is_least_cost { Objective::Mct } else { Objective::Spt })
        }
        (None, Some(0)) => Goal::Paths(Count::EqualCost),
        (None, k) => Goal::Paths(Count::Cheapest(k.unwrap_or(1))),
    })
}

/// LSPA and BANDWIDTH, where the constraints need them.
fn write_link_attributes(out: &mut GroupWriter, constraints: &Constraints) {
    let LinkRules { include_any, include_all, exclude_any } = &constraints.rules;
    // What the masks have no room for goes in TLVs.
    let (mut masks, mut tlvs) = ([0; 3], Vec::new());
    for (rule, colors) in [exclude_any, include_any, include_all].into_iter().enumerate() {
        for color in colors {
            match 1u32.checked_shl(color.0) {
                Some(bit) => masks[rule] |= bit,
                None => tlvs.push(Tlv::Number(COLOR_RULES[rule], color.0.into())),
            }
        }
    }
    if constraints.rules != LinkRules::default() {
        let ([exclude_any, include_any, include_all], setup, hold) = (masks, PRIORITY, PRIORITY);
        let lspa = Body::Lspa { exclude_any, include_any, include_all, setup, hold, flags: 0 };
        out.push(lspa.required().with_tlvs(tlvs));
    }
    if constraints.bandwidth != Bandwidth::ZERO {
        out.push_bandwidth(constraints.bandwidth, false);
    }
}

fn read_link_rules(items: &[Item]) -> Read<LinkRules> {
    let mut lists = [const { Vec::new() }; 3];
    for Item { object, .. } in items {
        let Body::Lspa { exclude_any, include_any, include_all, .. } = object.body else {
            continue;
        };
        for (rule, mask) in [exclude_any, include_any, include_all].into_iter().enumerate() {
            lists[rule].extend((0..u32::BITS).filter(|bit| mask >> bit & 1 != 0).map(ColorId));
            for bit in Tlvs(&object.tlvs).numbers(COLOR_RULES[rule]) {
                lists[rule].push(ColorId(small(bit)?));
            }
        }
    }
    let [exclude_any, include_any, include_all] = lists.map(sorted_set);
    Ok(LinkRules { include_any, include_all, exclude_any })
}

fn write_bounds(out: &mut GroupWriter, request: &PathRequest) {
    let Bounds { max_cost, max_hops, max_delay, max_labels: _ } = request.bounds;
    let bounds = [
        (metric_types(request.metric).0, max_cost),
        (metric::HOPS, max_hops.map(u64::from)),
        (metric::DELAY, max_delay.map(|delay| delay.0)),
        (metric::SID_DEPTH, request.sr.and_then(|sr| sr.msd).map(u64::from)),
    ];
    for (kind, bound) in bounds {
        if let Some(bound) = bound {
            out.push_metric(kind, bound, MetricUse::Bound);
        }
    }
}

/// Of several bounds of one type the first holds (RFC 5440 section 7.8).
fn read_bounds(items: &[Item], objective: Metric, sr: Option<SrRequest>) -> Bounds {
    let cost = metric_types(objective).0;
    let besides_cost = |kind| read_metric(items, kind, true).filter(|_| kind != cost);
    Bounds {
        max_cost: read_metric(items, cost, true),
        max_hops: besides_cost(metric::HOPS).map(|hops| hops.try_into().unwrap_or(u32::MAX)),
        max_delay: besides_cost(metric::DELAY).map(Micros),
        max_labels: sr.and_then(SrRequest::max_labels),
    }
}

fn write_recorded_route(lsp: &RecordedRoute) -> Object {
    let interfaces = lsp.interfaces.iter().copied().map(names::interface);
    let hops = lsp.head_end.map(names::router).into_iter().chain(interfaces).map(Element::strict);
    Body::Route { class: class::RRO, hops: hops.collect() }.required()
}

pub fn write_structure(asked: StructureRequest) -> Object {
    Object { required: asked.is_required, ..Body::DataStructure(asked.structure.0).optional() }
}

pub fn read_structure(object: &Object) -> Option<StructureRequest> {
    let Body::DataStructure(code) = object.body else { return None };
    Some(StructureRequest { structure: DataStructure(code), is_required: object.required })
}
