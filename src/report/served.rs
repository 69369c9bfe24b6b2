//! The answers and updates of a running PCE, one line each. A PCE in a process of its own cannot name
//! the routers of other domains, so its paths are the addresses of their EROs.

use std::net::IpAddr;

use serde::Serialize;

use super::{Report, json, words};
use crate::model::{Choice, Cost, Route, Router, Way};
use crate::pce::Verdict;
use crate::pcep::PathRequest;

#[derive(Serialize)]
pub struct AnswerByAddress {
    /// These two are set where it is about a delegated LSP.
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lsp: Option<String>,
    from: Vec<IpAddr>,
    to: Vec<IpAddr>,
    #[serde(skip_serializing_if = "str::is_empty")]
    algo: &'static str,
    status: &'static str,
    exact: bool,
    paths: Vec<PathByAddress>,
    /// Why there is no path.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip)]
    title: String,
}

#[derive(Serialize)]
struct PathByAddress {
    cost: Cost,
    hops: u32,
    delay_us: u64,
    ero: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Vec<u32>,
    /// What a line of text shows in place of `ero`, if the routers have names.
    #[serde(skip)]
    names: Option<Vec<String>>,
}

impl PathByAddress {
    fn new(route: &Route) -> Self {
        let mut ero = vec![format!("{:?}", route.start)];
        for hop in &route.hops {
            match hop.way {
                Way::Link(interface) => {
                    ero.push(format!("{interface:?}"));
                    continue;
                }
                Way::OnlyLink => {}
                Way::Loose(_) => ero.push("(loose)".to_owned()),
                Way::Key(segment) => ero.push(format!("(key:{})", segment.number)),
            }
            ero.extend(hop.router.map(|router| format!("{router:?}")));
        }
        let (total, labels) = (route.total, route.sids().map(|sid| sid.label.0).collect());
        Self {
            cost: total.cost,
            hops: total.hops,
            delay_us: total.delay.0,
            ero,
            labels,
            names: None,
        }
    }
}

impl AnswerByAddress {
    /// `failed` is the report of a `verdict` that holds no path.
    pub fn new(asked: &PathRequest, verdict: &Verdict, failed: Option<Report>) -> Self {
        let addresses =
            |routers: &[Router]| -> Vec<_> { routers.iter().map(|it| it.id.address()).collect() };
        let (from, to) = (addresses(&asked.sources), addresses(&asked.destinations));
        let (sets, exact) = match verdict {
            Verdict::Answered { result, inexact, .. } => {
                (result.as_deref().unwrap_or_default(), inexact.is_none())
            }
            Verdict::Refused(_) => (&[][..], false),
        };
        let (sources, destinations) = (words::listed(&from, "or"), words::listed(&to, "or"));
        Self {
            event: None,
            lsp: None,
            title: format!(
                "{sources} to {destinations} by {}",
                words::procedure_name(asked.procedure)
            ),
            from,
            to,
            algo: asked.procedure.keyword(),
            status: failed.map_or(super::Status::Ok, |report| report.status()).keyword(),
            exact,
            paths: sets.iter().flat_map(|set| &set.paths).map(PathByAddress::new).collect(),
            reason: failed.and_then(|report| report.failure()),
        }
    }

    /// For an LSP for which nothing could be computed.
    pub fn refused(reason: &str) -> Self {
        let (from, to, paths, title) = Default::default();
        let (status, reason) = (super::Status::NoPath.keyword(), Some(reason.to_owned()));
        Self {
            event: None,
            lsp: None,
            from,
            to,
            algo: "",
            status,
            exact: false,
            paths,
            reason,
            title,
        }
    }

    /// Has text call the routers by their names. `names` gives those on a route.
    pub fn name(
        &mut self,
        title: String,
        verdict: &Verdict,
        names: impl Fn(&Route) -> Vec<String>,
    ) {
        self.title = title;
        if let Verdict::Answered { result: Ok(sets), .. } = verdict {
            let routes = sets.iter().flat_map(|set| &set.paths);
            self.paths
                .iter_mut()
                .zip(routes)
                .for_each(|(path, route)| path.names = Some(names(route)));
        }
    }

    /// Puts `reason` in the place of the procedure's own.
    pub fn blame(&mut self, reason: String) {
        self.reason = Some(reason);
    }

    /// Makes it the `event` of the LSP `title`.
    pub fn about(&mut self, event: &'static str, title: &str) {
        let separator = if self.title.is_empty() { "" } else { ", " };
        self.title = format!("{event} {title}{separator}{}", self.title);
        (self.event, self.lsp) = (Some(event), Some(title.to_owned()));
    }

    /// Why there is no path, in one line.
    pub fn failure(&self) -> Option<String> {
        self.reason.as_ref().map(|reason| format!("{}: {}: {reason}", self.title, self.status))
    }

    pub fn write_text(&self, out: &mut Vec<u8>) {
        let path = |it: &PathByAddress| {
            let hops = words::counted(it.hops, "hop");
            let labels: String = it.labels.iter().map(|label| format!(" {label}")).collect();
            let lead = if labels.is_empty() { "" } else { "; labels" };
            let way = it.names.as_ref().unwrap_or(&it.ero).join(" ");
            let remark = if self.exact { "" } else { "; not exact" };
            format!("{}: cost {}, {hops}: {way}{lead}{labels}{remark}", self.title, it.cost)
        };
        for line in self.paths.iter().map(path).chain(self.failure()) {
            out.extend(format!("{}\n", words::terminal_safe(&line)).as_bytes());
        }
    }

    pub fn write_ero(&self, out: &mut Vec<u8>) {
        let about =
            self.event.zip(self.lsp.as_ref()).map(|(event, lsp)| format!("{event} {lsp}: "));
        for path in &self.paths {
            let line = about.clone().unwrap_or_default() + &path.ero.join(" ");
            out.extend(format!("{}\n", words::terminal_safe(&line)).as_bytes());
        }
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        json::write_line(self, out);
    }
}
