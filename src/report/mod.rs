//! One result, many renderers.

mod address_book;
pub mod bookings;
pub mod comparison;
pub mod csv;
pub mod decoded;
pub mod dot;
pub mod ero;
pub mod html;
pub mod inventory;
pub mod json;
pub mod mermaid;
mod on_wire;
mod pcap;
mod picture;
mod result;
pub mod study;
pub mod svg;
pub mod text;
mod timeline;
pub mod words;

pub use pcap::Capture;
pub use result::{Invalid, Show, Status};

use crate::model::{Network, Request, Settings};
use crate::pcep::CodePoints;
use crate::sim::Outcome;

/// One answered request, with all that a renderer needs to name its parts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    pub network: &'a Network,
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub code_points: CodePoints,
    pub outcome: &'a Outcome,
}
