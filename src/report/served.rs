//! The answers of a PCE that runs in a process of its own. It cannot name the routers of other
//! domains, so its paths are the addresses of their EROs.

use std::net::IpAddr;

use serde::Serialize;

use super::{Report, json, words};
use crate::model::{Choice, Cost, Route, Router, Way};
use crate::pce::Verdict;
use crate::pcep::PathRequest;

#[derive(Serialize)]
pub struct AnswerByAddress {
    from: Vec<IpAddr>,
    to: Vec<IpAddr>,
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
        Self { cost: total.cost, hops: total.hops, delay_us: total.delay.0, ero, labels }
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

    /// Why there is no path, in one line.
    pub fn failure(&self) -> Option<String> {
        self.reason.as_ref().map(|reason| format!("{}: {}: {reason}", self.title, self.status))
    }

    pub fn write_text(&self, out: &mut Vec<u8>) {
        let path = |it: &PathByAddress| {
            let hops = words::counted(it.hops, "hop");
            let labels: String = it.labels.iter().map(|label| format!(" {label}")).collect();
            let lead = if labels.is_empty() { "" } else { "; labels" };
            format!("{}: cost {}, {hops}: {}{lead}{labels}", self.title, it.cost, it.ero.join(" "))
        };
        for line in self.paths.iter().map(path).chain(self.failure()) {
            out.extend(format!("{}\n", words::terminal_safe(&line)).as_bytes());
        }
    }

    pub fn write_ero(&self, out: &mut Vec<u8>) {
        self.paths.iter().for_each(|path| out.extend((path.ero.join(" ") + "\n").as_bytes()));
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        json::write_line(self, out);
    }
}
