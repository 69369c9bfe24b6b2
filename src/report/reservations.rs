//! What a run of reservations placed, what it blocked, and which links it filled.

use super::text::Column::{Left, Right};
use super::text::{self, Page, Table, Tone};
use super::{Context, InvalidRequest, Report, Status, words};
use crate::model::{ArcId, Load, Network};
use crate::study::reservations::{Demand, Placement, Reservations};

pub const LINKS_LISTED: usize = 10;

/// One row for each request that has not been printed yet.
#[derive(Default)]
pub struct PlacementRows(Vec<(Tone, [String; 5])>);

impl PlacementRows {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn append(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }

    pub fn add(&mut self, report: &Report) {
        let placement = Placement::of(report.outcome);
        let (tone, detail) = match placement {
            Placement::Placed => (Tone::Plain, way(report)),
            Placement::Blocked => (Tone::Bad, why(report)),
            Placement::GivenUp => (Tone::Warning, why(report)),
        };
        let cells = [
            words::request_title(report.network, report.request),
            report.request.filter.bandwidth.to_string(),
            placement.to_string(),
            report.cost().map(|cost| cost.to_string()).unwrap_or_default(),
            detail,
        ];
        self.0.push((tone, cells));
    }

    /// Standard error says what is wrong with it.
    pub fn add_invalid(&mut self, invalid: &InvalidRequest) {
        let line = invalid.line.map(|line| format!("line {line}"));
        let title = invalid.name.clone().or(line).unwrap_or_default();
        let blank = String::new;
        self.0.push((Tone::Bad, [title, blank(), Status::Invalid.to_string(), blank(), blank()]));
    }

    /// Prints the rows and a blank line, and forgets them.
    pub fn write(&mut self, page: &mut Page) {
        if !self.0.is_empty() {
            page.table(&self.take_table());
            page.blank();
        }
    }

    fn take_table(&mut self) -> Table<'static, 5> {
        let columns =
            [Left("Request"), Right("Bandwidth"), Left("Result"), Right("Cost"), Left("Detail")];
        let mut table = Table::new(columns);
        self.0.drain(..).for_each(|(tone, cells)| table.row(tone, cells));
        table
    }
}

/// The domains of a request's first path or of its diverse ones, and whatever casts doubt on it.
fn way(report: &Report) -> String {
    let domains = report.answer_paths().next().map(|(set, path)| {
        words::sequence_words(report.network, &words::path_domains(report.network, set, path))
    });
    let domains = domains.map(|first| report.diverse_ways().unwrap_or(first));
    let remarks = [
        (!report.outcome.exact).then(|| "not exact".to_owned()),
        report.domains_ignored().map(|_| "`domains` not kept to".to_owned()),
        report.cheaper().map(|cheaper| format!("{} costs {}", cheaper.flag, cheaper.cost)),
    ];
    domains.into_iter().chain(remarks.into_iter().flatten()).collect::<Vec<_>>().join("; ")
}

fn why(report: &Report) -> String {
    let full_link = words::full_link_words(report).filter(|_| report.outcome.elsewhere.is_none());
    full_link.or_else(|| report.failure()).unwrap_or_default()
}

/// `Reserved 11G for 4 of 5 requests; 1 blocked, wanting 6G`.
pub fn write_totals(reservations: &Reservations, page: &mut Page) {
    let Reservations { placed, blocked, given_up, .. } = reservations;
    let all = words::counted(reservations.count(), "request");
    let mut totals = format!("Reserved {} for {} of {all}", placed.bandwidth, placed.requests);
    for (Demand { requests, bandwidth }, placement) in
        [(blocked, Placement::Blocked), (given_up, Placement::GivenUp)]
    {
        if *requests > 0 {
            totals += &format!("; {requests} {placement}, wanting {bandwidth}");
        }
    }
    page.line(Tone::Heading, &totals);
}

/// The first few requests that were not placed.
pub fn write_unplaced(reservations: &Reservations, context: Context, page: &mut Page) {
    let mut rows = PlacementRows::default();
    for (request, outcome) in &reservations.first_unplaced {
        rows.add(&context.report(request, outcome));
    }
    let unlisted = reservations.count() - reservations.placed.requests - rows.count();
    if rows.count() > 0 {
        page.blank();
        page.table(&rows.take_table());
    }
    if unlisted > 0 {
        page.detail(Tone::Faint, &format!("(and {unlisted} more)"));
    }
}

pub fn write_fullest(network: &Network, page: &mut Page) {
    let loads = network.fullest_links();
    if loads.is_empty() {
        return;
    }
    page.blank();
    let columns =
        [Left("Fullest links"), Right("Used"), Right("Taken"), Right("Left"), Left("Link")];
    let mut table = Table::new(columns);
    for load @ Load { arc, capacity, reserved } in loads.into_iter().take(LINKS_LISTED) {
        let cells = [
            loaded_direction(network, arc),
            percent(load),
            reserved.to_string(),
            capacity.saturating_sub(reserved).to_string(),
            text::own_name(network, arc).unwrap_or_default(),
        ];
        table.row(if reserved == capacity { Tone::Warning } else { Tone::Plain }, cells);
    }
    page.table(&table);
}

/// `A > B`. On a LAN the load is on the member's interface, whichever member it leads to.
pub fn loaded_direction(network: &Network, arc: ArcId) -> String {
    match network.link(arc.link()).lan {
        Some(_) => format!("{} to its LAN", network.node(network.ends(arc).0).name),
        None => text::direction(network, arc),
    }
}

pub fn percent(load: Load) -> String {
    format!("{}%", load.percent().unwrap_or(0))
}
