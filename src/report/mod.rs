//! One result, many renderers.

pub mod comparison;
pub mod csv;
pub mod decoded;
pub mod ero;
pub mod inventory;
pub mod json;
pub mod link_loads;
mod on_wire;
mod pcap;
pub mod reservations;
mod result;
pub mod saved_lsps;
pub mod served;
pub mod text;
pub mod traffic;
pub mod whatif;
pub mod words;

pub use pcap::Capture;
pub use result::{InvalidRequest, Show};

use crate::model::{Network, Request, Settings};
use crate::sim::Outcome;
pub use crate::sim::Status;

/// One answered request, with all that a renderer needs to name its parts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    pub network: &'a Network,
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub outcome: &'a Outcome,
}

/// What all the reports of one run have in common.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    pub network: &'a Network,
    pub settings: &'a Settings,
}

impl<'a> Context<'a> {
    pub fn report(self, request: &'a Request, outcome: &'a Outcome) -> Report<'a> {
        let Self { network, settings } = self;
        Report { network, request, settings, outcome }
    }
}
