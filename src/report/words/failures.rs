//! Why a request has no path, or ended in an error.

use std::fmt::Display;

use super::{counted, listed, procedure_name, sequence_words};
use crate::model::{
    Advertise, Bandwidth, Bounds, ColorId, Constraint, Health, LinkId, Network, NodeId,
    PathElement, Rejection, Request, Speaker, SrRequest, UnfitFor,
};
use crate::pce::{ErrorKind, structure_needed};
use crate::pcep::{ErrorCode, Inexact, Limit, NoPath, StructureRequest};
use crate::report::Report;
use crate::report::text::direction;
use crate::sim::{CommonPart, Explanation, FullLink, Nearest, Obstacle, PcepError, Sharing, Site};

/// The whole reason in one line. An answer that lies elsewhere comes first.
pub fn no_path_reason(report: &Report, no_path: NoPath) -> String {
    match (report.elsewhere_words(), cause_words(report, no_path)) {
        (Some(elsewhere), cause) => format!("{elsewhere}; in this search, {cause}"),
        (None, cause) => cause,
    }
}

/// Where the search ended, and what blocks if that is known.
pub fn cause_words(report: &Report, no_path: NoPath) -> String {
    let full_link = full_link_words(report);
    let Some(explanation) = &report.outcome.explanation else {
        return full_link
            .unwrap_or_else(|| no_path_words(report, no_path) + left_out_words(report, no_path));
    };
    let (lead, obstacles) = explanation_words(report, explanation);
    let reason = match &obstacles[..] {
        [] => lead.into(),
        [only] => only.clone(),
        several => format!("{lead}: {}", several.join("; ")),
    };
    match full_link {
        Some(full) => format!("{reason}; {full}"),
        None => reason + left_out_words(report, no_path),
    }
}

/// `link A-C is full (1G left, A > C)`, if a full or small link is known to block the request.
pub fn full_link_words(report: &Report) -> Option<String> {
    let (network, FullLink { arc, unreserved }) = (report.network, report.outcome.full_link?);
    // What an LSP that is being reoptimized gives back may lie beyond an inferred capacity.
    let size = network.load(arc)?.capacity.max(unreserved);
    let (fault, amount) = match size < report.request.filter.bandwidth {
        true => ("too small", format!("{size} in all")),
        false => ("full", format!("{unreserved} left")),
    };
    Some(match network.hidden_in(arc) {
        Some(domain) => format!("a link inside {} is {fault}", network.domain(domain).name),
        None => {
            let (link, direction) = (network.link_name(arc.link()), direction(network, arc));
            format!("link {link} is {fault} ({amount}, {direction})")
        }
    })
}

/// What the NO-PATH itself says.
fn no_path_words(report: &Report, no_path: NoPath) -> String {
    let name = |domain| &report.network.domain(domain).name;
    match no_path {
        NoPath::Unsatisfied => "no path meets the constraints".into(),
        NoPath::Within(domain) => format!("no usable way leads through {}", name(domain)),
        NoPath::Between(from, to) => {
            format!("no usable way leads from {} into {}", name(from), name(to))
        }
        NoPath::CutOff(domain) => {
            format!("the end point in {} is cut off from that domain's boundary", name(domain))
        }
        NoPath::TooDeep(depth) => {
            let msd = report.network.sr_limits(report.request).and_then(|sr| sr.msd);
            let limit = msd.map(|msd| format!(", but the msd is {msd}")).unwrap_or_default();
            format!("each path found needs at least {}{limit}", counted(depth, "label"))
        }
        NoPath::NoLabels => "no path can be forced with the SIDs that the topology states, and a router is never sent made-up ones".into(),
        NoPath::NoSequence => "no sequence of domains has a path".into(),
        NoPath::GaveUp(Limit::Work) if report.outcome.elsewhere.is_some() => {
            format!("a PCE gave up at the work limit of {} steps", report.settings.work_limit)
        }
        NoPath::GaveUp(Limit::Sequences) if report.outcome.elsewhere.is_some() => {
            format!("the parent gave up after {}", counted(report.settings.max_sequences, "domain sequence"))
        }
        NoPath::GaveUp(Limit::Work) => format!(
            "gave up at the work limit of {} steps, so a path may exist; raise --work-limit",
            report.settings.work_limit
        ),
        NoPath::GaveUp(Limit::Sequences) => format!(
            "gave up after {}, so a path may exist; raise --max-sequences",
            counted(report.settings.max_sequences, "domain sequence")
        ),
        NoPath::CannotExpand(pce) => {
            format!("{} will not reveal the hops that it hid", report.network.speaker_name(pce))
        }
        NoPath::Unavailable { pce, timed_out: true } => {
            format!("{} stayed silent until the timeout", report.network.speaker_name(pce))
        }
        NoPath::Unavailable { pce, timed_out } => absence_words(report.network, pce, timed_out),
    }
}

