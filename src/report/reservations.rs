//! What a run of reservations placed, what it blocked, and which links it filled.

use super::text::Column::{Left, Right};
use super::text::{self, Page, Table, Tone};
use super::{Context, words};
use crate::model::{Bandwidth, Network};
use crate::study::reservations::{Load, Reservations};

const LINKS_LISTED: usize = 10;

pub fn write(reservations: &Reservations, context: Context, page: &mut Page) {
    let Reservations { placed, blocked, first_blocked, .. } = reservations;
    let all = words::counted(placed.requests + blocked.requests, "request");
    let mut overview = format!("Reserved {} for {} of {all}", placed.bandwidth, placed.requests);
    if blocked.requests > 0 {
        overview += &format!("; {} blocked, wanting {}", blocked.requests, blocked.bandwidth);
    }
    page.line(Tone::Heading, &overview);
    if blocked.requests > 0 {
        page.blank();
        let mut table = Table::new([Left("Blocked"), Right("Bandwidth"), Left("Why")]);
        for (request, outcome) in first_blocked {
            let cells = [
                words::request_title(context.network, request),
                request.filter.bandwidth.to_string(),
                context.report(request, outcome).failure().unwrap_or_default(),
            ];
            table.row(Tone::Bad, cells);
        }
        page.table(&table);
        let unlisted = blocked.requests - first_blocked.len();
        if unlisted > 0 {
            page.detail(Tone::Faint, &format!("(and {unlisted} more)"));
        }
    }
    write_fullest(reservations, context.network, page);
}

fn write_fullest(reservations: &Reservations, network: &Network, page: &mut Page) {
    let is_confidential = |load: &Load| {
        network.link(load.arc.link()).domain.is_some_and(|domain| network.is_confidential(domain))
    };
    let mut loads = reservations.loads(network);
    loads.retain(|load| !is_confidential(load));
    if loads.is_empty() {
        return;
    }
    page.blank();
    let columns =
        [Left("Fullest links"), Right("Used"), Right("Taken"), Right("Left"), Left("Link")];
    let mut table = Table::new(columns);
    for Load { arc, taken, before } in loads.into_iter().take(LINKS_LISTED) {
        let cells = [
            match network.link(arc.link()).lan {
                // The load is on the member's interface, whichever member it leads to.
                Some(_) => format!("{} to its LAN", network.node(network.ends(arc).0).name),
                None => text::direction(network, arc),
            },
            format!("{}%", 100 * u128::from(taken.0) / u128::from(before.0)),
            taken.to_string(),
            Bandwidth(before.0 - taken.0).to_string(),
            text::own_name(network, arc).unwrap_or_default(),
        ];
        table.row(if taken == before { Tone::Warning } else { Tone::Plain }, cells);
    }
    page.table(&table);
}
