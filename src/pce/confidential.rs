//! Hiding the hops inside a confidential domain, and giving them back on request (RFC 5520).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Observation, Pce, Peers, Purpose, Ted, label_stack};
use crate::model::{
    Confidentiality, DomainId, Metric, PathSet, PceId, Procedure, Route, RouteHop, SegmentId,
    Speaker, Way,
};
use crate::pcep::{Message, NoPath, PathRequest, PcRep, ReplyBody, RequestId};

const LAST_KEY: u32 = u16::MAX as u32;

/// What the RFC calls a confidential path segment.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Segment {
    pub domain: DomainId,
    /// What its cost is a sum of.
    pub metric: Metric,
    pub route: Route,
}

/// The segments that one PCE has hidden. A number is never given to a second segment, which keeps
/// the 30 minutes of section 2.1 without a clock.
#[derive(Debug, Default)]
pub struct SegmentStore {
    /// By number, less one.
    segments: Vec<Arc<Segment>>,
    numbers: FxHashMap<Arc<Segment>, u32>,
}

impl SegmentStore {
    /// Stores `segment` for the PCE `pce`, and returns the one hop that stands for it. Once the
    /// 16-bit keys have run out, that is a loose hop, which hides just as much.
    pub fn hide<C>(
        &mut self,
        peers: &mut Peers<C>,
        mut segment: Segment,
        pce: PceId,
        how: Confidentiality,
    ) -> RouteHop {
        let stack: Vec<_> = segment.route.hops.iter_mut().filter_map(|it| it.sid.take()).collect();
        let (end, metrics, segment) =
            (segment.route.end(), Some(segment.route.total), Arc::new(segment));
        let number = *self.numbers.entry(Arc::clone(&segment)).or_insert_with(|| {
            self.segments.push(Arc::clone(&segment));
            self.segments.len() as u32
        });
        let (id, is_key) = (SegmentId { pce, number }, how == Confidentiality::PathKey);
        peers.observe(Observation::Hid(id, segment));
        let way = if is_key && number <= LAST_KEY { Way::Key(id) } else { Way::Loose(id) };
        let sid = label_stack::for_hidden_segment(&stack, number);
        RouteHop { metrics, sid, ..RouteHop::to(end, way) }
    }

    fn get(&self, number: u32) -> Option<&Segment> {
        self.segments.get((number as usize).checked_sub(1)?).map(|segment| &**segment)
    }

    pub fn has_keys_left(&self) -> bool {
        self.segments.len() < LAST_KEY as usize
    }

    /// Drops the segments that were hidden as loose hops for want of a key.
    pub fn keep_only_keys(&mut self) {
        let beyond = self.segments.drain(self.segments.len().min(LAST_KEY as usize)..);
        beyond.for_each(|segment| _ = self.numbers.remove(&segment));
    }
}

impl Pce<'_> {
    /// Gives `route`, which lies within `ted`, any labels asked for, and hides what policy says. ABRs and via nodes stay in
    /// sight, since other PCEs must see them to keep the whole path loop-free and in order.
    pub(super) fn conceal(&mut self, route: Route, ted: &Ted, request: &PathRequest) -> Route {
        let how = self.known.config.confidential;
        let labelled = |mut route: Route| {
            if request.sr.is_some() {
                ted.add_labels(&mut route);
            }
            route
        };
        if how == Confidentiality::None {
            return labelled(route);
        }
        let stays_visible = |router| {
            ted.boundary_node(router).is_some_and(|node| node.is_abr())
                || request.via.iter().any(|via| via.id == router)
        };
        let (mut hops, mut start) = (Vec::new(), route.start);
        for run in route.hops.split_inclusive(|hop| hop.router.is_some_and(stays_visible)) {
            let route = labelled(Route::new(start, run.to_vec()));
            start = route.end();
            let segment = Segment { domain: ted.domain, metric: request.metric, route };
            hops.push(self.hidden.hide(&mut self.peers, segment, self.known.id, how));
        }
        Route { hops, ..route }
    }

    /// Section 4: gives `peer` the hops behind one of this PCE's path keys or loose hops, if it
    /// has such a segment and policy lets that peer ask. `fits` is the requester's own account of it.
    pub(super) fn expand(
        &mut self,
        (peer, id): (Speaker, RequestId),
        wanted: SegmentId,
        fits: impl FnOnce(&Route) -> bool,
    ) {
        let may_ask = wanted.pce == self.known.id && !self.known.config.refuses.contains(&peer);
        let segment = self.hidden.get(wanted.number).filter(|it| may_ask && fits(&it.route));
        let metric = segment.map_or(Metric::Te, |segment| segment.metric);
        let paths = segment.map(|it| PathSet::single(it.route.clone().summarized(|_| false)));
        let body = ReplyBody::paths_or(Vec::from_iter(paths), NoPath::CannotExpand(self.peers.me));
        let reply = PcRep::new(id, body, Procedure::Flat, metric);
        self.peers.tell(peer, Message::Reply(Box::new(reply)), Purpose::Expansion);
    }
}