/// Why a PCE that was needed did not take part.
pub(super) fn absence_words(network: &Network, pce: Speaker, timed_out: bool) -> String {
    let name = network.speaker_name(pce);
    let config = match pce {
        Speaker::Pce(pce) => network.pce(pce),
        Speaker::Parent | Speaker::Pcc | Speaker::Flat => &network.parent,
    };
    let mut policies =
        config.peer_structures.iter().map(|(_, it)| it).chain([&config.data_structures]);
    let repeats_ds_list = policies.any(|policy| policy.advertise == Advertise::Twice);
    match config.health {
        _ if timed_out => format!("{name} timed out"),
        Health::Down => format!("{name} is down"),
        Health::Up | Health::Silent if repeats_ds_list => {
            format!("no session with {name}: its Open was refused (error 1/1)")
        }
        Health::Up | Health::Silent => format!("no session with {name} came up"),
    }
}

/// Why a better answer may exist.
pub fn inexact_words(report: &Report, inexact: Inexact) -> String {
    match inexact {
        Inexact::PerDomain => "a domain picked its exit on its own".into(),
        Inexact::ManyLeaves => "a minimum-cost tree is exact only up to 8 leaves".into(),
        Inexact::Structure => match structure_needed(
            report.request.goal,
            Bounds {
                max_labels: report
                    .network
                    .sr_limits(report.request)
                    .and_then(SrRequest::max_labels),
                ..report.request.bounds
            },
            report.outcome.procedure,
        ) {
            Some(StructureRequest { structure: needed, .. }) => {
                format!("a PCE applied a data structure that keeps fewer paths than {needed}")
            }
            None => "a PCE applied a data structure that keeps too few paths".into(),
        },
        Inexact::NoIvspt => {
            "a PCE without IVSPT cannot say which inter-AS links work both ways".into()
        }
        Inexact::LowerMsd => "both paths were held to the lower `msd` of their two sources".into(),
        Inexact::MissingPce => "a PCE could not or would not take part".into(),
        Inexact::HiddenLoop => {
            "a path that enters a confidential domain twice was left out, since it may loop".into()
        }
        Inexact::Limit(Limit::Work) => "a search reached its work limit; raise --work-limit".into(),
        Inexact::Limit(Limit::Sequences) => {
            "not every domain sequence was tried; raise --max-sequences".into()
        }
    }
}

/// A lead-in, and then one clause for each obstacle.
pub fn explanation_words(
    report: &Report,
    explanation: &Explanation,
) -> (&'static str, Vec<String>) {
    let lead = match explanation {
        Explanation::NotConnected => not_connected(report),
        Explanation::NeedsReentry if report.outcome.elsewhere.is_some() => {
            "no sequence will do, as every path must enter a domain twice"
        }
        Explanation::NeedsReentry => {
            "every path must enter a domain twice, and none of those meets the request; --algo flat says why"
        }
        Explanation::ClosedBoundary => {
            "every path needs a boundary node that a domain lists in `exclude_boundary`"
        }
        Explanation::AnyOf(_) => "loosening any one of these would give a path",
        Explanation::AllOf(_) => "all of these must be loosened to give a path",
    };
    (lead, obstacles(explanation).iter().map(|obstacle| obstacle_words(report, obstacle)).collect())
}

/// Why some links of the network are not for this request, if some are not.
fn unfitness(report: &Report) -> Option<UnfitFor> {
    let Report { network, request, .. } = report;
    report.outcome.observer.addresses.has_unfit_links.then_some(())?;
    let barred: Vec<_> = UnfitFor::colors_barred(request.sr.is_some(), request.metric).collect();
    let mut unfit = network.arcs().flatten().flat_map(|arc| network.unfitness(arc));
    unfit.find(|it| barred.contains(&it.color()))
}

/// What to add to a reason that does not say by itself that some links were left out.
fn left_out_words(report: &Report, no_path: NoPath) -> &'static str {
    let is_about_links =
        !matches!(no_path, NoPath::TooDeep(_) | NoPath::GaveUp(_) | NoPath::Unavailable { .. });
    let says_so = matches!(report.outcome.explanation, Some(Explanation::NotConnected));
    match (is_about_links && !says_so).then(|| unfitness(report)).flatten() {
        None => "",
        Some(UnfitFor::Signalling) => "; links with `te_link: false` were left out",
        Some(UnfitFor::Labels) => "; routers with `sr: false` were left out",
        Some(UnfitFor::Igp) => "; links with `igp_metric: none` were left out",
    }
}

