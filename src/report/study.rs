//! What single failures do to a set of requests.

use std::cmp::Reverse;

use serde::Serialize;

use super::csv::Row;
use super::text::Column::{Left, Right};
use super::text::{self, Page, Rows, Table, Tone};
use super::{Status, json, words};
use crate::model::*;

const ABRIDGED_FAILURES: usize = 30;
const ABRIDGED_REQUESTS: usize = 8;

choice! {
    /// What can fail.
    ElementKind { Link = "link", Node = "node", Srlg = "srlg" }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    Link(LinkId),
    Node(NodeId),
    Srlg(Srlg),
}

impl Element {
    pub fn kind(self) -> ElementKind {
        match self {
            Self::Link(_) => ElementKind::Link,
            Self::Node(_) => ElementKind::Node,
            Self::Srlg(_) => ElementKind::Srlg,
        }
    }
}

#[derive(Debug)]
pub struct Failure {
    pub element: Element,
    /// The confidential domain inside which it lies. It then goes unnamed.
    pub hidden_in: Option<DomainId>,
    /// The requests that lose their path or cost more.
    pub impacts: Vec<Impact>,
}

#[derive(Debug)]
pub struct Impact {
    /// An index into [`Study::requests`].
    pub request: usize,
    pub before: Cost,
    /// The new cost, or how and why the request now fails.
    pub after: Result<Cost, (Status, String)>,
    pub exact: bool,
}

impl Impact {
    fn added_cost(&self) -> Cost {
        self.after.as_ref().map_or(0, |after| after.saturating_sub(self.before))
    }

    pub fn status(&self) -> Status {
        self.after.as_ref().map_or_else(|(status, _)| *status, |_| Status::Ok)
    }

    fn reason(&self) -> Option<&str> {
        self.after.as_ref().err().map(|(_, reason)| reason.as_str())
    }
}

impl Failure {
    fn lost(&self) -> usize {
        self.impacts.iter().filter(|impact| impact.after.is_err()).count()
    }

    fn added_cost(&self) -> u128 {
        self.impacts.iter().map(|impact| u128::from(impact.added_cost())).sum()
    }
}

pub struct Study<'a> {
    network: &'a Network,
    requests: &'a [Request],
    /// Worst first.
    failures: Vec<Failure>,
    /// How many failures were studied, harmless ones included.
    studied: usize,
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
    reason: Option<&'a str>,
}

impl<'a> Study<'a> {
    pub fn new(
        network: &'a Network,
        requests: &'a [Request],
        mut failures: Vec<Failure>,
        studied: usize,
    ) -> Self {
        for failure in &mut failures {
            failure
                .impacts
                .sort_by_key(|impact| (impact.after.is_ok(), Reverse(impact.added_cost())));
        }
        failures.sort_by_cached_key(|failure| Reverse((failure.lost(), failure.added_cost())));
        Self { network, requests, failures, studied }
    }

    fn name(&self, failure: &Failure) -> Option<String> {
        failure.hidden_in.is_none().then(|| match failure.element {
            Element::Link(link) => self.network.link_name(link).into_owned(),
            Element::Node(node) => self.network.node(node).name.to_string(),
            Element::Srlg(srlg) => srlg.0.to_string(),
        })
    }

    fn hidden_in(&self, failure: &Failure) -> Option<&'a str> {
        failure.hidden_in.map(|domain| &*self.network.domain(domain).name)
    }

    pub fn write_text(&self, rows: Rows, page: &mut Page) {
        let harmful = self.failures.iter().filter(|failure| !failure.impacts.is_empty()).count();
        let cutting = self.failures.iter().filter(|failure| failure.lost() > 0).count();
        let overview = format!(
            "{} against {}: {cutting} losing a path, {} adding cost, {} harmless",
            words::counted(self.studied, "failure"),
            words::counted(self.requests.len(), "request"),
            harmful - cutting,
            self.studied - harmful,
        );
        page.line(Tone::Heading, &overview);
        let shown = rows.limit(self.failures.len(), ABRIDGED_FAILURES);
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
        for failure in &self.failures[..shown] {
            for (tone, cells) in self.text_rows(failure, rows) {
                table.row(tone, cells);
            }
        }
        page.table(&table);
        text::write_left_out(self.failures.len() - shown, "failure", page);
    }

    fn text_rows(&self, failure: &Failure, rows: Rows) -> Vec<(Tone, [String; 5])> {
        let remark = |tone, text: String| {
            (tone, [String::new(), text, String::new(), String::new(), String::new()])
        };
        let shown = rows.limit(failure.impacts.len(), ABRIDGED_REQUESTS);
        let mut lines: Vec<_> =
            failure.impacts[..shown].iter().map(|impact| self.text_row(impact)).collect();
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

    fn text_row(&self, impact: &Impact) -> (Tone, [String; 5]) {
        let request = &self.requests[impact.request];
        let name = request.name.clone().unwrap_or_else(|| words::end_points(self.network, request));
        let (tone, after, change) = match &impact.after {
            Ok(after) => (Tone::Plain, after.to_string(), format!("+{}", impact.added_cost())),
            Err((status, reason)) => (Tone::Bad, status.to_string(), format!("lost: {reason}")),
        };
        let change = if impact.exact { change } else { format!("{change}, not exact") };
        (tone, [String::new(), name, impact.before.to_string(), after, change])
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        let names =
            |ends: &[Endpoint]| ends.iter().map(|end| &*self.network.node(end.node).name).collect();
        for failure in &self.failures {
            let requests = failure.impacts.iter().map(|impact| {
                let request = &self.requests[impact.request];
                ImpactObject {
                    request: request.name.as_deref(),
                    from: names(&request.sources),
                    to: names(&request.destinations),
                    status: impact.status().keyword(),
                    exact: impact.exact,
                    cost_before: impact.before,
                    cost_after: impact.after.as_ref().ok().copied(),
                    reason: impact.reason(),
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
        for failure in &self.failures {
            let name = self.name(failure).unwrap_or_default();
            let hidden_in = self.hidden_in(failure).unwrap_or_default();
            for impact in &failure.impacts {
                let mut row = Row::of([failure.element.kind().keyword(), &name, hidden_in]);
                row.request(self.network, &self.requests[impact.request]);
                row.plain(impact.status()).plain(impact.exact);
                row.plain(impact.before).optional(impact.after.as_ref().ok());
                row.text(impact.reason().unwrap_or_default()).write(out);
            }
        }
    }
}
