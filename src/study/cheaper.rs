//! Whether a cheaper answer lies outside the domain sequence that was searched. The request is asked
//! again in a way that searches further, and that run is no part of the trace.

use crate::model::{Goal, Procedure, Request, SequenceSearch, Settings, Stitch};
use crate::sim::{Detail, Outcome, Searched, Simulator, WiderAnswer};

/// `settings` for a search along the best sequence, on which a named stitching PCE may not lie.
pub(super) fn widest(settings: &Settings) -> Settings {
    Settings { sequence_search: Some(SequenceSearch::Best), stitch: Stitch::Middle, ..*settings }
}

pub fn find(
    simulator: &Simulator,
    request: &Request,
    settings: &Settings,
    outcome: &Outcome,
) -> Option<WiderAnswer> {
    let found = outcome.path_sets().first()?;
    if Searched::by(outcome.procedure, request, settings) == Searched::Network {
        return None;
    }
    let can_use_best = request.sequence.is_none() && outcome.procedure != Procedure::PerDomain;
    let (procedure, goal) = match request.goal {
        Goal::Paths(_) if can_use_best => (outcome.procedure, Goal::BEST_PATH),
        Goal::Paths(_) => (Procedure::Hpce, Goal::BEST_PATH),
        Goal::Tree(_) => return None,
        diverse => (Procedure::Hpce, diverse),
    };
    let request = Request { goal, sequence: None, ..request.clone() };
    let wider = simulator.run(&request, procedure, &widest(settings), Detail::default()).ok()?;
    let set = wider.path_sets().first().filter(|set| set.cost < found.cost)?;
    Some(WiderAnswer { procedure, set: set.clone() })
}
