//! What the PCC received: its paths hop by hop, or why it has none.

use super::Column::{Left, Right};
use super::{Page, Table, Tone, labels, own_name, write_constraints};
use crate::model::{
    Count, DomainId, Goal, Metric, Metrics, Micros, Over, Path, PathSet, Procedure,
};
use crate::pcep::NoPath;
use crate::report::{Report, words};
use crate::sim::Answer;

pub fn write(report: &Report, hop_by_hop: bool, page: &mut Page) {
    let (network, request, outcome) = (report.network, report.request, report.outcome);
    let procedure = words::procedure_name(outcome.procedure);
    page.line(Tone::Heading, &format!("{} by {procedure}", words::request_title(network, request)));
    write_constraints(network, request, page);
    if !outcome.procedure.follows_sequence() {
        let unused = if request.sequence.is_some() { ", whatever `domains` says" } else { "" };
        page.detail(
            Tone::Faint,
            &format!("{procedure} needs no sequence: it searches every domain{unused}"),
        );
    }
    if outcome.procedure == Procedure::Flat && request.structure.is_some() {
        page.detail(Tone::Faint, "`ds` has no effect here: flat is one PCE, and sends no tree");
    }
    match &outcome.answer {
        Answer::Paths(sets) => write_paths(report, sets, hop_by_hop, page),
        Answer::NoPath(no_path) => write_no_path(report, *no_path, page),
        Answer::Error(_) => {
            page.blank();
            page.line(Tone::Bad, &report.failure().unwrap_or_default());
        }
    }
    if let Some(structure) = outcome.structure {
        page.detail(Tone::Plain, &format!("Data structure applied: {structure}"));
    }
    if let Some(reason) = report.why_inexact() {
        page.blank();
        let so = match report.path_sets() {
            _ if outcome.elsewhere.is_some() => "",
            [] => ", so a path may exist",
            _ => ", so a better answer may exist",
        };
        page.line(Tone::Warning, &format!("Not exact{so}: {reason}."));
    }
    if let Some(cheaper) = report.cheaper_words() {
        page.blank();
        page.line(Tone::Warning, &cheaper);
    }
}

fn write_paths(report: &Report, sets: &[PathSet], hop_by_hop: bool, page: &mut Page) {
    let (network, goal) = (report.network, report.request.goal);
    let count = report.answer_paths().count();
    let total = report.cost().unwrap_or_default();
    let overview = match goal {
        Goal::BEST_PATH => None,
        Goal::Paths(Count::EqualCost) => {
            Some(format!("{} of cost {total}", words::counted(count, "path")))
        }
        Goal::Paths(Count::Cheapest(k)) if sets.len() < k as usize => {
            Some(format!("{} of the {k} asked for", words::counted(count, "path")))
        }
        Goal::Paths(Count::Cheapest(_)) => Some(format!("{count} paths, cheapest first")),
        Goal::Diverse(_) if count == 2 => Some(format!("Pair: total cost {total}")),
        Goal::Diverse(_) => Some(format!("{count} disjoint paths: total cost {total}")),
        Goal::Tree(_) => Some(format!("Tree: cost {total}, each link counted once")),
    };
    if let Some(overview) = overview {
        page.blank();
        page.line(Tone::Good, &overview);
    }
    for (index, (set, path)) in report.answer_paths().enumerate() {
        let title = match goal {
            Goal::BEST_PATH => "Path".into(),
            Goal::Tree(_) => format!("Path to {}", network.node(path.end()).name),
            Goal::Paths(_) | Goal::Diverse(_) => format!("Path {}", index + 1),
        };
        let domains = words::path_domains(network, set, path);
        let Metrics { cost, hops, delay, .. } = path.total;
        let unit = if report.request.metric == Metric::Delay { " (us of delay)" } else { "" };
        let mut line = format!("{title}: cost {cost}{unit}, {}", words::counted(hops, "hop"));
        if delay > Micros::ZERO {
            line += &format!(", delay {delay}");
        }
        page.blank();
        page.line(
            Tone::Good,
            &format!("{line}, through {}", words::sequence_words(network, &domains)),
        );
        if hop_by_hop {
            write_hops(report, path, &domains, page);
        }
        if report.request.sr.is_some() {
            labels::write(network, path, hop_by_hop, page);
        }
    }
}

