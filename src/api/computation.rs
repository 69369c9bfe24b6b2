//! What came of one request: its paths, the PCEs' trees, and the messages.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use super::{Error, Options, Procedure};
use crate::model::{self, Choice, Micros, Network, PathSet};
use crate::report::{Context, Report, words};
use crate::sim::{self, Answer, Event, Note, Noted, Outcome};

/// One run of a procedure. It borrows its names from the [`Topology`](super::Topology).
pub struct Computation<'t> {
    network: &'t Network,
    options: Options,
    pub(crate) request: model::Request,
    pub(crate) outcome: Outcome,
}

impl<'t> Computation<'t> {
    pub(crate) fn new(
        network: &'t Network,
        options: Options,
        request: model::Request,
        outcome: Outcome,
    ) -> Self {
        Self { network, options, request, outcome }
    }

    pub(crate) fn report(&self) -> Report<'_> {
        let context = Context { network: self.network, settings: &self.options.settings };
        context.report(&self.request, &self.outcome)
    }

    /// The procedure that ran.
    pub fn procedure(&self) -> Procedure {
        Procedure::from_model(self.outcome.procedure)
    }

    /// The answer, which is never empty: the best path, the `k` cheapest in order, the two paths of
    /// a diverse pair, or one path to each leaf of a point-to-multipoint tree.
    ///
    /// # Errors
    ///
    /// [`Error::NoPath`] or [`Error::Pcep`] if that is what the PCEs answered.
    pub fn paths(&self) -> Result<Vec<Path<'_>>, Error> {
        let network = self.network;
        match self.outcome.answer {
            Answer::Paths(_) => {
                let paths = self.outcome.answer_paths();
                Ok(paths.map(|(set, path)| Path { network, set, path }).collect())
            }
            Answer::NoPath(_) => {
                Err(Error::NoPath { reason: self.report().failure().unwrap_or_default() })
            }
            Answer::Error(error) => {
                let (error_type, error_value) =
                    error.kind.code().numbers(self.options.settings.code_points);
                let pce = network.speaker_name(error.pce).to_owned();
                let reason = words::error_words(network, error);
                Err(Error::Pcep { error_type, error_value, pce, reason })
            }
        }
    }

    /// The cost of the cheapest path, of the pair, or of the tree with each link counted once.
    /// It is `None` if there is no path.
    pub fn cost(&self) -> Option<u64> {
        self.outcome.cost()
    }

    /// Whether the procedure has ruled out a better answer. For a procedure that follows a domain
    /// sequence, this says nothing of the paths along other sequences.
    pub fn is_exact(&self) -> bool {
        self.outcome.exact
    }

    /// The trees that the PCEs computed, in that order. There are none if
    /// [`Options::record`] was turned off.
    pub fn trees(&self) -> impl Iterator<Item = Tree<'_>> {
        self.outcome.notes.iter().filter_map(|noted| match &noted.note {
            Note::Tree(tree) => Some(Tree { report: self.report(), noted, tree }),
            _ => None,
        })
    }

    /// Every PCEP message, in the order sent. There are none if [`Options::record`] was turned off.
    pub fn trace(&self) -> impl Iterator<Item = Message<'_>> {
        (0..self.outcome.trace.len()).map(|index| Message { report: self.report(), index })
    }
}

/// A path, or a path segment in a tree.
#[derive(Clone, Copy)]
pub struct Path<'c> {
    network: &'c Network,
    set: &'c PathSet,
    path: &'c model::Path,
}

impl<'c> Path<'c> {
    /// The sum of the metric that the request minimises.
    pub fn cost(&self) -> u64 {
        self.path.total.cost
    }

    /// The number of links, hidden ones included.
    pub fn hops(&self) -> u32 {
        self.path.total.hops
    }

    /// The sum of the links' delays.
    pub fn delay(&self) -> Duration {
        duration(self.path.total.delay)
    }

    /// The names of the nodes in order, without those that a confidential domain hides.
    pub fn nodes(&self) -> Vec<&'c str> {
        self.path.nodes().map(|node| &*self.network.node(node).name).collect()
    }

    /// The names of the links in order, without those that a confidential domain hides.
    pub fn links(&self) -> Vec<String> {
        self.path
            .arcs()
            .map(|arc| self.network.link_name(arc.link()))
            .map(Cow::into_owned)
            .collect()
    }

    /// The MPLS labels that force this path, top first, if the request asked for segment routing.
    pub fn labels(&self) -> Vec<u32> {
        self.path.segments().map(|segment| segment.sid.label.0).collect()
    }

    /// Whether pcepath made up one of those labels, because the topology does not state it.
    pub fn has_made_up_labels(&self) -> bool {
        self.path.segments().any(|segment| segment.sid.is_made_up)
    }

    /// The names of the domains that the path crosses, in order.
    pub fn domains(&self) -> Vec<&'c str> {
        let domains = words::path_domains(self.network, self.set, self.path);
        domains.iter().map(|&domain| &*self.network.domain(domain).name).collect()
    }
}

