//! How long a request may take.
//!
//! Whoever asks must wait longer than the PCE that it asks. Otherwise it would give up first, and
//! blame that PCE for the silence of one further down the chain. So each PCE keeps a margin, and
//! passes on the rest of its time. The margins get smaller with each hop, because a forward search
//! can make thousands of hops.

use crate::model::Micros;
use crate::pcep::{JobId, JobTag};

/// A time that never comes.
pub const NEVER: Micros = Micros(u64::MAX);

/// The first PCE keeps an eighth of its time, the next a twelfth, then a sixteenth, and so on.
const FIRST_SHARE: u64 = 8;
const SHARE_STEP: u64 = 4;
/// A reply may be late by this fraction of the margin. The rest is for trying a backup.
const LATENESS_SHARE: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Deadline {
    /// On this node's clock.
    pub at: Micros,
    /// How many times the request has been passed on.
    hops: u32,
}

/// The time that a PCE gives to one that it asks.
#[derive(Debug, Clone, Copy)]
pub struct Grant {
    pub deadline: Deadline,
    /// When it stops waiting.
    pub expires: Micros,
}

impl Deadline {
    /// For a request that states none. `patience` is how long this node gives such a request.
    pub fn first(now: Micros, patience: Micros) -> Self {
        Self { at: now + patience, hops: 0 }
    }

    /// The one that `tag` states, unless this node has less `patience`.
    pub fn stated(tag: JobTag, now: Micros, patience: Micros) -> Self {
        let left = tag.millis_left.map_or(NEVER, |millis| Micros(u64::from(millis) * 1_000));
        Self { at: now + left.min(patience), hops: tag.hops }
    }

    /// What the next PCE gets; `None` if no time is left.
    pub fn grant(self, now: Micros) -> Option<Grant> {
        let (hops, left) = (self.hops.saturating_add(1), (self.at - now).0);
        let margin = match self.at {
            NEVER => 0,
            _ => left / (FIRST_SHARE + SHARE_STEP * u64::from(self.hops)),
        };
        let deadline = Self { at: self.at - Micros(margin), hops };
        let expires = deadline.at + Micros(margin / LATENESS_SHARE);
        (left > 0).then_some(Grant { deadline, expires })
    }

    /// The JOB TLV of a message that leaves `now`.
    pub fn tag(self, id: JobId, now: Micros) -> JobTag {
        let millis = || ((self.at - now).0 / 1_000).min(JobTag::MOST_MILLIS.into()) as u32;
        JobTag { id, millis_left: (self.at != NEVER).then(millis), hops: self.hops }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pce_waits_longer_than_the_next_and_a_long_chain_keeps_some_time() {
        let mut own = Deadline::first(Micros::ZERO, Micros(10_000_000));
        for _ in 0..5_000 {
            let Grant { deadline, expires } = own.grant(Micros::ZERO).unwrap();
            assert!(deadline.at < expires && expires < own.at);
            own = deadline;
        }
        assert!(own.at > Micros(1_000_000), "{own:?}");
        assert!(own.grant(own.at).is_none());
    }
}
