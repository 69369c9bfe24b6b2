//! What every format says of a request: its status, its cost, and why it failed.

use super::{Report, Status, words};
use crate::model::{Cost, DomainId, Path, PathSet, Procedure};
use crate::pcep::NoPath;
use crate::sim::{Answer, Cheaper, Searched};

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
pub struct InvalidRequest {
    pub name: Option<String>,
    /// Its line in a file of requests.
    pub line: Option<usize>,
    /// `None` where the request could not even be read.
    pub procedure: Option<Procedure>,
    pub message: String,
}

/// What a wider search would have found.
#[derive(Debug, Clone)]
pub struct CheaperAnswer {
    pub cost: Cost,
    pub domains: Vec<DomainId>,
    /// The flag that finds it.
    pub flag: &'static str,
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

    pub fn searched(&self) -> Searched {
        Searched::by(self.outcome.procedure, self.request, self.settings)
    }

    /// Says so if the request names a sequence and the procedure does not keep to it.
    pub fn domains_ignored(&self) -> Option<String> {
        let procedure = self.outcome.procedure;
        (self.request.sequence.is_some() && !procedure.follows_sequence()).then(|| {
            let name = words::procedure_name(procedure);
            format!("{name} does not keep to `domains`: it searches every domain")
        })
    }

    /// A cheaper answer that is known to lie outside the sequence that was searched.
    pub fn cheaper(&self) -> Option<CheaperAnswer> {
        let Cheaper { procedure, set } = self.outcome.cheaper.as_ref()?;
        let domains_of = |set: &'a PathSet| words::path_domains(self.network, set, &set.paths[0]);
        let domains = domains_of(set).into_owned();
        // Per-domain computation may miss the best path along its own sequence too.
        let is_outside = *domains_of(self.path_sets().first()?) != domains;
        let flag = if procedure.follows_sequence() { "--sequence best" } else { "--algo hpce" };
        is_outside.then_some(CheaperAnswer { cost: set.cost, domains, flag })
    }

    /// The same in one line.
    pub fn cheaper_words(&self) -> Option<String> {
        let CheaperAnswer { cost, domains, flag } = self.cheaper()?;
        let domains = words::sequence_words(self.network, &domains);
        Some(format!("Cheaper: cost {cost} through {domains}; {flag} finds it"))
    }

    /// What a reader should know of how far the run looked.
    pub fn note(&self) -> Option<String> {
        self.domains_ignored().or_else(|| self.cheaper_words())
    }

    /// The bytes on the wire, which are known only where the trace was recorded.
    pub fn recorded_bytes(&self) -> Option<usize> {
        (!self.outcome.trace.is_empty()).then(|| self.total_bytes())
    }
}
