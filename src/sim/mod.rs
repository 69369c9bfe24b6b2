//! The simulator: it cuts the network into TEDs, gives each PCE its own, and carries their messages
//! on a simulated clock.

mod cut;
mod exchange;
mod explain;
mod flat;
mod outcome;
mod recorder;
mod support;

use std::sync::OnceLock;

use cut::Speakers;
pub use outcome::*;
pub use support::Refusal;

use crate::cspf::Topography;
use crate::model::*;
use crate::pce::{Directory, structure_needed};
use crate::pcep::Query;

/// The PCEs of one network, ready for requests from any number of threads.
pub struct Simulator {
    network: Network,
    /// Both are built on first use: a run needs only one of them.
    speakers: OnceLock<Speakers>,
    whole: OnceLock<Topography>,
    directory: Directory,
    seats: Vec<exchange::Seat>,
}

impl Simulator {
    pub fn new(network: Network) -> Self {
        let servers = network.domains.iter().map(|domain| domain.pce).collect();
        let directory = Directory::new(servers, &network.pces, &network.parent);
        let seats = exchange::seats(&network);
        Self { network, speakers: OnceLock::new(), whole: OnceLock::new(), directory, seats }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    fn speakers(&self) -> &Speakers {
        self.speakers.get_or_init(|| Speakers::new(&self.network))
    }

    /// Checks the request, then runs it.
    pub fn run(
        &self,
        request: &Request,
        procedure: Procedure,
        settings: &Settings,
        detail: Detail,
    ) -> Result<Outcome, Refusal> {
        self.check(request, procedure, settings)?;
        let (mut outcome, tried) =
            exchange::run(self, self.query(request, procedure, settings), detail);
        if procedure == Procedure::Drpc && matches!(outcome.answer, Answer::Paths(_)) {
            self.check_stitcher(settings.stitch, &tried)?;
        }
        if detail.explain {
            outcome.explanation = explain::why(self, request, settings, &outcome);
        }
        Ok(outcome)
    }

    /// The request as the PCC puts it.
    fn query(&self, request: &Request, procedure: Procedure, settings: &Settings) -> Query {
        let mut request = request.clone();
        if let Some((needed, required)) = structure_needed(&request, procedure) {
            request.structure.get_or_insert(needed);
            request.structure_required |= required;
        }
        if !procedure.follows_sequence() {
            request.sequence = None;
        }
        if procedure != Procedure::Flat {
            for endpoint in
                request.sources.iter_mut().chain(&mut request.destinations).chain(&mut request.via)
            {
                endpoint.domains = self.network.serving_domains(endpoint.node);
            }
        }
        Query { request, procedure, settings: *settings }
    }

    /// Changes what is unreserved on one arc, in the network and in the TEDs that hold it.
    pub fn set_bandwidth(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        let link = &mut self.network.links[arc.link().index()];
        let Some(te) =
            (if arc.is_forward() { Some(&mut link.forward) } else { link.reverse.as_mut() })
        else {
            return;
        };
        te.bandwidth = bandwidth;
        if let Some(speakers) = self.speakers.get_mut() {
            speakers.set_bandwidth(&self.network, arc, bandwidth);
        }
        if let Some(whole) = self.whole.get_mut() {
            whole.set_bandwidth(arc, bandwidth);
        }
    }
}
