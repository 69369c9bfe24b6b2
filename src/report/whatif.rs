//! What failures do to a set of requests.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::csv::Row;
use super::json::HintObject;
use super::link_loads::{LoadObject, NamedPeak};
use super::reservations::{LINKS_LISTED, loaded_direction, percent};
use super::text::Column::{Left, Right};
use super::text::{self, Page, Rows, Table, Tone};
use super::{Context, json, words};
use crate::model::{ArcId, Bandwidth, Choice, Cost, Endpoint, PathElement, Request};
use crate::study::rerouting::Peak;
use crate::study::reservations::Reservations;
use crate::study::whatif::{Effect, Failure, Findings, Harm, Impact, Loss};

const ABRIDGED_FAILURES: usize = 30;
const ABRIDGED_REQUESTS: usize = 8;

pub struct WhatIfReport<'a> {
    pub context: Context<'a>,
    pub findings: &'a Findings,
    /// How many of the topology's saved LSPs the study leaves out.
    pub unstudied: usize,
    /// What `--reserve` has placed; `None` without it.
    pub placed: Option<&'a Reservations>,
}

#[derive(Serialize)]
struct FailureObject<'a> {
    failure: &'static str,
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hidden_in: Option<&'a str>,
    lost: usize,
    lost_bandwidth: u64,
    unprotected: usize,
    dearer: usize,
    added_cost: u128,
    #[serde(skip_serializing_if = "Option::is_none")]
    moved: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fullest: Option<Vec<LoadObject<'a>>>,
    requests: Vec<ImpactObject<'a>>,
}

#[derive(Serialize)]
struct ImpactObject<'a> {
    request: Option<&'a str>,
    from: Vec<&'a str>,
    to: Vec<&'a str>,
    bandwidth: u64,
    status: &'static str,
    exact: bool,
    cost_before: Cost,
    cost_after: Option<Cost>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Vec<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    made_up_labels: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    elsewhere: Option<HintObject<'a>>,
}

