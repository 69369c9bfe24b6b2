//! `pcepath whatif`: fails each link, node or SRLG in turn, and asks again.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use clap::Args;

use super::flag_values::keyword;
use super::job::{Job, JobFlags, Pending, Procedures, Ready};
use super::printer::{Printer, Printout};
use super::{Exit, Streams, parallel};
use crate::input::parse_whole;
use crate::model::*;
use crate::report::study::{Element, ElementKind, Failure, Impact, Study};
use crate::report::text::{Page, Rows};
use crate::report::{Report, Status, words};
use crate::sim::Detail;

const EXAMPLES: &str = "\
Examples:
  Fail each link in turn, against the topology's own requests:
    pcepath whatif example:mesh
  Each node and each SRLG, against a batch:
    pcepath whatif --fail node,srlg --requests lsps.csv net.yaml
  Two named failures, one at a time:
    pcepath whatif --fail-link peering-1 --fail-node B net.yaml

Exit codes: 0 every request survives every failure, 1 one has no path, 2 bad usage or input, 3 a PCErr.";

choice! {
    Format { Text = "text", Json = "json", Csv = "csv" }
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct WhatIfArgs {
    /// Fail every element of these kinds in turn [default: link, unless elements are named]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = keyword::<ElementKind>())]
    fail: Vec<ElementKind>,
    /// Fail this link
    #[arg(long, alias = "fail-links", value_name = "LINK")]
    fail_link: Vec<String>,
    /// Fail this node
    #[arg(long, alias = "fail-nodes", value_name = "NODE")]
    fail_node: Vec<String>,
    /// Fail this shared risk link group
    #[arg(long, alias = "fail-srlgs", value_name = "SRLG", value_delimiter = ',')]
    #[arg(value_parser = parse_whole::<u32>)]
    fail_srlg: Vec<u32>,
    /// The procedure [default: drpc, or brpc for a request that only it can serve]
    #[arg(long, value_name = "NAME", value_parser = keyword::<Procedure>())]
    algo: Option<Procedure>,
    /// The form of the results; json has a line for each failure that does harm
    #[arg(long, value_parser = keyword::<Format>(), default_value = "text")]
    format: Format,
    /// Print every failure and request in text
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    job: JobFlags,
}

/// A request that has a path before anything fails.
struct Baseline {
    request: Request,
    cost: Cost,
    /// The elements under study that its answer uses. No other failure can harm it.
    uses: BTreeSet<Element>,
}

/// The failures to study.
struct Scope {
    kinds: Vec<ElementKind>,
    named: BTreeSet<Element>,
    /// Every SRLG, with the confidential domain that holds all its links, if one does.
    srlgs: BTreeMap<Srlg, Option<DomainId>>,
}

pub fn run(args: &WhatIfArgs, streams: &mut Streams) -> Result<Exit> {
    if args.full && args.format != Format::Text {
        bail!("--full applies only to --format text; other formats leave nothing out");
    }
    let job = Job::load(&args.job, Procedures::one(args.algo), streams)?;
    let network = job.network();
    let scope = Scope::new(args, &job)?;
    let queue = job.queue(&args.job, streams.stdin, streams.stderr_is_terminal)?;
    let mut printer = Printer::new(streams.stdout, streams.stderr, "");
    let show_progress = |printer: &mut Printer, length| {
        if streams.stderr_is_terminal {
            printer.show_progress(length, streams.stdout_is_terminal);
        }
    };

    show_progress(&mut printer, queue.length);
    let mut baselines = Vec::new();
    let work = |pending, (printout, found): &mut (Printout, Vec<_>)| {
        found.extend(baseline(&job, &scope, &pending, printout));
    };
    parallel::in_order(queue.threads, queue.take, work, |(printout, found)| {
        baselines.extend(found);
        Ok(printer.print(&printout)?)
    })?;

    let reruns = baselines
        .iter()
        .enumerate()
        .flat_map(|(index, baseline)| baseline.uses.iter().map(move |&element| (index, element)));
    let count = reruns.clone().count();
    show_progress(&mut printer, Some(count as u64));
    let mut harm: BTreeMap<_, _> =
        scope.named.iter().map(|&element| (element, Vec::new())).collect();
    let work = |(index, element), (printout, found): &mut (Printout, Vec<_>)| {
        let impact = impact(&job, index, &baselines[index], element);
        printout.steps += 1;
        printout.count(impact.as_ref().map_or(Status::Ok, Impact::status));
        found.extend(impact.map(|impact| (element, impact)));
    };
    parallel::in_order(
        args.job.threads(count),
        parallel::chunks_of(reruns),
        work,
        |(printout, found)| {
            for (element, impact) in found {
                harm.entry(element).or_default().push(impact);
            }
            Ok(printer.print(&printout)?)
        },
    )?;
    let exit = printer.finish();

    // `flat` sees everything, and with --expand-keys so does the PCC.
    let sees_all = args.algo == Some(Procedure::Flat) || job.settings.expand_keys;
    let failures = harm.into_iter().map(|(element, impacts)| {
        let is_end_point =
            |impact: &Impact| without(&baselines[impact.request].request, element).is_none();
        let is_known =
            sees_all || scope.named.contains(&element) || impacts.iter().any(is_end_point);
        Failure { element, hidden_in: scope.hider(network, element).filter(|_| !is_known), impacts }
    });
    let failures = failures.collect();
    let requests: Vec<_> = baselines.into_iter().map(|baseline| baseline.request).collect();
    let study = Study::new(network, &requests, failures, scope.size(network));
    let mut out = Vec::new();
    match args.format {
        Format::Text => {
            let look = args.job.look(network, streams.stdout_is_terminal);
            let rows = if args.full { Rows::All } else { Rows::Abridged };
            study.write_text(rows, &mut Page::new(&look, &mut out));
        }
        Format::Json => study.write_json(&mut out),
        Format::Csv => study.write_csv(&mut out),
    }
    streams.stdout.write_all(&out)?;
    job.finish().map(|()| exit)
}

impl Scope {
    fn new(args: &WhatIfArgs, job: &Job) -> Result<Self> {
        let network = job.network();
        let mut srlgs = BTreeMap::new();
        for link in &network.links {
            let hider = link.domain.filter(|&domain| network.is_confidential(domain));
            for &srlg in std::iter::once(&link.forward).chain(&link.reverse).flat_map(Te::srlgs) {
                let known: &mut Option<_> = srlgs.entry(srlg).or_insert(hider);
                *known = known.filter(|_| hider.is_some());
            }
        }
        let mut named = BTreeSet::new();
        for text in &args.fail_link {
            named.insert(Element::Link(job.names.link(network, text).context("--fail-link")?));
        }
        for text in &args.fail_node {
            named.insert(Element::Node(job.names.node(network, text).context("--fail-node")?));
        }
        for &number in &args.fail_srlg {
            if !srlgs.contains_key(&Srlg(number)) {
                bail!("--fail-srlg: no link is in SRLG {number}");
            }
            named.insert(Element::Srlg(Srlg(number)));
        }
        let by_default = args.fail.is_empty() && named.is_empty();
        let kinds = if by_default { vec![ElementKind::Link] } else { args.fail.clone() };
        Ok(Self { kinds, named, srlgs })
    }

    fn holds(&self, element: &Element) -> bool {
        self.kinds.contains(&element.kind()) || self.named.contains(element)
    }

    fn size(&self, network: &Network) -> usize {
        let count = |&kind| match kind {
            _ if !self.kinds.contains(&kind) => {
                self.named.iter().filter(|each| each.kind() == kind).count()
            }
            ElementKind::Link => network.links.len(),
            ElementKind::Node => network.nodes.len(),
            ElementKind::Srlg => self.srlgs.len(),
        };
        ElementKind::ALL.iter().map(count).sum()
    }

    /// The confidential domain whose inside `element` belongs to.
    fn hider(&self, network: &Network, element: Element) -> Option<DomainId> {
        let domain = match element {
            Element::Link(link) => network.link(link).domain,
            Element::Srlg(srlg) => self.srlgs[&srlg],
            Element::Node(node) => {
                let leads_out =
                    |link: &Link| link.domain.is_none() && [link.from, link.to].contains(&node);
                match network.node(node).domains[..] {
                    [only]
                        if network.is_confidential(only)
                            && !network.links.iter().any(leads_out) =>
                    {
                        Some(only)
                    }
                    _ => None,
                }
            }
        };
        domain.filter(|&domain| network.is_confidential(domain))
    }
}

/// `None`, with a remark, for a request that has no path to lose.
fn baseline(
    job: &Job,
    scope: &Scope,
    pending: &Pending,
    printout: &mut Printout,
) -> Option<Baseline> {
    printout.steps += 1;
    let detail = Detail { occupancy: true, ..Detail::default() };
    let answered = job.read(pending).and_then(|ready| Ok((job.run(&ready, detail)?, ready)));
    let (outcome, Ready { request, .. }) =
        answered.map_err(|invalid| printout.complain(&invalid)).ok()?;
    let (network, report) = (job.network(), job.report(&request, &outcome));
    printout.count(report.status());
    if let Some(failure) = report.failure() {
        let title = words::request_title(network, &request);
        printout.aside(&format!("{title}: no path even before a failure: {failure}"));
    }
    let cost = measure(&report)?;
    let mut uses: BTreeSet<_> =
        report.offered_paths().map(|(_, path)| Element::Node(path.start)).collect();
    for &arc in &outcome.occupied {
        uses.extend([Element::Link(arc.link()), Element::Node(network.ends(arc).1)]);
        let back = request.filter.bidirectional.then(|| arc.reversed());
        for te in std::iter::once(arc).chain(back).filter_map(|arc| network.te(arc)) {
            uses.extend(te.srlgs().iter().copied().map(Element::Srlg));
        }
    }
    uses.retain(|element| scope.holds(element));
    Some(Baseline { request, cost, uses })
}

/// What the request minimises, which no failure can lower.
fn measure(report: &Report) -> Option<Cost> {
    match report.request.goal {
        Goal::Tree(Objective::Spt) => {
            report.offered_paths().map(|(_, path)| path.total.cost).reduce(Cost::saturating_add)
        }
        _ => report.cost(),
    }
}

/// `None` if the request does as well without `element`.
fn impact(job: &Job, index: usize, baseline: &Baseline, element: Element) -> Option<Impact> {
    let harmed =
        |after, exact| Some(Impact { request: index, before: baseline.cost, after, exact });
    let Some(request) = without(&baseline.request, element) else {
        return harmed(Err((Status::NoPath, "it is an end point or a via node".into())), true);
    };
    let procedure = job.procedure(&baseline.request);
    let outcome = match job.simulator.run(&request, procedure, &job.settings, Detail::default()) {
        Ok(outcome) => outcome,
        Err(refusal) => return harmed(Err((Status::Invalid, refusal.0)), false),
    };
    let report = job.report(&request, &outcome);
    match measure(&report) {
        Some(cost) if cost <= baseline.cost => None,
        Some(cost) => harmed(Ok(cost), outcome.exact),
        None => harmed(Err((report.status(), report.failure()?)), outcome.exact),
    }
}

/// `request` kept off `element`; `None` if it cannot do without that node.
fn without(request: &Request, element: Element) -> Option<Request> {
    fn add<T: Ord>(sorted: &mut Vec<T>, item: T) {
        if let Err(position) = sorted.binary_search(&item) {
            sorted.insert(position, item);
        }
    }
    let mut rerouted = request.clone();
    match element {
        Element::Link(link) => add(&mut rerouted.filter.exclude_links, link),
        Element::Srlg(srlg) => add(&mut rerouted.filter.exclude_srlgs, srlg),
        Element::Node(node) => {
            add(&mut rerouted.filter.exclude_nodes, node);
            let can_spare = |ends: &[Endpoint], any_will_do: bool| {
                let mut others = ends.iter().map(|end| end.node != node);
                if any_will_do { others.any(|other| other) } else { others.all(|other| other) }
            };
            let is_tree = matches!(request.goal, Goal::Tree(_));
            let needs = [
                (&request.sources, true),
                (&request.destinations, !is_tree),
                (&request.via, false),
            ];
            if !needs.into_iter().all(|(ends, any_will_do)| can_spare(ends, any_will_do)) {
                return None;
            }
        }
    }
    Some(rerouted)
}