fn write_hops(report: &Report, path: &Path, crossed: &[DomainId], page: &mut Page) {
    let columns =
        [Right("Hop"), Left("Node"), Left("Domain"), Left("Address"), Right("Cost"), Left("Over")];
    let rows = hop_rows(report, path, crossed);
    let mut table = Table::new(columns);
    rows.iter().for_each(|cells| table.row(Tone::Plain, cells.clone()));
    if page.fits(&table) {
        return page.table(&table);
    }
    // Long names leave no room for a column of domains, so each is named where it begins.
    let mut table =
        Table::new([Right("Hop"), Left("Node"), Left("Address"), Right("Cost"), Left("")]);
    let mut current = String::new();
    for [hop, node, domain, address, cost, over] in rows {
        let entered = (domain != current).then(|| format!("in {domain}"));
        let over = (!over.is_empty()).then(|| format!("over {over}"));
        let remarks: Vec<_> = entered.into_iter().chain(over).collect();
        table.row(Tone::Plain, [hop, node, address, cost, remarks.join(", ")]);
        current = domain;
    }
    page.table(&table);
}

/// For each node: its hop, name, domains, address and running cost, and how it is reached.
fn hop_rows(report: &Report, path: &Path, crossed: &[DomainId]) -> Vec<[String; 6]> {
    let network = report.network;
    let row = |node, address: std::net::IpAddr, so_far: Metrics, over| {
        let node = network.node(node);
        let own = crossed.iter().enumerate().filter(|&(at, domain)| {
            node.domains.contains(domain) && !crossed[..at].contains(domain)
        });
        let domains: Vec<_> = own.map(|(_, &domain)| &*network.domain(domain).name).collect();
        let (hops, cost) = (so_far.hops.to_string(), so_far.cost.to_string());
        let mark = labels::mark(report.request.sr.is_some() && network.is_made_up(address));
        [hops, node.name.to_string(), domains.join(", "), format!("{address}{mark}"), cost, over]
    };
    let mut so_far = Metrics::default();
    let mut rows = vec![row(path.start, network.node(path.start).router_id, so_far, String::new())];
    for (index, hop) in path.hops.iter().enumerate() {
        so_far = so_far + hop.metrics;
        let over = match hop.over {
            Over::Link(arc) => own_name(network, arc).unwrap_or_default(),
            Over::Loose(_) => "loose hop".into(),
            Over::Key(hidden) => {
                format!("path key {} of {}", hidden.key, network.pce(hidden.pce).name)
            }
        };
        rows.push(row(hop.node, network.hop_address(&path.hops, index), so_far, over));
    }
    rows
}

fn write_no_path(report: &Report, no_path: NoPath, page: &mut Page) {
    page.blank();
    let explained =
        report.outcome.explanation.as_ref().map(|why| words::explanation_words(report, why));
    let mut opening = "No path:";
    if let Some(elsewhere) = report.elsewhere_words() {
        page.line(Tone::Bad, &format!("{opening} {elsewhere}"));
        opening = "In this search,";
    }
    match explained {
        Some((lead, obstacles)) if obstacles.len() > 1 => {
            page.line(Tone::Bad, &format!("{opening} {lead}:"));
            for obstacle in obstacles {
                page.detail(Tone::Plain, &format!("- {obstacle}"));
            }
        }
        _ => page.line(Tone::Bad, &format!("{opening} {}", words::cause_words(report, no_path))),
    }
    if let Some(flag) = no_path.flag(report.outcome.procedure) {
        page.detail(Tone::Plain, &format!("NO-PATH flag: {flag}"));
    }
}
