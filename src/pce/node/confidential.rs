//! Hiding the hops inside a confidential domain, and giving them back on request (RFC 5520).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Job;
use crate::cspf::for_hidden_segment;
use crate::model::{
    Confidentiality, DomainId, Metric, PathSet, PceConfig, PceId, Procedure, Route, RouteHop,
    SegmentId, Speaker, Way,
};
use crate::pce::Observation;
use crate::pcep::{Message, NoPath, PcRep, ReplyBody, RequestBody};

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
/// given to a second segment. The default store is made when it first hides a segment, so only
/// the clones of the other kinds are sure to share their segments.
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
    pub fn shared() -> Self {
        Self(Some(Arc::default()))
    }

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
        job: &mut Job<C>,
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
        job.observe(Observation::Hid(id, segment));
        let way = if is_key { Way::Key(id) } else { Way::Loose(id) };
        let sid = for_hidden_segment(&stack, id.number);
        RouteHop { metrics, sid, ..RouteHop::to(end, way) }
    }

    /// `None` if it has expired, or if there was no room for it.
    pub fn get(&self, number: u32) -> Option<Arc<Segment>> {
        match self.segments()?.slots.get((number as usize).checked_sub(1)?)? {
            Slot::Held(segment, _) => Some(Arc::clone(segment)),
            Slot::Expired(_) | Slot::Free => None,
        }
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

    /// Section 4: the reply of the PCE `me`, if `message` asks for the hops behind a path key or a
    /// loose hop. It gives them if it has such a segment and its policy lets `peer` ask.
    pub fn expand(
        &self,
        me: PceId,
        config: &PceConfig,
        peer: Speaker,
        message: &Message,
    ) -> Option<PcRep> {
        let (id, segment) = match message {
            Message::KeyRequest { id, key } => {
                (*id, self.get(key.number).filter(|_| key.pce == me))
            }
            Message::Request(asked) if let RequestBody::LooseSegment(number) = asked.body => {
                let ends = (asked.request.sources[0].id, asked.request.destinations[0].id);
                (asked.id, self.get(number).filter(|it| (it.route.start, it.route.end()) == ends))
            }
            _ => return None,
        };
        let segment = segment.filter(|_| !config.refuses.contains(&peer));
        let metric = segment.as_ref().map_or(Metric::Te, |segment| segment.metric);
        let paths = segment.map(|it| PathSet::single(it.route.clone().summarized(|_| false)));
        let why = NoPath::CannotExpand(Speaker::Pce(me));
        Some(PcRep::new(
            id,
            ReplyBody::paths_or(Vec::from_iter(paths), why),
            Procedure::Flat,
            metric,
        ))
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
