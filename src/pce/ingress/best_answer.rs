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
        self.note(inexact);
        match body {
            ReplyBody::Paths(paths) if self.paths.is_empty() => self.paths = paths,
            ReplyBody::Paths(paths) => {
                // Through ABRs one path can follow several sequences.
                let known: FxHashSet<_> = self.paths.iter().map(PathSet::unlabelled).collect();
                self.paths
                    .extend(paths.into_iter().filter(|set| !known.contains(&set.unlabelled())));
                self.paths.sort_by_key(PathSet::rank);
                self.paths.truncate(count.among(self.paths.iter().map(|set| set.cost)));
            }
            ReplyBody::NoPath(why) => self.add_failure(why),
            _ => {}
        }
    }

    /// Takes in a reason why a better answer may exist.
    pub fn note(&mut self, inexact: Option<Inexact>) {
        self.inexact = self.inexact.max(inexact);
    }

    pub fn add_failure(&mut self, why: NoPath) {
        let incomplete = |why| match why {
            NoPath::Unavailable { .. } => Some(Inexact::MissingPce),
            NoPath::GaveUp(limit) => Some(Inexact::Limit(limit)),
            _ => None,
        };
        self.inexact = self.inexact.max(incomplete(why));
        self.failure = Some(self.failure.map_or(why, |first| weightier(first, why)));
    }

    pub fn finish(self) -> (Result<Vec<PathSet<Route>>, NoPath>, Option<Inexact>) {
        let result = match (self.failure, self.inexact) {
            _ if !self.paths.is_empty() => Ok(self.paths),
            (
                Some(why @ (NoPath::Unavailable { .. } | NoPath::TooDeep(_) | NoPath::NoLabels)),
                _,
            ) => Err(why),
            (_, Some(Inexact::Limit(limit))) => Err(NoPath::GaveUp(limit)),
            (why, _) => Err(why.unwrap_or(NoPath::Unsatisfied)),
        };
        (result, self.inexact)
    }
}

/// The first reason stands, unless a later one says more: that the search was incomplete, or that
/// there is a path but for its labels.
pub fn weightier(first: NoPath, later: NoPath) -> NoPath {
    let weight = |why| match why {
        NoPath::Unavailable { .. } => (4, 0),
        NoPath::TooDeep(depth) => (3, u32::MAX - depth),
        NoPath::NoLabels => (2, 0),
        NoPath::GaveUp(_) => (1, 0),
        _ => (0, 0),
    };
    if weight(first) < weight(later) { later } else { first }
}
