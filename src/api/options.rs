//! How a request is computed.

use std::fmt;

use crate::model::{self, Settings};
use crate::sim::Detail;

/// A way of computing a path across domains. It displays as its `--algo` name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Procedure {
    /// Backward-recursive PCE-based computation (RFC 5441).
    Brpc,
    /// DRPC, which grows a tree from each end and stitches the two.
    Drpc,
    /// Forward search, which needs no domain sequence.
    Fspc,
    /// Hierarchical PCE (RFC 6805).
    Hpce,
    /// Each domain picks its own exit (RFC 5152).
    PerDomain,
    /// The reference: one PCE that sees the whole network.
    Flat,
}

impl Procedure {
    pub(crate) fn from_model(procedure: model::Procedure) -> Self {
        match procedure {
            model::Procedure::Brpc => Self::Brpc,
            model::Procedure::Drpc => Self::Drpc,
            model::Procedure::Fspc => Self::Fspc,
            model::Procedure::Hpce => Self::Hpce,
            model::Procedure::PerDomain => Self::PerDomain,
            model::Procedure::Flat => Self::Flat,
        }
    }

    pub(crate) fn to_model(self) -> model::Procedure {
        match self {
            Self::Brpc => model::Procedure::Brpc,
            Self::Drpc => model::Procedure::Drpc,
            Self::Fspc => model::Procedure::Fspc,
            Self::Hpce => model::Procedure::Hpce,
            Self::PerDomain => model::Procedure::PerDomain,
            Self::Flat => model::Procedure::Flat,
        }
    }
}

impl fmt::Display for Procedure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.to_model().fmt(f)
    }
}

/// How to compute a request. The defaults are those of `pcepath compute`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    /// `None` leaves the choice to the simulator, for each request.
    pub(crate) procedure: Option<model::Procedure>,
    pub(crate) settings: Settings,
    pub(crate) detail: Detail,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            procedure: None,
            settings: Settings::default(),
            detail: Detail { record: true, explain: true, keeps_keys: true, ..Detail::default() },
        }
    }
}

impl Options {
    /// Chooses the procedure. The default is DRPC, or BRPC or H-PCE for a request that DRPC cannot serve as well.
    pub fn procedure(mut self, procedure: Procedure) -> Self {
        self.procedure = Some(procedure.to_model());
        self
    }

    /// Whether to keep the trees and the trace. It is on by default; a batch is faster without.
    pub fn record(mut self, record: bool) -> Self {
        self.detail.record = record;
        self
    }

    /// Whether to find out what blocks a request that has no path, by asking again with looser
    /// constraints. It is on by default.
    pub fn explain(mut self, explain: bool) -> Self {
        self.detail.explain = explain;
        self
    }
}
