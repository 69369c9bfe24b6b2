//! Hiding the hops inside a confidential domain, and giving them back on request (RFC 5520).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Observation, Pce, Peers, Purpose, Ted, label_stack};
use crate::model::{
    Confidentiality, DomainId, Metric, PathSet, PceId, Procedure, Route, RouteHop, RouterId,
    SegmentId, Speaker, Way,
};
use crate::pcep::{Message, NoPath, PathRequest, PcRep, ReplyBody, RequestId};

const LAST_KEY: u32 = u16::MAX as u32;
/// How long a segment is kept after it was last given out, and how long its number then stays
/// unused (section 2.1).
const RETAINED: Duration = Duration::from_secs(10 * 60);
const NOT_REUSED: Duration = Duration::from_secs(30 * 60);
/// How many segments a long-running PCE keeps. A further one can never be expanded.
const MOST_RETAINED: usize = 1 << 18;

/// What the RFC calls a confidential path segment.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Segment {
    pub domain: DomainId,
    /// What its cost is a sum of.
    pub metric: Metric,
    pub route: Route,
}

/// The segments that one PCE has hidden. Without a clock, as in the simulator, a number is never
/// given to a second segment. Clones of a store that has a clock share their segments.
#[derive(Debug, Clone, Default)]
pub struct SegmentStore(Option<Arc<Mutex<Segments>>>);

#[derive(Debug, Default)]
struct Segments {
    /// By number, less one.
    slots: Vec<Slot>,
    numbers: FxHashMap<Arc<Segment>, u32>,
    /// The numbers that may be given again, the lowest first.
    free: BinaryHeap<Reverse<u32>>,
    /// `None` without a clock.
    now: Option<Duration>,
}

#[derive(Debug)]
enum Slot {
    /// With the time at which it was last given out.
    Held(Arc<Segment>, Duration),
    /// With the time at which it expired.
    Expired(Duration),
    Free,
}

impl Segments {
    /// The number that stands for `segment`; `None` if there is no room for it.
    fn enter(&mut self, segment: &Arc<Segment>) -> Option<u32> {
        let number = match self.numbers.get(segment).copied().or_else(|| Some(self.free.pop()?.0)) {
            Some(number) => number,
            None if self.now.is_some() && self.slots.len() >= MOST_RETAINED => return None,
            None => {
                self.slots.push(Slot::Free);
                self.slots.len() as u32
            }
        };
        self.numbers.insert(Arc::clone(segment), number);
        self.slots[number as usize - 1] =
            Slot::Held(Arc::clone(segment), self.now.unwrap_or_default());
        Some(number)
    }
}

impl SegmentStore {
    /// A store whose segments expire as [`Self::advance_to`] tells it the time.
    pub fn with_clock() -> Self {
        let segments = Segments { now: Some(Duration::ZERO), ..Segments::default() };
        Self(Some(Arc::new(Mutex::new(segments))))
    }

    fn segments(&self) -> Option<MutexGuard<'_, Segments>> {
        self.0.as_ref().map(|shared| shared.lock().unwrap_or_else(PoisonError::into_inner))
    }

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
        self.0.get_or_insert_default();
        let number = self.segments().and_then(|mut segments| segments.enter(&segment));
        let is_key = how == Confidentiality::PathKey && number.is_some_and(|it| it <= LAST_KEY);
        let id = SegmentId { pce, number: number.unwrap_or(0) };
        peers.observe(Observation::Hid(id, segment));
        let way = if is_key { Way::Key(id) } else { Way::Loose(id) };
        let sid = label_stack::for_hidden_segment(&stack, id.number);
        RouteHop { metrics, sid, ..RouteHop::to(end, way) }
    }

    fn get(&self, number: u32) -> Option<Arc<Segment>> {
        match self.segments()?.slots.get((number as usize).checked_sub(1)?)? {
            Slot::Held(segment, _) => Some(Arc::clone(segment)),
            Slot::Expired(_) | Slot::Free => None,
        }
    }

    /// Whether `number` stands for a segment between these two routers.
    pub fn holds(&self, number: u32, ends: (RouterId, RouterId)) -> bool {
        self.get(number).is_some_and(|segment| (segment.route.start, segment.route.end()) == ends)
    }

    pub fn has_keys_left(&self) -> bool {
        self.segments().is_none_or(|segments| {
            segments.slots.len() < LAST_KEY as usize
                || segments.free.peek().is_some_and(|&Reverse(number)| number <= LAST_KEY)
        })
    }

    /// Drops the segments that were hidden as loose hops for want of a key, unless they expire.
    pub fn keep_only_keys(&mut self) {
        if let Some(mut segments) = self.segments()
            && segments.now.is_none()
            && segments.slots.len() > LAST_KEY as usize
        {
            segments.slots.truncate(LAST_KEY as usize);
            segments.numbers.retain(|_, number| *number <= LAST_KEY);
        }
    }

    /// Discards the segments that have expired by `now`, and frees the numbers that have rested.
    pub fn advance_to(&self, now: Duration) {
        let Some(mut segments) = self.segments() else { return };
        segments.now = Some(now);
        let Segments { slots, numbers, free, .. } = &mut *segments;
        for (slot, number) in slots.iter_mut().zip(1..) {
            match slot {
                Slot::Held(segment, given) if now > *given + RETAINED => {
                    numbers.remove(segment);
                    *slot = Slot::Expired(now);
                }
                Slot::Expired(since) if now > *since + NOT_REUSED => {
                    free.push(Reverse(number));
                    *slot = Slot::Free;
                }
                _ => {}
            }
        }
    }
}

impl Pce<'_> {
    /// Gives `route`, which lies within `ted`, any labels asked for, and hides what policy says. ABRs
    /// and via nodes stay in sight, since other PCEs must see them to keep the whole path loop-free
    /// and in order.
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
        let metric = segment.as_ref().map_or(Metric::Te, |segment| segment.metric);
        let paths = segment.map(|it| PathSet::single(it.route.clone().summarized(|_| false)));
        let body = ReplyBody::paths_or(Vec::from_iter(paths), NoPath::CannotExpand(self.peers.me));
        let reply = PcRep::new(id, body, Procedure::Flat, metric);
        self.peers.tell(peer, Message::Reply(Box::new(reply)), Purpose::Expansion);
    }
}

#[cfg(test)]
mod tests {
    use std::net::IpAddr;

    use super::*;

    fn enter(store: &SegmentStore, host: u8) -> u32 {
        let route = Route::at(IpAddr::from([192, 0, 2, host]).into());
        let segment = Arc::new(Segment { domain: DomainId(0), metric: Metric::Te, route });
        store.segments().unwrap().enter(&segment).unwrap()
    }

    #[test]
    fn a_key_lasts_ten_minutes_from_its_last_use_and_then_rests_for_thirty() {
        let store = SegmentStore::with_clock();
        let at_minute = |minute: u64| store.advance_to(Duration::from_secs(60 * minute));
        assert_eq!([enter(&store, 1), enter(&store, 2)], [1, 2]);
        at_minute(9);
        assert_eq!(enter(&store, 2), 2);
        at_minute(11);
        assert_eq!([1, 2].map(|key| store.get(key).is_some()), [false, true]);
        at_minute(40);
        assert_eq!(enter(&store, 3), 3);
        at_minute(42);
        assert_eq!([enter(&store, 4), enter(&store, 5)], [1, 4]);
    }
}
