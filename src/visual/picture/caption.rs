//! The words above a picture.

use super::MOST_REQUESTS;
use crate::model::{Cost, Goal, Metric, Micros, Network};
use crate::report::Report;
use crate::report::words::{self, counted};
use crate::sim::Answer;

pub fn cost_words(cost: Cost, metric: Metric) -> String {
    match metric {
        Metric::Delay => format!("delay {}", Micros(cost)),
        _ => format!("cost {cost}"),
    }
}

/// `video: S to D, by DRPC`.
pub fn title(report: &Report) -> String {
    let request = words::request_title(report.network, report.request);
    format!("{request}, by {}", words::procedure_name(report.outcome.procedure))
}

/// What the PCC was left with.
fn result(report: &Report) -> String {
    if let Answer::NoPath(why) = report.outcome.answer {
        return format!("No path: {}", words::no_path_reason(report, why));
    }
    let sets = report.path_sets();
    let Some(best) = sets.first() else { return report.failure().unwrap_or_default() };
    let cost = cost_words(best.cost, report.request.metric);
    let found = match report.request.goal {
        Goal::Diverse(diversity) if diversity.paths == 2 => {
            format!("Two {diversity}-diverse paths, total {cost}")
        }
        Goal::Diverse(diversity) => {
            format!("{} {diversity}-diverse paths, total {cost}", diversity.paths)
        }
        Goal::Tree(_) => format!("A tree of {}, {cost}", counted(best.paths.len(), "path")),
        Goal::Paths(_) if sets.len() > 1 => format!("{} paths, from {cost}", sets.len()),
        Goal::Paths(_) => {
            let domains = words::path_domains(report.network, best, &best.paths[0]);
            let through = match domains.len() {
                ..=6 => words::sequence_words(report.network, &domains),
                many => counted(many, "domain"),
            };
            format!("A path of {cost} and {}, through {through}", counted(best.rank().1, "hop"))
        }
    };
    if report.outcome.exact { found } else { format!("{found} (a better one may exist)") }
}

/// The result, and what it took.
pub fn summary(report: &Report) -> String {
    let stats = &report.outcome.stats;
    let note = report.domains_ignored().map(|note| format!(" {note}.")).unwrap_or_default();
    format!("{}. {} in {}.{note}", result(report), counted(stats.messages, "message"), stats.time)
}

pub fn network_title(network: &Network) -> &str {
    network.name.as_deref().unwrap_or("Topology")
}

pub fn network_summary(network: &Network) -> String {
    let (domains, nodes) = (network.domains.len(), network.nodes.len());
    let counts = [(domains, "domain"), (nodes, "node"), (network.whole_link_count(), "link")];
    words::listed(counts.map(|(count, noun)| counted(count, noun)), "and") + "."
}

/// What to say when a run has more requests than get a picture.
pub fn requests_left_out(count: usize) -> Option<String> {
    (count > MOST_REQUESTS)
        .then(|| format!("The first {MOST_REQUESTS} of {count} requests are drawn."))
}
