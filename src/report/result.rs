//! What every format says of a request: its status, its cost, and why it failed.

use super::{Report, Status, words};
use crate::model::{Cost, Path, PathSet, Procedure};
use crate::pcep::NoPath;
use crate::sim::Answer;

/// Which parts of a result to print.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Show {
    pub path: bool,
    pub trees: bool,
    pub trace: bool,
    pub stats: bool,
    /// Whether CSV has the columns for label stacks. Its header comes before any request is read.
    pub labels: bool,
}

/// A request that was not run, as it was badly written or cannot be served.
#[derive(Debug, Clone)]
pub struct Invalid {
    pub name: Option<String>,
    /// Its line in a file of requests.
    pub line: Option<usize>,
    /// `None` where the request could not even be read.
    pub procedure: Option<Procedure>,
    pub message: String,
}

impl<'a> Report<'a> {
    pub fn status(&self) -> Status {
        self.outcome.status()
    }

    pub fn path_sets(&self) -> &'a [PathSet] {
        self.outcome.path_sets()
    }

    /// Every path of the answer, with the set that it belongs to.
    pub fn answer_paths(&self) -> impl Iterator<Item = (&'a PathSet, &'a Path)> + Clone + use<'a> {
        self.outcome.answer_paths()
    }

    /// The cost of the cheapest path, of the pair, or of the tree.
    pub fn cost(&self) -> Option<Cost> {
        self.outcome.cost()
    }

    /// Why the answer holds no path, if it holds none.
    pub fn failure(&self) -> Option<String> {
        match self.outcome.answer {
            Answer::Paths(_) => None,
            Answer::NoPath(no_path) => {
                let inexact =
                    self.why_inexact().map(|inexact| format!("; one may exist, as {inexact}"));
                Some(words::no_path_reason(self, no_path) + &inexact.unwrap_or_default())
            }
            Answer::Error(error) => {
                let (kind, value) = error.kind.code().numbers(self.settings.code_points);
                Some(format!("PCErr {kind}/{value}: {}", words::error_words(self.network, error)))
            }
        }
    }

    /// Why the answer is not exact, where it does not say so itself.
    pub fn why_inexact(&self) -> Option<String> {
        let says_so = matches!(
            self.outcome.answer,
            Answer::Error(_) | Answer::NoPath(NoPath::GaveUp(_) | NoPath::Unavailable { .. })
        );
        self.outcome.inexact.filter(|_| !says_so).map(|inexact| words::inexact_words(self, inexact))
    }

    /// The bytes on the wire, which are known only where the trace was recorded.
    pub fn recorded_bytes(&self) -> Option<usize> {
        (!self.outcome.trace.is_empty()).then(|| self.total_bytes())
    }
}
