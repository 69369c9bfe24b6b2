//! Works through a stream on several threads, and hands on the results in the stream's order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;

/// How long a thread should work on one chunk of items: long enough that the locks and the
/// writes cost nothing, and short enough that no reader notices the wait.
const CHUNK_TIME: Duration = Duration::from_millis(2);
const LARGEST_CHUNK: usize = 256;
/// How many results each thread may leave waiting behind a slow one. It bounds memory.
const WAITING_PER_THREAD: usize = 16;

/// Runs `work` on every item from `take`, and gives the results to `deliver` in order.
///
/// `take(n)` returns up to `n` items, none only at the end, and should block only if it has none.
/// Consecutive items share one `Out`. The calling thread is one of the `threads`.
pub fn in_order<Item, Out: Default + Send>(
    threads: usize,
    take: impl FnMut(usize) -> Result<Vec<Item>> + Send,
    work: impl Fn(Item, &mut Out) + Sync,
    deliver: impl FnMut(Out) -> Result<()> + Send,
) -> Result<()> {
    let pipeline = Pipeline {
        source: Mutex::new(Source { take, taken: 0, ended: false, error: None }),
        destination: Mutex::new(Destination {
            deliver,
            delivered: 0,
            waiting: BTreeMap::new(),
            stopped: false,
            error: None,
        }),
        has_room: Condvar::new(),
        most_waiting: threads * WAITING_PER_THREAD,
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system has no more threads to give, fewer do the same work.
            if std::thread::Builder::new().spawn_scoped(scope, || pipeline.serve(&work)).is_err() {
                break;
            }
        }
        pipeline.serve(&work);
    });
    let error = lock(&pipeline.destination).error.take().or(lock(&pipeline.source).error.take());
    error.map_or(Ok(()), Err)
}

/// A `take` for [`in_order`] over items that are all at hand.
pub fn chunks_of<Item>(
    mut items: impl Iterator<Item = Item>,
) -> impl FnMut(usize) -> Result<Vec<Item>> {
    move |count| Ok(items.by_ref().take(count).collect())
}

struct Pipeline<Take, Deliver, Out> {
    source: Mutex<Source<Take>>,
    destination: Mutex<Destination<Deliver, Out>>,
    has_room: Condvar,
    most_waiting: usize,
}

struct Source<Take> {
    take: Take,
    taken: usize,
    ended: bool,
    error: Option<anyhow::Error>,
}

struct Destination<Deliver, Out> {
    deliver: Deliver,
    delivered: usize,
    /// By the number of their first item, each with the number that follows its last.
    waiting: BTreeMap<usize, (usize, Out)>,
    stopped: bool,
    error: Option<anyhow::Error>,
}

impl<Item, Out, Take, Deliver> Pipeline<Take, Deliver, Out>
where
    Out: Default,
    Take: FnMut(usize) -> Result<Vec<Item>>,
    Deliver: FnMut(Out) -> Result<()>,
{
    fn serve(&self, work: &impl Fn(Item, &mut Out)) {
        let _guard = OnPanic(|| {
            lock(&self.destination).stopped = true;
            self.has_room.notify_all();
        });
        let mut wanted = 1;
        while let Some((mut first, items)) = self.next_chunk(wanted) {
            let (count, end, began) = (items.len(), first + items.len(), Instant::now());
            let (mut out, mut last_submitted) = (Out::default(), began);
            for (next, item) in (first + 1..).zip(items) {
                work(item, &mut out);
                // A chunk that turns out slow does not hold back what it has already answered.
                if next == end || last_submitted.elapsed() > 8 * CHUNK_TIME {
                    if !self.submit(first, next, std::mem::take(&mut out)) {
                        return;
                    }
                    (first, last_submitted) = (next, Instant::now());
                }
            }
            let fitting = CHUNK_TIME.as_nanos() * count as u128 / began.elapsed().as_nanos().max(1);
            wanted = fitting.clamp(1, (2 * wanted).min(LARGEST_CHUNK) as u128) as usize;
        }
    }

    /// Some items, with the number of the first.
    fn next_chunk(&self, wanted: usize) -> Option<(usize, Vec<Item>)> {
        let mut source = lock(&self.source);
        if source.ended {
            return None;
        }
        let items = (source.take)(wanted).unwrap_or_else(|error| {
            source.error = Some(error);
            Vec::new()
        });
        source.ended = items.is_empty();
        let first = source.taken;
        source.taken += items.len();
        (!source.ended).then_some((first, items))
    }

    /// Stores the result of items `first..end`, and delivers all that is now in order. False once
    /// the run has stopped.
    fn submit(&self, first: usize, end: usize, out: Out) -> bool {
        let must_wait = |destination: &mut Destination<Deliver, Out>| {
            !destination.stopped
                && destination.delivered != first
                && destination.waiting.len() >= self.most_waiting
        };
        let waited = self.has_room.wait_while(lock(&self.destination), must_wait);
        let destination = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        let was_full = destination.waiting.len() >= self.most_waiting;
        destination.waiting.insert(first, (end, out));
        while !destination.stopped
            && let Some((end, out)) = destination.waiting.remove(&destination.delivered)
        {
            destination.error = (destination.deliver)(out).err();
            destination.stopped = destination.error.is_some();
            destination.delivered = end;
        }
        if was_full {
            self.has_room.notify_all();
        }
        !destination.stopped
    }
}

/// A panic elsewhere reaches the caller when the threads are joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a thread that panics from leaving the others to wait for its results for ever.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn results_keep_their_order_behind_a_slow_item() {
        let mut seen = Vec::new();
        let work = |item: u32, out: &mut Vec<u32>| {
            if item.is_multiple_of(20_000) {
                std::thread::sleep(20 * CHUNK_TIME);
            }
            out.push(item);
        };
        let deliver = |out| {
            seen.extend(out);
            Ok(())
        };
        in_order(4, chunks_of(0..50_000), work, deliver).unwrap();
        assert!(seen.into_iter().eq(0..50_000));
    }

    #[test]
    fn a_failed_delivery_ends_an_endless_stream() {
        let result =
            in_order(3, chunks_of(0u64..), |_, (): &mut ()| {}, |()| anyhow::bail!("full"));
        assert_eq!(result.unwrap_err().to_string(), "full");
    }

    #[test]
    fn work_does_not_run_far_ahead_of_a_stalled_item() {
        let done = AtomicUsize::new(0);
        let most_ahead = (2 * WAITING_PER_THREAD + 1) * LARGEST_CHUNK;
        let work = |item: usize, (): &mut ()| {
            if item == 0 {
                std::thread::sleep(50 * CHUNK_TIME);
                assert!(done.load(Ordering::Relaxed) <= most_ahead);
            }
            done.fetch_add(1, Ordering::Relaxed);
        };
        in_order(2, chunks_of(0..10 * most_ahead), work, |()| Ok(())).unwrap();
        assert_eq!(done.into_inner(), 10 * most_ahead);
    }
}
