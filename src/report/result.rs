//! What every format says of a request: its status, its cost, and why it failed.

use super::{Report, Status, words};
use crate::model::{Cost, DomainId, Goal, Network, Path, PathSet, Procedure};
use crate::pcep::NoPath;
use crate::sim::{Answer, Searched, WiderAnswer};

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
pub struct Hint {
    pub cost: Cost,
    /// Those of its paths, each once.
    pub sequences: Vec<Vec<DomainId>>,
    /// The flag that finds it.
    pub flag: &'static str,
}

impl Hint {
    fn new(network: &Network, WiderAnswer { procedure, set }: &WiderAnswer) -> Self {
        let mut sequences = Vec::new();
        for path in &set.paths {
            let domains = words::path_domains(network, set, path).into_owned();
            if !sequences.contains(&domains) {
                sequences.push(domains);
            }
        }
        let flag = match procedure {
            Procedure::Flat => "--algo flat",
            _ if procedure.follows_sequence() => "--sequence best",
            _ => "--algo hpce",
        };
        Self { cost: set.cost, sequences, flag }
    }

    /// The first path's sequence, and then the domains that only the other paths cross.
    pub fn domains(&self) -> Vec<DomainId> {
        let mut domains = self.sequences[0].clone();
        for &domain in self.sequences[1..].iter().flatten() {
            if !domains.contains(&domain) {
                domains.push(domain);
            }
        }
        domains
    }

    /// `cost 36 through AS1 > AS2 > AS1; --sequence best finds it`.
    fn words(&self, network: &Network) -> String {
        let sequences = self.sequences.iter().map(|it| words::sequence_words(network, it));
        let (cost, through, flag) = (self.cost, words::listed(sequences, "and"), self.flag);
        format!("cost {cost} through {through}; {flag} finds it")
    }
}

impl<'a> Report<'a> {
    pub fn status(&self) -> Status {
        self.outcome.status()
    }

    pub fn path_sets(&self) -> &'a [PathSet] {
        self.outcome.path_sets()
    }

    /// For diverse paths: each domain sequence that one of them follows.
    pub fn diverse_ways(&self) -> Option<String> {
        self.request.goal.diversity()?;
        let mut ways = Vec::new();
        for (set, path) in self.answer_paths() {
            let way =
                words::sequence_words(self.network, &words::path_domains(self.network, set, path));
            ways.extend((!ways.contains(&way)).then_some(way));
        }
        Some(ways.join("; "))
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
                let lead = if self.outcome.elsewhere.is_some() { "" } else { "; one may exist" };
                let inexact = self.why_inexact().map(|inexact| format!("{lead}, as {inexact}"));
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
            words::domains_not_kept(name)
        })
    }

    /// A cheaper answer that is known to lie outside the sequence that was searched.
    pub fn cheaper(&self) -> Option<Hint> {
        let hint = Hint::new(self.network, self.outcome.cheaper.as_ref()?);
        let (set, path) = self.answer_paths().next()?;
        // Per-domain computation may miss the best path along its own sequence too.
        (hint.sequences != [&*words::path_domains(self.network, set, path)]).then_some(hint)
    }

    /// The same in one line.
    pub fn cheaper_words(&self) -> Option<String> {
        Some(format!("Cheaper: {}", self.cheaper()?.words(self.network)))
    }

    /// An answer that the network is known to have, although this run has found none.
    pub fn elsewhere(&self) -> Option<Hint> {
        Some(Hint::new(self.network, self.outcome.elsewhere.as_ref()?))
    }

    /// The same as the beginning of a reason.
    pub fn elsewhere_words(&self) -> Option<String> {
        let what = match (self.request.goal, self.outcome.elsewhere.as_ref()?.set.paths.len()) {
            (Goal::Tree(_), _) => "a tree",
            (_, 1) => "a path",
            (_, 2) => "a pair",
            _ => "a set of paths",
        };
        Some(format!("this search misses {what} of {}", self.elsewhere()?.words(self.network)))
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