impl<'a> WhatIfReport<'a> {
    fn request(&self, impact: &Impact) -> &'a Request {
        &self.findings.baselines[impact.request].request
    }

    /// Why the request loses its path or its protection, if it does.
    fn reason(&self, failure: &Failure, impact: &Impact) -> Option<String> {
        match &impact.effect {
            Effect::Moved { .. } => {
                self.request(impact).goal.diversity().map(|_| "all its paths are cut".to_owned())
            }
            Effect::Unprotected { is_new: true, .. } => {
                Some("all its paths are cut, and only one new one is found".to_owned())
            }
            Effect::Unprotected { paths, .. } => {
                let all = self.findings.baselines[impact.request].lsp.paths.len();
                Some(format!("{paths} of its {all} paths left"))
            }
            Effect::Lost(Loss::NodeRequired) => Some("it is an end point or a via node".to_owned()),
            Effect::Lost(Loss::Refused(refusal)) => Some(refusal.to_string()),
            Effect::Lost(Loss::Failed(outcome)) => {
                let request =
                    failure.outage.excluded_from(self.request(impact), self.context.network);
                self.context.report(&request, outcome).failure()
            }
        }
    }

    fn elsewhere(&self, impact: &Impact) -> Option<HintObject<'a>> {
        let Effect::Lost(Loss::Failed(outcome)) = &impact.effect else { return None };
        let hint = self.context.report(self.request(impact), outcome).elsewhere()?;
        Some(HintObject::new(self.context.network, &hint))
    }

    fn name(&self, failure: &Failure) -> Option<String> {
        let name = |element| match element {
            PathElement::Link(link) => self.context.network.link_name(link).into_owned(),
            PathElement::Node(node) => self.context.network.node(node).name.to_string(),
            PathElement::Srlg(srlg) => srlg.0.to_string(),
        };
        failure.hidden_in.is_none().then(|| match failure.outage.0[..] {
            [only] => name(only),
            ref all => {
                words::listed(all.iter().map(|&it| format!("{} {}", it.kind(), name(it))), "and")
            }
        })
    }

    /// `link A-B`, `node inside AS2`, or `link A-B and node C`.
    fn title(&self, failure: &Failure) -> String {
        let inside = || format!("inside {}", self.hidden_in(failure).unwrap_or_default());
        let name = self.name(failure).unwrap_or_else(inside);
        if failure.outage.0.len() == 1 { format!("{} {name}", kind(failure)) } else { name }
    }

    fn request_name(&self, impact: &Impact) -> String {
        let request = self.request(impact);
        request.name.clone().unwrap_or_else(|| words::end_points(self.context.network, request))
    }

    fn hidden_in(&self, failure: &Failure) -> Option<&'a str> {
        failure.hidden_in.map(|domain| &*self.context.network.domain(domain).name)
    }

    pub fn write_text(&self, rows: Rows, page: &mut Page) {
        let Findings { baselines, failures, studied } = self.findings;
        let count = |is_so: fn(&Failure) -> bool| failures.iter().filter(|it| is_so(it)).count();
        let harmful = count(|failure| failure.impacts.iter().any(Impact::is_harm));
        let avoidable = count(|failure| avoidable_impacts(failure).any(Impact::is_harm));
        let cutting = count(|failure| failure.harm(is_avoidable).lost > 0);
        let exposing = count(|failure| {
            let harm = failure.harm(is_avoidable);
            harm.lost == 0 && harm.unprotected > 0
        });
        let mut overview = format!(
            "{} against {}: {cutting} losing a path, {} adding cost, {} harmless",
            words::counted(*studied, "failure"),
            words::counted(baselines.len(), "request"),
            avoidable - cutting - exposing,
            studied - harmful,
        );
        if exposing > 0 {
            overview += &format!(", {exposing} leaving a request unprotected");
        }
        if harmful > avoidable {
            overview += &format!(", {} taking only a request's own node", harmful - avoidable);
        }
        page.line(Tone::Heading, &overview);
        let worst = failures.iter().min_by_key(|it| Reverse(it.harm(is_avoidable).lost_bandwidth));
        if let Some((failure, loss)) = worst.and_then(|it| Some((it, loss_words(it)?))) {
            page.line(Tone::Bad, &format!("Worst: {} {loss}", self.title(failure)));
        }
        if self.unstudied > 0 {
            let saved = words::counted(self.unstudied, "saved LSP");
            let why =
                if self.placed.is_some() { "without `paths`" } else { "for want of --reserve" };
            page.line(Tone::Warning, &format!("Not studied: {saved}, {why}"));
        }
        if let Some(all) = self.placed.filter(|all| all.count() > all.placed.requests) {
            let requests = words::counted(all.count() - all.placed.requests, "request");
            let wanted = all.blocked.bandwidth.saturating_add(all.given_up.bandwidth);
            page.line(
                Tone::Bad,
                &format!("Not placed even before a failure: {requests}, wanting {wanted}"),
            );
        }
        self.write_avoidable(rows, page);
        self.write_own_nodes(rows, page);
    }

    /// The harm that a better network would not suffer.
    fn write_avoidable(&self, rows: Rows, page: &mut Page) {
        // One that is harmless is listed only for having been named, or for moving a reservation.
        let is_listed = |failure: &&Failure| {
            failure.impacts.is_empty() || avoidable_impacts(failure).next().is_some()
        };
        let mut failures: Vec<_> = self.findings.failures.iter().filter(is_listed).collect();
        failures.sort_by_cached_key(|it| Reverse(it.severity(is_avoidable)));
        let shown = rows.limit(failures.len(), ABRIDGED_FAILURES);
        if shown == 0 {
            return;
        }
        page.blank();
        let mut table = Table::new([
            Left("Failure"),
            Left("Request"),
            Right("Before"),
            Right("After"),
            Left("Change"),
        ]);
        for failure in &failures[..shown] {
            for (tone, cells) in self.text_rows(failure, rows) {
                table.row(tone, cells);
            }
        }
        page.table(&table);
        text::write_left_out(failures.len() - shown, "failure", page);
    }

    fn write_own_nodes(&self, rows: Rows, page: &mut Page) {
        let takes_one = |failure: &&Failure| failure.impacts.iter().any(Impact::is_own_node);
        let failures: Vec<_> = self.findings.failures.iter().filter(takes_one).collect();
        let shown = rows.limit(failures.len(), ABRIDGED_FAILURES);
        if shown == 0 {
            return;
        }
        page.section("Lost with their own end point or via node");
        let mut table = Table::new([Left("Failure"), Left("Requests")]);
        for failure in &failures[..shown] {
            let lost: Vec<_> = failure.impacts.iter().filter(|it| it.is_own_node()).collect();
            let named = rows.limit(lost.len(), ABRIDGED_REQUESTS);
            let names = lost[..named].iter().map(|impact| self.request_name(impact));
            let more = (named < lost.len()).then(|| format!("{} more", lost.len() - named));
            table.row(Tone::Plain, [self.title(failure), words::listed(names.chain(more), "and")]);
        }
        page.table(&table);
        text::write_left_out(failures.len() - shown, "failure", page);
    }

    /// Each of `peaks` with the name of its failure.
    pub fn name_peaks(&self, peaks: &BTreeMap<ArcId, Peak>) -> BTreeMap<ArcId, NamedPeak> {
        let failures = self.findings.failures.iter();
        let by_outage: BTreeMap<_, _> = failures.map(|it| (&it.outage, it)).collect();
        let named = |Peak { load, outage }: &Peak| {
            let failure = self.title(by_outage.get(outage.as_ref()?)?);
            Some((load.arc, NamedPeak { reserved: load.reserved, failure }))
        };
        peaks.values().filter_map(named).collect()
    }

    /// The links that get fullest, each with the failure that fills it.
    pub fn write_peaks(&self, peaks: &[Peak], rows: Rows, page: &mut Page) {
        let (network, shown) = (self.context.network, rows.limit(peaks.len(), LINKS_LISTED));
        if shown == 0 {
            return;
        }
        page.blank();
        let columns = [
            Left("Fullest links"),
            Left("Link"),
            Right("Usual"),
            Right("Peak"),
            Left("On failure of"),
        ];
        let mut table = Table::new(columns);
        for Peak { load, outage } in &peaks[..shown] {
            let cause =
                self.findings.failures.iter().find(|it| Some(&it.outage) == outage.as_ref());
            let cells = [
                loaded_direction(network, load.arc),
                text::own_name(network, load.arc).unwrap_or_default(),
                network.load(load.arc).map(percent).unwrap_or_default(),
                percent(*load),
                cause.map(|failure| self.title(failure)).unwrap_or_default(),
            ];
            table.row(
                if load.reserved == load.capacity { Tone::Warning } else { Tone::Plain },
                cells,
            );
        }
        page.table(&table);
        text::write_left_out(peaks.len() - shown, "link", page);
    }

    fn text_rows(&self, failure: &Failure, rows: Rows) -> Vec<(Tone, [String; 5])> {
        let remark = |tone, text: String| {
            (tone, [String::new(), text, String::new(), String::new(), String::new()])
        };
        let impacts: Vec<_> = avoidable_impacts(failure).collect();
        let shown = rows.limit(impacts.len(), ABRIDGED_REQUESTS);
        let mut lines = Vec::from_iter(loss_words(failure).map(|loss| remark(Tone::Bad, loss)));
        lines.extend(impacts[..shown].iter().map(|impact| self.text_row(failure, impact)));
        match impacts.len() - shown {
            0 if shown == 0 && self.unstudied > 0 => {
                lines.push(remark(Tone::Warning, "harms none that was studied".into()))
            }
            0 if shown == 0 => lines.push(remark(Tone::Good, "none is harmed".into())),
            0 => {}
            more => lines.push(remark(Tone::Faint, format!("and {more} more"))),
        }
        lines[0].1[0] = self.title(failure);
        lines
    }

    fn text_row(&self, failure: &Failure, impact: &Impact) -> (Tone, [String; 5]) {
        let name = self.request_name(impact);
        let reason = self.reason(failure, impact).unwrap_or_default();
        let (tone, after, change) = match impact.effect {
            Effect::Moved { cost, .. } => {
                let mut change = format!("{:+}", i128::from(cost) - i128::from(impact.before));
                for (index, sid) in impact.labels().iter().enumerate() {
                    let (lead, mark) =
                        (if index == 0 { ", by" } else { "" }, text::mark(sid.is_made_up));
                    change += &format!("{lead} {}{mark}", sid.label.0);
                }
                match reason.is_empty() {
                    true => (Tone::Plain, cost.to_string(), change),
                    false => (Tone::Warning, cost.to_string(), format!("{change}: {reason}")),
                }
            }
            Effect::Unprotected { cost, .. } => {
                (Tone::Warning, cost.to_string(), format!("unprotected: {reason}"))
            }
            Effect::Lost(_) => (Tone::Bad, impact.status().to_string(), format!("lost: {reason}")),
        };
        let change = if impact.exact { change } else { format!("{change}, not exact") };
        (tone, [String::new(), name, impact.before.to_string(), after, change])
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        let names = |ends: &[Endpoint]| {
            ends.iter().map(|end| &*self.context.network.node(end.node).name).collect()
        };
        for failure in &self.findings.failures {
            let requests = failure.impacts.iter().map(|impact| {
                let request = self.request(impact);
                ImpactObject {
                    request: request.name.as_deref(),
                    from: names(&request.sources),
                    to: names(&request.destinations),
                    bandwidth: impact.bandwidth.0,
                    status: status(impact),
                    exact: impact.exact,
                    cost_before: impact.before,
                    cost_after: impact.after(),
                    labels: impact.labels().iter().map(|sid| sid.label.0).collect(),
                    made_up_labels: Vec::from_iter(
                        impact.labels().iter().filter(|sid| sid.is_made_up).map(|sid| sid.label.0),
                    ),
                    reason: self.reason(failure, impact),
                    elsewhere: self.elsewhere(impact),
                }
            });
            let Harm { lost, lost_bandwidth, unprotected, dearer, added_cost } =
                failure.harm(|_| true);
            let object = FailureObject {
                failure: kind(failure),
                name: self.name(failure),
                hidden_in: self.hidden_in(failure),
                lost,
                lost_bandwidth: lost_bandwidth.0,
                unprotected,
                dearer,
                added_cost,
                moved: failure.rerouted.as_ref().map(|rerouted| rerouted.moved),
                fullest: failure.rerouted.as_ref().map(|rerouted| {
                    let object = |&load| LoadObject::new(self.context.network, load);
                    rerouted.fullest.iter().map(object).collect()
                }),
                requests: requests.collect(),
            };
            json::write_line(&object, out);
        }
    }

    pub fn write_csv(&self, out: &mut Vec<u8>) {
        let columns = "failure name hidden_in request from to status exact cost_before cost_after \
                       reason bandwidth";
        Row::of(columns.split(' ')).write(out);
        for failure in &self.findings.failures {
            let name = self.name(failure).unwrap_or_default();
            let hidden_in = self.hidden_in(failure).unwrap_or_default();
            for impact in &failure.impacts {
                let mut row = Row::of([kind(failure), &name, hidden_in]);
                row.request(self.context.network, self.request(impact));
                row.plain(status(impact)).plain(impact.exact);
                row.plain(impact.before).optional(impact.after());
                row.text(&self.reason(failure, impact).unwrap_or_default());
                row.plain(impact.bandwidth.0).write(out);
            }
        }
    }
}

/// `link`, `node`, `srlg`, or `together` for several elements.
fn kind(failure: &Failure) -> &'static str {
    match failure.outage.0[..] {
        [only] => only.kind().keyword(),
        _ => "together",
    }
}

fn status(impact: &Impact) -> &'static str {
    if impact.is_unprotected() { "unprotected" } else { impact.status().keyword() }
}

fn is_avoidable(impact: &Impact) -> bool {
    !impact.is_own_node()
}

fn avoidable_impacts(failure: &Failure) -> impl Iterator<Item = &Impact> {
    failure.impacts.iter().filter(|impact| is_avoidable(impact))
}

/// `loses 12G`, if the requests that a better network would save have any bandwidth.
fn loss_words(failure: &Failure) -> Option<String> {
    let lost = failure.harm(is_avoidable).lost_bandwidth;
    (lost > Bandwidth::ZERO).then(|| format!("loses {lost}"))
}
