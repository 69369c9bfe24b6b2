//! What the PCC received: its paths hop by hop, or why it has none.

use super::Column::{Left, Right};
use super::*;
use crate::pce::{Note, TreeKind};
use crate::pcep::NoPath;
use crate::sim::Answer;

pub fn write(report: &Report, hop_by_hop: bool, page: &mut Page) {
    let (network, request, outcome) = (report.network, report.request, report.outcome);
    let procedure = words::procedure_name(outcome.procedure);
    page.line(Tone::Heading, &format!("{} by {procedure}", request_title(network, request)));
    write_constraints(network, request, page);
    if !outcome.procedure.follows_sequence() {
        let unused = if request.sequence.is_some() { ", whatever `domains` says" } else { "" };
        page.detail(
            Tone::Faint,
            &format!("{procedure} needs no sequence: it searches every domain{unused}"),
        );
    }
    match &outcome.answer {
        Answer::Paths(offers) => write_offers(report, offers, hop_by_hop, page),
        Answer::NoPath(no_path) => write_no_path(report, *no_path, page),
        Answer::Error(_) => {
            page.blank();
            page.line(Tone::Bad, &report.failure().unwrap_or_default());
        }
    }
    if let Some(structure) = outcome.structure {
        page.detail(Tone::Plain, &format!("Data structure applied: {structure}"));
    }
    if let Some(reason) = inexact_reason(report) {
        page.blank();
        page.line(Tone::Warning, &format!("Not exact: {reason}."));
    }
}

fn write_offers(report: &Report, offers: &[Offer], hop_by_hop: bool, page: &mut Page) {
    let (network, goal) = (report.network, report.request.goal);
    let count = report.offered_paths().count();
    let total = report.cost().unwrap_or_default();
    let overview = match goal {
        Goal::BEST_PATH => None,
        Goal::Paths(Count::EqualCost) => {
            Some(format!("{} of cost {total}", words::counted(count, "path")))
        }
        Goal::Paths(Count::Cheapest(k)) if offers.len() < k as usize => {
            Some(format!("{} of the {k} asked for", words::counted(count, "path")))
        }
        Goal::Paths(Count::Cheapest(_)) => Some(format!("{count} paths, cheapest first")),
        Goal::Pair(_) => Some(format!("Pair: total cost {total}")),
        Goal::Tree(_) => Some(format!("Tree: cost {total}, each link counted once")),
    };
    if let Some(overview) = overview {
        page.blank();
        page.line(Tone::Good, &overview);
    }
    for (index, (offer, path)) in report.offered_paths().enumerate() {
        let title = match goal {
            Goal::BEST_PATH => "Path".into(),
            Goal::Tree(_) => format!("Path to {}", network.node(path.end()).name),
            Goal::Paths(_) | Goal::Pair(_) => format!("Path {}", index + 1),
        };
        let domains = words::path_domains(network, offer, path);
        let Metrics { cost, hops, delay } = path.total;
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
            write_hops(network, path, &domains, page);
        }
    }
}

fn write_hops(network: &Network, path: &Path, crossed: &[DomainId], page: &mut Page) {
    let mut table = Table::new([
        Right("Hop"),
        Left("Node"),
        Left("Domain"),
        Left("Address"),
        Right("Cost"),
        Left("Over"),
    ]);
    let mut add = |node, address: std::net::Ipv4Addr, so_far: Metrics, over| {
        let node = network.node(node);
        let own = crossed.iter().enumerate().filter(|&(at, domain)| {
            node.domains.contains(domain) && !crossed[..at].contains(domain)
        });
        let domains: Vec<_> = own.map(|(_, &domain)| &*network.domain(domain).name).collect();
        let (hops, cost) = (so_far.hops.to_string(), so_far.cost.to_string());
        let name = node.name.to_string();
        table.row(Tone::Plain, [hops, name, domains.join(", "), address.to_string(), cost, over]);
    };
    let mut so_far = Metrics::default();
    add(path.start, network.node(path.start).router_id, so_far, String::new());
    for (count, hop) in (1..).zip(&path.hops) {
        so_far = so_far + hop.metrics;
        let over = match hop.over {
            Over::Link(arc) => own_name(network, arc).unwrap_or_default(),
            Over::Loose(_) => "loose hop".into(),
            Over::Key(hidden) => {
                format!("path key {} of {}", hidden.key, words::hider(network, hidden).name)
            }
        };
        add(hop.node, network.hop_address(hop, count == path.hops.len()), so_far, over);
    }
    page.table(&table);
}

fn write_no_path(report: &Report, no_path: NoPath, page: &mut Page) {
    page.blank();
    let explained =
        report.outcome.explanation.as_ref().map(|why| words::explanation_words(report, why));
    match explained {
        Some((lead, obstacles)) if obstacles.len() > 1 => {
            page.line(Tone::Bad, &format!("No path: {lead}:"));
            for obstacle in obstacles {
                page.detail(Tone::Plain, &format!("- {obstacle}"));
            }
        }
        _ => page.line(Tone::Bad, &format!("No path: {}", words::no_path_reason(report, no_path))),
    }
    if let Some(flag) = no_path.flag(report.outcome.procedure) {
        page.detail(Tone::Plain, &format!("NO-PATH flag: {flag}"));
    }
}

/// Why a better answer may exist, as far as the outcome shows.
fn inexact_reason(report: &Report) -> Option<String> {
    let (network, request, outcome) = (report.network, report.request, report.outcome);
    let says_so_already = matches!(
        outcome.answer,
        Answer::Error(_) | Answer::NoPath(NoPath::GaveUp(_) | NoPath::Unavailable { .. })
    );
    if outcome.exact || says_so_already {
        return None;
    }
    if outcome.procedure == Procedure::PerDomain {
        return Some("each domain picks its own exit, blind to the domains beyond".into());
    }
    let needed = match request.goal {
        Goal::BEST_PATH if request.bounds.trade_off() => Some(DataStructure::PARETO_VSPT),
        Goal::BEST_PATH | Goal::Pair(_) | Goal::Tree(_) => None,
        Goal::Paths(_) => Some(DataStructure::EXTENDED_VSPT),
    };
    let shortfall = outcome.notes.iter().find_map(|noted| {
        let (Note::Tree(tree), pce) = (&noted.note, network.speaker_name(noted.pce)) else {
            return None;
        };
        if tree.kind == TreeKind::Exits {
            let domain = &network.domain(tree.domain).name;
            return Some(format!("{domain} picks its own exit, blind to the domains beyond"));
        }
        let is_vspt = matches!(tree.kind, TreeKind::Forward | TreeKind::Backward);
        let needed = needed.filter(|&needed| is_vspt && needed != tree.structure)?;
        Some(format!("{pce} applied {}, which can drop paths that {needed} keeps", tree.structure))
    });
    Some(shortfall.unwrap_or_else(|| {
        if outcome.stats.sequences >= report.settings.max_sequences {
            "the search stopped at the limit on domain sequences; raise --max-sequences".into()
        } else if request.goal == Goal::Tree(Objective::Mct) && request.destinations.len() > 8 {
            "a minimum-cost tree is exact only up to 8 leaves".into()
        } else {
            "a PCE kept fewer paths than the request needs, by its data structure or policy, or \
             at the limit that --work-limit raises"
                .into()
        }
    }))
}