/// It names the key that keeps this request off some links, if there is one.
fn not_connected(report: &Report) -> &'static str {
    match unfitness(report) {
        None => "the end points are not connected, whatever the constraints",
        Some(UnfitFor::Signalling) => {
            "no TE links connect the end points; only --sr can use a link with `te_link: false`"
        }
        Some(UnfitFor::Labels) => {
            "no routers that carry labels connect the end points; some have `sr: false`"
        }
        Some(UnfitFor::Igp) => {
            "the IGP does not connect the end points; some links have `igp_metric: none`"
        }
    }
}

pub fn obstacles(explanation: &Explanation) -> &[Obstacle] {
    match explanation {
        Explanation::NotConnected | Explanation::NeedsReentry | Explanation::ClosedBoundary => &[],
        Explanation::AnyOf(obstacles) | Explanation::AllOf(obstacles) => obstacles,
    }
}

/// `bandwidth 2G blocks between AS1 and AS2 (1G would do)`.
fn obstacle_words(report: &Report, obstacle: &Obstacle) -> String {
    let network = report.network;
    let name = |domain| &network.domain(domain).name;
    let asked = constraint_words(network, report.request, obstacle.constraint);
    let mut words = asked.unwrap_or_else(|| obstacle.constraint.to_string()) + " blocks";
    match obstacle.site {
        Some(Site::Domain(domain)) => words += &format!(" in {}", name(domain)),
        Some(Site::Boundary(from, to)) => {
            words += &format!(" between {} and {}", name(from), name(to));
        }
        None => words += " the way",
    }
    if let Some(nearest) = &obstacle.nearest {
        words += &format!(" ({} would do)", nearest_words(network, nearest));
    }
    if let Some(sharing) = &obstacle.sharing {
        words += &format!(": {}", sharing_words(network, sharing));
    }
    words
}

fn sharing_words(network: &Network, sharing: &Sharing) -> String {
    let part = |part: &CommonPart| match *part {
        CommonPart::Named(PathElement::Node(node)) => format!("node {}", network.node(node).name),
        CommonPart::Named(PathElement::Link(link)) => format!("link {}", network.link_name(link)),
        CommonPart::Named(PathElement::Srlg(srlg)) => format!("SRLG {}", srlg.0),
        CommonPart::Domain(domain) => format!("domain {}", network.domain(domain).name),
        CommonPart::Inside(domain) => format!("something inside {}", network.domain(domain).name),
    };
    let parts = listed(sharing.parts.iter().map(part), "and");
    match sharing.is_unavoidable {
        true => format!("the paths would have to share {parts}"),
        false => format!("the paths would have to share something, such as {parts}"),
    }
}

/// The value as a request would state it.
pub fn nearest_words(network: &Network, nearest: &Nearest) -> String {
    match nearest {
        Nearest::Bandwidth(bandwidth) => bandwidth.to_string(),
        Nearest::Cost(cost) => cost.to_string(),
        Nearest::Hops(count) | Nearest::Labels(count) => count.to_string(),
        Nearest::Delay(delay) => delay.to_string(),
        Nearest::Diversity(diversity) => diversity.to_string(),
        Nearest::Sequence(sequence) => sequence_words(network, sequence),
    }
}

/// One constraint with its value, such as `max_hops 3`; `None` if the request does not set it.
pub fn constraint_words(
    network: &Network,
    request: &Request,
    constraint: Constraint,
) -> Option<String> {
    fn all(items: impl Iterator<Item = impl Display>) -> Option<String> {
        Some(listed(items, "and")).filter(|list| !list.is_empty())
    }
    let (filter, bounds) = (&request.filter, &request.bounds);
    let colors = |colors: &[ColorId]| {
        let name = |color: &ColorId| network.colors.get(color.index()).map(String::as_str);
        all(colors.iter().map(|color| name(color).unwrap_or("(a colour that no link has)")))
    };
    // What a request excludes may lie inside a confidential domain, whose names no report repeats.
    let count_if_secret =
        |secret: bool, count: usize, noun| secret.then(|| format!("({})", counted(count, noun)));
    let secret_node = |node: NodeId| {
        network.node(node).domains.iter().any(|&domain| network.is_confidential(domain))
    };
    let secret_link = |link: LinkId| {
        network.link(link).domain.is_some_and(|domain| network.is_confidential(domain))
    };
    let nodes = |nodes: &[NodeId]| {
        count_if_secret(nodes.iter().any(|&node| secret_node(node)), nodes.len(), "node")
            .or_else(|| all(nodes.iter().map(|&node| &network.node(node).name)))
    };
    let links = |links: Vec<LinkId>| {
        count_if_secret(links.iter().any(|&link| secret_link(link)), links.len(), "link")
            .or_else(|| all(links.iter().map(|&link| network.link_name(link))))
    };
    let value = match constraint {
        Constraint::Bandwidth => {
            (filter.bandwidth > Bandwidth::ZERO).then(|| filter.bandwidth.to_string())
        }
        Constraint::IncludeAny => colors(&filter.rules.include_any),
        Constraint::IncludeAll => colors(&filter.rules.include_all),
        Constraint::ExcludeAny => colors(&filter.rules.exclude_any),
        Constraint::ExcludeNodes => nodes(&filter.exclude_nodes),
        Constraint::ExcludeLinks => {
            let excluded = filter.exclude_links.iter().copied();
            links(excluded.filter(|&link| network.first_of_whole_link(link) == link).collect())
        }
        Constraint::ExcludeSrlgs => all(filter.exclude_srlgs.iter().map(|srlg| srlg.0)),
        Constraint::ExcludeDomains => {
            all(filter.exclude_domains.iter().map(|&domain| &network.domain(domain).name))
        }
        Constraint::Bidirectional => return filter.bidirectional.then(|| constraint.to_string()),
        Constraint::Via => nodes(&request.via.iter().map(|via| via.node).collect::<Vec<_>>()),
        Constraint::MaxCost => bounds.max_cost.map(|max| max.to_string()),
        Constraint::MaxHops => bounds.max_hops.map(|max| max.to_string()),
        Constraint::MaxDelay => bounds.max_delay.map(|max| max.to_string()),
        Constraint::Diverse => match (request.diversity()?, &filter.diverse_from) {
            (diversity, Some(path)) => links(path.arcs.iter().map(|arc| arc.link()).collect())
                .map(|links| format!("{diversity} from {links}")),
            (diversity, None) if diversity.paths == 2 => Some(diversity.to_string()),
            (diversity, None) => Some(format!("{diversity} with k {}", diversity.paths)),
        },
        Constraint::Msd => network.sr_limits(request)?.msd.map(|msd| msd.to_string()),
        Constraint::Domains => request.sequence.as_ref().map(|all| sequence_words(network, all)),
    };
    value.map(|value| format!("{constraint} {value}"))
}

