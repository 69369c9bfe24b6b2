//! The simulator.

mod outcome;

pub use outcome::*;

use crate::model::*;

/// A request that a procedure cannot serve. The text names a combination that works.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

/// The PCEs of one network, ready for requests from any number of threads.
pub struct Simulator {
    network: Network,
}

impl Simulator {
    pub fn new(network: Network) -> Self {
        Self { network }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    /// `drpc`, or `brpc` for a request that only it can serve.
    pub fn default_procedure(&self, _request: &Request) -> Procedure {
        Procedure::Drpc
    }

    /// Refuses, without running anything, a request that `procedure` cannot serve.
    pub fn check(&self, _: &Request, _: Procedure, _: &Settings) -> Result<(), Refusal> {
        Ok(())
    }

    /// Checks the request, then runs it.
    pub fn run(
        &self,
        _: &Request,
        _: Procedure,
        _: &Settings,
        _: Detail,
    ) -> Result<Outcome, Refusal> {
        Err(Refusal("the procedures are not built yet".into()))
    }

    /// Changes what is unreserved on one arc, in the network and in the TEDs that hold it.
    pub fn set_bandwidth(&mut self, _: ArcId, _: Bandwidth) {}
}
