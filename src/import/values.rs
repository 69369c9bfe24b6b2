//! Each link's final metrics, bandwidth and delay.

use std::collections::HashSet;

use super::graph::{Edge, Lan, LanMember};
use super::notes::Notes;
use super::pairing::{Origin, PendingLink};
use super::source::{ImportError, Result};
use super::{MetricRule, Options};
use crate::input::writer::{
    LanEntry, LinkAttributes, LinkEntry, MemberEntry, NamedTags, NodeEntry, NodeIndex,
    ReverseDirection,
};
use crate::model::{Bandwidth, Micros, Position, Routing};

/// Only files have LANs.
const LAN_ORIGIN: Origin = Origin::File(None);
/// Light in fibre covers 200 km in a millisecond.
const MICROS_PER_KM: f64 = 5.0;
const EARTH_RADIUS_KM: f64 = 6371.0;
/// A link this fast or faster costs 1, as with OSPF's reference bandwidth.
const REFERENCE_BANDWIDTH: f64 = 100e9;
/// What fractional metrics may be multiplied by. The last is used, with rounding, if none will do.
const FACTORS: [u32; 7] = [1, 2, 4, 5, 10, 100, 1000];

/// The least factor that makes every metric whole and leaves it in range.
fn factor(metrics: &[f64], notes: &mut Notes) -> u32 {
    let highest = metrics.iter().copied().fold(0.0, f64::max);
    let in_range = || FACTORS.into_iter().filter(|&by| highest * f64::from(by) <= u32::MAX.into());
    // A decimal fraction is only nearly what its float holds.
    let is_whole = |value: f64| (value - value.round()).abs() <= value * 1e-14;
    let rounded = |by: u32| metrics.iter().filter(move |&&m| !is_whole(m * f64::from(by)));
    let exact = in_range().find(|&by| rounded(by).next().is_none());
    let factor = exact.or(in_range().next_back()).unwrap_or(1);
    if factor > 1 {
        notes.state(&format!("metrics have fractions, so all are multiplied by {factor}"));
    }
    if let Some(first) = rounded(factor).next() {
        notes.state(&format!(
            "some metrics are rounded to whole numbers, such as the one of {first}"
        ));
    }
    factor
}

pub struct Values<'a> {
    nodes: &'a [NodeEntry],
    options: &'a Options,
    /// For a link that the rule gives no metric.
    fallback_metric: f64,
    factor: u32,
}

impl<'a> Values<'a> {
    /// The median and the scale of the metrics depend on all the links and LANs.
    pub fn new(
        links: &[PendingLink],
        lans: &[(Lan, usize)],
        nodes: &'a [NodeEntry],
        options: &'a Options,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut values = Values { nodes, options, fallback_metric: 1.0, factor: 1 };
        let arcs = || {
            let of_links = links.iter().flat_map(|link| link.arcs().map(|arc| (arc, link.origin)));
            let members = lans.iter().flat_map(|(lan, _)| &lan.members);
            of_links.chain(members.map(|member| (&member.edge, LAN_ORIGIN)))
        };
        let needs_median = matches!(options.metric, MetricRule::Distance | MetricRule::Bandwidth);
        if needs_median && arcs().next().is_some() {
            let mut known: Vec<_> =
                arcs().filter_map(|(arc, origin)| values.metric(arc, origin)).collect();
            known.sort_by(f64::total_cmp);
            let unknown = || format!("--metric {0}: no link has a known {0}", options.metric);
            let median =
                known.get(known.len() / 2).ok_or_else(|| ImportError::Together(unknown()))?;
            values.fallback_metric = *median;
        }
        let metrics: Vec<_> =
            arcs().flat_map(|(arc, origin)| values.metrics(arc, origin)).collect();
        values.factor = factor(&metrics, notes);
        Ok(values)
    }

    pub fn lan(&self, lan: &Lan, notes: &mut Notes) -> LanEntry {
        self.note_assumptions(lan.members.iter().map(|member| &member.edge), LAN_ORIGIN, notes);
        let mut addresses = HashSet::new();
        let member = |LanMember { edge, adj_sids }: &LanMember| MemberEntry {
            node: edge.from as NodeIndex,
            attributes: self.attributes(edge, LAN_ORIGIN),
            address: edge.local.filter(|&at| !at.is_unspecified() && addresses.insert(at)),
            adj_sids: adj_sids.iter().map(|&(to, label)| (to as NodeIndex, label)).collect(),
        };
        LanEntry { name: lan.name.clone(), members: lan.members.iter().map(member).collect() }
    }

