//! Plain words for what happened, shared by every renderer.
//!
//! Names appear in these words as the user typed them. Each renderer escapes the whole string for
//! its own format.

mod decisions;
mod events;
mod failures;
mod trees;

use std::borrow::Cow;

pub use decisions::{candidate_terms, decision_meaning, decision_title, sum_words, sums_heading};
pub use events::{event_note, event_sentence, goal_words, race_words};
pub use failures::{
    cause_words, constraint_words, error_words, explanation_words, full_link_words, inexact_words,
    nearest_words, no_path_reason, obstacles, rejection_words,
};
pub use trees::{chosen_entries, tree_meaning, tree_name, tree_title};

use crate::model::{
    DomainId, Endpoint, Goal, Network, Over, Path, PathSet, Procedure, Request, Srlg, escape_where,
};
pub use crate::model::{counted, listed};

/// `text` with whatever a terminal would act on, or would not show, spelt as an escape.
pub fn terminal_safe(text: &str) -> Cow<'_, str> {
    escape_where(text, steers_terminal)
}

/// Control codes, line separators, and the marks that reorder the text around them.
pub fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// For a request that names a sequence, under a `procedure` that follows none.
pub fn domains_not_kept(procedure: impl std::fmt::Display) -> String {
    format!("{procedure} does not keep to `domains`: it searches every domain")
}

/// `AS1 > AS2 > AS3`.
pub fn sequence_words(network: &Network, domains: &[DomainId]) -> String {
    let names: Vec<_> = domains.iter().map(|&domain| &*network.domain(domain).name).collect();
    names.join(" > ")
}

/// `SRLG 7`, or `SRLGs 7 and 9`.
pub fn srlg_words(srlgs: &[Srlg]) -> String {
    let noun = if srlgs.len() == 1 { "SRLG" } else { "SRLGs" };
    format!("{noun} {}", listed(srlgs.iter().map(|srlg| srlg.0), "and"))
}

/// `S to D`, `S1 or S2 to D`, `S1 to D1 and S2 to D2`, or for a tree `S to D1 and D2`.
pub fn end_points(network: &Network, request: &Request) -> String {
    let names =
        |ends: &[Endpoint], last| listed(ends.iter().map(|end| &network.node(end.node).name), last);
    let last = if matches!(request.goal, Goal::Tree(_)) { "and" } else { "or" };
    let first =
        format!("{} to {}", names(&request.sources, "or"), names(&request.destinations, last));
    match request.backup.as_ref().map(|ends| ends.map(|end| &network.node(end.node).name)) {
        Some(second) => format!("{first} and {} to {}", second.source, second.destination),
        None => first,
    }
}

/// `video: S to D`.
pub fn request_title(network: &Network, request: &Request) -> String {
    let ends = end_points(network, request);
    request.name.as_ref().map_or_else(|| ends.clone(), |name| format!("{name}: {ends}"))
}

/// A procedure as its specification writes it.
pub fn procedure_name(procedure: Procedure) -> &'static str {
    match procedure {
        Procedure::Brpc => "BRPC",
        Procedure::Drpc => "DRPC",
        Procedure::Fspc => "FSPC",
        Procedure::Hpce => "H-PCE",
        Procedure::PerDomain => "per-domain",
        Procedure::Flat => "flat",
    }
}

/// The domains that `path`, one of `set`'s, crosses in order. One that it re-enters comes again.
pub fn path_domains<'a>(network: &Network, set: &'a PathSet, path: &Path) -> Cow<'a, [DomainId]> {
    if let Some(sequence) = &set.sequence {
        return Cow::Borrowed(sequence);
    }
    let mut crossed = Vec::new();
    let mut stand_in = |domains: &[DomainId]| {
        if !crossed.last().is_some_and(|last| domains.contains(last)) {
            crossed.extend(domains.first());
        }
    };
    for (from, hop) in path.steps() {
        let inside = match hop.over {
            Over::Link(arc) => network.link(arc.link()).domain,
            Over::Loose(hidden) | Over::Key(hidden) => Some(hidden.domain),
        };
        match inside {
            Some(domain) => stand_in(&[domain]),
            None => stand_in(&network.serving_domains(from)),
        }
    }
    stand_in(&network.serving_domains(path.end()));
    Cow::Owned(crossed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_codes_become_text() {
        assert_eq!(terminal_safe("a\x1b[31m\nb\u{202e}"), r"a\u{1b}[31m\nb\u{202e}");
        assert_eq!(terminal_safe("Zürich \"1\""), "Zürich \"1\"");
    }
}
