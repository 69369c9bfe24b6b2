//! A path as an ERO with its attribute list (RFC 5440 section 6.5), and a tree as several.
//!
//! An ERO gives one address for each hop. Whatever else a PCE must know of a hop, such as that it
//! ends at an ABR, follows in a HOPS object. Most paths need none.
//!
//! In segment routing the ERO may hold nothing but labels (RFC 8664 section 4.3), so the addresses
//! follow it in an IRO.

use rustc_hash::FxHashMap;

use super::group::{GroupWriter, Item, MetricUse, small};
use super::{Codec, Read, Unusable, names};
use crate::model::{
    Metric, Metrics, Micros, PathSet, Route, RouteHop, SegmentId, Sid, Speaker, Way,
};
use crate::pcep::RouteForm;
use crate::pcep::wire::numbers::{class, metric};
use crate::pcep::wire::{Body, Element, HopDetail, SidField, SrHop, Subobject, Tlv};

const MALFORMED: Unusable = Unusable::Malformed("an ERO");

/// Each metric with its type in a METRIC object: for one path, and for a whole tree.
const METRIC_TYPES: [(Metric, u8, u8); 4] = [
    (Metric::Te, metric::TE, metric::TREE_TE),
    (Metric::Igp, metric::IGP, metric::TREE_IGP),
    (Metric::Delay, metric::DELAY, metric::TREE_DELAY),
    (Metric::Hops, metric::HOPS, metric::TREE_HOPS),
];

/// The type for one path, and for a whole tree.
pub fn metric_types(metric: Metric) -> (u8, u8) {
    let found = METRIC_TYPES.iter().find(|(known, ..)| *known == metric);
    found.map_or((0, 0), |&(_, path, tree)| (path, tree))
}

/// The metric of one path that a METRIC object of this type is about.
pub fn metric_of_type(kind: u8) -> Option<Metric> {
    METRIC_TYPES.iter().find(|(_, path, _)| *path == kind).map(|&(metric, ..)| metric)
}

/// The metrics of the METRIC objects that are about one path and are no bounds.
fn stated_metrics<'a>(items: &'a [Item]) -> impl Iterator<Item = Metric> + 'a {
    items.iter().filter_map(|item| match item.object.body {
        Body::Metric { kind, bound: false, .. } => metric_of_type(kind),
        _ => None,
    })
}

/// The metric that a request minimises.
pub fn read_objective(items: &[Item]) -> Option<Metric> {
    stated_metrics(items).next()
}

/// The metric of a path's cost. pcepath puts it first, but another PCE may put the hop count there.
pub fn read_cost_metric(items: &[Item]) -> Option<Metric> {
    let of_links = stated_metrics(items).find(|it| matches!(it, Metric::Te | Metric::Igp));
    of_links.or_else(|| read_objective(items))
}

/// The cost first, then the hop count and the delay unless the cost already is one of them. Last
/// come the labels, if they are counted and the receiver is no router.
pub fn write_metrics(out: &mut GroupWriter, objective: Metric, total: Metrics, cost: MetricUse) {
    out.push_metric(metric_types(objective).0, total.cost, cost);
    if objective != Metric::Hops {
        out.push_metric(metric::HOPS, total.hops.into(), MetricUse::Computed);
    }
    if objective != Metric::Delay {
        out.push_metric(metric::DELAY, total.delay.0, MetricUse::Computed);
    }
    if total.labels > 0 && out.form != RouteForm::Labels {
        out.push_metric(metric::SID_DEPTH, total.labels.into(), MetricUse::Computed);
    }
}

/// The first METRIC object of this type whose B flag is `is_bound`.
pub fn read_metric(items: &[Item], wanted: u8, is_bound: bool) -> Option<u64> {
    items.iter().find_map(|item| match item.object.body {
        Body::Metric { kind, bound, .. } if (kind, bound) == (wanted, is_bound) => Some(item.value),
        _ => None,
    })
}

pub fn read_metrics(items: &[Item], objective: Metric) -> Read<Metrics> {
    let value = |kind| read_metric(items, kind, false).unwrap_or_default();
    Ok(Metrics {
        cost: value(metric_types(objective).0),
        hops: small(value(metric::HOPS))?,
        delay: Micros(value(metric::DELAY)),
        labels: small(value(metric::SID_DEPTH))?,
    })
}

/// Cuts `items` before each ERO, SERO and CRO. Returns what comes before the first, and the parts.
pub fn split_at_routes<'a, 'b>(
    items: &'a [Item<'b>],
) -> (&'a [Item<'b>], impl Iterator<Item = &'a [Item<'b>]>) {
    let is_route = |item: &Item| matches!(item.class(), class::ERO | class::SERO | class::CRO);
    let (before, rest) = items.split_at(items.iter().take_while(|it| !is_route(it)).count());
    (before, rest.chunk_by(move |_, next| !is_route(next)))
}

/// The subobjects of every object of one class.
pub fn lists_of<'a>(items: &[Item<'a>], wanted: u8) -> Vec<&'a [Subobject]> {
    let list = |item: &Item<'a>| match &item.object.body {
        Body::Route { class, hops } if *class == wanted => Some(&hops[..]),
        Body::Xro { excluded, .. } if wanted == class::XRO => Some(&excluded[..]),
        _ => None,
    };
    items.iter().filter_map(list).collect()
}

