//! The best of several answers to one request, such as one for each domain sequence.

use rustc_hash::FxHashSet;

use crate::model::{Count, PathSet, Route};
use crate::pcep::{Inexact, NoPath, ReplyBody};

#[derive(Debug, Default)]
pub struct BestAnswer {
    paths: Vec<PathSet<Route>>,
    failure: Option<NoPath>,
    inexact: Option<Inexact>,
}

impl BestAnswer {
    /// Takes in one answer, and keeps the best `count` paths of all.
    pub fn add(&mut self, body: ReplyBody, inexact: Option<Inexact>, count: Count) {
        self.inexact = self.inexact.max(inexact);
        match body {
            ReplyBody::Paths(paths) if self.paths.is_empty() => self.paths = paths,
            ReplyBody::Paths(paths) => {
                // Through ABRs one path can follow several sequences.
                let known: FxHashSet<_> = self.paths.iter().map(|set| set.paths.clone()).collect();
                self.paths.extend(paths.into_iter().filter(|set| !known.contains(&set.paths)));
                self.paths.sort_by_key(PathSet::rank);
                self.paths.truncate(count.among(self.paths.iter().map(|set| set.cost)));
            }
            ReplyBody::NoPath(why) => self.add_failure(why),
            _ => {}
        }
    }

    /// The first reason stands, unless a later one says that the search was incomplete.
    pub fn add_failure(&mut self, why: NoPath) {
        let incomplete = |why| match why {
            NoPath::Unavailable { .. } => Some(Inexact::MissingPce),
            NoPath::GaveUp(limit) => Some(Inexact::Limit(limit)),
            _ => None,
        };
        self.inexact = self.inexact.max(incomplete(why));
        if self.failure.is_none_or(|first| incomplete(first).is_none() && incomplete(why).is_some())
        {
            self.failure = Some(why);
        }
    }

    pub fn finish(self) -> (Result<Vec<PathSet<Route>>, NoPath>, Option<Inexact>) {
        let result = match (self.failure, self.inexact) {
            _ if !self.paths.is_empty() => Ok(self.paths),
            (Some(unavailable @ NoPath::Unavailable { .. }), _) => Err(unavailable),
            (_, Some(Inexact::Limit(limit))) => Err(NoPath::GaveUp(limit)),
            (why, _) => Err(why.unwrap_or(NoPath::Unsatisfied)),
        };
        (result, self.inexact)
    }
}
