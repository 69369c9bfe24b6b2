//! Takes each answer's bandwidth from the network, as signalling would.

use std::collections::BTreeMap;

use crate::model::*;
use crate::report::bookings::Bookings;
use crate::sim::{Refusal, Simulator};

pub fn check(request: &Request) -> Result<(), Refusal> {
    match request.goal {
        Goal::BEST_PATH | Goal::Pair(_) | Goal::Tree(_) => Ok(()),
        Goal::Paths(_) => Err(Refusal(
            "--reserve cannot tell which of `k` paths to take; leave out one of the two".into(),
        )),
    }
}

/// Places an LSP on `occupied`. One that is reoptimized first gives back what it held.
pub fn place(
    simulator: &mut Simulator,
    filter: &Filter,
    occupied: &[ArcId],
    bookings: &mut Bookings,
) {
    let directions = |arcs: &[ArcId]| -> Vec<ArcId> {
        let reverse = arcs.iter().filter(|_| filter.bidirectional).map(|arc| arc.reversed());
        arcs.iter().copied().chain(reverse).collect()
    };
    let mut taken = BTreeMap::new();
    if let Some(lsp) = &filter.reoptimize {
        taken.extend(directions(&lsp.arcs).into_iter().map(|arc| (arc, Bandwidth::ZERO)));
    }
    taken.extend(directions(occupied).into_iter().map(|arc| (arc, filter.bandwidth)));
    for (arc, taken) in taken {
        let unreserved = simulator.network().te(arc).map(|te| te.bandwidth);
        let Some(before) = unreserved.filter(|&before| before != Bandwidth::UNLIMITED) else {
            continue;
        };
        let available = before.0.saturating_add(filter.held_on(arc).0);
        let left =
            available.checked_sub(taken.0).expect("an answer uses only links with room for it");
        if left != before.0 {
            bookings.touch(arc, before);
            simulator.set_bandwidth(arc, Bandwidth(left));
        }
    }
}