/// It has no NAI, since the addresses may be made up, and a router needs only the label.
fn sr_hop(sid: Sid) -> Subobject {
    Element::Sr(SrHop { sid: Some(SidField::Label(sid.label.0)), nai: None }).strict()
}

impl Codec<'_> {
    /// The ERO, the METRIC objects, the XRO of what the route shares (RFC 5521 section 2.1.1), and
    /// the HOPS object.
    pub(super) fn write_route(&self, out: &mut GroupWriter, class: u8, route: &Route, by: Metric) {
        let mut subobjects = vec![names::router(route.start).strict()];
        let mut details = Vec::new();
        for (index, hop) in route.hops.iter().enumerate() {
            let next = route.hops.get(index + 1);
            let implied = self.write_hop(&mut subobjects, hop, next);
            if implied != Some(*hop) {
                details.push(Tlv::Hop(self.detail(index, hop)));
            }
        }
        let (explicit, included) = match out.form {
            RouteForm::Addresses => (subobjects, None),
            _ => (route.sids().map(sr_hop).collect(), Some(subobjects)),
        };
        out.push(Body::Route { class, hops: explicit }.optional());
        write_metrics(out, by, route.total, MetricUse::Computed);
        if out.form == RouteForm::Labels {
            return;
        }
        if let Some(hops) = included {
            out.push(Body::Route { class: class::IRO, hops }.optional());
        }
        if !route.shared.is_empty() {
            out.push(Body::Xro { flags: 0, excluded: names::shared(&route.shared) }.optional());
        }
        if !details.is_empty() {
            out.push(Body::Hops.optional().with_tlvs(details));
        }
    }

    /// Appends a hop's subobjects, and returns what a receiver can tell from them alone.
    ///
    /// A link is named by the interface at which it ends, but the last by its router (RFC 5441
    /// section 6). A path key comes between two router ids (RFC 5520 section 2.1).
    fn write_hop(
        &self,
        out: &mut Vec<Subobject>,
        hop: &RouteHop,
        next: Option<&RouteHop>,
    ) -> Option<RouteHop> {
        let precedes_key = next.is_some_and(|next| matches!(next.way, Way::Key(_)));
        let wants_router = precedes_key || next.is_none();
        let router = hop.router.map(names::router);
        match hop.way {
            Way::Link(interface) if !(wants_router && hop.is_only_link) => {
                out.push(names::interface(interface).strict());
                out.extend(router.filter(|_| precedes_key).map(Element::strict));
                (!wants_router).then_some(RouteHop::over(interface))
            }
            Way::Link(_) | Way::OnlyLink => {
                out.extend(router.map(Element::strict));
                hop.router.filter(|_| wants_router).map(|it| RouteHop::to(it, Way::OnlyLink))
            }
            Way::Loose(_) => {
                out.extend(router.map(Element::loose));
                None
            }
            Way::Key(segment) => {
                out.push(self.write_segment(segment));
                out.extend(router.map(Element::strict));
                hop.router.map(|router| RouteHop::to(router, hop.way))
            }
        }
    }

    fn detail(&self, index: usize, hop: &RouteHop) -> HopDetail {
        let loose = if let Way::Loose(segment) = hop.way { Some(segment) } else { None };
        HopDetail {
            hop: index as u32 + 1,
            is_only_link: hop.is_only_link,
            interface: hop.interface().map(|interface| names::interface(interface).strict()),
            router: hop.router.map(|router| names::router(router).strict()),
            segment: loose.map(|it| (it.number, self.write_speaker(Speaker::Pce(it.pce)))),
            metrics: hop.metrics.map(|metrics| (metrics.cost, metrics.delay.0)),
            sid: hop.sid,
        }
    }

    /// Reads one part of [`split_at_routes`].
    pub(super) fn read_route(&self, part: &[Item], objective: Metric) -> Read<Route> {
        let Body::Route { hops: explicit, .. } = &part[0].object.body else {
            return Err(MALFORMED);
        };
        let has_labels = explicit.iter().all(|hop| matches!(hop.element, Element::Sr(_)));
        let subobjects = match has_labels {
            true => lists_of(part, class::IRO).first().copied().ok_or(MALFORMED)?,
            false => explicit,
        };
        let unlabelled: Vec<_>;
        let subobjects = match subobjects.iter().any(|it| it.element.is_label()) {
            true => {
                unlabelled =
                    subobjects.iter().filter(|it| !it.element.is_label()).cloned().collect();
                &unlabelled
            }
            false => subobjects,
        };
        let (start, mut rest) = subobjects.split_first().ok_or(MALFORMED)?;
        let tlvs =
            part.iter().filter(|it| it.class() == class::HOPS).flat_map(|it| &it.object.tlvs);
        let details = tlvs.filter_map(|tlv| if let Tlv::Hop(it) = tlv { Some(it) } else { None });
        let (mut details, mut hops) = (details.peekable(), Vec::new());
        while !rest.is_empty() {
            let detail = details.next_if(|detail| detail.hop as usize == hops.len() + 1);
            hops.push(self.read_hop(&mut rest, detail)?);
        }
        if hops.last().is_some_and(|last| last.router.is_none()) {
            return Err(MALFORMED);
        }
        let shared = lists_of(part, class::XRO).into_iter().flatten().map(names::read_shared);
        let mut total = read_metrics(part, objective)?;
        if read_metric(part, metric::HOPS, false).is_none() {
            total.hops = hops.len() as u32;
        }
        Ok(Route {
            start: names::read_router(start)?,
            hops,
            total,
            shared: shared.collect::<Read<_>>()?,
        })
    }

    /// Takes one hop's subobjects from the front of `rest`.
    fn read_hop(&self, rest: &mut &[Subobject], detail: Option<&HopDetail>) -> Read<RouteHop> {
        let is_key = |it: &Subobject| matches!(it.element, Element::PathKey { .. });
        let first = rest.split_off_first().ok_or(MALFORMED)?;
        if let Element::PathKey { key, pce } = first.element {
            let router = names::read_router(rest.split_off_first().ok_or(MALFORMED)?)?;
            let hop = RouteHop::to(router, Way::Key(self.read_segment(pce, key.into())?));
            return Ok(RouteHop { sid: detail.and_then(|detail| detail.sid), ..hop });
        }
        let Some(detail) = detail else {
            return match rest.first() {
                // Another PCE's loose hop has no number, and 0 is one that nobody can expand.
                _ if first.loose
                    && let Speaker::Pce(pce) = self.from =>
                {
                    let way = Way::Loose(SegmentId { pce, number: 0 });
                    Ok(RouteHop::to(names::read_router(first)?, way))
                }
                _ if first.loose => Err(Unusable::Unsupported("a loose hop that names no PCE")),
                Some(next) if !is_key(next) => names::read_interface(first).map(RouteHop::over),
                _ => Ok(RouteHop::to(names::read_router(first)?, Way::OnlyLink)),
            };
        };
        // Where parallel links lead to the router before a path key, the ERO names it twice.
        if let [again, key, ..] = rest
            && is_key(key)
            && !detail.is_only_link
            && !first.loose
            && Some(again) == detail.router.as_ref()
        {
            rest.split_off_first();
        }
        let way = match (&detail.segment, &detail.interface) {
            (Some((number, pce)), _) => {
                Way::Loose(self.read_segment(names::read_router(pce)?.address(), *number)?)
            }
            (None, Some(interface)) => Way::Link(names::read_interface(interface)?),
            (None, None) => Way::OnlyLink,
        };
        Ok(RouteHop {
            way,
            router: detail.router.as_ref().map(names::read_router).transpose()?,
            metrics: detail.metrics.map(|(cost, us)| Metrics {
                cost,
                hops: 1,
                delay: Micros(us),
                labels: 0,
            }),
            is_only_link: detail.is_only_link,
            sid: detail.sid,
        })
    }

    /// An ERO to the first leaf and an SERO from each further leaf's branch node (RFC 8306 section
    /// 3.2), each with its metrics from the root, and then the cost of the whole tree.
    pub(super) fn write_tree(&self, out: &mut GroupWriter, tree: &PathSet<Route>, by: Metric) {
        for (index, path) in tree.paths.iter().enumerate() {
            let in_common = |earlier: &Route| {
                earlier.hops.iter().zip(&path.hops).take_while(|(a, b)| a == b).count()
            };
            let (trunk, branch) =
                path.hops.split_at(tree.paths[..index].iter().map(in_common).max().unwrap_or(0));
            let start = trunk.last().and_then(|hop| hop.router).unwrap_or(path.start);
            let branch = Route { start, hops: branch.to_vec(), ..path.clone() };
            self.write_route(out, if index == 0 { class::ERO } else { class::SERO }, &branch, by);
        }
        out.push_metric(metric_types(by).1, tree.cost, MetricUse::Computed);
    }

    /// Reads the parts of one tree, of which the first is its ERO.
    pub(super) fn read_tree(&self, parts: &[&[Item]], by: Metric) -> Read<PathSet<Route>> {
        let mut tree = PathSet::single(self.read_route(parts[0], by)?);
        // For each router: the path that reaches it, and after how many hops.
        let mut reached = FxHashMap::from_iter([(tree.paths[0].start, (0, 0))]);
        for (index, part) in parts.iter().enumerate().skip(1) {
            for (count, hop) in (1..).zip(&tree.paths[index - 1].hops) {
                reached.extend(hop.router.map(|router| (router, (index - 1, count))));
            }
            let branch = self.read_route(part, by)?;
            let &(earlier, count) = reached.get(&branch.start).ok_or(MALFORMED)?;
            let hops = [&tree.paths[earlier].hops[..count], &branch.hops].concat();
            tree.paths.push(Route { start: tree.paths[0].start, hops, ..branch });
        }
        let cost = read_metric(parts[parts.len() - 1], metric_types(by).1, false);
        tree.cost = cost.ok_or(Unusable::Malformed("a tree without its cost"))?;
        Ok(tree)
    }
}