/// What a PCErr means, with the PCE that raised it as the subject.
pub fn error_words(network: &Network, error: PcepError) -> String {
    let what = match error.kind {
        ErrorKind::Other(ErrorCode::INVALID_OPEN) => {
            "refuses an Open that repeats the DS-List TLV".into()
        }
        ErrorKind::ProcedureUnrecognized(procedure) => {
            format!("does not recognize the {} procedure", procedure_name(procedure))
        }
        ErrorKind::ProcedureUnsupported(procedure) => {
            format!("does not support the {} procedure", procedure_name(procedure))
        }
        ErrorKind::PeerRefused(procedure) => {
            format!("refuses {} requests from this peer, by policy", procedure_name(procedure))
        }
        ErrorKind::NotAParent => "will not act as a parent PCE".into(),
        ErrorKind::Other(_) => "cannot act on a message".into(),
        ErrorKind::LooseHopsRefused => {
            "gives only loose hops, and the request leaves the O flag clear".into()
        }
        ErrorKind::MultipointNotAllowed => {
            "is confidential, and will not disclose where a tree branches".into()
        }
        ErrorKind::ReentryNotAllowed => {
            "is confidential, so two visits to its domain cannot be checked for a loop".into()
        }
        ErrorKind::DsObjectUnrecognized => "does not recognize the DS object".into(),
        ErrorKind::DsObjectUnsupported => "does not support the DS object".into(),
        ErrorKind::StructureUnrecognized(structure) => {
            format!("does not recognize the data structure {structure}")
        }
        ErrorKind::StructureUnsupported(structure) => {
            format!("does not support the data structure {structure}")
        }
        ErrorKind::StructureNotAllowed(structure) => {
            format!("does not allow the data structure {structure}, by policy")
        }
        ErrorKind::DisclosureNotAllowed => {
            "will not say which data structure it applies, by policy".into()
        }
    };
    format!("{} {what}", network.speaker_name(error.pce))
}

/// Why a link was dropped, with the link as the subject left out.
pub fn rejection_words(rejection: Rejection) -> String {
    match rejection {
        Rejection::Bandwidth(Bandwidth::ZERO) => "has no bandwidth left".into(),
        Rejection::Bandwidth(available) => format!("has only {available} of bandwidth"),
        Rejection::Rule(Constraint::IncludeAny) => "has no colour of include_any".into(),
        Rejection::Rule(Constraint::IncludeAll) => "lacks a colour of include_all".into(),
        Rejection::Rule(Constraint::ExcludeAny) => "has a colour of exclude_any".into(),
        Rejection::Rule(rule) => format!("breaks {rule}"),
        Rejection::ExcludedLink => "is excluded".into(),
        Rejection::ExcludedSrlg => "is in an excluded SRLG".into(),
        Rejection::ExcludedNode => "ends at an excluded node".into(),
        Rejection::ExcludedDomain => "ends in an excluded domain".into(),
        Rejection::NoReverse => "has no usable reverse direction".into(),
    }
}