/// A table of paths that one PCE computed, such as the virtual shortest path tree (VSPT) of BRPC.
#[derive(Clone, Copy)]
pub struct Tree<'c> {
    report: Report<'c>,
    noted: &'c Noted,
    tree: &'c sim::Tree,
}

impl<'c> Tree<'c> {
    /// What it is, as in the JSON output: `vspt-backward`, `vspt-forward`, `vspg` and so on.
    pub fn kind(&self) -> &'c str {
        self.tree.kind.keyword()
    }

    /// The name of the PCE that computed it.
    pub fn pce(&self) -> &'c str {
        self.report.network.speaker_name(self.noted.pce)
    }

    /// The name of the domain that it was computed for.
    pub fn domain(&self) -> &'c str {
        &self.report.network.domain(self.tree.domain).name
    }

    /// The rows of the table.
    pub fn entries(&self) -> Vec<TreeEntry<'c>> {
        let network = self.report.network;
        let chosen = words::chosen_entries(&self.report, self.noted, self.tree);
        let entries = self.tree.entries.iter().zip(chosen);
        entries.map(|(set, is_chosen)| TreeEntry { network, set, is_chosen }).collect()
    }
}

/// One row of a [`Tree`].
#[derive(Clone, Copy)]
pub struct TreeEntry<'c> {
    network: &'c Network,
    set: &'c PathSet,
    is_chosen: bool,
}

impl<'c> TreeEntry<'c> {
    /// The cost of its path, or of its paths together.
    pub fn cost(&self) -> u64 {
        self.set.cost
    }

    /// One path, or several if the request is for a diverse pair or a point-to-multipoint tree.
    pub fn paths(&self) -> Vec<Path<'c>> {
        let Self { network, set, .. } = *self;
        set.paths.iter().map(|path| Path { network, set, path }).collect()
    }

    /// Whether the answer runs along this entry.
    pub fn is_chosen(&self) -> bool {
        self.is_chosen
    }
}

/// One PCEP message of a trace.
#[derive(Clone, Copy)]
pub struct Message<'c> {
    report: Report<'c>,
    index: usize,
}

impl<'c> Message<'c> {
    fn event(&self) -> &'c Event {
        &self.report.outcome.trace[self.index]
    }

    /// The message type as RFC 5440 names it: `PCReq`, `PCRep`, `PCErr` and so on.
    pub fn kind(&self) -> &'c str {
        self.event().message.type_name()
    }

    /// The name of the PCE that sent it, or `PCC` for the client.
    pub fn sender(&self) -> &'c str {
        self.report.network.speaker_name(self.event().from)
    }

    /// The name of the PCE that it was sent to, or `PCC` for the client.
    pub fn receiver(&self) -> &'c str {
        self.report.network.speaker_name(self.event().to)
    }

    /// When it was sent, on the simulated clock.
    pub fn sent(&self) -> Duration {
        duration(self.event().sent)
    }

    /// When it arrived, on the simulated clock.
    pub fn received(&self) -> Duration {
        duration(self.event().received)
    }

    /// Its length on the wire, in bytes.
    pub fn size(&self) -> usize {
        self.report.bytes(self.event())
    }

    /// What it says, in words for people.
    pub fn description(&self) -> String {
        words::event_note(&self.report, self.index)
    }
}

fn duration(time: Micros) -> Duration {
    Duration::from_micros(time.0)
}

// Derived impls would print the whole network, the inside of its confidential domains included.

impl fmt::Debug for Computation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Computation")
            .field("procedure", &self.procedure())
            .field("paths", &self.paths())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Path")
            .field("cost", &self.cost())
            .field("nodes", &self.nodes())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Tree")
            .field("kind", &self.kind())
            .field("domain", &self.domain())
            .field("entries", &self.entries())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for TreeEntry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("TreeEntry")
            .field("paths", &self.paths())
            .field("is_chosen", &self.is_chosen)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Message")
            .field("kind", &self.kind())
            .field("sender", &self.sender())
            .field("receiver", &self.receiver())
            .finish_non_exhaustive()
    }
}
