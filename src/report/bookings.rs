//! What a run of reservations placed, what it blocked, and which links it filled.

use std::collections::BTreeMap;

use super::text::Column::{Left, Right};
use super::text::{self, Page, Table, Tone};
use super::{Report, words};
use crate::model::*;

const LISTED: usize = 10;

#[derive(Debug, Default)]
pub struct Bookings {
    placed: Demand,
    blocked: Demand,
    /// The first few, each with its bandwidth and its reason.
    first_blocked: Vec<[String; 3]>,
    /// What was unreserved, before the run, on each arc that it changed.
    before: BTreeMap<ArcId, Bandwidth>,
}

#[derive(Debug, Default)]
struct Demand {
    requests: usize,
    bandwidth: Bandwidth,
}

impl Bookings {
    pub fn count(&mut self, report: &Report) {
        let (request, failure) = (report.request, report.failure());
        let demand = if failure.is_some() { &mut self.blocked } else { &mut self.placed };
        demand.requests += 1;
        demand.bandwidth.0 = demand.bandwidth.0.saturating_add(request.filter.bandwidth.0);
        if let Some(reason) = failure.filter(|_| self.first_blocked.len() < LISTED) {
            let title = words::request_title(report.network, request);
            self.first_blocked.push([title, request.filter.bandwidth.to_string(), reason]);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.placed.requests + self.blocked.requests == 0
    }

    /// Notes that `arc`, which has `unreserved` until now, is about to change.
    pub fn touch(&mut self, arc: ArcId, unreserved: Bandwidth) {
        self.before.entry(arc).or_insert(unreserved);
    }

    pub fn write(&self, network: &Network, page: &mut Page) {
        let Self { placed, blocked, .. } = self;
        let all = words::counted(placed.requests + blocked.requests, "request");
        let mut overview =
            format!("Reserved {} for {} of {all}", placed.bandwidth, placed.requests);
        if blocked.requests > 0 {
            overview += &format!("; {} blocked, wanting {}", blocked.requests, blocked.bandwidth);
        }
        page.line(Tone::Heading, &overview);
        if blocked.requests > 0 {
            page.blank();
            let mut table = Table::new([Left("Blocked"), Right("Bandwidth"), Left("Why")]);
            for cells in &self.first_blocked {
                table.row(Tone::Bad, cells.clone());
            }
            page.table(&table);
            if blocked.requests > LISTED {
                page.detail(Tone::Faint, &format!("(and {} more)", blocked.requests - LISTED));
            }
        }
        self.write_fullest(network, page);
    }

    fn write_fullest(&self, network: &Network, page: &mut Page) {
        let is_secret = |arc: ArcId| {
            network.link(arc.link()).domain.is_some_and(|domain| network.is_confidential(domain))
        };
        let loads =
            self.before.iter().filter(|(arc, _)| !is_secret(**arc)).filter_map(|(&arc, before)| {
                let taken = before.0.saturating_sub(network.te(arc)?.bandwidth.0);
                (taken > 0).then_some((arc, u128::from(taken), u128::from(before.0)))
            });
        let mut loads: Vec<_> = loads.collect();
        if loads.is_empty() {
            return;
        }
        loads.sort_by(|(_, a, a_before), (_, b, b_before)| (b * a_before).cmp(&(a * b_before)));
        page.blank();
        let columns =
            [Left("Fullest links"), Right("Used"), Right("Taken"), Right("Left"), Left("Link")];
        let mut table = Table::new(columns);
        for (arc, taken, before) in loads.into_iter().take(LISTED) {
            let cells = [
                text::direction(network, arc),
                format!("{}%", 100 * taken / before),
                Bandwidth(taken as u64).to_string(),
                Bandwidth((before - taken) as u64).to_string(),
                text::own_name(network, arc).unwrap_or_default(),
            ];
            table.row(if taken == before { Tone::Warning } else { Tone::Plain }, cells);
        }
        page.table(&table);
    }
}
