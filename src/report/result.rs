//! What every format says of a request: its status, its cost, and why it failed.

use super::{Report, Status, words};
use crate::model::{Cost, Offer, Path, Procedure};
use crate::pcep::NoPath;
use crate::sim::Answer;

/// Which parts of a result to print.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Show {
    pub path: bool,
    pub trees: bool,
    pub trace: bool,
    pub stats: bool,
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

    pub fn offers(&self) -> &'a [Offer] {
        self.outcome.offers()
    }

    /// Every path of the answer, with the offer that it belongs to.
    pub fn offered_paths(&self) -> impl Iterator<Item = (&'a Offer, &'a Path)> + Clone + use<'a> {
        self.outcome.offered_paths()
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
                let doubt = self.doubt().map(|doubt| format!("; one may exist, as {doubt}"));
                Some(words::no_path_reason(self, no_path) + &doubt.unwrap_or_default())
            }
            Answer::Error(error) => {
                let (kind, value) = error.kind.code(self.code_points);
                Some(format!("PCErr {kind}/{value}: {}", words::error_words(self.network, error)))
            }
        }
    }

    /// Why the answer is not exact, where it does not say so itself.
    pub fn doubt(&self) -> Option<String> {
        let says_so = matches!(
            self.outcome.answer,
            Answer::Error(_) | Answer::NoPath(NoPath::GaveUp(_) | NoPath::Unavailable { .. })
        );
        self.outcome.doubt.filter(|_| !says_so).map(|doubt| words::doubt_words(self, doubt))
    }

    /// The bytes on the wire, which are known only where the trace was recorded.
    pub fn recorded_bytes(&self) -> Option<usize> {
        (!self.outcome.trace.is_empty()).then(|| self.total_bytes())
    }
}
