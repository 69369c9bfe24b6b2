//! Results for people: the answer first, then how the PCEs came to it.

mod answer;
mod decisions;
mod labels;
mod page;
mod search;
mod trace;
mod trees;

pub use labels::mark;
pub use page::{Column, Look, Page, Table, Tone};

use super::{InvalidRequest, Report, Show, words};
use crate::model::{ArcId, Choice, Constraint, Goal, LinkName, Metric, Network, Request};

/// How much of a long table is printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    /// The first few, and those that lie on the answer.
    Abridged,
    All,
}

impl Rows {
    /// How many of `count` rows to print.
    pub fn limit(self, count: usize, abridged: usize) -> usize {
        if self == Self::All { count } else { count.min(abridged) }
    }

    /// Which rows to print: those that `must_show`, and the first others up to `limit` in all.
    fn select(self, must_show: &[bool], limit: usize) -> Vec<usize> {
        let limit = self.limit(must_show.len(), limit);
        let mut room = limit.saturating_sub(must_show.iter().filter(|&&must| must).count());
        let mut take_room = || room.checked_sub(1).inspect(|&left| room = left).is_some();
        (0..must_show.len()).filter(|&row| must_show[row] || take_room()).collect()
    }
}

pub fn write(report: &Report, show: Show, rows: Rows, page: &mut Page) {
    answer::write(report, show.path, page);
    if show.trees {
        trees::write(report, rows, page);
        search::write(report, rows, page);
    }
    if show.trace {
        trace::write(report, page);
    }
    if show.stats {
        trace::write_stats(report, page);
    }
}

pub fn write_invalid(invalid: &InvalidRequest, page: &mut Page) {
    page.line(Tone::Bad, &format!("Invalid request: {}", invalid.message));
}

/// What a request asks beyond its end points, in the keys that state it.
pub fn write_constraints(network: &Network, request: &Request, page: &mut Page) {
    page.detail(Tone::Plain, &constraints(network, request));
}

/// The same in one line.
pub fn constraints(network: &Network, request: &Request) -> String {
    let mut asked = Vec::new();
    if !matches!(request.goal, Goal::BEST_PATH | Goal::Diverse(_)) {
        asked.push(words::goal_words(request.goal));
    }
    if request.metric != Metric::Te {
        asked.push(format!("metric {}", request.metric));
    }
    let words = |&constraint| words::constraint_words(network, request, constraint);
    asked.extend(Constraint::ALL.iter().filter_map(words));
    if let Some(lsp) = &request.filter.reoptimize {
        asked.push(format!("reoptimizing an LSP that holds {}", lsp.bandwidth));
    }
    if let Some(structure) = request.structure {
        let need = if request.structure_required { " (required)" } else { "" };
        asked.push(format!("ds {structure}{need}"));
    }
    asked.join("; ")
}

/// A link's name, unless that only repeats the names of its ends.
pub fn own_name(network: &Network, arc: ArcId) -> Option<String> {
    let is_plain = matches!(network.link(arc.link()).name, LinkName::Derived { ordinal: 1 });
    (!is_plain).then(|| network.link_name(arc.link()).into_owned())
}

/// `A > B`.
pub fn direction(network: &Network, arc: ArcId) -> String {
    let (from, to) = network.ends(arc);
    format!("{} > {}", network.node(from).name, network.node(to).name)
}

pub fn write_left_out(count: usize, noun: &str, page: &mut Page) {
    if count > 0 {
        let left_out = words::counted(count, &format!("more {noun}"));
        page.detail(Tone::Faint, &format!("({left_out}; --full shows all)"));
    }
}
