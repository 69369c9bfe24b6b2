//! What single failures do to a set of requests.

use serde::Serialize;

use super::csv::Row;
use super::text::Column::{Left, Right};
use super::text::{self, Page, Rows, Table, Tone};
use super::{Context, json, words};
use crate::model::{Choice, Cost, Endpoint, Request};
use crate::study::whatif::{Element, Failure, Findings, Impact, Loss};

const ABRIDGED_FAILURES: usize = 30;
const ABRIDGED_REQUESTS: usize = 8;

pub struct WhatIfReport<'a> {
    pub context: Context<'a>,
    pub findings: &'a Findings,
}

#[derive(Serialize)]
struct FailureObject<'a> {
    failure: &'static str,
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hidden_in: Option<&'a str>,
    lost: usize,
    dearer: usize,
    added_cost: u128,
    requests: Vec<ImpactObject<'a>>,
}

#[derive(Serialize)]
struct ImpactObject<'a> {
    request: Option<&'a str>,
    from: Vec<&'a str>,
    to: Vec<&'a str>,
    status: &'static str,
    exact: bool,
    cost_before: Cost,
    cost_after: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl<'a> WhatIfReport<'a> {
    fn request(&self, impact: &Impact) -> &'a Request {
        &self.findings.baselines[impact.request].request
    }

    /// Why the request loses its path, if it does.
    fn reason(&self, failure: &Failure, impact: &Impact) -> Option<String> {
        match impact.after.as_ref().err()? {
            Loss::NodeRequired => Some("it is an end point or a via node".to_owned()),
            Loss::Refused(refusal) => Some(refusal.to_string()),
            Loss::Failed(outcome) => {
                let request =
                    failure.element.excluded_from(self.request(impact), self.context.network);
                self.context.report(&request, outcome).failure()
            }
        }
    }

    fn name(&self, failure: &Failure) -> Option<String> {
        failure.hidden_in.is_none().then(|| match failure.element {
            Element::Link(link) => self.context.network.link_name(link).into_owned(),
            Element::Node(node) => self.context.network.node(node).name.to_string(),
            Element::Srlg(srlg) => srlg.0.to_string(),
        })
    }

    fn hidden_in(&self, failure: &Failure) -> Option<&'a str> {
        failure.hidden_in.map(|domain| &*self.context.network.domain(domain).name)
    }

    pub fn write_text(&self, rows: Rows, page: &mut Page) {
        let Findings { baselines, failures, studied } = self.findings;
        let harmful = failures.iter().filter(|failure| !failure.impacts.is_empty()).count();
        let cutting = failures.iter().filter(|failure| failure.lost() > 0).count();
        let overview = format!(
            "{} against {}: {cutting} losing a path, {} adding cost, {} harmless",
            words::counted(*studied, "failure"),
            words::counted(baselines.len(), "request"),
            harmful - cutting,
            studied - harmful,
        );
        page.line(Tone::Heading, &overview);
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

    fn text_rows(&self, failure: &Failure, rows: Rows) -> Vec<(Tone, [String; 5])> {
        let remark = |tone, text: String| {
            (tone, [String::new(), text, String::new(), String::new(), String::new()])
        };
        let shown = rows.limit(failure.impacts.len(), ABRIDGED_REQUESTS);
        let mut lines: Vec<_> =
            failure.impacts[..shown].iter().map(|impact| self.text_row(failure, impact)).collect();
        match failure.impacts.len() - shown {
            0 if shown == 0 => lines.push(remark(Tone::Good, "none is harmed".into())),
            0 => {}
            more => lines.push(remark(Tone::Faint, format!("and {more} more"))),
        }
        let inside = || format!("inside {}", self.hidden_in(failure).unwrap_or_default());
        lines[0].1[0] =
            format!("{} {}", failure.element.kind(), self.name(failure).unwrap_or_else(inside));
        lines
    }

    fn text_row(&self, failure: &Failure, impact: &Impact) -> (Tone, [String; 5]) {
        let request = self.request(impact);
        let name = request
            .name
            .clone()
            .unwrap_or_else(|| words::end_points(self.context.network, request));
        let (tone, after, change) = match &impact.after {
            Ok(after) => (Tone::Plain, after.to_string(), format!("+{}", impact.added_cost())),
            Err(_) => {
                let reason = self.reason(failure, impact).unwrap_or_default();
                (Tone::Bad, impact.status().to_string(), format!("lost: {reason}"))
            }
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
                    status: impact.status().keyword(),
                    exact: impact.exact,
                    cost_before: impact.before,
                    cost_after: impact.after.as_ref().ok().copied(),
                    reason: self.reason(failure, impact),
                }
            });
            let object = FailureObject {
                failure: failure.element.kind().keyword(),
                name: self.name(failure),
                hidden_in: self.hidden_in(failure),
                lost: failure.lost(),
                dearer: failure.impacts.len() - failure.lost(),
                added_cost: failure.added_cost(),
                requests: requests.collect(),
            };
            json::write_line(&object, out);
        }
    }

    pub fn write_csv(&self, out: &mut Vec<u8>) {
        let columns =
            "failure name hidden_in request from to status exact cost_before cost_after reason";
        Row::of(columns.split(' ')).write(out);
        for failure in &self.findings.failures {
            let name = self.name(failure).unwrap_or_default();
            let hidden_in = self.hidden_in(failure).unwrap_or_default();
            for impact in &failure.impacts {
                let mut row = Row::of([failure.element.kind().keyword(), &name, hidden_in]);
                row.request(self.context.network, self.request(impact));
                row.plain(impact.status()).plain(impact.exact);
                row.plain(impact.before).optional(impact.after.as_ref().ok());
                row.text(&self.reason(failure, impact).unwrap_or_default()).write(out);
            }
        }
    }
}