    pub fn link(&self, link: &PendingLink, notes: &mut Notes) -> LinkEntry {
        self.note_assumptions(link.arcs(), link.origin, notes);
        let forward = self.attributes(&link.forward, link.origin);
        let reverse = match link.reverse.as_ref().map(|arc| self.attributes(arc, link.origin)) {
            Some(reverse) if reverse != forward => ReverseDirection::Different(Box::new(reverse)),
            None if link.forward.directed => ReverseDirection::Absent,
            _ => ReverseDirection::Same,
        };
        let remark = (link.origin == Origin::Nearness).then_some("assumed");
        let (from, to) = (link.forward.from as NodeIndex, link.forward.to as NodeIndex);
        let far_end = link.reverse.as_ref().and_then(|reverse| reverse.local);
        let addresses = [link.forward.local, far_end.or(link.forward.remote)]
            .map(|end| end.filter(|address| !address.is_unspecified()));
        let adj_sids = [link.forward.adj_sid, link.reverse.as_ref().and_then(|arc| arc.adj_sid)];
        LinkEntry { reverse, addresses, adj_sids, remark, ..LinkEntry::two_way(from, to, forward) }
    }

    fn attributes(&self, arc: &Edge, origin: Origin) -> LinkAttributes {
        let scaled = |metric: f64| (metric * f64::from(self.factor)).round() as u32;
        let [metric, igp_metric] = self.metrics(arc, origin).map(scaled);
        let by_distance = || Some(Micros((self.km(arc)? * MICROS_PER_KM).round() as u64));
        let mut tags = arc.tags.clone();
        tags.colors.dedup();
        tags.srlgs.sort_unstable();
        tags.srlgs.dedup();
        LinkAttributes {
            metric,
            igp_metric,
            bandwidth: self.bandwidth(arc, origin).unwrap_or(Bandwidth::UNLIMITED),
            capacity: arc.capacity,
            delay: arc.delay.or_else(by_distance),
            tags: (tags != NamedTags::default()).then(|| Box::new(tags)),
            routing: arc.routing.clone().filter(|routing| **routing != Routing::USUAL),
        }
    }

    /// TE and IGP, before scaling.
    fn metrics(&self, arc: &Edge, origin: Origin) -> [f64; 2] {
        let te = self.metric(arc, origin).unwrap_or(self.fallback_metric);
        [te, arc.igp_metric.unwrap_or(te)]
    }

    fn metric(&self, arc: &Edge, origin: Origin) -> Option<f64> {
        let whole = |value: f64| value.round().clamp(1.0, u32::MAX.into());
        match self.options.metric {
            _ if origin == Origin::PeeringList && arc.metric.is_some() => arc.metric,
            MetricRule::File => arc.metric.or(arc.igp_metric),
            MetricRule::Hops => Some(1.0),
            MetricRule::Distance => self.km(arc).map(whole),
            MetricRule::Bandwidth => {
                Some(whole(REFERENCE_BANDWIDTH / self.bandwidth(arc, origin)?.0 as f64))
            }
        }
    }

    fn bandwidth(&self, arc: &Edge, origin: Origin) -> Option<Bandwidth> {
        let is_peering = !matches!(origin, Origin::File(_));
        let of_peerings = self.options.peering_bandwidth.filter(|_| is_peering);
        // Nothing can be reserved on a link that is no TE link.
        let reservable = arc.routing.as_ref().filter(|it| !it.is_te_link).map(|_| Bandwidth::ZERO);
        arc.bandwidth.or(of_peerings).or(self.options.bandwidth).or(reservable)
    }

    fn km(&self, arc: &Edge) -> Option<f64> {
        let position = |node: usize| self.nodes[node].position;
        arc.km.or_else(|| Some(distance_km(position(arc.from)?, position(arc.to)?)))
    }

    fn note_assumptions<'e>(
        &self,
        arcs: impl Iterator<Item = &'e Edge> + Clone,
        origin: Origin,
        notes: &mut Notes,
    ) {
        if let Some(arc) = arcs.clone().find(|arc| self.metric(arc, origin).is_none()) {
            let given = self.attributes(arc, origin).metric;
            notes.count(&match self.options.metric {
                MetricRule::File => format!("links without a metric, given {given} (--metric)"),
                rule => format!("links of unknown {rule}, given the median metric of {given}"),
            });
        }
        if let Some(arc) = arcs.clone().find(|arc| arc.bandwidth.is_none()) {
            notes.count(&match self.bandwidth(arc, origin) {
                Some(given) => format!("links without a speed, assumed to have {given}"),
                None => "links without a speed, left unlimited (--bandwidth)".to_owned(),
            });
        }
        if let Some(arc) = arcs.clone().find(|arc| arc.delay.is_none()) {
            notes.count(match self.km(arc) {
                Some(_) => "links whose delay comes from their length, at 5us a km",
                None => "links with neither delay nor length, given a delay of 0",
            });
        }
    }
}

/// Along the great circle, by the haversine formula.
pub fn distance_km(first: Position, second: Position) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowing = first.lat.to_radians().cos() * second.lat.to_radians().cos();
    let half_chord =
        haversine(second.lat - first.lat) + narrowing * haversine(second.lon - first.lon);
    2.0 * EARTH_RADIUS_KM * half_chord.sqrt().min(1.0).asin()
}

/// The most that the latitudes of two places `km` apart can differ by.
pub fn degrees_of_latitude(km: f64) -> f64 {
    (km / EARTH_RADIUS_KM).to_degrees()
}
